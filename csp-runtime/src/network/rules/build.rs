//! How a component grows the tree below itself, and waits for it.

use super::network::Network;
use crate::events::Set;
use crate::frame::Frame;
use crate::network::components::{Outcome, State};
use crate::network::ids::{ComponentId, NodeId};
use crate::network::tree::{Kind, Position, Rule};

/// Where the running component puts an operand.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Site {
    /// Below itself.
    Own(Position),
    /// Below an operator that it has placed.
    Operator(NodeId),
    /// The same for this one of those that it has placed during a job.
    Deferred(u32),
}

impl Network {
    fn locate(&mut self, site: Site) -> (NodeId, Position) {
        match site {
            Site::Own(position) => (self.running().node(), position),
            Site::Operator(node) => (node, Position::default()),
            Site::Deferred(index) => (self.scratch.placed[index as usize], Position::default()),
        }
    }

    /// Returns the site of its operands.
    pub fn place_operator(&mut self, site: Site, rule: Rule) -> Site {
        let (parent, position) = self.locate(site);
        let node = self.tree.add_operator(rule);
        self.tree.append(parent, node, position);
        Site::Operator(node)
    }

    pub fn place_deferred_operator(&mut self, site: Site, rule: Rule) {
        let placed = self.place_operator(site, rule);
        let (node, _) = self.locate(placed);
        self.scratch.placed.push(node);
    }

    /// Gives the next operand at `site` its alphabet.
    pub fn place_alphabet(&mut self, site: Site, alphabet: &Set) {
        let (parent, _) = self.locate(site);
        if let Some(operator) = self.tree.operator_mut(parent) {
            operator.add_alphabet(alphabet);
        }
    }

    pub fn place_component(&mut self, site: Site, frame: Frame) {
        let ((parent, position), label) = (self.locate(site), self.running().label);
        self.add_component(parent, position, frame, label);
    }

    /// Waits for the one network that the running component has built to end.
    pub fn join(&mut self) {
        let component = self.running();
        (component.state, component.continues) = (State::Joining, true);
        component.outcome = Outcome::Ended;
        self.launch(self.current);
    }

    /// The same, when its frame has returned. Without a caller, it is no longer needed.
    pub(super) fn hand_over(&mut self) {
        let component = self.running();
        (component.state, component.continues) = (State::Joining, component.has_callers());
        self.launch(self.current);
    }

    /// Starts the components that `id` has placed below itself.
    pub(super) fn launch(&mut self, id: ComponentId) {
        let (node, is_contested) = (self.components[id].node(), self.components[id].is_contested);
        let mut empty = Vec::new();
        let mut next = self.tree.youngest(node);
        while let Some(child) = next {
            next = self.tree.older(child);
            let is_contested = is_contested || self.tree.position(child).competes;
            let below = self.tree.subtree(child);
            for &new in &below {
                if let Kind::Component(started) = self.tree.kind(new) {
                    self.components[started].is_contested = is_contested;
                    self.runnable.push(started, 0);
                } else if self.tree.child_count(new) == 0 {
                    empty.push(new);
                } else if let Some(operator) = self.tree.operator_mut(new) {
                    operator.seal();
                }
            }
            self.tree.reuse(below);
        }
        if self.components[id].state == State::Joining && !self.components[id].continues {
            let child = self.tree.youngest(node).expect("it has built a network");
            self.splice(node);
            if empty.is_empty() {
                self.absorb(child);
            }
        }
        empty.into_iter().for_each(|parallel| self.finish(parallel));
    }

    /// Removes a new operator that adds nothing to its parent. So `P = a -> (P hide A)` stays one
    /// size, and `P = a -> (Q ||| P)` stays flat.
    fn absorb(&mut self, node: NodeId) {
        let parent = self.tree.parent(node).expect("the root is never new");
        match (self.tree.rule(parent), self.tree.rule(node)) {
            (Some(Rule::Hide(outer)), Some(Rule::Hide(inner))) if outer == inner => {
                self.splice(node);
            }
            (Some(Rule::Interleave), Some(Rule::Interleave)) => {
                while let Some(child) = self.tree.youngest(node) {
                    self.tree.detach(child);
                    self.tree.attach(parent, child, Position::default());
                }
                self.remove(node);
            }
            _ => {}
        }
    }
}
