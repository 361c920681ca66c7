//! Expressions, and the variables that each depends on.

use csp_analysis::Site;

use super::{Context, Meaning, Resolver, STEPS_PER_EXPR};
use crate::Diagnostic;
use crate::cspm::Outcome;
use crate::cspm::parse::check_nesting;
use crate::cspm::tree::{
    Clause, Collection, EquationId, Expr, ExprId, Items, Kind, Process, Statement, Symbol, Variable,
};
use crate::syntax::Operator;

impl Resolver<'_> {
    pub(super) fn add_local(&mut self, equation: Option<EquationId>) -> Variable {
        self.names.locals.push(equation);
        Variable::new(self.names.locals.len() - 1)
    }

    /// Runs `job` one level down, and also gives the outer variables that it used. Variables are
    /// numbered as they are bound, so those are the ones with lower numbers.
    pub(super) fn tracking<T>(
        &mut self,
        site: Site,
        job: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<(T, Box<[Variable]>)> {
        let (start, first_inner) = (self.uses.len(), self.names.locals.len());
        self.depth += 1;
        check_nesting(self.limits, self.depth, site)?;
        let done = job(self)?;
        self.depth -= 1;
        let mut used = self.uses.split_off(start);
        self.charge(STEPS_PER_EXPR + used.len(), site)?;
        used.retain(|variable| variable.index() < first_inner);
        used.sort_unstable();
        used.dedup();
        self.uses.extend(&used);
        Ok((done, used.into()))
    }

    /// Runs `job` with a space for the variables that it binds.
    pub(super) fn binding<T>(
        &mut self,
        context: Context,
        job: impl FnOnce(&mut Self, Context) -> T,
    ) -> T {
        let space = self.names.add_space(context.space);
        let done = job(self, Context { space, ..context });
        self.names.spaces.truncate(space.index());
        done
    }

    pub(super) fn resolved(&mut self, id: ExprId, context: Context) -> Outcome<ExprId> {
        let Expr { kind, site } = self.syntax.expr(id).clone();
        let is_let = matches!(kind, Kind::Let(..));
        let ((mut kind, site), live) =
            self.tracking(site, |this| this.kind(kind, site, context))?;
        // The body of a `let` has been through this already.
        if !is_let {
            kind = self.with_time(kind, site, &live, context)?;
        }
        Ok(self.names.add_expr(kind, site, live))
    }

    pub(super) fn resolve(&mut self, id: &mut ExprId, context: Context) -> Outcome<()> {
        *id = self.resolved(*id, context)?;
        Ok(())
    }

    pub(super) fn resolve_all<'e>(
        &mut self,
        ids: impl IntoIterator<Item = &'e mut ExprId>,
        context: Context,
    ) -> Outcome<()> {
        ids.into_iter().try_for_each(|id| self.resolve(id, context))
    }

    fn kind(&mut self, mut kind: Kind, site: Site, context: Context) -> Outcome<(Kind, Site)> {
        match &mut kind {
            Kind::Name(path) => kind = self.name(path, site, context)?,
            Kind::Let(declarations, body) => {
                let body = self.binding(context, |this, inner| {
                    this.declarations(declarations, inner, true)?;
                    this.resolved(*body, inner)
                })?;
                let Expr { kind, site } = self.names.program.expr(body).clone();
                return Ok((kind, site));
            }
            Kind::Lambda(clause) => {
                let equation = self.names.add_equation("lambda".into(), site);
                self.clause(equation, clause.clone(), context)?;
                kind = Kind::Equation(equation);
            }
            Kind::Wildcard | Kind::Both(..) => {
                self.report(Diagnostic::new(site, "this is a pattern, and has no value"))?;
            }
            Kind::Tuple(pieces) | Kind::Dot(pieces) | Kind::Map(pieces) => {
                self.resolve_all(pieces, context)?;
            }
            Kind::Collection(collection) => self.collection(collection, context)?,
            Kind::Apply(function, arguments) => {
                self.resolve_all([function].into_iter().chain(arguments), context)?;
            }
            Kind::If(condition, yes, no) => self.resolve_all([condition, yes, no], context)?,
            Kind::Unary(_, operand) => self.resolve(operand, context)?,
            Kind::Binary(_, left, right) => self.resolve_all([left, right], context)?,
            Kind::Process(process) => self.process(process, context)?,
            _ => {}
        }
        Ok((kind, site))
    }

    fn name(&mut self, path: &[Symbol], site: Site, context: Context) -> Outcome<Kind> {
        self.charge(self.depth / 8, site)?;
        let process = |operator| Kind::Process(Box::new(Process::Shared(operator)));
        Ok(match self.look_up(path, context.space, site) {
            Ok(Meaning::Variable(variable)) => {
                self.uses.push(variable);
                Kind::Variable(variable)
            }
            Ok(Meaning::Equation(equation, captures)) => {
                self.uses.extend(captures);
                Kind::Equation(equation)
            }
            Ok(Meaning::Tag(tag)) => Kind::Tag(tag),
            Ok(Meaning::Builtin(builtin)) => Kind::Builtin(builtin),
            Ok(Meaning::Bool(value)) => Kind::Bool(value),
            Ok(Meaning::Stop) => process(Operator::Stop),
            Ok(Meaning::Skip) => process(Operator::Skip),
            Ok(Meaning::Div) => process(Operator::Div),
            Err(error) => {
                self.report(*error)?;
                Kind::Wildcard
            }
        })
    }

    fn collection(&mut self, collection: &mut Collection, context: Context) -> Outcome<()> {
        let items = &mut collection.items;
        self.under(
            &mut collection.statements,
            context,
            |this, inner| match items {
                Items::Listed(items) => this.resolve_all(items, inner),
                Items::Range(from, to) => this.resolve_all([from].into_iter().chain(to), inner),
            },
        )
    }

    /// Resolves `statements`, and runs `job` where their variables are bound.
    pub(super) fn under(
        &mut self,
        statements: &mut [Statement],
        context: Context,
        job: impl FnOnce(&mut Self, Context) -> Outcome<()>,
    ) -> Outcome<()> {
        let (outer_spaces, outer_depth, mut inner) = (self.names.spaces.len(), self.depth, context);
        for statement in statements {
            self.depth += 1;
            match statement {
                Statement::Condition(condition) => self.resolve(condition, inner)?,
                Statement::Generator { pattern, source } => {
                    self.resolve(source, inner)?;
                    inner.space = self.names.add_space(inner.space);
                    self.pattern(pattern, inner)?;
                }
            }
        }
        job(self, inner)?;
        self.names.spaces.truncate(outer_spaces);
        self.depth = outer_depth;
        Ok(())
    }

    /// Adds a clause to an equation.
    pub(super) fn clause(
        &mut self,
        id: EquationId,
        mut clause: Clause,
        context: Context,
    ) -> Outcome<()> {
        let first = clause.parameters.iter().flatten().next();
        let site = self.syntax.expr(*first.unwrap_or(&clause.body)).site;
        let ((), captures) = self.tracking(site, |this| {
            this.binding(context, |this, inner| {
                for parameter in clause.parameters.iter_mut().flatten() {
                    this.pattern(parameter, inner)?;
                }
                this.resolve(&mut clause.body, inner)
            })
        })?;
        let equation = &mut self.names.program.equations[id.index()];
        let shape = |clause: &Clause| clause.parameters.iter().map(Vec::len).collect::<Vec<_>>();
        if (equation.clauses.first()).is_some_and(|first| shape(first) != shape(&clause)) {
            let name = &equation.name;
            let message = format!("the clauses of `{name}` differ in their numbers of parameters");
            let error = Diagnostic::new(site, message).related(equation.site, "this is the first");
            return self.report(error);
        }
        equation.captures.extend(captures);
        equation.clauses.push(clause);
        Ok(())
    }
}
