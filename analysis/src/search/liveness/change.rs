//! The ways in which the whole system can move: a rule of its machine, with the copies that stand
//! behind each stand-in, or a copy by itself.

use std::ops::Range;

use super::classes::{Class, Classes, Copies, Family, bit, label_of};
use crate::search::compile::{Demand, Effect, Fairness, System, ThreadId};
use crate::search::machine::{Label, Machine, Rule};
use crate::{Budget, Exhausted};

/// A thread that is no copy's, by its leaf.
pub type ThreadKey = (usize, ThreadId);

#[derive(Clone, Debug, Default)]
pub struct Change {
    pub rule: Option<usize>,
    /// The threads that move, and whether each only gives up waiting.
    pub movers: Vec<(ThreadKey, bool)>,
    pub dropped: Vec<ThreadKey>,
    /// The leaves whose threads are all dropped.
    pub aborted: Vec<usize>,
    /// The copies that move, among [`Copies::copy_moves`], and the classes that they leave and reach.
    pub copy_moves: Vec<usize>,
    pub sources: Classes,
    pub targets: Classes,
    /// The copy moves by which all copies of a family take part, and the classes that have none.
    pub tests: Vec<usize>,
    pub barred: Classes,
    /// The classes of the families that it ends.
    pub cleared: Classes,
    pub spawns: Vec<Class>,
    pub spawned: Classes,
    /// Whether it may start any number more of those.
    pub is_pool: bool,
    pub fairness: Fairness,
    pub closes_port: bool,
    pub fails: bool,
}

pub struct Changes {
    pub all: Vec<Change>,
    /// Those of each rule.
    pub of_rule: Vec<Range<usize>>,
    /// Those that a copy makes by itself.
    pub alone: Range<usize>,
}

impl Changes {
    /// Takes out of `machine` the rules that no copy can serve. Nothing if a rule needs what
    /// counting cannot follow.
    pub fn of(
        system: &System,
        machine: &mut Machine,
        copies: &Copies,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let mut all = Vec::new();
        for (index, copy_move) in copies.copy_moves.iter().enumerate() {
            all.extend(
                (copy_move.label.is_silent()).then(|| Change::default().with(index, copies)),
            );
        }
        let (alone, mut of_rule) = (0..all.len(), Vec::new());
        for rule in std::mem::take(&mut machine.rules) {
            let Some(ways) = ways(system, &rule, machine.rules.len(), copies, budget)? else {
                return Ok(None);
            };
            if !ways.is_empty() {
                of_rule.push(all.len()..all.len() + ways.len());
                all.extend(ways);
                machine.rules.push(rule);
            }
        }
        Ok(Some(Self {
            all,
            of_rule,
            alone,
        }))
    }
}

impl Change {
    /// The same, with one more copy that moves.
    fn with(mut self, index: usize, copies: &Copies) -> Self {
        let copy_move = &copies.copy_moves[index];
        self.copy_moves.push(index);
        self.sources |= bit(copy_move.from);
        self.targets |= bit(copy_move.to);
        self.note(&copy_move.effect);
        self
    }

    fn note(&mut self, effect: &Effect) {
        self.closes_port |= effect.closes_port;
        self.fails |= effect.fails;
        if effect.fairness != Fairness::Threads {
            self.fairness = effect.fairness;
        }
    }

    /// Makes all copies of `family` take part. Says whether that leaves each as it is.
    fn test(&mut self, family: &Family, label: &Label, copies: &Copies) -> bool {
        let mut able = 0;
        for index in family.copy_moves.clone() {
            let copy_move = &copies.copy_moves[index];
            if copy_move.label == *label {
                if copy_move.from != copy_move.to {
                    return false;
                }
                able |= bit(copy_move.from);
                self.tests.push(index);
            }
        }
        self.barred |= family.all & !able;
        true
    }
}

fn ways(
    system: &System,
    rule: &Rule,
    number: usize,
    copies: &Copies,
    budget: &mut Budget,
) -> Result<Option<Vec<Change>>, Exhausted> {
    let mut change = Change {
        rule: Some(number),
        ..Change::default()
    };
    let mut wanted = Vec::new();
    for &party in &rule.parties {
        budget.spend(16)?;
        let leaf = party.component as usize;
        let families = copies.families.iter().filter(|it| it.key.0 == leaf);
        let Some(effect) = system.effect(party) else {
            if system.is_aborted(party) {
                change.aborted.push(leaf);
                families.for_each(|family| change.cleared |= family.all);
            }
            continue;
        };
        change.note(effect);
        change.is_pool |= effect.is_pool;
        (change.movers).extend(
            effect
                .movers
                .iter()
                .map(|it| ((leaf, it.thread), it.gives_up)),
        );
        (change.dropped).extend(effect.dropped.iter().map(|&thread| (leaf, thread)));
        let family = |thread| copies.family((leaf, thread));
        for family in effect.dropped.iter().filter_map(|&thread| family(thread)) {
            change.cleared |= family.all;
        }
        for &(thread, state) in &effect.spawns {
            let class = family(thread).and_then(|family| family.class(state));
            change.spawns.extend(class);
            change.spawned |= class.map_or(0, bit);
        }
        for &(thread, demand) in &effect.demands {
            match (family(thread), demand) {
                (Some(family), Demand::One(event)) => wanted.push((family, Label::Event(event))),
                (Some(family), Demand::All(action))
                    if change.test(family, &label_of(action), copies) => {}
                _ => return Ok(None),
            }
        }
        if effect.is_vague {
            return Ok(None);
        }
    }
    if rule.label == Label::Wake {
        let waker = (rule.parties[0].component as usize, ThreadId::ONLY);
        change.movers.push((waker, false));
    }
    let mut ways = vec![change];
    for (family, label) in wanted {
        budget.spend(4 * ways.len() * family.copy_moves.len())?;
        let copy_moves =
            (family.copy_moves.clone()).filter(|&it| copies.copy_moves[it].label == label);
        let joined = |index| ways.iter().map(move |way| way.clone().with(index, copies));
        ways = copy_moves.flat_map(joined).collect();
    }
    Ok(Some(ways))
}
