//! The general framework: livelock freedom of any process, however it recurses.
//!
//! The paper computes, for each term, every set `V` for which it is fair. Here one `V` is asked
//! about at a time, from the top down and on the equations as they stand. `docs/recursion.md` has
//! the rules and the argument for them.

mod context;
#[cfg(feature = "certificate")]
mod derivation;
#[cfg(feature = "certificate")]
mod export;
mod game;
mod guard;
mod rules;
mod solve;
mod suspect;
#[cfg(feature = "certificate")]
mod verify;

use rustc_hash::FxHashMap;

pub(crate) use self::context::{Context, Contexts, Precision};
#[cfg(feature = "certificate")]
pub use self::derivation::{Claim, Derivation, GuardClaim, Link, Reason};
use self::guard::Guards;
use self::rules::{Attempt, Goal, Plan, Premise};
#[cfg(feature = "certificate")]
pub use self::verify::Gap;
use crate::{Budget, EventSet, Exhausted, Model, Suspect, TermId, index_type};

/// What it costs to follow one context along one edge, and to keep the result.
const STEP_COST: usize = 16;

/// The levels of [`MAX_DEPTH`](crate::MAX_DEPTH) that one nested proof takes.
const NESTING_COST: usize = 2;

index_type! {
    /// A proof that [`NetworkProver`] found, and keeps.
    #[cfg_attr(feature = "certificate", derive(serde::Serialize, serde::Deserialize))]
    pub struct NetworkProof;
}

/// A goal that a [`General`] has proved.
#[derive(Clone, Debug)]
pub struct Theorem(#[cfg_attr(not(feature = "certificate"), expect(dead_code))] Goal);

/// Why a term was not proved.
#[derive(Clone, Debug, Default)]
pub struct Doubt {
    /// The loop, and the hidings inside the term that conceal it.
    pub suspect: Suspect,
    /// The events of the loop that the term lets out, for the caller to blame its own hidings.
    pub events: EventSet,
}

/// The other framework, which knows more about networks.
pub trait NetworkProver<'m> {
    /// Whether `network` is livelock-free with `silent` hidden. An answer is final. `None` leaves
    /// it to the general rules, and is the only reply for a term that it would ask them about.
    fn prove(
        &mut self,
        general: &mut General<'m>,
        network: TermId,
        silent: &EventSet,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Option<Result<NetworkProof, Doubt>>, Exhausted>;
}

/// No other framework.
#[derive(Clone, Copy, Debug)]
pub struct Alone;

impl<'m> NetworkProver<'m> for Alone {
    fn prove(
        &mut self,
        _: &mut General<'m>,
        _: TermId,
        _: &EventSet,
        _: usize,
        _: &mut Budget,
    ) -> Result<Option<Result<NetworkProof, Doubt>>, Exhausted> {
        Ok(None)
    }
}

#[derive(Debug)]
#[cfg_attr(not(feature = "certificate"), expect(dead_code))]
enum Outcome {
    Proved(Plan),
    Network(NetworkProof),
    /// Its first plan fails at this premise.
    Fails(Premise),
    Doubted(Doubt),
    Diverges,
}

impl Outcome {
    fn is_proof(&self) -> bool {
        matches!(self, Self::Proved(_) | Self::Network(_))
    }
}

/// The prover. It remembers every answer.
#[derive(Debug)]
pub struct General<'m> {
    model: &'m Model,
    contexts: Contexts<'m>,
    guards: Guards,
    outcomes: FxHashMap<Goal, Outcome>,
    /// For each question, the goal whose outcome answers it.
    settled: FxHashMap<(TermId, Context), Goal>,
    /// Whether some doubt stands only because its exact pass ran out of work.
    pub(crate) cut_short: bool,
}

impl<'m> General<'m> {
    /// Its first question takes time linear in the model, so keep one for many.
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            contexts: Contexts::new(model),
            guards: Guards::default(),
            outcomes: FxHashMap::default(),
            settled: FxHashMap::default(),
            cut_short: false,
        }
    }

    /// Tries to prove `term` livelock-free with `silent` hidden: in the paper's words, fair in
    /// all other events. The caller is `depth` levels down.
    pub fn prove(
        &mut self,
        term: TermId,
        silent: &EventSet,
        networks: &mut dyn NetworkProver<'m>,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Result<Theorem, Doubt>, Exhausted> {
        let context = self.contexts.intern(silent.clone(), budget)?;
        let goal = self.settle(term, context, networks, depth, budget)?;
        Ok(if self.outcomes[&goal].is_proof() {
            Ok(Theorem(goal))
        } else {
            Err(self.doubt(&goal, budget)?)
        })
    }

    /// Tries widened contexts, which are cheap, and then exact ones.
    fn settle(
        &mut self,
        term: TermId,
        context: Context,
        networks: &mut dyn NetworkProver<'m>,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Goal, Exhausted> {
        if let Some(goal) = self.settled.get(&(term, context)) {
            return Ok(goal.clone());
        }
        budget.descend(depth)?;
        let mut play = |general: &mut Self, goal: &Goal, precision, budget: &mut Budget| {
            let mut attempt = Attempt {
                general,
                networks: &mut *networks,
                precision,
                depth: depth + NESTING_COST,
                budget,
            };
            attempt.play(goal)
        };
        let widened = self
            .contexts
            .enter(term, context, Precision::Widened, budget)?;
        let mut goal = Goal::new(term, widened);
        let outcomes = play(self, &goal, Precision::Widened, budget)?;
        let (proofs, failures): (Vec<_>, Vec<_>) = outcomes
            .into_iter()
            .partition(|(_, outcome)| outcome.is_proof());
        self.record(proofs);
        if !self.outcomes.get(&goal).is_some_and(Outcome::is_proof) {
            let exact = Goal::new(term, context);
            // Exact contexts can multiply without end in sight: leave work for a search.
            let half = budget.left() / 2;
            match budget.within(half, |budget| play(self, &exact, Precision::Exact, budget)) {
                Ok(outcomes) => {
                    self.record(outcomes);
                    goal = exact;
                }
                Err(Exhausted::Work) => {
                    self.cut_short = true;
                    self.record(failures);
                }
                Err(other) => return Err(other),
            }
        }
        self.settled.insert((term, context), goal.clone());
        Ok(goal)
    }

    /// Never replaces a proof, so that the proofs of two games cannot rest on each other.
    fn record(&mut self, outcomes: impl IntoIterator<Item = (Goal, Outcome)>) {
        for (goal, outcome) in outcomes {
            let known = self.outcomes.get(&goal);
            if known.is_none_or(|known| outcome.is_proof() && !known.is_proof()) {
                self.outcomes.insert(goal, outcome);
            }
        }
    }
}
