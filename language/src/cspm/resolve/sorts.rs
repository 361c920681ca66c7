//! Type errors that the text alone shows, such as `1 + true`, or a call with too few arguments.
//!
//! Whatever is reported here would fail if it were evaluated. The rest is left to evaluation,
//! because older scripts are not typed as FDR now demands.

use std::fmt;

use super::Resolver;
use crate::Diagnostic;
use crate::cspm::program::{Program, Yields};
use crate::cspm::tree::{Binary, Brackets, ExprId, Items, Kind, Process, Statement, Unary};
use crate::cspm::{Outcome, wrong_count};
use crate::syntax::{Combinator, Operator};

/// How many definitions to look through for the sort of a name.
const MOST_HOPS: usize = 4;

/// The outermost constructor of a type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Integer,
    Boolean,
    Character,
    Event,
    Sequence,
    Set,
    Map,
    Function,
    Process,
}

impl fmt::Display for Sort {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Integer => "an integer",
            Self::Boolean => "a boolean",
            Self::Character => "a character",
            Self::Event => "an event",
            Self::Sequence => "a sequence",
            Self::Set => "a set",
            Self::Map => "a map",
            Self::Function => "a function",
            Self::Process => "a process",
        })
    }
}

impl Resolver<'_> {
    pub(super) fn check_sorts(&mut self, id: ExprId) -> Outcome<()> {
        let program = &self.names.program;
        let mut errors = Vec::new();
        for (operand, wanted) in demands(&program.expr(id).kind) {
            if let Some(found) = sort(program, operand, MOST_HOPS).filter(|&it| it != wanted) {
                let message = format!("expected {wanted}, found {found}");
                errors.push(Diagnostic::new(program.expr(operand).site, message));
            }
        }
        if let Kind::Apply(function, arguments) = &program.expr(id).kind
            && let Kind::Equation(equation) = program.expr(*function).kind
            && let equation = program.equation(equation)
            && let Some(wanted) = equation.clauses[0].parameters.first()
            && wanted.len() != arguments.len()
        {
            let message = wrong_count(&equation.name, wanted.len(), arguments.len());
            errors.push(Diagnostic::new(program.expr(id).site, message));
        }
        errors.into_iter().try_for_each(|error| self.report(error))
    }
}

fn sort(program: &Program, id: ExprId, hops: usize) -> Option<Sort> {
    let hop = |next| sort(program, next, hops.checked_sub(1)?);
    Some(match program.expr(id).kind {
        Kind::Int(_) | Kind::Binary(Binary::Arithmetic(_), ..) => Sort::Integer,
        Kind::Unary(Unary::Negate | Unary::Length, _) => Sort::Integer,
        Kind::Binary(Binary::Concatenate, ..) => Sort::Sequence,
        Kind::Bool(_) | Kind::Unary(..) | Kind::Binary(..) => Sort::Boolean,
        Kind::Char(_) => Sort::Character,
        Kind::Tag(tag) if program.tag(tag).is_channel => Sort::Event,
        Kind::Collection(ref it) if it.brackets == Brackets::Sequence => Sort::Sequence,
        Kind::Collection(_) => Sort::Set,
        Kind::Map(_) => Sort::Map,
        Kind::Process(ref process) => match **process {
            // An unknown `external` may be of any type.
            Process::Unsupported(..) => return None,
            _ => Sort::Process,
        },
        Kind::Dot(ref pieces) => return hop(pieces[0]).filter(|&first| first == Sort::Event),
        Kind::If(_, yes, no) => return hop(yes).filter(|&yes| Some(yes) == hop(no)),
        Kind::Equation(id) if program.equation(id).stages() > 0 => Sort::Function,
        Kind::Equation(id) => return hop(program.equation(id).clauses[0].body),
        Kind::Apply(..) if program.equation(program.callee(id)?).yields == Yields::Process => {
            Sort::Process
        }
        _ => return None,
    })
}

type Demands = Vec<(ExprId, Sort)>;

/// The operands that must be of one sort.
fn demands(kind: &Kind) -> Demands {
    match *kind {
        Kind::If(only, ..) | Kind::Unary(Unary::Not, only) => vec![(only, Sort::Boolean)],
        Kind::Unary(Unary::Negate, only) => vec![(only, Sort::Integer)],
        Kind::Unary(Unary::Length, only) => vec![(only, Sort::Sequence)],
        Kind::Apply(function, _) => vec![(function, Sort::Function)],
        Kind::Binary(operator, left, right) => match operator {
            Binary::And | Binary::Or => all([left, right], Sort::Boolean),
            Binary::Arithmetic(_) => all([left, right], Sort::Integer),
            Binary::Concatenate => all([left, right], Sort::Sequence),
            Binary::Compare(_) => Vec::new(),
        },
        Kind::Collection(ref collection) => {
            let mut demands = conditions(&collection.statements);
            if let Items::Range(from, to) = collection.items {
                demands.extend(all([from].into_iter().chain(to), Sort::Integer));
            }
            demands
        }
        Kind::Process(ref process) => process_demands(process),
        _ => Vec::new(),
    }
}

fn all(operands: impl IntoIterator<Item = ExprId>, sort: Sort) -> Demands {
    operands.into_iter().map(|it| (it, sort)).collect()
}

fn conditions(statements: &[Statement]) -> Demands {
    let condition = |statement: &Statement| match *statement {
        Statement::Condition(condition) => Some(condition),
        Statement::Generator { .. } => None,
    };
    all(statements.iter().filter_map(condition), Sort::Boolean)
}

fn process_demands(process: &Process) -> Demands {
    let interface = |combinator: &Combinator<ExprId>| match *combinator {
        Combinator::Parallel(set) => vec![(set, Sort::Set)],
        _ => Vec::new(),
    };
    let (mut others, processes) = match *process {
        Process::Prefix { start, then, .. } => (vec![(start, Sort::Event)], vec![then]),
        Process::Guard(condition, then) => (vec![(condition, Sort::Boolean)], vec![then]),
        Process::Exception(left, set, right) | Process::SharingInterrupt(left, set, right) => {
            (vec![(set, Sort::Set)], vec![left, right])
        }
        Process::SharingChoice {
            shared,
            ref branches,
            ..
        } => (vec![(shared, Sort::Set)], branches.clone()),
        Process::Project(inner, set)
        | Process::Shared(Operator::Hide(inner, set))
        | Process::Shared(Operator::ReplicateAlphabetised(_, set, inner)) => {
            (vec![(set, Sort::Set)], vec![inner])
        }
        Process::Shared(ref operator) => match *operator {
            Operator::Combine(ref how, ref operands) => (interface(how), operands.clone()),
            Operator::Replicate(ref how, _, body) => (interface(how), vec![body]),
            Operator::Alphabetised([(a, left), (b, right)]) => {
                (all([a, b], Sort::Set), vec![left, right])
            }
            Operator::Link(left, _, right)
            | Operator::Interrupt(left, right)
            | Operator::Sliding(left, right) => (Vec::new(), vec![left, right]),
            Operator::Rename(inner, _) => (Vec::new(), vec![inner]),
            _ => return Vec::new(),
        },
        _ => return Vec::new(),
    };
    others.extend(all(processes, Sort::Process));
    others
}
