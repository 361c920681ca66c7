//! Declarations. They may come in any order, so all the names of a group are declared before any
//! of its bodies is resolved.

use std::collections::hash_map;

use csp_analysis::Site;

use super::timed::Section;
use super::{Context, Entry, Meaning, Resolver, STEPS_PER_EXPR, SpaceId};
use crate::Diagnostic;
use crate::cspm::Outcome;
use crate::cspm::program::Tag;
use crate::cspm::tree::{Assertion, Clause, Declaration, EquationId, ExprId, Name, Symbol, TagId};

/// Where a declaration stands.
#[derive(Clone, Copy)]
pub struct Place {
    pub context: Context,
    pub exported: bool,
    /// In a `let`.
    pub local: bool,
    /// How many modules it is inside.
    pub depth: usize,
}

/// `pattern = whole`, or a module's parameter and its argument.
pub struct PatternBinding {
    pub pattern: ExprId,
    pub place: Place,
    pub whole: ExprId,
    pub whole_context: Context,
}

/// `instance Name = Module(arguments)`
pub struct Instance {
    pub name: Name,
    pub module: Vec<Symbol>,
    pub arguments: Vec<ExprId>,
    pub place: Place,
}

/// What must wait until the names of a group are known.
#[derive(Default)]
pub struct Waiting {
    pub instances: Vec<Instance>,
    pub patterns: Vec<PatternBinding>,
    externals: Vec<(Name, Place)>,
    sections: Vec<(Site, SpaceId)>,
    bodies: Vec<(Body, Context)>,
}

enum Body {
    Clause(EquationId, Clause),
    Fields(TagId, ExprId),
    Assert(Box<Assertion>, Vec<ExprId>),
    Mention(ExprId),
}

impl Resolver<'_> {
    /// Declares and resolves a group, and returns its assertions.
    pub(super) fn declarations(
        &mut self,
        declarations: &[Declaration],
        context: Context,
        local: bool,
    ) -> Outcome<Vec<Assertion>> {
        let mut waiting = Waiting::default();
        let place = Place {
            context,
            exported: true,
            local,
            depth: 0,
        };
        self.declare_all(declarations, place, &mut waiting)?;
        self.instantiate_all(&mut waiting)?;
        for (name, place) in waiting.externals {
            self.declare_external(name, place)?;
        }
        for &(site, space) in &waiting.sections {
            self.declare_tock(site, space)?;
        }
        let mut bindings = Vec::new();
        for binding in &waiting.patterns {
            bindings.push(self.declare_bindings(binding)?);
        }
        for (binding, bindings) in waiting.patterns.iter().zip(bindings) {
            self.define_bindings(binding, bindings)?;
        }
        let mut assertions = Vec::new();
        for (body, context) in waiting.bodies {
            assertions.extend(self.body(body, context)?);
        }
        assertions.sort_by_key(|assertion| assertion.site);
        Ok(assertions)
    }

    fn body(&mut self, body: Body, context: Context) -> Outcome<Option<Assertion>> {
        match body {
            Body::Clause(equation, clause) => self.clause(equation, clause, context)?,
            Body::Fields(tag, fields) => {
                self.names.program.tags[tag.index()].fields = Some(self.resolved(fields, context)?);
            }
            Body::Mention(expr) => _ = self.resolved(expr, context)?,
            Body::Assert(mut assertion, mut mentioned) => {
                self.resolve_all(&mut mentioned, context)?;
                self.resolve_all(assertion.goal.expressions(), context)?;
                return Ok(Some(*assertion));
            }
        }
        Ok(None)
    }

    pub(super) fn declare_all(
        &mut self,
        declarations: &[Declaration],
        place: Place,
        waiting: &mut Waiting,
    ) -> Outcome<()> {
        for declaration in declarations {
            let body = self.declare(declaration, place, waiting)?;
            waiting
                .bodies
                .extend(body.map(|body| (body, place.context)));
        }
        Ok(())
    }

    fn declare(
        &mut self,
        declaration: &Declaration,
        place: Place,
        waiting: &mut Waiting,
    ) -> Outcome<Option<Body>> {
        let global_only = match declaration {
            Declaration::Tag { name, .. } | Declaration::Instance { name, .. } => Some(name.site),
            Declaration::Module(module) => Some(module.name.site),
            Declaration::Assert(assertion, _) => Some(assertion.site),
            _ => None,
        };
        if let Some(site) = global_only.filter(|_| place.local) {
            self.report(Diagnostic::new(site, "a `let` can hold definitions only"))?;
            return Ok(None);
        }
        match *declaration {
            Declaration::Clause(name, ref clause) => {
                let equation = self.equation_for(name, clause, place)?;
                return Ok(Some(Body::Clause(equation, clause.clone())));
            }
            Declaration::Tag {
                name,
                fields,
                is_channel,
            } => {
                let tag = self.add_tag(name, place.context.space, is_channel);
                self.bind(name, Meaning::Tag(tag), place)?;
                return Ok(fields.map(|fields| Body::Fields(tag, fields)));
            }
            Declaration::Assert(ref assertion, ref mentioned) => {
                self.charge(assertion.text.len(), assertion.site)?;
                return Ok(Some(Body::Assert(assertion.clone(), mentioned.clone())));
            }
            Declaration::Mention(expr) => return Ok(Some(Body::Mention(expr))),
            Declaration::External(name) => waiting.externals.push((name, place)),
            Declaration::Pattern(pattern, whole) => waiting.patterns.push(PatternBinding {
                pattern,
                place,
                whole,
                whole_context: place.context,
            }),
            Declaration::Timed(site, duration, ref inner) => {
                let (mut timed, space) = (place, place.context.space);
                timed.context.timed = Some(Section { space, duration });
                waiting.sections.push((site, space));
                self.declare_all(inner, timed, waiting)?;
                return Ok(duration.map(Body::Mention));
            }
            Declaration::Module(ref module) => {
                let has_members = module.parameters.is_empty();
                let home = place.context.space;
                self.declare_module(module.name, module, home, has_members, place, waiting)?;
            }
            Declaration::Instance {
                name,
                ref module,
                ref arguments,
            } => waiting.instances.push(Instance {
                name,
                module: module.clone(),
                arguments: arguments.clone(),
                place,
            }),
        }
        Ok(None)
    }

    pub(super) fn add_tag(&mut self, name: Name, space: SpaceId, is_channel: bool) -> TagId {
        self.names.program.tags.push(Tag {
            name: self.qualified(name, space),
            fields: None,
            is_channel,
        });
        TagId::new(self.names.program.tags.len() - 1)
    }

    pub(super) fn qualified(&self, name: Name, space: SpaceId) -> String {
        let qualifier = &self.names.spaces[space.index()].qualifier;
        format!("{qualifier}{}", self.syntax.spelling(name.symbol))
    }

    /// The function that `clause` continues, or else a new equation.
    fn equation_for(&mut self, name: Name, clause: &Clause, place: Place) -> Outcome<EquationId> {
        let space = &self.names.spaces[place.context.space.index()];
        match space.values.get(&name.symbol).map(|entry| entry.meaning) {
            Some(Meaning::Equation(known, _)) if !clause.parameters.is_empty() => Ok(known),
            _ => self.declare_equation(name, place),
        }
    }

    pub(super) fn declare_equation(&mut self, name: Name, place: Place) -> Outcome<EquationId> {
        let qualified = self.qualified(name, place.context.space);
        let equation = self.names.add_equation(qualified, name.site);
        let captures = place.local.then(|| self.add_local(Some(equation)));
        self.bind(name, Meaning::Equation(equation, captures), place)?;
        Ok(equation)
    }

    /// FDR makes a script ask for these names, and lets it ask twice.
    fn declare_external(&mut self, name: Name, place: Place) -> Outcome<()> {
        if (self.names.spaces[place.context.space.index()].values).contains_key(&name.symbol) {
            return Ok(());
        }
        let meaning = match self.names.spaces[0].values.get(&name.symbol) {
            Some(entry) => entry.meaning,
            None => {
                let spelling = self.syntax.spelling(name.symbol);
                Meaning::Equation(self.names.add_unsupported(spelling, 0, name.site), None)
            }
        };
        self.bind(name, meaning, place)
    }

    fn bind(&mut self, name: Name, meaning: Meaning, place: Place) -> Outcome<()> {
        let qualifier = &self.names.spaces[place.context.space.index()].qualifier;
        self.charge(2 * STEPS_PER_EXPR + qualifier.len(), name.site)?;
        self.bind_in(place.context.space, name, meaning, place.exported)
    }

    pub(super) fn bind_in(
        &mut self,
        space: SpaceId,
        name: Name,
        meaning: Meaning,
        exported: bool,
    ) -> Outcome<()> {
        match self.names.spaces[space.index()].values.entry(name.symbol) {
            hash_map::Entry::Occupied(first) => {
                let first = first.get().site;
                self.defined_twice(name, first)
            }
            hash_map::Entry::Vacant(free) => {
                free.insert(Entry {
                    meaning,
                    site: name.site,
                    exported,
                });
                Ok(())
            }
        }
    }

    pub(super) fn defined_twice(&mut self, name: Name, first: Site) -> Outcome<()> {
        let message = format!("`{}` is defined twice", self.syntax.spelling(name.symbol));
        self.report(Diagnostic::new(name.site, message).related(first, "it is first defined here"))
    }
}
