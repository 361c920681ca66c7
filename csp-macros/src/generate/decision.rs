//! Tests, matches and internal choices: processes that pick one of their parts by themselves.

use csp_language::block::tree::{
    Arm, Generator, MatchArm, Name, Operator, Process, ProcessKind, Scrutinee, VariableId,
};
use csp_language::syntax::Combinator;
use proc_macro2::TokenStream;
use quote::quote;

use super::Coder;
use super::value::{indices, variable};

/// What the head of an arm has brought into scope.
pub(super) struct Bindings<'t> {
    pub model: Vec<VariableId>,
    pub rust: Vec<&'t Name>,
}

/// Writes the body of an arm.
pub(super) type Body<'b, 't> =
    &'b mut dyn FnMut(&mut Coder<'t>, &'t Process, Bindings<'t>) -> TokenStream;

impl<'t> Coder<'t> {
    /// Nothing if the process is not a decision.
    pub(super) fn decision(
        &mut self,
        whole: &'t Process,
        body: Body<'_, 't>,
    ) -> Option<TokenStream> {
        let marked: Body<'_, 't> = &mut |coder, arm, bindings| {
            let (mark, code) = (coder.arm_mark(arm), body(coder, arm, bindings));
            quote!(__csp::pass(#mark); #code)
        };
        Some(match &whole.kind {
            ProcessKind::Cases(arms) => self.cases(arms, marked),
            ProcessKind::Match(value, arms) => self.matching(*value, arms, marked),
            ProcessKind::Operator(operator) => match &**operator {
                Operator::Combine(Combinator::Internal, operands) => self.any_of(operands, marked),
                Operator::Replicate(Combinator::Internal, generator, operand) => {
                    self.any_index(generator, operand, body)
                }
                _ => return None,
            },
            _ => return None,
        })
    }

    fn cases(&mut self, arms: &'t [Arm], body: Body<'_, 't>) -> TokenStream {
        let (label, mut code) = (self.new_label(), TokenStream::new());
        for arm in arms {
            let condition = arm.test.as_ref().map(|test| &test.condition);
            let model = arm.bindings.iter().map(|&(id, _)| id).collect();
            let rust = condition.map_or(&[][..], |it| it.binds()).iter().collect();
            let (bindings, taken) = (
                self.arm_bindings(arm),
                body(self, &arm.body, Bindings { model, rust }),
            );
            let mut taken = quote!({ #taken } break #label;);
            if let Some(condition) = condition {
                taken = self.when(condition, taken);
            }
            code.extend(quote!({ #bindings #taken }));
        }
        quote!(#label: { #code ::core::unreachable!("the macro has seen that an arm is taken"); })
    }

    pub(super) fn arm_bindings(&mut self, arm: &Arm) -> TokenStream {
        let bind = |(id, value): &(VariableId, _)| {
            let value = self.expr(value);
            self.bind(*id, value)
        };
        arm.bindings.iter().map(bind).collect()
    }

    fn matching(
        &mut self,
        value: Scrutinee,
        arms: &'t [MatchArm],
        body: Body<'_, 't>,
    ) -> TokenStream {
        let mut code = TokenStream::new();
        for arm in arms {
            let guarded = arm.guard.iter().flat_map(|guard| guard.binds());
            let (model, rust) = (
                Vec::new(),
                arm.pattern.binds.iter().chain(guarded).collect(),
            );
            let taken = body(self, &arm.body, Bindings { model, rust });
            let (pattern, record) = (self.tokens.rust(arm.pattern.rust), self.arm_taken(arm));
            let guard = arm.guard.iter().map(|guard| self.condition(guard));
            code.extend(quote!(#pattern #(if #guard)* => { #record #taken }));
        }
        // The proof rests on these being variables here: rustc rejects `name @ _` for a constant.
        let mut covers = vec![matches!(value, Scrutinee::Output); arms.len()];
        for &index in arms.iter().flat_map(|arm| &arm.covered_by) {
            covers[index] = true;
        }
        let value = match value {
            Scrutinee::Rust(rust) => self.tokens.rust(rust).clone(),
            Scrutinee::Output => quote!(__csp::completed(__output)),
        };
        let bound = (0..arms.len())
            .filter(|&index| covers[index])
            .flat_map(|index| &arms[index].pattern.binds);
        let (names, endings) = (
            bound.map(|name| self.tokens.ident(name)),
            self.endings(arms),
        );
        quote! {
            #(#[allow(unused, clippy::redundant_pattern, clippy::let_unit_value)] { let #names @ _ = (); })*
            #endings
            match #value { #code }
        }
    }

    fn any_of(&mut self, operands: &'t [Process], body: Body<'_, 't>) -> TokenStream {
        let (count, mut code) = (operands.len(), TokenStream::new());
        for (index, operand) in operands.iter().enumerate() {
            let (model, rust) = (Vec::new(), Vec::new());
            let taken = body(self, operand, Bindings { model, rust });
            code.extend(match index + 1 < count {
                true => quote!(#index => { #taken }),
                false => quote!(_ => { #taken }),
            });
        }
        quote!(match __csp::pick(#count) { #code })
    }

    /// The nth value replaces the one so far with a chance of 1 in n, so no list is needed.
    fn any_index(
        &mut self,
        generator: &Generator,
        operand: &'t Process,
        body: Body<'_, 't>,
    ) -> TokenStream {
        let model: Vec<_> = indices(generator).collect();
        let (count, own) = (model.len(), model.iter().copied().map(variable));
        let sample = quote!(__seen += 1; if __csp::pick(__seen) == 0 { __picked = [#(#own),*]; });
        let sample = self.loops(generator, sample);
        let bind = |(index, &id)| self.bind(id, quote!(__picked[#index]));
        let bindings: TokenStream = model.iter().enumerate().map(bind).collect();
        let rust = Vec::new();
        let taken = body(self, operand, Bindings { model, rust });
        quote!({
            let (mut __seen, mut __picked) = (0, [0; #count]);
            #sample #bindings #taken
        })
    }
}
