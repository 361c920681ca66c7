//! The JSON that programs read. Fields may be added to it, but never changed or removed.

use std::time::Duration;

use csp_analysis::semantics::Step;
use csp_analysis::{Ending, EventSet, Method, Offer, Run, Waiting};
use csp_language::explain::{Happening, Moment, Narrator};
use serde_json::{Value, json};

use crate::document::Claim;
use crate::outcome::Outcome;

pub fn result(claim: &Claim, outcome: &Outcome, time: Duration) -> Value {
    let mut result = json!({
        "assertion": claim.text,
        "line": claim.line,
        "verdict": outcome.verdict.name(),
        "seconds": time.as_secs_f64(),
    });
    if let Some(method) = outcome.method {
        result["method"] = json!(match method {
            Method::Rules => "rules",
            Method::Composition => "refinement",
            Method::Search => "search",
        });
    }
    if let Some(reason) = &outcome.reason {
        result["reason"] = json!(reason);
    }
    if let Some(report) = &outcome.report {
        result["diagnostic"] = report.json.clone();
    }
    result
}

pub fn counterexample(run: &Run, narrator: &Narrator<'_>) -> Value {
    let all = |steps: &[Step]| Vec::from_iter(steps.iter().map(|it| step(&narrator.moment(it))));
    let names = |events: &EventSet| {
        Vec::from_iter(events.iter().map(|event| narrator.model.event_name(event)))
    };
    let offer = |offer: &Offer| json!({ "events": names(&offer.events), "can_end": offer.can_end });
    let who = |waiting: &[Waiting]| {
        Vec::from_iter(narrator.waiters(waiting).iter().map(|waiting| {
            let (process, events) = (narrator.owner(waiting.actor.term), names(&waiting.events));
            json!({ "process": process, "events": events, "can_end": waiting.can_end })
        }))
    };
    let steps = all(&run.steps);
    match &run.ending {
        Ending::Loop(start) | Ending::Spiral(start) => {
            json!({ "kind": "livelock", "steps": steps[..*start], "loop": steps[*start..] })
        }
        Ending::Deadlock(waiting) => {
            json!({ "kind": "deadlock", "steps": steps, "waiting": who(waiting) })
        }
        Ending::Forbidden(allowed) => {
            json!({ "kind": "trace", "steps": steps, "allowed": offer(allowed) })
        }
        Ending::Refusal(refusal) => {
            let mut value = json!({
                "kind": "refusal",
                "steps": steps,
                "offered": offer(&refusal.offered),
                "wanted": Vec::from_iter(refusal.wanted.iter().map(offer)),
                "waiting": who(&refusal.waiting),
            });
            if let Some(rival) = &refusal.rival {
                value["kind"] = json!("nondeterminism");
                value["other_run"] = json!(all(rival));
            }
            value
        }
        Ending::Stuck(waiting) => {
            json!({ "kind": "stuck", "steps": steps, "waiting": who(waiting) })
        }
        Ending::Unanswered {
            request,
            round,
            waiting,
        } => {
            let (steps, round) = steps.split_at(round.unwrap_or(steps.len()));
            json!({ "kind": "unanswered", "steps": steps, "request": request, "loop": round, "waiting": who(waiting) })
        }
        &Ending::Unable(event) => {
            json!({ "kind": "unable", "steps": steps, "event": narrator.model.event_name(event) })
        }
    }
}

pub fn step(moment: &Moment) -> Value {
    let kind = match moment.happening {
        Happening::Visible => "visible",
        Happening::Hidden => "hidden",
        Happening::Test => "test",
        Happening::Internal | Happening::Passage => "internal",
        Happening::End => "end",
    };
    json!({ "kind": kind, "text": moment.text, "parties": moment.parties })
}
