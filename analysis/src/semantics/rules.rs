//! The inference rules of the sequential operators, hiding and renaming.

use super::transition::Target;
use super::{Action, Actor, POOL_SAMPLE, Semantics, Silent, State, StateId, Step, Transition};
use crate::{Budget, Exhausted, Term, TermId};

/// A move that `term` makes by itself.
fn own(term: TermId, action: Action, target: Target) -> Transition {
    let actors = vec![Actor {
        term,
        place: Vec::new(),
    }];
    Transition {
        step: Step { action, actors },
        target,
    }
}

fn silent(term: TermId, why: Silent, target: Target) -> Transition {
    own(term, Action::Silent(why), target)
}

fn end(term: TermId) -> Transition {
    own(term, Action::End, Target::Known(Semantics::ENDED))
}

/// The move of operand `index`, as a move of `state` that leaves the operator in place.
pub(super) fn inside(state: StateId, index: usize, inner: Transition) -> Transition {
    Transition {
        target: Target::Update(state, vec![(index, inner.target)]),
        ..inner
    }
}

/// Those of `places` that lie in operand `index`, as that operand sees them.
fn within<'p>(places: &[&'p [u32]], index: usize) -> Vec<&'p [u32]> {
    let mut inner = Vec::new();
    for place in places {
        match place {
            [rest @ .., outermost] if *outermost as usize == index => inner.push(rest),
            _ => {}
        }
    }
    inner
}

impl Semantics<'_> {
    pub(super) fn moves(
        &self,
        state: StateId,
        places: Option<&[&[u32]]>,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Transition>, Exhausted> {
        budget.descend(depth)?;
        let (term, operands) = match self.state(state) {
            State::Running(term, operands) => (*term, operands),
            State::Ending(term) => return Ok(vec![end(*term)]),
            State::Ended => return Ok(Vec::new()),
        };
        // What these let one part do depends on all the others.
        if let (Some(places), Term::Extended(..)) = (places, self.model.term(term)) {
            let is_there = |actor: &Actor| places.iter().any(|it| actor.place.ends_with(it));
            let mut moves = self.moves(state, None, depth, budget)?;
            moves.retain(|transition| transition.step.actors.iter().all(is_there));
            return Ok(moves);
        }
        let mut inner = Vec::new();
        let places = places.filter(|places| places.iter().all(|place| !place.is_empty()));
        for (index, &operand) in operands.iter().enumerate() {
            let places = places.map(|places| within(places, index));
            if places.as_ref().is_some_and(Vec::is_empty) {
                continue;
            }
            for mut transition in self.moves(operand, places.as_deref(), depth + 1, budget)? {
                budget.spend(4 + transition.step.actors.len())?;
                for actor in &mut transition.step.actors {
                    actor.place.push(index as u32);
                }
                inner.push((index, transition));
            }
        }
        match self.model.term(term) {
            Term::Parallel(on, _) => {
                self.in_parallel(state, operands.len(), Some(on), inner, budget)
            }
            &Term::Extended(extension, _) => {
                only_for_scripts!();
                self.extended(state, extension, operands.len(), inner, budget)
            }
            Term::Pool(_) if !operands.is_empty() => {
                self.in_parallel(state, operands.len(), None, inner, budget)
            }
            _ => {
                let mut moves = Vec::new();
                for (index, transition) in inner {
                    self.promote(state, term, index, transition, &mut moves);
                }
                self.own_moves(state, term, !operands.is_empty(), &mut moves);
                budget.spend(moves.len())?;
                Ok(moves)
            }
        }
    }

    /// The rules without a premise.
    fn own_moves(&self, state: StateId, term: TermId, begun: bool, moves: &mut Vec<Transition>) {
        match *self.model.term(term) {
            Term::Skip => moves.push(end(term)),
            Term::Div => moves.push(silent(term, Silent::Diverge, Target::Known(state))),
            Term::Call(definition) => {
                let body = self.model.definition(definition).body;
                moves.push(silent(term, Silent::Unfold, Target::Start(body)));
            }
            Term::Prefix(event, then) => {
                moves.push(own(term, Action::Event(event), Target::Start(then)));
            }
            Term::Step(then) => moves.push(silent(term, Silent::Step, Target::Start(then))),
            Term::Internal(ref branches) => {
                for (index, &branch) in branches.iter().enumerate() {
                    moves.push(silent(term, Silent::Choose(index), Target::Start(branch)));
                }
            }
            Term::Sliding(_, then) => moves.push(silent(term, Silent::Slide, Target::Start(then))),
            Term::Repeat(body) if !begun => moves.extend(rounds(term, body, Silent::Enter)),
            Term::Pool(body) => moves.extend((0..=POOL_SAMPLE).map(|count| {
                silent(
                    term,
                    Silent::Spawn(count),
                    Target::Copies { term, body, count },
                )
            })),
            _ => {}
        }
    }

    /// The rules whose premise is a move of operand `index`.
    fn promote(
        &self,
        state: StateId,
        term: TermId,
        index: usize,
        mut inner: Transition,
        moves: &mut Vec<Transition>,
    ) {
        let promoted = match (self.model.term(term), inner.step.action) {
            (_, Action::Silent(_)) => inside(state, index, inner),
            (&Term::Sequence(_, then), Action::End) => {
                silent(term, Silent::Continue, Target::Start(then))
            }
            (&Term::Repeat(body), Action::End) => {
                return moves.extend(rounds(term, body, Silent::Again));
            }
            (_, Action::End) | (Term::External(_) | Term::Sliding(..), _) => inner,
            (Term::Interrupt(..), _) if index == 1 => inner,
            (&Term::Exception(_, set, then), Action::Event(event))
                if self.model.set(set).contains(event) =>
            {
                Transition {
                    target: Target::Start(then),
                    ..inner
                }
            }
            (&Term::Hide(_, set), Action::Event(event)) if self.model.set(set).contains(event) => {
                inner.step.action = Action::Silent(Silent::Hidden { event, by: term });
                inside(state, index, inner)
            }
            (&Term::Rename(_, renaming), Action::Event(event)) => {
                for renamed in self.model.renaming(renaming).targets(event) {
                    inner.step.action = Action::Event(renamed);
                    moves.push(inside(state, index, inner.clone()));
                }
                return;
            }
            _ => inside(state, index, inner),
        };
        moves.push(promoted);
    }
}

/// The choice that a `Repeat` makes before each round.
fn rounds(term: TermId, body: TermId, begin: Silent) -> [Transition; 2] {
    [(begin, 1), (Silent::Leave, 0)]
        .map(|(why, count)| silent(term, why, Target::Copies { term, body, count }))
}
