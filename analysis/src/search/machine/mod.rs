//! The core of every search: graphs that move together by rules, and their packed states.

mod expander;
mod fair;
mod graph;
mod lists;
mod minimise;
mod offers;
mod pieces;
mod priority;
mod product;
mod reach;
mod space;
mod store;
mod stubborn;
mod successors;

pub use self::expander::{Expander, Scope};
pub use self::fair::fair_cycle;
pub use self::graph::{Edge, Graph, Group, Label, Lasso, Machine, Move, Party, Rank, Role, Rule};
pub use self::minimise::{Preserve, TAU, minimise};
pub use self::offers::least;
#[cfg(feature = "scripts")]
pub use self::pieces::Merge;
pub use self::pieces::Pieces;
pub use self::product::Product;
pub(crate) use self::reach::{Rows, reach};
pub use self::space::{Hop, Space};
pub use self::store::Store;
pub use self::successors::Successors;
