//! The merging of a machine's components.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expander::Scope;
use super::graph::{Edge, Graph, Group, Label, Machine, Party, Rank, Rule};
use super::minimise::{Preserve, TAU, minimise};
use super::product::Product;
use super::space::Space;
use crate::{Budget, Exhausted};

/// A machine whose components are being merged.
pub struct Pieces {
    pub graphs: Vec<Arc<Graph>>,
    /// Their parties are sorted. A rule that is gone has none.
    pub rules: Vec<Rule>,
    /// For each piece, the rules that it is or was a party to.
    pub uses: Vec<Vec<usize>>,
    preserve: Preserve,
}

/// How some pieces became one.
#[cfg_attr(not(feature = "scripts"), expect(dead_code))]
pub struct Merge {
    /// Those pieces, under their shares of the rules.
    pub inside: Machine,
    /// For each rule of `inside`, the ports that it gives the new piece, each with the old rule
    /// that it stands for.
    pub origins: Vec<Vec<(u32, usize)>>,
    /// The new piece.
    pub graph: Arc<Graph>,
    /// The port of the new piece in each of its rules.
    pub ports: FxHashMap<usize, u32>,
    /// The state of the new piece for each state of `inside`, in breadth-first order.
    pub images: Vec<u32>,
}

impl Pieces {
    pub fn new(machine: Machine, preserve: Preserve) -> Self {
        let mut pieces = Self {
            uses: vec![Vec::new(); machine.graphs.len()],
            graphs: machine.graphs,
            rules: Vec::new(),
            preserve,
        };
        machine.rules.into_iter().for_each(|rule| pieces.add(rule));
        pieces
    }

    fn add(&mut self, mut rule: Rule) {
        rule.parties.sort_unstable();
        for party in &rule.parties {
            self.uses[party.component as usize].push(self.rules.len());
        }
        self.rules.push(rule);
    }

    /// The neighbour of `piece` that has the largest part of its dealings with it.
    pub fn closest(&self, piece: u32) -> Option<u32> {
        let mut shared: BTreeMap<u32, usize> = BTreeMap::new();
        for &rule in &self.uses[piece as usize] {
            let parties = self.rules[rule].parties.iter();
            for party in parties.filter(|it| it.component != piece) {
                *shared.entry(party.component).or_default() += 1;
            }
        }
        let share = |&(other, count): &(u32, usize)| count * 1024 / self.uses[other as usize].len();
        shared
            .into_iter()
            .rev()
            .max_by_key(share)
            .map(|(other, _)| other)
    }

    /// Replaces the first of `group` by the minimised product of them all. If `budget` runs out,
    /// nothing is changed.
    pub fn merge(&mut self, group: &Group, budget: &mut Budget) -> Result<Merge, Exhausted> {
        // Rules that the outside cannot tell apart share a port, and those it has no part in are
        // internal steps.
        let silent = Rule {
            ranks: group.silent_ranks.clone(),
            ..Rule::new(Label::Tau, Vec::new())
        };
        let mut outsides = FxHashMap::from_iter([(silent.clone(), TAU)]);
        let mut insides: BTreeMap<(Vec<Party>, Vec<Rank>, bool), Vec<_>> = BTreeMap::new();
        let mut by_port = vec![(self.rules.len(), silent)];
        let uses = |&piece: &u32| self.uses[piece as usize].iter().copied();
        let mut rules = Vec::from_iter(group.members.iter().flat_map(uses));
        rules.sort_unstable();
        rules.dedup();
        for &rule in &rules {
            budget.spend(96 + 8 * self.rules[rule].parties.len())?;
            let [inside, outside] = split(&self.rules[rule], group);
            if inside.parties.is_empty() {
                continue;
            }
            let is_probe = outside.label == Label::Probe && outside.ranks.is_empty();
            let origins = insides
                .entry((inside.parties, inside.ranks, is_probe))
                .or_default();
            if !is_probe {
                let port = *outsides.entry(outside).or_insert_with_key(|outside| {
                    by_port.push((rule, outside.clone()));
                    by_port.len() as u32 - 1
                });
                origins.push((port, rule));
            }
        }
        let graph = |&at: &u32| Arc::clone(&self.graphs[at as usize]);
        let mut inside = Machine {
            graphs: group.members.iter().map(graph).collect(),
            rules: Vec::new(),
        };
        let mut origins = Vec::new();
        for ((parties, ranks, is_probe), of_rule) in insides {
            let label = if is_probe { Label::Probe } else { Label::Tau };
            inside.rules.push(Rule {
                label,
                parties,
                ranks,
            });
            origins.push(of_rule);
        }
        let (graph, images) =
            minimise(&product(&inside, &origins, budget)?, self.preserve, budget)?;

        for rule in rules {
            self.rules[rule].parties.clear();
        }
        for &piece in &group.members {
            self.uses[piece as usize].clear();
            self.graphs[piece as usize] = Arc::new(Graph::idle());
        }
        let ports = self.install(group.members[0], graph, by_port);
        let graph = Arc::clone(&self.graphs[group.members[0] as usize]);
        Ok(Merge {
            inside,
            origins,
            graph,
            ports,
            images,
        })
    }

    /// Makes `graph` the piece `component`. For each port, `outsides` has the rest of its rule and
    /// where to put that.
    fn install(
        &mut self,
        component: u32,
        graph: Graph,
        outsides: Vec<(usize, Rule)>,
    ) -> FxHashMap<usize, u32> {
        let mut edges = vec![Vec::new(); outsides.len()];
        for state in 0..graph.states {
            for edge in graph.edges(state) {
                edges[edge.port as usize].push((state, edge.target));
            }
        }
        self.rules.push(Rule::new(Label::Tau, Vec::new()));
        let (mut ports, mut twins) = (FxHashMap::default(), FxHashMap::default());
        for (own, (index, mut rule)) in (0..).zip(outsides) {
            let port = match &edges[own as usize] {
                // Even a graph with no internal step gets their rule, since folding adds some.
                _ if own == TAU => TAU,
                edges if edges.is_empty() => continue,
                // Ports with the same edges become one, so that the neighbours' rules can merge.
                edges => *twins.entry(edges).or_insert(own),
            };
            rule.parties.push(Party { component, port });
            rule.parties.sort_unstable();
            self.rules[index] = rule;
            self.uses[component as usize].push(index);
            ports.insert(index, own);
        }
        self.graphs[component as usize] = Arc::new(graph);
        ports
    }
}

/// The share of `group` in a rule, with its members numbered from 0, and the rest of the rule.
fn split(rule: &Rule, group: &Group) -> [Rule; 2] {
    let label = if rule.label.is_silent() {
        Label::Tau
    } else {
        rule.label.clone()
    };
    let [mut inside, mut outside] = [Label::Tau, label].map(|it| Rule::new(it, Vec::new()));
    for &Party { component, port } in &rule.parties {
        match group.members.iter().position(|&piece| piece == component) {
            Some(at) => inside.parties.push(Party {
                component: at as u32,
                port,
            }),
            None => outside.parties.push(Party { component, port }),
        }
    }
    let is_inside = |rank: &&Rank| group.priorities.contains(&rank.priority);
    (inside.ranks, outside.ranks) = rule.ranks.iter().partition(is_inside);
    [inside, outside]
}

/// The graph of `machine`, in which each rule gives an edge on each of its ports.
fn product(
    machine: &Machine,
    origins: &[Vec<(u32, usize)>],
    budget: &mut Budget,
) -> Result<Graph, Exhausted> {
    let product = Product::new(machine, budget)?;
    let (mut space, mut graph) = (Space::new(&product, Scope::Everything), Graph::default());
    while graph.known() < space.store.len() {
        let mut edges = Vec::new();
        for hop in space.explore(graph.known(), budget)? {
            let (ports, target) = (&origins[hop.rule], hop.state as u32);
            budget.spend(12 * ports.len())?;
            edges.extend(ports.iter().map(|&(port, _)| Edge { port, target }));
        }
        graph.push(edges);
    }
    Ok(graph)
}
