//! Polling the futures of a choice.
//!
//! No other branch can win during a poll, so a value is taken only by the branch that does. In
//! place, that is because nothing else moves. In a job, the choice's offers are suspended.

use super::network::Network;
use super::offer::announcer;
use crate::block::Label;
use crate::frame::Frame;
use crate::network::agenda::Move;
use crate::network::components::{Outcome, State};
use crate::network::ids::{ComponentId, ROOT};
use crate::network::jobs::Purpose;
use crate::network::journal::Step;
use crate::network::offers::Trigger;
use crate::network::routes::destination;
use crate::network::sources::Ranks;
use crate::network::stand_ins::Values;

/// Why a frame that waits for a choice with sources is being polled.
pub(crate) enum Order {
    /// To poll those of its futures that have these ranks.
    Poll(Ranks),
    /// To drop them all, and wait on.
    Drop,
    /// The choice is over.
    GoOn,
}

/// The next poll of a choice.
struct Plan {
    ranks: Ranks,
    /// The rank of the first source that it leaves out.
    rest: Option<u32>,
    /// Whether a later branch could be taken because a wake-up was not yet known.
    holds_others_back: bool,
}

impl Network {
    fn plan(&self, id: ComponentId, from: u32) -> Plan {
        let offers = self.offers.branches(id).iter().map(|&it| &self.offers[it]);
        let ranks = |wanted: fn(Trigger) -> bool, least: u32| {
            let offers = offers.clone().filter(move |it| wanted(it.arm().trigger));
            offers.map(|it| it.rank()).filter(|&it| it >= least).min()
        };
        let first = ranks(|it| it == Trigger::Source, from).unwrap_or(from);
        let last = match self.has_other_branches(id) {
            true => first,
            false => ranks(|it| it != Trigger::Source, first).unwrap_or(u32::MAX),
        };
        let has_partners = |it| matches!(it, Trigger::Partners | Trigger::Closed);
        Plan {
            ranks: Ranks { first, last },
            rest: last
                .checked_add(1)
                .and_then(|next| ranks(|it| it == Trigger::Source, next)),
            holds_others_back: ranks(has_partners, first + 1).is_some(),
        }
    }

    /// Whether something but its own offers can decide the choice of `id`.
    fn has_other_branches(&self, id: ComponentId) -> bool {
        let it = &self.components[id];
        it.is_contested
            || it.choice.has_fallback
            || it.choice.end_rank.is_some()
            || self.tree.child_count(it.node()) > 0
    }

    /// The turn of a poll has come. Returns the frame, if that is to be polled here.
    pub(super) fn begin_poll(&mut self, id: ComponentId) -> Option<Frame> {
        let from = self.sources.due_from(id)?;
        (self.components[id].state == State::Choosing).then_some(())?;
        let plan = self.plan(id, from);
        let is_job = self.jobs.reach().futures
            && from == 0
            && plan.rest.is_none()
            && !(plan.holds_others_back || self.has_other_branches(id));
        if !is_job && !self.role.polls_futures {
            self.agenda.pass_over(Move::Poll(id));
            return None;
        }
        if self.defers_poll(id) || self.yield_poll(id, plan.ranks.first) {
            self.agenda.schedule(Move::Poll(id));
            return None;
        }
        self.sources.begin_poll(id);
        if is_job {
            self.offers.suspend(id);
            self.send_away(id, Purpose::Sources);
            return None;
        }
        self.offers.skip_turn();
        self.current = id;
        self.running().outcome = Outcome::Polling;
        Some(self.running().run())
    }

    /// A value cannot be refused once it has come, so a replay puts off the poll instead. It cannot
    /// do so for good, since the recorded run may have polled in vain.
    fn defers_poll(&mut self, id: ComponentId) -> bool {
        let Some(next) = self
            .script
            .next_step()
            .filter(|_| self.script.has_strayed())
        else {
            return false;
        };
        let is_next = |&offer: &_| {
            let arm = self.offers[offer].arm();
            arm.trigger == Trigger::Source && self.block.event_name(arm.first) == next.event
        };
        let is_wanted = next.parties == [self.components[id].label.to_string()]
            && self.offers.branches(id).iter().any(is_next);
        let patience = 16 * self.agenda.len() + 16;
        !is_wanted && self.script.refuse_at_most(patience)
    }

    pub fn source_order(&mut self) -> Order {
        match (self.running().outcome, self.sources.due_from(self.current)) {
            (Outcome::Polling, Some(from)) => Order::Poll(self.plan(self.current, from).ranks),
            (Outcome::Lost, _) => {
                self.running().state = State::Joining;
                Order::Drop
            }
            _ => Order::GoOn,
        }
    }

    pub fn set_stand_in(&mut self, channel: usize, values: Values) {
        self.stand_ins.set(channel, values);
    }

    /// A future of the prefix with this number is about to be polled. Returns whether a test has
    /// scripted what it gives.
    #[inline]
    pub fn offer_stand_in(&mut self, number: u32) -> bool {
        !self.stand_ins.is_empty() && {
            let branches = self.offers.branches(self.current).iter();
            let mut arms = branches.map(|&offer| self.offers[offer].arm());
            arms.find(|arm| arm.number == number)
                .is_some_and(|arm| self.stand_ins.offer(self.block.channel_of(arm.first)))
        }
    }

    /// That script, with the name of its source.
    pub fn take_stand_in(&mut self) -> Option<(&'static str, &mut Values)> {
        let (channel, values) = self.stand_ins.take_offered()?;
        Some((self.block.channels[*channel].name, values))
    }

    /// No future of a poll in place was ready.
    pub fn sources_pending(&mut self) {
        let from = self.sources.due_from(self.current).unwrap_or(0);
        self.end_poll(self.plan(self.current, from).rest);
    }

    /// The same for a job.
    pub(super) fn job_pending(&mut self) {
        let announce = announcer(&mut self.agenda, &mut self.ports);
        self.offers.resume(self.current, &mut self.gates, announce);
        self.end_poll(None);
    }

    fn end_poll(&mut self, rest: Option<u32>) {
        self.running().state = State::Choosing;
        let when_all_have_moved = self.agenda.begun() + self.agenda.len() as u64;
        if self
            .sources
            .end_poll(self.current, rest, when_all_have_moved)
        {
            self.agenda.schedule(Move::Poll(self.current));
        }
    }

    /// One of the futures that the prefix with this number has offered has completed. Returns
    /// whether its branch may go on at once.
    pub fn source_won(&mut self, number: u32, index: u32) -> bool {
        let branches = self.offers.branches(self.current).iter().copied();
        let mut own = branches.filter(|&it| self.offers[it].arm().number == number);
        let offer = own.nth(index as usize).expect("it has been offered");
        let (id, code) = (self.current, self.offers[offer].arm().first);
        let by = match self.running().is_contested {
            true => destination(&self.tree, self.components[id].node(), code, |_| 0).0,
            false => ROOT,
        };
        self.win(id, Outcome::Event(offer, 0), by);
        if self.scratch.losers.is_empty() {
            return true;
        }
        self.running().state = State::Exchanging;
        self.runnable.push(id, 0);
        self.run_losers();
        false
    }

    /// The running component has matched what its source gave.
    #[inline]
    pub fn arm_taken(&mut self, is_progress: bool) {
        if self.journal.is_on() || (is_progress && self.timers.is_counting()) {
            let (label, code) = (self.running().label, self.chosen_event().0);
            self.record_source(label, code, is_progress);
        }
    }

    /// A source of the running component has made progress in a job.
    #[cold]
    pub(super) fn release_brake_for(&mut self, own: u64) {
        let node = self.running().node();
        if destination(&self.tree, node, own, |_| 0).0 == ROOT {
            self.timers.release_brake();
        }
    }

    /// [`arm_taken`](Self::arm_taken) for the source `own`, when the component had this name.
    #[cold]
    pub fn record_source(&mut self, label: Label, own: u64, is_progress: bool) {
        let node = self.running().node();
        let pick = |images| match &mut self.steering {
            None => self.agenda.random().below(images),
            Some(steering) => steering.below(images),
        };
        let (by, code) = destination(&self.tree, node, own, pick);
        let is_visible = is_progress && by == ROOT;
        if is_visible {
            self.timers.release_brake();
        }
        if self.journal.is_on() {
            let name = self.block.event_name(if is_visible { code } else { own });
            self.record(Step {
                is_hidden: !is_visible,
                ..Step::hidden(name, label, self.clock.elapsed())
            });
        }
    }
}
