//! From a resolved script to core terms.
//!
//! A [`Machine`] computes values. To it a process is only an expression and its live variables;
//! `process` turns each one that is reached into a definition of the model.
//!
//! It is lazy where scripts can tell: in constants, in the right side of `^`, and in arguments and
//! elements, whose errors wait until they are used. Types are checked as values are used.

mod builtin;
mod call;
mod check;
mod collection;
mod compare;
mod dot;
mod events;
mod expression;
mod integers;
mod lazy;
mod members;
mod pattern;
mod prefix;
mod process;
mod renaming;
mod set;
mod show;
mod value;

use std::collections::BTreeMap;
use std::rc::Rc;

use csp_analysis::{DefinitionId, MAX_DEPTH, Site, TermId};
use rustc_hash::FxHashMap;

pub use self::check::{Evaluation, is_true, model};
use self::dot::Fields;
use self::events::Events;
use self::lazy::{Depth, Thunk};
use self::renaming::Relations;
use self::value::{List, Set, Store, Value};
use super::Outcome;
use super::program::Program;
use super::tree::{ExprId, Kind, Process, Variable};
use crate::lower::Terms;
use crate::{Diagnostic, Limit};

/// The values of variables, innermost last.
type Scope = Vec<(Variable, Value)>;

/// A level here takes at most a quarter of what [`MAX_DEPTH`] allows for.
const MOST_LEVELS: usize = 4 * MAX_DEPTH;

/// What an entry of a hash table counts for: about the words that it takes.
const STEPS_PER_ENTRY: usize = 10;

struct Machine<'p> {
    program: &'p Program,
    terms: Terms,
    store: Store,
    /// What is being evaluated, or the script's last step before it went into the prelude.
    site: Site,
    levels: usize,
    thunks: FxHashMap<Value, Thunk>,
    /// How often a value has been needed while it was being computed.
    cycles: usize,
    settled: FxHashMap<(Value, Depth), Value>,
    fields: Vec<Option<Fields>>,
    sizes: FxHashMap<Set, u64>,
    /// Nothing while they are being listed.
    members: FxHashMap<Set, Option<List>>,
    /// For the body of each clause, its equation's name and its parameters.
    heads: FxHashMap<ExprId, (&'p str, &'p [Vec<ExprId>])>,
}

impl<'p> Machine<'p> {
    fn new(program: &'p Program, terms: Terms, site: Site) -> Self {
        let mut heads = FxHashMap::default();
        for equation in &program.equations {
            for clause in &equation.clauses {
                heads.insert(clause.body, (&*equation.name, &*clause.parameters));
            }
        }
        Self {
            program,
            terms,
            store: Store::default(),
            site,
            levels: 0,
            thunks: FxHashMap::default(),
            cycles: 0,
            settled: FxHashMap::default(),
            fields: vec![None; program.tags.len()],
            sizes: FxHashMap::default(),
            members: FxHashMap::default(),
            heads,
        }
    }

    fn charge(&mut self, steps: usize) -> Outcome<()> {
        let steps = steps.saturating_add(self.store.take_debt());
        Ok(self.terms.charge(steps, self.site)?)
    }

    /// Makes `expr` the place of errors.
    fn at(&mut self, expr: ExprId) {
        let site = self.program.expr(expr).site;
        if !self.program.in_prelude(site) {
            self.site = site;
        }
    }

    /// Runs `job` one level down, and comes back to the same place.
    fn descend<T>(&mut self, job: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.charge(1)?;
        if self.levels >= MOST_LEVELS {
            return Err(self.too_deep());
        }
        let site = self.site;
        self.levels += 1;
        let outcome = job(self);
        self.levels -= 1;
        self.site = site;
        outcome
    }

    #[cold]
    fn too_deep(&self) -> Box<Diagnostic> {
        let mut error = self.error(format!("evaluation is nested past {MOST_LEVELS} levels"));
        error.limit = Some(Limit::Nesting);
        error
            .help("look for a recursion that never reaches its last case")
            .into()
    }

    #[cold]
    fn error(&self, message: impl Into<String>) -> Box<Diagnostic> {
        Diagnostic::new(self.site, message).into()
    }

    #[cold]
    fn unsupported(&self, what: &str) -> Box<Diagnostic> {
        let mut error = self.error(format!("{what} is not supported"));
        error.unsupported = true;
        error
    }

    /// The error for a value of the wrong type.
    #[cold]
    fn mismatch(&mut self, expected: &str, found: Value) -> Box<Diagnostic> {
        // An unknown `external` stands in as a process, whatever its type should be.
        if let Value::Process(expr, _) = found
            && let Kind::Process(process) = &self.program.expr(expr).kind
            && let Process::Unsupported(what) = &**process
        {
            return self.unsupported(what);
        }
        let found = self.describe(found);
        self.error(format!("expected {expected}, found {found}"))
    }

    fn pieces(&self, list: List) -> Rc<[Value]> {
        self.store.get(list).clone()
    }

    fn values_of(&self, variables: &[Variable], scope: &Scope) -> Vec<Value> {
        self.store.owe(variables.len() * scope.len() / 32);
        let value = |&variable| value_of(variable, scope);
        variables.iter().map(value).collect()
    }

    /// The values of the variables that `expr` depends on.
    fn live(&self, expr: ExprId, scope: &Scope) -> Vec<Value> {
        self.values_of(&self.program.live[expr.index()], scope)
    }

    /// The scope from which [`live`](Self::live) took `values`.
    fn scope_of(&self, expr: ExprId, values: List) -> Scope {
        let variables = self.program.live[expr.index()].iter().copied();
        variables
            .zip(self.store.get(values).iter().copied())
            .collect()
    }
}

fn look_up(variable: Variable, scope: &Scope) -> Option<Value> {
    let binding = scope.iter().rfind(|(bound, _)| *bound == variable);
    binding.map(|&(_, value)| value)
}

fn value_of(variable: Variable, scope: &Scope) -> Value {
    look_up(variable, scope).expect("a scope keeps every live variable")
}

/// Makes core terms of processes.
struct Lowering<'p> {
    machine: Machine<'p>,
    events: Events,
    relations: Relations,
    definitions: FxHashMap<(ExprId, List), DefinitionId>,
    pending: Vec<Pending>,
    /// The terms of expressions that do not depend on all the variables in their scope.
    shared: FxHashMap<Value, TermId>,
    /// Where the current definition was first called. It stands for any site in the prelude.
    caller: Site,
    warnings: BTreeMap<Site, Diagnostic>,
}

/// A definition that has been called, and has no body yet.
struct Pending {
    definition: DefinitionId,
    body: ExprId,
    live: List,
    caller: Site,
}
