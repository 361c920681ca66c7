//! What each property makes of a graph of every number of copies, and of a sample.

use super::classes::Classes;
use super::context::Context;
use super::graph::{ENDED, Graph, Node};
use super::reach::Reacher;
use super::response::{Obligations, Unanswered};
use super::stuck::{self, Stuck, Who};
use super::trace::Tracer;
use crate::search::effort::Found;
use crate::{Budget, Ending, Exhausted, Property, Run};

/// Whether `property` holds of every real state that a node of `every` stands for.
pub fn is_free(
    context: &Context,
    property: Property,
    every: &Graph,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    match property {
        Property::NeverStuck => stuck::is_free(context, &reacher(context, every, budget)?, budget),
        Property::Responds { request, reply } => {
            let sets = [request, reply].map(|set| context.model.set(set));
            Ok(Obligations::new(context, every, sets, budget)?
                .fair_knot(budget)?
                .is_none())
        }
        _ => {
            budget.spend(every.nodes.iter().map(|node| 2 * node.links.len()).sum())?;
            Ok(every
                .nodes
                .iter()
                .all(|node| can_move(context, every, node)))
        }
    }
}

/// Whether a node has a move, whichever of its possible copies there are.
fn can_move(context: &Context, graph: &Graph, node: &Node) -> bool {
    let changes = (node.links.iter()).map(|link| &context.changes.all[link.change as usize]);
    let needs = changes.map(|change| (change.sources & graph.uncounted, change.barred));
    let moves_if_there = |&(needs, barred): &(Classes, _)| needs.is_power_of_two() && barred == 0;
    let mobile = needs
        .clone()
        .filter(moves_if_there)
        .fold(0, |all, it| all | it.0);
    let is_sure =
        |(needs, barred): (_, Classes)| needs == 0 && barred & node.possible & !mobile == 0;
    node.state == ENDED || { needs }.any(is_sure)
}

/// A run that breaks `property` within the tracer's sample.
pub fn refute(
    mut tracer: Tracer,
    property: Property,
    every: Option<&Graph>,
    budget: &mut Budget,
) -> Result<Found<Run>, Exhausted> {
    let (context, sample) = (tracer.context, tracer.sample);
    let ending = if property == Property::DeadlockFree {
        let is_stuck = |node: &Node| !node.is_open && !can_move(context, sample, node);
        let Some(node) = sample.nodes.iter().position(is_stuck) else {
            return Ok(Found::Nothing);
        };
        let arrives = tracer.follow(&sample.way_to(node))?;
        tracer.rest()?;
        arrives.then_some(Ending::Deadlock(tracer.witness.waiting()?))
    } else {
        let every = every.map(|it| reacher(context, it, budget)).transpose()?;
        let (within, every) = (reacher(context, sample, budget)?, every.as_ref());
        if let Property::Responds { request, reply } = property {
            let sets = [request, reply].map(|set| context.model.set(set));
            let obligations = Obligations::new(context, sample, sets, budget)?;
            let Some(found) = obligations.find(&within, every, budget)? else {
                return Ok(Found::Nothing);
            };
            let last = found.way[found.way.len() - 1].1.to as usize;
            unanswered(&mut tracer, &found, !obligations.is_busy(last))?
        } else {
            let Some(found) = stuck::find(context, &within, every, budget)? else {
                return Ok(Found::Nothing);
            };
            stuck(&mut tracer, &found)?
        }
    };
    Ok(ending.map_or(Found::Unsettled, |it| Found::Fault(tracer.witness.end(it))))
}

fn reacher<'a>(
    context: &Context<'a>,
    graph: &'a Graph,
    budget: &mut Budget,
) -> Result<Reacher<'a>, Exhausted> {
    Reacher::new(graph, &context.changes.all, context.copies, budget)
}

fn unanswered(
    tracer: &mut Tracer,
    found: &Unanswered,
    rests: bool,
) -> Result<Option<Ending>, Exhausted> {
    let (way, cycle) = found.way.split_at(found.round.unwrap_or(found.way.len()));
    let (asking, after) = way.split_at(found.request + 1);
    if !tracer.follow(asking)? {
        return Ok(None);
    }
    let request = tracer.witness.steps.len() - 1;
    if !tracer.follow(after)? {
        return Ok(None);
    }
    let mut waiting = Vec::new();
    if rests && cycle.is_empty() {
        tracer.rest()?;
        waiting = tracer.witness.waiting()?;
    }
    let round = (!cycle.is_empty()).then_some(tracer.witness.steps.len());
    Ok(tracer.follow(cycle)?.then_some(Ending::Unanswered {
        request,
        round,
        waiting,
    }))
}

fn stuck(tracer: &mut Tracer, found: &Stuck) -> Result<Option<Ending>, Exhausted> {
    let (context, sample) = (tracer.context, tracer.sample);
    if !tracer.follow(&sample.way_to(found.node))? {
        return Ok(None);
    }
    // The thread is known by its leaf, and by its own state.
    let (leaf, state) = match found.who {
        Who::Thread(key) => (key.0, context.waiting(sample.nodes[found.node].state, key)),
        Who::Copies(family, thread) => {
            let family = &context.copies.families[family];
            let port = family.wait_port(thread);
            let waits = |state| family.graph.edges(state).iter().any(|it| it.port == port);
            let Some(&[copy]) = tracer.bring(family, found.class, 1, waits)?.as_deref() else {
                return Ok(None);
            };
            let reader = &mut tracer.witness.compiler.system.reader;
            let mut threads = reader.unfinished(copy, tracer.witness.budget)?.into_iter();
            (
                family.key.0,
                threads.find(|it| it.0 == thread).map(|it| it.1),
            )
        }
    };
    let (whole, mut waiting) = (tracer.witness.state(), tracer.witness.waiting()?);
    let system = &tracer.witness.compiler.system;
    let is_inside = |place: &[u32]| {
        let mut around = (0..=place.len()).map(|skipped| &place[skipped..]);
        around
            .find(|it| {
                it.ends_with(&system.leaves[leaf].place)
                    && system.reader.semantics.part(whole, it) == state
            })
            .map(<[u32]>::to_vec)
    };
    let place = waiting.iter().find_map(|part| is_inside(&part.actor.place));
    Ok(place.map(|place| {
        waiting.retain(|part| part.actor.place.ends_with(&place));
        Ending::Stuck(waiting)
    }))
}
