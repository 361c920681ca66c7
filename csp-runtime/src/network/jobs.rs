//! Jobs: frames that are polled outside the network, so that their Rust runs side by side.

use std::num::NonZeroU64;
use std::sync::Arc;

use super::components::Work;
use super::ids::{ComponentId, ComponentTag};
use super::local_choice::LocalChoice;
use super::memory::Memory;
use crate::block::Label;
use crate::clock::Clock;
use crate::frame::Frame;
use crate::slab::Column;
use crate::sync::atomic::{AtomicBool, Ordering};

/// Tells one job of a system from every other.
pub(crate) type JobId = NonZeroU64;

/// What a job is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Work(Work),
    /// One poll of all the futures of a choice.
    Sources,
}

impl Purpose {
    pub fn is_blocking(self) -> bool {
        matches!(self, Self::Work(Work::Blocking | Work::MoreBlocking))
    }

    pub fn is_async(self) -> bool {
        matches!(self, Self::Work(Work::Async | Work::MoreAsync))
    }
}

pub(crate) struct Job {
    pub frame: Frame,
    pub state: Box<JobState>,
}

/// What a frame has in place of its network. A component uses the same for all its jobs.
pub(crate) struct JobState {
    pub id: JobId,
    pub component: ComponentId,
    pub purpose: Purpose,
    /// Whether the block or the choice that the job is for has yet to begin.
    pub may_begin: bool,
    /// Whether it may go on after that, as far as it needs no other component.
    pub may_run_ahead: bool,
    /// The component's name and memory go with its frame.
    pub label: Label,
    pub memory: Option<Box<Memory>>,
    pub clock: Clock,
    pub choice: LocalChoice,
    is_summoned: Arc<AtomicBool>,
}

impl JobState {
    /// Whether the network wants it back.
    #[inline]
    pub fn is_summoned(&self) -> bool {
        self.is_summoned.load(Ordering::Acquire)
    }

    /// Whether the sources of its local choice may be polled.
    #[inline]
    pub fn may_poll(&mut self) -> bool {
        if self.choice.is_in_doubt() {
            self.start_timers();
        }
        !(self.choice.is_in_doubt() || self.is_summoned())
    }

    pub fn start_timers(&mut self) {
        self.choice.start_timers(&self.clock, &mut self.memory);
    }

    /// Forgets what a summons has made out of date.
    #[inline]
    pub(super) fn heed_summons(&mut self) {
        if self.is_summoned() {
            self.is_summoned.store(false, Ordering::Release);
            self.choice.uncover();
        }
    }
}

/// Has jobs run. Each comes back to the network, unless it is recalled.
pub(crate) trait Executor: Send {
    fn submit(&mut self, job: Job);

    /// Takes a job back, unless it is being polled just now. Then it comes back after that poll.
    fn recall(&mut self, component: ComponentId, job: JobId) -> Option<Job>;

    /// Has the job of a component polled, if it waits there.
    fn wake(&mut self, _: ComponentId) {}
}

/// Which Rust an executor takes, apart from `do blocking`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reach {
    pub heavy_blocks: bool,
    /// Blocks that await, and sources.
    pub futures: bool,
}

impl Reach {
    pub const HEAVY_BLOCKS: Self = Self {
        heavy_blocks: true,
        futures: false,
    };

    #[cfg(feature = "tokio")]
    pub const ALL: Self = Self {
        heavy_blocks: true,
        futures: true,
    };
}

/// Which job the thread that moves the network would run itself, which saves waking another.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Keeps {
    #[default]
    None,
    /// The first that does not await.
    Synchronous,
    /// That of this component, unless it is `do blocking`.
    Own(ComponentId),
}

/// A running job whose component no longer wants it.
pub(super) struct Orphan {
    id: JobId,
    /// Whether a `try` stood around it.
    pub is_guarded: bool,
    /// The component whose `catch` waits for it.
    pub awaited_by: Option<ComponentId>,
    /// When it last lost that, or its own component.
    since: u64,
}

#[derive(Default)]
struct Away {
    job: Option<JobId>,
    is_woken: bool,
    /// That of its last job, until the next.
    state: Option<Box<JobState>>,
    is_summoned: Option<Arc<AtomicBool>>,
}

#[derive(Default)]
pub(super) struct Jobs {
    executor: Option<Box<dyn Executor>>,
    reach: Reach,
    away: Column<Away, ComponentTag>,
    /// How many are out, orphans aside.
    out: usize,
    kept: Option<Job>,
    has_submitted: bool,
    orphans: Vec<Orphan>,
    /// Counts jobs, and their losses.
    counter: u64,
}

impl Jobs {
    pub fn set_executor(&mut self, executor: Box<dyn Executor>, reach: Reach) {
        (self.executor, self.reach) = (Some(executor), reach);
    }

    #[inline]
    pub fn reach(&self) -> Reach {
        self.reach
    }

    #[inline]
    pub fn any_out(&self) -> bool {
        self.out > 0
    }

    pub fn any_orphans(&self) -> bool {
        !self.orphans.is_empty()
    }

    /// The state for the next job of a component.
    #[inline]
    pub fn prepare(
        &mut self,
        component: ComponentId,
        purpose: Purpose,
        clock: &Clock,
    ) -> Box<JobState> {
        self.counter += 1;
        let id = JobId::new(self.counter).expect("it has just been counted");
        let away = self.away.entry(component);
        let mut state = away.state.take().unwrap_or_else(|| {
            Box::new(JobState {
                id,
                component,
                purpose,
                may_begin: false,
                may_run_ahead: false,
                label: Label::default(),
                memory: None,
                clock: clock.clone(),
                choice: LocalChoice::default(),
                is_summoned: Arc::clone(away.is_summoned.insert(Arc::default())),
            })
        });
        (away.job, away.is_woken) = (Some(id), false);
        (state.id, state.purpose) = (id, purpose);
        state.clock.clone_from(clock);
        state.may_begin = matches!(
            purpose,
            Purpose::Work(Work::Plain(_) | Work::Async | Work::Blocking)
        );
        state.heed_summons();
        state
    }

    #[inline]
    pub fn send(&mut self, job: Job, keeps: Keeps) {
        self.out += 1;
        let (component, purpose) = (job.state.component, job.state.purpose);
        let is_blocking = purpose.is_blocking();
        let is_kept = match keeps {
            Keeps::None => false,
            Keeps::Synchronous => is_blocking || matches!(purpose, Purpose::Work(Work::Plain(_))),
            Keeps::Own(own) => own == component && !is_blocking,
        };
        if is_kept && self.kept.is_none() {
            self.kept = Some(job);
        } else {
            self.has_submitted = true;
            let executor = self.executor.as_mut();
            executor.expect("a system that moves has one").submit(job);
        }
    }

    /// The job that the moving thread has kept, and whether any has gone to others since it last
    /// asked.
    #[inline]
    pub fn take_kept(&mut self) -> (Option<Job>, bool) {
        (self.kept.take(), std::mem::take(&mut self.has_submitted))
    }

    /// The waker of a component has been used while its frame is out.
    pub fn wake(&mut self, component: ComponentId) {
        self.away[component].is_woken = true;
    }

    /// A reminder of `component` is due, or one of its channels has closed. If it has no job just
    /// now, its next one must know.
    pub fn summon(&mut self, component: ComponentId) {
        if let Some(away) = self.away.get(component)
            && let Some(is_summoned) = &away.is_summoned
        {
            is_summoned.store(true, Ordering::Release);
            if let (Some(_), Some(executor)) = (away.job, &mut self.executor) {
                executor.wake(component);
            }
        }
    }

    /// A job has come back. Returns whether it was woken meanwhile, unless it is an orphan.
    #[inline]
    pub fn receive(&mut self, job: &JobState) -> Result<bool, Orphan> {
        let away = &mut self.away[job.component];
        if away.job.take_if(|id| *id == job.id).is_none() {
            let position = self.orphans.iter().position(|it| it.id == job.id);
            return Err((self.orphans).swap_remove(position.expect("it comes back once")));
        }
        self.out -= 1;
        Ok(away.is_woken)
    }

    /// Keeps the state of a job that is back, for the next.
    #[inline]
    pub fn keep(&mut self, state: Box<JobState>) {
        let component = state.component;
        self.away[component].state = Some(state);
    }

    /// Forgets a component that has no job.
    pub fn release(&mut self, component: ComponentId) {
        if let Some(away) = self.away.get_mut(component) {
            *away = Away::default();
        }
    }

    /// Takes back the job of a component that is away, or else leaves it an orphan.
    pub fn cancel(&mut self, component: ComponentId, is_guarded: bool) -> Option<Job> {
        let away = std::mem::take(&mut self.away[component]);
        let id = away.job?;
        self.out -= 1;
        let kept = self.kept.take_if(|job| job.state.id == id);
        let job = kept.or_else(|| self.executor.as_mut()?.recall(component, id));
        if let (None, Some(is_summoned)) = (&job, away.is_summoned) {
            is_summoned.store(true, Ordering::Release);
            self.orphans.push(Orphan {
                id,
                is_guarded,
                awaited_by: None,
                since: self.counter,
            });
        }
        job
    }

    /// A moment to give to [`await_orphans`](Self::await_orphans).
    pub fn mark(&mut self) -> u64 {
        self.counter += 1;
        self.counter
    }

    /// Makes `catcher` wait for the jobs that have been orphaned since `mark`.
    pub fn await_orphans(&mut self, mark: u64, catcher: ComponentId) {
        for orphan in self.orphans.iter_mut().filter(|it| it.since >= mark) {
            orphan.awaited_by = Some(catcher);
        }
    }

    pub fn is_awaiting_orphans(&self, catcher: ComponentId) -> bool {
        let mut orphans = self.orphans.iter();
        orphans.any(|orphan| orphan.awaited_by == Some(catcher))
    }

    /// `catcher` waits no more, so its orphans are orphaned again.
    pub fn stop_awaiting(&mut self, catcher: ComponentId) {
        for orphan in &mut self.orphans {
            if orphan.awaited_by.take_if(|it| *it == catcher).is_some() {
                orphan.since = self.counter;
            }
        }
    }
}
