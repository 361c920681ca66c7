//! Choices among sources, timers and `closed`, which a job makes without its network.

use std::future::{pending, ready};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use csp_runtime::{Error, csp, now};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

const MOMENT: Duration = Duration::from_millis(20);
const HOUR: Duration = Duration::from_hours(1);

async fn soon<T>(future: impl Future<Output = T>) -> T {
    let patience = Duration::from_secs(30);
    timeout(patience, future).await.expect("it comes in time")
}

csp! {
    channel quit, waited(Duration);
    source read;
    timer idle;

    /// Each item is how long it waits for the next.
    pub process Patient(items: UnboundedReceiver<Duration>, patience: Duration) =
        read.on(items.recv()) {
            Some(patience) => Patient(items, patience),
            None => STOP,
        }
        [] idle.after(patience) -> waited!patience -> Patient(items, HOUR)
        [] closed(quit) -> SKIP;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_timer_goes_by_the_last_delay_whether_that_is_longer_or_shorter() {
    let (items, inbox) = unbounded_channel();
    let (ports, patient) = Patient::new(inbox, HOUR).spawn();
    for (first, last) in [
        (HOUR, MOMENT),
        (10 * MOMENT, 15 * MOMENT),
        (HOUR, Duration::ZERO),
    ] {
        items.send(first).unwrap();
        sleep(MOMENT).await;
        let start = Instant::now();
        items.send(last).unwrap();
        // On a slow machine the first delay may have run out too.
        while soon(ports.waited.recv_async()).await.unwrap() != last {}
        assert!(start.elapsed() >= last);
    }
    ports.quit.close();
    assert_eq!(soon(patient.join_async()).await, Ok(()));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_source_that_is_always_ready_starves_no_other_branch() {
    csp! {
        channel quit, done;
        source read;
        timer deadline, tick;

        pub process Busy(end: Instant) = ToDeadline(end); done -> Ticking(0); done -> Closing;
        process ToDeadline(end: Instant) =
            read.on(ready(Some(()))) { Some(()) => ToDeadline(end), None => STOP }
            [] deadline.at(end) -> when(now() >= end) SKIP;
        process Ticking(ticks: 0..4) = if ticks == 3 { SKIP } else {
            read.on(ready(Some(()))) { Some(()) => Ticking(ticks), None => STOP }
            [] tick.every(MOMENT) -> Ticking(ticks + 1)
        };
        process Closing =
            read.on(ready(Some(()))) { Some(()) => Closing, None => STOP } [] closed(quit) -> SKIP;
    }
    let start = Instant::now();
    let (ports, busy) = Busy::new(start + MOMENT).spawn();
    for _ in 0..2 {
        soon(ports.done.sync_async()).await.unwrap();
    }
    assert!(start.elapsed() >= 4 * MOMENT);
    sleep(MOMENT).await;
    ports.quit.close();
    assert_eq!(soon(busy.join_async()).await, Ok(()));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_channel_that_closes_between_two_choices_goes_before_a_later_source() {
    csp! {
        channel quit, step, seen, won(&'static str);
        source read;

        process Reader = biased {
            closed(quit) -> won!"closed" -> SKIP
            [] read.on(ready(Some(()))) { Some(()) => won!"read" -> step -> Reader, None => STOP }
        };
        pub process Both = Reader ||| closed(quit) -> seen -> SKIP;
    }
    let (ports, _both) = Both::new().spawn();
    assert_eq!(ports.won.recv_async().await, Ok("read"));
    ports.quit.close();
    ports.seen.sync_async().await.unwrap();
    ports.step.sync_async().await.unwrap();
    assert_eq!(ports.won.recv_async().await, Ok("closed"));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_winner_keeps_its_model_values_its_name_and_its_measure() {
    csp! {
        channel lane(0..3);
        source read(0..3);

        pub process Pick = [] i in 0..3 @ read.i.on(async move { if i != 2 { pending::<()>().await; } })
            -> lane.i -> Count(i, 5);
        process Count(i: 0..3, left: u8) =
            read.i.on(ready(())) -> decreases(left.max(2)) Count(i, left - 1);
    }
    let (ports, pick) = Pick::new().spawn();
    assert_eq!(ports.lane.recv_async().await, Ok(2));
    let Err(Error::Stalled {
        component, message, ..
    }) = pick.join_async().await
    else {
        panic!("the measure stops at 2");
    };
    assert_eq!(component, "Count(2)");
    assert!(message.contains("from 2 to 2"), "{message}");
}

#[tokio::test(flavor = "multi_thread")]
async fn an_interrupt_ends_a_loop_that_needs_no_network() {
    csp! {
        channel halt, halted;
        source read;

        process Drain(taken: Arc<AtomicU32>) =
            read.on(ready(Some(taken.fetch_add(1, Ordering::SeqCst)))) {
                Some(_) => Drain(taken),
                None => STOP,
            };
        pub process Main(taken: Arc<AtomicU32>) = Drain(taken) interrupt halt -> halted -> STOP;
    }
    let taken = Arc::new(AtomicU32::new(0));
    let (ports, _main) = Main::new(Arc::clone(&taken)).spawn();
    while taken.load(Ordering::SeqCst) < 1000 {
        sleep(MOMENT).await;
    }
    ports.halt.sync_async().await.unwrap();
    ports.halted.sync_async().await.unwrap();
    let before = taken.load(Ordering::SeqCst);
    while Arc::strong_count(&taken) > 1 {
        sleep(MOMENT).await;
    }
    assert!(taken.load(Ordering::SeqCst) <= before + 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_timer_that_has_lost_does_not_put_off_a_deadlock() {
    csp! {
        source read;
        timer idle;
        pub process Once = read.on(sleep(MOMENT)) -> STOP [] idle.after(HOUR) -> SKIP;
    }
    let outcome = soon(Once::new().spawn().1.join_async()).await;
    assert!(matches!(outcome, Err(Error::Deadlocked { .. })));
}

csp! {
    channel quit, poke, seen(Vec<u32>);
    source read;
    timer idle, tick;

    /// The last digit of each item says which kind of choice comes next.
    process Next(items: UnboundedReceiver<u32>, taken: Vec<u32>, item: u32) =
        do { taken.push(item); } -> Wait(items, taken, item % 10);
    process Wait(items: UnboundedReceiver<u32>, taken: Vec<u32>, kind: u32) = match kind {
        0..3 => read.on(items.recv()) {
                Some(item) => Wait(items, [taken, vec![item]].concat(), item % 10),
                None => STOP,
            }
            [] idle.after(Duration::from_micros([0, 150, 1 << 32][kind as usize]))
                -> Wait(items, taken, kind + 1)
            [] closed(quit) -> Rest(items, taken),
        3..6 => read.on(items.recv()) { Some(item) => Next(items, taken, item), None => STOP }
            [] tick.every(Duration::from_micros(300)) -> Wait(items, taken, kind + 1)
            [] closed(quit) -> Rest(items, taken),
        6..8 => read.on(items.recv()) { Some(item) => Next(items, taken, item), None => STOP }
            [] poke -> Wait(items, taken, 0)
            [] closed(quit) -> Rest(items, taken),
        _ => biased {
            closed(quit) -> Rest(items, taken)
            [] read.on(items.recv()) { Some(item) => Next(items, taken, item), None => STOP }
        },
    };
    process Rest(items: UnboundedReceiver<u32>, taken: Vec<u32>) =
        do { taken.extend(std::iter::from_fn(|| items.try_recv().ok())); } -> seen!taken -> SKIP;

    pub process Mixed(items: UnboundedReceiver<u32>) = Wait(items, Vec::new(), 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn no_run_of_choices_loses_an_item_or_misses_the_close() {
    let run = |seed| async move {
        let (mut random, (items, inbox)) = (fastrand::Rng::with_seed(seed), unbounded_channel());
        let (ports, mixed) = Mixed::new(inbox).spawn();
        let sent: Vec<_> = (0..random.usize(..200)).map(|_| random.u32(..)).collect();
        for &item in &sent {
            items.send(item).unwrap();
            match random.u8(..16) {
                0 => sleep(Duration::from_millis(1)).await,
                1 => drop(ports.poke.try_sync()),
                2..8 => tokio::task::yield_now().await,
                _ => {}
            }
        }
        ports.quit.close();
        assert_eq!(soon(ports.seen.recv_async()).await, Ok(sent), "seed {seed}");
        assert_eq!(soon(mixed.join_async()).await, Ok(()));
    };
    (0..300).map(run).collect::<JoinSet<_>>().join_all().await;
}
