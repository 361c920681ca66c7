//! Writes a proof down. The solver is run on the checker's own reading of each network, so that
//! its steps name the states and components that the checker will see.

mod circuit;
mod states;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::{error, fmt};

use rustc_hash::FxHashMap;

use super::format::{Argument, Lemma, Step};
use super::subject::Subject;
use super::verify::Flaw;
use super::verify::reading::Reading;
use super::{Certificate, Rejection, SLOWDOWN, verify};
use crate::finite::{Circuit, Inference, Lowering, ProductLimit, Rules, Scribe};
use crate::general::{General, NetworkProof, Theorem};
use crate::{Budget, EventSet, Exhausted, Model, Options, TermId};

/// Why no certificate was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Uncertified {
    /// No proof was found.
    Unproved,
    /// The budget ran out.
    Exhausted(Exhausted),
    /// The checker did not accept the proof, which is a fault in one of the two.
    Rejected(Rejection),
}

/// A proof that `process` is livelock-free, which [`verify`] has accepted. Call it once a check
/// holds: it proves the same again, whichever engine or method the check used.
pub fn certify(
    model: &Model,
    process: TermId,
    options: &Options,
) -> Result<Certificate, Uncertified> {
    let subject = Subject::new(model, process);
    let mut notebook = Notebook {
        model: &subject.model,
        lemmas: Vec::new(),
        opaque: FxHashMap::default(),
    };
    let work = options.budget.saturating_mul(SLOWDOWN);
    let mut rules = Rules::new(&subject.model);
    let allowance = rules.allowance(subject.process, options.budget);
    let budget = &mut options.watched(work.saturating_add(allowance.saturating_mul(SLOWDOWN)));
    let reach = ProductLimit {
        work: work / 4,
        whole: true,
    };
    rules.scribe = Some(&mut notebook);
    let lemmas = match rules.prove(subject.process, reach, budget) {
        Ok(_) => notebook.lemmas,
        Err(_) => {
            let lemma = states::lemma(&subject.model, subject.process, &mut options.watched(work));
            vec![lemma.map_err(|flaw| match flaw {
                Flaw::Invalid(_) => Uncertified::Unproved,
                Flaw::Exhausted(exhausted) => Uncertified::Exhausted(exhausted),
            })?]
        }
    };
    let certificate = Certificate {
        model: subject.fingerprint,
        lemmas,
    };
    match verify(model, process, &certificate, options.budget) {
        Ok(()) => Ok(certificate),
        Err(Rejection::Exhausted(exhausted)) => Err(Uncertified::Exhausted(exhausted)),
        Err(rejection) => Err(Uncertified::Rejected(rejection)),
    }
}

struct Notebook<'m> {
    model: &'m Model,
    lemmas: Vec<Lemma>,
    /// For each network, the terms in it that were not unfolded.
    opaque: FxHashMap<TermId, BTreeSet<TermId>>,
}

impl Notebook<'_> {
    fn note(&mut self, (term, silent): (TermId, &EventSet), by: Argument) -> NetworkProof {
        let silent = silent.clone();
        self.lemmas.push(Lemma { term, silent, by });
        NetworkProof::new(self.lemmas.len() - 1)
    }
}

impl Scribe for Notebook<'_> {
    fn circuit(
        &mut self,
        lowering: &Lowering,
        claim: (TermId, &EventSet),
        budget: &mut Budget,
    ) -> Result<Circuit, Exhausted> {
        let met = RefCell::new(BTreeSet::new());
        let is_opaque = |term| {
            let opaque = lowering.is_opaque(term);
            met.borrow_mut().extend(opaque.then_some(term));
            opaque
        };
        let reading = Reading::new(self.model, claim, &is_opaque, budget)?;
        self.opaque.insert(claim.0, met.into_inner());
        Ok(circuit::convert(&reading))
    }

    fn network(&mut self, claim: (TermId, &EventSet), proof: Vec<Inference>) -> NetworkProof {
        let step = |inference| match inference {
            Inference::Rank(component, ranks) => Step::Rank { component, ranks },
            Inference::Suppose(component, states) => Step::Suppose { component, states },
            Inference::Refute => Step::Refute,
            Inference::Cite(component, lemma) => Step::Cite {
                component,
                lemma: lemma.index(),
            },
            Inference::Neighbours {
                component,
                ports,
                forwards,
            } => Step::Neighbours {
                component,
                ports,
                forwards,
            },
            Inference::Compose(members, states) => Step::Compose { members, states },
        };
        let opaque = self.opaque[&claim.0].iter().copied().collect();
        let steps = proof.into_iter().map(step).collect();
        self.note(claim, Argument::Network { opaque, steps })
    }

    fn general(
        &mut self,
        claim: (TermId, &EventSet),
        by: &General,
        proof: &Theorem,
    ) -> NetworkProof {
        self.note(claim, Argument::Recursion(by.derivation(proof)))
    }
}

impl fmt::Display for Uncertified {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unproved => write!(formatter, "no proof was found to write down"),
            Self::Exhausted(_) => write!(formatter, "the proof is too long for the budget"),
            Self::Rejected(rejection) => write!(formatter, "the checker refused it: {rejection}"),
        }
    }
}

impl error::Error for Uncertified {}
