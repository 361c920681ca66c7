//! The futures of a choice. They live in its frame, so they may borrow the process's variables.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use super::current::try_with;
use super::job::{self, open_choice, pause, with_job};
use super::scriptable::heeding_script;
use super::step::{Wait, offer, wait};
use crate::network::{Arm, JobState, Order, Ranks, Trigger};
use crate::random::Random;
use crate::sync::thread_local;
use crate::value::Number;

/// The futures that one prefix has offered.
pub trait Futures: Send {
    /// The prefix's number in its choice.
    fn number(&self) -> u32;

    /// Their ranks, in the order in which they were offered.
    fn ranks(&self) -> &[u32];

    /// Polls one, and keeps its output.
    fn poll(&mut self, index: usize, context: &mut Context<'_>) -> Poll<()>;

    /// Drops them all.
    fn clear(&mut self);
}

#[inline]
fn offer_source(arm: Arm, rank: u32, notes: &[Number]) {
    let trigger = Trigger::Source;
    offer(Arm { trigger, ..arm }, rank, notes);
}

/// A prefix of a source that is offered at most once.
#[derive(Debug)]
pub struct Source<'f, F, T> {
    future: Pin<&'f mut Option<F>>,
    output: &'f mut Option<T>,
    number: u32,
    rank: Option<u32>,
}

impl<'f, F: Future<Output = T>, T> Source<'f, F, T> {
    /// With room for its future, and for what that gives.
    pub fn new(future: Pin<&'f mut Option<F>>, output: &'f mut Option<T>) -> Self {
        Self {
            future,
            output,
            number: 0,
            rank: None,
        }
    }

    /// Adds it to the next choice.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn offer(
        &mut self,
        arm: Arm,
        rank: u32,
        notes: &[Number],
        future: impl IntoFuture<IntoFuture = F>,
    ) {
        self.future.set(Some(future.into_future()));
        (self.number, self.rank) = (arm.number, Some(rank));
        offer_source(arm, rank, notes);
    }
}

impl<F: Future<Output = T> + Send, T: Send> Futures for Source<'_, F, T> {
    fn number(&self) -> u32 {
        self.number
    }

    fn ranks(&self) -> &[u32] {
        self.rank.as_slice()
    }

    fn poll(&mut self, _: usize, context: &mut Context<'_>) -> Poll<()> {
        let future = self.future.as_mut().as_pin_mut();
        *self.output = Some(ready!(future.expect("it has a rank").poll(context)));
        Poll::Ready(())
    }

    fn clear(&mut self) {
        self.rank = None;
        self.future.set(None);
    }
}

/// One that is offered any number of times.
#[derive(Debug)]
pub struct Sources<'f, F, T> {
    futures: Vec<Pin<Box<F>>>,
    output: &'f mut Option<T>,
    number: u32,
    ranks: Vec<u32>,
}

impl<'f, F: Future<Output = T>, T> Sources<'f, F, T> {
    /// With room for what the winner gives.
    pub fn new(output: &'f mut Option<T>) -> Self {
        Self {
            futures: Vec::new(),
            output,
            number: 0,
            ranks: Vec::new(),
        }
    }

    /// Adds it to the next choice once more.
    pub fn offer(
        &mut self,
        arm: Arm,
        rank: u32,
        notes: &[Number],
        future: impl IntoFuture<IntoFuture = F>,
    ) {
        self.futures.push(Box::pin(future.into_future()));
        self.number = arm.number;
        self.ranks.push(rank);
        offer_source(arm, rank, notes);
    }
}

impl<F: Future<Output = T> + Send, T: Send> Futures for Sources<'_, F, T> {
    fn number(&self) -> u32 {
        self.number
    }

    fn ranks(&self) -> &[u32] {
        &self.ranks
    }

    fn poll(&mut self, index: usize, context: &mut Context<'_>) -> Poll<()> {
        *self.output = Some(ready!(self.futures[index].as_mut().poll(context)));
        Poll::Ready(())
    }

    fn clear(&mut self) {
        self.ranks.clear();
        self.futures.clear();
    }
}

#[derive(Debug)]
enum Stage {
    Offering(Wait),
    /// Only its job knows of it, or did so at the last poll.
    Local,
    Open,
    /// This future of the prefix with this number has completed, and the network is yet to know.
    Completed(u32, u32),
    Decided,
}

/// Waits for a choice that has sources.
pub struct ChooseWith<'c, 's, 'f> {
    prefixes: &'c mut [&'s mut (dyn Futures + 'f)],
    stage: Stage,
}

/// [`choose`](super::choose), for a choice with these sources.
pub fn choose_with<'c, 's, 'f>(
    is_last: bool,
    has_fallback: bool,
    prefixes: &'c mut [&'s mut (dyn Futures + 'f)],
) -> ChooseWith<'c, 's, 'f> {
    let has_sources = prefixes.iter().any(|prefix| !prefix.ranks().is_empty());
    let stage = if has_sources && !has_fallback && is_in_job() && open_choice(is_last) {
        Stage::Local
    } else {
        Stage::Offering(wait(move |it| {
            it.choose(is_last, has_fallback, has_sources)
        }))
    };
    ChooseWith { prefixes, stage }
}

fn is_in_job() -> bool {
    try_with(|_| ()).is_none()
}

/// One of `count` futures to poll first, so that none starves the others.
fn first_of(count: usize) -> usize {
    thread_local!(static IN_JOBS: std::cell::RefCell<Random> = Default::default());
    if count == 1 {
        return 0;
    }
    try_with(|network| network.draw(count))
        .unwrap_or_else(|| IN_JOBS.with(|random| random.borrow_mut().below(count)))
}

impl ChooseWith<'_, '_, '_> {
    fn all_ranks(&self) -> impl Iterator<Item = u32> {
        self.prefixes.iter().flat_map(|it| it.ranks()).copied()
    }

    /// Polls futures, best rank first, until one is ready, and then drops them all. Returns the number
    /// of its prefix, and its index there.
    #[inline]
    fn poll_ranks(&mut self, ranks: Ranks, context: &mut Context<'_>) -> Option<(u32, u32)> {
        let winner = match self.prefixes {
            [only] if matches!(only.ranks(), [rank] if (ranks.first..=ranks.last).contains(rank)) =>
            {
                let number = only.number();
                let poll = heeding_script(number, || only.poll(0, context));
                poll.is_ready().then_some((number, 0))
            }
            _ => self.poll_several(ranks, context),
        }?;
        self.prefixes.iter_mut().for_each(|prefix| prefix.clear());
        Some(winner)
    }

    #[inline(never)]
    fn poll_several(&mut self, ranks: Ranks, context: &mut Context<'_>) -> Option<(u32, u32)> {
        let mut least = ranks.first;
        loop {
            let left = self
                .all_ranks()
                .filter(|&it| least <= it && it <= ranks.last);
            let rank = left.min()?;
            let count = self.all_ranks().filter(|&it| it == rank).count();
            let first = first_of(count);
            let mut stretches = [first..count, 0..first].into_iter();
            if let Some(completed) = stretches.find_map(|it| self.poll_equals(rank, it, context)) {
                return Some(completed);
            }
            least = rank.checked_add(1)?;
        }
    }

    /// Polls a stretch of the futures that have one rank.
    fn poll_equals(
        &mut self,
        rank: u32,
        stretch: std::ops::Range<usize>,
        context: &mut Context<'_>,
    ) -> Option<(u32, u32)> {
        let mut position = 0;
        for prefix in self.prefixes.iter_mut().filter(|_| !stretch.is_empty()) {
            for index in 0..prefix.ranks().len() {
                if prefix.ranks()[index] == rank {
                    if stretch.contains(&position)
                        && heeding_script(prefix.number(), || prefix.poll(index, context))
                            .is_ready()
                    {
                        return Some((prefix.number(), index as u32));
                    }
                    position += 1;
                }
            }
        }
        None
    }
}

impl Future for ChooseWith<'_, '_, '_> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        loop {
            self.stage = match self.stage {
                Stage::Offering(ref mut wait) => {
                    ready!(Pin::new(wait).poll(context));
                    Stage::Open
                }
                Stage::Local if is_in_job() && with_job(|job| job.choice.is_open()) => {
                    let may_poll = with_job(JobState::may_poll);
                    let winner = may_poll.then(|| self.poll_ranks(Ranks::ALL, context));
                    let Some((number, index)) = winner.flatten() else {
                        return Poll::Pending;
                    };
                    with_job(|job| job.choice.win(number, index));
                    Stage::Decided
                }
                Stage::Local | Stage::Open => {
                    match try_with(|it| it.source_order()).unwrap_or(Order::Poll(Ranks::ALL)) {
                        Order::GoOn => Stage::Decided,
                        Order::Drop => {
                            self.prefixes.iter_mut().for_each(|prefix| prefix.clear());
                            return Poll::Pending;
                        }
                        Order::Poll(ranks) => {
                            let Some((number, index)) = self.poll_ranks(ranks, context) else {
                                try_with(|network| network.sources_pending());
                                return Poll::Pending;
                            };
                            Stage::Completed(number, index)
                        }
                    }
                }
                Stage::Completed(number, index) => {
                    let Some(may_go_on) = try_with(|it| it.source_won(number, index)) else {
                        pause();
                        return Poll::Pending;
                    };
                    self.stage = Stage::Decided;
                    return if may_go_on {
                        Poll::Ready(())
                    } else {
                        Poll::Pending
                    };
                }
                Stage::Decided => return Poll::Ready(()),
            }
        }
    }
}

impl std::fmt::Debug for ChooseWith<'_, '_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.stage.fmt(f)
    }
}

/// What the future of the prefix that won has given.
pub fn completed<T>(output: Option<T>) -> T {
    output.expect("its future has completed")
}

/// Says whether the arm that matched that is progress.
#[cfg_attr(not(debug_assertions), inline)]
pub fn arm_taken(is_progress: bool) {
    try_with(|network| network.arm_taken(is_progress))
        .unwrap_or_else(|| job::arm_taken(is_progress));
}
