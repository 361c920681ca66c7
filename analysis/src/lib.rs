//! Checks of CSP processes: livelock, deadlock, refinement, determinism and liveness.
//!
//! A front end builds a [`Model`] of core [`Term`]s and asks for a [`Verdict`] on one of them.
//! Nothing here knows about syntax or does I/O.
//!
//! A *network* is always a term: components under parallel, hiding and renaming. The `finite` rules
//! read one as a circuit, and [`search`] compiles one to a machine.
//!
//! This crate is a part of `csp-runtime` and of the `csp` command, and has no stable interface
//! of its own.

/// Stops where only a script can lead, unless the feature is on. rustc leaves out what follows.
macro_rules! only_for_scripts {
    () => {
        if !cfg!(feature = "scripts") {
            unreachable!("this needs the feature `scripts`");
        }
    };
}

mod budget;
#[cfg(feature = "certificate")]
pub mod certificate;
mod check;
mod engine;
mod finite;
#[doc(hidden)]
pub mod general;
#[doc(hidden)]
pub mod graph;
mod index;
mod model;
pub mod search;
pub mod semantics;
mod set;
mod stack;
mod table;
mod verdict;

pub use budget::{Budget, Exhausted, Monitor};
pub use check::{Method, Options, Proof, Verdict, check};
pub use engine::{Engine, Prover};
#[doc(hidden)]
pub use finite::{Lowering, drains};
pub use model::{
    Definition, DefinitionId, Environment, Extension, Model, Origin, Renaming, RenamingId, SetId,
    Site, Synchronisation, Term, TermId,
};
pub use set::{Event, EventSet};
pub use stack::{MAX_DEPTH, with_large_stack};
pub use verdict::{
    Ending, Inconclusive, Obstacle, Offer, Property, Refusal, Run, SemanticModel, Suspect, Waiting,
};
