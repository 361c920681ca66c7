//! Listing all the states of a finite process.

use std::collections::HashMap;

use csp_analysis::semantics::{Action, Semantics, StateId, Step};
use csp_analysis::{Budget, TermId};

/// Each state with its moves, in the order in which they are met. A move has the index of its target.
pub type States = Vec<(StateId, Vec<(Step, usize)>)>;

/// Nothing if they cost more than the budget, or once a step is not `allowed`.
pub fn all_states(
    semantics: &mut Semantics,
    process: TermId,
    allowed: impl Fn(Action) -> bool,
    budget: &mut Budget,
) -> Option<States> {
    let mut states = vec![(semantics.start(process, budget).ok()?, Vec::new())];
    let (mut numbers, mut from) = (HashMap::from([(states[0].0, 0)]), 0);
    while let Some(&(state, _)) = states.get(from) {
        for transition in semantics.transitions(state, budget).ok()? {
            allowed(transition.step.action).then_some(())?;
            let target = semantics.follow(&transition, budget).ok()?;
            let to = *numbers.entry(target).or_insert_with(|| {
                states.push((target, Vec::new()));
                states.len() - 1
            });
            states[from].1.push((transition.step, to));
        }
        from += 1;
    }
    Some(states)
}
