//! `try`, and what a failure does.
//!
//! The body of a `try` is a call of its component, and the frame with the `catch` is the caller. A
//! failure first lets the rendezvous in progress run out, so that no party is left halfway.

use std::panic::{self, AssertUnwindSafe};

use super::network::Network;
use crate::Error;
use crate::failure::{Cause, Failure};
use crate::frame::Frame;
use crate::network::components::{Attempt, Choice, State, Work};
use crate::network::ids::{ComponentId, ROOT};
use crate::network::journal::Step;
use crate::network::memory::Memory;
use crate::sorting::sort_by;

impl Network {
    /// Runs the body of a `try`, and then the running frame again.
    pub fn attempt(&mut self, body: Frame) {
        self.components.attempt(self.current, body);
    }

    /// What has ended the running frame's `try`, if its body did not end by itself.
    pub fn take_caught(&mut self) -> Option<Failure> {
        Some(*self.running().memory.as_deref_mut()?.caught.take()?)
    }

    /// That of the running component.
    #[inline]
    pub fn memory(&mut self) -> &mut Option<Box<Memory>> {
        &mut self.running().memory
    }

    /// The running component has failed, and `frame` is what is left of its code.
    #[cold]
    pub fn failed(&mut self, frame: Frame, cause: Cause) {
        let (id, node, label) = (self.current, self.running().node(), self.running().label);
        let failure = Failure::new(label, cause);
        self.profile.stop();
        self.runnable.remove(id);
        self.halt(id);
        match self.attempt_around(node).filter(|_| self.outcome.is_none()) {
            None => self.fail(failure.into()),
            attempt => self.defer_failure(attempt, failure),
        }
        self.drop_frame(id, frame, label);
    }

    /// Ends the system. A panic is reported even if it was already stopping.
    pub fn fail(&mut self, error: Error) {
        self.close(Err(error.clone()));
        let is_panic = matches!(error, Error::Panicked { .. });
        if is_panic && matches!(self.outcome, Some(Ok(()) | Err(Error::Deadlocked { .. }))) {
            self.outcome = Some(Err(error));
        }
    }

    /// The same for a panic that no frame was running for.
    pub fn fail_with_panic(&mut self, payload: &(dyn std::any::Any + Send)) {
        let failure = Failure::new(self.running().label, Cause::of_panic(payload));
        self.fail(failure.into());
    }

    /// Deals with the failures that have been waiting for the end of a rendezvous.
    #[cold]
    pub(super) fn handle_failures(&mut self) {
        // A failure is being reported already.
        drop(panic::catch_unwind(AssertUnwindSafe(|| self.slots.clear())));
        while !self.failures.is_empty() {
            match self.failures.remove(0) {
                (None, failure) => self.fail(failure.into()),
                (Some(attempt), failure) if self.outcome.is_none() => self.catch(attempt, failure),
                (Some(_), _) => {}
            }
        }
    }

    /// Ends the body of a `try`, unless an earlier failure has.
    fn catch(&mut self, attempt: Attempt, failure: Failure) {
        let id = attempt.component;
        let Some(depth) = self.components[id].depth_of(attempt) else {
            return;
        };
        if self.journal.is_on() {
            let step = Step::hidden(Step::FAILURE, failure.component(), self.clock.elapsed());
            self.record(step);
        }
        let (node, mark) = (self.components[id].node(), self.jobs.mark());
        self.remove_children(node, None);
        self.halt(id);
        while (self.components[id].has_frame() || self.components[id].depth() > depth)
            && let Some((frame, label)) = self.components[id].shed_frame()
        {
            self.drop_frame(id, frame, label);
        }
        let catcher = &mut self.components[id];
        catcher.return_to_caller();
        catcher.memory.get_or_insert_default().caught = Some(Box::new(failure));
        (catcher.state, catcher.choice) = (State::Unwinding, Choice::default());
        self.review_ending(node);
        self.jobs.await_orphans(mark, id);
        self.review_unwinding(id);
    }

    /// Lets a `catch` run, if every value of its `try` has been dropped.
    pub(super) fn review_unwinding(&mut self, id: ComponentId) {
        if self.jobs.is_awaiting_orphans(id) {
            return;
        }
        let (now, had_braked) = (self.clock.elapsed(), self.timers.has_braked());
        if !self.timers.delay_catch(id, now) {
            return self.queue(id, Work::Step);
        }
        self.components[id].state = State::Delayed;
        if !had_braked {
            self.report_brake(id, now);
        }
    }

    /// Ends the system, and drops the values of every component but those in running jobs.
    pub fn clear(&mut self) {
        self.close(Ok(()));
        let all = self
            .tree
            .descent(ROOT)
            .filter_map(|it| self.tree.component(it));
        let mut all = Vec::from_iter(all);
        sort_by(&mut all, |id| id.index() as u128);
        all.iter().for_each(|&id| self.halt(id));
        all.iter().for_each(|&id| self.drop_frames(id));
        self.handle_failures();
    }

    /// Whether a job is running whose component has gone.
    pub fn has_running_jobs(&self) -> bool {
        self.jobs.any_orphans()
    }
}
