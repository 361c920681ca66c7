//! The traces, failures and divergences of a finite process, by their definitions.
//!
//! Every refusal is listed, and nothing is minimised or left for later.

use std::collections::{BTreeSet, HashSet, VecDeque};

use csp_analysis::semantics::{Action, Semantics, Silent, Step};
use csp_analysis::{Budget, Event, Model, SemanticModel, TermId};

use crate::states::all_states;

/// A set of letters. An event is the bit of its index, and the end the bit after the last event.
type Letters = u32;

/// All the states that one trace leads to.
type After = BTreeSet<usize>;

/// A process over a few events, with all its states listed.
#[derive(Debug)]
pub struct Denotation {
    /// For each state, the letter and the target of each move. A silent one has no letter.
    moves: Vec<Vec<(Letters, usize)>>,
    diverges: Vec<bool>,
    end: Letters,
}

impl Denotation {
    /// Nothing if `process` costs more than `work`, or has a pool or a `for` loop.
    pub fn of(model: &Model, process: TermId, work: u64) -> Option<Self> {
        let (semantics, budget) = (&mut Semantics::new(model), &mut Budget::new(work));
        let is_plain = |action| !matches!(action, Action::Silent(Silent::Enter | Silent::Spawn(_)));
        let end = 1 << model.events().len();
        let lettered = |(step, to): (Step, usize)| match step.action {
            Action::Event(event) => (1 << event.index(), to),
            Action::End => (end, to),
            Action::Silent(_) => (0, to),
        };
        let states = all_states(semantics, process, is_plain, budget)?.into_iter();
        let moves =
            Vec::from_iter(states.map(|(_, row)| Vec::from_iter(row.into_iter().map(lettered))));
        // The greatest set in which each state has a silent move to another.
        let mut diverges = vec![true; moves.len()];
        let stops = |diverges: &[bool], state: usize| {
            diverges[state] && !moves[state].iter().any(|&(it, to)| it == 0 && diverges[to])
        };
        while let Some(state) = (0..moves.len()).rfind(|&state| stops(&diverges, state)) {
            diverges[state] = false;
        }
        Some(Self {
            moves,
            diverges,
            end,
        })
    }

    /// Whether it has any divergence.
    pub fn can_diverge(&self) -> bool {
        self.diverges.contains(&true)
    }

    /// The length of a shortest trace after which it does what `specification` cannot. A trace that
    /// is itself too much counts without its last letter.
    pub fn exceeds(&self, specification: &Self, model: SemanticModel) -> Option<usize> {
        let start = (self.start(), specification.start());
        let (mut seen, mut queue) = (HashSet::new(), VecDeque::from([(start, 0)]));
        while let Some(((own, other), length)) = queue.pop_front() {
            if model == SemanticModel::FailuresDivergences {
                if specification.is_divergence(&other) {
                    continue;
                } else if self.is_divergence(&own) {
                    return Some(length);
                }
            }
            if self.initials(&own) & !specification.initials(&other) != 0
                || model != SemanticModel::Traces
                    && !self
                        .refusals(&own)
                        .is_subset(&specification.refusals(&other))
            {
                return Some(length);
            }
            for event in self.events(&own) {
                let next = (self.after(&own, event), specification.after(&other, event));
                if seen.insert(next.clone()) {
                    queue.push_back((next, length + 1));
                }
            }
        }
        None
    }

    /// Whether no trace can be both extended by a letter, and followed by its refusal.
    pub fn is_deterministic(&self, model: SemanticModel) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), vec![self.start()]);
        while let Some(states) = pending.pop() {
            let initials = self.initials(&states);
            if self.refusals(&states).iter().any(|it| it & initials != 0) {
                return false;
            }
            let next = self.events(&states).map(|it| self.after(&states, it));
            pending.extend(next.filter(|next| seen.insert(next.clone())));
        }
        model != SemanticModel::FailuresDivergences || !self.can_diverge()
    }

    /// Whether it can perform `trace` and, as far as `model` sees, cannot fail to.
    pub fn has_trace(&self, trace: &[Event], model: SemanticModel) -> bool {
        let mut states = self.start();
        trace.iter().map(|it| 1 << it.index()).all(|letter| {
            let refuses =
                model != SemanticModel::Traces && self.refusals(&states).contains(&letter);
            let diverges =
                model == SemanticModel::FailuresDivergences && self.is_divergence(&states);
            states = self.after(&states, letter);
            !refuses && !diverges && !states.is_empty()
        })
    }

    fn start(&self) -> After {
        self.close(vec![0])
    }

    fn after(&self, states: &After, letter: Letters) -> After {
        let targets = states.iter().flat_map(|&state| self.targets(state, letter));
        self.close(targets.collect())
    }

    fn targets(&self, state: usize, letter: Letters) -> impl Iterator<Item = usize> {
        let moves = self.moves[state].iter();
        moves.filter(move |it| it.0 == letter).map(|it| it.1)
    }

    fn close(&self, mut pending: Vec<usize>) -> After {
        let mut states = After::new();
        while let Some(state) = pending.pop() {
            if states.insert(state) {
                pending.extend(self.targets(state, 0));
            }
        }
        states
    }

    fn offer(&self, state: usize) -> Letters {
        self.moves[state].iter().fold(0, |all, it| all | it.0)
    }

    fn initials(&self, states: &After) -> Letters {
        states.iter().fold(0, |all, &state| all | self.offer(state))
    }

    fn events(&self, states: &After) -> impl Iterator<Item = Letters> {
        let initials = self.initials(states);
        (0..self.end.ilog2())
            .map(|bit| 1 << bit)
            .filter(move |event| initials & event != 0)
    }

    fn is_divergence(&self, states: &After) -> bool {
        states.iter().any(|&state| self.diverges[state])
    }

    /// A stable state refuses whatever it does not offer, and one that can end refuses every event.
    fn refusals(&self, states: &After) -> BTreeSet<Letters> {
        let refuses = |state: usize, set: Letters| {
            let (offer, is_stable) = (self.offer(state), self.targets(state, 0).count() == 0);
            is_stable && set & offer == 0 || offer & self.end != 0 && set & self.end == 0
        };
        (0..2 * self.end)
            .filter(|&set| states.iter().any(|&state| refuses(state, set)))
            .collect()
    }
}
