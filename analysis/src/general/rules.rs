//! The paper's `N`, `C` and `F`, read from the top down: what a goal needs of its operands.

use std::rc::Rc;

use super::context::{Context, Precision};
use super::guard::GuardId;
use super::{General, NetworkProver, Outcome, STEP_COST};
use crate::{Budget, EventSet, Exhausted, Synchronisation, Term, TermId};

/// The claim that `term` has no endless run in which all but finitely many events lie in every
/// one of `contexts`.
///
/// The first context is the one in which the term's recursive group was entered, followed through
/// each hiding and renaming since. Each later one is a strict subset, begun where a parallel
/// partner was known to stop. The older ones are kept because a guard counts only in a context
/// that is followed all the way round a loop.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    pub term: TermId,
    pub contexts: Rc<[Context]>,
}

impl Goal {
    pub fn new(term: TermId, context: Context) -> Self {
        let contexts = Rc::new([context]);
        Self { term, contexts }
    }

    /// The context in which the fewest events are silent.
    pub fn newest(&self) -> Context {
        self.contexts[self.contexts.len() - 1]
    }
}

/// What a goal needs of one successor of its term.
#[derive(Clone, Debug)]
pub struct Premise {
    /// Which successor.
    pub index: usize,
    pub goal: Goal,
    /// How many leading contexts carry on into `goal`, in the same places.
    pub kept: usize,
    /// The first of those in which an event is seen before the successor starts.
    pub guarded: Option<usize>,
    /// After a `;`, the last guard of its left side that was tried.
    pub guard: Option<GuardId>,
}

impl Premise {
    /// Even for a guard and odd for a context that is given up. Older contexts outrank newer.
    /// A premise that keeps none lies on no cycle, so its priority does not matter.
    pub fn priority(&self) -> u32 {
        match self.guarded {
            Some(level) => 2 * level as u32,
            None => 2 * self.kept.max(1) as u32 - 1,
        }
    }
}

/// One way to prove a goal: a premise for each successor. For a parallel composition, each may
/// rely on the operands before it to stop.
pub type Plan = Vec<Premise>;

/// The state of one search for a proof.
pub struct Attempt<'a, 'm> {
    pub general: &'a mut General<'m>,
    pub networks: &'a mut dyn NetworkProver<'m>,
    pub precision: Precision,
    pub depth: usize,
    pub budget: &'a mut Budget,
}

/// What the operands of a parallel composition that are known to stop leave to the others.
struct Throttle {
    /// The newest context of the composition, less a synchronisation set once any has stopped.
    context: Context,
    /// The silent events in the alphabets of those that stop.
    taken: EventSet,
    stopped: bool,
}

impl Attempt<'_, '_> {
    /// The ways to prove `goal`, of which there is at least one.
    pub fn plans(&mut self, goal: &Goal) -> Result<Vec<Plan>, Exhausted> {
        let model = self.general.model;
        let Term::Parallel(on, operands) = model.term(goal.term) else {
            let successors = model.successors(goal.term).enumerate();
            let plan = successors.map(|successor| self.premise(goal, successor, None));
            return Ok(vec![plan.collect::<Result<_, _>>()?]);
        };
        let recurses = |&(_, operand): &_| self.general.contexts.recurses(goal.term, operand);
        let (mut open, closed): (Vec<_>, Vec<_>) =
            operands.iter().copied().enumerate().partition(recurses);
        let interleaved = matches!(on, Synchronisation::On(set) if model.set(*set).is_empty());
        let leaders = match self.precision {
            Precision::Exact if !interleaved => open.len().max(1),
            _ => 1,
        };
        let mut plans = vec![self.parallel(goal, on, &open, closed.clone())?];
        for _ in 1..leaders {
            open.rotate_left(1);
            plans.push(self.parallel(goal, on, &open, closed.clone())?);
        }
        Ok(plans)
    }

    /// Takes the `open` operands in order. A `closed` one can be settled on the spot, so each is
    /// taken as soon as it is proved.
    fn parallel(
        &mut self,
        goal: &Goal,
        on: &Synchronisation,
        open: &[(usize, TermId)],
        mut closed: Vec<(usize, TermId)>,
    ) -> Result<Plan, Exhausted> {
        let mut throttle = Throttle {
            context: goal.newest(),
            taken: EventSet::new(),
            stopped: false,
        };
        let (mut plan, mut open) = (Plan::new(), open.iter());
        loop {
            let (before, mut stuck) = (plan.len(), Plan::new());
            for (index, operand) in std::mem::take(&mut closed) {
                let context = self.throttled(goal, index, &throttle)?;
                let premise = Premise {
                    index,
                    goal: self.general.settle(
                        operand,
                        context,
                        self.networks,
                        self.depth,
                        self.budget,
                    )?,
                    kept: 0,
                    guarded: None,
                    guard: None,
                };
                if self.general.outcomes[&premise.goal].is_proof() {
                    self.stop(on, index, &mut throttle)?;
                    plan.push(premise);
                } else {
                    closed.push((index, operand));
                    stuck.push(premise);
                }
            }
            if plan.len() > before && !closed.is_empty() {
                // Sweep to and fro, so that a pipeline settles quickly whichever way it runs.
                closed.reverse();
            } else if let Some(&(index, operand)) = open.next() {
                let context = self.throttled(goal, index, &throttle)?;
                plan.push(self.premise(goal, (index, operand), Some(context))?);
                self.stop(on, index, &mut throttle)?;
            } else {
                plan.append(&mut stuck);
                return Ok(plan);
            }
        }
    }

    fn throttled(
        &mut self,
        goal: &Goal,
        index: usize,
        throttle: &Throttle,
    ) -> Result<Context, Exhausted> {
        self.budget.spend(STEP_COST)?;
        let contexts = &mut self.general.contexts;
        let context = contexts.below(goal.term, index, throttle.context, self.budget)?;
        if throttle.taken.is_empty() {
            return Ok(context);
        }
        contexts.intern(contexts.silent(context) - &throttle.taken, self.budget)
    }

    /// Once operand `index` stops, so does every event that it must take part in.
    fn stop(
        &mut self,
        on: &Synchronisation,
        index: usize,
        throttle: &mut Throttle,
    ) -> Result<(), Exhausted> {
        let (model, contexts) = (self.general.model, &mut self.general.contexts);
        let silent = contexts.silent(throttle.context);
        match on {
            Synchronisation::On(_) if throttle.stopped => {}
            Synchronisation::On(set) => {
                throttle.context = contexts.intern(silent - model.set(*set), self.budget)?;
            }
            Synchronisation::Alphabets(alphabets) => {
                for event in (silent & model.set(alphabets[index])).iter() {
                    self.budget.spend(1)?;
                    throttle.taken.insert(event);
                }
            }
        }
        throttle.stopped = true;
        Ok(())
    }

    fn premise(
        &mut self,
        goal: &Goal,
        (index, operand): (usize, TermId),
        throttled: Option<Context>,
    ) -> Result<Premise, Exhausted> {
        self.budget.spend(STEP_COST * goal.contexts.len())?;
        let recurses = self.general.contexts.recurses(goal.term, operand);
        let carried = if recurses { 0 } else { goal.contexts.len() - 1 };
        let mut contexts = Vec::new();
        for &context in &goal.contexts[carried..] {
            contexts.push(self.general.contexts.descend(
                (goal.term, context),
                (index, operand),
                self.precision,
                self.budget,
            )?);
        }
        let merged = contexts.windows(2).position(|pair| pair[0] == pair[1]);
        let kept = merged.map_or(contexts.len(), |older| older + 1);
        contexts.extend(throttled.filter(|_| self.precision == Precision::Exact));
        contexts.dedup();
        let mut premise = Premise {
            index,
            goal: Goal {
                term: operand,
                contexts: contexts.into(),
            },
            kept: if recurses { kept } else { 0 },
            guarded: None,
            guard: None,
        };
        for level in 0..premise.kept {
            if self.is_guarded(goal.term, goal.contexts[level], &mut premise)? {
                premise.guarded = Some(level);
                break;
            }
        }
        Ok(premise)
    }

    /// Whether `term` performs an event outside `context` before it starts the premise's term.
    fn is_guarded(
        &mut self,
        term: TermId,
        context: Context,
        premise: &mut Premise,
    ) -> Result<bool, Exhausted> {
        let General {
            model,
            contexts,
            guards,
            ..
        } = self.general;
        let silent = contexts.silent(context);
        Ok(match (model.term(term), premise.index) {
            (&Term::Prefix(event, _), _) => !silent.contains(event),
            (&Term::Exception(_, set, _), 1) => silent.is_disjoint(model.set(set)),
            (&Term::Sequence(first, _), 1) => {
                let left = (first, context);
                let guard = guards.decide(model, contexts, left, self.precision, self.budget)?;
                premise.guard = Some(guard);
                guards.holds(guard)
            }
            _ => false,
        })
    }

    /// The outcome of a goal that needs no plan.
    pub fn outright(&mut self, goal: &Goal) -> Result<Option<Outcome>, Exhausted> {
        let general = &mut *self.general;
        let is_network = match general.model.term(goal.term) {
            Term::Div => return Ok(Some(Outcome::Diverges)),
            Term::Parallel(..) => !general.contexts.is_recursive(goal.term),
            _ => false,
        };
        // Of other terms the other framework seldom knows more, so it is asked only after a failure.
        if !is_network && self.precision == Precision::Widened {
            return Ok(None);
        }
        let silent = general.contexts.silent(goal.newest()).clone();
        let answer = self
            .networks
            .prove(general, goal.term, &silent, self.depth, self.budget)?;
        Ok(answer.map(|answer| answer.map_or_else(Outcome::Doubted, Outcome::Network)))
    }
}
