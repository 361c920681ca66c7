//! Rust inside a block means what it means in Rust.

use std::future::pending;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use csp_runtime::csp;

const PATIENCE: Duration = Duration::from_secs(20);

#[test]
fn a_closure_parameter_hides_a_variable_only_inside_the_closure() {
    csp! {
        channel input(u64), out(u64);
        pub process Main = input?x -> do { let x = x + 100; } ->
            do { let double = |x| x * 2; let y: u64 = double(x); } -> out!y -> Main;
    }
    let (ports, _handle) = Main::new().spawn();
    ports.input.send(1).unwrap();
    assert_eq!(ports.out.recv(), Ok(202));
}

#[test]
fn a_lock_is_dropped_though_a_later_closure_has_its_name() {
    csp! {
        channel out(u64);
        pub process Main(shared: Arc<Mutex<u64>>) =
            do { let mut total = shared.lock().unwrap(); *total += 1; } ->
            out!([1, 2].iter().map(|total| total + *shared.lock().unwrap()).sum()) -> SKIP;
    }
    let (ports, _handle) = Main::new(Arc::default()).spawn();
    assert_eq!(ports.out.recv(), Ok(5));
}

#[test]
fn a_format_string_uses_its_width() {
    csp! {
        channel out(String);
        pub process Main(width: usize) =
            do { let width = width + 4; } -> out!(format!("{:>width$}", 7)) -> SKIP;
    }
    let (ports, _handle) = Main::new(1).spawn();
    assert_eq!(ports.out.recv().unwrap(), "    7");
}

#[test]
fn the_model_sees_rust_hide_its_names() {
    csp! {
        const N: usize = 0;
        channel model(0..4), rust(usize);
        #[allow(non_snake_case, unused_variables)]
        pub process Main(I: 0..4, i: 0..4) =
            do { let I = 3; } -> model!I -> rust!I ->
            (do { const N: usize = 3; } -> model!N -> rust!N ->
            do { let r#i = 3; } -> model!i -> rust!i -> SKIP);
    }
    let (ports, _handle) = Main::new(0, 0).spawn();
    for _ in 0..3 {
        assert_eq!((ports.model.recv(), ports.rust.recv()), (Ok(3), Ok(3)));
    }
}

#[test]
fn a_macro_binds_for_the_rest_of_the_chain() {
    macro_rules! bind {
        ($name:ident, $value:expr) => {
            let $name = $value;
        };
    }
    csp! {
        channel out(u32), other, model(0..4), rust(usize);
        pub process Model(i: 0..4) = do { bind!(i, 3); } -> model!i -> rust!i -> SKIP;
        pub process Main(n: u32) =
            do { let step = n + 1; bind!(next, step + 1); } -> out!next -> SKIP [] other -> out!n -> SKIP;
    }
    let (ports, _handle) = Main::new(1).spawn();
    assert_eq!(ports.out.recv(), Ok(3));
    let (ports, _handle) = Model::new(0).spawn();
    assert_eq!((ports.model.recv(), ports.rust.recv()), (Ok(3), Ok(3)));
}

#[test]
fn an_await_in_a_macro_leaves_the_other_branches_on_offer() {
    macro_rules! wait {
        ($future:expr) => {
            $future.await
        };
    }
    csp! {
        channel a, b;
        pub process Main = do { wait!(pending::<()>()); } -> a -> SKIP [] b -> SKIP;
    }
    let (ports, _handle) = Main::new().spawn();
    assert_eq!(ports.b.sync_timeout(PATIENCE), Ok(()));
}

#[test]
fn a_delay_reads_its_timers_input() {
    csp! {
        timer t(0..3);
        pub process Plain(i: 0..3) = t?i.after(Duration::from_secs(10 - i as u64)) -> SKIP;
        pub process Bounded(i: 0..3) = t?(i @ 0..=2).after(Duration::from_secs(10 - i as u64)) -> SKIP;
    }
    let (mut plain, mut bounded) = (Plain::new(0).simulate(1), Bounded::new(0).simulate(1));
    plain.advance(Duration::from_secs(8));
    bounded.advance(Duration::from_secs(8));
    assert_eq!(plain.events(), [PlainEvent::T(2)]);
    assert_eq!(bounded.events(), [BoundedEvent::T(2)]);
}

#[test]
fn a_callee_may_change_a_copy_and_move_a_clone() {
    csp! {
        channel tick, quit, say(String), out(u32, String);
        process Count(n: u32, name: String) = tick -> do { n += 1; } -> Count(n, name) [] say!name -> STOP;
        pub process Main(n: u32, name: String) = Count(n, name) interrupt quit -> out!n!name -> SKIP;
    }
    let (ports, _handle) = Main::new(1, "kept".to_owned()).spawn();
    ports.tick.sync().unwrap();
    ports.quit.sync().unwrap();
    assert_eq!(ports.out.recv(), Ok((1, "kept".to_owned())));
}

#[test]
fn the_arguments_of_components_are_evaluated_on_the_variables_themselves() {
    fn next(id: &mut u32) -> u32 {
        *id += 1;
        *id
    }
    csp! {
        channel out(u32);
        process Say(id: u32) = out!id -> SKIP;
        pub process Main(id: u32) = Say(next(&mut id)) ||| Say(next(&mut id));
    }
    let (ports, _handle) = Main::new(0).spawn();
    assert_eq!(ports.out.iter().sum::<u32>(), 3);
}

#[test]
fn literals_have_the_types_that_rust_gives_them() {
    csp! {
        const A: u8 = (255 << 1) >> 1;
        #[allow(clippy::cast_lossless)]
        const B: i64 = (1 << 31) as i64;
        channel model(0u8..=255), rust(i64), positive(bool);
        pub process Main(i: 0u8..4) = model!A -> rust!(A.into()) -> positive!(B > 0) -> rust!B ->
            model!(i + (255 << 1 >> 2)) -> rust!((i + (255 << 1 >> 2)).into()) -> SKIP;
    }
    let (ports, _handle) = Main::new(1).spawn();
    assert_eq!((ports.model.recv(), ports.rust.recv()), (Ok(127), Ok(127)));
    assert_eq!(
        (ports.positive.recv(), ports.rust.recv()),
        (Ok(false), Ok(-1 << 31))
    );
    assert_eq!((ports.model.recv(), ports.rust.recv()), (Ok(64), Ok(64)));
}

#[test]
fn a_raw_name_is_the_same_name() {
    csp! {
        channel r#type, r#if;
        process r#Serve = r#type -> if true { Serve } else { r#if -> STOP };
        pub process Main = Serve;
    }
    assert_eq!(Main::new().simulate(0).offers()[0].to_string(), "type");
}

#[test]
fn what_cfg_leaves_out_binds_nothing() {
    struct Wrap(u64);
    csp! {
        channel go, never, out(u64);
        pub process Main(total: u64) =
            for _ in [1, 2] {
                do {
                    #[cfg(any())]
                    let (total, absent) = (0, 0);
                    #[cfg_attr(test, cfg(false))]
                    let total = 0;
                    let Wrap {
                        #[cfg(not(test))]
                            0: total,
                        ..
                    } = Wrap(0);
                } -> go -> do {
                    #[cfg(any())]
                    drop(absent);
                    total += Wrap(5).0;
                } -> SKIP
                [] never -> STOP
            } ; out!total -> SKIP;
    }
    let (ports, _handle) = Main::new(1).spawn();
    ports.go.sync().unwrap();
    ports.go.sync().unwrap();
    assert_eq!(ports.out.recv(), Ok(11));
}

#[test]
fn a_statement_fragment_with_an_attribute_binds() {
    macro_rules! block {
        ($x:ident, $first:stmt) => {
            csp! {
                channel go, never, out(u64);
                pub process Main($x: u64) = do { $first; } -> go -> out!$x -> SKIP [] never -> STOP;
            }
        };
    }
    block!(x, #[allow(clippy::all)] let x = x + 1);
    let (ports, _handle) = Main::new(1).spawn();
    ports.go.sync().unwrap();
    assert_eq!(ports.out.recv(), Ok(2));
}

#[test]
fn the_model_leaves_out_what_cfg_does() {
    csp! {
        channel model(0..8);
        pub process Main(i: 0..2) =
            model!(match i {
                #[cfg(any())]
                0 => 1,
                _ => 2,
            }) ->
            match (#[cfg(any())] 0, i, 1) {
                (0, 1) => (; j in [#[cfg(any())] 3, 4] @ model!j -> SKIP),
                _ => STOP,
            };
    }
    let (ports, _handle) = Main::new(0).spawn();
    assert_eq!(ports.model.iter().collect::<Vec<_>>(), [2, 4]);
}

#[test]
fn a_variable_may_be_moved_after_a_macro_has_looked_at_it() {
    macro_rules! look {
        ($value:expr) => {
            assert!(!$value.0.is_empty())
        };
    }
    csp! {
        channel out(u8);
        pub process Main(pair: (String, u8)) =
            do { assert_ne!(pair, Default::default()); look!(pair); let name = pair.0; drop(name); } ->
            out!(pair.1) -> SKIP;
    }
    let (ports, _handle) = Main::new(("name".into(), 7)).spawn();
    assert_eq!(ports.out.recv(), Ok(7));
}

#[test]
fn a_macro_may_move_a_variable_that_is_assigned_again_or_one_of_its_fields() {
    macro_rules! eat {
        ($value:expr) => {
            drop($value)
        };
    }
    csp! {
        channel out(String);
        pub process Main(text: String, pair: (String, u8)) =
            do {
                let length = text.len();
                assert!(!String::into_bytes(text).is_empty());
                text = length.to_string();
                eat!(text.into_bytes());
                text = format!("{length}!");
                eat!(pair.0);
            } -> out!(format!("{text}{}", pair.1)) -> SKIP;
    }
    let (ports, _handle) = Main::new("four".into(), (String::new(), 7)).spawn();
    assert_eq!(ports.out.recv().as_deref(), Ok("4!7"));
}

#[test]
fn a_format_string_finds_the_item_of_an_earlier_block() {
    const WIDTH: usize = 1;
    csp! {
        channel never, out(String);
        pub process Main =
            (do { let one = 1; const WIDTH: usize = 2; assert_eq!(one, 1); } -> out!(format!("{WIDTH}")) -> SKIP)
            ; (do { const WIDTH: usize = 3; } -> out!(format!("{:WIDTH$}", 0)) -> SKIP [] never -> STOP)
            ; out!(format!("{WIDTH}")) -> SKIP;
    }
    let (ports, _handle) = Main::new().spawn();
    assert_eq!(ports.out.iter().collect::<Vec<_>>(), ["2", "  0", "1"]);
}

#[test]
fn a_keyword_of_a_macro_is_no_variable() {
    macro_rules! add {
        (twice, $total:ident) => {
            $total += 2
        };
        (step = $step:expr, $total:ident) => {
            $total += $step
        };
    }
    csp! {
        channel go, never(u8), out(u8);
        #[allow(unfulfilled_lint_expectations)]
        process Count(total: u8) =
            do { add!(twice, total); add!(step = 1, total); } -> go ->
            do { let lock = std::rc::Rc::new(1); add!(twice, total); add!(step = *lock, total); } -> (
                do { add!(twice, total); } -> out!(format!("{step}", step = u16::from(total)).parse().unwrap()) -> SKIP
                ||| do { add!(twice, total); } -> out!total -> SKIP
            )
            [] never!total -> STOP;
        pub process Main = Count(0) hide {go};
    }
    let (ports, _handle) = Main::new().spawn();
    assert_eq!(ports.out.iter().collect::<Vec<_>>(), [8, 8]);
}

#[test]
fn a_function_that_is_given_to_a_macro_is_no_variable() {
    macro_rules! call {
        ($function:ident, $value:expr) => {
            $function($value)
        };
    }
    csp! {
        channel out(u8);
        pub process Main =
            do { let lock = std::rc::Rc::new(1); call!(drop, lock.clone()); } -> out!1 ->
            (do { drop(String::new()); } -> out!2 -> SKIP ||| do { drop(vec![0]); } -> SKIP);
    }
    let (ports, _handle) = Main::new().spawn();
    assert_eq!(ports.out.iter().collect::<Vec<_>>(), [1, 2]);
}

mod other {
    pub fn answer() -> u8 {
        2
    }
}

#[test]
fn a_use_lasts_for_the_rest_of_its_chain() {
    fn answer() -> u8 {
        1
    }
    csp! {
        channel go, never, out(u8);
        process Glob = do { use other::*; let one = 1; assert_eq!(one, 1); } -> out!(answer()) -> SKIP;
        process Trait =
            do { use std::{io::{self}, str::FromStr}; let one = 1; assert_eq!(one, 1); } ->
            do { use std::str::*; let two = 2; assert_eq!(two, 2); } ->
            out!(u8::from_str("3").unwrap()) -> SKIP;
        process Branch = do { use other::*; } -> go -> out!(answer()) -> SKIP [] never -> STOP;
        process Own =
            do { enum Own { One } use Own::*; let one = One; assert_eq!(one as u8, 0); } -> out!(answer()) -> SKIP;
        pub process Main = (Glob ; Trait ; Branch ; Own) hide {go};
    }
    let (ports, _handle) = Main::new().spawn();
    assert_eq!(ports.out.iter().collect::<Vec<_>>(), [2, 3, 2, 1]);
}

#[test]
fn a_macro_is_given_the_variable_that_hygiene_says() {
    macro_rules! bump {
        ($name:ident) => {
            $name += 1
        };
    }
    macro_rules! block {
        ($x:ident) => {
            csp! {
                channel go, never, out(u64);
                #[allow(unfulfilled_lint_expectations)]
                pub process Main(x: u64, $x: 0..2) =
                    (do { bump!(x); } -> go -> do { x += 10; } -> SKIP [] never -> STOP)
                    ; out!(x + $x as u64) -> SKIP;
            }
        };
    }
    block!(x);
    let (ports, _handle) = Main::new(100, 0).spawn();
    ports.go.sync().unwrap();
    assert_eq!(ports.out.recv(), Ok(111));
}
