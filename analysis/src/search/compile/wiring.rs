//! What parallel, hiding, renaming and priority do to the rules of their operands.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::search::machine::{Group, Label, Rank, Role, Rule};
use crate::{Budget, Event, EventSet, Exhausted, Extension, Model, Synchronisation, Term, TermId};

/// The ways in which each operand, by its index, can take part in one move.
type Offers = Vec<(usize, Rule)>;

/// Collects a machine's rules from the leaves up.
#[derive(Debug)]
pub struct Wiring<'m> {
    model: &'m Model,
    /// No operator changes who takes part in a silent rule.
    silent: Vec<Rule>,
    probes: Vec<Rule>,
    priorities: u32,
    /// Those that are worth compressing, inner ones first.
    groups: Vec<Group>,
}

/// How far the wiring had got before the operands of some operator.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    silent: usize,
    priorities: u32,
    groups: usize,
}

impl<'m> Wiring<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            silent: Vec::new(),
            probes: Vec::new(),
            priorities: 0,
            groups: Vec::new(),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            silent: self.silent.len(),
            priorities: self.priorities,
            groups: self.groups.len(),
        }
    }

    /// Notes that `members`, which are all that was wired `since`, are worth compressing.
    pub fn group(&mut self, members: Vec<u32>, since: Mark) {
        self.groups.push(Group {
            members,
            priorities: since.priorities..self.priorities,
            silent_ranks: Vec::new(),
        });
    }

    /// Every rule, given those that are visible at the root, and the groups.
    pub fn finish(mut self, visible: Vec<Rule>) -> (Vec<Rule>, Vec<Group>) {
        self.silent.extend(visible.into_iter().chain(self.probes));
        (self.silent, self.groups)
    }

    /// Sets the silent ones of `rules` aside, and returns the rest.
    pub fn visible(&mut self, rules: impl Iterator<Item = Rule>) -> Vec<Rule> {
        let (silent, visible): (Vec<_>, _) = rules.partition(|rule| rule.label.is_silent());
        self.silent.extend(silent);
        visible
    }

    /// The visible rules of `term`, given those of its operands, which were wired `since`.
    pub fn operator(
        &mut self,
        term: TermId,
        operands: Vec<Vec<Rule>>,
        since: Mark,
        budget: &mut Budget,
    ) -> Result<Vec<Rule>, Exhausted> {
        let model = self.model;
        budget.spend(2 * operands.iter().map(Vec::len).sum::<usize>())?;
        if let Term::Parallel(on, _) = model.term(term) {
            return self.parallel(on, operands, budget);
        }
        let (mut rules, inner) = (Vec::new(), operands.into_iter().flatten());
        if let Term::Extended(extension, _) = *model.term(term) {
            only_for_scripts!();
            budget.spend(4 * (self.silent.len() - since.silent))?;
            return Ok(self.priority(extension, inner.collect(), since));
        }
        for rule in inner {
            match (model.term(term), &rule.label) {
                (&Term::Hide(_, set), &Label::Event(event)) if model.set(set).contains(event) => {
                    let label = Label::Tau;
                    self.silent.push(Rule { label, ..rule });
                }
                (&Term::Rename(_, renaming), &Label::Event(event))
                    if model.renaming(renaming).domain().contains(event) =>
                {
                    for label in model.renaming(renaming).targets(event).map(Label::Event) {
                        budget.spend(16 + rule.parties.len())?;
                        rules.push(Rule {
                            label,
                            ..rule.clone()
                        });
                    }
                }
                _ => rules.push(rule),
            }
        }
        Ok(rules)
    }

    /// Ranks the rules of the operand of a priority or a `chase`.
    fn priority(&mut self, extension: Extension, mut rules: Vec<Rule>, since: Mark) -> Vec<Rule> {
        let priority = self.priorities;
        self.priorities += 1;
        let rank = |role| Rank { priority, role };
        let silent = &mut self.silent[since.silent..];
        let Extension::Priority { low, high } = extension else {
            silent
                .iter_mut()
                .for_each(|rule| rule.ranks.push(rank(Role::Competes)));
            rules
                .iter_mut()
                .for_each(|rule| rule.ranks.push(rank(Role::Yields)));
            // Compression would change which step comes first.
            self.groups.truncate(since.groups);
            return rules;
        };
        silent
            .iter_mut()
            .for_each(|rule| rule.ranks.push(rank(Role::Blocks)));
        for group in &mut self.groups[since.groups..] {
            group.silent_ranks.push(rank(Role::Blocks));
        }
        for rule in &mut rules {
            let is_in =
                |set| matches!(rule.label, Label::Event(it) if self.model.set(set).contains(it));
            let yields = is_in(low);
            if rule.label == Label::End || is_in(high) {
                let mut probe = Rule {
                    label: Label::Probe,
                    ..rule.clone()
                };
                probe.ranks.push(rank(Role::Blocks));
                self.probes.push(probe);
            }
            rule.ranks.extend(yields.then_some(rank(Role::Yields)));
        }
        rules
    }

    fn parallel(
        &self,
        on: &Synchronisation,
        operands: Vec<Vec<Rule>>,
        budget: &mut Budget,
    ) -> Result<Vec<Rule>, Exhausted> {
        let width = operands.len();
        let mut rules = Vec::new();
        // Ending is the entry for no event.
        let mut shared: BTreeMap<Option<Event>, Offers> = BTreeMap::new();
        for (index, operand) in operands.into_iter().enumerate() {
            let set = self.model.set(match on {
                Synchronisation::On(set) => *set,
                Synchronisation::Alphabets(alphabets) => alphabets[index],
            });
            for rule in operand {
                let event = match rule.label {
                    Label::Event(event) if !set.contains(event) => {
                        if matches!(on, Synchronisation::On(_)) {
                            rules.push(rule);
                        }
                        continue;
                    }
                    Label::Event(event) => Some(event),
                    _ => None,
                };
                shared.entry(event).or_default().push((index, rule));
            }
        }
        let mut needed: FxHashMap<Event, usize> = FxHashMap::default();
        if let Synchronisation::Alphabets(alphabets) = on {
            let offered: EventSet = shared.keys().flatten().copied().collect();
            for &alphabet in alphabets {
                let events = self.model.set(alphabet) & &offered;
                budget.spend(1 + 4 * events.len())?;
                for event in events.iter() {
                    *needed.entry(event).or_default() += 1;
                }
            }
        }
        for (event, offers) in shared {
            let by_operand: Vec<_> = offers.chunk_by(|a, b| a.0 == b.0).collect();
            if by_operand.len() == event.map_or(width, |it| *needed.get(&it).unwrap_or(&width)) {
                let label = event.map_or(Label::End, Label::Event);
                rendezvous(&label, &by_operand, &mut rules, budget)?;
            }
        }
        Ok(rules)
    }
}

/// Adds a rule for each way to pick one offer from every operand.
fn rendezvous(
    label: &Label,
    operands: &[&[(usize, Rule)]],
    rules: &mut Vec<Rule>,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let lengths = operands.iter().map(|offers| offers.len());
    for mut way in 0..lengths.fold(1, usize::saturating_mul) {
        let mut rule = Rule::new(label.clone(), Vec::new());
        for offers in operands {
            let (_, offer) = &offers[way % offers.len()];
            rule.parties.extend_from_slice(&offer.parties);
            rule.ranks.extend_from_slice(&offer.ranks);
            way /= offers.len();
        }
        budget.spend(32 + 4 * rule.parties.len())?;
        rules.push(rule);
    }
    Ok(())
}
