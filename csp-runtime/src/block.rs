//! What generated code says about its block.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::value::Number;

/// The number of an event within its block.
pub type Code = u64;

/// One `csp!` block.
#[derive(Debug)]
pub struct Block {
    /// Its channels, timers and sources, in the order of their codes.
    pub channels: &'static [Channel],
    /// Through how many places Rust values pass.
    pub slots: usize,
    /// How many of its `do` blocks are taken not to await.
    pub works: usize,
}

/// A channel, a timer or a source. Its events have consecutive codes, the last field varying fastest.
#[derive(Debug)]
pub struct Channel {
    /// Its name.
    pub name: &'static str,
    /// The code of its first event.
    pub first: u64,
    /// Its model fields.
    pub domains: &'static [Domain],
    /// How many Rust fields it has.
    pub rust_fields: u32,
    /// The slot of the first of those.
    pub slot: u32,
    /// Who takes part in its events, when they are visible.
    pub partner: Partner,
    /// Whether it is the timer of a part, seen from outside. No alphabet blocks that.
    pub is_exempt: bool,
}

/// What a process meets in an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partner {
    /// Other processes, or a port.
    Process,
    /// That of a timer.
    Clock,
    /// That of a source.
    Future,
}

/// The values of a model field or parameter.
#[derive(Debug)]
pub struct Domain {
    /// The first.
    pub start: Number,
    /// How many there are.
    pub size: u64,
    /// Their names, unless they are integers.
    pub names: &'static [&'static str],
}

/// A process definition.
#[derive(Debug)]
pub struct Definition {
    /// Its name.
    pub name: &'static str,
    /// Its model parameters.
    pub domains: &'static [Domain],
}

impl Domain {
    fn show(&self, value: Number) -> String {
        match self.names.get(value as usize) {
            Some(&name) => name.to_owned(),
            None => value.to_string(),
        }
    }
}

impl Channel {
    /// The event with these model fields, unless one is out of range.
    #[inline]
    pub fn code(&self, values: &[Number]) -> Option<Code> {
        let mut offset = 0;
        for (domain, value) in self.domains.iter().zip(values) {
            let position = u64::try_from(value.checked_sub(domain.start)?).ok();
            offset = offset * domain.size + position.filter(|&at| at < domain.size)?;
        }
        Some(self.first + offset)
    }

    /// The name of the event with these model fields.
    pub fn show(&self, values: &[Number]) -> String {
        let fields = self.domains.iter().zip(values);
        fields.fold(self.name.to_owned(), |name, (domain, &value)| {
            name + "." + &domain.show(value)
        })
    }

    /// One bit for each Rust field.
    #[inline]
    pub(crate) fn all_fields(&self) -> u64 {
        u64::MAX
            .checked_shr(u64::BITS - self.rust_fields)
            .unwrap_or(0)
    }
}

impl Block {
    /// The position of the channel that an event belongs to.
    pub(crate) fn channel_of(&self, code: u64) -> usize {
        self.channels
            .partition_point(|channel| channel.first <= code)
            - 1
    }

    /// Whether no alphabet blocks an event.
    pub(crate) fn is_exempt(&self, code: u64) -> bool {
        self.channels[self.channel_of(code)].is_exempt
    }

    /// `pick.1.2`
    pub(crate) fn event_name(&self, code: u64) -> String {
        self.events_name(code, 1)
    }

    /// `pick.1._`, for `count` events that differ in their last fields only.
    pub(crate) fn events_name(&self, first: u64, count: u64) -> String {
        let channel = &self.channels[self.channel_of(first)];
        let (mut rest, mut stride) = (first - channel.first, 1);
        let mut parts = Vec::new();
        for domain in channel.domains.iter().rev() {
            let value = domain.start + Number::from(rest % domain.size);
            parts.push(if stride < count {
                "_".to_owned()
            } else {
                domain.show(value)
            });
            rest /= domain.size;
            stride *= domain.size;
        }
        parts.push(channel.name.to_owned());
        parts.reverse();
        parts.join(".")
    }

    /// The code of the event that [`event_name`](Self::event_name) gives this name.
    pub(crate) fn event_code(&self, name: &str) -> Option<u64> {
        let mut parts = name.split('.');
        let head = parts.next()?;
        let channel = self.channels.iter().find(|channel| channel.name == head)?;
        let value = |domain: &Domain| {
            let part = parts.next()?;
            match domain.names.iter().position(|&name| name == part) {
                Some(position) => Some(position as Number),
                None => part.parse().ok(),
            }
        };
        let values: Vec<_> = channel.domains.iter().map(value).collect::<Option<_>>()?;
        channel.code(&values).filter(|_| parts.next().is_none())
    }
}

/// What a component is called just now: `Phil(3)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    pub definition: &'static Definition,
    /// The first few model arguments.
    pub arguments: [i64; 3],
}

impl Default for Label {
    fn default() -> Self {
        Self::of(&Definition {
            name: "",
            domains: &[],
        })
    }
}

impl PartialEq for Label {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Label {}

impl Hash for Label {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Label {
    /// The other arguments are left over from earlier definitions.
    fn key(&self) -> (&str, &[i64]) {
        let count = self.definition.domains.len().min(self.arguments.len());
        (self.definition.name, &self.arguments[..count])
    }

    #[inline]
    pub fn rename(&mut self, definition: &'static Definition, arguments: &[Number]) {
        self.definition = definition;
        for (kept, &argument) in self.arguments.iter_mut().zip(arguments) {
            *kept = argument as i64;
        }
    }

    pub fn of(definition: &'static Definition) -> Self {
        Self {
            definition,
            arguments: [0; 3],
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Definition { name, domains } = self.definition;
        if domains.is_empty() {
            return f.write_str(name);
        }
        let known = domains.iter().zip(self.arguments);
        let shown: Vec<_> = known
            .map(|(domain, value)| domain.show(value.into()))
            .collect();
        let more = if domains.len() > shown.len() {
            ", .."
        } else {
            ""
        };
        write!(f, "{name}({}{more})", shown.join(", "))
    }
}
