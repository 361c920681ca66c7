//! The checker. It follows a certificate step by step, and never looks for a step of its own.

pub(super) mod flow;
mod joint;
pub(super) mod reading;
mod replay;
pub(super) mod states;
mod successors;

use std::{error, fmt};

use rustc_hash::FxHashMap;

use super::format::{Argument, Lemma, Ranking};
use super::subject::Subject;
use super::{Certificate, SLOWDOWN};
use crate::general::NetworkProof;
use crate::{Budget, EventSet, Exhausted, Model, TermId};

/// What may be spent on each term, beyond the budget.
const LINEAR_WORK: u64 = 1 << 12;

/// Why a certificate is not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// It was written for another process.
    OtherModel,
    /// Its last lemma is not that the process is livelock-free.
    NoTheorem,
    /// The lemma with this index does not follow, for this reason.
    Lemma(usize, &'static str),
    /// It could not be checked within the budget.
    Exhausted(Exhausted),
}

/// Why a lemma is not accepted.
#[derive(Clone, Copy, Debug)]
pub enum Flaw {
    Invalid(&'static str),
    Exhausted(Exhausted),
}

impl From<Exhausted> for Flaw {
    fn from(exhausted: Exhausted) -> Self {
        Self::Exhausted(exhausted)
    }
}

fn require(condition: bool, otherwise: &'static str) -> Result<(), Flaw> {
    condition.then_some(()).ok_or(Flaw::Invalid(otherwise))
}

/// Checks that `certificate` proves `process` livelock-free. `budget` is as for a
/// [check](crate::Options::budget).
pub fn verify(
    model: &Model,
    process: TermId,
    certificate: &Certificate,
    budget: u64,
) -> Result<(), Rejection> {
    let subject = Subject::new(model, process);
    if certificate.model != subject.fingerprint {
        return Err(Rejection::OtherModel);
    }
    let (model, lemmas) = (&subject.model, &certificate.lemmas);
    if !follows(lemmas.last(), subject.process, &EventSet::new()) {
        return Err(Rejection::NoTheorem);
    }
    let linear = LINEAR_WORK * (model.terms().len() + model.set_words()) as u64;
    let budget = &mut Budget::new(budget.saturating_mul(2 * SLOWDOWN).saturating_add(linear));
    for (index, lemma) in lemmas.iter().enumerate() {
        check(model, lemma, &lemmas[..index], budget).map_err(|flaw| match flaw {
            Flaw::Invalid(reason) => Rejection::Lemma(index, reason),
            Flaw::Exhausted(exhausted) => Rejection::Exhausted(exhausted),
        })?;
    }
    Ok(())
}

/// Whether `lemma` says that `term` is livelock-free with `silent`, or more, hidden.
fn follows(lemma: Option<&Lemma>, term: TermId, silent: &EventSet) -> bool {
    lemma.is_some_and(|lemma| lemma.term == term && silent.is_subset(&lemma.silent))
}

fn check(model: &Model, lemma: &Lemma, earlier: &[Lemma], budget: &mut Budget) -> Result<(), Flaw> {
    let (term, silent) = (lemma.term, &lemma.silent);
    require(term.index() < model.terms().len(), "there is no such term")?;
    match &lemma.by {
        Argument::Network { opaque, steps } => {
            let opaque = rustc_hash::FxHashSet::from_iter(opaque);
            let reading =
                reading::Reading::new(model, (term, silent), &|it| opaque.contains(&it), budget)?;
            replay::check(reading, steps, earlier, budget)
        }
        Argument::Recursion(derivation) => {
            let mut cites =
                |it: NetworkProof, term, silent: &_| follows(earlier.get(it.index()), term, silent);
            let outcome = derivation.verify(model, (term, silent), &mut cites);
            require(outcome.is_ok(), "a claim about a recursion does not follow")
        }
        Argument::States { states, rankings } => {
            states::check(model, (term, silent), states, rankings, budget)
        }
    }
}

/// An edge from one state to another, with a label.
pub type Arrow<T> = (u32, u32, T);

fn rank_by(ranking: &Ranking) -> impl Fn(u32) -> u32 {
    let ranks: FxHashMap<u32, u32> = ranking.iter().copied().collect();
    move |state| ranks.get(&state).copied().unwrap_or(0)
}

/// Drops the `edges` that lower the rank. If none raises it, no run takes those for ever.
fn keep_level<T>(edges: &mut Vec<Arrow<T>>, ranking: &Ranking) -> Result<(), Flaw> {
    let rank = rank_by(ranking);
    let never_rises = edges.iter().all(|edge| rank(edge.0) >= rank(edge.1));
    edges.retain(|edge| rank(edge.0) == rank(edge.1));
    require(never_rises, "an edge raises the rank")
}

impl fmt::Display for Rejection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OtherModel => write!(formatter, "the proof is about another model"),
            Self::NoTheorem => write!(formatter, "the proof does not end with the process"),
            Self::Lemma(index, reason) => write!(formatter, "lemma {index} is wrong: {reason}"),
            Self::Exhausted(_) => write!(formatter, "the proof is too long for the budget"),
        }
    }
}

impl error::Error for Rejection {}
