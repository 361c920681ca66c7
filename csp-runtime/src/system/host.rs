//! Where a system's driver and its jobs run.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use super::alarm::Alarm;
use super::driver::Driver;
use super::environment::Environment;
use super::park::Parker;
use super::shared::{KeepAlive, System};
use super::threads::{self, Kind, Threads};
use crate::Error;
use crate::network::{Executor, Reach};
#[cfg(feature = "tokio")]
use {
    super::environment::{is_clock_paused, is_on_worker},
    super::tasks::Tasks,
    crate::network::Role,
};

/// A system as a future, for any executor. It is ready when the process has ended, failed or
/// deadlocked. Dropping it stops the system.
#[must_use = "a system needs its future to be polled, and stops when that is dropped"]
pub struct Run {
    driver: Driver,
    /// Nothing until it is first polled, if that is what decides it.
    environment: Option<Environment>,
    /// Set if it stands in for a handle.
    keep_alive: Option<Arc<KeepAlive>>,
}

fn set_executor(system: &System, executor: impl Executor + 'static, reach: Reach) {
    if let Some(network) = system.engine().network() {
        network.set_executor(Box::new(executor), reach);
    }
}

/// Leaves all but `do blocking` to the driver.
fn run_in_place(system: &Arc<System>, environment: &Environment) {
    let threads = Threads::new(system, environment.clone(), Kind::Blocking);
    set_executor(system, threads, Reach::default());
    #[cfg(feature = "tokio")]
    if let Some(network) = system.engine().network() {
        network
            .clock()
            .follow(environment.current_thread_runtime().cloned());
    }
}

/// Leaves a system to the executor that will poll it.
pub(crate) fn start(keep_alive: Arc<KeepAlive>) -> Run {
    let system = Arc::clone(&keep_alive.system);
    // Its ports can move it before the first poll.
    run_in_place(&system, &Environment::here());
    Run {
        driver: Driver::new(system, Alarm::of_executor()),
        environment: None,
        keep_alive: Some(keep_alive),
    }
}

/// Drives a system in the background.
pub(crate) fn spawn(name: &str, system: &Arc<System>) {
    let environment = Environment::here();
    let run = |alarm| Run {
        driver: Driver::new(Arc::clone(system), alarm),
        environment: Some(environment.clone()),
        keep_alive: None,
    };
    #[cfg(feature = "tokio")]
    if environment.has_workers() {
        let tasks = Tasks::new(system, environment.clone(), Role::TASK);
        set_executor(system, tasks, Reach::ALL);
        return environment.spawn(run(Alarm::of_executor()));
    } else if environment.runtime().is_some() && is_clock_paused() {
        // A paused clock jumps whenever its runtime is idle, so the work must be the runtime's.
        run_in_place(system, &environment);
        system
            .driver_thread
            .get_or_init(|| std::thread::current().id());
        return environment.spawn(run(Alarm::of_executor()));
    }
    // A current-thread runtime is no place for it: any blocking call there would hold it up.
    let threads = Threads::new(system, environment.clone(), Kind::LikeDriver);
    set_executor(system, threads, Reach::HEAVY_BLOCKS);
    let mut run = run(Alarm::parked());
    let drive = move || {
        let parker = Parker::new();
        while run
            .driver
            .poll(&mut Context::from_waker(parker.waker()))
            .is_pending()
        {
            parker.sleep(run.driver.wake_time());
        }
    };
    let thread = threads::builder(name).spawn(move || environment.enter(drive));
    thread.expect("failed to spawn a thread for the system");
}

impl Run {
    /// Work leaves the user's executor only if that is known to move work between threads itself.
    fn settle_in(driver: &mut Driver) -> Environment {
        let (system, environment) = (&driver.system, Environment::here());
        run_in_place(system, &environment);
        #[cfg(feature = "tokio")]
        if environment.has_workers() {
            let role = Role {
                polls_futures: false,
                ..Role::TASK
            };
            let tasks = Tasks::new(system, environment.clone(), role);
            set_executor(system, tasks, Reach::HEAVY_BLOCKS);
            // A block must find the same around it, whether it is heavy or light.
            driver.role.runs_blocks = is_on_worker();
        }
        environment
    }
}

impl Future for Run {
    type Output = Result<(), Error>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let Self {
            driver,
            environment,
            keep_alive,
        } = self.get_mut();
        let environment = environment.get_or_insert_with(|| Self::settle_in(driver));
        ready!(environment.in_span(|| driver.poll(context)));
        // Where there is a handle, the error is that one's.
        match keep_alive {
            Some(_) => driver.system.outcome.poll(context),
            None => Poll::Ready(Ok(())),
        }
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        // Only a runtime that shuts down drops a system that was spawned.
        let outcome = self.keep_alive.as_ref().map(drop);
        self.driver.resign(outcome.ok_or(Error::Abandoned));
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").finish_non_exhaustive()
    }
}
