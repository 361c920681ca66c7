//! Large and infinite sets of integers, as intervals.

use super::Machine;
use super::value::{Set, Shape, Value};

/// Both ends are inside.
pub type Intervals = Vec<(i64, i64)>;

/// Sorts intervals, and joins those that touch.
fn tidy(mut intervals: Intervals) -> Intervals {
    intervals.retain(|(from, to)| from <= to);
    intervals.sort_unstable();
    intervals.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1.saturating_add(1);
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
    intervals
}

pub fn complement(intervals: Intervals) -> Intervals {
    let (mut gaps, mut start) = (Vec::new(), Some(i64::MIN));
    for (from, to) in tidy(intervals) {
        gaps.extend(start.zip(from.checked_sub(1)));
        start = to.checked_add(1);
    }
    gaps.extend(start.map(|start| (start, i64::MAX)));
    gaps
}

pub fn difference(left: Intervals, right: Intervals) -> Intervals {
    complement([complement(left), right].concat())
}

impl Machine<'_> {
    pub(super) fn integers(&mut self, intervals: Intervals) -> Set {
        let ends = tidy(intervals).into_iter().flat_map(<[i64; 2]>::from);
        match ends.map(Value::Int).collect::<Vec<_>>() {
            ends if ends.is_empty() => self.store.listed(ends),
            ends => self.store.set(Shape::Integers, &ends),
        }
    }

    /// The intervals of a set that plainly holds integers only.
    pub(super) fn intervals(&self, set: Set) -> Option<Intervals> {
        let ends_of_each = match set.shape {
            Shape::Integers => 2,
            Shape::Listed => 1,
            _ => return None,
        };
        let pieces = self.store.get(set.pieces);
        self.store.owe(pieces.len());
        let interval = |ends: &[Value]| match (ends[0], ends[ends_of_each - 1]) {
            (Value::Int(from), Value::Int(to)) => Some((from, to)),
            _ => None,
        };
        pieces.chunks(ends_of_each).map(interval).collect()
    }

    /// The intervals of each set, if some of them are intervals and the rest can be.
    pub(super) fn all_intervals(&self, sets: &[Set]) -> Option<Vec<Intervals>> {
        sets.iter().find(|set| set.shape == Shape::Integers)?;
        sets.iter().map(|&set| self.intervals(set)).collect()
    }
}
