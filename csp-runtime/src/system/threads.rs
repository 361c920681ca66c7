//! Jobs on threads that may block.
//!
//! A thread is started for each job, and ends when it finds no other. So systems share no limit.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Weak};

use super::environment::Environment;
use super::mailbox::{Mailbox, Message};
use super::shared::System;
use crate::failure::Cause;
use crate::network::{ComponentId, Executor, Job, JobId, Keeps, Progress, Returned, Role};
use crate::process::poll_job;
use crate::sync::{Mutex, lock, thread};

/// Embedded Rust gets as much stack as it would on the main thread.
pub(crate) const STACK: usize = 8 << 20;

/// The most that one system runs at once.
const MOST_THREADS: usize = 1024;

pub(super) fn builder(name: &str) -> thread::Builder {
    let named = thread::Builder::new().name(format!("csp {name}"));
    named.stack_size(STACK)
}

/// Whose threads they are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// The system's own, like that of its driver. They may move the network.
    LikeDriver,
    /// Those of tokio's `spawn_blocking`, if there is a runtime.
    Blocking,
}

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    threads: usize,
}

struct Shared {
    queue: Mutex<Queue>,
    system: Weak<System>,
    mailbox: Arc<Mailbox>,
    environment: Environment,
    kind: Kind,
}

pub(super) struct Threads(Arc<Shared>);

impl Threads {
    pub fn new(system: &Arc<System>, environment: Environment, kind: Kind) -> Self {
        Self(Arc::new(Shared {
            queue: Mutex::default(),
            system: Arc::downgrade(system),
            mailbox: Arc::clone(&system.mailbox),
            environment,
            kind,
        }))
    }

    fn start_thread(&self) -> io::Result<()> {
        let shared = Arc::clone(&self.0);
        #[cfg(feature = "tokio")]
        if let (Kind::Blocking, Some(runtime)) = (self.0.kind, self.0.environment.runtime()) {
            let unstarted = super::mailbox::AbandonOnDrop::new(&shared.mailbox);
            runtime.spawn_blocking(move || {
                unstarted.disarm();
                shared.work();
            });
            return Ok(());
        }
        builder("job").spawn(move || shared.work()).map(drop)
    }
}

impl Executor for Threads {
    fn submit(&mut self, job: Job) {
        let mut queue = lock(&self.0.queue);
        queue.jobs.push_back(job);
        if queue.threads == MOST_THREADS {
            return;
        }
        queue.threads += 1;
        drop(queue);
        if let Err(error) = self.start_thread() {
            let mut queue = lock(&self.0.queue);
            queue.threads -= 1;
            if queue.threads == 0
                && let Some(job) = queue.jobs.pop_back()
            {
                self.0
                    .mailbox
                    .post(Message::Returned(unstarted(job, &error)));
            }
        }
    }

    fn recall(&mut self, _: ComponentId, id: JobId) -> Option<Job> {
        let jobs = &mut lock(&self.0.queue).jobs;
        jobs.remove(jobs.iter().position(|job| job.state.id == id)?)
    }
}

impl Shared {
    fn next_job(&self) -> Option<Job> {
        let mut queue = lock(&self.queue);
        let job = queue.jobs.pop_front();
        queue.threads -= usize::from(job.is_none());
        job
    }

    fn work(&self) {
        let Some(system) = self.system.upgrade() else {
            return;
        };
        let role = || Role {
            keeps: Keeps::Synchronous,
            ..Role::DRIVER
        };
        let mut kept = None;
        while let Some(job) = kept.take().or_else(|| self.next_job()) {
            self.environment.enter(|| {
                let returned = Message::Returned(run(job, &self.mailbox));
                match self.kind {
                    Kind::LikeDriver => kept = system.report(returned, role).job,
                    Kind::Blocking => system.post_report(returned),
                }
            });
        }
    }
}

fn run(job: Job, mailbox: &Arc<Mailbox>) -> Returned {
    let waker = mailbox.waker(job.state.component);
    poll_job(job, &waker)
}

fn unstarted(job: Job, error: &io::Error) -> Returned {
    let cause = Cause::of_error(format!("no thread could be started for it: {error}"));
    Returned {
        job,
        progress: Progress::Exited(Err(cause.raised())),
        calls: Vec::new(),
        was_heavy: None,
    }
}

/// For a simulation: it waits for each job, so their order is its own.
pub(crate) struct InTurn(pub Arc<Mailbox>);

impl Executor for InTurn {
    fn submit(&mut self, job: Job) {
        let (mut job, environment) = (Some(job), Environment::here());
        let ran = std::thread::scope(|scope| {
            let work = || environment.enter(|| Some(run(job.take()?, &self.0)));
            // A panic is then reported as if it had happened here.
            let name = std::thread::current()
                .name()
                .unwrap_or("csp job")
                .to_owned();
            let thread = std::thread::Builder::new().name(name).stack_size(STACK);
            Ok(thread.spawn_scoped(scope, work)?.join().ok().flatten())
        });
        let returned = ran.unwrap_or_else(|error| Some(unstarted(job?, &error)));
        self.0
            .post(returned.map_or(Message::Abandoned, Message::Returned));
    }

    fn recall(&mut self, _: ComponentId, _: JobId) -> Option<Job> {
        None
    }
}
