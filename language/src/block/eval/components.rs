//! Where the running system starts a component, read off the tree.

use csp_analysis::Site;
use rustc_hash::FxHashMap;

use crate::block::tree::{Doubt, Effect, Operator, Process, ProcessKind, Standing, Step, Tree};
use crate::syntax::Combinator;

/// How a process comes to be a component of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start {
    /// It is an operand of a parallel, or a worker of a pool.
    Operand,
    /// It is hidden, renamed, interrupted or tried.
    Enclosed,
    /// It is a branch of a choice. It may turn out to need no component.
    Branch,
}

/// The operands of a process that run side by side.
pub(super) fn operands(process: &Process) -> Option<Vec<&Process>> {
    let is_parallel = match &process.kind {
        ProcessKind::Pool(..) => true,
        ProcessKind::Operator(operator) => match &**operator {
            Operator::Combine(combinator, _) | Operator::Replicate(combinator, ..) => matches!(
                combinator,
                Combinator::Interleave | Combinator::Parallel(_) | Combinator::Mentioned
            ),
            Operator::Alphabetised(_)
            | Operator::ReplicateAlphabetised(..)
            | Operator::Link(..) => true,
            _ => false,
        },
        _ => false,
    };
    is_parallel.then(|| process.children())
}

/// Each process that may be a component, by its site.
pub(super) fn starts(tree: &Tree) -> FxHashMap<Site, Start> {
    let mut finder = Finder {
        tree,
        starts: FxHashMap::default(),
    };
    for process in tree.every_process() {
        for operand in operands(process).into_iter().flatten() {
            finder.starts.insert(operand.site, Start::Operand);
        }
        let (enclosed, choice) = match &process.kind {
            ProcessKind::Try(attempt) => (Some(&attempt.body), None),
            ProcessKind::Operator(operator) => match &**operator {
                Operator::Hide(inner, _) | Operator::Rename(inner, _) => (Some(inner), None),
                Operator::Interrupt(first, second) => (Some(first), Some(second)),
                Operator::Sliding(first, _) => (None, Some(first)),
                Operator::Combine(Combinator::External, _)
                | Operator::Replicate(Combinator::External, ..) => (None, Some(process)),
                _ => (None, None),
            },
            _ => (None, None),
        };
        finder
            .starts
            .extend(enclosed.map(|it| (it.site, Start::Enclosed)));
        choice.inspect(|choice| finder.branch(choice, Standing::default()));
    }
    finder.starts
}

struct Finder<'t> {
    tree: &'t Tree,
    starts: FxHashMap<Site, Start>,
}

impl Finder<'_> {
    fn branch(&mut self, process: &Process, mut standing: Standing) {
        let mut may_be_real = |doubt: Doubt<'_, '_>| match doubt {
            Doubt::Awaits(_, rust) => self.tree.effect(rust.iter().copied()) == Effect::Await,
            Doubt::Declares(block, ..) => !block.items.is_empty() || !block.may_bind.is_empty(),
            Doubt::Borrows(..) => true,
        };
        if !process.opens_in_place(standing, &mut may_be_real) {
            self.starts.insert(process.site, Start::Branch);
            return;
        }
        match &process.kind {
            ProcessKind::Steps(steps, _) if steps.iter().any(Step::is_prefix) => return,
            ProcessKind::Operator(operator) => match **operator {
                Operator::Combine(Combinator::Sequence, _) => return,
                Operator::Replicate(..) => {
                    (standing.has_peers, standing.is_replicated) = (true, true)
                }
                _ => standing.has_peers = true,
            },
            ProcessKind::Steps(steps, _) => {
                standing.has_bindings |= steps.iter().any(|it| !it.bindings().is_empty())
            }
            _ => standing.has_bindings |= !process.tested_rust().is_empty(),
        }
        for part in process.children() {
            self.branch(part, standing);
        }
    }
}

/// Whether a process can enter a `try` before any event.
pub(super) fn begins_with_try(tree: &Tree, process: &Process) -> bool {
    let has_no_event = |process: &Process| !matches!(&process.kind, ProcessKind::Steps(steps, _) if steps.iter().any(Step::is_prefix));
    let mut first = tree.reachable(process, has_no_event);
    first.any(|it| matches!(it.kind, ProcessKind::Try(_)))
}
