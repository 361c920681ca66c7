//! Stuck components and unanswered requests by brute force, where no component is ever dropped.

use std::collections::HashSet;

use csp_analysis::graph::Digraph;
use csp_analysis::semantics::{Action, Semantics, State, StateId, Step};
use csp_analysis::{Budget, Event, Model, Term, TermId};

use crate::Truth;
use crate::states::all_states;

/// A component, by its operand of each parallel around it.
type Position = Vec<u32>;

struct Move {
    action: Action,
    movers: Vec<Position>,
    to: usize,
}

/// All the states of a finite process.
pub struct Liveness {
    moves: Vec<Vec<Move>>,
    /// For each state, the components that cannot end.
    unfinished: Vec<Vec<Position>>,
    unaided: Vec<Event>,
}

impl Liveness {
    /// Nothing if `process` costs more than `work`.
    pub fn of(model: &Model, process: TermId, work: u64) -> Option<Self> {
        let (mut semantics, budget) = (Semantics::new(model), &mut Budget::new(work));
        let (mut moves, mut unfinished) = (Vec::new(), Vec::new());
        for (state, row) in all_states(&mut semantics, process, |_| true, budget)? {
            let all = components(&semantics, state);
            let with_movers = |(Step { action, actors }, to)| {
                let moves =
                    |it: &&Component| actors.iter().any(|actor| actor.place.ends_with(&it.place));
                let movers = all
                    .iter()
                    .filter(moves)
                    .map(|it| it.position.clone())
                    .collect();
                Move { action, movers, to }
            };
            moves.push(row.into_iter().map(with_movers).collect());
            let mut waiting = Vec::new();
            for component in all {
                let own = semantics.transitions(component.state, budget).ok()?;
                let ends =
                    state == Semantics::ENDED || own.iter().any(|it| it.step.action == Action::End);
                waiting.extend((!ends).then_some(component.position));
            }
            unfinished.push(waiting);
        }
        let unaided = model.environment.unaided.iter().collect();
        Some(Self {
            moves,
            unfinished,
            unaided,
        })
    }

    /// Whether the whole can come to rest before it has ended.
    pub fn deadlock(&self) -> Truth {
        let is_stuck =
            |state: usize| self.moves[state].is_empty() && !self.unfinished[state].is_empty();
        truth((0..self.moves.len()).any(is_stuck))
    }

    /// Whether a component that cannot end can come to where it never moves again.
    pub fn stuck(&self) -> Truth {
        let all: HashSet<_> = self.unfinished.iter().flatten().collect();
        truth(all.into_iter().any(|position| {
            let can_move = self.can_reach(|it| it.movers.contains(position), |_| true);
            (self.unfinished.iter().zip(can_move))
                .any(|(waiting, can)| !can && waiting.contains(position))
        }))
    }

    /// Whether a request can go unanswered. It is undecided if that hangs on fairness.
    pub fn unanswered(&self, request: Event, reply: Event) -> Truth {
        let is_reply = |it: &Move| it.action == Action::Event(reply);
        let is_unaided = |it: &Move| !matches!(it.action, Action::Event(event) if !self.unaided.contains(&event));
        let requests = self
            .moves
            .iter()
            .flatten()
            .filter(|it| it.action == Action::Event(request));
        let mut pending = Vec::from_iter(requests.map(|it| it.to));
        let (mut owing, mut edges) = (HashSet::new(), Vec::new());
        while let Some(state) = pending.pop() {
            if !self.moves[state].iter().any(is_reply) && owing.insert(state) {
                for next in self.moves[state].iter().filter(|it| is_unaided(it)) {
                    pending.push(next.to);
                    edges.push((state as u32, next.to as u32));
                }
            }
        }
        let (can_reply, sccs) = (
            self.can_reach(is_reply, is_unaided),
            Digraph::new(self.moves.len(), &edges).sccs(),
        );
        match owing.iter().any(|&state| !can_reply[state]) {
            false if owing.iter().any(|&state| sccs.on_cycle(state)) => Truth::Undecided,
            is_lost => truth(is_lost),
        }
    }

    fn can_reach(
        &self,
        is_goal: impl Fn(&Move) -> bool,
        is_usable: impl Fn(&Move) -> bool,
    ) -> Vec<bool> {
        let (mut can, mut grows) = (vec![false; self.moves.len()], true);
        while std::mem::take(&mut grows) {
            for state in (0..can.len()).rev() {
                if !can[state]
                    && self.moves[state]
                        .iter()
                        .any(|it| is_goal(it) || is_usable(it) && can[it.to])
                {
                    (can[state], grows) = (true, true);
                }
            }
        }
        can
    }
}

fn truth(is_faulty: bool) -> Truth {
    if is_faulty {
        Truth::Faulty
    } else {
        Truth::Free
    }
}

struct Component {
    position: Position,
    place: Vec<u32>,
    state: StateId,
}

/// The largest operands inside `state` that have no parallel running.
fn components(semantics: &Semantics, state: StateId) -> Vec<Component> {
    let (mut all, mut is_divided) = (Vec::new(), false);
    if let State::Running(term, operands) = semantics.state(state) {
        let is_parallel = matches!(semantics.model().term(*term), Term::Parallel(..));
        for (index, &operand) in (0..).zip(operands.iter()) {
            for mut component in components(semantics, operand) {
                component.position.extend(is_parallel.then_some(index));
                component.place.push(index);
                is_divided |= !component.position.is_empty();
                all.push(component);
            }
        }
    }
    if !is_divided {
        let (position, place) = (Vec::new(), Vec::new());
        return vec![Component {
            position,
            place,
            state,
        }];
    }
    all
}
