//! The value of an expression.

use super::call::Called;
use super::value::{Delay, Value};
use super::{Machine, Scope, value_of};
use crate::cspm::Outcome;
use crate::cspm::program::Yields;
use crate::cspm::tree::{Arithmetic, Binary, ExprId, Kind, Unary, Variable};

impl Machine<'_> {
    /// Evaluates `expr` far enough to show what kind of value it is: never [`Value::Lazy`].
    pub(super) fn eval(&mut self, expr: ExprId, scope: &Scope) -> Outcome<Value> {
        self.descend(|this| this.tail_calls(expr, scope))
    }

    fn tail_calls(&mut self, mut expr: ExprId, outer: &Scope) -> Outcome<Value> {
        let mut inner = None;
        loop {
            let scope = inner.as_ref().unwrap_or(outer);
            self.at(expr);
            self.charge(1 + scope.len() / 32)?;
            match self.program.expr(expr).kind {
                Kind::If(condition, yes, no) => {
                    expr = if self.test(condition, scope)? {
                        yes
                    } else {
                        no
                    };
                }
                Kind::Apply(function, ref arguments) => {
                    match self.call(function, arguments, scope)? {
                        Called::Value(value) => return self.force(value),
                        Called::Body(Yields::Process, body, scope) => {
                            return self.process_value(body, &scope);
                        }
                        Called::Body(_, body, scope) => (expr, inner) = (body, Some(scope)),
                    }
                }
                _ => return self.operation(expr, scope),
            }
        }
    }

    fn operation(&mut self, expr: ExprId, scope: &Scope) -> Outcome<Value> {
        match self.program.expr(expr).kind {
            Kind::Int(number) => Ok(Value::Int(number)),
            Kind::Bool(truth) => Ok(Value::Bool(truth)),
            Kind::Char(character) => Ok(Value::Char(character)),
            Kind::Tag(tag) => Ok(Value::Tag(tag)),
            Kind::Variable(variable) => self.variable(variable, scope),
            Kind::Equation(equation) => self.equation(equation, scope),
            Kind::Builtin(builtin) => Ok(self.builtin(builtin)),
            Kind::Bound {
                pattern,
                whole,
                variable,
            } => self.bound(pattern, whole, variable, scope),
            Kind::Tuple(ref pieces) => self.tuple(pieces, scope),
            Kind::Dot(ref pieces) => self.dotted(pieces, scope),
            Kind::Map(ref entries) => self.map(entries, scope),
            Kind::Collection(ref collection) => self.collection(expr, collection, scope),
            Kind::Unary(operator, operand) => self.unary(operator, operand, scope),
            Kind::Binary(operator, left, right) => self.binary(operator, left, right, scope),
            Kind::Process(_) => self.process_value(expr, scope),
            _ => unreachable!("resolution leaves no other expression"),
        }
    }

    fn variable(&mut self, variable: Variable, scope: &Scope) -> Outcome<Value> {
        self.force(value_of(variable, scope))
    }

    fn bound(
        &mut self,
        pattern: ExprId,
        whole: ExprId,
        variable: Variable,
        scope: &Scope,
    ) -> Outcome<Value> {
        let whole = self.delay(whole, scope);
        let (whole, mut bound) = (self.force(whole)?, Scope::new());
        if !self.matches(pattern, whole, &mut bound)? {
            let whole = self.show(whole);
            return Err(self.error(format!("`{whole}` does not match this pattern")));
        }
        self.variable(variable, &bound)
    }

    fn tuple(&mut self, pieces: &[ExprId], scope: &Scope) -> Outcome<Value> {
        let pieces = self.arguments(pieces, scope)?;
        Ok(self.store.tuple(&pieces))
    }

    fn dotted(&mut self, pieces: &[ExprId], scope: &Scope) -> Outcome<Value> {
        let mut values = Vec::with_capacity(pieces.len());
        for &piece in pieces {
            values.push(self.eval(piece, scope)?);
        }
        Ok(self.store.dot(&values))
    }

    fn map(&mut self, entries: &[ExprId], scope: &Scope) -> Outcome<Value> {
        let mut map = self.store.list(&[]);
        for &[key, value] in entries.as_chunks().0 {
            let (key, value) = (self.eval(key, scope)?, self.eval(value, scope)?);
            map = self.map_update(map, key, Some(value))?;
        }
        Ok(Value::Map(map))
    }

    /// Evaluates `expr` and converts it, so that a wrong type is blamed on `expr`.
    pub(super) fn eval_as<T>(
        &mut self,
        expr: ExprId,
        scope: &Scope,
        convert: impl FnOnce(&mut Self, Value) -> Outcome<T>,
    ) -> Outcome<T> {
        let (value, site) = (self.eval(expr, scope)?, self.site);
        self.at(expr);
        let converted = convert(self, value);
        self.site = site;
        converted
    }

    pub(super) fn test(&mut self, condition: ExprId, scope: &Scope) -> Outcome<bool> {
        self.eval_as(condition, scope, |this, value| match value {
            Value::Bool(truth) => Ok(truth),
            Value::Dot(_) => {
                let help = "`.` binds more loosely than `==`: write `x == (A.1)`";
                Err(this.mismatch("a boolean", value).help(help).into())
            }
            _ => Err(this.mismatch("a boolean", value)),
        })
    }

    pub(super) fn integer(&mut self, expr: ExprId, scope: &Scope) -> Outcome<i64> {
        self.eval_as(expr, scope, |this, value| match value {
            Value::Int(number) => Ok(number),
            _ => Err(this.mismatch("an integer", value)),
        })
    }

    fn unary(&mut self, operator: Unary, operand: ExprId, scope: &Scope) -> Outcome<Value> {
        match operator {
            Unary::Not => Ok(Value::Bool(!self.test(operand, scope)?)),
            Unary::Negate => {
                let operand = self.integer(operand, scope)?;
                self.arithmetic(Arithmetic::Subtract, 0, operand)
            }
            Unary::Length => {
                let length = self.eval_as(operand, scope, Self::length)?;
                Ok(Value::Int(length as i64))
            }
        }
    }

    fn binary(
        &mut self,
        operator: Binary,
        left: ExprId,
        right: ExprId,
        scope: &Scope,
    ) -> Outcome<Value> {
        match operator {
            Binary::And | Binary::Or => {
                let decisive = operator == Binary::Or;
                match self.test(left, scope)? == decisive {
                    true => Ok(Value::Bool(decisive)),
                    false => self.test(right, scope).map(Value::Bool),
                }
            }
            Binary::Arithmetic(operator) => {
                let (left, right) = (self.integer(left, scope)?, self.integer(right, scope)?);
                self.arithmetic(operator, left, right)
            }
            Binary::Compare(comparison) => {
                let (left, right) = (self.eval(left, scope)?, self.eval(right, scope)?);
                self.compare(comparison, left, right).map(Value::Bool)
            }
            Binary::Concatenate => self.concatenate(left, right, scope),
        }
    }

    fn concatenate(&mut self, left: ExprId, right: ExprId, scope: &Scope) -> Outcome<Value> {
        let left = self.eval(left, scope)?;
        let right = match self.program.expr(right).kind {
            Kind::Variable(variable) => value_of(variable, scope),
            Kind::Collection(ref literal) if literal.statements.is_empty() => {
                self.eval(right, scope)?
            }
            _ => self.delay(right, scope),
        };
        if !matches!(right, Value::Lazy(..)) {
            self.uncons(right)?;
        }
        self.append(left, right)
    }

    pub(super) fn append(&mut self, left: Value, right: Value) -> Outcome<Value> {
        let (mut items, mut rest) = (Vec::new(), left);
        loop {
            let Some((head, tail)) = self.uncons(rest)? else {
                let whole = self.store.sequence(&items, right);
                return self.force(whole);
            };
            items.push(head);
            rest = tail;
            if let Value::Lazy(..) = rest {
                let later = Value::Lazy(Delay::Append, self.store.list(&[rest, right]));
                return Ok(self.store.sequence(&items, later));
            }
        }
    }

    /// Division rounds down, so a remainder has the sign of the divisor.
    fn arithmetic(&self, operator: Arithmetic, left: i64, right: i64) -> Outcome<Value> {
        let rounded_down = || {
            let inexact = left.checked_rem(right)? != 0;
            Some(left / right - i64::from(inexact && (left < 0) != (right < 0)))
        };
        let result = match operator {
            Arithmetic::Add => left.checked_add(right),
            Arithmetic::Subtract => left.checked_sub(right),
            Arithmetic::Multiply => left.checked_mul(right),
            _ if right == 0 => return Err(self.error("this divides by zero")),
            Arithmetic::Divide => rounded_down(),
            Arithmetic::Modulo => {
                rounded_down().map(|quotient| left.wrapping_sub(quotient.wrapping_mul(right)))
            }
        };
        let overflow = || self.error("the result does not fit in 64 bits");
        result.map(Value::Int).ok_or_else(overflow)
    }
}
