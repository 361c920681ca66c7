//! Choosing the breaks of a layout, and writing it.

use super::Style;
use super::embedded::{Embedded, Position};
use super::layout::{Layout, Placement};

/// The share of a line that a [`Layout::Dense`] may fill, in hundredths.
const DENSE: usize = 70;

pub(super) struct Page<'e, 's> {
    style: Style,
    embedded: &'e mut Embedded<'s>,
    text: String,
    /// The indentation of the last line, and how long that is.
    level: usize,
    column: usize,
    /// What comes before the next text.
    owed: Owed,
    ends_in_comment: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Owed {
    Nothing,
    Space,
    Line { level: usize, is_gap: bool },
}

/// What is around a layout.
#[derive(Clone, Copy)]
struct Setting {
    level: usize,
    is_broken: bool,
    /// The columns of what must follow it on its last line.
    tail: usize,
}

/// The columns up to the first place where a line may break.
#[derive(Clone, Copy)]
struct Lead {
    width: usize,
    may_break: bool,
}

impl<'e, 's> Page<'e, 's> {
    /// The text that goes on from `line`.
    pub fn write(
        layout: &Layout,
        line: &str,
        style: Style,
        embedded: &'e mut Embedded<'s>,
    ) -> String {
        let indentation = &line[..line.len() - line.trim_start().len()];
        let level = style.width(indentation) / style.tab_spaces;
        let mut page = Self {
            style,
            embedded,
            text: String::new(),
            level,
            column: style.width(line),
            owed: Owed::Nothing,
            ends_in_comment: false,
        };
        let (is_broken, tail) = (true, 0);
        page.put(
            layout,
            Setting {
                level,
                is_broken,
                tail,
            },
        );
        page.text
    }

    fn put(&mut self, layout: &Layout, setting: Setting) {
        let Setting {
            level,
            is_broken,
            tail,
        } = setting;
        match layout {
            Layout::Text(text) => self.push(text),
            Layout::Comment(text, placement) => self.comment(text, *placement, level),
            &Layout::Rust(piece) => {
                let fits = !is_broken || self.fits(layout, self.position().1 + tail);
                let (level, column) = self.position();
                let offset = column.saturating_sub(level * self.style.tab_spaces);
                let position = (!fits).then_some(Position { level, offset });
                let text = self.embedded.text(piece, position).to_owned();
                self.push(&text);
            }
            Layout::All(layouts) => {
                let mut tails = vec![tail; layouts.len()];
                for index in (1..layouts.len()).rev().filter(|_| is_broken) {
                    let Lead { width, may_break } = self.lead(&layouts[index]);
                    tails[index - 1] = width + if may_break { 0 } else { tails[index] };
                }
                for (layout, tail) in layouts.iter().zip(tails) {
                    self.put(layout, Setting { tail, ..setting });
                }
            }
            Layout::Line if !is_broken => self.space(),
            Layout::Cut | Layout::LastComma if !is_broken => {}
            Layout::Line | Layout::Cut | Layout::Break => self.new_line(level, false),
            Layout::Gap => self.new_line(level, true),
            Layout::LastComma => self.push(","),
            Layout::Group(inner) => {
                let (level, column) = self.position();
                let is_broken = is_broken && !self.fits(inner, column + tail);
                self.put(
                    inner,
                    Setting {
                        level,
                        is_broken,
                        tail,
                    },
                );
            }
            Layout::Dense(inner) => self.put(inner, setting),
            Layout::Indented(inner) => {
                let level = level + 1;
                self.put(inner, Setting { level, ..setting });
            }
            Layout::Next(inner) => {
                self.space();
                let (here, below) = (self.position().1, level * self.style.tab_spaces);
                if is_broken && !self.fits(inner, here + tail) {
                    // What takes several lines anywhere may as well begin on this one.
                    let Lead { width, may_break } = self.lead(inner);
                    if self.fits(inner, below + tail)
                        || !may_break
                        || here + width > self.style.max_width
                    {
                        self.new_line(level, false);
                    }
                }
                self.put(inner, setting);
            }
        }
    }

    /// The indentation and the column of the next text.
    fn position(&self) -> (usize, usize) {
        match self.owed {
            Owed::Nothing => (self.level, self.column),
            Owed::Space => (self.level, self.column + 1),
            Owed::Line { level, .. } => (level, level * self.style.tab_spaces),
        }
    }

    fn fits(&self, layout: &Layout, taken: usize) -> bool {
        let room = self.style.max_width.checked_sub(taken);
        room.and_then(|room| self.room_after(layout, room))
            .is_some()
    }

    /// What is left of `room` if `layout` is written on one line.
    fn room_after(&self, layout: &Layout, room: usize) -> Option<usize> {
        match layout {
            Layout::Text(text) if text.contains('\n') => None,
            Layout::Text(text) => room.checked_sub(self.style.width(text)),
            Layout::Comment(text, Placement::Inline) if !text.contains('\n') => {
                room.checked_sub(self.style.width(text) + 1)
            }
            Layout::Comment(..) | Layout::Break | Layout::Gap => None,
            &Layout::Rust(piece) => room.checked_sub(self.style.width(self.embedded.line(piece)?)),
            Layout::All(layouts) => {
                (layouts.iter()).try_fold(room, |room, it| self.room_after(it, room))
            }
            Layout::Line => room.checked_sub(1),
            Layout::Cut | Layout::LastComma => Some(room),
            Layout::Group(inner) | Layout::Indented(inner) => self.room_after(inner, room),
            Layout::Dense(inner) => (self.room_after(inner, room))
                .filter(|left| room - left <= self.style.max_width * DENSE / 100),
            Layout::Next(inner) => self.room_after(inner, room.checked_sub(1)?),
        }
    }

    fn lead(&self, layout: &Layout) -> Lead {
        let lead = |width, may_break| Lead { width, may_break };
        match layout {
            Layout::Text(text) => lead(self.style.width(text), false),
            Layout::Comment(text, Placement::Inline) => lead(self.style.width(text) + 1, false),
            Layout::LastComma => lead(1, false),
            &Layout::Rust(piece) => match self.embedded.line(piece) {
                Some(line) => lead(self.style.width(line), false),
                None => lead(1, true),
            },
            Layout::All(layouts) => {
                let mut width = 0;
                for layout in layouts.iter().map(|layout| self.lead(layout)) {
                    width += layout.width;
                    if layout.may_break {
                        return lead(width, true);
                    }
                }
                lead(width, false)
            }
            Layout::Group(inner) | Layout::Dense(inner) | Layout::Indented(inner) => {
                self.lead(inner)
            }
            _ => lead(0, true),
        }
    }

    fn comment(&mut self, text: &str, placement: Placement, level: usize) {
        let is_gap = matches!(self.owed, Owed::Line { is_gap: true, .. });
        match placement {
            Placement::Inline if self.text.ends_with(['(', '[']) => {}
            Placement::Inline => self.space(),
            Placement::Trailing if !self.ends_in_comment && !is_gap => self.owed = Owed::Space,
            Placement::Trailing | Placement::Alone => self.new_line(level, false),
        }
        self.push(text);
        self.ends_in_comment = placement != Placement::Inline;
        match placement {
            Placement::Inline => self.space(),
            _ => self.new_line(level, false),
        }
    }

    fn space(&mut self) {
        if self.owed == Owed::Nothing {
            self.owed = Owed::Space;
        }
    }

    fn new_line(&mut self, level: usize, is_gap: bool) {
        let is_gap = is_gap || matches!(self.owed, Owed::Line { is_gap: true, .. });
        self.owed = Owed::Line { level, is_gap };
    }

    fn push(&mut self, text: &str) {
        match text {
            "" => return,
            " " => return self.space(),
            _ => {}
        }
        if self.owed == Owed::Space && text.starts_with([',', ')']) {
            self.owed = Owed::Nothing;
        }
        (self.level, self.column) = self.position();
        match std::mem::replace(&mut self.owed, Owed::Nothing) {
            Owed::Nothing => {}
            Owed::Space => self.text.push(' '),
            Owed::Line { level, is_gap } => {
                self.text += if is_gap { "\n\n" } else { "\n" };
                self.text += &match self.style.hard_tabs {
                    true => "\t".repeat(level),
                    false => " ".repeat(self.column),
                };
            }
        }
        self.text += text;
        self.ends_in_comment = false;
        self.column = match text.rsplit_once('\n') {
            Some((_, last)) => self.style.width(last),
            None => self.column + self.style.width(text),
        };
    }
}

impl Style {
    fn width(self, text: &str) -> usize {
        let width = |letter| if letter == '\t' { self.tab_spaces } else { 1 };
        text.chars().map(width).sum()
    }
}
