//! The built-in functions and constants.

use super::Machine;
use super::value::{List, Set, Shape, Value};
use crate::cspm::builtin::Builtin;
use crate::cspm::tree::TagId;
use crate::cspm::{Outcome, wrong_count};

impl Machine<'_> {
    /// The value that a built-in name has.
    pub(super) fn builtin(&mut self, builtin: Builtin) -> Value {
        Value::Set(match builtin {
            Builtin::Bools => self.store.listed([false, true].map(Value::Bool).into()),
            Builtin::Chars => self.store.set(Shape::Chars, &[]),
            Builtin::Processes => self.store.set(Shape::Processes, &[]),
            Builtin::Ints => self.integers(vec![(i64::MIN, i64::MAX)]),
            Builtin::Events => self.all_events(),
            function => return Value::Builtin(function),
        })
    }

    pub(super) fn all_events(&mut self) -> Set {
        let tags = (0..self.program.tags.len()).map(TagId::new);
        let channels = tags.filter(|&tag| self.program.tag(tag).is_channel);
        let events = |tag| self.store.set(Shape::Productions, &[Value::Tag(tag)]);
        let events: Vec<_> = channels.map(events).collect();
        self.combined(Shape::Union, &events)
    }

    pub(super) fn apply_builtin(&mut self, builtin: Builtin, given: &[Value]) -> Outcome<Value> {
        let wanted = match builtin {
            Builtin::Subtype => given.len(),
            Builtin::MapUpdate => 3,
            Builtin::Diff | Builtin::Inter | Builtin::Union | Builtin::Member | Builtin::Maps => 2,
            Builtin::MapDelete | Builtin::MapLookup | Builtin::MapMember => 2,
            _ => 1,
        };
        if given.len() != wanted {
            return Err(self.error(wrong_count(builtin.name(), wanted, given.len())));
        }
        let first = self.force(given[0])?;
        Ok(match builtin {
            Builtin::Head | Builtin::Tail => match self.uncons(first)? {
                Some((head, _)) if builtin == Builtin::Head => head,
                Some((_, tail)) => tail,
                None => return Err(self.error(format!("`<>` has no `{}`", builtin.name()))),
            },
            Builtin::Null => Value::Bool(self.uncons(first)?.is_none()),
            Builtin::Member => {
                let (value, set) = (self.plain(first)?, self.as_set(given[1])?);
                Value::Bool(self.contains(set, value)?)
            }
            Builtin::Card | Builtin::Empty | Builtin::ToSequence => {
                let set = self.as_set(first)?;
                self.inspect_set(builtin, set)?
            }
            Builtin::MapDelete
            | Builtin::MapLookup
            | Builtin::MapMember
            | Builtin::MapToList
            | Builtin::MapUpdate => match first {
                Value::Map(map) => self.map_function(builtin, map, &given[1..])?,
                _ => return Err(self.mismatch("a map", first)),
            },
            Builtin::Show => {
                let value = self.plain(first)?;
                let text: Vec<_> = self.show_fully(value).chars().map(Value::Char).collect();
                self.store.sequence(&text, Value::Nil)
            }
            Builtin::Error => {
                let message = self.plain(first)?;
                let message = self.show_fully(message);
                return Err(self.error(format!("the script raises the error {message}")));
            }
            _ => Value::Set(self.make_set(builtin, first, given)?),
        })
    }

    fn inspect_set(&mut self, builtin: Builtin, set: Set) -> Outcome<Value> {
        if builtin == Builtin::Empty {
            return self.is_empty(set).map(Value::Bool);
        }
        let members = self.members(set)?;
        Ok(match builtin {
            Builtin::Card => Value::Int(members.len() as i64),
            _ => self.store.sequence(&members, Value::Nil),
        })
    }

    fn make_set(&mut self, builtin: Builtin, first: Value, given: &[Value]) -> Outcome<Set> {
        match builtin {
            Builtin::Productions => self.productions(first),
            Builtin::Extensions => {
                let begun = self.productions(first)?;
                let extensions = match begun.shape {
                    Shape::Productions => self.extensions(&self.pieces(begun.pieces))?,
                    _ => Vec::new(),
                };
                Ok(self.store.listed(extensions))
            }
            Builtin::ToSet => {
                let elements = self.elements(first)?.into_iter();
                let members = elements.map(|element| self.plain(element));
                let members = members.collect::<Outcome<_>>()?;
                Ok(self.store.listed(members))
            }
            Builtin::Subtype => {
                let clauses = given.iter().map(|&clause| self.subtype(clause));
                let clauses: Vec<_> = clauses.collect::<Outcome<_>>()?;
                Ok(self.combined(Shape::Union, &clauses))
            }
            _ => {
                let sets = self.all_sets(given)?;
                self.combine_sets(builtin, &sets)
            }
        }
    }

    fn all_sets(&mut self, values: &[Value]) -> Outcome<Vec<Set>> {
        values.iter().map(|&value| self.as_set(value)).collect()
    }

    fn combine_sets(&mut self, builtin: Builtin, sets: &[Set]) -> Outcome<Set> {
        match builtin {
            Builtin::Union => self.union(sets),
            Builtin::Inter => self.intersection(sets[0], sets[1]),
            Builtin::Diff => self.difference(sets[0], sets[1]),
            Builtin::Subsets => Ok(self.combined(Shape::Subsets, sets)),
            Builtin::Sequences => Ok(self.combined(Shape::Sequences, sets)),
            Builtin::Maps => Ok(self.combined(Shape::Maps, sets)),
            Builtin::UnionAll | Builtin::InterAll => {
                let members = self.members(sets[0])?;
                match &self.all_sets(&members)?[..] {
                    all if builtin == Builtin::UnionAll => self.union(all),
                    [] => Err(self.error("`Inter` needs at least one set")),
                    [first, rest @ ..] => {
                        (rest.iter()).try_fold(*first, |both, &next| self.intersection(both, next))
                    }
                }
            }
            _ => Ok(sets[0]),
        }
    }

    fn map_function(&mut self, builtin: Builtin, map: List, rest: &[Value]) -> Outcome<Value> {
        match builtin {
            Builtin::MapToList => {
                let entries = self.pieces(map);
                let pairs: Vec<_> = entries
                    .chunks(2)
                    .map(|pair| self.store.tuple(pair))
                    .collect();
                Ok(self.store.sequence(&pairs, Value::Nil))
            }
            Builtin::MapMember => Ok(Value::Bool(self.map_lookup(map, rest[0])?.is_some())),
            Builtin::MapLookup => self.map_lookup(map, rest[0])?.ok_or_else(|| {
                let key = self.show(rest[0]);
                self.error(format!("the map has no key `{key}`"))
            }),
            _ => (self.map_update(map, rest[0], rest.get(1).copied())).map(Value::Map),
        }
    }

    /// Which entry has a plain `key`, or else where it would go.
    fn map_position(&self, map: List, key: Value) -> Result<usize, usize> {
        let entries = self.store.get(map).as_chunks().0;
        entries.binary_search_by(|&[known, _]| self.store.order(known, key))
    }

    pub(super) fn map_lookup(&mut self, map: List, key: Value) -> Outcome<Option<Value>> {
        let key = self.plain(key)?;
        let position = self.map_position(map, key).ok();
        Ok(position.map(|position| self.store.get(map)[2 * position + 1]))
    }

    /// Gives `key` a value, or takes it out.
    pub(super) fn map_update(
        &mut self,
        map: List,
        key: Value,
        value: Option<Value>,
    ) -> Outcome<List> {
        let key = self.plain(key)?;
        let value = value.map(|value| self.plain(value)).transpose()?;
        let replaced = match self.map_position(map, key) {
            Ok(position) => 2 * position..2 * position + 2,
            Err(position) => 2 * position..2 * position,
        };
        let mut entries = self.pieces(map).to_vec();
        entries.splice(replaced, value.into_iter().flat_map(|value| [key, value]));
        Ok(self.store.list(&entries))
    }
}
