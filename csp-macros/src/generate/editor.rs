//! What an editor is given beside the outline of a block: the items that Rust around it uses.

use csp_analysis::Site;
use csp_language::block::Interface;
use csp_language::block::tree::{Name, PartPort, Partner};
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::Coder;

/// Items whose functions have no bodies. Those call the code of the processes, which an editor lacks.
pub(super) fn signatures(items: TokenStream) -> TokenStream {
    let mut is_function = false;
    let emptied = |token| match token {
        TokenTree::Group(body) if body.delimiter() == Delimiter::Brace => {
            let inside = match std::mem::take(&mut is_function) {
                true => quote!(loop {}),
                false => signatures(body.stream()),
            };
            Group::new(Delimiter::Brace, inside).into()
        }
        token => {
            is_function |= matches!(&token, TokenTree::Ident(word) if word == "fn");
            token
        }
    };
    items.into_iter().map(emptied).collect()
}

impl Coder<'_> {
    /// The span of a name, for other code that rustc should report there. An editor would take that
    /// code for the name.
    pub(super) fn blamed(&self, name: Site) -> Span {
        match self.is_for_editor {
            true => Span::call_site(),
            false => self.tokens.spans(name).0,
        }
    }

    /// What keeps an editor from offering an item.
    pub(super) fn unlisted(&self) -> Option<TokenStream> {
        self.is_for_editor.then(|| quote!(#[unstable]))
    }

    /// A name where it is declared, and each use of it.
    fn occurrences(&self, name: &Name, uses: &[Ident]) -> Vec<Ident> {
        let declared = self.tokens.ident(name);
        let uses = uses.iter().filter(|&used| *used == declared).cloned();
        uses.chain([declared.clone()]).collect()
    }

    /// Has each use of the entry's name stand for its types too, and each of a channel for its port.
    pub(super) fn ties(&self, interface: &Interface, uses: &[Ident]) -> TokenStream {
        let entry = self.entry(interface);
        let named = |name| self.occurrences(name, uses);
        let ports = self.ports(interface).into_iter();
        let fields = ports.flat_map(|(_, channel)| named(&channel.name));
        let calls = named(&entry.definition.name).into_iter().map(|name| {
            let [ports, event] =
                ["Ports", "Event"].map(|end| format_ident!("{name}{end}", span = name.span()));
            quote!(let (#name { .. }, #ports { .. }, _): (_, _, #event);)
        });
        let ports = Ident::new(&entry.ports.to_string(), Span::call_site());
        quote!(const _: () = { #(#calls)* #(let #ports { #fields: _, .. };)* };)
    }

    /// Has a channel stand for each port of a part that joins it by its name, too.
    pub(super) fn ties_to_parts(&self, uses: &[Ident]) -> TokenStream {
        let mut ties = TokenStream::new();
        for part in &self.tree.parts {
            // Without its type arguments, and without the places that would make it a use of the part.
            let path = self.tokens.rust(part.path).clone().into_iter();
            let path =
                path.take_while(|it| !matches!(it, TokenTree::Punct(it) if it.as_char() == '<'));
            let mut path = Vec::from_iter(path);
            while path
                .pop_if(|last| matches!(last, TokenTree::Punct(_)))
                .is_some()
            {}
            // A runtime that is given by its path counts as the user's own, for a rename to change.
            if path.iter().any(|word| word.to_string() == "csp_runtime") {
                continue;
            }
            for token in &mut path {
                token.set_span(token.span().located_at(Span::call_site()));
            }
            for &(inner, own) in &part.joins {
                let channel = &self.tree.channels[own.index()];
                let is_namesake =
                    |it: &PartPort| it.channel == inner && it.name == channel.name.bare();
                if channel.partner == Partner::Process && part.ports.iter().any(is_namesake) {
                    let names = self.occurrences(&channel.name, uses).into_iter();
                    ties.extend(names.map(|name| quote!(#(#path)*::spawn(loop {}).0.#name;)));
                }
            }
        }
        quote!(#[allow(unused)] const _: () = { #ties };)
    }
}
