//! One module for each subcommand.

mod check;
mod explore;
mod export;
mod fmt;
mod graph;
mod list;
mod probe;
mod simulate;
mod verify;

pub use self::check::check;
pub use self::explore::explore;
pub use self::export::export;
pub use self::fmt::fmt;
pub use self::graph::graph;
pub use self::list::list;
pub use self::probe::probe;
pub use self::simulate::simulate;
pub use self::verify::verify;
