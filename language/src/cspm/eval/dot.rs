//! Dotted values: the fields of channels and constructors.
//!
//! A dotted value is a flat list of atoms. An *item* is an atom with all the fields that it takes:
//! `c.Data.1.true` has the items `Data.1` and `true` after `c`, if `Data` has one field.

use std::cmp::Ordering;
use std::rc::Rc;

use super::Machine;
use super::value::{Set, Shape, Value};
use crate::Diagnostic;
use crate::cspm::Outcome;
use crate::cspm::tree::TagId;

pub type Fields = Rc<[FieldType]>;

#[derive(Clone, Copy)]
pub struct FieldType {
    pub set: Set,
    /// How many items each of its members has.
    pub width: usize,
}

/// How some atoms fit the fields of the tag that they begin with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Complete,
    /// Field `index` is unfinished, and has the atoms from `start` on.
    Open {
        tag: TagId,
        index: usize,
        start: usize,
    },
    /// A field has a value that its type does not hold.
    Outside(Value, Set),
    /// There are atoms after the last field.
    Surplus,
    Untagged,
}

impl Machine<'_> {
    pub(super) fn fields(&mut self, tag: TagId) -> Outcome<Fields> {
        if let Some(known) = &self.fields[tag.index()] {
            return Ok(known.clone());
        }
        let mut fields = Vec::new();
        if let Some(expr) = self.program.tag(tag).fields {
            self.descend(|this| {
                this.at(expr);
                let declared = this.delay(expr, &Vec::new());
                let set = this.as_set(declared)?;
                this.add_fields(set, &mut fields)
            })?;
        }
        Ok(self.fields[tag.index()].insert(fields.into()).clone())
    }

    fn add_fields(&mut self, set: Set, fields: &mut Vec<FieldType>) -> Outcome<()> {
        if !self.is_untagged_product(set) {
            let width = self.width(set)?;
            fields.push(FieldType { set, width });
            return Ok(());
        }
        let mut factors = self.operands(set).into_iter();
        factors.try_for_each(|factor| self.descend(|this| this.add_fields(factor, fields)))
    }

    fn is_untagged_product(&self, set: Set) -> bool {
        set.shape == Shape::Product && matches!(self.store.get(set.pieces)[0], Value::Set(_))
    }

    /// How many items each member of `set` has.
    pub(super) fn width(&mut self, set: Set) -> Outcome<usize> {
        if self.is_untagged_product(set) {
            let factors = self.operands(set).into_iter();
            return (factors.map(|factor| self.descend(|this| this.width(factor)))).sum();
        }
        match (set.shape, self.store.get(set.pieces).first()) {
            (shape, Some(&Value::Set(first))) if shape.is_operation() => {
                self.descend(|this| this.width(first))
            }
            (Shape::Listed, Some(&Value::Dot(atoms))) => {
                let atoms = self.pieces(atoms);
                let (mut rest, mut width) = (&atoms[..], 0);
                while !rest.is_empty() {
                    rest = &rest[self.span(rest, 1)?.unwrap_or(rest.len())..];
                    width += 1;
                }
                Ok(width)
            }
            _ => Ok(1),
        }
    }

    /// How many atoms the first `items` items take, if `atoms` has that many.
    pub(super) fn span(&mut self, atoms: &[Value], mut items: usize) -> Outcome<Option<usize>> {
        for (index, &atom) in atoms.iter().enumerate() {
            self.store.owe(1);
            if let Value::Tag(tag) = atom {
                let fields = self.fields(tag)?;
                items += fields.iter().map(|field| field.width).sum::<usize>();
            }
            items -= 1;
            if items == 0 {
                return Ok(Some(index + 1));
            }
        }
        Ok(None)
    }

    pub(super) fn progress(&mut self, atoms: &[Value]) -> Outcome<Progress> {
        let Some(&Value::Tag(tag)) = atoms.first() else {
            return Ok(Progress::Untagged);
        };
        let mut start = 1;
        for (index, field) in self.fields(tag)?.iter().enumerate() {
            let Some(count) = self.span(&atoms[start..], field.width)? else {
                return Ok(Progress::Open { tag, index, start });
            };
            let value = self.store.join(&atoms[start..start + count]);
            if !self.contains(field.set, value)? {
                return Ok(Progress::Outside(value, field.set));
            }
            start += count;
        }
        Ok(match start == atoms.len() {
            true => Progress::Complete,
            false => Progress::Surplus,
        })
    }

    /// The error for a value that should have been complete, or at least open.
    #[cold]
    pub(super) fn misfit(&mut self, value: Value, progress: Progress) -> Box<Diagnostic> {
        let shown = self.show(value);
        match progress {
            Progress::Outside(field, set) => {
                let (field, set) = (self.show(field), self.show(Value::Set(set)));
                self.error(format!(
                    "`{shown}` does not fit its type: `{field}` is not in `{set}`"
                ))
            }
            Progress::Surplus => self.error(format!("`{shown}` has too many fields")),
            Progress::Complete => self.error(format!("`{shown}` has no field left to input")),
            Progress::Open { .. } => {
                let error = self.error(format!("`{shown}` is not a whole event: it lacks a field"));
                let help = format!("`{{| {shown} |}}` is the set of the events that begin with it");
                error.help(help).into()
            }
            Progress::Untagged => self.mismatch("a channel or a constructor", value),
        }
    }

    /// `{| value |}`
    pub(super) fn productions(&mut self, value: Value) -> Outcome<Set> {
        let value = self.plain(value)?;
        let atoms = self.store.atoms(&value).to_vec();
        // A tag alone needs no check, and its fields may be waiting for this very set.
        if !matches!(value, Value::Tag(_)) {
            match self.progress(&atoms)? {
                Progress::Complete => return Ok(self.store.listed(vec![value])),
                Progress::Open { .. } => {}
                progress => return Err(self.misfit(value, progress)),
            }
        }
        Ok(self.store.set(Shape::Productions, &atoms))
    }

    /// The items that may follow `atoms`.
    pub(super) fn next_items(&mut self, atoms: &[Value]) -> Outcome<Rc<[Value]>> {
        let (field, begun) = match self.progress(atoms)? {
            Progress::Open { tag, index, start } => (self.fields(tag)?[index], &atoms[start..]),
            progress => {
                let value = self.store.join(atoms);
                return Err(self.misfit(value, progress));
            }
        };
        match *begun {
            [] if field.width == 1 => return self.members(field.set),
            [tag @ Value::Tag(_), ..] if field.width == 1 => {
                let all = self.store.set(Shape::Productions, &[tag]);
                let union = field.set.shape == Shape::Union;
                if field.set == all || union && self.operands(field.set).contains(&all) {
                    return self.descend(|this| this.next_items(begun));
                }
            }
            _ => {}
        }
        let members = self.members(field.set)?;
        let first = match begun {
            [] => 0,
            _ => {
                let begun = self.store.join(begun);
                members.partition_point(|&member| self.store.order(member, begun) == Ordering::Less)
            }
        };
        let mut items = Vec::new();
        for member in &members[first..] {
            self.charge(2)?;
            let Some(rest) = self
                .store
                .atoms(member)
                .strip_prefix(begun)
                .map(<[_]>::to_vec)
            else {
                break;
            };
            if let Some(count) = self.span(&rest, 1)? {
                items.push(self.store.join(&rest[..count]));
            }
        }
        items.dedup();
        Ok(items.into())
    }

    /// What completes `atoms`, in each way that it can be completed.
    pub(super) fn extensions(&mut self, atoms: &[Value]) -> Outcome<Vec<Value>> {
        let whole = self.store.set(Shape::Productions, atoms);
        let mut extensions = Vec::new();
        for member in self.members(whole)?.iter() {
            self.charge(2)?;
            let rest = self.store.atoms(member)[atoms.len()..].to_vec();
            extensions.extend((!rest.is_empty()).then(|| self.store.join(&rest)));
        }
        Ok(extensions)
    }

    /// One clause of a `subtype`: a constructor and sets for its first few fields.
    pub(super) fn subtype(&mut self, clause: Value) -> Outcome<Set> {
        let clause = self.force(clause)?;
        let mut pieces = self.store.atoms(&clause).to_vec();
        let Value::Tag(tag) = pieces[0] else {
            return Err(self.mismatch("a constructor", pieces[0]));
        };
        if pieces.len() == 1 {
            return self.productions(clause);
        }
        let mut given = 0;
        for piece in &mut pieces[1..] {
            let set = self.as_set(*piece)?;
            given += self.width(set)?;
            *piece = Value::Set(set);
        }
        for field in self.fields(tag)?.iter() {
            pieces.extend((given == 0).then_some(Value::Set(field.set)));
            given = given.saturating_sub(field.width);
        }
        Ok(self.store.set(Shape::Product, &pieces))
    }
}
