//! What a move of a component does to its threads and families.

use super::family::{Families, Position};
use super::thread::{Thread, threads};
use crate::semantics::{Action, Actor, POOL_SAMPLE, Semantics, Silent, State, StateId, Step};
use crate::table::Table;
use crate::{Budget, Event, Exhausted, Synchronisation, Term, index_type};

index_type! {
    /// A thread of one component, or the family that it stands in for, by its position.
    pub struct ThreadId;
}

impl ThreadId {
    /// The thread of a state that has no parallel.
    pub const ONLY: Self = Self::new(0);
}

/// A thread that takes part in a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mover {
    pub thread: ThreadId,
    /// Whether it only learns that a channel is closed, while it waits for something else too.
    pub gives_up: bool,
}

/// What a family must do for its stand-in's part in a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    /// One copy performs the event.
    One(Event),
    /// All copies take the action together.
    All(Action),
}

/// What a fair run does about a move that is possible again and again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Fairness {
    /// Its threads make some move.
    #[default]
    Threads,
    /// They perform this event.
    Event(Event),
    /// It leaves its `for` loop.
    Leave,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Effect {
    pub movers: Vec<Mover>,
    /// The threads and families that are gone after it, and did not move.
    pub dropped: Vec<ThreadId>,
    pub demands: Vec<(ThreadId, Demand)>,
    /// The copies that it starts.
    pub spawns: Vec<(ThreadId, StateId)>,
    /// Whether any number more of those may be started with them.
    pub is_pool: bool,
    pub fairness: Fairness,
    pub closes_port: bool,
    /// Whether it is a choice to fail.
    pub fails: bool,
    /// Whether its families could not be told apart.
    pub is_vague: bool,
}

/// Works out effects.
#[derive(Debug)]
pub struct ThreadTracker {
    pub families: Option<Families>,
    /// The first is the empty one.
    pub effects: Table<Effect>,
    positions: Table<Position>,
}

impl ThreadTracker {
    pub fn new(families: Option<Families>) -> Self {
        let (mut effects, mut positions) = (Table::new(), Table::new());
        effects.number(Effect::default());
        positions.number(Position::new());
        Self {
            families,
            effects,
            positions,
        }
    }

    /// `state` without its copies, and the family and state of each.
    pub fn fold(
        &mut self,
        semantics: &mut Semantics,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<(StateId, Vec<(ThreadId, StateId)>), Exhausted> {
        let Some(families) = &self.families else {
            return Ok((state, Vec::new()));
        };
        let (folded, members) = families.fold(semantics, state, budget)?;
        let members = members.iter().map(|it| (self.id(&it.family), it.state));
        Ok((folded, members.collect()))
    }

    pub fn threads(
        &mut self,
        semantics: &Semantics,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<Vec<(ThreadId, Thread)>, Exhausted> {
        let all = threads(semantics, self.families.as_ref(), state, budget)?.into_iter();
        Ok(all.map(|it| (self.id(&it.position), it)).collect())
    }

    /// The threads of `state` that cannot end, each with its state.
    pub fn unfinished(
        &mut self,
        semantics: &Semantics,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<Vec<(ThreadId, StateId)>, Exhausted> {
        let mut unfinished = Vec::new();
        for (id, thread) in self.threads(semantics, state, budget)? {
            let moves = semantics.transitions(thread.state, budget)?;
            if state != Semantics::ENDED && moves.iter().all(|it| it.step.action != Action::End) {
                unfinished.push((id, thread.state));
            }
        }
        Ok(unfinished)
    }

    fn id(&mut self, position: &Position) -> ThreadId {
        ThreadId::new(self.positions.number(position.clone()))
    }

    /// The number of the effect of a step between two states, and the second state folded.
    pub fn effect(
        &mut self,
        semantics: &mut Semantics,
        [from, to]: [StateId; 2],
        step: &Step,
        budget: &mut Budget,
    ) -> Result<(usize, StateId), Exhausted> {
        let stand_in = (self
            .families
            .as_ref()
            .map(|it| it.stand_in(semantics, budget)))
        .transpose()?;
        let (folded, spawns) = self.fold(semantics, to, budget)?;
        let before = self.threads(semantics, from, budget)?;
        let after = self.threads(semantics, to, budget)?;
        budget.spend(before.len() * (after.len() + step.actors.len()))?;
        let mut effect = Effect {
            spawns,
            ..kind(semantics, step)
        };
        let endings = endings(semantics, from, step, budget)?;
        for (nth, (id, thread)) in before.iter().enumerate() {
            let is_inside = |actor: &&Actor| actor.place.ends_with(&thread.place);
            let actor = step.actors.iter().find(is_inside);
            if Some(thread.state) == stand_in {
                let ends = endings
                    .iter()
                    .filter(|all| all.iter().any(|it| is_inside(&it)));
                let ends = ends.count();
                effect.is_vague |= (1..endings.len()).contains(&ends);
                effect.is_vague |= before[..nth].iter().any(|(other, _)| other == id);
                let demand = match actor.and_then(|actor| own_event(semantics, actor)) {
                    Some(event) if is_shared(semantics, from, thread, event) => {
                        Some(Demand::All(Action::Event(event)))
                    }
                    Some(event) => Some(Demand::One(event)),
                    None => (ends > 0).then_some(Demand::All(Action::End)),
                };
                effect.demands.extend(demand.map(|demand| (*id, demand)));
            } else if let Some(actor) = actor {
                let gives_up = gives_up(semantics, thread, actor, budget)?;
                effect.movers.push(Mover {
                    thread: *id,
                    gives_up,
                });
                continue;
            }
            if !(after.iter()).any(|(other, it)| other == id && it.state == thread.state) {
                effect.dropped.push(*id);
            }
        }
        if effect.movers.is_empty()
            && !effect
                .demands
                .iter()
                .any(|it| matches!(it.1, Demand::One(_)))
        {
            effect.movers.push(Mover {
                thread: ThreadId::ONLY,
                gives_up: false,
            });
        }
        Ok((self.effects.number(effect), folded))
    }
}

/// What can be said of a step without its state.
fn kind(semantics: &Semantics, step: &Step) -> Effect {
    let (model, first) = (semantics.model(), &step.actors[0]);
    let environment = &model.environment;
    let is_failure =
        |term| matches!(*model.term(term), Term::Prefix(it, _) if Some(it) == environment.failure);
    Effect {
        is_pool: step.action == Action::Silent(Silent::Spawn(POOL_SAMPLE)),
        fairness: match (step.action, own_event(semantics, first)) {
            (Action::Silent(Silent::Leave), _) => Fairness::Leave,
            (_, Some(event)) if !environment.timeouts.contains(event) => Fairness::Event(event),
            _ => Fairness::Threads,
        },
        closes_port: (step.actors.iter()).any(|it| environment.closings.contains(&it.term)),
        fails: matches!(step.action, Action::Silent(Silent::Choose(index))
            if model.term(first.term).operands().nth(index).is_some_and(is_failure)),
        ..Effect::default()
    }
}

/// The event of an actor that is a prefix, by its own name for it.
fn own_event(semantics: &Semantics, actor: &Actor) -> Option<Event> {
    match *semantics.model().term(actor.term) {
        Term::Prefix(event, _) => Some(event),
        _ => None,
    }
}

/// The actors of each way in which something may have ended in `step`.
fn endings(
    semantics: &Semantics,
    from: StateId,
    step: &Step,
    budget: &mut Budget,
) -> Result<Vec<Vec<Actor>>, Exhausted> {
    let place = match step.action {
        Action::End => return Ok(vec![step.actors.clone()]),
        Action::Silent(Silent::Continue | Silent::Again | Silent::Leave) => {
            [&[0], &step.actors[0].place[..]].concat()
        }
        _ => return Ok(Vec::new()),
    };
    let operand = semantics.part(from, &place).unwrap_or(Semantics::ENDED);
    let mut endings = Vec::new();
    for mut transition in semantics.transitions(operand, budget)? {
        if transition.step.action == Action::End {
            (transition.step.actors.iter_mut()).for_each(|actor| actor.place.extend(&place));
            endings.push(transition.step.actors);
        }
    }
    Ok(endings)
}

/// Whether the parallel just around a stand-in shares `event`.
fn is_shared(semantics: &Semantics, state: StateId, stand_in: &Thread, event: Event) -> bool {
    let (model, around) = (
        semantics.model(),
        semantics.part(state, &stand_in.place[1..]),
    );
    matches!(around.map(|it| semantics.state(it)), Some(&State::Running(term, _))
        if matches!(*model.term(term), Term::Parallel(Synchronisation::On(set), _)
            if model.set(set).contains(event)))
}

fn gives_up(
    semantics: &Semantics,
    thread: &Thread,
    actor: &Actor,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let closed = &semantics.model().environment.closed;
    let is_closed = |actor| own_event(semantics, actor).is_some_and(|it| closed.contains(it));
    if !is_closed(actor) {
        return Ok(false);
    }
    let moves = semantics.transitions(thread.state, budget)?;
    Ok(moves.iter().any(|it| {
        own_event(semantics, &it.step.actors[0]).is_none_or(|event| !closed.contains(event))
    }))
}
