//! Operations on sets. Small sets are listed, and large ones only described.

use super::Machine;
use super::dot::Progress;
use super::integers::{self, complement};
use super::lazy::Depth;
use super::value::{Set, Shape, Value};
use crate::Limit;
use crate::cspm::Outcome;

/// A set of up to this many members is cheap to list again and again.
const SMALL: u64 = 256;

/// A set of up to this many members may be the changing state of a process.
const MEDIUM: u64 = 1024;

/// A description of more operations than this is slower than a list.
const MOST_OPERATIONS: usize = 16;

impl Machine<'_> {
    /// A set, or a type: `A.B` and `(A, B)` stand for products.
    pub(super) fn as_set(&mut self, value: Value) -> Outcome<Set> {
        let value = self.force(value)?;
        let (shape, pieces) = match value {
            Value::Set(set) => return Ok(set),
            Value::Dot(pieces) => (Shape::Product, self.pieces(pieces)),
            Value::Tuple(pieces) => (Shape::Tuples, self.pieces(pieces)),
            _ => return Err(self.mismatch("a set", value)),
        };
        let mut factors = Vec::new();
        for (index, &piece) in pieces.iter().enumerate() {
            match piece {
                Value::Tag(_) if shape == Shape::Product && index == 0 => {
                    return Err(self.mismatch("a set", value));
                }
                _ => factors.push(self.descend(|this| this.as_set(piece))?),
            }
        }
        Ok(self.combined(shape, &factors))
    }

    pub(super) fn combined(&mut self, shape: Shape, operands: &[Set]) -> Set {
        let pieces: Vec<_> = operands.iter().copied().map(Value::Set).collect();
        self.store.set(shape, &pieces)
    }

    /// The pieces of `set` that are sets.
    pub(super) fn operands(&self, set: Set) -> Vec<Set> {
        let operand = |piece: &Value| match *piece {
            Value::Set(operand) => Some(operand),
            _ => None,
        };
        let pieces = self.store.get(set.pieces);
        self.store.owe(pieces.len() / 4);
        pieces.iter().filter_map(operand).collect()
    }

    pub(super) fn by_size(&mut self, a: Set, b: Set) -> Outcome<(Set, Set)> {
        Ok(match self.size(a)? <= self.size(b)? {
            true => (a, b),
            false => (b, a),
        })
    }

    pub(super) fn union(&mut self, sets: &[Set]) -> Outcome<Set> {
        let described = self.combined(Shape::Union, sets);
        let listed = sets.iter().all(|set| set.shape == Shape::Listed);
        if listed || self.size(described)? <= SMALL {
            return self.list_out(described);
        }
        match self.all_intervals(sets) {
            Some(intervals) => Ok(self.integers(intervals.concat())),
            None => Ok(described),
        }
    }

    pub(super) fn intersection(&mut self, a: Set, b: Set) -> Outcome<Set> {
        let (small, large) = self.by_size(a, b)?;
        let described = self.combined(Shape::Intersection, &[small, large]);
        if small.shape == Shape::Listed || self.size(small)? <= SMALL {
            return self.list_out(described);
        }
        Ok(match self.all_intervals(&[a, b]) {
            Some(both) => {
                self.integers(complement(both.into_iter().flat_map(complement).collect()))
            }
            None => described,
        })
    }

    pub(super) fn difference(&mut self, left: Set, right: Set) -> Outcome<Set> {
        if left == right {
            return Ok(self.store.listed(Vec::new()));
        }
        let described = self.combined(Shape::Difference, &[left, right]);
        if self.size(left)? <= SMALL {
            return self.list_out(described);
        }
        Ok(match self.all_intervals(&[left, right]).as_deref() {
            Some([left, right]) => self.integers(integers::difference(left.clone(), right.clone())),
            _ => described,
        })
    }

    pub(super) fn is_empty(&mut self, set: Set) -> Outcome<bool> {
        match set.shape {
            Shape::Integers | Shape::Subsets | Shape::Sequences | Shape::Maps => Ok(false),
            _ => Ok(self.members(set)?.is_empty()),
        }
    }

    pub(super) fn is_subset(&mut self, small: Set, large: Set) -> Outcome<bool> {
        let outside = self.difference(small, large)?;
        self.is_empty(outside)
    }

    pub(super) fn settle_set(&mut self, set: Set, depth: Depth) -> Outcome<Set> {
        // A process that changes a set in a loop comes back to the same state only if it is listed.
        // But each of many components may have a large set of its own, and listing all is quadratic.
        let mut operations = MOST_OPERATIONS;
        let most = if depth == Depth::Full || !self.is_simple(set, &mut operations) {
            self.terms.limits.get(Limit::Events) as u64
        } else if set.shape.is_operation() {
            MEDIUM
        } else {
            SMALL
        };
        match self.size(set)? <= most {
            true => self.list_out(set),
            false => Ok(set),
        }
    }

    /// Whether it is described by no more than this many operations.
    fn is_simple(&self, set: Set, operations: &mut usize) -> bool {
        if !set.shape.is_operation() {
            return true;
        }
        if *operations == 0 {
            return false;
        }
        *operations -= 1;
        (self.operands(set).into_iter()).all(|operand| self.is_simple(operand, operations))
    }

    /// Whether `set` holds a [plain](Self::plain) value.
    pub(super) fn contains(&mut self, set: Set, value: Value) -> Outcome<bool> {
        let wide = set.shape == Shape::Union && self.store.get(set.pieces).len() > MOST_OPERATIONS;
        let set = if wide {
            self.settle_set(set, Depth::Full)?
        } else {
            set
        };
        let pieces = self.store.get(set.pieces);
        match (set.shape, value) {
            (Shape::Listed, _) => {
                let found = pieces.binary_search_by(|&member| self.store.order(member, value));
                Ok(found.is_ok())
            }
            (Shape::Integers, Value::Int(_)) => {
                let ends = pieces.as_chunks().0;
                let at = ends.partition_point(|&[_, to]| to < value);
                Ok(ends.get(at).is_some_and(|&[from, _]| from <= value))
            }
            (Shape::Chars, Value::Char(_)) | (Shape::Processes, Value::Process(..)) => Ok(true),
            _ => self.descend(|this| this.fits_description(set, value)),
        }
    }

    fn fits_description(&mut self, set: Set, value: Value) -> Outcome<bool> {
        let operands = self.operands(set);
        match (set.shape, value) {
            (Shape::Productions, _) => {
                let atoms = self.store.atoms(&value).to_vec();
                let begins = atoms.starts_with(self.store.get(set.pieces));
                Ok(begins && self.progress(&atoms)? == Progress::Complete)
            }
            (Shape::Product, _) => self.in_product(set, value),
            (Shape::Union, _) => {
                for operand in operands {
                    if self.contains(operand, value)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            (Shape::Intersection, _) => self.all_within(&[value; 2], &operands),
            (Shape::Difference, _) => {
                Ok(self.contains(operands[0], value)? && !self.contains(operands[1], value)?)
            }
            (Shape::Subsets, Value::Set(subset)) => self.is_subset(subset, operands[0]),
            (Shape::Sequences, Value::Nil | Value::Cons(_)) => {
                let elements = self.elements(value)?;
                self.all_within(&elements, &operands)
            }
            (Shape::Tuples, Value::Tuple(pieces)) => {
                let pieces = self.pieces(pieces);
                Ok(pieces.len() == operands.len() && self.all_within(&pieces, &operands)?)
            }
            (Shape::Maps, Value::Map(entries)) => self.all_within(&self.pieces(entries), &operands),
            _ => Ok(false),
        }
    }

    /// Whether each value is in the next of `sets`, going round them as often as it takes.
    fn all_within(&mut self, values: &[Value], sets: &[Set]) -> Outcome<bool> {
        for (&value, &set) in values.iter().zip(sets.iter().cycle()) {
            if !self.contains(set, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn in_product(&mut self, product: Set, value: Value) -> Outcome<bool> {
        let atoms = self.store.atoms(&value).to_vec();
        let mut rest = &atoms[..];
        for &factor in self.pieces(product.pieces).iter() {
            let count = match factor {
                Value::Set(factor) => {
                    let width = self.width(factor)?;
                    self.span(rest, width)?
                }
                tag => (rest.first() == Some(&tag)).then_some(1),
            };
            let Some((taken, more)) = count.map(|count| rest.split_at(count)) else {
                return Ok(false);
            };
            let taken = self.store.join(taken);
            if matches!(factor, Value::Set(factor) if !self.contains(factor, taken)?) {
                return Ok(false);
            }
            rest = more;
        }
        Ok(rest.is_empty())
    }
}
