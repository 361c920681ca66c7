//! Long chains. rustc's time grows with the square of the places where one future waits, so the
//! rest of such a chain is a future inside the one before. That borrows, so all stays in scope.

use std::collections::HashSet;

use csp_analysis::Site;
use csp_language::block::tree::{Parameter, Process, Step, StepKind};
use proc_macro2::TokenStream;
use quote::quote;

use super::Coder;
use super::scope::{Local, Scope};
use super::uses::Sought;

/// The most steps of a chain that is left whole.
const LONG_CHAIN: usize = 100;

/// The fewest steps of a section.
const SECTION: usize = 24;

/// What is known of a chain that is to be cut.
pub(super) struct Cuts {
    /// Where its inputs and the parameters are bound. Those are `'static`, and borrow from nothing.
    owners: HashSet<Site>,
}

impl<'t> Coder<'t> {
    pub(super) fn cuts(&self, steps: &[Step]) -> Option<Cuts> {
        // An item reaches back to the start of its Rust block, which must not move.
        let has_items = |step: &Step| match &step.kind {
            StepKind::Do(block) => !(block.items.is_empty() && self.imports(block).is_empty()),
            _ => false,
        };
        if steps.len() <= LONG_CHAIN || steps.iter().skip(SECTION).any(has_items) {
            return None;
        }
        let events = steps
            .iter()
            .filter(|step| matches!(step.kind, StepKind::Event(..)));
        let parameters = self.tree.processes[self.current.index()].parameters.iter();
        let parameters = parameters.filter_map(|parameter| match parameter {
            Parameter::Rust(name, ..) => Some(name),
            _ => None,
        });
        let owners = events.flat_map(Step::bindings).chain(parameters);
        Some(Cuts {
            owners: owners.map(|name| name.site).collect(),
        })
    }

    /// Whether a section of `taken` steps can end here. A future borrows all that it uses at once,
    /// so it cannot use both a variable and another that borrows from it. One that it only
    /// looks at would have to be `Sync`.
    pub(super) fn may_cut(
        &self,
        cuts: &Cuts,
        taken: usize,
        (rest, then): (&[Step], &Process),
        scope: &Scope<'t>,
    ) -> bool {
        let is_used = |local: &Local<'_>| self.uses.chain(rest, then, Sought::Variable(local.name));
        let is_taken = |local: Local<'_>| self.uses.chain(rest, then, Sought::Taken(local.name));
        let mut borrowers = scope
            .locals()
            .filter(|it| !cuts.owners.contains(&it.name.site));
        taken >= SECTION
            && !rest.is_empty()
            && scope.locals().filter(is_used).all(is_taken)
            && (!borrowers.any(|it| is_used(&it))
                || scope.locals().filter(is_used).nth(1).is_none())
    }
}

/// Runs the code of a section, and returns what that returns.
pub(super) fn awaited(section: &TokenStream) -> TokenStream {
    quote! {
        let __exit = __csp::section(async {
            if false { return __csp::end(); }
            #section
            __csp::end()
        }).await;
        if let ::core::option::Option::Some(__exit) = __csp::unless_ended(__exit) {
            return __exit;
        }
    }
}
