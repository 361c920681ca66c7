//! Normal forms, which make finite many a process that recurses through a static operator.
//!
//! States with the same [`Key`] are strongly bisimilar: each can match every move of the other.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Semantics, State, StateId};
use crate::graph::Sccs;
use crate::table::Table;
use crate::{
    Budget, Event, Exhausted, Extension, Model, SetId, Synchronisation, Term, TermId, index_type,
};

index_type! {
    /// A normal form.
    pub struct Key;
}
index_type! {
    struct FilterId;
}

/// Any stack of hidings, renamings and partners that will never move again.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Filter {
    /// What events become, where `None` is an internal step. Events not named stay themselves.
    images: BTreeMap<Event, Vec<Option<Event>>>,
    blocks_end: bool,
}

impl Filter {
    fn image(&self, event: Option<Event>) -> Vec<Option<Event>> {
        let named = event.and_then(|event| self.images.get(&event));
        named.cloned().unwrap_or_else(|| vec![event])
    }

    fn after(&self, inner: &Self) -> Self {
        let mut images = self.images.clone();
        for (&event, image) in &inner.images {
            let mut image: Vec<_> = image.iter().flat_map(|&via| self.image(via)).collect();
            image.sort_by_cached_key(|event| event.map_or(0, |it| it.index() + 1));
            image.dedup();
            images.insert(event, image);
        }
        images.retain(|&event, image| *image != [Some(event)]);
        let blocks_end = self.blocks_end || inner.blocks_end;
        Self { images, blocks_end }
    }
}

/// Where a filter comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Source {
    Operator(TermId),
    IdlePartner { on: SetId, can_end: bool },
    Stack(FilterId, FilterId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Form {
    Stop,
    Skip,
    Ended,
    Filtered(FilterId, Key),
    /// Two or more operands, sorted, of which none is idle.
    Parallel(SetId, Vec<Key>),
    Other(TermId, Vec<Key>),
}

/// Finds the normal forms of one process's states.
#[derive(Debug)]
pub struct Normaliser {
    /// If not, every state is its own normal form.
    active: bool,
    keys: FxHashMap<StateId, Key>,
    forms: Table<Form>,
    filters: Table<Filter>,
    sources: FxHashMap<Source, FilterId>,
}

impl Normaliser {
    /// For the states of `process`. `recursion` is `model.recursion(Term::operands)`.
    pub fn new(model: &Model, recursion: &Sccs, process: TermId) -> Self {
        Self {
            active: is_worthwhile(model, recursion, process),
            ..Self::inactive()
        }
    }

    /// One for which every state is its own normal form.
    pub fn inactive() -> Self {
        Self {
            active: false,
            keys: FxHashMap::default(),
            forms: Table::new(),
            filters: Table::new(),
            sources: FxHashMap::default(),
        }
    }

    /// Whether any two states may have one normal form.
    pub fn is_active(&self) -> bool {
        self.active
    }

    /// The normal form of `state`.
    pub fn key(
        &mut self,
        semantics: &Semantics,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<Key, Exhausted> {
        if self.active {
            self.key_at(semantics, state, 0, budget)
        } else {
            Ok(Key::new(state.index()))
        }
    }

    fn key_at(
        &mut self,
        semantics: &Semantics,
        state: StateId,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Key, Exhausted> {
        budget.descend(depth)?;
        if let Some(&key) = self.keys.get(&state) {
            return Ok(key);
        }
        budget.spend(16)?;
        let key = match semantics.state(state) {
            State::Ended => self.form(Form::Ended),
            State::Ending(_) => self.form(Form::Skip),
            State::Running(term, operands) => {
                let mut keys = Vec::new();
                for &operand in operands.iter() {
                    keys.push(self.key_at(semantics, operand, depth + 1, budget)?);
                }
                self.operator(semantics.model(), *term, keys, budget)?
            }
        };
        self.keys.insert(state, key);
        Ok(key)
    }

    fn operator(
        &mut self,
        model: &Model,
        term: TermId,
        operands: Vec<Key>,
        budget: &mut Budget,
    ) -> Result<Key, Exhausted> {
        let stop = self.form(Form::Stop);
        Ok(match *model.term(term) {
            Term::Stop => stop,
            Term::Skip => self.form(Form::Skip),
            Term::Hide(..) | Term::Rename(..) => {
                self.filtered(model, Source::Operator(term), operands[0], budget)?
            }
            Term::Parallel(Synchronisation::On(on), _) => {
                self.parallel(model, on, operands, budget)?
            }
            Term::Sequence(..) if self.never_ends(operands[0]) => operands[0],
            Term::External(_) | Term::Interrupt(..) => {
                let mut live = operands.iter().filter(|&&key| key != stop);
                match (live.next(), live.next()) {
                    (None, _) => stop,
                    (Some(&only), None) => only,
                    _ => self.form(Form::Other(term, operands)),
                }
            }
            _ => self.form(Form::Other(term, operands)),
        })
    }

    fn parallel(
        &mut self,
        model: &Model,
        on: SetId,
        operands: Vec<Key>,
        budget: &mut Budget,
    ) -> Result<Key, Exhausted> {
        let (mut live, mut idle, mut can_end) = (Vec::new(), false, true);
        for key in operands {
            match &self.forms.values[key.index()] {
                Form::Stop => (idle, can_end) = (true, false),
                Form::Skip => idle = true,
                Form::Parallel(same, inner) if model.set(*same) == model.set(on) => {
                    live.extend(inner);
                }
                _ => live.push(key),
            }
        }
        budget.spend(live.len())?;
        live.sort_by_cached_key(|key| key.index());
        let key = match live[..] {
            [] => self.form(Form::Skip),
            [only] => only,
            _ => self.form(Form::Parallel(on, live)),
        };
        if !idle {
            return Ok(key);
        }
        self.filtered(model, Source::IdlePartner { on, can_end }, key, budget)
    }

    fn filtered(
        &mut self,
        model: &Model,
        source: Source,
        mut key: Key,
        budget: &mut Budget,
    ) -> Result<Key, Exhausted> {
        let mut id = self.filter(model, source, budget)?;
        if let Form::Filtered(inner, operand) = self.forms.values[key.index()] {
            id = self.filter(model, Source::Stack(id, inner), budget)?;
            key = operand;
        }
        let filter = &self.filters.values[id.index()];
        Ok(match self.forms.values[key.index()] {
            Form::Skip if filter.blocks_end => self.form(Form::Stop),
            Form::Skip | Form::Stop => key,
            _ if *filter == Filter::default() => key,
            _ => self.form(Form::Filtered(id, key)),
        })
    }

    fn filter(
        &mut self,
        model: &Model,
        source: Source,
        budget: &mut Budget,
    ) -> Result<FilterId, Exhausted> {
        if let Some(&id) = self.sources.get(&source) {
            return Ok(id);
        }
        let mut filter = Filter::default();
        let all_to = |set, image: &[Option<Event>]| {
            let events = model.set(set).iter();
            events.map(|event| (event, image.to_vec())).collect()
        };
        match source {
            Source::Operator(term) => match *model.term(term) {
                Term::Hide(_, set) => filter.images = all_to(set, &[None]),
                Term::Rename(_, renaming) => {
                    for &(from, to) in model.renaming(renaming).pairs() {
                        filter.images.entry(from).or_default().push(Some(to));
                    }
                }
                _ => unreachable!("only hiding and renaming are filters"),
            },
            Source::IdlePartner { on, can_end } => {
                (filter.images, filter.blocks_end) = (all_to(on, &[]), !can_end);
            }
            Source::Stack(outer, inner) => {
                let filters = &self.filters.values;
                filter = filters[outer.index()].after(&filters[inner.index()]);
            }
        }
        budget.spend(32 * filter.images.len())?;
        let id = FilterId::new(self.filters.number(filter));
        self.sources.insert(source, id);
        Ok(id)
    }

    fn never_ends(&self, key: Key) -> bool {
        match self.forms.values[key.index()] {
            Form::Filtered(filter, _) => self.filters.values[filter.index()].blocks_end,
            ref form => *form == Form::Stop,
        }
    }

    fn form(&mut self, form: Form) -> Key {
        Key::new(self.forms.number(form))
    }
}

/// Whether `process` recurses through an operator that stays, and has no `for` loop or `chase`:
/// those go by places, which a normal form would lose.
fn is_worthwhile(model: &Model, recursion: &Sccs, process: TermId) -> bool {
    let mut grows = false;
    for id in model.reachable(&[process]) {
        let recurs = |operand: TermId| recursion.of(operand.index()) == recursion.of(id.index());
        match model.term(id) {
            Term::Repeat(_) | Term::Extended(Extension::Chase, _) => return false,
            Term::External(_) | Term::Sliding(..) | Term::Extended(Extension::Choice(_), _) => {}
            Term::Interrupt(first, _) => grows |= recurs(*first),
            Term::Extended(Extension::Interrupt(_), operands) => grows |= recurs(operands[0]),
            term => grows |= term.active_operands().any(recurs),
        }
    }
    grows
}
