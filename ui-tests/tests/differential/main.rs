//! Random Rust gives the same values in a block as in a plain function, or the block is refused
//! with a clear error. `CSP_SEED` and `CSP_CASES` pick other cases.

mod case;
mod rust;

use std::collections::BTreeMap;
use std::env;

use csp_ui_tests::{Fallible, Program};

use self::case::Case;

/// How many cases go into one program.
const BATCH: usize = 120;

/// What a refusal may say.
const REASONS: [&str; 6] = [
    "would be lost",
    "overflows",
    "divides by zero",
    "the code after this block would get the old one",
    "NoAwaitInAMacro",
    "the proof takes",
];

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().expect("a setting is a number"))
}

/// Each case has a line of its own in the block, so that an error tells whose it is.
fn source(cases: &[Case]) -> String {
    let each = |write: &dyn Fn(usize, &Case) -> String| {
        String::from_iter(
            cases
                .iter()
                .enumerate()
                .map(|(index, case)| write(index, case)),
        )
    };
    include_str!("program.rs.in")
        .replace(
            "@PROCESSES",
            &each(&|index, case| {
                format!(
                    "process Case{index}({}) = {};\n",
                    case::PARAMETERS,
                    case.block
                )
            }),
        )
        .replace(
            "@ARMS",
            &each(&|index, case| format!("{index} => Case{index}({}), ", case.arguments)),
        )
        .replace(
            "@FUNCTIONS",
            &each(&|index, case| {
                format!(
                    "async fn case{index}(out: &mut Vec<String>, {}) {{ {} }}\n",
                    case::PLAIN_PARAMETERS,
                    case.plain
                )
            }),
        )
        .replace(
            "@CALLS",
            &each(&|index, case| {
                format!(
                    "compare({index}, {}, |out| finish(case{index}(out, {})));\n",
                    case.seed, case.arguments
                )
            }),
        )
}

/// Takes out the cases that are refused, and counts their reasons.
fn build(
    program: &Program,
    cases: &mut Vec<Case>,
    refusals: &mut BTreeMap<&str, usize>,
) -> Fallible<()> {
    loop {
        let source = source(cases);
        let first = source
            .lines()
            .take_while(|line| !line.starts_with("process Case0"))
            .count()
            + 1;
        let (mut refused, mut unclear) = (BTreeMap::new(), Vec::new());
        for error in program
            .compile(&["build"], &source)?
            .iter()
            .filter(|it| it.is_error)
        {
            let mut indices = error
                .lines
                .iter()
                .filter_map(|line| line.checked_sub(first));
            let index = indices.find(|&index| index < cases.len());
            let reason = REASONS
                .into_iter()
                .find(|reason| error.text.contains(reason));
            match (index, reason) {
                (Some(index), Some(reason)) => _ = refused.insert(index, reason),
                _ => unclear.push((index, error.text.clone())),
            }
        }
        // A wrong guess may lead to further errors in its own case.
        unclear.retain(|(index, _)| index.is_none_or(|it| !refused.contains_key(&it)));
        if let Some((_, text)) = unclear.first() {
            return Err(format!("an error that is not clear:\n{text}").into());
        }
        if refused.is_empty() {
            return Ok(());
        }
        for (index, reason) in refused.into_iter().rev() {
            *refusals.entry(reason).or_default() += 1;
            cases.remove(index);
        }
    }
}

#[test]
fn a_block_computes_what_a_function_does() {
    let (first, count) = (setting("CSP_SEED", 0), setting("CSP_CASES", 120));
    let program = Program::new(&format!("differential{first}")).unwrap();
    let (mut agreed, mut refusals) = (0, BTreeMap::new());
    for seeds in Vec::from_iter(first..first + count).chunks(BATCH) {
        let mut cases: Vec<_> = seeds.iter().map(|&seed| Case::new(seed)).collect();
        build(&program, &mut cases, &mut refusals).unwrap_or_else(|error| panic!("{error}"));
        let output = program.run().unwrap();
        assert_eq!(output.lines().count(), cases.len());
        for (line, case) in output.lines().zip(&cases) {
            assert!(line == "same", "{line}\n{}\n{}", case.block, case.plain);
        }
        agreed += cases.len();
        println!("{agreed} agree; refused: {refusals:?}");
    }
    assert!(agreed as u64 * 3 >= count * 2, "too many are refused");
}
