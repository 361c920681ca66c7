//! Infix and postfix operators, with FDR's precedence.

use super::lexer::{Class, Token};
use super::{Outcome, Parser};
use crate::cspm::tree::{Arithmetic, Binary, Comparison, ExprId, Kind, Statement};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Whole,
    Both,
    Hide,
    Interleave,
    Parallel,
    Internal,
    External,
    Interrupt,
    Sliding,
    Sequence,
    Prefix,
    Dot,
    Or,
    And,
    Not,
    Compare,
    Sum,
    Product,
    Length,
    Concatenate,
    Postfix,
}

fn value_operator(spelling: &str) -> Option<(Level, Binary)> {
    let compare = |comparison| (Level::Compare, Binary::Compare(comparison));
    Some(match spelling {
        "or" => (Level::Or, Binary::Or),
        "and" => (Level::And, Binary::And),
        "==" => compare(Comparison::Equal),
        "!=" => compare(Comparison::Unequal),
        "<" => compare(Comparison::Less),
        "<=" => compare(Comparison::AtMost),
        ">" => compare(Comparison::Greater),
        ">=" => compare(Comparison::AtLeast),
        "+" => (Level::Sum, Binary::Arithmetic(Arithmetic::Add)),
        "-" => (Level::Sum, Binary::Arithmetic(Arithmetic::Subtract)),
        "*" => (Level::Product, Binary::Arithmetic(Arithmetic::Multiply)),
        "/" => (Level::Product, Binary::Arithmetic(Arithmetic::Divide)),
        "%" => (Level::Product, Binary::Arithmetic(Arithmetic::Modulo)),
        "^" => (Level::Concatenate, Binary::Concatenate),
        _ => return None,
    })
}

fn level(spelling: &str) -> Option<Level> {
    Some(match spelling {
        "@@" => Level::Both,
        "\\" | "|\\" => Level::Hide,
        "|||" => Level::Interleave,
        "[|" | "[" => Level::Parallel,
        "|~|" => Level::Internal,
        "[]" | "[+" => Level::External,
        "/\\" | "/+" => Level::Interrupt,
        "[>" => Level::Sliding,
        ";" => Level::Sequence,
        "->" | "&" | "?" | "!" | "$" => Level::Prefix,
        "." => Level::Dot,
        "(" | "[[" | "::" => Level::Postfix,
        _ => return value_operator(spelling).map(|(level, _)| level),
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Outcome<ExprId> {
        self.above(Level::Whole)
    }

    /// An expression whose operators all bind tighter than `floor`.
    pub(super) fn above(&mut self, floor: Level) -> Outcome<ExprId> {
        self.nested(|parser| {
            let first = parser.peek();
            let mut left = parser.operand()?;
            while let Some(level) = parser.next_operator().filter(|&level| level > floor) {
                left = parser.operation(first, left, level)?;
            }
            Ok(left)
        })
    }

    fn next_operator(&self) -> Option<Level> {
        match self.fixed() {
            "(" | "<" | "-" if self.peek().begins_line && self.at_definition() => None,
            ">" if self.in_sequence && !self.compares() => None,
            spelling => level(spelling),
        }
    }

    /// Whether the `>` that comes next has an operand after it, which no sequence could have.
    fn compares(&self) -> bool {
        let next = self.ahead(1);
        let operand = matches!(
            next.class,
            Class::Name | Class::Number | Class::Char | Class::Fixed("(" | "#" | "{" | "if")
        );
        operand && !next.begins_line
    }

    fn operation(&mut self, first: Token, left: ExprId, level: Level) -> Outcome<ExprId> {
        let kind = match self.fixed() {
            "(" => Kind::Apply(left, self.arguments()?),
            "::" => {
                self.advance();
                self.skip_type()?;
                return Ok(left);
            }
            "@@" => {
                self.advance();
                Kind::Both(left, self.above(level)?)
            }
            "." => {
                let mut pieces = Vec::new();
                self.push_pieces(left, &mut pieces);
                while self.eat(".") {
                    let piece = self.above(level)?;
                    self.push_pieces(piece, &mut pieces);
                }
                Kind::Dot(pieces)
            }
            spelling => match value_operator(spelling) {
                Some((_, operator)) => {
                    self.advance();
                    Kind::Binary(operator, left, self.above(level)?)
                }
                None => return self.process_operation(first, left, level),
            },
        };
        Ok(self.add(first, kind))
    }

    /// Takes the pieces of an inner `Dot`, because a copy at each level of brackets could fill memory.
    fn push_pieces(&mut self, expr: ExprId, pieces: &mut Vec<ExprId>) {
        match &mut self.syntax.exprs[expr.index()].kind {
            Kind::Dot(inner) if pieces.is_empty() => std::mem::swap(pieces, inner),
            Kind::Dot(inner) => pieces.extend(std::mem::take(inner)),
            _ => pieces.push(expr),
        }
    }

    /// `(a, b)`, with any number of expressions.
    pub(super) fn arguments(&mut self) -> Outcome<Vec<ExprId>> {
        let opening = self.advance();
        let arguments = self.inside(false, |parser| parser.list_until(")"))?;
        self.close(opening, ")")?;
        Ok(arguments)
    }

    pub(super) fn list_until(&mut self, closing: &str) -> Outcome<Vec<ExprId>> {
        if self.fixed() == closing {
            return Ok(Vec::new());
        }
        self.separated(",", Self::expression)
    }

    /// The expression between the bracket that comes next and `closing`.
    pub(super) fn bracketed(&mut self, closing: &str) -> Outcome<ExprId> {
        let opening = self.advance();
        let inner = self.inside(false, Self::expression)?;
        self.close(opening, closing)?;
        Ok(inner)
    }

    /// The `| statements` of a comprehension, if it has any.
    pub(super) fn optional_statements(&mut self) -> Outcome<Vec<Statement>> {
        match self.eat("|") {
            true => self.statements(),
            false => Ok(Vec::new()),
        }
    }

    pub(super) fn statements(&mut self) -> Outcome<Vec<Statement>> {
        self.separated(",", |parser| {
            let pattern = parser.expression()?;
            if !parser.eat("<-") && !parser.eat(":") {
                return Ok(Statement::Condition(pattern));
            }
            let source = parser.expression()?;
            Ok(Statement::Generator { pattern, source })
        })
    }
}
