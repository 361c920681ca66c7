//! What every check of liveness knows of the system.

use super::change::{Change, Changes, ThreadKey};
use super::classes::Copies;
use super::graph::Exploration;
use crate::search::compile::ThreadId;
use crate::search::machine::{Label, Space};
use crate::semantics::StateId;
use crate::{Event, Model};

/// For each state of each leaf's graph, its threads that cannot end, each with its own state.
pub type Unfinished = Vec<Vec<Vec<(ThreadId, StateId)>>>;

pub struct Context<'a> {
    pub space: &'a Space<'a>,
    pub copies: &'a Copies,
    pub changes: &'a Changes,
    pub model: &'a Model,
    pub unfinished: &'a Unfinished,
}

impl<'a> Context<'a> {
    pub fn new(exploration: &'a Exploration, model: &'a Model, unfinished: &'a Unfinished) -> Self {
        Self {
            space: &exploration.space,
            copies: exploration.copies,
            changes: exploration.changes,
            model,
            unfinished,
        }
    }

    pub fn label(&self, change: &Change) -> &Label {
        let rules = &self.space.product.machine.rules;
        change.rule.map_or(&Label::Tau, |rule| &rules[rule].label)
    }

    /// The event that the outside sees of a change.
    pub fn event(&self, change: &Change) -> Option<Event> {
        match *self.label(change) {
            Label::Event(event) => Some(event),
            _ => None,
        }
    }

    pub fn needs_port(&self, change: &Change) -> bool {
        let is_port = |event| !self.model.environment.unaided.contains(event);
        change.closes_port || self.event(change).is_some_and(is_port)
    }

    /// The state of a thread in a state of the machine, if it is there and cannot end.
    pub fn waiting(&self, state: u32, (leaf, thread): ThreadKey) -> Option<StateId> {
        let local = (self.space.product).local(self.space.store.state(state as usize), leaf);
        let mut threads = self.unfinished[leaf][local].iter();
        threads.find(|it| it.0 == thread).map(|it| it.1)
    }
}
