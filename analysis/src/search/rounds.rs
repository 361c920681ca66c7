//! Compiling and searching in turns.
//!
//! A component may be infinite and a compression may not pay, so neither is waited for. Each round
//! compiles a little further, and searches the machine as it then is.

use rustc_hash::FxHashSet;

use super::compile::{Compiler, Cut, Purpose, System, Unfolding};
use super::effort::{Effort, Found};
use super::fault::Fault;
use super::livelock::Walker;
use super::machine::Product;
use super::refinement::Implementation;
use super::witness::{confirm, replay, witness};
use super::{deadlock, livelock};
use crate::{Budget, Ending, Exhausted, Model, Obstacle, Property, Run, SemanticModel, TermId};

/// What each component may cost in the first round.
const FIRST_ROUND: u64 = 1 << 13;

/// From this round on, a process whose components are still not complete is also searched whole.
const FIRST_WHOLE_ROUND: u64 = 1 << 16;

/// The least that a search gets before compression has its next turn.
const LEAST_TURN: u64 = 1 << 18;

/// What may be spent on the semantics of a specification, to confirm what its machine has shown.
const CONFIRMATION: u64 = 1 << 22;

/// What a search is for.
pub struct Goal<'m> {
    pub model: &'m Model,
    pub process: TermId,
    pub property: Property,
    /// Whether a livelock is a fault, and the process is not known to have none.
    pub may_diverge: bool,
    /// The terms to look near for a livelock. With no list at all, the search is not steered.
    pub suspects: Option<FxHashSet<TermId>>,
}

/// What a search comes to, if its budget lasts.
pub enum Conclusion {
    Holds,
    Fails(Run),
    Blocked(Obstacle),
}

impl<'m> Goal<'m> {
    pub fn new(model: &'m Model, process: TermId, property: Property) -> Self {
        Self {
            model,
            process,
            property,
            may_diverge: property.sees_livelock(),
            suspects: None,
        }
    }

    pub fn pursue(&self, effort: &mut Effort) -> Result<Conclusion, Exhausted> {
        let (mut apart, mut whole) = (Attempt::new(self, Cut::Apart, effort.budget)?, None);
        let no_suspects = FxHashSet::default();
        let mut walker = Walker::new(self.suspects.as_ref().unwrap_or(&no_suspects));
        let mut work = FIRST_ROUND;
        loop {
            let before = effort.budget.spent();
            if let Some(conclusion) = apart.round(work, effort)? {
                return Ok(conclusion);
            }
            let share = work.max(effort.budget.spent() - before) / 4;
            if apart.is_complete() {
                work = work.max(LEAST_TURN);
            } else if let Some(run) = self.spiral(&mut walker, &mut apart, share, effort)? {
                return Ok(Conclusion::Fails(run));
            } else if work >= FIRST_WHOLE_ROUND && apart.is_divided() {
                let whole = match &mut whole {
                    Some(whole) => whole,
                    none => none.insert(Attempt::new(self, Cut::Whole, effort.budget)?),
                };
                // One state of a wide network can cost more than a whole round.
                let round = |effort: &mut Effort| whole.round(share / 2, effort);
                if let Some(conclusion) = effort.turn(share, round)?.flatten() {
                    return Ok(conclusion);
                }
            }
            work = work.saturating_mul(3);
        }
    }

    /// Gives the search for livelocks that never repeat a state a turn.
    fn spiral(
        &self,
        walker: &mut Walker,
        attempt: &mut Attempt,
        share: u64,
        effort: &mut Effort,
    ) -> Result<Option<Run>, Exhausted> {
        // The walker keeps to no trace.
        if !self.may_diverge || matches!(self.property, Property::HasTrace(..)) {
            return Ok(None);
        }
        let semantics = &mut attempt.process.system.reader.semantics;
        let walk = |budget: &mut Budget| {
            let run = walker.search(semantics, self.process, budget)?;
            Ok(confirm(semantics, self.process, self.property, &run, budget)?.then_some(run))
        };
        match effort.budget.within(share, walk) {
            Ok(Some(run)) => {
                let path = replay(semantics, self.process, &run, &mut effort.reserve)?;
                Ok(path.map(|_| run))
            }
            Err(Exhausted::Cancelled) => Err(Exhausted::Cancelled),
            Ok(None) | Err(_) => Ok(None),
        }
    }

    /// Whether a specification has loops or pools, whose ends a search cannot hold it to.
    pub fn cannot_trust(&self, specification: &Compiler) -> bool {
        specification.system.spawns()
            || self.unfolding() == Unfolding::Spins && specification.plain.has_loops()
    }

    pub fn unfolding(&self) -> Unfolding {
        match self.property {
            Property::Refines(_, SemanticModel::FailuresDivergences) => Unfolding::Spins,
            _ if self.may_diverge => Unfolding::Spins,
            _ => Unfolding::Grows,
        }
    }
}

/// One way to cut up the processes of a goal.
struct Attempt<'g, 'm> {
    goal: &'g Goal<'m>,
    process: Compiler<'m>,
    specification: Option<Compiler<'m>>,
}

impl<'g, 'm> Attempt<'g, 'm> {
    fn new(goal: &'g Goal<'m>, cut: Cut, budget: &mut Budget) -> Result<Self, Exhausted> {
        let mut compiler = |term| {
            System::new(goal.model, term, cut, goal.unfolding(), None, budget).map(Compiler::new)
        };
        Ok(Self {
            goal,
            process: compiler(goal.process)?,
            specification: match goal.property {
                Property::Refines(specification, _) => Some(compiler(specification)?),
                _ => None,
            },
        })
    }

    fn compilers(&self) -> impl Iterator<Item = &Compiler<'m>> {
        std::iter::once(&self.process).chain(&self.specification)
    }

    fn is_complete(&self) -> bool {
        self.compilers()
            .all(|compiler| compiler.plain.is_complete())
    }

    /// Whether a process that is not complete has several components.
    fn is_divided(&self) -> bool {
        let mut machines = self.compilers().map(|compiler| &compiler.plain);
        machines.any(|machine| !machine.is_complete() && machine.graphs.len() > 1)
    }

    fn round(&mut self, work: u64, effort: &mut Effort) -> Result<Option<Conclusion>, Exhausted> {
        let before = effort.budget.spent();
        self.process.advance(work, Purpose::Search, effort.budget)?;
        if let Some(specification) = &mut self.specification {
            specification.advance(work, Purpose::Specification, effort.budget)?;
            if self.goal.cannot_trust(specification) {
                return Ok(Some(Conclusion::Blocked(Obstacle::Specification)));
            }
        }
        let is_last = self.is_complete() && !self.compilers().any(Compiler::is_compressing);
        let found = if is_last {
            self.search(u64::MAX, effort)?
        } else if self.is_complete() {
            // One node of a normal form can cost more than any deadline allows for.
            let share = work.max(LEAST_TURN);
            let found =
                effort.turn(share.saturating_mul(4), |effort| self.search(share, effort))?;
            found.unwrap_or(Found::Unsettled)
        } else {
            self.search(work.max(effort.budget.spent() - before) / 2, effort)?
        };
        Ok(
            match found.try_map(|fault| self.run(fault, &mut effort.reserve))? {
                Found::Fault(run) => Some(self.conclude(Some(run))),
                Found::Nothing => Some(self.conclude(None)),
                Found::Unsettled if is_last => return Err(Exhausted::Work),
                Found::Unsettled => None,
            },
        )
    }

    /// Searches the machines as they are, for about `work` units.
    fn search(&self, work: u64, effort: &mut Effort) -> Result<Found<Fault>, Exhausted> {
        let (goal, before) = (self.goal, effort.budget.spent());
        let mut product = Product::new(self.process.machine(), effort.budget)?;
        if !matches!(
            goal.property,
            Property::LivelockFree | Property::DeadlockFree
        ) {
            product = product.with_tags();
        }
        let work = work.max((effort.budget.spent() - before) / 2);
        effort.deadline = effort.budget.spent().saturating_add(work);
        let implementation = Implementation {
            product: &product,
            may_diverge: goal.may_diverge,
        };
        match goal.property {
            Property::LivelockFree => {
                let leads =
                    |suspects| livelock::leads(&self.process.system, product.machine, suspects);
                let leads = goal.suspects.as_ref().map(leads).unwrap_or_default();
                Ok(livelock::search(&product, &leads, effort)?.map(Fault::Livelock))
            }
            Property::DeadlockFree => Ok(deadlock::search(&product, effort)?.map(Fault::Deadlock)),
            Property::Refines(_, model) => {
                let specification = self.compilers().last().unwrap_or(&self.process);
                let specification = Product::new(specification.machine(), effort.budget)?;
                implementation.refines(&specification, model, effort)
            }
            Property::NeverStuck | Property::Responds { .. } => {
                unreachable!("these are no matter of traces, and have their own search")
            }
            Property::Deterministic(_) => implementation.is_deterministic(effort),
            Property::HasTrace(chain, model) => {
                only_for_scripts!();
                let events = Vec::from_iter(goal.model.prefixes(chain));
                implementation.has_trace(&events, model, effort)
            }
        }
    }

    /// The run that shows `fault`. One that the semantics does not bear out is no answer.
    fn run(&mut self, fault: Fault, budget: &mut Budget) -> Result<Option<Run>, Exhausted> {
        let Goal {
            process, property, ..
        } = *self.goal;
        let Some(run) = witness(&mut self.process, fault, budget)? else {
            return Ok(None);
        };
        let semantics = &mut self.process.system.reader.semantics;
        if replay(semantics, process, &run, budget)?.is_none() {
            return Ok(None);
        }
        let job = |budget: &mut Budget| confirm(semantics, process, property, &run, budget);
        Ok((budget.within(CONFIRMATION, job) != Ok(false)).then_some(run))
    }

    /// With a `Pool`, only what one run shows is known of every size.
    fn conclude(&self, run: Option<Run>) -> Conclusion {
        let is_sample = self.process.system.spawns();
        match run {
            Some(Run {
                ending: Ending::Unable(_),
                ..
            }) if is_sample => Conclusion::Blocked(Obstacle::Pool),
            Some(run) => Conclusion::Fails(run),
            None if is_sample => Conclusion::Blocked(Obstacle::Pool),
            None => Conclusion::Holds,
        }
    }
}
