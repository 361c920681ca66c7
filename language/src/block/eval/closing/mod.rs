//! `closed`, exactly, in terms of the other operators.
//!
//! A `closed` prefix is an event that asks whether some events are closed. Each operator above it
//! [passes the question on](questions), or answers it. A parallel can answer once an operand can do
//! nothing but end. Such an operand offers the event `idle`, of which a monitor takes note, and from then
//! on the monitor agrees to the question. At the root, what is left is the outside's choice.

mod idle;
mod obstacles;
mod questions;

use std::collections::{BTreeMap, BTreeSet};

use csp_analysis::{Event, EventSet, Renaming, Site, Synchronisation, Term, TermId};

use self::idle::{Beginnings, Position};
pub(super) use self::obstacles::Obstacles;
use self::questions::{Operands, Questions};
use super::alphabet::Alphabet;
use super::rewrite::{Copies, Rewrite, Rewritten};
use crate::Diagnostic;
use crate::explain::{Decision, Decisions};
use crate::lower::Terms;

pub(super) struct Closing<'m> {
    copies: Copies<'m, Position>,
    alphabet: &'m Alphabet<'m>,
    questions: Questions,
    beginnings: Beginnings,
    idle: Event,
    /// A question whose answer is no, for good. The root refuses it.
    never: Event,
}

/// Takes note of one event, and then agrees to others.
struct Monitor {
    note: Event,
    answers: Vec<Event>,
}

impl<'m> Closing<'m> {
    pub fn new(
        terms: &'m mut Terms,
        decisions: &'m mut Decisions,
        alphabet: &'m Alphabet<'m>,
        site: Site,
    ) -> Result<Self, Diagnostic> {
        Ok(Self {
            questions: Questions::new(terms, alphabet, site)?,
            beginnings: Beginnings::new(&terms.model),
            idle: terms.event("nothing left but to end".to_owned(), site)?,
            never: terms.event("never closed".to_owned(), site)?,
            copies: Copies::new(terms, decisions, site),
            alphabet,
        })
    }

    /// A whole system, whose ports the outside may close.
    pub fn system(&mut self, root: TermId) -> Rewritten {
        let inner = self.root(root, Position::Inner)?;
        if inner == root {
            return Ok(root);
        }
        let mut ports: BTreeMap<_, BTreeSet<Event>> = BTreeMap::new();
        for (question, events) in self.questions.of(root) {
            for channel in events
                .iter()
                .filter_map(|event| self.alphabet.channel_of(event))
            {
                ports.entry(channel).or_default().insert(question);
            }
        }
        let mut monitors = Vec::new();
        for (channel, questions) in ports {
            let own = self.alphabet.tree.channels[channel.index()].codes();
            let events = self.alphabet.events_in(own);
            let questions = Vec::from_iter(questions);
            let shut = self.repeating(&questions, None)?;
            let open = self.repeating(&Vec::from_iter(events.iter()), Some((&questions, shut)))?;
            let model = &mut self.copies.terms.model;
            let branches = model
                .successors(open)
                .flat_map(|body| model.successors(body));
            let shuts =
                |&it: &TermId| matches!(*model.term(it), Term::Prefix(_, then) if then == shut);
            let closings = Vec::from_iter(branches.filter(shuts));
            model.environment.closings.extend(closings);
            monitors.push((&events | &questions.into_iter().collect(), open));
        }
        let end = self.copies.bookkeeping(Term::Skip)?;
        monitors.push(([self.never].into_iter().collect(), end));
        let system = self.beside(inner, monitors)?;
        self.hiding(system, [self.questions.answered])
    }

    /// A monitor that agrees to `events` again and again, and to those of `exit` on its way there.
    fn repeating(&mut self, events: &[Event], exit: Option<(&[Event], TermId)>) -> Rewritten {
        let definition = self.copies.terms.model.declare("what is closed".to_owned());
        let outer = self.copies.terms.owner.replace(definition);
        let call = self.copies.bookkeeping(Term::Call(definition))?;
        let mut branches = vec![self.copies.bookkeeping(Term::Skip)?];
        for (events, then) in std::iter::once((events, call)).chain(exit) {
            for &event in events {
                branches.push(self.copies.bookkeeping(Term::Prefix(event, then))?);
            }
        }
        let body = self.copies.bookkeeping(Term::External(branches.into()))?;
        self.copies.terms.model.define(definition, body);
        self.copies.terms.owner = outer;
        Ok(call)
    }

    /// `term`, restrained by monitors with these alphabets.
    fn beside(&mut self, term: TermId, monitors: Vec<(EventSet, TermId)>) -> Rewritten {
        let model = &mut self.copies.terms.model;
        let shared = model.add_set(EventSet::union_of(
            monitors.iter().map(|(events, _)| events),
        ));
        let (alphabets, monitors): (Vec<_>, Vec<_>) = monitors
            .into_iter()
            .map(|(events, it)| (model.add_set(events), it))
            .unzip();
        let all = match monitors[..] {
            [only] => only,
            _ => self.copies.bookkeeping(Term::Parallel(
                Synchronisation::Alphabets(alphabets.into()),
                monitors.into(),
            ))?,
        };
        self.copies.bookkeeping(Term::Parallel(
            Synchronisation::On(shared),
            [term, all].into(),
        ))
    }

    fn hiding(&mut self, term: TermId, events: impl IntoIterator<Item = Event>) -> Rewritten {
        let set = self
            .copies
            .terms
            .model
            .add_set(events.into_iter().collect());
        self.copies.bookkeeping(Term::Hide(term, set))
    }

    fn renaming(&mut self, term: TermId, pairs: Vec<(Event, Event)>) -> Rewritten {
        if pairs.iter().all(|(from, to)| from == to) {
            return Ok(term);
        }
        let renaming = self
            .copies
            .terms
            .model
            .add_renaming(Renaming::from_iter(pairs));
        self.copies.bookkeeping(Term::Rename(term, renaming))
    }

    fn new_event(&mut self, kind: &str) -> Result<Event, Diagnostic> {
        let name = format!("{kind} {}", self.copies.terms.model.events().len());
        self.copies.terms.event(name, self.copies.site)
    }

    /// A hiding or a renaming, which changes the questions that come from inside it.
    fn passing_on(&mut self, term: TermId, inner: TermId, position: Position) -> Rewritten {
        let mut pairs = Vec::new();
        for (question, events) in self.questions.of(inner) {
            let outer = questions::beyond(&self.copies.terms.model, term, &events);
            pairs.push((
                question,
                outer.map_or(self.never, |events| self.questions.about(&events)),
            ));
        }
        let copy = self.with_copied_operands(term, |_| position)?;
        self.renaming(copy, pairs)
    }

    fn parallel(
        &mut self,
        term: TermId,
        mut on: Synchronisation,
        operands: &[TermId],
        position: Position,
    ) -> Rewritten {
        let mut monitors: BTreeMap<Operands, Monitor> = BTreeMap::new();
        let (mut inner, mut outer) = (vec![Vec::new(); operands.len()], Vec::new());
        for (index, &operand) in operands.iter().enumerate() {
            for (question, events) in self.questions.of(operand) {
                inner[index].push((question, question));
                for (partners, left) in
                    questions::answers(self.copies.terms, term, index, &events, self.copies.site)?
                {
                    let answer = self.new_event("answer")?;
                    inner[index].push((question, answer));
                    outer.push((answer, self.questions.about(&left)));
                    for partners in partners {
                        if !monitors.contains_key(&partners) {
                            let (note, answers) = (self.new_event("note")?, Vec::new());
                            monitors.insert(partners.clone(), Monitor { note, answers });
                        }
                        monitors
                            .entry(partners)
                            .and_modify(|it| it.answers.push(answer));
                    }
                }
            }
        }
        let mut positions = vec![position; operands.len()];
        for (partners, monitor) in &monitors {
            for &index in partners {
                inner[index].push((self.idle, monitor.note));
                positions[index] = Position::Last;
            }
        }
        if position == Position::Last {
            // The whole is idle if all of its operands are.
            inner
                .iter_mut()
                .for_each(|pairs| pairs.push((self.idle, self.idle)));
            let sets = match &mut on {
                Synchronisation::On(set) => std::slice::from_mut(set),
                Synchronisation::Alphabets(sets) => sets,
            };
            sets.iter_mut()
                .for_each(|set| *set = self.copies.terms.extended(*set, self.idle));
        }
        let mut copies = Vec::new();
        for ((&operand, position), pairs) in operands.iter().zip(positions).zip(inner) {
            let copy = self.copy(operand, position)?;
            copies.push(self.renaming(copy, pairs)?);
        }
        let whole = self
            .copies
            .replacing(term, Term::Parallel(on, copies.into()))?;
        if monitors.is_empty() {
            return Ok(whole);
        }
        let (mut beside, mut notes) = (Vec::new(), Vec::new());
        for Monitor { note, answers } in monitors.into_values() {
            let agreeing = self.repeating(&answers, None)?;
            let waiting = self.repeating(&[], Some((&[note], agreeing)))?;
            beside.push((answers.into_iter().chain([note]).collect(), waiting));
            notes.push(note);
        }
        let whole = self.beside(whole, beside)?;
        let whole = self.hiding(whole, notes)?;
        self.renaming(whole, outer)
    }

    /// `D = idle -> D [] SKIP`, in the name of the process that has ended.
    fn done(&mut self) -> Rewritten {
        let terms = &mut *self.copies.terms;
        let name = terms
            .owner
            .map(|owner| terms.model.definition(owner).name.clone());
        let definition = terms
            .model
            .declare(name.unwrap_or_else(|| "SKIP".to_owned()));
        let (idle, site) = (self.idle, self.copies.site);
        let (call, end) = (
            terms.add(Term::Call(definition), site)?,
            terms.add(Term::Skip, site)?,
        );
        let again = terms.add(Term::Prefix(idle, call), site)?;
        let body = terms.add(Term::External([again, end].into()), site)?;
        terms.model.define(definition, body);
        self.copies
            .decisions
            .extend([again, body].map(|term| (term, Decision::Idle)));
        Ok(call)
    }

    /// Where the terms cannot tell which of two behaviours is the real one, both are kept.
    fn either(&mut self, one: TermId, other: TermId) -> Rewritten {
        self.copies.bookkeeping(Term::Internal([one, other].into()))
    }

    fn followed_by_done(&mut self, term: TermId) -> Rewritten {
        let (first, done) = (self.copy(term, Position::Inner)?, self.done()?);
        self.copies.bookkeeping(Term::Sequence(first, done))
    }
}

impl<'m> Rewrite<'m> for Closing<'m> {
    type Context = Position;

    fn copies(&mut self) -> &mut Copies<'m, Position> {
        &mut self.copies
    }

    fn changes(&self, term: TermId, position: Position) -> bool {
        position != Position::Inner || self.questions.is_asked_within(term)
    }

    fn rule(&mut self, term: TermId, position: Position) -> Rewritten {
        use Position::{Branch, Inner, Last};
        let beginning = self.beginnings.of(term);
        match (self.copies.terms.model.term(term).clone(), position) {
            (Term::Skip, Last) => self.done(),
            (Term::Skip | Term::Stop | Term::Div, _) => Ok(term),
            (_, Branch) if !beginning.may_end => self.copy(term, Last),
            (Term::External(_), Last) if beginning.may_end => {
                let choice = self.copy(term, Branch)?;
                if beginning.must_offer {
                    return Ok(choice);
                }
                let done = self.done()?;
                match beginning.may_offer || !beginning.must_end {
                    true => self.either(choice, done),
                    false => Ok(done),
                }
            }
            (Term::External(_) | Term::Internal(_) | Term::Step(_) | Term::Prefix(..), _) => {
                self.with_copied_operands(term, |_| position)
            }
            (_, Branch) => {
                let (last, inner) = (self.copy(term, Last)?, self.copy(term, Inner)?);
                self.either(last, inner)
            }
            (Term::Parallel(on, operands), _) => self.parallel(term, on, &operands, position),
            (Term::Hide(inner, _) | Term::Rename(inner, _), _) => {
                self.passing_on(term, inner, position)
            }
            (Term::Sequence(..), _) => self.with_copied_operands(term, |at| [Inner, position][at]),
            (Term::Sliding(..), Last) => self.with_copied_operands(term, |at| [Branch, Last][at]),
            (Term::Interrupt(_, second), Last) => {
                let busy = self.with_copied_operands(term, |at| [Inner, Branch][at])?;
                if self.beginnings.of(second).must_offer {
                    return Ok(busy);
                }
                let idle = self.with_copied_operands(term, |_| Last)?;
                self.either(busy, idle)
            }
            (Term::Repeat(_), Last) => self.followed_by_done(term),
            // Its copies cannot share `idle`. The `;` is exact unless one of them can end or go on.
            (Term::Pool(_), Last) => {
                let ending = self.followed_by_done(term)?;
                if !self.beginnings.may_linger(term) {
                    return Ok(ending);
                }
                let lingering = self.copy(term, Inner)?;
                self.either(ending, lingering)
            }
            _ => self.with_copied_operands(term, |_| position),
        }
    }
}
