//! From a tree to core terms: each definition is evaluated at the model arguments that it is
//! called with, and Rust values are erased.
//!
//! An error leaves a placeholder, and evaluation goes on. Nothing that reaches one is checked.

mod abstraction;
mod alphabet;
mod closing;
mod components;
mod contracts;
mod exempt;
mod failure;
mod instance;
mod measures;
mod offers;
mod ports;
mod process;
mod rewrite;
mod roots;
mod sets;
mod sources;
mod steps;

use std::rc::Rc;

use csp_analysis::{DefinitionId, Model, Origin, Site, Term, TermId};
use csp_common::Codes;
use rustc_hash::{FxHashMap, FxHashSet};

use self::abstraction::StandIns;
use self::alphabet::{Alphabet, Auxiliary};
use self::components::Start;
use self::failure::Catching;
use self::instance::Instances;
use self::measures::Measures;
use super::Wiring;
use super::compute::Scope;
use super::tree::{Effort, NamedSetId, Process, ProcessKind, Role, Tree};
use crate::explain::{Decision, Decisions};
use crate::lower::Terms;
use crate::{Diagnostic, Query};

/// What a block comes to.
#[derive(Debug)]
pub struct Evaluation {
    /// Its core terms.
    pub model: Model,
    /// What must hold of them: first of the entries, then of the assertions.
    pub queries: Vec<(Query, Effort)>,
    /// What its terms stand for, where they do not say.
    pub decisions: Decisions,
    /// How its channels are used.
    pub wiring: Wiring,
    /// The values out of range, misused channels and limits passed.
    pub errors: Vec<Diagnostic>,
}

/// What an evaluation is for.
#[derive(Clone, Copy, Debug)]
pub enum Purpose<'a> {
    /// Each query gets the model that answers it.
    Verdicts,
    /// Each query gets the model that does just what the running system can.
    Runs,
    /// Only the queries about livelock, with these arms of sources taken for no progress.
    Distrusting(&'a [Site]),
}

/// Evaluates a block, which may have errors. Call it under
/// [`with_large_stack`](csp_analysis::with_large_stack).
pub fn evaluate(tree: &Tree) -> Evaluation {
    evaluate_for(tree, Purpose::Verdicts)
}

/// The same for another purpose.
pub fn evaluate_for(tree: &Tree, purpose: Purpose<'_>) -> Evaluation {
    let mut machine = Machine::new(tree, purpose);
    let (queries, wiring) = machine.block(purpose).unwrap_or_else(|over_limit| {
        machine.errors.push(over_limit);
        (Vec::new(), Wiring::unknown(tree))
    });
    let mut seen = FxHashSet::default();
    machine.errors.retain(|error| seen.insert(error.site));
    Evaluation {
        model: machine.terms.model,
        queries,
        decisions: machine.decisions,
        wiring,
        errors: machine.errors,
    }
}

/// Sources, `closed` and `decreases` mean one thing for livelock, and another for all else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum View {
    /// What is no progress is a hidden step that is always ready, and measures bound their loops.
    Livelock,
    /// Each step is ready just when it is in the running system.
    Exact,
}

/// What the terms of a process depend on, besides its variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Mode {
    view: View,
    is_in_try: bool,
}

struct Machine<'t> {
    tree: &'t Tree,
    terms: Terms,
    alphabet: Alphabet<'t>,
    instances: Instances,
    stand_ins: StandIns,
    mode: Mode,
    /// Stands for a process with an error.
    placeholder: TermId,
    /// Chains of steps that several scopes may share, by their first step.
    chains: FxHashMap<(Site, Scope, Mode), TermId>,
    named_sets: FxHashMap<(NamedSetId, Scope), Option<Rc<Codes>>>,
    /// How many named sets are being evaluated.
    set_depth: usize,
    /// Whether the operator being evaluated has a set with an error.
    met_invalid_set: bool,
    /// What each prefix does with its fields, by its site.
    roles: FxHashMap<Site, Role>,
    /// Empty unless the block has a `try` or a `decreases`.
    starts: FxHashMap<Site, Start>,
    measures: Measures,
    catching: Option<Catching>,
    distrusted: &'t [Site],
    decisions: Decisions,
    errors: Vec<Diagnostic>,
    failed: FxHashSet<Site>,
}

impl<'t> Machine<'t> {
    fn new(tree: &'t Tree, purpose: Purpose<'t>) -> Self {
        let mut terms = Terms::new(tree.limits);
        let placeholder = terms.model.add_term(Term::Skip, Origin::default());
        let minds_components =
            tree.has(|it| matches!(it, ProcessKind::Try(_) | ProcessKind::Decreases(..)));
        Self {
            tree,
            terms,
            alphabet: Alphabet::new(tree),
            instances: Instances::default(),
            stand_ins: StandIns::default(),
            mode: Mode {
                view: View::Exact,
                is_in_try: false,
            },
            placeholder,
            chains: FxHashMap::default(),
            named_sets: FxHashMap::default(),
            set_depth: 0,
            met_invalid_set: false,
            roles: FxHashMap::default(),
            starts: match minds_components {
                true => components::starts(tree),
                false => FxHashMap::default(),
            },
            measures: Measures::new(tree),
            catching: None,
            distrusted: match purpose {
                Purpose::Distrusting(arms) => arms,
                Purpose::Verdicts | Purpose::Runs => &[],
            },
            decisions: Decisions::default(),
            errors: Vec::new(),
            failed: FxHashSet::default(),
        }
    }

    /// Adds to the term of a process what follows from its being a component, if it is one.
    fn as_component(&mut self, process: &Process, term: TermId) -> Result<TermId, Diagnostic> {
        match self.starts.get(&process.site) {
            None => Ok(term),
            Some(Start::Operand) => self.monitored(process, term),
            // A failure that it catches does not win the choice.
            Some(Start::Branch)
                if self.mode.view == View::Exact
                    && components::begins_with_try(self.tree, process) =>
            {
                self.without_caught(term, process.site)
            }
            Some(Start::Branch | Start::Enclosed) => self.without_last_measures(process, term),
        }
    }

    fn auxiliary_prefix(
        &mut self,
        auxiliary: Auxiliary,
        decision: Decision,
        then: TermId,
        site: Site,
    ) -> Result<TermId, Diagnostic> {
        let event = self.alphabet.auxiliary(auxiliary, &mut self.terms, site)?;
        let prefix = self.terms.add(Term::Prefix(event, then), site)?;
        self.decisions.insert(prefix, decision);
        Ok(prefix)
    }

    /// Adds a term that no one wrote.
    fn bookkeeping(&mut self, term: Term, site: Site) -> Result<TermId, Diagnostic> {
        let added = self.terms.add(term, site)?;
        self.decisions.insert(added, Decision::Bookkeeping);
        Ok(added)
    }

    /// Records an error and goes on, unless it is about a limit.
    fn recover<T>(&mut self, outcome: Result<T, Diagnostic>) -> Result<Option<T>, Diagnostic> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.limit.is_some() => Err(error),
            Err(error) => {
                if self.failed.insert(error.site) {
                    self.errors.push(self.in_context(error, self.terms.owner));
                }
                Ok(None)
            }
        }
    }

    /// Says which arguments led to an error.
    fn in_context(&self, error: Diagnostic, owner: Option<DefinitionId>) -> Diagnostic {
        match owner.map(|owner| &self.terms.model.definition(owner).name) {
            Some(name) if name.ends_with(')') => error.note(format!("it happens in `{name}`")),
            _ => error,
        }
    }
}
