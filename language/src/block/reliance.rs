//! Which arms of sources the proofs of a block lean on. rustc must confirm that those are progress,
//! and the others may take whatever they like.

use csp_analysis::{Options, Site, Verdict, check};

use super::tree::{Ending, Novelty, ProcessKind, Tree};
use super::{Purpose, evaluate_for};

/// The part of its budget that a proof gets when it is tried again without an arm.
const SHORT_TURN: u64 = 32;

/// The sites of those arms, in a block whose proofs hold. Call it under
/// [`with_large_stack`](csp_analysis::with_large_stack).
pub fn relied_on(tree: &Tree) -> Vec<Site> {
    let mut doubtful = Vec::new();
    for process in tree.every_process() {
        let ProcessKind::Match(_, arms) = &process.kind else {
            continue;
        };
        for arm in arms {
            if let Some(Novelty::New(gaps)) = &arm.novelty
                && !gaps.is_empty()
            {
                let may_be_zero = gaps.iter().any(|gap| gap.ending == Ending::Zero);
                doubtful.push((!may_be_zero, arm.site));
            }
        }
    }
    // Where either of two arms would do, the one that rustc is likelier to refuse is let off.
    doubtful.sort_by_cached_key(|&(_, site)| site.index());
    doubtful.sort_by_cached_key(|&(is_safer, _)| usize::from(is_safer));
    let mut relied = Vec::from_iter(doubtful.into_iter().map(|(_, site)| site));
    if relied.is_empty() || holds_without(tree, &relied, SHORT_TURN) {
        return Vec::new();
    }
    if relied.len() > 1 {
        let turn = if holds_without(tree, &[], SHORT_TURN) {
            SHORT_TURN
        } else {
            1
        };
        let mut distrusted = Vec::new();
        relied.retain(|&arm| {
            distrusted.push(arm);
            !holds_without(tree, &distrusted, turn) && distrusted.pop().is_some()
        });
    }
    relied
}

fn holds_without(tree: &Tree, arms: &[Site], turn: u64) -> bool {
    let evaluation = evaluate_for(tree, Purpose::Distrusting(arms));
    evaluation.errors.is_empty()
        && evaluation.queries.iter().all(|(query, effort)| {
            let mut options = effort.over(Options::default());
            options.budget /= turn;
            let verdict = check(
                &evaluation.model,
                query.process,
                query.question.property(),
                &options,
            );
            matches!(verdict, Verdict::Holds(_))
        })
}
