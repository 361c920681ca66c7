//! Measuring and listing sets.

use std::rc::Rc;

use super::dot::Progress;
use super::value::{Set, Shape, Value};
use super::{Machine, STEPS_PER_ENTRY};
use crate::cspm::Outcome;
use crate::{Diagnostic, Limit};

/// The size of a set that may be infinite. Finite sizes stop just short of it.
pub const INFINITE: u64 = u64::MAX;

/// The least that a member of a set or a sequence costs in the end.
const STEPS_PER_MEMBER: u64 = 16;

fn combine(sizes: &[u64], unit: u64, operation: fn(u64, u64) -> u64) -> u64 {
    let size = sizes.iter().copied().fold(unit, operation);
    match size == 0 || sizes.contains(&INFINITE) {
        true => size,
        false => size.min(INFINITE - 1),
    }
}

fn power(base: u64, exponent: u64) -> u64 {
    combine(&[exponent], base, |base, exponent| match exponent {
        INFINITE => INFINITE,
        _ => base.saturating_pow(exponent.min(64) as u32),
    })
}

impl Machine<'_> {
    /// At least the number of members, found without listing them.
    pub(super) fn size(&mut self, set: Set) -> Outcome<u64> {
        if set.shape == Shape::Listed {
            return Ok(self.store.get(set.pieces).len() as u64);
        }
        if let Some(&known) = self.sizes.get(&set) {
            return Ok(known);
        }
        // A datatype that is met again while it is being measured is recursive.
        self.store.owe(STEPS_PER_ENTRY);
        self.sizes.insert(set, INFINITE);
        let cycles = self.cycles;
        let size = self.descend(|this| this.measure(set));
        match size {
            Ok(size) => self.sizes.insert(set, size),
            Err(_) => self.sizes.remove(&set),
        };
        match size {
            Err(error) if cycles != self.cycles && error.limit.is_none() => Ok(INFINITE),
            size => size,
        }
    }

    fn measure(&mut self, set: Set) -> Outcome<u64> {
        if set.shape == Shape::Productions {
            return self.count_productions(&self.pieces(set.pieces));
        }
        let mut sizes = Vec::new();
        for operand in self.operands(set) {
            sizes.push(self.size(operand)?);
        }
        Ok(match set.shape {
            Shape::Integers => {
                let size = |(from, to): (i64, i64)| match from == i64::MIN || to == i64::MAX {
                    true => INFINITE,
                    false => to.abs_diff(from) + 1,
                };
                sizes.extend(self.intervals(set).into_iter().flatten().map(size));
                combine(&sizes, 0, u64::saturating_add)
            }
            Shape::Product | Shape::Tuples => combine(&sizes, 1, u64::saturating_mul),
            Shape::Union => combine(&sizes, 0, u64::saturating_add),
            Shape::Intersection | Shape::Difference => sizes[0],
            Shape::Subsets => power(2, sizes[0]),
            Shape::Maps => power(sizes[1].saturating_add(1), sizes[0]),
            Shape::Sequences if sizes[0] == 0 => 1,
            _ => INFINITE,
        })
    }

    fn count_productions(&mut self, atoms: &[Value]) -> Outcome<u64> {
        let (fields, index, start) = match self.progress(atoms)? {
            Progress::Open { tag, index, start } => (self.fields(tag)?, index, start),
            progress => return Ok(u64::from(progress == Progress::Complete)),
        };
        let mut sizes = Vec::new();
        for field in &fields[index..] {
            sizes.push(self.size(field.set)?);
        }
        if let (begun @ [Value::Tag(_), ..], 1) = (&atoms[start..], fields[index].width) {
            let begun = self.store.set(Shape::Productions, begun);
            sizes[0] = sizes[0].min(self.size(begun)?);
        }
        Ok(combine(&sizes, 1, u64::saturating_mul))
    }

    /// Pays ahead for `count` values, so that too many fail at once.
    pub(super) fn reserve(&mut self, count: u64) -> Outcome<()> {
        let steps = usize::try_from(count.saturating_mul(STEPS_PER_MEMBER));
        let paid = self.charge(steps.unwrap_or(usize::MAX));
        paid.map_err(|error| match count {
            0..1_000_000 => error,
            _ => too_many(*error, count, "values"),
        })
    }

    pub(super) fn members(&mut self, set: Set) -> Outcome<Rc<[Value]>> {
        let listed = self.list_out(set)?;
        Ok(self.pieces(listed.pieces))
    }

    /// The same set, as [`Shape::Listed`].
    pub(super) fn list_out(&mut self, set: Set) -> Outcome<Set> {
        let shape = Shape::Listed;
        if set.shape == shape {
            return Ok(set);
        }
        match self.members.get(&set) {
            Some(&Some(pieces)) => return Ok(Set { shape, pieces }),
            Some(None) => return Err(self.infinite(set)),
            None => self.members.insert(set, None),
        };
        self.store.owe(STEPS_PER_ENTRY);
        let members = self.descend(|this| this.enumerate(set));
        self.members.remove(&set);
        let listed = self.store.listed(members?);
        self.members.insert(set, Some(listed.pieces));
        Ok(listed)
    }

    fn infinite(&mut self, set: Set) -> Box<Diagnostic> {
        let set = self.show(Value::Set(set));
        let message = format!("this needs every member of the infinite set `{set}`");
        let help =
            "use a finite set, such as `{0..9}`, in the channel or in the input: `c?x:{0..9}`";
        self.error(message).help(help).into()
    }

    fn enumerate(&mut self, set: Set) -> Outcome<Vec<Value>> {
        let (operands, mut all) = (self.operands(set), Vec::new());
        match set.shape {
            Shape::Union => {
                for operand in operands {
                    let members = self.members(operand)?;
                    self.charge(2 * members.len())?;
                    all.extend_from_slice(&members);
                }
            }
            Shape::Intersection | Shape::Difference => {
                for &member in self.members(operands[0])?.iter() {
                    self.charge(2)?;
                    if self.contains(operands[1], member)? == (set.shape == Shape::Intersection) {
                        all.push(member);
                    }
                }
            }
            Shape::Productions => {
                self.check_event_count(set)?;
                self.complete(&mut self.pieces(set.pieces).to_vec(), &mut all)?;
            }
            _ => return self.enumerate_exact(set, &operands),
        }
        Ok(all)
    }

    /// Fails at once if `events` are finitely many, but more than a model may have.
    pub(super) fn check_event_count(&mut self, events: Set) -> Outcome<()> {
        let (size, limits) = (self.size(events)?, self.terms.limits);
        if size == INFINITE || size <= limits.get(Limit::Events) as u64 {
            return Ok(());
        }
        Err(too_many(
            limits.exceeded(Limit::Events, self.site),
            size,
            "events",
        ))
    }

    /// Adds every complete value that begins with `atoms`.
    fn complete(&mut self, atoms: &mut Vec<Value>, all: &mut Vec<Value>) -> Outcome<()> {
        match self.progress(atoms)? {
            Progress::Complete => all.push(self.store.join(atoms)),
            Progress::Open { .. } => {
                let known = atoms.len();
                for item in self.next_items(atoms)?.iter() {
                    atoms.extend(self.store.atoms(item));
                    self.descend(|this| this.complete(atoms, all))?;
                    atoms.truncate(known);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Lists a set whose [size](Self::size) is known beforehand.
    fn enumerate_exact(&mut self, set: Set, operands: &[Set]) -> Outcome<Vec<Value>> {
        match self.size(set)? {
            0 => return Ok(Vec::new()),
            INFINITE => return Err(self.infinite(set)),
            size => self.reserve(size)?,
        }
        let mut factors = Vec::new();
        for &operand in operands {
            factors.push(self.members(operand)?);
        }
        let each = |values: &[Value]| values.iter().map(|&value| vec![value]).collect::<Vec<_>>();
        let choices: Vec<Vec<Vec<Value>>> = match set.shape {
            Shape::Integers => {
                let intervals = self.intervals(set).into_iter().flatten();
                return Ok(intervals
                    .flat_map(|(from, to)| from..=to)
                    .map(Value::Int)
                    .collect());
            }
            Shape::Sequences => return Ok(vec![Value::Nil]),
            Shape::Subsets => (factors[0].iter().map(|&one| vec![vec![], vec![one]])).collect(),
            Shape::Maps => {
                let entries = |&key| {
                    let present = factors[1].iter().map(move |&value| vec![key, value]);
                    present.chain([Vec::new()]).collect()
                };
                factors[0].iter().map(entries).collect()
            }
            _ => {
                let tag = self.store.get(set.pieces).first().copied();
                let tag = tag.filter(|first| matches!(first, Value::Tag(_)));
                let tag = tag.map(|tag| each(&[tag])).into_iter();
                tag.chain(factors.iter().map(|factor| each(factor)))
                    .collect()
            }
        };
        self.combinations(set.shape, &choices)
    }

    /// A member for each way of taking one run of pieces from each of `choices`.
    fn combinations(&mut self, shape: Shape, choices: &[Vec<Vec<Value>>]) -> Outcome<Vec<Value>> {
        let count: usize = choices.iter().map(Vec::len).product();
        let mut all = Vec::new();
        for mut number in 0..count {
            self.charge(choices.len())?;
            let mut pieces = Vec::new();
            for options in choices {
                pieces.extend(&options[number % options.len()]);
                number /= options.len();
            }
            all.push(match shape {
                Shape::Subsets => Value::Set(self.store.set(Shape::Listed, &pieces)),
                Shape::Maps => Value::Map(self.store.list(&pieces)),
                Shape::Tuples => self.store.tuple(&pieces),
                _ => self.store.dot(&pieces),
            });
        }
        Ok(all)
    }
}

fn too_many(mut error: Diagnostic, count: u64, what: &str) -> Box<Diagnostic> {
    let count = match count < INFINITE - 1 {
        true => count.to_string(),
        false => "over 10^19".to_owned(),
    };
    error.message = format!(
        "this has {count} {what}, too many to list: {}",
        error.message
    );
    error.into()
}
