//! Taking components and operators out of the tree, and dropping their values.

use std::panic::{self, AssertUnwindSafe};

use super::network::Network;
use crate::block::Label;
use crate::failure::{Cause, Failure};
use crate::frame::Frame;
use crate::network::components::{Attempt, State};
use crate::network::ids::{ComponentId, NodeId};
use crate::network::jobs::{Job, Keeps};
use crate::network::tree::Kind;

impl Network {
    /// Drops `node` and all below it, and returns its parent.
    pub(super) fn remove(&mut self, node: NodeId) -> NodeId {
        let parent = self.tree.detach(node);
        let mut doomed = self.tree.subtree(node);
        // Children go first, so that no link is left on a gate that has been released.
        while let Some(node) = doomed.pop() {
            self.release(node);
        }
        self.tree.reuse(doomed);
        parent
    }

    /// Drops the children of `node`, but for `spared`.
    pub(super) fn remove_children(&mut self, node: NodeId, spared: Option<NodeId>) {
        let mut next = self.tree.youngest(node);
        while let Some(child) = next {
            next = self.tree.older(child);
            if Some(child) != spared {
                self.remove(child);
            }
        }
    }

    pub(super) fn release(&mut self, node: NodeId) {
        if let Kind::Component(id) = self.tree.kind(node) {
            self.release_offers(id);
            self.halt(id);
            self.drop_frames(id);
            self.components.release(id);
            self.jobs.release(id);
            self.reminders.cancel(id);
        }
        let kind = self.tree.release(node);
        self.routes.release(node, kind, &mut self.gates);
        self.closing.release_node(node);
    }

    /// Ends whatever a component is waiting for or working on.
    pub(super) fn halt(&mut self, id: ComponentId) {
        match std::mem::take(&mut self.components[id].state) {
            State::Awaiting(_) => self.awaiting -= 1,
            State::Unwinding => self.jobs.stop_awaiting(id),
            State::Delayed => self.timers.cancel_catch(id),
            State::Away => {
                let is_guarded = self.attempt_around(self.components[id].node()).is_some();
                if let Some(Job { frame, state }) = self.jobs.cancel(id, is_guarded) {
                    self.components[id].label = state.label;
                    self.components[id].put_frame(frame);
                } else if self.role.keeps == Keeps::Own(id) {
                    // The next component with this id is not the moving task's.
                    self.role.keeps = Keeps::None;
                }
            }
            _ => {}
        }
        self.offers.abandon(id);
        self.sources.close(id);
        while self.timers.unstage(id).is_some() {}
    }

    pub(super) fn drop_frames(&mut self, id: ComponentId) {
        while let Some((frame, label)) = self.components[id].shed_frame() {
            self.drop_frame(id, frame, label);
        }
    }

    /// A panic in a `Drop` is a failure of its component.
    pub(super) fn drop_frame(&mut self, id: ComponentId, frame: Frame, label: Label) {
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| self.spares.keep(frame))) {
            let attempt = self.attempt_around(self.components[id].node());
            self.defer_failure(attempt, Failure::new(label, Cause::of_panic(&*payload)));
        }
    }

    /// The innermost `try` around the code at `node`.
    pub(super) fn attempt_around(&self, node: NodeId) -> Option<Attempt> {
        let above = self.tree.ancestry(node);
        let mut components = above.filter_map(|node| self.tree.component(node));
        components.find_map(|id| self.components.innermost_attempt(id))
    }

    /// No further move begins until the failure has been dealt with.
    pub(super) fn defer_failure(&mut self, attempt: Option<Attempt>, failure: Failure) {
        self.failures.push((attempt, failure));
        self.agenda.set_fuel(0);
    }
}
