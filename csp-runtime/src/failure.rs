//! How a component fails.

use std::any::Any;
use std::error::Error;
use std::fmt;
use std::panic::{self, AssertUnwindSafe, RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Weak};

/// How tokio's panics begin when a worker is asked to block.
const REFUSALS_TO_BLOCK: [&str; 2] = [
    "Cannot block the current thread from within a runtime",
    "Cannot start a runtime from within a runtime",
];

type AnyError = Box<dyn Error + Send + Sync>;

/// Why a component failed: what `catch` binds.
///
/// It prints as the component's name and the cause. Two are equal if they print the same.
#[derive(Clone, Debug)]
pub struct Failure {
    component: String,
    cause: Cause,
}

#[derive(Debug)]
pub(crate) enum Cause {
    Panic(String),
    Stall(String),
    Error(Arc<AnyError>),
    /// What a system keeps of an error, with its text, so that whoever joins it is the one owner.
    /// Only its clones are handed out.
    Lent(Weak<AnyError>, String),
}

impl Clone for Cause {
    fn clone(&self) -> Self {
        match self {
            Self::Panic(message) => Self::Panic(message.clone()),
            Self::Stall(message) => Self::Stall(message.clone()),
            Self::Error(error) => Self::Error(Arc::clone(error)),
            Self::Lent(error, text) => error
                .upgrade()
                .map_or_else(|| Self::of_error(&**text), Self::Error),
        }
    }
}

impl Failure {
    pub(crate) fn new(component: impl ToString, cause: Cause) -> Self {
        // A failure that `?` passes on keeps its origin.
        if let Cause::Error(error) = &cause
            && let Some(earlier) = error.downcast_ref::<Self>()
        {
            return earlier.clone();
        }
        let component = component.to_string();
        Self { component, cause }
    }

    pub(crate) fn lend(&self) -> Self {
        let mut lent = self.clone();
        if let Cause::Error(error) = &lent.cause {
            // The ports must hear of the end, even if the error cannot print itself.
            let text = panic::catch_unwind(AssertUnwindSafe(|| error.to_string()));
            lent.cause = Cause::Lent(Arc::downgrade(error), text.unwrap_or_default());
        }
        lent
    }

    pub(crate) fn cause(&self) -> &Cause {
        &self.cause
    }

    /// The process that failed, such as `Worker(3)`.
    pub fn component(&self) -> &str {
        &self.component
    }

    /// Whether embedded Rust panicked.
    pub fn is_panic(&self) -> bool {
        matches!(self.cause, Cause::Panic(_))
    }

    /// The error that `?` met, if it is an `E`.
    pub fn downcast_ref<E: Error + 'static>(&self) -> Option<&E> {
        match &self.cause {
            Cause::Error(error) => error.downcast_ref(),
            _ => None,
        }
    }

    /// The same, by value.
    ///
    /// # Errors
    /// Gives the failure back if it holds no `E`, or shares it with a clone. The failures that ports
    /// give are clones of the one that `join` gives. Once that is gone, they have only its text.
    pub fn downcast<E: Error + 'static>(self) -> Result<E, Self> {
        let Self { component, cause } = self;
        let cause = match cause {
            Cause::Error(shared) => match Arc::try_unwrap(shared).map(|it| it.downcast()) {
                Ok(Ok(error)) => return Ok(*error),
                Ok(Err(other)) => Cause::Error(Arc::new(other)),
                Err(shared) => Cause::Error(shared),
            },
            other => other,
        };
        Err(Self { component, cause })
    }
}

impl Cause {
    pub fn of_error(error: impl Into<AnyError>) -> Self {
        Self::Error(Arc::new(error.into()))
    }

    pub fn raised(self) -> Raised {
        Raised(Box::new(self))
    }

    pub fn of_panic(payload: &(dyn Any + Send)) -> Self {
        if payload.is::<Unwritten>() {
            return Self::of_error("it was to get a value from a component that failed");
        }
        let text = payload.downcast_ref::<&str>().copied();
        let text = text.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        let mut message = text.unwrap_or("a value that is not text").to_owned();
        if REFUSALS_TO_BLOCK.iter().any(|it| message.starts_with(it)) {
            message += " Put code that blocks in `do blocking { .. }`.";
        }
        Self::Panic(message)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let component = &self.component;
        match &self.cause {
            Cause::Panic(message) => write!(f, "`{component}` panicked: {message}"),
            Cause::Stall(message) => write!(f, "`{component}` stalled: {message}"),
            Cause::Error(error) => write!(f, "`{component}` failed: {error}"),
            Cause::Lent(_, text) => write!(f, "`{component}` failed: {text}"),
        }
    }
}

impl Error for Failure {
    /// The error itself is part of the message, so a chain goes on with its source.
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match &self.cause {
            Cause::Error(error) => error.source(),
            _ => None,
        }
    }
}

impl PartialEq for Failure {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Eq for Failure {}

// The error is only ever read. Without these, `Error` and `PortError` would not be unwind-safe.
impl UnwindSafe for Failure {}
impl RefUnwindSafe for Failure {}

/// What `?` makes of an error in a frame.
#[derive(Debug)]
pub struct Raised(pub(crate) Box<Cause>);

impl<E: Into<AnyError>> From<E> for Raised {
    #[cold]
    fn from(error: E) -> Self {
        Cause::of_error(error).raised()
    }
}

/// Unwinds a reader whose writer has failed. The panic hook has had its say about the writer.
pub(crate) struct Unwritten;

impl Unwritten {
    #[cold]
    pub fn unwind() -> ! {
        panic::resume_unwind(Box::new(Self))
    }
}
