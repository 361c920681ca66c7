//! Where and when `do` blocks run: in place, or as jobs.

use super::network::Network;
use crate::frame::Frame;
use crate::network::agenda::Move;
use crate::network::components::{State, Work};
use crate::network::ids::ComponentId;
use crate::network::jobs::{Job, Purpose};

impl Network {
    /// Whether the running component may take an internal step now. If not, it has been queued.
    #[inline]
    pub fn may_step(&mut self) -> bool {
        self.may_go_on(Work::Step, true)
    }

    /// The same, before it makes the futures of its sources.
    #[inline]
    pub fn may_make_futures(&mut self) -> bool {
        self.may_go_on(Work::Step, self.role.has_context())
    }

    /// The same for a choice that needs no other component, which is best made as a job.
    #[inline]
    pub fn may_choose_locally(&mut self) -> bool {
        if !self.may_run_ahead(self.current) {
            return self.may_make_futures();
        }
        self.licence.may_work = false;
        self.running().state = State::Leaving;
        false
    }

    /// The same for a block that awaits, and so needs its component's own waker.
    #[inline]
    pub fn may_await(&mut self) -> bool {
        let may_work = std::mem::take(&mut self.licence.may_work);
        let may = may_work && self.role.polls_futures && !self.is_for_job(Work::Async);
        if !may {
            self.queue(self.current, Work::Async);
        }
        may
    }

    /// Queues it for a `do blocking`, which is always a job.
    pub fn queue_blocking(&mut self) {
        self.licence.may_work = false;
        self.queue(self.current, Work::Blocking);
    }

    /// The same for a block that is taken not to await.
    #[inline]
    pub fn may_work(&mut self, block: u32) -> bool {
        let is_in_place = self.role.runs_blocks && !self.is_for_job(Work::Plain(block));
        self.licence.may_work &= is_in_place;
        let may = self.may_go_on(Work::Plain(block), is_in_place && !self.licence.is_at_port);
        if may && !self.is_simulated() {
            self.profile.start(block);
        }
        may
    }

    /// The block that [`may_work`](Self::may_work) let run has returned.
    #[inline]
    pub fn worked(&mut self) {
        if self.profile.stop() {
            self.agenda.set_fuel(0);
        }
    }

    #[inline]
    fn may_go_on(&mut self, work: Work, in_passing: bool) -> bool {
        let may = std::mem::take(&mut self.licence.may_work)
            || (in_passing && !self.is_simulated() && self.agenda.has_fuel());
        if may {
            self.agenda.spend_fuel();
        } else {
            self.queue(self.current, work);
        }
        may
    }

    #[inline]
    fn is_for_job(&self, work: Work) -> bool {
        let reach = self.jobs.reach();
        match work {
            Work::Step => false,
            Work::Plain(block) => {
                // A driver that may not run blocks has nobody to leave them to.
                let is_barred = self.role.polls_futures && !self.role.runs_blocks;
                reach.heavy_blocks && (self.profile.is_heavy(block) || is_barred)
            }
            Work::Async | Work::MoreAsync => reach.futures,
            Work::Blocking | Work::MoreBlocking => true,
        }
    }

    /// A queued component's turn has come. Returns its frame, if that is to be polled here.
    pub(super) fn begin_work(&mut self, id: ComponentId) -> Option<Frame> {
        let State::Queued(work) = self.components[id].state else {
            return None;
        };
        if self.is_for_job(work) {
            self.send_away(id, Purpose::Work(work));
            return None;
        }
        let is_allowed = match work {
            Work::Step => self.role.has_context(),
            Work::Plain(_) => self.role.runs_blocks,
            _ => self.role.polls_futures,
        };
        if !is_allowed {
            self.agenda.pass_over(Move::Work(id));
            return None;
        }
        (self.licence.may_work, self.licence.may_await) = (true, true);
        self.current = id;
        Some(self.running().run())
    }

    /// The poll that [`begin_work`](Self::begin_work) asked for is over.
    pub fn end_work(&mut self) {
        (self.licence.may_work, self.licence.may_await) = (false, false);
    }

    pub(super) fn send_away(&mut self, id: ComponentId, purpose: Purpose) {
        let mut state = self.jobs.prepare(id, purpose, &self.clock);
        state.may_run_ahead = purpose.is_async() && self.may_run_ahead(id);
        let component = &mut self.components[id];
        let frame = component.run();
        component.state = State::Away;
        (state.label, state.memory) = (component.label, component.memory.take());
        self.offers.skip_turn();
        self.jobs.send(Job { frame, state }, self.role.keeps);
    }

    /// Whether its futures are polled as jobs, and none of its steps can decide another's choice.
    #[inline]
    fn may_run_ahead(&self, id: ComponentId) -> bool {
        self.jobs.reach().futures && !self.components[id].is_contested
    }

    /// The job that the moving thread has kept, and whether any has gone to others.
    #[inline]
    pub fn take_kept_job(&mut self) -> (Option<Job>, bool) {
        self.jobs.take_kept()
    }

    /// The running component is pending on a future of the user's.
    pub(super) fn awaits(&mut self) {
        self.worked();
        if self.licence.may_await && self.role.polls_futures && !self.is_for_job(Work::MoreAsync) {
            self.await_wake(Work::MoreAsync);
        } else {
            // A macro has hidden an `.await`. The next poll will have a waker that works.
            self.queue(self.current, Work::MoreAsync);
        }
    }

    pub(super) fn await_wake(&mut self, rest: Work) {
        self.running().state = State::Awaiting(rest);
        self.awaiting += 1;
    }

    /// The waker of a component has been used.
    pub fn wake(&mut self, id: ComponentId) {
        match self.components[id].state {
            State::Awaiting(rest) => {
                self.awaiting -= 1;
                self.queue(id, rest);
            }
            State::Away => self.jobs.wake(id),
            State::Choosing if self.sources.is_open(id) && self.sources.wake(id) => {
                self.agenda.schedule(Move::Poll(id));
            }
            _ => {}
        }
    }
}
