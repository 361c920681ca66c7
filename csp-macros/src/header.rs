//! What the macro must ask rustc before it can read a block, and the answers so far.
//!
//! A macro cannot look at the configuration, or into another block. For each `cfg` option it expands
//! to two calls of itself, of which rustc keeps one. For the parts it expands to a chain of their
//! macros, each of which adds its model to the end, and the last of which calls this one again.

use csp_language::block::{Block, CfgOption, Context, Import, PartModel};
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

/// What comes around a block: `path::to::runtime ("unix" true) ("test" false) [1]; block b"model"`.
pub(crate) struct Header {
    pub runtime: TokenStream,
    /// Whether the macro runs in rust-analyzer, which reads code and never builds it.
    pub is_editor: bool,
    answers: Vec<(String, bool)>,
    models: Vec<PartModel>,
}

fn answer(tokens: TokenStream) -> Option<(String, bool)> {
    let mut tokens = tokens.into_iter();
    let text: syn::LitStr = syn::parse2(tokens.next()?.into()).ok()?;
    Some((text.value(), tokens.next()?.to_string() == "true"))
}

fn model(token: TokenTree) -> Option<PartModel> {
    let bytes: syn::LitByteStr = syn::parse2(token.into()).ok()?;
    Some(PartModel(bytes.value()))
}

impl Header {
    /// It, and the block.
    pub fn read(input: TokenStream) -> (Self, TokenStream) {
        let (mut runtime, mut answers, mut count) = (TokenStream::new(), Vec::new(), 0);
        let mut input = input.into_iter();
        for token in &mut input {
            match token {
                TokenTree::Punct(end) if end.as_char() == ';' => break,
                TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => {
                    count = group.stream().to_string().parse().unwrap_or(0);
                }
                TokenTree::Group(group) => answers.extend(answer(group.stream())),
                other => runtime.extend([other]),
            }
        }
        let mut block = Vec::from_iter(input);
        let models = block.split_off(block.len().saturating_sub(count));
        let program = std::env::current_exe().unwrap_or_default();
        let program = program.file_name().unwrap_or_default().to_string_lossy();
        let header = Self {
            runtime,
            is_editor: program.starts_with("rust-analyzer"),
            answers,
            models: models.into_iter().filter_map(model).collect(),
        };
        (header, block.into_iter().collect())
    }

    /// What is known.
    pub fn context(&self) -> Context {
        let set = self.answers.iter().filter(|(_, is_set)| *is_set);
        Context {
            set_options: set.map(|(text, _)| text.clone()).collect(),
            parts: self.models.iter().cloned().map(Some).collect(),
            ..Context::default()
        }
    }

    /// The calls that ask about an option of a block, parsed from `input`, that has no answer yet.
    pub fn ask_options(&self, block: &Block, input: &TokenStream) -> Option<TokenStream> {
        let is_open = |option: &&CfgOption| self.answers.iter().all(|(it, _)| *it != option.text);
        Some(self.ask_option(block.options.iter().find(is_open)?, input))
    }

    fn known(&self) -> TokenStream {
        let (runtime, answers) = (&self.runtime, self.answers.iter());
        let answers = answers.map(|(text, is_set)| quote!((#text #is_set)));
        quote!(#runtime #(#answers)*)
    }

    /// The models are left behind, since the answer may change which parts are used.
    fn ask_option(
        &self,
        CfgOption { text, tokens }: &CfgOption,
        input: &TokenStream,
    ) -> TokenStream {
        let (runtime, known) = (&self.runtime, self.known());
        let call = |is_set: bool, block: &TokenStream| quote!(#runtime::__private::expand! { #known (#text #is_set); #block });
        if !self.is_editor {
            let [set, unset] = [true, false].map(|is_set| call(is_set, input));
            return quote!(#[cfg(#tokens)] #set #[cfg(not(#tokens))] #unset);
        }
        // In a function, rust-analyzer heeds attributes on a macro's definition, but not on its call.
        let [set, unset] = [true, false].map(|is_set| {
            let call = call(is_set, &quote!($($block)*));
            quote!(
                #[unstable]
                macro_rules! csp_configured { ($($block:tt)*) => { #call }; }
            )
        });
        quote!(#[cfg(#tokens)] #set #[cfg(not(#tokens))] #unset csp_configured! { #input })
    }

    /// The call that asks for the models of its parts, unless they are known.
    pub fn ask_parts(&self, block: &Block, input: &TokenStream) -> Option<TokenStream> {
        let imports = block.imports.split_first();
        let (first @ Import { site, .. }, rest) = imports.filter(|_| self.models.is_empty())?;
        // An editor would take the name of a part for that of its macro too.
        let path = |import: &Import| {
            let mut path = Vec::from_iter(import.path.clone());
            if let (Some(name), true) = (path.last_mut(), self.is_editor) {
                name.set_span(Span::call_site());
            }
            TokenStream::from_iter(path)
        };
        let (path, paths) = (path(first), rest.iter().map(path));
        let (runtime, known) = (&self.runtime, self.known());
        let count = proc_macro2::Literal::usize_unsuffixed(block.imports.len());
        let call = quote!(#([#paths])* [#runtime::__private::expand] #known [#count]; #input);
        let span = Span::call_site().located_at(block.tokens.spans(*site).0);
        let call = Group::new(Delimiter::Brace, call);
        let mut calls = quote_spanned!(span=> #path! #call);
        if let Some([found, fallback]) = self.fallback_names(block) {
            let blanks = block.imports.iter().map(|_| quote!(b""));
            calls.extend(quote! {
                #[#found] use #runtime::__private::expand as #fallback;
                #fallback! { #known [#count]; #input #(#blanks)* }
            });
        }
        Some(calls)
    }

    /// A path that names no entry breaks the chain, and an editor would lose the block's items. So
    /// it gets a fallback, the block with blank models, behind an attribute that only the end of
    /// the chain defines. rust-analyzer passes over an unknown attribute once all else is expanded.
    fn fallback_names(&self, block: &Block) -> Option<[Ident; 2]> {
        let mut definitions = block.tree.processes.iter();
        let entry = definitions.find(|it| it.entry.is_some())?.name.bare();
        let names = || ["parts_of", "csp_without_parts"].map(|it| format_ident!("{it}_{entry}"));
        (self.is_editor && !block.imports.is_empty()).then(names)
    }

    /// What ends the chain. Any attribute that exists will do.
    pub fn cancel_fallback(&self, block: &Block) -> Option<TokenStream> {
        let [found, fallback] = self.fallback_names(block)?;
        Some(quote! {
            use ::core::prelude::v1::test as #found;
            #[unstable] macro_rules! #fallback { ($($block:tt)*) => {}; }
        })
    }
}
