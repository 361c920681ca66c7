//! Threads that can never move again.
//!
//! A thread that only gives up waiting, or is dropped, has not got what it waited for. That counts
//! as a move only if it needs no port to be closed and nothing to fail.

use super::change::{Change, ThreadKey};
use super::classes::{Class, Classes, Copies, bit};
use super::context::Context;
use super::graph::{ENDED, Graph, Node};
use super::reach::{ALWAYS, Goal, Links, Reach, Reacher, Relevance};
use crate::search::compile::ThreadId;
use crate::{Budget, Exhausted};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Who {
    Thread(ThreadKey),
    /// This thread of each copy of the family with this number.
    Copies(usize, ThreadId),
}

/// A thread that is stuck at a node of a sample.
pub struct Stuck {
    pub node: usize,
    pub who: Who,
    /// For a copy, its class.
    pub class: Class,
}

/// Whether no thread is stuck in any real state that `reacher` has a node for.
pub fn is_free(
    context: &Context,
    reacher: &Reacher,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    'threads: for who in everyone(context) {
        let mut owed = owed(context, reacher.graph, who, budget)?;
        let mut tried = Vec::new();
        let mut pay = |reach: &[Reach]| {
            (owed.iter_mut().zip(reach)).for_each(|(owed, reach)| *owed &= !reach);
            owed.iter().all(|&owed| owed == 0)
        };
        for goal in goals(context, who, budget)? {
            let reach = reacher.solve(&goal, Links::Certain, reacher.nothing(), budget)?;
            if pay(&reach) {
                continue 'threads;
            }
            tried.push((goal, reach));
        }
        for (goal, reach) in tried
            .into_iter()
            .rev()
            .filter(|(goal, _)| !goal.is_personal)
        {
            if pay(&reacher.after_finishing(&goal, reach, budget)?) {
                continue 'threads;
            }
        }
        return Ok(false);
    }
    Ok(true)
}

/// The nearest node of a sample at which a thread is stuck.
pub fn find(
    context: &Context,
    sample: &Reacher,
    every: Option<&Reacher>,
    budget: &mut Budget,
) -> Result<Option<Stuck>, Exhausted> {
    let mut nearest: Option<Stuck> = None;
    for who in everyone(context) {
        let mut owed = owed(context, sample.graph, who, budget)?;
        for goal in goals(context, who, budget)? {
            if owed.iter().any(|&owed| owed != 0) {
                let reach = sample.at_most(&goal, every, budget)?;
                (owed.iter_mut().zip(reach)).for_each(|(owed, reach)| *owed &= !reach);
            }
        }
        let node = owed.iter().position(|&owed| owed != 0);
        if let Some(node) = node.filter(|&node| nearest.as_ref().is_none_or(|it| node < it.node)) {
            let class = owed[node].trailing_zeros() as Class;
            nearest = Some(Stuck { node, who, class });
        }
    }
    Ok(nearest)
}

fn everyone(context: &Context) -> Vec<Who> {
    let mut all = Vec::new();
    for (leaf, states) in context.unfinished.iter().enumerate() {
        all.extend(states.iter().flatten().map(|it| Who::Thread((leaf, it.0))));
    }
    for (index, family) in context.copies.families.iter().enumerate() {
        all.extend(
            family
                .waits
                .keys()
                .map(|&thread| Who::Copies(index, thread)),
        );
    }
    all.sort_unstable();
    all.dedup();
    all
}

/// For each node, the reach that it must have for `who` not to be stuck.
fn owed(
    context: &Context,
    graph: &Graph,
    who: Who,
    budget: &mut Budget,
) -> Result<Vec<Reach>, Exhausted> {
    budget.spend(4 * graph.nodes.len())?;
    let of_node = |node: &Node| match who {
        _ if node.state == ENDED => 0,
        Who::Thread(key) => context
            .waiting(node.state, key)
            .map_or(0, |_| !(ALWAYS >> 1)),
        Who::Copies(family, thread) => {
            context.copies.families[family].waits[&thread] & (node.counted | node.possible)
        }
    };
    Ok(graph.nodes.iter().map(of_node).collect())
}

/// That `who` moves and, if it can give up or be dropped, that it does any of these with no port
/// closed and no failure.
fn goals(context: &Context, who: Who, budget: &mut Budget) -> Result<Vec<Goal>, Exhausted> {
    budget.spend(16 * context.changes.all.len())?;
    let is_personal = matches!(who, Who::Copies(..));
    let (mut strict, mut lenient, mut can_give_up) = (Vec::new(), Vec::new(), false);
    for change in &context.changes.all {
        let [moves, gives_up, dropped] = roles(change, who, context.copies);
        can_give_up |= gives_up | dropped != 0;
        strict.push(Relevance {
            goal: moves,
            is_usable: gives_up | dropped != ALWAYS,
            strays: gives_up | dropped,
        });
        let is_usable = !change.closes_port && !change.fails;
        let dropped = if context.needs_port(change) {
            0
        } else {
            dropped
        };
        lenient.push(Relevance {
            goal: if is_usable {
                moves | gives_up | dropped
            } else {
                0
            },
            is_usable: is_usable && strict[strict.len() - 1].is_usable,
            ..strict[strict.len() - 1]
        });
    }
    let all = [strict].into_iter().chain(can_give_up.then_some(lenient));
    Ok(all
        .map(|relevances| Goal {
            relevances,
            is_personal,
        })
        .collect())
}

/// For whom a change is a move of `who`, for whom it gives up, and for whom it is dropped.
fn roles(change: &Change, who: Who, copies: &Copies) -> [Classes; 3] {
    let mut roles = [0; 3];
    match who {
        Who::Thread(key) => match change.movers.iter().find(|it| it.0 == key) {
            Some(&(_, gives_up)) => roles[usize::from(gives_up)] = ALWAYS,
            None if change.dropped.contains(&key) || change.aborted.contains(&key.0) => {
                roles[2] = ALWAYS
            }
            None => {}
        },
        Who::Copies(family, thread) => {
            roles[2] = change.cleared & copies.families[family].all;
            let copy_moves = change.copy_moves.iter().chain(&change.tests);
            for copy_move in copy_moves
                .map(|&it| &copies.copy_moves[it])
                .filter(|it| it.family == family)
            {
                match copy_move
                    .effect
                    .movers
                    .iter()
                    .find(|it| it.thread == thread)
                {
                    Some(mover) => roles[usize::from(mover.gives_up)] |= bit(copy_move.from),
                    None if copy_move.effect.dropped.contains(&thread) => {
                        roles[2] |= bit(copy_move.from)
                    }
                    None => {}
                }
            }
        }
    }
    roles
}
