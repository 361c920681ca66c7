//! What the checker and the runtime share, so that neither has to compile the other.
//!
//! This crate serves `csp-runtime` and the `csp` command, and has no stable interface of its own.

mod codes;
pub mod mermaid;

pub use self::codes::{Codes, Ranges};
