//! What names stand for.

use rustc_hash::FxHashMap;

use super::token::Token;
use crate::block::tokens::Tokens;
use crate::block::tree::{
    ChannelId, ModelType, Name, NamedSetId, ProcessId, Value, VariableId, unraw,
};

/// A channel, set, process or part. They share one namespace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Item {
    Channel(ChannelId),
    Set(NamedSetId),
    Process(ProcessId),
    /// By its position among the imports.
    Part(usize),
    /// Its declaration has an error, so its uses are passed over in silence.
    Invalid,
}

/// A variable.
#[derive(Clone, Copy)]
pub(super) enum Local {
    Model(VariableId),
    Rust,
    /// What binds it has an error.
    Invalid,
}

/// The variables in scope.
#[derive(Default)]
pub(super) struct Locals {
    by_name: FxHashMap<String, Vec<(Name, Local)>>,
    trail: Vec<String>,
}

impl Locals {
    /// The bindings that are spelled this way, innermost last.
    pub fn spelled(&self, name: &str) -> &[(Name, Local)] {
        self.by_name.get(unraw(name)).map_or(&[], Vec::as_slice)
    }

    /// Those that no later binding hides, in the order in which they were bound.
    pub fn model_variables(&self, tokens: &Tokens) -> Vec<Name> {
        let mut all = Vec::new();
        for mut later in self.by_name.values().map(Vec::as_slice) {
            while let Some((name, local)) = later.split_off_first() {
                let is_hidden = later.iter().any(|(other, _)| tokens.is_same(other, name));
                if matches!(local, Local::Model(_)) && !is_hidden {
                    all.push(name.clone());
                }
            }
        }
        all.sort_by_key(|name| name.site);
        all
    }

    pub fn has(&self, name: &str) -> bool {
        !self.spelled(name).is_empty()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.trail.iter().map(String::as_str)
    }

    pub fn bind(&mut self, name: &Name, local: Local) {
        let spelled = self.by_name.entry(name.bare().to_owned()).or_default();
        spelled.push((name.clone(), local));
        self.trail.push(name.bare().to_owned());
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Forgets all that was bound since `mark`.
    pub fn unwind(&mut self, mark: usize) {
        for name in self.trail.drain(mark..) {
            self.by_name.get_mut(&name).and_then(Vec::pop);
        }
    }
}

/// Constants may use one another in any order, so each is worked out when it is first needed.
#[derive(Clone, Copy)]
pub(super) enum Constant<'a> {
    Unread {
        ty: ModelType,
        value: &'a [Token],
    },
    BeingRead,
    Known(ModelType, Value),
    /// Its type or its value is beyond the macro. Embedded Rust can still use it.
    Rust,
    Invalid,
}
