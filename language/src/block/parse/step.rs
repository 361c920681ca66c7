//! Chains of prefixes: events, timers, sources, `closed`, guards and `do` blocks.

use proc_macro2::Delimiter;

use super::cursor::Cursor;
use super::field::{self, Mark, RawField};
use super::scope::Item;
use super::token::{self, Kind, Members, Token};
use super::{Parser, Reported, count};
use crate::Diagnostic;
use crate::block::tree::{
    Argument, ChannelId, Due, Field, Partner, Process, ProcessKind, Statements, Step, StepKind,
    Type, VariableId,
};

/// A chain is no deep tree, but walks recurse along it. This many steps count as one level.
const STEPS_PER_LEVEL: usize = 8;

/// The partner that a last field such as `.after(duration)` is for.
fn partner_named(field: &RawField) -> Option<Partner> {
    match field.method()?.0 {
        "after" | "at" | "every" => Some(Partner::Clock),
        "on" => Some(Partner::Future),
        _ => None,
    }
}

/// An `await` that is in no `async` block.
fn own_await(tokens: &[Token]) -> Option<&Token> {
    let mut is_async = false;
    tokens.iter().find_map(|token| match &token.kind {
        Kind::Group(Delimiter::Brace, _) if std::mem::take(&mut is_async) => None,
        Kind::Group(_, inner) => own_await(inner),
        _ => {
            is_async |= token.is("async");
            Some(token).filter(|_| token.is("await") && !is_async)
        }
    })
}

impl Parser<'_> {
    /// Any number of steps, and the atom that they lead to.
    pub(super) fn steps(&mut self, cursor: &mut Cursor<'_>) -> Process {
        let (mark, depth) = (self.locals.mark(), self.depth);
        let (mut steps, constant_reads) = (Vec::new(), self.tree.constant_reads.len());
        let (mut fault, mut arms) = (None, None);
        for taken in 1.. {
            if arms.is_some() || !self.at_step(cursor) {
                break;
            }
            let before = (self.reads.len(), self.tree.variables.len());
            let name = &cursor.rest[..1];
            let (step, braces) = self.step(cursor);
            arms = braces.map(|braces| (name, braces));
            match step {
                Ok(step) if fault.is_none() => steps.push((step, before)),
                Ok(_) => {}
                Err(reported) => fault = Some(reported),
            }
            self.depth = depth + taken / STEPS_PER_LEVEL;
            if let Err(reported) = self.reach(self.depth, cursor) {
                steps.clear();
                fault = Some(reported);
            }
        }
        let then = match arms {
            Some((source, arms)) => self.source_arms(source, arms),
            None if cursor.abandoned => Err(Reported),
            None => self.renamed(cursor),
        };
        let then = then.and_then(|then| fault.map_or(Ok(then), Err));
        let then = then.unwrap_or_else(|reported| self.invalid(reported, cursor));
        let expiring: Vec<_> = match cursor.at(";") {
            true => self.locals.names().skip(mark).map(str::to_owned).collect(),
            false => Vec::new(),
        };
        self.locals.unwind(mark);
        for name in expiring {
            self.check_not_used_after(&name, cursor.rest);
        }
        self.depth = depth;
        let mut steps = self.with_live_variables(steps);
        for step in &mut steps {
            // An item reaches all of its Rust block, backwards too.
            if let StepKind::Do(block) = &mut step.kind {
                block.constant_reads = constant_reads..self.tree.constant_reads.len();
            }
        }
        match steps.first() {
            Some(&Step { site, .. }) => Process {
                kind: ProcessKind::Steps(steps, Box::new(then)),
                site,
            },
            None => then,
        }
    }

    /// In `c?x -> P ; d!x -> Q`, `x` does not reach past the `;`. rustc would not say why.
    fn check_not_used_after(&mut self, name: &str, rest: &[Token]) {
        if self.locals.has(name) {
            return;
        }
        let may_bind = |token: &Token| {
            token.is_punct('?')
                || token.is_punct('@')
                || ["do", "when", "if", "match", "for"]
                    .iter()
                    .any(|word| token.is(word))
        };
        let mut pairs = rest.windows(2).take_while(|pair| !may_bind(&pair[0]));
        let used = pairs.find_map(|pair| {
            let values = match (self.item(&pair[0]), pair[1].inside(Delimiter::Parenthesis)) {
                (Some(Item::Process(_)), Some(arguments)) => {
                    token::list(arguments, Members::Values)
                }
                _ if pair[0].is_punct('!') => vec![&pair[1..]],
                _ => Vec::new(),
            };
            values
                .into_iter()
                .find(|value| matches!(value, [only] if only.is(name)))
        });
        if let Some(used) = used {
            let error = Diagnostic::new(
                self.site(used),
                format!("`{name}` is not in scope after the `;`"),
            );
            self.report(error.help("`;` binds more loosely than `->`: put the sequence in brackets, as in `c?x -> (P ; Q)`"));
            self.bind_invalid(used);
        }
    }

    /// Each step comes with the number of reads, and of variables, that there were before it.
    fn with_live_variables(&self, mut steps: Vec<(Step, (usize, usize))>) -> Vec<Step> {
        let (mut live, mut end) = (Vec::new(), self.reads.len());
        for (step, (reads, variables)) in steps.iter_mut().rev() {
            live.extend(&self.reads[*reads..end]);
            live.retain(|variable: &VariableId| variable.index() < *variables);
            live.sort_by_cached_key(|variable| variable.index());
            live.dedup();
            (step.live, end) = (live.clone(), *reads);
        }
        steps.into_iter().map(|(step, _)| step).collect()
    }

    fn at_step(&self, cursor: &Cursor<'_>) -> bool {
        let Some((first, after)) = cursor.rest.split_first() else {
            return false;
        };
        let looks_like_event = || {
            ["->", ".", "!", "?"]
                .iter()
                .any(|sign| token::starts_with(after, sign))
        };
        match (first.word(), self.item(first)) {
            _ if self.at_closed(cursor) => true,
            _ if self.at_decreases(cursor) || self.at_try(cursor) => false,
            (Some("when" | "do" | "let"), _) | (_, Some(Item::Channel(_))) => true,
            (None | Some("if" | "match" | "for" | "STOP" | "SKIP" | "DIV"), _)
            | (_, Some(Item::Process(_) | Item::Part(_))) => false,
            _ => looks_like_event(),
        }
    }

    /// A step, and the arms that follow it in place of `->` if it is a source.
    fn step<'c>(
        &mut self,
        cursor: &mut Cursor<'c>,
    ) -> (Result<Step, Reported>, Option<Cursor<'c>>) {
        let start = cursor.rest;
        let kind = self.step_kind(cursor);
        let (word, site) = (&start[0], self.site(cursor.since(start)));
        let is_source = matches!(cursor.since(start), [.., on, _] if on.is("on"))
            && matches!(kind, Ok(StepKind::Source(..)) | Err(_));
        let arms = is_source.then(|| cursor.group(Delimiter::Brace)).flatten();
        if arms.is_none() && !word.is("let") && cursor.eat("->").is_none() && !word.is("when") {
            // What has been read stays, so that an editor can complete in a half-typed step.
            self.expected(
                cursor,
                match is_source {
                    true => {
                        "arms, such as `{ Ok(value) => P, Err(_) => SKIP }`, or `->` and a process,"
                    }
                    false => "`->` and a process, such as `-> SKIP`,",
                },
            );
        }
        let live = Vec::new();
        (kind.map(|kind| Step { kind, live, site }), arms)
    }

    fn step_kind(&mut self, cursor: &mut Cursor<'_>) -> Result<StepKind, Reported> {
        if self.at_closed(cursor) {
            return self.closed(cursor);
        }
        let start = cursor.rest;
        let word = &cursor.take(1)[0];
        match word.word() {
            Some("when") => {
                let inner = cursor.group(Delimiter::Parenthesis);
                let inner =
                    inner.ok_or_else(|| self.expected(cursor, "a condition in brackets"))?;
                self.test(inner).map(StepKind::Guard)
            }
            Some("do") => {
                let is_blocking = cursor.eat("blocking").is_some();
                let inner = cursor.group(Delimiter::Brace);
                let inner = inner.ok_or_else(|| self.expected(cursor, "Rust in braces"))?;
                Ok(StepKind::Do(Statements {
                    is_blocking,
                    ..self.statements(inner.rest)
                }))
            }
            Some("let") => {
                cursor.until(|rest| rest[0].is_punct(';') || token::starts_with(rest, "->"));
                self.statements(cursor.since(start));
                let error = Diagnostic::new(
                    self.site(cursor.since(start)),
                    "expected a process, found Rust",
                );
                cursor.eat(";").or_else(|| cursor.eat("->"));
                Err(self.report(
                    error.help("put Rust in a step of its own: `do { let y = ...; } -> P`"),
                ))
            }
            _ => self.event(word, cursor),
        }
    }

    fn event(&mut self, name: &Token, cursor: &mut Cursor<'_>) -> Result<StepKind, Reported> {
        if cursor
            .peek()
            .is_some_and(|next| next.inside(Delimiter::Parenthesis).is_some())
        {
            return Err(self.expected(cursor, "`.`, `!` or `?` before each field, as in `job!(x)`"));
        }
        let start = cursor.rest;
        let fields = self.raw_fields(cursor)?;
        let outcome = match self.item(name) {
            Some(Item::Channel(id)) => self.prefix(id, name, fields),
            _ => {
                let partner = fields.last().and_then(partner_named);
                Err(self.not_found(name, partner.unwrap_or(Partner::Process).keyword()))
            }
        };
        if outcome.is_err() {
            self.bind_invalid(cursor.since(start));
        }
        outcome
    }

    fn prefix(
        &mut self,
        id: ChannelId,
        name: &Token,
        mut raw: Vec<RawField>,
    ) -> Result<StepKind, Reported> {
        let (channel, word) = (&self.tree.channels[id.index()], std::slice::from_ref(name));
        let (partner, text) = (channel.partner, channel.name.text.clone());
        if partner == Partner::Process {
            let named = raw
                .last()
                .and_then(partner_named)
                .filter(|_| raw.len() > channel.fields.len());
            let Some(meant) = named else {
                return self
                    .fields(id, name, raw)
                    .map(|fields| StepKind::Event(id, fields));
            };
            let error = self.error(
                word,
                format!("`{text}` is a channel, not a {}", meant.keyword()),
            );
            return Err(self.help(
                error,
                format!("declare it as `{} {text};`", meant.keyword()),
            ));
        }
        let last = raw
            .pop()
            .filter(|last| partner_named(last) == Some(partner));
        let Some((method, argument @ [.., end])) = last.as_ref().and_then(RawField::method) else {
            let (lack, help) = match partner {
                Partner::Clock => (
                    "delay",
                    format!(
                        "write `{text}.after(duration)`, `{text}.at(instant)` or `{text}.every(period)`"
                    ),
                ),
                _ => ("future", format!("write `{text}.on(future)`")),
            };
            let error = self.error(
                word,
                format!("the {} `{text}` needs a {lack}", partner.keyword()),
            );
            return Err(self.help(error, help));
        };
        if let (Partner::Future, Some(awaited)) = (partner, own_await(argument)) {
            let error = self.error(
                std::slice::from_ref(awaited),
                "a source takes a future, and awaits it by itself",
            );
            return Err(self.help(
                error,
                "remove this `.await`, or put the whole expression in `async { }`",
            ));
        }
        let rust = self.rust(&argument[..argument.len() - usize::from(end.is_punct(','))]);
        let fields = self.fields(id, name, raw)?;
        Ok(match method {
            "after" => StepKind::Timer(id, fields, Due::After, rust),
            "at" => StepKind::Timer(id, fields, Due::At, rust),
            "every" => StepKind::Timer(id, fields, Due::Every, rust),
            _ => StepKind::Source(id, fields, rust),
        })
    }

    fn fields(
        &mut self,
        id: ChannelId,
        name: &Token,
        raw: Vec<RawField>,
    ) -> Result<Vec<Field>, Reported> {
        let types = self.tree.channels[id.index()].fields.clone();
        let raw = field::split_floats(raw, &types);
        if raw.len() != types.len() {
            let name_text = &self.tree.channels[id.index()].name.text;
            let message = format!(
                "`{name_text}` has {}, but is given {}",
                count(types.len(), "field"),
                raw.len()
            );
            let error = self.error(std::slice::from_ref(name), message);
            return Err(match (raw.len() > types.len(), types.is_empty()) {
                (true, true) => error,
                (true, false) => self.help(
                    error,
                    "an expression goes in brackets, as in `out!(job.id)`",
                ),
                (false, _) => self.help(
                    error,
                    "give each field as `.value`, `!value`, `?name` or `?_`",
                ),
            });
        }
        let mut reads = Vec::new();
        let mut fields = Vec::new();
        for (RawField { mark, tokens }, ty) in raw.iter().zip(types) {
            let argument = match (mark, ty) {
                (_, Type::Invalid) => Err(Reported),
                (Mark::Input, Type::Model(domain)) => {
                    fields.push(self.model_input(tokens, domain));
                    continue;
                }
                (Mark::Input, Type::Rust(_)) => {
                    let binder = self.pattern_binder(tokens);
                    reads.extend(binder.iter().flat_map(|binder| binder.binds.clone()));
                    fields.push(binder.map(Field::Read));
                    continue;
                }
                (_, Type::Model(domain)) => {
                    self.model_argument(field::unbracketed(tokens), domain.ty)
                }
                (_, Type::Rust(_)) => Ok(Argument::Rust(self.rust(field::unbracketed(tokens)))),
            };
            fields.push(argument.map(if *mark == Mark::Dot {
                Field::Dot
            } else {
                Field::Output
            }));
        }
        self.bind_rust(&reads);
        fields.into_iter().collect()
    }
}
