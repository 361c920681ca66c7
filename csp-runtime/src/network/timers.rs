//! Timers: offers that become live when their time comes.
//!
//! A choice that is made again mostly moves its deadline later. The heap is not told: when the
//! earlier entry comes up, it is put back at the right time.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::ids::{ComponentId, OfferId};
use super::memory::Memory;
use super::offers::{Offers, Turn};
use crate::clock::Clock;

/// A timer that waits less than this is hasty.
pub(super) const HASTY: Duration = Duration::from_micros(100);

/// After this many hasty timers with no visible event between them, the brake is on.
const MOST_HASTY: u32 = 1000;

/// What a hasty timer waits under the brake.
const BRAKED: Duration = Duration::from_millis(1);

/// When a timer is to fire.
#[derive(Clone, Copy)]
pub(crate) enum When {
    After(Duration),
    At(Instant),
    Every(Duration),
    /// At this time of the system. A job has started it, and found it not hasty.
    Started(Duration),
}

impl When {
    /// When the timer of the event `code` is due, if it starts `now`. `memory` keeps its grid.
    #[inline]
    pub(super) fn due(
        self,
        code: u64,
        now: Duration,
        clock: &Clock,
        memory: &mut Option<Box<Memory>>,
    ) -> Duration {
        match self {
            Self::After(delay) => now.saturating_add(delay),
            Self::At(instant) => clock.time_of(instant),
            Self::Every(period) => memory.get_or_insert_default().next_tick(code, period, now),
            Self::Started(due) => due,
        }
    }
}

#[inline]
pub(super) fn earlier(one: Option<Duration>, other: Option<Duration>) -> Option<Duration> {
    match (one, other) {
        (Some(one), Some(other)) => Some(one.min(other)),
        _ => one.or(other),
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    due: Duration,
    turn: Turn,
    offer: OfferId,
}

/// A timer's offer, as it was last made.
#[derive(Default)]
struct Armed {
    /// Nothing once it is due.
    due: Option<Duration>,
    turn: Turn,
    /// The entry of the heap that stands for it, which is due no later.
    queued: Option<(Duration, Turn)>,
    is_hasty: bool,
}

#[derive(Default)]
pub(super) struct Timers {
    heap: BinaryHeap<Reverse<Entry>>,
    armed: FxHashMap<OfferId, Armed>,
    /// The timers of choices that are being put together.
    staged: Vec<(ComponentId, OfferId, When)>,
    /// The components whose `catch` waits under the brake, earliest first.
    delayed: VecDeque<(Duration, ComponentId)>,
    /// How many hasty timers have fired, and failures been caught, since the last visible event of
    /// another kind.
    hasty: u32,
    has_no_brake: bool,
    has_braked: bool,
}

impl Timers {
    pub fn stage(&mut self, owner: ComponentId, offer: OfferId, when: When) {
        self.staged.push((owner, offer, when));
    }

    #[inline]
    pub fn has_staged(&self) -> bool {
        !self.staged.is_empty()
    }

    /// Takes the first staged timer of `owner`.
    pub fn unstage(&mut self, owner: ComponentId) -> Option<(OfferId, When)> {
        let index = self.staged.iter().position(|staged| staged.0 == owner)?;
        let (_, offer, when) = self.staged.remove(index);
        Some((offer, when))
    }

    /// Starts a timer. Returns whether it is due already.
    pub fn start(
        &mut self,
        (offer, when): (OfferId, When),
        turn: Turn,
        mut due: Duration,
        now: Duration,
    ) -> bool {
        let is_hasty = due.saturating_sub(now) < HASTY && !matches!(when, When::Started(_));
        if is_hasty && self.hasty == MOST_HASTY && !self.has_no_brake {
            due = now.saturating_add(BRAKED);
            self.has_braked = true;
        }
        let armed = self.armed.entry(offer).or_default();
        (armed.due, armed.turn) = (Some(due).filter(|&due| due > now), turn);
        armed.is_hasty = is_hasty;
        if due > now && armed.queued.is_none_or(|(queued, _)| queued > due) {
            armed.queued = Some((due, turn));
            self.heap.push(Reverse(Entry { due, turn, offer }));
            self.sweep();
        }
        due <= now
    }

    /// Drops the entries that earlier ones have replaced, once they are many.
    fn sweep(&mut self) {
        if self.heap.len() > 2 * self.armed.len() + 16 {
            let armed = &self.armed;
            self.heap
                .retain(|Reverse(it)| armed[&it.offer].queued == Some((it.due, it.turn)));
        }
    }

    /// When a timer of an open choice is due, unless it is already.
    pub fn due(&self, offer: OfferId) -> Option<Duration> {
        self.armed.get(&offer)?.due
    }

    /// No timer is due before this.
    #[inline]
    pub fn earliest(&self) -> Option<Duration> {
        self.or_delayed(self.heap.peek().map(|Reverse(entry)| entry.due))
    }

    #[inline]
    fn or_delayed(&self, timer: Option<Duration>) -> Option<Duration> {
        earlier(timer, self.delayed.front().map(|&(due, _)| due))
    }

    /// When the next timer of an open choice is due.
    pub fn next_deadline(&mut self, offers: &Offers) -> Option<Duration> {
        let timer = self.next_by(Duration::MAX, offers);
        self.or_delayed(timer)
    }

    fn next_by(&mut self, limit: Duration, offers: &Offers) -> Option<Duration> {
        loop {
            let &Reverse(Entry { due, turn, offer }) = self.heap.peek()?;
            if due > limit {
                return None;
            }
            let armed = self.armed.get_mut(&offer).expect("none is ever removed");
            let is_open = offers.is_open(offers[offer].owner(), armed.turn);
            let wanted = armed.due.filter(|_| is_open).map(|due| (due, armed.turn));
            if wanted == Some((due, turn)) {
                return Some(due);
            }
            self.heap.pop();
            if armed.queued == Some((due, turn)) {
                armed.queued = wanted;
                let entry = wanted.map(|(due, turn)| Entry { due, turn, offer });
                self.heap.extend(entry.map(Reverse));
            }
        }
    }

    /// Takes the first timer that is due by `now`.
    pub fn take_due(&mut self, now: Duration, offers: &Offers) -> Option<(OfferId, Turn)> {
        self.next_by(now, offers)?;
        let Reverse(Entry { turn, offer, .. }) = self.heap.pop()?;
        let armed = self.armed.get_mut(&offer)?;
        (armed.due, armed.queued) = (None, None);
        Some((offer, turn))
    }

    /// The event of a timer has happened.
    pub fn fired(&mut self, offer: OfferId) {
        if self.armed.get(&offer).is_some_and(|armed| armed.is_hasty) {
            self.hasty = MOST_HASTY.min(self.hasty + 1);
        }
    }

    /// Counts a caught failure, since the proof cannot see one in a `Drop` or a `Clone`. Returns
    /// whether its `catch` has been delayed.
    pub fn delay_catch(&mut self, catcher: ComponentId, now: Duration) -> bool {
        let is_braked = self.hasty == MOST_HASTY && !self.has_no_brake;
        self.hasty = MOST_HASTY.min(self.hasty + 1);
        self.has_braked |= is_braked;
        self.delayed
            .extend(is_braked.then_some((now.saturating_add(BRAKED), catcher)));
        is_braked
    }

    pub fn take_due_catch(&mut self, now: Duration) -> Option<ComponentId> {
        Some(self.delayed.pop_front_if(|(due, _)| *due <= now)?.1)
    }

    pub fn cancel_catch(&mut self, catcher: ComponentId) {
        self.delayed.retain(|&(_, delayed)| delayed != catcher);
    }

    /// A visible event of another kind has happened.
    #[inline]
    pub fn release_brake(&mut self) {
        self.hasty = 0;
    }

    /// Whether [`release_brake`](Self::release_brake) would do anything.
    pub fn is_counting(&self) -> bool {
        self.hasty > 0
    }

    pub fn has_braked(&self) -> bool {
        self.has_braked
    }

    pub fn allow_brake(&mut self, is_allowed: bool) {
        self.has_no_brake = !is_allowed;
    }
}
