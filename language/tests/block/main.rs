//! Blocks, from their text to their verdicts.

mod abstractions;
mod contracts;
mod errors;
mod limits;
mod meaning;
mod mutation;
mod services;
mod verdicts;
mod wiring;

use csp_analysis::with_large_stack;
use csp_language::Diagnostic;
use csp_language::block::tree::Tree;
use csp_language::block::{Evaluation, evaluate, parse};

/// Reads a block as the macro does. The evaluation's errors include the parser's.
fn read(text: &str) -> (Tree, Evaluation) {
    let block = parse(text.parse().expect("the text is Rust tokens"));
    let tree = block.tree;
    let mut evaluation = with_large_stack(|| evaluate(&tree)).unwrap();
    evaluation.errors.splice(..0, block.errors);
    (tree, evaluation)
}

/// The same, for a block without errors.
#[track_caller]
fn valid(text: &str) -> (Tree, Evaluation) {
    let (tree, evaluation) = read(text);
    assert_eq!(evaluation.errors, [], "in {text}");
    (tree, evaluation)
}

/// All that the macro would report.
fn diagnostics(text: &str) -> Vec<Diagnostic> {
    let evaluation = read(text).1;
    let unproved = with_large_stack(|| evaluation.verify()).unwrap();
    [evaluation.errors, unproved].concat()
}

#[track_caller]
fn assert_one_error(text: &str, expected: &str) {
    let errors = diagnostics(text);
    let [error] = &errors[..] else {
        panic!("{errors:#?} in {text:.300}");
    };
    let whole = [
        std::slice::from_ref(&error.message),
        &error.notes,
        &error.help,
    ]
    .concat()
    .join("\n");
    assert!(
        whole.contains(expected),
        "{whole}\nlacks {expected:?} in {text:.300}"
    );
}
