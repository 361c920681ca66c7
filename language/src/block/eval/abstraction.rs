//! The abstraction of a process: the same, with the contracts of its parts in their places.
//!
//! A part was proved to refine its contract as a whole system. That carries over to a component
//! only as far as the operators around it can observe no more than the outside of a system can.

use csp_analysis::{Site, Term, TermId};
use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Auxiliary, Kind};
use super::closing::Obstacles;
use super::rewrite::{Copies, Rewrite, Rewritten, reaching};
use super::{Machine, Mode, View};
use crate::Diagnostic;
use crate::block::compute::Scope;
use crate::block::tree::{Partner, ProcessId};
use crate::explain::Decisions;
use crate::lower::{Evaluator, Terms};

/// The calls of parts that have contracts.
#[derive(Default)]
pub(super) struct StandIns {
    calls: Vec<(TermId, ProcessId, View)>,
    contracts: FxHashMap<(ProcessId, View), TermId>,
}

impl Machine<'_> {
    /// Under a `try` only the inside will do, since a contract does not say where a part can fail.
    pub(super) fn note_call(&mut self, callee: ProcessId, call: TermId) {
        let is_part = callee.index() >= self.tree.own.processes;
        if is_part && self.tree.processes[callee.index()].contract.is_some() && !self.mode.is_in_try
        {
            self.stand_ins.calls.push((call, callee, self.mode.view));
        }
    }

    /// Evaluates the contracts of the calls so far, and of any that those make.
    pub(super) fn define_contracts(&mut self) -> Result<(), Diagnostic> {
        let (tree, mut next) = (self.tree, 0);
        while let Some(&(_, part, view)) = self.stand_ins.calls.get(next) {
            next += 1;
            if let Some(contract) = &tree.processes[part.index()].contract
                && !self.stand_ins.contracts.contains_key(&(part, view))
            {
                self.mode = Mode {
                    view,
                    is_in_try: false,
                };
                let term = self.process(contract, &Scope::new())?;
                // Refinement lets a process that can end refuse all else, but in a parallel it
                // would go on offering it. With a `;` it can end by itself there too.
                let end = self.terms.add(Term::Skip, contract.site)?;
                let term = self.terms.add(Term::Sequence(term, end), contract.site)?;
                self.stand_ins.contracts.insert((part, view), term);
                self.define_instances()?;
            }
        }
        Ok(())
    }
}

pub(super) struct Abstractor<'m> {
    copies: Copies<'m, ()>,
    /// By term.
    changes: Vec<bool>,
}

impl<'m> Abstractor<'m> {
    /// Nothing if no call has a contract. The alphabet must be complete.
    pub fn new(
        stand_ins: &StandIns,
        (terms, decisions): (&'m mut Terms, &'m mut Decisions),
        alphabet: &Alphabet<'_>,
        site: Site,
    ) -> Result<Option<Self>, Diagnostic> {
        if stand_ins.calls.is_empty() {
            return Ok(None);
        }
        let obstacles = Obstacles::new(terms, alphabet, site)?;
        // Refinement does not compare the arms of sources, and only some of those are progress.
        let sources = alphabet.all(|_, kind| match *kind {
            Kind::Of(id) => alphabet.tree.channels[id.index()].partner == Partner::Future,
            Kind::Auxiliary(ref it) => matches!(it, Auxiliary::NothingNew(_)),
        });
        let has_source = reaching(
            &terms.model,
            |term| matches!(*terms.model.term(term), Term::Prefix(event, _) if sources.contains(event)),
        );
        let mut replaced = FxHashMap::default();
        for &(call, part, view) in &stand_ins.calls {
            let contract = stand_ins.contracts[&(part, view)];
            let is_sound = match view {
                View::Livelock => !has_source[contract.index()],
                View::Exact => !obstacles.as_ref().is_some_and(|it| it.may_linger(call)),
            };
            if is_sound
                && !obstacles
                    .as_ref()
                    .is_some_and(|it| it.asks_about_some_events(call))
            {
                replaced.insert(call, contract);
            }
        }
        let changes = reaching(&terms.model, |term| replaced.contains_key(&term));
        let mut copies = Copies::new(terms, decisions, site);
        for (call, contract) in replaced {
            copies.settle(call, (), contract);
        }
        Ok(Some(Self { copies, changes }))
    }
}

impl<'m> Rewrite<'m> for Abstractor<'m> {
    type Context = ();

    fn copies(&mut self) -> &mut Copies<'m, ()> {
        &mut self.copies
    }

    fn changes(&self, term: TermId, (): ()) -> bool {
        self.changes[term.index()]
    }

    fn rule(&mut self, term: TermId, (): ()) -> Rewritten {
        self.with_copied_operands(term, |_| ())
    }
}
