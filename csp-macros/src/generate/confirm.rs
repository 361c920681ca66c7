//! Code that has rustc confirm what the macro has guessed about names, so that a wrong guess is a
//! compile error and never a wrong value. None of it does anything when it runs.

use std::collections::HashSet;

use csp_language::block::tree::{ConstantRead, ModelType, Name, Resolution, Rust};
use csp_language::block::{Awaits, Usage};
use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;

use super::Coder;
use super::value::number;

/// Statements that go before and after some Rust.
#[derive(Default)]
pub(super) struct Around {
    pub before: TokenStream,
    pub after: TokenStream,
}

/// Whether these tokens hold `name =`.
fn assigns(tokens: &[TokenTree], name: &Name) -> bool {
    tokens
        .iter()
        .enumerate()
        .any(|(index, token)| match (token, tokens.get(index + 1)) {
            (TokenTree::Group(group), _) => assigns(&Vec::from_iter(group.stream()), name),
            (TokenTree::Ident(word), Some(TokenTree::Punct(sign))) => {
                sign.as_char() == '='
                    && sign.spacing() == Spacing::Alone
                    && word.unraw() == name.bare()
            }
            _ => false,
        })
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

    /// The `statements` of a block, which bind none of these names anew. A Rust variable is looked
    /// at just after each macro that it is given to, since a later statement may move it. If one
    /// assigns it, the macro may have moved it, so it is looked at last.
    pub(super) fn confirm_not_rebound(
        &self,
        (rust, statements): (Rust, TokenStream),
        [model, own]: [Vec<&Name>; 2],
    ) -> TokenStream {
        if model.is_empty() && own.is_empty() {
            return statements;
        }
        let span = self.near_rust(rust);
        let guard = Ident::new("give_what_the_macro_binds_a_new_name", span);
        let mut before = quote_spanned!(span=> let #guard = <__csp::NotBoundAgainByAMacro<'_> as ::core::default::Default>::default(););
        let mut check = |names: Vec<&Name>, number: usize| {
            let located = |name: &&Name| {
                let mut name = self.tokens.ident(name);
                name.set_span(name.span().located_at(span));
                name
            };
            let (names, known) = (
                Vec::from_iter(names.iter().map(located)),
                format_ident!("__types{number}", span = span),
            );
            names.first()?;
            let types = quote_spanned!(span=> (#(__csp::TypeOf::of(&#names),)*));
            let unknown =
                (names.iter()).map(|_| quote!(__csp::TypeOf(::core::marker::PhantomData)));
            before.extend(quote_spanned!(span=> let #known = if true { (#(#unknown,)*) } else { return __csp::any(); #types };));
            // If a type differs, rustc stops before it looks at the borrows.
            Some(quote_spanned!(span=> if false {
                __csp::keeps_types((#known, #types));
                #(#guard.check(&#names);)*
                return __csp::any();
            }))
        };
        let given_to = |call: &Group| {
            let words = Usage::of(&call.stream()).words;
            Vec::from_iter(own.iter().copied().filter(|it| words.contains(it.bare())))
        };
        let (tokens, mut code, mut last) = (Vec::from_iter(statements), TokenStream::new(), model);
        let is = |sign: char, token: &TokenTree| matches!(token, TokenTree::Punct(it) if it.as_char() == sign);
        for end in 1..=tokens.len() {
            code.extend([tokens[end - 1].clone()]);
            match &tokens[..end] {
                [.., bang, TokenTree::Group(call), next] if is('!', bang) && is(';', next) => {
                    let (assigned, kept): (Vec<_>, _) = (given_to(call).into_iter())
                        .partition(|name| assigns(&tokens[end..], name));
                    last.extend(assigned);
                    code.extend(check(kept, end));
                }
                // Tokens do not show whether a statement ends here.
                [.., bang, TokenTree::Group(call)]
                    if is('!', bang) && call.delimiter() == Delimiter::Brace =>
                {
                    last.extend(given_to(call));
                }
                [.., TokenTree::Group(fragment)] if fragment.delimiter() == Delimiter::None => {
                    last.extend(given_to(fragment));
                }
                _ => {}
            }
        }
        let after = check(last, 0);
        quote!(#before #code #after)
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
