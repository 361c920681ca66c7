//! Values. Their pieces are interned, so a value is two words, and comparing or hashing one takes
//! no time however large it is.

use std::cell::Cell;
use std::cmp::Ordering;
use std::rc::Rc;
use std::slice;

use csp_analysis::index_type;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::cspm::builtin::Builtin;
use crate::cspm::tree::{EquationId, ExprId, TagId};

index_type! {
    /// Some values, in a [`Store`].
    pub struct List;
}

/// Two [plain](Store::is_plain) values mean the same exactly when they are `==`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Int(i64),
    Bool(bool),
    Char(char),
    Tag(TagId),
    /// Two or more atoms: values that are not dotted.
    Dot(List),
    Tuple(List),
    /// What an input takes when its event has no field left. Dotted to anything, it adds nothing.
    Absent,
    /// The empty sequence.
    Nil,
    /// A head and a tail.
    Cons(List),
    Set(Set),
    /// Keys, in order, and their values in turn.
    Map(List),
    Builtin(Builtin),
    /// What it captures, then a tuple for each list of arguments that it has been given.
    Function(EquationId, List),
    /// An expression that is yet to become terms, and its live variables.
    Process(ExprId, List),
    /// What is not computed until it is needed.
    Lazy(Delay, List),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Delay {
    /// With its live variables.
    Expr(ExprId),
    /// With its live variables, then what is left of its first generator's source.
    Comprehension(ExprId),
    /// Of two sequences.
    Append,
    /// The integers from one on.
    Count,
}

/// A set, which is listed only when it must be: `{| c |}` may be huge, or infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set {
    pub shape: Shape,
    pub pieces: List,
}

/// How the pieces of a [`Set`] describe it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape {
    /// They are its members, in order.
    Listed,
    /// They are the ends of intervals, in order. The least and greatest integers mean no end.
    Integers,
    /// They are the atoms that its members begin with.
    Productions,
    /// They are sets whose members are dotted together. The first may be a tag.
    Product,
    Tuples,
    Union,
    Intersection,
    Difference,
    Subsets,
    Sequences,
    Maps,
    Chars,
    Processes,
}

impl Shape {
    pub fn is_operation(self) -> bool {
        matches!(self, Self::Union | Self::Intersection | Self::Difference)
    }
}

#[derive(Clone, Copy)]
struct Facts {
    plain: bool,
    /// As a `Cons`, if no tail of it is lazy.
    length: Option<u32>,
}

#[derive(Default)]
pub struct Store {
    lists: IndexMap<Rc<[Value]>, Facts, FxBuildHasher>,
    /// Work that has not been charged yet. A step is about a word stored or a value compared.
    debt: Cell<usize>,
}

impl Store {
    const WORDS_PER_LIST: usize = 10;

    pub fn list(&mut self, values: &[Value]) -> List {
        self.owe(1 + values.len() / 2);
        if let Some(known) = self.lists.get_index_of(values) {
            return List::new(known);
        }
        self.owe(Self::WORDS_PER_LIST + 2 * values.len());
        let facts = Facts {
            plain: values.iter().all(|&value| self.is_plain(value)),
            length: match *values {
                [_, tail] => self.length(tail).map(|length| length as u32 + 1),
                _ => None,
            },
        };
        List::new(self.lists.insert_full(values.into(), facts).0)
    }

    pub fn get(&self, list: List) -> &Rc<[Value]> {
        let (values, _) = (self.lists.get_index(list.index())).expect("lists are never removed");
        values
    }

    pub fn owe(&self, steps: usize) {
        self.debt.set(self.debt.get().saturating_add(steps));
    }

    pub fn take_debt(&self) -> usize {
        self.debt.take()
    }

    /// Whether nothing in it is lazy, and every set in it is listed.
    pub fn is_plain(&self, value: Value) -> bool {
        match value {
            Value::Lazy(..) => false,
            Value::Set(set) if set.shape != Shape::Listed => false,
            Value::Set(Set { pieces, .. })
            | Value::Dot(pieces)
            | Value::Tuple(pieces)
            | Value::Cons(pieces)
            | Value::Function(_, pieces) => self.lists[pieces.index()].plain,
            _ => true,
        }
    }

    /// The length of a sequence, if it is known without computing anything.
    pub fn length(&self, sequence: Value) -> Option<usize> {
        match sequence {
            Value::Nil => Some(0),
            Value::Cons(cell) => self.lists[cell.index()].length.map(|known| known as usize),
            _ => None,
        }
    }

    pub fn atoms<'a>(&'a self, value: &'a Value) -> &'a [Value] {
        match value {
            Value::Dot(atoms) => self.get(*atoms),
            _ => slice::from_ref(value),
        }
    }

    /// The atoms that `value` adds when it is dotted to another.
    pub fn fields<'a>(&'a self, value: &'a Value) -> &'a [Value] {
        match value {
            Value::Absent => &[],
            _ => self.atoms(value),
        }
    }

    /// One or more atoms, dotted together.
    pub fn join(&mut self, atoms: &[Value]) -> Value {
        match *atoms {
            [only] => only,
            _ => Value::Dot(self.list(atoms)),
        }
    }

    /// Any values, dotted together.
    pub fn dot(&mut self, pieces: &[Value]) -> Value {
        let atoms = pieces.iter().flat_map(|piece| self.fields(piece));
        match &atoms.copied().collect::<Vec<_>>()[..] {
            [] => Value::Absent,
            atoms => self.join(atoms),
        }
    }

    pub fn tuple(&mut self, pieces: &[Value]) -> Value {
        Value::Tuple(self.list(pieces))
    }

    /// `items`, followed by the sequence `tail`.
    pub fn sequence(&mut self, items: &[Value], tail: Value) -> Value {
        let cons = |tail, &head| Value::Cons(self.list(&[head, tail]));
        items.iter().rev().fold(tail, cons)
    }

    pub fn set(&mut self, shape: Shape, pieces: &[Value]) -> Set {
        let pieces = self.list(pieces);
        Set { shape, pieces }
    }

    /// The set of some plain values.
    pub fn listed(&mut self, mut members: Vec<Value>) -> Set {
        members.sort_by(|&a, &b| self.order(a, b));
        members.dedup();
        self.set(Shape::Listed, &members)
    }

    /// The order of the members of a set. The first pieces that differ decide it, so it is a loop.
    pub fn order(&self, mut a: Value, mut b: Value) -> Ordering {
        loop {
            self.owe(1);
            let (left, right): (&[Value], &[Value]) = match (a, b) {
                _ if a == b => return Ordering::Equal,
                (Value::Dot(_), _) | (_, Value::Dot(_)) => (self.atoms(&a), self.atoms(&b)),
                (Value::Cons(_), Value::Cons(_)) if self.length(a) != self.length(b) => {
                    return self.length(a).cmp(&self.length(b));
                }
                (Value::Tuple(a), Value::Tuple(b))
                | (Value::Cons(a), Value::Cons(b))
                | (Value::Map(a), Value::Map(b)) => (self.get(a), self.get(b)),
                (Value::Set(a), Value::Set(b)) if a.shape == b.shape => {
                    (self.get(a.pieces), self.get(b.pieces))
                }
                _ => return a.cmp(&b),
            };
            let same = left.iter().zip(right).take_while(|(a, b)| a == b).count();
            self.owe(same / 4);
            match (left.get(same), right.get(same)) {
                (Some(&left), Some(&right)) => (a, b) = (left, right),
                _ => return left.len().cmp(&right.len()),
            }
        }
    }
}
