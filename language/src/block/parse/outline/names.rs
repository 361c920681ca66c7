//! The block's names, as Rust items in modules of their own. Each module has those that may stand
//! in one kind of place, so that an editor offers just those.

use proc_macro2::{Delimiter, Ident, Span, TokenStream};
use quote::quote;

use super::{Outliner, is_range, members};
use crate::block::parse::cfg::Attribute;
use crate::block::parse::cursor::Cursor;
use crate::block::parse::item::{Keyword, RawItem};
use crate::block::parse::token::{self, Members, Token};
use crate::block::tree::{Partner, unraw};

pub(super) struct Declared<'a> {
    name: Ident,
    docs: TokenStream,
    pub meaning: Meaning<'a>,
}

type Parameters<'a> = Vec<(Option<Ident>, &'a [Token])>;

#[derive(Clone)]
pub(super) enum Meaning<'a> {
    /// With what stands in its brackets.
    Channel(Partner, &'a [Token]),
    Set(Parameters<'a>),
    Process(Parameters<'a>),
    Part,
    Enum,
}

impl<'a> Declared<'a> {
    pub fn is(&self, word: &str) -> bool {
        unraw(&self.name.to_string()) == unraw(word)
    }

    pub fn fields(&self) -> Vec<&'a [Token]> {
        match self.meaning {
            Meaning::Channel(_, fields) => members(fields, Members::Types),
            _ => Vec::new(),
        }
    }
}

/// The declaration as it is written, and its doc comments.
fn docs(keyword: &Token, head: &[Token], attributes: &[Attribute<'_>]) -> TokenStream {
    let keyword = keyword.word().unwrap_or_default();
    let written = format!("`{keyword} {}`", token::text(head));
    let docs = attributes
        .iter()
        .filter(|it| token::starts_with(it.meta, "doc"));
    let docs = docs.map(|it| token::stream(it.meta));
    quote!(#[doc = #written] #[doc = ""] #(#[#docs])*)
}

impl<'a> Outliner<'a> {
    pub(super) fn declare(&mut self, item: &RawItem<'a>) {
        let (keyword, mut cursor) = (&item.text[0], item.cursor());
        if let Keyword::Channel(partner) = item.keyword {
            for tokens in token::list(cursor.rest, Members::Values) {
                let mut cursor = Cursor::new(tokens, Span::call_site());
                if let Some(own) = self.parser.configured(cursor.attributes()) {
                    let docs = docs(keyword, cursor.rest, &[&item.attributes[..], &own].concat());
                    let (name, fields) = (cursor.word(), cursor.group(Delimiter::Parenthesis));
                    let fields = fields.map_or(&[][..], |fields| fields.rest);
                    self.add(name, docs, Meaning::Channel(partner, fields));
                }
            }
            return;
        }
        if keyword.is("use") {
            return self.declare_parts(cursor.rest);
        }
        let (start, name) = (cursor.rest, cursor.word());
        let meaning = match item.keyword {
            Keyword::Set => Meaning::Set(self.parameters(&mut cursor)),
            Keyword::Process => Meaning::Process(self.parameters(&mut cursor)),
            Keyword::Enum => Meaning::Enum,
            _ => return self.types.extend(name.filter(|_| keyword.is("type"))),
        };
        self.add(
            name,
            docs(keyword, cursor.since(start), &item.attributes),
            meaning,
        );
    }

    fn declare_parts(&mut self, tree: &[Token]) {
        let Some(last) = token::unwrapped(tree).last() else {
            return;
        };
        match last.inside(Delimiter::Brace) {
            Some(list) => (token::list(list, Members::Values).into_iter())
                .for_each(|member| self.declare_parts(member)),
            None => self.add(Some(last), TokenStream::new(), Meaning::Part),
        }
    }

    fn add(&mut self, name: Option<&Token>, docs: TokenStream, meaning: Meaning<'a>) {
        if let Some(name) = name.and_then(Token::ident).filter(|&name| name != "_") {
            let name = name.clone();
            self.declared.push(Declared {
                name,
                docs,
                meaning,
            });
        }
    }

    fn item(
        &self,
        Declared {
            name,
            docs,
            meaning,
        }: &Declared<'_>,
    ) -> TokenStream {
        match meaning {
            Meaning::Set(parameters) | Meaning::Process(parameters) if !parameters.is_empty() => {
                let parameters = parameters.iter().map(|(name, ty)| {
                    let name = name.as_ref().map_or(quote!(_), unplaced);
                    let ty = if is_range(ty) {
                        quote!(impl InRange)
                    } else {
                        token::stream(ty)
                    };
                    quote!(#name: #ty)
                });
                let types = self.types.iter().map(|it| &it.tree);
                quote!(#docs pub fn #name<#(#types),*>(#(#parameters),*) {})
            }
            // It is only offered from here: a call leads to the entry itself.
            Meaning::Part => {
                let name = unplaced(name);
                quote!(pub static #name: () = ();)
            }
            _ => quote!(#docs pub static #name: () = ();),
        }
    }

    pub(super) fn names(&self) -> TokenStream {
        let all = |is_wanted: fn(&Meaning<'_>) -> bool| {
            let wanted = self.declared.iter().filter(|it| is_wanted(&it.meaning));
            TokenStream::from_iter(wanted.map(|declared| self.item(declared)))
        };
        let channels = all(|it| matches!(it, Meaning::Channel(..)));
        let sets = all(|it| matches!(it, Meaning::Set(_)));
        let processes = all(|it| matches!(it, Meaning::Process(_) | Meaning::Part));
        let missing = quote!(
            #[unstable]
            pub static __missing: () = ();
        );
        quote! {
            use super::*;
            pub fn any<T>() -> T { loop {} }
            pub fn one_of<I: ::core::iter::IntoIterator>(_: I, _: I::Item) -> I::Item { loop {} }
            trait InRange {}
            impl<T> InRange for T {}
            pub mod channel { #missing #channels }
            pub mod set { use super::*; pub use super::channel::*; #sets }
            pub mod process {
                use super::*;
                pub use super::channel::*;
                #processes
                /// Waits for ever.
                pub static STOP: () = ();
                /// Ends.
                pub static SKIP: () = ();
                /// Spins.
                pub static DIV: () = ();
            }
            pub mod timer {
                #missing
                /// Waits until the time has passed.
                pub fn after(duration: ::std::time::Duration) {}
                /// Waits for a deadline.
                pub fn at(instant: impl ::core::marker::Sized) {}
                /// Ticks on a grid, which starts when it is first offered.
                pub fn every(period: ::std::time::Duration) {}
            }
            pub mod source {
                #missing
                /// Waits for a future. Arms may follow, which match what it gives.
                pub fn on<F: ::core::future::IntoFuture>(future: F) -> F::Output { loop {} }
            }
        }
    }
}

/// A name that an editor will not take for the one that the user wrote.
pub(super) fn unplaced(name: &Ident) -> TokenStream {
    let mut name = name.clone();
    name.set_span(Span::call_site());
    quote!(#name)
}
