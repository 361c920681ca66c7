//! Silent cycles through the back edges of `for` loops.
//!
//! A loop has finitely many rounds, so such a cycle is a livelock only if each loop that goes
//! round again in it is also entered in it.

use super::graph::{Label, Rule};
use super::space::{Hop, Space};
use crate::graph::Digraph;
use crate::{Budget, Exhausted};

/// Such a cycle among the `expanded` states, as the hops from the state that the last leads to.
pub fn fair_cycle(
    space: &mut Space,
    expanded: impl Fn(usize) -> bool,
    budget: &mut Budget,
) -> Result<Option<Vec<Hop>>, Exhausted> {
    let rules = &space.product.machine.rules;
    if !space.product.machine.has_loops() {
        return Ok(None);
    }
    let mut edges = Vec::new();
    for from in (0..space.store.len()).filter(|&state| expanded(state)) {
        let hops = space.hops(from, budget)?.into_iter();
        let silent = hops.filter(|hop| rules[hop.rule].label.is_silent() && expanded(hop.state));
        edges.extend(silent.map(|hop| (from, hop)));
    }
    while !edges.is_empty() {
        budget.spend(space.store.len() + 16 * edges.len())?;
        let pair = |&(from, hop): &(usize, Hop)| (from as u32, hop.state as u32);
        let pairs: Vec<_> = edges.iter().map(pair).collect();
        let sccs = Digraph::new(space.store.len(), &pairs).sccs();
        let mut cyclic = std::mem::take(&mut edges);
        cyclic.retain(|&(from, hop)| sccs.of(from) == sccs.of(hop.state));
        cyclic.sort_by_cached_key(|&(from, _)| sccs.of(from));
        for inner in cyclic.chunk_by(|a, b| sccs.of(a.0) == sccs.of(b.0)) {
            let (scc, used) = (sccs.of(inner[0].0), rules_of(inner.iter().map(|it| &it.1)));
            let entry = |again: usize| {
                let mut used = used.iter().copied();
                used.find(|&rule| enters(&rules[rule], &rules[again]))
            };
            let is_fair = |rule: usize| !goes_again(&rules[rule]) || entry(rule).is_some();
            budget.spend(used.len() * used.len())?;
            let fair = Vec::from_iter(used.iter().copied().filter(|&rule| is_fair(rule)));
            if fair.len() < used.len() {
                edges.extend(
                    inner
                        .iter()
                        .filter(|(_, hop)| fair.binary_search(&hop.rule).is_ok()),
                );
                continue;
            }
            let inside =
                |hop: Hop| used.binary_search(&hop.rule).is_ok() && sccs.of(hop.state) == scc;
            return tour(space, inner[0].0, inside, entry, budget).map(Some);
        }
    }
    Ok(None)
}

/// A round trip from `home` that has the `entry` of each loop that goes round again in it.
fn tour(
    space: &mut Space,
    home: usize,
    inside: impl Fn(Hop) -> bool,
    entry: impl Fn(usize) -> Option<usize>,
    budget: &mut Budget,
) -> Result<Vec<Hop>, Exhausted> {
    let mut tour: Vec<Hop> = Vec::new();
    loop {
        let used = rules_of(tour.iter());
        let mut entries = used.iter().filter_map(|&rule| entry(rule));
        let missing = entries.find(|rule| used.binary_search(rule).is_err());
        let at = tour.last().map(|hop| hop.state);
        if missing.is_none() && at == Some(home) {
            return Ok(tour);
        }
        let goal = |hop: Hop| missing.map_or(hop.state == home, |rule| hop.rule == rule);
        tour.extend(space.path(at.unwrap_or(home), &inside, goal, budget)?);
    }
}

/// Sorted, and each once.
fn rules_of<'h>(hops: impl Iterator<Item = &'h Hop>) -> Vec<usize> {
    let mut rules = Vec::from_iter(hops.map(|hop| hop.rule));
    rules.sort_unstable();
    rules.dedup();
    rules
}

fn goes_again(rule: &Rule) -> bool {
    matches!(rule.label, Label::Again(_))
}

/// Whether `rule` may begin the loop that goes round `again`. In between, operators above the loop
/// may give way, and each that does takes a level out of its place.
fn enters(rule: &Rule, again: &Rule) -> bool {
    let (Label::Enter(first), Label::Again(later)) = (&rule.label, &again.label) else {
        return false;
    };
    let mut levels = first.place.iter();
    rule.parties[0].component == again.parties[0].component
        && first.term == later.term
        && (later.place.iter()).all(|level| levels.any(|earlier| earlier == level))
}
