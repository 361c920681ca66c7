//! Jobs on the workers of a multi-thread tokio runtime.
//!
//! A component that has jobs gets a task, whose waker its futures use. So a socket that becomes
//! ready wakes that task alone, which moves the network itself and keeps its own next job.

use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll, Waker};

use super::environment::Environment;
use super::mailbox::Message;
use super::shared::System;
use super::threads::{Kind, Threads};
use crate::network::{ComponentId, ComponentTag, Executor, Job, JobId, Keeps, Role};
use crate::process::poll_job;
use crate::slab::Column;
use crate::sync::atomic::{AtomicBool, Ordering};
use crate::sync::{Mutex, lock};

/// How many jobs a task runs before it lets other tasks run.
const JOBS_IN_A_ROW: u32 = 64;

/// Where a task finds its job, and leaves it between polls.
struct Handover {
    component: ComponentId,
    inside: Mutex<Inside>,
    /// Set once its component has no more use for it. That happens under the engine's lock.
    is_retired: AtomicBool,
}

struct Inside {
    job: Option<Job>,
    waker: Option<Waker>,
}

impl Handover {
    fn is_retired(&self) -> bool {
        self.is_retired.load(Ordering::Acquire)
    }

    /// Takes the job if it is here, and otherwise retires the task.
    fn recall(&self) -> Option<Job> {
        let mut inside = lock(&self.inside);
        if inside.job.is_some() {
            return inside.job.take();
        }
        self.is_retired.store(true, Ordering::Release);
        let waker = inside.waker.take();
        drop(inside);
        waker.into_iter().for_each(Waker::wake);
        None
    }

    /// Gives the job back if it has been recalled meanwhile.
    fn leave(&self, job: Job) -> Option<Job> {
        let mut inside = lock(&self.inside);
        if self.is_retired() {
            return Some(job);
        }
        inside.job.replace(job)
    }
}

/// What all the tasks of a system have in common.
struct Common {
    environment: Environment,
    role: Role,
}

pub(super) struct Tasks {
    system: Weak<System>,
    common: Arc<Common>,
    handovers: Column<Option<Arc<Handover>>, ComponentTag>,
    blocking: Threads,
}

impl Tasks {
    pub fn new(system: &Arc<System>, environment: Environment, role: Role) -> Self {
        Self {
            system: Arc::downgrade(system),
            blocking: Threads::new(system, environment.clone(), Kind::Blocking),
            common: Arc::new(Common { environment, role }),
            handovers: Column::default(),
        }
    }
}

impl Executor for Tasks {
    fn submit(&mut self, job: Job) {
        if job.state.purpose.is_blocking() {
            return self.blocking.submit(job);
        }
        let (component, job) = (job.state.component, Some(job));
        match self.handovers.entry(component) {
            Some(handover) => {
                let mut inside = lock(&handover.inside);
                inside.job = job;
                inside.waker.iter().for_each(Waker::wake_by_ref);
            }
            vacant => {
                let handover = vacant.insert(Arc::new(Handover {
                    component,
                    inside: Mutex::new(Inside { job, waker: None }),
                    is_retired: AtomicBool::new(false),
                }));
                self.common.environment.spawn(Task {
                    system: self.system.upgrade().expect("it is being moved"),
                    common: Arc::clone(&self.common),
                    handover: Arc::clone(handover),
                });
            }
        }
    }

    fn recall(&mut self, component: ComponentId, id: JobId) -> Option<Job> {
        self.blocking.recall(component, id).or_else(|| {
            let entry = self.handovers.get_mut(component)?;
            let recalled = entry.as_ref()?.recall();
            // The next component with this id must not wait for a job that is still running.
            entry.take_if(|_| recalled.is_none());
            recalled
        })
    }

    fn wake(&mut self, component: ComponentId) {
        if let Some(Some(handover)) = self.handovers.get(component) {
            let inside = lock(&handover.inside);
            inside.waker.iter().for_each(Waker::wake_by_ref);
        }
    }
}

impl Drop for Tasks {
    fn drop(&mut self) {
        for handover in self.handovers.iter().flatten() {
            while handover.recall().is_some() {}
        }
    }
}

/// With a word more, tokio would give it 256 bytes rather than 128.
struct Task {
    system: Arc<System>,
    common: Arc<Common>,
    handover: Arc<Handover>,
}

impl Task {
    /// Runs jobs, or without one tells the network of a wake-up, for as long as it is given more.
    fn run(&self, mut job: Option<Job>, waker: &Waker) {
        let role = || Role {
            keeps: match self.handover.is_retired() {
                true => Keeps::None,
                false => Keeps::Own(self.handover.component),
            },
            ..self.common.role
        };
        for round in 1.. {
            let message = match job.take() {
                Some(job) => self.poll_job(job, waker),
                None => Some(Message::Wake(self.handover.component)),
            };
            let Some(leftover) = message.map(|message| self.system.report(message, role)) else {
                return;
            };
            let Some(next) = leftover.job else {
                return;
            };
            // No other worker can steal a task that this one has just woken, but it can steal this.
            job = match leftover.has_woken_others || round == JOBS_IN_A_ROW {
                true => self.handover.leave(next),
                false => Some(next),
            };
            if job.is_none() {
                return waker.wake_by_ref();
            }
        }
    }

    /// A job that is pending stays with the task, if the network has no need of it meanwhile.
    #[inline]
    fn poll_job(&self, job: Job, waker: &Waker) -> Option<Message> {
        let mut returned = poll_job(job, waker);
        if returned.may_stay() {
            returned.job = self.handover.leave(returned.job)?;
        }
        Some(Message::Returned(returned))
    }
}

impl Future for Task {
    type Output = ();

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<()> {
        let mut inside = lock(&self.handover.inside);
        if self.handover.is_retired() {
            return Poll::Ready(());
        }
        inside.waker.get_or_insert_with(|| context.waker().clone());
        let job = inside.job.take();
        drop(inside);
        self.common
            .environment
            .in_span(|| self.run(job, context.waker()));
        Poll::Pending
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        if !self.handover.is_retired() {
            self.system.mailbox.post(Message::Abandoned);
        }
    }
}
