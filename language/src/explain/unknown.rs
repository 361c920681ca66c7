//! A check without an answer.

use std::collections::BTreeMap;

use csp_analysis::{
    EventSet, Exhausted, Inconclusive, MAX_DEPTH, Obstacle, Site, Suspect, Term, TermId,
};

use super::remedy::{Cause, Hints};
use super::{Decision, Narrator, distinct};
use crate::{Diagnostic, Question, Setting};

impl<'a> Narrator<'a> {
    /// The error for a check that had `budget` and found no answer.
    pub fn unknown(&self, inconclusive: &Inconclusive, budget: u64) -> Diagnostic {
        let subject = &self.query.subject;
        let suspect = inconclusive.suspect.as_ref();
        let error = match suspect.and_then(|suspect| Some((suspect, self.suspected(suspect)?))) {
            Some((suspect, cause)) => self.suspect_loop(suspect, &cause),
            None => Diagnostic::new(
                self.query.site,
                match &self.query.question {
                    Question::Livelock => {
                        format!("`{subject}` may livelock: no proof was found that it cannot")
                    }
                    Question::Progress(set) => format!(
                        "`{subject}` may livelock short of progress: no proof was found that `{set}` keeps happening"
                    ),
                    Question::Deadlock => {
                        format!("`{subject}` may deadlock: no proof was found that it cannot")
                    }
                    Question::Refines { name, .. } => {
                        format!("no proof was found that `{subject}` refines `{name}`")
                    }
                    Question::Deterministic(_) => {
                        format!("no proof was found that `{subject}` is deterministic")
                    }
                    Question::NeverStuck => {
                        format!(
                            "`{subject}` may get stuck: no proof was found that no component can"
                        )
                    }
                    Question::Responds { .. } => {
                        format!(
                            "`{subject}` may not answer: no proof was found that it always does"
                        )
                    }
                    Question::HasTrace(..) => {
                        format!("no proof was found that `{subject}` has the trace")
                    }
                },
            ),
        };
        let searched = match inconclusive.states {
            0 => String::new(),
            states => format!(" after {states} states"),
        };
        let more = budget.saturating_mul(10);
        match (inconclusive.obstacle, self.setting) {
            (Obstacle::Exhausted(Exhausted::Work), setting) => error
                .note(format!("the budget of {budget} ran out{searched}, with neither a proof nor a run that shows it"))
                .help(match (setting, &self.query.question) {
                    (Setting::Flag, _) => format!("to search for longer, pass `--budget {more}` or `--budget unlimited`"),
                    (_, Question::Livelock) => format!("to search for longer, put `#[budget({more})]` on `{subject}`; to do without a proof, `#[allow(livelock)]`"),
                    _ => format!("to search for longer, put `#[budget({more})]` on the assertion"),
                }),
            (Obstacle::Exhausted(Exhausted::Depth), _) => {
                error.note(format!("the processes are nested past the limit of {MAX_DEPTH} levels, or grow without end"))
            }
            (Obstacle::Exhausted(Exhausted::Cancelled), _) => error.note(format!("the check was stopped{searched}")),
            (Obstacle::Exhausted(Exhausted::States), _) => {
                error.note(format!("the search can number no more states, and stopped{searched}"))
            }
            (Obstacle::Exhausted(Exhausted::AddressSpace), _) => error
                .note("the `bdd` engine sets aside over 1 GiB of address space, and the limit on memory does not allow that")
                .help("use the default engine, or raise the limit"),
            (Obstacle::Specification, _) => error
                .note("the specification has a pool or a `for` loop of run-time size, which promises an end that refinement cannot check")
                .help("write the specification with recursion instead"),
            (Obstacle::SearchOff, _) => error
                .note("the static rules do not settle it, and search is off")
                .help("leave out `--static-only`"),
            (Obstacle::Pool, _) => error
                .note("nothing goes wrong with a few sessions or a small pool, but there may be any number, and no argument was found for all")
                .help("let their number be a constant of the block"),
        }
    }

    fn suspect_loop(&self, suspect: &Suspect, cause: &Cause<'_>) -> Diagnostic {
        let mut error = self.loop_error(cause, "may livelock", "might");
        let mut by_site: BTreeMap<Site, (String, usize)> = BTreeMap::new();
        for &term in &suspect.terms {
            if let Term::Prefix(event, _) = *self.model.term(term)
                && self.is_written_event(term)
            {
                let line = || format!("{}  by {}", self.model.event_name(event), self.owner(term));
                by_site
                    .entry(self.site(term))
                    .or_insert_with(|| (line(), 0))
                    .1 += 1;
            }
        }
        let line = |(line, count)| match count {
            1 => line,
            _ => format!("{line}, and {} more like it", count - 1),
        };
        let lines = Vec::from_iter(by_site.into_values().map(line));
        if !lines.is_empty() {
            error = error.note(format!("the suspect loop:{}", self.listing(lines)));
        }
        let hints = Hints {
            terms: &suspect.terms,
            call_to_mark: self
                .cycles(suspect)
                .iter()
                .find_map(|cycle| self.call_on(cycle)),
        };
        self.with_hidings(
            self.with_parts(self.with_remedies(error, cause, &hints), &suspect.terms),
            &suspect.hidden_by,
            |_| Vec::new(),
        )
    }

    /// The cycles of terms through the suspect ones that have no other event and no measure.
    fn cycles(&self, suspect: &Suspect) -> Vec<Vec<TermId>> {
        let event = |term| match *self.model.term(term) {
            Term::Prefix(event, _) => Some(event),
            _ => None,
        };
        let is_plain = |term: &TermId| {
            matches!(
                self.decisions.get(term),
                Some(Decision::PlainCall(_) | Decision::NewComponent(_))
            )
        };
        let plain = self.decisions.keys().copied().filter(is_plain);
        let passable =
            EventSet::from_iter(suspect.terms.iter().copied().chain(plain).filter_map(event));
        let groups = self.model.recursion(|term| {
            let is_passable = !matches!(*term, Term::Prefix(event, _) if !passable.contains(event));
            term.operands().filter(move |_| is_passable)
        });
        let group = |term: &TermId| groups.of(term.index());
        let mut is_suspect = vec![false; groups.count()];
        for term in &suspect.terms {
            is_suspect[group(term)] = groups.on_cycle(term.index());
        }
        let mut terms = Vec::from_iter(self.model.terms().filter(|it| is_suspect[group(it)]));
        terms.sort_by_cached_key(group);
        let cycles = terms.chunk_by(|a, b| group(a) == group(b));
        cycles.map(<[TermId]>::to_vec).collect()
    }

    /// A call with data, on a cycle that a Rust test keeps going.
    fn call_on(&self, cycle: &[TermId]) -> Option<TermId> {
        let find = |wanted: fn(&Decision) -> bool| {
            cycle
                .iter()
                .copied()
                .find(|term| self.decisions.get(term).is_some_and(wanted))
        };
        find(|it| matches!(it, Decision::Test(_) | Decision::Match(_)))?;
        find(|it| matches!(it, Decision::CallWithData))
    }

    /// A `try` on a cycle. Only in a block is its body bookkeeping.
    fn restart_on(&self, cycle: &[TermId]) -> Option<TermId> {
        let is_try = |&term: &TermId| matches!(*self.model.term(term), Term::Exception(body, ..) if self.is_bookkeeping(body));
        cycle.iter().copied().find(is_try)
    }

    fn suspected(&self, suspect: &Suspect) -> Option<Cause<'a>> {
        if let Some(cause) = self.service_cause(&suspect.terms) {
            return Some(cause);
        }
        if let Some(attempt) = self
            .cycles(suspect)
            .iter()
            .find_map(|cycle| self.restart_on(cycle))
        {
            return Some(Cause::Failure(attempt));
        }
        let terms = || {
            suspect
                .terms
                .iter()
                .map(|&term| (term, self.model.term(term)))
        };
        let events: Vec<_> = terms()
            .filter_map(|(term, kind)| match *kind {
                Term::Prefix(event, _) if self.is_written_event(term) => {
                    Some((term, self.model.event_name(event)))
                }
                _ => None,
            })
            .collect();
        if let Some(&(first, _)) = events.first() {
            return Some(Cause::Events(
                distinct(events.into_iter().map(|(_, name)| name)),
                self.site(first),
            ));
        }
        let div = terms().find(|(_, kind)| matches!(kind, Term::Div));
        let call = terms().rfind(|(_, kind)| matches!(kind, Term::Call(_)));
        div.map(|(term, _)| Cause::Div(term))
            .or(call.map(|(term, _)| Cause::Call(term)))
    }
}
