//! Steers a walk towards a suspect loop. One that is many events from the start would seldom be
//! reached by chance.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::Digraph;
use crate::semantics::{Action, Silent, Step, Transition};
use crate::{Model, Term, TermId};

const UNREACHABLE: u32 = u32::MAX;

#[derive(Debug)]
pub struct Heuristic {
    /// For each term, how many others lie between it and a suspect.
    to_suspect: Vec<u32>,
    /// And between it and any recursion or loop.
    to_recursion: Vec<u32>,
    /// How often this walk has been at each term.
    visits: FxHashMap<TermId, u32>,
    /// Whether it has been at a suspect.
    has_arrived: bool,
}

impl Heuristic {
    pub fn new(model: &Model, suspects: &FxHashSet<TermId>) -> Self {
        // One more node leads from each failure to each handler.
        let (mut edges, failed) = (Vec::new(), model.terms().len() as u32);
        for user in model.terms() {
            let (node, used) = (user.index() as u32, model.successors(user));
            edges.extend(used.map(|used| (used.index() as u32, node)));
            edges.extend(match *model.term(user) {
                Term::Prefix(event, _) if Some(event) == model.environment.failure => {
                    Some((failed, node))
                }
                Term::Exception(_, _, handler) => Some((handler.index() as u32, failed)),
                _ => None,
            });
        }
        let nodes = model.terms().len() + 1;
        let users = Digraph::new(nodes, &edges);
        let groups = users.sccs();
        let recurs = |&term: &TermId| {
            groups.on_cycle(term.index()) || matches!(model.term(term), Term::Repeat(_))
        };
        let recursive = model.terms().filter(recurs).map(TermId::index);
        Self {
            to_suspect: distances(&users, nodes, suspects.iter().map(|it| it.index())),
            to_recursion: distances(&users, nodes, recursive),
            visits: FxHashMap::default(),
            has_arrived: false,
        }
    }

    /// Begins a walk, and says about how far it has to go.
    pub fn start(&mut self, process: TermId) -> usize {
        self.visits.clear();
        self.has_arrived = false;
        self.to_suspect[process.index()] as usize
    }

    /// Leaves the best transitions: those that spare the partners of the loop an early end, then
    /// those least taken or, once it has arrived, the silent ones, and then those nearest to a suspect.
    pub fn keep_best(&self, model: &Model, transitions: &mut Vec<Transition>) {
        let rank = |transition: &Transition| {
            let terms = || terms_taken(model, &transition.step);
            let nearest = |table: &[u32]| terms().map(|term| table[term.index()]).min();
            let distance = nearest(&self.to_suspect);
            let is_last = distance.min(nearest(&self.to_recursion)) == Some(UNREACHABLE);
            let visits = terms().map(|term| self.visits.get(&term)).min();
            match self.has_arrived {
                true => (is_last, !transition.step.is_silent(), None, distance),
                false => (is_last, false, visits, distance),
            }
        };
        let best = transitions.iter().map(rank).min();
        transitions.retain(|transition| Some(rank(transition)) == best);
    }

    pub fn note(&mut self, model: &Model, step: &Step) {
        for term in terms_taken(model, step) {
            *self.visits.entry(term).or_default() += 1;
            self.has_arrived |= self.to_suspect[term.index()] == 0;
        }
    }
}

/// The term of each actor or, of one that chooses, the branch.
fn terms_taken<'a>(model: &'a Model, step: &'a Step) -> impl Iterator<Item = TermId> + 'a {
    (step.actors.iter()).map(|actor| match (model.term(actor.term), step.action) {
        (Term::Internal(branches), Action::Silent(Silent::Choose(nth))) => branches[nth],
        _ => actor.term,
    })
}

fn distances(graph: &Digraph, nodes: usize, sources: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut distances = vec![UNREACHABLE; nodes];
    let mut queue = VecDeque::from_iter(sources.map(|node| (node, 0)));
    while let Some((node, distance)) = queue.pop_front() {
        if distance < distances[node] {
            distances[node] = distance;
            let further = |&next: &u32| (next as usize, distance + 1);
            queue.extend(graph.successors(node).iter().map(further));
        }
    }
    distances
}
