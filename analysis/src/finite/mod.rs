//! The finite-state framework: the paper's `delta` and `Phi`, for networks of sequential processes.
//!
//! A term is [lowered](Lowering) to a [`Circuit`], which a solver prunes, splits and composes.
//! Whatever is not finite-state is left to the [general](crate::general) rules, which hand the
//! networks inside it back. `docs/analysis.md` has the rules and the argument for them.

mod circuit;
mod drain;
mod lower;
mod rules;
mod solve;

pub use self::circuit::{Circuit, Component, Edge, Exit, GateId, Graph, Kind, Label, Nature};
pub use self::drain::drains;
pub use self::lower::Lowering;
pub use self::rules::Rules;
pub use self::solve::ProductLimit;
#[cfg(feature = "certificate")]
pub use self::{rules::Scribe, solve::Inference};
