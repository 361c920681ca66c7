//! The compiler's side of a block. Its tokens cannot leave the compiler's thread, so the tree
//! refers to them by index.

use csp_analysis::Site;
use proc_macro2::{Ident, Span, TokenStream};

use super::tree::{Channel, Name, Rust, Tree, Type};

/// A guess, from how rustc prints the two spans. Stable Rust has no way to ask.
pub(super) fn has_same_hygiene(one: Span, other: Span) -> bool {
    let context = |span| format!("{:?}", Span::call_site().resolved_at(span));
    context(one) == context(other)
}

/// The spans and embedded Rust of one block.
#[derive(Debug, Default)]
pub struct Tokens {
    /// The block's `const` and `enum` items, ready to emit. Model enums have their derives.
    pub items: Vec<TokenStream>,
    sites: Vec<(Span, Span)>,
    fragments: Vec<TokenStream>,
    doubtful_bindings: Vec<Site>,
}

impl Tokens {
    /// The first and last token of a site. Stable Rust cannot join them into one span.
    pub fn spans(&self, site: Site) -> (Span, Span) {
        self.sites[site.index()]
    }

    /// A piece of embedded Rust, exactly as it was written. It may not parse.
    pub fn rust(&self, rust: Rust) -> &TokenStream {
        &self.fragments[rust.index()]
    }

    /// A name, with the span and hygiene that it was written with.
    pub fn ident(&self, name: &Name) -> Ident {
        let span = self.spans(name.site).0;
        match name.text.strip_prefix("r#") {
            Some(raw) => Ident::new_raw(raw, span),
            None => Ident::new(&name.text, span),
        }
    }

    /// Whether two names are surely one variable's.
    pub fn is_same(&self, one: &Name, other: &Name) -> bool {
        let span = |name: &Name| self.spans(name.site).0;
        one.bare() == other.bare() && has_same_hygiene(span(one), span(other))
    }

    /// Whether this is a variable's name, given to a macro that is taken to bind it. From there on it
    /// may mean a new variable, or still the old one.
    pub fn may_be_older(&self, bound: &Name) -> bool {
        self.doubtful_bindings.contains(&bound.site)
    }

    /// A channel as it is declared, with its ranges worked out.
    pub fn signature(&self, tree: &Tree, channel: &Channel) -> String {
        let field = |&ty: &Type| match ty {
            Type::Model(domain) => tree.show_domain(domain),
            Type::Rust(ty) => {
                let spaced = self.rust(ty).to_string();
                let tight = [(" < ", "<"), (" >", ">"), (" :: ", "::"), (" , ", ", ")];
                tight
                    .iter()
                    .fold(spaced, |text, (from, to)| text.replace(from, to))
            }
            Type::Invalid => "_".to_owned(),
        };
        match &Vec::from_iter(channel.fields.iter().map(field))[..] {
            [] => channel.name.text.clone(),
            fields => format!("{}({})", channel.name.text, fields.join(", ")),
        }
    }

    pub(super) fn site_count(&self) -> usize {
        self.sites.len()
    }

    pub(super) fn all_rust(&self) -> impl Iterator<Item = &TokenStream> {
        self.fragments.iter()
    }

    pub(super) fn add_site(&mut self, first: Span, last: Span) -> Site {
        self.sites.push((first, last));
        Site::new(self.sites.len() - 1)
    }

    pub(super) fn doubt_binding(&mut self, bound: &Name) {
        self.doubtful_bindings.push(bound.site);
    }

    pub(super) fn add_rust(&mut self, tokens: TokenStream) -> Rust {
        self.fragments.push(tokens);
        Rust::new(self.fragments.len() - 1)
    }
}
