//! `if`, `match` and `for`.

use csp_analysis::Site;
use proc_macro2::Delimiter;

use super::cursor::Cursor;
use super::expr::Unseen;
use super::generator::Values;
use super::novelty::SourceArm;
use super::token::{self, Token};
use super::{Parser, Reported};
use crate::Diagnostic;
use crate::block::tree::{Arm, Condition, Expr, MatchArm, Process, ProcessKind, Scrutinee, Test};

/// `pattern if guard`, up to the `=>`.
struct ArmHead<'a> {
    whole: &'a [Token],
    pattern: &'a [Token],
    guard: Option<Cursor<'a>>,
}

impl Parser<'_> {
    /// The Rust before a pair of braces, and their inside.
    fn head_and_body<'c>(
        &mut self,
        cursor: &mut Cursor<'c>,
    ) -> Result<(Cursor<'c>, Cursor<'c>), Reported> {
        let (start, keyword) = (cursor.rest, cursor.last);
        if cursor.at("let") {
            // The pattern may have braces of its own.
            cursor.until(|rest| rest[0].is_punct('='));
        }
        cursor.until(|rest| rest[0].inside(Delimiter::Brace).is_some());
        let head = cursor.since(start);
        if head.is_empty() {
            return Err(self.expected(cursor, "an expression"));
        }
        let body = cursor
            .group(Delimiter::Brace)
            .ok_or_else(|| self.expected(cursor, "`{`"))?;
        Ok((Cursor::new(head, keyword), body))
    }

    pub(super) fn conditional(
        &mut self,
        site: Site,
        cursor: &mut Cursor<'_>,
    ) -> Result<ProcessKind, Reported> {
        let mut arms = Vec::new();
        loop {
            let (head, body) = self.head_and_body(cursor)?;
            arms.push(self.scoped(|parser| {
                let (test, body) = (parser.test(head), parser.whole_process(body));
                Ok(Arm {
                    bindings: Vec::new(),
                    test: Some(test?),
                    body,
                })
            }));
            if cursor.eat("else").is_none() {
                let error = Diagnostic::new(site, "this `if` needs an `else`");
                return Err(self.report(
                    error.help("add `else { SKIP }` to go on, or `else { STOP }` to offer nothing"),
                ));
            }
            if cursor.eat("if").is_none() {
                let body = cursor
                    .group(Delimiter::Brace)
                    .ok_or_else(|| self.expected(cursor, "`{` or `if`"))?;
                arms.push(Ok(Arm {
                    bindings: Vec::new(),
                    test: None,
                    body: self.whole_process(body),
                }));
                return arms
                    .into_iter()
                    .collect::<Result<_, _>>()
                    .map(ProcessKind::Cases);
            }
        }
    }

    pub(super) fn matching(&mut self, cursor: &mut Cursor<'_>) -> Result<ProcessKind, Reported> {
        let (head, arms) = self.head_and_body(cursor)?;
        let columns = match head.rest {
            [only] if let Some(inner @ [_, ..]) = only.inside(Delimiter::Parenthesis) => {
                self.configured_list(inner)
            }
            whole => vec![whole],
        };
        let mut scrutinee = Ok(Vec::new());
        for column in columns {
            scrutinee = Unseen::both(scrutinee, self.model(column, None)).map(
                |(mut known, next): (Vec<Expr>, _)| {
                    known.push(next);
                    known
                },
            );
        }
        match scrutinee {
            Ok(scrutinee) => self.model_match(&scrutinee, arms),
            Err(Unseen::Rust | Unseen::Constant(_)) => self.rust_match(head.rest, arms),
            Err(unseen) => Err(self.must_see(unseen, head.rest)),
        }
    }

    fn model_match(
        &mut self,
        scrutinee: &[Expr],
        arms: Cursor<'_>,
    ) -> Result<ProcessKind, Reported> {
        let arms = self.arms(arms, |parser, head| {
            let (matches, bindings) = parser.model_pattern(head.pattern, scrutinee)?;
            let mut condition = Condition::Model(matches);
            if let Some(guard) = head.guard {
                condition = Condition::And(Box::new([condition, parser.test(guard)?.condition]));
            }
            let text = token::text(&head.whole[(head.pattern.len() + 1).min(head.whole.len())..]);
            Ok((
                bindings,
                Test {
                    condition,
                    text,
                    site: parser.site(head.whole),
                },
            ))
        })?;
        let arm = |((bindings, test), body)| Arm {
            bindings,
            test: Some(test),
            body,
        };
        Ok(ProcessKind::Cases(arms.into_iter().map(arm).collect()))
    }

    fn rust_match(
        &mut self,
        scrutinee: &[Token],
        arms: Cursor<'_>,
    ) -> Result<ProcessKind, Reported> {
        let lead = format!("`{}` matches", token::text(scrutinee));
        let arms = self.rust_arms(&lead, arms, |_, _| {})?;
        Ok(ProcessKind::Match(
            Scrutinee::Rust(self.rust(scrutinee)),
            arms,
        ))
    }

    /// The braces after `source.on(future)`.
    pub(super) fn source_arms(
        &mut self,
        source: &[Token],
        arms: Cursor<'_>,
    ) -> Result<Process, Reported> {
        let (site, mut heads) = (self.site_at(arms.last), Vec::new());
        let lead = format!("`{}` gives", token::text(source));
        let mut arms = self.rust_arms(&lead, arms, |parser, head| {
            let guard = head.guard.as_ref().map(|guard| guard.rest);
            heads.push(SourceArm::read(parser, head.pattern, guard));
        })?;
        for (index, arm) in arms.iter_mut().enumerate() {
            arm.novelty = Some(SourceArm::novelty(&heads, index));
        }
        let kind = ProcessKind::Match(Scrutinee::Output, arms);
        Ok(Process { kind, site })
    }

    /// Arms on a Rust value. A message says `lead` before the pattern that is taken.
    fn rust_arms(
        &mut self,
        lead: &str,
        arms: Cursor<'_>,
        mut look: impl FnMut(&Self, &ArmHead<'_>),
    ) -> Result<Vec<MatchArm>, Reported> {
        let mut guarded = Vec::new();
        let mut index = 0;
        let arms = self.arms(arms, |parser, head| {
            look(parser, &head);
            let (pattern, site) = (
                parser.pattern_binder(head.pattern)?,
                parser.site(head.whole),
            );
            let covered_by = parser.covering(&guarded, head.pattern);
            parser.bind_rust(&pattern.binds);
            let guard = head
                .guard
                .map(|guard| parser.test(guard))
                .transpose()?
                .map(|test| test.condition);
            guarded.extend(guard.as_ref().map(|_| (index, head.pattern.to_vec())));
            index += 1;
            let text = format!("{lead} `{}`", token::text(head.whole));
            Ok(move |body| MatchArm {
                pattern,
                text,
                site,
                covered_by,
                guard,
                novelty: None,
                body,
            })
        })?;
        Ok(arms.into_iter().map(|(arm, body)| arm(body)).collect())
    }

    /// Reads each arm's head with `read`, and its body in the scope that leaves.
    fn arms<'c, T>(
        &mut self,
        mut cursor: Cursor<'c>,
        mut read: impl FnMut(&mut Self, ArmHead<'c>) -> Result<T, Reported>,
    ) -> Result<Vec<(T, Process)>, Reported> {
        let mut arms = Vec::new();
        while !cursor.rest.is_empty() || arms.is_empty() {
            let whole = cursor.until(|rest| token::starts_with(rest, "=>"));
            if whole.is_empty() {
                return Err(self.expected(&mut cursor, "an arm, `pattern => process`,"));
            }
            self.expect(&mut cursor, "=>")?;
            let Some(whole) = self.unless_left_out(whole) else {
                if cursor.group(Delimiter::Brace).is_none() {
                    cursor.until(|rest| rest[0].is_punct(','));
                }
                cursor.eat(",");
                continue;
            };
            let (pattern, guard) = match token::split_once(whole, "if") {
                Some((pattern, guard)) => (pattern, Some(Cursor::new(guard, cursor.last))),
                None => (whole, None),
            };
            arms.push(self.scoped(|parser| {
                let head = read(
                    parser,
                    ArmHead {
                        whole,
                        pattern,
                        guard,
                    },
                );
                if head.is_err() {
                    parser.bind_invalid(pattern);
                }
                let body = match cursor.group(Delimiter::Brace) {
                    Some(inner) => parser.whole_process(inner),
                    None => {
                        let body = parser.process(&mut cursor);
                        if !cursor.at(",") {
                            parser.expect_end(&mut cursor, "`,`")?;
                        }
                        body
                    }
                };
                Ok((head?, body))
            }));
            cursor.eat(",");
        }
        arms.into_iter().collect()
    }

    pub(super) fn for_loop(&mut self, cursor: &mut Cursor<'_>) -> Result<ProcessKind, Reported> {
        let pattern = cursor.until(|rest| rest[0].is("in"));
        if pattern.is_empty() {
            return Err(self.expected(cursor, "a pattern"));
        }
        self.expect(cursor, "in")?;
        let (items, body) = self.head_and_body(cursor)?;
        self.scoped(|parser| match (pattern, parser.values(items.rest)) {
            ([word], Ok((ty, Values::Range(range)))) if word.word().is_some() => {
                let name = parser.name(word);
                let variable = parser.bind_model(Some(name), ty);
                Ok(ProcessKind::Count(
                    variable,
                    range,
                    Box::new(parser.whole_process(body)),
                ))
            }
            (_, Err(Unseen::Reported)) => Err(Reported),
            _ => {
                let (items, binder) = (parser.rust(items.rest), parser.pattern_binder(pattern)?);
                parser.bind_rust(&binder.binds);
                Ok(ProcessKind::For(
                    binder,
                    items,
                    Box::new(parser.whole_process(body)),
                ))
            }
        })
    }
}
