//! Calls: a request that carries the place for its answer.

use std::fmt;
use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use super::endpoint::{deadline_in, synced};
use super::handle::Port;
use super::way::Sends;
use crate::PortError;
use crate::sync::{Mutex, lock};
use crate::system::wait_for;

struct Slot<V> {
    /// Set once the `Reply` is gone, with its value if it was given one.
    answer: Option<Option<V>>,
    waker: Option<Waker>,
}

/// Takes the one answer to a call.
///
/// The port of `channel get(K, Reply<V>)` or `channel get(Reply<V>)` has `call`, which makes one,
/// sends it, and waits for its answer. A process may keep it, or pass it on. If it is dropped, the
/// caller gets [`PortError::Unanswered`].
///
/// ```
/// use csp_runtime::{Reply, csp};
///
/// csp! {
///     channel double(u32, Reply<u32>);
///     pub process Doubler = double?n?reply -> do { reply.send(2 * n); } -> Doubler;
/// }
///
/// let (ports, _doubler) = Doubler::new().spawn();
/// assert_eq!(ports.double.call(21), Ok(42));
/// ```
pub struct Reply<V>(Option<Arc<Mutex<Slot<V>>>>);

/// The caller's end.
pub(crate) struct Answer<V>(Arc<Mutex<Slot<V>>>);

impl<V> Reply<V> {
    pub(crate) fn new() -> (Self, Answer<V>) {
        let (answer, waker) = (None, None);
        let slot = Arc::new(Mutex::new(Slot { answer, waker }));
        (Self(Some(Arc::clone(&slot))), Answer(slot))
    }

    /// Answers the call. It never waits. If the caller has given up, the value is dropped.
    pub fn send(mut self, value: V) {
        self.complete(Some(value));
    }

    fn complete(&mut self, answer: Option<V>) {
        if let Some(slot) = self.0.take() {
            let mut slot = lock(&slot);
            slot.answer = Some(answer);
            let waker = slot.waker.take();
            drop(slot);
            waker.into_iter().for_each(Waker::wake);
        }
    }
}

/// One that nobody waits for, as a [simulation's supply](crate::Simulation::supply) needs.
impl<V> Default for Reply<V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<V> Drop for Reply<V> {
    fn drop(&mut self) {
        self.complete(None);
    }
}

impl<V> fmt::Debug for Reply<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").finish_non_exhaustive()
    }
}

impl<V> Answer<V> {
    pub fn poll(&self, waker: &Waker) -> Poll<Result<V, PortError>> {
        let mut slot = lock(&self.0);
        let Some(answer) = slot.answer.take() else {
            slot.waker
                .get_or_insert_with(|| waker.clone())
                .clone_from(waker);
            return Poll::Pending;
        };
        Poll::Ready(answer.ok_or(PortError::Unanswered))
    }
}

impl<T, W: Sends> Port<T, W> {
    fn ask<V>(
        &self,
        request: impl FnOnce(Reply<V>) -> T,
        deadline: Option<Instant>,
    ) -> Result<V, PortError> {
        let (reply, answer) = Reply::new();
        synced(self.endpoint.call_blocking(Some(request(reply)), deadline))?;
        let answer = wait_for(self.endpoint.system(), deadline, |it| {
            answer.poll(it.waker())
        });
        answer.unwrap_or(Err(PortError::Timeout))
    }

    async fn ask_async<V>(&self, request: impl FnOnce(Reply<V>) -> T) -> Result<V, PortError> {
        let (reply, answer) = Reply::new();
        synced(self.endpoint.call_async(Some(request(reply))).await)?;
        poll_fn(|context| answer.poll(context.waker())).await
    }
}

/// Each of these fails as `send` does, or with [`PortError::Unanswered`].
impl<K, V, W: Sends> Port<(K, Reply<V>), W> {
    /// Sends `key` with a new [`Reply`], and waits for the answer.
    pub fn call(&self, key: K) -> Result<V, PortError> {
        self.ask(|reply| (key, reply), None)
    }

    /// The same, for at most `timeout` in all. The process may have taken the call even so.
    pub fn call_timeout(&self, key: K, timeout: Duration) -> Result<V, PortError> {
        self.ask(|reply| (key, reply), deadline_in(timeout))
    }

    /// The same, for async code. If the future is dropped, so is the answer.
    pub async fn call_async(&self, key: K) -> Result<V, PortError> {
        self.ask_async(|reply| (key, reply)).await
    }
}

/// The same for a channel whose only field is the [`Reply`].
impl<V, W: Sends> Port<Reply<V>, W> {
    /// Sends a new [`Reply`], and waits for the answer.
    pub fn call(&self) -> Result<V, PortError> {
        self.ask(|reply| reply, None)
    }

    /// The same, for at most `timeout` in all. The process may have taken the call even so.
    pub fn call_timeout(&self, timeout: Duration) -> Result<V, PortError> {
        self.ask(|reply| reply, deadline_in(timeout))
    }

    /// The same, for async code. If the future is dropped, so is the answer.
    pub async fn call_async(&self) -> Result<V, PortError> {
        self.ask_async(|reply| reply).await
    }
}
