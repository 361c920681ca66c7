//! Blocks as users write and run them.

#![forbid(unsafe_code)]
#![warn(clippy::pedantic)]

mod choices;
mod closing;
mod embedded;
mod endings;
mod executors;
#[cfg(feature = "parts")]
mod explored_parts;
mod explorer;
mod failures;
mod habits;
#[cfg(feature = "tokio")]
mod local_choices;
mod long_chains;
mod memory;
#[cfg(feature = "tokio")]
mod on_tokio;
mod parts;
mod ports;
mod recorded;
mod replay;
mod services;
mod simulation;
#[cfg(feature = "parts")]
mod standard_parts;
mod stress;
#[cfg(feature = "tokio")]
mod stress_services;
mod threads;
mod time;
mod values;
mod wires;

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

/// Counts the drops of each of its tokens.
#[derive(Clone)]
pub struct Ledger(Arc<[AtomicU8]>);

/// A value that is not `Clone`.
pub struct Token {
    id: usize,
    ledger: Ledger,
}

impl Ledger {
    fn new(tokens: usize) -> Self {
        Self((0..tokens).map(|_| AtomicU8::new(0)).collect())
    }

    fn token(&self, id: usize) -> Token {
        Token {
            id,
            ledger: self.clone(),
        }
    }

    fn drops(&self) -> Vec<u8> {
        self.0
            .iter()
            .map(|count| count.load(Ordering::SeqCst))
            .collect()
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        self.ledger.0[self.id].fetch_add(1, Ordering::SeqCst);
    }
}
