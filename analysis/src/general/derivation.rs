//! A proof by the general rules, as plain data that can be checked without the prover.

use super::NetworkProof;
use crate::{EventSet, TermId};

/// A cyclic proof. Its parts refer to each other by position, and the first claim is its theorem.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "certificate", derive(serde::Serialize, serde::Deserialize))]
pub struct Derivation {
    /// Sets of silent events.
    pub contexts: Vec<EventSet>,
    /// What is claimed of the terms that the theorem leads to.
    pub claims: Vec<Claim>,
    /// What the claims need to know about the left of a `;`.
    pub guards: Vec<GuardClaim>,
}

/// `term` has no endless run whose recurring events lie in all of `contexts`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "certificate", derive(serde::Serialize, serde::Deserialize))]
pub struct Claim {
    /// What it is about.
    pub term: TermId,
    /// Oldest first. There is at least one.
    pub contexts: Vec<usize>,
    /// One number for the term and one for each context. Compared as words are in a dictionary,
    /// they keep the proof from going round without a guard.
    pub ranks: Vec<usize>,
    /// Why it is true.
    pub reason: Reason,
}

/// What a [`Claim`] rests on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "certificate", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "certificate", serde(rename_all = "snake_case"))]
pub enum Reason {
    /// A claim about each successor of the term. In a parallel composition, each may rely on
    /// those before it to stop.
    Successors(Vec<Link>),
    /// A proof of the other framework, for the newest context.
    Network(NetworkProof),
}

/// The use of one claim by another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "certificate", derive(serde::Serialize, serde::Deserialize))]
pub struct Link {
    /// Which successor of the term it is about.
    pub successor: usize,
    /// The claim that is used.
    pub claim: usize,
    /// How many leading contexts carry on into that claim.
    pub kept: usize,
    /// The one of those in which an event is seen before the successor starts, if any.
    pub guarded: Option<usize>,
    /// The guard that says so, after a `;`.
    pub guard: Option<usize>,
}

/// `term` performs an event outside `context` before it ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "certificate", derive(serde::Serialize, serde::Deserialize))]
pub struct GuardClaim {
    /// What it is about.
    pub term: TermId,
    /// What is silent.
    pub context: usize,
    /// The successors of which the same is true, each with the guard that says so.
    pub successors: Vec<(usize, usize)>,
}
