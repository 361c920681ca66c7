//! Handing frames out to be polled, taking them back, and making the moves in between.

use super::network::{Network, Role};
use crate::block::Definition;
use crate::frame::{Exit, Frame, Sequel, Then};
use crate::network::agenda::Move;
use crate::network::components::{State, Work};
use crate::network::ids::ComponentId;
use crate::network::jobs::Purpose;
use crate::network::ports::Delivery;
use crate::value::Number;

/// An `otherwise` is taken when all else has settled, or after this many turns if it never does.
const FALLBACK_TURNS: u64 = 1 << 16;

/// What the network needs of the thread that moves it.
pub(crate) enum Next {
    /// Poll this frame of the running component. If it is named, it needs its own waker.
    Poll(Frame, Option<ComponentId>),
    /// Read the mail first.
    Mail,
    /// The fuel is spent, or the mover must take its values.
    Yield,
    /// There is nothing that this role can do.
    Idle,
}

impl Network {
    /// Prepares for at most `fuel` steps.
    #[inline(always)]
    pub fn begin(&mut self, role: Role, fuel: u32) {
        self.role = role;
        self.agenda
            .set_fuel(if self.failures.is_empty() { fuel } else { 0 });
        if role.has_context() {
            self.agenda.take_up();
        }
        if self.outcome.is_none() && !self.is_simulated() && !self.runnable.has_parties() {
            if role.reads_clock {
                self.ring_timers();
            }
            while self.may_fall_back()
                && self.fall_back(self.offers.turns().saturating_sub(FALLBACK_TURNS))
                && !self.runnable.has_parties()
            {}
        }
    }

    /// Gives the next frame to poll, if only events that need no port lie before it. This is nearly
    /// all that a busy system does.
    #[inline(always)]
    pub fn relay(&mut self, has_mail: bool) -> Option<Frame> {
        loop {
            if let Some(frame) = self.resume() {
                return Some(frame);
            }
            let next @ (Move::Event(_) | Move::Wire(_)) = self.agenda.peek()? else {
                return None;
            };
            let may_move = !has_mail && self.agenda.has_fuel() && self.ports.delivery.is_none();
            if !may_move || self.outcome.is_some() || self.is_simulated() {
                return None;
            }
            self.begin_move();
            match next {
                Move::Wire(leader) => self.fire_wire(leader),
                Move::Event(gate) => self.fire(gate),
                _ => {}
            }
        }
    }

    /// Whether no rendezvous is in progress, so that mail may be read.
    #[inline]
    pub fn is_between_moves(&self) -> bool {
        self.runnable.is_empty() && self.ports.delivery.is_none() && self.failures.is_empty()
    }

    /// The frame of the next party to a rendezvous.
    #[inline(always)]
    pub fn resume(&mut self) -> Option<Frame> {
        let (id, later_reads) = self.runnable.pop()?;
        self.slots.expect_reads(later_reads);
        self.current = id;
        Some(self.running().run())
    }

    #[inline(always)]
    fn begin_move(&mut self) -> Option<Move> {
        self.licence.is_at_port = false;
        self.agenda.begin_move()
    }

    /// Makes moves until one needs code to run. With `has_mail` it begins no new move.
    pub fn advance(&mut self, has_mail: bool) -> Next {
        loop {
            if let Some(frame) = self.resume() {
                return Next::Poll(frame, None);
            }
            match self.ports.delivery {
                Some(Delivery::Mover) => return Next::Yield,
                Some(Delivery::Queue(..)) => self.deliver(),
                None => {}
            }
            if !self.failures.is_empty() {
                self.handle_failures();
            }
            if self.outcome.is_some() {
                return Next::Idle;
            }
            if !self.agenda.has_fuel() {
                return Next::Yield;
            }
            // Mail must not come between the parties to a rendezvous.
            if has_mail {
                return Next::Mail;
            }
            let picked = self.begin_move();
            if let Some(next) = self.make_move(picked) {
                return next;
            }
        }
    }

    #[inline(never)]
    fn make_move(&mut self, picked: Option<Move>) -> Option<Next> {
        match picked {
            Some(Move::Event(gate)) => self.fire(gate),
            Some(Move::Wire(leader)) => self.fire_wire(leader),
            Some(Move::Port(channel)) => self.answer_port(channel as usize),
            Some(Move::End(node)) => self.end(node),
            Some(Move::Work(id)) => return Some(Next::Poll(self.begin_work(id)?, Some(id))),
            Some(Move::Poll(id)) => return Some(Next::Poll(self.begin_poll(id)?, Some(id))),
            Some(Move::Fail(id)) => self.inject_failure(id),
            None => {
                let is_last_resort = self.role.falls_back && !self.agenda.has_passed_over();
                if !(is_last_resort && self.fall_back(u64::MAX)) {
                    return Some(Next::Idle);
                }
            }
        }
        None
    }

    /// Names the running component.
    #[inline]
    pub fn enter(&mut self, definition: &'static Definition, arguments: &[Number]) {
        self.running().label.rename(definition, arguments);
    }

    /// Runs `callee`, and then the running frame again.
    pub fn call(&mut self, callee: Frame) {
        self.components.call(self.current, callee);
    }

    /// Lets the other writers of a rendezvous go before the running component reads.
    pub fn exchange(&mut self) {
        self.running().state = State::Exchanging;
    }

    /// Takes back the frame of the running component, which is pending.
    #[inline(always)]
    pub fn suspend(&mut self, frame: Frame) {
        let component = self.running();
        if let State::Waiting(_) | State::Choosing = component.state {
            component.put_frame(frame);
        } else {
            self.suspend_otherwise(frame);
        }
        self.ports.schedule_two_way(&mut self.agenda);
    }

    #[inline(never)]
    fn suspend_otherwise(&mut self, frame: Frame) {
        let (id, component) = (self.current, self.running());
        match component.state {
            State::Calling => {
                component.swap_with_callee(frame);
                self.runnable.push(id, 0);
            }
            State::Leaving => {
                component.put_frame(frame);
                self.send_away(id, Purpose::Work(Work::Async));
            }
            State::Redundant => {
                let label = component.label;
                self.drop_frame(id, frame, label);
                self.hand_over();
            }
            State::Running if component.has_frame() => {
                unreachable!("a frame that is polled is not in its component");
            }
            state => {
                component.put_frame(frame);
                if state == State::Running {
                    self.awaits();
                }
            }
        }
    }

    /// Takes back the frame of the running component, which has returned.
    pub fn exited(&mut self, frame: Frame, exit: Exit) {
        let then = match exit {
            Ok(Sequel(then)) => then,
            Err(raised) => return self.failed(frame, *raised.0),
        };
        self.spares.keep(frame);
        let (id, component) = (self.current, self.running());
        let node = component.node();
        match then {
            Then::Jump(frame) => {
                component.put_frame(frame);
                self.runnable.push(id, 0);
            }
            Then::End if component.return_to_caller() => self.runnable.push(id, 0),
            Then::End => self.finish(node),
            Then::Stop => {
                component.state = State::Stopped;
                self.review_spent(node);
            }
            Then::HandOver => self.hand_over(),
        }
    }
}
