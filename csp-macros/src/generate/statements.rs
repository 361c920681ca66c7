//! `do` blocks.

use csp_language::block::Awaits;
use csp_language::block::tree::{Name, Process, Statements, Step};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use super::Coder;
use super::confirm::Around;
use super::scope::Scope;
use super::uses::Sought;

/// A `do` block in its chain.
#[derive(Clone, Copy)]
pub(super) struct Do<'t> {
    pub step: &'t Step,
    pub block: &'t Statements,
    pub rest: &'t [Step],
    pub then: &'t Process,
    /// Whether its branch has yet to win. What it binds then reaches the rest by name only.
    pub is_early: bool,
}

impl<'t> Coder<'t> {
    /// Whether the rest of the chain names an item of the block.
    pub(super) fn exports_items(&self, block: &Statements, rest: &[Step], then: &Process) -> bool {
        let is_named = |item: &Name| self.uses.chain(rest, then, Sought::Word(item.bare()));
        block.items.iter().any(is_named)
    }

    /// The variables that a block leaves in scope.
    pub(super) fn variables(&self, at: Do<'t>) -> Vec<&'t Name> {
        let guessed = at.block.may_bind.iter();
        let guessed = guessed.filter(|name| self.is_variable(name, at.rest, at.then));
        at.block.binds.iter().chain(guessed).collect()
    }

    /// A word that is given to a macro may be a keyword of its own, or a function. Generated code must
    /// not take those for variables.
    pub(super) fn is_variable(&self, word: &Name, rest: &[Step], then: &Process) -> bool {
        self.tokens.may_be_older(word) || self.uses.chain(rest, then, Sought::Sure(word))
    }

    fn is_used_after(&self, at: Do<'_>, name: &Name) -> bool {
        self.uses.chain(at.rest, at.then, Sought::Variable(name))
    }

    /// Whether what the block binds is dropped as it ends. A lock that only the block uses must
    /// not be held while the process waits.
    fn is_closed(&self, at: Do<'_>, bound: &[&Name]) -> bool {
        let block = at.block;
        !block.binds.is_empty()
            && !block.binds.iter().any(|name| name.bare().starts_with('_'))
            && !bound.iter().any(|name| self.is_used_after(at, name))
            && !self.exports_items(block, at.rest, at.then)
    }

    /// The variables that the rest of the chain would take for the older ones if a macro bound them.
    fn older_variables(
        &self,
        at: Do<'t>,
        scope: &Scope<'t>,
        bound: &[&Name],
        is_closed: bool,
    ) -> Vec<&'t Name> {
        if !at.block.is_opaque {
            return Vec::new();
        }
        let live = at.step.live.iter();
        let live = live.filter_map(|id| self.tree.variables[id.index()].name.as_ref());
        let mut all = Vec::from_iter(live);
        if is_closed || at.is_early {
            let own = || bound.iter().copied().chain(&at.block.items);
            let is_hidden = |name| own().any(|it| self.tokens.is_same(it, name));
            let in_scope = (scope.locals().map(|it| it.name)).chain(&at.block.model_variables);
            all.extend(in_scope.filter(|&it| !is_hidden(it) && self.is_used_after(at, it)));
        }
        all.sort_by_key(|name| name.site);
        all.dedup_by_key(|name| name.site);
        all
    }

    /// The statements of a block, and the variables that they leave in scope.
    pub(super) fn statements(
        &mut self,
        at: Do<'t>,
        scope: &Scope<'t>,
    ) -> (TokenStream, Vec<&'t Name>) {
        let (block, mut bound) = (at.block, self.variables(at));
        let is_closed = self.is_closed(at, &bound);
        let (rust, usage) = (self.tokens.rust(block.rust), self.uses.of(block.rust));
        let last = rust.clone().into_iter().last();
        let open =
            last.filter(|last| !matches!(last, TokenTree::Punct(end) if end.as_char() == ';'));
        let end = open.map(|last| quote_spanned!(Span::call_site().located_at(last.span())=> ;));
        let statements = (block.rust, quote!(#rust #end));
        let older = self.older_variables(at, scope, &bound, is_closed);
        let mut code = self.confirm_not_rebound(statements, &older);
        let reads = self.tree.constant_reads[block.constant_reads.clone()].iter();
        let may_declare =
            |name: &Name| usage.words.contains(name.bare()) || usage.words.contains("use");
        let reads = reads
            .filter(|read| (block.is_opaque || !block.items.is_empty()) && may_declare(&read.name));
        code.extend(self.confirm_constants(reads));
        if is_closed {
            let unused = self.confirm_unused(std::mem::take(&mut bound));
            let imports = self.imports(block);
            let lint = (!imports.is_empty()).then(|| quote!(#[allow(unused_imports)]));
            code = quote!(#lint { #code } #imports #unused);
        }
        if at.is_early {
            let Around { before, after } = self.confirm_no_await(&[block.rust]);
            code = quote!(#before #code #after);
        }
        let span = self.near_rust(block.rust);
        if block.is_blocking {
            let code = quote_spanned!(span=> __csp::Leave::Blocking.await; #code __csp::Leave::Worked.await;);
            return (code, bound);
        }
        if usage.awaits == Awaits::Yes {
            return (quote!(__csp::Leave::Await.await; #code), bound);
        }
        let number = self.works;
        self.works += 1;
        let code = quote_spanned!(span=> __csp::Leave::Work(__CspLayout::WORK + #number).await; #code __csp::Leave::Worked.await;);
        (code, bound)
    }
}
