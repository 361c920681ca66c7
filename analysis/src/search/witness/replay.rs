//! Holds a run against the operational semantics.

use super::growth::can_repeat;
use super::offers::{acceptance, waiting};
use crate::semantics::{Action, Normaliser, Semantics, Silent, State, StateId, Step};
use crate::{Budget, Ending, Exhausted, Refusal, Run, Term, TermId, Waiting};

/// The states that `run` passes through, from the initial state of `process` to the one after its
/// last step. It is `None` if the process cannot take those steps, or they do not end in the fault
/// that the run claims.
pub fn replay(
    semantics: &mut Semantics,
    process: TermId,
    run: &Run,
    budget: &mut Budget,
) -> Result<Option<Vec<StateId>>, Exhausted> {
    let from = run.ending.round().unwrap_or(0);
    for path in paths(semantics, process, &run.steps, from, budget)? {
        if shows_fault(semantics, process, run, &path, budget)? {
            return Ok(Some(path));
        }
    }
    Ok(None)
}

/// The states that `steps` can pass through. Ways that meet are told apart only by where they are
/// after `from` steps.
fn paths(
    semantics: &mut Semantics,
    process: TermId,
    steps: &[Step],
    from: usize,
    budget: &mut Budget,
) -> Result<Vec<Vec<StateId>>, Exhausted> {
    // A step almost always fixes the next state, so there is seldom more than one path.
    let mut paths = vec![vec![semantics.start(process, budget)?]];
    for (index, step) in steps.iter().enumerate() {
        let places: Vec<&[u32]> = step.actors.iter().map(|actor| &actor.place[..]).collect();
        for mut path in std::mem::take(&mut paths) {
            let mut targets = Vec::new();
            for transition in semantics.transitions_at(path[index], &places, budget)? {
                if transition.step == *step {
                    targets.push(semantics.follow(&transition, budget)?);
                }
            }
            targets.sort_by_cached_key(|state| state.index());
            targets.dedup();
            targets.retain(|&target| {
                let rejoins = |other: &Vec<StateId>| {
                    other[index + 1] == target && (from > index || other[from] == path[from])
                };
                !paths.iter().any(rejoins)
            });
            let Some(last) = targets.pop() else { continue };
            for target in targets {
                budget.spend(path.len())?;
                paths.push([&path[..], &[target]].concat());
            }
            path.push(last);
            paths.push(path);
        }
    }
    Ok(paths)
}

fn shows_fault(
    semantics: &mut Semantics,
    process: TermId,
    run: &Run,
    path: &[StateId],
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let last = path[run.steps.len()];
    let from = match &run.ending {
        Ending::Loop(from) | Ending::Spiral(from) => *from,
        Ending::Deadlock(_) => {
            return Ok(last != Semantics::ENDED && semantics.transitions(last, budget)?.is_empty());
        }
        Ending::Forbidden(allowed) => {
            return Ok(run
                .steps
                .last()
                .is_some_and(|step| !step.is_silent() && !allowed.has(step.action)));
        }
        Ending::Refusal(refusal) => {
            let Refusal {
                offered,
                wanted,
                rival,
                ..
            } = &**refusal;
            let rests = last != Semantics::ENDED
                && acceptance(semantics, last, budget)?.as_ref() == Some(offered)
                && !wanted.iter().any(|wanted| wanted.is_within(offered));
            let Some(rival) = rival.as_ref().filter(|_| rests) else {
                return Ok(rests);
            };
            let mut trace = visible(rival);
            return Ok(trace.pop().is_some_and(|last| !offered.has(last))
                && trace == visible(&run.steps)
                && !paths(semantics, process, rival, 0, budget)?.is_empty());
        }
        Ending::Unable(_) => return Ok(true),
        Ending::Stuck(parts) => {
            let all = waiting(semantics, last, budget)?;
            let is_there = |part: &Waiting| all.iter().any(|it| it.actor == part.actor);
            return Ok(!parts.is_empty() && parts.iter().all(is_there));
        }
        &Ending::Unanswered { request, round, .. } => {
            let is_request = run.steps.get(request).is_some_and(|it| !it.is_silent());
            return Ok(is_request && round.is_none_or(|from| path.get(from) == Some(&last)));
        }
    };
    if from >= run.steps.len() || !run.steps[from..].iter().all(Step::is_silent) {
        return Ok(false);
    }
    let (steps, path) = (&run.steps[from..], &path[from..]);
    if let Ending::Loop(_) = run.ending {
        return Ok(path[0] == last && loops_end(semantics, steps, path));
    }
    let unfolds = |step: &Step| step.action == Action::Silent(Silent::Unfold);
    if steps.iter().any(unfolds) || can_repeat(semantics, steps, path, budget)? {
        return Ok(true);
    }
    // Where there are `for` loops each state is its own normal form, and no spiral returns to it.
    let model = semantics.model();
    let mut normaliser = Normaliser::new(model, &model.recursion(Term::operands), process);
    let first = normaliser.key(semantics, path[0], budget)?;
    Ok(path[0] != last && first == normaliser.key(semantics, last, budget)?)
}

/// Whether each `for` loop that goes round again in a cycle is also not running at some point of
/// it, so that no one loop is asked for endlessly many rounds.
fn loops_end(semantics: &Semantics, steps: &[Step], path: &[StateId]) -> bool {
    let again = |step: &&Step| step.action == Action::Silent(Silent::Again);
    steps.iter().filter(again).all(|step| {
        let actor = &step.actors[0];
        !path.iter().all(|&state| {
            let there = semantics.part(state, &actor.place).map(|id| semantics.state(id));
            matches!(there, Some(State::Running(term, body)) if *term == actor.term && !body.is_empty())
        })
    })
}

/// What the outside sees of some steps.
pub fn visible(steps: &[Step]) -> Vec<Action> {
    let seen = steps.iter().filter(|step| !step.is_silent());
    seen.map(|step| step.action).collect()
}
