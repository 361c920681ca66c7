//! Who else a failure reaches.

use std::num::ParseIntError;
use std::sync::{Arc, Barrier};
use std::time::Duration;

use csp_runtime::{Error, Failure, PortError, Reply, csp};

use crate::{Ledger, Token};

#[test]
fn an_error_comes_back_by_downcast() {
    csp! {
        channel caught(Failure);
        pub process Parse(text: &'static str) = do { text.parse::<u8>()?; } -> SKIP;
        pub process Caught = try { Parse("x") } catch failure { caught!failure -> SKIP };
    }
    let Err(Error::Failed {
        component, failure, ..
    }) = Parse::new("x").spawn().1.join()
    else {
        panic!("it has not failed");
    };
    assert_eq!((component.as_str(), failure.is_panic()), ("Parse", false));
    let error = "x".parse::<u8>().unwrap_err();
    assert_eq!(failure.downcast_ref::<ParseIntError>(), Some(&error));

    assert_eq!(failure.downcast::<ParseIntError>(), Ok(error.clone()));

    let mut simulation = Caught::new().simulate(0);
    let failure = simulation.recv(|ports| &ports.caught).unwrap();
    assert_eq!(failure.downcast::<ParseIntError>(), Ok(error));
}

#[test]
fn the_ports_leave_an_error_to_whoever_joins() {
    csp! {
        channel text(&'static str);
        pub process Parse = text?text -> do { text.parse::<u8>()?; } -> Parse;
    }
    let (ports, parse) = Parse::new().spawn();
    let at_port = || match ports.text.send("x").map_err(PortError::from) {
        Err(PortError::Failed(Error::Failed { failure, .. })) => failure,
        other => panic!("it has not failed: {other:?}"),
    };
    ports.text.send("x").unwrap();
    let Err(Error::Failed { failure, .. }) = parse.join() else {
        panic!("it has not failed");
    };
    let (error, text) = ("x".parse::<u8>().unwrap_err(), failure.to_string());
    assert_eq!(at_port().downcast_ref(), Some(&error));
    assert_eq!(failure.downcast(), Ok(error));
    assert_eq!(at_port().to_string(), text);
}

csp! {
    channel pass(u8), out(u8), lost(0..2, Failure);
    process Writer(items: Vec<u8>) = try { pass!(items[0]) -> SKIP } catch failure { lost.0!failure -> SKIP };
    process Reader = try { pass?_n -> SKIP } catch failure { lost.1!failure -> SKIP };
    pub process Pair = (Writer(Vec::new()) [| {pass} |] Reader) hide {pass};
    pub process Outlet(items: Vec<u8>) = try { out!(items[0]) -> SKIP } catch _ { out!7 -> SKIP };
}

#[test]
fn a_reader_fails_with_its_writer() {
    let (ports, pair) = Pair::new().spawn();
    let mut lost = [(); 2].map(|()| ports.lost.recv().unwrap());
    lost.sort_by_key(|&(party, _)| party);
    assert!(lost[0].1.is_panic());
    assert_eq!(
        lost[1].1.to_string(),
        "`Reader` failed: it was to get a value from a component that failed"
    );
    assert_eq!(pair.join(), Ok(()));
}

#[test]
fn a_port_outlives_the_failure_of_its_writer() {
    let (ports, _outlet) = Outlet::new(Vec::new()).spawn();
    assert!(matches!(
        ports.out.recv(),
        Err(PortError::Failed(Error::Panicked { .. }))
    ));
    assert_eq!(ports.out.recv(), Ok(7));
}

#[test]
fn a_catch_waits_for_a_block_that_is_still_running() {
    csp! {
        channel drops(Vec<u8>);
        process Slow(token: Token, begun: Arc<Barrier>) = do blocking {
            begun.wait();
            std::thread::sleep(Duration::from_millis(30));
            let _held = &token;
        } -> STOP;
        process Fail(begun: Arc<Barrier>) = do blocking { begun.wait(); Err("no")?; } -> STOP;
        pub process Main(ledger: Ledger, begun: Arc<Barrier>) =
            try { Slow(ledger.token(0), begun) ||| Fail(begun) } catch _ { drops!(ledger.drops()) -> SKIP };
    }
    let (ports, _main) = Main::new(Ledger::new(1), Arc::new(Barrier::new(2))).spawn();
    assert_eq!(ports.drops.recv(), Ok(vec![1]));
}

#[test]
fn a_call_is_answered_dropped_or_late() {
    csp! {
        channel ask(Reply<u8>);
        pub process Moody = ask?first -> do { first.send(1); }
            -> try { ask?_second -> do { Err("no")?; } -> STOP } catch _ { ask?_third -> ask?_ -> SKIP };
    }
    let (ports, _moody) = Moody::new().spawn();
    assert_eq!(
        [ports.ask.call(), ports.ask.call()],
        [Ok(1), Err(PortError::Unanswered)]
    );
    assert_eq!(
        ports.ask.call_timeout(Duration::from_millis(5)),
        Err(PortError::Timeout)
    );

    let mut moody = Moody::new().simulate(0);
    let answers = [(); 3].map(|()| moody.call(|ports| &ports.ask, |reply| reply));
    assert_eq!(
        answers,
        [Ok(1), Err(PortError::Unanswered), Err(PortError::NotReady)]
    );
}
