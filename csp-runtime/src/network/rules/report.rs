//! What a network says about itself: its events, and who waits for what.

use super::network::Network;
use crate::Waiting;
use crate::network::components::State;
use crate::network::gates::Origin;
use crate::network::ids::{ComponentId, GateId, NodeId, OfferId, ROOT};
use crate::network::journal::{Record, Step};
use crate::network::offers::Trigger;
use crate::sorting::sort_by;

impl Network {
    pub(super) fn record(&mut self, step: Step) {
        self.script.pass_step();
        self.journal.record(Record::Step(step));
    }

    /// Whether a replay lets the selected rendezvous happen now.
    #[inline(always)]
    pub(super) fn admits_selected(&mut self, gate: GateId, by: NodeId) -> bool {
        !self.script.is_binding() || self.script.admits(&self.selected_step(gate, by))
    }

    /// The same for the event of a wire.
    #[inline(always)]
    pub(super) fn admits_wire(&mut self, near: OfferId) -> bool {
        !self.script.is_binding() || self.script.admits(&self.wire_step(near))
    }

    /// The selected rendezvous, which is seen as far up as `by`.
    #[cold]
    pub(super) fn selected_step(&self, gate: GateId, by: NodeId) -> Step {
        let parties = self.selection.parties();
        let offers = Vec::from_iter(parties.iter().map(|party| party.offer));
        let arm = self.offers[offers[0]].arm();
        if arm.trigger == Trigger::Closed {
            let label = self.components[parties[0].component].label;
            return Step::hidden(self.offer_name(offers[0]), label, self.clock.elapsed());
        }
        // A hidden event has the name that its first party knows it by.
        let own = arm.first + u64::from(parties[0].position);
        let code = if by == ROOT {
            self.gates.code(gate)
        } else {
            own
        };
        self.step(code, by == ROOT, offers)
    }

    /// The event of the wire that `near` is an end of.
    #[cold]
    pub(super) fn wire_step(&self, near: OfferId) -> Step {
        let gate = self.offers[near].links().map(|it| self.gates.gate_of(it));
        let links = gate.and_then(|gate| self.gates.sole_pair(gate));
        let ends = links
            .into_iter()
            .flatten()
            .map(|link| self.gates.origin(link));
        let ends = Vec::from_iter(ends.filter_map(Origin::offer));
        self.step(self.offers[ends[0]].arm().first, false, ends)
    }

    fn step(&self, code: u64, is_visible: bool, mut parties: Vec<OfferId>) -> Step {
        sort_by(&mut parties, |&offer| {
            (!self.offers[offer].arm().writes).into()
        });
        let name = |offer: OfferId| self.components[self.offers[offer].owner()].label;
        Step {
            event: self.block.event_name(code),
            is_hidden: !is_visible,
            parties: parties.iter().map(|&it| name(it).to_string()).collect(),
            time: self.clock.elapsed(),
        }
    }

    fn offer_name(&self, offer: OfferId) -> String {
        let arm = self.offers[offer].arm();
        let channel = &self.block.channels[self.block.channel_of(arm.first)];
        match arm.trigger {
            Trigger::Closed => format!("closed({})", channel.name),
            _ => self.block.events_name(arm.first, arm.count),
        }
    }

    /// What a component offers just now, with the timers that are not yet due.
    pub(super) fn offered(&self, id: ComponentId) -> &[OfferId] {
        match &self.components[id].state {
            State::Waiting(offer) => std::slice::from_ref(offer),
            State::Choosing => self.offers.branches(id),
            _ => &[],
        }
    }

    #[cold]
    pub(super) fn waiting(&self) -> Vec<Waiting> {
        let mut waiting = Vec::new();
        let mut unvisited = vec![ROOT];
        while let Some(node) = unvisited.pop() {
            unvisited.extend(self.tree.children(node));
            let Some(id) = self.tree.component(node) else {
                continue;
            };
            let component = &self.components[id];
            let events = Vec::from_iter(self.offered(id).iter().map(|&it| self.offer_name(it)));
            let can_end = component.state == State::Choosing && component.choice.end_rank.is_some();
            if !events.is_empty() || (self.tree.child_count(node) == 0 && !can_end) {
                let component = component.label.to_string();
                waiting.push(Waiting { component, events });
            }
        }
        waiting
    }
}
