//! The primitives that threads meet on. Unit tests swap them for shuttle's, which tries many
//! schedules.

use std::sync::{PoisonError, TryLockError};
#[cfg(not(test))]
pub(crate) use std::{
    sync::{Mutex, MutexGuard, atomic},
    thread, thread_local,
};

#[cfg(test)]
pub(crate) use shuttle::{
    sync::{Mutex, MutexGuard, atomic},
    thread, thread_local,
};

/// Uses a thread-local that has no destructor. Unlike `with`, `try_with` is inlined into other crates.
macro_rules! with_local {
    ($key:ident, $act:expr) => {
        $key.try_with($act).expect("it has no destructor")
    };
}
pub(crate) use with_local;

/// Poison is ignored: a panic ends the system, and what is left must still be dropped.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[inline(always)]
pub(crate) fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}
