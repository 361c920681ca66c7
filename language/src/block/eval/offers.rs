//! Which events each part of a network mentions, and in which roles. It reads the terms and never
//! their states, so it may pair two prefixes that no run brings together.

use std::collections::BTreeMap;
use std::rc::Rc;

use csp_analysis::{Event, Model, Site, Synchronisation, Term, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::{Alphabet, Auxiliary, Kind};
use crate::Diagnostic;
use crate::block::tree::{Role, RustFields};
use crate::lower::Terms;

/// What the parallels around an offer make of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Share {
    /// It can happen.
    Open,
    /// It is mentioned, but a partner that it needs never takes part.
    Blocked,
    /// It is a source or a part's timer, or `closed` names it. No parallel sees it, but it may reach the outside.
    Exempt,
}

/// One way in which a process may take part in an event.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub event: Event,
    pub share: Share,
    pub role: Role,
    /// A prefix that takes part: one that writes, if any does.
    pub site: Site,
}

impl Offer {
    fn blocked(self) -> Self {
        let share = Share::Blocked;
        Self { share, ..self }
    }
}

/// Something that the offers show about a rendezvous, found at one operator.
#[derive(Clone, Copy, Debug)]
pub(super) enum Finding {
    /// Both write these fields.
    Writers(RustFields, [Offer; 2]),
    /// Several parties bind these fields.
    Binders(RustFields, Event),
    /// No one else can join this offer.
    Hidden(Offer),
}

/// All that a term reaches without passing a parallel, a hiding or a renaming.
#[derive(Default)]
struct Region {
    prefixes: Vec<Offer>,
    operators: Vec<TermId>,
}

pub(super) struct Offers<'r> {
    alphabet: &'r Alphabet<'r>,
    roles: &'r FxHashMap<Site, Role>,
    regions: FxHashMap<TermId, Rc<Region>>,
    of_operator: FxHashMap<TermId, Vec<Offer>>,
    /// By operator, oldest first.
    pub findings: BTreeMap<TermId, Vec<Finding>>,
    /// The work done since it was last charged.
    work: usize,
}

fn is_operator(term: &Term) -> bool {
    matches!(term, Term::Parallel(..) | Term::Hide(..) | Term::Rename(..))
}

fn tidy(offers: &mut Vec<Offer>) {
    let key = |offer: &Offer| (offer.event, offer.share, offer.role);
    offers.sort_by_cached_key(key);
    offers.dedup_by_key(|offer| key(offer));
}

impl<'r> Offers<'r> {
    /// Also gives each operand of a `||` its alphabet.
    pub fn solve(
        terms: &mut Terms,
        alphabet: &'r Alphabet<'r>,
        roles: &'r FxHashMap<Site, Role>,
    ) -> Result<Self, Diagnostic> {
        let mut offers = Self {
            alphabet,
            roles,
            regions: FxHashMap::default(),
            of_operator: FxHashMap::default(),
            findings: BTreeMap::new(),
            work: 0,
        };
        let model = &terms.model;
        let recursion = model.recursion(Term::operands);
        let mut operators: Vec<_> = model
            .terms()
            .filter(|&term| is_operator(model.term(term)))
            .collect();
        operators.sort_by_cached_key(|term| recursion.of(term.index()));
        let together = |a: &TermId, b: &TermId| recursion.of(a.index()) == recursion.of(b.index());
        let groups = operators
            .chunk_by(together)
            .map(|group| (group, recursion.on_cycle(group[0].index())));

        if !terms.mentions.is_empty() {
            // What is mentioned does not depend on the alphabets, but who meets whom does.
            offers.settle(groups.clone(), terms)?;
            for (operand, alphabet) in terms.mentions.clone() {
                let mut mentioned = offers.of(operand, &terms.model);
                mentioned.retain(|offer| offer.share != Share::Exempt);
                terms.model.fill_set(
                    alphabet,
                    mentioned.iter().map(|offer| offer.event).collect(),
                );
            }
            offers.of_operator.clear();
        }
        offers.settle(groups, terms)?;
        Ok(offers)
    }

    /// What `term` offers, by event.
    pub fn of(&mut self, term: TermId, model: &Model) -> Vec<Offer> {
        let region = self.region(term, model);
        let mut offers = region.prefixes.clone();
        for operator in &region.operators {
            offers.extend(self.of_operator.get(operator).into_iter().flatten());
        }
        self.work += 1 + offers.len() / 4;
        if !region.operators.is_empty() {
            tidy(&mut offers);
        }
        offers
    }

    /// Finds the least offers of each group of operators, those that it depends on first.
    fn settle<'g>(
        &mut self,
        groups: impl Iterator<Item = (&'g [TermId], bool)>,
        terms: &mut Terms,
    ) -> Result<(), Diagnostic> {
        for (group, is_recursive) in groups {
            loop {
                let mut has_grown = false;
                for &operator in group {
                    let mut findings = Vec::new();
                    let mut offers = self.through(operator, &terms.model, &mut findings);
                    self.findings.insert(operator, findings);
                    let known = self.of_operator.entry(operator).or_default();
                    offers.extend_from_slice(known);
                    tidy(&mut offers);
                    has_grown |= offers.len() > known.len();
                    *known = offers;
                    if let Some(site) = terms.model.origin(operator).site {
                        terms.charge(std::mem::take(&mut self.work), site)?;
                    }
                }
                if !(is_recursive && has_grown) {
                    break;
                }
            }
        }
        Ok(())
    }

    fn through(
        &mut self,
        operator: TermId,
        model: &Model,
        findings: &mut Vec<Finding>,
    ) -> Vec<Offer> {
        match *model.term(operator) {
            Term::Hide(inner, set) => {
                let mut offers = self.of(inner, model);
                let hidden = offers.extract_if(.., |offer| model.set(set).contains(offer.event));
                findings.extend(
                    hidden
                        .filter(|offer| offer.share == Share::Open)
                        .map(Finding::Hidden),
                );
                offers
            }
            Term::Rename(inner, renaming) => {
                let alphabet = self.alphabet;
                let renamed = |offer: Offer| {
                    let targets = model.renaming(renaming).targets(offer.event);
                    targets.map(move |event| match alphabet.is_exempt(event) {
                        true => Offer {
                            event,
                            share: Share::Exempt,
                            ..offer
                        },
                        false => Offer { event, ..offer },
                    })
                };
                self.of(inner, model)
                    .into_iter()
                    .flat_map(renamed)
                    .collect()
            }
            Term::Parallel(ref synchronisation, ref operands) => {
                self.in_parallel(synchronisation, operands, model, findings)
            }
            _ => Vec::new(),
        }
    }

    fn in_parallel(
        &mut self,
        synchronisation: &Synchronisation,
        operands: &[TermId],
        model: &Model,
        findings: &mut Vec<Finding>,
    ) -> Vec<Offer> {
        let (mut offers, mut shared) = (Vec::new(), Vec::new());
        let mut parties: FxHashMap<Event, usize> = FxHashMap::default();
        for (index, &operand) in operands.iter().enumerate() {
            let (set, blocks_others) = match synchronisation {
                Synchronisation::On(set) => (model.set(*set), false),
                Synchronisation::Alphabets(alphabets) => (model.set(alphabets[index]), true),
            };
            if blocks_others {
                self.work += set.len() / 4;
                set.iter()
                    .for_each(|event| *parties.entry(event).or_default() += 1);
            }
            for offer in self.of(operand, model) {
                match offer.share {
                    Share::Open if set.contains(offer.event) => shared.push((index, offer)),
                    Share::Open if blocks_others => offers.push(offer.blocked()),
                    _ => offers.push(offer),
                }
            }
        }
        shared.sort_by_cached_key(|(_, offer)| offer.event.index());
        for meeting in shared.chunk_by(|a, b| a.1.event == b.1.event) {
            let sides = meeting.chunk_by(|a, b| a.0 == b.0);
            let needed = parties
                .get(&meeting[0].1.event)
                .copied()
                .unwrap_or(operands.len());
            if sides.clone().count() < needed {
                offers.extend(meeting.iter().map(|&(_, offer)| offer.blocked()));
                continue;
            }
            let sides = sides.map(|side| side.iter().map(|&(_, offer)| offer).collect());
            let joint = sides.reduce(|ours: Vec<_>, theirs| self.meet(&ours, &theirs, findings));
            offers.extend(joint.into_iter().flatten());
        }
        offers
    }

    fn meet(
        &mut self,
        ours: &[Offer],
        theirs: &[Offer],
        findings: &mut Vec<Finding>,
    ) -> Vec<Offer> {
        /// Many Rust fields, each written by another party, could combine in too many ways.
        const MAX_ROLES: usize = 1 << 10;
        let mut joint = Vec::new();
        for (&a, &b) in ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))) {
            let (written, bound) = (a.role.written & b.role.written, a.role.bound & b.role.bound);
            findings.extend((written != 0).then_some(Finding::Writers(written, [a, b])));
            findings.extend((bound != 0).then_some(Finding::Binders(bound, a.event)));
            let witness = if a.role.written == 0 && b.role.written != 0 {
                b
            } else {
                a
            };
            joint.push(Offer {
                role: a.role.with(b.role),
                ..witness
            });
        }
        self.work += joint.len() / 4;
        tidy(&mut joint);
        if joint.len() > MAX_ROLES {
            joint.truncate(MAX_ROLES);
            self.work = usize::MAX / 2;
        }
        joint
    }

    fn list_prefix(&self, event: Event, site: Site, offers: &mut Vec<Offer>) {
        let exempt = |event| Offer {
            event,
            share: Share::Exempt,
            role: Role::NAMING,
            site,
        };
        match self.alphabet.kind(event) {
            Kind::Of(_) if self.alphabet.is_exempt(event) => offers.push(exempt(event)),
            Kind::Of(_) => offers.push(Offer {
                event,
                share: Share::Open,
                role: self.roles[&site],
                site,
            }),
            &Kind::Auxiliary(Auxiliary::NothingNew(source)) => offers.push(exempt(source)),
            Kind::Auxiliary(Auxiliary::Closed(codes)) => {
                let events = self.alphabet.events_in(codes.clone());
                offers.extend(events.iter().map(exempt));
            }
            Kind::Auxiliary(_) => {}
        }
    }

    fn region(&mut self, root: TermId, model: &Model) -> Rc<Region> {
        let root = model.callee(root).unwrap_or(root);
        if let Some(region) = self.regions.get(&root) {
            return Rc::clone(region);
        }
        let (mut region, mut pending) = (Region::default(), vec![root]);
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            match (model.term(term), model.origin(term).site) {
                (operator, _) if is_operator(operator) => region.operators.push(term),
                (&Term::Prefix(event, then), Some(site)) => {
                    self.list_prefix(event, site, &mut region.prefixes);
                    pending.push(then);
                }
                _ => pending.extend(model.successors(term)),
            }
        }
        self.work += seen.len() / 2;
        region
            .prefixes
            .sort_by_cached_key(|offer| offer.site.index());
        tidy(&mut region.prefixes);
        Rc::clone(self.regions.entry(root).or_insert(Rc::new(region)))
    }
}
