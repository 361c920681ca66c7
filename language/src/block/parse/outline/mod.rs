//! A block as plain Rust that only an editor reads. It has each of the block's names and all of its
//! Rust, in the right scopes and with the right types, whatever is missing or half typed.
//!
//! To complete, rust-analyzer expands the block twice, once with a word at the cursor, and expects
//! to find the same place at the same offset. So nothing that is written before a token may depend
//! on that token, and a name that is missing is written as a placeholder.

mod event;
mod names;
mod process;

use proc_macro2::{Delimiter, Ident, Span, TokenStream};
use quote::quote;

use self::names::{Declared, Meaning, unplaced};
use super::attribute::MAX_NESTING;
use super::cursor::Cursor;
use super::item::RawItem;
use super::token::{self, Kind, Members, Token, is_range};
use super::{Context, Parser};
use crate::Limit;

/// What an editor reads in place of the code of a block's processes.
#[derive(Default)]
pub struct Outline {
    /// An item. It must begin the expansion.
    pub code: TokenStream,
    /// Each use of a channel or a process, which may be that of a port or an entry too.
    pub uses: Vec<Ident>,
}

/// The outline of the inside of a `csp! { }`.
pub fn outline(input: TokenStream, context: &Context, runtime: &TokenStream) -> Outline {
    let mut parser = Parser::new(context.limits, context);
    let input = parser.inner_attributes(input);
    let size = &mut parser.tree.limits.get(Limit::Size);
    let Ok(tokens) = token::convert(input, size, MAX_NESTING) else {
        return Outline::default();
    };
    let items = parser.split(&tokens);
    let mut outliner = Outliner {
        parser,
        runtime,
        declared: Vec::new(),
        types: Vec::new(),
        uses: Vec::new(),
        depth: 0,
    };
    items.iter().for_each(|item| outliner.declare(item));

    let all = |keyword: &'static str| items.iter().filter(move |it| it.text[0].is(keyword));
    let imports = all("use").map(|item| token::stream(item.text));
    let types = all("type").map(|item| token::stream(&item.text[1..]));
    let parameters = outliner
        .types
        .iter()
        .filter_map(|it| it.ident().map(unplaced));
    let parameters = Vec::from_iter(parameters);
    // The types of fields are repeated where they are used, so they come first.
    let fields = outliner.declared.iter().flat_map(Declared::fields);
    let fields = TokenStream::from_iter(fields.map(|ty| variable(quote!(_), ty)));
    let bodies = Vec::from_iter(items.iter().map(|item| outliner.body(item)));
    let names = outliner.names();
    // An editor does not offer what is unstable.
    let code = quote! {
        #[allow(warnings, nonstandard_style, unused)]
        const _: () = {
            #(#imports;)*
            #[unstable]
            fn csp_block<#(#types),*>() where #(#parameters: ::core::marker::Send + 'static),* {
                #fields #(async { #bodies };)*
            }
            #[unstable]
            mod csp_block { #names }
        };
    };
    let uses = outliner.uses;
    Outline { code, uses }
}

struct Outliner<'a> {
    /// It knows what `#[cfg]` leaves out. Its errors are not wanted.
    parser: Parser<'a>,
    /// The path of the runtime crate.
    runtime: &'a TokenStream,
    declared: Vec<Declared<'a>>,
    /// The block's type parameters.
    types: Vec<&'a Token>,
    uses: Vec<Ident>,
    depth: usize,
}

/// The members of a list, with an empty one where one more could be typed.
fn members(tokens: &[Token], of: Members) -> Vec<&[Token]> {
    let mut members = token::list(tokens, of);
    members.extend(
        tokens
            .last()
            .is_none_or(|last| last.is_punct(','))
            .then_some(&[][..]),
    );
    members
}

/// Binds `pattern` to one of some values. Plain literals make a `usize`, as they do in the block.
fn one_of(pattern: TokenStream, values: &[Token]) -> TokenStream {
    let is_plain = |token: &Token| match &token.kind {
        Kind::Literal(text) => !text.contains(['i', 'u']),
        kind => matches!(kind, Kind::Punct(..)),
    };
    let ty = match values {
        _ if !values.iter().all(is_plain) => quote!(_),
        [sign, ..] if sign.is_punct('-') => quote!(i64),
        _ => quote!(usize),
    };
    let values = token::stream(values);
    quote!(let #pattern = csp_block::one_of((#values), csp_block::any::<#ty>()) else { loop {} };)
}

/// Binds `pattern` to a value of a type or a range.
fn variable(pattern: TokenStream, ty: &[Token]) -> TokenStream {
    if is_range(ty) {
        return one_of(pattern, ty);
    }
    let ty = token::stream(ty);
    quote!(let #pattern = csp_block::any::<(#ty)>() else { loop {} };)
}

impl<'a> Outliner<'a> {
    fn body(&mut self, item: &RawItem<'a>) -> TokenStream {
        let mut cursor = item.cursor();
        let (name, mut code) = (cursor.word(), TokenStream::new());
        match item.text[0].word() {
            Some("const") => {
                cursor.eat(":");
                let ty = token::stream(cursor.until(|rest| rest[0].is_punct('=')));
                cursor.take(1);
                let value = token::stream(cursor.rest);
                code = quote!(let _: (#ty) = (#value););
            }
            Some(keyword @ ("set" | "process")) => {
                for (name, ty) in self.parameters(&mut cursor) {
                    let name = name.filter(|name| name != "_");
                    code.extend(variable(
                        name.map_or(quote!(_), |name| quote!(mut #name)),
                        ty,
                    ));
                }
                cursor.eat("=");
                code.extend(match keyword {
                    "set" => self.whole_set(cursor.rest),
                    _ => self.whole_process(cursor.rest),
                });
            }
            Some("assert") => {
                let inner = cursor
                    .peek()
                    .and_then(|it| it.inside(Delimiter::Parenthesis));
                let mut cursor = Cursor::new(inner.unwrap_or_default(), cursor.last);
                code = self.process(&mut cursor);
                if cursor.eat(",").is_some() {
                    code.extend(match name.is_some_and(|name| name.is("refines")) {
                        true => self.process(&mut cursor),
                        false => self.whole_set(cursor.rest),
                    });
                }
            }
            _ => {}
        }
        for attribute in &item.attributes {
            let mut cursor = Cursor::new(attribute.meta, Span::call_site());
            if cursor.eat("contract").is_some()
                && let Some(mut inner) = cursor.group(Delimiter::Parenthesis)
            {
                code.extend(self.process(&mut inner));
            }
        }
        code
    }

    /// The name and the type of each of the parameters that are next.
    fn parameters(&mut self, cursor: &mut Cursor<'a>) -> Vec<(Option<Ident>, &'a [Token])> {
        let list = cursor.group(Delimiter::Parenthesis);
        let list = token::list(list.map_or(&[][..], |it| it.rest), Members::Types);
        let parameter = |tokens| {
            let mut cursor = Cursor::new(tokens, Span::call_site());
            self.parser.configured(cursor.attributes())?;
            cursor.eat("mut");
            let name = cursor.word().and_then(Token::ident).cloned();
            cursor.eat(":");
            Some((name, cursor.rest))
        };
        list.into_iter().filter_map(parameter).collect()
    }

    fn meaning(&self, word: Option<&Token>) -> Option<&Meaning<'a>> {
        let word = word?.word()?;
        let declared = self.declared.iter().find(|it| it.is(word));
        declared.map(|declared| &declared.meaning)
    }
}
