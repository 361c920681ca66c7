//! Refinement, for every number of copies.
//!
//! What a process may refuse depends on which classes are empty, so here a state says exactly
//! which of the uncounted ones hold copies. One that a copy leaves may or may not be empty then.

use super::change::Change;
use super::classes::Classes;
use super::context::Context;
use super::graph::{ENDED, Graph};
use crate::search::refinement::{Letter, NormalForm};
use crate::table::Table;
use crate::{Budget, Exhausted, SemanticModel};

/// What one state costs to store.
const STATE_COST: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    node: u32,
    present: Classes,
    /// The node of the specification that the same trace leads to.
    normal: u32,
}

/// Whether each real state that a node of `every` stands for conforms to `specification`. It does
/// not look for livelocks.
pub fn refines(
    context: &Context,
    every: &Graph,
    first: Classes,
    (specification, model): (&mut NormalForm, SemanticModel),
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    let (mut pairs, mut next) = (Table::new(), 0);
    pairs.number(Pair {
        node: 0,
        present: first & every.uncounted,
        normal: 0,
    });
    while let Some(&Pair {
        node,
        present,
        normal,
    }) = pairs.values.get(next)
    {
        next += 1;
        let (node, at) = (&every.nodes[node as usize], normal as usize);
        let allows_all =
            specification.nodes[at].diverges && model == SemanticModel::FailuresDivergences;
        if allows_all || node.state == ENDED {
            continue;
        }
        budget.spend(4 * node.links.len())?;
        let mut offered = Vec::new();
        for link in &node.links {
            let change = &context.changes.all[link.change as usize];
            if change.sources & every.uncounted & !present != 0 || change.barred & present != 0 {
                continue;
            }
            let letter = Letter::of(context.label(change));
            offered.push(letter);
            let normal = match letter {
                Letter::SILENT => Some(normal),
                Letter::END => specification.nodes[at]
                    .initials
                    .ends_with(&[letter])
                    .then_some(0),
                _ => specification.after(at, letter, budget)?,
            };
            let Some(normal) = normal else {
                return Ok(false);
            };
            for present in outcomes(change, present, every.uncounted) {
                budget.spend(STATE_COST)?;
                let node = link.to;
                pairs.number(Pair {
                    node,
                    present,
                    normal,
                });
            }
        }
        let is_at_rest = offered.iter().all(|&letter| letter < Letter::END);
        let acceptances = &specification.nodes[at].acceptances;
        budget.spend(acceptances.len() * offered.len())?;
        let is_offered = |wanted: &[Letter]| wanted.iter().all(|it| offered.contains(it));
        if is_at_rest
            && model != SemanticModel::Traces
            && !acceptances.iter().any(|it| is_offered(it))
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The classes that may be present after `change`: one outcome for each part of its sources.
fn outcomes(
    change: &Change,
    present: Classes,
    uncounted: Classes,
) -> impl Iterator<Item = Classes> {
    let sources = change.sources & uncounted;
    let smaller = move |&part: &Classes| (part != 0).then(|| (part - 1) & sources);
    std::iter::successors(Some(sources), smaller).map(move |emptied| {
        ((present & !emptied | change.targets) & !change.cleared | change.spawned) & uncounted
    })
}
