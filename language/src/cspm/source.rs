//! The texts that a script is made of, and places in them.

use std::ops::Range;

use csp_analysis::{Site, index_type};

index_type! {
    /// One text of [`Sources`].
    pub(super) struct FileId;
}

/// Every text that was read, by which a [`Site`] can be shown.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
    spans: Vec<(FileId, Range<u32>)>,
}

#[derive(Clone, Debug)]
struct Source {
    name: String,
    text: String,
    line_starts: Vec<u32>,
}

/// A stretch of a file.
#[derive(Clone, Debug)]
pub struct Location<'s> {
    /// The file's path, or a name in angle brackets for text that came from elsewhere.
    pub name: &'s str,
    /// The whole file, as [`decode`](super::decode) gave it.
    pub text: &'s str,
    /// The bytes of `text` that are meant.
    pub range: Range<usize>,
    line_starts: &'s [u32],
}

impl<'s> Location<'s> {
    /// The line that it begins on, counted from 1.
    pub fn line(&self) -> usize {
        (self.line_starts).partition_point(|&start| start as usize <= self.range.start)
    }

    /// The text that is meant.
    pub fn excerpt(&self) -> &'s str {
        &self.text[self.range.clone()]
    }
}

impl Sources {
    /// Where a site of this script's diagnostics, assertions or terms is.
    pub fn locate(&self, site: Site) -> Location<'_> {
        let (file, range) = &self.spans[site.index()];
        let source = &self.files[file.index()];
        Location {
            name: &source.name,
            text: &source.text,
            range: range.start as usize..range.end as usize,
            line_starts: &source.line_starts,
        }
    }

    /// The [name](Location::name) of each text.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|source| source.name.as_str())
    }

    pub(super) fn add(&mut self, name: String, text: String) -> FileId {
        let later_lines = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = [0].into_iter().chain(later_lines).collect();
        self.files.push(Source {
            name,
            text,
            line_starts,
        });
        FileId::new(self.files.len() - 1)
    }

    pub(super) fn site(&mut self, file: FileId, range: Range<u32>) -> Site {
        self.spans.push((file, range));
        Site::new(self.spans.len() - 1)
    }

    pub(super) fn name(&self, file: FileId) -> &str {
        &self.files[file.index()].name
    }

    pub(super) fn text(&self, file: FileId) -> &str {
        &self.files[file.index()].text
    }
}
