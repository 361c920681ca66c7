//! Many runs, each of which learns from those before.
//!
//! Runs are made in rounds. Those of one round see only what earlier rounds have found, and are
//! read in order, so the number of threads changes nothing.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;

use super::features::{Feature, Reached, hash};
use super::guide::{Guide, Tried, follow};
use super::panics::on_quiet_threads;
use super::report::{Report, Totals};
use super::run::{Decision, Finding, Record, Run, Setup, repeat};
use crate::random::Random;
use crate::sorting::sort_by;

/// A round has a share of the runs so far, within these bounds. Small rounds learn sooner, and
/// large ones keep more cores busy.
const ROUND: std::ops::RangeInclusive<usize> = 4..=256;

/// No more features or transitions than this are remembered.
const MEMORY: usize = 1 << 18;

/// One run in this many is made twice, to see whether Rust is deterministic.
const AUDIT: usize = 16;

/// The shortest known way to a feature.
struct Way {
    seed: u64,
    /// The first `length` of these.
    decisions: Arc<[Decision]>,
    length: usize,
    /// The state at its end, and how many actions that allows.
    state: u64,
    choices: usize,
    /// How many runs have come to the feature.
    visits: u64,
}

struct Outcome {
    record: Record,
    tried: Tried,
    is_repeatable: bool,
}

pub(super) struct Search<'s> {
    setup: &'s Setup<'s>,
    seed: u64,
    threads: usize,
    ways: Vec<Way>,
    positions: FxHashMap<Feature, usize>,
    tried: Tried,
    reached: Reached,
    totals: Totals,
}

impl<'s> Search<'s> {
    pub fn new(setup: &'s Setup<'s>, seed: u64, threads: usize) -> Self {
        Self {
            setup,
            seed,
            threads,
            ways: Vec::new(),
            positions: FxHashMap::default(),
            tried: Tried::default(),
            reached: Reached::default(),
            totals: Totals::default(),
        }
    }

    pub fn runs(&self) -> usize {
        self.totals.runs
    }

    /// Goes on until it has made so many runs, or one has a finding that is `wanted`.
    pub fn run(&mut self, runs: usize, wanted: impl Fn(&Finding) -> bool) -> Option<Record> {
        while self.runs() < runs {
            let size = (self.runs() / 8).clamp(*ROUND.start(), *ROUND.end());
            for outcome in self.round(self.runs()..runs.min(self.runs() + size)) {
                self.learn(&outcome.record);
                self.totals.is_erratic |= !outcome.is_repeatable;
                if self.tried.len() < MEMORY {
                    self.tried.extend(outcome.tried);
                }
                if outcome.record.finding.as_ref().is_some_and(&wanted) {
                    return Some(outcome.record);
                }
            }
        }
        None
    }

    /// The best ways are short, have been gone by few, and end where something is left to try.
    fn weight(&self, way: &Way) -> u64 {
        let is_open = self.tried.count_in(way.state) < way.choices;
        let scale = if is_open { 1 << 44 } else { 1 << 36 };
        scale / (way.visits * way.length as u64).saturating_pow(2)
    }

    fn round(&self, numbers: std::ops::Range<usize>) -> Vec<Outcome> {
        let weights = Vec::from_iter(self.ways.iter().map(|way| self.weight(way)));
        let next = AtomicUsize::new(numbers.start);
        let work = || {
            let own = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let own = own.take_while(|number| numbers.contains(number));
            Vec::from_iter(own.map(|number| (number, self.make_run(number, &weights))))
        };
        let works = std::iter::repeat_n(work, self.threads.min(numbers.len()));
        let outcomes = on_quiet_threads(&self.setup.environment, works);
        let mut outcomes = Vec::from_iter(outcomes.into_iter().flatten());
        sort_by(&mut outcomes, |&(number, _)| number as u128);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// Most runs begin by going back to a feature that few have come to.
    fn make_run(&self, number: usize, weights: &[u64]) -> Outcome {
        let mut random = Random(hash((self.seed, number)));
        let goes_back = !weights.is_empty() && random.below(3) > 0;
        let way = goes_back.then(|| &self.ways[random.weighted(weights)]);
        // The same seed supplies the same values, which the way may need. Another tries others.
        let seed = match way {
            Some(way) if random.below(2) > 0 => way.seed,
            _ => self.seed.rotate_left(32).wrapping_add(number as u64),
        };
        let mut run = Run::new(self.setup, seed);
        follow(&mut run, way.map_or(&[], |it| &it.decisions[..it.length]));
        let mut guide = Guide::new(random, &self.tried);
        guide.walk(&mut run);
        let record = run.finish();
        Outcome {
            is_repeatable: !number.is_multiple_of(AUDIT)
                || repeat(self.setup, &record).repeats(&record),
            tried: guide.tried,
            record,
        }
    }

    fn learn(&mut self, record: &Record) {
        self.totals.add(record);
        self.reached.extend(&record.features.reached);
        let decisions = Arc::from(&record.decisions[..]);
        for &(feature, length) in &record.features.found {
            let way = |visits| Way {
                seed: record.seed,
                decisions: Arc::clone(&decisions),
                length,
                state: record.effects[length - 1].state,
                choices: record.effects[length - 1].choices,
                visits,
            };
            if let Some(&position) = self.positions.get(&feature) {
                let known = &mut self.ways[position];
                known.visits += 1;
                if length < known.length {
                    *known = way(known.visits);
                }
            } else if self.ways.len() < MEMORY {
                self.positions.insert(feature, self.ways.len());
                self.ways.push(way(1));
            }
        }
    }

    pub fn report(self) -> Report {
        Report::new(self.totals, &self.reached)
    }

    /// The same, counting a run that was made elsewhere.
    pub fn report_on(mut self, record: &Record) -> Report {
        self.learn(record);
        self.report()
    }
}
