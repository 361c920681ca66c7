//! Model values. Generated code computes on its own `i128`s, as the evaluator does, and gives
//! embedded Rust typed copies.

use std::ops::Range;

use csp_language::block::tree::{
    Argument, BinaryOp, Clause, Condition, Domain, Expr, ExprKind, Generator, IntType, ModelType,
    Value, VariableId,
};
use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

use super::Coder;

pub(super) fn number(value: Value) -> TokenStream {
    let literal = Literal::i128_suffixed(value);
    if value < 0 {
        quote!((#literal))
    } else {
        quote!(#literal)
    }
}

pub(super) fn variable(id: VariableId) -> Ident {
    format_ident!("__model{}", id.index())
}

/// The variables that a generator binds.
pub(super) fn indices(generator: &Generator) -> impl Iterator<Item = VariableId> + Clone {
    generator.clauses.iter().filter_map(|clause| match *clause {
        Clause::Range(variable, _) | Clause::List(variable, _) => Some(variable),
        Clause::Filter(_) => None,
    })
}

fn binary(op: BinaryOp, left: TokenStream, right: TokenStream) -> TokenStream {
    let compare = |sign| quote!(__csp::Number::from(#left #sign #right));
    match op {
        BinaryOp::Add => quote!((#left + #right)),
        BinaryOp::Sub => quote!((#left - #right)),
        BinaryOp::Mul => quote!((#left * #right)),
        BinaryOp::Div => quote!(__csp::quotient(#left, #right)),
        BinaryOp::Rem => quote!(__csp::remainder(#left, #right)),
        BinaryOp::RemEuclid => quote!(__csp::Number::rem_euclid(#left, #right)),
        BinaryOp::Pow => quote!(__csp::Number::pow(#left, #right as _)),
        BinaryOp::Min => quote!(::core::cmp::min(#left, #right)),
        BinaryOp::Max => quote!(::core::cmp::max(#left, #right)),
        BinaryOp::BitAnd => quote!((#left & #right)),
        BinaryOp::BitOr => quote!((#left | #right)),
        BinaryOp::BitXor => quote!((#left ^ #right)),
        BinaryOp::Shl => quote!((#left << #right)),
        BinaryOp::Shr => quote!((#left >> #right)),
        BinaryOp::Eq => compare(quote!(==)),
        BinaryOp::Ne => compare(quote!(!=)),
        BinaryOp::Lt => compare(quote!(<)),
        BinaryOp::Le => compare(quote!(<=)),
        BinaryOp::Gt => compare(quote!(>)),
        BinaryOp::Ge => compare(quote!(>=)),
    }
}

impl Coder<'_> {
    pub(super) fn model_type(&self, ty: ModelType) -> TokenStream {
        let name = match ty {
            ModelType::Int(ty) => ty.name,
            ModelType::Bool => "bool",
            ModelType::Enum(id) => {
                let name = self.tokens.ident(&self.tree.enums[id.index()].name);
                return quote!(#name);
            }
        };
        let name = Ident::new(name, Span::call_site());
        quote!(::core::primitive::#name)
    }

    /// The Rust value that a number stands for.
    pub(super) fn typed(&self, ty: ModelType, number: TokenStream) -> TokenStream {
        let ty = self.model_type(ty);
        quote!(<#ty as __csp::Value>::from_number(#number))
    }

    pub(super) fn read(&mut self, id: VariableId) -> Ident {
        self.read.push(id);
        variable(id)
    }

    /// The code that `write` gives, and the variables from outside it that it reads.
    pub(super) fn reading(
        &mut self,
        write: impl FnOnce(&mut Self) -> TokenStream,
    ) -> (TokenStream, Vec<VariableId>) {
        let (read, bound) = (self.read.len(), self.bound.len());
        let code = write(self);
        let (own, mut outer) = (&self.bound[bound..], Vec::new());
        for id in &self.read[read..] {
            if !outer.contains(id) && !own.contains(id) {
                outer.push(*id);
            }
        }
        (code, outer)
    }

    /// An expression that needs no brackets as an operand.
    pub(super) fn expr(&mut self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            ExprKind::Literal(value) => number(*value),
            ExprKind::Variable(id) => TokenTree::from(self.read(*id)).into(),
            ExprKind::Binary(op, both) => {
                let value = binary(*op, self.expr(&both[0]), self.expr(&both[1]));
                match op {
                    BinaryOp::Shl => self.wrapped(value, expr.ty),
                    _ => value,
                }
            }
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                quote!((if #condition != 0 { #then } else { #otherwise }))
            }
            ExprKind::Cast(inner) => {
                let inner = self.expr(inner);
                self.wrapped(inner, expr.ty)
            }
        }
    }

    /// `value as ty`, as a number again.
    fn wrapped(&self, value: TokenStream, ty: ModelType) -> TokenStream {
        let ModelType::Int(ty) = ty else {
            return value;
        };
        // The proof is about 64 bits, whatever `usize` is on the target.
        let name = match ty.name {
            "usize" => "u64",
            "isize" => "i64",
            fixed => fixed,
        };
        let ty = self.model_type(ModelType::Int(IntType { name, ..ty }));
        quote!((#value as #ty as __csp::Number))
    }

    /// Gives a model variable its value, and embedded Rust its copy.
    pub(super) fn bind(&mut self, id: VariableId, value: TokenStream) -> TokenStream {
        self.bound.push(id);
        let (declared, own) = (&self.tree.variables[id.index()], variable(id));
        let name = declared.name.as_ref().filter(|_| declared.is_own);
        let copy = name.map(|name| {
            let (name, value) = (
                self.tokens.ident(name),
                self.typed(declared.ty, quote!(#own)),
            );
            quote!(#[allow(unused_variables, non_snake_case)] let #name = #value;)
        });
        quote!(let #own: __csp::Number = #value; #copy)
    }

    /// Runs `body` with `id` at each of `values`.
    pub(super) fn each(
        &mut self,
        id: VariableId,
        values: TokenStream,
        body: TokenStream,
    ) -> TokenStream {
        let (bind, body) = (self.bind(id, quote!(__value)), self.fenced(body));
        quote!(for __value in #values { #bind #body })
    }

    /// The same for a range, which may well be empty.
    pub(super) fn count(
        &mut self,
        id: VariableId,
        range: &Range<Expr>,
        body: TokenStream,
    ) -> TokenStream {
        let (start, end) = (self.expr(&range.start), self.expr(&range.end));
        self.each(
            id,
            quote!((::core::ops::Range { start: #start, end: #end })),
            body,
        )
    }

    /// Runs `body` with `field` at each value that a model input accepts.
    pub(super) fn each_input(
        &mut self,
        id: VariableId,
        filter: Option<&Expr>,
        domain: Domain,
        field: &Ident,
        body: TokenStream,
    ) -> TokenStream {
        let (start, end) = (number(domain.start), number(domain.end));
        let filter = filter.map_or(quote!(1), |filter| self.expr(filter));
        let body = quote!(let #field = __value; if #filter != 0 { #body });
        self.each(id, quote!(#start..#end), body)
    }

    /// Runs `body` for each way through a generator.
    pub(super) fn loops(&mut self, generator: &Generator, body: TokenStream) -> TokenStream {
        let around = |body, clause: &Clause| match clause {
            Clause::Range(id, range) => self.count(*id, range, body),
            Clause::List(id, list) => {
                let list: Vec<_> = list.iter().map(|value| self.expr(value)).collect();
                self.each(*id, quote!([#(#list),*]), body)
            }
            Clause::Filter(filter) => {
                let filter = self.expr(filter);
                quote!(if #filter != 0 { #body })
            }
        };
        generator.clauses.iter().rev().fold(body, around)
    }

    /// The number for a model position, which `place` names if a Rust value is out of range.
    pub(super) fn model_argument(
        &mut self,
        argument: &Argument,
        domain: Domain,
        place: &str,
    ) -> TokenStream {
        match *argument {
            Argument::Model(ref expr) => self.expr(expr),
            Argument::Checked(rust, site) => {
                self.checked(self.tokens.rust(rust), domain, place, self.near(site))
            }
            Argument::Rust(rust) => {
                self.checked(self.tokens.rust(rust), domain, place, Span::call_site())
            }
        }
    }

    pub(super) fn checked(
        &self,
        rust: &TokenStream,
        domain: Domain,
        place: &str,
        span: Span,
    ) -> TokenStream {
        if let ModelType::Int(_) = domain.ty {
            let (first, last) = (number(domain.start), number(domain.end - 1));
            return quote_spanned!(span=> __csp::checked(#rust, #first..=#last, #place));
        }
        let ty = match domain.ty {
            ModelType::Enum(id) if id.index() >= self.tree.own.enums => quote!(_),
            ty => self.model_type(ty),
        };
        quote_spanned!(span=> <#ty as __csp::Value>::number(#rust))
    }

    /// A `bool`, or a `let` for an `if`.
    pub(super) fn condition(&mut self, condition: &Condition) -> TokenStream {
        match condition {
            Condition::Model(expr) => {
                let expr = self.expr(expr);
                quote!((#expr != 0))
            }
            Condition::Rust(test) => match self.tokens.rust(test.rust) {
                rust if self.is_let(condition) => rust.clone(),
                // Its temporaries are dropped at once, so a lock is not held while the process waits.
                rust => quote!(({ let __holds: ::core::primitive::bool = #rust; __holds })),
            },
            Condition::Not(inner) => {
                let inner = self.condition(inner);
                quote!(!#inner)
            }
            Condition::And(both) | Condition::Or(both) => {
                let [left, right] = both.each_ref().map(|part| self.condition(part));
                match condition {
                    Condition::And(_) => quote!((#left && #right)),
                    _ => quote!((#left || #right)),
                }
            }
        }
    }

    pub(super) fn is_let(&self, condition: &Condition) -> bool {
        let is_let = |token| matches!(token, TokenTree::Ident(word) if word == "let");
        match condition {
            Condition::Rust(test) => self.tokens.rust(test.rust).clone().into_iter().any(is_let),
            _ => false,
        }
    }

    /// Runs `then` if the condition holds, with what it binds in scope.
    pub(super) fn when(&mut self, condition: &Condition, then: TokenStream) -> TokenStream {
        if let Condition::And(both) = condition {
            let then = self.when(&both[1], then);
            return self.when(&both[0], then);
        }
        let condition = self.condition(condition);
        quote!(if #condition { #then })
    }
}
