//! A prefix that is in no choice. It uses a wire where it has one.

use super::network::Network;
use crate::network::agenda::Move;
use crate::network::components::State;
use crate::network::ids::OfferId;
use crate::network::offers::{Arm, Trigger};
use crate::network::wires::{Memo, Wire};

impl Network {
    /// Offers one prefix. Returns whether its event has already happened, so that the component can
    /// go on without being suspended.
    #[inline(always)]
    pub fn prefix(&mut self, arm: Arm, memo: &mut Memo) -> bool {
        match self.wires.recall(memo, arm.first) {
            Some(wire) => self.arrive(wire, true),
            None => self.unknown_prefix(arm.first, arm.count, arm.reads, arm.writes, Some(memo)),
        }
    }

    /// The same for a frame that is suspended already.
    pub(super) fn wait_for(&mut self, arm: Arm) {
        self.unknown_prefix(arm.first, arm.count, arm.reads, arm.writes, None);
    }

    /// The arm comes in pieces, so that the caller need not build it in memory.
    #[inline(never)]
    fn unknown_prefix(
        &mut self,
        first: u64,
        count: u64,
        reads: u64,
        writes: bool,
        mut memo: Option<&mut Memo>,
    ) -> bool {
        let arm = || Arm {
            first,
            count,
            reads,
            writes,
            number: Arm::LONE,
            trigger: Trigger::Partners,
        };
        let offer = match &mut memo {
            Some(memo) => memo.offer(first, || self.find_offer(arm(), 0)),
            None => self.find_offer(arm(), 0),
        };
        let Some(wire) = self.wires.get(offer) else {
            self.running().state = State::Waiting(offer);
            let turn = self.offers.begin_turn(self.current);
            self.activate(offer, turn);
            return false;
        };
        let is_running = memo.is_some();
        if let Some(memo) = memo {
            self.wires.remember(memo, wire);
        }
        self.arrive(&wire, is_running)
    }

    #[inline(always)]
    fn arrive(&mut self, wire: &Wire, is_running: bool) -> bool {
        if self.components[wire.partner].state == State::Waiting(wire.far) {
            let has_slots = self.runnable.leaves_free(wire.slots) && self.ports.delivery.is_none();
            if wire.leads && has_slots && is_running && self.may_hurry(wire) {
                self.transmit(wire);
                self.slots.expect_reads(wire.reads);
                return true;
            }
            self.schedule_wire(if wire.leads { wire.near } else { wire.far });
        }
        self.running().state = State::Waiting(wire.near);
        false
    }

    #[inline(never)]
    fn schedule_wire(&mut self, leader: OfferId) {
        self.agenda.schedule(Move::Wire(leader));
    }

    /// Whether an event may pass those on the agenda. A simulation tries both ways.
    #[inline(always)]
    fn may_hurry(&mut self, wire: &Wire) -> bool {
        if self.is_simulated() {
            return self.steering.is_none()
                && self.random().below(2) == 0
                && self.failures.is_empty()
                && self.admits_wire(wire.near);
        }
        let has_fuel = self.agenda.has_fuel();
        self.agenda.spend_fuel();
        has_fuel
    }

    /// The wire that `leader` leads, if both ends wait for it.
    #[inline(always)]
    pub(super) fn ready_wire(&self, leader: OfferId) -> Option<Wire> {
        self.wires.get(leader).filter(|wire| {
            wire.leads
                && self.components[wire.owner].state == State::Waiting(wire.near)
                && self.components[wire.partner].state == State::Waiting(wire.far)
        })
    }

    /// Performs its event.
    #[inline(always)]
    pub(super) fn fire_wire(&mut self, leader: OfferId) {
        if let Some(wire) = self.ready_wire(leader) {
            if !self.admits_wire(leader) {
                return self.schedule_wire(leader);
            }
            self.transmit(&wire);
            self.components[wire.owner].state = State::Running;
            self.runnable.push(wire.owner, wire.reads);
        }
    }

    #[inline(always)]
    fn transmit(&mut self, wire: &Wire) {
        if self.journal.is_on() {
            self.record_wire(wire.near);
        }
        self.components[wire.partner].state = State::Running;
        self.runnable.push_reader(wire.partner, wire.slots);
    }

    #[cold]
    fn record_wire(&mut self, near: OfferId) {
        let step = self.wire_step(near);
        self.record(step);
    }
}
