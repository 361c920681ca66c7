//! What `closed` lets the operators around a part observe, and its contract does not promise.

use csp_analysis::{Site, TermId};

use super::idle::Beginnings;
use super::questions::Questions;
use crate::Diagnostic;
use crate::block::eval::alphabet::{Alphabet, Auxiliary, Kind};
use crate::lower::Terms;

pub(in crate::block::eval) struct Obstacles<'a> {
    alphabet: &'a Alphabet<'a>,
    questions: Questions,
    beginnings: Beginnings,
}

impl<'a> Obstacles<'a> {
    /// Nothing if the block has no `closed`.
    pub fn new(
        terms: &mut Terms,
        alphabet: &'a Alphabet<'a>,
        site: Site,
    ) -> Result<Option<Self>, Diagnostic> {
        let closed = alphabet.all(|_, it| matches!(it, Kind::Auxiliary(Auxiliary::Closed(_))));
        if closed.is_empty() {
            return Ok(None);
        }
        Ok(Some(Self {
            alphabet,
            questions: Questions::new(terms, alphabet, site)?,
            beginnings: Beginnings::new(&terms.model),
        }))
    }

    /// Whether a part can be ready to end and not idle. It would keep channels open that its
    /// contract, once ended, would close.
    pub fn may_linger(&self, part: TermId) -> bool {
        self.beginnings.may_linger(part)
    }

    /// Whether a part asks about only some events of a channel. A port closes all at once, so its
    /// contract says nothing of what it does if a partner goes on with the others.
    pub fn asks_about_some_events(&self, part: TermId) -> bool {
        let alphabet = self.alphabet;
        self.questions.of(part).iter().any(|(_, events)| {
            let mut channels = events.iter().filter_map(|event| alphabet.channel_of(event));
            channels.any(|id| {
                let codes = alphabet.tree.channels[id.index()].codes();
                !alphabet.events_in(codes).is_subset(events)
            })
        })
    }
}
