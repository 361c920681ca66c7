//! From a process to a machine.
//!
//! The process is cut into components (`system`), each is read off the semantics as a graph
//! (`component`), and the operators above them become rules (`wiring`). A large network that a
//! component starts is cut up in turn (`stage`). Last, the parts that a script marks are minimised
//! (`compression`).
//!
//! For liveness, each move also gets an `effect`: what it does to each `thread` and `family`.

mod component;
#[cfg(feature = "scripts")]
mod compression;
mod effect;
mod family;
#[cfg(feature = "scripts")]
mod lift;
mod stage;
mod system;
mod thread;
mod wiring;

pub use self::component::{Component, Reader, Unfolding};
#[cfg(feature = "scripts")]
use self::compression::Compression;
pub use self::effect::{Demand, Effect, Fairness, Mover, ThreadId, ThreadTracker};
pub use self::family::Families;
pub use self::system::{Cut, System};
use super::machine::{Lasso, Machine};
use crate::{Budget, Exhausted};

/// What is to become of a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Its states are searched once, so to minimise the whole of it would gain nothing.
    Search,
    Specification,
}

/// A process, and the best machine that has been made of it so far.
pub struct Compiler<'m> {
    pub system: System<'m>,
    /// The machine with a graph for each leaf of the system.
    pub plain: Machine,
    #[cfg(feature = "scripts")]
    compression: Option<Compression>,
}

impl<'m> Compiler<'m> {
    pub fn new(system: System<'m>) -> Self {
        Self {
            system,
            plain: Machine::default(),
            #[cfg(feature = "scripts")]
            compression: None,
        }
    }

    /// Gives each component about `work` more units or, once all are complete, gives compression
    /// a turn.
    #[cfg_attr(not(feature = "scripts"), expect(unused_variables))]
    pub fn advance(
        &mut self,
        work: u64,
        purpose: Purpose,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        if self.plain.graphs.is_empty() || !self.plain.is_complete() {
            let (machine, groups) = self.system.machine(work, budget)?;
            self.plain = machine;
            #[cfg(feature = "scripts")]
            if self.plain.is_complete() {
                self.compression = Compression::new(&self.plain, groups, purpose);
            }
            return Ok(());
        }
        #[cfg(feature = "scripts")]
        if let Some(compression) = &mut self.compression {
            budget.turn(work, |budget| compression.advance(budget))?;
        }
        Ok(())
    }

    /// The machine to search.
    pub fn machine(&self) -> &Machine {
        #[cfg(feature = "scripts")]
        if let Some(compression) = &self.compression {
            return &compression.machine;
        }
        &self.plain
    }

    /// Whether another turn may make the machine smaller.
    pub fn is_compressing(&self) -> bool {
        #[cfg(feature = "scripts")]
        if let Some(compression) = &self.compression {
            return !compression.is_finished();
        }
        false
    }

    /// A path of [`machine`](Self::machine) as one of [`plain`](Self::plain). If it `rests` in a
    /// state with no silent move, so does the result.
    #[cfg_attr(not(feature = "scripts"), expect(unused_variables))]
    pub fn lift(&self, path: Lasso, rests: bool, budget: &mut Budget) -> Result<Lasso, Exhausted> {
        #[cfg(feature = "scripts")]
        if let Some(compression) = &self.compression {
            return compression.lift(&self.plain, path, rests, budget);
        }
        Ok(path)
    }
}
