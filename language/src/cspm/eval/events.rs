//! The events that occur, and the event sets of operators.
//!
//! An event is numbered when a prefix or a renaming first yields it. A set is filled in last, with
//! those of its events that occur, so `{| c |}` is never listed and may be infinite.

use csp_analysis::{Event, EventSet, SetId, Site};
use rustc_hash::FxHashMap;

use super::dot::Progress;
use super::value::{Set, Shape, Value};
use super::{Lowering, Machine, STEPS_PER_ENTRY, Scope};
use crate::cspm::Outcome;
use crate::cspm::tree::ExprId;

#[derive(Default)]
pub struct Events {
    /// Those of the script, in the order that they were met. Links have more of their own.
    pub occurring: Vec<(Value, Event)>,
    numbers: FxHashMap<Value, Event>,
    set_ids: FxHashMap<Set, SetId>,
    unfilled: Vec<(Set, SetId, Site)>,
}

/// Finds the events of sets.
struct Selection<'e> {
    /// Sorted by their atoms, so that those with the same beginning are together.
    sorted: Vec<(Value, Event)>,
    numbers: &'e FxHashMap<Value, Event>,
    known: FxHashMap<Set, EventSet>,
}

impl Machine<'_> {
    /// A channel, with any of its fields.
    pub(super) fn channel(&mut self, value: Value) -> Outcome<Value> {
        match self.store.atoms(&value)[0] {
            Value::Tag(tag) if self.program.tag(tag).is_channel => self.plain(value),
            _ => Err(self.mismatch("an event", value)),
        }
    }

    fn check_event(&mut self, value: Value) -> Outcome<()> {
        self.channel(value)?;
        let atoms = self.store.atoms(&value).to_vec();
        match self.progress(&atoms)? {
            Progress::Complete => Ok(()),
            progress => Err(self.misfit(value, progress)),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn event(&mut self, value: Value) -> Outcome<Event> {
        if let Some(&known) = self.events.numbers.get(&value) {
            return Ok(known);
        }
        self.machine.check_event(value)?;
        self.machine.charge(STEPS_PER_ENTRY)?;
        let name = self.machine.show_fully(value);
        let event = self.machine.terms.event(name, self.machine.site)?;
        self.events.numbers.insert(value, event);
        self.events.occurring.push((value, event));
        Ok(event)
    }

    pub(super) fn event_set(&mut self, expr: ExprId, scope: &Scope) -> Outcome<SetId> {
        let set = self.machine.eval_as(expr, scope, Machine::as_set)?;
        Ok(self.set_id(set, expr))
    }

    pub(super) fn other_events(&mut self, expr: ExprId, scope: &Scope) -> Outcome<SetId> {
        let these = self.machine.eval_as(expr, scope, Machine::as_set)?;
        let all = self.machine.all_events();
        let others = self.machine.combined(Shape::Difference, &[all, these]);
        Ok(self.set_id(others, expr))
    }

    fn set_id(&mut self, set: Set, expr: ExprId) -> SetId {
        let site = self.site(expr);
        *self.events.set_ids.entry(set).or_insert_with(|| {
            self.machine.store.owe(STEPS_PER_ENTRY);
            let id = self.machine.terms.model.add_set(EventSet::new());
            self.events.unfilled.push((set, id, site));
            id
        })
    }

    pub(super) fn fill_sets(&mut self) -> Outcome<()> {
        let (machine, events) = (&mut self.machine, &mut self.events);
        let mut sorted = std::mem::take(&mut events.occurring);
        sorted.sort_by(|(a, _), (b, _)| machine.store.atoms(a).cmp(machine.store.atoms(b)));
        let mut selection = Selection {
            sorted,
            numbers: &events.numbers,
            known: FxHashMap::default(),
        };
        for &(set, id, site) in &events.unfilled {
            machine.site = site;
            let selected = selection.select(set, machine)?;
            machine.terms.model.fill_set(id, selected);
        }
        Ok(())
    }
}

impl Selection<'_> {
    fn select(&mut self, set: Set, machine: &mut Machine) -> Outcome<EventSet> {
        if !self.known.contains_key(&set) {
            let selected = machine.descend(|machine| self.search(set, machine))?;
            machine.charge(STEPS_PER_ENTRY + 2 * selected.cost())?;
            self.known.insert(set, selected);
        }
        machine.charge(2 * self.known[&set].cost())?;
        Ok(self.known[&set].clone())
    }

    fn search(&mut self, set: Set, machine: &mut Machine) -> Outcome<EventSet> {
        let pieces = machine.pieces(set.pieces);
        match set.shape {
            Shape::Listed => {
                machine.charge(pieces.len())?;
                let mut found = Vec::new();
                for &member in pieces.iter() {
                    match self.numbers.get(&member) {
                        Some(&event) => found.push(event),
                        None => machine.check_event(member)?,
                    }
                }
                Ok(found.into_iter().collect())
            }
            Shape::Productions => {
                let begun = machine.store.join(&pieces);
                machine.channel(begun)?;
                let store = &machine.store;
                let first =
                    (self.sorted).partition_point(|(event, _)| store.atoms(event) < &*pieces);
                let from_first = self.sorted[first..].iter();
                let found =
                    from_first.take_while(|(event, _)| store.atoms(event).starts_with(&pieces));
                let mut found: Vec<_> = found.map(|&(_, event)| event).collect();
                machine.charge(found.len())?;
                found.sort_unstable();
                Ok(found.into_iter().collect())
            }
            Shape::Union | Shape::Intersection | Shape::Difference => {
                let mut operands = Vec::new();
                for operand in machine.operands(set) {
                    operands.push(self.select(operand, machine)?);
                }
                Ok(match set.shape {
                    Shape::Intersection => &operands[0] & &operands[1],
                    Shape::Difference => &operands[0] - &operands[1],
                    _ => EventSet::union_of(&operands),
                })
            }
            Shape::Product => {
                let listed = machine.list_out(set)?;
                self.search(listed, machine)
            }
            _ => Err(machine.mismatch("a set of events", Value::Set(set))),
        }
    }
}
