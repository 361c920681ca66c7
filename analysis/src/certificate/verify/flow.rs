//! The checker's own reading of a sequential process: a machine with a stack of operators.

use rustc_hash::FxHashMap;

use super::Arrow;
use crate::graph::Digraph;
use crate::{Budget, Event, Exhausted, Model, Term, TermId};

/// What one operand of a network can offer to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Signal {
    Event(Event),
    Launch,
    End,
    Abort,
    /// It moves for ever.
    Active,
}

/// The label of an edge. A number is the state of the term that the port belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Port {
    Outer(Signal),
    /// An internal step on a cycle of them.
    Spin,
    /// For the network that runs at this state.
    Inner(u32, Signal),
    /// That network throws the exception at the second state.
    Throw(u32, u32),
    FirstRound(u32),
    LaterRound(u32),
}

/// The state of the innermost operator that is waiting for its operand, if any is.
type Stack = Option<u32>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum State {
    Idle,
    At(TermId, Stack),
    /// The operand of the operator on top of the stack has ended.
    Done(Stack),
    /// The network of the first state runs. The second is an exception that it has thrown.
    Hosting(u32, Option<u32>),
    Aborted,
}

/// How a process is run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Setting {
    pub launched: bool,
    pub abortable: bool,
    pub pooled: bool,
}

/// A network that runs at one state of a flow.
#[derive(Debug)]
pub struct Subnetwork {
    pub host: u32,
    pub term: TermId,
    pub setting: Setting,
    /// The operators round it, innermost first, with their states.
    pub operators: Vec<(u32, TermId)>,
}

/// The graph of a sequential process. States are numbered as they are met, breadth first.
pub struct Flow<'a> {
    model: &'a Model,
    is_opaque: &'a dyn Fn(TermId) -> bool,
    setting: Setting,
    states: Vec<State>,
    numbers: FxHashMap<State, u32>,
    pub edges: Vec<Arrow<Option<Port>>>,
    pub subnetworks: Vec<Subnetwork>,
}

type Moves = Vec<(Option<Port>, State)>;

impl<'a> Flow<'a> {
    pub fn new(
        model: &'a Model,
        is_opaque: &'a dyn Fn(TermId) -> bool,
        (term, setting): (TermId, Setting),
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut flow = Self {
            model,
            is_opaque,
            setting,
            states: vec![State::Idle],
            numbers: FxHashMap::from_iter([(State::Idle, 0)]),
            edges: Vec::new(),
            subnetworks: Vec::new(),
        };
        let mut from = 0;
        while let Some(&state) = flow.states.get(from as usize) {
            let moves = match state {
                State::Idle => {
                    let launch = setting.launched.then_some(Port::Outer(Signal::Launch));
                    vec![(launch, State::At(term, None))]
                }
                State::Aborted => vec![(Some(Port::Outer(Signal::Abort)), State::Idle)],
                State::At(term, stack) => flow.begin(from, term, stack, budget)?,
                State::Done(stack) => flow.resume(stack, budget)?,
                State::Hosting(host, thrown) => flow.host(host, thrown, budget)?,
            };
            budget.spend(16 + 8 * moves.len())?;
            for (port, state) in moves {
                let to = *flow.numbers.entry(state).or_insert_with(|| {
                    flow.states.push(state);
                    flow.states.len() as u32 - 1
                });
                flow.edges.push((from, to, port));
            }
            from += 1;
        }
        let internal = flow.edges.iter().filter(|edge| edge.2.is_none());
        let internal = Vec::from_iter(internal.map(|&(from, to, _)| (from, to)));
        let cycles = Digraph::new(flow.states.len(), &internal).sccs();
        for (from, to, port) in &mut flow.edges {
            let spins = cycles.of(*from as usize) == cycles.of(*to as usize);
            *port = port.or(spins.then_some(Port::Spin));
        }
        Ok(flow)
    }

    fn operator(&self, state: u32) -> (TermId, Stack) {
        match self.states[state as usize] {
            State::At(term, stack) => (term, stack),
            _ => unreachable!("only a term is put on the stack"),
        }
    }

    /// Each operator on `stack`, from the top: its state, its term and the stack below it.
    fn operators(
        &self,
        mut stack: Stack,
        budget: &mut Budget,
    ) -> Result<Vec<(u32, TermId, Stack)>, Exhausted> {
        let mut operators = Vec::new();
        while let Some(state) = stack {
            budget.spend(1)?;
            let (term, below) = self.operator(state);
            operators.push((state, term, below));
            stack = below;
        }
        Ok(operators)
    }

    /// An edge with this `port` to each process that may interrupt what runs under `stack`.
    fn escapes(
        &self,
        stack: Stack,
        port: Option<Port>,
        budget: &mut Budget,
    ) -> Result<Moves, Exhausted> {
        let mut moves = Vec::from_iter(self.setting.abortable.then_some((port, State::Aborted)));
        for (_, term, below) in self.operators(stack, budget)? {
            if let Term::Interrupt(_, second) = *self.model.term(term) {
                moves.push((port, State::At(second, below)));
            }
        }
        Ok(moves)
    }

    fn begin(
        &mut self,
        here: u32,
        id: TermId,
        stack: Stack,
        budget: &mut Budget,
    ) -> Result<Moves, Exhausted> {
        let mut moves = self.escapes(stack, None, budget)?;
        let launch = Some(Port::Inner(here, Signal::Launch));
        let (launch, end) = ((launch, State::Hosting(here, None)), State::Done(stack));
        match *self.model.term(id) {
            _ if (self.is_opaque)(id) => moves.push(launch),
            Term::Parallel(..) => moves.push(launch),
            Term::Pool(_) => moves.extend([launch, (None, end)]),
            Term::Stop => {}
            Term::Skip => moves.push((None, end)),
            Term::Div | Term::Extended(..) => moves.push((None, State::At(id, stack))),
            Term::Prefix(event, then) => {
                let mut outcomes = vec![(Some(event), State::At(then, stack))];
                for (_, operator, below) in self.operators(stack, budget)? {
                    budget.spend(outcomes.len())?;
                    outcomes = self.pass(outcomes, operator, below);
                }
                let port = |event: Option<Event>| Some(Port::Outer(Signal::Event(event?)));
                moves.extend(outcomes.into_iter().map(|(event, to)| (port(event), to)));
            }
            Term::Call(_)
            | Term::Step(_)
            | Term::External(_)
            | Term::Internal(_)
            | Term::Sliding(..) => {
                let successors = self.model.successors(id);
                moves.extend(successors.map(|next| (None, State::At(next, stack))));
            }
            Term::Repeat(body) => {
                let round = (Some(Port::FirstRound(here)), State::At(body, Some(here)));
                moves.extend([round, (None, end)]);
            }
            Term::Sequence(first, _)
            | Term::Hide(first, _)
            | Term::Rename(first, _)
            | Term::Interrupt(first, _)
            | Term::Exception(first, ..) => moves.push((None, State::At(first, Some(here)))),
        }
        Ok(moves)
    }

    /// What `operator` makes of events, and of the states that they lead to.
    fn pass(
        &self,
        outcomes: Vec<(Option<Event>, State)>,
        operator: TermId,
        below: Stack,
    ) -> Vec<(Option<Event>, State)> {
        let (model, mut passed) = (self.model, Vec::new());
        for (event, to) in outcomes {
            match (model.term(operator), event) {
                (&Term::Hide(_, set), Some(event)) if model.set(set).contains(event) => {
                    passed.push((None, to));
                }
                (&Term::Exception(_, set, then), Some(event)) if model.set(set).contains(event) => {
                    passed.push((Some(event), State::At(then, below)));
                }
                (&Term::Rename(_, renaming), Some(event)) => {
                    let names = model.renaming(renaming).targets(event);
                    passed.extend(names.map(|name| (Some(name), to)));
                }
                _ => passed.push((event, to)),
            }
        }
        passed
    }

    fn resume(&self, stack: Stack, budget: &mut Budget) -> Result<Moves, Exhausted> {
        let Some(top) = stack else {
            let end = (Some(Port::Outer(Signal::End)), State::Idle);
            return Ok(Vec::from_iter(self.setting.launched.then_some(end)));
        };
        let (operator, below) = self.operator(top);
        let mut moves = self.escapes(below, None, budget)?;
        match *self.model.term(operator) {
            Term::Sequence(_, then) => moves.push((None, State::At(then, below))),
            Term::Repeat(body) => {
                let round = (Some(Port::LaterRound(top)), State::At(body, stack));
                moves.extend([round, (None, State::Done(below))]);
            }
            _ => moves.push((None, State::Done(below))),
        }
        Ok(moves)
    }

    fn host(
        &mut self,
        host: u32,
        thrown: Option<u32>,
        budget: &mut Budget,
    ) -> Result<Moves, Exhausted> {
        let (id, stack) = self.operator(host);
        let inner = |signal| Some(Port::Inner(host, signal));
        let operators = self.operators(thrown.map_or(stack, Some), budget)?;
        let mut moves = Moves::new();
        for &(state, operator, below) in &operators {
            if let Term::Exception(_, _, then) = *self.model.term(operator) {
                let throw = State::Hosting(host, Some(state));
                moves.push(match thrown == Some(state) {
                    true => (inner(Signal::Abort), State::At(then, below)),
                    false => (Some(Port::Throw(host, state)), throw),
                });
            }
        }
        if thrown.is_none() {
            moves.extend(self.escapes(stack, inner(Signal::Abort), budget)?);
            let (term, pooled) = match *self.model.term(id) {
                Term::Pool(body) if !(self.is_opaque)(id) => (body, true),
                _ => (id, self.setting.pooled),
            };
            let setting = Setting {
                launched: true,
                abortable: !moves.is_empty(),
                pooled,
            };
            self.subnetworks.push(Subnetwork {
                host,
                term,
                setting,
                operators: operators.iter().map(|it| (it.0, it.1)).collect(),
            });
            moves.push((inner(Signal::Active), State::Hosting(host, None)));
            moves.push((inner(Signal::End), State::Done(stack)));
        }
        Ok(moves)
    }
}
