//! Polls the frames that a network asks for, and reads it its mail.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use super::mailbox::{Mailbox, Message};
use crate::failure::Cause;
use crate::frame::Frame;
use crate::network::{ComponentId, ComponentTag, Network, Next, Request, Role};
use crate::process::{Entered, with};
use crate::slab::Column;
use crate::slots::Slots;
use crate::{Error, PortError};

/// How many steps a thread other than the driver's takes for others.
const SHORT_TURN: u32 = 64;

/// Why a turn ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    Busy,
    Idle,
    Over,
}

pub(crate) struct Engine {
    /// Nothing once the system has been taken down.
    network: Option<Box<Network>>,
    poller: Poller,
    /// The time by which the driver will look again unasked.
    pub(super) alarm: Option<Duration>,
}

/// What a turn needs, apart from the network.
struct Poller {
    mailbox: Arc<Mailbox>,
    /// Messages that have been collected, and not yet read.
    inbox: VecDeque<Message>,
    /// Made when first needed.
    wakers: Column<Option<Waker>, ComponentTag>,
}

impl Engine {
    pub(super) fn new(network: Box<Network>, mailbox: Arc<Mailbox>) -> Self {
        Self {
            network: Some(network),
            poller: Poller {
                mailbox,
                inbox: VecDeque::new(),
                wakers: Column::default(),
            },
            alarm: None,
        }
    }

    #[inline]
    pub fn network(&mut self) -> Option<&mut Network> {
        self.network.as_deref_mut()
    }

    pub fn has_mail(&self) -> bool {
        self.poller.has_mail()
    }

    /// A short turn that begins with a message.
    #[inline]
    pub(super) fn turn_with(&mut self, role: Role, message: Message) -> Pace {
        let Some(network) = &self.network else {
            return Pace::Over;
        };
        if self.poller.has_mail() || !network.is_between_moves() || network.may_fall_back() {
            self.poller.inbox.push_back(message);
            return self.turn(role, SHORT_TURN);
        }
        self.turn_after(role, SHORT_TURN, |network| message.read(network))
    }

    /// Moves the network for at most `fuel` steps.
    pub fn turn(&mut self, role: Role, fuel: u32) -> Pace {
        self.turn_after(role, fuel, |_| {})
    }

    #[inline(always)]
    fn turn_after(&mut self, role: Role, fuel: u32, first: impl FnOnce(&mut Network)) -> Pace {
        if self.network.is_none() {
            return Pace::Over;
        }
        let _entered = Entered::new(&mut self.network);
        let turn = panic::catch_unwind(AssertUnwindSafe(|| {
            let party = with(|network| {
                network.begin(role, fuel);
                first(network);
                network.relay(self.poller.has_mail())
            });
            // A call at a port, or a job that is back, mostly needs no more than this.
            if let Some(frame) = party {
                self.poller.relay(frame);
            }
            match with(|network| (network.is_settled(), network.owes_mover())) {
                (_, true) => Pace::Busy,
                (true, _) if !self.poller.has_mail() => Pace::Idle,
                _ => self.poller.drive(),
            }
        }));
        with(|network| {
            match &turn {
                Ok(Pace::Idle) if !self.poller.has_mail() => network.check_deadlock(),
                Ok(_) => {}
                Err(payload) => network.fail_with_panic(&**payload),
            }
            let pace = turn.ok().filter(|_| network.outcome().is_none());
            pace.unwrap_or(Pace::Over)
        })
    }

    /// Performs a call without its going through the port's queue, if the process is ready for it.
    /// `transfer` is given the event, and stores the values or loads them.
    #[inline(always)]
    pub(super) fn serve(
        &mut self,
        channel: usize,
        request: Request,
        transfer: &mut dyn FnMut(u64, &mut Slots),
    ) -> (Pace, Option<Result<(), Box<PortError>>>) {
        let mut served = None;
        if !self.poller.inbox.is_empty() {
            return (Pace::Busy, None);
        }
        let pace = self.turn_after(Role::CALLER, SHORT_TURN, |network| {
            served = network.serve_mover(channel, request);
            if let Some(code) = served.filter(|_| request.sends) {
                transfer(code, network.slots());
            }
        });
        let (Some(code), Some(network), false) = (served, self.network(), request.sends) else {
            return (pace, served.map(|_| Ok(())));
        };
        let loaded = network.deliver_to_mover(channel);
        let loaded = loaded.map(|slots| transfer(code, slots));
        let pace = if network.is_settled() {
            network.check_deadlock();
            network.outcome().map_or(Pace::Idle, |_| Pace::Over)
        } else {
            self.turn(Role::CALLER, SHORT_TURN)
        };
        (pace, Some(loaded))
    }

    /// Whether a turn has left something that the driver must see to.
    #[inline]
    pub(super) fn needs_driver(&mut self, pace: Pace) -> bool {
        let is_sooner = |due| self.alarm.is_none_or(|alarm| due < alarm);
        self.network.as_ref().is_some_and(|network| {
            pace != Pace::Idle
                || network.has_backlog()
                || network.earliest_deadline().is_some_and(is_sooner)
        })
    }

    /// Ends the system, and drops all that it holds. Says how it ended, unless a job is still
    /// running or it has said so before.
    pub(super) fn take_down(&mut self) -> Option<Result<(), Error>> {
        let network = self.network.as_mut()?;
        network.clear();
        while let Some(message) = self.poller.next_message() {
            message.read(network);
        }
        if network.has_running_jobs() {
            return None;
        }
        self.poller.mailbox.close();
        self.network.take()?.outcome().cloned()
    }
}

impl Poller {
    #[inline(always)]
    fn has_mail(&self) -> bool {
        self.mailbox.has_mail() || !self.inbox.is_empty()
    }

    #[inline]
    fn next_message(&mut self) -> Option<Message> {
        if self.inbox.is_empty() && self.mailbox.has_mail() {
            self.mailbox.collect(&mut self.inbox);
        }
        self.inbox.pop_front()
    }

    #[inline(never)]
    fn drive(&mut self) -> Pace {
        let mut has_mail = self.has_mail();
        loop {
            match with(|network| network.advance(has_mail)) {
                Next::Poll(frame, None) => self.relay(frame),
                Next::Poll(frame, Some(component)) => self.work(frame, component),
                Next::Mail => {
                    if let Some(message) = self.next_message() {
                        with(|network| message.read(network));
                    }
                    // A move follows each batch, so that a flood of mail cannot stop the network.
                    has_mail = !self.inbox.is_empty();
                    continue;
                }
                Next::Yield => return Pace::Busy,
                // A batch that an earlier turn began does not hold all that woke this one.
                Next::Idle if !has_mail && self.has_mail() => {}
                Next::Idle => return Pace::Idle,
            }
            has_mail = self.has_mail();
        }
    }

    /// Polls frames for as long as one leads straight to the next.
    #[inline(never)]
    fn relay(&self, first: Frame) {
        let (mut next, mut unwoken) = (Some(first), Context::from_waker(Waker::noop()));
        let has_inbox = !self.inbox.is_empty();
        while let Some(frame) = next {
            let pending = poll(frame, &mut unwoken);
            let has_mail = has_inbox || self.mailbox.has_mail();
            next = with(
                #[inline(always)]
                |network| {
                    if let Some(frame) = pending {
                        network.suspend(frame);
                    }
                    network.relay(has_mail)
                },
            );
        }
    }

    /// Polls a frame that may await.
    fn work(&mut self, frame: Frame, component: ComponentId) {
        let waker = self.wakers.entry(component);
        let waker = waker.get_or_insert_with(|| self.mailbox.waker(component));
        let pending = poll(frame, &mut Context::from_waker(waker));
        with(|network| {
            pending.into_iter().for_each(|frame| network.suspend(frame));
            network.end_work();
        });
    }
}

/// Polls the frame of the running component. Returns it if it is pending.
#[inline(always)]
fn poll(mut frame: Frame, context: &mut Context<'_>) -> Option<Frame> {
    match panic::catch_unwind(AssertUnwindSafe(|| frame.poll(context))) {
        Ok(Poll::Pending) => return Some(frame),
        Ok(Poll::Ready(exit)) => with(|network| network.exited(frame, exit)),
        Err(payload) => with(|network| network.failed(frame, Cause::of_panic(&*payload))),
    }
    None
}
