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
pub(crate) struct Branch {
    pub arm: Arm,
    pub rank: u32,
    pub notes: Box<[Number]>,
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
    /// The branch at this position has won.
    Won(u32),
}

#[derive(Default)]
pub(crate) struct LocalChoice {
    branches: Vec<Branch>,
    stage: Stage,
    /// The job is summoned when the channel of one of these closes. Each is a first event and a count.
    watched: Vec<(u64, u64)>,
    /// It is summoned by this time too.
    reminder: Option<Duration>,
}

impl LocalChoice {
    #[inline]
    pub fn offer(&mut self, branch: Branch) {
        if let Stage::Won(_) = std::mem::take(&mut self.stage) {
            self.branches.clear();
        }
        // Every idle session holds one of these lists.
        self.branches.reserve_exact(1);
        self.branches.push(branch);
    }

    /// Begins to wait for what has been offered, unless that needs a partner. Returns whether it has.
    pub fn open(&mut self, is_last: bool) -> bool {
        let is_local = (self.branches.iter()).all(|it| it.arm.trigger != Trigger::Partners);
        if is_local {
            self.stage = Stage::Open { is_last };
        }
        is_local
    }

    #[inline]
    pub fn is_open(&self) -> bool {
        matches!(self.stage, Stage::Open { .. })
    }

    /// Whether only a source can win, as far as is known without the clock.
    #[inline]
    pub fn is_dormant(&self) -> bool {
        self.branches.iter().all(|branch| match branch.when {
            Some(When::After(delay)) => delay >= HASTY,
            Some(When::Started(_)) => true,
            Some(When::At(_) | When::Every(_)) => false,
            None => branch.arm.trigger == Trigger::Source || self.watches(&branch.arm),
        })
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
    }

    /// When its first timer is due. One that has not been started is due at once.
    pub fn deadline(&self) -> Option<Duration> {
        let due = |branch: &Branch| match branch.when? {
            When::Started(due) => Some(due),
            _ => Some(Duration::ZERO),
        };
        self.branches.iter().filter_map(due).min()
    }

    /// Whether the job will be summoned before any branch but a source can win.
    pub fn is_covered(&self) -> bool {
        let is_in_time = |due| self.reminder.is_some_and(|reminder| reminder <= due);
        self.is_dormant() && self.deadline().is_none_or(is_in_time)
    }

    /// This future of the prefix with this number has completed.
    #[inline]
    pub fn win(&mut self, number: u32, index: u32) {
        let branches = (0..).zip(&self.branches);
        let mut own = branches.filter(|(_, branch)| branch.arm.number == number);
        self.stage = Stage::Won(own.nth(index as usize).expect("it has been offered").0);
    }

    #[inline]
    pub fn winner(&self) -> Option<&Branch> {
        match self.stage {
            Stage::Won(position) => self.branches.get(position as usize),
            _ => None,
        }
    }

    /// Whether it has offers for the network, if the job goes back now.
    #[inline]
    pub(super) fn has_offers(&self) -> bool {
        !matches!(self.stage, Stage::Won(_)) && !self.branches.is_empty()
    }

    /// Gives those up. If the choice is open, it also says whether that is the last in its frame.
    pub(super) fn take_offers(&mut self) -> (Option<bool>, impl Iterator<Item = Branch>) {
        let is_last = match std::mem::take(&mut self.stage) {
            Stage::Open { is_last } => Some(is_last),
            _ => None,
        };
        (is_last, self.branches.drain(..))
    }

    /// Its offers of `closed`.
    pub(super) fn closings(&self) -> impl Iterator<Item = Arm> {
        let arms = self.branches.iter().map(|branch| branch.arm);
        arms.filter(|arm| arm.trigger == Trigger::Closed)
    }

    fn watches(&self, arm: &Arm) -> bool {
        self.watched.contains(&(arm.first, arm.count))
    }

    /// The network watches all of its [`closings`](Self::closings), and has this reminder.
    pub(super) fn cover(&mut self, reminder: Option<Duration>) {
        for Branch { arm, .. } in &self.branches {
            if arm.trigger == Trigger::Closed && !self.watches(arm) {
                self.watched.reserve_exact(1);
                self.watched.push((arm.first, arm.count));
            }
        }
        self.reminder = reminder;
    }

    /// A summons has used those up.
    pub(super) fn uncover(&mut self) {
        self.watched.clear();
        self.reminder = None;
    }
}
