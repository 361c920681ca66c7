//! Comments, which are what lies between tokens.

use std::collections::VecDeque;
use std::ops::Range;

use super::layout::{Layout, Placement};
use super::{end, start};
use crate::block::parse::token::{Kind, Token};

/// The comments that have not been written yet.
pub(super) struct Comments<'s> {
    source: &'s str,
    waiting: VecDeque<Range<usize>>,
}

/// The length of the comment that `text` begins with.
fn length(text: &str) -> usize {
    if text.starts_with("//") {
        return text.lines().next().unwrap_or(text).trim_end().len();
    }
    let (mut depth, mut at) = (0, 0);
    while at == 0 || (depth > 0 && at < text.len()) {
        (depth, at) = match text.as_bytes()[at..] {
            [b'/', b'*', ..] => (depth + 1, at + 2),
            [b'*', b'/', ..] => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    at
}

impl<'s> Comments<'s> {
    /// Finds those in `range`, and takes the attributes that doc comments stand for out of `tokens`.
    pub fn extract(source: &'s str, tokens: &mut Vec<Token>, range: Range<usize>) -> Self {
        let waiting = VecDeque::new();
        let mut comments = Self { source, waiting };
        comments.find(tokens, range);
        comments
    }

    fn find(&mut self, tokens: &mut Vec<Token>, range: Range<usize>) {
        tokens.retain(|token| {
            let text = &self.source[token.span().byte_range()];
            !text.starts_with("//") && !text.starts_with("/*")
        });
        let mut at = range.start;
        for token in tokens {
            let (start, end) = (start(token), end(token));
            self.find_between(at, start);
            if let Kind::Group(_, inner) = &mut token.kind {
                self.find(inner, start + 1..end - 1);
            }
            at = end;
        }
        self.find_between(at, range.end);
    }

    fn find_between(&mut self, mut at: usize, end: usize) {
        while let Some(skipped) = self.source.get(at..end).and_then(|gap| gap.find('/')) {
            let start = at + skipped;
            at = start + length(&self.source[start..end]);
            self.waiting.push_back(start..at);
        }
    }

    /// All that they say, without spaces.
    pub fn wording(&self) -> String {
        let texts = self.waiting.iter().map(|it| &self.source[it.clone()]);
        texts.flat_map(str::split_whitespace).collect()
    }

    fn placement(&self, comment: &Range<usize>) -> Placement {
        let is_line_end = |letter: Option<char>| letter.is_none_or(|letter| letter == '\n');
        let is_seen = |letter: &char| *letter == '\n' || !letter.is_whitespace();
        if !is_line_end(self.source[comment.end..].chars().find(is_seen)) {
            Placement::Inline
        } else if is_line_end(self.source[..comment.start].chars().rfind(is_seen)) {
            Placement::Alone
        } else {
            Placement::Trailing
        }
    }

    /// An empty line, if one stands before `at`, and not at the start of a bracket.
    pub fn gap(&self, at: usize) -> Layout {
        let before = self.source[..at].trim_end();
        let is_gap = self.source[before.len()..at].matches('\n').nth(1).is_some();
        match is_gap && !before.ends_with(['{', '(', '[']) {
            true => Layout::Gap,
            false => Layout::NOTHING,
        }
    }

    fn count_before(&self, at: usize) -> usize {
        self.waiting.partition_point(|comment| comment.start < at)
    }

    fn take(&mut self, count: usize) -> Layout {
        let mut layouts = Vec::new();
        for comment in Vec::from_iter(self.waiting.drain(..count)) {
            let placement = self.placement(&comment);
            if placement == Placement::Alone {
                layouts.push(self.gap(comment.start));
            }
            layouts.push(Layout::Comment(self.source[comment].to_owned(), placement));
        }
        Layout::All(layouts)
    }

    pub fn before(&mut self, at: usize) -> Layout {
        self.take(self.count_before(at))
    }

    /// Those before `at`, up to the last that ends a line.
    pub fn above(&mut self, at: usize) -> Layout {
        let mut before = self.waiting.range(..self.count_before(at));
        let last = before.rposition(|comment| self.placement(comment) != Placement::Inline);
        self.take(last.map_or(0, |last| last + 1))
    }

    /// Those before `at`, up to the first that ends a line.
    pub fn inline(&mut self, at: usize) -> Layout {
        let before = self.waiting.range(..self.count_before(at));
        let inline = before.take_while(|comment| self.placement(comment) == Placement::Inline);
        self.take(inline.count())
    }

    /// Leaves those before `at` to rustfmt, and says whether one begins with `//`.
    pub fn pass_over(&mut self, at: usize) -> bool {
        let mut passed = self.waiting.drain(..self.count_before(at));
        passed.any(|comment| self.source[comment].starts_with("//"))
    }
}
