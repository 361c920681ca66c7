//! The file in the editor. Each of the names that are tested stands for one thing only.

use std::time::Duration;

use csp_runtime::csp;

pub struct Order {
    pub weight: u32,
    pub lines: Vec<String>,
}

async fn fetch() -> Option<Order> {
    None
}

mod kit {
    csp_runtime::csp! {
        type T: Clone;
        channel
            /// About inlet.
            inlet(T),
            outlet(T);
        /// About Repeat.
        pub process Repeat(times: usize) =
            inlet?value -> for _ in 0..times { outlet!(value.clone()) -> SKIP } ; Repeat(times);
        pub process Idle = STOP;
    }

    pub mod generic {
        csp_runtime::csp! {
            use super::Repeat;
            type U: Clone;
            channel first(U), last(U);
            pub process Thrice = Repeat::<U>(3)[[inlet <- first, outlet <- last]];
        }
    }
}

csp! {
    use library::Counter;
    use kit::{Idle as Still, Repeat};

    /// About LANES.
    const LANES: usize = 2;
    pub enum Speed { Slow, Fast }

    channel
        /// About submit.
        submit(Order),
        /// About assign.
        assign(0..LANES, Order),
        /// About pulse.
        pulse,
        weighed(u32), echoed(u32), mode(Speed), grid(0..2, 0..LANES);
    /// About backoff.
    timer backoff;
    /// About arrival.
    source arrival;
    /// About Private.
    set Private(lane: 0..LANES) = {assign.lane} + {grid.0.i for i in 0..LANES};

    /// About Intake.
    process Intake(next: 0..LANES) =
        submit?order -> assign.next!order -> Intake((next + 1) % LANES)
        [] arrival.on(fetch()) {
            Some(order) => assign.next!order -> Intake(next),
            None => backoff.after(Duration::from_secs(1)) -> Intake(next),
        }
        [] closed(submit) -> SKIP;

    process Lane(lane: 0..LANES, total: u32) =
        assign.lane?order -> do { total += order.weight; } -> weighed!total -> mode?speed
            -> match (speed, lane) {
                (Speed::Slow, 0) => grid.0.1 -> Lane(lane, total),
                _ => try { Drain(order.lines) } catch failure { do { println!("{failure}"); } -> SKIP },
            };
    process Drain(lines: Vec<String>) =
        if let Some(line) = lines.pop() {
            when(line.is_ascii()) decreases(lines.len()) Drain(lines)
        } else {
            for i in 0..2 { grid.1.(i % LANES) -> SKIP }
        };

    /// About Depot.
    pub process Depot =
        (Intake(0) [| Private(0) + Private(1) - {grid} |] (||| lane in 0..LANES @ Lane(lane, 0)))
        hide {assign};
    pub process Twin = Depot[[submit <- submit]];
    #[contract(Still)]
    pub process Quiet = Still;
    pub process Echo = Repeat::<u32>(2)[[inlet <- weighed, outlet <- echoed]];
    pub process Meter = Counter(0)[[tally <- weighed]] [| {pulse} |] (pulse -> STOP);

    assert progress(Depot, {submit, backoff, arrival, weighed, mode});
}

pub fn run(order: Order) -> [u32; LANES] {
    let _ = (DepotEvent::Submit, DepotEvent::Backoff);
    let (ports, _handle): (DepotPorts, _) = Depot::new().spawn();
    ports.submit.send(order).ok();
    [ports.weighed.recv().unwrap(), 0]
}

pub fn measure() {
    Meter::new().spawn().0.pulse.sync().ok();
}

pub fn local() -> u8 {
    csp! {
        /// About peek.
        #[cfg(debug_assertions)]
        channel peek(u8);
        #[cfg(not(debug_assertions))]
        channel peer(String);
        #[cfg(not(debug_assertions))]
        pub process Local = peer!(String::new()) -> STOP;
        #[cfg(debug_assertions)]
        pub process Local = peek!1 -> STOP;
    }
    Local::new().spawn().0.peek.recv().unwrap()
}
