//! Pattern matching.

use super::value::Value;
use super::{Machine, Scope, look_up};
use crate::cspm::Outcome;
use crate::cspm::tree::{Brackets, Collection, ExprId, Items, Kind};

impl Machine<'_> {
    /// Whether `value` matches. The variables are added to `scope`, some of them even if not.
    pub(super) fn matches(
        &mut self,
        pattern: ExprId,
        value: Value,
        scope: &mut Scope,
    ) -> Outcome<bool> {
        self.store.owe(1);
        match self.program.expr(pattern).kind {
            Kind::Variable(variable) => scope.push((variable, value)),
            Kind::Wildcard => {}
            _ => return self.descend(|this| this.takes_apart(pattern, value, scope)),
        }
        Ok(true)
    }

    pub(super) fn all_match<'e>(
        &mut self,
        patterns: impl IntoIterator<Item = &'e ExprId>,
        values: &[Value],
        scope: &mut Scope,
    ) -> Outcome<bool> {
        for (&pattern, &value) in patterns.into_iter().zip(values) {
            if !self.matches(pattern, value, scope)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The one value that a pattern stands for, if it is a literal or a tag.
    pub(super) fn literal(&self, pattern: ExprId) -> Option<Value> {
        match self.program.expr(pattern).kind {
            Kind::Int(number) => Some(Value::Int(number)),
            Kind::Bool(truth) => Some(Value::Bool(truth)),
            Kind::Char(character) => Some(Value::Char(character)),
            Kind::Tag(tag) => Some(Value::Tag(tag)),
            _ => None,
        }
    }

    /// The value that `pattern` matched, if `scope` still has all its pieces.
    pub(super) fn matched_by(&mut self, pattern: ExprId, scope: &Scope) -> Option<Value> {
        let kind = &self.program.expr(pattern).kind;
        let mut all = |patterns: &[ExprId]| -> Option<Vec<Value>> {
            patterns
                .iter()
                .map(|&piece| self.matched_by(piece, scope))
                .collect()
        };
        match *kind {
            Kind::Variable(variable) => look_up(variable, scope),
            Kind::Tuple(ref pieces) => all(pieces).map(|pieces| self.store.tuple(&pieces)),
            Kind::Dot(ref pieces) => all(pieces).map(|pieces| self.store.dot(&pieces)),
            Kind::Both(left, right) => Some(all(&[left]).or_else(|| all(&[right]))?[0]),
            Kind::Binary(_, left, right) => {
                let halves = all(&[left, right])?;
                self.append(halves[0], halves[1]).ok()
            }
            Kind::Collection(ref collection) => match (collection.brackets, &collection.items) {
                (Brackets::Sequence, Items::Listed(items)) => {
                    all(items).map(|items| self.store.sequence(&items, Value::Nil))
                }
                (_, Items::Listed(items)) => {
                    all(items).map(|all| Value::Set(self.store.listed(all)))
                }
                _ => None,
            },
            _ => self.literal(pattern),
        }
    }

    fn takes_apart(&mut self, pattern: ExprId, value: Value, scope: &mut Scope) -> Outcome<bool> {
        let value = self.force(value)?;
        match (&self.program.expr(pattern).kind, value) {
            (&Kind::Both(left, right), _) => self.all_match(&[left, right], &[value; 2], scope),
            (Kind::Tuple(patterns), Value::Tuple(pieces)) => {
                let pieces = self.pieces(pieces);
                Ok(pieces.len() == patterns.len() && self.all_match(patterns, &pieces, scope)?)
            }
            (Kind::Dot(patterns), Value::Dot(atoms)) => {
                self.matches_atoms(patterns, &self.pieces(atoms), scope)
            }
            (Kind::Collection(collection), _) => self.matches_items(collection, value, scope),
            (&Kind::Binary(_, left, right), Value::Nil | Value::Cons(_)) => {
                self.matches_halves(left, right, value, scope)
            }
            _ => Ok(self.literal(pattern) == Some(value)),
        }
    }

    fn matches_items(
        &mut self,
        pattern: &Collection,
        value: Value,
        scope: &mut Scope,
    ) -> Outcome<bool> {
        let Items::Listed(patterns) = &pattern.items else {
            return Ok(false);
        };
        match (pattern.brackets, value) {
            (Brackets::Set, Value::Set(set)) => {
                let members = self.members(set)?;
                Ok(members.len() == patterns.len() && self.all_match(patterns, &members, scope)?)
            }
            (Brackets::Sequence, Value::Nil | Value::Cons(_)) => {
                Ok(match self.split(value, patterns.len())? {
                    Some((front, rest)) => {
                        self.uncons(rest)?.is_none() && self.all_match(patterns, &front, scope)?
                    }
                    None => false,
                })
            }
            _ => Ok(false),
        }
    }

    fn matches_halves(
        &mut self,
        left: ExprId,
        right: ExprId,
        sequence: Value,
        scope: &mut Scope,
    ) -> Outcome<bool> {
        let count = match self.program.length(left) {
            Some(count) => Some(count),
            None => {
                let length = self.length(sequence)?;
                (self.program.length(right)).and_then(|back| length.checked_sub(back))
            }
        };
        let halves = count.map(|count| self.split(sequence, count)).transpose()?;
        let Some((front, back)) = halves.flatten() else {
            return Ok(false);
        };
        let front = self.store.sequence(&front, Value::Nil);
        self.all_match(&[left, right], &[front, back], scope)
    }

    /// The first `count` elements of a sequence and the rest, if it has that many.
    fn split(&mut self, mut rest: Value, count: usize) -> Outcome<Option<(Vec<Value>, Value)>> {
        let mut front = Vec::new();
        while front.len() < count {
            let Some((head, tail)) = self.uncons(rest)? else {
                return Ok(None);
            };
            front.push(head);
            rest = tail;
        }
        Ok(Some((front, rest)))
    }

    /// A tag takes one atom, the last piece all that are left, and any other piece one item.
    fn matches_atoms(
        &mut self,
        patterns: &[ExprId],
        mut atoms: &[Value],
        scope: &mut Scope,
    ) -> Outcome<bool> {
        for (index, &pattern) in patterns.iter().enumerate() {
            let count = match self.program.expr(pattern).kind {
                _ if atoms.is_empty() => return Ok(false),
                _ if index + 1 == patterns.len() => atoms.len(),
                Kind::Tag(_) => 1,
                _ => (self.span(atoms, self.items_in(pattern))?).unwrap_or(atoms.len()),
            };
            let (taken, rest) = atoms.split_at(count);
            let taken = self.store.join(taken);
            if !self.matches(pattern, taken, scope)? {
                return Ok(false);
            }
            atoms = rest;
        }
        Ok(true)
    }

    fn items_in(&self, pattern: ExprId) -> usize {
        match &self.program.expr(pattern).kind {
            Kind::Both(left, right) => self.items_in(*left).max(self.items_in(*right)),
            Kind::Dot(pieces) if !matches!(self.literal(pieces[0]), Some(Value::Tag(_))) => {
                pieces.len()
            }
            _ => 1,
        }
    }
}
