//! Calls that a simulation makes, moving the network itself while they wait.

use std::sync::Arc;

use super::endpoint::{Endpoint, received, sent, synced};
use super::handle::Port;
use super::queue::Outcome;
use crate::{PortError, SendError};

/// Moves the network once a call is in the queue of a channel, until it says that it is answered
/// or nothing more can happen.
pub(crate) type Mover<'m> = &'m mut dyn FnMut(usize, &mut dyn FnMut() -> bool);

/// A port of any type.
pub(crate) trait AnyPort: Send + Sync {
    /// Whether the process ever writes its channel.
    fn receives(&self) -> bool;

    /// Takes part in an event as a receiver, and drops what it receives.
    fn observe(&self, code: Option<u64>, mover: Mover<'_>) -> Result<(), PortError>;

    fn close(&self);

    fn is_closed(&self) -> bool;
}

impl<T> Endpoint<T> {
    fn call_stepped(&self, value: Option<T>, code: Option<u64>, mover: Mover<'_>) -> Outcome<T> {
        let mut pending = match self.enqueue(value, code) {
            Ok(pending) => pending,
            Err(outcome) => return outcome,
        };
        let mut answer = None;
        mover(self.channel, &mut || {
            if answer.is_none()
                && let std::task::Poll::Ready(outcome) = pending.poll(None)
            {
                answer = Some(outcome);
            }
            answer.is_some()
        });
        answer.unwrap_or_else(|| pending.withdraw(PortError::NotReady))
    }
}

impl<T: Send> AnyPort for Endpoint<T> {
    fn receives(&self) -> bool {
        self.receives
    }

    fn observe(&self, code: Option<u64>, mover: Mover<'_>) -> Result<(), PortError> {
        synced(self.call_stepped(None, code, mover))
    }

    fn close(&self) {
        Endpoint::close(self);
    }

    fn is_closed(&self) -> bool {
        self.queue.is_closed()
    }
}

impl<T, W> Port<T, W> {
    pub(crate) fn erased(&self) -> Arc<dyn AnyPort>
    where
        T: Send + 'static,
    {
        self.endpoint.clone()
    }

    pub(crate) fn channel(&self) -> usize {
        self.endpoint.channel
    }

    pub(crate) fn code_of(&self, value: &T) -> Option<u64> {
        (self.endpoint.queue.codec.code)(value)
    }

    pub(crate) fn send_stepped(&self, value: T, mover: Mover<'_>) -> Result<(), SendError<T>> {
        sent(self.endpoint.call_stepped(Some(value), None, mover))
    }

    /// Receives the event with this code, or any.
    pub(crate) fn recv_stepped(&self, code: Option<u64>, mover: Mover<'_>) -> Result<T, PortError> {
        received(self.endpoint.call_stepped(None, code, mover))
    }
}
