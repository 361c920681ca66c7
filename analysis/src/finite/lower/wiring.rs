//! Walks the operator tree from the leaves up, joining ports by gates. It keeps its own stack, so
//! a tree may be of any depth.

use std::rc::Rc;
use std::sync::Arc;

use super::Lowering;
use super::blueprint::{Blueprint, Controls, Embedding, Role};
use super::interface::Interface;
use crate::finite::{Circuit, Component, Exit, GateId, Kind, Label, Nature};
use crate::{Budget, EventSet, Exhausted, Model, Synchronisation, Term, TermId};

const NODE_COST: usize = 24;
const PORT_COST: usize = 8;

/// A subtree that has been wired.
struct Subtree {
    interface: Interface,
    controls: Controls<GateId>,
    /// True if any of its components moves for ever. The outermost network needs none.
    active: Option<GateId>,
}

enum Task {
    Visit {
        term: TermId,
        role: Role,
        pooled: bool,
    },
    /// Join the subtrees on top of the stack, which are the operands of this term.
    Operator(TermId),
    /// Join a component to the subtrees on top of the stack, which are its embeddings.
    Component(Rc<Blueprint>, Component),
}

struct Wiring<'a> {
    model: &'a Model,
    circuit: Circuit,
    subtrees: Vec<Subtree>,
    budget: &'a mut Budget,
}

pub fn wire(
    lowering: &mut Lowering,
    process: TermId,
    silent: &EventSet,
    budget: &mut Budget,
) -> Result<Circuit, Exhausted> {
    let model = lowering.model;
    let mut wiring = Wiring {
        model,
        circuit: Circuit::default(),
        subtrees: Vec::new(),
        budget,
    };
    let visit = |term, role, pooled| Task::Visit { term, role, pooled };
    let mut tasks = vec![visit(process, Role::Outermost, false)];
    while let Some(task) = tasks.pop() {
        wiring.budget.spend(NODE_COST)?;
        match task {
            Task::Visit { term, role, pooled } if is_operator(lowering, term) => {
                tasks.push(Task::Operator(term));
                let first = tasks.len();
                tasks.extend(model.successors(term).map(|it| visit(it, role, pooled)));
                tasks[first..].reverse();
            }
            Task::Visit { term, role, pooled } => {
                let blueprint = lowering.blueprint((term, role), wiring.budget)?;
                let (graph, ports) = (Arc::clone(&blueprint.graph), blueprint.graph.ports.len());
                wiring.budget.spend(PORT_COST * ports)?;
                let nature = match pooled {
                    true => Nature::Copies,
                    false => blueprint.nature,
                };
                let component = wiring.circuit.add_component(graph, nature);
                tasks.push(Task::Component(Rc::clone(&blueprint), component));
                let embeddings = blueprint.embeddings.iter().rev();
                tasks.extend(embeddings.map(|it| visit(it.term, it.role, it.pooled)));
            }
            Task::Operator(term) => wiring.operator(term)?,
            Task::Component(blueprint, component) => wiring.component(&blueprint, &component)?,
        }
    }
    let (mut circuit, mut root) = (wiring.circuit, wiring.subtrees.swap_remove(0).interface);
    for (event, gate) in root.take(silent, budget)? {
        circuit.open(gate, Exit::Silent);
        circuit.assumed_silent.push((event, gate));
    }
    for (_, gate) in root.into_wires() {
        circuit.open(gate, Exit::Seen);
    }
    Ok(circuit)
}

/// Whether `term` is an inner node of the tree.
fn is_operator(lowering: &Lowering, term: TermId) -> bool {
    let stays = matches!(
        lowering.model.term(term),
        Term::Parallel(..) | Term::Hide(..) | Term::Rename(..) | Term::Call(_)
    );
    stays && !lowering.shapes.is_recursive(term)
}

impl Wiring<'_> {
    fn operator(&mut self, term: TermId) -> Result<(), Exhausted> {
        let (model, last) = (self.model, self.subtrees.len() - 1);
        let Term::Parallel(on, operands) = model.term(term) else {
            let mut interface = std::mem::take(&mut self.subtrees[last].interface);
            self.filter(&mut interface, term, None)?;
            self.subtrees[last].interface = interface;
            return Ok(());
        };
        let subtrees = self
            .subtrees
            .split_off(self.subtrees.len() - operands.len());
        let mut join = |kind, gate: &dyn Fn(&Subtree) -> Option<GateId>| {
            let inputs: Vec<GateId> = subtrees.iter().map(gate).collect::<Option<_>>()?;
            Some(self.circuit.add_gate(kind, &inputs))
        };
        let controls =
            [0, 1, 2].map(|at| join(Kind::All, &|subtree| subtree.controls.to_array()[at]));
        let active = join(Kind::Any, &|subtree| subtree.active);
        let operands = subtrees
            .into_iter()
            .map(|subtree| subtree.interface)
            .collect();
        let interface = match on {
            Synchronisation::On(set) => {
                Interface::parallel(operands, model.set(*set), &mut self.circuit, self.budget)?
            }
            Synchronisation::Alphabets(sets) => {
                let alphabets = sets.iter().map(|&set| model.set(set));
                Interface::alphabetised(operands, alphabets, &mut self.circuit, self.budget)?
            }
        };
        self.subtrees.push(Subtree {
            interface,
            controls: Controls::from_array(controls),
            active,
        });
        Ok(())
    }

    /// Passes events out through `term`. An `Exception` has a gate by which to `throw` it.
    fn filter(
        &mut self,
        interface: &mut Interface,
        term: TermId,
        throw: Option<GateId>,
    ) -> Result<(), Exhausted> {
        let (model, circuit) = (self.model, &mut self.circuit);
        match (model.term(term), throw) {
            (&Term::Hide(_, set), _) => {
                for (_, gate) in interface.take(model.set(set), self.budget)? {
                    circuit.open(gate, Exit::Silent);
                    circuit.gates[gate.index()].hidden_by = Some(term);
                }
                Ok(())
            }
            (&Term::Rename(_, renaming), _) => {
                interface.rename(model.renaming(renaming), circuit, self.budget)
            }
            (&Term::Exception(_, set, _), Some(throw)) => {
                circuit.open(throw, Exit::Seen);
                let mut caught = interface.take(model.set(set), self.budget)?;
                for (_, gate) in &mut caught {
                    *gate = circuit.add_gate(Kind::Tie, &[*gate, throw]);
                }
                interface.join(caught, Kind::Any, circuit, self.budget)
            }
            _ => Ok(()),
        }
    }

    fn component(&mut self, blueprint: &Blueprint, component: &Component) -> Result<(), Exhausted> {
        let mut own = Vec::new();
        for (gate, label) in component.ports().zip(&blueprint.graph.ports) {
            match *label {
                Label::Event(event) => own.push((event, gate)),
                Label::Spin => self.circuit.open(gate, Exit::Silent),
                Label::Control => {}
            }
        }
        // A `for` loop goes round for ever only if it is entered for ever.
        for &(first, later) in &blueprint.rounds {
            self.circuit.open(component.port(first), Exit::Silent);
            self.silent(Kind::Tie, [component.port(later), component.port(first)]);
        }
        let first = self.subtrees.len() - blueprint.embeddings.len();
        let mut embedded = Vec::new();
        for (embedding, subtree) in blueprint
            .embeddings
            .iter()
            .zip(self.subtrees.split_off(first))
        {
            embedded.push(self.embed(component, embedding, subtree)?);
        }
        let (circuit, nothing) = (&mut self.circuit, EventSet::new());
        let mut interface = match embedded[..] {
            [] => Interface::default(),
            _ => Interface::parallel(embedded, &nothing, circuit, self.budget)?,
        };
        interface.join(own, Kind::Any, circuit, self.budget)?;
        let ports = blueprint.controls.to_array();
        let active = blueprint.controls.launch.map(|_| component.active);
        if active.is_none() {
            circuit.open(component.active, Exit::Silent);
        }
        self.subtrees.push(Subtree {
            interface,
            controls: Controls::from_array(ports.map(|port| Some(component.port(port?)))),
            active,
        });
        Ok(())
    }

    /// Puts `subtree` under the control of `host`, and returns the events that get out.
    fn embed(
        &mut self,
        host: &Component,
        embedding: &Embedding,
        mut subtree: Subtree,
    ) -> Result<Interface, Exhausted> {
        let ports = embedding.controls.to_array().into_iter().flatten();
        for (port, gate) in ports.zip(subtree.controls.to_array().into_iter().flatten()) {
            self.silent(Kind::All, [host.port(port), gate]);
        }
        if let Some(active) = subtree.active {
            self.silent(Kind::Tie, [host.port(embedding.busy), active]);
        }
        for &(filter, throw) in &embedding.filters {
            self.filter(
                &mut subtree.interface,
                filter,
                throw.map(|it| host.port(it)),
            )?;
        }
        Ok(subtree.interface)
    }

    fn silent(&mut self, kind: Kind, inputs: [GateId; 2]) {
        let gate = self.circuit.add_gate(kind, &inputs);
        self.circuit.open(gate, Exit::Silent);
    }
}
