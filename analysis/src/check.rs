//! The way in: one question about one process.

use std::sync::Arc;

use crate::finite::{ProductLimit, Rules, drains};
use crate::search::{self, Outcome};
use crate::{
    Budget, Engine, Exhausted, Inconclusive, Model, Monitor, Obstacle, Property, Run, Suspect,
    TermId, engine,
};

/// The part of its share that a procedure gets when it is first tried.
const SHORT_TURN: u64 = 32;

/// The most that a check of livelock shares out at first. It starts again with more, so that a
/// large budget does not make an easy answer wait.
const FIRST_ATTEMPT: u64 = 100_000_000;

/// The most that the rules may spend to spare a check its search for livelocks.
const RULES_FIRST: u64 = 1 << 22;

/// How hard to try.
#[derive(Clone, Debug)]
pub struct Options {
    /// What evaluates the static rules.
    pub engine: Engine,
    /// Never search the states of the whole system.
    pub static_only: bool,
    /// The work that may be spent beyond what is linear in the model.
    pub budget: u64,
    /// How many threads may search. That changes no answer.
    pub threads: usize,
    /// Where to report progress.
    pub monitor: Option<Arc<Monitor>>,
}

impl Options {
    /// A few seconds of an unoptimised build.
    pub const DEFAULT_BUDGET: u64 = 20_000_000;

    /// The same, for a short turn of the rules alone.
    fn briefly(&self) -> Self {
        Self {
            static_only: true,
            budget: RULES_FIRST.min(self.budget / 8),
            ..self.clone()
        }
    }

    /// A budget of `limit` units that reports to the monitor.
    pub(crate) fn watched(&self, limit: u64) -> Budget {
        Budget::new(limit)
            .watched_by(self.monitor.clone())
            .on_threads(self.threads)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            static_only: false,
            budget: Self::DEFAULT_BUDGET,
            threads: 1,
            monitor: None,
        }
    }
}

/// How a property was shown to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// By the static rules alone.
    Rules,
    /// By the rules, after some components were composed.
    Composition,
    /// By a search of the whole system's states.
    Search,
}

/// The evidence that a property holds.
#[derive(Clone, Debug)]
pub struct Proof {
    /// How it was found.
    pub method: Method,
}

/// The answer to a check.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// The property holds.
    Holds(Proof),
    /// It does not.
    Fails(Run),
    /// Neither could be shown.
    Unknown(Inconclusive),
}

/// Decides `property` of `process`. Call it under [`with_large_stack`](crate::with_large_stack)
/// if the model may be deeply nested.
pub fn check(model: &Model, process: TermId, property: Property, options: &Options) -> Verdict {
    let Some(abstraction) = model
        .abstraction(process)
        .filter(|_| property.is_preserved())
    else {
        return decide(model, process, property, options);
    };
    // The rules may make light of a process whose abstraction only a long search could refute.
    if property == Property::LivelockFree {
        for term in [abstraction, process] {
            if let holds @ Verdict::Holds(_) = decide(model, term, property, &options.briefly()) {
                return holds;
            }
        }
    }
    match decide(model, abstraction, property, options) {
        holds @ Verdict::Holds(_) => holds,
        _ => decide(model, process, property, options),
    }
}

fn decide(model: &Model, process: TermId, property: Property, options: &Options) -> Verdict {
    // The rules do not know the extended operators.
    let has_rules = model.extensions().next().is_none();
    if property == Property::LivelockFree && has_rules {
        return engine::livelock(model, process, options, |options| {
            deepening(options, |options| livelock(model, process, options))
        });
    }
    if options.static_only {
        return unsearched(Obstacle::SearchOff, None);
    }
    let budget = &mut options.watched(options.budget);
    let verdict = || match model.livelock_view(process) {
        Some(view) => check(model, view, Property::LivelockFree, options),
        None => livelock(model, process, &options.briefly()),
    };
    let is_proved = || matches!(verdict(), Verdict::Holds(_));
    match property.sees_livelock() && has_rules && is_proved() {
        true => search::decide_if_livelock_free(model, process, property, budget).into(),
        false => search::decide(model, process, property, budget).into(),
    }
}

/// Makes ever larger attempts, until one does not run out or the budget is spent.
fn deepening(options: &Options, attempt: impl Fn(&Options) -> Verdict) -> Verdict {
    let (mut left, mut share) = (options.budget, FIRST_ATTEMPT);
    loop {
        let is_last = left / 4 < share;
        let budget = if is_last { left } else { share };
        match attempt(&Options {
            budget,
            ..options.clone()
        }) {
            Verdict::Unknown(why)
                if !is_last && why.obstacle == Obstacle::Exhausted(Exhausted::Work) => {}
            verdict => return verdict,
        }
        (left, share) = (left - share, share.saturating_mul(8));
    }
}

/// The rules and composition, then search. Composition wastes its work on a real livelock, and
/// search on a large network that has none, so each gets a short turn before either gets a long one.
fn livelock(model: &Model, process: TermId, options: &Options) -> Verdict {
    if drains(model, process) {
        return Verdict::Holds(Proof {
            method: Method::Rules,
        });
    }
    let (mut rules, mut left) = (Rules::new(model), options.budget);
    let allowance = rules.allowance(process, options.budget);
    let mut hurried = !options.static_only;
    loop {
        let share = if options.static_only { left } else { left / 2 };
        let product_limit = ProductLimit {
            work: share / if hurried { SHORT_TURN } else { 2 },
            whole: false,
        };
        let mut budget = options.watched(share.saturating_add(allowance));
        let failure = match rules.prove(process, product_limit, &mut budget) {
            Ok(method) => return Verdict::Holds(Proof { method }),
            Err(failure) => failure,
        };
        if options.static_only || failure.exhausted == Some(Exhausted::Cancelled) {
            let exhausted = failure
                .exhausted
                .or(failure.too_wide.then_some(Exhausted::Work));
            let obstacle = exhausted.map_or(Obstacle::SearchOff, Obstacle::Exhausted);
            return unsearched(obstacle, failure.suspect());
        }
        left -= budget.spent().saturating_sub(allowance).min(share);
        hurried &= failure.too_wide;
        let share = if hurried { left / SHORT_TURN * 2 } else { left };
        let suspect = failure.suspect();
        match search::livelock(
            model,
            process,
            suspect.as_ref(),
            &mut options.watched(share),
        ) {
            Outcome::Unknown(_) if hurried => (left, hurried) = (left - share, false),
            outcome => return outcome.into(),
        }
    }
}

fn unsearched(obstacle: Obstacle, suspect: Option<Suspect>) -> Verdict {
    Verdict::Unknown(Inconclusive {
        obstacle,
        states: 0,
        suspect,
    })
}

impl From<Outcome> for Verdict {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Holds { .. } => Self::Holds(Proof {
                method: Method::Search,
            }),
            Outcome::Fails(run) => Self::Fails(run),
            Outcome::Unknown(inconclusive) => Self::Unknown(inconclusive),
        }
    }
}
