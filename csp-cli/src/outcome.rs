//! What came of one claim.

use std::io::{self, Write};

use annotate_snippets::Level;
use anstyle::{AnsiColor, Style};
use csp_analysis::{Method, Run};
use csp_language::Diagnostic;

use crate::answer::Answer;
use crate::document::{Claim, Subject, Unavailable};
use crate::report::Report;
use crate::status::Status;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Fails,
    Unknown,
    Skipped,
}

impl Verdict {
    pub const ALL: [Self; 4] = [Self::Holds, Self::Fails, Self::Unknown, Self::Skipped];

    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unknown => "unknown",
            Self::Skipped => "skipped",
        }
    }

    /// The exit status for these verdicts.
    pub fn status(verdicts: &[Self]) -> Status {
        if verdicts.contains(&Self::Fails) {
            Status::Failure
        } else if verdicts.contains(&Self::Unknown) || !verdicts.contains(&Self::Holds) {
            Status::Undecided
        } else {
            Status::Success
        }
    }

    /// Prints the line that gives this verdict on a claim.
    pub fn print(self, claim: &Claim, remark: Option<&str>, out: &mut dyn Write) -> io::Result<()> {
        let style = match self {
            Self::Holds => AnsiColor::Green.on_default().bold(),
            Self::Fails => AnsiColor::Red.on_default().bold(),
            Self::Unknown => AnsiColor::Yellow.on_default().bold(),
            Self::Skipped => Style::new().dimmed(),
        };
        let line = claim.line.map(|line| format!("line {line}"));
        let remarks: Vec<_> = line.as_deref().into_iter().chain(remark).collect();
        write!(out, "{style}{:7}{style:#}  {}", self.name(), claim.text)?;
        if !remarks.is_empty() {
            write!(out, "  ({})", remarks.join("; "))?;
        }
        writeln!(out)
    }
}

pub struct Outcome {
    pub verdict: Verdict,
    /// How the property was shown to hold.
    pub method: Option<Method>,
    /// How it was shown to fail.
    pub run: Option<Run>,
    /// Why there is no verdict of `holds` or `fails`.
    pub reason: Option<String>,
    pub report: Option<Report>,
}

impl Outcome {
    fn bare(verdict: Verdict) -> Self {
        Self {
            verdict,
            method: None,
            run: None,
            reason: None,
            report: None,
        }
    }

    /// For a claim that Ctrl-C came before.
    pub fn interrupted() -> Self {
        Self {
            reason: Some("the command was interrupted".to_owned()),
            ..Self::bare(Verdict::Unknown)
        }
    }

    pub fn of(answer: Answer, claim: &Claim, subject: &Subject<'_>) -> Self {
        let error = |diagnostic| Some(Report::error(&diagnostic, subject.sites));
        match (answer, claim.negated) {
            (Answer::Holds(method), false) => Self {
                method: Some(method),
                ..Self::bare(Verdict::Holds)
            },
            (Answer::Holds(method), true) => {
                let message = format!(
                    "`{}` has the property that this assertion denies",
                    subject.query.subject
                );
                Self {
                    method: Some(method),
                    report: error(Diagnostic::new(subject.query.site, message)),
                    ..Self::bare(Verdict::Fails)
                }
            }
            (Answer::Fails(run, diagnostic), false) => Self {
                run: Some(run),
                report: error(diagnostic),
                ..Self::bare(Verdict::Fails)
            },
            (Answer::Fails(run, _), true) => Self {
                run: Some(run),
                ..Self::bare(Verdict::Holds)
            },
            (Answer::Unknown(_, diagnostic), _) => Self {
                reason: diagnostic.notes.last().cloned(),
                report: Some(Report::new(Level::WARNING, &diagnostic, subject.sites)),
                ..Self::bare(Verdict::Unknown)
            },
        }
    }

    /// An error in the file goes to `errors`.
    pub fn without_subject(why: Unavailable, errors: &mut Vec<Report>) -> Self {
        match why {
            Unavailable::Skipped(reason) => Self {
                reason: Some(reason),
                ..Self::bare(Verdict::Skipped)
            },
            Unavailable::Boolean(None) => Self::bare(Verdict::Holds),
            Unavailable::Boolean(report) => Self {
                report,
                ..Self::bare(Verdict::Fails)
            },
            Unavailable::OverLimit(reason, report) => Self {
                reason: Some(reason),
                report: Some(report),
                ..Self::bare(Verdict::Unknown)
            },
            Unavailable::Invalid(report) => {
                if errors.iter().all(|known| known.text != report.text) {
                    errors.push(report);
                }
                Self {
                    reason: Some("its process has an error".to_owned()),
                    ..Self::bare(Verdict::Skipped)
                }
            }
        }
    }

    pub fn print(&self, claim: &Claim, out: &mut dyn Write) -> io::Result<()> {
        let remark = match self.method {
            Some(Method::Rules) => Some("by the static rules"),
            Some(Method::Composition) => Some("by the rules, after composing some components"),
            Some(Method::Search) => Some("by search"),
            None => self.reason.as_deref().filter(|_| self.report.is_none()),
        };
        self.verdict.print(claim, remark, out)?;
        match &self.report {
            Some(report) => writeln!(out, "\n{}\n", report.text),
            None => Ok(()),
        }
    }
}
