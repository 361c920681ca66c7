//! Puts back into a path the internal steps that compression took out.
//!
//! Merged states are branching bisimilar. So from any of them, internal steps among those states
//! lead to a move that matches the one in the path.

use rustc_hash::FxHashMap;

use crate::search::machine::{Hop, Lasso, Machine, Merge, Move, Product, Scope, Space, TAU};
use crate::{Budget, Exhausted};

/// A move that does not depend on the order of its rule's parties.
#[derive(Clone)]
struct Firing {
    rule: usize,
    /// Each party's component, and the state that it comes to.
    arrivals: Vec<(u32, u32)>,
}

pub struct Path {
    firings: Vec<Firing>,
    /// How many of them come before the loop.
    stem: usize,
    /// Whether it must end in a state with no silent move.
    rests: bool,
}

impl Path {
    /// `numbers` gives each rule of `machine` the number that the merges know it by.
    pub fn new(machine: &Machine, numbers: &[usize], path: Lasso, rests: bool) -> Self {
        let firing = |step: &Move| {
            let components = machine.rules[step.rule]
                .parties
                .iter()
                .map(|it| it.component);
            Firing {
                rule: numbers[step.rule],
                arrivals: components.zip(step.targets.iter().copied()).collect(),
            }
        };
        Self {
            firings: path.stem.iter().chain(&path.cycle).map(firing).collect(),
            stem: path.stem.len(),
            rests,
        }
    }

    /// The same path before `members` were merged. Under priorities they must hurry: an internal
    /// step that was left for later could block another component's move.
    pub fn before(
        self,
        members: &[u32],
        merge: &Merge,
        hurries: bool,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let product = Product::new(&merge.inside, budget)?;
        let mut lift = Lift {
            space: Space::new(&product, Scope::Everything),
            members,
            merge,
            hurries,
            state: 0,
            firings: Vec::new(),
        };
        for state in 0..merge.images.len() {
            lift.space.explore(state, budget)?;
        }
        let (stem, cycle) = self.firings.split_at(self.stem);
        lift.follow(stem, budget)?;
        if self.rests {
            lift.rest(budget)?;
        }
        // A round of the loop may end in another of the merged states than it began in.
        let mut entries = FxHashMap::default();
        while !entries.contains_key(&lift.state) {
            entries.insert(lift.state, lift.firings.len());
            lift.follow(cycle, budget)?;
        }
        Ok(Self {
            stem: entries[&lift.state],
            firings: lift.firings,
            ..self
        })
    }

    /// The path, once it is one of `machine`.
    pub fn finish(self, machine: &Machine) -> Lasso {
        let to_move = |Firing { rule, arrivals }: Firing| {
            let arrivals = FxHashMap::from_iter(arrivals);
            let parties = machine.rules[rule].parties.iter();
            let targets = parties.map(|party| arrivals[&party.component]).collect();
            Move { rule, targets }
        };
        let mut stem: Vec<_> = self.firings.into_iter().map(to_move).collect();
        let cycle = stem.split_off(self.stem);
        Lasso { stem, cycle }
    }
}

/// A walk through the inside of one merge.
struct Lift<'a> {
    space: Space<'a>,
    members: &'a [u32],
    merge: &'a Merge,
    hurries: bool,
    state: usize,
    firings: Vec<Firing>,
}

impl Lift<'_> {
    fn follow(&mut self, firings: &[Firing], budget: &mut Budget) -> Result<(), Exhausted> {
        let (merge, piece) = (self.merge, self.members[0]);
        for firing in firings {
            budget.spend(8 + firing.arrivals.len())?;
            if self.hurries {
                self.rest(budget)?;
            }
            let Some(&(_, target)) = firing.arrivals.iter().find(|it| it.0 == piece) else {
                self.firings.push(firing.clone());
                continue;
            };
            let (port, here) = (merge.ports[&firing.rule], merge.images[self.state]);
            let leads = |hop: Hop, port, to| {
                merge.images[hop.state] == to && origin(merge, hop, port).is_some()
            };
            let arrives = |hop| leads(hop, port, target);
            let allowed = |hop| arrives(hop) || leads(hop, TAU, here);
            let hops = self.space.path(self.state, allowed, arrives, budget)?;
            for &hop in &hops[..hops.len() - 1] {
                self.take(hop, TAU, Vec::new());
            }
            let others = firing.arrivals.iter().copied().filter(|it| it.0 != piece);
            self.take(hops[hops.len() - 1], port, others.collect());
        }
        Ok(())
    }

    /// If the merged state has no internal step, takes those that the inside still has.
    fn rest(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let merge = self.merge;
        let edges = merge.graph.edges(merge.images[self.state] as usize);
        if edges.first().is_some_and(|edge| edge.port == TAU) {
            return Ok(());
        }
        let is_silent = |&hop: &Hop| origin(merge, hop, TAU).is_some();
        while let Some(hop) = (self.space.hops(self.state, budget)?.into_iter()).find(is_silent) {
            self.take(hop, TAU, Vec::new());
        }
        Ok(())
    }

    /// Adds a firing in which the inside takes `hop` as `port`, and others come to `arrivals`.
    fn take(&mut self, hop: Hop, port: u32, mut arrivals: Vec<(u32, u32)>) {
        let state = self.space.store.state(hop.state);
        for party in &self.merge.inside.rules[hop.rule].parties {
            let target = self.space.product.local(state, party.component as usize);
            arrivals.push((self.members[party.component as usize], target as u32));
        }
        let rule = origin(self.merge, hop, port).expect("the hop was picked for its port");
        self.firings.push(Firing { rule, arrivals });
        self.state = hop.state;
    }
}

/// The rule from before the merge by which `hop` is a move on `port`.
fn origin(merge: &Merge, hop: Hop, port: u32) -> Option<usize> {
    let mut origins = merge.origins[hop.rule].iter();
    origins.find_map(|&(its, rule)| (its == port).then_some(rule))
}
