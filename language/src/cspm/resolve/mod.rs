//! Name resolution: copies the syntax tree into a [`Program`], once for each instance of a module.

mod declare;
mod expression;
mod module;
mod pattern;
mod prelude;
mod process;
mod sorts;
mod summary;
mod timed;

use std::sync::Arc;

use csp_analysis::{Site, index_type};
use rustc_hash::FxHashMap;

pub use self::prelude::is_built_in;
use self::timed::Section;
use super::Outcome;
use super::builtin::Builtin;
use super::parse::Syntax;
use super::program::{Equation, Program, Yields};
use super::tree::{
    Assertion, Declaration, EquationId, Expr, ExprId, Kind, Module, Symbol, TagId, Variable,
};
use crate::suggest;
use crate::{Diagnostic, Limit, Limits};

/// More errors than this are of no use to anyone, and each costs a search for a similar name.
const MOST_ERRORS: usize = 50;

/// The steps that copying one expression counts for: about the words that it takes.
const STEPS_PER_EXPR: usize = 12;

index_type! {
    struct SpaceId;
}

/// The names that a file, module, `let` or pattern declares.
#[derive(Debug, Default)]
struct Space {
    parent: Option<SpaceId>,
    /// The path of a module, with its last `::`.
    qualifier: String,
    values: FxHashMap<Symbol, Entry<Meaning>>,
    modules: FxHashMap<Symbol, Entry<ModuleMeaning>>,
}

#[derive(Clone, Debug)]
struct Entry<T> {
    meaning: T,
    site: Site,
    exported: bool,
}

#[derive(Clone, Copy, Debug)]
enum Meaning {
    Variable(Variable),
    /// With the number that stands for its captures, if it is declared by a `let`.
    Equation(EquationId, Option<Variable>),
    Tag(TagId),
    Builtin(Builtin),
    Bool(bool),
    Stop,
    Skip,
    Div,
}

#[derive(Clone, Debug)]
struct ModuleMeaning {
    template: Arc<Module>,
    /// Where the template was written.
    home: SpaceId,
    /// Nothing for a module with parameters, of which only instances have members.
    members: Option<SpaceId>,
}

/// Where a piece of syntax stands.
#[derive(Clone, Copy)]
struct Context {
    space: SpaceId,
    timed: Option<Section>,
}

/// A [`Program`], and the names with which more can be added to it.
#[derive(Debug, Default)]
pub struct Names {
    program: Program,
    spaces: Vec<Space>,
    /// For each variable, the equation that it stands for until [`summary`] replaces it.
    locals: Vec<Option<EquationId>>,
    /// The space of the script's own declarations.
    top: usize,
    /// The name of the event that marks time. The prelude has none.
    tock: Option<Symbol>,
}

impl Names {
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Adds declarations to the top level, and returns the assertions among them.
    pub fn declare(
        &mut self,
        syntax: &Syntax,
        limits: &Limits,
        declarations: &[Declaration],
    ) -> Result<Vec<Assertion>, Vec<Diagnostic>> {
        let (exprs, equations) = (self.program.exprs.len(), self.program.equations.len());
        let context = Context {
            space: SpaceId::new(self.top),
            timed: None,
        };
        let mut resolver = Resolver {
            syntax,
            limits,
            names: self,
            uses: Vec::new(),
            errors: Vec::new(),
            depth: 0,
            steps: 0,
        };
        let outcome = resolver
            .declarations(declarations, context, false)
            .and_then(|resolved| {
                resolver.summarise(exprs, equations)?;
                Ok(resolved)
            });
        let mut errors = resolver.errors;
        match outcome {
            Ok(resolved) if errors.is_empty() => return Ok(resolved),
            Ok(_) => {}
            Err(fatal) => errors.push(*fatal),
        }
        errors.sort_by_key(|error| error.site);
        errors.dedup();
        Err(errors)
    }

    fn add_space(&mut self, parent: SpaceId) -> SpaceId {
        self.spaces.push(Space {
            parent: Some(parent),
            ..Space::default()
        });
        SpaceId::new(self.spaces.len() - 1)
    }

    fn add_equation(&mut self, name: String, site: Site) -> EquationId {
        self.program.equations.push(Equation {
            name,
            site,
            clauses: Vec::new(),
            captures: Vec::new(),
            yields: Yields::Nothing,
        });
        EquationId::new(self.program.equations.len() - 1)
    }

    fn add_expr(&mut self, kind: Kind, site: Site, live: Box<[Variable]>) -> ExprId {
        self.program.exprs.push(Expr { kind, site });
        self.program.live.push(live);
        ExprId::new(self.program.exprs.len() - 1)
    }

    /// `space` and those around it, innermost first.
    fn chain(&self, space: SpaceId) -> impl Iterator<Item = &Space> {
        let get = |id: SpaceId| &self.spaces[id.index()];
        std::iter::successors(Some(get(space)), move |inner| inner.parent.map(get))
    }

    fn module(&self, path: &[Symbol], space: SpaceId) -> Option<&ModuleMeaning> {
        let (first, rest) = path.split_first()?;
        let mut found = self
            .chain(space)
            .find_map(|space| space.modules.get(first))?;
        for name in rest {
            let members = &self.spaces[found.meaning.members?.index()];
            found = members.modules.get(name).filter(|entry| entry.exported)?;
        }
        Some(&found.meaning)
    }

    /// What `path` names, even if its module keeps it private.
    fn value(&self, path: &[Symbol], space: SpaceId) -> Option<&Entry<Meaning>> {
        let (name, module) = path.split_last()?;
        if module.is_empty() {
            return self.chain(space).find_map(|space| space.values.get(name));
        }
        let members = self.module(module, space)?.members?;
        self.spaces[members.index()].values.get(name)
    }
}

struct Resolver<'a> {
    syntax: &'a Syntax,
    limits: &'a Limits,
    names: &'a mut Names,
    /// The variables that the expressions being resolved have used so far.
    uses: Vec<Variable>,
    errors: Vec<Diagnostic>,
    depth: usize,
    steps: usize,
}

impl Resolver<'_> {
    /// Records an error, and fails once there are too many to go on.
    fn report(&mut self, error: Diagnostic) -> Outcome<()> {
        if self.errors.len() + 1 >= MOST_ERRORS {
            return Err(error.into());
        }
        self.errors.push(error);
        Ok(())
    }

    fn charge(&mut self, steps: usize, site: Site) -> Outcome<()> {
        self.steps += steps;
        Ok(self.limits.check(Limit::Steps, self.steps, site)?)
    }

    fn spell(&self, path: &[Symbol]) -> String {
        let pieces: Vec<_> = path
            .iter()
            .map(|&piece| self.syntax.spelling(piece))
            .collect();
        pieces.join("::")
    }

    /// The meaning of a name that is used at `site`, or the reason that it has none.
    fn look_up(&self, path: &[Symbol], space: SpaceId, site: Site) -> Outcome<Meaning> {
        let found = self.names.value(path, space);
        if let Some(entry) = found.filter(|entry| entry.exported || path.len() == 1) {
            return Ok(entry.meaning);
        }
        let name = self.spell(path);
        if let Some(entry) = found {
            let error = Diagnostic::new(site, format!("`{name}` is private to its module"));
            return Err(error
                .related(entry.site, "move this below `exports`")
                .into());
        }
        let known = self
            .names
            .chain(space)
            .flat_map(|space| space.values.keys());
        let mut known: Vec<_> = known.map(|&symbol| self.syntax.spelling(symbol)).collect();
        known.sort_unstable();
        let error = Diagnostic::new(site, format!("`{name}` is not defined"));
        Err(Box::new(match suggest::closest(&name, known.into_iter()) {
            Some(similar) => error.help(format!("did you mean `{similar}`?")),
            None => error,
        }))
    }
}
