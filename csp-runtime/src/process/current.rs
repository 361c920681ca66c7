//! The network that this thread is moving.

use std::cell::Cell;
use std::mem::{self, ManuallyDrop};

use crate::network::Network;
use crate::sync::{thread_local, with_local};

thread_local! {
    /// It is empty when a thread exits. Without a destructor, it is quicker to reach.
    static CURRENT: Cell<ManuallyDrop<Option<Box<Network>>>> =
        const { Cell::new(ManuallyDrop::new(None)) };
    static IS_INSIDE: Cell<bool> = const { Cell::new(false) };
}

#[inline(always)]
fn replace(network: Option<Box<Network>>) -> Option<Box<Network>> {
    let network = ManuallyDrop::new(network);
    ManuallyDrop::into_inner(with_local!(CURRENT, |it| it.replace(network)))
}

/// Swaps the current network with that in `home`.
#[inline(always)]
fn exchange(home: &mut Option<Box<Network>>) {
    let current = replace(home.take());
    mem::forget(mem::replace(home, current));
}

/// The current network, while it is in use. A `RefCell` would keep its users from being inlined.
struct Borrowed(Option<Box<Network>>);

impl Drop for Borrowed {
    #[inline(always)]
    fn drop(&mut self) {
        // There is nothing to forget, but the compiler cannot know.
        mem::forget(replace(self.0.take()));
    }
}

/// Uses the current network, if there is one. There is none in a job.
#[inline(always)]
pub(super) fn try_with<T>(act: impl FnOnce(&mut Network) -> T) -> Option<T> {
    Some(act(Borrowed(replace(None)).0.as_mut()?))
}

#[inline(always)]
pub(crate) fn with<T>(act: impl FnOnce(&mut Network) -> T) -> T {
    try_with(act).expect("a process runs only inside its system")
}

/// Whether this thread is moving some network, so that it must not wait for one.
pub(crate) fn is_inside() -> bool {
    with_local!(IS_INSIDE, Cell::get)
}

/// Lends a network to this thread. Embedded Rust may use another system, so these nest.
pub(crate) struct Entered<'n> {
    /// It holds the outer network meanwhile.
    home: &'n mut Option<Box<Network>>,
    was_inside: bool,
}

impl<'n> Entered<'n> {
    #[inline]
    pub fn new(home: &'n mut Option<Box<Network>>) -> Self {
        exchange(home);
        let was_inside = with_local!(IS_INSIDE, |is_inside| is_inside.replace(true));
        Self { home, was_inside }
    }
}

impl Drop for Entered<'_> {
    #[inline]
    fn drop(&mut self) {
        exchange(self.home);
        with_local!(IS_INSIDE, |is_inside| is_inside.set(self.was_inside));
    }
}
