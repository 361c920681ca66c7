//! Checking the assertions on a thread of their own, so that the page does not wait for them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::Scope;

use csp_analysis::{Run, with_large_stack};
use serde_json::{Value, json};

use super::protocol::plain;
use crate::arguments::{Effort, Target};
use crate::document::{self, Claim};
use crate::outcome::{Outcome, Verdict};
use crate::status::Stop;

struct Found {
    verdict: Verdict,
    explanation: String,
    run: Option<Arc<Run>>,
}

/// Those of one edition, in the order of its claims. Dropping it stops the checks.
pub struct Verdicts {
    found: Arc<Mutex<Vec<Found>>>,
    is_unwanted: Arc<AtomicBool>,
}

impl Verdicts {
    pub fn start<'s>(target: &'s Target, scope: &'s Scope<'s, '_>) -> Self {
        let (found, effort) = (Arc::default(), Effort::default());
        let verdicts = Self {
            found: Arc::clone(&found),
            is_unwanted: Arc::clone(&effort.is_unwanted),
        };
        // If the file does not load, the page has been told already.
        scope.spawn(move || _ = with_large_stack(|| _ = check(target, &effort, &found)));
        verdicts
    }

    pub fn run(&self, claim: usize) -> Option<Arc<Run>> {
        lock(&self.found).get(claim)?.run.clone()
    }

    pub fn describe(&self, claims: &[Claim]) -> Value {
        let all = lock(&self.found);
        let each = claims.iter().enumerate().map(|(index, claim)| {
            let found = all.get(index);
            json!({
                "text": claim.text,
                "line": claim.line,
                "verdict": found.map_or("checking", |it| it.verdict.name()),
                "explanation": found.map(|it| &it.explanation),
                "hasRun": found.is_some_and(|it| it.run.is_some()),
            })
        });
        each.collect()
    }
}

impl Drop for Verdicts {
    fn drop(&mut self) {
        self.is_unwanted.store(true, Ordering::Relaxed);
    }
}

fn lock(found: &Mutex<Vec<Found>>) -> MutexGuard<'_, Vec<Found>> {
    found.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A document cannot cross threads, so this loads its own. Equal text gives equal terms.
fn check(target: &Target, effort: &Effort, found: &Mutex<Vec<Found>>) -> Result<(), Stop> {
    let mut document = document::open(&target.input)?;
    document::targeted_claim(&mut *document, target)?;
    let claims = document.claims().iter().enumerate();
    for (index, claim) in claims.take_while(|_| !effort.is_unwanted.load(Ordering::Relaxed)) {
        let mut errors = Vec::new();
        let outcome = match document.subject(index) {
            Ok(subject) => Outcome::of(subject.answer(effort), claim, &subject),
            Err(why) => Outcome::without_subject(why, &mut errors),
        };
        errors.extend(outcome.report);
        lock(found).push(Found {
            verdict: outcome.verdict,
            explanation: match &errors[..] {
                [] => outcome.reason.unwrap_or_default(),
                reports => plain(reports),
            },
            run: outcome.run.map(Arc::new),
        });
    }
    Ok(())
}
