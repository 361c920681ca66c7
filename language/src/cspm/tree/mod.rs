//! The syntax tree. Patterns are expressions too: only their place tells them apart.

mod assertion;

use std::sync::Arc;

use csp_analysis::{Site, index_type};

pub use self::assertion::{Assertion, Check, Expression, Goal};
use super::builtin::Builtin;
use crate::syntax::Operator;

index_type! {
    /// An expression or a pattern.
    pub struct ExprId;
}
index_type! {
    /// An identifier. Equal spellings have equal symbols.
    pub struct Symbol;
}
index_type! {
    /// A name that a pattern binds.
    pub struct Variable;
}
index_type! {
    /// A constant, function or lambda, at any depth.
    pub struct EquationId;
}
index_type! {
    /// A channel, or a constructor of a datatype.
    pub struct TagId;
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub enum Kind {
    // As written. Resolution replaces these.
    Name(Vec<Symbol>),
    Let(Vec<Declaration>, ExprId),
    Lambda(Clause),

    // What resolution puts in their place.
    Variable(Variable),
    Equation(EquationId),
    Tag(TagId),
    Builtin(Builtin),
    /// One of the names of `pattern = whole`.
    Bound {
        pattern: ExprId,
        whole: ExprId,
        variable: Variable,
    },

    // Patterns only.
    Wildcard,
    Both(ExprId, ExprId),

    Int(i64),
    Bool(bool),
    Char(char),
    Tuple(Vec<ExprId>),
    /// `a.b.c`, none of whose pieces is a `Dot`.
    Dot(Vec<ExprId>),
    /// Keys and values in turn.
    Map(Vec<ExprId>),
    Collection(Box<Collection>),
    Apply(ExprId, Vec<ExprId>),
    If(ExprId, ExprId, ExprId),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    Process(Box<Process>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    Length,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    And,
    Or,
    Concatenate,
    Arithmetic(Arithmetic),
    Compare(Comparison),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// A literal, a range or a comprehension.
#[derive(Clone, Debug)]
pub struct Collection {
    pub brackets: Brackets,
    pub items: Items,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Brackets {
    /// `{ }`
    Set,
    /// `< >`
    Sequence,
    /// `{| |}`
    Productions,
}

#[derive(Clone, Debug)]
pub enum Items {
    Listed(Vec<ExprId>),
    Range(ExprId, Option<ExprId>),
}

#[derive(Clone, Copy, Debug)]
pub enum Statement {
    Generator { pattern: ExprId, source: ExprId },
    Condition(ExprId),
}

/// The `a <- b, c <- d | statements` of a renaming, or the like of a link.
#[derive(Clone, Debug, Default)]
pub struct Pairs {
    pub pairs: Vec<(ExprId, ExprId)>,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub enum Process {
    Shared(Operator<ExprId, ExprId, Vec<Statement>, Pairs>),
    /// `start?x!y -> then`
    Prefix {
        start: ExprId,
        fields: Vec<Field>,
        then: ExprId,
        /// If it is in a `Timed` section.
        clock: Option<Clock>,
    },
    /// `condition & P`
    Guard(ExprId, ExprId),
    /// `P [| A |> Q`
    Exception(ExprId, ExprId, ExprId),
    /// `P |\ A`
    Project(ExprId, ExprId),
    /// `[out <-> inp] i : <1..N> @ P`
    ReplicateLink(Vec<Statement>, Pairs, ExprId),
    /// An exported `for` loop.
    Repeat(ExprId),
    /// An exported replication over a run-time number.
    Pool(ExprId),
    /// `P [+ A +] Q`, with each branch once for each way to satisfy the statements.
    SharingChoice {
        shared: ExprId,
        statements: Vec<Statement>,
        branches: Vec<ExprId>,
    },
    /// `P /+ A +\ Q`
    SharingInterrupt(ExprId, ExprId, ExprId),
    /// One level of `prioritise`.
    Priority {
        inner: ExprId,
        low: ExprId,
        high: ExprId,
    },
    Chase(ExprId),
    /// A process as a definition of its own, so that it can lead back to itself.
    Named(ExprId),
    /// `normal(P)`, or another compression.
    Compress(ExprId),
    /// What it is, as the subject of a sentence.
    Unsupported(String),
}

/// How time passes at a prefix of a `Timed` section.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub tock: TagId,
    /// The function that says how many tocks an event takes.
    pub duration: Option<ExprId>,
    /// The prefix itself, which a tock leads back to.
    pub prefix: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub enum Field {
    Output(ExprId),
    Input(Input),
}

/// `?pattern:within`, or with `$`.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub pattern: ExprId,
    pub within: Option<ExprId>,
    pub internal: bool,
}

/// A name where it is declared.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub site: Site,
}

/// One line of a function: `f(x, y)(z) = body`. A constant has no parameters.
#[derive(Clone, Debug)]
pub struct Clause {
    pub parameters: Vec<Vec<ExprId>>,
    pub body: ExprId,
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Clause(Name, Clause),
    /// `(x, y) = whole`
    Pattern(ExprId, ExprId),
    Tag {
        name: Name,
        fields: Option<ExprId>,
        is_channel: bool,
    },
    /// `transparent` or `external`.
    External(Name),
    /// The assertion, whose goal is yet to be resolved, and other expressions that it mentions.
    Assert(Box<Assertion>, Vec<ExprId>),
    /// `print`: only its names matter.
    Mention(ExprId),
    /// `Timed(duration) { declarations }`
    Timed(Site, Option<ExprId>, Vec<Declaration>),
    Module(Arc<Module>),
    Instance {
        name: Name,
        module: Vec<Symbol>,
        arguments: Vec<ExprId>,
    },
}

#[derive(Clone, Debug)]
pub struct Module {
    pub name: Name,
    pub parameters: Vec<ExprId>,
    pub private: Vec<Declaration>,
    pub exported: Vec<Declaration>,
}
