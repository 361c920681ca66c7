//! `Port`, and its plain calls.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use super::endpoint::{Endpoint, deadline_in, received, sent, synced};
use super::queue::{Codec, Queue};
use super::way::{Bare, Both, Inward, Outward, Receives, Sends, Way};
use crate::network::Callers;
use crate::system::KeepAlive;
use crate::{PortError, SendError};

/// The port of a channel that the process only reads.
pub type Sender<T> = Port<T, Inward>;
/// The port of a channel that the process only writes.
pub type Receiver<T> = Port<T, Outward>;
/// The port of a channel that the process reads and writes, or only names with dots.
pub type Duplex<T> = Port<T, Both>;
/// The port of a channel without fields.
pub type Signal = Port<(), Bare>;

/// The outside's end of a visible channel. Name it as a [`Sender`], [`Receiver`], [`Duplex`] or
/// [`Signal`].
///
/// `T` is the channel's field, or a tuple of its fields. There is no buffer: a call returns when
/// the process has taken part. Clones share the channel, and their calls are served in order.
/// Dropping the last clone [closes](Self::close) it.
pub struct Port<T, W> {
    pub(super) endpoint: Arc<Endpoint<T>>,
    way: PhantomData<W>,
}

impl<T: Send + 'static, W: Way> Port<T, W> {
    pub(crate) fn new(keep_alive: Arc<KeepAlive>, channel: usize, codec: Codec<T>) -> Self {
        Self {
            endpoint: Arc::new(Endpoint {
                keep_alive,
                channel,
                receives: W::RECEIVES,
                queue: Arc::new(Queue::new(codec)),
                streak: 0.into(),
            }),
            way: PhantomData,
        }
    }

    pub(crate) fn callers(&self) -> Arc<dyn Callers> {
        self.endpoint.queue.clone()
    }
}

impl<T, W> Port<T, W> {
    /// Closes the port, for all its clones. Later calls fail with [`PortError::Closed`]. Those that
    /// are waiting are still served, and after them the process finds `closed` ready.
    pub fn close(&self) {
        self.endpoint.close();
    }

    /// Whether it has been closed, or the system has ended.
    pub fn is_closed(&self) -> bool {
        self.endpoint.queue.is_closed()
    }
}

/// Each of these fails if the system has ended or a model field is out of range, and then hands
/// the value back.
impl<T, W> Port<T, W> {
    /// Waits until the process takes `value`.
    pub fn send(&self, value: T) -> Result<(), SendError<T>>
    where
        W: Sends,
    {
        sent(self.endpoint.call_blocking(Some(value), None))
    }

    /// Sends `value` only if the process is ready for it.
    pub fn try_send(&self, value: T) -> Result<(), SendError<T>>
    where
        W: Sends,
    {
        sent(self.endpoint.call_now(Some(value)))
    }

    /// Waits at most `timeout` for the process to take `value`.
    pub fn send_timeout(&self, value: T, timeout: Duration) -> Result<(), SendError<T>>
    where
        W: Sends,
    {
        sent(
            self.endpoint
                .call_blocking(Some(value), deadline_in(timeout)),
        )
    }

    /// [`send`](Self::send), for async code. If the future is dropped before the process has
    /// taken the value, the value is dropped with it.
    pub async fn send_async(&self, value: T) -> Result<(), SendError<T>>
    where
        W: Sends,
    {
        sent(self.endpoint.call_async(Some(value)).await)
    }
}

/// Each of these fails if the system has ended.
impl<T, W> Port<T, W> {
    /// Waits for a value from the process.
    pub fn recv(&self) -> Result<T, PortError>
    where
        W: Receives,
    {
        received(self.endpoint.call_blocking(None, None))
    }

    /// Waits for one value after another, until the system has ended or failed.
    pub fn iter(&self) -> impl Iterator<Item = T>
    where
        W: Receives,
    {
        std::iter::from_fn(|| self.recv().ok())
    }

    /// Receives a value only if the process is ready to give one.
    pub fn try_recv(&self) -> Result<T, PortError>
    where
        W: Receives,
    {
        received(self.endpoint.call_now(None))
    }

    /// Waits at most `timeout` for a value from the process.
    pub fn recv_timeout(&self, timeout: Duration) -> Result<T, PortError>
    where
        W: Receives,
    {
        received(self.endpoint.call_blocking(None, deadline_in(timeout)))
    }

    /// [`recv`](Self::recv), for async code. Dropping the future loses nothing: if the process
    /// has already given it a value, the next call on the port gets that.
    ///
    /// A future that has been polled keeps its place in the queue. If it is then left, neither
    /// polled nor dropped, the value that it is given waits in it, and no later caller gets that.
    pub async fn recv_async(&self) -> Result<T, PortError>
    where
        W: Receives,
    {
        received(self.endpoint.call_async(None).await)
    }
}

/// Each of these fails if the system has ended.
impl Signal {
    /// Waits until the process performs the event.
    pub fn sync(&self) -> Result<(), PortError> {
        synced(self.endpoint.call_blocking(None, None))
    }

    /// Performs the event only if the process is ready for it.
    pub fn try_sync(&self) -> Result<(), PortError> {
        synced(self.endpoint.call_now(None))
    }

    /// Waits at most `timeout` for the process to perform the event.
    pub fn sync_timeout(&self, timeout: Duration) -> Result<(), PortError> {
        synced(self.endpoint.call_blocking(None, deadline_in(timeout)))
    }

    /// [`sync`](Self::sync), for async code. If the future is dropped just after its event has
    /// happened, that event counts for the next call on the port.
    pub async fn sync_async(&self) -> Result<(), PortError> {
        synced(self.endpoint.call_async(None).await)
    }
}

impl<T, W> Clone for Port<T, W> {
    fn clone(&self) -> Self {
        Self {
            endpoint: Arc::clone(&self.endpoint),
            way: PhantomData,
        }
    }
}

impl<T, W> fmt::Debug for Port<T, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Port").finish_non_exhaustive()
    }
}
