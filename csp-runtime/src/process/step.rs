//! The steps of a process. Each tells the network at once, and returns what must then be awaited.

use std::any::TypeId;
use std::future::poll_fn;
use std::hash::{BuildHasher, RandomState};
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use super::current::{try_with, with};
use super::job::{defer, pause, pause_for, tell, with_job};
use crate::block::Definition;
use crate::failure::{Failure, Raised};
use crate::frame::{Exit, Frame};
use crate::listing::Mark;
use crate::network::{Arm, ChoiceSite, Memo, Memory, Network, Trigger, When};
use crate::random::Random;
use crate::value::Number;

/// Gives the thread back to the network, which polls again when the wait is over.
#[derive(Debug)]
pub struct Wait(bool);

impl Future for Wait {
    type Output = ();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        if std::mem::replace(&mut self.0, true) {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn wait(begin: impl FnOnce(&mut Network) + Send + 'static) -> Wait {
    let mut begin = Some(begin);
    try_with(|network| begin.take().map(|begin| begin(network)));
    if let Some(begin) = begin {
        defer(begin);
        pause();
    }
    Wait(false)
}

impl Frame {
    /// Boxes generated code. Inlined, it writes only the arguments, rather than copy the whole future.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new<F: Future<Output = Exit> + Send + 'static>(future: F) -> Self {
        Self::reusing(Self::spare(TypeId::of::<F>()), future)
    }

    #[inline(never)]
    fn spare(future: TypeId) -> Option<Self> {
        try_with(|network| network.spare_frame(future))?
    }
}

/// A prefix that accepts `count` events from `first`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub const fn arm(number: u32, first: u64, count: u64, reads: u64, writes: bool) -> Arm {
    Arm {
        first,
        reads,
        count,
        number,
        writes,
        trigger: Trigger::Partners,
    }
}

/// Names the running component.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn enter(definition: &'static Definition, arguments: &[Number]) {
    #[inline(never)]
    fn in_job(definition: &'static Definition, arguments: &[Number]) {
        with_job(|job| job.label.rename(definition, arguments));
    }
    if try_with(|network| network.enter(definition, arguments)).is_none() {
        in_job(definition, arguments);
    }
}

/// Whether an explorer has run in this program.
static IS_EXPLORING: AtomicBool = AtomicBool::new(false);

/// Has [`pass`] tell simulations of marks from now on.
pub(crate) fn heed_marks() {
    IS_EXPLORING.store(true, Ordering::Relaxed);
}

/// Says that the code has come to a prefix or an arm.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn pass(mark: Mark) {
    #[cold]
    #[inline(never)]
    fn tell_network(mark: Mark) {
        try_with(|network| network.pass(mark));
    }
    if IS_EXPLORING.load(Ordering::Relaxed) {
        tell_network(mark);
    }
}

/// Waits for one prefix.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn prefix(arm: Arm, memo: &mut Memo) -> Wait {
    #[cold]
    fn in_job(first: u64, count: u64, reads: u64, writes: bool) -> Wait {
        pause_for(self::arm(Arm::LONE, first, count, reads, writes));
        Wait(false)
    }
    let has_happened = try_with(
        #[inline(always)]
        |network| network.prefix(arm, memo),
    );
    match has_happened {
        Some(has_happened) => Wait(has_happened),
        None => in_job(arm.first, arm.count, arm.reads, arm.writes),
    }
}

/// The same, in less code.
#[inline(never)]
pub fn rare_prefix(arm: Arm) -> Wait {
    prefix(arm, &mut Memo::default())
}

/// Begins a choice whose offers depend only on these model values. Returns whether they have all
/// been made, because the component's last choice was the same.
#[cfg_attr(not(debug_assertions), inline)]
pub fn offer_again(site: &'static ChoiceSite, values: &[Number]) -> bool {
    try_with(|network| network.offer_again(site, values)) == Some(true)
}

/// Adds a prefix to the next choice. If it wins, [`noted`] gives the `notes` back.
#[cfg_attr(not(debug_assertions), inline)]
pub fn offer(arm: Arm, rank: u32, notes: &[Number]) {
    if try_with(|network| network.offer(arm, rank, notes)).is_none() {
        offer_in_job(&arm, rank, notes);
    }
}

#[inline(never)]
fn offer_in_job(arm: &Arm, rank: u32, notes: &[Number]) {
    with_job(|job| job.choice.offer(*arm, rank, notes, None));
}

/// The same for `closed`. The arm holds every event of the channel.
pub fn offer_closed(arm: Arm, rank: u32, notes: &[Number]) {
    let trigger = Trigger::Closed;
    offer(Arm { trigger, ..arm }, rank, notes);
}

/// The same for a timer with `after`.
pub fn offer_after(arm: Arm, rank: u32, notes: &[Number], delay: Duration) {
    offer_timer(arm, rank, notes, When::After(delay));
}

/// With `at`.
pub fn offer_at(arm: Arm, rank: u32, notes: &[Number], deadline: impl Into<Instant>) {
    offer_timer(arm, rank, notes, When::At(deadline.into()));
}

/// With `every`.
pub fn offer_every(arm: Arm, rank: u32, notes: &[Number], period: Duration) {
    offer_timer(arm, rank, notes, When::Every(period));
}

#[inline(always)]
fn offer_timer(mut arm: Arm, rank: u32, notes: &[Number], when: When) {
    arm.trigger = match when {
        When::Every(_) => Trigger::Tick,
        _ => Trigger::Timer,
    };
    if try_with(|network| network.offer_timer(arm, rank, notes, when)).is_none() {
        with_job(|job| job.choice.offer(arm, rank, notes, Some(when)));
    }
}

/// Adds `SKIP` to the next choice.
pub fn offer_end(rank: u32) {
    tell(move |network| network.offer_end(rank));
}

/// Waits for a choice.
pub fn choose(is_last: bool, has_fallback: bool) -> Wait {
    wait(move |network| network.choose(is_last, has_fallback, false))
}

const HAS_WON: &str = "a job goes on only after a choice that it has made itself";

/// The arm that won: 0 for an `otherwise`, and no arm's number if a branch has ended.
#[cfg_attr(not(debug_assertions), inline)]
pub fn chosen() -> u32 {
    #[inline(never)]
    fn in_job() -> u32 {
        with_job(|job| job.choice.chosen_arm()).expect(HAS_WON)
    }
    try_with(|network| network.chosen_arm()).unwrap_or_else(in_job)
}

/// The code of the event that has just happened, which was not that of a wire.
#[cfg_attr(not(debug_assertions), inline)]
pub fn event() -> u64 {
    #[cold]
    fn in_job() -> u64 {
        with_job(|job| job.choice.chosen_event().expect(HAS_WON).0)
    }
    try_with(|network| network.chosen_event().0).unwrap_or_else(in_job)
}

/// One of the notes of the arm that won.
#[cfg_attr(not(debug_assertions), inline)]
pub fn noted(index: usize) -> Number {
    #[cold]
    fn in_job(index: usize) -> Number {
        with_job(|job| job.choice.chosen_event().expect(HAS_WON).1[index])
    }
    try_with(|network| network.chosen_event().1[index]).unwrap_or_else(|| in_job(index))
}

/// Comes between writing some fields of an event and reading others.
pub fn exchange() -> Wait {
    wait(Network::exchange)
}

/// Runs a process that is on the left of a `;`.
pub fn call(callee: Frame) -> Wait {
    wait(|network| network.call(callee))
}

/// Runs the network that has just been placed, on the left of a `;`.
pub fn join() -> Wait {
    wait(Network::join)
}

/// Runs the body of a `try`, and gives its failure, if it has one.
pub fn attempt(body: Frame) -> impl Future<Output = Option<Failure>> {
    let mut wait = wait(|network| network.attempt(body));
    poll_fn(move |context| {
        let is_over = Pin::new(&mut wait).poll(context);
        is_over.map(|()| with(Network::take_caught))
    })
}

/// Uses the memory of the running component.
fn with_memory<T>(mut act: impl FnMut(&mut Option<Box<Memory>>) -> T) -> T {
    try_with(|network| act(network.memory()))
        .unwrap_or_else(|| with_job(|job| act(&mut job.memory)))
}

/// Comes before a `decreases` call.
pub fn decreases(callee: &'static Definition, measure: u128) -> Result<(), Raised> {
    with_memory(|memory| memory.get_or_insert_default().decrease(callee, measure))
}

/// Comes before a plain call of a process that has `decreases` calls too.
pub fn forget(callee: &'static Definition) {
    with_memory(|memory| memory.iter_mut().for_each(|it| it.forget(callee)));
}

/// Makes an internal choice.
pub fn pick(branches: usize) -> usize {
    // A simulation's only jobs end with their blocks, so none gets here.
    try_with(|network| network.pick(branches))
        .unwrap_or_else(|| Random(RandomState::new().hash_one(())).below(branches))
}
