//! Chains of steps. An event has two halves: its offer, and what is done once it has happened.

use csp_language::block::tree::{
    Argument, Binder, Channel, ChannelId, Due, Field, Process, Role, Rust, Selector, Step,
    StepKind, Type,
};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::Coder;
use super::scope::Scope;
use super::section::{self, Cuts};
use super::sets::{Codes, decoded};
use super::source::{Source, Sources, source_variable};
use super::statements::Do;

/// How many prefixes of a frame remember their wires, and are inlined.
const MEMOS: usize = 8;

/// What a prefix waits for.
#[derive(Clone, Copy)]
pub(super) enum Trigger<'t> {
    Partners,
    Timer(Due, Rust),
    Source(Rust),
    Closed(&'t Selector),
}

/// The event of a step.
#[derive(Clone, Copy)]
pub(super) struct Prefix<'t> {
    id: ChannelId,
    pub channel: &'t Channel,
    pub fields: &'t [Field],
    pub trigger: Trigger<'t>,
    names_input: bool,
    pub step: &'t Step,
}

impl<'t> Prefix<'t> {
    fn role(self) -> Role {
        Role::of(self.channel, self.fields)
    }

    /// The first position from which it accepts any model values alike.
    fn open_from(self) -> usize {
        match self.trigger {
            // The delay may differ with each of them.
            Trigger::Timer(..) if self.names_input => return self.fields.len(),
            Trigger::Source(_) => return self.fields.len(),
            _ => {}
        }
        let is_open = |(field, ty): (&Field, &Type)| {
            matches!(field, Field::Choose(_, None)) || !matches!(ty, Type::Model(_))
        };
        let mut fields = self.fields.iter().zip(&self.channel.fields);
        fields
            .rposition(|field| !is_open(field))
            .map_or(0, |last| last + 1)
    }

    /// Whether it binds nothing and runs no Rust.
    fn is_plain(self) -> bool {
        let is_plain = |field: &Field| {
            matches!(
                field,
                Field::Dot(Argument::Model(_)) | Field::Output(Argument::Model(_))
            )
        };
        matches!(self.trigger, Trigger::Partners) && self.fields.iter().all(is_plain)
    }

    pub fn is_shareable(self) -> bool {
        matches!(self.trigger, Trigger::Partners | Trigger::Timer(..))
    }

    pub fn is_one_offer(self) -> bool {
        let is_input = |field: &Field| matches!(field, Field::Choose(..));
        !self.fields[..self.open_from()].iter().any(is_input)
    }

    /// It as arm `number` of a choice, if it is a source.
    pub fn source(self, number: u32, is_replicated: bool) -> Option<Source> {
        let is_offered_once = !is_replicated && self.is_one_offer();
        matches!(self.trigger, Trigger::Source(_)).then(|| Source::new(number, is_offered_once))
    }

    /// Whether it must ask which event has happened. If it accepts only one, a wire may not say.
    fn needs_code(self) -> bool {
        let mut fields = self.fields.iter().zip(&self.channel.fields);
        fields.any(|field| matches!(field, (Field::Choose(..), Type::Model(it)) if it.size() > 1))
    }
}

impl<'t> Coder<'t> {
    pub(super) fn prefix(&self, step: &'t Step) -> Option<Prefix<'t>> {
        let (id, fields, trigger) = match step.kind {
            StepKind::Event(id, ref fields) => (id, &fields[..], Trigger::Partners),
            StepKind::Timer(id, ref fields, due, rust) => {
                (id, &fields[..], Trigger::Timer(due, rust))
            }
            StepKind::Source(id, ref fields, future) => (id, &fields[..], Trigger::Source(future)),
            StepKind::Closed(ref selector) => {
                (selector.channel, &[][..], Trigger::Closed(selector))
            }
            StepKind::Guard(_) | StepKind::Do(_) => return None,
        };
        let channel = &self.tree.channels[id.index()];
        let is_named = |field: &Field| matches!(field, Field::Choose(id, _) if self.tree.variables[id.index()].name.is_some());
        Some(Prefix {
            names_input: fields.iter().any(is_named),
            id,
            channel,
            fields,
            trigger,
            step,
        })
    }

    pub(super) fn chain(
        &mut self,
        steps: &'t [Step],
        then: &'t Process,
        scope: Scope<'t>,
    ) -> TokenStream {
        let cuts = self.cuts(steps);
        self.section(steps, then, scope, cuts.as_ref())
    }

    /// The statements stay side by side where they can, since rustc recurses on nested blocks.
    fn section(
        &mut self,
        mut steps: &'t [Step],
        then: &'t Process,
        mut scope: Scope<'t>,
        cuts: Option<&Cuts>,
    ) -> TokenStream {
        let mut code = TokenStream::new();
        for taken in 0.. {
            code.extend(self.plain_run(&mut steps));
            if cuts.is_some_and(|cuts| self.may_cut(cuts, taken, (steps, then), &scope)) {
                let rest = self.section(steps, then, scope.in_section(), cuts);
                return code.into_iter().chain(section::awaited(&rest)).collect();
            }
            let Some(step) = steps.split_off_first() else {
                break;
            };
            match &step.kind {
                StepKind::Guard(test) if self.is_let(&test.condition) => {
                    scope.bind(test.condition.binds());
                    let rest = self.chain(steps, then, scope);
                    let condition = self.condition(&test.condition);
                    return quote!(#code if #condition { #rest } else { return __csp::stop(); });
                }
                StepKind::Guard(test) => {
                    let condition = self.condition(&test.condition);
                    code.extend(quote!(if !#condition { return __csp::stop(); }));
                }
                StepKind::Do(block) => {
                    let at = Do {
                        step,
                        block,
                        rest: steps,
                        then,
                        is_early: false,
                    };
                    let (statements, bound) = self.statements(at, &scope);
                    code.extend(statements);
                    block.variables().for_each(|name| scope.forget(name));
                    scope.bind(bound);
                }
                _ => {}
            }
            if let Some(prefix) = self.prefix(step) {
                let is_in_choice = std::mem::take(&mut self.is_opening_branch);
                code.extend(self.warn_of_future(step, is_in_choice, then));
                code.extend(self.lone_offer(prefix, self.near(step.site)));
                code.extend(self.take_output(step, 1, steps, then));
                code.extend(self.transfer(prefix, &mut scope));
            }
        }
        code.extend(self.process(then, &scope));
        code
    }

    /// Takes a long run of plain events as one loop. rustc's time grows faster than the number of
    /// places where a future waits.
    fn plain_run(&mut self, steps: &mut &'t [Step]) -> Option<TokenStream> {
        let plain = steps
            .iter()
            .map_while(|step| self.prefix(step).filter(|it| it.is_plain()));
        let run = Some(Vec::from_iter(plain)).filter(|run| run.len() > MEMOS)?;
        *steps = &steps[run.len()..];
        let marks = Vec::from_iter(run.iter().map(|prefix| self.prefix_mark(prefix.step)));
        let arms = run
            .into_iter()
            .map(|prefix| self.arms(prefix, 1, |arm| arm));
        Some(quote! {
            for (__arm, __mark) in [#(({ #arms }, #marks)),*] {
                __csp::rare_prefix(__arm).await;
                __csp::pass(__mark);
            }
        })
    }

    fn lone_offer(&mut self, prefix: Prefix<'t>, span: Span) -> TokenStream {
        if matches!(prefix.trigger, Trigger::Partners) && prefix.is_one_offer() {
            let memo = Some(self.memos).filter(|&memo| memo < MEMOS && self.has_loop);
            self.memos += usize::from(memo.is_some());
            let offer = self.arms(prefix, 1, |arm| match memo {
                Some(memo) => quote!(__csp::prefix(#arm, &mut __memos[#memo])),
                None => quote!(__csp::rare_prefix(#arm)),
            });
            return quote_spanned!(span=> ({ #offer }).await;);
        }
        let offers = self.offers(prefix, 1, quote!(0, &[]));
        let sources = Sources::from_iter(prefix.source(1, false));
        let (leave, choice) = (
            sources.leave(true),
            sources.choose(quote!({ #offers }), quote!(false, false), span),
        );
        quote!(#leave #choice)
    }

    /// Adds a prefix to the next choice, as arm `number`, with its rank and notes.
    pub(super) fn offers(
        &mut self,
        prefix: Prefix<'t>,
        number: u32,
        details: TokenStream,
    ) -> TokenStream {
        let (offer, last) = match prefix.trigger {
            Trigger::Partners => (quote!(__csp::offer), None),
            Trigger::Closed(_) => (quote!(__csp::offer_closed), None),
            Trigger::Timer(due, rust) => {
                let offer = match due {
                    Due::After => quote!(__csp::offer_after),
                    Due::At => quote!(__csp::offer_at),
                    Due::Every => quote!(__csp::offer_every),
                };
                (offer, Some(self.tokens.rust(rust).clone()))
            }
            Trigger::Source(future) => {
                let (source, span) = (source_variable(number), self.near_rust(future));
                (
                    quote_spanned!(span=> #source.offer),
                    Some(self.unwatched(self.tokens.rust(future))),
                )
            }
        };
        self.arms(prefix, number, |arm| quote!(#offer(#arm, #details, #last);))
    }

    /// Offers each run of consecutive events that a prefix accepts.
    fn arms(
        &mut self,
        prefix: Prefix<'t>,
        arm_number: u32,
        offer: impl FnOnce(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let value = |position: usize| format_ident!("__field{position}");
        let mut narrowing = Vec::new();
        let mut codes = match prefix.trigger {
            Trigger::Closed(selector) => self.select(selector),
            _ => Codes::of(prefix.channel),
        };
        for position in 0..prefix.open_from() {
            if let Type::Model(domain) = prefix.channel.fields[position] {
                let value = value(position);
                codes = codes.narrowed(domain, quote!(#value));
                narrowing.push((position, domain));
            }
        }
        let (Codes { first, count }, role) = (codes, prefix.role());
        let (reads, writes) = (role.bound, role.written != 0);
        let mut code = offer(
            quote!(__csp::arm(#arm_number, __CspLayout::CODE + #first, #count, #reads, #writes)),
        );
        for (position, domain) in narrowing.into_iter().rev() {
            let value = value(position);
            code = match &prefix.fields[position] {
                Field::Dot(given) | Field::Output(given) => {
                    let place = prefix.channel.show_field(position);
                    let given = self.model_argument(given, domain, &place);
                    quote!(let #value = #given; #code)
                }
                Field::Choose(id, filter) => {
                    self.each_input(*id, filter.as_ref(), domain, &value, code)
                }
                Field::Read(_) => code,
            };
        }
        code
    }

    /// Writes and reads the fields of an event that has happened. Only now does an output move.
    pub(super) fn transfer(&mut self, prefix: Prefix<'t>, scope: &mut Scope<'t>) -> TokenStream {
        let mark = self.prefix_mark(prefix.step);
        let mut code = quote!(__csp::pass(#mark););
        if prefix.needs_code() {
            code.extend(quote!(let __code = __csp::event() - __CspLayout::CODE;));
        }
        let (mut values, mut reads) = (decoded(prefix.channel), Vec::new());
        for (position, field) in prefix.fields.iter().enumerate() {
            let ty = prefix.channel.fields[position];
            let value = matches!(ty, Type::Model(_))
                .then(|| values.next())
                .flatten();
            match (field, value, ty) {
                (&Field::Choose(id, _), Some(value), _) => {
                    scope.bind_model(self.tree, [id]);
                    code.extend(self.bind(id, value));
                }
                (Field::Dot(given) | Field::Output(given), _, Type::Rust(_)) => {
                    if let Argument::Rust(rust) = *given {
                        let (span, rust) = (self.near_rust(rust), self.tokens.rust(rust));
                        let slot = self.field(prefix.id, position, span);
                        code.extend(quote_spanned!(span=> #slot.put(|| #rust);));
                    }
                }
                (Field::Read(pattern), _, Type::Rust(_)) => reads.push((pattern, position)),
                _ => {}
            }
        }
        let role = prefix.role();
        if role.written != 0 && role.bound != 0 {
            code.extend(quote!(__csp::exchange().await;));
        }
        for (pattern, position) in reads {
            scope.bind(&pattern.binds);
            code.extend(self.input(pattern, prefix.id, position));
        }
        code
    }

    fn input(&self, pattern: &Binder, channel: ChannelId, position: usize) -> TokenStream {
        let (span, rust) = (self.near_rust(pattern.rust), self.tokens.rust(pattern.rust));
        let slot = self.field(channel, position, span);
        let value = quote_spanned!(span=> #slot.take());
        match &pattern.binds[..] {
            // It takes no copy, but rustc must still see that the pattern cannot fail.
            [] => quote!(if false { let #rust = #value; }),
            [name] if rust.to_string() == name.text => self.bind_mutably(name, value),
            _ => quote!(let #rust = #value;),
        }
    }
}
