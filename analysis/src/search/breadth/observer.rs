//! What a breadth-first search looks for.

use crate::search::machine::Successors;
use crate::{Budget, Exhausted};

/// Stands for the rule of a move that is not to be followed.
pub const DROPPED: usize = usize::MAX;

/// Judges each state that a search comes to. What it must remember of the way there, it keeps in
/// the state's [tag](crate::search::machine::Product::with_tags).
pub trait Observer {
    /// What it finds.
    type Finding;

    /// Looks at a state. It may drop its visible moves, or change the tags that they lead to. It
    /// must do the same whenever it is shown that state.
    fn observe(
        &mut self,
        state: &[u64],
        moves: &mut Successors,
        budget: &mut Budget,
    ) -> Result<Observation<Self::Finding>, Exhausted>;
}

pub enum Observation<T> {
    /// All is well so far.
    Follow,
    /// Nothing can be wrong from here on.
    Ignore,
    /// It cannot tell yet.
    Unknown,
    Found(T),
}
