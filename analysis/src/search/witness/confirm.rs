//! The half of a counterexample that is about every run: that the specification cannot match it.

use rustc_hash::FxHashMap;

use super::offers::{acceptance, offer};
use super::replay::visible;
use crate::graph::Digraph;
use crate::semantics::{Action, Semantics, Silent, StateId};
use crate::{Budget, Ending, Exhausted, Property, Run, SemanticModel, TermId};

/// Whether the semantics agrees that a run of `process`, which has been replayed, breaks
/// `property`. It lists all the states that the trace can lead to, which may cost far more than
/// the search did.
pub fn confirm(
    semantics: &mut Semantics,
    process: TermId,
    property: Property,
    run: &Run,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let mut trace = visible(&run.steps);
    let (term, model) = match (property, &run.ending) {
        (Property::Refines(specification, model), _) => (specification, model),
        (_, &Ending::Unable(event)) => {
            trace.push(Action::Event(event));
            (process, SemanticModel::Traces)
        }
        _ => return Ok(true),
    };
    let is_last_denied = matches!(run.ending, Ending::Forbidden(_) | Ending::Unable(_));
    let denied = trace.pop_if(|_| is_last_denied);
    let mut states = vec![semantics.start(term, budget)?];
    for next in trace.into_iter().map(Some).chain([None]) {
        let diverges = close(semantics, &mut states, budget)?;
        if diverges && model == SemanticModel::FailuresDivergences {
            return Ok(false);
        }
        if let Some(action) = next {
            states = after(semantics, &states, action, budget)?;
        }
    }
    for state in states {
        let matches = match (&run.ending, denied) {
            (_, Some(action)) => offer(&semantics.transitions(state, budget)?).has(action),
            (Ending::Refusal(refusal), _) => acceptance(semantics, state, budget)?
                .is_some_and(|least| least.is_within(&refusal.offered)),
            _ => false,
        };
        if matches {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Adds what `states` can silently become, and says whether they can go on so for ever.
fn close(
    semantics: &mut Semantics,
    states: &mut Vec<StateId>,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let mut numbers: FxHashMap<StateId, u32> = states.iter().copied().zip(0..).collect();
    let (mut silent, mut next, mut unfolds) = (Vec::new(), 0, false);
    while let Some(&state) = states.get(next) {
        for transition in semantics.transitions(state, budget)? {
            budget.spend(16)?;
            if transition.step.is_silent() {
                unfolds |= transition.step.action == Action::Silent(Silent::Unfold);
                let target = semantics.follow(&transition, budget)?;
                let number = *numbers.entry(target).or_insert_with(|| {
                    states.push(target);
                    states.len() as u32 - 1
                });
                silent.push((next as u32, number));
            }
        }
        next += 1;
    }
    let sccs = Digraph::new(states.len(), &silent).sccs();
    Ok(unfolds || (0..states.len()).any(|state| sccs.on_cycle(state)))
}

fn after(
    semantics: &mut Semantics,
    states: &[StateId],
    action: Action,
    budget: &mut Budget,
) -> Result<Vec<StateId>, Exhausted> {
    let mut targets = Vec::new();
    for &state in states {
        for transition in semantics.transitions(state, budget)? {
            if transition.step.action == action {
                targets.push(semantics.follow(&transition, budget)?);
            }
        }
    }
    targets.sort_by_cached_key(|state| state.index());
    targets.dedup();
    Ok(targets)
}
