//! Which sets of events each term asks about, and what the operators make of a question.

use std::collections::{BTreeMap, BTreeSet};

use csp_analysis::{Event, EventSet, Model, Site, Synchronisation, Term, TermId};
use rustc_hash::FxHashMap;

use crate::Diagnostic;
use crate::block::eval::alphabet::{Alphabet, Auxiliary, Kind};
use crate::block::eval::rewrite::{reaching, users};
use crate::lower::Terms;

/// Positions in a parallel. Any one of them closes an event that they share, by being idle.
pub(super) type Operands = Vec<usize>;

pub(super) struct Questions {
    /// The question about no events at all, which is always answered.
    pub answered: Event,
    by_subject: FxHashMap<EventSet, Event>,
    subjects: FxHashMap<Event, EventSet>,
    /// Those that reach the top of each term.
    asked: FxHashMap<TermId, BTreeSet<Event>>,
    is_asked_within: Vec<bool>,
}

impl Questions {
    pub fn new(terms: &mut Terms, alphabet: &Alphabet<'_>, site: Site) -> Result<Self, Diagnostic> {
        let answered = terms.event("closed".to_owned(), site)?;
        let mut questions = Self {
            answered,
            by_subject: FxHashMap::from_iter([(EventSet::new(), answered)]),
            subjects: FxHashMap::default(),
            asked: FxHashMap::default(),
            is_asked_within: Vec::new(),
        };
        for question in alphabet.all(|_, _| true).iter() {
            if let Kind::Auxiliary(Auxiliary::Closed(codes)) = alphabet.kind(question) {
                let events = alphabet.events_in(codes.clone());
                questions.by_subject.insert(events.clone(), question);
                questions.subjects.insert(question, events);
            }
        }
        let own = |term| match *terms.model.term(term) {
            Term::Prefix(event, _) if questions.subjects.contains_key(&event) => {
                Some((term, event))
            }
            _ => None,
        };
        let mut pending = Vec::from_iter(terms.model.terms().filter_map(own));
        questions.is_asked_within = reaching(&terms.model, |term| own(term).is_some());
        let users = users(&terms.model);
        while let Some((term, question)) = pending.pop() {
            if question == answered || !questions.asked.entry(term).or_default().insert(question) {
                continue;
            }
            terms.charge(1, site)?;
            let events = questions.subjects[&question].clone();
            for &user in &users[term.index()] {
                let mut outer = Vec::from_iter(beyond(&terms.model, user, &events));
                if let Term::Parallel(_, operands) = terms.model.term(user).clone() {
                    for index in (0..operands.len()).filter(|&index| operands[index] == term) {
                        outer.extend(
                            answers(terms, user, index, &events, site)?
                                .into_iter()
                                .map(|(_, left)| left),
                        );
                    }
                }
                for events in outer {
                    pending.push((user, questions.named(events, terms, alphabet, site)?));
                }
            }
        }
        Ok(questions)
    }

    fn named(
        &mut self,
        events: EventSet,
        terms: &mut Terms,
        alphabet: &Alphabet<'_>,
        site: Site,
    ) -> Result<Event, Diagnostic> {
        if let Some(&known) = self.by_subject.get(&events) {
            return Ok(known);
        }
        let channel = events
            .iter()
            .next()
            .and_then(|event| alphabet.channel_of(event));
        let channel = channel.map(|id| &alphabet.tree.channels[id.index()]);
        let subject = match channel.filter(|it| {
            alphabet.events_in(it.codes()) == events && it.events == events.len() as u64
        }) {
            Some(whole) => whole.name.text.clone(),
            None => {
                Vec::from_iter(events.iter().map(|event| terms.model.event_name(event))).join(", ")
            }
        };
        let question = terms.event(format!("closed({subject})"), site)?;
        self.by_subject.insert(events.clone(), question);
        self.subjects.insert(question, events);
        Ok(question)
    }

    /// The questions that reach the top of `term`, each with the events that it is about.
    pub fn of(&self, term: TermId) -> Vec<(Event, EventSet)> {
        let asked = self.asked.get(&term).into_iter().flatten();
        asked
            .map(|question| (*question, self.subjects[question].clone()))
            .collect()
    }

    /// The question about some events that [`beyond`] or [`answers`] has given.
    pub fn about(&self, events: &EventSet) -> Event {
        self.by_subject[events]
    }

    pub fn is_asked_within(&self, term: TermId) -> bool {
        self.is_asked_within[term.index()]
    }
}

/// What a question about `events` is about outside `term`. Nothing out there can close an event
/// that is hidden.
pub(super) fn beyond(model: &Model, term: TermId, events: &EventSet) -> Option<EventSet> {
    match *model.term(term) {
        Term::Hide(_, hidden) => (events & model.set(hidden))
            .is_empty()
            .then(|| events.clone()),
        Term::Rename(_, renaming) => Some(model.renaming(renaming).image(events)),
        _ => Some(events.clone()),
    }
}

/// The ways in which a parallel can answer an operand, wholly or in part: who must be idle, and
/// which events are then still open.
pub(super) fn answers(
    terms: &mut Terms,
    parallel: TermId,
    asker: usize,
    events: &EventSet,
    site: Site,
) -> Result<Vec<(Vec<Operands>, EventSet)>, Diagnostic> {
    let model = &terms.model;
    let mut groups: BTreeMap<Operands, EventSet> = BTreeMap::new();
    if let Term::Parallel(on, operands) = model.term(parallel) {
        for event in events.iter() {
            let holds = |index: usize| match on {
                Synchronisation::On(set) => model.set(*set).contains(event),
                Synchronisation::Alphabets(sets) => model.set(sets[index]).contains(event),
            };
            let mut sharers =
                Operands::from_iter((0..operands.len()).filter(|&it| holds(asker) && holds(it)));
            // One who asks is not idle, so many askers can have one list, and one monitor.
            if sharers.len() <= 2 {
                sharers.retain(|&index| index != asker);
            }
            if !sharers.is_empty() {
                groups.entry(sharers).or_default().insert(event);
            }
        }
    }
    let mut ways = vec![(Vec::new(), events.clone())];
    for (sharers, closed) in groups {
        terms.charge(ways.len().saturating_mul(ways.len()), site)?;
        for (mut idle, open) in ways.clone() {
            idle.push(sharers.clone());
            ways.push((idle, &open - &closed));
        }
    }
    Ok(ways.split_off(1))
}
