//! `c.i?x!y -> P`: a choice of one prefix for each way to fill the inputs in.

use std::slice;

use csp_analysis::{Site, Term, TermId};

use super::dot::Progress;
use super::value::Value;
use super::{Lowering, Scope};
use crate::Diagnostic;
use crate::cspm::Outcome;
use crate::cspm::tree::{Clock, ExprId, Field, Input, Kind};
use crate::syntax::Combinator;

/// An event so far, and the variables that its inputs have bound.
struct Begun {
    atoms: Vec<Value>,
    scope: Scope,
}

impl Lowering<'_> {
    pub(super) fn prefix(
        &mut self,
        start: ExprId,
        fields: &[Field],
        (then, clock): (ExprId, Option<Clock>),
        scope: &Scope,
        site: Site,
    ) -> Outcome<TermId> {
        let start = self
            .machine
            .eval_as(start, scope, |machine, value| machine.channel(value))?;
        let begun = Begun {
            atoms: self.machine.store.atoms(&start).to_vec(),
            scope: scope.clone(),
        };
        let is_open =
            |field: &Field| matches!(field, Field::Input(input) if input.within.is_none());
        if fields.len() > 1 && fields.iter().all(is_open) {
            let events = self.machine.productions(start)?;
            self.machine.check_event_count(events)?;
        }
        // Every `$` comes before every `?`, so there is one internal choice, of external ones.
        let is_internal = |field: &Field| matches!(field, Field::Input(input) if input.internal);
        let chosen = fields
            .iter()
            .rposition(is_internal)
            .map_or(0, |last| last + 1);
        let (internal, external) = fields.split_at(chosen);
        let mut choices = Vec::new();
        let mut idling = None;
        if let Some(Clock { tock, prefix, .. }) = clock {
            if !internal.is_empty() {
                return Err(self.machine.unsupported("`$` in a `Timed` section"));
            }
            let idle = Term::Prefix(
                self.event(Value::Tag(tock))?,
                self.named(prefix, scope, site)?,
            );
            idling = Some(self.add(idle, site)?);
        }
        for choice in self.fill(begun, internal, external.is_empty())? {
            self.machine.site = site;
            let mut branches = Vec::new();
            for Begun { atoms, scope } in self.fill(choice, external, true)? {
                self.machine.site = site;
                let value = self.machine.store.join(&atoms);
                let (event, mut after) = (self.event(value)?, self.term(then, &scope)?);
                if let Some(Clock {
                    tock,
                    duration: Some(duration),
                    ..
                }) = clock
                {
                    let tock = self.event(Value::Tag(tock))?;
                    for _ in 0..self.machine.duration(duration, value, &scope)? {
                        after = self.add(Term::Prefix(tock, after), site)?;
                    }
                }
                branches.push(self.add(Term::Prefix(event, after), site)?);
            }
            branches.extend(idling);
            choices.push((self.machine.terms).combine(Combinator::External, branches, site)?);
        }
        Ok((self.machine.terms).combine(Combinator::Internal, choices, site)?)
    }

    /// Every way to add `fields`, which may be the last of the event.
    fn fill(&mut self, begun: Begun, fields: &[Field], are_last: bool) -> Outcome<Vec<Begun>> {
        let mut all = vec![begun];
        for (index, field) in fields.iter().enumerate() {
            match *field {
                Field::Input(input) => {
                    all = self.input(all, input, are_last && index + 1 == fields.len())?;
                }
                Field::Output(expr) => {
                    for begun in &mut all {
                        let value = self.machine.eval(expr, &begun.scope)?;
                        let value = self.machine.plain(value)?;
                        begun.atoms.extend(self.machine.store.fields(&value));
                        self.machine.charge(begun.atoms.len())?;
                    }
                }
            }
        }
        Ok(all)
    }

    /// `?x.y` is `?x?y`. The event's last input takes all that is left, and any other one item.
    fn input(&mut self, mut all: Vec<Begun>, input: Input, is_last: bool) -> Outcome<Vec<Begun>> {
        let pieces = match &self.machine.program.expr(input.pattern).kind {
            Kind::Dot(pieces) if input.within.is_none() => pieces,
            _ => slice::from_ref(&input.pattern),
        };
        for (index, &pattern) in pieces.iter().enumerate() {
            let takes_rest = is_last && index + 1 == pieces.len();
            for begun in std::mem::take(&mut all) {
                for value in self.offered(&begun, pattern, input.within, takes_rest)? {
                    let (mut atoms, mut scope) = (begun.atoms.clone(), begun.scope.clone());
                    atoms.extend(self.machine.store.fields(&value));
                    self.machine
                        .charge(10 + 2 * atoms.len() + 3 * scope.len())?;
                    if self.machine.matches(pattern, value, &mut scope)? {
                        all.push(Begun { atoms, scope });
                    }
                }
            }
        }
        Ok(all)
    }

    /// FDR2 lets the last input of an event take nothing.
    fn warn_of_surplus(&mut self, begun: &Begun, pattern: ExprId) {
        let site = self.site(pattern);
        self.warnings.entry(site).or_insert_with(|| {
            let event = self.machine.store.join(&begun.atoms);
            let event = self.machine.show(event);
            Diagnostic::new(
                site,
                format!("this input has no field: `{event}` is a whole event"),
            )
            .help("leave the input out, as FDR4 demands")
        });
    }

    fn offered(
        &mut self,
        begun: &Begun,
        pattern: ExprId,
        within: Option<ExprId>,
        takes_rest: bool,
    ) -> Outcome<Vec<Value>> {
        let machine = &mut self.machine;
        if let Some(set) = within {
            return machine.eval_as(set, &begun.scope, |machine, value| {
                let set = machine.as_set(value)?;
                Ok(machine.members(set)?.to_vec())
            });
        }
        if let Some(literal) = machine.literal(pattern) {
            return Ok(vec![literal]);
        }
        let offered = match machine.progress(&begun.atoms)? {
            Progress::Open { .. } if takes_rest => machine.extensions(&begun.atoms),
            Progress::Complete if takes_rest => {
                self.warn_of_surplus(begun, pattern);
                return Ok(vec![Value::Absent]);
            }
            _ => machine.next_items(&begun.atoms).map(|items| items.to_vec()),
        };
        offered.map_err(|error| {
            let so_far = machine.store.join(&begun.atoms);
            let note = format!(
                "the input offers all that may follow `{}`",
                machine.show(so_far)
            );
            error.note(note).into()
        })
    }
}
