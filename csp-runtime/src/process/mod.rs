//! What generated code calls.
//!
//! Each definition becomes a future, whose body is plain Rust with the user's own code in it. It
//! finds its network through the thread that polls it. In a job it has none, and what it has to
//! tell the network is kept until the job is back.
//!
//! These functions are inlined only in optimised builds. In others that would just give every user's
//! crate a copy of the network's rules to compile.

mod current;
mod field;
mod job;
mod leave;
mod place;
mod scriptable;
mod source;
mod step;

pub(crate) use self::current::{Entered, is_inside, with};
pub use self::field::prepare_slots;
pub use self::job::now;
pub(crate) use self::job::poll_job;
pub use self::leave::Leave;
pub use self::place::Place;
pub(crate) use self::scriptable::Script;
pub use self::scriptable::scriptable;
pub use self::source::*;
pub use self::step::*;
