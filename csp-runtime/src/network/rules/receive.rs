//! Taking a job back, and doing what its frame has asked for meanwhile.

use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use super::network::Network;
use crate::failure::{Cause, Failure};
use crate::frame::Exit;
use crate::network::components::{State, Work};
use crate::network::jobs::{Job, JobState, Orphan, Purpose};
use crate::network::offers::Arm;

type Call = Box<dyn FnOnce(&mut Network) + Send>;

/// What a frame has asked of the network during a job. The commonest need no box.
pub(crate) struct Backlog {
    /// A source that has made progress.
    pub progress: Option<u64>,
    pub calls: Vec<Call>,
    /// The prefix that it waits for.
    pub prefix: Option<Arm>,
}

impl Backlog {
    pub const EMPTY: Self = Self {
        progress: None,
        calls: Vec::new(),
        prefix: None,
    };
}

/// How the poll of a job came out.
pub(crate) enum Progress {
    /// It waits for a future of the user's, or in a local choice.
    Pending,
    /// It needs the network.
    Paused,
    Exited(Exit),
    Failed(Cause),
}

/// A job on its way back.
pub(crate) struct Returned {
    pub job: Job,
    pub progress: Progress,
    pub backlog: Backlog,
    /// Set if it was timed.
    pub took: Option<Duration>,
}

impl Returned {
    /// Whether the network has no need of it until it is woken.
    #[cfg(feature = "tokio")]
    #[inline]
    pub fn may_stay(&self) -> bool {
        let job = &*self.job.state;
        matches!(self.progress, Progress::Pending)
            && job.purpose.is_async()
            && self.backlog.progress.is_none()
            && self.backlog.calls.is_empty()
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
        let (Job { frame, mut state }, backlog) = (returned.job, returned.backlog);
        let (id, purpose) = (state.component, state.purpose);
        if let (Purpose::Work(Work::Plain(block)), Some(took)) = (purpose, returned.took) {
            self.profile.record(block, took);
        }
        self.current = id;
        let component = self.running();
        component.state = State::Running;
        (component.label, component.memory) = (state.label, state.memory.take());
        self.licence.is_at_port = false;
        if self.outcome.is_some() {
            return match returned.progress {
                Progress::Failed(cause) => self.failed(frame, cause),
                _ => self.running().put_frame(frame),
            };
        }
        if let Some(code) = backlog.progress.filter(|_| self.timers.is_counting()) {
            self.release_brake_for(code);
        }
        if state.choice.has_offers() {
            let is_pending = matches!(returned.progress, Progress::Pending);
            self.receive_offers(&mut state, is_pending);
        }
        self.jobs.keep(state);
        self.scratch.placed.clear();
        for call in backlog.calls {
            call(self);
        }
        if let Some(arm) = backlog.prefix {
            self.wait_for(arm);
        }
        match returned.progress {
            Progress::Exited(exit) => self.exited(frame, exit),
            Progress::Failed(cause) => self.failed(frame, cause),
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
        let (is_last, branches) = job.choice.take_offers();
        for it in branches {
            match it.when {
                Some(when) => self.offer_timer(it.arm, it.rank, &it.notes, when),
                None => _ = self.offer(it.arm, it.rank, &it.notes),
            }
        }
        if let Some(is_last) = is_last.filter(|_| is_pending) {
            self.choose(is_last, false, true);
        }
    }

    /// Undertakes to summon a job when a timer or a `closed` of its choice is ready, unless one is.
    fn cover(&mut self, job: &mut JobState) -> bool {
        let deadline = job.choice.deadline();
        let is_open = |arm| {
            let offer = self.find_offer(arm, 0);
            self.offers[offer].links().is_none()
        };
        let is_dormant = job.choice.closings().all(is_open)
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
            Progress::Failed(cause @ Cause::Panic(_)) => Some(cause.clone()),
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
