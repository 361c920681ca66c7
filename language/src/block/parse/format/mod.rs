//! Laying out a block, for `csp fmt`.
//!
//! Names are not resolved, so a block is laid out whatever its `#[cfg]`s, parts and verdicts are.
//! Outside embedded Rust only spaces change, and commas at the ends of lists.

mod comment;
mod embedded;
mod event;
mod item;
mod layout;
mod page;
mod process;

use std::ops::Range;

use proc_macro2::{Delimiter, Group, Span};

use self::comment::Comments;
pub use self::embedded::Rustfmt;
use self::embedded::{Embedded, Form};
use self::layout::Layout;
use self::page::Page;
use super::attribute::MAX_NESTING;
use super::cursor::Cursor;
use super::token::{self, Members, Overflow, Token};

/// Those of rustfmt's settings that a block follows too.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// The most columns of a line.
    pub max_width: usize,
    /// The columns of one level of indentation.
    pub tab_spaces: usize,
    /// Whether a level is a tab.
    pub hard_tabs: bool,
}

/// A syntax error.
#[derive(Debug)]
pub struct Unreadable {
    /// Its bytes in the source.
    pub range: Range<usize>,
    /// What is wrong.
    pub message: String,
}

type Read<T = Layout> = Result<T, Unreadable>;

/// The new text of `block`, with its brackets. Its tokens must have been read from `source`.
pub fn format(
    source: &str,
    block: &Group,
    style: Style,
    rustfmt: &mut dyn Rustfmt,
) -> Result<String, Unreadable> {
    let whole = proc_macro2::TokenTree::Group(block.clone()).into();
    let mut tokens = token::convert(whole, &mut { usize::MAX }, MAX_NESTING + 1)
        .map_err(|(Overflow::Size(span) | Overflow::Nesting(span))| too_deep(span))?;
    let comments = Comments::extract(source, &mut tokens, block.span().byte_range());
    let mut reader = Reader {
        source,
        comments,
        embedded: Embedded::new(source),
        depth: 0,
    };
    let layout = reader.block(&tokens[0])?;

    let before = &source[..block.span().byte_range().start];
    let line = before.rsplit('\n').next().unwrap_or_default();
    let mut embedded = reader.embedded;
    // Where a piece of Rust stands decides how it breaks, and that where the next one stands.
    loop {
        embedded.format_wanted(rustfmt)?;
        let text = Page::write(&layout, line, style, &mut embedded);
        if !embedded.has_wanted() {
            return Ok(text);
        }
    }
}

fn too_deep(span: Span) -> Unreadable {
    Unreadable {
        range: span.byte_range(),
        message: "this is nested too deeply".to_owned(),
    }
}

fn start(token: &Token) -> usize {
    token.span().byte_range().start
}

fn end(token: &Token) -> usize {
    token.span().byte_range().end
}

fn expected(cursor: &Cursor<'_>, wanted: &str) -> Unreadable {
    let (span, message) = match cursor.peek() {
        Some(found) => (found.span(), format!("expected {wanted}")),
        None => (cursor.last, format!("expected {wanted} after this")),
    };
    let range = span.byte_range();
    Unreadable { range, message }
}

fn is_next(cursor: &Cursor<'_>, delimiter: Delimiter) -> bool {
    cursor
        .peek()
        .is_some_and(|it| it.inside(delimiter).is_some())
}

/// Turns tokens into a [`Layout`], in order, so that each comment keeps its place among them.
struct Reader<'s> {
    source: &'s str,
    comments: Comments<'s>,
    embedded: Embedded<'s>,
    depth: usize,
}

/// How a pair of brackets is written.
#[derive(Clone, Copy)]
struct Brackets {
    open: &'static str,
    close: &'static str,
    /// Whether spaces stand inside them on one line.
    is_padded: bool,
}

impl Brackets {
    const ROUND: Self = Self::tight("(", ")");
    const BLOCK: Self = Self::padded("{", "}");

    const fn tight(open: &'static str, close: &'static str) -> Self {
        Self {
            open,
            close,
            is_padded: false,
        }
    }

    const fn padded(open: &'static str, close: &'static str) -> Self {
        Self {
            is_padded: true,
            ..Self::tight(open, close)
        }
    }

    fn around(self, inside: Layout) -> Layout {
        let line = || {
            if self.is_padded {
                Layout::Line
            } else {
                Layout::Cut
            }
        };
        let inside = Layout::all([line(), inside]).indented();
        Layout::all([self.open.into(), inside, line(), self.close.into()])
    }
}

impl Reader<'_> {
    /// The comments that end a line before the next token. They come out before the group that it
    /// begins, which they would otherwise break.
    fn above(&mut self, cursor: &Cursor<'_>) -> Layout {
        self.comments.above(cursor.peek().map_or(0, start))
    }

    /// The next `count` tokens, with no spaces between them.
    fn take(&mut self, cursor: &mut Cursor<'_>, count: usize) -> Layout {
        let mut layouts = Vec::new();
        for token in cursor.take(count) {
            layouts.push(self.comments.before(start(token)));
            layouts.push(self.source[token.span().byte_range()].into());
        }
        Layout::All(layouts)
    }

    fn eat(&mut self, cursor: &mut Cursor<'_>, text: &str) -> Option<Layout> {
        let count = cursor.ahead().eat(text)?.len();
        Some(self.take(cursor, count))
    }

    fn expect(&mut self, cursor: &mut Cursor<'_>, text: &str) -> Read {
        (self.eat(cursor, text)).ok_or_else(|| expected(cursor, &format!("`{text}`")))
    }

    fn word(&mut self, cursor: &mut Cursor<'_>, wanted: &str) -> Read {
        match cursor.peek().and_then(Token::word) {
            Some(_) => Ok(self.take(cursor, 1)),
            None => Err(expected(cursor, wanted)),
        }
    }

    /// A `,` or a `;`. It never begins a line, so a comment that would make it do so follows it.
    fn closer(&mut self, cursor: &mut Cursor<'_>, text: &'static str) -> Read {
        let taken = (cursor.eat(text)).ok_or_else(|| expected(cursor, &format!("`{text}`")))?;
        Ok(Layout::all([
            self.comments.inline(start(&taken[0])),
            text.into(),
        ]))
    }

    /// Reads all of `tokens`.
    fn whole<'t>(
        &mut self,
        tokens: &'t [Token],
        around: Span,
        read: impl FnOnce(&mut Self, &mut Cursor<'t>) -> Read,
    ) -> Read {
        let mut cursor = Cursor::new(tokens, around);
        let layout = read(self, &mut cursor)?;
        match cursor.peek() {
            None => Ok(layout),
            Some(_) => Err(expected(&cursor, "an operator, or the end of the brackets")),
        }
    }

    /// Takes the bracket that is next, of which `read` reads the `inside`. It breaks with the
    /// group around it.
    fn enclosed<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
        (brackets, inside): (Brackets, &'t [Token]),
        read: impl FnOnce(&mut Self, &mut Cursor<'t>) -> Read,
    ) -> Read {
        let group = &cursor.take(1)[0];
        let before = self.comments.before(start(group));
        let above = self.comments.above(inside.first().map_or(0, start));
        let body = self.whole(inside, group.span(), read)?;
        let body = Layout::all([above, body, self.comments.before(end(group))]);
        Ok(Layout::all([
            before,
            match body.is_empty() {
                true => Layout::all([brackets.open.into(), brackets.close.into()]),
                false => brackets.around(body),
            },
        ]))
    }

    /// The same for the whole inside of a bracket, which must be next.
    fn bracket<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
        brackets: Brackets,
        read: impl FnOnce(&mut Self, &mut Cursor<'t>) -> Read,
    ) -> Read {
        let delimiter = match brackets.open {
            "(" => Delimiter::Parenthesis,
            "[" => Delimiter::Bracket,
            _ => Delimiter::Brace,
        };
        let inside = cursor.peek().and_then(|next| next.inside(delimiter));
        let inside = inside.ok_or_else(|| expected(cursor, &format!("`{}`", brackets.open)))?;
        self.enclosed(cursor, (brackets, inside), read)
    }

    /// Reads all that is left as a list, whose members `join` puts after one another.
    fn list<'t>(
        &mut self,
        cursor: &mut Cursor<'t>,
        (of, join): (Members, fn(Layout) -> Layout),
        mut read: impl FnMut(&mut Self, &mut Cursor<'t>) -> Read,
    ) -> Read {
        let mut layouts = Vec::new();
        for member in token::list(cursor.rest, of) {
            let is_first = layouts.is_empty();
            if !is_first {
                layouts.push(self.closer(cursor, ",")?);
            }
            layouts.push(self.above(cursor));
            let member = self.whole(member, cursor.last, &mut read).inspect(|_| {
                cursor.take(member.len());
            })?;
            layouts.push(if is_first { member } else { join(member) });
        }
        cursor.eat(",");
        Ok(Layout::All(layouts))
    }

    /// The next `count` tokens, which are Rust.
    fn rust(&mut self, cursor: &mut Cursor<'_>, count: usize, form: Form) -> Read {
        if count == 0 {
            return Err(expected(cursor, form.name()));
        }
        if count == 1 && !matches!(cursor.rest[0].kind, token::Kind::Group(..)) {
            return Ok(self.take(cursor, 1));
        }
        let tokens = cursor.take(count);
        Ok(self.rust_at(start(&tokens[0])..end(&tokens[count - 1]), form))
    }

    /// The Rust up to where `stop` accepts what is left.
    fn rust_until(
        &mut self,
        cursor: &mut Cursor<'_>,
        form: Form,
        stop: impl Fn(&[Token]) -> bool,
    ) -> Read {
        let count = cursor.ahead().until(stop).len();
        self.rust(cursor, count, form)
    }

    fn rust_at(&mut self, range: Range<usize>, form: Form) -> Layout {
        let before = self.comments.before(range.start);
        let has_line_comment = self.comments.pass_over(range.end);
        let piece = self.embedded.add(range, form, has_line_comment);
        Layout::all([before, Layout::Rust(piece)])
    }
}
