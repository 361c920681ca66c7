//! `include`.

use std::mem;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::lexer::Class;
use super::{Cursor, Outcome, Parser};
use crate::cspm::encoding;
use crate::cspm::tree::Declaration;
use crate::{Diagnostic, Limit};

/// What each include counts for at least, so that many tiny files reach the size limit too.
const LEAST_BYTES: usize = 1024;

#[derive(Default)]
pub struct Includes {
    first: PathBuf,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    /// The files that the module being read already has.
    pub done: FxHashSet<PathBuf>,
    bytes: usize,
}

impl Parser<'_> {
    pub(super) fn enter_first_file(&mut self) {
        let path = Path::new(self.syntax.sources.name(self.cursor.file));
        self.includes.first = path.to_owned();
        self.includes.open.extend(path.canonicalize());
    }

    /// Looks beside this file, and then beside the first, which is where FDR looks.
    fn find(&self, written: &str) -> PathBuf {
        let here = Path::new(self.syntax.sources.name(self.cursor.file));
        let [near, far] =
            [here, &self.includes.first].map(|it| it.with_file_name("").join(written));
        if !near.exists() && far.exists() {
            far
        } else {
            near
        }
    }

    /// The declarations of the file that is named next.
    pub(super) fn include(&mut self) -> Outcome<Vec<Declaration>> {
        if self.peek().class != Class::Text {
            return Err(self.unexpected("a file name in double quotes"));
        }
        let token = self.advance();
        let site = self.since(token);
        let written = self.text(token).trim_matches('"').replace('\\', "/");
        let path = self.find(&written);
        let name = path.display().to_string();
        let unreadable = |error| Diagnostic::new(site, format!("cannot include `{name}`: {error}"));
        let identity = path.canonicalize().map_err(unreadable)?;
        if self.includes.open.contains(&identity) {
            let message = format!("the includes form a cycle: `{name}` is already being read");
            return Err(Diagnostic::new(site, message).into());
        }
        if !identity.is_file() {
            return Err(unreadable(std::io::Error::other("it is not a file")).into());
        }
        if !self.includes.done.insert(identity.clone()) {
            return Ok(Vec::new());
        }
        (self.limits).check(Limit::Includes, self.includes.open.len(), site)?;
        let room = self
            .limits
            .get(Limit::Size)
            .checked_sub(self.includes.bytes);
        let text = match room {
            Some(room) => encoding::read(&path, room).map_err(unreadable)?,
            None => None,
        };
        let text = text.ok_or_else(|| self.limits.exceeded(Limit::Size, site))?;
        self.includes.bytes += text.len().max(LEAST_BYTES);

        let file = self.syntax.sources.add(name, text);
        let inner = Cursor::new(&mut self.syntax.sources, file)?;
        let outer = mem::replace(&mut self.cursor, inner);
        self.includes.open.push(identity);
        let declarations = self.declarations()?;
        self.expect_end()?;
        self.includes.open.pop();
        self.cursor = outer;
        Ok(declarations)
    }
}
