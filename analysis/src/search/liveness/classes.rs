//! The states of copies, merged into the few classes that the rest of the system can tell apart.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::search::compile::{
    Component, Demand, Effect, Fairness, Mover, Reader, System, ThreadId,
};
use crate::search::machine::{Edge, Graph, Label, Machine, Preserve, TAU, minimise};
use crate::semantics::{Action, StateId};
use crate::{Budget, Event, Exhausted};

/// A set of classes. The last bit is none.
pub type Classes = u128;

pub type Class = u8;

const MOST_CLASSES: usize = Classes::BITS as usize - 1;

pub fn bit(class: Class) -> Classes {
    1 << class
}

pub fn union(classes: &[Class]) -> Classes {
    classes.iter().fold(0, |all, &class| all | bit(class))
}

/// A family, by its leaf and its stand-in.
pub type FamilyKey = (usize, ThreadId);

/// A move of a copy from one class to another.
#[derive(Debug)]
pub struct CopyMove {
    pub family: usize,
    pub from: Class,
    pub to: Class,
    /// In the family's [graph](Family::graph).
    pub port: u32,
    pub label: Label,
    pub effect: Effect,
}

pub struct Family {
    pub key: FamilyKey,
    /// The states of one copy.
    pub component: Component,
    /// Its moves, with [`TAU`] for those that concern nobody else.
    pub graph: Graph,
    /// The class of each state.
    pub classes: Vec<Class>,
    pub all: Classes,
    /// Its part of [`Copies::copy_moves`].
    pub copy_moves: Range<usize>,
    /// For each thread of a copy, the classes in which it has not ended and may have to wait.
    pub waits: FxHashMap<ThreadId, Classes>,
}

/// Which moves of copies a property must see, though they concern no other component.
pub struct Interest<'a> {
    pub is_watched: &'a dyn Fn(&Label) -> bool,
    /// Whether a `for` loop must be told from one that may never end.
    pub sees_loops: bool,
}

#[derive(Default)]
pub struct Copies {
    pub families: Vec<Family>,
    pub copy_moves: Vec<CopyMove>,
    /// The classes that can end.
    pub finished: Classes,
    /// Those in which a copy can go on for ever by itself.
    pub spinning: Classes,
    count: usize,
}

impl Copies {
    /// Nothing if copies have families of their own, or too many classes.
    pub fn of(
        system: &mut System,
        machine: &Machine,
        interest: &Interest,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let mut copies = Self::default();
        for (key, starts) in starts(system) {
            let mut present = Vec::new();
            for &state in &system.components[system.leaves[key.0].component].states {
                let threads = system.reader.threads(state, budget)?;
                present.push(threads.iter().any(|(thread, _)| *thread == key.1));
            }
            let private = private_events(system, machine, key, &present, interest, budget)?;
            let reader = &mut system.reader;
            for &start in &starts {
                if reader.fold(start, budget)?.0 != start {
                    return Ok(None);
                }
            }
            let mut component = Component::new(starts[0], reader.key(starts[0], budget)?);
            for start in starts {
                component.include(reader, start, budget)?;
            }
            component.extend(reader, u64::MAX, budget)?;
            let is_plain = |port| reader.effect(port).spawns.is_empty();
            if !component.ports.values.iter().all(is_plain) || !component.stages.values.is_empty() {
                return Ok(None);
            }
            let is_private = |label: &Label, effect: &Effect| match label {
                _ if effect.movers != [ALONE] || !effect.dropped.is_empty() => false,
                Label::Event(event) => private.contains(event),
                Label::Again(_) => !interest.sees_loops,
                _ => {
                    label.is_silent()
                        && !(interest.sees_loops && effect.fairness == Fairness::Leave)
                }
            };
            let ports = component.ports.values.iter();
            let private = Vec::from_iter(ports.map(|it| is_private(&it.label, reader.effect(it))));
            if !copies.add(key, component, &private, reader, budget)? {
                return Ok(None);
            }
        }
        Ok(Some(copies))
    }

    /// Says whether there is room for the family's classes.
    fn add(
        &mut self,
        key: FamilyKey,
        component: Component,
        private: &[bool],
        reader: &mut Reader,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let graph = observed(&component, private, reader, budget)?;
        let (quotient, images) = minimise(&graph, Preserve::Everything, budget)?;
        let (first, first_move) = (self.count, self.copy_moves.len());
        self.count += quotient.states;
        if self.count > MOST_CLASSES {
            return Ok(false);
        }
        let (class, mut waits) = (|state| (first + state) as Class, FxHashMap::default());
        for state in 0..quotient.states {
            for &Edge { port, target } in quotient.edges(state) {
                let (from, to) = (class(state), class(target as usize));
                let (label, effect) = match (port as usize).checked_sub(1) {
                    None => (Label::Tau, alone()),
                    Some(own) if own < private.len() => {
                        let own = &component.ports.values[own];
                        (own.label.clone(), reader.effect(own).clone())
                    }
                    Some(mark) => {
                        *waits
                            .entry(ThreadId::new(mark - private.len()))
                            .or_default() |= bit(from);
                        continue;
                    }
                };
                self.finished |= Classes::from(label == Label::End) << from;
                self.spinning |= Classes::from(port == TAU && from == to) << from;
                self.copy_moves.push(CopyMove {
                    family: self.families.len(),
                    from,
                    to,
                    port,
                    label,
                    effect,
                });
            }
        }
        self.families.push(Family {
            key,
            component,
            graph,
            classes: images.iter().map(|&image| class(image as usize)).collect(),
            all: (0..quotient.states).fold(0, |all, state| all | bit(class(state))),
            copy_moves: first_move..self.copy_moves.len(),
            waits,
        });
        Ok(true)
    }

    pub fn family(&self, key: FamilyKey) -> Option<&Family> {
        self.families.iter().find(|family| family.key == key)
    }
}

impl Family {
    /// The number of a state that a copy can be in.
    pub fn number(&self, state: StateId) -> Option<usize> {
        self.component.states.iter().position(|&it| it == state)
    }

    pub fn class(&self, state: StateId) -> Option<Class> {
        self.number(state).map(|number| self.classes[number])
    }

    /// The port of the loop that marks where `thread` waits.
    pub fn wait_port(&self, thread: ThreadId) -> u32 {
        (1 + self.component.ports.values.len() + thread.index()) as u32
    }
}

const ALONE: Mover = Mover {
    thread: ThreadId::ONLY,
    gives_up: false,
};

fn alone() -> Effect {
    Effect {
        movers: vec![ALONE],
        ..Effect::default()
    }
}

/// The label of the move that a copy makes for `action`.
pub fn label_of(action: Action) -> Label {
    match action {
        Action::Event(event) => Label::Event(event),
        Action::End => Label::End,
        Action::Silent(_) => Label::Tau,
    }
}

/// Each family, and the states that its copies start in.
fn starts(system: &System) -> Vec<(FamilyKey, Vec<StateId>)> {
    let mut all = Vec::new();
    for (index, leaf) in system.leaves.iter().enumerate() {
        let ports = &system.components[leaf.component].ports.values;
        let spawns = ports.iter().flat_map(|it| &system.reader.effect(it).spawns);
        all.extend((spawns.chain(&leaf.members)).map(|&(family, state)| ((index, family), state)));
    }
    all.sort_unstable();
    all.dedup();
    let states = |same: &[(FamilyKey, StateId)]| (same[0].0, same.iter().map(|it| it.1).collect());
    all.chunk_by(|a, b| a.0 == b.0).map(states).collect()
}

/// The events that a copy can always perform by itself, and that change nothing else. `present`
/// says which states of its leaf have the family.
fn private_events(
    system: &System,
    machine: &Machine,
    (leaf, family): FamilyKey,
    present: &[bool],
    interest: &Interest,
    budget: &mut Budget,
) -> Result<Vec<Event>, Exhausted> {
    let Component { graph, ports, .. } = &system.components[system.leaves[leaf].component];
    let demand = |port: u32| {
        let mut demands = system
            .reader
            .effect(ports.values.get(port as usize)?)
            .demands
            .iter();
        demands.find(|it| it.0 == family).map(|it| it.1)
    };
    let mut is_private: FxHashMap<Event, bool> = FxHashMap::default();
    for rule in &machine.rules {
        budget.spend(rule.parties.len())?;
        for &party in rule
            .parties
            .iter()
            .filter(|it| it.component as usize == leaf)
        {
            if let (Some(Demand::One(event)), Some(effect)) =
                (demand(party.port), system.effect(party))
            {
                *is_private.entry(event).or_insert(true) &= rule.parties.len() == 1
                    && effect.movers.is_empty()
                    && effect.demands.len() == 1
                    && !(interest.is_watched)(&rule.label);
            }
        }
    }
    // Each port of the event must have a rule, and be a loop of each state that has the family.
    let has_rule = |port| {
        let mut parties = machine.rules.iter().flat_map(|rule| &rule.parties);
        parties.any(|it| (it.component as usize, it.port) == (leaf, port))
    };
    budget.spend(graph.ports * machine.rules.len() / 4)?;
    let usable = Vec::from_iter((0..graph.ports as u32).map(has_rule));
    for state in (0..graph.states).filter(|&state| present[state]) {
        let edges = graph.edges(state);
        budget.spend(edges.len() * is_private.len() / 4)?;
        for (&event, is_private) in &mut is_private {
            let mut own = edges
                .iter()
                .filter(|it| demand(it.port) == Some(Demand::One(event)));
            let is_loop = |it: &Edge| it.target as usize == state && usable[it.port as usize];
            *is_private &= own.next().is_some_and(is_loop) && own.all(is_loop);
        }
    }
    is_private.retain(|_, is_private| *is_private);
    Ok(is_private.into_keys().collect())
}

/// The graph of a copy, with the ports that are `private` made internal steps. To end, and to wait,
/// are loops.
fn observed(
    component: &Component,
    private: &[bool],
    reader: &mut Reader,
    budget: &mut Budget,
) -> Result<Graph, Exhausted> {
    let mut graph = Graph::default();
    for (state, &id) in (0..).zip(&component.states) {
        let observe = |&Edge { port, target }: &Edge| Edge {
            port: if private[port as usize] {
                TAU
            } else {
                port + 1
            },
            target: match component.ports.values[port as usize].label {
                Label::End => state,
                _ => target,
            },
        };
        let mut edges = Vec::from_iter(component.graph.edges(state as usize).iter().map(observe));
        let moves_alone = edges.iter().any(|edge| edge.port == TAU);
        for (thread, _) in reader.unfinished(id, budget)? {
            let port = (1 + private.len() + thread.index()) as u32;
            let waits = !(moves_alone && thread == ThreadId::ONLY);
            edges.extend(waits.then_some(Edge {
                port,
                target: state,
            }));
        }
        graph.push(edges);
    }
    Ok(graph)
}
