//! Events, their sets and their pairs.

use proc_macro2::Delimiter;

use super::embedded::Form;
use super::layout::Layout;
use super::{Brackets, Read, Reader, end, expected, is_next, start};
use crate::block::parse::cursor::Cursor;
use crate::block::parse::field::{self, Mark};
use crate::block::parse::token::{self, Kind, Members, Token};

fn number(token: &Token) -> Option<&str> {
    match &token.kind {
        Kind::Literal(text) if text.starts_with(|first: char| first.is_ascii_digit()) => Some(text),
        _ => None,
    }
}

impl Reader<'_> {
    /// A name and its fields.
    pub(super) fn event(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let whole = cursor.rest;
        let mut layouts = vec![self.word(cursor, "events, such as `{a, b}`")?];
        while let ([.., last], Some(next)) = (cursor.since(whole), cursor.peek()) {
            // In `pick.0.(i)`, the dot is a part of the float `0.`.
            let has_dot = number(last).is_some_and(|text| text.ends_with('.'))
                && !cursor.at("->")
                && (cursor.at("-") || is_next(cursor, Delimiter::Parenthesis));
            let mark = match Mark::peek(cursor) {
                Some(mark) => {
                    // Without its space, `1 .5` would be one number.
                    if mark == Mark::Dot && number(last).is_some() && end(last) < start(next) {
                        layouts.push(" ".into());
                    }
                    layouts.push(self.take(cursor, 1));
                    mark
                }
                None if has_dot => Mark::Dot,
                None => break,
            };
            layouts.push(self.field(cursor, mark)?);
        }
        Ok(Layout::All(layouts))
    }

    fn field(&mut self, cursor: &mut Cursor<'_>, mark: Mark) -> Read {
        let mut ahead = cursor.ahead();
        field::operand(&mut ahead, mark).ok_or_else(|| expected(&ahead, "a field"))?;
        let tokens = ahead.since(cursor.rest);
        let count = tokens.len();
        match &tokens[count - 1].kind {
            _ if mark == Mark::Input => self.rust(cursor, count, Form::Pattern),
            Kind::Group(Delimiter::Parenthesis, _) => {
                let path = self.take(cursor, count - 1);
                Ok(Layout::all([path, self.rust(cursor, 1, Form::Bracketed)?]))
            }
            Kind::Group(..) => self.rust(cursor, count, Form::Expression),
            _ => Ok(self.take(cursor, count)),
        }
    }

    /// The arguments of a process or a set, if there are any.
    pub(super) fn arguments(&mut self, cursor: &mut Cursor<'_>) -> Read {
        match is_next(cursor, Delimiter::Parenthesis) {
            true => self.rust(cursor, 1, Form::Arguments),
            false => Ok(Layout::NOTHING),
        }
    }

    pub(super) fn set(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let (first, mut rest) = (self.set_atom(cursor)?, Vec::new());
        while ["+", "-", "&"].iter().any(|sign| cursor.at(sign)) {
            rest.push(self.above_operator(cursor, 1));
            let sign = self.take(cursor, 1);
            rest.push(Layout::all([sign, self.set_atom(cursor)?.after_space()]).next());
        }
        Ok(Layout::all([first, Layout::All(rest).indented()]).group())
    }

    fn set_atom(&mut self, cursor: &mut Cursor<'_>) -> Read {
        if is_next(cursor, Delimiter::Parenthesis) {
            return Ok(self.bracket(cursor, Brackets::ROUND, Self::set)?.group());
        }
        let inside = match cursor.peek().and_then(|it| it.inside(Delimiter::Brace)) {
            Some([open, inner @ .., close]) if open.is_punct('|') && close.is_punct('|') => {
                (Brackets::padded("{|", "|}"), inner)
            }
            Some(inner) => (Brackets::tight("{", "}"), inner),
            None => return Ok(Layout::all([self.event(cursor)?, self.arguments(cursor)?])),
        };
        let members = self.enclosed(cursor, inside, |reader, it| {
            reader.comprehension(it, Self::set)
        });
        Ok(members?.group())
    }

    /// The inside of a renaming or a link.
    pub(super) fn pairs(&mut self, cursor: &mut Cursor<'_>, arrow: &str) -> Read {
        self.comprehension(cursor, |reader, cursor| {
            let (left, arrow) = (reader.event(cursor)?, reader.expect(cursor, arrow)?);
            Ok(Layout::all([
                left,
                arrow.after_space(),
                reader.event(cursor)?.after_space(),
            ]))
        })
    }

    fn comprehension<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
        member: impl FnMut(&mut Self, &mut Cursor<'t>) -> Read,
    ) -> Read {
        let members = cursor.until(|rest| rest[0].is("for"));
        let mut layouts = vec![self.whole(members, cursor.last, |reader, cursor| {
            reader.list(cursor, (Members::Values, Layout::next), member)
        })?];
        if cursor.at("for") {
            layouts.push(self.above(cursor));
            let word = self.take(cursor, 1);
            layouts.push(Layout::all([word, self.generator(cursor)?.after_space()]).next());
        }
        Ok(Layout::All(layouts))
    }

    /// Reads all that is left as `i in 0..N, j in Bit if i != 0`.
    pub(super) fn generator(&mut self, cursor: &mut Cursor<'_>) -> Read {
        self.list(cursor, (Members::Values, Layout::next), |reader, cursor| {
            let mut layouts = Vec::new();
            if !cursor.at("if") {
                layouts.push(reader.rust_until(cursor, Form::Pattern, |rest| rest[0].is("in"))?);
                layouts.push(reader.expect(cursor, "in")?.after_space());
                let count = token::find(cursor.rest, "if").unwrap_or(cursor.rest.len());
                layouts.push(reader.rust(cursor, count, Form::Expression)?.after_space());
            }
            if let Some(word) = reader.eat(cursor, "if") {
                let filter = reader.rust(cursor, cursor.rest.len(), Form::Expression)?;
                layouts.push(Layout::all([word, filter.after_space()]).next());
            }
            Ok(Layout::All(layouts))
        })
    }
}
