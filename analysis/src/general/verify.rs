//! Checks a [`Derivation`], one link at a time. It shares no code with the prover.

use super::NetworkProof;
use super::derivation::{Claim, Derivation, GuardClaim, Link, Reason};
use crate::{EventSet, Model, Synchronisation, Term, TermId};

/// The first part of a [`Derivation`] that does not follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// It proves something else.
    Theorem,
    /// The claim at this position.
    Claim(usize),
    /// The guard at this position.
    Guard(usize),
}

impl Derivation {
    /// Whether it proves `term` livelock-free with `silent` hidden. `network` says whether a proof
    /// of the other framework does the same for a part, and must not rest on this one.
    pub fn verify(
        &self,
        model: &Model,
        (term, silent): (TermId, &EventSet),
        network: &mut dyn FnMut(NetworkProof, TermId, &EventSet) -> bool,
    ) -> Result<(), Gap> {
        let checker = Checker { model, proof: self };
        let theorem = self.claims.first().filter(|claim| claim.term == term);
        let theorem = theorem.filter(|_| checker.term(term).is_some());
        if !theorem.is_some_and(|claim| checker.all_cover(&claim.contexts, silent)) {
            return Err(Gap::Theorem);
        }
        for (index, claim) in self.claims.iter().enumerate() {
            checker.claim(claim, network).ok_or(Gap::Claim(index))?;
        }
        for (index, guard) in self.guards.iter().enumerate() {
            checker.guard(guard).ok_or(Gap::Guard(index))?;
        }
        Ok(())
    }
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

struct Checker<'a> {
    model: &'a Model,
    proof: &'a Derivation,
}

impl Checker<'_> {
    fn term(&self, id: TermId) -> Option<&Term> {
        (id.index() < self.model.terms().len()).then(|| self.model.term(id))
    }

    fn context(&self, id: usize) -> Option<&EventSet> {
        self.proof.contexts.get(id)
    }

    fn all_cover(&self, contexts: &[usize], events: &EventSet) -> bool {
        let covers = |&id| self.context(id).is_some_and(|set| events.is_subset(set));
        contexts.iter().all(covers)
    }

    /// The events of a successor that `term` can turn into nothing or into one of `silent`.
    fn below(&self, term: &Term, successor: usize, silent: &EventSet) -> EventSet {
        match term {
            Term::Hide(_, set) => silent | self.model.set(*set),
            Term::Rename(_, renaming) => self.model.renaming(*renaming).preimage(silent),
            Term::Parallel(Synchronisation::Alphabets(alphabets), _) => {
                silent & self.model.set(alphabets[successor])
            }
            _ => silent.clone(),
        }
    }

    fn claim(
        &self,
        claim: &Claim,
        network: &mut dyn FnMut(NetworkProof, TermId, &EventSet) -> bool,
    ) -> Option<()> {
        let (term, newest) = (
            self.term(claim.term)?,
            self.context(*claim.contexts.last()?)?,
        );
        let links = match &claim.reason {
            Reason::Network(part) => return require(network(*part, claim.term, newest)),
            Reason::Successors(links) => links,
        };
        let mut successors: Vec<_> = self.model.successors(claim.term).map(Some).collect();
        require(*term != Term::Div && links.len() == successors.len())?;
        let mut stopped = EventSet::new();
        for link in links {
            let successor = successors.get_mut(link.successor)?.take()?;
            let used = self.proof.claims.get(link.claim)?;
            require(used.term == successor)?;
            let (kept, fresh) = used.contexts.split_at_checked(link.kept)?;
            for (&above, &below) in claim.contexts.get(..link.kept)?.iter().zip(kept) {
                let events = self.below(term, link.successor, self.context(above)?);
                require(self.all_cover(&[below], &events))?;
            }
            let recurring = &self.below(term, link.successor, newest) - &stopped;
            require(self.all_cover(fresh, &recurring))?;
            self.descends(claim, link, used)?;
            if let Term::Parallel(on, _) = term {
                let shared = match on {
                    Synchronisation::On(set) => set,
                    Synchronisation::Alphabets(alphabets) => &alphabets[link.successor],
                };
                for event in (&recurring & self.model.set(*shared)).iter() {
                    stopped.insert(event);
                }
            }
        }
        Some(())
    }

    /// A guard frees the ranks from that of its context on. Without one, the ranks up to that of the
    /// last context kept must fall.
    fn descends(&self, claim: &Claim, link: &Link, used: &Claim) -> Option<()> {
        let Some(level) = link.guarded else {
            let levels = ..=link.kept;
            return require(used.ranks.get(levels)? < claim.ranks.get(levels)?);
        };
        require(level < link.kept && used.ranks.get(..=level)? <= claim.ranks.get(..=level)?)?;
        let silent = self.context(claim.contexts[level])?;
        require(match (self.term(claim.term)?, link.successor) {
            (Term::Prefix(event, _), _) => !silent.contains(*event),
            (Term::Exception(_, set, _), 1) => silent.is_disjoint(self.model.set(*set)),
            (Term::Sequence(first, _), 1) => self.is_guard(link.guard?, *first, silent),
            _ => false,
        })
    }

    fn is_guard(&self, id: usize, term: TermId, silent: &EventSet) -> bool {
        let guard = self.proof.guards.get(id);
        guard.is_some_and(|guard| guard.term == term && self.all_cover(&[guard.context], silent))
    }

    /// Guards may rest on each other in a circle, since a run that ends is finite.
    fn guard(&self, guard: &GuardClaim) -> Option<()> {
        let (term, silent) = (self.term(guard.term)?, self.context(guard.context)?);
        let successors: Vec<_> = self.model.successors(guard.term).collect();
        let mut guarded = vec![false; successors.len()];
        for &(index, id) in &guard.successors {
            let successor = *successors.get(index)?;
            require(self.is_guard(id, successor, &self.below(term, index, silent)))?;
            guarded[index] = true;
        }
        require(match term {
            Term::Skip | Term::Repeat(_) | Term::Pool(_) => false,
            Term::Prefix(event, _) if !silent.contains(*event) => true,
            Term::Exception(_, set, _) if silent.is_disjoint(self.model.set(*set)) => guarded[0],
            Term::Sequence(..) | Term::Parallel(..) => guarded.contains(&true),
            _ => !guarded.contains(&false),
        })
    }
}
