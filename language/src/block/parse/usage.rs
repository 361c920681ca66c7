//! What a piece of Rust seems to do with the variables around it. A macro inside it can do
//! anything, so whatever is concluded from this must be confirmed by rustc.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use rustc_hash::{FxHashMap, FxHashSet};
use syn::parse::Parse;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use super::binder::{parts, words};
use super::token::{self, Kind, Token, converted};
use crate::block::tokens::has_same_hygiene;
use crate::block::tree::{Effect, unraw};

/// How a variable is used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Use {
    /// Whether it is taken as a value, and not only borrowed or looked into.
    pub is_whole: bool,
    /// Whether it looks like a variable, and not like a function or a word of some macro's own syntax.
    pub is_sure: bool,
    /// The likeliest place at which it is changed, if there is any.
    pub change: Option<Span>,
}

/// Whether Rust waits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Awaits {
    /// It has no `.await`, and no macro.
    #[default]
    Never,
    /// Its macros are named like those of the standard library.
    Unlikely,
    /// It has other macros.
    Perhaps,
    /// It has an `.await`.
    Yes,
}

/// What one piece of Rust does.
#[derive(Debug, Default)]
pub struct Usage {
    /// The names that it takes from outside as values, without `r#`.
    pub variables: FxHashMap<String, Use>,
    /// All of its words, without `r#`.
    pub words: FxHashSet<String>,
    /// Whether it waits.
    pub awaits: Awaits,
    /// Set if it is no more than a name.
    pub lone_name: Option<String>,
}

/// Whether a macro has the name of one that neither binds nor awaits.
pub(super) fn is_standard(call: &syn::Macro) -> bool {
    let name = call.path.segments.last();
    name.is_some_and(|name| is_standard_name(&name.ident))
}

fn is_standard_name(name: &Ident) -> bool {
    const NAMES: &str = "assert assert_eq assert_ne cfg concat dbg debug_assert debug_assert_eq \
        debug_assert_ne env eprint eprintln file format format_args line matches panic print println \
        stringify todo unimplemented unreachable vec write writeln trace debug info warn error";
    let name = name.to_string();
    NAMES.split(' ').any(|known| name == known)
}

/// It is `Await` for all that [`Usage`] could find to wait, or perhaps to.
pub(super) fn effect(rust: &TokenStream) -> Effect {
    let (mut effect, mut unread) = (Effect::None, vec![rust.clone()]);
    while let Some(tokens) = unread.pop() {
        let tokens = Vec::from_iter(tokens);
        for (index, token) in tokens.iter().enumerate() {
            match (token, &tokens[index + 1..]) {
                (TokenTree::Ident(word), _) if word == "await" => return Effect::Await,
                (_, [TokenTree::Punct(bang), TokenTree::Group(_), ..])
                    if bang.as_char() == '!'
                        && !matches!(token, TokenTree::Punct(_))
                        && !matches!(token, TokenTree::Ident(name) if is_standard_name(name)) =>
                {
                    return Effect::Await;
                }
                (TokenTree::Ident(_) | TokenTree::Literal(_), [] | [TokenTree::Punct(_), ..]) => {}
                (TokenTree::Punct(colon), _) if colon.as_char() == ':' => {}
                (TokenTree::Group(group), _) => {
                    effect = Effect::Fail;
                    unread.push(group.stream());
                }
                _ => effect = Effect::Fail,
            }
        }
    }
    effect
}

/// The words given to a macro that it could bind: those in no path, call or field access.
pub(super) fn loose_words(call: &syn::Macro) -> Vec<Ident> {
    fn collect(tokens: &[Token], words: &mut Vec<Ident>) {
        for (index, token) in tokens.iter().enumerate() {
            let (before, after) = (&tokens[..index], &tokens[index + 1..]);
            let is_tied = before
                .last()
                .is_some_and(|it| it.is_punct('.') || it.is_punct('\''))
                || [".", "::", "!"]
                    .iter()
                    .any(|sign| token::starts_with(after, sign))
                || after
                    .first()
                    .is_some_and(|it| it.inside(Delimiter::Parenthesis).is_some());
            match &token.kind {
                Kind::Group(_, inner) => collect(inner, words),
                _ => words.extend(token.ident().filter(|_| !is_tied).cloned()),
            }
        }
    }
    let mut words = Vec::new();
    collect(&converted(call.tokens.clone()), &mut words);
    words
}

fn bare(word: &Ident) -> String {
    unraw(&word.to_string()).to_owned()
}

impl Usage {
    /// Reads an expression, a condition or statements. They may be half typed.
    pub fn of(rust: &TokenStream) -> Self {
        let (mut reader, tokens) = (Reader::default(), converted(rust.clone()));
        if let Some(expr) = token::rust(&tokens, syn::Expr::parse) {
            reader.visit_expr(&expr);
        } else if let Some(all) = token::rust(&tokens, syn::Block::parse_within) {
            all.iter().for_each(|it| reader.visit_stmt(it));
        } else {
            reader.usage.awaits = Awaits::Unlikely;
            reader.scan(&tokens, None);
        }
        let mut usage = reader.usage;
        usage.words = words(rust.clone()).iter().map(bare).collect();
        if usage.words.contains("await") {
            usage.awaits = Awaits::Yes;
        }
        if let [only] = &tokens[..] {
            usage.lone_name = only.ident().map(bare);
        }
        usage
    }

    /// Whether it has this word, be it only in a format string.
    pub fn mentions(&self, word: &str) -> bool {
        self.words.contains(word) || self.variables.contains_key(word)
    }
}

#[derive(Default)]
struct Reader {
    usage: Usage,
    /// What the Rust itself has bound so far.
    bound: Vec<(String, Span)>,
    in_macro: bool,
    /// Whether the words being read may well be something other than variables.
    is_unsure: bool,
    /// The name of the macro being read, if it may change what it is given.
    change_by_macro: Option<Span>,
}

impl Reader {
    fn note(&mut self, name: &str, span: Span, how: Use) {
        let is_it = |(own, at): &(String, Span)| own == name && has_same_hygiene(*at, span);
        if !self.bound.iter().any(is_it) {
            let known = self.usage.variables.entry(name.to_owned()).or_default();
            known.is_whole |= how.is_whole;
            known.is_sure |= !self.is_unsure;
            known.change = known.change.or(how.change);
        }
    }

    fn bind(&mut self, pattern: &syn::Pat) {
        match pattern {
            syn::Pat::Ident(syn::PatIdent { attrs, .. })
            | syn::Pat::Type(syn::PatType { attrs, .. })
                if may_be_left_out(attrs) =>
            {
                return;
            }
            syn::Pat::Ident(name) => self.bound.push((bare(&name.ident), name.ident.span())),
            syn::Pat::Struct(all) => {
                let sure = all.fields.iter().filter(|it| !may_be_left_out(&it.attrs));
                return sure.for_each(|field| self.bind(&field.pat));
            }
            _ => {}
        }
        parts(pattern).into_iter().for_each(|part| self.bind(part));
    }

    fn scoped(&mut self, read: impl FnOnce(&mut Self)) {
        let mark = self.bound.len();
        read(self);
        self.bound.truncate(mark);
    }

    fn unsure_if(&mut self, is_unsure: bool, read: impl FnOnce(&mut Self)) {
        let outer = self.is_unsure;
        self.is_unsure |= is_unsure;
        read(self);
        self.is_unsure = outer;
    }

    /// An expression that is borrowed or looked into, and perhaps changed.
    fn place(&mut self, expr: &syn::Expr, change: Option<Span>) {
        match expr {
            syn::Expr::Path(path) if let Some(name) = path.path.get_ident() => {
                let how = Use {
                    change,
                    ..Use::default()
                };
                self.note(&bare(name), name.span(), how);
            }
            syn::Expr::Field(syn::ExprField { base: inner, .. })
            | syn::Expr::Group(syn::ExprGroup { expr: inner, .. })
            | syn::Expr::Paren(syn::ExprParen { expr: inner, .. })
            | syn::Expr::Unary(syn::ExprUnary {
                op: syn::UnOp::Deref(_),
                expr: inner,
                ..
            }) => self.place(inner, change),
            syn::Expr::Index(index) => {
                self.place(&index.expr, change);
                self.visit_expr(&index.index);
            }
            _ => self.visit_expr(expr),
        }
    }

    /// Tokens with no syntax that is known. Each word may be any use of a variable.
    fn scan(&mut self, tokens: &[Token], change: Option<Span>) {
        for (index, token) in tokens.iter().enumerate() {
            let at = |offset| tokens.get(index.checked_add_signed(offset)?);
            let has = |sign, offset| at(offset).is_some_and(|it| it.is_punct(sign));
            let is_lone = |sign, near, far| has(sign, near) && !has(sign, far);
            match &token.kind {
                Kind::Word(_) if is_lone('.', -1, -2) || is_lone(':', 1, 2) => {}
                Kind::Word(word) => {
                    let how = Use {
                        is_whole: !is_lone('.', 1, 2) && !is_lone('&', -1, -2),
                        change: change.or(Some(token.span())),
                        ..Use::default()
                    };
                    self.note(unraw(word), token.span(), how);
                }
                Kind::Literal(text) => self.format_string(text, token.span()),
                Kind::Group(_, inner) => self.scan(inner, change),
                Kind::Punct(..) => {}
            }
        }
    }

    /// `{name}`, `{name:>width$}` and `{:.digits$}`.
    fn format_string(&mut self, text: &str, span: Span) {
        let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
        for after in text.split('{').skip(1) {
            let inside = after.split('}').next().unwrap_or_default();
            let (value, format) = inside.split_once(':').unwrap_or((inside, ""));
            let counts = format.split_inclusive('$').filter_map(|part| {
                let word = part.strip_suffix('$')?.rsplit(|it| !is_letter(it)).next()?;
                Some(word.trim_start_matches('0'))
            });
            for name in counts.chain([value.trim()]) {
                self.note(name, span, Use::default());
            }
        }
    }
}

impl<'s> Visit<'s> for Reader {
    fn visit_expr(&mut self, expr: &'s syn::Expr) {
        match expr {
            syn::Expr::Path(path) if let Some(name) = path.path.get_ident() => {
                // A macro can change what looks like a value.
                let how = Use {
                    is_whole: true,
                    change: self.change_by_macro,
                    ..Use::default()
                };
                self.note(&bare(name), name.span(), how);
            }
            syn::Expr::Lit(syn::ExprLit {
                lit: syn::Lit::Str(text),
                ..
            }) if self.in_macro => self.format_string(&text.value(), text.span()),
            syn::Expr::Field(_) | syn::Expr::Index(_) => self.place(expr, self.change_by_macro),
            syn::Expr::Reference(borrow) => {
                self.place(&borrow.expr, borrow.mutability.map(|it| it.span));
            }
            syn::Expr::MethodCall(call) => {
                let change = Some(call.method.span()).filter(|_| !seems_to_read(&call.method));
                self.place(&call.receiver, change);
                call.args.iter().for_each(|it| self.visit_expr(it));
            }
            syn::Expr::Call(call) => {
                self.unsure_if(true, |reader| {
                    reader.place(&call.func, Some(call.func.span()))
                });
                call.args.iter().for_each(|it| self.visit_expr(it));
            }
            syn::Expr::Assign(assignment) => {
                self.place(&assignment.left, Some(assignment.eq_token.span));
                self.visit_expr(&assignment.right);
            }
            syn::Expr::Binary(both) if is_assignment(both.op) => {
                self.place(&both.left, Some(both.op.span()));
                self.visit_expr(&both.right);
            }
            syn::Expr::Closure(closure) => self.scoped(|reader| {
                closure.inputs.iter().for_each(|it| reader.bind(it));
                reader.visit_expr(&closure.body);
            }),
            syn::Expr::Let(test) => {
                self.visit_expr(&test.expr);
                self.bind(&test.pat);
            }
            syn::Expr::If(test) => {
                self.scoped(|reader| {
                    reader.visit_expr(&test.cond);
                    reader.visit_block(&test.then_branch);
                });
                test.else_branch
                    .iter()
                    .for_each(|(_, it)| self.visit_expr(it));
            }
            syn::Expr::While(_) => self.scoped(|reader| visit::visit_expr(reader, expr)),
            syn::Expr::ForLoop(each) => self.scoped(|reader| {
                reader.visit_expr(&each.expr);
                reader.bind(&each.pat);
                reader.visit_block(&each.body);
            }),
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_arm(&mut self, arm: &'s syn::Arm) {
        self.scoped(|reader| {
            reader.bind(&arm.pat);
            arm.guard.iter().for_each(|(_, it)| reader.visit_expr(it));
            reader.visit_expr(&arm.body);
        });
    }

    fn visit_block(&mut self, block: &'s syn::Block) {
        self.scoped(|reader| visit::visit_block(reader, block));
    }

    fn visit_local(&mut self, local: &'s syn::Local) {
        local.init.iter().for_each(|it| self.visit_local_init(it));
        if !may_be_left_out(&local.attrs) {
            self.bind(&local.pat);
        }
    }

    /// Of all items, only a `macro_rules!` can name a variable.
    fn visit_item(&mut self, item: &'s syn::Item) {
        if let syn::Item::Macro(definition) = item {
            self.scan(&converted(definition.mac.tokens.clone()), None);
        }
    }

    fn visit_macro(&mut self, call: &'s syn::Macro) {
        let (name, tokens) = (call.path.span(), converted(call.tokens.clone()));
        let awaits = match is_standard(call) {
            true => Awaits::Unlikely,
            false => Awaits::Perhaps,
        };
        self.usage.awaits = self.usage.awaits.max(awaits);
        let outer = std::mem::replace(&mut self.in_macro, true);
        let only_reads =
            is_standard(call) && !call.path.is_ident("write") && !call.path.is_ident("writeln");
        let may_change = std::mem::replace(
            &mut self.change_by_macro,
            Some(name).filter(|_| !only_reads),
        );
        let arguments = token::rust(&tokens, Arguments::parse_terminated);
        let takes_values = arguments.as_ref().is_some_and(|it| takes_values(call, it));
        self.unsure_if(!takes_values, |reader| match arguments {
            Some(all) => reader.scoped(|reader| all.iter().for_each(|it| reader.visit_expr(it))),
            None => reader.scan(&tokens, Some(name)),
        });
        (self.in_macro, self.change_by_macro) = (outer, may_change);
    }
}

type Arguments = Punctuated<syn::Expr, syn::Token![,]>;

/// Whether the arguments of a macro are the expressions that they look like.
fn takes_values(call: &syn::Macro, arguments: &Arguments) -> bool {
    let is_named = |name| call.path.segments.last().is_some_and(|it| it.ident == name);
    is_standard(call)
        && !["cfg", "matches", "stringify"].into_iter().any(is_named)
        && !arguments
            .iter()
            .any(|it| matches!(it, syn::Expr::Assign(_)))
}

fn may_be_left_out(attributes: &[syn::Attribute]) -> bool {
    let mut paths = attributes.iter().map(syn::Attribute::path);
    paths.any(|path| path.is_ident("cfg") || path.is_ident("cfg_attr"))
}

/// Whether a method is named as those are that take `&self`.
fn seems_to_read(method: &Ident) -> bool {
    const NAMES: &str = "back clone contains contains_key elapsed ends_with find first front get iter \
        keys last len starts_with values";
    let name = method.to_string();
    NAMES.split(' ').any(|known| name == known)
        || (["is_", "as_", "to_"].iter().any(|it| name.starts_with(it)) && !name.contains("mut"))
}

fn is_assignment(op: syn::BinOp) -> bool {
    use syn::BinOp as Sign;
    matches!(
        op,
        Sign::AddAssign(_)
            | Sign::SubAssign(_)
            | Sign::MulAssign(_)
            | Sign::DivAssign(_)
            | Sign::RemAssign(_)
            | Sign::BitXorAssign(_)
            | Sign::BitAndAssign(_)
            | Sign::BitOrAssign(_)
            | Sign::ShlAssign(_)
            | Sign::ShrAssign(_)
    )
}
