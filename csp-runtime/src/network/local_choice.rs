//! A choice that a job makes by itself: one among sources, timers and `closed`.
//!
//! While no timer is due and no channel is closed, only a source can win, and the network need not
//! know of the choice. It only has to summon the job before either of those changes. A loop mostly
//! moves its deadline later, and watches the same channels, so one request serves for many rounds.

use std::time::Duration;

use super::memory::Memory;
use super::offers::{Arm, Trigger};
use super::timers::{HASTY, When};
use crate::clock::Clock;
use crate::value::Number;

/// An offer that a job has made.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub arm: Arm,
    pub rank: u32,
    /// Where its notes begin.
    notes: u32,
    /// Set for a timer.
    pub when: Option<When>,
}

#[derive(Clone, Copy, Default)]
enum Stage {
    #[default]
    Offering,
    Open {
        is_last: bool,
    },
    /// The one branch is a prefix that is in no choice.
    Lone,
    /// This future of the prefix with this number has won.
    Won(u32, u32),
}

#[derive(Default)]
pub(crate) struct LocalChoice {
    branches: Vec<Branch>,
    notes: Vec<Number>,
    stage: Stage,
    has_partners: bool,
    /// Whether a timer or a `closed` may be ready, as far as is known.
    is_in_doubt: bool,
    /// A source that has made progress since the network last heard.
    pub progress: Option<u64>,
    /// The job is summoned when the channel of one of these closes. Each is a first event and a count.
    watched: Vec<(u64, u64)>,
    /// It is summoned by this time too.
    reminder: Option<Duration>,
}

impl LocalChoice {
    #[inline(always)]
    pub fn offer(&mut self, arm: Arm, rank: u32, notes: &[Number], when: Option<When>) {
        if let Stage::Won(..) = self.stage {
            self.clear();
        }
        self.has_partners |= arm.trigger == Trigger::Partners;
        self.is_in_doubt |= !self.is_dormant(&arm, when);
        // Every idle session holds one of these lists.
        self.branches.reserve_exact(1);
        self.branches.push(Branch {
            arm,
            rank,
            notes: self.notes.len() as u32,
            when,
        });
        if !notes.is_empty() {
            self.notes.extend_from_slice(notes);
        }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.branches.clear();
        self.notes.clear();
        (self.stage, self.has_partners, self.is_in_doubt) = (Stage::Offering, false, false);
    }

    /// The job has come to a prefix, for which it needs the network.
    #[inline]
    pub fn offer_prefix(&mut self, arm: Arm) {
        self.offer(arm, 0, &[], None);
        self.stage = Stage::Lone;
    }

    #[inline]
    pub(super) fn take_prefix(&mut self) -> Option<Arm> {
        let prefix = self.branches.last()?.arm;
        matches!(self.stage, Stage::Lone).then(|| self.clear())?;
        Some(prefix)
    }

    /// Begins to wait for what has been offered, unless that needs a partner. Returns whether it has.
    #[inline]
    pub fn open(&mut self, is_last: bool) -> bool {
        if !self.has_partners {
            self.stage = Stage::Open { is_last };
        }
        !self.has_partners
    }

    /// Set while it is open: whether it is the last thing in its frame.
    #[inline]
    pub(super) fn is_last(&self) -> Option<bool> {
        match self.stage {
            Stage::Open { is_last } => Some(is_last),
            _ => None,
        }
    }

    #[inline]
    pub fn is_open(&self) -> bool {
        self.is_last().is_some()
    }

    #[inline]
    pub fn is_in_doubt(&self) -> bool {
        self.is_in_doubt
    }

    /// Whether a branch is a source, or else known not to be ready without a look at the clock.
    #[inline(always)]
    fn is_dormant(&self, arm: &Arm, when: Option<When>) -> bool {
        match when {
            Some(When::After(delay)) => delay >= HASTY,
            Some(When::Started(_)) => true,
            Some(When::At(_) | When::Every(_)) => false,
            None => {
                arm.trigger != Trigger::Closed || self.watched.contains(&(arm.first, arm.count))
            }
        }
    }

    fn review_doubt(&mut self) {
        self.is_in_doubt = !self
            .branches
            .iter()
            .all(|it| self.is_dormant(&it.arm, it.when));
    }

    /// Starts its timers, but for the hasty ones, which the network must count.
    pub fn start_timers(&mut self, clock: &Clock, memory: &mut Option<Box<Memory>>) {
        let mut now = None;
        for Branch { arm, when, .. } in &mut self.branches {
            if let Some(when @ (When::After(_) | When::At(_) | When::Every(_))) = when {
                let now = *now.get_or_insert_with(|| clock.elapsed());
                let due = when.due(arm.first, now, clock, memory);
                if due.saturating_sub(now) >= HASTY {
                    *when = When::Started(due);
                }
            }
        }
        if self.is_in_doubt {
            self.review_doubt();
        }
    }

    /// When its first timer is due. One that has not been started is due at once.
    #[inline]
    pub fn deadline(&self) -> Option<Duration> {
        let due = |branch: &Branch| match branch.when? {
            When::Started(due) => Some(due),
            _ => Some(Duration::ZERO),
        };
        self.branches.iter().filter_map(due).min()
    }

    /// Whether the job will be summoned before any branch but a source can win.
    #[cfg(feature = "tokio")]
    #[inline]
    pub fn is_covered(&self) -> bool {
        let is_in_time = |due| self.reminder.is_some_and(|reminder| reminder <= due);
        !self.is_in_doubt && self.deadline().is_none_or(is_in_time)
    }

    /// This future of the prefix with this number has completed.
    #[inline]
    pub fn win(&mut self, number: u32, index: u32) {
        self.stage = Stage::Won(number, index);
    }

    /// That number.
    #[inline]
    pub fn chosen_arm(&self) -> Option<u32> {
        match self.stage {
            Stage::Won(number, _) => Some(number),
            _ => None,
        }
    }

    /// The code of its source, and its notes.
    pub fn chosen_event(&self) -> Option<(u64, &[Number])> {
        let Stage::Won(number, index) = self.stage else {
            return None;
        };
        let mut own = self.branches.iter().filter(|it| it.arm.number == number);
        let winner = own.nth(index as usize)?;
        Some((winner.arm.first, &self.notes[winner.notes as usize..]))
    }

    /// Whether it has offers for the network, if the job goes back now.
    #[inline]
    pub(super) fn has_offers(&self) -> bool {
        self.chosen_arm().is_none() && !self.branches.is_empty()
    }

    /// Those, each with its notes.
    pub(super) fn offers(&self) -> impl Iterator<Item = (&Branch, &[Number])> {
        self.branches.iter().enumerate().map(|(index, branch)| {
            let next = self.branches.get(index + 1);
            let end = next.map_or(self.notes.len(), |next| next.notes as usize);
            (branch, &self.notes[branch.notes as usize..end])
        })
    }

    /// The network watches each `closed` that it offers, and has this reminder.
    pub(super) fn cover(&mut self, reminder: Option<Duration>) {
        for Branch { arm, when, .. } in &self.branches {
            if arm.trigger == Trigger::Closed && !self.is_dormant(arm, *when) {
                self.watched.reserve_exact(1);
                self.watched.push((arm.first, arm.count));
            }
        }
        (self.reminder, self.is_in_doubt) = (reminder, false);
    }

    /// A summons has used those up.
    #[cold]
    pub(super) fn uncover(&mut self) {
        self.watched.clear();
        self.reminder = None;
        self.review_doubt();
    }
}
