//! Why a system ended, and why a call on a port failed.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use crate::failure::{Cause, Failure};

/// Why a system ended before its process did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// Embedded Rust panicked.
    #[non_exhaustive]
    Panicked {
        /// The process that it ran in, such as `Worker(3)`.
        component: String,
        /// What it panicked with.
        message: String,
    },
    /// The system could never have moved again.
    #[non_exhaustive]
    Deadlocked {
        /// Who waited for what.
        waiting: Vec<Waiting>,
        /// The ports that had been dropped or closed.
        dropped: Vec<String>,
    },
    /// A `?` met an error, with no `try` around it. Or a component was to get a value from one that
    /// had failed.
    #[non_exhaustive]
    Failed {
        /// The process that it happened in.
        component: String,
        /// The error, which it gives back by downcast.
        failure: Failure,
    },
    /// The measure of a `decreases` call was no less than the last.
    #[non_exhaustive]
    Stalled {
        /// The process that made the call.
        component: String,
        /// Which call it was, and the two measures.
        message: String,
    },
    /// The tokio runtime that it ran on was shut down.
    Abandoned,
}

/// One component of a deadlocked system.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Waiting {
    /// Its process, such as `Phil(3)`.
    pub component: String,
    /// The events that it offered, under its own names for them. None if it had reached `STOP`.
    pub events: Vec<String>,
}

impl Error {
    /// A copy that does not keep [`Failure::downcast`] from working on this.
    pub(crate) fn lend(&self) -> Self {
        match self {
            Self::Failed { failure, .. } => failure.lend().into(),
            other => other.clone(),
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let component = failure.component().to_owned();
        match failure.cause().clone() {
            Cause::Panic(message) => Self::Panicked { component, message },
            Cause::Stall(message) => Self::Stalled { component, message },
            Cause::Error(_) | Cause::Lent(..) => Self::Failed { component, failure },
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SHOWN: usize = 20;
        match self {
            Self::Panicked { component, message } => write!(f, "`{component}` panicked: {message}"),
            Self::Stalled { component, message } => write!(f, "`{component}` stalled: {message}"),
            Self::Failed { failure, .. } => failure.fmt(f),
            Self::Abandoned => {
                f.write_str("the tokio runtime was shut down while the system was running")
            }
            Self::Deadlocked { waiting, dropped } => {
                f.write_str("deadlock: the system can never move again")?;
                for one in waiting.iter().take(MOST_SHOWN) {
                    write!(f, "; {one}")?;
                }
                if waiting.len() > MOST_SHOWN {
                    write!(f, "; {} more are waiting", waiting.len() - MOST_SHOWN)?;
                }
                dropped
                    .iter()
                    .try_for_each(|port| write!(f, "; the port `{port}` was dropped"))
            }
        }
    }
}

impl fmt::Display for Waiting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { component, events } = self;
        if events.is_empty() {
            write!(f, "`{component}` has stopped")
        } else {
            write!(f, "`{component}` waits for `{}`", events.join("` or `"))
        }
    }
}

impl std::error::Error for Error {}

/// Why an event did not happen.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PortError {
    /// The process was not ready for it.
    NotReady,
    /// The process did not become ready in time.
    Timeout,
    /// A model field was outside its range.
    OutOfRange,
    /// A simulation was to perform an input, and had no supply of Rust values for it.
    NoValue,
    /// The process has ended, or has been stopped.
    Ended,
    /// The system has failed, or the component that was to give the value has.
    Failed(Error),
    /// `close` has been called on the port.
    Closed,
    /// The process dropped the [`Reply`](crate::Reply) of a call.
    Unanswered,
}

impl PortError {
    /// What ports say once a system has come to `outcome`.
    pub(crate) fn after(outcome: &Result<(), Error>) -> Self {
        outcome.clone().err().map_or(Self::Ended, Self::Failed)
    }

    /// The same, for a port to keep.
    pub(crate) fn kept_after(outcome: &Result<(), Error>) -> Self {
        outcome
            .as_ref()
            .err()
            .map_or(Self::Ended, |error| Self::Failed(error.lend()))
    }
}

impl fmt::Display for PortError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotReady => f.write_str("the process is not ready for this event"),
            Self::Timeout => f.write_str("timed out waiting for the process"),
            Self::OutOfRange => {
                f.write_str("a field is outside the range that its channel declares")
            }
            Self::NoValue => f.write_str("this input needs a value: give its port a `supply`"),
            Self::Ended => f.write_str("the process has ended"),
            Self::Failed(error) => error.fmt(f),
            Self::Closed => f.write_str("the port has been closed"),
            Self::Unanswered => f.write_str("the process dropped this call without an answer"),
        }
    }
}

impl std::error::Error for PortError {}

/// A value that was not sent, and the reason.
pub struct SendError<T> {
    /// Never locked. It makes the error `Sync` whatever `T` is.
    value: Mutex<T>,
    reason: PortError,
}

impl<T> SendError<T> {
    pub(crate) fn new(value: T, reason: PortError) -> Self {
        Self {
            value: Mutex::new(value),
            reason,
        }
    }

    /// Why it was not sent.
    pub fn reason(&self) -> &PortError {
        &self.reason
    }

    /// The value.
    pub fn into_inner(self) -> T {
        self.value
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> From<SendError<T>> for PortError {
    fn from(error: SendError<T>) -> Self {
        error.reason
    }
}

impl<T> fmt::Debug for SendError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SendError").field(&self.reason).finish()
    }
}

impl<T> fmt::Display for SendError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reason.fmt(f)
    }
}

impl<T> std::error::Error for SendError<T> {}
