//! A system of equations over core terms: what every front end produces and every engine reads.

mod alphabet;
mod environment;
mod renaming;
mod term;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::environment::Environment;
pub use self::renaming::Renaming;
pub use self::term::{Extension, Synchronisation, Term};
use crate::graph::{Digraph, Sccs};
use crate::{Event, EventSet, index_type};

index_type! {
    /// A term of a [`Model`].
    #[cfg_attr(feature = "certificate", derive(serde::Serialize, serde::Deserialize))]
    pub struct TermId;
}
index_type! {
    /// An equation of a [`Model`].
    pub struct DefinitionId;
}
index_type! {
    /// An event set of a [`Model`].
    pub struct SetId;
}
index_type! {
    /// A renaming of a [`Model`].
    pub struct RenamingId;
}
index_type! {
    /// A place in the source. Only the front end that issued it can say where that is.
    pub struct Site;
}

/// Where a term came from. It is for messages, and never changes a verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Origin {
    /// The text that it was written as.
    pub site: Option<Site>,
    /// The definition whose body it is a part of.
    pub owner: Option<DefinitionId>,
}

/// One equation: a process definition at one choice of arguments.
#[derive(Clone, Debug)]
pub struct Definition {
    /// As the user would write it: `Phil(3)`.
    pub name: String,
    /// Its right-hand side.
    pub body: TermId,
}

/// Terms, and the definitions, events, sets and renamings that they refer to.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// What its events mean to the world around it.
    pub environment: Environment,
    terms: Vec<(Term, Origin)>,
    /// For each term, the first whose newest operand it is. Most terms are found here, which
    /// spares a large model the cache misses of a hash table.
    first_users: Vec<Option<TermId>>,
    other_terms: FxHashMap<(Term, Origin), TermId>,
    definitions: Vec<Definition>,
    event_names: Vec<String>,
    sets: Vec<EventSet>,
    renamings: Vec<Renaming>,
    compressed: Vec<TermId>,
    livelock_views: FxHashMap<TermId, TermId>,
    abstractions: FxHashMap<TermId, TermId>,
}

impl Model {
    /// Adds a term, or finds an equal one with the same origin.
    pub fn add_term(&mut self, term: Term, origin: Origin) -> TermId {
        let (key, fresh) = ((term, origin), TermId::new(self.terms.len()));
        let newest = key.0.operands().max();
        let id = match newest.map(|it| *self.first_users[it.index()].get_or_insert(fresh)) {
            Some(first) if first == fresh || self.terms[first.index()] == key => first,
            _ => *self.other_terms.entry(key.clone()).or_insert(fresh),
        };
        if id == fresh {
            self.terms.push(key);
            self.first_users.push(None);
        }
        id
    }

    /// Adds a definition. It is `DIV` until it is [defined](Self::define), so that a definition
    /// that a front end leaves out can never be proved.
    pub fn declare(&mut self, name: String) -> DefinitionId {
        let body = self.add_term(Term::Div, Origin::default());
        self.definitions.push(Definition { name, body });
        DefinitionId::new(self.definitions.len() - 1)
    }

    /// Gives a declared definition its body.
    pub fn define(&mut self, definition: DefinitionId, body: TermId) {
        self.definitions[definition.index()].body = body;
    }

    /// Adds an event, named as the user would write it.
    pub fn add_event(&mut self, name: String) -> Event {
        self.event_names.push(name);
        Event::new(self.event_names.len() - 1)
    }

    /// Adds a set.
    pub fn add_set(&mut self, set: EventSet) -> SetId {
        self.sets.push(set);
        SetId::new(self.sets.len() - 1)
    }

    /// Replaces a set. Front ends fill sets in last, when they know which events occur at all.
    pub fn fill_set(&mut self, id: SetId, set: EventSet) {
        self.sets[id.index()] = set;
    }

    /// Adds a renaming.
    pub fn add_renaming(&mut self, renaming: Renaming) -> RenamingId {
        self.renamings.push(renaming);
        RenamingId::new(self.renamings.len() - 1)
    }

    /// Replaces a renaming, as [`fill_set`](Self::fill_set) does a set.
    pub fn fill_renaming(&mut self, id: RenamingId, renaming: Renaming) {
        self.renamings[id.index()] = renaming;
    }

    /// Advises search to minimise `process` before it composes it with others. That changes no
    /// meaning.
    pub fn compress(&mut self, process: TermId) {
        self.compressed.push(process);
    }

    /// Says that `process` has no real livelock if `view` has none, whatever its own terms allow.
    pub fn set_livelock_view(&mut self, process: TermId, view: TermId) {
        self.livelock_views.insert(process, view);
    }

    pub(crate) fn livelock_view(&self, process: TermId) -> Option<TermId> {
        self.livelock_views.get(&process).copied()
    }

    /// Says that `process` refines `abstraction` in failures and divergences, so that what is proved of
    /// that is proved of it, if refinement preserves it.
    pub fn set_abstraction(&mut self, process: TermId, abstraction: TermId) {
        self.abstractions.insert(process, abstraction);
    }

    /// The [abstraction](Self::set_abstraction) of `process`, if it has one.
    pub fn abstraction(&self, process: TermId) -> Option<TermId> {
        self.abstractions.get(&process).copied()
    }

    /// The terms that search is advised to [compress](Self::compress).
    pub(crate) fn compressed(&self) -> &[TermId] {
        &self.compressed
    }

    /// The extended operators of all its terms.
    pub fn extensions(&self) -> impl Iterator<Item = Extension> + '_ {
        self.terms.iter().filter_map(|(term, _)| match *term {
            Term::Extended(extension, _) => Some(extension),
            _ => None,
        })
    }

    /// Looks a term up.
    pub fn term(&self, id: TermId) -> &Term {
        &self.terms[id.index()].0
    }

    /// Where a term came from.
    pub fn origin(&self, id: TermId) -> Origin {
        self.terms[id.index()].1
    }

    /// Looks a definition up.
    pub fn definition(&self, id: DefinitionId) -> &Definition {
        &self.definitions[id.index()]
    }

    /// An event as the user would write it.
    pub fn event_name(&self, event: Event) -> &str {
        &self.event_names[event.index()]
    }

    /// Looks a set up.
    pub fn set(&self, id: SetId) -> &EventSet {
        &self.sets[id.index()]
    }

    /// How much room all its sets and renamings take.
    pub(crate) fn set_words(&self) -> usize {
        let pairs = self.renamings.iter().map(|it| it.pairs().len());
        self.sets.iter().map(EventSet::cost).chain(pairs).sum()
    }

    /// Looks a renaming up.
    pub fn renaming(&self, id: RenamingId) -> &Renaming {
        &self.renamings[id.index()]
    }

    /// Every term, operands before the terms that use them.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = TermId> + DoubleEndedIterator + use<> {
        (0..self.terms.len()).map(TermId::new)
    }

    /// Every definition.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = DefinitionId> + use<> {
        (0..self.definitions.len()).map(DefinitionId::new)
    }

    /// Every event: the paper's alphabet.
    pub fn events(&self) -> impl ExactSizeIterator<Item = Event> + use<> {
        (0..self.event_names.len()).map(Event::new)
    }

    /// The body that a call stands for, or nothing if `id` is no call.
    pub fn callee(&self, id: TermId) -> Option<TermId> {
        match self.term(id) {
            Term::Call(definition) => Some(self.definition(*definition).body),
            _ => None,
        }
    }

    /// The events of the chain of prefixes that begins at `id`.
    pub fn prefixes(&self, mut id: TermId) -> impl Iterator<Item = Event> + '_ {
        std::iter::from_fn(move || {
            let Term::Prefix(event, rest) = *self.term(id) else {
                return None;
            };
            id = rest;
            Some(event)
        })
    }

    /// The terms that `id` refers to: its operands, or the body that it calls.
    pub fn successors(&self, id: TermId) -> impl Iterator<Item = TermId> + '_ {
        self.term(id).operands().chain(self.callee(id))
    }

    /// The `roots` and all that they lead to, each once.
    pub fn reachable(&self, roots: &[TermId]) -> impl Iterator<Item = TermId> + use<'_> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        pending.retain(|&root| seen.insert(root));
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(self.successors(term).filter(|&next| seen.insert(next)));
            Some(term)
        })
    }

    /// The SCCs of the terms, by [`TermId::index`], along calls and the given `operands`.
    pub fn recursion<'a, I>(&'a self, operands: impl Fn(&'a Term) -> I) -> Sccs
    where
        I: Iterator<Item = TermId>,
    {
        let mut edges = Vec::new();
        for id in self.terms() {
            for next in operands(self.term(id)).chain(self.callee(id)) {
                edges.push((id.0, next.0));
            }
        }
        Digraph::new(self.terms.len(), &edges).sccs()
    }
}
