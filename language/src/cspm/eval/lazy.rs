//! Putting values off, and computing them after all.

use super::value::{Delay, List, Value};
use super::{Machine, STEPS_PER_ENTRY, Scope, value_of};
use crate::Diagnostic;
use crate::cspm::Outcome;
use crate::cspm::tree::{ExprId, Kind};

/// What has become of a [`Value::Lazy`].
pub enum Thunk {
    Running,
    Done(Outcome<Value>),
}

/// How far to [settle](Machine::settle) a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Depth {
    /// Leaves large sets unlisted, and values that are being computed lazy. Equal values may then
    /// differ, which costs a process a duplicate state at worst.
    Cheap,
    /// Lists every set that can be listed.
    Full,
}

impl Machine<'_> {
    pub(super) fn delay(&mut self, expr: ExprId, scope: &Scope) -> Value {
        let live = self.live(expr, scope);
        Value::Lazy(Delay::Expr(expr), self.store.list(&live))
    }

    /// Evaluates something that may never be used, so that its errors wait until it is.
    pub(super) fn argument(&mut self, expr: ExprId, scope: &Scope) -> Outcome<Value> {
        if let Kind::Variable(variable) = self.program.expr(expr).kind {
            self.charge(1 + scope.len() / 32)?;
            return Ok(value_of(variable, scope));
        }
        let cycles = self.cycles;
        match self.eval(expr, scope) {
            Err(error) if error.limit.is_none() => {
                let later = self.delay(expr, scope);
                if cycles == self.cycles {
                    self.remember(later, Err(error));
                }
                Ok(later)
            }
            outcome => outcome,
        }
    }

    fn remember(&mut self, lazy: Value, outcome: Outcome<Value>) {
        let words = if outcome.is_ok() { 1 } else { 5 } * STEPS_PER_ENTRY;
        self.store.owe(words);
        self.thunks.insert(lazy, Thunk::Done(outcome));
    }

    /// Computes a value far enough to show what kind it is.
    #[inline]
    pub(super) fn force(&mut self, value: Value) -> Outcome<Value> {
        match value {
            Value::Lazy(delay, pieces) => self.force_lazy(delay, pieces),
            _ => Ok(value),
        }
    }

    fn force_lazy(&mut self, delay: Delay, pieces: List) -> Outcome<Value> {
        let lazy = Value::Lazy(delay, pieces);
        match self.thunks.get(&lazy) {
            Some(Thunk::Done(outcome)) => return outcome.clone(),
            Some(Thunk::Running) => return Err(self.cycle()),
            None => self.thunks.insert(lazy, Thunk::Running),
        };
        let cycles = self.cycles;
        let outcome = self.descend(|this| this.compute(delay, pieces));
        // What failed for want of a value that was being computed may succeed once it has been.
        if outcome.is_ok() || cycles == self.cycles {
            self.remember(lazy, outcome.clone());
        } else {
            self.thunks.remove(&lazy);
        }
        outcome
    }

    fn cycle(&mut self) -> Box<Diagnostic> {
        self.cycles += 1;
        self.error("this value is defined in terms of itself")
    }

    fn compute(&mut self, delay: Delay, pieces: List) -> Outcome<Value> {
        match (delay, &*self.pieces(pieces)) {
            (Delay::Expr(expr), _) => self.eval(expr, &self.scope_of(expr, pieces)),
            (Delay::Comprehension(expr), &[.., source]) => {
                self.resume_comprehension(expr, source, &self.scope_of(expr, pieces))
            }
            (Delay::Append, &[left, right]) => self.append(left, right),
            (Delay::Count, &[Value::Int(from)]) => Ok(self.count_from(from)),
            _ => unreachable!("a delay is made with the pieces that it needs"),
        }
    }

    pub(super) fn count_from(&mut self, from: i64) -> Value {
        let rest = match from.checked_add(1) {
            Some(next) => Value::Lazy(Delay::Count, self.store.list(&[Value::Int(next)])),
            None => Value::Nil,
        };
        self.store.sequence(&[Value::Int(from)], rest)
    }

    /// The head and tail of a sequence, either of which may be lazy.
    pub(super) fn uncons(&mut self, sequence: Value) -> Outcome<Option<(Value, Value)>> {
        self.charge(1)?;
        match self.force(sequence)? {
            Value::Nil => Ok(None),
            Value::Cons(cell) => {
                let cell = self.store.get(cell);
                Ok(Some((cell[0], cell[1])))
            }
            other => Err(self.mismatch("a sequence", other)),
        }
    }

    /// The elements of a sequence, which may be lazy.
    pub(super) fn elements(&mut self, mut sequence: Value) -> Outcome<Vec<Value>> {
        let mut elements = Vec::new();
        while let Some((head, tail)) = self.uncons(sequence)? {
            self.store.owe(2);
            elements.push(head);
            sequence = tail;
        }
        Ok(elements)
    }

    pub(super) fn length(&mut self, sequence: Value) -> Outcome<usize> {
        match self.store.length(sequence) {
            Some(known) => Ok(known),
            None => Ok(self.elements(sequence)?.len()),
        }
    }

    /// Computes all of a value, so that it can be compared with `==` and hashed.
    #[inline]
    pub(super) fn settle(&mut self, value: Value, depth: Depth) -> Outcome<Value> {
        if self.store.is_plain(value) {
            return Ok(value);
        }
        if let Some(&known) = self.settled.get(&(value, depth)) {
            return Ok(known);
        }
        let cycles = self.cycles;
        let settled = match self.descend(|this| this.settle_pieces(value, depth)) {
            Err(error)
                if depth == Depth::Cheap && cycles != self.cycles && error.limit.is_none() =>
            {
                value
            }
            outcome => outcome?,
        };
        self.store.owe(STEPS_PER_ENTRY);
        self.settled.insert((value, depth), settled);
        Ok(settled)
    }

    fn settle_pieces(&mut self, value: Value, depth: Depth) -> Outcome<Value> {
        let value = self.force(value)?;
        let mut pieces = match value {
            Value::Set(set) => return self.settle_set(set, depth).map(Value::Set),
            Value::Cons(_) => self.elements(value)?,
            Value::Dot(pieces) | Value::Tuple(pieces) | Value::Function(_, pieces) => {
                self.pieces(pieces).to_vec()
            }
            _ => return Ok(value),
        };
        for piece in &mut pieces {
            *piece = self.settle(*piece, depth)?;
        }
        Ok(match value {
            Value::Cons(_) => self.store.sequence(&pieces, Value::Nil),
            Value::Dot(_) => self.store.join(&pieces),
            Value::Function(equation, _) => Value::Function(equation, self.store.list(&pieces)),
            _ => self.store.tuple(&pieces),
        })
    }

    /// A value that can be a member of a set.
    pub(super) fn plain(&mut self, value: Value) -> Outcome<Value> {
        self.settle(value, Depth::Full)
    }
}
