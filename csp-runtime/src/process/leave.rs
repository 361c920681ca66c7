//! The places where a process lets the network decide where and when it goes on.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::current::try_with;
use super::job::{may_begin, may_step, pause};
use crate::network::Network;

/// Waits for leave to run embedded Rust, or to go on after it.
#[derive(Clone, Copy, Debug)]
pub enum Leave {
    /// Before an internal step that could be repeated many times.
    Step,
    /// Before a `do` block that awaits.
    Await,
    /// Before this one of those that do not.
    Work(u32),
    /// Before a `do blocking`.
    Blocking,
    /// After either of those two.
    Worked,
    /// Before a choice that makes the futures of sources.
    Source,
    /// Before one of those whose other branches are all timers and `closed`.
    LocalChoice,
}

impl Future for Leave {
    type Output = ();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        let in_job = || {
            pause();
            false
        };
        let granted = match *self {
            Self::Step => try_with(Network::may_step).unwrap_or_else(may_step),
            Self::LocalChoice => try_with(Network::may_choose_locally).unwrap_or_else(may_step),
            Self::Source => try_with(Network::may_make_futures).unwrap_or_else(in_job),
            Self::Worked => try_with(Network::worked).is_some() || in_job(),
            Self::Await => try_with(Network::may_await).unwrap_or_else(may_begin),
            Self::Work(block) => try_with(|it| it.may_work(block)).unwrap_or_else(may_begin),
            Self::Blocking => try_with(Network::queue_blocking).is_none() && may_begin(),
        };
        if granted {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    }
}
