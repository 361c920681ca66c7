//! Composition: takes the product of the components of a suspect loop, and asks again.
//!
//! A product joins the circuit as one more component, whose ports are tied to those of its
//! members. The members stay, so one of them can be in any number of products.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::product::Product;
use super::{Inference, Solver};
use crate::finite::{Circuit, GateId, Kind, Label, Nature};
use crate::graph::Digraph;
use crate::{Budget, Exhausted};

/// How far composition may go.
#[derive(Clone, Copy, Debug)]
pub struct ProductLimit {
    /// The work that one product may take.
    pub work: u64,
    /// Whether a product may hold every component.
    pub whole: bool,
}

/// How composition ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Composed {
    Proved,
    /// There is nothing more that it may compose.
    Stuck,
    /// The next product would take more work than one may.
    TooWide,
}

/// Some components, in the order in which they were chosen.
struct Members<'a> {
    circuit: &'a Circuit,
    users: &'a Digraph,
    /// The components from here on are products.
    originals: usize,
    chosen: Vec<usize>,
    seen: FxHashSet<usize>,
    /// The components that have been met, whether or not they can be composed.
    met: Vec<usize>,
    /// How many of those have had their partners by events added, and by controls.
    visited: [usize; 2],
    crossed: FxHashSet<(GateId, bool)>,
}

impl Solver<'_, '_> {
    /// Goes on from where [`solve`](Self::solve) failed.
    pub fn compose(&mut self, product_limit: ProductLimit) -> Result<Composed, Exhausted> {
        let (users, originals) = (self.circuit.users(), self.circuit.components.len());
        let (mut tried, mut overflowed) = (FxHashSet::default(), false);
        loop {
            let (trace, work) = self.trace();
            self.budget.spend(work as usize)?;
            let mut members = Members::new(&self.circuit, &users, originals);
            trace.components.iter().for_each(|&it| members.add(it));
            let mut width = match overflowed {
                true => originals,
                false => members.chosen.len().clamp(1, 2),
            };
            let stuck = match overflowed {
                true => Composed::TooWide,
                false => Composed::Stuck,
            };
            let group = loop {
                let group = members.first(width, self.budget)?;
                if group.is_empty() || group.len() == originals && !product_limit.whole {
                    return Ok(stuck);
                } else if tried.insert(group.clone()) {
                    break group;
                } else if group.len() < width {
                    return Ok(stuck);
                }
                width += (width / 2).max(1);
            };
            let (wiring, keep) = ((&self.circuit, &users), self.inferences.is_some());
            let compose = |budget: &mut Budget| Product::new(wiring, &group, keep, budget);
            let product = match self.budget.within(product_limit.work, compose) {
                // A part can have more states than the whole, which leaves it less freedom.
                Err(Exhausted::Work) => {
                    overflowed = true;
                    continue;
                }
                product => product?,
            };
            overflowed = false;
            while self.withdraw() {}
            self.adopt(group, product);
            if self.solve()? {
                return Ok(Composed::Proved);
            }
        }
    }

    /// A port of `product` needs each port that it stands for, and a port of a member needs one of
    /// the ports that stand for it.
    fn adopt(&mut self, members: Vec<usize>, product: Product) {
        let whole = Arc::new(product.graph);
        let whole = self.circuit.add_component(whole, Nature::Single);
        let mut uses: FxHashMap<GateId, Vec<GateId>> = FxHashMap::default();
        self.needs.extend(self.circuit.gates.len(), |need| {
            for (port, way) in whole.ports().zip(&product.ways) {
                for &part in way {
                    need(port, &[part]);
                    uses.entry(part).or_default().push(port);
                }
            }
            let components = members.iter().map(|&it| &self.circuit.components[it]);
            for part in components.flat_map(|it| it.ports()) {
                need(part, &uses.remove(&part).unwrap_or_default());
            }
        });
        self.enrol();
        self.infer(|| Inference::Compose(members, product.states));
    }
}

impl<'a> Members<'a> {
    fn new(circuit: &'a Circuit, users: &'a Digraph, originals: usize) -> Self {
        Self {
            circuit,
            users,
            originals,
            chosen: Vec::new(),
            seen: FxHashSet::default(),
            met: Vec::new(),
            visited: [0; 2],
            crossed: FxHashSet::default(),
        }
    }

    fn add(&mut self, index: usize) {
        if index < self.originals && self.seen.insert(index) {
            self.met.push(index);
            if self.circuit.components[index].nature == Nature::Single {
                self.chosen.push(index);
            }
        }
    }

    /// The first `width` of them, sorted. If there are too few it takes in their partners, who may
    /// keep them from reaching the loop at all.
    fn first(&mut self, width: usize, budget: &mut Budget) -> Result<Vec<usize>, Exhausted> {
        while self.chosen.len() < width {
            // Every component of a network shares its controls, so those say least.
            let Some(pass) = (0..2).find(|&pass| self.visited[pass] < self.met.len()) else {
                break;
            };
            let component = &self.circuit.components[self.met[self.visited[pass]]];
            self.visited[pass] += 1;
            for (port, label) in component.ports().zip(&component.graph.ports) {
                if (*label == Label::Control) == (pass == 1) {
                    self.add_partners(port, budget)?;
                }
            }
        }
        let mut group = self.chosen[..width.min(self.chosen.len())].to_vec();
        group.sort_unstable();
        budget.spend(16 * group.len())?;
        Ok(group)
    }

    /// Goes up from `port`, and down again from each rendezvous.
    fn add_partners(&mut self, port: GateId, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut pending = vec![(port, true)];
        while let Some((gate, rising)) = pending.pop() {
            budget.spend(8)?;
            if !self.crossed.insert((gate, rising)) {
                continue;
            }
            let kind = self.circuit.gates[gate.index()].kind;
            if let Kind::Leaf(component) = kind {
                self.add(component as usize);
            }
            if !rising || kind == Kind::All {
                let inputs = self.circuit.inputs(gate).iter().rev();
                pending.extend(inputs.map(|&input| (input, false)));
            }
            if rising {
                let users = self.users.successors(gate.index()).iter();
                pending.extend(users.map(|&user| (GateId::new(user as usize), true)));
            }
        }
        Ok(())
    }
}
