//! Machine-readable CSP, the language of FDR: reading scripts, and writing models as scripts.
//!
//! A [`Script`] is parsed (`parse`) and has its names resolved (`resolve`) when it is loaded. Each
//! process is then evaluated (`eval`) apart, to a model that holds only what it can reach.

mod builtin;
mod encoding;
mod eval;
mod export;
mod parse;
mod program;
mod resolve;
mod script;
mod source;
mod tree;

pub use self::encoding::decode;
pub use self::eval::Evaluation;
pub use self::export::export;
pub use self::script::{Failure, LoadError, Script};
pub use self::source::{Location, Sources};
pub use self::tree::{Assertion, Check, Expression, Goal};

/// The error is boxed because the walks here recurse deeply, and small frames let them.
type Outcome<T> = Result<T, Box<crate::Diagnostic>>;

fn wrong_count(callee: &str, wanted: usize, given: usize) -> String {
    let plural = if wanted == 1 { "" } else { "s" };
    format!("`{callee}` takes {wanted} argument{plural}, but is given {given}")
}
