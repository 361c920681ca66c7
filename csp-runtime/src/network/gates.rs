//! Gates count the parties to an event.
//!
//! A gate has a side for each operand that must take part, and is ready when every side has a
//! link raised on it. A link comes from an offer, or from a gate further down that is ready.

use std::iter::successors;

use super::ids::{GateId, GateTag, LinkId, LinkTag, NodeId, OfferId};
use crate::slab::Slab;

/// What becomes of the event of a gate that is ready.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Outlet {
    /// It needs the gates that this one has links to. Without links, it is blocked.
    #[default]
    Onward,
    /// It happens. This node hides it, or is the root and the event needs no port.
    Free(NodeId),
    /// It needs a call on the port of this channel.
    Port(u32),
}

/// Where a link comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// The event at this position in an offer.
    Offer(OfferId, u32),
    Gate(GateId),
}

impl Origin {
    pub fn offer(self) -> Option<OfferId> {
        match self {
            Self::Offer(offer, _) => Some(offer),
            Self::Gate(_) => None,
        }
    }
}

/// A gate at the end of a route that has just become ready.
#[derive(Clone, Copy)]
pub(super) struct Ready {
    pub gate: GateId,
    pub outlet: Outlet,
    /// Whether it was on the agenda, or in its port's list, already.
    pub was_listed: bool,
}

/// The links that lead to a side, raised or not.
#[derive(Clone, Copy)]
enum Incoming {
    None,
    Sole(LinkId),
    /// There are, or have been, several at once.
    Many,
}

#[derive(Clone, Copy)]
struct Side {
    operand: u32,
    /// The raised link whose turn it is. They form a ring.
    head: Option<LinkId>,
    incoming: Incoming,
}

#[derive(Default)]
struct Gate {
    /// Sorted by operand.
    sides: Box<[Side]>,
    /// Its event, as its own operator knows it.
    code: u64,
    /// How many sides have no link raised.
    missing: u32,
    outlet: Outlet,
    /// The first of its links to gates above.
    links: Option<LinkId>,
    is_listed: bool,
}

struct Link {
    origin: Origin,
    gate: GateId,
    side: u32,
    /// Set while it is raised.
    previous: Option<LinkId>,
    /// The next in its ring if it is raised, and otherwise in its offer's [`Lowered`].
    next: Option<LinkId>,
    /// The next link with the same offer or gate as its origin.
    sibling: Option<LinkId>,
}

/// Those links of one offer that are not raised.
#[derive(Default)]
pub(super) struct Lowered(Option<LinkId>);

impl Lowered {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }
}

#[derive(Default)]
pub(super) struct Gates {
    gates: Slab<Gate, GateTag>,
    links: Slab<Link, LinkTag>,
    /// Room for [`spread`](Self::spread).
    changed: Vec<GateId>,
}

impl Gates {
    pub fn add(&mut self, operands: &[u32], code: u64, outlet: Outlet) -> GateId {
        let id = self.gates.recycle();
        let gate = &mut self.gates[id];
        let sides = operands.iter().map(|&operand| Side {
            operand,
            head: None,
            incoming: Incoming::None,
        });
        if gate.sides.len() == operands.len() {
            let pairs = gate.sides.iter_mut().zip(sides);
            pairs.for_each(|(old, new)| *old = new);
        } else {
            gate.sides = sides.collect();
        }
        (gate.code, gate.outlet) = (code, outlet);
        (gate.missing, gate.is_listed) = (operands.len() as u32, false);
        id
    }

    /// Nothing may be raised on it. The agenda may still name it, and will find it not ready.
    pub fn release(&mut self, id: GateId) {
        let links = self.gates[id].links.take();
        self.release_links(links);
        self.gates.release(id);
    }

    /// A new link, lowered, with `sibling` after it. Also returns the link that had that side to
    /// itself until now.
    pub fn add_link(
        &mut self,
        origin: Origin,
        (gate, side): (GateId, u32),
        sibling: Option<LinkId>,
    ) -> (LinkId, Option<LinkId>) {
        let link = self.links.insert(Link {
            origin,
            gate,
            side,
            previous: None,
            next: None,
            sibling,
        });
        let incoming = &mut self.gates[gate].sides[side as usize].incoming;
        let (now, rival) = match *incoming {
            Incoming::None => (Incoming::Sole(link), None),
            Incoming::Sole(rival) => (Incoming::Many, Some(rival)),
            Incoming::Many => (Incoming::Many, None),
        };
        *incoming = now;
        (link, rival)
    }

    /// The same, from a gate that is new.
    pub fn add_onward_link(&mut self, from: GateId, to: (GateId, u32)) -> Option<LinkId> {
        let (link, rival) = self.add_link(Origin::Gate(from), to, self.gates[from].links);
        self.gates[from].links = Some(link);
        rival
    }

    /// Releases a link and the siblings after it.
    pub fn release_links(&mut self, mut next: Option<LinkId>) {
        while let Some(link) = next {
            let Link { gate, side, .. } = self.links[link];
            let incoming = &mut self.gates[gate].sides[side as usize].incoming;
            if let Incoming::Sole(_) = incoming {
                *incoming = Incoming::None;
            }
            if self.is_raised(link) {
                self.lower(link);
            }
            next = self.links[link].sibling;
            self.links.release(link);
        }
    }

    #[inline]
    pub fn is_ready(&self, gate: GateId) -> bool {
        self.gates[gate].missing == 0
    }

    #[inline]
    pub fn code(&self, gate: GateId) -> u64 {
        self.gates[gate].code
    }

    #[inline]
    pub fn outlet(&self, gate: GateId) -> Outlet {
        self.gates[gate].outlet
    }

    pub fn set_outlet(&mut self, gate: GateId, outlet: Outlet) {
        self.gates[gate].outlet = outlet;
    }

    /// Notes whether it is on the agenda, or in its port's list. Returns whether it was.
    #[inline]
    pub fn set_listed(&mut self, gate: GateId, is_listed: bool) -> bool {
        std::mem::replace(&mut self.gates[gate].is_listed, is_listed)
    }

    pub fn side_count(&self, gate: GateId) -> usize {
        self.gates[gate].sides.len()
    }

    pub fn side_of(&self, gate: GateId, operand: u32) -> Option<u32> {
        let sides = &self.gates[gate].sides;
        let side = sides.binary_search_by_key(&operand, |side| side.operand);
        side.ok().map(|side| side as u32)
    }

    /// For each side that has a raised link, the one whose turn it is.
    #[inline]
    pub fn heads(&self, gate: GateId) -> impl Iterator<Item = LinkId> {
        self.gates[gate].sides.iter().filter_map(|side| side.head)
    }

    /// The same for each side, if the gate has `N`.
    #[inline(always)]
    pub fn all_heads<const N: usize>(&self, gate: GateId) -> Option<[Option<LinkId>; N]> {
        let sides: &[Side; N] = self.gates[gate].sides.as_array()?;
        Some(std::array::from_fn(|side| sides[side].head))
    }

    /// The two links of a gate that has two sides, and no rivals on either.
    pub fn sole_pair(&self, gate: GateId) -> Option<[LinkId; 2]> {
        let [left, right] = *self.gates[gate].sides else {
            return None;
        };
        match (left.incoming, right.incoming) {
            (Incoming::Sole(left), Incoming::Sole(right)) => Some([left, right]),
            _ => None,
        }
    }

    /// The links from a gate to those above it.
    pub fn onward(&self, gate: GateId) -> impl Iterator<Item = LinkId> {
        self.siblings(self.gates[gate].links)
    }

    /// The links that follow `first` as siblings, and `first` itself.
    pub fn siblings(&self, first: Option<LinkId>) -> impl Iterator<Item = LinkId> {
        successors(first, |&link| self.links[link].sibling)
    }

    /// The links that are raised on the side of `head`, from it on.
    pub fn ring(&self, head: LinkId) -> impl Iterator<Item = LinkId> {
        let next = move |&link: &LinkId| self.links[link].next.filter(|&next| next != head);
        successors(Some(head), next)
    }

    #[inline]
    pub fn origin(&self, link: LinkId) -> Origin {
        self.links[link].origin
    }

    pub fn gate_of(&self, link: LinkId) -> GateId {
        self.links[link].gate
    }

    pub fn is_raised(&self, link: LinkId) -> bool {
        self.links[link].previous.is_some()
    }

    /// Gives a raised link the next turn on its side.
    pub fn put_first(&mut self, link: LinkId) {
        let Link { gate, side, .. } = self.links[link];
        self.gates[gate].sides[side as usize].head = Some(link);
    }

    /// Gives it to the link after that one.
    pub fn put_last(&mut self, link: LinkId) {
        self.put_first(self.links[link].next.expect("it is raised"));
    }

    /// Raises all that is in `lowered`.
    #[inline(always)]
    pub fn raise(&mut self, lowered: &mut Lowered, mut ready: impl FnMut(Ready)) {
        let mut next = lowered.0.take();
        while let Some(link) = next {
            next = self.links[link].next;
            if let Some(gate) = self.join_ring(link, &mut ready) {
                self.spread(gate, |gates, link| gates.join_ring(link, &mut ready));
            }
        }
    }

    /// Lowers a link of an offer, and adds it to `lowered`.
    #[inline(always)]
    pub fn retract(&mut self, link: LinkId, lowered: &mut Lowered) {
        self.lower(link);
        self.shelve(link, lowered);
    }

    /// The same for a link that is not raised.
    #[inline(always)]
    pub fn shelve(&mut self, link: LinkId, lowered: &mut Lowered) {
        self.links[link].next = lowered.0.replace(link);
    }

    #[inline(always)]
    fn lower(&mut self, link: LinkId) {
        if let Some(gate) = self.leave_ring(link) {
            self.spread(gate, Self::leave_ring);
        }
    }

    /// Passes a change in the readiness of `gate` to the gates above it.
    #[inline(never)]
    fn spread(
        &mut self,
        mut gate: GateId,
        mut change: impl FnMut(&mut Self, LinkId) -> Option<GateId>,
    ) {
        loop {
            let mut next = self.gates[gate].links;
            while let Some(link) = next {
                next = self.links[link].sibling;
                if let Some(changed) = change(self, link) {
                    self.changed.push(changed);
                }
            }
            match self.changed.pop() {
                Some(changed) => gate = changed,
                None => return,
            }
        }
    }

    /// Returns the link's gate if that has become ready and has links of its own.
    #[inline(always)]
    fn join_ring(&mut self, id: LinkId, ready: &mut impl FnMut(Ready)) -> Option<GateId> {
        let link = &mut self.links[id];
        let gate_id = link.gate;
        let gate = &mut self.gates[gate_id];
        let side = &mut gate.sides[link.side as usize];
        if let Some(head) = side.head {
            let last = self.links[head].previous.replace(id);
            let link = &mut self.links[id];
            (link.previous, link.next) = (last, Some(head));
            self.links[last.expect("a head is raised")].next = Some(id);
            return None;
        }
        (side.head, link.previous, link.next) = (Some(id), Some(id), Some(id));
        gate.missing -= 1;
        if gate.missing > 0 {
            return None;
        }
        if gate.outlet == Outlet::Onward {
            return Some(gate_id);
        }
        ready(Ready {
            gate: gate_id,
            outlet: gate.outlet,
            was_listed: std::mem::replace(&mut gate.is_listed, true),
        });
        None
    }

    /// Returns the link's gate if that has ceased to be ready and has links of its own.
    #[inline(always)]
    fn leave_ring(&mut self, id: LinkId) -> Option<GateId> {
        let link = &mut self.links[id];
        let (previous, next, gate_id) = (link.previous.take(), link.next, link.gate);
        let gate = &mut self.gates[gate_id];
        let side = &mut gate.sides[link.side as usize];
        if next == Some(id) {
            side.head = None;
            gate.missing += 1;
            return (gate.links.is_some() && gate.missing == 1).then_some(gate_id);
        }
        if side.head == Some(id) {
            side.head = next;
        }
        self.links[previous.expect("it was raised")].next = next;
        self.links[next.expect("it was raised")].previous = previous;
        None
    }
}
