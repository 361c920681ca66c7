//! What the threads of one system share.

use std::sync::{Arc, OnceLock};
use std::thread::ThreadId;

use super::engine::{Engine, Pace};
use super::mailbox::{Mailbox, Message};
use super::outcome::Outcome;
use crate::PortError;
use crate::network::{Job, Network, Request, Role};
use crate::slots::Slots;
use crate::sync::atomic::{AtomicBool, Ordering, fence};
use crate::sync::{Mutex, MutexGuard, lock, try_lock};

/// How often a job looks for the engine to be free before it leaves a message, which costs a wake-up.
const SPINS: u32 = if cfg!(test) { 1 } else { 200 };

pub(crate) struct System {
    engine: Mutex<Engine>,
    pub mailbox: Arc<Mailbox>,
    pub(super) outcome: Outcome,
    /// Whether the driver has found the engine taken, and is to be woken when it is free.
    is_driver_waiting: AtomicBool,
    /// The only thread that can poll the driver, if there is such a one.
    pub(super) driver_thread: OnceLock<ThreadId>,
}

/// What a turn leaves to the thread that has brought a job back.
#[derive(Default)]
pub(super) struct Leftover {
    pub job: Option<Job>,
    /// Whether it has woken the driver or another job's task.
    #[cfg_attr(not(feature = "tokio"), expect(dead_code))]
    pub has_woken_others: bool,
}

impl System {
    pub fn new(network: Box<Network>) -> Arc<Self> {
        let mailbox = Arc::default();
        Arc::new(Self {
            engine: Mutex::new(Engine::new(network, Arc::clone(&mailbox))),
            mailbox,
            outcome: Outcome::default(),
            is_driver_waiting: AtomicBool::new(false),
            driver_thread: OnceLock::new(),
        })
    }

    /// Waits for the engine. That is for a system that has no driver yet, or no more.
    pub fn engine(&self) -> MutexGuard<'_, Engine> {
        lock(&self.engine)
    }

    /// The engine, for the driver. If it is taken, the driver is woken later.
    pub(super) fn engine_for_driver(&self) -> Option<MutexGuard<'_, Engine>> {
        self.try_engine().or_else(|| {
            self.is_driver_waiting.store(true, Ordering::Relaxed);
            fence(Ordering::SeqCst);
            try_lock(&self.engine)
        })
    }

    fn try_engine(&self) -> Option<MutexGuard<'_, Engine>> {
        try_lock(&self.engine).or_else(|| {
            // Mail that lies unread shows that the holder is held up itself.
            let mut spins = (0..SPINS).take_while(|_| !self.mailbox.has_mail());
            spins.find_map(|_| {
                (0..4).for_each(|_| std::hint::spin_loop());
                try_lock(&self.engine)
            })
        })
    }

    /// Ends the turn of a thread other than the driver's. Returns whether the driver is needed.
    #[inline(always)]
    fn unlock(&self, mut engine: MutexGuard<'_, Engine>, pace: Pace) -> bool {
        let needs_driver = engine.needs_driver(pace);
        drop(engine);
        fence(Ordering::SeqCst);
        let is_waiting = &self.is_driver_waiting;
        (is_waiting.load(Ordering::Relaxed) && is_waiting.swap(false, Ordering::Relaxed))
            || needs_driver
    }

    /// Tells the network of a call at a port, and moves it as far as a caller may. Returns false if
    /// someone else is moving it.
    pub fn announce(&self, channel: usize) -> bool {
        let Some(mut engine) = try_lock(&self.engine) else {
            return false;
        };
        let pace = engine.turn_with(Role::CALLER, Message::Call(channel));
        if self.unlock(engine, pace) {
            self.mailbox.wake_driver();
        }
        true
    }

    /// Performs a call at once, if the network is free and ready for it.
    pub fn serve(
        &self,
        channel: usize,
        request: Request,
        transfer: &mut dyn FnMut(u64, &mut Slots),
    ) -> Option<Result<(), Box<PortError>>> {
        // A message may be a stop, or an earlier call.
        (!self.mailbox.has_mail()).then_some(())?;
        let mut engine = try_lock(&self.engine)?;
        let (pace, served) = engine.serve(channel, request, transfer);
        if self.unlock(engine, pace) {
            self.mailbox.wake_driver();
        }
        served
    }

    /// Gives the network news of a job. If it is free, this thread moves it on, which saves waking
    /// another. `role` is asked under the lock.
    pub(super) fn report(&self, message: Message, role: impl FnOnce() -> Role) -> Leftover {
        let Some(mut engine) = self.try_engine() else {
            self.post_report(message);
            return Leftover::default();
        };
        let pace = engine.turn_with(role(), message);
        let (job, has_submitted) = engine
            .network()
            .map(Network::take_kept_job)
            .unwrap_or_default();
        let needs_driver = self.unlock(engine, pace);
        if needs_driver && !self.mailbox.wake_driver() {
            self.take_down(self.engine());
        }
        Leftover {
            job,
            has_woken_others: has_submitted || needs_driver,
        }
    }

    /// The same for a thread that may not move it. The last job of a system that has lost its
    /// driver takes it down.
    pub(super) fn post_report(&self, message: Message) {
        if !self.mailbox.post(message) {
            self.take_down(self.engine());
        }
    }

    /// Ends the system, and tells how it ended, unless a job is still running.
    pub fn take_down(&self, mut engine: MutexGuard<'_, Engine>) {
        let result = engine.take_down();
        drop(engine);
        result.into_iter().for_each(|it| self.outcome.set(it));
    }
}

/// Held by every port and handle. When the last goes, nobody can see the system, and it stops.
pub(crate) struct KeepAlive {
    pub system: Arc<System>,
    is_detached: AtomicBool,
}

impl KeepAlive {
    pub fn new(system: Arc<System>) -> Arc<Self> {
        let is_detached = AtomicBool::new(false);
        Arc::new(Self {
            system,
            is_detached,
        })
    }

    /// Lets the system outlive this.
    pub(super) fn detach(&self) {
        self.is_detached.store(true, Ordering::Relaxed);
    }
}

impl Drop for KeepAlive {
    fn drop(&mut self) {
        if !self.is_detached.load(Ordering::Relaxed) {
            self.system.mailbox.post(Message::Stop);
        }
    }
}
