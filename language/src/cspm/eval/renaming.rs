//! Renamings and links. `c <- d` relates every event that begins with `c`, so a relation is filled
//! in last, with the events that occur.

use csp_analysis::{Event, EventSet, Renaming, RenamingId, Site};
use rustc_hash::FxHashMap;

use super::value::{List, Value};
use super::{Lowering, Machine, STEPS_PER_ENTRY, Scope};
use crate::cspm::Outcome;
use crate::cspm::tree::Pairs;
use crate::lower::Link;

#[derive(Default)]
pub struct Relations {
    renamings: FxHashMap<List, RenamingId>,
    links: FxHashMap<List, Link>,
    /// By the atoms that the events which they apply to begin with.
    rules: FxHashMap<Box<[Value]>, Vec<Rule>>,
    link_events: FxHashMap<(Value, Value), Event>,
}

#[derive(Clone, Copy)]
struct Rule {
    renaming: RenamingId,
    /// The other side of the pair.
    partner: Value,
    role: Role,
    site: Site,
}

#[derive(Clone, Copy)]
enum Role {
    Rename,
    LinkLeft,
    LinkRight,
}

impl Lowering<'_> {
    /// The two sides of each pair, in turn.
    fn sides(&mut self, pairs: &Pairs, scope: &Scope) -> Outcome<List> {
        let mut sides = Vec::new();
        self.machine
            .each(&pairs.statements, scope, &mut |machine, scope| {
                for side in pairs.pairs.iter().flat_map(|&(from, to)| [from, to]) {
                    machine.store.owe(2);
                    sides.push(machine.eval_as(side, scope, Machine::channel)?);
                }
                Ok(())
            })?;
        Ok(self.machine.store.list(&sides))
    }

    fn add_relation(&mut self, sides: List, role: Role, pairs: &Pairs) -> RenamingId {
        let renaming = self.machine.terms.model.add_renaming(Renaming::default());
        let first = pairs.pairs.first();
        let site = first.map_or(self.machine.site, |&(from, _)| self.site(from));
        for &[left, right] in self.machine.pieces(sides).as_chunks().0 {
            let (own, partner) = match role {
                Role::LinkRight => (right, left),
                _ => (left, right),
            };
            self.machine.store.owe(2 * STEPS_PER_ENTRY);
            let rules = self
                .relations
                .rules
                .entry(self.machine.store.atoms(&own).into());
            rules.or_default().push(Rule {
                renaming,
                partner,
                role,
                site,
            });
        }
        renaming
    }

    pub(super) fn renaming_of(&mut self, pairs: &Pairs, scope: &Scope) -> Outcome<RenamingId> {
        let sides = self.sides(pairs, scope)?;
        if !self.relations.renamings.contains_key(&sides) {
            let renaming = self.add_relation(sides, Role::Rename, pairs);
            self.relations.renamings.insert(sides, renaming);
        }
        Ok(self.relations.renamings[&sides])
    }

    pub(super) fn link_of(&mut self, pairs: &Pairs, scope: &Scope) -> Outcome<Link> {
        let sides = self.sides(pairs, scope)?;
        if !self.relations.links.contains_key(&sides) {
            let link = Link {
                left: self.add_relation(sides, Role::LinkLeft, pairs),
                right: self.add_relation(sides, Role::LinkRight, pairs),
                shared: self.machine.terms.model.add_set(EventSet::new()),
            };
            self.relations.links.insert(sides, link);
        }
        Ok(self.relations.links[&sides])
    }

    /// An event that a renaming yields occurs too, and so may be renamed in its turn.
    pub(super) fn fill_relations(&mut self) -> Outcome<()> {
        let rules = std::mem::take(&mut self.relations.rules);
        let mut related: FxHashMap<RenamingId, Vec<(Event, Event)>> = FxHashMap::default();
        let mut next = 0;
        while let Some(&(value, event)) = self.events.occurring.get(next) {
            next += 1;
            let atoms = self.machine.store.atoms(&value).to_vec();
            for known in 1..=atoms.len() {
                self.machine.charge(known / 4)?;
                for rule in rules.get(&atoms[..known]).into_iter().flatten() {
                    let image = self.image(rule, value, &atoms[known..])?;
                    related
                        .entry(rule.renaming)
                        .or_default()
                        .push((event, image));
                }
            }
        }
        let model = &mut self.machine.terms.model;
        for link in self.relations.links.values() {
            let sides = [link.left, link.right].into_iter();
            let pairs = sides.filter_map(|side| related.get(&side)).flatten();
            model.fill_set(link.shared, pairs.map(|&(_, shared)| shared).collect());
        }
        for (renaming, pairs) in related {
            model.fill_renaming(renaming, pairs.into_iter().collect());
        }
        Ok(())
    }

    /// What `rule` makes of `event`, whose last atoms are `rest`.
    fn image(&mut self, rule: &Rule, event: Value, rest: &[Value]) -> Outcome<Event> {
        let machine = &mut self.machine;
        machine.site = rule.site;
        machine.charge(4)?;
        let partner = machine.store.dot(&[&[rule.partner], rest].concat());
        let (left, right) = match rule.role {
            Role::Rename => return self.event(partner),
            Role::LinkLeft => (event, partner),
            Role::LinkRight => (partner, event),
        };
        if let Some(&known) = self.relations.link_events.get(&(left, right)) {
            return Ok(known);
        }
        let name = format!(
            "{} <-> {}",
            machine.show_fully(left),
            machine.show_fully(right)
        );
        let shared = machine.terms.event(name, rule.site)?;
        self.relations.link_events.insert((left, right), shared);
        Ok(shared)
    }
}
