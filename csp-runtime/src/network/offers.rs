//! What each component offers.
//!
//! An offer is kept, with its routes, for as long as its component lives. The offers that lose a
//! choice are not withdrawn: they go stale, and a rendezvous lowers those that get in its way. So
//! a component that comes back to the same choice pays next to nothing for each branch.

use std::iter::successors;
use std::ops::Index;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;

use super::gates::{Gates, Lowered, Origin, Ready};
use super::ids::{ComponentId, ComponentTag, GateId, LinkId, OfferId, OfferTag};
use crate::slab::{Column, Slab};
use crate::value::Number;

/// A component with more offers than this looks them up by hash.
const FEW: u32 = 8;

/// Numbers one wait of one component. An offer is live while it has its component's turn.
pub(super) type Turn = u64;

/// The turn of a component that offers nothing.
const NO_TURN: Turn = 0;

/// The turn of an offer that is not live yet. No component ever has it.
const HELD: Turn = Turn::MAX;

/// What a prefix waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trigger {
    Partners,
    /// `after` or `at`
    Timer,
    /// `every`
    Tick,
    Source,
    Closed,
}

/// A prefix, as it is offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    /// The code of its first event.
    pub(crate) first: u64,
    /// The Rust fields that it binds, a bit for each.
    pub(crate) reads: u64,
    /// How many events it accepts.
    pub(crate) count: u64,
    /// Which arm of its choice it is.
    pub(crate) number: u32,
    /// Whether it gives a Rust field its value.
    pub(crate) writes: bool,
    pub(crate) trigger: Trigger,
}

impl Arm {
    /// The number of a prefix that is in no choice.
    pub(crate) const LONE: u32 = 0;
}

/// Names a choice in generated code, by its address.
#[derive(Debug, Default)]
pub struct ChoiceSite {
    /// It keeps a linker from merging two.
    _unique: AtomicBool,
}

impl ChoiceSite {
    /// For a `static`.
    pub const fn new() -> Self {
        Self {
            _unique: AtomicBool::new(false),
        }
    }
}

pub(super) struct Offer {
    arm: Arm,
    /// Where its model values begin among its component's notes.
    notes: u32,
    owner: ComponentId,
    turn: Turn,
    /// In a biased choice, how many operands come before its own.
    rank: u32,
    links: Option<LinkId>,
    lowered: Lowered,
    /// The offer that its component made next, last time. It is the first guess.
    successor: Option<OfferId>,
    /// The component's next older offer.
    sibling: Option<OfferId>,
}

impl Offer {
    #[inline]
    pub fn arm(&self) -> &Arm {
        &self.arm
    }

    #[inline]
    pub fn owner(&self) -> ComponentId {
        self.owner
    }

    #[inline]
    pub fn rank(&self) -> u32 {
        self.rank
    }

    /// The first of its links.
    pub fn links(&self) -> Option<LinkId> {
        self.links
    }

    pub fn has_lowered_links(&self) -> bool {
        !self.lowered.is_empty()
    }

    #[inline]
    fn is(&self, arm: Arm, notes: u32) -> bool {
        self.arm == arm && self.notes == notes
    }
}

/// The offers of one component.
#[derive(Default)]
struct Menu {
    turn: Turn,
    /// The turn of its choice, even while that is suspended.
    choice: Turn,
    last: Option<OfferId>,
    newest: Option<OfferId>,
    count: u32,
    /// Whether `branches` is being put together, rather than being the last choice's.
    is_open: bool,
    /// Set if `branches` depend only on this, and on the values that `notes` begin with.
    site: Option<&'static ChoiceSite>,
    branches: Vec<OfferId>,
    notes: Vec<Number>,
}

impl Menu {
    #[inline]
    fn open(&mut self) {
        if !self.is_open {
            self.is_open = true;
            self.site = None;
            self.branches.clear();
            self.notes.clear();
        }
    }
}

#[derive(Default)]
pub(super) struct Offers {
    offers: Slab<Offer, OfferTag>,
    menus: Column<Menu, ComponentTag>,
    /// The offers of those components that have made too many to search.
    crowded: FxHashMap<(ComponentId, Arm, u32), OfferId>,
    turns: Turn,
}

impl Offers {
    pub fn add_component(&mut self, component: ComponentId) {
        self.menus.entry(component);
    }

    /// The offer that `owner` has made of `arm` before, with its notes at the same place.
    #[inline(always)]
    pub fn find(&mut self, owner: ComponentId, arm: Arm, notes: u32) -> Option<OfferId> {
        let menu = &mut self.menus[owner];
        if let Some(guess) = menu.last.and_then(|last| self.offers[last].successor)
            && self.offers[guess].is(arm, notes)
        {
            menu.last = Some(guess);
            return Some(guess);
        }
        self.search(owner, arm, notes)
    }

    #[inline(never)]
    fn search(&mut self, owner: ComponentId, arm: Arm, notes: u32) -> Option<OfferId> {
        let found = if self.menus[owner].count > FEW {
            self.crowded.get(&(owner, arm, notes)).copied()
        } else {
            self.all_of(owner).find(|&id| self[id].is(arm, notes))
        }?;
        self.expect_next(owner, found);
        Some(found)
    }

    fn expect_next(&mut self, owner: ComponentId, offer: OfferId) {
        if let Some(last) = self.menus[owner].last.replace(offer) {
            self.offers[last].successor = Some(offer);
        }
    }

    /// Newest first.
    fn all_of(&self, owner: ComponentId) -> impl Iterator<Item = OfferId> {
        successors(self.menus[owner].newest, |&id| self[id].sibling)
    }

    /// A new offer, without links.
    pub fn add(&mut self, owner: ComponentId, arm: Arm, notes: u32) -> OfferId {
        let menu = &mut self.menus[owner];
        let id = self.offers.insert(Offer {
            arm,
            notes,
            owner,
            turn: HELD,
            rank: 0,
            links: None,
            lowered: Lowered::default(),
            successor: None,
            sibling: menu.newest,
        });
        menu.newest = Some(id);
        menu.count += 1;
        let unhashed = match menu.count {
            ..=FEW => 0,
            count if count == FEW + 1 => count,
            _ => 1,
        };
        let older = successors(Some(id), |&id| self.offers[id].sibling);
        for known in older.take(unhashed as usize) {
            let Offer { arm, notes, .. } = self.offers[known];
            self.crowded.insert((owner, arm, notes), known);
        }
        self.expect_next(owner, id);
        id
    }

    /// Links the event at `position` to a side of a gate. Returns the link that has got a rival.
    pub fn link(
        &mut self,
        id: OfferId,
        position: u32,
        side: (GateId, u32),
        gates: &mut Gates,
    ) -> Option<LinkId> {
        let offer = &mut self.offers[id];
        let (link, rival) = gates.add_link(Origin::Offer(id, position), side, offer.links);
        offer.links = Some(link);
        gates.shelve(link, &mut offer.lowered);
        rival
    }

    pub fn newest(&self, owner: ComponentId) -> Option<OfferId> {
        self.menus[owner].newest
    }

    /// Releases the [`newest`](Self::newest) offer of its owner, which must release them all.
    pub fn release(&mut self, id: OfferId, gates: &mut Gates) {
        let offer = &self.offers[id];
        let menu = &mut self.menus[offer.owner];
        if menu.count > FEW {
            self.crowded.remove(&(offer.owner, offer.arm, offer.notes));
        }
        (menu.newest, menu.last) = (offer.sibling, None);
        if menu.newest.is_none() {
            menu.count = 0;
        }
        gates.release_links(offer.links);
        self.offers.release(id);
    }

    /// Puts the last choice of `owner` together again, if it was made at `site` with these values.
    /// Otherwise it begins one that can be.
    #[inline]
    pub fn repeat(
        &mut self,
        owner: ComponentId,
        site: &'static ChoiceSite,
        values: &[Number],
    ) -> bool {
        let menu = &mut self.menus[owner];
        if menu.site.is_some_and(|it| std::ptr::eq(it, site)) && menu.notes.starts_with(values) {
            menu.is_open = true;
            return true;
        }
        menu.open();
        menu.site = Some(site);
        menu.notes.extend_from_slice(values);
        false
    }

    /// Adds notes to the next choice of `owner`, and says where they begin.
    #[inline]
    pub fn add_notes(&mut self, owner: ComponentId, notes: &[Number]) -> u32 {
        let menu = &mut self.menus[owner];
        menu.open();
        let start = menu.notes.len() as u32;
        menu.notes.extend_from_slice(notes);
        start
    }

    #[inline]
    pub fn notes(&self, id: OfferId) -> &[Number] {
        let offer = &self[id];
        &self.menus[offer.owner].notes[offer.notes as usize..]
    }

    /// Adds an offer to the next choice of its owner.
    #[inline]
    pub fn add_branch(&mut self, id: OfferId, rank: u32) {
        let offer = &mut self.offers[id];
        offer.rank = rank;
        self.menus[offer.owner].branches.push(id);
    }

    /// The offers of the last choice of `owner`, with the timers that are not yet due.
    #[inline]
    pub fn branches(&self, owner: ComponentId) -> &[OfferId] {
        &self.menus[owner].branches
    }

    /// Makes live those offers of the choice that has been put together that wait for no time.
    #[inline(always)]
    pub fn choose(
        &mut self,
        owner: ComponentId,
        gates: &mut Gates,
        mut ready: impl FnMut(Ready),
    ) -> Turn {
        let turn = self.begin_turn(owner);
        let menu = &mut self.menus[owner];
        menu.open();
        (menu.is_open, menu.choice) = (false, turn);
        for &id in &menu.branches {
            let offer = &mut self.offers[id];
            if !matches!(offer.arm.trigger, Trigger::Timer | Trigger::Tick) {
                offer.turn = turn;
                gates.raise(&mut offer.lowered, &mut ready);
            }
        }
        turn
    }

    /// How many turns there have been.
    pub fn turns(&self) -> Turn {
        self.turns
    }

    /// Counts something else that takes as long.
    pub fn skip_turn(&mut self) {
        self.turns += 1;
    }

    #[inline]
    pub fn begin_turn(&mut self, owner: ComponentId) -> Turn {
        self.turns += 1;
        self.menus[owner].turn = self.turns;
        self.turns
    }

    /// Makes every offer of `owner` stale.
    #[inline]
    pub fn end_turn(&mut self, owner: ComponentId) {
        let menu = &mut self.menus[owner];
        (menu.turn, menu.choice) = (NO_TURN, NO_TURN);
    }

    /// The same, and forgets a choice that was being put together.
    pub fn abandon(&mut self, owner: ComponentId) {
        self.end_turn(owner);
        let menu = &mut self.menus[owner];
        (menu.is_open, menu.site) = (false, None);
    }

    /// Makes the offers of a choice stale until it is [resumed](Self::resume).
    pub fn suspend(&mut self, owner: ComponentId) {
        self.menus[owner].turn = NO_TURN;
    }

    pub fn resume(&mut self, owner: ComponentId, gates: &mut Gates, mut ready: impl FnMut(Ready)) {
        let menu = &mut self.menus[owner];
        menu.turn = menu.choice;
        for &id in &menu.branches {
            let offer = &mut self.offers[id];
            if offer.turn == menu.choice {
                gates.raise(&mut offer.lowered, &mut ready);
            }
        }
    }

    /// Whether the choice that `owner` made in `turn` is undecided.
    #[inline]
    pub fn is_open(&self, owner: ComponentId, turn: Turn) -> bool {
        self.menus[owner].choice == turn
    }

    /// The turn in which an offer was last made.
    pub fn turn_of(&self, id: OfferId) -> Turn {
        self[id].turn
    }

    #[inline]
    pub fn is_live(&self, id: OfferId) -> bool {
        let offer = &self[id];
        offer.turn == self.menus[offer.owner].turn
    }

    #[inline(always)]
    pub fn activate(
        &mut self,
        id: OfferId,
        turn: Turn,
        gates: &mut Gates,
        ready: impl FnMut(Ready),
    ) {
        let offer = &mut self.offers[id];
        offer.turn = turn;
        gates.raise(&mut offer.lowered, ready);
    }

    /// Lowers a link of an offer, until the offer is next made.
    #[inline(always)]
    pub fn retract(&mut self, id: OfferId, link: LinkId, gates: &mut Gates) {
        gates.retract(link, &mut self.offers[id].lowered);
    }
}

impl Index<OfferId> for Offers {
    type Output = Offer;

    #[inline]
    fn index(&self, id: OfferId) -> &Offer {
        &self.offers[id]
    }
}
