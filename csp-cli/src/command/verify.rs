//! `csp verify`.

use std::fs;
use std::io::Write;

use csp_analysis::certificate::{self, Bundle, Entry};
use csp_analysis::{Options, Property};

use crate::arguments::Verify;
use crate::document::{self, Claim, Document, Unavailable};
use crate::outcome::Verdict;
use crate::status::{Status, Stop};

/// Checking a proof is linear in it, so this only bounds what a hostile one can cost.
const VERIFY_BUDGET: u64 = Options::DEFAULT_BUDGET * 100;

pub fn verify(verify: &Verify, out: &mut dyn Write) -> Result<Status, Stop> {
    let mut document = document::open(&verify.input)?;
    let unreadable = |why: &dyn std::error::Error| {
        Stop::because(format!(
            "cannot read {}: {why}",
            verify.certificate.display()
        ))
    };
    let bytes = fs::read(&verify.certificate).map_err(|why| unreadable(&why))?;
    let bundle = Bundle::from_json(&bytes).map_err(|why| unreadable(&why))?;
    let mut unproved: Vec<_> = (0..document.claims().len()).collect();
    let mut verdicts = Vec::new();
    for entry in &bundle.proofs {
        let (claim, outcome) = judge(
            &mut *document,
            entry,
            &mut unproved,
            verify.budget.unwrap_or(VERIFY_BUDGET),
        );
        let (verdict, remark) = match outcome {
            Ok(()) => (Verdict::Holds, "the proof is accepted".to_owned()),
            Err(why) => (Verdict::Fails, format!("the proof is rejected: {why}")),
        };
        verdict.print(&claim, Some(&remark), out)?;
        verdicts.push(verdict);
    }
    for index in unproved {
        let claim = &document.claims()[index];
        let (verdict, remark) = match claim.is_certifiable {
            true => (Verdict::Unknown, "the certificate has no proof of it"),
            false => (Verdict::Skipped, "certificates do not cover it"),
        };
        verdict.print(claim, Some(remark), out)?;
        verdicts.push(verdict);
    }
    if let Some(line) = document.assumed() {
        writeln!(out, "{line}")?;
    }
    Ok(Verdict::status(&verdicts))
}

/// Holds a proof against the first `unproved` claim with its text. If there is none, it came from
/// `--assert`.
fn judge(
    document: &mut dyn Document,
    entry: &Entry,
    unproved: &mut Vec<usize>,
    budget: u64,
) -> (Claim, Result<(), String>) {
    let mut candidates: Vec<_> = unproved
        .iter()
        .copied()
        .filter(|&index| document.claims()[index].text == entry.assertion)
        .collect();
    if candidates.is_empty() && document.add_claim(&entry.assertion).is_ok() {
        candidates.push(document.claims().len() - 1);
    }
    // Two blocks of one file may each have an entry of the same name.
    let is_its_own = |&index: &usize| {
        document.subject(index).is_ok_and(|subject| {
            entry
                .certificate
                .is_about(&subject.model, subject.query.process)
        })
    };
    let own = candidates
        .iter()
        .copied()
        .filter(|_| candidates.len() > 1)
        .find(is_its_own);
    let Some(index) = own.or(candidates.first().copied()) else {
        let text = entry.assertion.escape_debug().to_string();
        return (
            Claim {
                text,
                line: None,
                negated: false,
                is_certifiable: false,
            },
            Err("the file has no such process".to_owned()),
        );
    };
    unproved.retain(|&other| other != index);
    let claim = document.claims()[index].clone();
    let outcome = match document.subject(index) {
        Ok(subject)
            if claim.negated || subject.query.question.property() != Property::LivelockFree =>
        {
            Err("a certificate can only show that there is no livelock".to_owned())
        }
        Ok(subject) => certificate::verify(
            &subject.model,
            subject.query.process,
            &entry.certificate,
            budget,
        )
        .map_err(|why| why.to_string()),
        Err(Unavailable::Skipped(why) | Unavailable::OverLimit(why, _)) => Err(why),
        Err(Unavailable::Boolean(_)) => Err("it is about no process".to_owned()),
        Err(Unavailable::Invalid(report)) => {
            report.print();
            Err("its process has an error".to_owned())
        }
    };
    (claim, outcome)
}
