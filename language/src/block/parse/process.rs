//! Process operators, by precedence climbing.

use csp_analysis::Site;
use proc_macro2::Delimiter;

use super::cursor::Cursor;
use super::scope::Item;
use super::token::{self, Token};
use super::{Parser, Reported, count};
use crate::Diagnostic;
use crate::block::tree::{Argument, Operator, Parameter, Process, ProcessId, ProcessKind, Set};
use crate::syntax::Combinator;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Any,
    Hide,
    Interleave,
    Parallel,
    Internal,
    External,
    Interrupt,
    Sliding,
    Sequence,
}

/// An operator that has been recognised, but whose sets have not been read.
#[derive(Clone, Copy)]
pub(super) enum Infix<'a> {
    Hide,
    Interleave,
    Mentioned,
    Parallel(&'a [Token]),
    Alphabetised(&'a [Token], &'a [Token]),
    Link(&'a [Token]),
    Internal,
    External,
    Interrupt,
    Sliding,
    Sequence,
}

impl<'a> Infix<'a> {
    /// The operator that is next, and how many tokens it has.
    pub fn peek(cursor: &Cursor<'a>) -> Option<(Self, usize)> {
        let next = cursor.peek()?;
        let single = match (next.word(), next.inside(Delimiter::Bracket)) {
            (Some("hide"), _) => Self::Hide,
            (Some("interrupt"), _) => Self::Interrupt,
            (Some("otherwise"), _) => Self::Sliding,
            (_, Some([])) => Self::External,
            (_, Some([open, set @ .., close])) if open.is_punct('|') && close.is_punct('|') => {
                Self::Parallel(set)
            }
            (_, Some(pairs)) if token::find(pairs, "<->").is_some() => Self::Link(pairs),
            (_, Some(sets)) => token::split_once(sets, "||")
                .map(|(left, right)| Self::Alphabetised(left, right))?,
            _ => {
                let signs = [
                    ("|||", Self::Interleave),
                    ("|~|", Self::Internal),
                    ("||", Self::Mentioned),
                    (";", Self::Sequence),
                ];
                return signs
                    .into_iter()
                    .find(|(sign, _)| cursor.at(sign))
                    .map(|(sign, infix)| (infix, sign.len()));
            }
        };
        Some((single, 1))
    }

    pub fn level(self) -> Level {
        match self {
            Self::Hide => Level::Hide,
            Self::Interleave => Level::Interleave,
            Self::Mentioned | Self::Parallel(_) | Self::Alphabetised(..) | Self::Link(_) => {
                Level::Parallel
            }
            Self::Internal => Level::Internal,
            Self::External => Level::External,
            Self::Interrupt => Level::Interrupt,
            Self::Sliding => Level::Sliding,
            Self::Sequence => Level::Sequence,
        }
    }
}

pub(super) fn operator(operator: Operator, site: Site) -> Process {
    Process {
        kind: ProcessKind::Operator(Box::new(operator)),
        site,
    }
}

/// The inside of a `[[ ]]`, if one is next.
pub(super) fn next_renaming<'c>(cursor: &Cursor<'c>) -> Option<&'c [Token]> {
    match cursor.peek()?.inside(Delimiter::Bracket)? {
        [only] => only.inside(Delimiter::Bracket),
        _ => None,
    }
}

impl Parser<'_> {
    /// A process that fills its brackets or its item.
    pub(super) fn whole_process(&mut self, mut cursor: Cursor<'_>) -> Process {
        let process = self.process(&mut cursor);
        let wanted = if cursor.at("->") {
            "an event before `->`, not a process; to run one process after another, use `;`"
        } else {
            "an operator such as `[]`, `|||` or `hide`"
        };
        match self.expect_end(&mut cursor, wanted) {
            Ok(()) => process,
            // Kept for the sake of its embedded Rust, but never checked.
            Err(reported) => {
                let (site, invalid) = (process.site, self.invalid(reported, &cursor));
                operator(
                    Operator::Combine(Combinator::Internal, vec![process, invalid]),
                    site,
                )
            }
        }
    }

    /// A process that reaches as far right as it can.
    pub(super) fn process(&mut self, cursor: &mut Cursor<'_>) -> Process {
        self.tighter_than(Level::Any, cursor)
    }

    /// In an assertion, a bare name stands for a process with any arguments.
    pub(super) fn asserted_process(&mut self, cursor: &mut Cursor<'_>) -> Process {
        if let [name, rest @ ..] = cursor.rest
            && rest.first().is_none_or(|next| next.is_punct(','))
            && let Some(Item::Process(id)) = self.item(name)
        {
            let site = self.site(cursor.take(1));
            let nothing = self.rust(&[]);
            let any = |parameter: &Parameter| match parameter {
                Parameter::Model(..) => Argument::Checked(nothing, site),
                _ => Argument::Rust(nothing),
            };
            let arguments = self.tree.processes[id.index()]
                .parameters
                .iter()
                .map(any)
                .collect();
            return Process {
                kind: ProcessKind::Call(id, arguments),
                site,
            };
        }
        self.process(cursor)
    }

    pub(super) fn invalid(&mut self, _: Reported, cursor: &Cursor<'_>) -> Process {
        Process {
            kind: ProcessKind::Invalid,
            site: self.site_at(cursor.last),
        }
    }

    fn tighter_than(&mut self, floor: Level, cursor: &mut Cursor<'_>) -> Process {
        let outer = std::mem::take(&mut self.deepest);
        self.depth += 1;
        let process = self.reach(self.depth, cursor).and_then(|()| {
            let mut left = self.steps(cursor);
            while let Some((infix, width)) =
                Infix::peek(cursor).filter(|(infix, _)| infix.level() > floor)
            {
                self.reach(self.deepest + 1, cursor)?;
                left = self.infix(left, infix, width, cursor);
            }
            Ok(left)
        });
        self.depth -= 1;
        self.deepest = self.deepest.max(outer);
        process.unwrap_or_else(|reported| self.invalid(reported, cursor))
    }

    fn infix(
        &mut self,
        left: Process,
        infix: Infix<'_>,
        width: usize,
        cursor: &mut Cursor<'_>,
    ) -> Process {
        let start = cursor.rest;
        let site = self.site(cursor.take(width));
        let (level, around) = (infix.level(), cursor.last);
        if let Some(combinator) = self.combinator(infix, cursor) {
            let written = token::text(&start[..width]);
            let mut operands = vec![left, self.tighter_than(level, cursor)];
            while let Some((next, width)) = Infix::peek(cursor)
                && next.level() == level
                && token::text(&cursor.rest[..width]) == written
            {
                cursor.take(width);
                operands.push(self.tighter_than(level, cursor));
            }
            return operator(Operator::Combine(combinator, operands), site);
        }
        let joined = match infix {
            Infix::Alphabetised(ours, theirs) => {
                let [ours, theirs] =
                    [ours, theirs].map(|set| self.whole_set(Cursor::new(set, around)));
                Operator::Alphabetised([(ours, left), (theirs, self.tighter_than(level, cursor))])
            }
            Infix::Link(pairs) => match (
                self.pairs(Cursor::new(pairs, around), "<->"),
                self.tighter_than(level, cursor),
            ) {
                (Ok(pairs), right) => Operator::Link(left, pairs, right),
                (Err(reported), right) => Operator::Combine(
                    Combinator::Internal,
                    vec![left, right, self.invalid(reported, cursor)],
                ),
            },
            Infix::Interrupt => Operator::Interrupt(left, self.tighter_than(level, cursor)),
            Infix::Sliding => Operator::Sliding(left, self.tighter_than(level, cursor)),
            _ => {
                let set = self.set(cursor);
                let site = self.site(cursor.since(start));
                return operator(Operator::Hide(left, set), site);
            }
        };
        operator(joined, site)
    }

    /// The operator just taken, if it can have any number of operands.
    pub(super) fn combinator(
        &mut self,
        infix: Infix<'_>,
        cursor: &Cursor<'_>,
    ) -> Option<Combinator<Set>> {
        Some(match infix {
            Infix::Interleave => Combinator::Interleave,
            Infix::Mentioned => {
                self.has_inferred_alphabets = true;
                Combinator::Mentioned
            }
            Infix::Parallel(set) => {
                Combinator::Parallel(self.whole_set(Cursor::new(set, cursor.last)))
            }
            Infix::Internal => Combinator::Internal,
            Infix::External => Combinator::External,
            Infix::Sequence => Combinator::Sequence,
            _ => return None,
        })
    }

    /// An atom, and the renamings after it.
    pub(super) fn renamed(&mut self, cursor: &mut Cursor<'_>) -> Result<Process, Reported> {
        let atom = match cursor.peek().and_then(|next| self.item(next)) {
            Some(Item::Part(import)) => self.part_call(import, cursor),
            _ => self.atom(cursor),
        };
        let mut process = atom.inspect_err(|_| {
            // Their names may be those of a part that is not known.
            cursor.group(Delimiter::Parenthesis);
            while next_renaming(cursor).is_some() {
                cursor.take(1);
            }
        })?;
        while let Some(pairs) = next_renaming(cursor) {
            self.reach(self.deepest + 1, cursor)?;
            let site = self.site(cursor.take(1));
            process = match self.pairs(Cursor::new(pairs, cursor.last), "<-") {
                Ok(pairs) => operator(Operator::Rename(process, pairs), site),
                Err(reported) => self.invalid(reported, cursor),
            };
        }
        Ok(process)
    }

    fn atom(&mut self, cursor: &mut Cursor<'_>) -> Result<Process, Reported> {
        let brackets = [Delimiter::Parenthesis, Delimiter::Brace, Delimiter::None];
        if let Some(inner) = brackets
            .into_iter()
            .find_map(|delimiter| cursor.group(delimiter))
        {
            return Ok(self.whole_process(inner));
        }
        if let Some((infix, width)) = Infix::peek(cursor) {
            return self.replicated(infix, width, cursor);
        }
        if self.at_decreases(cursor) {
            return self.decreases(cursor);
        }
        if self.at_try(cursor) {
            return self.attempt(cursor);
        }
        let word = cursor
            .word()
            .ok_or_else(|| self.expected(cursor, "a process"))?;
        let site = self.site_at(word.span());
        let kind = match word.word().unwrap_or_default() {
            "STOP" => return Ok(operator(Operator::Stop, site)),
            "SKIP" => return Ok(operator(Operator::Skip, site)),
            "DIV" => return Ok(operator(Operator::Div, site)),
            "if" => self.conditional(site, cursor)?,
            "match" => self.matching(cursor)?,
            "for" => self.for_loop(cursor)?,
            "biased" => self.biased(site, cursor)?,
            _ => {
                let (callee, arguments) = self.call(word, site, cursor)?;
                ProcessKind::Call(callee, arguments)
            }
        };
        Ok(Process { kind, site })
    }

    fn biased(&mut self, site: Site, cursor: &mut Cursor<'_>) -> Result<ProcessKind, Reported> {
        let inner = cursor
            .group(Delimiter::Parenthesis)
            .or_else(|| cursor.group(Delimiter::Brace));
        let inner = inner.ok_or_else(|| {
            self.expected(cursor, "a choice in brackets, as in `biased (P [] Q)`,")
        })?;
        let errors = self.errors.len();
        let choice = self.whole_process(inner);
        if let ProcessKind::Operator(operator) = &choice.kind
            && let Operator::Combine(Combinator::External, _)
            | Operator::Replicate(Combinator::External, ..) = **operator
        {
            return Ok(ProcessKind::Biased(Box::new(choice)));
        }
        if self.errors.len() == errors {
            self.report(Diagnostic::new(
                site,
                "`biased` needs an external choice: `biased (P [] Q)`",
            ));
        }
        Err(Reported)
    }

    /// The definition that `name` stands for, and the arguments that are next.
    pub(super) fn call(
        &mut self,
        name: &Token,
        site: Site,
        cursor: &mut Cursor<'_>,
    ) -> Result<(ProcessId, Vec<Argument>), Reported> {
        let types = cursor.type_arguments();
        let error = match self.item(name) {
            Some(Item::Process(id)) if types.is_empty() => {
                return Ok((id, self.arguments(id, name, site, cursor)?));
            }
            Some(Item::Process(_)) => {
                let error = self.error(types, "only a part takes type arguments");
                self.help(
                    error,
                    "a process of this block has the block's `type`s as they are",
                )
            }
            Some(Item::Part(_)) => {
                let error = self.error(std::slice::from_ref(name), "a part cannot have a measure");
                self.help(
                    error,
                    "put `decreases` on the call of this block's process that loops",
                )
            }
            _ => self.not_found(name, "process"),
        };
        cursor.group(Delimiter::Parenthesis);
        Err(error)
    }

    /// The arguments that are next, for the definition that is called as `name`.
    pub(super) fn arguments(
        &mut self,
        id: ProcessId,
        name: &Token,
        site: Site,
        cursor: &mut Cursor<'_>,
    ) -> Result<Vec<Argument>, Reported> {
        let tokens = cursor.group(Delimiter::Parenthesis);
        let tokens = tokens.map_or(&[][..], |inner| inner.rest);
        let given = self.configured_list(tokens);
        let parameters = self.tree.processes[id.index()].parameters.clone();
        if given.len() != parameters.len() {
            let (name, wanted) = (
                name.word().unwrap_or_default(),
                count(parameters.len(), "argument"),
            );
            let message = format!("`{name}` takes {wanted}, but is given {}", given.len());
            return Err(self.report(Diagnostic::new(site, message)));
        }
        let argument = |(parameter, tokens): (&Parameter, &[Token])| match parameter {
            Parameter::Model(_, domain)
                if let Some(it) = self.part_variant(id, domain.ty, tokens) =>
            {
                Ok(Argument::Model(it))
            }
            Parameter::Model(_, domain) => self.model_argument(tokens, domain.ty),
            Parameter::Rust(..) => Ok(Argument::Rust(self.rust(tokens))),
            Parameter::Invalid(_) => Err(Reported),
        };
        let arguments: Vec<_> = parameters.iter().zip(given).map(argument).collect();
        arguments.into_iter().collect()
    }
}
