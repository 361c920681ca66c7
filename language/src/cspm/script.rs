//! A loaded script.

use std::path::Path;

use csp_analysis::{Site, with_large_stack};

use super::eval::Evaluation;
use super::parse::Syntax;
use super::program::Program;
use super::resolve::Names;
use super::source::{FileId, Sources};
use super::tree::{Assertion, Check, Expression};
use super::{Outcome, encoding, eval};
use crate::{Diagnostic, Limit, Limits};

/// A script whose names all resolve. Nothing in it has been evaluated.
#[derive(Debug)]
pub struct Script {
    syntax: Syntax,
    names: Names,
    assertions: Vec<Assertion>,
    limits: Limits,
}

/// Why a script did not load.
#[derive(Debug)]
pub struct LoadError {
    /// At least one error.
    pub diagnostics: Vec<Diagnostic>,
    /// What their sites refer to.
    pub sources: Sources,
}

/// Why a process has no model. The script's other processes may still have theirs.
#[derive(Clone, Debug)]
pub enum Failure {
    /// It needs a feature of CSPM that is not implemented.
    Unsupported(Box<Diagnostic>),
    /// It is too large, or infinite.
    OverLimit(Box<Diagnostic>),
    /// The script is wrong.
    Invalid(Box<Diagnostic>),
}

impl Failure {
    /// The cause and its place.
    pub fn diagnostic(&self) -> &Diagnostic {
        let (Self::Unsupported(error) | Self::OverLimit(error) | Self::Invalid(error)) = self;
        error
    }
}

impl Script {
    /// Reads a file and those that it includes.
    pub fn load(path: &Path, limits: Limits) -> Result<Self, LoadError> {
        let name = path.display().to_string();
        let error = match encoding::read(path, limits.get(Limit::Size)) {
            Ok(Some(text)) => return Self::from_text(&name, &text, limits),
            Ok(None) => None,
            Err(error) => Some(format!("cannot read `{name}`: {error}")),
        };
        let mut sources = Sources::default();
        let file = sources.add(name, String::new());
        let site = sources.site(file, 0..0);
        let diagnostic = match error {
            Some(message) => Diagnostic::new(site, message),
            None => limits.exceeded(Limit::Size, site),
        };
        Err(LoadError {
            diagnostics: vec![diagnostic],
            sources,
        })
    }

    /// Reads `text` as the file `name`, to which its includes are relative.
    pub fn from_text(name: &str, text: &str, limits: Limits) -> Result<Self, LoadError> {
        let mut syntax = Syntax::default();
        let mut script = Self {
            names: Names::with_prelude(&mut syntax),
            syntax,
            assertions: Vec::new(),
            limits,
        };
        let loaded = script.read(name, text, |script, file| {
            let declarations = script.syntax.script(file, &limits)?;
            Ok(script.names.declare(&script.syntax, &limits, &declarations))
        });
        match loaded {
            Ok(assertions) => Ok(Self {
                assertions,
                ..script
            }),
            Err(diagnostics) => Err(LoadError {
                diagnostics,
                sources: script.syntax.sources,
            }),
        }
    }

    /// What the sites of its errors, assertions and terms refer to.
    pub fn sources(&self) -> &Sources {
        &self.syntax.sources
    }

    /// The assertions that its files make, in order.
    pub fn assertions(&self) -> &[Assertion] {
        &self.assertions
    }

    /// Reads an assertion that is not in its files, with or without the word `assert`.
    pub fn add_assertion(&mut self, text: &str) -> Result<Assertion, Vec<Diagnostic>> {
        self.read("<assertion>", text, |script, file| {
            let (syntax, limits) = (&mut script.syntax, &script.limits);
            let assertion = [syntax.assertion(file, limits)?];
            let resolved = script.names.declare(syntax, limits, &assertion);
            Ok(resolved.map(|mut only| only.remove(0)))
        })
    }

    /// Evaluates the processes of a check.
    pub fn evaluate(&self, check: &Check) -> Result<Evaluation, Failure> {
        self.run(check.process, |program| {
            eval::model(program, self.limits, check)
        })
    }

    /// Evaluates a boolean.
    pub fn is_true(&self, boolean: Expression) -> Result<bool, Failure> {
        self.run(boolean, |program| {
            eval::is_true(program, self.limits, boolean.0)
        })
    }

    fn run<T: Send>(
        &self,
        root: Expression,
        job: impl FnOnce(&Program) -> Outcome<T> + Send,
    ) -> Result<T, Failure> {
        let program = self.names.program();
        let outcome = with_large_stack(|| job(program))
            .unwrap_or_else(|error| Err(no_stack(program.expr(root.0).site, &error).into()));
        outcome.map_err(|error| match error.limit {
            Some(_) => Failure::OverLimit(error),
            None if error.unsupported => Failure::Unsupported(error),
            None => Failure::Invalid(error),
        })
    }

    /// Adds a text, and runs a job that parses it, stopping at one error, and then resolves it.
    fn read<T: Send>(
        &mut self,
        name: &str,
        text: &str,
        job: impl FnOnce(&mut Self, FileId) -> Outcome<Result<T, Vec<Diagnostic>>> + Send,
    ) -> Result<T, Vec<Diagnostic>> {
        let sources = &mut self.syntax.sources;
        let file = sources.add(name.to_owned(), encoding::unify_lines(text));
        let start = sources.site(file, 0..0);
        // Decoding may have made a file longer than it was when its size was checked.
        let characters = text.chars().count();
        let outcome = match self.limits.check(Limit::Size, characters, start) {
            Ok(()) => with_large_stack(|| job(self, file))
                .unwrap_or_else(|error| Err(no_stack(start, &error).into())),
            Err(error) => Err(error.into()),
        };
        outcome.map_err(|error| vec![*error])?
    }
}

fn no_stack(site: Site, error: &std::io::Error) -> Diagnostic {
    Diagnostic::new(site, format!("cannot start a thread to work on: {error}"))
}
