//! Networks that a sequential process starts: the `N` of `a -> N`, `N ; P` or `N interrupt P`.
//!
//! To read a large one off the semantics would be slow, so it becomes a stage. Its components lie
//! dormant until the one that starts it wakes them, and that one holds a stand-in meanwhile.

use crate::graph::Sccs;
use crate::search::machine::{Edge, Graph};
use crate::semantics::{Semantics, State, StateId};
use crate::{Budget, Exhausted, Extension, Model, Term, TermId};

/// A network, and how many levels of first operands down in its component it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stage {
    pub term: TermId,
    pub depth: usize,
}

/// What a move of a component means for the stage with this number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Control {
    Wake(usize),
    /// The move needs the stage to end.
    End(usize),
    /// The move interrupts it.
    Abort(usize),
}

impl Stage {
    /// Where it runs in its component.
    pub fn place(self) -> Vec<u32> {
        vec![0; self.depth]
    }

    /// What its component holds while it runs: a part that can only end.
    pub fn stand_in(self, semantics: &mut Semantics, state: StateId) -> StateId {
        let mut above = Vec::new();
        let mut at = state;
        while above.len() < self.depth
            && let State::Running(term, operands) = semantics.state(at)
            && let Some(&first) = operands.first()
        {
            above.push((*term, operands.to_vec()));
            at = first;
        }
        let mut state = semantics.intern(State::Ending(self.term));
        for (term, mut operands) in above.into_iter().rev() {
            operands[0] = state;
            state = semantics.intern(State::Running(term, operands.into()));
        }
        state
    }
}

/// What a component's state has to do with stages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Alone,
    Starting(Stage),
    Holding(Stage),
}

/// Which terms are worth a stage.
#[derive(Debug, Default)]
pub struct Stages {
    worthy: Vec<bool>,
}

impl Stages {
    /// Picks the networks that may have `states` states or more.
    pub fn new(model: &Model, recursion: &Sccs, states: u64) -> Self {
        let mut terms: Vec<TermId> = model.terms().collect();
        let scc = |term: TermId| recursion.of(term.index());
        terms.sort_by_cached_key(|&term| scc(term));
        // For each SCC, a guess at its states, and the same for the largest network in it.
        let (mut sizes, mut networks) = (vec![0u64; recursion.count()], vec![0; recursion.count()]);
        for members in terms.chunk_by(|&a, &b| scc(a) == scc(b)) {
            let (own, mut prefixes, mut size) = (scc(members[0]), 0, 1);
            for &term in members {
                let mut product = 1u64;
                for next in model.successors(term).map(scc).filter(|&next| next != own) {
                    product = product.saturating_mul(sizes[next]);
                    size = size.max(sizes[next]);
                    networks[own] = networks[own].max(networks[next]);
                }
                match model.term(term) {
                    Term::Prefix(..) => prefixes += 1,
                    Term::Parallel(..) => (size, networks[own]) = (size.max(product), product),
                    _ => {}
                }
            }
            sizes[own] = size.saturating_add(prefixes);
        }
        let is_worthy = |term: TermId| {
            is_static(model.term(term))
                && !recursion.on_cycle(term.index())
                && networks[scc(term)] >= states
        };
        let worthy = model.terms().map(is_worthy).collect();
        Self { worthy }
    }

    pub fn phase(
        &self,
        semantics: &mut Semantics,
        mut state: StateId,
        budget: &mut Budget,
    ) -> Result<Phase, Exhausted> {
        let is_worthy = |term: TermId| self.worthy.get(term.index()) == Some(&true);
        let mut depth = 0;
        loop {
            budget.spend(2)?;
            match *semantics.state(state) {
                State::Ending(term) if is_worthy(term) => {
                    return Ok(Phase::Holding(Stage { term, depth }));
                }
                State::Running(term, _) if is_worthy(term) => {
                    return Ok(match semantics.start(term, budget)? == state {
                        true => Phase::Starting(Stage { term, depth }),
                        false => Phase::Alone,
                    });
                }
                // These let every event of their first operand by, and stay as they are.
                State::Running(term, ref operands)
                    if !operands.is_empty()
                        && matches!(
                            semantics.model().term(term),
                            Term::Sequence(..) | Term::Repeat(_) | Term::Interrupt(..)
                        ) =>
                {
                    (state, depth) = (operands[0], depth + 1);
                }
                _ => return Ok(Phase::Alone),
            }
        }
    }
}

/// Whether `term` stays in place until it ends.
pub fn is_static(term: &Term) -> bool {
    matches!(
        term,
        Term::Parallel(..)
            | Term::Hide(..)
            | Term::Rename(..)
            | Term::Extended(Extension::Priority { .. } | Extension::Chase, _)
    )
}

/// The state in which a component of a stage waits. Its own states come after.
pub const DORMANT: u32 = 0;

/// The ports that wake and abort a component of a stage, which has `own` ports of its own.
pub fn control_ports(own: usize) -> [u32; 2] {
    [own as u32, own as u32 + 1]
}

/// `graph` as a component of a stage. It falls dormant again on the ports that `ends` marks.
pub fn dormant(graph: &Graph, ends: &[bool]) -> Graph {
    let [wake, abort] = control_ports(ends.len());
    let edge = |port, target| Edge { port, target };
    let mut staged = Graph::default();
    staged.push(vec![edge(wake, DORMANT + 1), edge(abort, DORMANT)]);
    for state in 0..graph.known() {
        let shift = |&Edge { port, target }| match ends[port as usize] {
            true => edge(port, DORMANT),
            false => edge(port, target + 1),
        };
        let own = graph.edges(state).iter().map(shift);
        staged.push(own.chain([edge(abort, DORMANT)]).collect());
    }
    (staged.states, staged.abort) = (graph.states + 1, Some(abort));
    staged
}
