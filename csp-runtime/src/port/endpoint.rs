//! What the clones of a port share, and the ways to wait for a call on it.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use super::queue::{CallId, Outcome, Queue};
use crate::network::Request;
use crate::process::is_inside;
use crate::sync::atomic::{AtomicU32, Ordering};
use crate::sync::thread;
use crate::system::{KeepAlive, Message, System, wait_for};
use crate::{PortError, SendError};

/// How long a `try_` call waits for another thread to finish its turn on the network. Without
/// this it would be refused whenever the system is busy with something else.
const GRACE: Duration = Duration::from_millis(10);

/// An async caller that is always served at once yields to its executor after this many calls.
const STREAK: u32 = 128;

pub(super) struct Endpoint<T> {
    pub keep_alive: Arc<KeepAlive>,
    pub channel: usize,
    pub receives: bool,
    pub queue: Arc<Queue<T>>,
    /// It is only a hint, so its updates may race.
    pub streak: AtomicU32,
}

/// A call in the queue. Dropping it withdraws it.
pub(super) struct Pending<'e, T> {
    endpoint: &'e Endpoint<T>,
    id: Option<CallId<T>>,
}

pub(super) fn sent<T>((result, value): Outcome<T>) -> Result<(), SendError<T>> {
    result.map_err(|reason| SendError::new(value.expect("an unsent value comes back"), *reason))
}

pub(super) fn received<T>((result, value): Outcome<T>) -> Result<T, PortError> {
    result
        .map(|()| value.expect("a served receiver has a value"))
        .map_err(|reason| *reason)
}

pub(super) fn synced<T>((result, _): Outcome<T>) -> Result<(), PortError> {
    result.map_err(|reason| *reason)
}

/// Nothing if it is too far off to matter.
pub(super) fn deadline_in(timeout: Duration) -> Option<Instant> {
    Instant::now().checked_add(timeout)
}

impl<T> Pending<'_, T> {
    pub fn poll(&mut self, waker: Option<&Waker>) -> Poll<Outcome<T>> {
        let id = self.id.expect("a call is answered once");
        let poll = self.endpoint.queue.poll(id, waker);
        self.id.take_if(|_| poll.is_ready());
        poll
    }

    pub fn withdraw(&mut self, reason: PortError) -> Outcome<T> {
        let id = self.id.take().expect("a call is answered once");
        let (outcome, is_drained) = self.endpoint.queue.withdraw(id, reason);
        if is_drained {
            self.endpoint.post(Message::Closed);
        }
        outcome
    }
}

impl<T> Drop for Pending<'_, T> {
    fn drop(&mut self) {
        if self.id.is_some()
            && let (Ok(()), Some(received)) = self.withdraw(PortError::NotReady)
        {
            self.endpoint.queue.hand_out(received, true);
            if self.endpoint.queue.is_closed() {
                self.endpoint.post(Message::Closed);
            }
        }
    }
}

impl<T> Endpoint<T> {
    pub fn system(&self) -> &Arc<System> {
        &self.keep_alive.system
    }

    fn post(&self, message: fn(usize) -> Message) {
        self.system().mailbox.post(message(self.channel));
    }

    pub fn close(&self) {
        if self.queue.close() {
            self.post(Message::Closed);
        }
    }

    /// Puts a call in the queue: a send if there is a value, and otherwise a receive of `code` or
    /// of any event.
    pub fn enqueue(
        &self,
        value: Option<T>,
        code: Option<u64>,
    ) -> Result<Pending<'_, T>, Outcome<T>> {
        let Some(request) = self.request(value.as_ref(), code) else {
            return Err((Err(PortError::OutOfRange.into()), value));
        };
        Ok(Pending {
            endpoint: self,
            id: Some(self.queue.enqueue(request, value)?),
        })
    }

    fn request(&self, value: Option<&T>, code: Option<u64>) -> Option<Request> {
        let code = match value {
            Some(value) => Some((self.queue.codec.code)(value)?),
            None => code,
        };
        let sends = value.is_some();
        Some(Request { code, sends })
    }

    /// Performs a call on the spot, if nobody is before it and the process is ready. Otherwise it
    /// joins the queue.
    #[inline(always)]
    fn begin(&self, mut value: Option<T>) -> Result<Pending<'_, T>, Outcome<T>> {
        let codec = &self.queue.codec;
        let request = self
            .request(value.as_ref(), None)
            .filter(|_| !self.queue.is_busy());
        let served = request.and_then(|request| {
            self.system().serve(
                self.channel,
                request,
                &mut |code, slots| match value.take() {
                    Some(value) => (codec.store)(value, slots),
                    None => value = Some((codec.load)(code, slots)),
                },
            )
        });
        match served {
            Some(result) => Err((result, value)),
            None => self.enqueue(value, None),
        }
    }

    /// Tells the network of a call. Returns whether it has already looked at it.
    fn announce(&self) -> bool {
        let is_seen = self.system().announce(self.channel);
        if !is_seen {
            self.post(Message::Call);
        }
        is_seen
    }

    pub fn call_now(&self, value: Option<T>) -> Outcome<T> {
        let mut pending = match self.begin(value) {
            Ok(pending) => pending,
            Err(outcome) => return outcome,
        };
        if !self.announce() && !is_inside() {
            let start = Instant::now();
            while !self.system().announce(self.channel) && start.elapsed() < GRACE {
                if let Poll::Ready(outcome) = pending.poll(None) {
                    return outcome;
                }
                thread::yield_now();
            }
        }
        pending.withdraw(PortError::NotReady)
    }

    pub fn call_blocking(&self, value: Option<T>, deadline: Option<Instant>) -> Outcome<T> {
        let mut pending = match self.begin(value) {
            Ok(pending) => pending,
            Err(outcome) => return outcome,
        };
        self.announce();
        wait_for(self.system(), deadline, |it| pending.poll(Some(it.waker())))
            .unwrap_or_else(|| pending.withdraw(PortError::Timeout))
    }

    pub async fn call_async(&self, value: Option<T>) -> Outcome<T> {
        let streak = self.streak.load(Ordering::Relaxed);
        self.streak.store((streak + 1) % STREAK, Ordering::Relaxed);
        if streak + 1 == STREAK {
            yield_now().await;
        }
        let mut pending = match self.begin(value) {
            Ok(pending) => pending,
            Err(outcome) => return outcome,
        };
        self.announce();
        poll_fn(|context| pending.poll(Some(context.waker()))).await
    }
}

fn yield_now() -> impl Future<Output = ()> {
    let mut has_yielded = false;
    poll_fn(move |context| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
}

impl<T> Drop for Endpoint<T> {
    fn drop(&mut self) {
        drop(self.queue.take_unclaimed());
        self.queue.close();
        self.post(Message::Closed);
    }
}
