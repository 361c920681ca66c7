//! Which `do` blocks are heavy.
//!
//! A block that does not await is timed. While it is heavy it runs as a job, so that components
//! work side by side; once it has shown itself light it runs in place, at no cost.

use std::time::{Duration, Instant};

use crate::random::Random;

/// Work that takes longer than this repays the move to another thread.
const HEAVY: Duration = Duration::from_micros(50);

/// What a heavy run adds to a block's score. A light one takes 1 away. A block is heavy when it has
/// more than this, so one run that was only preempted does not make it so.
const PENALTY: u8 = 16;

pub(crate) fn is_heavy_since(start: Instant) -> bool {
    start.elapsed() > HEAVY
}

/// How a block has behaved.
#[derive(Clone, Copy)]
struct Record {
    score: u8,
    /// How many more runs go untimed.
    untimed: u8,
}

pub(super) struct Profile {
    records: Vec<Record>,
    /// The block that is being timed in place.
    stopwatch: Option<(u32, Instant)>,
    random: Random,
}

impl Profile {
    pub fn new(blocks: usize) -> Self {
        // A block is taken for heavy at first, in case it is.
        let record = Record {
            score: PENALTY + 8,
            untimed: 0,
        };
        Self {
            records: vec![record; blocks],
            stopwatch: None,
            random: Random::default(),
        }
    }

    #[inline]
    pub fn is_heavy(&self, block: u32) -> bool {
        self.records[block as usize].score > PENALTY
    }

    /// A block begins to run in place.
    #[inline]
    pub fn start(&mut self, block: u32) {
        let record = &mut self.records[block as usize];
        match record.untimed.checked_sub(1) {
            Some(untimed) => record.untimed = untimed,
            None => self.stopwatch = Some((block, Instant::now())),
        }
    }

    /// It has returned, or has awaited after all. Returns whether it is known to have been heavy.
    #[inline]
    pub fn stop(&mut self) -> bool {
        let timed = self.stopwatch.take();
        timed.is_some_and(|(block, start)| self.record(block, is_heavy_since(start)))
    }

    /// Returns `was_heavy`.
    pub fn record(&mut self, block: u32, was_heavy: bool) -> bool {
        let record = &mut self.records[block as usize];
        record.score = if was_heavy {
            (record.score + PENALTY).min(4 * PENALTY)
        } else {
            record.score.saturating_sub(1)
        };
        if record.score == 0 {
            // At random, so that a pattern in the work cannot hide from the stopwatch.
            record.untimed = self.random.below(128) as u8;
        }
        was_heavy
    }
}
