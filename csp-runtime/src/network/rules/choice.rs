//! Putting a choice together, and waiting for it.

use std::time::Duration;

use super::network::Network;
use super::offer::announcer;
use crate::network::agenda::Move;
use crate::network::components::{Outcome, State, Work};
use crate::network::ids::{ComponentId, OfferId};
use crate::network::journal::Step;
use crate::network::offers::{Arm, ChoiceSite, Trigger, Turn};
use crate::network::timers::{When, earlier};
use crate::value::Number;

impl Network {
    /// Adds a prefix to the running component's next choice, with model values to get back if it
    /// wins.
    pub fn offer(&mut self, arm: Arm, rank: u32, notes: &[Number]) -> OfferId {
        let notes = self.offers.add_notes(self.current, notes);
        let offer = self.find_offer(arm, notes);
        self.offers.add_branch(offer, rank);
        offer
    }

    /// The same for a timer.
    pub fn offer_timer(&mut self, arm: Arm, rank: u32, notes: &[Number], when: When) {
        let offer = self.offer(arm, rank, notes);
        self.timers.stage(self.current, offer, when);
    }

    /// Returns whether its offers are those of its last choice, and need not be made again.
    #[inline]
    pub fn offer_again(&mut self, site: &'static ChoiceSite, values: &[Number]) -> bool {
        self.offers.repeat(self.current, site, values)
    }

    /// Adds `SKIP` to its next choice.
    pub fn offer_end(&mut self, rank: u32) {
        self.running().may_end(rank);
    }

    /// Waits for the choice that has been put together. After one that `is_last`, the frame has
    /// nothing to do unless one of its own prefixes wins.
    pub fn choose(&mut self, is_last: bool, has_fallback: bool, has_sources: bool) {
        let id = self.current;
        let component = self.running();
        (component.state, component.continues) =
            (State::Choosing, !is_last || component.has_callers());
        (component.choice.is_last, component.choice.has_fallback) = (is_last, has_fallback);
        let (node, may_end) = (component.node(), component.choice.end_rank.is_some());
        let is_contested = component.is_contested;
        let announce = announcer(&mut self.agenda, &mut self.ports);
        let turn = self.offers.choose(id, &mut self.gates, announce);
        if self.timers.has_staged() {
            self.start_timers(turn);
        }
        if has_sources {
            self.sources.open(id);
            self.agenda.schedule(Move::Poll(id));
        }
        if has_fallback {
            self.agenda.add_fallback(id, turn);
        }
        if may_end {
            self.review_ending(node);
        }
        if self.tree.child_count(node) > 0 {
            if self.is_redundant(id) {
                self.running().state = State::Redundant;
            } else {
                self.launch(id);
            }
        } else if may_end || is_contested {
            self.review_spent(node);
        }
    }

    fn start_timers(&mut self, turn: Turn) {
        let (now, had_braked) = (self.clock.elapsed(), self.timers.has_braked());
        while let Some((offer, when)) = self.timers.unstage(self.current) {
            let (code, keeper) = (
                self.offers[offer].arm().first,
                self.grid_keeper(self.current),
            );
            let due = when.due(code, now, &self.clock, &mut self.components[keeper].memory);
            if self.timers.start((offer, when), turn, due, now) {
                self.activate(offer, turn);
            }
        }
        if self.timers.has_braked() && !had_braked {
            self.report_brake(self.current, now);
        }
    }

    #[cold]
    pub(super) fn report_brake(&mut self, id: ComponentId, now: Duration) {
        let label = self.components[id].label;
        #[cfg(feature = "tracing")]
        tracing::warn!(
            target: "csp",
            component = %label,
            "timers or failures keep coming at once with no other event, so each now waits a millisecond",
        );
        self.record(Step::hidden(Step::BRAKE, label, now));
    }

    /// Makes the offers of the timers that are due.
    #[inline]
    pub fn ring_timers(&mut self) {
        if self.earliest_deadline().is_some() {
            self.ring_due_timers();
        }
    }

    #[inline(never)]
    fn ring_due_timers(&mut self) {
        let now = self.clock.elapsed();
        while let Some((offer, turn)) = self.timers.take_due(now, &self.offers) {
            // A timer that was due earlier is not shuffled with this one.
            self.agenda.separate();
            self.activate(offer, turn);
        }
        while let Some(component) = self.reminders.take_due(now) {
            self.jobs.summon(component);
        }
        while let Some(catcher) = self.timers.take_due_catch(now) {
            self.queue(catcher, Work::Step);
        }
    }

    /// When the next timer or reminder is due.
    pub fn next_deadline(&mut self) -> Option<Duration> {
        earlier(
            self.timers.next_deadline(&self.offers),
            self.reminders.earliest(),
        )
    }

    /// None is due before this. It is quicker to tell.
    #[inline]
    pub fn earliest_deadline(&self) -> Option<Duration> {
        earlier(self.timers.earliest(), self.reminders.earliest())
    }

    /// Whether `id` has made an `interrupt` on the left of one that offers the same events no later.
    /// The outer one can then win every time, so `P = (a -> P) interrupt b -> Q` stays one size. A
    /// simulation keeps both, to try both.
    fn is_redundant(&self, id: ComponentId) -> bool {
        let (inner, tree) = (&self.components[id], &self.tree);
        let node = inner.node();
        let is_interrupted = |node| !tree.position(node).competes;
        let outer = tree.parent(node).and_then(|it| tree.component(it));
        let Some(outer) = outer.filter(|_| is_interrupted(node) && !self.is_simulated()) else {
            return false;
        };
        let covers = |&theirs: &OfferId, ours: OfferId| {
            let [a, b] = [theirs, ours].map(|it| Arm {
                number: 0,
                ..*self.offers[it].arm()
            });
            let is_no_later = || self.timers.due(theirs) <= self.timers.due(ours);
            a == b
                && match a.trigger {
                    Trigger::Partners | Trigger::Closed => true,
                    Trigger::Timer | Trigger::Tick => is_no_later(),
                    Trigger::Source => false,
                }
        };
        let is_covered = |&ours: &OfferId| self.offered(outer).iter().any(|it| covers(it, ours));
        self.components[outer].state == State::Choosing
            && !(inner.continues || inner.choice.has_fallback || inner.choice.end_rank.is_some())
            && tree.children(node).all(is_interrupted)
            && self.offered(id).iter().all(is_covered)
    }

    /// The number of the arm that won the running component's choice.
    #[inline]
    pub fn chosen_arm(&self) -> u32 {
        match self.components[self.current].outcome {
            Outcome::Event(offer, _) => self.offers[offer].arm().number,
            Outcome::Fallback => 0,
            _ => u32::MAX,
        }
    }

    /// The code of the event that it has just taken part in, and its arm's notes.
    #[inline]
    pub fn chosen_event(&self) -> (u64, &[Number]) {
        let Outcome::Event(offer, position) = self.components[self.current].outcome else {
            unreachable!("only the arm of a prefix asks");
        };
        let code = self.offers[offer].arm().first + u64::from(position);
        (code, self.offers.notes(offer))
    }
}
