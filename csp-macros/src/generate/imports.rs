//! The `use`s of a `do` block, for steps that are written outside its braces. No word of theirs
//! shows that they need a trait, or a name from a glob.

use csp_language::block::tree::Statements;
use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::{Item, Stmt, UseTree, parse_quote};

use super::Coder;

impl Coder<'_> {
    /// They take no names, since a block stays in scope if one of its names is used later.
    pub(super) fn imports(&self, block: &Statements) -> TokenStream {
        if !self.uses.of(block.rust).words.contains("use") {
            return TokenStream::new();
        }
        let statements = syn::Block::parse_within.parse2(self.tokens.rust(block.rust).clone());
        let is_own = |word: &syn::Ident| block.items.iter().any(|it| word.unraw() == it.bare());
        let imports = statements.into_iter().flatten().filter_map(|it| match it {
            Stmt::Item(Item::Use(import)) => Some(import),
            _ => None,
        });
        let repeated = imports.filter_map(|mut import| {
            import.tree = unnamed(import.tree, &is_own)?;
            Some(
                quote!(#[allow(unused_imports, deprecated, clippy::all, clippy::pedantic)] #import),
            )
        });
        repeated.collect()
    }
}

/// Each name `as _`, without the paths that begin at an item which is out of reach.
fn unnamed(tree: UseTree, is_out_of_reach: &dyn Fn(&syn::Ident) -> bool) -> Option<UseTree> {
    match tree {
        UseTree::Path(syn::UsePath { ident, .. })
        | UseTree::Name(syn::UseName { ident })
        | UseTree::Rename(syn::UseRename { ident, .. })
            if is_out_of_reach(&ident) =>
        {
            None
        }
        UseTree::Path(mut path) => {
            *path.tree = unnamed(*path.tree, &|_| false)?;
            Some(UseTree::Path(path))
        }
        UseTree::Name(syn::UseName { ident }) | UseTree::Rename(syn::UseRename { ident, .. }) => {
            Some(parse_quote!(#ident as _))
        }
        UseTree::Glob(_) => Some(tree),
        UseTree::Group(mut group) => {
            let members = group.items.into_iter();
            group.items = (members.filter_map(|it| unnamed(it, is_out_of_reach))).collect();
            Some(UseTree::Group(group))
        }
    }
}
