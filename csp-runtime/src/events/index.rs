//! Which of many overlapping ranges hold a code.

use crate::sorting::{pair, sort_by};
use std::ops::Range;

#[derive(Debug)]
struct Entry<T> {
    start: u64,
    len: u64,
    value: T,
}

impl<T> Entry<T> {
    /// Ranges of about one length lie together, so those that hold a code start close before it.
    fn key(&self) -> (u32, u64) {
        (self.len.ilog2(), self.start)
    }
}

/// Ranges with a value each. Add them all, [`seal`](Self::seal), then look codes up.
#[derive(Debug, Default)]
pub(crate) struct RangeIndex<T> {
    entries: Vec<Entry<T>>,
    /// Bit `k` is set if a range has between `2^k` and `2^(k+1)` codes.
    scales: u64,
}

impl<T: Copy> RangeIndex<T> {
    pub fn add(&mut self, range: Range<u64>, value: T) {
        let entry = Entry {
            start: range.start,
            len: range.end - range.start,
            value,
        };
        self.scales |= 1 << entry.key().0;
        self.entries.push(entry);
    }

    pub fn seal(&mut self) {
        sort_by(&mut self.entries, |it| pair(it.key().0.into(), it.start));
        self.entries.shrink_to_fit();
    }

    /// Visits the value of each range that holds `code`, and how far into the range `code` is.
    pub fn holding(&self, code: u64, mut visit: impl FnMut(T, u64)) {
        self.meeting(code..code + 1, |value, _, offset| visit(value, offset));
    }

    /// Visits the value of each range that meets `codes`, what the two have in common, and how far
    /// into the range that begins.
    pub fn meeting(&self, codes: Range<u64>, mut visit: impl FnMut(T, Range<u64>, u64)) {
        let mut scales = self.scales;
        while scales != 0 {
            let scale = scales.trailing_zeros();
            scales &= scales - 1;
            let earliest = codes.start.saturating_sub(2 << scale);
            let from = self
                .entries
                .partition_point(|entry| entry.key() < (scale, earliest));
            let near = self.entries[from..]
                .iter()
                .take_while(|entry| entry.key() < (scale, codes.end));
            for entry in near.filter(|entry| codes.start < entry.start + entry.len) {
                let start = codes.start.max(entry.start);
                let end = codes.end.min(entry.start + entry.len);
                visit(entry.value, start..end, start - entry.start);
            }
        }
    }
}
