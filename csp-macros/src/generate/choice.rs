//! External choice, `interrupt` and `otherwise`.
//!
//! A choice is made in two phases. First each branch runs as far as its first event and offers
//! it. Then the branch that has won goes on, in the same frame, so it alone moves the variables.
//! A branch that cannot be cut at its first event runs as a component of its own.

use csp_language::block::Awaits;
use csp_language::block::tree::{
    Doubt, Name, Operator, Process, ProcessKind, Rust, Standing, Statements, Step, StepKind,
    VariableId,
};
use csp_language::syntax::Combinator;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::Coder;
use super::confirm::Around;
use super::decision::Bindings;
use super::prefix::{Prefix, Trigger};
use super::scope::{Claim, Position, Scope};
use super::source::Sources;
use super::statements::Do;
use super::uses::Sought;
use super::value::{indices, variable};

/// Something that a branch meets before its first event, and needs again after it.
#[derive(Clone, Copy)]
enum Carried<'t> {
    /// The runtime keeps it with the offer.
    Model(VariableId),
    /// One of the [`Menu::kept`].
    Rust(usize),
    /// What the `use`s of a block bring in.
    Imports(&'t Statements),
    /// The rest of a sequence. What is bound from here on is not in its scope.
    Sequence(&'t [Process]),
}

/// A prefix that has been offered, and what follows it.
struct Offered<'t> {
    step: &'t Step,
    prefix: Prefix<'t>,
    steps: &'t [Step],
    then: &'t Process,
    carried: Vec<Carried<'t>>,
}

#[derive(Default)]
struct Menu<'t> {
    offered: Vec<Offered<'t>>,
    kept: Vec<Kept<'t>>,
    sources: Sources,
    /// The process's variables that the first phase seems to change, and where.
    suspects: Vec<(&'t Name, Span)>,
}

/// The Rust variables that one step or arm binds in the first phase.
struct Kept<'t> {
    /// Those that wait in an `Option` for the second.
    used: Vec<&'t Name>,
    unused: Vec<&'t Name>,
}

/// Where a branch stands in its choice.
#[derive(Clone)]
struct Branch<'t> {
    scope: Scope<'t>,
    /// The part of it that is older than the choice.
    outer: Scope<'t>,
    carried: Vec<Carried<'t>>,
    standing: Standing,
    /// Whether names mean here what they do at the start of the choice.
    is_in_first_scope: bool,
}

fn keeper(index: usize) -> Ident {
    format_ident!("__kept{index}")
}

/// Whether a choice offers nothing but events, and model values alone say which.
fn is_fixed(process: &Process) -> bool {
    match &process.kind {
        ProcessKind::Steps(steps, _) => {
            let is_model_guard = |step: &&Step| matches!(&step.kind, StepKind::Guard(test) if test.condition.rust().is_empty());
            steps
                .iter()
                .find(|step| !is_model_guard(step))
                .is_some_and(|step| {
                    matches!(step.kind, StepKind::Event(..) | StepKind::Closed(_))
                        && step.early_rust().is_empty()
                })
        }
        ProcessKind::Biased(choice) => is_fixed(choice),
        ProcessKind::Operator(operator) => match &**operator {
            Operator::Combine(Combinator::External, operands) => operands.iter().all(is_fixed),
            Operator::Replicate(Combinator::External, _, operand) => is_fixed(operand),
            _ => false,
        },
        _ => false,
    }
}

impl<'t> Coder<'t> {
    pub(super) fn choice(&mut self, whole: &'t Process, scope: &Scope<'t>) -> TokenStream {
        let (mut chosen, mut interrupted, mut fallback) = (whole, None, None);
        if let ProcessKind::Operator(operator) = &whole.kind {
            match &**operator {
                Operator::Interrupt(first, second) => (interrupted, chosen) = (Some(first), second),
                Operator::Sliding(first, second) => (chosen, fallback) = (first, Some(second)),
                _ => {}
            }
        }
        let is_interrupt = interrupted.is_some();
        let interrupted = interrupted.map(|first| {
            let scope = self.sparing(scope, Claim::Later, std::slice::from_ref(chosen));
            let placed = self.place(first, quote!(__csp::Place::beside()), &scope);
            [placed, self.confirm_given_away(first, &scope)]
        });
        let interrupted = interrupted.into_iter().flatten();
        let branch = Branch {
            scope: self.sparing(
                scope,
                Claim::Beside,
                fallback.map_or(&[], std::slice::from_ref),
            ),
            outer: scope.clone(),
            carried: Vec::new(),
            standing: Standing::default(),
            is_in_first_scope: true,
        };
        let (mut menu, components) = (Menu::default(), self.components);
        let (mut offers, read) = self.reading(|coder| coder.branch(chosen, &branch, &mut menu));
        let is_local = self.components == components
            && !(is_interrupt || fallback.is_some())
            && (menu.offered.iter()).all(|it| !matches!(it.prefix.trigger, Trigger::Partners));
        if self.components == components && is_fixed(chosen) {
            let read = read.into_iter().map(variable);
            offers = quote! {
                static __CSP_CHOICE: __csp::ChoiceSite = __csp::ChoiceSite::new();
                if !__csp::offer_again(&__CSP_CHOICE, &[#(#read),*]) { #offers }
            };
        }

        let (is_last, has_fallback) = (scope.position != Position::Inner, fallback.is_some());
        let fallback = fallback.map(|fallback| self.process(fallback, scope));
        let fallback = fallback.map(|code| {
            [menu.sources.drop_outputs(0), code]
                .into_iter()
                .collect::<TokenStream>()
        });
        let (numbers, fallback) = (1..=menu.offered.len() as u32, fallback.iter());
        let sequel = |number| self.sequel(number, &menu, scope.clone());
        let sequels: Vec<_> = numbers.clone().map(sequel).collect();
        let used = (0..menu.kept.len()).filter(|&index| !menu.kept[index].used.is_empty());
        let keepers = used.map(keeper);
        let watch = self.watch(&menu.suspects);
        let unwatch = self.unwatch(menu.suspects.iter().map(|&(name, _)| name));
        let (span, leave) = (self.near(whole.site), menu.sources.leave(is_local));
        let offers = quote_spanned!(span=> { let mut __rank = 0; #offers });
        let choose = menu
            .sources
            .choose(offers, quote!(#is_last, #has_fallback), span);
        quote_spanned!(span=> { #leave #(#interrupted)* #watch
            #(let mut #keepers = ::core::option::Option::None;)*
            #choose
            #unwatch
            match __csp::chosen() {
                #(0 => { #fallback })*
                #(#numbers => { #sequels })*
                _ => {}
            }
        })
    }

    /// The second phase of one branch.
    fn sequel(&mut self, number: u32, menu: &Menu<'t>, mut scope: Scope<'t>) -> TokenStream {
        let offered = &menu.offered[number as usize - 1];
        let (mut code, mut notes, mut around) = (menu.sources.drop_outputs(number), 0usize.., None);
        for &carried in &offered.carried {
            match carried {
                Carried::Model(id) => {
                    let note = notes.next();
                    scope.bind_model(self.tree, [id]);
                    code.extend(self.bind(id, quote!(__csp::noted(#note))));
                }
                Carried::Rust(index) => {
                    let Kept { used, unused } = &menu.kept[index];
                    unused.iter().for_each(|name| scope.forget(name));
                    code.extend(self.confirm_unused(unused.iter().copied()));
                    let doubtful = used.iter().filter(|name| scope.may_be_local(name));
                    let unchanged = TokenStream::from_iter(doubtful.map(|it| self.freeze(it)));
                    scope.bind(used.iter().copied());
                    let names = used.iter().map(|name| self.tokens.ident(name));
                    let keeper = keeper(index);
                    code.extend((!used.is_empty()).then(|| {
                        quote! {
                            #[allow(unused_mut, unused_variables, non_snake_case)]
                            let (#(mut #names,)*) = #keeper.expect("the branch has been offered");
                            #unchanged
                        }
                    }));
                }
                Carried::Imports(block) => code.extend(self.imports(block)),
                Carried::Sequence(rest) => {
                    around = Some((std::mem::take(&mut code), self.sequence(rest, &scope)));
                    scope = self.sparing(&scope, Claim::Later, rest).inner();
                }
            }
        }
        code.extend(self.warn_of_future(offered.step, true, offered.then));
        code.extend(self.take_output(offered.prefix.step, number, offered.steps, offered.then));
        code.extend(self.transfer(offered.prefix, &mut scope));
        code.extend(self.chain(offered.steps, offered.then, scope));
        match around {
            Some((before, after)) => quote!(#before { #code } #after),
            None => code,
        }
    }

    /// The first phase of a branch.
    fn branch(
        &mut self,
        process: &'t Process,
        at: &Branch<'t>,
        menu: &mut Menu<'t>,
    ) -> TokenStream {
        if !self.opens_in_place(process, at) {
            let own = at.outer.locals().map(|local| local.name);
            let unwatch = self.unwatch(own.filter(|name| self.uses.variable(process, name)));
            self.is_opening_branch = true;
            let placed = self.place(process, quote!(__csp::Place::branch(__rank)), &at.scope);
            self.is_opening_branch = false;
            return quote!({ #unwatch #placed });
        }
        let Around { before, after } = self.early(&process.tested_rust(), at, menu);
        let decision = self.decision(process, &mut |coder, body, bindings| {
            let offers = coder.carrying(bindings, at, menu, |coder, at, menu| {
                coder.branch(body, at, menu)
            });
            quote!(#after #offers)
        });
        match (decision, &process.kind) {
            (Some(decision), _) => quote!(#before #decision),
            (_, ProcessKind::Steps(steps, then)) => self.opening(steps, then, at, menu),
            (_, ProcessKind::Biased(choice)) => self.operands(choice, true, at, menu),
            _ => self.operands(process, false, at, menu),
        }
    }

    /// Rust that runs before its branch has won. It should change nothing, and must not await.
    fn early(&self, rust: &[Rust], at: &Branch<'t>, menu: &mut Menu<'t>) -> Around {
        for suspect in self.suspects(rust, &at.outer) {
            if !menu
                .suspects
                .iter()
                .any(|known| std::ptr::eq(known.0, suspect.0))
            {
                menu.suspects.push(suspect);
            }
        }
        self.confirm_no_await(rust)
    }

    fn opens_in_place(&self, process: &'t Process, at: &Branch<'t>) -> bool {
        process.opens_in_place(at.standing, &mut |doubt| match doubt {
            // If it only might await, it becomes a component unless it would need a clone for that.
            Doubt::Awaits(process, rust) => match self.uses.awaits(rust) {
                Awaits::Never | Awaits::Unlikely => false,
                Awaits::Perhaps => {
                    let mut shared = at.scope.locals().filter(|local| local.claim.is_some());
                    !shared.any(|local| self.uses.variable(process, local.name))
                }
                Awaits::Yes => true,
            },
            Doubt::Declares(block, rest, then) => {
                let is_used = |name| {
                    self.is_variable(name, rest, then)
                        && self.uses.chain(rest, then, Sought::Variable(name))
                };
                (at.standing.is_replicated && block.may_bind.iter().any(is_used))
                    || self.exports_items(block, rest, then)
            }
            Doubt::Borrows(future, steps) => {
                let is_older = |name| {
                    at.outer
                        .locals()
                        .any(|local| std::ptr::eq(local.name, name))
                };
                let newer = at
                    .scope
                    .locals()
                    .map(|local| local.name)
                    .filter(|&name| !is_older(name));
                let mut bound = newer.chain(steps.iter().flat_map(Step::bindings));
                bound.any(|name| self.uses.how(future, name).is_some())
            }
        })
    }

    /// Where a process stands that has the `rest` of a sequence after it.
    fn before(&self, rest: &'t [Process], at: &Branch<'t>) -> Branch<'t> {
        let mut inner = at.clone();
        inner.scope = self.sparing(&at.scope, Claim::Later, rest);
        inner.carried.push(Carried::Sequence(rest));
        inner
    }

    /// The branches of `[]`, `;`, `STOP` or `SKIP`.
    fn operands(
        &mut self,
        choice: &'t Process,
        is_biased: bool,
        at: &Branch<'t>,
        menu: &mut Menu<'t>,
    ) -> TokenStream {
        let ProcessKind::Operator(operator) = &choice.kind else {
            return self.branch(choice, at, menu);
        };
        let next_rank = is_biased.then(|| quote!(__rank += 1;));
        let mut inner = at.clone();
        inner.standing.has_peers = !is_biased;
        match &**operator {
            Operator::Stop => TokenStream::new(),
            Operator::Skip => quote!(__csp::offer_end(__rank);),
            Operator::Combine(Combinator::Sequence, operands) => {
                self.branch(&operands[0], &self.before(&operands[1..], &inner), menu)
            }
            Operator::Combine(Combinator::External, operands) => {
                let mut code = TokenStream::new();
                for (index, operand) in operands.iter().enumerate() {
                    let before = self.sparing(&at.scope, Claim::Beside, &operands[..index]);
                    inner.scope = self.sparing(&before, Claim::Beside, &operands[index + 1..]);
                    let offers = self.branch(operand, &inner, menu);
                    code.extend(quote!({ #offers } #next_rank));
                }
                code
            }
            Operator::Replicate(Combinator::External, generator, operand) => {
                (inner.scope, inner.standing.is_replicated) =
                    (at.scope.repeated(Claim::Beside), true);
                let (model, rust) = (indices(generator).collect(), Vec::new());
                let offers =
                    self.carrying(Bindings { model, rust }, &inner, menu, |coder, at, menu| {
                        coder.branch(operand, at, menu)
                    });
                self.loops(generator, quote!({ #offers } #next_rank))
            }
            _ => self.branch(choice, at, menu),
        }
    }

    /// A chain, as far as its first event.
    fn opening(
        &mut self,
        steps: &'t [Step],
        then: &'t Process,
        at: &Branch<'t>,
        menu: &mut Menu<'t>,
    ) -> TokenStream {
        let Some((step, steps)) = steps.split_first() else {
            return self.branch(then, at, menu);
        };
        let Around { before, after } = self.early(&step.early_rust(), at, menu);
        let mut rest = |coder: &mut Self, rust: Vec<&'t Name>| {
            let (model, at) = (Vec::new(), &mut at.clone());
            if let StepKind::Do(block) = &step.kind {
                at.is_in_first_scope = false;
                at.carried.push(Carried::Imports(block));
            }
            coder.carrying(Bindings { model, rust }, at, menu, |coder, at, menu| {
                coder.opening(steps, then, at, menu)
            })
        };
        match (&step.kind, self.prefix(step)) {
            (StepKind::Guard(test), _) => {
                let rest = rest(self, test.condition.binds().iter().collect());
                let test = self.when(&test.condition, quote!(#after #rest));
                quote!(#before #test)
            }
            (StepKind::Do(block), _) => {
                let early = Do {
                    step,
                    block,
                    rest: steps,
                    then,
                    is_early: true,
                };
                let (statements, _) = self.statements(early, &at.scope);
                let rest = rest(self, self.variables(early));
                match self.imports(block).is_empty() {
                    true => quote!(#statements #rest),
                    false => quote!(#[allow(unused_imports)] { #statements #rest }),
                }
            }
            (_, prefix) => {
                let prefix = prefix.expect("every other step is an event");
                let carried = at.carried.clone();
                let notes = at.carried.iter().filter_map(|&carried| match carried {
                    Carried::Model(id) => Some(variable(id)),
                    Carried::Rust(_) | Carried::Imports(_) | Carried::Sequence(_) => None,
                });
                menu.offered.push(Offered {
                    step,
                    prefix,
                    steps,
                    then,
                    carried,
                });
                let number = menu.offered.len() as u32;
                let offers = self.offers(prefix, number, quote!(__rank, &[#(#notes),*]));
                let Some(source) = prefix.source(number, at.standing.is_replicated) else {
                    return quote!(#before #offers #after);
                };
                let future = self.confirm_no_await(&Vec::from_iter(step.future()));
                let offers = [before, future.before, offers, future.after, after]
                    .into_iter()
                    .collect();
                menu.sources.add(source, offers, at.is_in_first_scope)
            }
        }
    }

    /// Writes the offers that `bindings` are in scope of, and keeps what their sequels use.
    fn carrying(
        &mut self,
        bindings: Bindings<'t>,
        at: &Branch<'t>,
        menu: &mut Menu<'t>,
        write: impl FnOnce(&mut Self, &Branch<'t>, &mut Menu<'t>) -> TokenStream,
    ) -> TokenStream {
        let Bindings { model, rust: names } = bindings;
        let (mut inner, index, first) = (at.clone(), menu.kept.len(), menu.offered.len());
        inner.standing.has_bindings |= !names.is_empty();
        inner.is_in_first_scope &= model.is_empty() && names.is_empty();
        inner
            .carried
            .extend(model.iter().copied().map(Carried::Model));
        inner.carried.push(Carried::Rust(index));
        inner.outer.bind_model(self.tree, model.iter().copied());
        inner.scope.bind_model(self.tree, model);
        let mut distinct: Vec<&Name> = Vec::new();
        for name in names {
            inner.outer.forget(name);
            inner.scope.bind([name]);
            if !distinct
                .iter()
                .any(|known| self.tokens.is_same(known, name))
            {
                distinct.push(name);
            }
        }
        menu.kept.push(Kept {
            used: distinct.clone(),
            unused: Vec::new(),
        });
        let offers = write(self, &inner, menu);

        let (used, unused): (Vec<_>, _) = distinct.into_iter().partition(|name| {
            let mut offered = menu.offered[first..].iter();
            offered.any(|offered| self.sequel_uses(offered, inner.carried.len(), menu, name))
        });
        let (keeper, idents) = (
            keeper(index),
            used.iter().map(|name| self.tokens.ident(name)),
        );
        let keep = quote!(#keeper = ::core::option::Option::Some((#(#idents,)*)););
        let keep = (!used.is_empty()).then_some(keep);
        menu.kept[index] = Kept { used, unused };
        quote!({ #offers } #keep)
    }

    /// Whether the second phase of a branch uses a variable that was bound at `depth` in the first.
    fn sequel_uses(
        &self,
        offered: &Offered<'t>,
        depth: usize,
        menu: &Menu<'t>,
        name: &Name,
    ) -> bool {
        let sought = Sought::Variable(name);
        let settled = offered.carried[depth..]
            .iter()
            .find_map(|carried| match *carried {
                Carried::Sequence(rest) => rest
                    .iter()
                    .any(|it| self.uses.process(it, sought))
                    .then_some(true),
                Carried::Imports(_) => None,
                Carried::Model(id) => self.uses.model_hides(id, sought).then_some(false),
                Carried::Rust(index) => {
                    let Kept { used, unused } = &menu.kept[index];
                    used.iter()
                        .chain(unused)
                        .any(|it| self.uses.hides(it, sought))
                        .then_some(false)
                }
            });
        settled.unwrap_or_else(|| {
            self.uses
                .after_offer(offered.step, offered.steps, offered.then, sought)
        })
    }
}
