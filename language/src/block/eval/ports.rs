//! From offers to wiring: each Rust field has one writer, and each visible channel a port.

use std::collections::BTreeMap;

use csp_analysis::{Event, Model, Term, TermId};
use rustc_hash::FxHashSet;

use super::alphabet::Alphabet;
use super::offers::{Finding, Offer, Offers, Share};
use crate::Diagnostic;
use crate::block::tree::{Channel, ChannelId, Marks, ProcessId, RustFields, Tree};
use crate::block::{Direction, Interface, Port, Wiring};

/// Wires the `entries`, and reports each rendezvous that has no writer of a field, or two.
pub(super) fn wire(
    alphabet: &Alphabet<'_>,
    model: &Model,
    mut offers: Offers<'_>,
    entries: impl Iterator<Item = (ProcessId, TermId)> + Clone,
    is_faulty: &[bool],
) -> (Wiring, Vec<Diagnostic>) {
    let mut wirer = Wirer {
        alphabet,
        model,
        cloned: BTreeMap::new(),
        errors: Vec::new(),
    };
    let roots = Vec::from_iter(entries.clone().map(|(_, root)| root));
    let running = FxHashSet::from_iter(model.reachable(&roots));
    for (&operator, findings) in &offers.findings {
        // What an error has left out may be the missing writer, and an assertion needs none.
        if running.contains(&operator) && !is_faulty[operator.index()] {
            findings
                .iter()
                .for_each(|&finding| wirer.note(operator, finding));
        }
    }
    let interface = |(entry, root): (ProcessId, TermId)| match is_faulty[root.index()] {
        true => Interface::unknown(entry, alphabet.tree),
        false => Interface {
            entry,
            ports: wirer.ports(&offers.of(root, model)),
        },
    };
    let interfaces = entries.map(interface).collect();
    let cloned = wirer.cloned_fields();
    (Wiring { interfaces, cloned }, wirer.errors)
}

impl Wiring {
    pub(super) fn unknown(tree: &Tree) -> Self {
        let entries =
            (0..tree.processes.len()).filter(|&index| tree.processes[index].entry.is_some());
        let interfaces = entries
            .map(|index| Interface::unknown(ProcessId::new(index), tree))
            .collect();
        Self {
            interfaces,
            cloned: Vec::new(),
        }
    }
}

impl Interface {
    /// Every port that the entry might have, so that an error in it is not followed by more.
    fn unknown(entry: ProcessId, tree: &Tree) -> Self {
        let port = |index| Port {
            channel: ChannelId::new(index),
            direction: Direction::Both,
        };
        Self {
            entry,
            ports: (0..tree.channels.len()).map(port).collect(),
        }
    }
}

struct Wirer<'a> {
    alphabet: &'a Alphabet<'a>,
    model: &'a Model,
    cloned: BTreeMap<ChannelId, RustFields>,
    errors: Vec<Diagnostic>,
}

impl<'a> Wirer<'a> {
    fn channel_of(&self, event: Event) -> ChannelId {
        let channel = self.alphabet.channel_of(event);
        channel.expect("only the events of channels are offered")
    }

    fn channel(&self, offer: Offer) -> &'a Channel {
        &self.alphabet.tree.channels[self.channel_of(offer.event).index()]
    }

    fn note(&mut self, operator: TermId, finding: Finding) {
        match finding {
            Finding::Binders(fields, event) => {
                *self.cloned.entry(self.channel_of(event)).or_default() |= fields
            }
            Finding::Writers(fields, [first, second]) => {
                let field = self.show_first(first, fields).unwrap_or_default();
                let error = Diagnostic::new(second.site, format!("two processes can write {field} in one rendezvous"))
                    .help("join writers with `|||`, so that they take turns, or give each a channel of its own");
                self.errors.push(match first.site == second.site {
                    true => error.note("both are copies of this one"),
                    false => error.related(first.site, "the other writer is here"),
                });
            }
            Finding::Hidden(offer) => {
                let Some(field) = self.show_first(offer, !offer.role.written) else {
                    return;
                };
                let error = Diagnostic::new(offer.site, format!("no process writes {field} in this rendezvous"))
                    .help("keep the channel visible, so that a port can send on it, or synchronise with a process that writes it with `!`");
                self.errors.push(match self.model.origin(operator).site {
                    Some(site) => error.related(site, "it is hidden here, so no port can write it"),
                    None => error,
                });
            }
        }
    }

    fn show_first(&self, offer: Offer, fields: RustFields) -> Option<String> {
        let channel = self.channel(offer);
        channel
            .positions(fields)
            .next()
            .map(|index| channel.show_field(index))
    }

    fn ports(&mut self, offers: &[Offer]) -> Vec<Port> {
        let mut by_channel: BTreeMap<ChannelId, Vec<Offer>> = BTreeMap::new();
        for &offer in offers {
            by_channel
                .entry(self.channel_of(offer.event))
                .or_default()
                .push(offer);
        }
        let port = |(channel, mut offers): (ChannelId, Vec<Offer>)| {
            let best = offers.iter().map(|offer| offer.share).min();
            offers.retain(|offer| Some(offer.share) == best);
            let directions: Vec<_> = offers
                .into_iter()
                .filter_map(|offer| self.direction(channel, offer))
                .collect();
            let agreed = directions
                .into_iter()
                .reduce(|a, b| if a == b { a } else { Direction::Both });
            Port {
                channel,
                direction: agreed.unwrap_or(Direction::Both),
            }
        };
        by_channel.into_iter().map(port).collect()
    }

    /// Nothing for an offer that only names its event.
    fn direction(&mut self, id: ChannelId, offer: Offer) -> Option<Direction> {
        let unwritten = self.show_first(offer, !offer.role.written);
        match (offer.role.written != 0, unwritten) {
            (false, Some(_)) => Some(Direction::Inward),
            (true, None) => {
                if offer.share == Share::Open {
                    *self.cloned.entry(id).or_default() |= offer.role.bound;
                }
                Some(Direction::Outward)
            }
            (true, Some(field)) => {
                let error = Diagnostic::new(
                    offer.site,
                    format!("no process writes {field} in this rendezvous"),
                )
                .note("a port writes all of a channel's Rust fields, or none of them")
                .help("use one channel for what goes out, and another for what comes in");
                self.errors
                    .extend((offer.share == Share::Open).then_some(error));
                Some(Direction::Both)
            }
            (false, None) => match offer.role.marks {
                Marks::Dots => None,
                Marks::Inputs => Some(Direction::Inward),
                Marks::Outputs => Some(Direction::Outward),
                Marks::Mixed => Some(Direction::Both),
            },
        }
    }

    /// A renaming or a link gives the value of one channel to the parties of another.
    fn cloned_fields(&mut self) -> Vec<(ChannelId, usize)> {
        self.cloned.retain(|_, fields| *fields != 0);
        let mut renamed = Vec::new();
        let mut seen = FxHashSet::default();
        for term in self.model.terms().filter(|_| !self.cloned.is_empty()) {
            if let &Term::Rename(_, renaming) = self.model.term(term)
                && seen.insert(renaming)
            {
                let pairs = self.model.renaming(renaming).pairs().iter();
                let channel = |event| self.alphabet.channel_of(event);
                renamed
                    .extend(pairs.filter_map(|&(from, to)| Some([channel(from)?, channel(to)?])));
            }
        }
        renamed.dedup();
        loop {
            let before = self.cloned.clone();
            for pair in &renamed {
                let fields = pair
                    .iter()
                    .filter_map(|id| self.cloned.get(id))
                    .fold(0, |all, fields| all | fields);
                self.cloned.extend(pair.map(|id| (id, fields)));
            }
            if self.cloned == before {
                break;
            }
        }
        let channels = &self.alphabet.tree.channels;
        let each = |(&id, &fields): (&ChannelId, &RustFields)| {
            channels[id.index()]
                .positions(fields)
                .map(move |index| (id, index))
        };
        self.cloned.iter().flat_map(each).collect()
    }
}
