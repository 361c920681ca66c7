//! The search for livelocks that never repeat a state, by ever longer walks on the semantics.

use rustc_hash::FxHashSet;

use super::heuristic::Heuristic;
use crate::search::witness::can_repeat;
use crate::semantics::{Semantics, Step, Transition};
use crate::{Budget, Ending, Exhausted, Run, TermId};

/// The longest round that is looked for.
const LONGEST_ROUND: usize = 64;

/// One walk in this many follows the heuristic.
const STEERED_EVERY: usize = 3;

/// A fixed sequence of scattered walks.
#[derive(Debug)]
pub struct Walker<'a> {
    suspects: &'a FxHashSet<TermId>,
    /// The first search makes it, if there are suspects.
    heuristic: Option<Heuristic>,
    walks: usize,
    draws: u64,
}

impl<'a> Walker<'a> {
    pub fn new(suspects: &'a FxHashSet<TermId>) -> Self {
        Self {
            suspects,
            heuristic: None,
            walks: 0,
            draws: 0,
        }
    }

    /// Walks until it finds a spiral or `budget` runs out.
    pub fn search(
        &mut self,
        semantics: &mut Semantics,
        process: TermId,
        budget: &mut Budget,
    ) -> Result<Run, Exhausted> {
        if self.heuristic.is_none() && !self.suspects.is_empty() {
            self.heuristic = Some(Heuristic::new(semantics.model(), self.suspects));
        }
        loop {
            // Most walks are short, so that the run that is shown is too.
            self.walks += 1;
            let length = (2 + self.walks / 8) << (self.walks.trailing_zeros() / 2);
            if let Some(run) = self.walk(semantics, process, length, budget)? {
                return Ok(run);
            }
        }
    }

    fn walk(
        &mut self,
        semantics: &mut Semantics,
        process: TermId,
        mut length: usize,
        budget: &mut Budget,
    ) -> Result<Option<Run>, Exhausted> {
        let (mut steps, mut path) = (Vec::new(), vec![semantics.start(process, budget)?]);
        let (model, mut quiet) = (semantics.model(), 0);
        let is_steered = self.walks.is_multiple_of(STEERED_EVERY);
        if let Some(heuristic) = self.heuristic.as_mut().filter(|_| is_steered) {
            length += LONGEST_ROUND.min(heuristic.start(process).saturating_mul(2));
        }
        while steps.len() < length {
            let mut transitions = semantics.transitions(path[steps.len()], budget)?;
            budget.spend(32 + 8 * transitions.len())?;
            let obeys = is_steered && self.draw(16) > 0;
            if let Some(heuristic) = self.heuristic.as_ref().filter(|_| obeys) {
                heuristic.keep_best(model, &mut transitions);
            }
            let Some(transition) = self.pick(transitions) else {
                break;
            };
            if let Some(heuristic) = self.heuristic.as_mut().filter(|_| is_steered) {
                heuristic.note(model, &transition.step);
            }
            path.push(semantics.follow(&transition, budget)?);
            quiet = if transition.step.is_silent() {
                quiet + 1
            } else {
                0
            };
            steps.push(transition.step);
            for from in (steps.len() - quiet.min(LONGEST_ROUND)..steps.len()).rev() {
                if can_repeat(semantics, &steps[from..], &path[from..], budget)? {
                    let ending = if path[from] == path[steps.len()] {
                        Ending::Loop(from)
                    } else {
                        Ending::Spiral(from)
                    };
                    return Ok(Some(Run { steps, ending }));
                }
            }
        }
        Ok(None)
    }

    /// Any transition, but more often a silent one, and one that a suspect takes part in.
    fn pick(&mut self, mut transitions: Vec<Transition>) -> Option<Transition> {
        let suspects = self.suspects;
        let is_suspect = |step: &Step| (step.actors.iter()).any(|a| suspects.contains(&a.term));
        for prefer in [&Step::is_silent as &dyn Fn(&Step) -> bool, &is_suspect] {
            if self.draw(4) > 0 && transitions.iter().any(|offer| prefer(&offer.step)) {
                transitions.retain(|offer| prefer(&offer.step));
            }
        }
        (!transitions.is_empty()).then(|| transitions.swap_remove(self.draw(transitions.len())))
    }

    /// A number below `bound`, by a linear congruential generator.
    fn draw(&mut self, bound: usize) -> usize {
        self.draws = (self.draws.wrapping_mul(6_364_136_223_846_793_005)).wrapping_add(1);
        (self.draws >> 33) as usize % bound
    }
}
