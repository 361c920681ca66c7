//! Patterns on model values, which become tests and bindings.

use csp_analysis::Site;

use super::arithmetic::{and, or};
use super::expr::Unseen;
use super::infer::{WIDE, binary, choice, literal};
use super::token::{self, Token};
use super::{Parser, Reported};
use crate::Diagnostic;
use crate::block::tree::{
    BinaryOp, Domain, Expr, ExprKind, Field, IntType, ModelType, Name, VariableId,
};

/// The names that a pattern binds, with their values.
type Captures = Vec<(Name, Expr)>;

fn always(site: Site) -> Expr {
    literal(1, ModelType::Bool, site)
}

impl Parser<'_> {
    pub(super) fn parsed_pattern(&mut self, tokens: &[Token]) -> Result<syn::Pat, Reported> {
        token::rust(tokens, syn::Pat::parse_multi_with_leading_vert)
            .ok_or_else(|| self.error(tokens, "expected a pattern"))
    }

    /// Whether `tokens` match the tuple `values`, and what they bind, which stays in scope.
    pub(super) fn model_pattern(
        &mut self,
        tokens: &[Token],
        values: &[Expr],
    ) -> Result<(Expr, Vec<(VariableId, Expr)>), Reported> {
        let (pattern, mut captures) = (self.parsed_pattern(tokens)?, Captures::new());
        let matches = self
            .matches(&pattern, values, &mut captures)
            .map_err(|unseen| self.must_see(unseen, tokens))?;
        let bind = |(name, value): (Name, Expr)| {
            let value = match (value.ty, value.site) {
                // A sum, unlike a cast, is checked to fit.
                (WIDE, site) => {
                    let (zero, ty) = (literal(0, WIDE, site), ModelType::Int(IntType::I64));
                    binary(BinaryOp::Add, value, zero, ty, site)
                }
                _ => value,
            };
            (self.bind_model(Some(name), value.ty), value)
        };
        Ok((matches, captures.into_iter().map(bind).collect()))
    }

    /// `?pattern` on a model field.
    pub(super) fn model_input(
        &mut self,
        tokens: &[Token],
        domain: Domain,
    ) -> Result<Field, Reported> {
        let (pattern, mut captures) = (self.parsed_pattern(tokens)?, Captures::new());
        let (variable, site) = (
            VariableId::new(self.tree.variables.len()),
            self.site(tokens),
        );
        let value = Expr {
            kind: ExprKind::Variable(variable),
            ty: domain.ty,
            site,
        };
        let matches = self
            .matches(&pattern, &[value], &mut captures)
            .map_err(|unseen| self.must_see(unseen, tokens))?;
        if captures.len() > 1 {
            return Err(self.error(tokens, "an input can give its value only one name"));
        }
        self.bind_model(captures.pop().map(|(name, _)| name), domain.ty);
        let filter = (!matches!(matches.kind, ExprKind::Literal(1))).then_some(matches);
        self.tree.variables[variable.index()].last_read = filter.as_ref().map(|_| site);
        Ok(Field::Choose(variable, filter))
    }

    /// A `match` as a value, if it binds nothing.
    pub(super) fn match_value(
        &mut self,
        matching: &syn::ExprMatch,
        mut hint: Option<ModelType>,
    ) -> Result<Expr, Unseen> {
        let values = match &*matching.expr {
            syn::Expr::Tuple(tuple) if tuple.elems.iter().any(|it| self.is_configured_out(it)) => {
                return Err(Unseen::Rust);
            }
            syn::Expr::Tuple(tuple) => tuple
                .elems
                .iter()
                .map(|value| self.typed(value, None))
                .collect::<Result<_, _>>()?,
            value => vec![self.typed(value, None)?],
        };
        let site = self.syn_site(matching);
        // Each test holds a copy of the values, so only simple ones are worth following.
        let simple = |value: &Expr| !matches!(value.kind, ExprKind::If(_));
        if !values.iter().all(simple)
            || matching.arms.len() > self.tree.limits.get(crate::Limit::Nesting)
        {
            return Err(Unseen::Rust);
        }
        let mut arms = Vec::new();
        for arm in &matching.arms {
            if !arm.attrs.is_empty() && self.is_configured_out(arm) {
                continue;
            }
            let mut captures = Captures::new();
            let test = self.matches(&arm.pat, &values, &mut captures)?;
            if !captures.is_empty() || arm.guard.is_some() {
                return Err(Unseen::Rust);
            }
            let value = self.operand(&arm.body, hint)?;
            hint = Some(value.ty);
            arms.push((test, value));
        }
        // No arm matches: a division by zero stands for that, since it has no value either.
        let ty = hint.ok_or(Unseen::Rust)?;
        let unmatched = binary(
            BinaryOp::Div,
            literal(0, ty, site),
            literal(0, ty, site),
            ty,
            site,
        );
        Ok(arms
            .into_iter()
            .rev()
            .fold(unmatched, |rest, (test, value)| {
                choice(test, value, rest, site)
            }))
    }

    fn matches(
        &mut self,
        pattern: &syn::Pat,
        values: &[Expr],
        captures: &mut Captures,
    ) -> Result<Expr, Unseen> {
        let site = self.syn_site(pattern);
        let mistake = |message: &str| Err(Unseen::Mistake(Diagnostic::new(site, message)));
        let constant = match (pattern, values) {
            (syn::Pat::Wild(_), _) => return Ok(always(site)),
            (syn::Pat::Paren(inner), _) => return self.matches(&inner.pat, values, captures),
            (syn::Pat::Or(alternatives), _) => {
                let mut any = literal(0, ModelType::Bool, site);
                for alternative in &alternatives.cases {
                    let mut inner = Captures::new();
                    any = or(any, self.matches(alternative, values, &mut inner)?, site);
                    if !inner.is_empty() {
                        return mistake(
                            "alternatives cannot bind model values; write an arm for each",
                        );
                    }
                }
                return Ok(any);
            }
            (syn::Pat::Tuple(tuple), _) if tuple.elems.len() == values.len() => {
                let mut all = always(site);
                for (part, value) in tuple.elems.iter().zip(values.chunks(1)) {
                    all = and(all, self.matches(part, value, captures)?, site);
                }
                return Ok(all);
            }
            (syn::Pat::Ident(name), [value]) if self.is_binding(name) => {
                captures.push((self.ident_name(&name.ident), value.clone()));
                return name.subpat.as_ref().map_or(Ok(always(site)), |(_, inner)| {
                    self.matches(inner, values, captures)
                });
            }
            (syn::Pat::Range(range), [value]) if matches!(value.ty, ModelType::Int(_)) => {
                let below = if matches!(range.limits, syn::RangeLimits::Closed(_)) {
                    BinaryOp::Le
                } else {
                    BinaryOp::Lt
                };
                let mut within = always(site);
                for (op, bound) in [(BinaryOp::Ge, &range.start), (below, &range.end)] {
                    if let Some(bound) = bound {
                        let bound = self.typed(bound, Some(value.ty))?;
                        within = and(
                            within,
                            binary(op, value.clone(), bound, ModelType::Bool, site),
                            site,
                        );
                    }
                }
                return Ok(within);
            }
            (syn::Pat::Ident(name), [_]) => syn::Expr::Path(syn::ExprPath {
                attrs: Vec::new(),
                qself: None,
                path: name.ident.clone().into(),
            }),
            (syn::Pat::Path(path), [_]) => syn::Expr::Path(path.clone()),
            (syn::Pat::Lit(lit), [_]) => syn::Expr::Lit(lit.clone()),
            _ => {
                return mistake(
                    "this pattern does not fit the model value that it is matched with",
                );
            }
        };
        let constant = match self.typed(&constant, Some(values[0].ty)) {
            Err(Unseen::Rust) => {
                return mistake(&format!("expected {}", self.tree.show_type(values[0].ty)));
            }
            constant => constant?,
        };
        Ok(binary(
            BinaryOp::Eq,
            values[0].clone(),
            constant,
            ModelType::Bool,
            site,
        ))
    }
}
