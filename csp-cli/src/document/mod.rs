//! Scripts and Rust files, behind one interface.

mod blocks;
mod catalogue;
mod library;
mod rust;
mod script;
mod target;

use std::borrow::Cow;
use std::path::Path;
use std::rc::Rc;

use csp_analysis::{Model, Options};
use csp_language::cspm::{Script, decode};
use csp_language::explain::{Decisions, Narrator};
use csp_language::{Diagnostic, Limit, Limits, Query, Setting};

pub use self::blocks::Lexed;
pub use self::catalogue::Catalogue;
pub use self::rust::RustFile;
use self::script::ScriptFile;
pub use self::target::{asserted, target, targeted_claim, to_walk};
use crate::arguments::Input;
use crate::files;
use crate::report::{Report, Sites};
use crate::status::Stop;

/// A file that has loaded.
pub trait Document {
    /// Its assertions, and then those that were added.
    fn claims(&self) -> &[Claim];

    /// The `cfg` options that its meaning depends on, and whether each was taken to be set.
    fn assumptions(&self) -> Vec<(String, bool)> {
        Vec::new()
    }

    /// A line that says what was [assumed](Self::assumptions), if anything was.
    fn assumed(&self) -> Option<String> {
        let each = self
            .assumptions()
            .into_iter()
            .map(|(option, is_set)| match is_set {
                true => format!("`{option}` is set"),
                false => format!("`{option}` is not set"),
            });
        let all = Vec::from_iter(each).join(", ");
        (!all.is_empty()).then(|| format!("assumed: {all}; `--cfg` sets an option"))
    }

    /// The names of the texts that it was read from, if those may be several.
    fn texts(&self) -> Vec<&str> {
        Vec::new()
    }

    /// Adds an assertion from the command line, as the last claim.
    fn add_claim(&mut self, text: &str) -> Result<(), Stop>;

    /// What must be checked for the claim with this index.
    fn subject(&self, claim: usize) -> Result<Subject<'_>, Unavailable>;

    /// The same with a model that does just what the running system can, if that is another.
    fn exact_subject(&self, _claim: usize) -> Option<Subject<'_>> {
        None
    }
}

/// An assertion, or an entry of a block.
#[derive(Clone)]
pub struct Claim {
    pub text: String,
    /// Nothing if it came from the command line.
    pub line: Option<usize>,
    /// `assert not`
    pub negated: bool,
    /// Whether it says that there is no livelock, which a certificate can show.
    pub is_certifiable: bool,
}

/// A question about a model.
pub struct Subject<'d> {
    pub model: Cow<'d, Model>,
    pub decisions: Cow<'d, Decisions>,
    pub query: Query,
    /// Deadlock freedom in the failures-divergences model forbids livelock too.
    pub also_livelock: bool,
    /// Whether its model can be asked about livelock. An exact one knows nothing of `decreases`.
    pub shows_livelocks: bool,
    /// How to check it, unless the command line says otherwise.
    pub options: Options,
    pub sites: &'d dyn Sites,
    /// The names of the calls of parts: `Buffer`, `Buffer#2`.
    pub parts: Vec<&'d str>,
    pub warnings: Vec<Report>,
}

/// Why a claim has no subject.
pub enum Unavailable {
    /// It needs what is not implemented, or is not to be checked.
    Skipped(String),
    /// It is about no process. If it is false, this says so.
    Boolean(Option<Report>),
    OverLimit(String, Report),
    Invalid(Report),
}

impl Subject<'_> {
    pub fn narrator<'a>(&'a self, query: &'a Query) -> Narrator<'a> {
        Narrator {
            model: &self.model,
            decisions: &self.decisions,
            query,
            setting: Setting::Flag,
        }
    }
}

pub fn open(input: &Input) -> Result<Box<dyn Document>, Stop> {
    open_among(&input.file, &Catalogue::new(input.reading.clone()))
}

/// The same with a catalogue that several files share.
pub fn open_among(file: &Path, catalogue: &Rc<Catalogue>) -> Result<Box<dyn Document>, Stop> {
    let limits = catalogue.reading.limits(Limits::SCRIPT);
    if files::is_rust(file) {
        return Ok(Box::new(RustFile::open(file, catalogue)?));
    }
    if !files::is_stdin(file) {
        return Ok(Box::new(ScriptFile::new(Script::load(file, limits))?));
    }
    // It has no name to tell its notation by, and a script may quote a block in a comment.
    let (name, text) = (
        files::name(file),
        decode(&files::read(file, limits.get(Limit::Size))?),
    );
    match Script::from_text(&name, &text, limits) {
        Err(_) if files::mentions_block(&text) => Ok(Box::new(RustFile::new(
            Lexed::of_file(name, text)?,
            catalogue,
        )?)),
        script => Ok(Box::new(ScriptFile::new(script)?)),
    }
}

impl From<Unavailable> for Stop {
    fn from(why: Unavailable) -> Self {
        match why {
            Unavailable::Invalid(report) | Unavailable::OverLimit(_, report) => {
                Self::BadInput(vec![report])
            }
            Unavailable::Skipped(reason) => Self::because(reason),
            Unavailable::Boolean(_) => Self::because("that assertion is about no process"),
        }
    }
}

fn reports(errors: &[Diagnostic], sites: &dyn Sites) -> Vec<Report> {
    /// More than this would only bury the first.
    const MOST: usize = 50;
    let mut reports: Vec<_> = errors
        .iter()
        .take(MOST)
        .map(|error| Report::error(error, sites))
        .collect();
    reports.extend(
        (errors.len() > MOST).then(|| Report::plain(format!("and {} more", errors.len() - MOST))),
    );
    reports
}
