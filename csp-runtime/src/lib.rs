//! CSP processes in Rust, proved livelock-free at compile time.
//!
//! ```
//! use csp_runtime::csp;
//!
//! csp! {
//!     channel input(String), output(String), error;
//!
//!     process Sender = input?m -> Medium(m);
//!     process Medium(m: String) = output!m -> Sender [] error -> Medium(m);
//!     process Fair = output?_ -> Fair [] error -> output?_ -> Fair;
//!
//!     pub process Link = (Sender [| {error, output} |] Fair) hide {error};
//! }
//!
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let (ports, link) = Link::new().spawn();
//!     ports.input.send("hello".to_string())?;
//!     assert_eq!(ports.output.recv()?, "hello");
//!     link.stop()?;
//!     Ok(())
//! }
//! ```
//!
//! Without `Fair`, `Medium` could repeat the hidden `error` for ever, and the block would not
//! compile.
//!
//! # Features
//! | feature | effect |
//! |---|---|
//! | `tokio` | `do` blocks can use the runtime that a system was spawned in, and timers use its clock |
//! | `parts` | the module `parts`: buffers, batching, retries and other ready-made processes |
//! | `tracing` | every event goes to `tracing`, with the target `csp` |
//! | `bdd`, `sat`, `portfolio` | the other engines of the analysis, for `#[engine(..)]` |

mod block;
mod clock;
mod confirm;
mod error;
mod events;
mod explorer;
mod failure;
mod frame;
mod launch;
mod layout;
mod listing;
mod network;
#[cfg(feature = "parts")]
pub mod parts;
mod port;
mod process;
mod random;
mod simulation;
mod slab;
mod slots;
mod sorting;
mod sync;
mod system;
mod value;

pub use self::error::{Error, PortError, SendError, Waiting};
pub use self::explorer::{Counterexample, Explorer, Fault, Report, Unreached};
pub use self::failure::Failure;
pub use self::network::Step;
pub use self::port::{Duplex, Port, Receiver, Reply, Sender, Signal};
pub use self::process::{now, scriptable};
pub use self::simulation::{ReplayError, Simulation, Trace};
pub use self::system::{Handle, Run};

/// Defines CSP processes, and proves that those marked `pub` cannot run internal steps for ever.
///
/// An entry `pub process Link` gives three types:
///
/// | type | what it is |
/// |---|---|
/// | `Link` | `Link::new(arguments)`, then `spawn()`, `start()` or `simulate(seed)` |
/// | `LinkPorts` | a [`Port`] for each visible channel |
/// | `LinkEvent` | the visible events, for a [`Simulation`] |
///
/// See the [crate's example](crate).
#[macro_export]
macro_rules! csp {
    ($($block:tt)*) => {
        $crate::__private::expand! {
            $crate;
            $($block)*
        }
    };
}

/// An entry that has been proved never to run internal steps for ever. Every entry has it but
/// those marked `#[allow(livelock)]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has not been proved livelock-free",
    note = "only an entry of a `csp!` block without `#[allow(livelock)]` is"
)]
pub trait LivelockFree {}

/// For generated code only. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use csp_macros::expand;
    pub use once_cell::sync::Lazy;

    pub use crate::block::{Block, Channel, Code, Definition, Domain, Partner};
    pub use crate::confirm::*;
    pub use crate::events::{Mentions, Pairs, Ranges, Set, Truth};
    pub use crate::frame::{Exit, Frame, end, hand_over, jump, section, stop, unless_ended};
    pub use crate::launch::Launch;
    pub use crate::layout::{Layout, Within, is_relied_on};
    pub use crate::listing::{Listing, Mark, Target};
    pub use crate::network::{ChoiceSite, Memo};
    pub use crate::port::Codec;
    pub use crate::process::*;
    pub use crate::simulation::Event;
    pub use crate::slots::{Field, Slots};
    pub use crate::value::*;
}

#[cfg(test)]
mod schedules;
