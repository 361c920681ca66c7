//! `csp check --certificate`.

use std::fs;
use std::path::Path;

use csp_analysis::Property;
use csp_analysis::certificate::{self, Bundle, Entry};

use crate::arguments::Effort;
use crate::document::{Claim, Subject};
use crate::report::Report;
use crate::status::Stop;

/// The proofs of one run of `csp check`.
pub struct Proofs<'p> {
    path: &'p Path,
    bundle: Bundle,
}

impl<'p> Proofs<'p> {
    pub fn new(path: &'p Path, source: &Path) -> Result<Self, Stop> {
        match (fs::canonicalize(path), fs::canonicalize(source)) {
            (Ok(path), Ok(source)) if path == source => Err(Stop::because(
                "the certificate would overwrite the file that is checked",
            )),
            _ => Ok(Self {
                path,
                bundle: Bundle { proofs: Vec::new() },
            }),
        }
    }

    /// Adds the proof of a claim that holds, if it is about livelock.
    pub fn add(
        &mut self,
        claim: &Claim,
        subject: &Subject<'_>,
        effort: &Effort,
    ) -> Result<(), Report> {
        if subject.query.question.property() == Property::LivelockFree {
            let certificate = certificate::certify(
                &subject.model,
                subject.query.process,
                &effort.options(subject),
            );
            let certificate = certificate.map_err(|why| {
                Report::plain(format!("cannot write the proof of `{}`: {why}", claim.text))
            })?;
            self.bundle.proofs.push(Entry {
                assertion: claim.text.clone(),
                certificate,
            });
        }
        Ok(())
    }

    pub fn write(self) -> Result<(), Stop> {
        fs::write(self.path, self.bundle.to_json()).map_err(|error| {
            Stop::because(format!("cannot write {}: {error}", self.path.display()))
        })
    }
}
