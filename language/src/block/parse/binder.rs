//! The names that embedded Rust binds. They hide model variables of the same name.

use proc_macro2::{Ident, TokenStream, TokenTree};

use super::scope::Local;
use super::token::{self, Token};
use super::{Parser, Reported};
use crate::block::tree::{Binder, Name, unraw};

/// The patterns directly inside `pattern`.
pub(super) fn parts(pattern: &syn::Pat) -> Vec<&syn::Pat> {
    match pattern {
        syn::Pat::Ident(name) => name.subpat.iter().map(|(_, inner)| &**inner).collect(),
        syn::Pat::Or(alternatives) => alternatives.cases.iter().take(1).collect(),
        syn::Pat::Paren(syn::PatParen { pat, .. })
        | syn::Pat::Type(syn::PatType { pat, .. })
        | syn::Pat::Reference(syn::PatReference { pat, .. }) => vec![pat],
        syn::Pat::Struct(fields) => fields.fields.iter().map(|field| &*field.pat).collect(),
        syn::Pat::Slice(syn::PatSlice { elems, .. })
        | syn::Pat::Tuple(syn::PatTuple { elems, .. })
        | syn::Pat::TupleStruct(syn::PatTupleStruct { elems, .. }) => elems.iter().collect(),
        _ => Vec::new(),
    }
}

/// Whether a name in a pattern is spelled as a variable is, and as no constant or variant.
fn looks_like_variable(name: &syn::PatIdent) -> bool {
    let marked = name.mutability.is_some() || name.by_ref.is_some() || name.subpat.is_some();
    marked || !unraw(&name.ident.to_string()).starts_with(char::is_uppercase)
}

/// The words of `tokens`, at any depth.
pub(super) fn words(tokens: TokenStream) -> Vec<Ident> {
    let (mut words, mut unread) = (Vec::new(), vec![tokens]);
    while let Some(tokens) = unread.pop() {
        for token in tokens {
            match token {
                TokenTree::Ident(word) => words.push(word),
                TokenTree::Group(group) => unread.push(group.stream()),
                _ => {}
            }
        }
    }
    words
}

/// Whether `wide` surely matches all that `narrow` does.
fn covers(parser: &Parser<'_>, wide: &syn::Pat, narrow: &syn::Pat) -> bool {
    let spelled = |node: &dyn quote::ToTokens| node.to_token_stream().to_string();
    let partwise = || {
        let (wide, narrow) = (parts(wide), parts(narrow));
        let has_rest = wide
            .iter()
            .chain(&narrow)
            .any(|part| matches!(part, syn::Pat::Rest(_)));
        !has_rest
            && wide.len() == narrow.len()
            && wide
                .into_iter()
                .zip(narrow)
                .all(|(wide, narrow)| covers(parser, wide, narrow))
    };
    match (wide, narrow) {
        (syn::Pat::Wild(_), _) => true,
        (syn::Pat::Ident(name), _) if parser.is_binding(name) && name.subpat.is_none() => true,
        (syn::Pat::Macro(_), _) => false,
        (syn::Pat::TupleStruct(a), syn::Pat::TupleStruct(b))
            if spelled(&a.path) == spelled(&b.path) && partwise() =>
        {
            true
        }
        (syn::Pat::Tuple(_), syn::Pat::Tuple(_)) if partwise() => true,
        _ => spelled(wide) == spelled(narrow),
    }
}

impl Parser<'_> {
    pub(super) fn bind_rust(&mut self, names: &[Name]) {
        for name in names {
            self.locals.bind(name, Local::Rust);
        }
    }

    fn bound_names(&mut self, pattern: &syn::Pat) -> Vec<Name> {
        let (mut names, mut unread) = (Vec::new(), vec![pattern]);
        while let Some(pattern) = unread.pop() {
            match pattern {
                syn::Pat::Ident(name) if self.is_binding(name) => {
                    names.push(self.ident_name(&name.ident));
                }
                syn::Pat::Macro(call) => {
                    for word in words(call.mac.tokens.clone()) {
                        let is_old = self.locals.has(&word.to_string());
                        if is_old || self.is_variable_name(&word) {
                            let name = self.ident_name(&word);
                            if is_old {
                                self.tokens.doubt_binding(&name);
                            }
                            names.push(name);
                        }
                    }
                }
                syn::Pat::Struct(all) => {
                    for field in all.fields.iter().rev() {
                        if field.attrs.is_empty() || !self.is_configured_out(field) {
                            unread.push(&field.pat);
                        }
                    }
                    continue;
                }
                _ => {}
            }
            unread.extend(parts(pattern).into_iter().rev());
        }
        names
    }

    /// Whether a name in a pattern binds a variable. It does if a variable has it already, since no
    /// constant can then.
    pub(super) fn is_binding(&self, name: &syn::PatIdent) -> bool {
        let word = name.ident.to_string();
        self.locals.has(&word)
            || (looks_like_variable(name) && !self.constants.contains_key(unraw(&word)))
    }

    /// Whether a word could be the name of a new variable.
    pub(super) fn is_variable_name(&self, word: &Ident) -> bool {
        let text = word.to_string();
        let is_keyword = syn::parse2::<Ident>(TokenTree::from(word.clone()).into()).is_err();
        !is_keyword
            && !unraw(&text).starts_with(char::is_uppercase)
            && !self.constants.contains_key(unraw(&text))
    }

    /// A pattern on a Rust value. Its names are not yet in scope.
    pub(super) fn pattern_binder(&mut self, tokens: &[Token]) -> Result<Binder, Reported> {
        let pattern = self.parsed_pattern(tokens)?;
        Ok(Binder {
            binds: self.bound_names(&pattern),
            rust: self.rust(tokens),
        })
    }

    /// What the outermost `let`s bind. It looks at tokens, so that half-typed Rust is no obstacle.
    pub(super) fn let_bindings(
        &mut self,
        tokens: &[Token],
        counts_after: impl Fn(&Token) -> bool,
    ) -> Vec<Name> {
        let mut names = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            if !token.is("let") || (index > 0 && !counts_after(&tokens[index - 1])) {
                continue;
            }
            let attributes = token::trailing_attributes(&tokens[..index]);
            if self.configured(attributes).is_none() {
                continue;
            }
            let rest = &tokens[index + 1..];
            let end = rest
                .iter()
                .position(|token| token.is_punct(';') || token.is("let"))
                .unwrap_or(rest.len());
            let equals = (0..end)
                .find(|&at| rest[at].is_punct('=') && (at == 0 || !rest[at - 1].is_punct('.')));
            let leading_pattern = |input: syn::parse::ParseStream<'_>| {
                let pattern = syn::Pat::parse_multi_with_leading_vert(input)?;
                input.parse::<TokenStream>().map(|_| pattern)
            };
            if let Some(pattern) = token::rust(&rest[..equals.unwrap_or(end)], leading_pattern) {
                names.extend(self.bound_names(&pattern));
            }
        }
        names
    }

    /// Which of the `guarded` arms match all that `tokens` do. With `Err(e) if tries == 3` before
    /// it, `Err(_) => Retry(tries + 1)` stays in range.
    pub(super) fn covering(&self, guarded: &[(usize, Vec<Token>)], tokens: &[Token]) -> Vec<usize> {
        const NEAREST: usize = 16;
        let parse = |tokens| token::rust(tokens, syn::Pat::parse_multi_with_leading_vert);
        let Some(narrow) = parse(tokens) else {
            return Vec::new();
        };
        let mut covering = Vec::new();
        for (index, wide) in guarded.iter().rev().take(NEAREST) {
            if parse(wide).is_some_and(|wide| covers(self, &wide, &narrow)) {
                covering.push(*index);
            }
        }
        covering
    }
}
