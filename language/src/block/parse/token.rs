//! The compiler's tokens in a form that is cheap to look at and to slice.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use syn::parse::{Parse, Parser};

/// A token, or a bracket with all that it holds.
#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub tree: TokenTree,
    /// Whether `tree` differs from what the compiler gave.
    pub is_rewritten: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Word(String),
    Punct(char, Spacing),
    Literal(String),
    Group(Delimiter, Vec<Token>),
}

/// Where a block went over a limit.
pub(super) enum Overflow {
    Size(Span),
    Nesting(Span),
}

/// Converts `stream`, if it has at most `size` tokens in at most `nesting` brackets.
pub(super) fn convert(
    stream: TokenStream,
    size: &mut usize,
    nesting: usize,
) -> Result<Vec<Token>, Overflow> {
    let mut tokens = Vec::new();
    let mut trees = stream.into_iter().peekable();
    while let Some(mut tree) = trees.next() {
        *size = size
            .checked_sub(1)
            .ok_or_else(|| Overflow::Size(tree.span()))?;
        let mut is_rewritten = false;
        let kind = match &tree {
            TokenTree::Ident(ident) => Kind::Word(ident.to_string()),
            TokenTree::Punct(punct) => Kind::Punct(punct.as_char(), punct.spacing()),
            TokenTree::Literal(literal) => Kind::Literal(literal.to_string()),
            TokenTree::Group(group) => {
                let nesting = nesting
                    .checked_sub(1)
                    .ok_or_else(|| Overflow::Nesting(group.span_open()))?;
                let inner = convert(group.stream(), size, nesting)?;
                let delimiter = group.delimiter();
                let fragment = (delimiter == Delimiter::None)
                    .then(|| Fragment::of(&inner, tokens.last(), trees.peek()));
                let brackets = match fragment {
                    Some(Fragment::Tokens) => {
                        tokens.extend(inner);
                        continue;
                    }
                    Some(Fragment::Statement) => {
                        tokens.extend(inner);
                        tokens.push(Token::semicolon(group.span()));
                        continue;
                    }
                    Some(Fragment::Bracketed) => Some((
                        Delimiter::Parenthesis,
                        Span::call_site().located_at(group.span()),
                    )),
                    Some(Fragment::Operand) | None => inner
                        .iter()
                        .any(|token| token.is_rewritten)
                        .then(|| (delimiter, group.span())),
                };
                if let Some((delimiter, span)) = brackets {
                    let mut rewritten = Group::new(delimiter, self::stream(&inner));
                    rewritten.set_span(span);
                    (tree, is_rewritten) = (rewritten.into(), true);
                }
                Kind::Group(delimiter, inner)
            }
        };
        tokens.push(Token {
            kind,
            tree,
            is_rewritten,
        });
    }
    Ok(tokens)
}

/// Converts a piece of a block, which is within the limits as the whole is.
pub(super) fn converted(piece: TokenStream) -> Vec<Token> {
    convert(piece, &mut { usize::MAX }, usize::MAX).unwrap_or_default()
}

/// What the invisible brackets around a fragment of a `macro_rules!` must become. rustc ignores
/// them in what a macro returns.
enum Fragment {
    /// Nothing: they group nothing that is not grouped without them.
    Tokens,
    /// A `;`, to end a `let`.
    Statement,
    /// They stay, to keep a value, a pattern or a type in one piece.
    Operand,
    /// Real brackets, or `$sum * 2` would change its meaning.
    Bracketed,
}

impl Fragment {
    fn of(inner: &[Token], before: Option<&Token>, after: Option<&TokenTree>) -> Self {
        use syn::Expr as E;
        let [first, second, ..] = inner else {
            return Self::Tokens;
        };
        let is_ended = inner.last().is_some_and(|last| last.is_punct(';'))
            || matches!(after, Some(TokenTree::Punct(end)) if end.as_char() == ';');
        let is_let = starts_with(&inner[attributes(inner).len()..], "let");
        if is_let && !is_ended {
            return Self::Statement;
        }
        if first.is("pub")
            || is_let
            || rust(inner, syn::Item::parse).is_some_and(|item| {
                !matches!(item, syn::Item::Macro(syn::ItemMacro { ident: None, .. }))
            })
        {
            return Self::Tokens;
        }
        let is_called =
            matches!(after, Some(TokenTree::Group(it)) if it.delimiter() == Delimiter::Parenthesis);
        let is_mark = |token: &Token| ".!?".chars().any(|mark| token.is_punct(mark));
        match rust(inner, E::parse) {
            Some(
                E::Assign(_) | E::Binary(_) | E::Cast(_) | E::Closure(_) | E::If(_) | E::Match(_),
            )
            | Some(E::Range(_) | E::Reference(_) | E::Struct(_) | E::Unary(_) | E::Unsafe(_)) => {
                Self::Bracketed
            }
            Some(E::Field(_)) if is_called => Self::Bracketed,
            // It may be an event: `pick.0`, `job!(x)`.
            Some(_)
                if first.word().is_some() && is_mark(second) && !before.is_some_and(is_mark) =>
            {
                Self::Tokens
            }
            _ => Self::Operand,
        }
    }
}

fn is_attribute(pair: &[Token]) -> bool {
    pair[0].is_punct('#') && pair[1].inside(Delimiter::Bracket).is_some()
}

/// The run of `#[...]` that `tokens` begin with.
pub(super) fn attributes(tokens: &[Token]) -> &[Token] {
    let pairs = tokens.chunks_exact(2).take_while(|pair| is_attribute(pair));
    &tokens[..2 * pairs.count()]
}

/// The one that they end with.
pub(super) fn trailing_attributes(tokens: &[Token]) -> &[Token] {
    let pairs = tokens
        .rchunks_exact(2)
        .take_while(|pair| is_attribute(pair));
    &tokens[tokens.len() - 2 * pairs.count()..]
}

/// What a fragment holds, if `tokens` are one.
pub(super) fn unwrapped(mut tokens: &[Token]) -> &[Token] {
    while let [only] = tokens
        && let Some(inner) = only.inside(Delimiter::None)
    {
        tokens = inner;
    }
    tokens
}

impl Token {
    fn semicolon(span: Span) -> Self {
        let mut semicolon = Punct::new(';', Spacing::Alone);
        semicolon.set_span(span);
        Self {
            kind: Kind::Punct(';', Spacing::Alone),
            tree: semicolon.into(),
            is_rewritten: true,
        }
    }

    pub fn ident(&self) -> Option<&Ident> {
        match &self.tree {
            TokenTree::Ident(ident) => Some(ident),
            _ => None,
        }
    }

    pub fn span(&self) -> Span {
        self.tree.span()
    }

    pub fn word(&self) -> Option<&str> {
        match &self.kind {
            Kind::Word(word) => Some(word),
            _ => None,
        }
    }

    pub fn is(&self, word: &str) -> bool {
        self.word() == Some(word)
    }

    pub fn is_punct(&self, wanted: char) -> bool {
        matches!(self.kind, Kind::Punct(found, _) if found == wanted)
    }

    pub fn inside(&self, wanted: Delimiter) -> Option<&[Token]> {
        match &self.kind {
            Kind::Group(found, inner) if *found == wanted => Some(inner),
            _ => None,
        }
    }
}

/// Whether `tokens` begin with this word, or with these characters written together.
pub(super) fn starts_with(tokens: &[Token], text: &str) -> bool {
    // To Rust these are several tokens, which a `macro_rules!` hands on with spaces between them.
    let may_part = matches!(text, "|||" | "|~|" | "<->");
    match tokens.first().map(|token| &token.kind) {
        Some(Kind::Word(word)) => word == text,
        Some(Kind::Punct(..)) => text.bytes().enumerate().all(|(index, wanted)| {
            matches!(tokens.get(index).map(|token| &token.kind), Some(&Kind::Punct(found, spacing))
                if found == char::from(wanted) && (may_part || spacing == Spacing::Joint || index + 1 == text.len()))
        }),
        _ => false,
    }
}

/// Where `text` first stands outside any bracket.
pub(super) fn find(tokens: &[Token], text: &str) -> Option<usize> {
    (0..tokens.len()).find(|&index| starts_with(&tokens[index..], text))
}

/// What stands before and after the first `text`.
pub(super) fn split_once<'a>(
    tokens: &'a [Token],
    text: &str,
) -> Option<(&'a [Token], &'a [Token])> {
    let at = find(tokens, text)?;
    let width = if tokens[at].word().is_some() {
        1
    } else {
        text.len()
    };
    Some((&tokens[..at], &tokens[at + width..]))
}

/// The members of a list. A comma in `Map<K, V>`, `f::<A, B>()` or `|a, b| ..` separates nothing.
pub(super) fn list(tokens: &[Token], of: Members) -> Vec<&[Token]> {
    let (mut members, mut start) = (Vec::new(), 0);
    let (mut angles, mut in_closure_head, mut in_type) = (0usize, false, of == Members::Types);
    for (index, token) in tokens.iter().enumerate() {
        let Kind::Punct(punct, _) = token.kind else {
            continue;
        };
        let before = tokens[start..index].last();
        let after = |wanted| before.is_some_and(|before| before.is_punct(wanted));
        match punct {
            '<' if in_type || angles > 0 || after(':') || before.is_none() => angles += 1,
            '>' if !after('-') => angles = angles.saturating_sub(1),
            '.' if after('.') && angles == 0 => in_type = false,
            '|' if in_closure_head || before.is_none_or(|before| before.is("move")) => {
                in_closure_head ^= true
            }
            ',' if angles == 0 && !in_closure_head => {
                members.push(&tokens[start..index]);
                (start, in_type) = (index + 1, of == Members::Types);
            }
            _ => {}
        }
    }
    members.extend((start < tokens.len()).then(|| &tokens[start..]));
    members
}

/// Whether the type of a field or a parameter is a range.
pub(super) fn is_range(ty: &[Token]) -> bool {
    match ty {
        [only] => only.inside(Delimiter::Parenthesis).is_some_and(is_range),
        _ => find(ty, "..").is_some(),
    }
}

/// What a [`list`] holds, which decides whether `<` opens a bracket.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Members {
    Types,
    Values,
}

pub(super) fn stream(tokens: &[Token]) -> TokenStream {
    tokens.iter().map(|token| token.tree.clone()).collect()
}

/// Parses Rust with syn, unless it is malformed or so deep that syn might overflow rustc's stack.
pub(super) fn rust<P: Parser>(tokens: &[Token], parser: P) -> Option<P::Output> {
    const MAX_WEIGHT: usize = 256;
    (weight(tokens) <= MAX_WEIGHT).then(|| parser.parse2(stream(tokens)).ok())?
}

/// A bound on how deeply a parser recurses: any token may open a level, up to the next separator.
fn weight(tokens: &[Token]) -> usize {
    let has_angles = tokens
        .iter()
        .any(|token| token.is_punct('<') || token.is_punct('|'));
    let runs = tokens.split(|token| token.is_punct(';') || (token.is_punct(',') && !has_angles));
    let inner = |token: &Token| match &token.kind {
        Kind::Group(_, inner) => 3 + weight(inner),
        _ => 0,
    };
    runs.map(|run| run.len() + run.iter().map(inner).max().unwrap_or(0))
        .max()
        .unwrap_or(0)
}

/// Tokens on one line, spaced as rustfmt would, for a message.
pub(super) fn text(tokens: &[Token]) -> String {
    let mut line = String::new();
    // Whether the last token ends an operand, and whether the next is glued to it.
    let (mut after_operand, mut glued) = (false, true);
    for (index, token) in tokens.iter().enumerate() {
        let (piece, hugs_last, hugs_next) = match &token.kind {
            Kind::Word(piece) | Kind::Literal(piece) => (piece.clone(), false, false),
            Kind::Group(Delimiter::Brace, inner) => (format!("{{{}}}", text(inner)), false, false),
            Kind::Group(Delimiter::Bracket, inner) => (
                format!("[{}]", text(inner)),
                after_operand && !inner.is_empty(),
                false,
            ),
            Kind::Group(Delimiter::Parenthesis, inner) => {
                (format!("({})", text(inner)), after_operand, false)
            }
            Kind::Group(Delimiter::None, inner) => (text(inner), false, false),
            &Kind::Punct(punct, spacing) => {
                let joint = spacing == Spacing::Joint;
                let continues =
                    glued && index > 0 && matches!(tokens[index - 1].kind, Kind::Punct(..));
                let tight = matches!(punct, '.' | '?')
                    || (punct == '!' && after_operand && !joint)
                    || (punct == ':' && (joint || continues))
                    || (continues && line.ends_with(".."));
                let unary = !after_operand && !continues && matches!(punct, '!' | '-' | '&' | '*');
                (
                    punct.to_string(),
                    tight || matches!(punct, ',' | ';' | ':'),
                    tight || joint || unary,
                )
            }
        };
        if !glued && !hugs_last {
            line.push(' ');
        }
        line.push_str(&piece);
        (after_operand, glued) = (!matches!(token.kind, Kind::Punct(..)), hugs_next);
    }
    line
}
