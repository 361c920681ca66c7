//! Writes out the prover's winning strategy as a [`Derivation`].

use super::derivation::{Claim, Derivation, GuardClaim, Link, Reason};
use super::rules::Premise;
use super::{General, Outcome, Theorem};
use crate::graph::Digraph;
use crate::table::Table;

impl General<'_> {
    /// The whole proof of `theorem`, which must be one of this prover's.
    pub fn derivation(&self, theorem: &Theorem) -> Derivation {
        let (mut goals, mut guards) = (Table::new(), Table::new());
        let (mut contexts, mut proof) = (Table::new(), Derivation::default());
        let mut edges = Vec::new();
        goals.number(&theorem.0);
        while let Some(&goal) = goals.values.get(proof.claims.len()) {
            let reason = match &self.outcomes[goal] {
                Outcome::Network(part) => Reason::Network(*part),
                Outcome::Proved(plan) => {
                    Reason::Successors(Vec::from_iter(plan.iter().map(|premise| {
                        let Premise { kept, guarded, .. } = *premise;
                        let claim = goals.number(&premise.goal);
                        let bound = guarded.unwrap_or(kept);
                        edges.push((proof.claims.len() as u32, claim as u32, bound));
                        let guard = premise.guard.filter(|_| guarded.is_some());
                        Link {
                            successor: premise.index,
                            claim,
                            kept,
                            guarded,
                            guard: guard.map(|guard| guards.number(guard)),
                        }
                    })))
                }
                _ => unreachable!("a proof rests only on proofs"),
            };
            proof.claims.push(Claim {
                term: goal.term,
                contexts: goal
                    .contexts
                    .iter()
                    .map(|&id| contexts.number(id))
                    .collect(),
                ranks: Vec::new(),
                reason,
            });
        }
        while let Some(&id) = guards.values.get(proof.guards.len()) {
            let guard = self.guards.get(id);
            let operands = guard.operands.iter().copied().enumerate();
            let holding = operands.filter(|&(_, id)| self.guards.holds(id));
            proof.guards.push(GuardClaim {
                term: guard.term,
                context: contexts.number(guard.context),
                successors: holding
                    .map(|(index, id)| (index, guards.number(id)))
                    .collect(),
            });
        }
        let silent = |&id| self.contexts.silent(id).clone();
        proof.contexts = contexts.values.iter().map(silent).collect();
        rank(&mut proof.claims, edges);
        proof
    }
}

/// Ranks the claims, for each level, in the order of the links that are bound to that level.
fn rank(claims: &mut [Claim], mut edges: Vec<(u32, u32, usize)>) {
    let levels = claims.iter().map(|claim| claim.contexts.len()).max();
    for level in 0..=levels.unwrap_or(0) {
        edges.retain(|&(.., bound)| level <= bound);
        let arcs: Vec<_> = edges.iter().map(|&(from, to, _)| (from, to)).collect();
        let sccs = Digraph::new(claims.len(), &arcs).sccs();
        for (index, claim) in claims.iter_mut().enumerate() {
            if level <= claim.contexts.len() {
                claim.ranks.push(sccs.of(index));
            }
        }
    }
}
