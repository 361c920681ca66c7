//! What can never happen again: stuck threads, requests with no reply, and deadlock and refinement
//! where there can be any number of copies of a process.
//!
//! The states of copies are merged into `classes`, and each `change` of the system says what it
//! does to them. A `graph` that counts the copies stands for every number of them at once, and so
//! gives proofs. One that keeps to a few copies has only real states, and so gives counterexamples,
//! which `trace` turns into runs. `stuck` and `response` ask both what they can `reach`,
//! and refinement follows the `presence` of copies.

mod change;
mod classes;
mod context;
mod graph;
mod judge;
mod presence;
mod reach;
mod response;
mod stuck;
mod trace;

use self::change::Changes;
use self::classes::{Copies, Interest, union};
use self::context::{Context, Unfinished};
use self::graph::{Exploration, Extent, Graph};
use self::judge::{is_free, refute};
use self::trace::Tracer;
use super::compile::{Compiler, Cut, Families, Purpose, System, ThreadTracker, Unfolding};
use super::effort::{Effort, Found};
use super::machine::{Label, Machine, Product, Scope, Space};
use super::refinement::NormalForm;
use super::rounds::{Conclusion, Goal};
use super::witness::{Witness, replay};
use crate::{Budget, Exhausted, Model, Obstacle, Property};

/// The most copies that are counted in one class, and that a sample has, at each attempt.
const COUNTS: [usize; 7] = [1, 2, 3, 4, 8, 16, 64];

/// What the first sample may cost.
const FIRST_SAMPLE: u64 = 1 << 20;

/// Decides deadlock, `NeverStuck` or `Responds`, or looks for a proof of `Refines`. `families` are those of the goal's process.
pub fn decide(
    goal: &Goal,
    families: Option<(Model, Families)>,
    effort: &mut Effort,
) -> Result<Conclusion, Exhausted> {
    const BLOCKED: Conclusion = Conclusion::Blocked(Obstacle::Pool);
    let (model, families) = families.unzip();
    let (model, tracker) = (
        model.as_ref().unwrap_or(goal.model),
        Some(ThreadTracker::new(families)),
    );
    // Under a priority, a copy's private step could hold back any other move.
    if model.extensions().next().is_some() {
        return Ok(BLOCKED);
    }
    let budget = &mut *effort.budget;
    let system = System::new(
        model,
        goal.process,
        Cut::Apart,
        Unfolding::Grows,
        tracker,
        budget,
    )?;
    let mut compiler = Compiler::new(system);
    compiler.advance(u64::MAX, Purpose::Search, budget)?;
    let Compiler { system, plain, .. } = &mut compiler;

    let is_watched = |label: &Label| match (goal.property, label) {
        (Property::Responds { request, reply }, &Label::Event(event)) => {
            !model.environment.unaided.contains(event)
                || [request, reply]
                    .iter()
                    .any(|&set| model.set(set).contains(event))
        }
        (Property::Refines(..), Label::Event(_)) => true,
        _ => false,
    };
    let interest = Interest {
        is_watched: &is_watched,
        sees_loops: matches!(goal.property, Property::Responds { .. }),
    };
    let Some(copies) = Copies::of(system, plain, &interest, budget)? else {
        return Ok(BLOCKED);
    };
    let Some(changes) = Changes::of(system, plain, &copies, budget)? else {
        return Ok(BLOCKED);
    };
    let (machine, mut first) = (plain.clone(), Vec::new());
    for (index, leaf) in system.leaves.iter().enumerate() {
        let class = |&(family, state)| copies.family((index, family))?.class(state);
        first.extend(leaf.members.iter().filter_map(class));
    }
    first.sort_unstable();
    let unfinished = unfinished(system, &machine, budget)?;
    let product = Product::new(&machine, budget)?;
    let mut exploration = Exploration {
        space: Space::new(&product, Scope::Everything),
        copies: &copies,
        changes: &changes,
        first,
        hops: Vec::new(),
    };

    if let Property::Refines(..) = goal.property {
        let is_proved = refines(goal, &mut exploration, (model, &unfinished), effort)?;
        return Ok(if is_proved {
            Conclusion::Holds
        } else {
            BLOCKED
        });
    }
    let has_copies = !copies.families.is_empty();
    let (mut counts, mut work) = (COUNTS.into_iter(), FIRST_SAMPLE);
    while let Some(count) = if has_copies { counts.next() } else { Some(0) } {
        let every = has_copies.then(|| Graph::new(&mut exploration, Extent::Every(count), effort));
        let every = every.transpose()?;
        if let Some(every) = &every
            && is_free(
                &Context::new(&exploration, model, &unfinished),
                goal.property,
                every,
                effort.budget,
            )?
        {
            return Ok(Conclusion::Holds);
        }
        work = work.saturating_mul(4).min(effort.budget.left() / 2);
        let extent = Extent::Sample {
            copies: count,
            work,
        };
        let sample = Graph::new(&mut exploration, extent, effort)?;
        let tracer = Tracer {
            witness: Witness::new(&mut compiler, &mut effort.reserve)?,
            context: &Context::new(&exploration, model, &unfinished),
            sample: &sample,
        };
        match refute(tracer, goal.property, every.as_ref(), effort.budget)? {
            Found::Fault(run) => {
                let semantics = &mut compiler.system.reader.semantics;
                if replay(semantics, goal.process, &run, &mut effort.reserve)?.is_some() {
                    return Ok(Conclusion::Fails(run));
                }
            }
            Found::Nothing if !has_copies && sample.nodes.iter().all(|node| !node.is_open) => {
                return Ok(Conclusion::Holds);
            }
            _ => {}
        }
    }
    Ok(BLOCKED)
}

/// Faults are left to the search that gives shortest runs.
fn refines(
    goal: &Goal,
    exploration: &mut Exploration,
    (model, unfinished): (&Model, &Unfinished),
    effort: &mut Effort,
) -> Result<bool, Exhausted> {
    let (Property::Refines(term, compared), false) = (goal.property, goal.may_diverge) else {
        return Ok(false);
    };
    let system = System::new(
        goal.model,
        term,
        Cut::Apart,
        goal.unfolding(),
        None,
        effort.budget,
    )?;
    let mut specification = Compiler::new(system);
    specification.advance(u64::MAX, Purpose::Specification, effort.budget)?;
    if goal.cannot_trust(&specification) {
        return Ok(false);
    }
    let product = Product::new(&specification.plain, effort.budget)?;
    let normal = &mut NormalForm::new(&product, effort.budget)?;
    for count in COUNTS {
        let every = Graph::new(exploration, Extent::Every(count), effort)?;
        let (context, first) = (
            Context::new(exploration, model, unfinished),
            union(&exploration.first),
        );
        if presence::refines(&context, &every, first, (normal, compared), effort.budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn unfinished(
    system: &mut System,
    machine: &Machine,
    budget: &mut Budget,
) -> Result<Unfinished, Exhausted> {
    let mut all = Vec::new();
    for (leaf, graph) in system.leaves.iter().zip(&machine.graphs) {
        let (states, mut of_leaf) = (&system.components[leaf.component].states, Vec::new());
        for state in 0..graph.states as u32 {
            of_leaf.push(match leaf.own_state(state) {
                Some(own) => system.reader.unfinished(states[own as usize], budget)?,
                None => Vec::new(),
            });
        }
        all.push(of_leaf);
    }
    Ok(all)
}
