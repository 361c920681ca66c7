//! A position in a run of tokens.

use proc_macro2::{Delimiter, Span};

use super::Reported;
use super::token::{Token, starts_with};

pub(super) struct Cursor<'a> {
    /// What is still to be read.
    pub rest: &'a [Token],
    /// The token read last, to blame when something is missing after it.
    pub last: Span,
    /// Set once a syntax error is reported, so that its consequences are not.
    pub abandoned: bool,
}

impl<'a> Cursor<'a> {
    /// Reads `tokens`, blaming `around` if there are none.
    pub fn new(tokens: &'a [Token], around: Span) -> Self {
        Self {
            rest: tokens,
            last: around,
            abandoned: false,
        }
    }

    /// A copy, to read on with and leave this one where it is.
    #[cfg(feature = "format")]
    pub fn ahead(&self) -> Self {
        Self::new(self.rest, self.last)
    }

    pub fn peek(&self) -> Option<&'a Token> {
        self.rest.first()
    }

    pub fn at(&self, text: &str) -> bool {
        starts_with(self.rest, text)
    }

    pub fn take(&mut self, count: usize) -> &'a [Token] {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len()));
        self.rest = rest;
        self.last = taken.last().map_or(self.last, Token::span);
        taken
    }

    /// Takes this word or operator, if it is next.
    pub fn eat(&mut self, text: &str) -> Option<&'a [Token]> {
        let width = if self.peek()?.word().is_some() {
            1
        } else {
            text.len()
        };
        self.at(text).then(|| self.take(width))
    }

    /// Takes a word, if one is next.
    pub fn word(&mut self) -> Option<&'a Token> {
        self.peek()?.word()?;
        self.take(1).first()
    }

    /// Takes a bracket of this kind, if one is next, and reads its inside.
    pub fn group(&mut self, delimiter: Delimiter) -> Option<Cursor<'a>> {
        let inner = self.peek()?.inside(delimiter)?;
        self.take(1);
        Some(Cursor::new(inner, self.last))
    }

    /// Takes tokens until `stop` accepts what is left.
    pub fn until(&mut self, stop: impl Fn(&[Token]) -> bool) -> &'a [Token] {
        let count = (0..self.rest.len()).find(|&index| stop(&self.rest[index..]));
        self.take(count.unwrap_or(self.rest.len()))
    }

    /// Passes over all that is left, after a syntax error.
    pub fn abandon(&mut self) -> Reported {
        self.rest = &[];
        self.abandoned = true;
        Reported
    }

    /// What has been read since `rest` was `before`.
    pub fn since(&self, before: &'a [Token]) -> &'a [Token] {
        &before[..before.len() - self.rest.len()]
    }
}
