//! The two frameworks, each feeding the other.

use super::solve::{Composed, Inference, ProductLimit, Solver};
use super::{Circuit, Lowering};
use crate::general::{Doubt, General, NetworkProof, NetworkProver, Theorem};
use crate::{Budget, EventSet, Exhausted, Method, Model, Suspect, TermId};

/// What may be spent on each term, operand and word of the model before the budget is touched.
const LINEAR_WORK: u64 = 128;

/// The least that one unit of [weight](Lowering::weight) costs to lower and prune.
const WEIGHT_COST: u64 = 16;

/// A weight that is worth unfolding, however small the model.
const SMALL_NETWORK: u64 = 1 << 8;

/// Why a term was not proved.
#[derive(Debug, Default)]
pub struct Failure {
    doubt: Doubt,
    /// What ran out, if anything did.
    pub exhausted: Option<Exhausted>,
    /// Whether composition would have gone on, had it been allowed a larger product.
    pub too_wide: bool,
}

impl Failure {
    /// The loop in doubt, if the rules got as far as one.
    pub fn suspect(self) -> Option<Suspect> {
        Some(self.doubt.suspect).filter(|suspect| !suspect.terms.is_empty())
    }
}

impl From<Doubt> for Failure {
    fn from(doubt: Doubt) -> Self {
        Self {
            doubt,
            ..Self::default()
        }
    }
}

impl From<Exhausted> for Failure {
    fn from(exhausted: Exhausted) -> Self {
        let exhausted = Some(exhausted);
        Self {
            exhausted,
            ..Self::default()
        }
    }
}

/// Whoever wants proofs written down. Each proof is numbered, for later ones to cite.
pub trait Scribe {
    /// The circuit in whose terms it wants the proof about a network.
    fn circuit(
        &mut self,
        lowering: &Lowering,
        claim: (TermId, &EventSet),
        budget: &mut Budget,
    ) -> Result<Circuit, Exhausted>;

    /// Notes a proof about a circuit.
    fn network(&mut self, claim: (TermId, &EventSet), proof: Vec<Inference>) -> NetworkProof;

    /// Notes a proof by the general rules.
    fn general(
        &mut self,
        claim: (TermId, &EventSet),
        by: &General,
        proof: &Theorem,
    ) -> NetworkProof;
}

/// The static rules for one model.
pub struct Rules<'m, 's> {
    model: &'m Model,
    lowering: Lowering<'m>,
    pub scribe: Option<&'s mut dyn Scribe>,
    /// The work that one product may take.
    product_work: u64,
    /// The greatest weight of a network that is unfolded for the general rules. On a heavier one
    /// they are far cheaper, since they take shared terms as they stand.
    heaviest: u64,
    composed: bool,
    too_wide: bool,
}

/// Stands for a proof that nobody wants written down.
const UNWRITTEN: NetworkProof = NetworkProof::new(0);

impl<'m> Rules<'m, '_> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            lowering: Lowering::new(model),
            scribe: None,
            product_work: 0,
            heaviest: 0,
            composed: false,
            too_wide: false,
        }
    }

    /// The work that is linear in the model and, if that is within reason for this `budget`, in
    /// what `process` unfolds to.
    pub fn allowance(&self, process: TermId, budget: u64) -> u64 {
        let weight = Some(self.lowering.weight(process)).filter(|&it| it <= budget / 8);
        let unfolded = weight.unwrap_or(0).saturating_mul(LINEAR_WORK / 2);
        unfolded.max(LINEAR_WORK * self.lowering.size())
    }

    /// Tries to prove `process` livelock-free.
    pub fn prove(
        &mut self,
        process: TermId,
        product_limit: ProductLimit,
        budget: &mut Budget,
    ) -> Result<Method, Failure> {
        (self.product_work, self.composed, self.too_wide) = (product_limit.work, false, false);
        match self.attempt(process, product_limit, budget) {
            Ok(_) if self.composed => Ok(Method::Composition),
            Ok(_) => Ok(Method::Rules),
            Err(failure) => Err(Failure {
                too_wide: self.too_wide,
                ..failure
            }),
        }
    }

    fn attempt(
        &mut self,
        process: TermId,
        product_limit: ProductLimit,
        budget: &mut Budget,
    ) -> Result<NetworkProof, Failure> {
        let claim = (process, &EventSet::new());
        let weight = self.lowering.weight(process);
        // Copies of one part are proved once, if they do not rely on each other.
        self.heaviest = self.model.terms().len() as u64;
        if weight > (2 * self.heaviest).max(SMALL_NETWORK) {
            let general = &mut General::new(self.model);
            let share = (budget.left() / 2).min(weight.saturating_mul(LINEAR_WORK));
            let consult = |budget: &mut Budget| self.consult(general, claim, 0, budget);
            if let Ok(Ok(proof)) = budget.within(share, consult) {
                return Ok(proof);
            }
            self.composed = false;
        }
        self.heaviest = self.lowering.size() + 4 * SMALL_NETWORK;
        let general = &mut General::new(self.model);
        let outcome = match self.circuit(claim, budget)? {
            Some(circuit) => self.solve(general, claim, circuit, (product_limit, 0), budget),
            None => (self.consult(general, claim, 0, budget)?).map_err(Failure::from),
        };
        outcome.map_err(|failure| Failure {
            exhausted: (failure.exhausted).or(general.cut_short.then_some(Exhausted::Work)),
            ..failure
        })
    }

    /// The circuit for a claim, unless it would take most of the budget.
    fn circuit(
        &mut self,
        (term, silent): (TermId, &EventSet),
        budget: &mut Budget,
    ) -> Result<Option<Circuit>, Exhausted> {
        let limit = budget.left() / 4 * 3;
        if self.lowering.weight(term) > limit / WEIGHT_COST {
            return Ok(None);
        }
        let lower = |budget: &mut Budget| match &mut self.scribe {
            Some(scribe) => scribe.circuit(&self.lowering, (term, silent), budget),
            None => self.lowering.circuit(term, silent, budget),
        };
        match budget.within(limit, lower) {
            Err(Exhausted::Work) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn solve(
        &mut self,
        general: &mut General<'m>,
        claim: (TermId, &EventSet),
        circuit: Circuit,
        (product_limit, depth): (ProductLimit, usize),
        budget: &mut Budget,
    ) -> Result<NetworkProof, Failure> {
        let (model, inferences) = (self.model, self.scribe.as_ref().map(|_| Vec::new()));
        let mut oracle = |term, silent: &EventSet, budget: &mut Budget| {
            self.consult(general, (term, silent), depth + 1, budget)
        };
        let mut solver = Solver::new(circuit, &mut oracle, budget);
        solver.inferences = inferences;
        let solved = solver.solve();
        let outcome = match solved {
            Ok(false) => solver.compose(product_limit),
            _ => solved.map(|_| Composed::Proved),
        };
        if outcome != Ok(Composed::Proved) {
            let doubt = solver.doubt(model);
            self.too_wide |= outcome == Ok(Composed::TooWide);
            return Err(Failure {
                doubt,
                exhausted: outcome.err(),
                too_wide: false,
            });
        }
        let inferences = solver.inferences.unwrap_or_default();
        self.composed |= solved == Ok(false);
        let scribe = self.scribe.as_mut();
        Ok(scribe.map_or(UNWRITTEN, |it| it.network(claim, inferences)))
    }

    fn consult(
        &mut self,
        general: &mut General<'m>,
        claim: (TermId, &EventSet),
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Result<NetworkProof, Doubt>, Exhausted> {
        let answer = general.prove(claim.0, claim.1, self, depth, budget)?;
        let scribe = self.scribe.as_mut();
        Ok(answer.map(|proof| scribe.map_or(UNWRITTEN, |it| it.general(claim, general, &proof))))
    }
}

impl<'m> NetworkProver<'m> for Rules<'m, '_> {
    fn prove(
        &mut self,
        general: &mut General<'m>,
        network: TermId,
        silent: &EventSet,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Option<Result<NetworkProof, Doubt>>, Exhausted> {
        if self.lowering.is_opaque(network) || self.lowering.weight(network) > self.heaviest {
            return Ok(None);
        }
        let Some(circuit) = self.circuit((network, silent), budget)? else {
            return Ok(None);
        };
        let product_limit = ProductLimit {
            work: self.product_work,
            whole: true,
        };
        match self.solve(
            general,
            (network, silent),
            circuit,
            (product_limit, depth),
            budget,
        ) {
            Ok(proof) => Ok(Some(Ok(proof))),
            Err(failure) => failure.exhausted.map_or(Ok(Some(Err(failure.doubt))), Err),
        }
    }
}
