//! Shares work out between a search of every state and searches that follow one component.

mod cycle;
mod heuristic;
mod spiral;

use rustc_hash::FxHashSet;

use self::cycle::{CycleSearch, Order};
pub use self::spiral::Walker;
use super::effort::{Effort, Found};
use crate::search::compile::System;
use crate::search::machine::{Label, Lasso, Machine, Product, Rule, Scope};
use crate::{Exhausted, TermId};

const FIRST_TURN: u64 = 1 << 14;

/// Looks for a livelock, first near the components in `leads`. Only the search of every state can
/// show that there is none.
pub fn search(
    product: &Product,
    leads: &[usize],
    effort: &mut Effort,
) -> Result<Found<Lasso>, Exhausted> {
    let mut whole = CycleSearch::new(product, Scope::Everything, Order::Oldest);
    let mut scouts = Vec::new();
    let mut turn = FIRST_TURN;
    while effort.has_time() {
        let found = whole.advance(turn, effort.budget, &mut effort.reserve);
        effort.meet(whole.space.store.len());
        if let Some(lasso) = found? {
            return Ok(Found::Fault(lasso));
        }
        if whole.is_finished() {
            return Ok(Found::none(whole.space.open));
        }
        if turn == FIRST_TURN {
            effort.budget.spend(leads.len() * (16 + product.width))?;
            for (index, &lead) in leads.iter().enumerate() {
                let scout = |order| CycleSearch::new(product, Scope::Around(lead), order);
                scouts.push(scout(Order::Newest));
                scouts.extend((index == 0).then(|| scout(Order::Oldest)));
            }
        }
        // The first few get most, in case the loop is long, and all get some, in case it is local.
        let (mut bonus, until) = (turn / 4, effort.budget.spent() + turn);
        let (even, mut served) = (bonus / (1 + scouts.len() as u64), 0);
        while served < scouts.len() && effort.budget.spent() < until {
            let work = 1 + even + bonus;
            if let Some(lasso) = scouts[served].advance(work, effort.budget, &mut effort.reserve)? {
                return Ok(Found::Fault(lasso));
            }
            (bonus, served) = (bonus / 2, served + 1);
        }
        scouts.retain(|scout| !scout.is_finished());
        turn += turn / 4;
    }
    Ok(Found::Unsettled)
}

/// The components worth following: those with a suspect term or, if there are none, all that can
/// move silently.
pub fn leads(system: &System, machine: &Machine, suspects: &FxHashSet<TermId>) -> Vec<usize> {
    if machine.has_priorities() {
        return Vec::new();
    }
    let mut is_lead = vec![false; system.leaves.len()];
    let is_step = |rule: &&Rule| rule.label.is_silent() && rule.label != Label::Wake;
    for rule in machine.rules.iter().filter(is_step) {
        for party in &rule.parties {
            is_lead[party.component as usize] = true;
        }
    }
    let components = system.components.iter();
    let suspected: Vec<_> = components
        .map(|it| !it.actors.is_disjoint(suspects))
        .collect();
    let (first, rest): (Vec<_>, _) = (0..is_lead.len())
        .filter(|&leaf| is_lead[leaf])
        .partition(|&leaf| suspected[system.leaves[leaf].component]);
    match first[..] {
        // With one component there is nothing to leave out.
        _ if is_lead.len() == 1 => Vec::new(),
        [] => rest,
        _ => first,
    }
}
