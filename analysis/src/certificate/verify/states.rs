//! Checks a list of all the states of a process, and rankings that leave no silent cycle.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arrow, Flaw, keep_level, rank_by, require};
use crate::certificate::format::Ranking;
use crate::semantics::{Action, Normaliser, Semantics, Silent, Step};
use crate::{Budget, EventSet, Model, Term, TermId};

/// What a silent move is to a `for` loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Round {
    None,
    First(TermId),
    Later(TermId),
}

impl Round {
    /// The label of a step, or nothing if it is seen.
    pub fn of(step: &Step, silent: &EventSet) -> Result<Option<Self>, Flaw> {
        Ok(match step.action {
            Action::Silent(Silent::Unfold) => return Err(Flaw::Invalid("a call is unguarded")),
            Action::Silent(Silent::Spawn(_)) => return Err(Flaw::Invalid("a pool has no bound")),
            Action::Silent(Silent::Enter) => Some(Self::First(step.actors[0].term)),
            Action::Silent(Silent::Again) => Some(Self::Later(step.actors[0].term)),
            Action::Silent(_) => Some(Self::None),
            Action::Event(event) => silent.contains(event).then_some(Self::None),
            Action::End => None,
        })
    }
}

pub fn check(
    model: &Model,
    (term, silent): (TermId, &EventSet),
    origins: &[(u32, u32)],
    rankings: &[Ranking],
    budget: &mut Budget,
) -> Result<(), Flaw> {
    let mut semantics = Semantics::new(model);
    let mut normaliser = Normaliser::new(model, &model.recursion(Term::operands), term);
    let mut states = vec![semantics.start(term, budget)?];
    let (mut numbers, mut moves) = (FxHashMap::default(), Vec::new());
    let (mut origins, mut from) = (origins.iter().peekable(), 0);
    while let Some(&state) = states.get(from as usize) {
        numbers.insert(normaliser.key(&semantics, state, budget)?, from);
        for (transition, index) in semantics.transitions(state, budget)?.iter().zip(0..) {
            let target = semantics.follow(transition, budget)?;
            states.extend(origins.next_if_eq(&&(from, index)).map(|_| target));
            let key = normaliser.key(&semantics, target, budget)?;
            moves.push((from, key, Round::of(&transition.step, silent)?));
        }
        from += 1;
    }
    require(origins.next().is_none(), "there is no such move")?;
    let mut edges = Vec::new();
    for (from, key, round) in moves {
        let to = numbers.get(&key);
        let to = to.ok_or(Flaw::Invalid("a move leaves the states"))?;
        edges.extend(round.map(|round| (from, *to, round)));
    }
    for ranking in rankings {
        budget.spend(edges.len())?;
        thin(&mut edges, ranking)?;
    }
    require(edges.is_empty(), "a silent move may recur")
}

/// Keeps the edges that stay at one rank, but for the later rounds of a loop that is not entered
/// at that rank.
pub fn thin(edges: &mut Vec<Arrow<Round>>, ranking: &Ranking) -> Result<(), Flaw> {
    keep_level(edges, ranking)?;
    let rank = rank_by(ranking);
    let mut entered = FxHashSet::default();
    for &(state, _, round) in edges.iter() {
        if let Round::First(term) = round {
            entered.insert((rank(state), term));
        }
    }
    edges.retain(|&(state, _, round)| match round {
        Round::Later(term) => entered.contains(&(rank(state), term)),
        _ => true,
    });
    Ok(())
}
