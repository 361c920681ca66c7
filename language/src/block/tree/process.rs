//! Processes.

use std::ops::Range;

use csp_analysis::Site;

use super::{
    ChannelId, Expr, Generator, Name, Novelty, Pairs, ProcessId, Rust, Selector, Set, VariableId,
};

/// A shared operator over the syntax of blocks.
pub type Operator = crate::syntax::Operator<Process, Set, Generator, Pairs>;

/// A process expression.
#[derive(Clone, Debug)]
pub struct Process {
    /// What it does.
    pub kind: ProcessKind,
    /// Its operator, keyword or name.
    pub site: Site,
}

/// The forms of [`Process`].
#[derive(Clone, Debug)]
pub enum ProcessKind {
    /// An operator that scripts have too.
    Operator(Box<Operator>),
    /// `Name(arguments)`
    Call(ProcessId, Vec<Argument>),
    /// `decreases(measure) Name(arguments)`
    Decreases(Rust, ProcessId, Vec<Argument>),
    /// `try { P } catch failure { Q }`
    Try(Box<Try>),
    /// `a -> when(c) do { } -> P`. The steps are a list so that a long chain is not a deep tree.
    Steps(Vec<Step>, Box<Process>),
    /// `if`, or `match` on model values: the first arm whose test passes. One always does.
    Cases(Vec<Arm>),
    /// `match` on a Rust value.
    Match(Scrutinee, Vec<MatchArm>),
    /// `biased (P [] Q)`. The operand is an external choice, perhaps a replicated one.
    Biased(Box<Process>),
    /// `for i in a..b { P }` over model values.
    Count(VariableId, Range<Expr>, Box<Process>),
    /// `for pattern in items { P }`. It must run at most as often as `items` says at the start.
    For(Binder, Rust, Box<Process>),
    /// `||| pattern in items @ P` over Rust values, with the same duty.
    Pool(Binder, Rust, Box<Process>),
    /// An error has been reported for it.
    Invalid,
}

/// The parts of [`ProcessKind::Try`].
#[derive(Clone, Debug)]
pub struct Try {
    /// What may fail.
    pub body: Process,
    /// The name of the failure, or `_`.
    pub failure: Name,
    /// What runs if it does.
    pub handler: Process,
}

/// What a [`ProcessKind::Match`] looks at.
#[derive(Clone, Copy, Debug)]
pub enum Scrutinee {
    /// An expression.
    Rust(Rust),
    /// What the future has given. The `match` stands just after a [`StepKind::Source`].
    Output,
}

/// An argument, or an output.
#[derive(Clone, Debug)]
pub enum Argument {
    /// A model value in a model position. The evaluator has seen that it is in range.
    Model(Expr),
    /// A Rust value in a model position. The run must check that it is in range. The analysis
    /// sees an internal step that picks any value.
    Checked(Rust, Site),
    /// A Rust value in a Rust position.
    Rust(Rust),
}

/// Embedded Rust that may bind Rust variables: a pattern, a condition or a `do` block.
#[derive(Clone, Debug)]
pub struct Binder {
    /// Its tokens.
    pub rust: Rust,
    /// The names that it binds, as far as syntax can tell.
    pub binds: Vec<Name>,
}

/// The inside of a `do` block.
#[derive(Clone, Debug)]
pub struct Statements {
    /// Its tokens.
    pub rust: Rust,
    /// What its `let`s bind.
    pub binds: Vec<Name>,
    /// The names of the items that it declares.
    pub items: Vec<Name>,
    /// Names that are not in scope, and that it gives to a macro which may well bind them.
    pub may_bind: Vec<Name>,
    /// Those in scope, if it [is opaque](Self::is_opaque).
    pub model_variables: Vec<Name>,
    /// Whether it could bind any name at all, by a macro or by `use path::*`.
    pub is_opaque: bool,
    /// `do blocking`
    pub is_blocking: bool,
    /// Those of [`Tree::constant_reads`](super::Tree::constant_reads) that its items could reach.
    pub constant_reads: Range<usize>,
}

/// One link of a chain of prefixes.
#[derive(Clone, Debug)]
pub struct Step {
    /// What it does.
    pub kind: StepKind,
    /// The variables bound before it that it, or the process after it, may read. Sorted.
    pub live: Vec<VariableId>,
    /// Where it was written.
    pub site: Site,
}

/// The forms of [`Step`].
#[derive(Clone, Debug)]
pub enum StepKind {
    /// `c.i?x!y`, with one [`Field`] for each that the channel has. A model input is in scope in
    /// the later fields; a Rust input only after the event.
    Event(ChannelId, Vec<Field>),
    /// `retry.after(duration)`, with the timer's fields before the `.after`.
    Timer(ChannelId, Vec<Field>, Due, Rust),
    /// `read.on(future)`, likewise.
    Source(ChannelId, Vec<Field>, Rust),
    /// `closed(c)`
    Closed(Selector),
    /// `when(condition)`: `STOP` unless it holds.
    Guard(Test),
    /// `do { statements }`, without the braces. It does not resolve a choice around it.
    Do(Statements),
}

/// When a timer is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due {
    /// `.after(duration)`
    After,
    /// `.at(instant)`
    At,
    /// `.every(period)`
    Every,
}

/// One field of an event.
#[derive(Clone, Debug)]
pub enum Field {
    /// `.value`
    Dot(Argument),
    /// `!value`. It differs from a dot only in the direction that it gives a port.
    Output(Argument),
    /// `?pattern` on a model field: any value of the field for which the filter holds.
    Choose(VariableId, Option<Expr>),
    /// `?pattern` on a Rust field, which must not be refutable. If it binds no name, it takes no
    /// copy of the value. A plain name is mutable, with or without `mut`.
    Read(Binder),
}

/// A condition in its place.
#[derive(Clone, Debug)]
pub struct Test {
    /// The condition.
    pub condition: Condition,
    /// How messages quote it.
    pub text: String,
    /// Where it was written.
    pub site: Site,
}

/// A condition, split so that the analysis keeps what it knows of `tries < 3 && failed(x)`.
#[derive(Clone, Debug)]
pub enum Condition {
    /// The analysis knows which way it goes.
    Model(Expr),
    /// It may go either way. It binds names only if it is a whole `if let` condition.
    Rust(Binder),
    /// `!c`
    Not(Box<Condition>),
    /// `a && b`
    And(Box<[Condition; 2]>),
    /// `a || b`
    Or(Box<[Condition; 2]>),
}

/// An arm of [`ProcessKind::Cases`].
#[derive(Clone, Debug)]
pub struct Arm {
    /// What the arm's pattern binds, in scope in its test and its body.
    pub bindings: Vec<(VariableId, Expr)>,
    /// Nothing for `else`.
    pub test: Option<Test>,
    /// What happens if it is taken.
    pub body: Process,
}

/// An arm of [`ProcessKind::Match`].
#[derive(Clone, Debug)]
pub struct MatchArm {
    /// Its pattern.
    pub pattern: Binder,
    /// How messages describe taking it: "`reply` matches `Err(_)`".
    pub text: String,
    /// Where its pattern was written.
    pub site: Site,
    /// The earlier arms whose patterns match all that this one does, if what they bind are indeed
    /// variables. Generated code must have rustc confirm that.
    pub covered_by: Vec<usize>,
    /// Its `if`.
    pub guard: Option<Condition>,
    /// For the arm of a source, whether it is progress.
    pub novelty: Option<Novelty>,
    /// What happens if it is taken.
    pub body: Process,
}

impl Argument {
    /// Its Rust, unless it is a model value.
    pub fn rust(&self) -> Option<Rust> {
        match *self {
            Self::Model(_) => None,
            Self::Checked(rust, _) | Self::Rust(rust) => Some(rust),
        }
    }
}

impl Field {
    /// What it gives, unless it is an input.
    pub fn given(&self) -> Option<&Argument> {
        match self {
            Self::Dot(value) | Self::Output(value) => Some(value),
            Self::Choose(..) | Self::Read(_) => None,
        }
    }
}

impl Scrutinee {
    /// Its expression, if it has one.
    pub fn rust(self) -> Option<Rust> {
        match self {
            Self::Rust(rust) => Some(rust),
            Self::Output => None,
        }
    }
}

impl Step {
    /// Its channel and fields, if it is a prefix that has them.
    pub fn event(&self) -> Option<(ChannelId, &[Field])> {
        match &self.kind {
            StepKind::Event(id, fields)
            | StepKind::Timer(id, fields, ..)
            | StepKind::Source(id, fields, _) => Some((*id, fields)),
            StepKind::Closed(_) | StepKind::Guard(_) | StepKind::Do(_) => None,
        }
    }

    /// Whether it is offered, and so can win a choice.
    pub fn is_prefix(&self) -> bool {
        !matches!(self.kind, StepKind::Guard(_) | StepKind::Do(_))
    }

    /// The future that it offers, if it is a source.
    pub fn future(&self) -> Option<Rust> {
        match self.kind {
            StepKind::Source(.., future) => Some(future),
            _ => None,
        }
    }

    /// The Rust that it runs before any event has happened, but for its [future](Self::future).
    pub fn early_rust(&self) -> Vec<Rust> {
        let computed = |fields: &[Field]| {
            let given = fields.iter().filter_map(Field::given);
            let checked = given.filter(|value| matches!(value, Argument::Checked(..)));
            Vec::from_iter(checked.filter_map(Argument::rust))
        };
        match &self.kind {
            StepKind::Event(_, fields) | StepKind::Source(_, fields, _) => computed(fields),
            StepKind::Timer(_, fields, _, due) => [computed(fields), vec![*due]].concat(),
            StepKind::Closed(_) => Vec::new(),
            StepKind::Guard(test) => test.condition.rust(),
            StepKind::Do(block) => vec![block.rust],
        }
    }
}

impl Process {
    /// The Rust by which it picks an arm, if it is an `if` or a `match`.
    pub fn tested_rust(&self) -> Vec<Rust> {
        match &self.kind {
            ProcessKind::Cases(arms) => {
                let tests = arms.iter().filter_map(|arm| arm.test.as_ref());
                tests.flat_map(|test| test.condition.rust()).collect()
            }
            ProcessKind::Match(value, arms) => {
                let guards = arms.iter().filter_map(|arm| arm.guard.as_ref());
                let value = value.rust().into_iter();
                value.chain(guards.flat_map(Condition::rust)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The definition that it calls, with or without `decreases`, and the arguments.
    pub fn call(&self) -> Option<(ProcessId, &[Argument])> {
        match &self.kind {
            ProcessKind::Call(callee, given) | ProcessKind::Decreases(_, callee, given) => {
                Some((*callee, given))
            }
            _ => None,
        }
    }

    /// The same, unless it has `decreases`.
    pub fn plain_call(&self) -> Option<(ProcessId, &[Argument])> {
        self.call()
            .filter(|_| matches!(self.kind, ProcessKind::Call(..)))
    }

    /// Itself, and the processes inside it at any depth.
    pub fn with_inner(&self) -> impl Iterator<Item = &Self> {
        let mut unvisited = vec![self];
        std::iter::from_fn(move || {
            let process = unvisited.pop()?;
            unvisited.extend(process.children());
            Some(process)
        })
    }

    /// The pairs of a renaming or a link.
    pub fn pairs(&self) -> Option<&Pairs> {
        match &self.kind {
            ProcessKind::Operator(operator) => match &**operator {
                Operator::Rename(_, pairs) | Operator::Link(_, pairs, _) => Some(pairs),
                _ => None,
            },
            _ => None,
        }
    }

    /// The processes directly inside it, left to right.
    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            ProcessKind::Call(..) | ProcessKind::Decreases(..) | ProcessKind::Invalid => Vec::new(),
            ProcessKind::Try(attempt) => vec![&attempt.body, &attempt.handler],
            ProcessKind::Steps(_, only)
            | ProcessKind::Biased(only)
            | ProcessKind::Count(.., only)
            | ProcessKind::For(.., only)
            | ProcessKind::Pool(.., only) => vec![only],
            ProcessKind::Cases(arms) => arms.iter().map(|arm| &arm.body).collect(),
            ProcessKind::Match(_, arms) => arms.iter().map(|arm| &arm.body).collect(),
            ProcessKind::Operator(operator) => match &**operator {
                Operator::Stop | Operator::Skip | Operator::Div => Vec::new(),
                Operator::Combine(_, all) => all.iter().collect(),
                Operator::Replicate(.., only)
                | Operator::ReplicateAlphabetised(.., only)
                | Operator::Hide(only, _)
                | Operator::Rename(only, _) => vec![only],
                Operator::Alphabetised([(_, left), (_, right)])
                | Operator::Link(left, _, right)
                | Operator::Interrupt(left, right)
                | Operator::Sliding(left, right) => vec![left, right],
            },
        }
    }
}

impl Statements {
    /// The variables that it may leave in scope.
    pub fn variables(&self) -> impl Iterator<Item = &Name> {
        self.binds.iter().chain(&self.may_bind)
    }
}

impl Condition {
    /// The Rust in it.
    pub fn rust(&self) -> Vec<Rust> {
        match self {
            Self::Model(_) => Vec::new(),
            Self::Rust(test) => vec![test.rust],
            Self::Not(inner) => inner.rust(),
            Self::And(both) | Self::Or(both) => both.iter().flat_map(Self::rust).collect(),
        }
    }

    /// What an `if let` brings into scope.
    pub fn binds(&self) -> &[Name] {
        match self {
            Self::Rust(binder) => &binder.binds,
            Self::And(both) => both[1].binds(),
            _ => &[],
        }
    }
}
