//! What is to be written, and where its lines may break.

use csp_analysis::index_type;

index_type! {
    /// A piece of embedded Rust.
    pub struct PieceId;
}

/// Where a comment stands in its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placement {
    /// `/* */`, with more after it.
    Inline,
    /// After something else, and last.
    Trailing,
    Alone,
}

pub(super) enum Layout {
    Text(String),
    Comment(String, Placement),
    Rust(PieceId),
    All(Vec<Layout>),
    /// A space, or a new line if its group is broken.
    Line,
    /// Nothing, or a new line if its group is broken.
    Cut,
    /// A new line, which breaks every group around it.
    Break,
    /// The same with an empty line.
    Gap,
    /// A comma if its group is broken.
    LastComma,
    /// On one line if it fits. Its new lines are indented from the line on which it begins.
    Group(Box<Layout>),
    /// Too dense to read on one line unless it is well short of a full one.
    Dense(Box<Layout>),
    /// Its new lines are one level further in.
    Indented(Box<Layout>),
    /// It follows a space, or a new line if it fits better there.
    Next(Box<Layout>),
}

impl From<&str> for Layout {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl Layout {
    pub const NOTHING: Self = Self::All(Vec::new());

    pub fn all(layouts: impl IntoIterator<Item = Self>) -> Self {
        Self::All(layouts.into_iter().collect())
    }

    pub fn group(self) -> Self {
        Self::Group(Box::new(self))
    }

    pub fn indented(self) -> Self {
        Self::Indented(Box::new(self))
    }

    pub fn next(self) -> Self {
        Self::Next(Box::new(self))
    }

    pub fn on_its_line(self) -> Self {
        Self::all([Self::Line, self])
    }

    pub fn after_space(self) -> Self {
        Self::all([" ".into(), self])
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::All(layouts) if layouts.iter().all(Self::is_empty))
    }
}
