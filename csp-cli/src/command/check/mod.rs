//! `csp check`.

mod findings;
mod proofs;

use std::io::Write;
use std::path::Path;
use std::rc::Rc;
use std::time::Instant;

use self::findings::{Company, Findings};
use self::proofs::Proofs;
use crate::arguments::{Check, EngineChoice};
use crate::document::{self, Catalogue};
use crate::files;
use crate::outcome::{Outcome, Verdict};
use crate::status::{Status, Stop};
use crate::watch;

pub fn check(check: &Check, out: &mut dyn Write) -> Result<Status, Stop> {
    watch::catch_interrupts();
    let mut reading = check.reading.clone();
    reading.with.extend_from_slice(&check.paths);
    let catalogue = &Catalogue::new(reading);
    let company = match &check.paths[..] {
        [file] if files::is_stdin(file) || !file.is_dir() => Company::Alone,
        _ => Company::AmongOthers,
    };
    let mut findings = Findings::new(check.format, company, out);
    let outcome = match company {
        _ if check.effort.static_only && check.effort.engine == Some(EngineChoice::Search) => Err(
            Stop::because("`--static-only` forbids the search that `--engine search` asks for"),
        ),
        Company::Alone => check_file(check, &check.paths[0], catalogue, &mut findings),
        _ if check.certificate.is_some() => Err(Stop::because(
            "a certificate holds the proofs of one file: give `--certificate` only one",
        )),
        Company::AmongOthers => check_files(check, catalogue, &mut findings),
    };
    outcome.or_else(|stop| findings.add_errors(stop, None))?;
    Ok(findings.finish()?)
}

fn check_files(
    check: &Check,
    catalogue: &Rc<Catalogue>,
    findings: &mut Findings<'_>,
) -> Result<(), Stop> {
    let is_model = |file: &Path| files::is_script(file) || files::may_have_block(file);
    let mut faulty = 0;
    for file in files::find(&check.paths, is_model) {
        let (outcome, file) = match file {
            Ok(file) => (check_file(check, &file, catalogue, findings), Some(file)),
            Err(stop) => (Err(stop), None),
        };
        faulty += usize::from(outcome.is_err());
        outcome.or_else(|stop| findings.add_errors(stop, file.as_deref()))?;
    }
    Ok(findings.end_files(faulty)?)
}

fn check_file(
    check: &Check,
    file: &Path,
    catalogue: &Rc<Catalogue>,
    findings: &mut Findings<'_>,
) -> Result<(), Stop> {
    let proofs = check.certificate.as_deref();
    let mut proofs = proofs.map(|path| Proofs::new(path, file)).transpose()?;
    let (name, mut document) = (files::name(file), document::open_among(file, catalogue)?);
    let first = match check.assertions.is_empty() {
        true => 0,
        false => document.claims().len(),
    };
    for assertion in &check.assertions {
        document.add_claim(assertion)?;
    }
    if document.claims().is_empty() && findings.company == Company::AmongOthers {
        return Ok(());
    }

    findings.begin_file(&name, &*document)?;
    let mut errors = Vec::new();
    for (index, claim) in document.claims().iter().enumerate().skip(first) {
        let subject = (!watch::is_interrupted()).then(|| document.subject(index));
        let start = Instant::now();
        let (outcome, subject) = match subject {
            Some(Ok(subject)) => {
                findings.add_warnings(&subject.warnings);
                let answer = subject.answer(&check.effort);
                (Outcome::of(answer, claim, &subject), Some(subject))
            }
            Some(Err(why)) => (Outcome::without_subject(why, &mut errors), None),
            None => (Outcome::interrupted(), None),
        };
        findings.add(&name, claim, &outcome, subject.as_ref(), start.elapsed())?;
        if let (Some(proofs), Some(subject), Some(_), Verdict::Holds) =
            (&mut proofs, &subject, outcome.method, outcome.verdict)
        {
            errors.extend(proofs.add(claim, subject, &check.effort).err());
        }
    }
    findings.end_file()?;
    proofs.map(Proofs::write).transpose()?;
    match errors.is_empty() {
        true => Ok(()),
        false => Err(Stop::BadInput(errors)),
    }
}
