//! Sequential code. It is written as statements, and `SKIP` is reaching their end.

use csp_analysis::Site;
use csp_language::block::tree::{
    Argument, Binder, Name, Operator, Parameter, Process, ProcessId, ProcessKind, Rust, Step,
    StepKind, Try,
};
use csp_language::syntax::Combinator;
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

use super::decision::Body;
use super::scope::{Claim, Position, Scope};
use super::uses::Sought;
use super::value::{indices, variable};
use super::{Coder, definition_static, frame_fn};

fn slot(position: usize) -> Ident {
    format_ident!("__argument{position}")
}

/// Whether `process` can call `id`, or an earlier definition, before any event or `do` block.
/// Every cycle of such calls has one.
fn calls_back(process: &Process, id: ProcessId) -> bool {
    let is_guard = |step: &Step| matches!(step.kind, StepKind::Guard(_));
    match &process.kind {
        ProcessKind::Call(callee, _) | ProcessKind::Decreases(_, callee, _) => *callee <= id,
        ProcessKind::Steps(steps, _) if !steps.iter().all(is_guard) => false,
        _ => process.children().iter().any(|part| calls_back(part, id)),
    }
}

/// Whether any code of `process`, which is in the definition `id`, can run twice in one frame.
fn has_loop(process: &Process, id: ProcessId) -> bool {
    let is_loop = match &process.kind {
        ProcessKind::Call(callee, _) | ProcessKind::Decreases(_, callee, _) => *callee == id,
        ProcessKind::Count(..) | ProcessKind::For(..) => true,
        ProcessKind::Operator(it) => matches!(**it, Operator::Replicate(Combinator::Sequence, ..)),
        _ => false,
    };
    is_loop || process.children().iter().any(|part| has_loop(part, id))
}

/// Lets other components, and the executor, have their turn.
fn pause() -> TokenStream {
    quote!(__csp::Leave::Step.await;)
}

impl<'t> Coder<'t> {
    pub(super) fn definition(&mut self, id: ProcessId) -> TokenStream {
        let lints = self
            .tokens
            .rust(self.tree.processes[id.index()].attributes.lints);
        let function = self.function(id, &frame_fn(id));
        quote!(#lints #function)
    }

    /// A function that makes the frame of a definition.
    pub(super) fn function(&mut self, id: ProcessId, name: &Ident) -> TokenStream {
        self.current = id;
        let definition = &self.tree.processes[id.index()];
        self.has_loop = has_loop(&definition.body, id);
        let mut scope = Scope::new(self.tokens, Position::Last(Some(id)));
        let (mut types, mut shown, mut bindings) = (Vec::new(), Vec::new(), TokenStream::new());
        let mut is_valid = true;
        for (position, parameter) in definition.parameters.iter().enumerate() {
            let slot = slot(position);
            match parameter {
                &Parameter::Model(id, _) => {
                    types.push(quote!(__csp::Number));
                    shown.push(variable(id));
                    bindings.extend(self.bind(id, quote!(#slot)));
                }
                &Parameter::Rust(ref name, ty, attributes) => {
                    types.push(self.tokens.rust(ty).clone());
                    bindings.extend(
                        self.tokens
                            .rust(match self.probe {
                                None => attributes.lints,
                                Some(_) => attributes.repeated_lints,
                            })
                            .clone(),
                    );
                    bindings.extend(self.bind_parameter(
                        (position, name),
                        quote!(#slot),
                        &mut scope,
                    ));
                }
                Parameter::Invalid(_) => {
                    types.push(quote!(impl ::core::marker::Sized));
                    is_valid = false;
                }
            }
        }
        let label = definition_static(id);
        let enter = quote!(__csp::enter(&#label, &[#(#shown),*]););
        let (once, always) = match shown.is_empty() {
            true => (Some(enter), None),
            false => (None, Some(enter)),
        };
        let pause = calls_back(&definition.body, id).then(pause);
        let frame = self.frame(definition.name.site, |coder| {
            let body = is_valid.then(|| {
                let body = coder.process(&definition.body, &scope);
                let body = coder.fenced(body);
                quote!(#bindings #always #pause #body)
            });
            quote!(#once 'again: loop { #body break; })
        });
        let slots = (0..types.len()).map(slot);
        let generics = self.generics.parameters(&self.generics.of_definition(id));
        quote! {
            fn #name<__CspLayout: __csp::Layout, #generics>(#(mut #slots: #types),*) -> __csp::Frame {
                #frame
            }
        }
    }

    /// A frame that runs what `write` gives.
    pub(super) fn frame(
        &mut self,
        site: Site,
        write: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let outer = std::mem::take(&mut self.memos);
        let body = write(self);
        let memos = std::mem::replace(&mut self.memos, outer);
        quote_spanned! {self.near(site)=>
            __csp::Frame::new(async move {
                // This fixes the type first, so that a `return` in embedded Rust gets the blame.
                if false { return __csp::end(); }
                let mut __memos: [__csp::Memo; #memos] = ::core::default::Default::default();
                #body
                __csp::end()
            })
        }
    }

    pub(super) fn bind_mutably(&self, name: &Name, value: TokenStream) -> TokenStream {
        if name.text == "_" {
            return quote!(let __unnamed = #value;);
        }
        let name = self.tokens.ident(name);
        // With a span of the macro's, rustc would not name the variable in its errors.
        let binding = quote_spanned!(name.span()=> mut #name);
        quote!(#[allow(unused_mut)] let #binding = #value;)
    }

    pub(super) fn process(&mut self, process: &'t Process, scope: &Scope<'t>) -> TokenStream {
        let body: Body<'_, 't> = &mut |coder, body, bindings| {
            let mut scope = scope.clone();
            scope.bind_model(coder.tree, bindings.model);
            scope.bind(bindings.rust);
            coder.process(body, &scope)
        };
        if let Some(decision) = self.decision(process, body) {
            return decision;
        }
        let mut round = scope.repeated(Claim::Later).inner();
        match &process.kind {
            ProcessKind::Operator(operator) => self.operator(process, operator, scope),
            ProcessKind::Call(callee, arguments) => {
                let (label, call) = (
                    definition_static(*callee),
                    self.call(*callee, arguments, scope),
                );
                let forget = self
                    .measured
                    .contains(callee)
                    .then(|| quote!(__csp::forget(&#label);));
                quote!(#forget #call)
            }
            ProcessKind::Decreases(measure, callee, arguments) => {
                let (label, call) = (
                    definition_static(*callee),
                    self.call(*callee, arguments, scope),
                );
                let (span, measure) = (self.near_rust(*measure), self.tokens.rust(*measure));
                quote_spanned! {span=>
                    let __measure = __csp::Measure::measure(#measure);
                    __csp::decreases(&#label, __measure)?;
                    #call
                }
            }
            ProcessKind::Try(attempt) => self.attempt(attempt, scope),
            ProcessKind::Steps(steps, then) => self.chain(steps, then, scope.clone()),
            ProcessKind::Biased(_) => self.choice(process, scope),
            ProcessKind::Pool(..) => self.network(process, scope),
            ProcessKind::Count(id, range, body) => {
                round.bind_model(self.tree, [*id]);
                let body = self.round(body, &round);
                self.count(*id, range, body)
            }
            ProcessKind::For(item, items, body) => {
                round.bind(&item.binds);
                let body = self.round(body, &round);
                self.for_each(item, *items, body)
            }
            _ => quote!(return __csp::stop();),
        }
    }

    fn operator(
        &mut self,
        whole: &'t Process,
        operator: &'t Operator,
        scope: &Scope<'t>,
    ) -> TokenStream {
        match operator {
            Operator::Stop => quote!(return __csp::stop();),
            Operator::Skip => TokenStream::new(),
            Operator::Div => {
                let pause = pause();
                quote!(loop { #pause })
            }
            Operator::Combine(Combinator::Sequence, operands) => self.sequence(operands, scope),
            Operator::Replicate(Combinator::Sequence, generator, body) => {
                let mut round = scope.repeated(Claim::Later).inner();
                round.bind_model(self.tree, indices(generator));
                let body = self.round(body, &round);
                self.loops(generator, body)
            }
            Operator::Combine(Combinator::External, _)
            | Operator::Replicate(Combinator::External, ..)
            | Operator::Interrupt(..)
            | Operator::Sliding(..) => self.choice(whole, scope),
            _ => self.network(whole, scope),
        }
    }

    fn attempt(&mut self, attempt: &'t Try, scope: &Scope<'t>) -> TokenStream {
        let Try {
            body,
            failure,
            handler,
        } = attempt;
        let is_wanted =
            |name: &Name| !self.tokens.is_same(name, failure) && self.uses.variable(handler, name);
        let is_for_restart =
            |name: &Name| body.call().is_some() && self.only_restarts_with(handler, name);
        let own = scope.sparing(Claim::Beside, is_wanted);
        let own = own.sparing(Claim::Later, |name| {
            is_wanted(name) && !is_for_restart(name)
        });
        // Arguments that can fail must be evaluated inside.
        let is_safe = |given: &[Argument]| !given.iter().any(|it| self.tree.can_fail(it));
        let call = body.plain_call().filter(|(_, given)| is_safe(given));
        let (clones, frame) = self.component(body, call, &own);
        let given_away = self.confirm_given_away(body, &own);
        let mut scope = scope.clone();
        scope.bind([failure]);
        let binding = match failure.text.as_str() {
            "_" => quote!(::core::mem::drop(__failure);),
            _ => self.bind_mutably(failure, quote!(__failure)),
        };
        let handler = self.process(handler, &scope);
        quote! {
            let __body = { #clones #frame };
            if let ::core::option::Option::Some(__failure) = __csp::attempt(__body).await {
                #given_away #binding #handler
            }
        }
    }

    /// Whether a `catch` uses a variable only to call its own definition. A restart is meant to
    /// begin with what the first start had.
    fn only_restarts_with(&self, handler: &Process, name: &Name) -> bool {
        let own = match &handler.kind {
            _ if handler
                .call()
                .is_some_and(|(callee, _)| callee == self.current) =>
            {
                return true;
            }
            ProcessKind::Steps(steps, _) => {
                self.uses.steps(steps, Sought::Variable(name)) == Some(true)
            }
            ProcessKind::Cases(_) | ProcessKind::Match(..) => {
                self.uses.any(handler.tested_rust(), Sought::Variable(name))
            }
            _ => return !self.uses.variable(handler, name),
        };
        !own && handler
            .children()
            .iter()
            .all(|part| self.only_restarts_with(part, name))
    }

    pub(super) fn sequence(&mut self, operands: &'t [Process], scope: &Scope<'t>) -> TokenStream {
        let mut code = TokenStream::new();
        for (index, operand) in operands.iter().enumerate() {
            let own = match &operands[index + 1..] {
                [] => scope.clone(),
                rest => self.sparing(scope, Claim::Later, rest).inner(),
            };
            let components = self.components;
            let statements = self.process(operand, &own);
            code.extend(quote!({ #statements }));
            if self.components > components && index + 1 < operands.len() {
                code.extend(self.confirm_given_away(operand, &own));
            }
        }
        code
    }

    /// Nothing from here on uses the variables that components of `process` may have taken. One
    /// that is `Copy` would still be there, without their changes.
    pub(super) fn confirm_given_away(&self, process: &Process, scope: &Scope<'t>) -> TokenStream {
        let unclaimed = scope.locals().filter(|local| local.claim.is_none());
        let names = unclaimed.map(|local| local.name);
        self.confirm_unused(names.filter(|name| self.uses.variable(process, name)))
    }

    /// The scope of a process that leaves to `others` what they use.
    pub(super) fn sparing(&self, scope: &Scope<'t>, claim: Claim, others: &[Process]) -> Scope<'t> {
        scope.sparing(claim, |name| {
            others.iter().any(|other| self.uses.variable(other, name))
        })
    }

    fn round(&mut self, body: &'t Process, scope: &Scope<'t>) -> TokenStream {
        let (pause, body) = (pause(), self.process(body, scope));
        quote!(#pause #body)
    }

    /// A loop over Rust values, which ends even if the iterator does not.
    pub(super) fn for_each(
        &mut self,
        item: &Binder,
        items: Rust,
        body: TokenStream,
    ) -> TokenStream {
        let span = self.near_rust(items);
        let mut items: Vec<_> = self.tokens.rust(items).clone().into_iter().collect();
        if let [TokenTree::Group(group)] = &items[..]
            && group.delimiter() == Delimiter::Parenthesis
        {
            items = group.stream().into_iter().collect();
        }
        let is_dot = |token: &_| matches!(token, TokenTree::Punct(dot) if dot.as_char() == '.');
        let bounded = match items.windows(2).any(|pair| pair.iter().all(is_dot)) {
            true => Ident::new("bounded_range", span),
            false => Ident::new("bounded", span),
        };
        let (item, body) = (self.tokens.rust(item.rust), self.fenced(body));
        quote_spanned!(span=> for #item in __csp::#bounded(#(#items)*) { #body })
    }

    pub(super) fn arguments(&mut self, callee: ProcessId, given: &[Argument]) -> Vec<TokenStream> {
        let callee = &self.tree.processes[callee.index()];
        let argument = |(parameter, argument): (&Parameter, &Argument)| match (parameter, argument)
        {
            (&Parameter::Model(id, domain), _) => {
                let place = self.tree.show_parameter(callee, id);
                self.model_argument(argument, domain, &place)
            }
            (Parameter::Rust(..), Argument::Rust(rust)) => self.tokens.rust(*rust).clone(),
            _ => quote!(()),
        };
        callee.parameters.iter().zip(given).map(argument).collect()
    }

    fn call(&mut self, callee: ProcessId, given: &[Argument], scope: &Scope<'t>) -> TokenStream {
        let (name, arguments) = (self.frame_path(callee), self.arguments(callee, given));
        let parameters = &self.tree.processes[callee.index()].parameters;
        let slots = (0..parameters.len()).map(slot);
        let mut code = self.pass_clones(callee, given, scope);
        code.extend(match scope.position {
            Position::Last(Some(own)) if own == callee => {
                quote!(#(#slots = #arguments;)* continue 'again;)
            }
            Position::Last(_) => quote!(return __csp::jump(#name(#(#arguments),*));),
            // Temporaries of the arguments must not live while the callee runs.
            Position::Inner => quote! {
                let __callee = #name(#(#arguments),*);
                __csp::call(__callee).await;
            },
        });
        code
    }
}
