//! Which names a process seems to use. These are guesses, which [`confirm`](super::confirm) has
//! rustc check wherever a wrong one could change a value.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use csp_language::block::tree::{
    Argument, Binder, Field, Name, Operator, Process, ProcessKind, Rust, Step, Tree, VariableId,
};
use csp_language::block::{Awaits, Tokens, Usage, Use};

use super::value::indices;

/// What is looked for.
#[derive(Clone, Copy)]
pub(super) enum Sought<'n> {
    Variable(&'n Name),
    /// A use that takes the variable as a value.
    Taken(&'n Name),
    /// A use that shows the name to be a variable.
    Sure(&'n Name),
    /// Any mention, such as an item gets.
    Word(&'n str),
}

pub(super) struct Uses<'t> {
    tree: &'t Tree,
    tokens: &'t Tokens,
    known: RefCell<HashMap<Rust, Rc<Usage>>>,
}

impl<'t> Uses<'t> {
    pub fn new(tree: &'t Tree, tokens: &'t Tokens) -> Self {
        let known = RefCell::default();
        Self {
            tree,
            tokens,
            known,
        }
    }

    pub fn of(&self, rust: Rust) -> Rc<Usage> {
        let read = || Rc::new(Usage::of(self.tokens.rust(rust)));
        Rc::clone(self.known.borrow_mut().entry(rust).or_insert_with(read))
    }

    pub fn how(&self, rust: Rust, name: &Name) -> Option<Use> {
        self.of(rust).variables.get(name.bare()).copied()
    }

    pub fn awaits(&self, all: &[Rust]) -> Awaits {
        let each = all.iter().map(|&rust| self.of(rust).awaits);
        each.max().unwrap_or_default()
    }

    pub fn any(&self, all: impl IntoIterator<Item = Rust>, sought: Sought<'_>) -> bool {
        all.into_iter().any(|rust| match sought {
            Sought::Variable(name) => self.how(rust, name).is_some(),
            Sought::Taken(name) => self.how(rust, name).is_some_and(|it| it.is_whole),
            Sought::Sure(name) => self.how(rust, name).is_some_and(|it| it.is_sure),
            Sought::Word(word) => self.of(rust).mentions(word),
        })
    }

    pub fn hides(&self, bound: &Name, sought: Sought<'_>) -> bool {
        matches!(sought, Sought::Variable(name) | Sought::Taken(name) | Sought::Sure(name) if self.tokens.is_same(bound, name))
            && !self.tokens.may_be_older(bound)
    }

    pub fn model_hides(&self, id: VariableId, sought: Sought<'_>) -> bool {
        let name = self.tree.variables[id.index()].name.as_ref();
        name.is_some_and(|name| self.hides(name, sought))
    }

    fn binder_hides(&self, binder: &Binder, sought: Sought<'_>) -> bool {
        binder.binds.iter().any(|bound| self.hides(bound, sought))
    }

    /// A chain whose `first` step has done what comes before its event.
    pub fn after_offer(
        &self,
        first: &Step,
        rest: &[Step],
        then: &Process,
        sought: Sought<'_>,
    ) -> bool {
        self.in_event(first, sought)
            .unwrap_or_else(|| self.chain(rest, then, sought))
    }

    /// Nothing unless the event of a step uses the name, or binds it anew.
    fn in_event(&self, step: &Step, sought: Sought<'_>) -> Option<bool> {
        let (_, fields) = step.event()?;
        let outputs = fields.iter().filter_map(|field| match field.given()? {
            &Argument::Rust(rust) => Some(rust),
            _ => None,
        });
        let hides = |field: &Field| match field {
            Field::Read(pattern) => self.binder_hides(pattern, sought),
            Field::Choose(id, _) => self.model_hides(*id, sought),
            Field::Dot(_) | Field::Output(_) => false,
        };
        let is_used = self.any(outputs, sought);
        (is_used || fields.iter().any(hides)).then_some(is_used)
    }

    /// Nothing unless a step uses the name, or binds it anew.
    pub fn steps(&self, steps: &[Step], sought: Sought<'_>) -> Option<bool> {
        steps.iter().find_map(|step| {
            match self.any(step.early_rust().into_iter().chain(step.future()), sought) {
                true => Some(true),
                false => self.in_event(step, sought),
            }
        })
    }

    pub fn chain(&self, steps: &[Step], then: &Process, sought: Sought<'_>) -> bool {
        self.steps(steps, sought)
            .unwrap_or_else(|| self.process(then, sought))
    }

    pub fn process(&self, process: &Process, sought: Sought<'_>) -> bool {
        let under = |binder, body| !self.binder_hides(binder, sought) && self.process(body, sought);
        match &process.kind {
            ProcessKind::Call(_, all) => self.any(all.iter().filter_map(Argument::rust), sought),
            ProcessKind::Decreases(measure, _, all) => self.any(
                all.iter().filter_map(Argument::rust).chain([*measure]),
                sought,
            ),
            ProcessKind::Try(attempt) => {
                self.process(&attempt.body, sought)
                    || (!self.hides(&attempt.failure, sought)
                        && self.process(&attempt.handler, sought))
            }
            ProcessKind::Steps(steps, then) => self.chain(steps, then, sought),
            ProcessKind::Match(value, arms) => {
                self.any(value.rust(), sought)
                    || arms.iter().any(|arm| {
                        let guard = arm.guard.iter().flat_map(|guard| guard.rust());
                        !self.binder_hides(&arm.pattern, sought)
                            && (self.any(guard, sought) || self.process(&arm.body, sought))
                    })
            }
            ProcessKind::For(item, items, body) | ProcessKind::Pool(item, items, body) => {
                self.any([*items], sought) || under(item, body)
            }
            ProcessKind::Count(id, ..) if self.model_hides(*id, sought) => false,
            ProcessKind::Operator(operator)
                if let Operator::Replicate(_, generator, _)
                | Operator::ReplicateAlphabetised(generator, ..) = &**operator
                    && indices(generator).any(|id| self.model_hides(id, sought)) =>
            {
                false
            }
            _ => {
                self.any(process.tested_rust(), sought)
                    || process
                        .children()
                        .iter()
                        .any(|part| self.process(part, sought))
            }
        }
    }

    pub fn variable(&self, process: &Process, name: &Name) -> bool {
        self.process(process, Sought::Variable(name))
    }
}
