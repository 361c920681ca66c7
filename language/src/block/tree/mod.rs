//! The syntax tree of a block, with names resolved and model values told from Rust values.

mod branch;
mod events;
mod generator;
mod part;
mod process;
mod role;
mod source;
mod value;

use csp_analysis::{Engine, Site, index_type};
use rustc_hash::FxHashSet;

pub use self::branch::{Doubt, Standing};
pub use self::events::{Pairs, Selector, Set, SetKind};
pub use self::generator::{Clause, Generator};
pub use self::part::{Own, Part, PartPort, TypeParameter};
pub use self::process::{
    Argument, Arm, Binder, Condition, Due, Field, MatchArm, Operator, Process, ProcessKind,
    Scrutinee, Statements, Step, StepKind, Test, Try,
};
pub use self::role::{Marks, Role, RustFields};
pub use self::source::{Ending, Gap, Novelty};
pub use self::value::{BinaryOp, Domain, Expr, ExprKind, IntType, ModelType, Value};
use crate::Limits;

index_type! {
    /// A piece of embedded Rust, kept in [`Tokens`](super::Tokens).
    pub struct Rust;
}
index_type! {
    /// An index into [`Tree::enums`].
    pub struct EnumId;
}
index_type! {
    /// An index into [`Tree::channels`].
    pub struct ChannelId;
}
index_type! {
    /// An index into [`Tree::sets`].
    pub struct NamedSetId;
}
index_type! {
    /// An index into [`Tree::processes`].
    pub struct ProcessId;
}
index_type! {
    /// An index into [`Tree::variables`].
    pub struct VariableId;
}

/// The items of a block. Constants are folded into the expressions that use them.
#[derive(Clone, Debug)]
pub struct Tree {
    /// The enums without data, which are model types.
    pub enums: Vec<Enum>,
    /// Channels, timers and sources.
    pub channels: Vec<Channel>,
    /// Named sets. None refers to itself, even indirectly.
    pub sets: Vec<NamedSet>,
    /// Process definitions.
    pub processes: Vec<Definition>,
    /// Rust type parameters.
    pub types: Vec<TypeParameter>,
    /// The calls of parts, in the order of their entries.
    pub parts: Vec<Part>,
    /// Where the items of parts begin.
    pub own: Own,
    /// Assertions.
    pub assertions: Vec<Assertion>,
    /// Every binding of a model value.
    pub variables: Vec<Variable>,
    /// Every read of a constant, for rustc to confirm.
    pub constant_reads: Vec<ConstantRead>,
    /// Likewise.
    pub resolutions: Vec<Resolution>,
    /// What each piece of embedded Rust may do, by its index.
    pub effects: Vec<Effect>,
    /// The lint levels of the whole block.
    pub lints: Option<Attributes>,
    /// The limits in force.
    pub limits: Limits,
}

/// The most that running a piece of Rust may do, as far as the analysis cares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// It is a name or a literal.
    None,
    /// It may panic.
    Fail,
    /// It has an `.await`, or a macro that could hide one.
    Await,
}

impl Tree {
    /// The most that any of these pieces may do.
    pub fn effect(&self, all: impl IntoIterator<Item = Rust>) -> Effect {
        let each = all.into_iter().map(|rust| self.effects[rust.index()]);
        each.max().unwrap_or(Effect::None)
    }

    /// Whether evaluating an argument can fail.
    pub fn can_fail(&self, argument: &Argument) -> bool {
        matches!(argument, Argument::Checked(..)) || self.effect(argument.rust()) != Effect::None
    }

    /// Whether any process of the block, at any depth, is `wanted`.
    pub fn has(&self, wanted: impl Fn(&ProcessKind) -> bool) -> bool {
        self.every_process().any(|process| wanted(&process.kind))
    }

    /// The bodies of the definitions, assertions and contracts, and all their parts.
    pub fn every_process(&self) -> impl Iterator<Item = &Process> {
        let asserted = self.assertions.iter().flat_map(|assertion| {
            let specification = match &assertion.property {
                Asserted::Refines { specification, .. } => Some(specification),
                _ => None,
            };
            specification.into_iter().chain([&assertion.process])
        });
        let bodies = self.processes.iter().map(|definition| &definition.body);
        // The block's own contracts are among its assertions.
        let of_parts = self.processes.iter().skip(self.own.processes);
        let contracts = of_parts.filter_map(|definition| definition.contract.as_ref());
        (bodies.chain(asserted).chain(contracts)).flat_map(Process::with_inner)
    }

    /// `start`, and the processes that it can come to, through calls too. It goes on only from those
    /// that it `enters`.
    pub fn reachable<'t>(
        &'t self,
        start: &'t Process,
        enters: impl Fn(&Process) -> bool,
    ) -> impl Iterator<Item = &'t Process> {
        let (mut unvisited, mut called) = (vec![start], FxHashSet::default());
        std::iter::from_fn(move || {
            let process = unvisited.pop()?;
            match process.call() {
                _ if !enters(process) => {}
                Some((callee, _)) if called.insert(callee) => {
                    unvisited.push(&self.processes[callee.index()].body);
                }
                _ => unvisited.extend(process.children()),
            }
            Some(process)
        })
    }

    /// Whether each definition is `entry`, or can be called from it or from a contract on the way.
    pub fn called_from(&self, entry: ProcessId) -> Vec<bool> {
        let mut is_called = vec![false; self.processes.len()];
        let mut called = vec![entry];
        while let Some(id) = called.pop() {
            if !std::mem::replace(&mut is_called[id.index()], true) {
                let Definition { body, contract, .. } = &self.processes[id.index()];
                let inside = contract.iter().chain([body]).flat_map(Process::with_inner);
                called.extend(inside.filter_map(|process| Some(process.call()?.0)));
            }
        }
        is_called
    }

    /// Whether its model for livelock differs from the one for all other checks.
    pub fn has_two_views(&self) -> bool {
        self.channels
            .iter()
            .any(|channel| channel.partner == Partner::Future)
            || self.has(|process| match process {
                ProcessKind::Steps(steps, _) => steps
                    .iter()
                    .any(|step| matches!(step.kind, StepKind::Closed(_))),
                _ => matches!(process, ProcessKind::Decreases(..) | ProcessKind::Try(_)),
            })
    }

    /// The definitions that have a call with `decreases`.
    pub fn measured(&self) -> Vec<ProcessId> {
        let marked = self
            .every_process()
            .filter_map(|process| match process.kind {
                ProcessKind::Decreases(_, callee, _) => Some(callee),
                _ => None,
            });
        let mut seen = FxHashSet::default();
        marked.filter(|&callee| seen.insert(callee)).collect()
    }
}

/// An identifier.
#[derive(Clone, Debug)]
pub struct Name {
    /// As written, with its `r#` if it has one.
    pub text: String,
    /// Where.
    pub site: Site,
}

impl Name {
    /// Without its `r#`, which makes no other name of it.
    pub fn bare(&self) -> &str {
        unraw(&self.text)
    }
}

pub(crate) fn unraw(word: &str) -> &str {
    word.strip_prefix("r#").unwrap_or(word)
}

/// A constant of the block, and the value that the analysis has taken for it.
#[derive(Clone, Debug)]
pub struct ConstantRead {
    /// Where it is read.
    pub name: Name,
    /// Its type.
    pub ty: ModelType,
    /// Its value.
    pub value: Value,
}

/// A read of a model variable whose name is bound more than once. Macro hygiene decides which
/// binding it means, and only rustc can see that for sure.
#[derive(Clone, Debug)]
pub struct Resolution {
    /// The read.
    pub read: Name,
    /// The binding that it was taken to mean.
    pub meant: Name,
    /// The later bindings of that name.
    pub passed: Vec<Name>,
}

/// The attributes that are handed on to rustc.
#[derive(Clone, Copy, Debug)]
pub struct Attributes {
    /// Doc comments.
    pub docs: Rust,
    /// Lint levels.
    pub lints: Rust,
    /// The same with `allow` for `expect`, which must stand in one place only.
    pub repeated_lints: Rust,
}

/// `enum Bit { Zero, One }`. As a [`Value`], a variant is its position.
#[derive(Clone, Debug)]
pub struct Enum {
    /// Its name.
    pub name: Name,
    /// Its variants.
    pub variants: Vec<Name>,
}

/// The type of a field or a parameter.
#[derive(Clone, Copy, Debug)]
pub enum Type {
    /// The analysis sees its values.
    Model(Domain),
    /// The analysis erases its values.
    Rust(Rust),
    /// An error has been reported for it.
    Invalid,
}

/// Who takes part in the events of a channel, from outside its components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partner {
    /// `channel`: other components, or a port.
    Process,
    /// `timer`
    Clock,
    /// `source`
    Future,
}

impl Partner {
    /// The keyword that declares such a channel.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Process => "channel",
            Self::Clock => "timer",
            Self::Future => "source",
        }
    }
}

/// `channel job(0..N, String)`, `timer retry` or `source read`.
///
/// Its events are numbered from `first_code`, by the model fields alone, the last varying
/// fastest. So a [`Selector`] is one range of codes. All codes of a block are below 2^62.
#[derive(Clone, Debug)]
pub struct Channel {
    /// Its name.
    pub name: Name,
    /// Its own attributes, and those of its list.
    pub attributes: Attributes,
    /// Its partner. A timer or a source has model fields only.
    pub partner: Partner,
    /// Whether a part's timer has this name outside the part, where no parallel shares or blocks it.
    pub is_exempt: bool,
    /// Its fields.
    pub fields: Vec<Type>,
    /// The code of its first event.
    pub first_code: u64,
    /// How many events it has.
    pub events: u64,
}

impl Channel {
    /// The codes of its events.
    pub fn codes(&self) -> std::ops::Range<u64> {
        self.first_code..self.first_code + self.events
    }

    /// The domains of its model fields.
    pub fn domains(&self) -> impl DoubleEndedIterator<Item = Domain> + '_ {
        self.fields.iter().filter_map(|field| match field {
            Type::Model(domain) => Some(*domain),
            _ => None,
        })
    }
}

/// `set Alpha(i: 0..N) = ...`.
#[derive(Clone, Debug)]
pub struct NamedSet {
    /// Its name.
    pub name: Name,
    /// Its parameters, which are all model values.
    pub parameters: Vec<(VariableId, Domain)>,
    /// Its events.
    pub body: Set,
}

/// `process P(i: 0..N, buf: Vec<u8>) = ...`.
#[derive(Clone, Debug)]
pub struct Definition {
    /// Its name.
    pub name: Name,
    /// Its attributes.
    pub attributes: Attributes,
    /// Set if it is an entry.
    pub entry: Option<Entry>,
    /// What it is proved to refine, by its first `#[contract]`.
    pub contract: Option<Process>,
    /// Its parameters.
    pub parameters: Vec<Parameter>,
    /// Its behaviour.
    pub body: Process,
}

impl Definition {
    /// Those of its parameters that are model values.
    pub fn model_parameters(&self) -> impl Iterator<Item = (VariableId, Domain)> + '_ {
        self.parameters
            .iter()
            .filter_map(|parameter| match *parameter {
                Parameter::Model(variable, domain) => Some((variable, domain)),
                _ => None,
            })
    }
}

/// What makes a definition an entry.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// `pub`, `pub(crate)` and so on.
    pub visibility: Rust,
    /// `#[allow(livelock)]`: it is not checked, and does not get the marker trait.
    pub allow_livelock: bool,
    /// How hard to try.
    pub effort: Effort,
}

/// `#[budget(N)]` and `#[engine(name)]`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// The work that the check may spend.
    pub budget: Option<u64>,
    /// What evaluates the rules.
    pub engine: Option<Engine>,
}

/// A parameter of a definition.
#[derive(Clone, Debug)]
pub enum Parameter {
    /// `i: 0..N`
    Model(VariableId, Domain),
    /// `buf: Vec<u8>`. The name may be `_`. It is mutable, with or without `mut`.
    Rust(Name, Rust, Attributes),
    /// An error has been reported for its type.
    Invalid(Name),
}

/// `assert progress(Main, {output})` or `assert deadlock_free(Main)`.
#[derive(Clone, Debug)]
pub struct Assertion {
    /// The process, as it was written.
    pub subject: String,
    /// The process.
    pub process: Process,
    /// What is asserted of it.
    pub property: Asserted,
    /// How hard to try.
    pub effort: Effort,
    /// The whole assertion.
    pub site: Site,
}

/// The forms of [`Assertion`].
#[derive(Clone, Debug)]
pub enum Asserted {
    /// What an entry and its contract must satisfy. Only the command can ask it of another process.
    LivelockFree,
    /// The set, and how it was written.
    Progress(Set, String),
    /// `deadlock_free`
    DeadlockFree,
    /// `never_stuck`
    NeverStuck,
    /// `deterministic`
    Deterministic,
    /// `responds`
    Responds {
        /// The events that ask, and how they were written.
        request: (Set, String),
        /// Those that answer, likewise.
        reply: (Set, String),
    },
    /// `refines`
    Refines {
        /// The specification.
        specification: Process,
        /// The same, as it was written.
        name: String,
        /// What is compared.
        model: csp_analysis::SemanticModel,
    },
}

/// A binding of a model value.
///
/// Embedded Rust sees a copy under `name`. The tree's own expressions must never read that copy:
/// a macro in a `do` block could rebind it unseen, and the proof would be about other values.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Nothing for `_`, or for a pattern that binds no name.
    pub name: Option<Name>,
    /// Its type.
    pub ty: ModelType,
    /// The last [`Expr`] that reads it. Sites are issued in reading order.
    pub last_read: Option<Site>,
    /// If not, it is a part's, and no Rust of this block sees it.
    pub is_own: bool,
}
