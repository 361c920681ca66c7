//! `decreases`, for livelock: endlessly many marked calls of a name need endlessly many plain ones.
//!
//! Both kinds of call are auxiliary events. Each operand of a parallel, and each root, shares them
//! with a monitor that puts the marked calls in a `for` loop. Other components use the monitor around
//! them, and begin with a plain call of each name, since they have no last measure.

use std::collections::BTreeMap;

use csp_analysis::{Event, EventSet, Site, Synchronisation, Term, TermId};
use rustc_hash::FxHashMap;

use super::alphabet::Auxiliary;
use super::components::operands;
use super::{Machine, View};
use crate::Diagnostic;
use crate::block::tree::{Process, ProcessId, ProcessKind, Tree};
use crate::explain::Decision;

/// The measured definitions that a process calls outside its parallels, and whether with a measure.
type Calls = BTreeMap<ProcessId, bool>;

#[derive(Default)]
pub(super) struct Measures {
    measured: Vec<ProcessId>,
    /// By the site of a component.
    calls: FxHashMap<Site, Calls>,
    monitors: FxHashMap<ProcessId, TermId>,
}

impl Measures {
    pub fn new(tree: &Tree) -> Self {
        Self {
            measured: tree.measured(),
            ..Self::default()
        }
    }

    fn calls(&mut self, tree: &Tree, component: &Process) -> Calls {
        let find = || {
            let mut calls = Calls::new();
            for process in tree.reachable(component, |it| operands(it).is_none()) {
                if let Some((callee, _)) = process.call()
                    && self.measured.contains(&callee)
                {
                    *calls.entry(callee).or_default() |=
                        matches!(process.kind, ProcessKind::Decreases(..));
                }
            }
            calls
        };
        self.calls
            .entry(component.site)
            .or_insert_with(find)
            .clone()
    }
}

impl Machine<'_> {
    fn counts_calls(&self) -> bool {
        self.mode.view == View::Livelock && !self.measures.measured.is_empty()
    }

    pub(super) fn plain_call(
        &mut self,
        callee: ProcessId,
        call: TermId,
        site: Site,
    ) -> Result<TermId, Diagnostic> {
        if !self.counts_calls() || !self.measures.measured.contains(&callee) {
            return Ok(call);
        }
        let decision = Decision::PlainCall(self.tree.processes[callee.index()].name.text.clone());
        self.auxiliary_prefix(Auxiliary::PlainCall(callee), decision, call, site)
    }

    pub(super) fn marked_call(
        &mut self,
        callee: ProcessId,
        call: TermId,
        site: Site,
    ) -> Result<TermId, Diagnostic> {
        if !self.counts_calls() {
            return Ok(call);
        }
        let decision = Decision::MarkedCall(self.tree.processes[callee.index()].name.text.clone());
        self.auxiliary_prefix(Auxiliary::MarkedCall(callee), decision, call, site)
    }

    /// `term` is a component that shares the monitors around it.
    pub(super) fn without_last_measures(
        &mut self,
        component: &Process,
        mut term: TermId,
    ) -> Result<TermId, Diagnostic> {
        if !self.counts_calls() {
            return Ok(term);
        }
        for (callee, is_marked) in self.measures.calls(self.tree, component) {
            if is_marked {
                let decision =
                    Decision::NewComponent(self.tree.processes[callee.index()].name.text.clone());
                term = self.auxiliary_prefix(
                    Auxiliary::PlainCall(callee),
                    decision,
                    term,
                    component.site,
                )?;
            }
        }
        Ok(term)
    }

    /// `term` is a component with monitors of its own.
    pub(super) fn monitored(
        &mut self,
        component: &Process,
        mut term: TermId,
    ) -> Result<TermId, Diagnostic> {
        if !self.counts_calls() {
            return Ok(term);
        }
        let site = component.site;
        for (callee, is_marked) in self.measures.calls(self.tree, component) {
            let marked =
                self.alphabet
                    .auxiliary(Auxiliary::MarkedCall(callee), &mut self.terms, site)?;
            let plain =
                self.alphabet
                    .auxiliary(Auxiliary::PlainCall(callee), &mut self.terms, site)?;
            let both = self
                .terms
                .model
                .add_set(EventSet::from_iter([marked, plain]));
            if is_marked {
                let monitor = self.monitor(callee, [marked, plain])?;
                term = self.bookkeeping(
                    Term::Parallel(Synchronisation::On(both), [term, monitor].into()),
                    site,
                )?;
            }
            term = self.bookkeeping(Term::Hide(term, both), site)?;
        }
        Ok(term)
    }

    /// `M = for .. { marked -> SKIP } ; (plain -> M [] SKIP)`
    fn monitor(
        &mut self,
        callee: ProcessId,
        [marked, plain]: [Event; 2],
    ) -> Result<TermId, Diagnostic> {
        if let Some(&known) = self.measures.monitors.get(&callee) {
            return Ok(known);
        }
        let name = &self.tree.processes[callee.index()].name;
        let definition = self
            .terms
            .model
            .declare(format!("the measure of {}", name.text));
        let outer = self.terms.owner.replace(definition);
        let mut add = |term| self.bookkeeping(term, name.site);
        let (call, end) = (add(Term::Call(definition))?, add(Term::Skip)?);
        let round = add(Term::Prefix(marked, end))?;
        let rounds = add(Term::Repeat(round))?;
        let again = add(Term::Prefix(plain, call))?;
        let then = add(Term::External([again, end].into()))?;
        let body = add(Term::Sequence(rounds, then))?;
        self.terms.model.define(definition, body);
        self.terms.owner = outer;
        self.measures.monitors.insert(callee, call);
        Ok(call)
    }
}
