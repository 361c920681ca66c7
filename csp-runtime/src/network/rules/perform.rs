//! Performing an event or an end. Under `biased`, the earlier branches get their chance first.

use std::ops::Range;
use std::sync::Arc;

use super::network::Network;
use crate::network::agenda::Move;
use crate::network::components::State;
use crate::network::gates::Outlet;
use crate::network::ids::{ComponentId, GateId, LinkId, NodeId, ROOT};
use crate::network::offers::Trigger;
use crate::network::ports::{Delivery, Match, Matcher, Request};
use crate::network::selection::steer;
use crate::slots::Slots;

/// How often one move may give way to another. Biased choices can prefer each other in a circle.
const PATIENCE: u32 = 3;

/// What the network looks for among the calls at a port.
pub(super) struct Query<'n> {
    pub network: &'n mut Network,
    pub channel: usize,
    /// The one event that will do.
    pub only: Option<GateId>,
    pub stage: Stage,
}

/// What follows when parties are found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// The event happens, unless a biased choice might prefer another.
    First,
    /// It happens: biased choices have had their say.
    Final,
    /// Nothing.
    Inquiry,
}

impl Matcher for Query<'_> {
    #[inline]
    fn find(&mut self, request: Request) -> Option<Match> {
        let named = match request.code {
            Some(code) => Some(self.network.routes.visible(code)?),
            None => self.only,
        };
        let gate = match named {
            Some(gate) if self.only.is_some_and(|only| only != gate) => return None,
            Some(gate) => self.select(gate, request).then_some(gate)?,
            None => self.select_any(request)?,
        };
        let network = &mut *self.network;
        let parties = network.selection.parties().iter();
        let reads = parties.fold(0, |all, party| all | party.reads);
        network.slots.expect_reads(reads);
        Some(Match {
            gate,
            sends: request.sends,
            is_tentative: self.is_tentative(),
        })
    }

    fn slots(&mut self) -> &mut Slots {
        &mut self.network.slots
    }
}

impl Query<'_> {
    fn is_tentative(&self) -> bool {
        self.network.selection.is_ranked() && self.stage == Stage::First
    }

    /// Tries a port's gates from a random one on, and forgets those that are not ready.
    fn select_any(&mut self, request: Request) -> Option<GateId> {
        let mut untried = self.network.ports.port(self.channel).gates.len();
        while untried > 0 {
            let index = match untried {
                1 => 0,
                _ => self.network.random().below(untried),
            };
            untried -= 1;
            let gate = self.network.ports.port(self.channel).gates[index];
            if self.select(gate, request) {
                return Some(gate);
            }
            let listed = &mut self.network.ports.port(self.channel).gates;
            listed.swap(index, untried);
            if !self.network.gates.is_ready(gate) {
                self.network.gates.set_listed(gate, false);
                listed.swap_remove(untried);
            }
        }
        None
    }

    fn select(&mut self, gate: GateId, request: Request) -> bool {
        let network = &mut *self.network;
        if network.is_simulated() && self.only.is_none() {
            network.shuffle_rivals(gate);
        }
        let is_one_way = !network.ports.port(self.channel).is_two_way();
        (is_one_way
            || steer(
                gate,
                !request.sends,
                &mut network.gates,
                &mut network.offers,
            ))
            && network.select(gate)
            && self.is_admitted(gate)
    }

    /// A call that a replay refuses is tried again.
    #[inline]
    fn is_admitted(&mut self, gate: GateId) -> bool {
        let happens = self.stage != Stage::Inquiry && !self.is_tentative();
        let network = &mut *self.network;
        let is_refused = happens && !network.admits_selected(gate, ROOT);
        if is_refused {
            network.ports.schedule(self.channel, &mut network.agenda);
        }
        !is_refused
    }
}

impl Network {
    /// Performs the event of a gate that needs no port, if it is still ready.
    #[inline(never)]
    pub(super) fn fire(&mut self, gate: GateId) {
        self.gates.set_listed(gate, false);
        let Outlet::Free(by) = self.gates.outlet(gate) else {
            return;
        };
        match self.plain_parties::<2>(gate) {
            Some(pair) => self.commit_parties(&pair, by, 0),
            None => self.fire_any(gate, by),
        }
        if self.gates.is_ready(gate) && !self.gates.set_listed(gate, true) {
            self.agenda.schedule(Move::Event(gate));
        }
    }

    #[inline(never)]
    fn fire_any(&mut self, gate: GateId, by: NodeId) {
        if self.is_simulated() {
            self.shuffle_rivals(gate);
        }
        self.perform(gate, by);
    }

    /// Performs the event of `gate`, or gives way to one that is preferred. Returns whether it did.
    fn perform(&mut self, gate: GateId, by: NodeId) -> bool {
        if !self.select(gate) {
            return false;
        }
        let has_yielded = self.selection.is_ranked() && self.yield_event(gate);
        if !has_yielded && self.admits_selected(gate, by) {
            self.commit(gate, by, 0);
        }
        true
    }

    /// The same with a caller of a port.
    pub(super) fn serve(&mut self, channel: usize, only: Option<GateId>) -> bool {
        if !self.ports.port(channel).has_callers {
            return false;
        }
        let callers = Arc::clone(self.ports.port(channel).callers());
        let ask = |network: &mut Self, only, stage| {
            callers.serve(&mut Query {
                network,
                channel,
                only,
                stage,
            })
        };
        let (mut found, mut has_callers) = ask(self, only, Stage::First);
        // A bias may lead to other ports or back to this one, so it is weighed with none locked.
        if let Some(tentative) = found.filter(|found| found.is_tentative) {
            if self.yield_event(tentative.gate) {
                return true;
            }
            (found, has_callers) = ask(self, Some(tentative.gate), Stage::Final);
            if found.is_none() {
                // Its caller has just given up, but there may be others.
                self.ports.schedule(channel, &mut self.agenda);
            }
        }
        self.ports.port(channel).has_callers = has_callers;
        if let Some(found) = found {
            let delivery = Delivery::Queue(channel, self.gates.code(found.gate));
            self.commit_at_port(channel, found, delivery);
        }
        if !has_callers && callers.is_drained() {
            self.close_port(channel);
        }
        found.is_some()
    }

    #[inline]
    pub(super) fn commit_at_port(&mut self, channel: usize, found: Match, delivery: Delivery) {
        let port_reads = self.begin_at_port(channel, found.sends, delivery);
        self.commit(found.gate, ROOT, port_reads);
    }

    /// An event with a caller is about to be committed. Returns the fields that the caller reads.
    #[inline(always)]
    pub(super) fn begin_at_port(&mut self, channel: usize, sends: bool, delivery: Delivery) -> u64 {
        self.licence.is_at_port = true;
        self.timers.release_brake();
        if sends {
            return 0;
        }
        self.ports.delivery = Some(delivery);
        self.block.channels[channel].all_fields()
    }

    /// A port will never have a call again.
    pub fn close_port(&mut self, channel: usize) {
        if self.ports.close(channel) && self.outcome.is_none() {
            for offer in Vec::from_iter(self.closing.waiting_for_ports()) {
                self.review_closed(offer);
            }
        }
    }

    /// Ends what `node` runs, if it still can.
    pub(super) fn end(&mut self, node: NodeId) {
        if !self.ends_by_itself(node) {
            return;
        }
        if self.yield_end(node) {
            return self.agenda.schedule(Move::End(node));
        }
        match self.tree.component(node) {
            Some(id) => {
                self.remove_children(node, None);
                self.resume_after_end(id);
            }
            None => self.close(Ok(())),
        }
    }

    /// Gives way to what a selected party prefers to the event of `gate`. If there is nothing it
    /// returns false, with parties to `gate` selected again.
    #[inline(never)]
    fn yield_event(&mut self, gate: GateId) -> bool {
        if self.scratch.yields == PATIENCE {
            return false;
        }
        let by = match self.gates.outlet(gate) {
            Outlet::Free(by) => by,
            _ => ROOT,
        };
        let (start, mut must_wait) = (self.scratch.preferred.len(), false);
        for index in 0..self.selection.parties().len() {
            let party = self.selection.parties()[index];
            must_wait |= self.prefer_above(party.component, self.offers[party.offer].rank(), by);
        }
        let kept = self.scratch.preferred.len();
        if kept == start {
            return must_wait;
        }
        // The attempts may change which links lead, but cannot lower a live one.
        let selected = self.selection.links().map(|link| (0, link));
        self.scratch.preferred.extend(selected);
        let yielded = must_wait || self.try_preferred(start..kept);
        if !yielded {
            for &(_, link) in &self.scratch.preferred[kept..] {
                self.gates.put_first(link);
            }
            self.select(gate);
        }
        self.scratch.preferred.truncate(start);
        yielded
    }

    /// The same, before the sources of `id` that have this rank are polled.
    pub(super) fn yield_poll(&mut self, id: ComponentId, rank: u32) -> bool {
        let must_wait = self.prefer_above(id, rank, ROOT);
        self.yield_to_preferred(must_wait)
    }

    /// The same, before what `node` runs ends.
    fn yield_end(&mut self, node: NodeId) -> bool {
        let mut must_wait = false;
        self.scratch.enders.push(node);
        while let Some(node) = self.scratch.enders.pop() {
            let tree = &self.tree;
            let ending = || tree.children(node).filter(|&it| tree.is_counted_ending(it));
            self.scratch.enders.extend(ending());
            if let Some(id) = tree.component(node) {
                let ranks = ending().map(|child| tree.position(child).number);
                let best = ranks.chain(self.components[id].choice.end_rank).min();
                must_wait |= self.prefer(id, best.unwrap_or(0));
            }
        }
        self.yield_to_preferred(must_wait)
    }

    fn yield_to_preferred(&mut self, must_wait: bool) -> bool {
        let yielded = must_wait || self.try_preferred(0..self.scratch.preferred.len());
        self.scratch.preferred.clear();
        yielded
    }

    /// [`prefer`](Self::prefer), for `id` and each open choice between it and `by`.
    fn prefer_above(&mut self, id: ComponentId, rank: u32, by: NodeId) -> bool {
        let mut must_wait = self.prefer(id, rank);
        let component = &self.components[id];
        let mut next = Some(component.node()).filter(|_| component.is_contested);
        while let Some(node) = next.filter(|&node| node != by) {
            next = self.tree.parent(node);
            let position = self.tree.position(node);
            if let Some(chooser) = next.and_then(|parent| self.tree.component(parent)) {
                if position.competes {
                    must_wait |= self.prefer(chooser, position.number);
                }
                next = next.filter(|_| self.components[chooser].is_contested);
            }
        }
        must_wait
    }

    /// Lists the links of the branches of `chooser` that rank before `rank`, best first. Returns
    /// whether one of those branches is a source whose poll is on the agenda.
    fn prefer(&mut self, chooser: ComponentId, rank: u32) -> bool {
        if rank == 0 || self.components[chooser].state != State::Choosing {
            return false;
        }
        let mut preferred = std::mem::take(&mut self.scratch.preferred);
        let (start, mut must_wait) = (preferred.len(), false);
        let mut note = |id: ComponentId, branch: Option<u32>| {
            for &offered in self.offered(id) {
                let offer = &self.offers[offered];
                let own = branch.unwrap_or(offer.rank());
                if own < rank && self.offers.is_live(offered) {
                    preferred.extend(self.gates.siblings(offer.links()).map(|link| (own, link)));
                    must_wait |= offer.arm().trigger == Trigger::Source
                        && self
                            .sources
                            .goes_first(id, offer.rank(), self.agenda.begun());
                }
            }
        };
        note(chooser, None);
        for branch in self.tree.children(self.components[chooser].node()) {
            let position = self.tree.position(branch);
            if position.competes && position.number < rank {
                let below = self.tree.descent(branch);
                let components = below.filter_map(|node| self.tree.component(node));
                components.for_each(|id| note(id, Some(position.number)));
            }
        }
        preferred[start..].sort_unstable();
        self.scratch.preferred = preferred;
        // A poll that has given way to an event must not be waited for by that event.
        must_wait && self.scratch.yields == 0
    }

    fn try_preferred(&mut self, mut range: Range<usize>) -> bool {
        self.scratch.yields += 1;
        let yielded = range.any(|index| self.try_link(self.scratch.preferred[index].1));
        self.scratch.yields -= 1;
        yielded
    }

    /// Performs an event that `link` leads to, if there is one that can happen.
    fn try_link(&mut self, link: LinkId) -> bool {
        let start = self.scratch.climb.len();
        self.scratch.climb.push(link);
        while self.scratch.climb.len() > start
            && let Some(link) = self.scratch.climb.pop()
        {
            if !self.gates.is_raised(link) {
                continue;
            }
            self.gates.put_first(link);
            let gate = self.gates.gate_of(link);
            let performed = match self.gates.outlet(gate) {
                Outlet::Onward => {
                    self.scratch.climb.extend(self.gates.onward(gate));
                    false
                }
                Outlet::Free(by) => self.perform(gate, by),
                Outlet::Port(channel) => self.serve(channel as usize, Some(gate)),
            };
            if performed {
                self.scratch.climb.truncate(start);
                return true;
            }
        }
        false
    }
}
