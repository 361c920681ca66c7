//! A process cut into components at its outermost parallel operators.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::component::{Component, Port, Reader, Unfolding};
use super::effect::{Effect, ThreadId, ThreadTracker};
use super::stage::{Control, DORMANT, Stages, control_ports, dormant, is_static};
use super::wiring::Wiring;
use crate::search::machine::{Graph, Group, Label, Machine, Party, Rule};
use crate::semantics::{Normaliser, Semantics, StateId};
use crate::{Budget, Exhausted, Extension, Model, Term, TermId};

/// A network that may have this many states is worth a stage on any budget.
const LARGE: u64 = 256;

/// One running copy of a component.
#[derive(Debug)]
pub struct Leaf {
    /// Which of the system's components it is a copy of.
    pub component: usize,
    /// Where it runs, innermost first.
    pub place: Vec<u32>,
    /// The copies that it starts with, each with its family.
    pub members: Vec<(ThreadId, StateId)>,
    /// Whether it is a part of a stage.
    staged: bool,
    /// For each stage that it starts, the operators and the leaves.
    stages: Vec<(Node, Range<usize>)>,
}

impl Leaf {
    /// The state of its component when the machine has it in `state`, unless it is dormant.
    pub fn own_state(&self, state: u32) -> Option<u32> {
        state.checked_sub(if self.staged { DORMANT + 1 } else { 0 })
    }
}

/// The operators above the leaves.
#[derive(Debug)]
enum Node {
    Leaf(usize),
    Operator(TermId, Vec<Node>),
    /// The model advises that this be compressed.
    Compressed(Box<Node>),
}

/// How a process is made into components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    /// Into as many as can be. That is fast, but each is explored as if its partners agreed to all.
    Apart,
    /// Into one, so that search runs on the semantics alone.
    Whole,
}

/// A process, and what is known so far of its components.
#[derive(Debug)]
pub struct System<'m> {
    pub reader: Reader<'m>,
    pub process: TermId,
    pub components: Vec<Component>,
    pub leaves: Vec<Leaf>,
    by_start: FxHashMap<StateId, usize>,
    root: Node,
    compressed: FxHashSet<TermId>,
}

impl<'m> System<'m> {
    pub fn new(
        model: &'m Model,
        process: TermId,
        cut: Cut,
        unfolding: Unfolding,
        tracker: Option<ThreadTracker>,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let recursion = model.recursion(Term::operands);
        // A normal form would lose the positions of threads.
        let normaliser = match tracker {
            Some(_) => Normaliser::inactive(),
            None => Normaliser::new(model, &recursion, process),
        };
        let orders_moves = model.extensions().any(|it| it == Extension::Chase);
        // A stage is known by its place, which a normal form would lose, and its components are
        // not numbered from left to right, which a `chase` needs.
        let stages = match normaliser.is_active() || orders_moves || cut == Cut::Whole {
            true => Stages::default(),
            false => Stages::new(model, &recursion, (budget.left() >> 16).clamp(2, LARGE)),
        };
        let mut system = Self {
            reader: Reader {
                semantics: Semantics::new(model),
                normaliser,
                stages,
                unfolding,
                orders_moves,
                tracker,
            },
            process,
            components: Vec::new(),
            leaves: Vec::new(),
            by_start: FxHashMap::default(),
            root: Node::Leaf(0),
            compressed: FxHashSet::default(),
        };
        let compressed = model.compressed().iter().map(|&term| system.resolve(term));
        system.compressed = compressed.collect();
        system.root = match cut {
            Cut::Apart => system.cut(process, &mut Vec::new(), budget)?,
            Cut::Whole => system.leaf(process, &[], budget)?,
        };
        Ok(system)
    }

    /// Explores each component for about `work` more units, and wires up what is known. It also
    /// gives the groups that are worth compressing, inner ones first.
    pub fn machine(
        &mut self,
        work: u64,
        budget: &mut Budget,
    ) -> Result<(Machine, Vec<Group>), Exhausted> {
        let (mut extended, mut leaf) = (0, 0);
        while leaf < self.leaves.len() {
            for component in &mut self.components[extended..] {
                component.extend(&mut self.reader, work, budget)?;
            }
            extended = self.components.len();
            self.cut_stages(leaf, budget)?;
            leaf += 1;
        }
        let mut wiring = Wiring::new(self.reader.semantics.model());
        let open = self.wire(&self.root, &mut wiring, budget)?;
        let mut staged: FxHashMap<usize, Arc<Graph>> = FxHashMap::default();
        let graph = |leaf: &Leaf| {
            let Component { graph, ports, .. } = &self.components[leaf.component];
            if !leaf.staged {
                return Arc::clone(graph);
            }
            Arc::clone(staged.entry(leaf.component).or_insert_with(|| {
                let ends = ports.values.iter().map(|port| port.label == Label::End);
                Arc::new(dormant(graph, &ends.collect::<Vec<_>>()))
            }))
        };
        let graphs = self.leaves.iter().map(graph).collect();
        let (rules, groups) = wiring.finish(open);
        Ok((Machine { graphs, rules }, groups))
    }

    /// The effect of the move that `party` makes, unless it is only woken or aborted.
    pub fn effect(&self, party: Party) -> Option<&Effect> {
        let component = &self.components[self.leaves[party.component as usize].component];
        let port = component.ports.values.get(party.port as usize)?;
        Some(self.reader.effect(port))
    }

    pub fn is_aborted(&self, party: Party) -> bool {
        party == self.controlled(party.component as usize)[1]
    }

    /// Whether it starts a `Pool`, of which its machine has only a sample.
    pub fn spawns(&self) -> bool {
        self.components.iter().any(|component| component.spawns)
    }

    /// `path` leads to `term`, outermost first.
    fn cut(
        &mut self,
        term: TermId,
        path: &mut Vec<u32>,
        budget: &mut Budget,
    ) -> Result<Node, Exhausted> {
        budget.descend(path.len())?;
        let (model, term) = (self.reader.semantics.model(), self.resolve(term));
        let families = self
            .reader
            .tracker
            .as_ref()
            .and_then(|it| it.families.as_ref());
        let node = if is_static(model.term(term)) && !families.is_some_and(|it| it.is_spawner(term))
        {
            let mut operands = Vec::new();
            for (index, operand) in model.term(term).operands().enumerate() {
                path.push(index as u32);
                operands.push(self.cut(operand, path, budget)?);
                path.pop();
            }
            Node::Operator(term, operands)
        } else {
            self.leaf(term, path, budget)?
        };
        Ok(match self.compressed.contains(&term) {
            true => Node::Compressed(Box::new(node)),
            false => node,
        })
    }

    fn leaf(&mut self, term: TermId, path: &[u32], budget: &mut Budget) -> Result<Node, Exhausted> {
        budget.spend(32 + path.len() / 2)?;
        let start = self.reader.semantics.start(term, budget)?;
        let (start, members) = self.reader.fold(start, budget)?;
        let leaf = Leaf {
            component: self.component(start, budget)?,
            members,
            place: path.iter().rev().copied().collect(),
            staged: false,
            stages: Vec::new(),
        };
        self.leaves.push(leaf);
        Ok(Node::Leaf(self.leaves.len() - 1))
    }

    /// Cuts up the stages that `leaf` has newly been seen to start.
    fn cut_stages(&mut self, leaf: usize, budget: &mut Budget) -> Result<(), Exhausted> {
        let (component, known) = (self.leaves[leaf].component, self.leaves[leaf].stages.len());
        for number in known..self.components[component].stages.values.len() {
            let stage = self.components[component].stages.values[number];
            let outer = self.leaves[leaf].place.iter().rev().copied();
            let (mut path, first) = (outer.chain(stage.place()).collect(), self.leaves.len());
            let root = self.cut(stage.term, &mut path, budget)?;
            let members = first..self.leaves.len();
            self.leaves[first..]
                .iter_mut()
                .for_each(|member| member.staged = true);
            self.leaves[leaf].stages.push((root, members));
        }
        Ok(())
    }

    fn resolve(&self, mut term: TermId) -> TermId {
        let semantics = &self.reader.semantics;
        while let Some(body) = semantics.model().callee(term) {
            if semantics.is_unguarded(term) {
                break;
            }
            term = body;
        }
        term
    }

    fn component(&mut self, start: StateId, budget: &mut Budget) -> Result<usize, Exhausted> {
        let key = self.reader.key(start, budget)?;
        Ok(*self.by_start.entry(start).or_insert_with(|| {
            self.components.push(Component::new(start, key));
            self.components.len() - 1
        }))
    }

    /// The rules of `node` that the operators above it can still see.
    fn wire(
        &self,
        node: &Node,
        wiring: &mut Wiring,
        budget: &mut Budget,
    ) -> Result<Vec<Rule>, Exhausted> {
        let since = wiring.mark();
        match node {
            Node::Leaf(leaf) => self.wire_leaf(*leaf, wiring, budget),
            Node::Operator(term, operands) => {
                let mut rules = Vec::new();
                for operand in operands {
                    rules.push(self.wire(operand, wiring, budget)?);
                }
                wiring.operator(*term, rules, since, budget)
            }
            Node::Compressed(inner) => {
                let (rules, members) = (self.wire(inner, wiring, budget)?, self.members(inner));
                budget.spend(members.len())?;
                wiring.group(members, since);
                Ok(rules)
            }
        }
    }

    /// The leaves under `node`, and those of their stages, in order.
    fn members(&self, node: &Node) -> Vec<u32> {
        let (mut members, mut pending) = (Vec::new(), vec![node]);
        while let Some(node) = pending.pop() {
            match node {
                Node::Leaf(leaf) => {
                    members.push(*leaf as u32);
                    pending.extend(self.leaves[*leaf].stages.iter().map(|(root, _)| root));
                }
                Node::Operator(_, operands) => pending.extend(operands),
                Node::Compressed(inner) => pending.push(inner),
            }
        }
        members.sort_unstable();
        members
    }

    fn wire_leaf(
        &self,
        leaf: usize,
        wiring: &mut Wiring,
        budget: &mut Budget,
    ) -> Result<Vec<Rule>, Exhausted> {
        let Leaf {
            component, stages, ..
        } = &self.leaves[leaf];
        let (mut rules, mut endings) = (Vec::new(), Vec::new());
        for (root, _) in stages {
            let visible = self.wire(root, wiring, budget)?.into_iter();
            let (ends, events): (Vec<_>, _) = visible.partition(|rule| rule.label == Label::End);
            rules.extend(events);
            endings.push(
                ends.into_iter()
                    .map(|rule| rule.parties)
                    .collect::<Vec<_>>(),
            );
        }
        for (port, Port { label, control, .. }) in
            self.components[*component].ports.values.iter().enumerate()
        {
            let ways = match *control {
                None => &[Vec::new()][..],
                Some(Control::End(stage)) => &endings[stage],
                Some(Control::Wake(stage)) => &[stages[stage]
                    .1
                    .clone()
                    .map(|member| self.controlled(member)[0])
                    .collect()],
                Some(Control::Abort(stage)) => &[self.aborted(stages[stage].1.clone())],
            };
            for others in ways {
                budget.spend(16 + 4 * others.len())?;
                let (component, port) = (leaf as u32, port as u32);
                let parties = [&[Party { component, port }], &others[..]].concat();
                let label = label.clone();
                rules.push(Rule::new(label, parties));
            }
        }
        Ok(wiring.visible(rules.into_iter()))
    }

    /// The shares of `leaf` in its being woken and aborted.
    fn controlled(&self, leaf: usize) -> [Party; 2] {
        let own = self.components[self.leaves[leaf].component]
            .ports
            .values
            .len();
        let component = leaf as u32;
        control_ports(own).map(|port| Party { component, port })
    }

    /// The parties to the abort of a stage with these `members`, and of every stage within it.
    fn aborted(&self, members: Range<usize>) -> Vec<Party> {
        let (mut parties, mut pending) = (Vec::new(), vec![members]);
        while let Some(members) = pending.pop() {
            for member in members {
                parties.push(self.controlled(member)[1]);
                pending.extend(
                    self.leaves[member]
                        .stages
                        .iter()
                        .map(|(_, inner)| inner.clone()),
                );
            }
        }
        parties
    }
}
