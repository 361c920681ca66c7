//! The one who sees to whatever others leave undone: timers, mail, long stretches of work, the end.

use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Instant;

use super::alarm::Alarm;
use super::engine::Pace;
use super::shared::System;
use crate::Error;
use crate::network::Role;

/// How many steps are taken before the executor gets its thread back.
const FUEL: u32 = 512;

pub(super) struct Driver {
    pub system: Arc<System>,
    pub role: Role,
    alarm: Alarm,
    /// Whether it stands in for the real driver, whose thread it blocks.
    is_stand_in: bool,
}

impl Driver {
    pub fn new(system: Arc<System>, alarm: Alarm) -> Self {
        Self {
            system,
            role: Role::DRIVER,
            alarm,
            is_stand_in: false,
        }
    }

    /// For a blocking call on the only thread of a runtime whose clock is paused. That clock cannot
    /// move meanwhile, so timers go by real time.
    pub fn stand_in(system: Arc<System>) -> Self {
        // The real one takes over again as soon as it has the thread.
        system.mailbox.wake_driver();
        Self {
            is_stand_in: true,
            ..Self::new(system, Alarm::of_its_own())
        }
    }

    /// When it must be polled again unasked, if its alarm is [parked](Alarm::parked).
    pub fn wake_time(&self) -> Option<Instant> {
        self.alarm.wake_time()
    }

    pub fn poll(&mut self, context: &mut Context<'_>) -> Poll<()> {
        let system = &*self.system;
        system.mailbox.register(context.waker());
        let Some(mut engine) = system.engine_for_driver() else {
            return Poll::Pending;
        };
        let is_due = match (engine.turn(self.role, FUEL), engine.network()) {
            // A job that is still running wakes the driver as it comes back.
            (Pace::Over, _) | (_, None) => {
                system.take_down(engine);
                return if system.outcome.is_set() {
                    Poll::Ready(())
                } else {
                    Poll::Pending
                };
            }
            (Pace::Busy, _) => true,
            (Pace::Idle, Some(network)) => {
                if let Some(due) = network.next_deadline() {
                    self.alarm.set(due, network.clock().elapsed());
                }
                let rung = self.alarm.poll(context);
                if let Some(due) = rung.filter(|_| self.is_stand_in) {
                    network.clock().skip_to(due);
                }
                rung.is_some()
            }
        };
        engine.alarm = self.alarm.due();
        drop(engine);
        if is_due {
            context.waker().wake_by_ref();
        }
        Poll::Pending
    }

    /// Ends the system, since nobody will poll this again.
    pub fn resign(&self, outcome: Result<(), Error>) {
        self.system.mailbox.lose_driver();
        let mut engine = self.system.engine();
        engine
            .network()
            .into_iter()
            .for_each(|it| it.close(outcome.clone()));
        self.system.take_down(engine);
    }
}
