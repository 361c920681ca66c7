//! Decides the paper's `delta` on a circuit: prune, then split, then compose.

mod compose;
mod cone;
mod knot;
mod needs;
mod neighbours;
mod probe;
mod product;
mod prune;
mod split;
mod suspect;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

pub use self::compose::{Composed, ProductLimit};
use self::knot::{Cutter, Knot};
use self::needs::Needs;
use super::Circuit;
use crate::general::{Doubt, NetworkProof};
use crate::{Budget, EventSet, Exhausted, TermId};

/// Asks the general rules whether a term is livelock-free with some events hidden.
pub type Oracle<'a> = dyn FnMut(TermId, &EventSet, &mut Budget) -> Result<Result<NetworkProof, Doubt>, Exhausted>
    + 'a;

/// One step of a proof, about the component with the given index.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "certificate"), expect(dead_code))]
pub enum Inference {
    /// No edge that is left raises these ranks of states, so those that lower them go too.
    Rank(usize, Vec<(u32, u32)>),
    /// Suppose that it moves for ever: among these states, if any are given.
    Suppose(usize, Vec<u32>),
    /// The last supposition has left a component idle that was supposed to move.
    Refute,
    /// The general rules show that it is idle.
    Cite(usize, NetworkProof),
    /// Each of these ports needs one that can come next to it.
    Neighbours {
        /// Whose ports they are.
        component: usize,
        /// The ports.
        ports: Vec<u32>,
        /// Whether that means just after it, or just before.
        forwards: bool,
    },
    /// The product of these components becomes the next one. Its states are listed end to end.
    Compose(Vec<usize>, Vec<u32>),
}

/// Where a component may still settle.
#[derive(Clone, Debug)]
enum Status {
    /// Anywhere: it has not been looked at.
    Fresh,
    /// In one of these, which have so many edges in all.
    Knots(Rc<[Rc<Knot>]>, usize),
    /// It is opaque, and the general rules suspect this loop.
    Doubted(Rc<Doubt>),
}

/// A case that is being tried.
#[derive(Debug)]
struct Supposition {
    component: usize,
    /// The knot in which it settles, if that is supposed too.
    knot: Option<Rc<Knot>>,
    /// How long the trails were before.
    gates: usize,
    statuses: usize,
    inferences: usize,
}

/// The search for a way to livelock that the rules allow.
pub struct Solver<'a, 'o> {
    circuit: Circuit,
    oracle: &'a mut Oracle<'o>,
    budget: &'a mut Budget,
    needs: Needs,
    statuses: Vec<Status>,
    /// The statuses that suppositions have replaced.
    trail: Vec<(usize, Status)>,
    suppositions: Vec<Supposition>,
    /// How many suppositions each component is the subject of.
    supposed: Vec<u32>,
    /// Components to look at again, by size: a hub waits until its many partners have settled.
    queues: [VecDeque<usize>; prune::ANY_SIZE + 1],
    queued: Vec<bool>,
    /// Components that have come to have several knots.
    forked: Vec<usize>,
    /// Whether a probe of this round was given up because it came to a large component.
    postponed: bool,
    summarised: FxHashSet<usize>,
    cutter: Cutter,
    /// The components before this one are known to be idle.
    seed: usize,
    /// The proof so far, if it is being written down.
    pub inferences: Option<Vec<Inference>>,
}

impl<'a, 'o> Solver<'a, 'o> {
    pub fn new(circuit: Circuit, oracle: &'a mut Oracle<'o>, budget: &'a mut Budget) -> Self {
        let mut needs = Needs::default();
        needs.extend(circuit.gates.len(), |need| circuit.needs(need));
        let mut solver = Self {
            circuit,
            oracle,
            budget,
            needs,
            statuses: Vec::new(),
            trail: Vec::new(),
            suppositions: Vec::new(),
            supposed: Vec::new(),
            queues: Default::default(),
            queued: Vec::new(),
            forked: Vec::new(),
            postponed: false,
            summarised: FxHashSet::default(),
            cutter: Cutter::default(),
            seed: 0,
            inferences: None,
        };
        solver.enrol();
        solver
    }

    /// Takes on the components that were added to the circuit.
    fn enrol(&mut self) {
        for component in self.statuses.len()..self.circuit.components.len() {
            self.statuses.push(Status::Fresh);
            self.supposed.push(0);
            self.queued.push(false);
            self.enqueue(component);
        }
    }

    fn is_active(&self, component: usize) -> bool {
        let active = self.circuit.components[component].active;
        self.needs.is_alive(active)
    }

    fn knots(&self, component: usize) -> &[Rc<Knot>] {
        match &self.statuses[component] {
            Status::Knots(knots, _) => knots,
            _ => &[],
        }
    }

    fn set_status(&mut self, component: usize, status: Status) {
        let old = std::mem::replace(&mut self.statuses[component], status);
        if !self.suppositions.is_empty() {
            self.trail.push((component, old));
        } else if self.knots(component).len() > 1 {
            self.forked.push(component);
        }
    }

    fn infer(&mut self, inference: impl FnOnce() -> Inference) {
        if let Some(inferences) = &mut self.inferences {
            inferences.push(inference());
        }
    }
}
