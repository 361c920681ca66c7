//! The events that an operand of `||` mentions. Working them out here, from code that mirrors
//! each definition, keeps the size of generated code apart from the number of instances.

use rustc_hash::{FxHashMap, FxHashSet};

use csp_common::{Codes as Set, Ranges};

use super::pairs::Pairs;

/// Lists what a definition mentions, given its model arguments.
type Lister = fn(&mut Mentions, &[i128]);

/// What the model values say of a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    /// It cannot hold.
    False,
    /// Rust values decide.
    Either,
    /// It must hold.
    True,
}

impl Truth {
    /// Of a condition on model values.
    pub fn of(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }

    /// `!self`
    pub fn negated(self) -> Self {
        if self == Self::Either {
            self
        } else {
            Self::of(self == Self::False)
        }
    }

    /// `self && other`
    pub fn and(self, other: impl FnOnce() -> Self) -> Self {
        if self == Self::False {
            self
        } else {
            self.min(other())
        }
    }

    /// `self || other`
    pub fn or(self, other: impl FnOnce() -> Self) -> Self {
        if self == Self::True {
            self
        } else {
            self.max(other())
        }
    }
}

#[derive(Debug)]
enum Change {
    Hide(Set),
    Rename(Pairs),
}

/// An instance of a definition, an operand, or the inside of a hiding or renaming.
#[derive(Debug, Default)]
struct Region {
    events: Ranges,
    calls: Vec<usize>,
    filters: Vec<usize>,
}

/// A hiding or renaming of a region, and what is so far known to come out of it.
#[derive(Debug)]
struct Filter {
    change: Change,
    inner: usize,
    outcome: Set,
}

/// What an operand of `||` has been seen to mention.
#[derive(Debug, Default)]
pub struct Mentions {
    regions: Vec<Region>,
    filters: Vec<Filter>,
    instances: FxHashMap<(usize, Vec<i128>), usize>,
    unlisted: Vec<(usize, Lister, Vec<i128>)>,
    visited: FxHashSet<(usize, usize, Vec<i128>)>,
    current: usize,
}

impl Mentions {
    /// The alphabet of the operand that `list` describes.
    pub fn alphabet(list: &dyn Fn(&mut Self)) -> Set {
        Self::default().solve(list)
    }

    fn solve(&mut self, list: &dyn Fn(&mut Self)) -> Set {
        let operand = self.list_region(list);
        while let Some((region, lister, arguments)) = self.unlisted.pop() {
            self.current = region;
            lister(self, &arguments);
        }
        // Recursion may pass through filters, so they are grown to their least fixed point.
        let mut growing = true;
        while std::mem::take(&mut growing) {
            for index in (0..self.filters.len()).rev() {
                let inner = self.reach(self.filters[index].inner);
                let filter = &mut self.filters[index];
                let outcome = match &filter.change {
                    Change::Hide(hidden) => inner.without(hidden),
                    Change::Rename(pairs) => pairs.image(&inner),
                };
                growing |= outcome != filter.outcome;
                filter.outcome = outcome;
            }
        }
        self.reach(operand)
    }

    /// Mentions `count` events.
    pub fn add(&mut self, first: u64, count: u64) {
        self.regions[self.current].events.add(first, count);
    }

    /// Mentions what an instance of a definition does.
    pub fn call(&mut self, definition: usize, lister: Lister, arguments: &[i128]) {
        let key = (definition, arguments.to_vec());
        let region = *self.instances.entry(key).or_insert_with(|| {
            self.unlisted
                .push((self.regions.len(), lister, arguments.to_vec()));
            self.regions.push(Region::default());
            self.regions.len() - 1
        });
        self.regions[self.current].calls.push(region);
    }

    /// Mentions what `list` does, but for `hidden`.
    pub fn hide(&mut self, hidden: Set, list: &dyn Fn(&mut Self)) {
        self.filter(Change::Hide(hidden), list);
    }

    /// Mentions what `list` does, renamed.
    pub fn rename(&mut self, pairs: Pairs, list: &dyn Fn(&mut Self)) {
        self.filter(Change::Rename(pairs), list);
    }

    /// Whether a step is reached for the first time with these values. Otherwise a chain of
    /// inputs would be listed once for every combination of them.
    pub fn is_new(&mut self, step: usize, live: &[i128]) -> bool {
        self.visited.insert((self.current, step, live.to_vec()))
    }

    fn filter(&mut self, change: Change, list: &dyn Fn(&mut Self)) {
        let inner = self.list_region(list);
        self.regions[self.current].filters.push(self.filters.len());
        self.filters.push(Filter {
            change,
            inner,
            outcome: Set::default(),
        });
    }

    fn list_region(&mut self, list: &dyn Fn(&mut Self)) -> usize {
        let outer = std::mem::replace(&mut self.current, self.regions.len());
        self.regions.push(Region::default());
        list(self);
        std::mem::replace(&mut self.current, outer)
    }

    fn reach(&self, start: usize) -> Set {
        let mut seen = FxHashSet::from_iter([start]);
        let mut open = vec![start];
        Set::of(|all| {
            while let Some(region) = open.pop().map(|region| &self.regions[region]) {
                all.add_listed(&region.events);
                region
                    .filters
                    .iter()
                    .for_each(|&filter| all.add_all(&self.filters[filter].outcome));
                open.extend(region.calls.iter().filter(|&&callee| seen.insert(callee)));
            }
        })
    }
}
