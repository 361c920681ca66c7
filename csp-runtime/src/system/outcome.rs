//! How a system has ended, for whoever waits to know.

use std::task::{Context, Poll, Waker};

use crate::Error;
use crate::sync::{Mutex, lock};

#[derive(Default)]
pub(super) struct Outcome(Mutex<Inside>);

#[derive(Default)]
struct Inside {
    result: Option<Result<(), Error>>,
    waiter: Option<Waker>,
}

impl Outcome {
    /// Every value of the system has been dropped.
    pub fn set(&self, result: Result<(), Error>) {
        #[cfg(feature = "tracing")]
        match &result {
            Ok(()) => tracing::debug!(target: "csp", "the system has ended"),
            Err(error) => tracing::warn!(target: "csp", %error, "the system has failed"),
        }
        let mut inside = lock(&self.0);
        inside.result = Some(result);
        let waiter = inside.waiter.take();
        drop(inside);
        waiter.into_iter().for_each(Waker::wake);
    }

    pub fn is_set(&self) -> bool {
        lock(&self.0).result.is_some()
    }

    /// The first to get an error owns it.
    pub fn poll(&self, context: &mut Context<'_>) -> Poll<Result<(), Error>> {
        let mut inside = lock(&self.0);
        let Some(result) = inside.result.clone() else {
            inside.waiter = Some(context.waker().clone());
            return Poll::Pending;
        };
        inside.result = Some(result.as_ref().copied().map_err(Error::lend));
        Poll::Ready(result)
    }
}
