//! The inside of a `do` block, and the names that it leaves in scope.

use proc_macro2::Ident;

use super::Parser;
use super::scope::Local;
use super::token::{self, Token};
use super::usage::{is_standard, loose_words};
use crate::block::tree::{Name, Statements};

/// The names that items declare, and whether there may be others.
#[derive(Default)]
struct Declared<'s> {
    names: Vec<&'s Ident>,
    is_opaque: bool,
}

impl<'s> Declared<'s> {
    fn item(&mut self, item: &'s syn::Item) {
        match item {
            syn::Item::Const(syn::ItemConst { ident, .. })
            | syn::Item::Enum(syn::ItemEnum { ident, .. })
            | syn::Item::Fn(syn::ItemFn {
                sig: syn::Signature { ident, .. },
                ..
            })
            | syn::Item::Macro(syn::ItemMacro {
                ident: Some(ident), ..
            })
            | syn::Item::Mod(syn::ItemMod { ident, .. })
            | syn::Item::Static(syn::ItemStatic { ident, .. })
            | syn::Item::Struct(syn::ItemStruct { ident, .. })
            | syn::Item::Trait(syn::ItemTrait { ident, .. })
            | syn::Item::Type(syn::ItemType { ident, .. })
            | syn::Item::Union(syn::ItemUnion { ident, .. }) => self.names.push(ident),
            syn::Item::Use(import) => self.import(&import.tree, None),
            syn::Item::Impl(_) => {}
            _ => self.is_opaque = true,
        }
    }

    fn import(&mut self, tree: &'s syn::UseTree, parent: Option<&'s Ident>) {
        match tree {
            syn::UseTree::Path(path) => self.import(&path.tree, Some(&path.ident)),
            syn::UseTree::Name(name) if name.ident == "self" => self.names.extend(parent),
            syn::UseTree::Name(name) => self.names.push(&name.ident),
            syn::UseTree::Rename(renamed) => self.names.push(&renamed.rename),
            syn::UseTree::Glob(_) => self.is_opaque = true,
            syn::UseTree::Group(all) => all.items.iter().for_each(|it| self.import(it, parent)),
        }
    }
}

impl Parser<'_> {
    /// What the block binds stays in scope.
    pub(super) fn statements(&mut self, tokens: &[Token]) -> Statements {
        let parsed = token::rust(tokens, syn::Block::parse_within);
        let (mut declared, mut given) = (Declared::default(), Vec::new());
        declared.is_opaque = parsed.is_none();
        for statement in parsed.iter().flatten() {
            match statement {
                syn::Stmt::Item(_)
                | syn::Stmt::Macro(_)
                | syn::Stmt::Expr(syn::Expr::Macro(_), _)
                    if self.is_configured_out(statement) => {}
                syn::Stmt::Item(item) => declared.item(item),
                syn::Stmt::Macro(syn::StmtMacro { mac, .. })
                | syn::Stmt::Expr(syn::Expr::Macro(syn::ExprMacro { mac, .. }), _) => {
                    declared.is_opaque = true;
                    if !is_standard(mac) {
                        given.extend(loose_words(mac));
                    }
                }
                _ => {}
            }
        }
        let items: Vec<_> = declared
            .names
            .iter()
            .map(|it| self.ident_name(it))
            .collect();
        let is_statement =
            |before: &Token| !(before.is("if") || before.is("while") || before.is_punct('&'));
        let binds = self.let_bindings(tokens, is_statement);
        let mut may_bind = Vec::new();
        for word in &given {
            let name = self.ident_name(word);
            let is_same = |other: &Name| self.tokens.is_same(other, &name);
            let spelled = self.locals.spelled(&name.text);
            let meant = spelled.iter().rfind(|(other, _)| is_same(other));
            match meant.or(spelled.last()) {
                _ if binds.iter().chain(&items).any(is_same) => {}
                // A block with `let`s of its own would have to keep them too.
                Some((_, Local::Model(_))) if binds.is_empty() => {
                    self.gives_model_variable_to_macro = true;
                    self.tokens.doubt_binding(&name);
                    may_bind.extend(self.context.macros_rebind.then_some(name));
                }
                None if self.is_variable_name(word) => may_bind.push(name),
                // It is taken to stay as it is, which rustc confirms.
                _ => {}
            }
        }
        let model_variables = match declared.is_opaque {
            true => self.locals.model_variables(&self.tokens),
            false => Vec::new(),
        };
        for names in [&items, &binds, &may_bind] {
            self.bind_rust(names);
        }
        Statements {
            rust: self.rust(tokens),
            binds,
            items,
            may_bind,
            model_variables,
            is_opaque: declared.is_opaque,
            is_blocking: false,
            constant_reads: 0..0,
        }
    }
}
