//! The paper's `C` and `F` on diagrams: every context in which a term is proved, at once.
//!
//! They are nested fixed points over the equations of one recursive group. Each vector of
//! variables follows one thread, in the sense of `docs/recursion.md`. A thread may be guarded
//! for ever, but may begin anew only finitely often unless an older one is guarded meanwhile.

use rustc_hash::FxHashMap;

use super::diagrams::{Bdd, Substitution};
use super::edge::Edge;
use super::{NEWEST, Symbolic, VECTORS};
use crate::engine::orders::orders;
use crate::general::Context;
use crate::{Exhausted, Term, TermId};

/// A family for each term of a group.
type Families = Vec<Bdd>;

/// Where a successor's family comes from.
enum Source {
    /// It lies outside the group, and this is already pulled back.
    Known(Bdd),
    /// It is the member at this position. For each vector, the contexts in which it is guarded.
    Member(usize, Vec<Bdd>),
}

/// What one term needs of its successors.
struct Rule {
    edges: Vec<(Edge, Source)>,
    /// For each order of the successors, what is stopped for each. `DIV` has no order.
    orders: Vec<Vec<Bdd>>,
}

/// The equations of one group, and the fixed points that are under way.
struct Group {
    rules: Vec<Rule>,
    /// The oldest vector in use.
    oldest: usize,
    /// Lets a thread be narrowed and go on. That is unsound, and gives an upper bound.
    lenient: bool,
    /// For each vector, what begins its thread and all the newer ones anew from the newest.
    restarts: Vec<Substitution>,
    /// For each thread under way, what is proved once it begins anew.
    restarted: Vec<Families>,
    /// For each thread under way, what is proved once it is guarded.
    guarded: Vec<Families>,
}

impl Symbolic<'_> {
    /// The subsets of `range` with which `root` is proved. Its group must map `range` into itself.
    pub(super) fn fair(
        &mut self,
        root: TermId,
        range: Context,
        depth: usize,
    ) -> Result<Bdd, Exhausted> {
        self.diagrams.budget.descend(depth)?;
        if let Some(known) = self.fair.get(&(root, range)) {
            return Ok(known.clone());
        }
        let members = self.group(root)?;
        let mut group = self.equations(&members, range, depth)?;
        let vectors = group.oldest..NEWEST;
        let mut families = self.follow(&mut group, NEWEST)?;
        if !vectors.is_empty() {
            // More threads prove more and cost far more, so see first whether there is more to prove.
            group.lenient = true;
            let most = self.follow(&mut group, NEWEST)?;
            group.lenient = false;
            for oldest in vectors.rev() {
                if families != most {
                    families = self.follow(&mut group, oldest)?;
                }
            }
        }
        self.fair
            .extend(members.into_iter().map(|term| (term, range)).zip(families));
        Ok(self.fair[&(root, range)].clone())
    }

    fn equations(
        &mut self,
        members: &[TermId],
        range: Context,
        depth: usize,
    ) -> Result<Group, Exhausted> {
        let (model, silent) = (self.model, self.contexts.silent(range).clone());
        let all = members
            .iter()
            .map(|&term| orders(model, term, &silent, self.diagrams.budget));
        let all: Vec<_> = all.collect::<Result<_, _>>()?;
        let narrows = all
            .iter()
            .flatten()
            .flatten()
            .any(|stopped| !stopped.is_empty());
        let oldest = if narrows && members.len() > 1 {
            0
        } else {
            NEWEST
        };
        let positions: FxHashMap<_, _> = members.iter().copied().zip(0..).collect();
        let mut rules = Vec::new();
        for (&term, orders) in members.iter().zip(all) {
            let mut rule = Rule {
                edges: Vec::new(),
                orders: Vec::new(),
            };
            for (index, edge) in self
                .edges(term, range, oldest..VECTORS)?
                .into_iter()
                .enumerate()
            {
                let source = if let Some(&position) = positions.get(&edge.successor) {
                    let mut guards = vec![self.diagrams.falsity.clone(); oldest];
                    for vector in oldest..VECTORS {
                        let unseen = self.unguarded((term, index), range, vector, depth)?;
                        guards.push(self.diagrams.not(&unseen)?);
                    }
                    Source::Member(position, guards)
                } else {
                    let family = self.outside(edge.successor, edge.range, depth)?;
                    Source::Known(self.pull(&edge, &family)?)
                };
                rule.edges.push((edge, source));
            }
            for order in orders.iter().filter(|_| *model.term(term) != Term::Div) {
                let stopped = order
                    .iter()
                    .map(|events| self.cube(events, false, NEWEST..VECTORS));
                rule.orders.push(stopped.collect::<Result<_, _>>()?);
            }
            rules.push(rule);
        }
        let mut restarts = Vec::new();
        for first in 0..NEWEST {
            let (mut variables, mut replacements) = (Vec::new(), Vec::new());
            for event in silent.iter().take_while(|_| oldest < NEWEST) {
                let newest = self.number(event, NEWEST)?;
                for vector in first..NEWEST {
                    variables.push(self.number(event, vector)?);
                    replacements.push(self.diagrams.variable(newest)?);
                }
            }
            restarts.push(Substitution::new(variables, replacements));
        }
        Ok(Group {
            rules,
            oldest,
            lenient: false,
            restarts,
            restarted: Vec::new(),
            guarded: Vec::new(),
        })
    }

    /// What is proved with the threads from the `oldest` vector on.
    fn follow(&mut self, group: &mut Group, oldest: usize) -> Result<Families, Exhausted> {
        group.oldest = oldest;
        let families = self.solve(group)?;
        self.restart(group, oldest, &families)
    }

    fn restart(
        &mut self,
        group: &Group,
        vector: usize,
        families: &Families,
    ) -> Result<Families, Exhausted> {
        let Some(restart) = group.restarts.get(vector) else {
            return Ok(families.clone());
        };
        families
            .iter()
            .map(|family| self.diagrams.substitute(family, restart))
            .collect()
    }

    /// The least fixed point for the next thread's restarts, of the greatest for its guards.
    fn solve(&mut self, group: &mut Group) -> Result<Families, Exhausted> {
        let (vector, count) = (group.oldest + group.guarded.len(), group.rules.len());
        let mut least = vec![self.diagrams.falsity.clone(); count];
        if vector == VECTORS {
            while self.sweep(group, &mut least)? {}
            return Ok(least);
        }
        let mut restarted = least;
        loop {
            group.restarted.push(restarted.clone());
            let mut greatest = vec![self.diagrams.truth.clone(); count];
            loop {
                group.guarded.push(greatest);
                greatest = self.solve(group)?;
                if group.guarded.pop().as_ref() == Some(&greatest) {
                    break;
                }
            }
            restarted = self.restart(group, vector, &greatest)?;
            if group.restarted.pop().as_ref() == Some(&restarted) {
                return Ok(greatest);
            }
        }
    }

    /// Applies each rule once, and says whether that proved anything new.
    fn sweep(&mut self, group: &Group, proved: &mut Families) -> Result<bool, Exhausted> {
        let mut grew = false;
        for (member, rule) in group.rules.iter().enumerate() {
            let mut ways = Vec::from_iter(group.restarted.iter().map(|it| it[member].clone()));
            for order in &rule.orders {
                let premises = rule.edges.iter().zip(order);
                let premises =
                    premises.map(|(edge, stopped)| self.premise(group, proved, edge, stopped));
                let premises = premises.collect::<Result<_, _>>()?;
                ways.push(self.diagrams.all(premises)?);
            }
            let family = self.diagrams.any(ways)?;
            grew |= family != proved[member];
            proved[member] = family;
        }
        Ok(grew)
    }

    fn premise(
        &mut self,
        group: &Group,
        proved: &Families,
        (edge, source): &(Edge, Source),
        stopped: &Bdd,
    ) -> Result<Bdd, Exhausted> {
        let (member, guards) = match source {
            Source::Known(family) => return self.diagrams.restrict(family, stopped),
            Source::Member(member, guards) => (*member, &guards[group.oldest..]),
        };
        let mut family = self.pull(edge, &proved[member])?;
        for (guard, guarded) in guards.iter().zip(&group.guarded) {
            if *guard != self.diagrams.falsity {
                let then = self.pull(edge, &guarded[member])?;
                family = self.diagrams.or_both(&family, guard, &then)?;
            }
        }
        if group.lenient {
            return self.diagrams.restrict(&family, stopped);
        }
        if *stopped != self.diagrams.truth {
            // To rely on a partner is to begin the newest thread anew.
            let anew = self.pull(edge, &group.restarted[NEWEST - group.oldest][member])?;
            let anew = self.diagrams.restrict(&anew, stopped)?;
            family = self.diagrams.or(&family, &anew)?;
        }
        Ok(family)
    }
}
