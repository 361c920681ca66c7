//! Breadth-first search, for whatever an [`Observer`] looks for.
//!
//! States are taken from the queue in batches. One thread observes the moves of a batch, any number
//! look up where they lead, and one stores the new states in order, while the others work out the
//! moves of the next batch. Nothing depends on who did what, so every number of threads gives the
//! same answer for the same work.

mod chunk;
mod divergence;
mod layers;
mod observer;

use self::chunk::{Chunk, UNSTORED, share_out};
use self::divergence::Divergence;
use self::layers::{Layers, Mark};
pub use self::observer::{DROPPED, Observation, Observer};
use super::effort::{Effort, Found};
use super::machine::{Hop, Lasso, Move, Product, Scope, Space};
use crate::{Budget, Exhausted};

/// How many chunks a batch may have.
const BATCH: usize = 64;

/// About what the moves of one chunk should cost.
const CHUNK_WORK: u64 = 1 << 14;

/// What makes one run longer than another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Steps,
    /// Its visible events. Internal steps only break ties, and not exactly.
    Events,
}

/// What a search has found, and a shortest way there.
pub enum Arrival<T> {
    Finding(Vec<Move>, T),
    Livelock(Lasso),
}

impl<T> Arrival<T> {
    pub fn into_way(self) -> Vec<Move> {
        match self {
            Self::Finding(way, _) | Self::Livelock(Lasso { stem: way, .. }) => way,
        }
    }
}

/// A search that can be taken up again.
pub struct BreadthFirst<'p, O> {
    pub observer: O,
    space: Space<'p>,
    scope: Scope,
    layers: Layers,
    /// For each rule, whether it makes a run longer.
    counts: Box<[bool]>,
    divergence: Option<Divergence>,
    /// The chunks whose moves are known and not yet stored, and those that are not in use.
    ready: Vec<Chunk>,
    idle: Vec<Chunk>,
    /// What the moves of one state have cost of late.
    state_work: u64,
}

impl<'p, O: Observer> BreadthFirst<'p, O> {
    pub fn new(product: &'p Product<'p>, scope: Scope, length: Length, observer: O) -> Self {
        let rules = product.machine.rules.iter();
        Self {
            observer,
            space: Space::new(product, Scope::Everything),
            scope,
            layers: Layers::new(),
            counts: rules
                .map(|rule| length == Length::Steps || !rule.label.is_silent())
                .collect(),
            divergence: None,
            ready: Vec::new(),
            idle: Vec::new(),
            state_work: CHUNK_WORK,
        }
    }

    /// Looks for livelocks too, if `wanted`. The length of a run must be its events.
    pub fn with_livelocks(self, wanted: bool) -> Self {
        let divergence = wanted.then(Divergence::default);
        Self { divergence, ..self }
    }

    /// Searches for about `work` more units, and returns the answer if it comes to one.
    pub fn advance(
        &mut self,
        work: u64,
        effort: &mut Effort,
    ) -> Result<Option<Found<Arrival<O::Finding>>>, Exhausted> {
        let until = effort.budget.spent().saturating_add(work);
        while effort.budget.spent() < until {
            let batch = self.next_batch(CHUNK_WORK.min(work / (2 * BATCH as u64)));
            let is_complete = batch.is_empty() && self.ready.is_empty();
            let found = self.overlap(batch, effort.budget);
            effort.meet(self.space.store.len());
            if let Some((state, finding)) = found? {
                let way = self.way_to(state, &mut effort.reserve)?;
                return Ok(Some(Found::Fault(Arrival::Finding(way, finding))));
            }
            let is_last = is_complete && !self.layers.advance();
            if let Some(cycle) = self.cycle(is_complete, is_last, effort.budget)? {
                let stem = self.way_to(cycle[cycle.len() - 1].state, &mut effort.reserve)?;
                let cycle = self.space.moves(&cycle);
                return Ok(Some(Found::Fault(Arrival::Livelock(Lasso { stem, cycle }))));
            }
            if is_last {
                return Ok(Some(Found::none(self.space.open)));
            }
        }
        Ok(None)
    }

    /// A shortest way to a state that has been met.
    pub fn way_to(&mut self, state: usize, budget: &mut Budget) -> Result<Vec<Move>, Exhausted> {
        let mut hops = Vec::new();
        for pair in self.layers.way_to(state).windows(2) {
            let Space {
                store,
                successors: moves,
                product,
                ..
            } = &mut self.space;
            product.expand(store.state(pair[0]), &product.everyone, moves, budget)?;
            self.observer.observe(store.state(pair[0]), moves, budget)?;
            let arrives = |&nth: &usize| {
                moves.rules[nth] != DROPPED && store.find(&moves.words, nth) == Some(pair[1])
            };
            let rules = (0..moves.count).filter(arrives).map(|nth| moves.rules[nth]);
            let rule = rules.min_by_key(|&rule| self.counts[rule]);
            let rule = rule.expect("the search has taken such a step");
            hops.push(Hop {
                rule,
                state: pair[1],
            });
        }
        Ok(self.space.moves(&hops))
    }

    /// The number of a state that has been met.
    pub fn number(&self, state: &[u64]) -> Option<usize> {
        self.space.store.find(state, 0)
    }

    fn next_batch(&mut self, chunk_work: u64) -> Vec<Chunk> {
        let size = 1 + (chunk_work / self.state_work) as usize;
        let (mut batch, queue) = (Vec::new(), &mut self.layers.queue);
        while batch.len() < BATCH && !queue.is_empty() {
            let mut chunk = self.idle.pop().unwrap_or_else(|| Chunk::new(self.scope));
            chunk.numbers.clear();
            chunk.numbers.extend(queue.drain(..size.min(queue.len())));
            chunk.states.clear();
            for &number in &chunk.numbers {
                (chunk.states).extend_from_slice(self.space.store.state(number as usize));
            }
            batch.push(chunk);
        }
        batch
    }

    /// Visits the chunks that were ready, and meanwhile works out the moves of `batch`.
    fn overlap(
        &mut self,
        mut batch: Vec<Chunk>,
        budget: &mut Budget,
    ) -> Result<Option<(usize, O::Finding)>, Exhausted> {
        let (mut ready, threads) = (std::mem::take(&mut self.ready), budget.threads());
        for chunk in &mut ready {
            if let found @ Some(_) = self.observe(chunk, budget)? {
                return Ok(found);
            }
        }
        let (store, product, limit) = (&self.space.store, self.space.product, budget.left());
        share_out(&mut ready, threads, |chunk| chunk.look_up(store), || ());
        let store_all = || ready.iter_mut().try_for_each(|it| self.store(it, budget));
        let stored = share_out(
            &mut batch,
            threads,
            |it| it.expand(product, limit),
            store_all,
        );
        self.idle.append(&mut ready);
        self.ready = batch;
        stored.map(|()| None)
    }

    /// Shows the states of a chunk to the observer.
    fn observe(
        &mut self,
        chunk: &mut Chunk,
        budget: &mut Budget,
    ) -> Result<Option<(usize, O::Finding)>, Exhausted> {
        let (work, count) = (chunk.work?, chunk.numbers.len());
        budget.spend(work as usize)?;
        self.state_work = 1 + work / count as u64;
        let width = self.space.product.width;
        for nth in 0..count {
            chunk.select(nth);
            let (number, moves) = (chunk.numbers[nth] as usize, &mut chunk.moves);
            let state = &chunk.states[nth * width..(nth + 1) * width];
            let observation = self.observer.observe(state, moves, budget)?;
            self.space.open |= moves.open || matches!(observation, Observation::Unknown);
            match observation {
                Observation::Found(finding) => return Ok(Some((number, finding))),
                Observation::Follow => {}
                Observation::Ignore | Observation::Unknown => {
                    self.layers.marks[number] = Mark::Ignored
                }
            }
        }
        Ok(None)
    }

    /// Stores the states that those of a chunk lead to.
    fn store(&mut self, chunk: &mut Chunk, budget: &mut Budget) -> Result<(), Exhausted> {
        let Space { product, store, .. } = &mut self.space;
        store.warm(&chunk.unstored);
        let mut next_unstored = 0;
        for nth in 0..chunk.numbers.len() {
            chunk.select(nth);
            let (from, moves) = (chunk.numbers[nth], &chunk.moves);
            let is_followed = !matches!(self.layers.marks[from as usize], Mark::Ignored);
            if is_followed {
                self.layers.marks[from as usize] = Mark::Visited;
                if let Some(divergence) = &mut self.divergence {
                    divergence.visited.push(from);
                }
            }
            let mut next = moves.first;
            while next < moves.count {
                let (rule, known) = (moves.rules[next], chunk.targets[next]);
                if is_followed && rule != DROPPED {
                    let to = match known {
                        UNSTORED => store.add_hashed(
                            &moves.words,
                            next,
                            chunk.unstored[next_unstored],
                            budget,
                        )?,
                        _ => known as usize,
                    };
                    self.layers.step(from, to, self.counts[rule]);
                    if let Some(divergence) = &mut self.divergence
                        && product.may_spin[rule]
                        && matches!(self.layers.marks[to], Mark::Visited)
                    {
                        divergence.suspects.push(to as u32);
                    }
                }
                next_unstored += (known == UNSTORED) as usize;
                next += 1;
            }
        }
        Ok(())
    }

    /// A silent cycle among the visited states, if it is time to look for one.
    fn cycle(
        &mut self,
        is_complete: bool,
        is_last: bool,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Hop>>, Exhausted> {
        let Some(divergence) = (self.divergence.as_mut()).filter(|it| is_complete || it.is_due())
        else {
            return Ok(None);
        };
        let (space, marks) = (&mut self.space, &mut self.layers.marks);
        match divergence.survey(space, marks, is_complete, budget)? {
            None if is_complete => divergence.survey_loops(space, marks, is_last, budget),
            cycle => Ok(cycle),
        }
    }
}
