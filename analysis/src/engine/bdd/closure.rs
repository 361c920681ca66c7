//! `Phi` of one component, by symbolic path closure.

use std::collections::VecDeque;

use super::diagrams::{Bdd, Diagrams};
use crate::Exhausted;
use crate::engine::symbolic::on_cycles;
use crate::finite::{Edge, Graph, Nature};

/// The paper's `MaxSCC`: the sets of `ports` that one SCC carries or, for
/// [copies](Nature::Copies), that several do. The empty set is one of them.
///
/// The paper tries each state as the root of the SCC. A root that has been tried is deleted here,
/// so only a few rows and columns of the `Path` matrix are ever needed.
pub fn max_scc(
    graph: &Graph,
    nature: Nature,
    ports: &[Bdd],
    diagrams: &mut Diagrams,
) -> Result<Bdd, Exhausted> {
    let falsity = diagrams.falsity.clone();
    let mut edges = graph.edges.clone();
    edges.retain(|edge| edge.port.is_none_or(|port| ports[port as usize] != falsity));
    let mut carried = vec![falsity.clone(); ports.len()];
    let mut sccs = Vec::new();
    loop {
        diagrams.budget.spend(4 * (graph.states + edges.len()))?;
        edges = on_cycles(graph.states, edges);
        let Some(root) = busiest(graph.states, &edges) else {
            break;
        };
        let forwards = edges.iter().map(|it| (it.from, it.port, it.to));
        let backwards = forwards.clone().map(|(from, port, to)| (to, port, from));
        let onward = paths(graph.states, root, forwards, ports, diagrams)?;
        let inward = paths(graph.states, root, backwards, ports, diagrams)?;
        for edge in &edges {
            let (there, back) = (&onward[edge.from as usize], &inward[edge.to as usize]);
            if let Some(port) = edge.port.filter(|_| *there != falsity && *back != falsity) {
                carried[port as usize] = diagrams.or_both(&carried[port as usize], there, back)?;
            }
        }
        if nature == Nature::Single {
            sccs.push(each_carried(ports, &carried, diagrams)?);
            carried.fill(falsity.clone());
        }
        edges.retain(|edge| edge.from != root);
    }
    sccs.push(each_carried(ports, &carried, diagrams)?);
    diagrams.any(sccs)
}

fn each_carried(ports: &[Bdd], carried: &[Bdd], diagrams: &mut Diagrams) -> Result<Bdd, Exhausted> {
    let each = ports
        .iter()
        .zip(carried)
        .map(|(port, carried)| diagrams.implies(port, carried));
    let each = each.collect::<Result<_, _>>()?;
    diagrams.all(each)
}

/// A state that many cycles pass through, if there are any.
fn busiest(states: usize, edges: &[Edge]) -> Option<u32> {
    let mut degrees = vec![(0u64, 0u64); states];
    for edge in edges {
        degrees[edge.from as usize].0 += 1;
        degrees[edge.to as usize].1 += 1;
    }
    let traffic = |&state: &u32| degrees[state as usize].0 * degrees[state as usize].1;
    edges.iter().map(|edge| edge.from).max_by_key(traffic)
}

/// For each state, the sets of ports that are enough to reach it from `root`.
fn paths(
    states: usize,
    root: u32,
    edges: impl Iterator<Item = (u32, Option<u32>, u32)>,
    ports: &[Bdd],
    diagrams: &mut Diagrams,
) -> Result<Vec<Bdd>, Exhausted> {
    let mut leaving = vec![Vec::new(); states];
    edges.for_each(|(from, port, to)| leaving[from as usize].push((port, to as usize)));
    let (mut paths, mut queued) = (vec![diagrams.falsity.clone(); states], vec![false; states]);
    paths[root as usize] = diagrams.truth.clone();
    let mut queue = VecDeque::from([root as usize]);
    while let Some(from) = queue.pop_front() {
        queued[from] = false;
        for &(port, to) in &leaving[from] {
            let more = match port {
                Some(port) => diagrams.or_both(&paths[to], &paths[from], &ports[port as usize])?,
                None => diagrams.or(&paths[to], &paths[from])?,
            };
            if more != paths[to] {
                paths[to] = more;
                if !std::mem::replace(&mut queued[to], true) {
                    queue.push_back(to);
                }
            }
        }
    }
    Ok(paths)
}
