//! Events, their sets and their pairs.

use proc_macro2::{Delimiter, Span, TokenStream};
use quote::quote;

use super::names::Meaning;
use super::{Outliner, is_range, members, one_of, variable};
use crate::block::parse::cursor::Cursor;
use crate::block::parse::field::{self, Mark};
use crate::block::parse::process::Infix;
use crate::block::parse::token::{self, Kind, Members, Token};
use crate::block::tree::Partner;

fn cursor(tokens: &[Token]) -> Cursor<'_> {
    Cursor::new(tokens, Span::call_site())
}

/// Takes a word, unless it is an operator.
fn next_name<'t>(cursor: &mut Cursor<'t>) -> Option<&'t Token> {
    Infix::peek(cursor).is_none().then(|| cursor.word())?
}

/// The path of a name in one of the outline's modules.
fn path(module: TokenStream, name: Option<&Token>) -> TokenStream {
    let name = name.map_or(quote!(__missing), |name| name.tree.clone().into());
    quote!(csp_block::#module::#name)
}

/// Takes the arguments that are next, if there are any.
pub(super) fn arguments(cursor: &mut Cursor<'_>) -> TokenStream {
    let start = cursor.rest;
    cursor.group(Delimiter::Parenthesis);
    token::stream(cursor.since(start))
}

/// Takes what there is of `.after(duration)` or `.on(future)`.
pub(super) fn method(module: TokenStream, cursor: &mut Cursor<'_>) -> TokenStream {
    cursor.eat(".");
    let (method, arguments) = (path(module, next_name(cursor)), arguments(cursor));
    quote!(#method #arguments)
}

/// Takes what there is of a field.
fn operand<'t>(cursor: &mut Cursor<'t>, mark: Mark) -> &'t [Token] {
    let start = cursor.rest;
    if Infix::peek(cursor).is_none() {
        field::operand(cursor, mark);
    }
    cursor.since(start)
}

impl Outliner<'_> {
    /// A name from `module`, and its arguments or fields.
    pub(super) fn named(&mut self, module: TokenStream, cursor: &mut Cursor<'_>) -> TokenStream {
        self.event(module, cursor).0
    }

    /// The same, and its partner. It leaves the method of a timer or a source.
    pub(super) fn event(
        &mut self,
        module: TokenStream,
        cursor: &mut Cursor<'_>,
    ) -> (TokenStream, Partner) {
        let name = next_name(cursor);
        self.uses.extend(name.and_then(Token::ident).cloned());
        let (path, arguments) = (path(module, name), arguments(cursor));
        let (partner, types) = match self.meaning(name) {
            Some(&Meaning::Channel(partner, types)) => (partner, types),
            _ => (Partner::Process, &[][..]),
        };
        let fields = Self::fields(partner, &token::list(types, Members::Types), cursor);
        (quote!(#path #arguments; #fields), partner)
    }

    fn fields(partner: Partner, types: &[&[Token]], cursor: &mut Cursor<'_>) -> TokenStream {
        let (mut types, mut code) = (types.iter().copied(), TokenStream::new());
        let mut has_dot = false;
        while types.len() > 0 || partner == Partner::Process {
            // In `pick.0.(i)`, the dot is a part of the float `0.`.
            let Some(mark) = Mark::eat(cursor).or(has_dot.then_some(Mark::Dot)) else {
                break;
            };
            let ty = types.next();
            let tokens = operand(cursor, mark);
            let float = match tokens.last().map(|last| &last.kind) {
                Some(Kind::Literal(text)) if ty.is_some_and(is_range) => text.split_once('.'),
                _ => None,
            };
            has_dot = matches!(float, Some((_, "")));
            let value = token::stream(tokens);
            code.extend(match (mark, ty) {
                _ if float.is_some() => {
                    if !has_dot {
                        types.next();
                    }
                    continue;
                }
                (Mark::Input, _) if tokens.is_empty() => continue,
                (Mark::Input, Some(ty)) => variable(value, ty),
                (Mark::Input, None) => quote!(let #value = csp_block::any() else { loop {} };),
                _ if matches!(tokens, [only] if only.is("_")) => continue,
                (_, Some(ty)) if !is_range(ty) => {
                    let ty = token::stream(ty);
                    quote!(let _: (#ty) = (#value);)
                }
                _ => quote!((#value);),
            });
        }
        code
    }

    /// Sets, whatever stands between them.
    pub(super) fn whole_set(&mut self, tokens: &[Token]) -> TokenStream {
        let mut cursor = cursor(tokens);
        let mut code = self.set(&mut cursor);
        while let Some(next) = cursor.peek() {
            let before = cursor.rest.len();
            if matches!(next.kind, Kind::Punct(..)) {
                _ = cursor.eat("||").unwrap_or_else(|| cursor.take(1));
            }
            code.extend(self.set(&mut cursor));
            cursor.take(usize::from(cursor.rest.len() == before));
        }
        code
    }

    pub(super) fn set(&mut self, cursor: &mut Cursor<'_>) -> TokenStream {
        let mut code = TokenStream::new();
        loop {
            code.extend(if let Some(inner) = cursor.group(Delimiter::Parenthesis) {
                self.whole_set(inner.rest)
            } else if let Some(inner) = cursor.group(Delimiter::Brace) {
                let inner = match inner.rest {
                    [open, inner @ .., close] if open.is_punct('|') && close.is_punct('|') => inner,
                    inner => inner,
                };
                self.comprehension(inner, Self::whole_set)
            } else {
                self.named(quote!(set), cursor)
            });
            if cursor.at("->")
                || !["+", "-", "&"]
                    .iter()
                    .any(|sign| cursor.eat(sign).is_some())
            {
                return code;
            }
        }
    }

    /// The inside of a renaming or a link. The left names are ports of `part`, if there is one.
    pub(super) fn pairs(&mut self, tokens: &[Token], part: Option<&TokenStream>) -> TokenStream {
        self.comprehension(tokens, |outliner, pair| {
            let mut cursor = cursor(pair);
            let left = match part {
                Some(part) => {
                    let port =
                        next_name(&mut cursor).map_or(quote!(clone()), |it| it.tree.clone().into());
                    let fields = Self::fields(Partner::Process, &[], &mut cursor);
                    quote!(#part.spawn().0.#port; #fields)
                }
                None => outliner.named(quote!(channel), &mut cursor),
            };
            let arrow = cursor.eat("<->").or_else(|| cursor.eat("<-"));
            let right = arrow.map(|_| outliner.named(quote!(channel), &mut cursor));
            quote!(#left #right)
        })
    }

    fn comprehension(
        &mut self,
        tokens: &[Token],
        mut member: impl FnMut(&mut Self, &[Token]) -> TokenStream,
    ) -> TokenStream {
        let (list, generator) = match token::split_once(tokens, "for") {
            Some((list, generator)) => (list, self.generator(generator)),
            None => (tokens, TokenStream::new()),
        };
        let members = members(list, Members::Values)
            .into_iter()
            .map(|it| member(self, it));
        quote!({ #generator #(#members)* })
    }

    /// `i in 0..N, j in Bit if i != 0`. Its variables stay in scope.
    pub(super) fn generator(&self, tokens: &[Token]) -> TokenStream {
        let clause = |tokens| {
            let (each, filter) = token::split_once(tokens, "if").unwrap_or((tokens, &[]));
            let (each, filter) = (self.each(each), token::stream(filter));
            quote!(#each (#filter);)
        };
        token::list(tokens, Members::Values)
            .into_iter()
            .map(clause)
            .collect()
    }

    /// `pattern in values`
    pub(super) fn each(&self, tokens: &[Token]) -> TokenStream {
        match token::split_once(tokens, "in") {
            None | Some(([], _)) => TokenStream::new(),
            Some((pattern, ty @ [name]))
                if name.is("bool") || matches!(self.meaning(Some(name)), Some(Meaning::Enum)) =>
            {
                variable(token::stream(pattern), ty)
            }
            Some((pattern, values)) => one_of(token::stream(pattern), values),
        }
    }
}
