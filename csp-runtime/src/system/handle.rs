//! Stopping a spawned system, and waiting for it.

use std::fmt;
use std::future::poll_fn;
use std::sync::Arc;

use super::mailbox::Message;
use super::shared::{KeepAlive, System};
use super::wait::wait_for;
use crate::Error;

/// A system that runs in the background.
///
/// Dropping the handle leaves the system running for as long as one of its ports exists.
pub struct Handle(Arc<KeepAlive>);

impl Handle {
    pub(crate) fn new(keep_alive: Arc<KeepAlive>) -> Self {
        Self(keep_alive)
    }

    fn system(&self) -> &Arc<System> {
        &self.0.system
    }

    /// Lets the system run until it ends by itself, even once all its ports have been dropped.
    pub fn detach(self) {
        self.0.detach();
    }

    /// Ends every component, and waits until all their values have been dropped. A `do` block
    /// that is computing finishes first; one that awaits is cancelled.
    ///
    /// # Errors
    /// If a component has failed. A system that had deadlocked stops like any other.
    pub fn stop(self) -> Result<(), Error> {
        self.system().mailbox.post(Message::Stop);
        only_failures(self.join())
    }

    /// [`stop`](Self::stop), for async code.
    pub async fn stop_async(self) -> Result<(), Error> {
        self.system().mailbox.post(Message::Stop);
        only_failures(self.join_async().await)
    }

    /// Waits for the process to end.
    ///
    /// # Errors
    /// If a component has failed, or the system can never move again.
    pub fn join(self) -> Result<(), Error> {
        let system = self.system();
        wait_for(system, None, |context| system.outcome.poll(context)).expect("it has no deadline")
    }

    /// [`join`](Self::join), for async code.
    pub async fn join_async(self) -> Result<(), Error> {
        poll_fn(|context| self.system().outcome.poll(context)).await
    }

    /// Whether [`join`](Self::join) would return at once.
    pub fn is_finished(&self) -> bool {
        self.system().outcome.is_set()
    }
}

fn only_failures(outcome: Result<(), Error>) -> Result<(), Error> {
    match outcome {
        Err(Error::Deadlocked { .. }) => Ok(()),
        other => other,
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle")
            .field("is_finished", &self.is_finished())
            .finish()
    }
}
