//! The states of the whole system: a state of its machine, and a count of the copies in each class.
//!
//! A class that can hold any number of copies is not counted. Each node only says whether it may
//! hold any. So one node stands for endlessly many real states, and each real move has its link.

use super::change::{Change, Changes};
use super::classes::{Class, Classes, Copies, bit, union};
use crate::search::effort::Effort;
use crate::search::machine::{Hop, Space, Store};
use crate::table::Table;
use crate::{Budget, Exhausted};

/// Stands for the machine's state once the system has ended.
pub const ENDED: u32 = u32::MAX;

const LINK_COST: usize = 12;

/// What a graph is made from.
pub struct Exploration<'p> {
    pub space: Space<'p>,
    pub copies: &'p Copies,
    pub changes: &'p Changes,
    /// The copies that there are at first.
    pub first: Vec<Class>,
    /// The moves of each state of the machine, once they are known.
    pub hops: Vec<Option<Vec<Hop>>>,
}

/// How much of the system a graph has.
#[derive(Clone, Copy, Debug)]
pub enum Extent {
    /// All of it, with the classes that ever hold more than this many copies uncounted.
    Every(usize),
    /// Only real states, with at most so many copies, for about so much work.
    Sample { copies: usize, work: u64 },
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub to: u32,
    pub change: u32,
}

#[derive(Debug)]
pub struct Node {
    pub state: u32,
    /// Its number in [`Graph::censuses`].
    pub census: u32,
    /// The classes of the copies that are counted.
    pub counted: Classes,
    /// The uncounted classes that may hold copies.
    pub possible: Classes,
    pub links: Vec<Link>,
    /// Whether it has moves that a sample leaves out.
    pub is_open: bool,
    /// The node that it was first reached from, and how.
    pub parent: Link,
    /// What `possible` was when its links were last listed.
    listed: Option<Classes>,
}

pub struct Graph {
    /// In a sample, the nearest come first.
    pub nodes: Vec<Node>,
    /// The class of each counted copy, sorted.
    pub censuses: Table<Vec<Class>>,
    pub uncounted: Classes,
    /// The state and census of each node.
    numbers: Store,
    /// The pairs of a census and a change that have been met. The first is none.
    changed: Store,
    /// The census that each of those makes, unless that has too many copies.
    outcomes: Vec<Result<u32, Classes>>,
    extent: Extent,
}

impl Graph {
    pub fn new(
        exploration: &mut Exploration,
        extent: Extent,
        effort: &mut Effort,
    ) -> Result<Self, Exhausted> {
        let changes = &exploration.changes.all;
        let mut uncounted = match extent {
            Extent::Every(_) => {
                (changes.iter().filter(|it| it.is_pool)).fold(0, |all, it| all | it.spawned)
            }
            Extent::Sample { .. } => 0,
        };
        loop {
            // What a copy can become by itself, any number can.
            let spreads =
                |it: &&Change| it.sources & uncounted != 0 && it.targets & !uncounted != 0;
            if let Some(change) = changes[exploration.changes.alone.clone()]
                .iter()
                .find(spreads)
            {
                uncounted |= change.targets;
                continue;
            }
            let mut graph = Self {
                nodes: Vec::new(),
                censuses: Table::new(),
                uncounted,
                numbers: Store::new(1),
                changed: Store::new(1),
                outcomes: vec![Ok(0)],
                extent,
            };
            let crowded = graph.fill(exploration, effort.budget);
            effort.meet(graph.nodes.len());
            match crowded? {
                0 => return Ok(graph),
                crowded => uncounted |= crowded,
            }
        }
    }

    /// The node that stands for one of a sample.
    pub fn image(&self, sample: &Self, node: &Node) -> Option<usize> {
        let census = sample.censuses.values[node.census as usize].iter().copied();
        let census = census.filter(|&class| bit(class) & self.uncounted == 0);
        let census = self.censuses.find(&census.collect())?;
        self.numbers.find(&pair(node.state, census as u32), 0)
    }

    /// The links from the first node to `node`, each with the node that it leaves.
    pub fn way_to(&self, mut node: usize) -> Vec<(usize, Link)> {
        let mut way = Vec::new();
        while node > 0 {
            let Link { to: from, change } = self.nodes[node].parent;
            let to = std::mem::replace(&mut node, from as usize) as u32;
            way.push((node, Link { to, change }));
        }
        way.reverse();
        way
    }

    /// Lists nodes until there are no more, or until some counted classes hold too many copies.
    fn fill(
        &mut self,
        exploration: &mut Exploration,
        budget: &mut Budget,
    ) -> Result<Classes, Exhausted> {
        let (counted, others): (Vec<_>, Vec<_>) =
            (exploration.first.iter()).partition(|&&class| bit(class) & self.uncounted == 0);
        let census = self.censuses.number(counted) as u32;
        self.add_node(0, census, Link { to: 0, change: 0 });
        self.nodes[0].possible = union(&others);
        let until = match self.extent {
            Extent::Every(_) => u64::MAX,
            Extent::Sample { work, .. } => budget.spent().saturating_add(work),
        };
        // Each pass lists what the one before has shown to be possible.
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            let mut next = 0;
            while next < self.nodes.len() && budget.spent() < until {
                if self.nodes[next].listed != Some(self.nodes[next].possible) {
                    if let crowded @ 1.. = self.list(next, exploration, budget)? {
                        return Ok(crowded);
                    }
                    self.spread(next, &exploration.changes.all, budget)?;
                    is_settled = false;
                }
                next += 1;
            }
        }
        Ok(0)
    }

    /// Adds the links that `node` does not have yet. Returns the classes that would be too full.
    fn list(
        &mut self,
        number: usize,
        exploration: &mut Exploration,
        budget: &mut Budget,
    ) -> Result<Classes, Exhausted> {
        let is_sample = matches!(self.extent, Extent::Sample { .. });
        let node = &mut self.nodes[number];
        let (state, census, counted) = (node.state, node.census, node.counted);
        let absent = !(counted | node.possible);
        let were_absent = node.listed.replace(node.possible).map(|it| !(counted | it));
        let (mut links, mut is_open) = (std::mem::take(&mut node.links), false);
        node.is_open = false;
        if state == ENDED {
            return Ok(0);
        }
        exploration.read(state as usize, budget)?;
        let Changes {
            all,
            of_rule,
            alone,
        } = exploration.changes;
        let all = all.as_slice();
        let hops = exploration.hops[state as usize].iter().flatten();
        let ways = hops.map(|hop| (of_rule[hop.rule].clone(), hop.state as u32));
        for (indices, state) in ways.chain([(alone.clone(), state)]) {
            budget.spend(2 + indices.len())?;
            // A plain loop, because the macro runs unoptimised.
            let mut next = indices.start;
            while next < indices.end {
                let (index, change) = (next as u32, &all[next]);
                next += 1;
                if change.sources & absent != 0
                    || change.barred & counted != 0
                    || matches!(were_absent, Some(absent) if change.sources & absent == 0)
                {
                    continue;
                }
                budget.spend(LINK_COST)?;
                is_open |= is_sample && change.is_pool;
                match self.outcome(census, (index, change), exploration.copies, budget)? {
                    Ok(census) => {
                        let link = |to| Link {
                            to: to as u32,
                            change: index,
                        };
                        let to = self.numbers.add(&pair(state, census), 0, budget)?;
                        if to == self.nodes.len() {
                            self.add_node(state, census, link(number));
                        }
                        links.push(link(to));
                    }
                    Err(_) if is_sample => is_open = true,
                    Err(crowded) => return Ok(crowded),
                }
            }
        }
        (self.nodes[number].links, self.nodes[number].is_open) = (links, is_open);
        Ok(0)
    }

    /// Tells the nodes after `node` which classes it may have filled.
    fn spread(
        &mut self,
        node: usize,
        changes: &[Change],
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        if self.uncounted == 0 {
            return Ok(());
        }
        budget.spend(2 * self.nodes[node].links.len())?;
        let (links, before) = (
            std::mem::take(&mut self.nodes[node].links),
            self.nodes[node].possible,
        );
        let nodes = self.nodes.as_mut_slice();
        for link in &links {
            let change = &changes[link.change as usize];
            let after =
                (before & !change.barred | change.targets) & !change.cleared | change.spawned;
            nodes[link.to as usize].possible |= after & self.uncounted;
        }
        self.nodes[node].links = links;
        Ok(())
    }

    #[inline(always)]
    fn outcome(
        &mut self,
        census: u32,
        (index, change): (u32, &Change),
        copies: &Copies,
        budget: &mut Budget,
    ) -> Result<Result<u32, Classes>, Exhausted> {
        let touched = change.sources | change.targets | change.cleared | change.spawned;
        if touched & !self.uncounted == 0 {
            return Ok(Ok(census));
        }
        let known = self.changed.add(&pair(census, index + 1), 0, budget)?;
        if known == self.outcomes.len() {
            let outcome = self.census_after(census, change, copies);
            self.outcomes.push(outcome);
        }
        Ok(self.outcomes[known])
    }

    fn census_after(
        &mut self,
        census: u32,
        change: &Change,
        copies: &Copies,
    ) -> Result<u32, Classes> {
        let mut after = self.censuses.values[census as usize].clone();
        for copy_move in change.copy_moves.iter().map(|&it| &copies.copy_moves[it]) {
            if let Some(at) = after.iter().position(|&class| class == copy_move.from) {
                after.remove(at);
            }
            after.push(copy_move.to);
        }
        after.retain(|&class| bit(class) & change.cleared == 0);
        after.extend(&change.spawns);
        after.retain(|&class| bit(class) & self.uncounted == 0);
        after.sort_unstable();
        let crowded = match self.extent {
            Extent::Every(most) => {
                let full = after
                    .chunk_by(|a, b| a == b)
                    .filter(|same| same.len() > most);
                full.fold(0, |all, same| all | bit(same[0]))
            }
            Extent::Sample { copies, .. } if after.len() > copies => change.spawned,
            Extent::Sample { .. } => 0,
        };
        match crowded {
            0 => Ok(self.censuses.number(after) as u32),
            _ => Err(crowded),
        }
    }

    fn add_node(&mut self, state: u32, census: u32, parent: Link) {
        self.nodes.push(Node {
            state,
            census,
            counted: union(&self.censuses.values[census as usize]),
            possible: 0,
            links: Vec::new(),
            is_open: true,
            parent,
            listed: None,
        });
    }
}

/// Two numbers as the key of a [`Store`].
#[inline(always)]
fn pair(high: u32, low: u32) -> [u64; 1] {
    [(high as u64) << u32::BITS | low as u64]
}

impl Exploration<'_> {
    fn read(&mut self, state: usize, budget: &mut Budget) -> Result<(), Exhausted> {
        self.hops.resize(self.space.store.len(), None);
        if self.hops[state].is_none() {
            let mut hops = self.space.explore(state, budget)?;
            let ended = ENDED as usize;
            hops.extend(
                self.space
                    .successors
                    .end
                    .map(|rule| Hop { rule, state: ended }),
            );
            self.hops[state] = Some(hops);
        }
        Ok(())
    }
}
