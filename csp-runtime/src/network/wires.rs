//! Wires: a short cut for the commonest event, a hidden one between two prefixes that have no
//! rivals and are in no choice.
//!
//! The links of wired offers are never raised. Each party looks straight at the other instead.
//! As soon as a third link reaches their gate, or one of them goes, the wire is cut.

use super::ids::{ComponentId, OfferId, OfferTag};
use super::offers::Offers;
use crate::block::Block;
use crate::slab::Column;

/// A wire, as seen from one end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wire {
    pub near: OfferId,
    pub owner: ComponentId,
    pub far: OfferId,
    pub partner: ComponentId,
    /// Whether the near end can run first: it reads no field, and the far end writes none.
    pub leads: bool,
    /// The fields that the far end reads.
    pub reads: u64,
    /// A bit for the slots of its channel, which other channels may have too.
    pub slots: u64,
}

/// What a prefix in a loop remembers of its offer, to save looking for it.
#[derive(Debug, Default)]
pub struct Memo {
    code: u64,
    offer: Option<OfferId>,
    /// It holds only while no more wires than these have been cut.
    wire: Option<(u64, Wire)>,
}

impl Memo {
    /// The offer whose first event is `code`.
    #[inline(always)]
    pub(super) fn offer(&mut self, code: u64, find: impl FnOnce() -> OfferId) -> OfferId {
        if self.code != code {
            (self.code, self.offer, self.wire) = (code, None, None);
        }
        *self.offer.get_or_insert_with(find)
    }
}

#[derive(Default)]
pub(super) struct Wires {
    by_offer: Column<Option<Wire>, OfferTag>,
    /// How many have been cut.
    cuts: u64,
}

impl Wires {
    #[inline]
    pub fn get(&self, offer: OfferId) -> Option<Wire> {
        *self.by_offer.get(offer)?
    }

    /// Joins two offers, unless neither could run first.
    pub fn lay(&mut self, [left, right]: [OfferId; 2], offers: &Offers, block: &Block) -> bool {
        let ends = [(left, right), (right, left)].map(|(near, far)| {
            let arm = offers[far].arm();
            let channel = &block.channels[block.channel_of(arm.first)];
            Wire {
                near,
                owner: offers[near].owner(),
                far,
                partner: offers[far].owner(),
                leads: offers[near].arm().reads == 0 && !arm.writes,
                reads: arm.reads,
                slots: u64::from(channel.rust_fields > 0).rotate_left(channel.slot),
            }
        });
        let can_lead = ends.iter().any(|end| end.leads);
        for end in ends.into_iter().filter(|_| can_lead) {
            *self.by_offer.entry(end.near) = Some(end);
        }
        can_lead
    }

    /// Cuts the wire of an offer, if it has one.
    pub fn cut(&mut self, offer: OfferId) -> Option<Wire> {
        let wire = self.by_offer.get_mut(offer)?.take()?;
        self.by_offer[wire.far] = None;
        self.cuts += 1;
        Some(wire)
    }

    #[inline(always)]
    pub fn recall<'m>(&self, memo: &'m Memo, code: u64) -> Option<&'m Wire> {
        let (cuts, wire) = memo.wire.as_ref()?;
        (memo.code == code && *cuts == self.cuts).then_some(wire)
    }

    pub fn remember(&self, memo: &mut Memo, wire: Wire) {
        memo.wire = Some((self.cuts, wire));
    }
}
