//! Constants, functions and their calls.

use std::iter::successors;

use super::lazy::Depth;
use super::value::Value;
use super::{Machine, Scope};
use crate::Diagnostic;
use crate::cspm::program::{Equation, Yields};
use crate::cspm::tree::{EquationId, ExprId, Kind};
use crate::cspm::{Outcome, wrong_count};

/// How far a call has got.
pub enum Called {
    Value(Value),
    /// The clause that matched is yet to be evaluated.
    Body(Yields, ExprId, Scope),
}

impl Machine<'_> {
    /// The value that the name of an equation has.
    pub(super) fn equation(&mut self, id: EquationId, scope: &Scope) -> Outcome<Value> {
        let equation = self.program.equation(id);
        if equation.stages() > 0 {
            let captured = self.values_of(&equation.captures, scope);
            return Ok(Value::Function(id, self.store.list(&captured)));
        }
        let body = equation.clauses[0].body;
        if equation.yields == Yields::Process || self.only_names_itself(equation) {
            return self.process_value(body, scope);
        }
        let constant = self.delay(body, scope);
        self.force(constant)
    }

    /// Whether a constant leads to a cycle such as `P = Q`, `Q = P`. Only a process means anything so.
    fn only_names_itself(&self, constant: &Equation) -> bool {
        let program = self.program;
        let named = |it: &&Equation| match program.expr(it.clauses[0].body).kind {
            Kind::Equation(next) => Some(program.equation(next)),
            _ => None,
        };
        let mut chain = successors(Some(constant), named).inspect(|_| self.store.owe(1));
        constant.yields == Yields::Nothing && chain.nth(program.equations.len()).is_some()
    }

    /// `expr` as a process. Its variables are settled, so that equal processes are found equal.
    pub(super) fn process_value(&mut self, expr: ExprId, scope: &Scope) -> Outcome<Value> {
        let mut live = self.live(expr, scope);
        for value in &mut live {
            *value = self.settle(*value, Depth::Cheap)?;
        }
        Ok(Value::Process(expr, self.store.list(&live)))
    }

    pub(super) fn arguments(&mut self, exprs: &[ExprId], scope: &Scope) -> Outcome<Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len());
        for &expr in exprs {
            values.push(self.argument(expr, scope)?);
        }
        Ok(values)
    }

    pub(super) fn call(
        &mut self,
        function: ExprId,
        arguments: &[ExprId],
        scope: &Scope,
    ) -> Outcome<Called> {
        // The usual call needs no value for the function.
        if let Kind::Equation(id) = self.program.expr(function).kind
            && let equation = self.program.equation(id)
            && equation.stages() == 1
        {
            self.check_count(equation, 0, arguments.len())?;
            let mut values = self.values_of(&equation.captures, scope);
            values.extend(self.arguments(arguments, scope)?);
            return self.enter(equation, &values);
        }
        match self.eval(function, scope)? {
            Value::Builtin(builtin) => {
                let arguments = self.arguments(arguments, scope)?;
                self.apply_builtin(builtin, &arguments).map(Called::Value)
            }
            Value::Function(id, given) => {
                let arguments = self.arguments(arguments, scope)?;
                self.apply(id, self.pieces(given).to_vec(), &arguments)
            }
            other => Err(self.mismatch("a function", other)),
        }
    }

    /// How many tocks `event` takes, by the `function` of a `Timed` section.
    pub(super) fn duration(
        &mut self,
        function: ExprId,
        event: Value,
        scope: &Scope,
    ) -> Outcome<i64> {
        self.eval_as(function, scope, |this, function| {
            let Value::Function(id, given) = function else {
                return Err(this.mismatch("a function from events to integers", function));
            };
            let tocks = match this.apply(id, this.pieces(given).to_vec(), &[event])? {
                Called::Value(value) => value,
                Called::Body(_, body, scope) => this.eval(body, &scope)?,
            };
            match tocks {
                Value::Int(tocks @ 0..) => Ok(tocks),
                _ => Err(this.mismatch("a number of tocks", tocks)),
            }
        })
    }

    fn apply(&mut self, id: EquationId, mut given: Vec<Value>, more: &[Value]) -> Outcome<Called> {
        let equation = self.program.equation(id);
        let stage = given.len() - equation.captures.len();
        self.check_count(equation, stage, more.len())?;
        if stage + 1 < equation.stages() {
            given.push(self.store.tuple(more));
            return Ok(Called::Value(Value::Function(id, self.store.list(&given))));
        }
        for earlier in given.split_off(equation.captures.len()) {
            if let Value::Tuple(arguments) = earlier {
                given.extend_from_slice(self.store.get(arguments));
            }
        }
        given.extend(more);
        self.enter(equation, &given)
    }

    fn check_count(&self, equation: &Equation, stage: usize, given: usize) -> Outcome<()> {
        match equation.clauses[0].parameters[stage].len() {
            wanted if wanted == given => Ok(()),
            wanted => Err(self.error(wrong_count(&equation.name, wanted, given))),
        }
    }

    /// Finds the first clause that matches. `values` are the captures, then all the arguments.
    fn enter(&mut self, equation: &Equation, values: &[Value]) -> Outcome<Called> {
        let (captured, arguments) = values.split_at(equation.captures.len());
        let mut scope = Scope::with_capacity(values.len());
        scope.extend((equation.captures.iter().copied()).zip(captured.iter().copied()));
        for clause in &equation.clauses {
            let patterns = clause.parameters.iter().flatten();
            if self.all_match(patterns, arguments, &mut scope)? {
                return Ok(Called::Body(equation.yields, clause.body, scope));
            }
            scope.truncate(captured.len());
        }
        Err(self.no_clause(equation, arguments))
    }

    #[cold]
    fn no_clause(&mut self, equation: &Equation, arguments: &[Value]) -> Box<Diagnostic> {
        let arguments = self.store.tuple(arguments);
        let (name, arguments) = (&equation.name, self.show(arguments));
        let error = self.error(format!("no clause of `{name}` matches `{arguments}`"));
        match self.program.in_prelude(equation.site) {
            true => error,
            false => error.related(equation.site, "it is defined here").into(),
        }
    }
}
