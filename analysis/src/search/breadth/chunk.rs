//! A few states whose moves one thread works out.

use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::search::machine::{Expander, Product, Scope, Store, Successors};
use crate::{Budget, Exhausted};

/// Stands for the number of a state that was not in the store.
pub const UNSTORED: u32 = u32::MAX;

/// What is known of one state, apart from its moves.
#[derive(Clone, Copy, Debug)]
struct Summary {
    /// Where its moves stop.
    count: usize,
    end: Option<usize>,
    open: bool,
}

#[derive(Debug)]
pub struct Chunk {
    /// The numbers of the states.
    pub numbers: Vec<u32>,
    /// Copies of them, so that the store can grow meanwhile.
    pub states: Vec<u64>,
    pub moves: Successors,
    /// The number of the state that each move leads to, once it has been looked up.
    pub targets: Vec<u32>,
    /// The hash of each [`UNSTORED`] among those.
    pub unstored: Vec<u64>,
    /// What the moves cost, or why they are not known.
    pub work: Result<u64, Exhausted>,
    summaries: Vec<Summary>,
    expander: Expander,
}

impl Chunk {
    pub fn new(scope: Scope) -> Self {
        Self {
            numbers: Vec::new(),
            states: Vec::new(),
            moves: Successors::default(),
            targets: Vec::new(),
            unstored: Vec::new(),
            work: Ok(0),
            summaries: Vec::new(),
            expander: Expander::new(scope),
        }
    }

    /// Works out the moves of its states, for at most `limit` units.
    pub fn expand(&mut self, product: &Product, limit: u64) {
        let mut budget = Budget::new(limit);
        self.summaries.clear();
        self.moves.count = 0;
        for state in self.states.chunks_exact(product.width) {
            self.moves.first = self.moves.count;
            if let Err(why) = (self.expander).expand(product, state, &mut self.moves, &mut budget) {
                return self.work = Err(why);
            }
            let Successors {
                count, end, open, ..
            } = self.moves;
            self.summaries.push(Summary { count, end, open });
        }
        self.work = Ok(budget.spent());
    }

    /// Finds out which of its moves lead to states of `store`. Most do.
    pub fn look_up(&mut self, store: &Store) {
        let count = self.summaries.last().map_or(0, |last| last.count);
        self.targets.resize(count, UNSTORED);
        self.unstored.resize(count, 0);
        let (words, hashes) = (&*self.moves.words, &mut *self.unstored);
        let (targets, mut nth, mut kept) = (&mut *self.targets, 0, 0);
        while nth < count {
            hashes[nth] = store.hash(words, nth);
            nth += 1;
        }
        store.warm(hashes);
        nth = 0;
        while nth < count {
            hashes[kept] = hashes[nth];
            targets[nth] = match store.find_hashed(words, nth, hashes[nth]) {
                Some(number) => number as u32,
                None => UNSTORED,
            };
            kept += (targets[nth] == UNSTORED) as usize;
            nth += 1;
        }
        self.unstored.truncate(kept);
    }

    /// Makes [`moves`](Self::moves) those of its `nth` state.
    #[inline(always)]
    pub fn select(&mut self, nth: usize) {
        let Summary { count, end, open } = self.summaries[nth];
        self.moves.first = if nth == 0 {
            0
        } else {
            self.summaries[nth - 1].count
        };
        (self.moves.count, self.moves.end, self.moves.open) = (count, end, open);
    }
}

/// Does `job` to each chunk, on up to so many threads. This one does its `own` work first.
pub fn share_out<T>(
    chunks: &mut [Chunk],
    threads: usize,
    job: impl Fn(&mut Chunk) + Sync,
    own: impl FnOnce() -> T,
) -> T {
    let helpers = threads.saturating_sub(1).min(chunks.len() / 4);
    let waiting = Mutex::new(chunks.iter_mut());
    let take = || {
        waiting
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .next()
    };
    let work = || std::iter::from_fn(take).for_each(&job);
    let here = || {
        let outcome = own();
        work();
        outcome
    };
    if !cfg!(feature = "threads") || helpers == 0 {
        return here();
    }
    thread::scope(|scope| {
        for _ in 0..helpers {
            // If there is no thread to be had, this one does its share.
            thread::Builder::new().spawn_scoped(scope, work).ok();
        }
        here()
    })
}
