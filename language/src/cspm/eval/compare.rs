//! `==`, `<` and the like.

use std::mem::discriminant;

use super::Machine;
use super::value::{Shape, Value};
use crate::Diagnostic;
use crate::cspm::Outcome;
use crate::cspm::tree::Comparison;

impl Machine<'_> {
    pub(super) fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Outcome<bool> {
        Ok(match comparison {
            Comparison::Equal => self.equal(a, b)?,
            Comparison::Unequal => !self.equal(a, b)?,
            Comparison::AtMost => self.at_most(a, b)?,
            Comparison::AtLeast => self.at_most(b, a)?,
            Comparison::Less => self.at_most(a, b)? && !self.equal(a, b)?,
            Comparison::Greater => self.at_most(b, a)? && !self.equal(a, b)?,
        })
    }

    fn equal(&mut self, a: Value, b: Value) -> Outcome<bool> {
        let (a, b) = (self.force(a)?, self.force(b)?);
        match (a, b) {
            (Value::Process(..) | Value::Function(..) | Value::Builtin(_), _) => {
                Err(self.incomparable(a, b))
            }
            (Value::Nil | Value::Cons(_), Value::Nil | Value::Cons(_)) => {
                if self.store.is_plain(a) && self.store.is_plain(b) {
                    return Ok(a == b);
                }
                let rest = self.after(a, b)?;
                Ok(rest.map(|rest| self.uncons(rest)).transpose()? == Some(None))
            }
            (Value::Set(left), Value::Set(right))
                if left.shape != Shape::Listed || right.shape != Shape::Listed =>
            {
                let (small, large) = self.by_size(left, right)?;
                Ok(self.is_subset(large, small)? && self.is_subset(small, large)?)
            }
            (Value::Tag(_) | Value::Dot(_), Value::Tag(_) | Value::Dot(_)) => {
                Ok(self.plain(a)? == self.plain(b)?)
            }
            _ if discriminant(&a) == discriminant(&b) => Ok(self.plain(a)? == self.plain(b)?),
            _ => Err(self.incomparable(a, b)),
        }
    }

    /// What is left of the sequence `whole`, if it begins with `prefix`.
    fn after(&mut self, mut prefix: Value, mut whole: Value) -> Outcome<Option<Value>> {
        while let Some((wanted, more)) = self.uncons(prefix)? {
            match self.uncons(whole)? {
                Some((found, rest)) if self.descend(|this| this.equal(wanted, found))? => {
                    (prefix, whole) = (more, rest);
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(whole))
    }

    /// Sets are ordered by inclusion, sequences by prefix, and tuples from the left.
    fn at_most(&mut self, a: Value, b: Value) -> Outcome<bool> {
        match (a, b) {
            (Value::Int(_), Value::Int(_))
            | (Value::Char(_), Value::Char(_))
            | (Value::Bool(_), Value::Bool(_)) => Ok(a <= b),
            (Value::Set(a), Value::Set(b)) => self.is_subset(a, b),
            (Value::Nil | Value::Cons(_), Value::Nil | Value::Cons(_)) => {
                Ok(self.after(a, b)?.is_some())
            }
            (Value::Tuple(left), Value::Tuple(right)) => {
                for (&a, &b) in self.pieces(left).iter().zip(&*self.pieces(right)) {
                    if !self.equal(a, b)? {
                        let (a, b) = (self.force(a)?, self.force(b)?);
                        return self.descend(|this| this.at_most(a, b));
                    }
                }
                Ok(true)
            }
            (Value::Map(small), Value::Map(large)) => {
                for &[key, value] in self.pieces(small).as_chunks().0 {
                    match self.map_lookup(large, key)? {
                        Some(other) if self.descend(|this| this.at_most(value, other))? => {}
                        _ => return Ok(false),
                    }
                }
                Ok(true)
            }
            _ => Err(self.incomparable(a, b)),
        }
    }

    #[cold]
    fn incomparable(&mut self, a: Value, b: Value) -> Box<Diagnostic> {
        let (a, b) = (self.describe(a), self.describe(b));
        self.error(format!("cannot compare {a} with {b}"))
    }
}
