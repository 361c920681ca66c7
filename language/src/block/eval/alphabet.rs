//! The events that occur. A channel may have billions, so each is made on first use, and sets and
//! renamings are filled in last.

use std::ops::Range;
use std::rc::Rc;

use csp_analysis::{Event, EventSet, Renaming, RenamingId, SetId, Site};
use csp_common::Codes;
use rustc_hash::FxHashMap;

use crate::Diagnostic;
use crate::block::tree::{Channel, ChannelId, Partner, ProcessId, Tree, Value};
use crate::lower::{Link, Terms};

/// The events of one selector, paired one by one with those of another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pairing {
    pub left: Range<u64>,
    pub right: u64,
}

/// What to do for each event of a range, if it occurs.
#[derive(Clone, Copy)]
struct Rule {
    renaming: RenamingId,
    /// The first code of the range that it is paired with.
    partner: u64,
    target: Target,
    site: Site,
}

#[derive(Clone, Copy)]
enum Target {
    Partner,
    /// The event that joins it, on the left of a link, to its partner.
    LinkFromLeft(SetId),
    LinkFromRight(SetId),
}

/// An event that no one writes, and that stands for a step of another kind.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Auxiliary {
    /// The source of this event has taken an arm that is no progress.
    NothingNew(Event),
    /// The events with these codes are closed.
    Closed(Range<u64>),
    /// Rust has failed, and no `try` has caught that yet.
    Failure,
    /// A `try` has.
    Caught,
    /// A definition is called with `decreases`.
    MarkedCall(ProcessId),
    /// It is called without, or a component starts that calls it.
    PlainCall(ProcessId),
}

/// What an event is.
#[derive(Clone, Debug)]
pub(super) enum Kind {
    /// For a link's event, the channel of its left side.
    Of(ChannelId),
    Auxiliary(Auxiliary),
}

pub(super) struct Alphabet<'t> {
    pub tree: &'t Tree,
    events: FxHashMap<u64, Event>,
    /// In the order of their first use, and by code once complete.
    occurring: Vec<(u64, Event)>,
    kinds: Vec<Kind>,
    auxiliaries: FxHashMap<Auxiliary, Event>,
    joints: FxHashMap<(u64, u64), Event>,
    sets: FxHashMap<Rc<Codes>, (SetId, Site)>,
    renamings: FxHashMap<Vec<Pairing>, RenamingId>,
    links: FxHashMap<Vec<Pairing>, Link>,
    rules: FxHashMap<Range<u64>, Vec<Rule>>,
}

impl<'t> Alphabet<'t> {
    pub fn new(tree: &'t Tree) -> Self {
        Self {
            tree,
            events: FxHashMap::default(),
            occurring: Vec::new(),
            kinds: Vec::new(),
            auxiliaries: FxHashMap::default(),
            joints: FxHashMap::default(),
            sets: FxHashMap::default(),
            renamings: FxHashMap::default(),
            links: FxHashMap::default(),
            rules: FxHashMap::default(),
        }
    }

    pub fn kind(&self, event: Event) -> &Kind {
        &self.kinds[event.index()]
    }

    /// Nothing for an auxiliary event.
    pub fn channel_of(&self, event: Event) -> Option<ChannelId> {
        match *self.kind(event) {
            Kind::Of(channel) => Some(channel),
            Kind::Auxiliary(_) => None,
        }
    }

    /// Whether it is an event of a channel that no parallel shares or blocks.
    pub fn is_exempt(&self, event: Event) -> bool {
        let channel = self
            .channel_of(event)
            .map(|id| &self.tree.channels[id.index()]);
        channel.is_some_and(|channel| channel.partner == Partner::Future || channel.is_exempt)
    }

    /// Every event so far that is `wanted`.
    pub fn all(&self, wanted: impl Fn(Event, &Kind) -> bool) -> EventSet {
        let events = (0..self.kinds.len()).map(Event::new);
        events
            .filter(|&event| wanted(event, self.kind(event)))
            .collect()
    }

    pub fn auxiliary(
        &mut self,
        auxiliary: Auxiliary,
        terms: &mut Terms,
        site: Site,
    ) -> Result<Event, Diagnostic> {
        if let Some(&event) = self.auxiliaries.get(&auxiliary) {
            return Ok(event);
        }
        let process = |id: ProcessId| &self.tree.processes[id.index()].name.text;
        let name = match auxiliary {
            Auxiliary::NothingNew(event) => {
                format!("{}.(nothing new)", terms.model.event_name(event))
            }
            Auxiliary::Closed(ref codes) => {
                // What is closed is judged event by event, so none may be missing.
                terms.charge(
                    usize::try_from(codes.end - codes.start).unwrap_or(usize::MAX),
                    site,
                )?;
                for code in codes.clone() {
                    self.event(code, terms, site)?;
                }
                format!("closed({})", self.name(codes.clone()))
            }
            Auxiliary::Failure => "a failure".to_owned(),
            Auxiliary::Caught => "a caught failure".to_owned(),
            Auxiliary::MarkedCall(id) => format!("a marked call of {}", process(id)),
            Auxiliary::PlainCall(id) => format!("a plain call of {}", process(id)),
        };
        let event = terms.event(name, site)?;
        self.kinds.push(Kind::Auxiliary(auxiliary.clone()));
        self.auxiliaries.insert(auxiliary, event);
        Ok(event)
    }

    pub fn event(&mut self, code: u64, terms: &mut Terms, site: Site) -> Result<Event, Diagnostic> {
        if let Some(&event) = self.events.get(&code) {
            return Ok(event);
        }
        let event = terms.event(self.name(code..code + 1), site)?;
        self.events.insert(code, event);
        self.occurring.push((code, event));
        self.kinds.push(Kind::Of(self.channel_at(code).0));
        Ok(event)
    }

    pub fn set(&mut self, codes: Rc<Codes>, terms: &mut Terms, site: Site) -> SetId {
        let new = || (terms.model.add_set(EventSet::new()), site);
        self.sets.entry(codes).or_insert_with(new).0
    }

    pub fn renaming(
        &mut self,
        pairings: Vec<Pairing>,
        terms: &mut Terms,
        site: Site,
    ) -> RenamingId {
        *self
            .renamings
            .entry(pairings)
            .or_insert_with_key(|pairings| {
                let renaming = terms.model.add_renaming(Renaming::default());
                for Pairing { left, right } in pairings {
                    let rule = Rule {
                        renaming,
                        partner: *right,
                        target: Target::Partner,
                        site,
                    };
                    self.rules.entry(left.clone()).or_default().push(rule);
                }
                renaming
            })
    }

    pub fn link(&mut self, pairings: Vec<Pairing>, terms: &mut Terms, site: Site) -> Link {
        *self.links.entry(pairings).or_insert_with_key(|pairings| {
            let link = Link {
                left: terms.model.add_renaming(Renaming::default()),
                right: terms.model.add_renaming(Renaming::default()),
                shared: terms.model.add_set(EventSet::new()),
            };
            for Pairing { left, right } in pairings {
                let right = *right..right + (left.end - left.start);
                let sides = [
                    (left, &right, link.left, Target::LinkFromLeft(link.shared)),
                    (&right, left, link.right, Target::LinkFromRight(link.shared)),
                ];
                for (own, other, renaming, target) in sides {
                    let rule = Rule {
                        renaming,
                        partner: other.start,
                        target,
                        site,
                    };
                    self.rules.entry(own.clone()).or_default().push(rule);
                }
            }
            link
        })
    }

    /// Adds the events that renamings lead to, and fills every set and renaming in.
    pub fn complete(&mut self, terms: &mut Terms) -> Result<(), Diagnostic> {
        let rules = std::mem::take(&mut self.rules);
        let mut pairs: FxHashMap<RenamingId, Vec<(Event, Event)>> = FxHashMap::default();
        let mut shared: FxHashMap<SetId, EventSet> = FxHashMap::default();
        let mut next = 0;
        while let Some(&(code, event)) = self.occurring.get(next).filter(|_| !rules.is_empty()) {
            next += 1;
            for range in self.selectors_of(code) {
                for rule in rules.get(&range).into_iter().flatten() {
                    terms.charge(1, rule.site)?;
                    let partner = rule.partner + (code - range.start);
                    let target = match rule.target {
                        Target::Partner => self.event(partner, terms, rule.site)?,
                        Target::LinkFromLeft(_) => self.joint(code, partner, terms, rule.site)?,
                        Target::LinkFromRight(_) => self.joint(partner, code, terms, rule.site)?,
                    };
                    if let Target::LinkFromLeft(set) | Target::LinkFromRight(set) = rule.target {
                        shared.entry(set).or_default().insert(target);
                    }
                    pairs
                        .entry(rule.renaming)
                        .or_default()
                        .push((event, target));
                }
            }
        }
        for (renaming, pairs) in pairs {
            terms
                .model
                .fill_renaming(renaming, pairs.into_iter().collect());
        }
        for (set, events) in shared {
            terms.model.fill_set(set, events);
        }
        self.occurring.sort_unstable();
        for (codes, &(set, site)) in &self.sets {
            let events = self.events_of(codes);
            terms.charge(events.len() / 8, site)?;
            terms.model.fill_set(set, events);
        }
        Ok(())
    }

    /// The events with these codes. The alphabet must be [complete](Self::complete).
    pub fn events_of(&self, codes: &Codes) -> EventSet {
        let position = |bound: u64| self.occurring.partition_point(|&(code, _)| code < bound);
        let within =
            |range: &Range<u64>| &self.occurring[position(range.start)..position(range.end)];
        codes
            .ranges()
            .iter()
            .flat_map(within)
            .map(|&(_, event)| event)
            .collect()
    }

    /// The same for one range of codes.
    pub fn events_in(&self, codes: Range<u64>) -> EventSet {
        self.events_of(&vec![codes].into())
    }

    fn joint(
        &mut self,
        left: u64,
        right: u64,
        terms: &mut Terms,
        site: Site,
    ) -> Result<Event, Diagnostic> {
        if let Some(&event) = self.joints.get(&(left, right)) {
            return Ok(event);
        }
        let event = terms.event(
            format!(
                "{} <-> {}",
                self.name(left..left + 1),
                self.name(right..right + 1)
            ),
            site,
        )?;
        self.joints.insert((left, right), event);
        self.kinds.push(Kind::Of(self.channel_at(left).0));
        Ok(event)
    }

    fn channel_at(&self, code: u64) -> (ChannelId, &'t Channel) {
        let channels = &self.tree.channels;
        let index = channels.partition_point(|channel| channel.first_code <= code) - 1;
        (ChannelId::new(index), &channels[index])
    }

    /// The range of every selector that takes `code` in, each once.
    fn selectors_of(&self, code: u64) -> Vec<Range<u64>> {
        let channel = self.channel_at(code).1;
        let mut width = channel.events;
        let mut ranges = Vec::new();
        for size in std::iter::once(1).chain(channel.domains().map(|domain| domain.size())) {
            width /= size;
            let start = code - (code - channel.first_code) % width;
            ranges.push(start..start + width);
        }
        ranges.dedup();
        ranges
    }

    /// The event or the selector that has these codes.
    pub fn name(&self, codes: Range<u64>) -> String {
        let code = codes.start;
        let channel = self.channel_at(code).1;
        let (mut name, mut width) = (channel.name.text.clone(), channel.events);
        for domain in channel.domains() {
            width /= domain.size();
            if width < codes.end - codes.start {
                break;
            }
            let offset = (code - channel.first_code) / width % domain.size();
            name.push('.');
            name.push_str(
                &self
                    .tree
                    .show_value(domain.ty, domain.start + Value::from(offset)),
            );
        }
        name
    }
}
