//! Code that has rustc confirm what the macro has guessed about names, so that a wrong guess is a
//! compile error and never a wrong value. None of it does anything when it runs.

use std::collections::HashSet;

use csp_language::block::Awaits;
use csp_language::block::tree::{ConstantRead, ModelType, Name, Resolution, Rust};
use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::Coder;
use super::value::number;

/// Statements that go before and after some Rust.
#[derive(Default)]
pub(super) struct Around {
    pub before: TokenStream,
    pub after: TokenStream,
}

impl Coder<'_> {
    /// Nothing from here on uses these variables.
    pub(super) fn confirm_unused<'n>(
        &self,
        names: impl IntoIterator<Item = &'n Name>,
    ) -> TokenStream {
        let hidden = names.into_iter().map(|name| {
            let name = self.tokens.ident(name);
            quote! {
                #[allow(unused_variables, non_snake_case, clippy::all, clippy::pedantic)]
                let #name: __csp::DroppedAsItsUseIsHiddenByAMacro;
            }
        });
        hidden.collect()
    }

    /// Some Rust does not await.
    pub(super) fn confirm_no_await(&self, rust: &[Rust]) -> Around {
        let Some(&first) = rust
            .iter()
            .find(|&&it| self.uses.awaits(&[it]) != Awaits::Never)
        else {
            return Around::default();
        };
        let span = self.near_rust(first);
        let name = Ident::new("write_the_await_outside_the_macro", span);
        Around {
            before: quote_spanned!(span=> let #name = <__csp::NoAwaitInAMacroBeforeABranchHasWon as ::core::default::Default>::default();),
            after: quote_spanned!(span=> #name.end();),
        }
    }

    /// The `statements` of a block, which bind none of these names anew.
    ///
    /// Hygiene lets a `macro_rules!` name the older variables after them. A closure that names the
    /// newer ones too captures no more, if they are the same. It stands where it cannot be reached,
    /// so it does not matter which of them have been moved or are borrowed.
    pub(super) fn confirm_not_rebound(
        &self,
        (rust, statements): (Rust, TokenStream),
        names: &[&Name],
    ) -> TokenStream {
        if names.is_empty() {
            return statements;
        }
        let (span, usage) = (self.near_rust(rust), self.uses.of(rust));
        let mut suspects = names.iter().filter(|it| usage.words.contains(it.bare()));
        let suspect = match (suspects.next(), suspects.next()) {
            (Some(only), None) => format!("`{}`", only.text),
            _ => "a variable".to_owned(),
        };
        let message = format!(
            "a macro binds {suspect} anew, and the code after this block would get the old one; give what the macro binds a new name"
        );
        let names = names.iter().map(|name| self.tokens.ident(name));
        let variables = quote_spanned!(span=> __csp::TypeOf::of(&(#(&#names,)*)));
        let check = quote_spanned!(span=> #[allow(clippy::all, clippy::pedantic)] {
            fn same_captures<Older, Both>(_: __csp::TypeOf<(Older, Both)>) {
                const { ::core::assert!(::core::mem::size_of::<Older>() == ::core::mem::size_of::<Both>(), #message) }
            }
            same_captures(if true { __csp::TypeOf(::core::marker::PhantomData) } else {
                return __csp::any();
                // If a type differs, rustc stops before it works out any constant.
                __csp::keeps_types((__csp_older!(), #variables));
                __csp::TypeOf::of(&(|| { __csp_older!(); }, || { __csp_older!(); #variables; }))
            });
        });
        quote!(macro_rules! __csp_older { () => { #variables } } #statements #check)
    }

    /// These constants have, here, the values that the proof has taken for them.
    pub(super) fn confirm_constants<'r>(
        &self,
        reads: impl IntoIterator<Item = &'r ConstantRead>,
    ) -> TokenStream {
        let mut seen = HashSet::new();
        let firsts = reads
            .into_iter()
            .filter(|read| seen.insert(read.name.bare()));
        let confirm = |&ConstantRead {
                           ref name,
                           ty,
                           value,
                       }: &ConstantRead| {
            let (own, span) = (self.tokens.ident(name), self.near(name.site));
            let holds = match ty {
                ModelType::Enum(id) => {
                    let variant = &self.tree.enums[id.index()].variants[value as usize];
                    let (ty, variant) = (self.model_type(ty), self.tokens.ident(variant));
                    quote!(::core::matches!(#own, #ty::#variant))
                }
                _ => {
                    let value = number(value);
                    quote!(#own as __csp::Number == #value)
                }
            };
            let message = format!(
                "the proof takes `{}` to be {}, but Rust gives it another value here; if a `do` block declares another, give that a new name",
                name.text,
                self.tree.show_value(ty, value)
            );
            quote_spanned!(span=> #[allow(deprecated)] const _: () = ::core::assert!(#holds, #message);)
        };
        firsts.map(confirm).collect()
    }

    /// Each read of a model variable means the binding that it was taken for.
    pub(super) fn confirm_resolutions(&self) -> TokenStream {
        let confirm = |Resolution {
                           read,
                           meant,
                           passed,
                       }: &Resolution| {
            let span = self.near(read.site);
            let [read, meant] = [read, meant].map(|name| self.tokens.ident(name));
            let passed = passed.iter().map(|name| self.tokens.ident(name));
            quote_spanned!(span=> {
                let #read = __csp::Other;
                let #meant = __csp::Meant;
                #(let #passed = __csp::Other;)*
                __csp::is_meant(#read);
            })
        };
        let all = self.tree.resolutions.iter().map(confirm);
        quote! {
            #[allow(unused_variables, non_snake_case, clippy::all, clippy::pedantic)]
            fn __csp_resolutions() { #(#all)* }
        }
    }
}
