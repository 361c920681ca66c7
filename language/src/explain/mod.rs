//! From verdicts to words, for a reader who knows Rust and no CSP.

mod deadlock;
mod decision;
mod livelock;
mod liveness;
mod moment;
mod parts;
mod refinement;
mod remedy;
mod unknown;

use csp_analysis::semantics::{Action, Silent, Step};
use csp_analysis::{Ending, Event, Model, Run, Site, TermId};

pub use self::decision::{Decision, Decisions, Stale};
pub use self::moment::{Happening, Moment};
use crate::{Diagnostic, Query, Setting};

/// Puts what is found about one query into words.
#[derive(Clone, Copy, Debug)]
pub struct Narrator<'a> {
    /// The model that the query is about.
    pub model: &'a Model,
    /// What its terms stand for. A script has none.
    pub decisions: &'a Decisions,
    /// What was asked.
    pub query: &'a Query,
    /// Where the reader can change how it is checked.
    pub setting: Setting,
}

impl Narrator<'_> {
    /// The error for a property that fails.
    pub fn failure(&self, run: &Run) -> Diagnostic {
        let error = match &run.ending {
            Ending::Loop(start) | Ending::Spiral(start) => self.livelock(run, *start),
            Ending::Deadlock(waiting) => self.deadlock(&run.steps, waiting),
            Ending::Forbidden(allowed) => self.forbidden(&run.steps, allowed),
            Ending::Refusal(refusal) => self.refusal(&run.steps, refusal),
            Ending::Unable(event) => self.unable(&run.steps, *event),
            Ending::Stuck(threads) => self.stuck(&run.steps, threads),
            Ending::Unanswered {
                request,
                round,
                waiting,
            } => self.unanswered(&run.steps, *request, *round, waiting),
        };
        let is_empty_pool = |step: &Step| step.action == Action::Silent(Silent::Spawn(0));
        match run.steps.iter().any(is_empty_pool) && run.ending.round().is_none() {
            true => error.help(
                "a pool may be empty; if this one never is, start one copy beside it: `P ||| (||| _ in 1..n @ P)`",
            ),
            false => error,
        }
    }

    /// Where a term was written.
    pub fn site(&self, term: TermId) -> Site {
        self.model.origin(term).site.unwrap_or(self.query.site)
    }

    /// The process that a term is a part of.
    pub fn owner(&self, term: TermId) -> &str {
        match self.model.origin(term).owner {
            Some(owner) => &self.model.definition(owner).name,
            None => &self.query.subject,
        }
    }

    /// Whether a term only serves the translation of another.
    pub fn is_bookkeeping(&self, term: TermId) -> bool {
        matches!(self.decisions.get(&term), Some(Decision::Bookkeeping))
    }

    /// The term that the user wrote, inside all that only serves its translation.
    pub fn written(&self, mut term: TermId) -> TermId {
        use Decision::{Bookkeeping, MarkedCall, MayFail, NewComponent, PlainCall};
        while let Some(Bookkeeping | MayFail | MarkedCall(_) | PlainCall(_) | NewComponent(_)) =
            self.decisions.get(&term)
            && let Some(inner) = self.model.term(term).operands().next()
        {
            term = inner;
        }
        term
    }

    /// The event that the user wrote at a prefix of `event`, if the prefix stands for one.
    pub fn written_event(&self, prefix: TermId, event: Event) -> Option<Event> {
        match self.decisions.get(&prefix) {
            None | Some(Decision::Timer | Decision::Closed) => Some(event),
            Some(Decision::NothingNew(stale)) => {
                (self.model.events()).find(|&it| self.model.event_name(it) == stale.source())
            }
            Some(_) => None,
        }
    }

    /// Indented lines, without the middle of a long list.
    fn listing(&self, mut lines: Vec<String>) -> String {
        let most = match self.setting {
            Setting::Attribute => 24,
            Setting::Flag => 100,
        };
        if lines.len() > most {
            let gap = most / 2..lines.len() - most / 2 + 1;
            lines.splice(gap.clone(), [format!("... and {} more ...", gap.len())]);
        }
        lines.iter().map(|line| format!("\n  {line}")).collect()
    }
}

/// The members of `items`, each once, in their order.
fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    items
        .into_iter()
        .filter(|item| seen.insert(item.clone()))
        .collect()
}

/// "`a`, `b` and `c`", with `last` as the last joint.
fn series(names: &[impl AsRef<str>], last: &str) -> String {
    const MOST: usize = 5;
    let mut parts: Vec<_> = names
        .iter()
        .map(|name| format!("`{}`", name.as_ref()))
        .take(MOST)
        .collect();
    if names.len() > MOST {
        parts[MOST - 1] = format!("{} more", names.len() - MOST + 1);
    }
    match parts.split_last() {
        Some((end, before @ [_, ..])) => format!("{} {last} {end}", before.join(", ")),
        _ => parts.concat(),
    }
}
