//! How the parts of a network move together.
//!
//! Each file holds the rules of one matter, and calls only those that stand before it here:
//! [`network`], [`report`], [`offer`], [`prune`], [`ending`], [`build`], [`choice`], [`commit`],
//! [`perform`], [`prefix`], [`failure`], [`work`], [`source`], [`outside`], [`steer`], [`step`],
//! [`receive`].

mod build;
mod choice;
mod commit;
mod ending;
mod failure;
mod network;
mod offer;
mod outside;
mod perform;
mod prefix;
mod prune;
mod receive;
mod report;
mod source;
mod steer;
mod step;
mod work;

pub(crate) use self::build::Site;
pub(crate) use self::network::{Network, Role};
pub(crate) use self::receive::{Call, Progress, Returned};
pub(crate) use self::source::Order;
pub(crate) use self::steer::MoveName;
pub(crate) use self::step::Next;
