//! A definition with its arguments, as a boxed future.

use std::any::{Any, TypeId};
use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use rustc_hash::FxHashMap;

use crate::failure::Raised;

/// How many spare frames of one type are kept.
const SPARES: usize = 256;

/// What a frame returns. Embedded Rust has no `Sequel`, so it can leave with an error only.
pub type Exit = Result<Sequel, Raised>;

/// What a process goes on to when its code returns.
#[derive(Debug)]
pub struct Sequel(pub(crate) Then);

#[derive(Debug)]
pub(crate) enum Then {
    End,
    Stop,
    Jump(Frame),
    HandOver,
}

/// `SKIP`
pub fn end() -> Exit {
    Ok(Sequel(Then::End))
}

/// `STOP`
pub fn stop() -> Exit {
    Ok(Sequel(Then::Stop))
}

/// A tail call.
pub fn jump(frame: Frame) -> Exit {
    Ok(Sequel(Then::Jump(frame)))
}

/// Becomes the network that has just been placed.
pub fn hand_over() -> Exit {
    Ok(Sequel(Then::HandOver))
}

/// The rest of a long chain, as a future of its own. The box keeps types from nesting.
pub fn section<'f>(
    rest: impl Future<Output = Exit> + Send + 'f,
) -> Pin<Box<dyn Future<Output = Exit> + Send + 'f>> {
    Box::pin(rest)
}

/// What a frame must return for a section that did not simply end.
pub fn unless_ended(exit: Exit) -> Option<Exit> {
    (!matches!(exit, Ok(Sequel(Then::End)))).then_some(exit)
}

/// A box for futures of one type, which can be used again.
trait Body: Send {
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Exit>;

    /// Drops the future, and returns its type.
    fn empty(self: Pin<&mut Self>) -> TypeId;

    fn refill(self: Pin<&mut Self>, future: &mut dyn Any);
}

impl<F: Future<Output = Exit> + Send + 'static> Body for Option<F> {
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Exit> {
        self.as_pin_mut()
            .expect("a spare is not polled")
            .poll(context)
    }

    fn empty(mut self: Pin<&mut Self>) -> TypeId {
        self.set(None);
        TypeId::of::<F>()
    }

    fn refill(mut self: Pin<&mut Self>, future: &mut dyn Any) {
        self.set(future.downcast_mut::<Self>().and_then(Option::take));
    }
}

/// A sequential process that has been given its arguments.
pub struct Frame(Pin<Box<dyn Body>>);

impl Frame {
    /// Boxes `future`, in a spare of its type if there is one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn reusing<F>(spare: Option<Self>, future: F) -> Self
    where
        F: Future<Output = Exit> + Send + 'static,
    {
        let Some(mut frame) = spare else {
            return Self(Box::pin(Some(future)));
        };
        frame.0.as_mut().refill(&mut Some(future));
        frame
    }

    #[inline(always)]
    pub(crate) fn poll(&mut self, context: &mut Context<'_>) -> Poll<Exit> {
        self.0.as_mut().poll(context)
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

/// Emptied frames, so that a call in a loop does not allocate.
#[derive(Default)]
pub(crate) struct Spares(FxHashMap<TypeId, Vec<Frame>>);

impl Spares {
    pub fn take(&mut self, future: TypeId) -> Option<Frame> {
        self.0.get_mut(&future)?.pop()
    }

    pub fn keep(&mut self, mut frame: Frame) {
        let spares = self.0.entry(frame.0.as_mut().empty()).or_default();
        if spares.len() < SPARES {
            spares.push(frame);
        }
    }
}
