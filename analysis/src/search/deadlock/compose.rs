//! Deadlock freedom by composition.
//!
//! Hiding does not change whether a machine can deadlock. So one piece takes in the components one
//! at a time, hides whatever the rest take no part in, and is minimised. In a ring or a chain it
//! stays small however long they are.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::fold::fold;
use crate::search::machine::{Edge, Graph, Group, Label, Machine, Pieces, Preserve, minimise};
use crate::{Budget, Exhausted};

/// A composition that can be taken up again.
pub struct Composition<'n> {
    machine: &'n Machine,
    detail: usize,
    attempt: Option<Attempt>,
}

impl<'n> Composition<'n> {
    /// The graphs of `machine` must be complete. At first, a piece of more than `detail` states is
    /// [folded](fold).
    pub fn new(machine: &'n Machine, detail: usize) -> Self {
        Self {
            machine,
            detail,
            attempt: None,
        }
    }

    /// Whether the machine can deadlock. If `budget` runs out, only the last merge is lost.
    pub fn can_deadlock(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        loop {
            let attempt = match &mut self.attempt {
                Some(attempt) => attempt,
                none => none.insert(Attempt::new(self.machine, budget)?),
            };
            let stuck = attempt.finish(self.detail, budget)?;
            if !stuck || !attempt.folded {
                return Ok(stuck);
            }
            (self.detail, self.attempt) = (self.detail.saturating_mul(8), None);
        }
    }
}

/// A composition at one level of detail.
struct Attempt {
    pieces: Pieces,
    /// The piece that takes in the others.
    whole: u32,
    /// The others, the first of them last.
    rest: Vec<u32>,
    /// How many pieces have been minimised alone.
    prepared: usize,
    /// If so, a deadlock may be spurious.
    folded: bool,
}

impl Attempt {
    fn new(machine: &Machine, budget: &mut Budget) -> Result<Self, Exhausted> {
        let pieces = Pieces::new(anonymous(machine, budget)?, Preserve::Failures);
        let all = 0..machine.graphs.len() as u32;
        let dealings = |&piece: &u32| pieces.uses[piece as usize].len();
        let whole = all.clone().min_by_key(dealings).unwrap_or(0);
        let rest = all.rev().filter(|&piece| piece != whole).collect();
        Ok(Self {
            pieces,
            whole,
            rest,
            prepared: 0,
            folded: false,
        })
    }

    fn merge(&mut self, members: Vec<u32>, budget: &mut Budget) -> Result<(), Exhausted> {
        let group = Group {
            members,
            ..Group::default()
        };
        self.pieces.merge(&group, budget).map(drop)
    }

    /// Takes in the rest, and says whether the whole can get stuck.
    fn finish(&mut self, detail: usize, budget: &mut Budget) -> Result<bool, Exhausted> {
        while self.prepared < self.pieces.graphs.len() {
            self.merge(vec![self.prepared as u32], budget)?;
            self.prepared += 1;
        }
        while let Some(&any) = self.rest.last() {
            let graph = &mut self.pieces.graphs[self.whole as usize];
            if graph.states > detail {
                let (folded, _) = minimise(&fold(graph, budget)?, Preserve::Failures, budget)?;
                if folded.states < graph.states {
                    (*graph, self.folded) = (Arc::new(folded), true);
                }
            }
            let next = self.pieces.closest(self.whole).unwrap_or(any);
            self.merge(vec![self.whole, next], budget)?;
            let at = self.rest.partition_point(|&piece| piece > next);
            self.rest.remove(at);
        }
        let graph = &self.pieces.graphs[self.whole as usize];
        Ok((0..graph.states).any(|state| graph.edges(state).is_empty()))
    }
}

/// `machine` with every event hidden. To have ended is no more a deadlock than to go on ending for
/// ever, so it does that instead.
fn anonymous(machine: &Machine, budget: &mut Budget) -> Result<Machine, Exhausted> {
    let (mut machine, mut endless) = (machine.clone(), FxHashMap::default());
    for rule in &mut machine.rules {
        budget.spend(16 * rule.parties.len())?;
        if std::mem::replace(&mut rule.label, Label::Tau) != Label::End {
            continue;
        }
        for party in &mut rule.parties {
            let graph = &mut machine.graphs[party.component as usize];
            budget.spend(8 * graph.size())?;
            party.port = *endless.entry(*party).or_insert_with(|| {
                let fresh = graph.ports as u32;
                *graph = Arc::new(with_loops(graph, party.port));
                fresh
            });
        }
    }
    Ok(machine)
}

/// `graph` with one more port, on which each state that offers `offered` stays where it is.
fn with_loops(graph: &Graph, offered: u32) -> Graph {
    let (mut looped, port) = (Graph::default(), graph.ports as u32);
    for target in 0..graph.states as u32 {
        let mut edges = graph.edges(target as usize).to_vec();
        if edges.iter().any(|edge| edge.port == offered) {
            edges.push(Edge { port, target });
        }
        looped.push(edges);
    }
    looped.ports = graph.ports + 1;
    looped
}
