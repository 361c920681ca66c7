//! From a way through a sample to a run of the semantics.
//!
//! The states of a class are branching bisimilar. So from any of them, private steps within the
//! class lead to a move that matches the one in the way.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::classes::{Class, Family};
use super::context::Context;
use super::graph::{ENDED, Graph, Link};
use crate::Exhausted;
use crate::search::compile::ThreadId;
use crate::search::machine::{Edge, Hop, TAU};
use crate::search::witness::Witness;
use crate::semantics::StateId;

pub struct Tracer<'a, 'w, 'm> {
    pub witness: Witness<'w, 'm>,
    pub context: &'a Context<'a>,
    pub sample: &'a Graph,
}

impl Tracer<'_, '_, '_> {
    /// Takes the links of `way`, and says whether the semantics has them.
    pub fn follow(&mut self, way: &[(usize, Link)]) -> Result<bool, Exhausted> {
        for &(from, link) in way {
            if !self.take(from, link)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn take(&mut self, from: usize, link: Link) -> Result<bool, Exhausted> {
        let Context {
            space,
            copies,
            changes,
            ..
        } = *self.context;
        let (change, to) = (
            &changes.all[link.change as usize],
            &self.sample.nodes[link.to as usize],
        );
        for (nth, &copy_move) in change.copy_moves.iter().chain(&change.tests).enumerate() {
            let copy_move = &copies.copy_moves[copy_move];
            let family = &copies.families[copy_move.family];
            let matches = |it: &Edge| {
                it.port == copy_move.port && family.classes[it.target as usize] == copy_move.to
            };
            let is_ready = |state| family.graph.edges(state).iter().any(matches);
            let count = if nth < change.copy_moves.len() {
                1
            } else {
                usize::MAX
            };
            if self
                .bring(family, copy_move.from, count, is_ready)?
                .is_none()
            {
                return Ok(false);
            }
        }
        let census = &self.sample.censuses.values[to.census as usize];
        // Two families may have copies in the same state, which then has a class in each.
        let fits = |members: &[(ThreadId, StateId)]| {
            let mut left = census.clone();
            members.len() == left.len()
                && members.iter().all(|&(_, state)| {
                    let mut classes = copies.families.iter().filter_map(|it| it.class(state));
                    let at = classes.find_map(|class| left.iter().position(|&it| it == class));
                    at.map(|at| left.remove(at)).is_some()
                })
        };
        match change.rule {
            None => self.witness.take_among_copies(&fits),
            Some(rule) if to.state == ENDED => {
                let state = space.store.state(self.sample.nodes[from].state as usize);
                (self.witness).take_if(&space.product.move_from(rule, state), true, &|_| true)
            }
            Some(rule) => {
                let state = to.state as usize;
                (self.witness).take_if(&space.moves(&[Hop { rule, state }])[0], false, &fits)
            }
        }
    }

    /// Lets every copy take its private steps, as far as they come to an end.
    pub fn rest(&mut self) -> Result<(), Exhausted> {
        for family in &self.context.copies.families {
            let rests = |state| family.graph.edges(state).iter().all(|it| it.port != TAU);
            let mut classes = family.classes.clone();
            classes.sort_unstable();
            classes.dedup();
            for class in classes {
                self.bring(family, class, usize::MAX, rests)?;
            }
        }
        Ok(())
    }

    /// Brings up to `count` copies in `class`, by private steps, to states that are ready. Returns
    /// those states.
    pub fn bring(
        &mut self,
        family: &Family,
        class: Class,
        count: usize,
        is_ready: impl Fn(usize) -> bool,
    ) -> Result<Option<Vec<StateId>>, Exhausted> {
        let (state, witness) = (self.witness.state(), &mut self.witness);
        let members = witness
            .compiler
            .system
            .reader
            .fold(state, witness.budget)?
            .1;
        let mut states = Vec::from_iter(members.into_iter().map(|it| it.1));
        let inside = (0..states.len()).filter(|&it| family.class(states[it]) == Some(class));
        let mut ways = Vec::new();
        for copy in inside {
            let Some(way) = family
                .number(states[copy])
                .and_then(|it| inert(family, it, &is_ready))
            else {
                return Ok(None);
            };
            ways.push((copy, way));
        }
        ways.sort_by_cached_key(|(_, way)| way.len());
        let mut brought = Vec::new();
        for (copy, way) in ways.into_iter().take(count) {
            for next in way {
                states[copy] = family.component.states[next];
                let wanted = sorted(states.iter().copied());
                let fits =
                    |members: &[(_, StateId)]| sorted(members.iter().map(|it| it.1)) == wanted;
                if !witness.take_among_copies(&fits)? {
                    return Ok(None);
                }
            }
            brought.push(states[copy]);
        }
        Ok(Some(brought))
    }
}

fn sorted(states: impl Iterator<Item = StateId>) -> Vec<StateId> {
    let mut states = Vec::from_iter(states);
    states.sort_by_cached_key(|state| state.index());
    states
}

/// The states after each step of a shortest private way from `start`, within its class, to one
/// that is ready.
fn inert(family: &Family, start: usize, is_ready: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
    let (mut queue, mut parents) = (
        VecDeque::from([start]),
        FxHashMap::from_iter([(start, start)]),
    );
    while let Some(state) = queue.pop_front() {
        if is_ready(state) {
            let back = std::iter::successors(Some(state), |it| Some(parents[it]));
            let mut way = Vec::from_iter(back.take_while(|&it| it != start));
            way.reverse();
            return Some(way);
        }
        for edge in family
            .graph
            .edges(state)
            .iter()
            .take_while(|it| it.port == TAU)
        {
            let next = edge.target as usize;
            if family.classes[next] == family.classes[start] {
                parents.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    state
                });
            }
        }
    }
    None
}
