//! Processes. An operator or an arrow that does not fit begins a line.

use proc_macro2::Delimiter;

use super::embedded::Form;
use super::layout::Layout;
use super::{Brackets, Read, Reader, expected, is_next, start, too_deep};
use crate::block::parse::attribute::MAX_NESTING;
use crate::block::parse::cursor::Cursor;
use crate::block::parse::import::open_angles;
use crate::block::parse::item::begins_item;
use crate::block::parse::process::{Infix, Level, next_renaming};
use crate::block::parse::token::{self, Members, Token};

/// A process, and whether it is a list of operands.
struct Operand {
    layout: Layout,
    is_list: bool,
}

impl Operand {
    /// After `=>` or `@`. The operands of a list line up, so the first cannot stay behind there.
    fn hanging(self, above: Layout) -> Layout {
        let body = match self.is_list {
            true => self.layout.on_its_line(),
            false => self.layout.next(),
        };
        Layout::all([above, body]).indented().group()
    }
}

/// The operator that is next. A `;` that ends an item is none.
fn next_operator<'t>(cursor: &Cursor<'t>) -> Option<(Infix<'t>, usize)> {
    let ends_item = |rest: &[Token]| rest.is_empty() || begins_item(rest);
    Infix::peek(cursor).filter(|_| !(cursor.at(";") && ends_item(&cursor.rest[1..])))
}

fn is_brace(tokens: &[Token]) -> bool {
    tokens[0].inside(Delimiter::Brace).is_some()
}

/// Whether `word(...)` is next, and what follows it `fits`.
fn at_keyword(cursor: &Cursor<'_>, word: &str, fits: impl Fn(&Cursor<'_>) -> bool) -> bool {
    let mut ahead = cursor.ahead();
    ahead.eat(word).is_some() && ahead.group(Delimiter::Parenthesis).is_some() && fits(&ahead)
}

impl Reader<'_> {
    pub(super) fn process(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let above = self.above(cursor);
        Ok(Layout::all([
            above,
            self.tighter_than(Level::Any, cursor)?.layout,
        ]))
    }

    /// A comment that ends the line after an operator goes before it.
    pub(super) fn above_operator(&mut self, cursor: &Cursor<'_>, width: usize) -> Layout {
        let is_bracket = is_next(cursor, Delimiter::Bracket)
            && !matches!(Infix::peek(cursor), Some((Infix::External, _)));
        let next = cursor.rest.get(width).filter(|_| !is_bracket);
        self.comments.above(next.or(cursor.peek()).map_or(0, start))
    }

    fn tighter_than(&mut self, floor: Level, cursor: &mut Cursor<'_>) -> Read<Operand> {
        let depth = self.depth;
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(too_deep(cursor.last));
        }
        let (layout, is_list) = (self.chain(cursor)?, false);
        let mut left = Operand { layout, is_list };
        while let Some((infix, _)) = next_operator(cursor).filter(|(it, _)| it.level() > floor) {
            self.depth += 1;
            if self.depth > MAX_NESTING {
                return Err(too_deep(cursor.last));
            }
            left = self.operands(left, infix.level(), cursor)?;
        }
        self.depth = depth;
        Ok(left)
    }

    /// `first`, and all that operators of one level join to it.
    fn operands(&mut self, first: Operand, level: Level, cursor: &mut Cursor<'_>) -> Read<Operand> {
        let is_list = first.is_list || level != Level::Hide;
        let mut layouts = vec![first.layout];
        while let Some((infix, width)) = next_operator(cursor).filter(|(it, _)| it.level() == level)
        {
            layouts.push(self.above_operator(cursor, width));
            let sign = self.operator(infix, width, cursor)?;
            layouts.push(match infix {
                Infix::Hide => {
                    let hiding = Layout::all([sign, self.set(cursor)?.after_space()]);
                    if is_list {
                        hiding.on_its_line()
                    } else {
                        hiding.next()
                    }
                }
                Infix::Parallel(_) | Infix::Alphabetised(..) | Infix::Link(_) => {
                    let above = self.above(cursor);
                    let right = self.tighter_than(level, cursor)?.layout;
                    Layout::all([Layout::Line, sign, above, right.next()])
                }
                _ => Layout::all([
                    Layout::Line,
                    sign,
                    " ".into(),
                    self.tighter_than(level, cursor)?.layout,
                ]),
            });
        }
        let layout = match level {
            Level::Internal | Level::External => Layout::Dense(Box::new(Layout::All(layouts))),
            _ => Layout::All(layouts),
        };
        Ok(Operand {
            layout: layout.group(),
            is_list,
        })
    }

    fn operator<'t>(&mut self, infix: Infix<'t>, width: usize, cursor: &mut Cursor<'t>) -> Read {
        let square = Brackets::tight("[", "]");
        let layout = match infix {
            Infix::Parallel(set) => {
                self.enclosed(cursor, (Brackets::padded("[|", "|]"), set), Self::set)
            }
            Infix::Link(_) => self.bracket(cursor, square, |reader, it| reader.pairs(it, "<->")),
            Infix::External => self.bracket(cursor, square, |_, _| Ok(Layout::NOTHING)),
            Infix::Alphabetised(..) => self.bracket(cursor, square, |reader, cursor| {
                let (ours, above) = (reader.set(cursor)?, reader.above_operator(cursor, 2));
                let sign = reader.expect(cursor, "||")?;
                Ok(Layout::all([
                    ours,
                    above,
                    Layout::Line,
                    sign,
                    reader.set(cursor)?.after_space(),
                ]))
            }),
            _ => Ok(self.take(cursor, width)),
        };
        Ok(layout?.group())
    }

    /// Any number of steps, and the atom that they lead to.
    fn chain(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let (first, mut goes_on) = self.link(cursor)?;
        let mut rest = Vec::new();
        while goes_on {
            rest.push(self.above_operator(cursor, 2));
            let (arrow, link) = (self.expect(cursor, "->")?, self.link(cursor)?);
            rest.push(Layout::all([arrow, link.0.after_space()]).next());
            goes_on = link.1;
        }
        Ok(Layout::all([first, Layout::All(rest).indented()]).group())
    }

    /// What stands between two arrows: a step, and any `when` or `decreases` before it.
    fn link(&mut self, cursor: &mut Cursor<'_>) -> Read<(Layout, bool)> {
        let is_name = |it: &Cursor<'_>| {
            it.peek().and_then(Token::word).is_some() && Infix::peek(it).is_none()
        };
        let mut layouts = Vec::new();
        let mut add = |above, layout: Layout| match layouts.is_empty() {
            true => layouts.extend([above, layout]),
            false => layouts.push(Layout::all([above, layout.next()]).indented()),
        };
        loop {
            let above = self.above(cursor);
            if let Some(word) = self.eat(cursor, "when") {
                let test = self.bracket(cursor, Brackets::ROUND, |reader, cursor| {
                    reader.rust(cursor, cursor.rest.len(), Form::Condition)
                });
                add(above, Layout::all([word, test?.group()]));
            } else if at_keyword(cursor, "decreases", is_name) {
                let word = self.take(cursor, 1);
                add(
                    above,
                    Layout::all([word, self.rust(cursor, 1, Form::Bracketed)?]),
                );
            } else {
                let (step, goes_on) = self.step(cursor)?;
                add(above, step);
                return Ok((Layout::All(layouts).group(), goes_on));
            }
        }
    }

    /// A step or an atom, and whether it needs an arrow.
    fn step(&mut self, cursor: &mut Cursor<'_>) -> Read<(Layout, bool)> {
        let after = cursor.rest.get(1..).unwrap_or_default();
        let is_event = ["->", ".", "!", "?"]
            .iter()
            .any(|sign| token::starts_with(after, sign));
        let step = match cursor.peek().and_then(Token::word) {
            _ if at_keyword(cursor, "closed", |it| it.at("->")) => {
                let word = self.take(cursor, 1);
                Layout::all([
                    word,
                    self.bracket(cursor, Brackets::ROUND, Self::event)?.group(),
                ])
            }
            Some("do") => {
                let mut layouts = vec![self.take(cursor, 1)];
                layouts.extend(self.eat(cursor, "blocking").map(Layout::after_space));
                layouts.push(self.statements(cursor)?.after_space());
                Layout::All(layouts)
            }
            Some(word) if is_event && !matches!(word, "if" | "match" | "for") => {
                let event = self.event(cursor)?;
                if is_next(cursor, Delimiter::Brace) {
                    let arms = self.arms(cursor)?.after_space();
                    return Ok((Layout::all([event, arms]).group(), false));
                }
                event
            }
            _ => return Ok((self.renamed(cursor)?, false)),
        };
        Ok((step, true))
    }

    fn renamed(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let mut layouts = vec![self.atom(cursor)?.group()];
        while let Some(pairs) = next_renaming(cursor) {
            let inside = (Brackets::tight("[[", "]]"), pairs);
            layouts.push(
                self.enclosed(cursor, inside, |reader, it| reader.pairs(it, "<-"))?
                    .group(),
            );
        }
        Ok(Layout::All(layouts))
    }

    fn atom(&mut self, cursor: &mut Cursor<'_>) -> Read {
        if is_next(cursor, Delimiter::Parenthesis) {
            return self.bracket(cursor, Brackets::ROUND, Self::process);
        }
        if is_next(cursor, Delimiter::Brace) {
            return self.body(cursor);
        }
        if let Some((infix, width)) = next_operator(cursor) {
            return self.replicated(infix, width, cursor);
        }
        let word = cursor.peek().and_then(Token::word);
        let mut layouts = vec![self.word(cursor, "a process")?];
        let mut add = |layout: Layout| layouts.push(layout.after_space());
        match word {
            Some("if") => {
                add(self.head(cursor)?);
                add(self.body(cursor)?);
                while let Some(word) = self.eat(cursor, "else") {
                    add(word);
                    if let Some(word) = self.eat(cursor, "if") {
                        add(word);
                        add(self.head(cursor)?);
                    }
                    add(self.body(cursor)?);
                }
            }
            Some("match") => {
                add(self.head(cursor)?);
                add(self.arms(cursor)?);
            }
            Some("for") => {
                add(self.rust_until(cursor, Form::Pattern, |rest| rest[0].is("in"))?);
                add(self.expect(cursor, "in")?);
                add(self.head(cursor)?);
                add(self.body(cursor)?);
            }
            Some("biased") => add(self.atom(cursor)?),
            Some("try") if is_next(cursor, Delimiter::Brace) => {
                add(self.body(cursor)?);
                add(self.expect(cursor, "catch")?);
                add(self.rust_until(cursor, Form::Pattern, is_brace)?);
                add(self.body(cursor)?);
            }
            _ => layouts.extend([self.type_arguments(cursor)?, self.arguments(cursor)?]),
        }
        Ok(Layout::All(layouts))
    }

    /// `::<A, B>`, if that is next.
    fn type_arguments(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let Some(colons) = self.eat(cursor, "::") else {
            return Ok(Layout::NOTHING);
        };
        let length = open_angles(cursor.rest).position(|open| open == 0);
        let open = self.expect(cursor, "<")?;
        let count = length.map(|length| length - 1);
        let types = cursor.take(count.ok_or_else(|| expected(cursor, "types and `>`"))?);
        let types = self.whole(types, cursor.last, |reader, cursor| {
            reader.list(
                cursor,
                (Members::Types, Layout::after_space),
                |reader, cursor| reader.rust(cursor, cursor.rest.len(), Form::Type),
            )
        })?;
        Ok(Layout::all([colons, open, types, self.take(cursor, 1)]))
    }

    fn replicated<'t>(&mut self, infix: Infix<'t>, width: usize, cursor: &mut Cursor<'t>) -> Read {
        if !cursor.rest.get(width + 1).is_some_and(|word| word.is("in")) {
            return Err(expected(cursor, "a process"));
        }
        let sign = self.operator(infix, width, cursor)?;
        let head = cursor.until(|rest| rest[0].is_punct('@'));
        let generator = self
            .whole(head, cursor.last, Self::generator)?
            .after_space();
        let mut layouts = vec![
            sign,
            generator.indented(),
            self.expect(cursor, "@")?.after_space(),
        ];
        if is_next(cursor, Delimiter::Bracket) && Infix::peek(cursor).is_none() {
            let alphabet = self.bracket(cursor, Brackets::tight("[", "]"), Self::set)?;
            layouts.push(alphabet.group().after_space());
        }
        let above = self.above(cursor);
        layouts.push(self.tighter_than(Level::Any, cursor)?.hanging(above));
        Ok(Layout::All(layouts))
    }

    /// The Rust before a pair of braces.
    fn head(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let mut ahead = cursor.ahead();
        if ahead.at("let") {
            ahead.until(|rest| rest[0].is_punct('='));
        }
        ahead.until(is_brace);
        self.rust(cursor, ahead.since(cursor.rest).len(), Form::Condition)
    }

    fn body(&mut self, cursor: &mut Cursor<'_>) -> Read {
        self.bracket(cursor, Brackets::BLOCK, Self::process)
    }

    fn arms(&mut self, cursor: &mut Cursor<'_>) -> Read {
        self.bracket(cursor, Brackets::BLOCK, |reader, it| {
            reader.lines(it, Self::arm)
        })
    }

    fn arm(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let head = self.rust_until(cursor, Form::Pattern, |rest| token::starts_with(rest, "=>"))?;
        let mut layouts = vec![head, self.expect(cursor, "=>")?.after_space()];
        if is_next(cursor, Delimiter::Brace) {
            layouts.push(self.body(cursor)?.group().after_space());
            layouts.extend(self.closer(cursor, ",").ok());
        } else {
            let above = self.above(cursor);
            layouts.push(self.tighter_than(Level::Any, cursor)?.hanging(above));
            layouts.push(match cursor.peek() {
                Some(_) => self.closer(cursor, ",")?,
                None => ",".into(),
            });
        }
        Ok(Layout::All(layouts))
    }
}
