//! The graph of one component, read off the operational semantics as far as there is work for.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::effect::{Effect, ThreadId, ThreadTracker};
use super::stage::{Control, Phase, Stage, Stages};
use super::thread::Thread;
use crate::search::machine::{Edge, Graph, Label};
use crate::semantics::{Action, Key, Normaliser, Semantics, Silent, StateId};
use crate::table::Table;
use crate::{Budget, Exhausted, TermId};

/// What a step of the semantics costs beyond what it charges, in steps of a packed search.
const TRANSITION_COST: usize = 24;

/// What reads the states of components.
#[derive(Debug)]
pub struct Reader<'m> {
    pub semantics: Semantics<'m>,
    pub normaliser: Normaliser,
    pub stages: Stages,
    pub unfolding: Unfolding,
    /// Whether a `chase` may need to know the order of a state's moves.
    pub orders_moves: bool,
    /// If moves have effects. States are then folded.
    pub tracker: Option<ThreadTracker>,
}

/// What becomes of a call that is unguarded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfolding {
    /// It is a livelock as it stands, so what it grows into is moot.
    Spins,
    Grows,
}

impl Reader<'_> {
    pub fn key(&mut self, state: StateId, budget: &mut Budget) -> Result<Key, Exhausted> {
        let state = self.fold(state, budget)?.0;
        self.normaliser.key(&self.semantics, state, budget)
    }

    /// `state` without its copies, and the family and state of each.
    pub fn fold(
        &mut self,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<(StateId, Vec<(ThreadId, StateId)>), Exhausted> {
        match &mut self.tracker {
            Some(tracker) => tracker.fold(&mut self.semantics, state, budget),
            None => Ok((state, Vec::new())),
        }
    }

    pub fn threads(
        &mut self,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<Vec<(ThreadId, Thread)>, Exhausted> {
        match &mut self.tracker {
            Some(tracker) => tracker.threads(&self.semantics, state, budget),
            None => Ok(Vec::new()),
        }
    }

    /// The threads of `state` that cannot end, each with its state. Those of a stage are not its.
    pub fn unfinished(
        &mut self,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<Vec<(ThreadId, StateId)>, Exhausted> {
        match (self.phase(state, budget)?, &mut self.tracker) {
            (Phase::Alone, Some(tracker)) => tracker.unfinished(&self.semantics, state, budget),
            _ => Ok(Vec::new()),
        }
    }

    pub fn effect(&self, port: &Port) -> &Effect {
        let tracker = self
            .tracker
            .as_ref()
            .expect("it is asked only for liveness");
        &tracker.effects.values[port.effect]
    }

    pub fn phase(&mut self, state: StateId, budget: &mut Budget) -> Result<Phase, Exhausted> {
        self.stages.phase(&mut self.semantics, state, budget)
    }
}

/// What a port of a component's graph means.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Port {
    pub label: Label,
    pub control: Option<Control>,
    /// Its number among the effects, or zero.
    pub effect: usize,
}

/// A breadth-first exploration that can be taken up again.
#[derive(Debug)]
pub struct Component {
    pub graph: Arc<Graph>,
    pub ports: Table<Port>,
    /// The networks that it has been seen to start.
    pub stages: Table<Stage>,
    /// The terms that have been seen to move.
    pub actors: FxHashSet<TermId>,
    /// Whether it starts a `Pool`, of which the graph has only a sample.
    pub spawns: bool,
    /// One state of the semantics for each state of the graph.
    pub states: Vec<StateId>,
    numbers: FxHashMap<Key, u32>,
}

impl Component {
    pub fn new(start: StateId, key: Key) -> Self {
        let mut graph = Graph::default();
        graph.states = 1;
        Self {
            graph: Arc::new(graph),
            ports: Table::new(),
            stages: Table::new(),
            actors: FxHashSet::default(),
            spawns: false,
            states: vec![start],
            numbers: FxHashMap::from_iter([(key, 0)]),
        }
    }

    /// The number of `state`, which it may also start in.
    pub fn include(
        &mut self,
        reader: &mut Reader,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<u32, Exhausted> {
        let number = self.number(reader, state, budget)?;
        Arc::make_mut(&mut self.graph).states = self.states.len();
        Ok(number)
    }

    /// Whether a move of the semantics from `before` to `after` brings the graph to `target`.
    pub fn arrives(
        &self,
        reader: &mut Reader,
        [before, mut after]: [StateId; 2],
        target: u32,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        if let Phase::Holding(stage) = reader.phase(self.states[target as usize], budget)? {
            let part = |state| reader.semantics.part(state, &stage.place());
            if part(before) != part(after) {
                return Ok(false);
            }
            after = stage.stand_in(&mut reader.semantics, after);
        }
        Ok(self.numbers.get(&reader.key(after, budget)?) == Some(&target))
    }

    /// Explores for about `work` units, or until the graph is complete.
    pub fn extend(
        &mut self,
        reader: &mut Reader,
        work: u64,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let until = budget.spent().saturating_add(work);
        while !self.graph.is_complete() && budget.spent() < until {
            let edges = self.edges(reader, budget)?;
            let graph = Arc::make_mut(&mut self.graph);
            match reader.orders_moves {
                true => {
                    only_for_scripts!();
                    graph.push_ordered(edges);
                }
                false => graph.push(edges.into_iter().map(|(edge, _)| edge).collect()),
            }
        }
        Ok(())
    }

    /// The moves of the first state whose moves are not known, each with its precedence.
    fn edges(
        &mut self,
        reader: &mut Reader,
        budget: &mut Budget,
    ) -> Result<Vec<(Edge, u32)>, Exhausted> {
        let from = self.states[self.graph.known()];
        let held = match reader.phase(from, budget)? {
            Phase::Starting(stage) => {
                budget.spend(TRANSITION_COST * (1 + stage.depth))?;
                let port = Port {
                    label: Label::Wake,
                    control: Some(Control::Wake(self.stages.number(stage))),
                    effect: 0,
                };
                let holding = stage.stand_in(&mut reader.semantics, from);
                return Ok(vec![(self.edge(reader, port, holding, budget)?, 0)]);
            }
            Phase::Holding(stage) => {
                let ends = (reader.semantics).transitions_at(from, &[&stage.place()], budget)?;
                Some((stage, ends))
            }
            Phase::Alone => None,
        };
        let mut transitions = reader.semantics.transitions(from, budget)?;
        budget.spend(TRANSITION_COST * (1 + transitions.len()))?;
        if reader.orders_moves {
            only_for_scripts!();
            transitions.sort_by(|a, b| a.step.precedence(&b.step));
        }
        let (mut edges, mut precedence) = (Vec::new(), 0);
        for (nth, transition) in transitions.iter().enumerate() {
            let step = &transition.step;
            // The names that a renaming gives one event are one move to a `chase`.
            if reader.orders_moves && nth > 0 {
                let same = transitions[nth - 1].step.precedence(step).is_eq();
                precedence += u32::from(step.is_silent() || !same);
            }
            self.spawns |= matches!(step.action, Action::Silent(Silent::Spawn(_)));
            (self.actors).extend(step.actors.iter().map(|actor| actor.term));
            let label = Label::of(step);
            let to = if label == Label::Unfold && reader.unfolding == Unfolding::Spins {
                from
            } else {
                reader.semantics.follow(transition, budget)?
            };
            let (effect, to) = match &mut reader.tracker {
                Some(tracker) => tracker.effect(&mut reader.semantics, [from, to], step, budget)?,
                None => (0, to),
            };
            let mut control = None;
            if let Some((stage, ends)) = &held {
                if ends.iter().any(|end| end.step == *step) {
                    control = Some(Control::End(self.stages.number(*stage)));
                } else if reader.phase(to, budget)? != Phase::Holding(*stage) {
                    control = Some(Control::Abort(self.stages.number(*stage)));
                }
            }
            edges.push((
                self.edge(
                    reader,
                    Port {
                        label,
                        control,
                        effect,
                    },
                    to,
                    budget,
                )?,
                precedence,
            ));
        }
        Ok(edges)
    }

    fn edge(
        &mut self,
        reader: &mut Reader,
        port: Port,
        to: StateId,
        budget: &mut Budget,
    ) -> Result<Edge, Exhausted> {
        let target = self.number(reader, to, budget)?;
        let port = self.ports.number(port) as u32;
        Ok(Edge { port, target })
    }

    fn number(
        &mut self,
        reader: &mut Reader,
        state: StateId,
        budget: &mut Budget,
    ) -> Result<u32, Exhausted> {
        let known = self.numbers.entry(reader.key(state, budget)?);
        Ok(*known.or_insert_with(|| {
            self.states.push(state);
            self.states.len() as u32 - 1
        }))
    }
}
