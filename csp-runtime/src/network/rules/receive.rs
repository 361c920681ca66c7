//! Taking a job back, and doing what its frame has asked for meanwhile.

use std::panic::{self, AssertUnwindSafe};

use super::network::Network;
use crate::failure::{Cause, Failure, Raised};
use crate::frame::Exit;
use crate::network::components::{State, Work};
use crate::network::jobs::{Job, JobState, Orphan, Purpose};
use crate::network::offers::{Arm, Trigger};

/// What a frame has asked of the network during a job.
pub(crate) type Call = Box<dyn FnOnce(&mut Network) + Send>;

/// How the poll of a job came out.
pub(crate) enum Progress {
    /// It waits for a future of the user's, or in a local choice.
    Pending,
    /// It needs the network.
    Paused,
    /// It has returned, or panicked.
    Exited(Exit),
}

/// A job on its way back.
pub(crate) struct Returned {
    pub job: Job,
    pub progress: Progress,
    pub calls: Vec<Call>,
    /// Set if it was timed.
    pub was_heavy: Option<bool>,
}

impl Returned {
    /// Whether the network has no need of it until it is woken.
    #[cfg(feature = "tokio")]
    #[inline]
    pub fn may_stay(&self) -> bool {
        let job = &*self.job.state;
        matches!(self.progress, Progress::Pending)
            && job.purpose.is_async()
            && job.choice.progress.is_none()
            && self.calls.is_empty()
            && (!job.choice.is_open() || (job.choice.is_covered() && !job.is_summoned()))
    }
}

impl Network {
    /// Takes back a job, between two moves.
    pub fn receive(&mut self, returned: Returned) {
        let was_woken = match self.jobs.receive(&returned.job.state) {
            Ok(was_woken) => was_woken,
            Err(orphan) => return self.receive_orphan(returned, &orphan),
        };
        let Job { frame, mut state } = returned.job;
        let (id, purpose) = (state.component, state.purpose);
        if let (Purpose::Work(Work::Plain(block)), Some(was_heavy)) = (purpose, returned.was_heavy)
        {
            self.profile.record(block, was_heavy);
        }
        self.current = id;
        let component = self.running();
        component.state = State::Running;
        (component.label, component.memory) = (state.label, state.memory.take());
        self.licence.is_at_port = false;
        if self.outcome.is_some() {
            return match returned.progress {
                Progress::Exited(failure @ Err(_)) => self.exited(frame, failure),
                _ => self.running().put_frame(frame),
            };
        }
        if let Some(code) = state
            .choice
            .progress
            .take()
            .filter(|_| self.timers.is_counting())
        {
            self.release_brake_for(code);
        }
        let prefix = state.choice.take_prefix();
        if state.choice.has_offers() {
            let is_pending = matches!(returned.progress, Progress::Pending);
            self.receive_offers(&mut state, is_pending);
        }
        self.jobs.keep(state);
        if !returned.calls.is_empty() {
            self.scratch.placed.clear();
            returned.calls.into_iter().for_each(|call| call(self));
        }
        if let Some(arm) = prefix {
            self.wait_for(arm);
        }
        match returned.progress {
            Progress::Exited(exit) => self.exited(frame, exit),
            _ if self.running().state != State::Running => self.suspend(frame),
            Progress::Paused => {
                self.running().put_frame(frame);
                match self.role.has_context() {
                    true => self.runnable.push(id, 0),
                    false => self.queue(id, Work::Step),
                }
            }
            Progress::Pending => {
                self.running().put_frame(frame);
                match purpose {
                    Purpose::Sources => self.job_pending(),
                    _ if purpose.is_blocking() => self.await_wake(Work::MoreBlocking),
                    Purpose::Work(_) => self.queue(id, Work::MoreAsync),
                }
                if was_woken {
                    self.wake(id);
                }
            }
        }
    }

    /// Makes the offers of a job the network's, unless they are a choice that can stay local.
    #[inline(never)]
    fn receive_offers(&mut self, job: &mut JobState, is_pending: bool) {
        if is_pending && job.choice.is_open() && self.cover(job) {
            return;
        }
        for (it, notes) in job.choice.offers() {
            match it.when {
                Some(when) => self.offer_timer(it.arm, it.rank, notes, when),
                None => _ = self.offer(it.arm, it.rank, notes),
            }
        }
        let is_last = job.choice.is_last();
        job.choice.clear();
        if let Some(is_last) = is_last.filter(|_| is_pending) {
            self.choose(is_last, false, true);
        }
    }

    /// Undertakes to summon a job when a timer or a `closed` of its choice is ready, unless one is.
    fn cover(&mut self, job: &mut JobState) -> bool {
        let deadline = job.choice.deadline();
        let is_closed = |arm: Arm| {
            arm.trigger == Trigger::Closed && {
                let offer = self.find_offer(arm, 0);
                self.offers[offer].links().is_some()
            }
        };
        let is_dormant = !job.choice.offers().map(|(it, _)| it.arm).any(is_closed)
            && deadline.is_none_or(|due| due > self.clock.elapsed());
        if is_dormant {
            job.heed_summons();
            job.choice
                .cover(self.reminders.set(job.component, deadline));
        }
        is_dormant
    }

    #[cold]
    fn receive_orphan(&mut self, returned: Returned, orphan: &Orphan) {
        let label = returned.job.state.label;
        let failure = match &returned.progress {
            Progress::Exited(Err(Raised(cause))) if matches!(**cause, Cause::Panic(_)) => {
                Some(Cause::clone(cause))
            }
            _ => None,
        };
        let dropped = panic::catch_unwind(AssertUnwindSafe(|| drop(returned)));
        let failure = failure.or(dropped.err().map(|payload| Cause::of_panic(&*payload)));
        if let Some(cause) = failure.filter(|_| !orphan.is_guarded) {
            self.fail(Failure::new(label, cause).into());
        }
        if let Some(catcher) = orphan.awaited_by {
            self.review_unwinding(catcher);
        }
    }
}
