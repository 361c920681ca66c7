//! `N`, `C` and `F` as one formula, whose models are proofs.
//!
//! As in the paper, the equations of one recursive group are unfolded into `mu` terms, and each
//! instance of a `mu` gets fresh vectors for its `W`. What lies outside the group is asked about
//! only when a model has given it a context.

use std::collections::BTreeMap;
use std::rc::Rc;

use batsat::Lit;
use rustc_hash::FxHashSet;

use super::Sat;
use super::formula::Formula;
use super::vector::{Vector, Vectors};
use crate::engine::orders::{Order, orders};
use crate::general::{Contexts, Precision};
use crate::{EventSet, Exhausted, Term, TermId};

const TERM_COST: usize = 16;

/// How the `W` of one `mu` has fared on the way down from it: the pairs of `N` and `C`.
#[derive(Clone)]
struct Thread {
    context: Vector,
    unguarded: Lit,
}

/// A `mu` above the term in hand.
struct Binder {
    body: TermId,
    /// What the threads of the binders above it, and then its own, must come back within.
    stable: Vec<Vector>,
}

struct Unfolding<'a> {
    vectors: Vectors<'a>,
    contexts: &'a Contexts<'a>,
    /// Every event that can be silent anywhere in the group.
    range: &'a EventSet,
    binders: Vec<Binder>,
    outside: Vec<(TermId, Vector)>,
}

impl Sat<'_> {
    /// Whether the general rules prove `term` with `silent` hidden.
    pub(super) fn fair(
        &mut self,
        term: TermId,
        silent: &EventSet,
        depth: usize,
    ) -> Result<bool, Exhausted> {
        let context = self.contexts.intern(silent.clone(), self.budget)?;
        let range = self
            .contexts
            .enter(term, context, Precision::Widened, self.budget)?;
        // Least models ask the least of what lies outside.
        let formula = Formula::new(false);
        let given = Rc::new(silent.iter().map(|event| (event, formula.truth)).collect());
        let mut unfolding = Unfolding {
            vectors: Vectors {
                model: self.model,
                formula,
                budget: self.budget,
            },
            contexts: &self.contexts,
            range: self.contexts.silent(range),
            binders: Vec::new(),
            outside: Vec::new(),
        };
        unfolding.fair(term, &given, Vec::new(), depth)?;
        let (mut formula, outside) = (unfolding.vectors.formula, unfolding.outside);
        while formula.is_satisfiable(self.budget)? {
            let mut stands = true;
            for (successor, vector) in &outside {
                let silent = vector
                    .iter()
                    .filter(|(_, literal)| formula.holds(**literal));
                let (events, literals): (Vec<_>, Vec<Lit>) =
                    silent.map(|(&event, &literal)| (event, literal)).unzip();
                self.budget.spend(vector.len())?;
                if !self.proves(*successor, &events.into_iter().collect(), depth)? {
                    formula.imply(&literals, &[]);
                    stands = false;
                }
            }
            if stands {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Unfolding<'_> {
    fn fair(
        &mut self,
        term: TermId,
        context: &Vector,
        threads: Vec<Thread>,
        depth: usize,
    ) -> Result<(), Exhausted> {
        let (model, budget) = (self.vectors.model, &mut *self.vectors.budget);
        budget.descend(depth)?;
        budget.spend(TERM_COST + 2 * self.binders.len())?;
        self.vectors.formula.pay(budget)?;
        if *model.term(term) == Term::Div {
            self.vectors.formula.imply(&[], &[]);
        }
        if let Some(body) = model.callee(term) {
            if let Some(level) = self.binders.iter().position(|binder| binder.body == body) {
                self.variable(level, context, &threads);
                return Ok(());
            }
            // The range is that of one group, so another is entered afresh.
            if self.contexts.recurses(term, body) && self.comes_back(body)? {
                return self.mu(body, context, threads, depth);
            }
        }
        let orders = orders(model, term, self.range, self.vectors.budget)?;
        let chosen = match orders.len() {
            1 => vec![self.vectors.formula.truth],
            _ => Vec::from_iter(orders.iter().map(|_| self.vectors.formula.fresh())),
        };
        self.vectors.formula.imply(&[], &chosen);
        for (index, successor) in model.successors(term).enumerate() {
            let below = self.vectors.below(term, index, context)?;
            let context = self.narrow(&below, index, &orders, &chosen)?;
            if !self.contexts.recurses(term, successor) {
                self.outside.push((successor, context));
                continue;
            }
            let mut followed = Vec::new();
            for thread in &threads {
                let unseen = self
                    .vectors
                    .unguarded(term, index, &thread.context, depth)?;
                followed.push(Thread {
                    context: self.vectors.below(term, index, &thread.context)?,
                    unguarded: !self
                        .vectors
                        .formula
                        .only_if_any(&[!thread.unguarded, !unseen]),
                });
            }
            self.fair(successor, &context, followed, depth + 1)?;
        }
        Ok(())
    }

    /// `context`, less what the `chosen` order stops for the successor with this `index`.
    fn narrow(
        &mut self,
        context: &Vector,
        index: usize,
        orders: &[Order],
        chosen: &[Lit],
    ) -> Result<Vector, Exhausted> {
        let stoppable = EventSet::union_of(orders.iter().map(|order| &order[index]));
        if stoppable.is_empty() {
            return Ok(Rc::clone(context));
        }
        let (formula, mut narrowed) = (&mut self.vectors.formula, BTreeMap::clone(context));
        self.vectors.budget.spend(orders.len() * narrowed.len())?;
        for (&event, literal) in narrowed
            .iter_mut()
            .filter(|(event, _)| stoppable.contains(**event))
        {
            let above = std::mem::replace(literal, formula.fresh());
            for (order, &chosen) in orders.iter().zip(chosen) {
                if !order[index].contains(event) {
                    formula.imply(&[above, chosen], &[*literal]);
                }
            }
        }
        Ok(Rc::new(narrowed))
    }

    fn mu(
        &mut self,
        body: TermId,
        context: &Vector,
        mut threads: Vec<Thread>,
        depth: usize,
    ) -> Result<(), Exhausted> {
        threads.push(Thread {
            context: Rc::clone(context),
            unguarded: self.vectors.formula.truth,
        });
        for thread in &mut threads {
            thread.context = self.vectors.superset(&thread.context, self.range)?;
        }
        let stable = Vec::from_iter(threads.iter().map(|thread| Rc::clone(&thread.context)));
        let w = Rc::clone(&stable[stable.len() - 1]);
        self.binders.push(Binder { body, stable });
        self.fair(body, &w, threads, depth + 1)?;
        self.binders.pop();
        Ok(())
    }

    /// A call of the binder at this `level`. Its own thread must be guarded by now.
    fn variable(&mut self, level: usize, context: &Vector, threads: &[Thread]) {
        let stable = &self.binders[level].stable;
        for (thread, stable) in threads.iter().zip(stable).take(level) {
            self.vectors.include(&thread.context, stable);
        }
        self.vectors
            .include(&threads[level].context, &stable[level]);
        self.vectors.include(context, &stable[level]);
        self.vectors.formula.imply(&[threads[level].unguarded], &[]);
    }

    /// Whether `body` is called again before any binder is, and so needs one of its own.
    fn comes_back(&mut self, body: TermId) -> Result<bool, Exhausted> {
        let model = self.vectors.model;
        let (mut seen, mut pending) = (FxHashSet::default(), vec![body]);
        let bound: FxHashSet<_> = self.binders.iter().map(|binder| binder.body).collect();
        while let Some(term) = pending.pop() {
            match model.callee(term) {
                Some(callee) if callee == body => return Ok(true),
                Some(callee) if bound.contains(&callee) => continue,
                _ => {}
            }
            for next in model.successors(term) {
                self.vectors.budget.spend(2)?;
                if self.contexts.recurses(body, next) && seen.insert(next) {
                    pending.push(next);
                }
            }
        }
        Ok(false)
    }
}
