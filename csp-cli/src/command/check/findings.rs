//! Printing what `csp check` finds. Text, errors and warnings are printed as they are found, and JSON
//! and diagrams at the end.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};

use crate::arguments::RunFormat;
use crate::document::{Claim, Document, Subject};
use crate::outcome::{Outcome, Verdict};
use crate::picture::{mermaid, sequence};
use crate::report::Report;
use crate::status::{Status, Stop};
use crate::walk::Walker;
use crate::{files, json};

/// Whether a file is the only one, which then needs no naming.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Company {
    Alone,
    AmongOthers,
}

pub struct Findings<'o> {
    format: RunFormat,
    pub company: Company,
    out: &'o mut dyn Write,
    verdicts: Vec<Verdict>,
    results: Vec<Value>,
    /// Each with its title.
    diagrams: Vec<(String, String)>,
    errors: Vec<Report>,
    warnings: Vec<Report>,
    assumptions: Vec<(String, bool)>,
}

impl<'o> Findings<'o> {
    pub fn new(format: RunFormat, company: Company, out: &'o mut dyn Write) -> Self {
        Self {
            format,
            company,
            out,
            verdicts: Vec::new(),
            results: Vec::new(),
            diagrams: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
            assumptions: Vec::new(),
        }
    }

    pub fn begin_file(&mut self, name: &str, document: &dyn Document) -> io::Result<()> {
        self.assumptions.extend(document.assumptions());
        let name = (self.company == Company::AmongOthers).then(|| name.to_owned());
        for line in name.into_iter().chain(document.assumed()) {
            match self.format {
                RunFormat::Text => writeln!(self.out, "{line}")?,
                RunFormat::Mermaid => writeln!(anstream::stderr(), "{line}")?,
                RunFormat::Json => {}
            }
        }
        Ok(())
    }

    pub fn add(
        &mut self,
        file: &str,
        claim: &Claim,
        outcome: &Outcome,
        subject: Option<&Subject<'_>>,
        time: Duration,
    ) -> Result<(), Stop> {
        match (self.format, outcome.run.as_ref().zip(subject)) {
            (RunFormat::Text, _) => outcome.print(claim, self.out)?,
            (RunFormat::Json, counterexample) => {
                let mut result = json::result(claim, outcome, time);
                if let Some((run, subject)) = counterexample {
                    result["counterexample"] =
                        json::counterexample(run, &subject.narrator(&subject.query));
                }
                if self.company == Company::AmongOthers {
                    result["file"] = json!(file);
                }
                self.results.push(result);
            }
            (RunFormat::Mermaid, Some((run, subject))) => {
                let mut walker = Walker::new(subject)?;
                let moves = walker.replay(run)?;
                let diagram = sequence::diagram(&walker, &moves, Some(&run.ending));
                let title = format!("{file}: `{}`", claim.text);
                self.diagrams.push((title, diagram));
            }
            (RunFormat::Mermaid, None) => {
                (outcome.verdict).print(claim, None, &mut anstream::stderr())?
            }
        }
        self.verdicts.push(outcome.verdict);
        Ok(())
    }

    /// Each is printed once.
    pub fn add_warnings(&mut self, warnings: &[Report]) {
        for warning in warnings {
            if self.warnings.iter().all(|known| known.text != warning.text) {
                warning.print();
                self.warnings.push(warning.clone());
            }
        }
    }

    /// Only bad input lets the command go on.
    pub fn add_errors(&mut self, stop: Stop, file: Option<&Path>) -> Result<(), Stop> {
        let Stop::BadInput(reports) = stop else {
            return Err(stop);
        };
        for mut report in reports {
            if let (Some(file), None) = (file, report.json.get("file")) {
                report.json["file"] = json!(files::name(file));
            }
            report.print();
            self.errors.push(report);
        }
        Ok(())
    }

    pub fn end_file(&mut self) -> io::Result<()> {
        const NOTHING: &str =
            "nothing to check: the file has no assertions; give one with `--assert`";
        match (self.format, self.company) {
            (RunFormat::Text, Company::Alone) => writeln!(self.out, "{}", self.total(NOTHING)),
            (RunFormat::Text, Company::AmongOthers) => writeln!(self.out),
            _ => Ok(()),
        }
    }

    /// After the last of several files, so many of which had errors.
    pub fn end_files(&mut self, faulty: usize) -> io::Result<()> {
        let total = self.total("nothing was checked");
        match (self.format, faulty) {
            (RunFormat::Text, 0) => writeln!(self.out, "{total}"),
            (RunFormat::Text, _) => writeln!(self.out, "{total}; files with errors: {faulty}"),
            _ => Ok(()),
        }
    }

    pub fn finish(self) -> io::Result<Status> {
        if self.format == RunFormat::Json {
            let json =
                |reports: &[Report]| Value::from_iter(reports.iter().map(|it| it.json.clone()));
            let (errors, warnings) = (json(&self.errors), json(&self.warnings));
            let mut all =
                json!({ "results": self.results, "errors": errors, "warnings": warnings });
            if !self.assumptions.is_empty() {
                all["cfg"] = Value::from_iter(self.assumptions);
            }
            writeln!(self.out, "{all:#}")?;
        }
        // Mermaid reads one diagram from a file of its own, and several from Markdown.
        for (title, diagram) in &self.diagrams {
            mermaid::warn_if_over_limits(diagram, 0);
            match self.diagrams.len() {
                1 => writeln!(self.out, "{diagram}")?,
                _ => writeln!(self.out, "## {title}\n\n```mermaid\n{diagram}```\n")?,
            }
        }
        Ok(match self.errors.is_empty() {
            true => Verdict::status(&self.verdicts),
            false => Status::BadInput,
        })
    }

    /// How many of each verdict there are, or else the words for `none`.
    fn total(&self, none: &str) -> String {
        let count = |kind: Verdict| {
            let count = self.verdicts.iter().filter(|&&it| it == kind).count();
            (count > 0).then(|| format!("{}: {count}", kind.name()))
        };
        match &Vec::from_iter(Verdict::ALL.into_iter().filter_map(count))[..] {
            [] => none.to_owned(),
            counts => counts.join(", "),
        }
    }
}
