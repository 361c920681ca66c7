//! Requests that may get no reply.
//!
//! Once a request is made, ports do nothing more. A run is fair if each thread, and each event but a
//! timeout, that is possible again and again also happens again and again. An internal choice may
//! go the same way every time.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::change::{Change, ThreadKey};
use super::classes::{Class, bit};
use super::context::Context;
use super::graph::{Graph, Link};
use super::reach::{ALWAYS, Goal, Reacher, Relevance};
use crate::graph::Digraph;
use crate::search::compile::{Fairness, ThreadId};
use crate::search::machine::Label;
use crate::table::Table;
use crate::{Budget, EventSet, Exhausted};

/// A way through a sample, each link with the node that it leaves.
pub struct Unanswered {
    pub way: Vec<(usize, Link)>,
    /// Where in it the request is made, and where a round begins that can be repeated.
    pub request: usize,
    pub round: Option<usize>,
}

/// Whom a fair run cannot pass over.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Contender {
    Thread(ThreadKey),
    Copy(Class, ThreadId),
    Move(Fairness, Vec<(ThreadKey, bool)>, Vec<(Class, u32)>),
}

/// A node at which a reply is owed and not offered.
struct Obligation {
    node: usize,
    /// The class of an uncounted copy that is known to be there.
    known: Option<Class>,
    /// The changes that are sure to be possible.
    possible: Vec<u32>,
    /// To other obligations.
    links: Vec<Link>,
    /// The obligation before it, or else the node of the request, and the change that led here.
    parent: (Result<usize, usize>, u32),
}

pub struct Obligations<'a> {
    context: &'a Context<'a>,
    graph: &'a Graph,
    reply: &'a EventSet,
    /// In a sample, the nearest come first.
    all: Vec<Obligation>,
    numbers: FxHashMap<(usize, Option<Class>), Option<u32>>,
    /// The contenders that each change serves.
    contenders: Vec<Vec<usize>>,
}

impl<'a> Obligations<'a> {
    pub fn new(
        context: &'a Context<'a>,
        graph: &'a Graph,
        [request, reply]: [&'a EventSet; 2],
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let (changes, mut table) = (&context.changes.all, Table::new());
        budget.spend(64 * changes.len())?;
        let numbered = |it| {
            contenders(context, it)
                .into_iter()
                .map(|it| table.number(it))
                .collect()
        };
        let mut obligations = Self {
            context,
            graph,
            reply,
            all: Vec::new(),
            numbers: FxHashMap::default(),
            contenders: changes.iter().map(numbered).collect(),
        };
        let asks = |it| {
            context
                .event(it)
                .is_some_and(|event| request.contains(event))
        };
        let asks = Vec::from_iter(changes.iter().map(asks));
        // Requests and obligations take turns by their distance, so that each obligation gets a shortest way.
        let (mut distances, mut owing) = (vec![0; graph.nodes.len()], VecDeque::new());
        for (number, node) in graph.nodes.iter().enumerate() {
            distances[number] = distances[node.parent.to as usize] + usize::from(number > 0);
            obligations.follow(&mut owing, distances[number], budget)?;
            budget.spend(2 + node.links.len())?;
            for &link in node.links.iter().filter(|it| asks[it.change as usize]) {
                let known = obligations.known_after(None, &changes[link.change as usize], true);
                let fresh = obligations.all.len();
                obligations.add(link.to as usize, known, (Err(number), link.change), budget)?;
                owing.extend((fresh..obligations.all.len()).map(|it| (it, distances[number] + 1)));
            }
        }
        obligations.follow(&mut owing, usize::MAX, budget)?;
        Ok(obligations)
    }

    /// Lists the links of the obligations that are no further than `reach`.
    fn follow(
        &mut self,
        owing: &mut VecDeque<(usize, usize)>,
        reach: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (context, graph) = (self.context, self.graph);
        while let Some((obligation, distance)) = owing.pop_front_if(|it| it.1 <= reach) {
            let (node, known) = (
                &graph.nodes[self.all[obligation].node],
                self.all[obligation].known,
            );
            for &Link { to, change: index } in &node.links {
                let change = &context.changes.all[index as usize];
                if context.needs_port(change) || change.barred & known.map_or(0, bit) != 0 {
                    continue;
                }
                let is_handed_on = graph.nodes[to as usize].state != node.state;
                let (known, fresh) = (
                    self.known_after(known, change, is_handed_on),
                    self.all.len(),
                );
                let to = self.add(to as usize, known, (Ok(obligation), index), budget)?;
                self.all[obligation]
                    .links
                    .extend(to.map(|to| Link { to, change: index }));
                owing.extend((fresh..self.all.len()).map(|it| (it, distance + 1)));
            }
        }
        Ok(())
    }

    /// The copy to keep an eye on: the same one until it has finished, or else one that has just
    /// had dealings with the rest.
    fn known_after(&self, known: Option<Class>, change: &Change, adopts: bool) -> Option<Class> {
        let copies = self.context.copies;
        let mut copy_moves = change.copy_moves.iter().map(|&it| &copies.copy_moves[it]);
        let is_there = |class: &Class| bit(*class) & (change.cleared | copies.finished) == 0;
        let followed = known.map(|class| {
            (copy_moves.clone().find(|it| it.from == class)).map_or(class, |copy_move| copy_move.to)
        });
        let met = || {
            change
                .spawns
                .first()
                .copied()
                .or(copy_moves.next().map(|it| it.to).filter(is_there))
        };
        let adopts = self.graph.uncounted != 0 && (adopts || change.spawned != 0);
        followed.filter(is_there).or(adopts.then(met).flatten())
    }

    /// The number of an obligation. There is none where a reply is sure to be offered.
    fn add(
        &mut self,
        node: usize,
        known: Option<Class>,
        parent: (Result<usize, usize>, u32),
        budget: &mut Budget,
    ) -> Result<Option<u32>, Exhausted> {
        budget.spend(16)?;
        if let Some(&number) = self.numbers.get(&(node, known)) {
            return Ok(number);
        }
        let (context, here) = (self.context, &self.graph.nodes[node]);
        budget.spend(16 + 4 * here.links.len())?;
        let unsure = self.graph.uncounted & !known.map_or(0, bit) | context.copies.spinning;
        let (mut possible, mut is_offered) = (Vec::new(), false);
        for link in &here.links {
            let change = &context.changes.all[link.change as usize];
            let waited_for = change
                .tests
                .iter()
                .map(|&it| context.copies.copy_moves[it].from);
            let dawdlers = waited_for.fold(0, |all, it| all | bit(it)) & context.copies.spinning;
            if change.sources & unsure == 0
                && (change.barred | dawdlers) & (here.possible | here.counted) == 0
            {
                is_offered |= context
                    .event(change)
                    .is_some_and(|it| self.reply.contains(it));
                possible.extend((!context.needs_port(change)).then_some(link.change));
            }
        }
        let number = (!is_offered).then_some(self.all.len() as u32);
        self.numbers.insert((node, known), number);
        self.all.extend(number.map(|_| Obligation {
            node,
            known,
            possible,
            links: Vec::new(),
            parent,
        }));
        Ok(number)
    }

    /// Some obligations that a fair run can stay among for ever, and may come to rest in.
    pub fn fair_knot(&self, budget: &mut Budget) -> Result<Option<Vec<usize>>, Exhausted> {
        let is_closed = |&obligation: &usize| !self.graph.nodes[self.all[obligation].node].is_open;
        let mut left = Vec::from_iter((0..self.all.len()).filter(is_closed));
        while !left.is_empty() {
            let mut is_left = vec![false; self.all.len()];
            left.iter()
                .for_each(|&obligation| is_left[obligation] = true);
            let mut edges = Vec::new();
            for &obligation in &left {
                let links = self.all[obligation]
                    .links
                    .iter()
                    .filter(|it| is_left[it.to as usize]);
                edges.extend(links.map(|link| (obligation as u32, link.to)));
            }
            budget.spend(8 * self.all.len() + 16 * edges.len())?;
            let sccs = Digraph::new(self.all.len(), &edges).sccs();
            let mut all = std::mem::take(&mut left);
            all.sort_by_cached_key(|&obligation| sccs.of(obligation));
            let mut knots = Vec::from_iter(all.chunk_by(|&a, &b| sccs.of(a) == sccs.of(b)));
            knots.sort_by_cached_key(|knot| knot[0]);
            for knot in knots {
                let links = knot
                    .iter()
                    .flat_map(|&obligation| &self.all[obligation].links);
                let inner = links.filter(|it| sccs.of(it.to as usize) == sccs.of(knot[0]));
                let served = self.served(inner.map(|link| link.change));
                let is_fair = |&obligation: &usize| self.unserved(obligation, &served).is_none();
                if knot.iter().all(is_fair) {
                    return Ok(Some(knot.to_vec()));
                }
                left.extend(knot.iter().copied().filter(is_fair));
            }
            left.sort_unstable();
        }
        Ok(None)
    }

    fn served(&self, changes: impl Iterator<Item = u32>) -> FxHashSet<usize> {
        changes
            .flat_map(|it| &self.contenders[it as usize])
            .copied()
            .collect()
    }

    /// A contender that can move at `obligation`, and is not among those `served`.
    fn unserved(&self, obligation: usize, served: &FxHashSet<usize>) -> Option<usize> {
        let possible = self.all[obligation].possible.iter();
        let mut contenders = possible.flat_map(|&it| &self.contenders[it as usize]);
        contenders.find(|it| !served.contains(it)).copied()
    }

    /// In a sample: a way to where no reply can be offered any more, or else into a fair round.
    pub fn find(
        &self,
        sample: &Reacher,
        every: Option<&Reacher>,
        budget: &mut Budget,
    ) -> Result<Option<Unanswered>, Exhausted> {
        let (context, changes) = (self.context, &self.context.changes.all);
        let relevance = |change| Relevance {
            goal: match context
                .event(change)
                .is_some_and(|it| self.reply.contains(it))
            {
                true => ALWAYS,
                false => 0,
            },
            is_usable: !context.needs_port(change),
            strays: 0,
        };
        let goal = Goal {
            relevances: changes.iter().map(relevance).collect(),
            is_personal: false,
        };
        let reach = sample.at_most(&goal, every, budget)?;
        let lost = (0..self.all.len()).filter(|&obligation| reach[self.all[obligation].node] == 0);
        let is_busy = |&obligation: &usize| self.is_busy(self.all[obligation].node);
        if let Some(obligation) = lost.min_by_key(is_busy) {
            return Ok(Some(self.way_to(obligation)));
        }
        let Some(knot) = self.fair_knot(budget)? else {
            return Ok(None);
        };
        let (mut found, round) = (self.way_to(knot[0]), self.tour(&knot, budget)?);
        let is_still =
            |&(_, link): &(usize, Link)| changes[link.change as usize].copy_moves.is_empty();
        let has_copies =
            |&obligation: &usize| self.graph.nodes[self.all[obligation].node].counted != 0;
        // A round among classes need not be one among the copies' own states.
        if !round.iter().all(is_still)
            || knot.iter().any(has_copies) && context.copies.spinning != 0
        {
            return Ok(None);
        }
        found.round = Some(found.way.len());
        found.way.extend(round);
        Ok(Some(found))
    }

    /// Whether a node has an internal step.
    pub fn is_busy(&self, node: usize) -> bool {
        let (node, changes) = (&self.graph.nodes[node], &self.context.changes.all);
        let label = |link: &Link| self.context.label(&changes[link.change as usize]);
        node.links.iter().map(label).any(Label::is_silent)
    }

    fn way_to(&self, mut obligation: usize) -> Unanswered {
        let mut after = Vec::new();
        loop {
            let (parent, change) = self.all[obligation].parent;
            let link = Link {
                to: self.all[obligation].node as u32,
                change,
            };
            after.push((
                parent.map_or_else(|node| node, |it| self.all[it].node),
                link,
            ));
            match parent {
                Ok(earlier) => obligation = earlier,
                Err(node) => {
                    let mut way = self.graph.way_to(node);
                    let request = way.len();
                    way.extend(after.into_iter().rev());
                    return Unanswered {
                        way,
                        request,
                        round: None,
                    };
                }
            }
        }
    }

    /// A round trip from the first obligation of a fair knot, which passes nobody over.
    fn tour(&self, knot: &[usize], budget: &mut Budget) -> Result<Vec<(usize, Link)>, Exhausted> {
        let (mut tour, mut at) = (Vec::<(usize, Link)>::new(), knot[0]);
        loop {
            let served = self.served(tour.iter().map(|(_, link)| link.change));
            let mut visited = tour.iter().map(|it| it.0).chain([at]);
            let missing = visited.find_map(|obligation| self.unserved(obligation, &served));
            if missing.is_none() && at == knot[0] {
                let node = |obligation: usize| self.all[obligation].node;
                let in_graph = |(from, Link { to, change })| {
                    let to = node(to as usize) as u32;
                    (node(from), Link { to, change })
                };
                return Ok(tour.into_iter().map(in_graph).collect());
            }
            let arrives = |link: &Link| match missing {
                Some(contender) => self.contenders[link.change as usize].contains(&contender),
                None => link.to as usize == knot[0],
            };
            let (mut queue, mut parents) = (VecDeque::from([at]), FxHashMap::default());
            let last = loop {
                let from = queue
                    .pop_front()
                    .expect("a fair knot serves every contender");
                budget.spend(16 * self.all[from].links.len())?;
                let links = self.all[from].links.iter().copied();
                let links = links.filter(|it| knot.binary_search(&(it.to as usize)).is_ok());
                if let Some(link) = links.clone().find(arrives) {
                    break (from, link);
                }
                for link in links.filter(|it| it.to as usize != at) {
                    parents.entry(link.to as usize).or_insert_with(|| {
                        queue.push_back(link.to as usize);
                        (from, link)
                    });
                }
            };
            let back = std::iter::successors(Some(last), |(from, _)| parents.get(from).copied());
            tour.extend(Vec::from_iter(back).into_iter().rev());
            at = last.1.to as usize;
        }
    }
}

fn contenders(context: &Context, change: &Change) -> Vec<Contender> {
    let copy_moves = change
        .copy_moves
        .iter()
        .map(|&it| &context.copies.copy_moves[it]);
    let mut all = Vec::from_iter(change.movers.iter().map(|it| Contender::Thread(it.0)));
    for copy_move in copy_moves.clone() {
        all.extend(
            (copy_move.effect.movers.iter()).map(|it| Contender::Copy(copy_move.from, it.thread)),
        );
    }
    if change.fairness != Fairness::Threads {
        let copies = copy_moves.map(|it| (it.from, it.effect.movers[0].thread.index() as u32));
        all.push(Contender::Move(
            change.fairness,
            change.movers.clone(),
            copies.collect(),
        ));
    }
    all
}
