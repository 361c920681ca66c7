//! When each job is to be summoned, for the timers of its local choices.

use std::collections::BTreeSet;
use std::time::Duration;

use super::ids::{ComponentId, ComponentTag};
use crate::slab::Column;

/// A component has at most one, which is kept until it is due, whatever choice it is in by then.
#[derive(Default)]
pub(super) struct Reminders {
    due: Column<Option<Duration>, ComponentTag>,
    queue: BTreeSet<(Duration, ComponentId)>,
    /// It is asked for after every turn.
    earliest: Option<Duration>,
}

impl Reminders {
    /// Sees to it that `component` has one by `deadline`. Returns the one that it has.
    pub fn set(&mut self, component: ComponentId, deadline: Option<Duration>) -> Option<Duration> {
        let known = *self.due.entry(component);
        if let Some(due) = deadline.filter(|&due| known.is_none_or(|known| due < known)) {
            self.queue.insert((due, component));
            self.replace(component, deadline);
        }
        self.due[component]
    }

    pub fn cancel(&mut self, component: ComponentId) {
        if self.due.get(component).is_some_and(Option::is_some) {
            self.replace(component, None);
        }
    }

    fn replace(&mut self, component: ComponentId, new: Option<Duration>) {
        if let Some(old) = std::mem::replace(&mut self.due[component], new) {
            self.queue.remove(&(old, component));
        }
        self.earliest = self.queue.first().map(|&(due, _)| due);
    }

    #[inline]
    pub fn earliest(&self) -> Option<Duration> {
        self.earliest
    }

    /// Takes the first that is due by `now`.
    pub fn take_due(&mut self, now: Duration) -> Option<ComponentId> {
        let &(_, component) = self.queue.first().filter(|&&(due, _)| due <= now)?;
        self.cancel(component);
        Some(component)
    }
}
