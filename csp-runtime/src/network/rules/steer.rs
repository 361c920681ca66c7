//! Moving a simulation by name: an explorer lists the moves that are possible, and picks one.

use super::network::Network;
use crate::block::{Code, Label};
use crate::failure::Cause;
use crate::listing::Mark;
use crate::network::agenda::Move;
use crate::network::components::{State, Work};
use crate::network::coverage::Serial;
use crate::network::gates::{Gates, Origin, Outlet};
use crate::network::ids::{ComponentId, GateId, LinkId, ROOT};
use crate::network::offers::Trigger;
use crate::network::selection::shuffle;
use crate::network::steering::{Draw, Steering};

/// What a move does, in terms that mean the same in another run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MoveName {
    /// A hidden event, as one of its parties knows it.
    Event(Code),
    Timer(Code),
    Closed,
    /// A `do` block, or what is left of it.
    Block(Label),
    /// Other code of a component.
    Code(Label),
    Poll(Label),
    End,
    /// An injected failure.
    Fail(Label),
}

impl Network {
    /// From now on no move is made unless it is [named](Self::steer_to).
    pub fn begin_steering(&mut self, draw: Draw) {
        self.steering = Some(Steering::new(draw));
        self.agenda.steer(Some(None));
    }

    pub fn steer_to(&mut self, next: Move) {
        self.agenda.steer(Some(Some(next)));
    }

    /// Leaves the moves to the seed again. Returns whether the draw has made a difference.
    pub fn end_steering(&mut self) -> bool {
        self.agenda.steer(None);
        self.steering.take().is_some_and(|it| it.is_used())
    }

    /// A number in `0..bound`, for a choice within a move.
    #[inline]
    pub fn draw(&mut self, bound: usize) -> usize {
        match &mut self.steering {
            None => self.agenda.random().below(bound),
            Some(steering) => steering.below(bound),
        }
    }

    /// A real run takes the rivals for an event in turn. A simulation takes them in any order.
    #[cold]
    pub(super) fn shuffle_rivals(&mut self, gate: GateId) {
        shuffle(gate, &mut self.gates, |gates: &Gates, rivals: &[LinkId]| {
            let Some(steering) = &mut self.steering else {
                return self.agenda.random().below(rivals.len());
            };
            let name = |&link: &LinkId| match gates.origin(link) {
                Origin::Offer(offer, _) => {
                    let offer = &self.offers[offer];
                    Some((self.components[offer.owner()].label, offer.arm().number))
                }
                Origin::Gate(_) => None,
            };
            steering.favourite(&Vec::from_iter(rivals.iter().map(name)), rivals)
        });
    }

    /// The moves on the agenda, in an order that does not depend on the seed. One that has no name
    /// would do nothing, and is only to be cleared away.
    pub fn named_moves(&mut self) -> Vec<(Move, Option<MoveName>)> {
        let moves = self.agenda.sorted().into_iter();
        moves.map(|it| (it, self.name_of(it))).collect()
    }

    fn name_of(&mut self, listed: Move) -> Option<MoveName> {
        match listed {
            Move::Event(gate) => {
                let is_free = matches!(self.gates.outlet(gate), Outlet::Free(_));
                (is_free && self.select(gate)).then_some(())?;
                let party = self.selection.parties()[0];
                let arm = self.offers[party.offer].arm();
                let code = arm.first + u64::from(party.position);
                Some(match arm.trigger {
                    Trigger::Closed => MoveName::Closed,
                    Trigger::Timer | Trigger::Tick => MoveName::Timer(code),
                    Trigger::Partners | Trigger::Source => MoveName::Event(code),
                })
            }
            Move::Wire(leader) => {
                let near = self.ready_wire(leader)?.near;
                Some(MoveName::Event(self.offers[near].arm().first))
            }
            Move::End(node) => self.ends_by_itself(node).then_some(MoveName::End),
            Move::Work(id) => match self.components[id].state {
                State::Queued(Work::Step) => Some(MoveName::Code(self.components[id].label)),
                State::Queued(_) => Some(MoveName::Block(self.components[id].label)),
                _ => None,
            },
            Move::Poll(id) => {
                let is_due = self.sources.due_from(id).is_some();
                (is_due && self.components[id].state == State::Choosing)
                    .then(|| MoveName::Poll(self.components[id].label))
            }
            Move::Port(_) | Move::Fail(_) => None,
        }
    }

    /// The failure that can take the place of a move: one that runs Rust inside a `try`.
    pub fn failure_instead(&self, listed: Move, name: MoveName) -> Option<(Move, MoveName)> {
        let (Move::Work(id) | Move::Poll(id), MoveName::Block(label) | MoveName::Poll(label)) =
            (listed, name)
        else {
            return None;
        };
        self.attempt_around(self.components[id].node())?;
        Some((Move::Fail(id), MoveName::Fail(label)))
    }

    #[cold]
    pub(super) fn inject_failure(&mut self, id: ComponentId) {
        self.current = id;
        let frame = self.running().run();
        self.failed(
            frame,
            Cause::of_error("the explorer has injected this failure"),
        );
    }

    /// The running component has come to a mark.
    pub fn pass(&mut self, mark: Mark) {
        if self.is_simulated() {
            self.coverage.pass(self.current, mark);
        }
    }

    pub fn take_passed(&mut self) -> Vec<(Serial, Mark)> {
        self.coverage.take_passed()
    }

    /// The components that do more than wait for those below them.
    pub fn active_components(&self) -> Vec<(Serial, Label)> {
        let all = self.tree.descent(ROOT);
        let all = all.filter_map(|node| self.tree.component(node));
        let active = all.filter(|&id| self.components[id].state != State::Joining);
        let named = active.map(|id| (self.coverage.serial(id), self.components[id].label));
        named.collect()
    }
}
