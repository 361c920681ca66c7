//! The Rust variables in scope, and which of them a new component must not take away.

use csp_analysis::Site;
use csp_language::block::Tokens;
use csp_language::block::tree::{Name, ProcessId, Tree, VariableId};

/// What follows when a process ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// Nothing. The frame is this definition's own, so a call to it is a loop.
    Last(Option<ProcessId>),
    /// More code in the same frame.
    Inner,
}

/// Who else needs a variable, apart from the process being written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Claim {
    /// Another operand or branch, which goes its own way.
    Beside,
    /// Code that runs afterwards, and would miss a change made to a clone.
    Later,
}

#[derive(Clone, Copy)]
pub(super) struct Local<'t> {
    pub name: &'t Name,
    pub claim: Option<Claim>,
    /// Set if it is a clone whose original is used afterwards, to where that was made.
    pub cloned_at: Option<Site>,
}

#[derive(Clone)]
pub(super) struct Scope<'t> {
    tokens: &'t Tokens,
    locals: Vec<Local<'t>>,
    pub position: Position,
}

impl<'t> Scope<'t> {
    pub fn new(tokens: &'t Tokens, position: Position) -> Self {
        Self {
            tokens,
            locals: Vec::new(),
            position,
        }
    }

    pub fn locals(&self) -> impl DoubleEndedIterator<Item = Local<'t>> {
        self.locals.iter().copied()
    }

    pub fn bind(&mut self, names: impl IntoIterator<Item = &'t Name>) {
        for name in names.into_iter().filter(|name| name.text != "_") {
            if !self.may_be_local(name) {
                self.bind_clone(name, None);
            }
        }
    }

    /// Whether a name that a pattern seems to bind may still be a variable that is in scope.
    pub fn may_be_local(&self, bound: &Name) -> bool {
        let is_same = |local: Local<'_>| self.tokens.is_same(local.name, bound);
        self.tokens.may_be_older(bound) && self.locals().any(is_same)
    }

    pub fn bind_clone(&mut self, name: &'t Name, cloned_at: Option<Site>) {
        self.forget(name);
        self.locals.push(Local {
            name,
            claim: None,
            cloned_at,
        });
    }

    /// A model variable hides a Rust variable of the same name.
    pub fn bind_model(&mut self, tree: &Tree, variables: impl IntoIterator<Item = VariableId>) {
        for variable in variables {
            if let Some(name) = &tree.variables[variable.index()].name {
                self.forget(name);
            }
        }
    }

    pub fn forget(&mut self, name: &Name) {
        let tokens = self.tokens;
        self.locals
            .retain(|local| !tokens.is_same(local.name, name));
    }

    /// The scope of a process that must leave these variables for others.
    pub fn sparing(&self, claim: Claim, is_wanted: impl Fn(&Name) -> bool) -> Self {
        let mut scope = self.clone();
        for local in &mut scope.locals {
            if local.claim < Some(claim) && is_wanted(local.name) {
                local.claim = Some(claim);
            }
        }
        scope
    }

    /// The scope of a process that is written once and run many times.
    pub fn repeated(&self, claim: Claim) -> Self {
        self.sparing(claim, |_| true)
    }

    pub fn inner(self) -> Self {
        let position = Position::Inner;
        Self { position, ..self }
    }

    /// The scope of a future inside the frame, which cannot go round the frame's loop.
    pub fn in_section(mut self) -> Self {
        if let Position::Last(own) = &mut self.position {
            *own = None;
        }
        self
    }

    /// The scope of a component that starts at `site`, and owns what it uses.
    pub fn detached(&self, site: Site) -> Self {
        let mut scope = Self::new(self.tokens, Position::Last(None));
        let owned = self.locals().map(|local| Local {
            claim: None,
            cloned_at: local.lost_at(site),
            ..local
        });
        scope.locals.extend(owned);
        scope
    }
}

impl Local<'_> {
    /// Where the clone is made, if later code would miss a change by a component at `site`.
    pub fn lost_at(self, site: Site) -> Option<Site> {
        self.cloned_at
            .or((self.claim == Some(Claim::Later)).then_some(site))
    }
}
