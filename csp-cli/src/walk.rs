//! Moving through the states of a subject.

use std::collections::{HashMap, HashSet, VecDeque};

use csp_analysis::semantics::{Action, Semantics, Silent, State, StateId, Step};
use csp_analysis::{Budget, Exhausted, Options, Run, Term, TermId, search};
use csp_language::explain::{Decision, Moment, Narrator};

use crate::document::Subject;
use crate::status::Stop;

/// A step, with the states before and after it.
#[derive(Clone)]
pub struct Move {
    pub from: StateId,
    pub step: Step,
    pub to: StateId,
}

/// What can happen next.
pub struct Offers {
    /// Each is a shortest way through steps that are not shown to one that is.
    pub ways: Vec<Vec<Move>>,
    /// Whether any step was not shown.
    pub passed_over: bool,
    pub is_complete: bool,
}

/// How many states are searched for what is on offer behind hidden steps.
const LOOKAHEAD: usize = 2_000;

pub struct Walker<'a> {
    pub narrator: Narrator<'a>,
    /// Where the subject's process starts.
    pub initial: StateId,
    semantics: Semantics<'a>,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self::because("the process is too large, or nested too deeply, to step through")
    }
}

/// For one state.
pub fn budget() -> Budget {
    Budget::new(Options::DEFAULT_BUDGET * 5)
}

impl<'a> Walker<'a> {
    pub fn new(subject: &'a Subject<'_>) -> Result<Self, Exhausted> {
        let mut semantics = Semantics::new(&subject.model);
        let initial = semantics.start(subject.query.process, &mut budget())?;
        Ok(Self {
            narrator: subject.narrator(&subject.query),
            initial,
            semantics,
        })
    }

    pub fn start(&mut self, term: TermId) -> Result<StateId, Exhausted> {
        self.semantics.start(term, &mut budget())
    }

    /// Every move from a state.
    pub fn moves(&mut self, from: StateId, budget: &mut Budget) -> Result<Vec<Move>, Exhausted> {
        let mut moves = Vec::new();
        for transition in self.semantics.transitions(from, budget)? {
            let to = self.semantics.follow(&transition, budget)?;
            moves.push(Move {
                from,
                step: transition.step,
                to,
            });
        }
        Ok(moves)
    }

    pub fn offers(
        &mut self,
        state: StateId,
        is_shown: impl Fn(&Moment) -> bool,
    ) -> Result<Offers, Exhausted> {
        let budget = &mut budget();
        let mut arrivals: HashMap<StateId, Option<Move>> = HashMap::from([(state, None)]);
        let (mut pending, mut seen) = (VecDeque::from([state]), HashSet::new());
        let (mut ways, mut passed_over) = (Vec::new(), false);
        while let Some(from) = pending.pop_front_if(|_| arrivals.len() <= LOOKAHEAD) {
            for taken in self.moves(from, budget)? {
                if !is_shown(&self.moment(&taken)) {
                    passed_over = true;
                    arrivals.entry(taken.to).or_insert_with(|| {
                        pending.push_back(taken.to);
                        Some(taken)
                    });
                } else if seen.insert(taken.step.clone()) {
                    let mut way: Vec<_> =
                        std::iter::successors(Some(taken), |later| arrivals[&later.from].clone())
                            .collect();
                    way.reverse();
                    ways.push(way);
                }
            }
        }
        Ok(Offers {
            ways,
            passed_over,
            is_complete: pending.is_empty(),
        })
    }

    /// The steps that a state can take, in the order of its [moves](Self::moves).
    pub fn steps(&self, from: StateId) -> Result<Vec<Step>, Exhausted> {
        let transitions = self.semantics.transitions(from, &mut budget())?;
        Ok(transitions.into_iter().map(|it| it.step).collect())
    }

    /// One of its moves. Only its target is built, which matters in a wide network.
    pub fn pick(
        &mut self,
        from: StateId,
        index: impl FnOnce(usize) -> Option<usize>,
    ) -> Result<Option<Move>, Exhausted> {
        let transitions = self.semantics.transitions(from, &mut budget())?;
        let Some(transition) = index(transitions.len()).and_then(|it| transitions.get(it)) else {
            return Ok(None);
        };
        let to = self.semantics.follow(transition, &mut budget())?;
        let step = transition.step.clone();
        Ok(Some(Move { from, step, to }))
    }

    /// Where a state comes to if the Rust that it is about to run does not fail.
    pub fn without_failing(&mut self, mut state: StateId) -> Result<StateId, Exhausted> {
        let (decisions, mut seen) = (self.narrator.decisions, HashSet::new());
        let succeeds = |step: &Step| {
            step.action == Action::Silent(Silent::Choose(0))
                && matches!(decisions.get(&step.actors[0].term), Some(Decision::MayFail))
        };
        while seen.len() < LOOKAHEAD
            && seen.insert(state)
            && let index = self.steps(state)?.iter().position(succeeds)
            && let Some(taken) = self.pick(state, |_| index)?
        {
            state = taken.to;
        }
        Ok(state)
    }

    pub fn state(&self, id: StateId) -> &State {
        self.semantics.state(id)
    }

    pub fn random_move(
        &mut self,
        from: StateId,
        random: &mut fastrand::Rng,
    ) -> Result<Option<Move>, Exhausted> {
        // Not `usize`, whose width would change the run.
        self.pick(from, |count| {
            (count > 0).then(|| random.u64(..count as u64) as usize)
        })
    }

    /// The moves of a counterexample.
    pub fn replay(&mut self, run: &Run) -> Result<Vec<Move>, Stop> {
        let process = self.narrator.query.process;
        let states = search::replay(
            &mut self.semantics,
            process,
            run,
            &mut Budget::new(u64::MAX),
        )?;
        let states = states.ok_or_else(|| {
            Stop::because("the counterexample does not replay; please report this")
        })?;
        let each = |(step, ends): (&Step, &[StateId])| Move {
            from: ends[0],
            step: step.clone(),
            to: ends[1],
        };
        Ok(run.steps.iter().zip(states.windows(2)).map(each).collect())
    }

    pub fn moment(&self, taken: &Move) -> Moment {
        self.narrator.moment(&taken.step)
    }

    /// Which component is at an actor's `place`: its position in each parallel around it.
    pub fn component(&self, mut state: StateId, place: &[u32]) -> Vec<u32> {
        let mut positions = Vec::new();
        for &position in place.iter().rev() {
            let State::Running(term, operands) = self.semantics.state(state) else {
                break;
            };
            if matches!(
                self.narrator.model.term(*term),
                Term::Parallel(..) | Term::Pool(_)
            ) {
                positions.push(position);
            }
            state = operands[position as usize];
        }
        positions
    }

    /// The terms that the components of a state are at, left to right.
    pub fn positions(&self, state: StateId, budget: &mut Budget) -> Result<Vec<TermId>, Exhausted> {
        let (mut terms, mut pending) = (Vec::new(), vec![state]);
        while let Some(state) = pending.pop() {
            // States share their operands, so a small one may have very many components.
            budget.spend(16)?;
            match self.semantics.state(state) {
                State::Running(term, operands) => match self.narrator.model.term(*term) {
                    Term::External(_) | Term::Sliding(..) => terms.push(*term),
                    _ if operands.is_empty() => terms.push(*term),
                    _ => pending.extend(operands.iter().rev()),
                },
                State::Ending(term) => terms.push(*term),
                State::Ended => {}
            }
        }
        Ok(terms)
    }
}
