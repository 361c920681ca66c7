//! Picking the parties to an event from among their rivals.

use rustc_hash::FxHashSet;

use super::components::Components;
use super::gates::{Gates, Origin};
use super::ids::{ComponentId, GateId, LinkId, OfferId};
use super::offers::{Offers, Trigger};
use crate::sorting::{pair, sort_by};

/// One component's share in an event.
#[derive(Clone, Copy)]
pub(super) struct Party {
    pub link: LinkId,
    pub offer: OfferId,
    pub position: u32,
    pub component: ComponentId,
    /// These are its arm's.
    pub reads: u64,
    pub writes: bool,
    pub trigger: Trigger,
    /// Whether a biased choice might prefer something else to it.
    pub is_ranked: bool,
}

impl Party {
    /// Nothing unless `link` comes from a live offer.
    #[inline(always)]
    fn at(link: LinkId, gates: &Gates, offers: &Offers, components: &Components) -> Option<Self> {
        let Origin::Offer(id, position) = gates.origin(link) else {
            return None;
        };
        let offer = &offers[id];
        offers.is_live(id).then_some(())?;
        Some(Self {
            link,
            offer: id,
            position,
            component: offer.owner(),
            reads: offer.arm().reads,
            writes: offer.arm().writes,
            trigger: offer.arm().trigger,
            is_ranked: offer.rank() > 0 || components[offer.owner()].is_contested,
        })
    }
}

/// The rendezvous that was last selected.
#[derive(Default)]
pub(super) struct Selection {
    parties: Vec<Party>,
    /// The links from gates that lead to them.
    via: Vec<LinkId>,
    is_ranked: bool,
    stale: Vec<(OfferId, LinkId)>,
}

impl Selection {
    #[inline]
    pub fn parties(&self) -> &[Party] {
        &self.parties
    }

    /// Lends them to a caller that changes the network, until they are [put back](Self::put_back).
    #[inline]
    pub fn take_parties(&mut self) -> Vec<Party> {
        std::mem::take(&mut self.parties)
    }

    #[inline]
    pub fn put_back(&mut self, parties: Vec<Party>) {
        self.parties = parties;
    }

    /// Every link that has been selected.
    pub fn links(&self) -> impl Iterator<Item = LinkId> {
        let own = self.parties.iter().map(|party| party.link);
        own.chain(self.via.iter().copied())
    }

    /// Whether a biased choice might prefer something else.
    #[inline]
    pub fn is_ranked(&self) -> bool {
        self.is_ranked
    }

    /// Picks a live offer for every side of `gate`, or finds that it only seemed ready.
    #[inline(always)]
    pub fn select(
        &mut self,
        gate: GateId,
        gates: &mut Gates,
        offers: &mut Offers,
        components: &Components,
    ) -> bool {
        while gates.is_ready(gate) {
            self.gather(gate, gates, offers, components);
            if self.stale.is_empty() {
                return true;
            }
            while let Some((offer, link)) = self.stale.pop() {
                offers.retract(offer, link, gates);
            }
        }
        false
    }

    #[inline(always)]
    fn gather(&mut self, mut gate: GateId, gates: &Gates, offers: &Offers, all: &Components) {
        self.parties.clear();
        self.via.clear();
        self.is_ranked = false;
        let mut descended = 0;
        loop {
            for link in gates.heads(gate) {
                match gates.origin(link) {
                    Origin::Gate(_) => self.via.push(link),
                    Origin::Offer(offer, _) => match Party::at(link, gates, offers, all) {
                        Some(party) => {
                            self.is_ranked |= party.is_ranked;
                            self.parties.push(party);
                        }
                        None => self.stale.push((offer, link)),
                    },
                }
            }
            match self.via.get(descended).map(|&link| gates.origin(link)) {
                Some(Origin::Gate(below)) => (gate, descended) = (below, descended + 1),
                _ => return,
            }
        }
    }

    /// A gate below the selected one may stay ready, and must not keep the turn.
    #[inline(always)]
    pub fn rotate(&mut self, gates: &mut Gates) {
        while let Some(link) = self.via.pop() {
            gates.put_last(link);
        }
    }
}

/// The live offers whose turn it is, if `gate` has `N` sides and those alone make it ready. It is
/// quicker than selecting.
#[inline(always)]
pub(super) fn direct_parties<const N: usize>(
    gate: GateId,
    gates: &Gates,
    offers: &Offers,
    components: &Components,
) -> Option<[Party; N]> {
    let heads = gates.all_heads::<N>(gate)?;
    let mut parties = [Party::at(heads[0]?, gates, offers, components)?; N];
    for side in 1..N {
        parties[side] = Party::at(heads[side]?, gates, offers, components)?;
    }
    Some(parties)
}

fn raised(gate: GateId, gates: &Gates) -> impl Iterator<Item = LinkId> {
    gates.heads(gate).flat_map(|head| gates.ring(head))
}

/// The ready gates at and below `gate`, parents first.
fn ready_below(gate: GateId, gates: &Gates) -> Vec<GateId> {
    let mut all = Vec::from_iter(Some(gate).filter(|&gate| gates.is_ready(gate)));
    let mut visited = 0;
    while let Some(&gate) = all.get(visited) {
        for link in raised(gate, gates) {
            if let Origin::Gate(below) = gates.origin(link) {
                all.push(below);
            }
        }
        visited += 1;
    }
    all
}

fn retract_stale(gate: GateId, gates: &mut Gates, offers: &mut Offers) {
    let below = ready_below(gate, gates);
    let links = below.into_iter().flat_map(|gate| raised(gate, gates));
    let stale = links.filter_map(|link| match gates.origin(link) {
        Origin::Offer(offer, _) if !offers.is_live(offer) => Some((offer, link)),
        _ => None,
    });
    let mut stale = Vec::from_iter(stale);
    sort_by(&mut stale, |(offer, link)| {
        pair(offer.index() as u64, link.index() as u64)
    });
    stale.dedup();
    for (offer, link) in stale {
        offers.retract(offer, link, gates);
    }
}

/// Puts such links first below `gate` that the process writes the Rust fields, or does not.
pub(super) fn steer(gate: GateId, writes: bool, gates: &mut Gates, offers: &mut Offers) -> bool {
    retract_stale(gate, gates, offers);
    let mut fitting = FxHashSet::default();
    for below in ready_below(gate, gates).into_iter().rev() {
        let fits = |&link: &_| match gates.origin(link) {
            Origin::Offer(offer, _) => offers[offer].arm().writes == writes,
            Origin::Gate(gate) => fitting.contains(&gate),
        };
        let heads = gates.heads(below);
        let firsts = Vec::from_iter(heads.filter_map(|head| gates.ring(head).find(fits)));
        if firsts.len() == gates.side_count(below) || (writes && !firsts.is_empty()) {
            fitting.insert(below);
        }
        firsts.into_iter().for_each(|link| gates.put_first(link));
    }
    fitting.contains(&gate)
}

/// Puts first, on each side of each gate below `gate`, the rival at the position that `pick` gives.
pub(super) fn shuffle(
    gate: GateId,
    gates: &mut Gates,
    mut pick: impl FnMut(&Gates, &[LinkId]) -> usize,
) {
    for gate in ready_below(gate, gates) {
        for head in Vec::from_iter(gates.heads(gate)) {
            let rivals = Vec::from_iter(gates.ring(head));
            gates.put_first(rivals[pick(gates, &rivals)]);
        }
    }
}
