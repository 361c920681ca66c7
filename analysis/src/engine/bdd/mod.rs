//! The BDD engine. A diagram holds a whole family of sets, with a variable for each event.

mod closure;
mod delta;
mod diagrams;
mod edge;
mod guard;
mod product;
mod recursion;

use std::ops::Range;

use oxidd::VarNo;
use rustc_hash::{FxHashMap, FxHashSet};

#[cfg(feature = "sat")]
pub use self::diagrams::has_room;
use self::diagrams::{Bdd, Diagrams};
use super::symbolic::{NESTING_COST, circuit};
use crate::finite::Lowering;
use crate::general::{Context, Contexts, Precision};
use crate::{Budget, Event, EventSet, Exhausted, Model, Term, TermId};

/// How many contexts can be followed at once. Their variables are interleaved, event by event.
const VECTORS: usize = 3;

/// The vector of the context that a family is about.
const NEWEST: usize = VECTORS - 1;

struct Symbolic<'a> {
    model: &'a Model,
    lowering: Lowering<'a>,
    contexts: Contexts<'a>,
    diagrams: Diagrams<'a>,
    /// The first variable of each event.
    events: FxHashMap<Event, VarNo>,
    fair: FxHashMap<(TermId, Context), Bdd>,
    quiet: FxHashMap<(TermId, Context, usize), Bdd>,
}

/// Whether the rules prove `process` livelock-free.
pub fn proves(model: &Model, process: TermId, budget: &mut Budget) -> Result<bool, Exhausted> {
    let mut engine = Symbolic {
        model,
        lowering: Lowering::new(model),
        contexts: Contexts::new(model),
        diagrams: Diagrams::new(model.terms().len(), budget)?,
        events: FxHashMap::default(),
        fair: FxHashMap::default(),
        quiet: FxHashMap::default(),
    };
    let none = EventSet::new();
    match circuit(&mut engine.lowering, process, &none, engine.diagrams.budget)? {
        Some(circuit) => Ok(!engine.delta(&circuit, 0)?),
        None => Ok(engine.fair_within(process, &none, 0)? == engine.diagrams.truth),
    }
}

impl Symbolic<'_> {
    /// The subsets of `silent` with which the general rules prove `term`.
    fn fair_within(
        &mut self,
        term: TermId,
        silent: &EventSet,
        depth: usize,
    ) -> Result<Bdd, Exhausted> {
        let budget = &mut *self.diagrams.budget;
        let range = self.contexts.intern(silent.clone(), budget)?;
        let wider = self
            .contexts
            .enter(term, range, Precision::Widened, budget)?;
        let family = self.fair(term, wider, depth + NESTING_COST)?;
        self.confine(&family, wider, range, NEWEST)
    }

    /// The family of a term outside the group in hand. A network that bears all of `range` needs
    /// nothing of the general rules.
    fn outside(&mut self, term: TermId, range: Context, depth: usize) -> Result<Bdd, Exhausted> {
        let depth = depth + NESTING_COST;
        if matches!(self.model.term(term), Term::Parallel(..))
            && !self.fair.contains_key(&(term, range))
        {
            let (silent, budget) = (self.contexts.silent(range), &mut *self.diagrams.budget);
            if let Some(circuit) = circuit(&mut self.lowering, term, silent, budget)?
                && !self.delta(&circuit, depth)?
            {
                self.fair.insert((term, range), self.diagrams.truth.clone());
            }
        }
        self.fair(term, range, depth)
    }

    /// A family of subsets of `wider`, cut down to those of `range`.
    fn confine(
        &mut self,
        family: &Bdd,
        wider: Context,
        range: Context,
        vector: usize,
    ) -> Result<Bdd, Exhausted> {
        let seen = self.contexts.silent(wider) - self.contexts.silent(range);
        let seen = self.cube(&seen, false, vector..vector + 1)?;
        self.diagrams.restrict(family, &seen)
    }

    /// The recursive group of `root`, with successors first as far as that can be.
    fn group(&mut self, root: TermId) -> Result<Vec<TermId>, Exhausted> {
        let (mut members, mut seen) = (Vec::new(), FxHashSet::from_iter([root]));
        let mut path = vec![(root, self.model.successors(root))];
        while let Some((term, successors)) = path.last_mut() {
            self.diagrams.budget.spend(4)?;
            match successors.next() {
                Some(next) if self.contexts.recurses(root, next) && seen.insert(next) => {
                    path.push((next, self.model.successors(next)));
                }
                Some(_) => {}
                None => {
                    members.push(*term);
                    path.pop();
                }
            }
        }
        Ok(members)
    }

    /// The variable that says whether `event` is silent in this `vector`.
    fn number(&mut self, event: Event, vector: usize) -> Result<VarNo, Exhausted> {
        let first = match self.events.get(&event) {
            Some(&first) => first,
            None => self.diagrams.declare(VECTORS)?,
        };
        self.events.insert(event, first);
        Ok(first + vector as VarNo)
    }

    /// True where each of `events` is `silent`, or is not, in each of `vectors`.
    fn cube(
        &mut self,
        events: &EventSet,
        silent: bool,
        vectors: Range<usize>,
    ) -> Result<Bdd, Exhausted> {
        let mut values = Vec::new();
        for event in events.iter() {
            for vector in vectors.clone() {
                values.push((self.number(event, vector)?, silent));
            }
        }
        self.diagrams.cube(values)
    }
}
