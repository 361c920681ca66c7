//! Patterns. A channel or a constructor in one stands for itself, and any other name is bound.

use csp_analysis::Site;

use super::declare::PatternBinding;
use super::{Context, Meaning, Resolver};
use crate::Diagnostic;
use crate::cspm::Outcome;
use crate::cspm::tree::{
    Binary, Brackets, Clause, EquationId, Expr, ExprId, Items, Kind, Name, Symbol, Unary, Variable,
};

/// The resolved pattern of a [`PatternBinding`], and an equation for each of its variables.
pub struct Bindings {
    pattern: ExprId,
    equations: Vec<(Variable, EquationId)>,
}

impl Resolver<'_> {
    /// Resolves a pattern, binding its variables in the space of `context`.
    pub(super) fn pattern(&mut self, id: &mut ExprId, context: Context) -> Outcome<()> {
        let Expr { kind, site } = self.syntax.expr(*id).clone();
        let (kind, _) = self.tracking(site, |this| this.pattern_kind(kind, site, context))?;
        *id = self.names.add_expr(kind, site, Box::default());
        Ok(())
    }

    fn pattern_kind(&mut self, mut kind: Kind, site: Site, context: Context) -> Outcome<Kind> {
        let pieces = match &mut kind {
            Kind::Name(path) => return self.pattern_name(path, site, context),
            Kind::Wildcard | Kind::Int(_) | Kind::Bool(_) | Kind::Char(_) => Some(Vec::new()),
            Kind::Unary(Unary::Negate, operand) => match self.syntax.expr(*operand).kind {
                Kind::Int(number) => return Ok(Kind::Int(-number)),
                _ => None,
            },
            Kind::Tuple(pieces) | Kind::Dot(pieces) => Some(pieces.iter_mut().collect()),
            Kind::Both(left, right) | Kind::Binary(Binary::Concatenate, left, right) => {
                Some(vec![left, right])
            }
            Kind::Collection(collection) if collection.statements.is_empty() => {
                match (collection.brackets, &mut collection.items) {
                    (Brackets::Sequence, Items::Listed(items)) => Some(items.iter_mut().collect()),
                    (Brackets::Set, Items::Listed(items)) if items.len() < 2 => {
                        Some(items.iter_mut().collect())
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        let Some(pieces) = pieces else {
            self.report(Diagnostic::new(site, "expected a pattern here"))?;
            return Ok(Kind::Wildcard);
        };
        for piece in pieces {
            self.pattern(piece, context)?;
        }
        if let Kind::Binary(_, left, right) = kind {
            let program = &self.names.program;
            if program.length(left).or(program.length(right)).is_none() {
                let message = "one side of `^` in a pattern must have a fixed length";
                self.report(Diagnostic::new(site, message))?;
            }
        }
        Ok(kind)
    }

    fn pattern_name(&mut self, path: &[Symbol], site: Site, context: Context) -> Outcome<Kind> {
        let known = self.names.value(path, context.space);
        Ok(match (known.map(|entry| entry.meaning), path) {
            (Some(Meaning::Tag(tag)), _) => Kind::Tag(tag),
            (Some(Meaning::Bool(value)), _) => Kind::Bool(value),
            (_, &[symbol]) => {
                let variable = self.add_local(None);
                let name = Name { symbol, site };
                self.bind_in(context.space, name, Meaning::Variable(variable), false)?;
                Kind::Variable(variable)
            }
            _ => {
                let message = format!("`{}` is not a channel or a constructor", self.spell(path));
                self.report(Diagnostic::new(site, message))?;
                Kind::Wildcard
            }
        })
    }

    /// Declares each variable of `pattern = whole` as a constant.
    pub(super) fn declare_bindings(&mut self, binding: &PatternBinding) -> Outcome<Bindings> {
        let mut pattern = binding.pattern;
        let mut bound = self.binding(binding.place.context, |this, inner| {
            this.pattern(&mut pattern, inner)?;
            let values = this.names.spaces[inner.space.index()].values.drain();
            Outcome::Ok(values.collect::<Vec<_>>())
        })?;
        bound.sort_by_key(|(_, entry)| entry.site);
        let mut equations = Vec::new();
        for (symbol, entry) in bound {
            if let Meaning::Variable(variable) = entry.meaning {
                let name = Name {
                    symbol,
                    site: entry.site,
                };
                equations.push((variable, self.declare_equation(name, binding.place)?));
            }
        }
        Ok(Bindings { pattern, equations })
    }

    pub(super) fn define_bindings(
        &mut self,
        binding: &PatternBinding,
        names: Bindings,
    ) -> Outcome<()> {
        let whole = self.resolved(binding.whole, binding.whole_context)?;
        let live = self.names.program.live[whole.index()].clone();
        let site = self.names.program.expr(names.pattern).site;
        for (variable, equation) in names.equations {
            self.charge(live.len(), site)?;
            let piece = Kind::Bound {
                pattern: names.pattern,
                whole,
                variable,
            };
            let clause = Clause {
                parameters: Vec::new(),
                body: self.names.add_expr(piece, site, live.clone()),
            };
            let equation = &mut self.names.program.equations[equation.index()];
            equation.clauses.push(clause);
            equation.captures = live.to_vec();
        }
        Ok(())
    }
}
