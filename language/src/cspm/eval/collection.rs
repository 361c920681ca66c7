//! Literals, ranges and comprehensions of sets and sequences.

use super::value::{Delay, Shape, Value};
use super::{Machine, Scope};
use crate::cspm::Outcome;
use crate::cspm::tree::{Brackets, Collection, ExprId, Items, Kind, Statement};

/// What to do for each way of satisfying some statements.
type Visit<'v, 'p> = &'v mut dyn FnMut(&mut Machine<'p>, &Scope) -> Outcome<()>;

impl<'p> Machine<'p> {
    /// Visits each scope that `statements` allow, in order.
    pub(super) fn each(
        &mut self,
        statements: &[Statement],
        scope: &Scope,
        visit: Visit<'_, 'p>,
    ) -> Outcome<()> {
        match statements {
            [] => visit(self, scope),
            [Statement::Condition(condition), rest @ ..] => match self.test(*condition, scope)? {
                true => self.descend(|this| this.each(rest, scope, visit)),
                false => Ok(()),
            },
            [Statement::Generator { pattern, source }, rest @ ..] => {
                let values = self.eval_as(*source, scope, Self::generated)?;
                self.descend(|this| this.each_of(*pattern, &values, rest, scope, visit))
            }
        }
    }

    fn generated(&mut self, source: Value) -> Outcome<Vec<Value>> {
        if let Value::Nil | Value::Cons(_) = source {
            return self.elements(source);
        }
        let set = self.as_set(source)?;
        let members = self.members(set)?;
        self.store.owe(members.len());
        Ok(members.to_vec())
    }

    fn each_of(
        &mut self,
        pattern: ExprId,
        values: &[Value],
        rest: &[Statement],
        scope: &Scope,
        visit: Visit<'_, 'p>,
    ) -> Outcome<()> {
        self.store.owe(scope.len() / 4);
        let mut inner = scope.clone();
        for &value in values {
            self.charge(1)?;
            if self.matches(pattern, value, &mut inner)? {
                self.each(rest, &inner, visit)?;
            }
            inner.truncate(scope.len());
        }
        Ok(())
    }

    pub(super) fn collection(
        &mut self,
        expr: ExprId,
        collection: &Collection,
        scope: &Scope,
    ) -> Outcome<Value> {
        match (collection.brackets, &collection.statements[..]) {
            (Brackets::Sequence, &[Statement::Generator { source, .. }, ..]) => {
                let source = self.eval(source, scope)?;
                self.resume_comprehension(expr, source, scope)
            }
            (Brackets::Sequence, statements) => {
                let mut run = Run::default();
                self.each(statements, scope, &mut |this, scope| {
                    this.extend(&mut run, &collection.items, scope)
                })?;
                Ok(self.finish(run, Value::Nil))
            }
            _ => self.set_of(collection, scope),
        }
    }

    /// The rest of a sequence comprehension, as far as the source of its first generator is known.
    pub(super) fn resume_comprehension(
        &mut self,
        expr: ExprId,
        mut source: Value,
        scope: &Scope,
    ) -> Outcome<Value> {
        let Kind::Collection(collection) = &self.program.expr(expr).kind else {
            unreachable!("only a comprehension is resumed");
        };
        let [Statement::Generator { pattern, .. }, rest @ ..] = &collection.statements[..] else {
            unreachable!("only a generator has a source");
        };
        if let Value::Set(_) = source {
            let members = self.generated(source)?;
            source = self.store.sequence(&members, Value::Nil);
        }
        let mut run = Run::default();
        while let Some((head, tail)) = self.uncons(source)? {
            self.each_of(*pattern, &[head], rest, scope, &mut |this, scope| {
                this.extend(&mut run, &collection.items, scope)
            })?;
            source = tail;
            if matches!(source, Value::Lazy(..)) && !run.items.is_empty() {
                let mut pieces = self.live(expr, scope);
                pieces.push(source);
                let later = Value::Lazy(Delay::Comprehension(expr), self.store.list(&pieces));
                return Ok(self.finish(run, later));
            }
        }
        Ok(self.finish(run, Value::Nil))
    }

    fn extend(&mut self, run: &mut Run, items: &Items, scope: &Scope) -> Outcome<()> {
        match *items {
            _ if run.endless_from.is_some() => {}
            Items::Listed(ref items) => {
                self.store.owe(4 * items.len());
                run.items.extend(self.arguments(items, scope)?);
            }
            Items::Range(from, None) => run.endless_from = Some(self.integer(from, scope)?),
            Items::Range(from, Some(to)) => {
                let range = self.integer(from, scope)?..=self.integer(to, scope)?;
                self.reserve(range.size_hint().0 as u64)?;
                run.items.extend(range.map(Value::Int));
            }
        }
        Ok(())
    }

    fn finish(&mut self, run: Run, tail: Value) -> Value {
        let tail = run.endless_from.map_or(tail, |from| self.count_from(from));
        self.store.sequence(&run.items, tail)
    }

    fn set_of(&mut self, collection: &Collection, scope: &Scope) -> Outcome<Value> {
        let (mut members, mut sets) = (Vec::new(), Vec::new());
        let productions = collection.brackets == Brackets::Productions;
        self.each(&collection.statements, scope, &mut |this, scope| {
            match collection.items {
                Items::Listed(ref items) => {
                    for &item in items {
                        this.store.owe(2);
                        match productions {
                            true => sets.push(this.eval_as(item, scope, Self::productions)?),
                            false => members.push(this.eval_as(item, scope, Self::plain)?),
                        }
                    }
                }
                Items::Range(from, to) => {
                    let from = this.integer(from, scope)?;
                    let to = to.map_or(Ok(i64::MAX), |to| this.integer(to, scope))?;
                    sets.push(this.integers(vec![(from, to)]));
                }
            }
            Ok(())
        })?;
        Ok(Value::Set(match sets[..] {
            [] => self.store.listed(members),
            [only] => only,
            // A datatype is one of these, and may be a field of itself: it cannot be measured yet.
            _ if productions => self.combined(Shape::Union, &sets),
            _ => self.union(&sets)?,
        }))
    }
}

/// The beginning of a sequence.
#[derive(Default)]
struct Run {
    items: Vec<Value>,
    /// After them come all the integers from this one on.
    endless_from: Option<i64>,
}
