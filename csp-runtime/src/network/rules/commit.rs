//! Committing the parties to an event, and deciding the choices that it was a branch of.

use super::network::Network;
use crate::network::components::{Outcome, State};
use crate::network::ids::{ComponentId, GateId, NodeId, OfferId, ROOT};
use crate::network::memory::Memory;
use crate::network::offers::{Trigger, Turn};
use crate::network::selection::{Party, direct_parties};

impl Network {
    /// Picks a live offer for every side of `gate`, or finds that it only seemed ready.
    pub(super) fn select(&mut self, gate: GateId) -> bool {
        let (gates, offers) = (&mut self.gates, &mut self.offers);
        self.selection.select(gate, gates, offers, &self.components)
    }

    /// Commits the selected parties to the event of `gate`, which is seen as far up as `by`.
    /// `port_reads` are the fields that a port will take when they have all run.
    pub(super) fn commit(&mut self, gate: GateId, by: NodeId, port_reads: u64) {
        if self.journal.is_on() {
            self.record(self.selected_step(gate, by));
        }
        self.selection.rotate(&mut self.gates);
        let parties = self.selection.take_parties();
        self.commit_parties(&parties, by, port_reads);
        self.selection.put_back(parties);
    }

    /// A short cut for the commonest events: those of so many parties, with no bias to weigh, that
    /// nobody records.
    #[inline(always)]
    pub(super) fn plain_parties<const N: usize>(&self, gate: GateId) -> Option<[Party; N]> {
        let parties = direct_parties(gate, &self.gates, &self.offers, &self.components)?;
        let is_plain = parties.iter().all(|party| !party.is_ranked) && !self.journal.is_on();
        is_plain.then_some(parties)
    }

    #[inline(always)]
    pub(super) fn commit_parties(&mut self, parties: &[Party], by: NodeId, port_reads: u64) {
        let mut later_reads = port_reads;
        for party in parties {
            if let Trigger::Timer | Trigger::Tick = party.trigger {
                self.timer_fired(party.offer);
            }
            self.offers
                .retract(party.offer, party.link, &mut self.gates);
            let outcome = Outcome::Event(party.offer, party.position);
            self.win(party.component, outcome, by);
            if party.reads != 0 || !party.writes {
                self.runnable.push(party.component, later_reads);
                later_reads |= party.reads;
            }
        }
        // Pushed later, so they run earlier.
        for party in parties {
            if party.writes {
                self.runnable.push(party.component, later_reads);
            }
        }
        self.run_losers();
    }

    #[inline(always)]
    pub(super) fn run_losers(&mut self) {
        while let Some(loser) = self.scratch.losers.pop() {
            self.runnable.push(loser, 0);
        }
    }

    #[cold]
    fn timer_fired(&mut self, offer: OfferId) {
        self.timers.fired(offer);
        let (arm, owner) = (self.offers[offer].arm(), self.offers[offer].owner());
        if arm.trigger == Trigger::Tick {
            let keeper = self.grid_keeper(owner);
            let memory = self.components[keeper].memory.get_or_insert_default();
            memory.tick(arm.first, self.clock.elapsed());
        }
    }

    /// A prefix of `id` has won, with an event that is seen as far up as `by`.
    #[inline(always)]
    pub(super) fn win(&mut self, id: ComponentId, outcome: Outcome, by: NodeId) {
        let is_contested = self.components[id].is_contested;
        self.stop_waiting(id, outcome);
        if is_contested {
            self.decide_choices_above(id, by);
        }
    }

    /// Drops the other branches of a component that goes on with its own code.
    #[inline(always)]
    fn stop_waiting(&mut self, id: ComponentId, outcome: Outcome) {
        self.offers.end_turn(id);
        let component = &mut self.components[id];
        component.outcome = outcome;
        if let State::Waiting(_) = std::mem::replace(&mut component.state, State::Running) {
            return;
        }
        let node = component.node();
        self.sources.close(id);
        if component.choice.end_rank.take().is_some() || self.tree.child_count(node) > 0 {
            self.remove_children(node, None);
            self.review_ending(node);
        }
    }

    /// An event of `id` decides every open choice between it and the node `by` that hides it.
    #[inline(never)]
    fn decide_choices_above(&mut self, id: ComponentId, by: NodeId) {
        let mut passed = std::mem::take(&mut self.scratch.choosers);
        passed.push(id);
        let mut node = self.components[id].node();
        while let Some(parent) = self.tree.parent(node) {
            let Some(above) = self.tree.component(parent) else {
                if parent == by && by != ROOT {
                    passed.clear();
                    break;
                }
                node = parent;
                continue;
            };
            let is_topmost = !self.components[above].is_contested;
            passed.push(above);
            if self.tree.position(node).competes {
                self.decide(above, node);
            } else {
                node = parent;
            }
            if is_topmost {
                break;
            }
        }
        // No choice is open above these any more, so later walks can stop at them.
        for chooser in passed.drain(..) {
            self.components[chooser].is_contested = false;
        }
        self.scratch.choosers = passed;
    }

    fn decide(&mut self, id: ComponentId, winner: NodeId) {
        let node = self.components[id].node();
        self.remove_children(node, Some(winner));
        self.tree.stop_competing(winner);
        self.offers.end_turn(id);
        let had_sources = self.sources.close(id);
        let chooser = &mut self.components[id];
        (chooser.state, chooser.choice.end_rank) = (State::Joining, None);
        let (label, continues) = (chooser.label, chooser.continues);
        if !chooser.choice.is_last {
            chooser.outcome = Outcome::Lost;
            self.scratch.losers.extend(had_sources.then_some(id));
        } else if let Some(frame) = chooser.take_frame() {
            self.drop_frame(id, frame, label);
        }
        if continues {
            self.review_ending(node);
        } else {
            let grids = self.components[id]
                .memory
                .as_deref_mut()
                .map(Memory::take_grids);
            if let (Some(grids), Some(heir)) = (grids, self.tree.component(winner)) {
                self.components[heir]
                    .memory
                    .get_or_insert_default()
                    .put_grids(grids);
            }
            self.splice(node);
        }
    }

    /// Takes the `otherwise` of the oldest choice that has one, if it was made by turn `latest`.
    #[inline(never)]
    pub(super) fn fall_back(&mut self, latest: Turn) -> bool {
        let is_open = |id, turn| self.offers.is_open(id, turn);
        let Some(id) = self.agenda.take_fallback(latest, is_open) else {
            return false;
        };
        self.stop_waiting(id, Outcome::Fallback);
        self.runnable.push(id, 0);
        true
    }
}
