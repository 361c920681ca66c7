//! A frame that is polled outside its network.

use std::cell::RefCell;
use std::mem::{self, ManuallyDrop};
use std::panic::{self, AssertUnwindSafe};
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use super::current::try_with;
use crate::clock::ambient_now;
use crate::failure::Cause;
use crate::frame::{Sequel, Then};
use crate::network::{
    Arm, Call, Job, JobState, Network, Progress, Purpose, Returned, Site, Work, is_heavy_since,
    is_traced,
};
use crate::sync::{thread_local, with_local};

/// How many steps a job takes in one poll, if it needs no network for them.
const FUEL: u8 = 16;

/// What stands in for the network during one poll.
struct Proxy {
    job: Option<Box<JobState>>,
    /// Whether the frame can go no further without the network.
    is_paused: bool,
    fuel: u8,
    /// How many operators it has placed.
    placed: u32,
    calls: Vec<Call>,
}

impl Proxy {
    const fn new(job: Option<Box<JobState>>, fuel: u8) -> Self {
        Self {
            job,
            is_paused: false,
            fuel,
            placed: 0,
            calls: Vec::new(),
        }
    }

    #[inline]
    fn job(&mut self) -> &mut JobState {
        let job = self.job.as_mut();
        job.expect("a process runs only inside its system")
    }

    #[inline]
    fn spend_fuel(&mut self) -> bool {
        let has_fuel = self.fuel > 0 && self.calls.is_empty() && !self.job().is_summoned();
        self.fuel -= u8::from(has_fuel);
        has_fuel
    }
}

thread_local! {
    /// It is empty when a thread exits. Without a destructor, it is quicker to reach.
    static PROXY: RefCell<ManuallyDrop<Proxy>> =
        const { RefCell::new(ManuallyDrop::new(Proxy::new(None, 0))) };
}

#[inline(always)]
fn with_proxy<T>(act: impl FnOnce(&mut Proxy) -> T) -> T {
    with_local!(PROXY, |proxy| act(&mut proxy.borrow_mut()))
}

/// Uses the job that this thread is polling.
#[inline(always)]
pub(super) fn with_job<T>(act: impl FnOnce(&mut JobState) -> T) -> T {
    with_proxy(|proxy| act(proxy.job()))
}

/// Does something with the network: now, or else when the job is back.
#[inline(always)]
pub(super) fn tell(act: impl FnOnce(&mut Network) + Send + 'static) {
    let mut act = Some(act);
    try_with(|network| act.take().map(|act| act(network)));
    if let Some(act) = act {
        defer(act);
    }
}

#[cold]
#[inline(never)]
pub(super) fn defer(act: impl FnOnce(&mut Network) + Send + 'static) {
    with_proxy(|proxy| proxy.calls.push(Box::new(act)));
}

/// Ends the job, once its frame is pending.
#[inline(never)]
pub(super) fn pause() {
    with_proxy(|proxy| proxy.is_paused = true);
}

/// The same, and has the network offer a prefix.
pub(super) fn pause_for(arm: Arm) {
    with_proxy(|proxy| {
        proxy.is_paused = true;
        proxy.job().choice.offer_prefix(arm);
    });
}

fn pause_unless(may: impl FnOnce(&mut Proxy) -> bool) -> bool {
    with_proxy(|proxy| {
        proxy.is_paused = !may(proxy);
        !proxy.is_paused
    })
}

/// Whether a block may begin. A job is for one block only, and pauses at the next.
#[inline(never)]
pub(super) fn may_begin() -> bool {
    pause_unless(|proxy| mem::take(&mut proxy.job().may_begin))
}

/// Whether it may take a step that needs no network.
#[inline(never)]
pub(super) fn may_step() -> bool {
    pause_unless(|proxy| mem::take(&mut proxy.job().may_begin) || proxy.spend_fuel())
}

/// Makes the choice that has been put together a local one, if it can be. Returns whether it is.
pub(super) fn open_choice(is_last: bool) -> bool {
    with_proxy(|proxy| {
        let is_alone = proxy.calls.is_empty() && proxy.job().may_run_ahead;
        is_alone && proxy.job().choice.open(is_last)
    })
}

/// The job has matched what the winner of its local choice gave.
#[inline(never)]
pub(super) fn arm_taken(is_progress: bool) {
    let unlisted = |job: &mut JobState| {
        let (code, _) = job.choice.chosen_event()?;
        let is_listed = !is_traced() && *job.choice.progress.get_or_insert(code) == code;
        (!is_listed).then_some((job.label, code))
    };
    if (is_progress || is_traced())
        && let Some((label, code)) = with_job(unlisted)
    {
        defer(move |network| network.record_source(label, code, is_progress));
    }
}

/// The site below the operator that the job is placing.
pub(super) fn next_site() -> Site {
    with_proxy(|proxy| {
        proxy.placed += 1;
        Site::Deferred(proxy.placed - 1)
    })
}

/// The time on the clock of the system whose Rust calls this.
///
/// That clock is virtual in a [`Simulation`](crate::Simulation), and follows tokio's if a test has
/// paused it. Use it for the deadlines of `at`. Outside a system, it is the present time.
pub fn now() -> Instant {
    let in_job = || with_proxy(|proxy| proxy.job.as_ref()?.clock.virtual_now());
    let in_system = try_with(|network| network.clock().now()).or_else(in_job);
    in_system.unwrap_or_else(ambient_now)
}

/// Polls a job, through as many tail calls as it may make.
#[inline]
pub(crate) fn poll_job(Job { mut frame, state }: Job, waker: &Waker) -> Returned {
    let start = matches!(state.purpose, Purpose::Work(Work::Plain(_))).then(Instant::now);
    let fuel = if state.may_run_ahead { FUEL } else { 0 };
    let outer = with_proxy(|proxy| mem::replace(proxy, Proxy::new(Some(state), fuel)));
    let poll = panic::catch_unwind(AssertUnwindSafe(|| {
        loop {
            match frame.poll(&mut Context::from_waker(waker)) {
                Poll::Ready(Ok(Sequel(Then::Jump(next)))) if with_proxy(Proxy::spend_fuel) => {
                    frame = next;
                }
                other => return other,
            }
        }
    }));
    let proxy = with_proxy(|proxy| mem::replace(proxy, outer));
    let mut state = proxy.job.expect("it is still there");
    if state.choice.is_open() {
        state.start_timers();
    }
    Returned {
        job: Job { frame, state },
        progress: match poll {
            Ok(Poll::Ready(exit)) => Progress::Exited(exit),
            Ok(Poll::Pending) if proxy.is_paused => Progress::Paused,
            Ok(Poll::Pending) => Progress::Pending,
            Err(payload) => Progress::Exited(Err(Cause::of_panic(&*payload).raised())),
        },
        calls: proxy.calls,
        was_heavy: start.map(is_heavy_since),
    }
}
