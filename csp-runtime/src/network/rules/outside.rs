//! What callers of ports ask of the network, and whether any of them can still move it.

use super::network::Network;
use super::perform::{Query, Stage};
use crate::network::ids::ROOT;
use crate::network::ports::{Delivery, Matcher, Request};
use crate::network::selection::direct_parties;
use crate::slots::Slots;
use crate::sorting::sort_by;
use crate::{Error, PortError};

impl Network {
    /// A call has joined the queue of a port.
    pub fn review_port(&mut self, channel: usize) {
        self.ports.port(channel).has_callers = true;
        self.ports.schedule(channel, &mut self.agenda);
    }

    /// The port has been closed, or one of its last calls has been withdrawn.
    pub fn review_closed_port(&mut self, channel: usize) {
        if self.ports.port(channel).callers().is_drained() {
            self.close_port(channel);
        }
    }

    pub(super) fn answer_port(&mut self, channel: usize) {
        self.ports.unschedule(channel);
        if self.serve(channel, None) {
            self.ports.schedule(channel, &mut self.agenda);
        }
    }

    /// Serves the moving thread's own call, if it can be served and nothing else has a claim to go
    /// first. A sender must then write its values. Returns the event.
    #[inline(always)]
    pub fn serve_mover(&mut self, channel: usize, request: Request) -> Option<u64> {
        if self.has_backlog() || self.outcome.is_some() || self.ports.port(channel).is_closed() {
            return None;
        }
        self.serve_mover_alone(channel, request)
            .or_else(|| self.serve_mover_with_any(channel, request))
    }

    /// A short cut for the commonest call: one at a port with one event, which has one party.
    #[inline(always)]
    fn serve_mover_alone(&mut self, channel: usize, request: Request) -> Option<u64> {
        let port = self.ports.port(channel);
        let (&[gate], false) = (&port.gates[..], port.is_two_way()) else {
            return None;
        };
        let (code, [party]) = (self.gates.code(gate), self.plain_parties(gate)?);
        request.code.is_none_or(|it| it == code).then_some(())?;
        self.slots.expect_reads(party.reads);
        let port_reads = self.begin_at_port(channel, request.sends, Delivery::Mover);
        self.commit_parties(&[party], ROOT, port_reads);
        Some(code)
    }

    #[inline(never)]
    fn serve_mover_with_any(&mut self, channel: usize, request: Request) -> Option<u64> {
        let mut query = Query {
            network: self,
            channel,
            only: None,
            stage: Stage::First,
        };
        let found = query.find(request).filter(|found| !found.is_tentative)?;
        self.commit_at_port(channel, found, Delivery::Mover);
        Some(self.gates.code(found.gate))
    }

    /// Whether the moving thread must now take its values.
    #[inline]
    pub fn owes_mover(&self) -> bool {
        self.ports.delivery == Some(Delivery::Mover) && !self.runnable.has_parties()
    }

    /// The slots that hold them.
    #[inline]
    pub fn deliver_to_mover(&mut self, channel: usize) -> Result<&mut Slots, Box<PortError>> {
        self.ports.delivery = None;
        self.written(channel).map(|()| &mut self.slots)
    }

    /// Whether a caller who wants this could be served. It leaves the random choices as they are.
    pub fn accepts(&mut self, code: u64, sends: bool) -> bool {
        let mut query = Query {
            channel: self.block.channel_of(code),
            only: self.routes.visible(code),
            stage: Stage::Inquiry,
            network: self,
        };
        let code = Some(code);
        query.find(Request { code, sends }).is_some()
    }

    /// The events that a caller of a port could perform now, in order.
    pub fn visible_offers(&mut self) -> Vec<u64> {
        let open = self.ports.iter().filter(|(_, port)| !port.is_closed());
        let mut gates = Vec::from_iter(open.flat_map(|(_, port)| port.gates.clone()));
        gates.retain(|&gate| self.select(gate));
        let mut codes = Vec::from_iter(gates.into_iter().map(|gate| self.gates.code(gate)));
        sort_by(&mut codes, |&code| code.into());
        codes
    }

    /// Whether any move may be possible.
    #[inline]
    pub fn has_backlog(&self) -> bool {
        self.agenda.len() > 0 || !self.runnable.is_empty() || !self.failures.is_empty()
    }

    /// Whether an `otherwise` may be open.
    #[inline]
    pub fn may_fall_back(&self) -> bool {
        self.agenda.has_fallbacks()
    }

    /// Whether there is nothing left to do, short of a call, a wake-up or a timer.
    #[inline]
    pub fn is_settled(&self) -> bool {
        !self.has_backlog() && self.ports.delivery.is_none() && !self.may_fall_back()
    }

    /// Ends an idle system if nothing can ever wake it.
    #[inline]
    pub fn check_deadlock(&mut self) {
        let is_offered =
            |gate| direct_parties::<1>(gate, &self.gates, &self.offers, &self.components).is_some();
        if !(self.sources.any_open() || self.ports.latest().is_some_and(is_offered)) {
            self.look_for_deadlock();
        }
    }

    #[inline(never)]
    fn look_for_deadlock(&mut self) {
        let may_move = self.outcome.is_some()
            || self.has_backlog()
            || self.awaiting > 0
            || self.jobs.any_out()
            || self.may_fall_back()
            || self.jobs.any_orphans()
            || self.timers.next_deadline(&self.offers).is_some()
            || self.offers_to_ports();
        if !may_move {
            self.deadlock_unless_closing();
        }
    }

    #[cold]
    fn deadlock_unless_closing(&mut self) {
        if self
            .closing
            .waiting_for_ports()
            .any(|it| self.offers.is_live(it))
        {
            return;
        }
        let closed = self.ports.iter().filter(|(_, port)| port.is_closed());
        let names = closed.map(|(channel, _)| self.block.channels[channel].name.to_owned());
        self.close(Err(Error::Deadlocked {
            dropped: names.collect(),
            waiting: self.waiting(),
        }));
    }

    /// Whether any port that is still open leads to an event.
    fn offers_to_ports(&mut self) -> bool {
        let newest = |network: &Self, channel| {
            let port = network.ports.get(channel).filter(|port| !port.is_closed());
            port?.gates.last().copied()
        };
        for channel in 0..self.block.channels.len() {
            while let Some(gate) = newest(self, channel) {
                if self.select(gate) {
                    return true;
                }
                self.gates.set_listed(gate, false);
                self.ports.port(channel).gates.pop();
            }
        }
        false
    }
}
