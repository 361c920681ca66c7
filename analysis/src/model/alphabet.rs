//! The events that a process might perform.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Model, Term, TermId};
use crate::{Budget, Event, EventSet, Exhausted};

impl Model {
    /// Every event of a prefix that `process` leads to, and whatever a renaming that it leads to
    /// can make of one.
    pub fn alphabet(&self, process: TermId, budget: &mut Budget) -> Result<EventSet, Exhausted> {
        let (mut events, mut renamings) = (Vec::new(), FxHashSet::default());
        let mut targets: FxHashMap<Event, Vec<Event>> = FxHashMap::default();
        for term in self.reachable(&[process]) {
            budget.spend(8)?;
            match *self.term(term) {
                Term::Prefix(event, _) => events.push(event),
                Term::Rename(_, renaming) if renamings.insert(renaming) => {
                    for &(from, to) in self.renaming(renaming).pairs() {
                        budget.spend(8)?;
                        targets.entry(from).or_default().push(to);
                    }
                }
                _ => {}
            }
        }
        let mut at = 0;
        while at < events.len() && !targets.is_empty() {
            events.extend(targets.remove(&events[at]).unwrap_or_default());
            at += 1;
        }
        Ok(EventSet::from_iter(events))
    }
}
