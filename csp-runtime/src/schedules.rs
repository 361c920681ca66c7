//! The locking and waking protocol, under many schedules of its threads and tasks. A lost wake-up shows as
//! a deadlock.

use std::sync::Arc;

use shuttle::future::block_on;
use shuttle::thread::spawn;
use tokio::sync::oneshot;

use crate::{Error, PortError, Reply};

csp! {
    channel input(Arc<u8>), output(Arc<u8>), pass(Arc<u8>);
    process Inlet = input?value -> pass!value -> Inlet;
    process Outlet = pass?value -> output!value -> Outlet;
    pub process Relay = (Inlet || Outlet) hide {pass};

    pub process Worker =
        input?value -> do {
            if *value == 0 {
                std::panic::resume_unwind(Box::new("zero"));
            }
        } -> do { shuttle::future::yield_now().await; } -> output!value -> Worker;
}

fn explore(scenario: fn()) {
    let runs = 600;
    let config = || {
        let mut config = shuttle::Config::new();
        config.stack_size = 1 << 20;
        config.failure_persistence = shuttle::FailurePersistence::None;
        config
    };
    let random = shuttle::scheduler::RandomScheduler::new_from_seed(1, runs);
    shuttle::Runner::new(random, config()).run(scenario);
    let prioritised = shuttle::scheduler::PctScheduler::new_from_seed(1, 3, runs);
    shuttle::Runner::new(prioritised, config()).run(scenario);
}

#[test]
fn racing_senders_are_each_served_once() {
    explore(|| {
        let (ports, relay) = Relay::new().spawn();
        for value in 1..=3 {
            let input = ports.input.clone();
            spawn(move || input.send(Arc::new(value)).unwrap());
        }
        assert_eq!((0..3).map(|_| *ports.output.recv().unwrap()).sum::<u8>(), 6);
        assert_eq!(relay.stop(), Ok(()));
    });
}

#[test]
fn a_cancelled_receive_passes_its_value_on() {
    explore(|| {
        let (ports, _relay) = Relay::new().spawn();
        let RelayPorts { input, output } = ports.clone();
        spawn(move || input.send(Arc::new(1)).unwrap());
        let fickle = spawn(move || {
            let early = block_on(futures_lite::future::poll_once(output.recv_async()));
            early.map(|value| *value.unwrap())
        });
        let early = fickle.join().unwrap();
        assert_eq!(early.unwrap_or_else(|| *ports.output.recv().unwrap()), 1);
    });
}

#[test]
fn a_stop_wakes_every_caller_and_drops_every_value() {
    explore(|| {
        let (WorkerPorts { input, output }, worker) = Worker::new().spawn();
        let value = Arc::new(1);
        let sent = Arc::clone(&value);
        let sender = spawn(move || drop(input.send(sent)));
        let receiver = spawn(move || output.recv().and_then(|_| output.recv()).is_err());
        assert_eq!(worker.stop(), Ok(()));
        sender.join().unwrap();
        assert!(receiver.join().unwrap());
        assert_eq!(Arc::strong_count(&value), 1);
    });
}

#[test]
fn work_comes_back_from_other_threads() {
    explore(|| {
        let (WorkerPorts { input, output }, worker) = Worker::new().spawn();
        spawn(move || (1..=2).for_each(|value| input.send(Arc::new(value)).unwrap()));
        assert_eq!([(); 2].map(|()| *output.recv().unwrap()), [1, 2]);
        assert!(matches!(worker.join(), Err(Error::Deadlocked { .. })));
    });
}

#[test]
fn a_panic_wakes_every_caller() {
    explore(|| {
        let (WorkerPorts { input, output }, worker) = Worker::new().spawn();
        let receiver = spawn(move || output.recv());
        input.send(Arc::new(0)).unwrap();
        let error = worker.join().unwrap_err();
        assert_eq!(receiver.join().unwrap(), Err(PortError::Failed(error)));
    });
}

csp! {
    channel poke, got(u8), item(u8), total(u8), caught(usize), ask(u8, Reply<u8>);
    source read;

    pub process Race(inbox: oneshot::Receiver<u8>) =
        read.on(&mut inbox) {
            Ok(value) => got!value -> SKIP,
            Err(_) => STOP,
        }
        [] poke -> Race(inbox);

    pub process Reader(inbox: oneshot::Receiver<u8>) =
        read.on(&mut inbox) {
            Ok(value) => got!value -> SKIP,
            Err(_) => STOP,
        }
        [] closed(poke) -> got!0 -> SKIP;

    pub process Rounds(inboxes: Vec<oneshot::Receiver<u8>>) =
        read.on(inboxes.last_mut().expect("the last never comes")) {
            Ok(1) => got!1 -> Rounds(without_last(inboxes)),
            Ok(_) => Rounds(without_last(inboxes)),
            Err(_) => STOP,
        }
        [] closed(poke) -> got!0 -> SKIP;

    process Double =
        item?n -> do { shuttle::future::yield_now().await; } -> got!(2 * n) -> Double
        [] closed(item) -> SKIP;
    process Sum(sum: u8) = got?n -> Sum(sum + n) [] closed(got) -> total!sum -> SKIP;
    pub process Pipeline = ((Double ||| Double) [| {got} |] Sum(0)) hide {got};

    process Hold(_value: Arc<u8>) =
        do { shuttle::future::yield_now().await; } -> read.on(std::future::pending::<()>()) -> STOP;
    process Fail = do blocking { Err("no")?; } -> STOP;
    pub process Guarded(value: Arc<u8>) =
        try {
            Hold(value.clone()) ||| Fail
        } catch _ {
            do { shuttle::future::yield_now().await; } -> caught!(Arc::strong_count(&value)) -> SKIP
        };

    pub process Answering = ask?n?reply -> (do { reply.send(n); } -> SKIP ||| Answering);
}

fn without_last<T>(mut items: Vec<T>) -> Vec<T> {
    items.pop();
    items
}

#[test]
fn a_source_that_races_with_a_port_keeps_its_value() {
    explore(|| {
        let (outbox, inbox) = oneshot::channel();
        let (RacePorts { poke, got }, race) = Race::new(inbox).spawn();
        spawn(move || (0..2).try_for_each(|_| poke.sync()));
        spawn(move || outbox.send(7));
        assert_eq!((got.recv(), race.join()), (Ok(7), Ok(())));
    });
}

#[test]
fn a_close_reaches_a_source_that_waits() {
    explore(|| {
        let (_outbox, inbox) = oneshot::channel();
        let (ReaderPorts { poke, got }, reader) = Reader::new(inbox).spawn();
        spawn(move || drop(poke));
        assert_eq!((got.recv(), reader.join()), (Ok(0), Ok(())));
    });
}

#[test]
fn a_close_reaches_a_job_in_any_round() {
    explore(|| {
        let (mut outboxes, inboxes): (Vec<_>, _) = (0..4).map(|_| oneshot::channel()).unzip();
        let (RoundsPorts { poke, got }, rounds) = Rounds::new(inboxes).spawn();
        let sent = outboxes.split_off(1).into_iter().rev().zip([2, 1, 2]);
        spawn(move || sent.for_each(|(outbox, value)| _ = outbox.send(value)));
        spawn(move || drop(poke));
        assert_eq!((got.iter().last(), rounds.join()), (Some(0), Ok(())));
    });
}

#[test]
fn a_close_counts_every_value_that_was_taken() {
    explore(|| {
        let (PipelinePorts { item, total }, pipeline) = Pipeline::new().spawn();
        let senders = [1, 2].map(|n| {
            let item = item.clone();
            spawn(move || item.send(n).map_or(0, |()| 2 * n))
        });
        spawn(move || item.close());
        let taken = senders.map(|sender| sender.join().unwrap());
        assert_eq!(
            (total.recv(), pipeline.join()),
            (Ok(taken.iter().sum()), Ok(()))
        );
    });
}

#[test]
fn a_catch_runs_after_the_jobs_of_its_body() {
    explore(|| {
        let (ports, guarded) = Guarded::new(Arc::new(0)).spawn();
        assert_eq!((ports.caught.recv(), guarded.join()), (Ok(1), Ok(())));
    });
}

#[test]
fn answers_reach_their_own_callers() {
    explore(|| {
        let (AnsweringPorts { ask }, answering) = Answering::new().spawn();
        let other = ask.clone();
        let caller = spawn(move || other.call(1));
        assert_eq!(
            (block_on(ask.call_async(2)), caller.join().unwrap()),
            (Ok(2), Ok(1))
        );
        assert_eq!(answering.stop(), Ok(()));
    });
}
