//! Checking one subject.

use std::num::NonZero;
use std::thread;

use csp_analysis::search;
use csp_analysis::{Budget, Engine, Method, Options, Property, Run, Suspect, Verdict, check};
use csp_language::{Diagnostic, Query, Question};

use crate::arguments::{Effort, EngineChoice};
use crate::document::Subject;
use crate::memory;
use crate::watch::{self, Halt, Watch};

/// What the analysis says of one query.
pub enum Answer {
    Holds(Method),
    Fails(Run, Diagnostic),
    Unknown(Option<Suspect>, Diagnostic),
}

impl Effort {
    /// The subject's own options, but for what the flags say.
    pub fn options(&self, subject: &Subject<'_>) -> Options {
        Options {
            engine: match self.engine {
                Some(EngineChoice::Bitset | EngineChoice::Search) => Engine::Bitset,
                Some(EngineChoice::Bdd) => Engine::Bdd,
                Some(EngineChoice::Sat) => Engine::Sat,
                Some(EngineChoice::Portfolio) => Engine::Portfolio,
                None => subject.options.engine,
            },
            static_only: self.static_only,
            budget: self.budget.unwrap_or(subject.options.budget),
            threads: thread::available_parallelism().map_or(1, NonZero::get),
            monitor: None,
        }
    }
}

impl Subject<'_> {
    /// Its query, with another question.
    pub fn asking(&self, question: Question) -> Query {
        Query {
            question,
            ..self.query.clone()
        }
    }

    /// Answers all that the subject asks. One question that fails settles it.
    pub fn answer(&self, effort: &Effort) -> Answer {
        let first = self.answer_to(&self.query, effort);
        if !self.also_livelock
            || watch::is_interrupted() && matches!(first, Answer::Unknown(..))
            || matches!(first, Answer::Fails(..))
        {
            return first;
        }
        match (
            self.answer_to(&self.asking(Question::Livelock), effort),
            &first,
        ) {
            (second @ Answer::Fails(..), _) | (second @ Answer::Unknown(..), Answer::Holds(_)) => {
                second
            }
            _ => first,
        }
    }

    pub fn answer_to(&self, query: &Query, effort: &Effort) -> Answer {
        let (options, property) = (effort.options(self), query.question.property());
        let budget = options.budget;
        let is_plain =
            effort.engine == Some(EngineChoice::Search) && property == Property::LivelockFree;
        let watch = Watch {
            title: &query.subject,
            budget,
            is_unwanted: &effort.is_unwanted,
            memory: effort.memory.unwrap_or_else(memory::default_limit),
        };
        let (verdict, halt) = watch.run(|monitor| {
            let (model, monitor) = (&self.model, Some(monitor));
            if is_plain {
                let budget = &mut Budget::new(budget).watched_by(monitor);
                return search::exhaustive(model, query.process, budget).into();
            }
            check(
                model,
                query.process,
                property,
                &Options { monitor, ..options },
            )
        });
        let narrator = self.narrator(query);
        match verdict {
            Verdict::Holds(proof) => Answer::Holds(proof.method),
            Verdict::Fails(run) => {
                let diagnostic = narrator.failure(&run);
                Answer::Fails(run, diagnostic)
            }
            Verdict::Unknown(inconclusive) => {
                let diagnostic = narrator.unknown(&inconclusive, budget);
                let diagnostic = match halt {
                    Some(Halt::Interrupted) => diagnostic.note("it was interrupted"),
                    Some(Halt::Memory(bytes)) => diagnostic
                        .note(format!(
                            "it reached the memory limit of {} MiB",
                            bytes >> 20
                        ))
                        .help(format!("to allow more, pass `--memory {}M`", bytes >> 19)),
                    None => diagnostic,
                };
                Answer::Unknown(inconclusive.suspect, diagnostic)
            }
        }
    }
}
