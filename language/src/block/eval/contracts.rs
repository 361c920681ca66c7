//! What `refines`, `never_stuck` and `responds` need of a block beyond its terms.

use csp_analysis::{EventSet, Model, Site, Term, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Machine;
use super::alphabet::{Auxiliary, Kind};
use crate::block::tree::{Due, Partner, Process, ProcessKind, StepKind};
use crate::explain::Decision;
use crate::{Diagnostic, Query, Question};

impl Machine<'_> {
    /// Tells the model what its events mean to the world around it.
    pub(super) fn describe_environment(&mut self) {
        let (tree, alphabet) = (self.tree, &self.alphabet);
        let mut restarting = FxHashSet::default();
        for process in tree.every_process() {
            if let ProcessKind::Steps(steps, _) = &process.kind {
                restarting.extend(steps.iter().filter_map(|step| match step.kind {
                    StepKind::Timer(timer, _, Due::After, _) => Some(timer),
                    _ => None,
                }));
            }
        }
        let ports = alphabet.all(|_, kind| {
            matches!(kind, Kind::Of(id) if tree.channels[id.index()].partner == Partner::Process)
        });
        let all: EventSet = self.terms.model.events().collect();
        let environment = &mut self.terms.model.environment;
        environment.unaided = &all - &ports;
        environment.timeouts =
            alphabet.all(|_, it| matches!(it, Kind::Of(id) if restarting.contains(id)));
        environment.closed =
            alphabet.all(|_, it| matches!(it, Kind::Auxiliary(Auxiliary::Closed(_))));
        let failures = alphabet.all(|_, it| matches!(it, Kind::Auxiliary(Auxiliary::Failure)));
        environment.failure = failures.iter().next();
    }

    /// Erasing Rust adds behaviour, and a loop over Rust data promises an end that refinement does
    /// not check. In a specification, either would let through what it is meant to forbid.
    pub(super) fn fault_of_specification(
        &self,
        written: &Process,
        query: &Query,
    ) -> Option<Diagnostic> {
        const CHOICE: &str = "write `P |~| Q` where either may happen";
        const RECURSION: &str = "write the loop as a recursion, or give it constant bounds";
        let Question::Refines {
            specification,
            name,
            ..
        } = &query.question
        else {
            return None;
        };
        let (model, assertion) = (&self.terms.model, query.site);
        let fault = |term: TermId| {
            let (what, help) = match (model.term(term), self.decisions.get(&term)) {
                (Term::Exception(..), _) => ("a `try`", CHOICE),
                (Term::Repeat(_), _) => ("a `for` loop that is not unrolled", RECURSION),
                (Term::Pool(_), _) => ("a pool", "give it a size that is a constant of the block"),
                (_, Some(Decision::Test(_) | Decision::Match(_))) => {
                    ("a test on Rust data", CHOICE)
                }
                (_, Some(Decision::Arguments | Decision::Field)) => (
                    "a model value that Rust computes",
                    "write `|~| i in range @ P` where any value may do",
                ),
                (Term::Step(_), _) => ("a `do` block", "leave it out: a specification never runs"),
                _ => return None,
            };
            Some((model.origin(term).site.unwrap_or(assertion), what, help))
        };
        let measure = || {
            let site = self.marked_call_in(written)?;
            Some((
                site,
                "`decreases`",
                "call it plainly, or bound it with a model counter",
            ))
        };
        let (site, what, help) = model
            .reachable(&[*specification])
            .find_map(fault)
            .or_else(measure)?;
        let error = Diagnostic::new(site, format!("a specification cannot have {what}"))
            .note("the analysis cannot see Rust, so it would take the specification to allow more than it says")
            .help(help);
        Some(error.related(assertion, format!("`{name}` is a specification here")))
    }

    /// The site of a `decreases` that `process` can come to.
    pub(super) fn marked_call_in(&self, process: &Process) -> Option<Site> {
        let mut all = self.tree.reachable(process, |_| true);
        let marked = all.find(|it| matches!(it.kind, ProcessKind::Decreases(..)));
        marked.map(|call| call.site)
    }
}

/// A `responds` whose request is never seen would hold of anything.
pub(super) fn unseen_request(model: &Model, query: &Query) -> Option<Diagnostic> {
    let Question::Responds { request, .. } = &query.question else {
        return None;
    };
    let mut sought: FxHashMap<TermId, EventSet> = FxHashMap::default();
    let mut pending = vec![(query.process, model.set(request.0).clone())];
    while let Some((term, events)) = pending.pop() {
        let known = sought.entry(term).or_default();
        let mut events = &events - known;
        *known = &*known | &events;
        match *model.term(term) {
            Term::Prefix(event, _) if events.contains(event) => return None,
            Term::Hide(_, hidden) => events = &events - model.set(hidden),
            Term::Rename(_, renaming) => {
                let renaming = model.renaming(renaming);
                let sources = renaming
                    .pairs()
                    .iter()
                    .filter(|(_, to)| events.contains(*to));
                events = &(&events - renaming.domain()) | &sources.map(|it| it.0).collect();
            }
            _ => {}
        }
        if !events.is_empty() {
            pending.extend(model.successors(term).map(|next| (next, events.clone())));
        }
    }
    let message = format!(
        "`{}` shows no event of `{}`, so this would prove nothing",
        query.subject, request.1
    );
    Some(
        Diagnostic::new(query.site, message)
            .help("if they are hidden, assert it of the process inside the `hide`"),
    )
}
