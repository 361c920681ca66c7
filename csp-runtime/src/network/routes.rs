//! Laying the route of an event from a component to the place where it happens.

use rustc_hash::FxHashMap;

use super::gates::{Gates, Outlet};
use super::ids::{GateId, LinkId, NodeId, OperatorId, OperatorTag, ROOT};
use super::tree::{Kind, Rule, Tree};
use crate::block::Block;
use crate::slab::{Column, Id};
use crate::sorting::sort_by;

/// Where an event next matters, on its way up the tree.
#[derive(Clone, Copy)]
enum Target {
    /// It is outside an alphabet.
    Blocked,
    /// This side of a gate.
    Side(GateId, u32),
    /// This node hides it, under this code.
    Hidden(NodeId, u64),
}

/// What one operator does with one event of one operand.
enum Passage {
    Through(u64),
    Ends(Target),
}

/// A new gate of a node, and the events that it stands for above that node.
struct Unlinked {
    gate: GateId,
    node: NodeId,
    codes: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Routes {
    /// The gates of each operator, by their codes.
    gates: Column<FxHashMap<u64, GateId>, OperatorTag>,
    /// Where the events go that pass a node without a gate.
    exits: FxHashMap<NodeId, FxHashMap<u64, Target>>,
    /// The nodes that a route has just passed.
    passed: Vec<(NodeId, u64)>,
}

impl Routes {
    /// The gate of a visible event, if it has ever been offered.
    pub fn visible(&self, code: u64) -> Option<GateId> {
        self.gates.get(Id::FIRST)?.get(&code).copied()
    }

    /// Forgets a node that has been released.
    pub fn release(&mut self, node: NodeId, kind: Kind, gates: &mut Gates) {
        if let Kind::Operator(operator) = kind
            && let Some(own) = self.gates.get_mut(operator)
        {
            own.drain().for_each(|(_, gate)| gates.release(gate));
        }
        if !self.exits.is_empty() {
            self.exits.remove(&node);
        }
    }

    /// Lays routes through `tree`. `outlet` says what becomes of a visible event.
    pub fn router<'n>(
        &'n mut self,
        (block, tree): (&'n Block, &'n Tree),
        gates: &'n mut Gates,
        outlet: &'n dyn Fn(u64) -> Outlet,
    ) -> Router<'n> {
        Router {
            routes: self,
            block,
            tree,
            gates,
            outlet,
            unlinked: Vec::new(),
        }
    }
}

pub(super) struct Router<'n> {
    routes: &'n mut Routes,
    block: &'n Block,
    tree: &'n Tree,
    gates: &'n mut Gates,
    outlet: &'n dyn Fn(u64) -> Outlet,
    unlinked: Vec<Unlinked>,
}

impl Router<'_> {
    /// The side of a gate where an event of `node` arrives, unless the event is blocked.
    pub fn entrance(&mut self, node: NodeId, code: u64) -> Option<(GateId, u32)> {
        let target = self.target(node, code);
        self.side(target)
    }

    pub fn gates(&mut self) -> &mut Gates {
        self.gates
    }

    /// Links the new gates to those above them. Adds the links that have got a rival to `rivals`.
    pub fn complete(mut self, rivals: &mut Vec<LinkId>) {
        while let Some(Unlinked { gate, node, codes }) = self.unlinked.pop() {
            for &code in &codes {
                match self.target(node, code) {
                    // The commonest route has one gate.
                    Target::Hidden(by, _) if codes.len() == 1 => {
                        self.gates.set_outlet(gate, Outlet::Free(by));
                    }
                    target => {
                        let side = self.side(target);
                        rivals.extend(side.and_then(|to| self.gates.add_onward_link(gate, to)));
                    }
                }
            }
        }
    }

    fn side(&mut self, target: Target) -> Option<(GateId, u32)> {
        match target {
            Target::Blocked => None,
            Target::Side(gate, side) => Some((gate, side)),
            Target::Hidden(by, code) => {
                let Kind::Operator(operator) = self.tree.kind(by) else {
                    unreachable!("a hiding outlives the routes to it");
                };
                Some((self.last_gate(operator, code, Outlet::Free(by)), 0))
            }
        }
    }

    /// Where an event goes when it leaves `node`. Nodes remember the answer, so that a route from
    /// the bottom of a deep network takes only a few steps to find.
    fn target(&mut self, mut node: NodeId, mut code: u64) -> Target {
        let target = loop {
            let operand = self.tree.position(node).number;
            node = self.tree.parent(node).unwrap_or(ROOT);
            if let Kind::Operator(operator) = self.tree.kind(node) {
                match self.pass(node, operator, operand, code) {
                    Passage::Ends(target) => break target,
                    Passage::Through(renamed) => code = renamed,
                }
            }
            if let Some(&target) = self.routes.exits.get(&node).and_then(|it| it.get(&code)) {
                break target;
            }
            self.routes.passed.push((node, code));
        };
        let Routes { passed, exits, .. } = self.routes;
        // Short routes are quicker to find again than to remember.
        passed.truncate(passed.len().saturating_sub(3));
        for (node, code) in passed.drain(..) {
            exits.entry(node).or_default().insert(code, target);
        }
        target
    }

    fn pass(&mut self, node: NodeId, id: OperatorId, operand: u32, code: u64) -> Passage {
        let operator = self.tree.operator(node).expect("`id` is its operator");
        let known = self.routes.gates.entry(id).get(&code).copied();
        let (operands, codes): (Vec<u32>, _) = match operator.rule() {
            Rule::Root => {
                let gate = self.last_gate(id, code, (self.outlet)(code));
                return Passage::Ends(Target::Side(gate, 0));
            }
            Rule::Hide(hidden) if hidden.contains(code) => {
                return Passage::Ends(Target::Hidden(node, code));
            }
            Rule::Rename(_) if let Some(gate) = known => {
                return Passage::Ends(Target::Side(gate, 0));
            }
            _ if let Some(gate) = known => return self.arrive(gate, operand),
            Rule::Share(shared) if shared.contains(code) => {
                ((0..operator.width()).collect(), vec![code])
            }
            Rule::Hide(_) | Rule::Share(_) | Rule::Interleave => return Passage::Through(code),
            Rule::Alphabets(_) if self.block.is_exempt(code) => return Passage::Through(code),
            Rule::Alphabets(index) => {
                let mut operands = Vec::new();
                index.holding(code, |operand, _| operands.push(operand));
                if !operands.contains(&operand) {
                    return Passage::Ends(Target::Blocked);
                } else if operands.len() == 1 {
                    return Passage::Through(code);
                }
                sort_by(&mut operands, |&operand| operand.into());
                (operands, vec![code])
            }
            Rule::Rename(renaming) => {
                let mut codes = Vec::new();
                renaming.holding(code, |first, offset| codes.push(first + offset));
                if codes.len() < 2 {
                    return Passage::Through(codes.pop().unwrap_or(code));
                }
                (vec![operand], codes)
            }
        };
        let gate = self.gates.add(&operands, code, Outlet::Onward);
        self.routes.gates[id].insert(code, gate);
        self.unlinked.push(Unlinked { gate, node, codes });
        self.arrive(gate, operand)
    }

    fn arrive(&self, gate: GateId, operand: u32) -> Passage {
        let side = self.gates.side_of(gate, operand);
        Passage::Ends(side.map_or(Target::Blocked, |side| Target::Side(gate, side)))
    }

    /// The one-sided gate in which the routes of an event end.
    fn last_gate(&mut self, operator: OperatorId, code: u64, outlet: Outlet) -> GateId {
        let known = self.routes.gates.entry(operator).entry(code);
        *known.or_insert_with(|| self.gates.add(&[0], code, outlet))
    }
}

/// An event that nothing shares needs no route. This is the node that hides it, or the root, and
/// its code there. Of the images under a renaming, `pick` is asked for one.
pub(super) fn destination(
    tree: &Tree,
    node: NodeId,
    mut code: u64,
    mut pick: impl FnMut(usize) -> usize,
) -> (NodeId, u64) {
    for above in tree.ancestry(node) {
        match tree.rule(above) {
            Some(Rule::Hide(hidden)) if hidden.contains(code) => return (above, code),
            Some(Rule::Rename(renaming)) => {
                let mut images = Vec::new();
                renaming.holding(code, |first, offset| images.push(first + offset));
                if !images.is_empty() {
                    code = images[pick(images.len())];
                }
            }
            _ => {}
        }
    }
    (ROOT, code)
}
