//! The `.a!b?c` after a channel's name, before it is matched with the channel's fields.

use proc_macro2::{Delimiter, Literal, Span};

use super::cursor::Cursor;
use super::token::{self, Kind, Members, Token};
use super::{Parser, Reported};
use crate::block::tree::Type;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Dot,
    Output,
    Input,
}

impl Mark {
    /// The one that is next.
    pub fn peek(cursor: &Cursor<'_>) -> Option<Self> {
        let marks = [(".", Self::Dot), ("!", Self::Output), ("?", Self::Input)];
        Some(marks.into_iter().find(|(sign, _)| cursor.at(sign))?.1)
    }

    /// Takes it.
    pub fn eat(cursor: &mut Cursor<'_>) -> Option<Self> {
        Self::peek(cursor).inspect(|_| _ = cursor.take(1))
    }
}

pub(super) struct RawField {
    pub mark: Mark,
    pub tokens: Vec<Token>,
}

impl RawField {
    /// The name and the inside of `.after(duration)`, `.on(future)` and their like.
    pub fn method(&self) -> Option<(&str, &[Token])> {
        match self.tokens.as_slice() {
            [word, argument] if self.mark == Mark::Dot => {
                Some((word.word()?, argument.inside(Delimiter::Parenthesis)?))
            }
            _ => None,
        }
    }

    /// What stands before and after the point of a last token such as `0.1` or `0.`.
    fn float(&self) -> Option<(Token, Option<Token>)> {
        let last = self.tokens.last()?;
        let Kind::Literal(text) = &last.kind else {
            return None;
        };
        let (whole, fraction) = text.split_once('.')?;
        let second = if fraction.is_empty() {
            None
        } else {
            Some(integer(fraction, last.span())?)
        };
        Some((integer(whole, last.span())?, second))
    }

    fn replace_last(&mut self, token: Token) {
        self.tokens.pop();
        self.tokens.push(token);
    }
}

fn integer(digits: &str, span: Span) -> Option<Token> {
    let mut literal = Literal::u128_unsuffixed(digits.replace('_', "").parse().ok()?);
    literal.set_span(span);
    Some(Token {
        kind: Kind::Literal(digits.to_owned()),
        tree: literal.into(),
        is_rewritten: false,
    })
}

/// Rust reads the `0.1` of `pick.0.1` as one float. This cuts it in two where that is what fits.
pub(super) fn split_floats(raw: Vec<RawField>, types: &[Type]) -> Vec<RawField> {
    let mut missing = types.len().saturating_sub(raw.len());
    let mut fields = Vec::new();
    for mut field in raw {
        let is_model = !matches!(types.get(fields.len()), Some(Type::Rust(_)));
        let float_type =
            matches!(types.get(fields.len()), Some(Type::Rust(_))) && field.mark != Mark::Dot;
        match field.float() {
            Some((first, Some(second))) if is_model || (missing > 0 && !float_type) => {
                field.replace_last(first);
                fields.extend([
                    field,
                    RawField {
                        mark: Mark::Dot,
                        tokens: vec![second],
                    },
                ]);
                missing = missing.saturating_sub(1);
            }
            _ => fields.push(field),
        }
    }
    fields
}

/// The inside of `(x + 1)`, whose brackets rustc would call needless. A tuple keeps its own.
pub(super) fn unbracketed(tokens: &[Token]) -> &[Token] {
    match tokens {
        [only] => match only.inside(Delimiter::Parenthesis) {
            Some(inner @ [.., last])
                if !last.is_punct(',') && token::list(inner, Members::Values).len() == 1 =>
            {
                inner
            }
            _ => tokens,
        },
        _ => tokens,
    }
}

impl Parser<'_> {
    pub(super) fn raw_fields(
        &mut self,
        cursor: &mut Cursor<'_>,
    ) -> Result<Vec<RawField>, Reported> {
        let mut fields: Vec<RawField> = Vec::new();
        loop {
            let mark = match Mark::eat(cursor) {
                Some(mark) => mark,
                None => {
                    // In `pick.0.(i)`, the dot before the bracket is a part of the float `0.`.
                    let operand_follows = !cursor.at("->")
                        && (cursor.at("-")
                            || cursor
                                .peek()
                                .is_some_and(|next| next.inside(Delimiter::Parenthesis).is_some()));
                    let Some(last) = fields.last_mut().filter(|_| operand_follows) else {
                        return Ok(fields);
                    };
                    let Some((whole, None)) = last.float() else {
                        return Ok(fields);
                    };
                    last.replace_last(whole);
                    Mark::Dot
                }
            };
            let start = cursor.rest;
            if operand(cursor, mark).is_none() {
                let wanted = if mark == Mark::Input {
                    "a pattern"
                } else {
                    "a name, a literal or an expression in brackets"
                };
                return Err(self.expected(cursor, wanted));
            }
            fields.push(RawField {
                mark,
                tokens: cursor.since(start).to_vec(),
            });
        }
    }
}

/// Takes a literal, a bracket, or a path with the arguments of a constructor.
pub(super) fn operand(cursor: &mut Cursor<'_>, mark: Mark) -> Option<()> {
    if cursor.at("->") {
        return None;
    }
    cursor.eat("-").or_else(|| cursor.eat("mut"));
    if matches!(cursor.peek()?.kind, Kind::Literal(_) | Kind::Group(..)) {
        cursor.take(1);
        return Some(());
    }
    cursor.eat("::");
    cursor.word()?;
    while cursor.eat("::").is_some() {
        cursor.word()?;
    }
    if cursor.group(Delimiter::Parenthesis).is_none() && mark != Mark::Dot {
        cursor.group(Delimiter::Brace);
    }
    Some(())
}
