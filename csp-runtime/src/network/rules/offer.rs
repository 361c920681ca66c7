//! The life of an offer: its routes, its wire, and its release.

use super::network::Network;
use crate::block::Partner;
use crate::events::Set;
use crate::network::agenda::{Agenda, Move};
use crate::network::components::State;
use crate::network::gates::{Origin, Outlet, Ready};
use crate::network::ids::{ComponentId, GateId, LinkId, OfferId, ROOT};
use crate::network::offers::{Arm, Trigger, Turn};
use crate::network::ports::Ports;

/// Puts each gate that becomes ready on the agenda, or in its port's list.
#[inline(always)]
pub(super) fn announcer(agenda: &mut Agenda, ports: &mut Ports) -> impl FnMut(Ready) {
    #[inline(always)]
    move |ready| match ready.outlet {
        Outlet::Port(channel) => ports.announce(channel as usize, ready, agenda),
        _ if ready.was_listed => {}
        _ => agenda.schedule(Move::Event(ready.gate)),
    }
}

impl Network {
    #[inline(always)]
    pub(super) fn activate(&mut self, offer: OfferId, turn: Turn) {
        let announce = announcer(&mut self.agenda, &mut self.ports);
        self.offers.activate(offer, turn, &mut self.gates, announce);
    }

    /// The running component's offer of `arm`, whose notes begin at `notes`.
    #[inline(always)]
    pub(super) fn find_offer(&mut self, arm: Arm, notes: u32) -> OfferId {
        match self.offers.find(self.current, arm, notes) {
            Some(known) => known,
            None => self.add_offer(arm, notes),
        }
    }

    #[inline(never)]
    fn add_offer(&mut self, arm: Arm, notes: u32) -> OfferId {
        let offer = self.offers.add(self.current, arm, notes);
        match arm.trigger {
            Trigger::Source => {}
            Trigger::Closed => self.review_closed(offer),
            // The evaluator has listed the events of every prefix that runs, so they are few.
            _ => (0..arm.count as u32)
                .rev()
                .for_each(|at| self.route(offer, at)),
        }
        offer
    }

    fn route(&mut self, offer: OfferId, position: u32) {
        let (block, ports) = (self.block, &self.ports);
        let outlet = |code| {
            let channel = block.channel_of(code);
            match ports.get(channel) {
                Some(_) => Outlet::Port(channel as u32),
                None if block.channels[channel].partner == Partner::Clock => Outlet::Free(ROOT),
                None => Outlet::Onward,
            }
        };
        let node = self.components[self.current].node();
        let code = self.offers[offer].arm().first + u64::from(position);
        let mut router = self
            .routes
            .router((block, &self.tree), &mut self.gates, &outlet);
        let entrance = router.entrance(node, code);
        let rival = entrance.and_then(|to| self.offers.link(offer, position, to, router.gates()));
        let mut rivals = Vec::new();
        router.complete(&mut rivals);
        for rival in rival.into_iter().chain(rivals) {
            if let Origin::Offer(wired, _) = self.gates.origin(rival) {
                self.cut_wire(wired);
            }
        }
        if let Some((gate, _)) = entrance {
            self.try_wire(gate);
        }
    }

    /// Lets an offer of `closed` happen from now on, if its channel is.
    pub(super) fn review_closed(&mut self, offer: OfferId) {
        let Arm { first, count, .. } = *self.offers[offer].arm();
        let node = self.components[self.offers[offer].owner()].node();
        let (asked, outside) = (
            (node, Set::of(|it| it.add(first, count))),
            (self.block, &self.ports),
        );
        if self.offers[offer].links().is_some()
            || !self.closing.is_closed(offer, asked, &self.tree, outside)
        {
            return;
        }
        let add_gate = || self.gates.add(&[0], 0, Outlet::Free(ROOT));
        let gate = *self.closed_gate.get_or_insert_with(add_gate);
        self.offers.link(offer, 0, (gate, 0), &mut self.gates);
        if self.offers.is_live(offer) {
            self.activate(offer, self.offers.turn_of(offer));
        }
        self.jobs.summon(self.offers[offer].owner());
    }

    pub(super) fn release_offers(&mut self, owner: ComponentId) {
        while let Some(offer) = self.offers.newest(owner) {
            self.cut_wire(offer);
            if self.offers[offer].arm().trigger == Trigger::Closed {
                self.closing.release_offer(offer);
            }
            self.offers.release(offer, &mut self.gates);
        }
    }

    /// Lays a wire through `gate`, if it can have one.
    fn try_wire(&mut self, gate: GateId) {
        let (Some(links), Outlet::Free(_)) = (self.gates.sole_pair(gate), self.gates.outlet(gate))
        else {
            return;
        };
        let [Some(left), Some(right)] = links.map(|link| self.lone_prefix(link)) else {
            return;
        };
        if self.wires.lay([left, right], &self.offers, self.block) {
            for (offer, link) in [left, right].into_iter().zip(links) {
                if !self.offers[offer].has_lowered_links() {
                    self.offers.retract(offer, link, &mut self.gates);
                    self.offers.end_turn(self.offers[offer].owner());
                }
            }
        }
    }

    fn lone_prefix(&self, link: LinkId) -> Option<OfferId> {
        let Origin::Offer(id, _) = self.gates.origin(link) else {
            return None;
        };
        let (arm, owner) = (self.offers[id].arm(), self.offers[id].owner());
        let is_lone = arm.number == Arm::LONE && arm.count == 1;
        (is_lone && !self.components[owner].is_contested).then_some(id)
    }

    /// Cuts the wire of `offer`, if it has one. Its ends use their gate again.
    fn cut_wire(&mut self, offer: OfferId) {
        let Some(wire) = self.wires.cut(offer) else {
            return;
        };
        for (offer, owner) in [(wire.near, wire.owner), (wire.far, wire.partner)] {
            if self.components[owner].state == State::Waiting(offer) {
                let turn = self.offers.begin_turn(owner);
                self.activate(offer, turn);
            }
        }
    }
}
