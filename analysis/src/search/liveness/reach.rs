//! From which nodes some moves can be reached.
//!
//! A proof needs them to be reachable from every real state that a node stands for, so it follows
//! only links that all of those have. A counterexample needs them to be reachable from none, so it
//! follows every link.

use super::change::Change;
use super::classes::{Classes, Copies, bit};
use super::graph::{Graph, Link};
use crate::{Budget, Exhausted};

/// The classes in which one known copy is enough to reach the goal, or else [`ALWAYS`].
pub type Reach = Classes;

/// The goal can be reached, whatever copies there are.
pub const ALWAYS: Reach = Reach::MAX;

/// What a change means for a goal.
#[derive(Clone, Copy, Debug)]
pub struct Relevance {
    /// For whom it is the goal.
    pub goal: Reach,
    /// Whether it may be on the way there,
    pub is_usable: bool,
    /// and for a known copy in which classes it may not.
    pub strays: Classes,
}

pub struct Goal {
    /// One for each change.
    pub relevances: Vec<Relevance>,
    /// Whether it is the goal of the known copy itself, for which no other can stand in.
    pub is_personal: bool,
}

/// Which links to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Links {
    Any,
    Certain,
    /// The certain ones that leave no more copies unfinished than there were.
    Finishing,
}

pub struct Reacher<'a> {
    pub graph: &'a Graph,
    changes: &'a [Change],
    copies: &'a Copies,
    /// For each node, the links into it, each with the node that it leaves.
    arrivals: Vec<Vec<Link>>,
}

impl<'a> Reacher<'a> {
    pub fn new(
        graph: &'a Graph,
        changes: &'a [Change],
        copies: &'a Copies,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut arrivals = vec![Vec::new(); graph.nodes.len()];
        for (from, node) in (0..).zip(&graph.nodes) {
            budget.spend(4 + 2 * node.links.len())?;
            for &Link { to, change } in &node.links {
                arrivals[to as usize].push(Link { to: from, change });
            }
        }
        Ok(Self {
            graph,
            changes,
            copies,
            arrivals,
        })
    }

    /// The reach of each node, given what is `known` of it already.
    pub fn solve(
        &self,
        goal: &Goal,
        links: Links,
        known: Vec<Reach>,
        budget: &mut Budget,
    ) -> Result<Vec<Reach>, Exhausted> {
        self.backwards(known, budget, |from, change, after| {
            self.before(goal, links, from, change, after)
        })
    }

    /// The reach of each node of a sample, at most. Past its end, `every` says what may happen.
    pub fn at_most(
        &self,
        goal: &Goal,
        every: Option<&Self>,
        budget: &mut Budget,
    ) -> Result<Vec<Reach>, Exhausted> {
        let beyond = every.map(|it| it.solve(goal, Links::Any, it.nothing(), budget));
        let beyond = every.zip(beyond.transpose()?);
        let known = self.graph.nodes.iter().map(|node| match &beyond {
            _ if !node.is_open => 0,
            Some((every, reach)) => {
                (every.graph.image(self.graph, node)).map_or(ALWAYS, |it| reach[it])
            }
            None => ALWAYS,
        });
        self.solve(goal, Links::Any, known.collect(), budget)
    }

    pub fn nothing(&self) -> Vec<Reach> {
        vec![0; self.graph.nodes.len()]
    }

    /// Adds to `reach` the nodes where the goal waits for every copy to finish, if each can.
    ///
    /// From each of a set of nodes, either all uncounted copies have finished and the goal can be
    /// reached, or one has not and can be brought to finish, at a node of the set. No step adds an
    /// unfinished copy, so that comes to an end.
    pub fn after_finishing(
        &self,
        goal: &Goal,
        reach: Vec<Reach>,
        budget: &mut Budget,
    ) -> Result<Vec<Reach>, Exhausted> {
        let (finished, nodes) = (self.copies.finished, &self.graph.nodes);
        let mut hopeful = vec![true; nodes.len()];
        loop {
            let known = reach.iter().zip(&hopeful);
            let known = known.map(|(&it, &is_hopeful)| if is_hopeful { it | finished } else { it });
            let finishing = self.solve(goal, Links::Finishing, known.collect(), budget)?;
            let quiet = self.when_finished(goal, &reach, &finishing, budget)?;
            let holds = |node: usize| {
                hopeful[node]
                    && quiet[node] == ALWAYS
                    && nodes[node].possible & !finishing[node] == 0
            };
            let still = Vec::from_iter((0..nodes.len()).map(holds));
            if std::mem::replace(&mut hopeful, still) == hopeful {
                let known = reach.iter().zip(&hopeful);
                let known = known.map(|(&it, &is_hopeful)| if is_hopeful { ALWAYS } else { it });
                return self.solve(goal, Links::Certain, known.collect(), budget);
            }
        }
    }

    /// The nodes from which, if all uncounted copies have finished, there is a way to the goal or
    /// to a copy that can be brought to finish.
    fn when_finished(
        &self,
        goal: &Goal,
        reach: &[Reach],
        finishing: &[Reach],
        budget: &mut Budget,
    ) -> Result<Vec<Reach>, Exhausted> {
        let (finished, uncounted) = (self.copies.finished, self.graph.uncounted);
        let known = reach.iter().map(|&it| if it == ALWAYS { it } else { 0 });
        self.backwards(known.collect(), budget, |from, link, after| {
            let (change, relevance) = (
                &self.changes[link.change as usize],
                goal.relevances[link.change as usize],
            );
            let released = change.targets & uncounted & !finished & !change.cleared;
            let is_there = change.sources & uncounted == 0
                && change.barred & self.graph.nodes[from].possible & finished == 0;
            let leads_on = match released {
                0 => after == ALWAYS,
                _ => finishing[link.to as usize] & released != 0,
            };
            let goes_on = relevance.is_usable && self.finishes(change) && leads_on;
            if is_there && (relevance.goal == ALWAYS || goes_on) {
                ALWAYS
            } else {
                0
            }
        })
    }

    /// Whether a change leaves no more copies unfinished than there were.
    fn finishes(&self, change: &Change) -> bool {
        let finished = self.copies.finished;
        change.spawned == 0 && (change.sources & finished == 0 || change.targets & !finished == 0)
    }

    /// The least solution in which each link gives the node that it leaves what `before` says.
    fn backwards(
        &self,
        mut reach: Vec<Reach>,
        budget: &mut Budget,
        before: impl Fn(usize, Link, Reach) -> Reach,
    ) -> Result<Vec<Reach>, Exhausted> {
        let mut is_pending = vec![true; reach.len()];
        let mut pending = Vec::from_iter(0..reach.len() as u32);
        while let Some(to) = pending.pop() {
            let (arrivals, after) = (&self.arrivals[to as usize][..], reach[to as usize]);
            is_pending[to as usize] = false;
            let mut work = 2 + arrivals.len();
            for &Link { to: from, change } in arrivals {
                let known = &mut reach[from as usize];
                if *known == ALWAYS {
                    continue;
                }
                work += 3;
                let more = before(from as usize, Link { to, change }, after) & !*known;
                *known |= more;
                if more != 0 && !std::mem::replace(&mut is_pending[from as usize], true) {
                    pending.push(from);
                }
            }
            budget.spend(work)?;
        }
        Ok(reach)
    }

    /// The reach that a link gives the node `from`, if it leads to one with the reach `after`.
    fn before(&self, goal: &Goal, links: Links, from: usize, link: Link, after: Reach) -> Reach {
        let (change, node) = (&self.changes[link.change as usize], &self.graph.nodes[from]);
        let relevance = goal.relevances[link.change as usize];
        let is_usable = relevance.is_usable && (links != Links::Finishing || self.finishes(change));
        let after = if is_usable { after } else { 0 };
        if after == 0 && relevance.goal == 0 {
            return 0;
        }
        // The uncounted copies that it takes. Only the known one is sure to be there.
        let needs = match links {
            Links::Any => 0,
            _ if change.barred & node.possible != 0 => return 0,
            _ => change.sources & self.graph.uncounted,
        };
        if needs & needs.wrapping_sub(1) != 0 {
            return 0;
        }
        let arrived = change.targets & !change.cleared | change.spawned;
        let can_adopt = !goal.is_personal && links == Links::Certain;
        let mut reach = relevance.goal;
        if !goal.is_personal && after == ALWAYS || can_adopt && after & arrived != 0 {
            reach = ALWAYS;
        } else if after != 0 {
            for &copy_move in &change.copy_moves {
                let copy_move = &self.copies.copy_moves[copy_move];
                if after & !change.cleared & bit(copy_move.to) != 0 {
                    reach |= bit(copy_move.from) & !relevance.strays;
                }
            }
            reach |= match links {
                Links::Any => after & !change.cleared & (node.counted | node.possible),
                _ => after & !change.cleared & !change.sources,
            };
        }
        if needs == 0 { reach } else { reach & needs }
    }
}
