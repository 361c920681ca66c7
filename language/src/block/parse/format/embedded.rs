//! Embedded Rust. Each piece is wrapped up as an item, goes through rustfmt, and is unwrapped.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use proc_macro2::Delimiter;

use super::comment::Comments;
use super::layout::PieceId;
use super::{Read, Unreadable, end, start};
use crate::block::parse::token::{self, Token};

/// What formats plain Rust.
pub trait Rustfmt {
    /// The new text of a file, or nothing if it has a syntax error.
    fn format(&mut self, file: &str) -> Option<String>;
}

/// What kind of Rust a piece is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Statements,
    /// `(a, b)`, after the name of a process or a set.
    Arguments,
    /// `(a)` or `(a,)`, whose last comma has a meaning.
    Bracketed,
    Expression,
    /// What stands between `if` and `{`.
    Condition,
    /// With its guard, if it has one.
    Pattern,
    Type,
    /// `[...]`, after the `#`.
    Attribute,
}

impl Form {
    pub fn name(self) -> &'static str {
        match self {
            Self::Statements => "Rust statements",
            Self::Arguments => "arguments",
            Self::Bracketed | Self::Expression | Self::Condition => "an expression",
            Self::Pattern => "a pattern",
            Self::Type => "a type",
            Self::Attribute => "an attribute",
        }
    }

    /// A function that has `text` at about this position.
    fn wrap(self, text: &str, Position { level, offset }: Position) -> String {
        let name = |taken: usize| "x".repeat(offset.saturating_sub(taken).max(1));
        let (body, depth) = match self {
            Self::Statements => (text.to_owned(), 1),
            Self::Arguments | Self::Bracketed => (format!("{}{text};", name(0)), 1),
            Self::Expression => (format!("{}({text});", name(1)), 1),
            Self::Condition => (format!("if {text} {{}}"), 1),
            Self::Pattern => (format!("match x {{ {text} => {{}} }}"), 2),
            Self::Type => (format!("type {} = {text};", name("type  = ".len())), 1),
            Self::Attribute => (format!("#{text} struct X;"), 1),
        };
        let modules = level.saturating_sub(depth);
        let (open, close) = ("mod x {\n".repeat(modules), "}".repeat(modules));
        format!("{open}fn x() {{\n{body}\n}}{close}\n")
    }

    /// The piece in `braces`, which rustfmt has written in `file` for what [`Self::wrap`] gave it.
    fn unwrap(self, file: &str, mut braces: &Token, is_in_module: bool) -> Option<String> {
        let mut is_module = is_in_module;
        while is_module {
            let inside = braces.inside(Delimiter::Brace)?;
            (is_module, braces) = (inside.first()?.is("mod"), inside.last()?);
        }
        let tokens = match (self, braces.inside(Delimiter::Brace)?) {
            (Self::Statements, _) => {
                return Some(file[start(braces) + 1..end(braces) - 1].trim().to_owned());
            }
            (Self::Arguments | Self::Bracketed | Self::Attribute, body) => body.get(1..2)?,
            (Self::Expression, body) => match body.get(1)?.inside(Delimiter::Parenthesis)? {
                [value @ .., comma] if comma.is_punct(',') => value,
                value => value,
            },
            (Self::Condition, [_, condition @ .., _]) => condition,
            (Self::Pattern, [_, _, arms]) => {
                token::split_once(arms.inside(Delimiter::Brace)?, "=>")?.0
            }
            (Self::Type, [_, _, _, ty @ .., _]) => ty,
            _ => return None,
        };
        Some(file[start(tokens.first()?)..end(tokens.last()?)].to_owned())
    }
}

/// Where a piece begins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    /// The indentation of its line.
    pub level: usize,
    /// Its columns from there.
    pub offset: usize,
}

/// If a piece takes several lines here, it does anywhere.
const ROOMIEST: Position = Position {
    level: 1,
    offset: 0,
};

struct Piece {
    range: Range<usize>,
    form: Form,
    has_line_comment: bool,
}

/// The pieces of a block, and what rustfmt has made of them.
pub(super) struct Embedded<'s> {
    source: &'s str,
    pieces: Vec<Piece>,
    known: BTreeMap<(PieceId, Position), String>,
    wanted: BTreeSet<(PieceId, Position)>,
}

fn lexed(text: &str) -> Option<Vec<Token>> {
    token::convert(text.parse().ok()?, &mut { usize::MAX }, usize::MAX).ok()
}

/// What rustfmt can get wrong around a comment: it may drop it, double a comma after it, or repeat
/// the words before it. It may sort words, as those of a `use`.
fn fragile(text: &str) -> Option<(String, usize, Vec<char>)> {
    let mut tokens = lexed(text)?;
    let comments = Comments::extract(text, &mut tokens, 0..text.len()).wording();
    let code = token::stream(&tokens).to_string().replace(' ', "");
    let mut letters = Vec::from_iter(code.chars().filter(|letter| letter.is_alphanumeric()));
    letters.sort_unstable();
    Some((comments, code.matches(",,").count(), letters))
}

/// Where the last comma of `(...)` is, or else the empty place where it would be.
fn last_comma(text: &str) -> Option<Range<usize>> {
    let tokens = lexed(text)?;
    let last = tokens.first()?.inside(Delimiter::Parenthesis)?.last()?;
    Some(end(last) - usize::from(last.is_punct(','))..end(last))
}

impl<'s> Embedded<'s> {
    pub fn new(source: &'s str) -> Self {
        Self {
            source,
            pieces: Vec::new(),
            known: BTreeMap::new(),
            wanted: BTreeSet::new(),
        }
    }

    pub fn add(&mut self, range: Range<usize>, form: Form, has_line_comment: bool) -> PieceId {
        let id = PieceId::new(self.pieces.len());
        self.pieces.push(Piece {
            range,
            form,
            has_line_comment,
        });
        self.wanted.insert((id, ROOMIEST));
        id
    }

    /// The piece on one line, if it can be.
    pub fn line(&self, id: PieceId) -> Option<&str> {
        let text = &self.known[&(id, ROOMIEST)];
        (!self.pieces[id.index()].has_line_comment && !text.contains('\n')).then_some(text)
    }

    /// The piece on one line, or broken for a position. Until that is known it is only wanted.
    pub fn text(&mut self, id: PieceId, position: Option<Position>) -> &str {
        let key = (id, position.unwrap_or(ROOMIEST));
        self.known.get(&key).unwrap_or_else(|| {
            self.wanted.insert(key);
            &self.known[&(id, ROOMIEST)]
        })
    }

    pub fn has_wanted(&self) -> bool {
        !self.wanted.is_empty()
    }

    pub fn format_wanted(&mut self, rustfmt: &mut dyn Rustfmt) -> Read<()> {
        let wanted = Vec::from_iter(std::mem::take(&mut self.wanted));
        self.format(&wanted, rustfmt)
    }

    /// All in one file, since starting rustfmt costs most. Halving that finds a syntax error.
    fn format(&mut self, wanted: &[(PieceId, Position)], rustfmt: &mut dyn Rustfmt) -> Read<()> {
        let Some(&(first, _)) = wanted.first() else {
            return Ok(());
        };
        let wrap = |&(id, position): &(PieceId, Position)| {
            let Piece { range, form, .. } = &self.pieces[id.index()];
            form.wrap(self.source[range.clone()].trim(), position)
        };
        let Some(file) = rustfmt.format(&String::from_iter(wanted.iter().map(wrap))) else {
            if wanted.len() == 1 {
                let Piece { range, form, .. } = &self.pieces[first.index()];
                let message = format!("rustfmt cannot read this as {}", form.name());
                return Err(Unreadable {
                    range: range.clone(),
                    message,
                });
            }
            let (front, back) = wanted.split_at(wanted.len() / 2);
            return self
                .format(front, rustfmt)
                .and_then(|()| self.format(back, rustfmt));
        };
        let tokens = lexed(&file).unwrap_or_default();
        let mut items = tokens.split_inclusive(|token| token.inside(Delimiter::Brace).is_some());
        for &(id, position) in wanted {
            let Piece { range, form, .. } = &self.pieces[id.index()];
            let old = self.source[range.clone()].trim();
            let new = items
                .next()
                .and_then(|it| form.unwrap(&file, it.last()?, it[0].is("mod")));
            let new = new.filter(|new| !old.contains('/') || fragile(new) == fragile(old));
            let mut text = new.unwrap_or_else(|| old.to_owned());
            if *form == Form::Bracketed
                && let (Some(was), Some(is)) = (last_comma(old), last_comma(&text))
            {
                text.replace_range(is, &old[was]);
            }
            self.known.insert((id, position), text);
        }
        Ok(())
    }
}
