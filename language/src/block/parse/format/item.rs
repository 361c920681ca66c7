//! The items of a block.

use proc_macro2::Delimiter;

use super::embedded::Form;
use super::layout::Layout;
use super::{Brackets, Read, Reader, end, expected, is_next, start};
use crate::block::parse::cursor::Cursor;
use crate::block::parse::token::{self, Kind, Members, Token};

impl Reader<'_> {
    pub(super) fn block(&mut self, block: &Token) -> Read {
        let (brackets, items) = match &block.kind {
            Kind::Group(Delimiter::Parenthesis, items) => (Brackets::ROUND, &items[..]),
            Kind::Group(Delimiter::Bracket, items) => (Brackets::tight("[", "]"), &items[..]),
            _ => (
                Brackets::BLOCK,
                block.inside(Delimiter::Brace).unwrap_or_default(),
            ),
        };
        let mut cursor = Cursor::new(std::slice::from_ref(block), block.span());
        self.enclosed(&mut cursor, (brackets, items), |reader, cursor| {
            reader.lines(cursor, Self::item)
        })
    }

    /// Reads all that is left as items or arms, each of which begins a line.
    pub(super) fn lines(
        &mut self,
        cursor: &mut Cursor<'_>,
        read: fn(&mut Self, &mut Cursor<'_>) -> Read,
    ) -> Read {
        let mut layouts = Vec::new();
        while let Some(first) = cursor.peek() {
            layouts.extend([
                self.above(cursor),
                Layout::Break,
                self.comments.gap(start(first)),
            ]);
            layouts.push(match first.is_punct('#') {
                true => self.attribute(cursor)?,
                false => read(self, cursor)?.group(),
            });
        }
        Ok(Layout::All(layouts))
    }

    fn attribute(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let mut layouts = vec![self.take(cursor, 1)];
        layouts.extend(self.eat(cursor, "!"));
        let count = usize::from(is_next(cursor, Delimiter::Bracket));
        layouts.push(self.rust(cursor, count, Form::Attribute)?);
        Ok(Layout::All(layouts))
    }

    /// The attributes of a name in a list, or of a parameter.
    fn attributes(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let mut layouts = Vec::new();
        while cursor.at("#") {
            layouts.extend([self.attribute(cursor)?, " ".into()]);
        }
        Ok(Layout::All(layouts))
    }

    fn item(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let mut ahead = cursor.ahead();
        if ahead.eat("pub").is_some() {
            ahead.group(Delimiter::Parenthesis);
        }
        let read = match ahead.peek().and_then(Token::word) {
            Some("const" | "type" | "use") => {
                ahead.until(|rest| rest[0].is_punct(';'));
                ahead.eat(";").ok_or_else(|| expected(&ahead, "`;`"))?;
                return self.rust(cursor, ahead.since(cursor.rest).len(), Form::Statements);
            }
            Some("enum") => return self.enumeration(cursor),
            Some("channel" | "timer" | "source") => Self::channels,
            Some("set") => Self::named_set,
            Some("process") => Self::definition,
            Some("assert") => Self::assertion,
            _ => return Err(expected(&ahead, "an item, such as `channel` or `process`")),
        };
        let head = self.keywords(cursor)?;
        Ok(Layout::all([
            head,
            read(self, cursor)?,
            self.closer(cursor, ";")?,
        ]))
    }

    /// An item's visibility and keyword.
    fn keywords(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let mut layouts = Vec::from_iter(self.eat(cursor, "pub"));
        if is_next(cursor, Delimiter::Parenthesis) {
            layouts.push(
                self.bracket(cursor, Brackets::ROUND, |reader, cursor| {
                    let word = reader
                        .eat(cursor, "in")
                        .map(|it| Layout::all([it, " ".into()]));
                    Ok(Layout::all(
                        word.into_iter().chain([reader.take(cursor, usize::MAX)]),
                    ))
                })?
                .group(),
            );
        }
        layouts.extend((!layouts.is_empty()).then(|| " ".into()));
        layouts.extend([self.take(cursor, 1), " ".into()]);
        Ok(Layout::All(layouts))
    }

    /// One that only lists names may stay on one line, where rustfmt would give each its own.
    fn enumeration(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let mut ahead = cursor.ahead();
        let head = ahead.until(|rest| rest[0].inside(Delimiter::Brace).is_some());
        let variants = (ahead.group(Delimiter::Brace)).ok_or_else(|| expected(&ahead, "`{`"))?;
        let is_plain = (variants.rest.iter()).all(|it| it.word().is_some() || it.is_punct(','))
            && matches!(head, [.., keyword, _] if keyword.is("enum"));
        let layout = match is_plain {
            false => self.rust(cursor, head.len() + 1, Form::Statements)?,
            true => Layout::all([
                self.keywords(cursor)?,
                self.take(cursor, 1),
                " ".into(),
                self.column(cursor, Brackets::BLOCK, |reader, it| {
                    reader.word(it, "a variant")
                })?,
            ]),
        };
        let semicolon = self.closer(cursor, ";").unwrap_or(Layout::NOTHING);
        Ok(Layout::all([layout, semicolon]))
    }

    /// A list in brackets, on one line or with a line for each member.
    fn column<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
        brackets: Brackets,
        read: impl FnMut(&mut Self, &mut Cursor<'t>) -> Read,
    ) -> Read {
        let layout = self.bracket(cursor, brackets, |reader, cursor| {
            let list = reader.list(cursor, (Members::Types, Layout::on_its_line), read)?;
            Ok(match list.is_empty() {
                true => list,
                false => Layout::all([list, Layout::LastComma]),
            })
        });
        Ok(layout?.group())
    }

    fn ty(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let form = if token::is_range(cursor.rest) {
            Form::Expression
        } else {
            Form::Type
        };
        self.rust(cursor, cursor.rest.len(), form)
    }

    fn channels(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let names = cursor.until(|rest| rest[0].is_punct(';'));
        let list = self.whole(names, cursor.last, |reader, cursor| {
            reader.list(cursor, (Members::Values, Layout::next), |reader, cursor| {
                let mut layouts = vec![reader.attributes(cursor)?, reader.word(cursor, "a name")?];
                if is_next(cursor, Delimiter::Parenthesis) {
                    layouts.push(reader.column(cursor, Brackets::ROUND, Self::ty)?);
                }
                Ok(Layout::All(layouts))
            })
        });
        Ok(list?.indented())
    }

    /// A name, its parameters and the `=`.
    fn signature(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let mut layouts = vec![self.word(cursor, "a name")?];
        if is_next(cursor, Delimiter::Parenthesis) {
            layouts.push(self.column(cursor, Brackets::ROUND, |reader, cursor| {
                let mut layouts = vec![reader.attributes(cursor)?];
                layouts.extend(
                    reader
                        .eat(cursor, "mut")
                        .map(|it| Layout::all([it, " ".into()])),
                );
                layouts.extend([reader.word(cursor, "a name")?, reader.expect(cursor, ":")?]);
                layouts.push(reader.ty(cursor)?.after_space());
                Ok(Layout::All(layouts))
            })?);
        }
        layouts.push(self.expect(cursor, "=")?.after_space());
        Ok(Layout::All(layouts))
    }

    fn named_set(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let (signature, above) = (self.signature(cursor)?, self.above(cursor));
        let body = Layout::all([above, self.set(cursor)?.next()]);
        Ok(Layout::all([signature, body.indented()]))
    }

    fn definition(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let signature = self.signature(cursor)?;
        let body = self.process(cursor)?.on_its_line();
        if cursor.peek().is_some() && !cursor.at(";") {
            return Err(expected(cursor, "`->`, an operator or `;`"));
        }
        Ok(Layout::all([signature, body.indented().group()]))
    }

    fn assertion(&mut self, cursor: &mut Cursor<'_>) -> Read {
        let takes_sets = !cursor.at("refines");
        let name = self.word(cursor, "an assertion, such as `deadlock_free(Main)`")?;
        let arguments = self.bracket(cursor, Brackets::ROUND, |reader, cursor| {
            let mut layouts = vec![reader.process(cursor)?];
            while cursor.at(",") && cursor.rest.len() > 1 {
                layouts.extend([
                    reader.closer(cursor, ",")?,
                    reader.above(cursor),
                    Layout::Line,
                ]);
                layouts.push(if takes_sets {
                    reader.set(cursor)?
                } else {
                    reader.process(cursor)?
                });
            }
            cursor.eat(",");
            layouts.push(Layout::LastComma);
            Ok(Layout::All(layouts))
        })?;
        Ok(Layout::all([name, arguments.group()]))
    }

    /// The braces of a `do`, whose comments are rustfmt's to place.
    pub(super) fn statements(&mut self, cursor: &mut Cursor<'_>) -> Read {
        if !is_next(cursor, Delimiter::Brace) {
            return Err(expected(cursor, "Rust in braces"));
        }
        let braces = &cursor.take(1)[0];
        let (before, inside) = (
            self.comments.before(start(braces)),
            start(braces) + 1..end(braces) - 1,
        );
        let block = match self.source[inside.clone()].trim() {
            "" => "{}".into(),
            _ => Brackets::BLOCK.around(self.rust_at(inside, Form::Statements)),
        };
        Ok(Layout::all([before, block.group()]))
    }
}
