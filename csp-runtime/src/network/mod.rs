//! The state of a running system, and every rule by which it moves. Nothing here knows of threads.
//!
//! Operators form a [tree] whose leaves are [components], each running sequential code. A component
//! makes [offers]. The first time that it offers an event, [routes] are laid from it through the
//! [gates] of the parallel operators above it, up to the hiding or the port where the event ends.
//! After that an offer costs a count at each gate on its route, however large the network is. A
//! gate at the end of a route that has all its parties goes on the [agenda], and is committed when
//! its turn comes. The simplest routes become [wires].
//!
//! Each of those parts keeps its own state, and none knows of [`Network`]. The [rules] tie them
//! together.

mod agenda;
mod closing;
mod components;
mod coverage;
mod gates;
mod ids;
mod jobs;
mod journal;
mod local_choice;
mod memory;
mod offers;
mod ports;
mod profile;
mod reminders;
mod routes;
mod rules;
mod runnable;
mod script;
mod selection;
mod sources;
mod stand_ins;
mod steering;
mod timers;
mod tree;
mod wires;

pub(crate) use self::agenda::Move;
pub(crate) use self::components::Work;
pub(crate) use self::coverage::Serial;
pub(crate) use self::ids::{ComponentId, ComponentTag};
pub(crate) use self::jobs::{Executor, Job, JobId, JobState, Keeps, Purpose, Reach};
pub use self::journal::Step;
pub(crate) use self::journal::{Pick, Record, is_traced};
pub(crate) use self::memory::Memory;
pub(crate) use self::offers::Trigger;
pub use self::offers::{Arm, ChoiceSite};
pub(crate) use self::ports::{Callers, Match, Matcher, Request};
pub(crate) use self::profile::is_heavy_since;
pub(crate) use self::rules::{
    Call, MoveName, Network, Next, Order, Progress, Returned, Role, Site,
};
pub(crate) use self::script::Script;
pub(crate) use self::sources::Ranks;
pub(crate) use self::steering::Draw;
pub(crate) use self::timers::When;
pub(crate) use self::tree::{Position, Rule};
pub use self::wires::Memo;
