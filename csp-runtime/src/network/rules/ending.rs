//! Termination.
//!
//! A process that can only end leaves the tree at once. One that can also do something else, such
//! as `SKIP [] a -> P`, is counted by its parent, and ends only when a whole parallel can.

use super::network::Network;
use crate::network::agenda::Move;
use crate::network::components::{Outcome, State};
use crate::network::ids::{ComponentId, NodeId, OfferId, ROOT};
use crate::network::offers::Trigger;
use crate::network::ports::Delivery;
use crate::network::runnable::Runnable;
use crate::network::tree::{Kind, Rule};
use crate::{Error, PortError};

impl Network {
    /// `node` can do nothing more but end.
    pub(super) fn finish(&mut self, mut node: NodeId) {
        loop {
            let number = self.tree.position(node).number;
            let parent = self.remove(node);
            let others = self.tree.child_count(parent);
            match self.tree.kind(parent) {
                _ if parent == ROOT => return self.close(Ok(())),
                Kind::Component(id) if self.components[id].state == State::Joining => {
                    return self.resume_after_end(id);
                }
                Kind::Component(id) => self.components[id].may_end(number),
                _ if others == 0 => {
                    node = parent;
                    continue;
                }
                _ if others == 1 && matches!(self.tree.rule(parent), Some(Rule::Interleave)) => {
                    let grandparent = self.tree.parent(parent).unwrap_or(ROOT);
                    let last = self.tree.youngest(parent).unwrap_or(grandparent);
                    self.splice(parent);
                    return self.review_spent(last);
                }
                _ => self.spend(parent, number),
            }
            self.review_ending(parent);
            return self.review_spent(parent);
        }
    }

    /// Puts the only child of `node` in its place. No route may depend on `node`.
    pub(super) fn splice(&mut self, node: NodeId) {
        let child = self.tree.youngest(node).expect("it has one child");
        let parent = self.tree.detach(node);
        self.tree.attach(parent, child, self.tree.position(node));
        self.release(node);
        self.review_ending(parent);
    }

    fn can_end(&self, node: NodeId) -> bool {
        let ending = self.tree.ending(node);
        match self.tree.kind(node) {
            Kind::Component(id) => {
                let it = &self.components[id];
                ending > 0 || (it.state == State::Choosing && it.choice.end_rank.is_some())
            }
            Kind::Operator(_) => ending > 0 && ending == self.tree.child_count(node),
            Kind::Released => false,
        }
    }

    /// Whether what `node` runs can end, as an internal step rather than its parent's concern.
    pub(super) fn ends_by_itself(&self, node: NodeId) -> bool {
        let component = self.tree.component(node);
        component.map_or(node == ROOT, |id| self.components[id].continues) && self.can_end(node)
    }

    /// Tells the nodes above `node` if its ability to end has changed.
    pub(super) fn review_ending(&mut self, node: NodeId) {
        let mut next = Some(node);
        while let Some(node) = next {
            if self.ends_by_itself(node) {
                return self.agenda.schedule(Move::End(node));
            }
            next = self.tree.count_ending(node, self.can_end(node));
        }
    }

    /// Tells each parallel above `node` if its operand can now do nothing but end, as
    /// `SKIP [] when(false) P` can.
    pub(super) fn review_spent(&mut self, mut node: NodeId) {
        while let Some(parent) = self.tree.parent(node) {
            let can_end = self.tree.is_counted_ending(node);
            let shares = matches!(
                self.tree.rule(parent),
                Some(Rule::Share(_) | Rule::Alphabets(_))
            );
            if can_end && shares && self.tree.descent(node).all(|it| self.is_inert(it)) {
                self.spend(parent, self.tree.position(node).number);
            } else if !can_end && !self.tree.is_counted_ending(parent) {
                return;
            }
            node = parent;
        }
    }

    /// Whether `node` itself will never do anything, unless it ends.
    fn is_inert(&self, node: NodeId) -> bool {
        let Some(id) = self.tree.component(node) else {
            return true;
        };
        let is_blocked = |&offer: &OfferId| {
            let offer = &self.offers[offer];
            offer.arm().trigger == Trigger::Partners && offer.links().is_none()
        };
        let component = &self.components[id];
        match component.state {
            State::Stopped => true,
            State::Waiting(_) | State::Choosing => {
                let falls_back =
                    component.state == State::Choosing && component.choice.has_fallback;
                !falls_back && self.offered(id).iter().all(is_blocked)
            }
            _ => false,
        }
    }

    /// An operand of `parallel` has ended, or can do nothing else. That closes what it shares.
    fn spend(&mut self, parallel: NodeId, operand: u32) {
        if let Some(operator) = self.tree.operator_mut(parallel)
            && let Rule::Share(_) | Rule::Alphabets(_) = operator.rule()
        {
            operator.spend(operand);
            for offer in self.closing.take_watchers(parallel, operand) {
                self.review_closed(offer);
            }
        }
    }

    pub(super) fn resume_after_end(&mut self, id: ComponentId) {
        self.offers.end_turn(id);
        self.sources.close(id);
        let component = &mut self.components[id];
        (component.state, component.outcome) = (State::Running, Outcome::Ended);
        component.choice.end_rank = None;
        if !component.has_frame() {
            component.return_to_caller();
        }
        self.runnable.push(id, 0);
    }

    /// Ends the system, unless it has ended.
    pub fn close(&mut self, outcome: Result<(), Error>) {
        if self.outcome.is_none() {
            self.runnable = Runnable::default();
            self.outcome = Some(outcome.clone());
            self.deliver();
            for (_, port) in self.ports.iter() {
                port.callers().fail(PortError::kept_after(&outcome));
            }
        }
    }

    /// Hands the receiver that was served its values, or else the reason that there are none.
    pub(super) fn deliver(&mut self) {
        let owed = self.ports.delivery.take_if(|owed| *owed != Delivery::Mover);
        if let Some(Delivery::Queue(channel, code)) = owed {
            let values = self.written(channel).map(|()| &mut self.slots);
            self.ports.port(channel).callers().deliver(code, values);
        }
    }

    /// Whether the process has got as far as writing every field of the channel.
    #[inline]
    pub(super) fn written(&mut self, channel: usize) -> Result<(), Box<PortError>> {
        self.slots.expect_reads(0);
        if self.slots.holds(self.block.channels[channel].all_fields()) {
            return Ok(());
        }
        Err(self.why_unwritten())
    }

    #[cold]
    fn why_unwritten(&self) -> Box<PortError> {
        Box::new(match (&self.outcome, self.failures.first()) {
            (Some(outcome), _) => PortError::after(outcome),
            (None, Some((_, failure))) => PortError::Failed(failure.clone().into()),
            (None, None) => unreachable!("only a failure keeps a writer from writing"),
        })
    }
}
