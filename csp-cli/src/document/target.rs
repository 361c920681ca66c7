//! The one process that a command draws or steps through.

use csp_analysis::{Verdict, check};

use super::{Document, Subject, Unavailable};
use crate::arguments::Target;
use crate::status::Stop;

/// The process that the command line names, or else that of the first claim that has one.
pub fn target<'d>(document: &'d mut dyn Document, target: &Target) -> Result<Subject<'d>, Stop> {
    let claim = targeted_claim(document, target)?;
    to_walk(document, claim)
}

/// The claim that has that process.
pub fn targeted_claim(document: &mut dyn Document, target: &Target) -> Result<usize, Stop> {
    if let Some(process) = &target.process {
        return claim_of(document, &format!("{process} :[divergence free]"));
    }
    let has_process = |&claim: &usize| {
        !matches!(
            document.subject(claim),
            Err(Unavailable::Skipped(_) | Unavailable::Boolean(_))
        )
    };
    (0..document.claims().len())
        .find(has_process)
        .ok_or_else(|| {
            Stop::because(
                "no assertion in the file names a process to begin with: give one after the file",
            )
        })
}

/// The subject of an assertion, which is given as its text or as its line in the file.
pub fn asserted<'d>(document: &'d mut dyn Document, assertion: &str) -> Result<Subject<'d>, Stop> {
    let claim = claim_of(document, assertion)?;
    to_walk(document, claim)
}

fn claim_of(document: &mut dyn Document, assertion: &str) -> Result<usize, Stop> {
    let Ok(line) = assertion.parse() else {
        document.add_claim(assertion)?;
        return Ok(document.claims().len() - 1);
    };
    let mut claims = document.claims().iter();
    let claim = claims.position(|it| it.line == Some(line));
    claim.ok_or_else(|| Stop::because(format!("no assertion begins on line {line}")))
}

/// The subject of a claim as it runs, unless it has a livelock to show.
pub fn to_walk(document: &dyn Document, claim: usize) -> Result<Subject<'_>, Stop> {
    let subject = document.subject(claim)?;
    let is_proved = |subject: &Subject<'_>| {
        let Subject {
            model,
            query,
            options,
            ..
        } = subject;
        matches!(
            check(model, query.process, query.question.property(), options),
            Verdict::Holds(_)
        )
    };
    let exact = subject
        .shows_livelocks
        .then(|| document.exact_subject(claim))
        .flatten();
    Ok(exact.filter(|_| is_proved(&subject)).unwrap_or(subject))
}
