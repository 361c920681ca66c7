//! The SAT engine. A network is proved when no model shows a loop, and a recursion when some
//! model shows its fair sets. Each asks the other about its operands, one model at a time.

mod closure;
mod delta;
mod formula;
mod recursion;
mod vector;

use rustc_hash::FxHashMap;

use super::symbolic::{NESTING_COST, circuit};
use crate::finite::Lowering;
use crate::general::Contexts;
use crate::{Budget, EventSet, Exhausted, Model, TermId};

struct Sat<'a> {
    model: &'a Model,
    lowering: Lowering<'a>,
    contexts: Contexts<'a>,
    answers: FxHashMap<(TermId, EventSet), bool>,
    budget: &'a mut Budget,
}

/// Whether the rules prove `process` livelock-free.
pub fn proves(model: &Model, process: TermId, budget: &mut Budget) -> Result<bool, Exhausted> {
    let mut sat = Sat {
        model,
        lowering: Lowering::new(model),
        contexts: Contexts::new(model),
        answers: FxHashMap::default(),
        budget,
    };
    sat.proves(process, &EventSet::new(), 0)
}

impl Sat<'_> {
    fn proves(&mut self, term: TermId, silent: &EventSet, depth: usize) -> Result<bool, Exhausted> {
        self.budget.descend(depth)?;
        self.budget.spend(2 * silent.cost())?;
        let question = (term, silent.clone());
        if let Some(&answer) = self.answers.get(&question) {
            return Ok(answer);
        }
        let answer = match circuit(&mut self.lowering, term, silent, self.budget)? {
            Some(circuit) => !self.delta(&circuit, depth + NESTING_COST)?,
            None => self.fair(term, silent, depth + NESTING_COST)?,
        };
        self.answers.insert(question, answer);
        Ok(answer)
    }
}
