//! Replicated operators and what they range over.

use std::ops::Range;

use proc_macro2::Delimiter;
use syn::parse::Parse;

use super::cursor::Cursor;
use super::expr::Unseen;
use super::infer::{UNTYPED, WIDE, binary, literal};
use super::process::{Infix, operator};
use super::token::{self, Members, Token};
use super::{Parser, Reported};
use crate::block::tree::{
    BinaryOp, Clause, Expr, ExprKind, Generator, IntType, ModelType, Operator, Process, ProcessKind,
};
use crate::syntax::Combinator;

/// The model values after an `in`.
pub(super) enum Values {
    Range(Range<Expr>),
    List(Vec<Expr>),
}

/// The type of a variable that takes values of these types.
fn variable_type<'e>(exprs: impl Iterator<Item = &'e Expr> + Clone) -> IntType {
    let mut typed = exprs.clone().filter_map(|expr| match expr.ty {
        ModelType::Int(ty) if ty != IntType::WIDE => Some(ty),
        _ => None,
    });
    let negative = exprs
        .clone()
        .any(|expr| matches!(expr.kind, ExprKind::Literal(..0)));
    let signed = negative || typed.clone().any(|ty| ty.min < 0);
    match typed.next() {
        Some(first) if typed.all(|ty| ty == first) && (first.min < 0 || !negative) => first,
        _ if signed => IntType::I64,
        _ => IntType::USIZE,
    }
}

/// The literals among the ends of a range or the members of a list take the type of the others.
fn of_one_type<E: AsMut<[Expr]>>(mut exprs: E) -> E {
    let typed = exprs.as_mut().iter().find_map(|expr| match expr.ty {
        ModelType::Int(ty) if expr.ty != UNTYPED => Some(ty),
        _ => None,
    });
    for expr in exprs.as_mut() {
        *expr = expr.clone().or_preferably(typed.unwrap_or(IntType::WIDE));
    }
    exprs
}

impl Parser<'_> {
    /// An end of a range, or a member of a list.
    fn member(&mut self, tokens: &[Token], hint: Option<ModelType>) -> Result<Expr, Unseen> {
        let parsed = token::rust(tokens, syn::Expr::parse).ok_or(Unseen::Rust)?;
        self.operand(&parsed, hint)
    }

    pub(super) fn replicated(
        &mut self,
        infix: Infix<'_>,
        width: usize,
        cursor: &mut Cursor<'_>,
    ) -> Result<Process, Reported> {
        let has_index = cursor.rest.get(width + 1).is_some_and(|word| word.is("in"));
        let sign = Cursor::new(&cursor.rest[width..], cursor.rest[0].span());
        let Some(combinator) = self.combinator(infix, &sign).filter(|_| has_index) else {
            return Err(self.expected(cursor, "a process"));
        };
        let site = self.site(cursor.take(width));
        let around = cursor.last;
        let head = cursor.until(|rest| rest[0].is_punct('@'));
        self.expect(cursor, "@")?;
        self.scoped(|parser| {
            if let (Combinator::Interleave, [index, _, items @ ..]) = (&combinator, head)
                && token::find(items, "in").is_none()
                && token::find(items, "if").is_none()
                && let Err(Unseen::Rust | Unseen::Constant(_)) = parser.values(items)
            {
                let (items, index) = (
                    parser.rust(items),
                    parser.pattern_binder(std::slice::from_ref(index))?,
                );
                parser.bind_rust(&index.binds);
                return Ok(Process {
                    kind: ProcessKind::Pool(index, items, Box::new(parser.process(cursor))),
                    site,
                });
            }
            let generator = parser.generator(Cursor::new(head, around));
            let has_alphabet =
                matches!(combinator, Combinator::Mentioned) && Infix::peek(cursor).is_none();
            let alphabet = has_alphabet
                .then(|| cursor.group(Delimiter::Bracket))
                .flatten();
            let alphabet = alphabet.map(|set| parser.whole_set(set));
            let body = parser.process(cursor);
            let replicated = match alphabet {
                Some(alphabet) => Operator::ReplicateAlphabetised(generator?, alphabet, body),
                None => Operator::Replicate(combinator, generator?, body),
            };
            Ok(operator(replicated, site))
        })
    }

    /// `i in 0..N, j in Bit if i != 0`. Its variables stay in scope.
    pub(super) fn generator(&mut self, cursor: Cursor<'_>) -> Result<Generator, Reported> {
        let mut clauses = Vec::new();
        let members = token::list(cursor.rest, Members::Values);
        for tokens in if members.is_empty() {
            vec![cursor.rest]
        } else {
            members
        } {
            let (each, filter) = token::split_once(tokens, "if")
                .map_or((tokens, None), |(each, filter)| (each, Some(filter)));
            if !each.is_empty() || filter.is_none() {
                let clause = self.clause(Cursor::new(each, cursor.last));
                if clause.is_err() {
                    self.bind_invalid(&each[..each.len().min(1)]);
                }
                clauses.push(clause);
            }
            clauses.extend(
                filter.map(|filter| self.seen(filter, Some(ModelType::Bool)).map(Clause::Filter)),
            );
        }
        Ok(Generator {
            clauses: clauses.into_iter().collect::<Result<_, _>>()?,
        })
    }

    fn clause(&mut self, mut cursor: Cursor<'_>) -> Result<Clause, Reported> {
        let word = cursor
            .word()
            .ok_or_else(|| self.expected(&mut cursor, "an index, as in `i in 0..N`,"))?;
        self.expect(&mut cursor, "in")?;
        if cursor.rest.is_empty() {
            return Err(self.expected(&mut cursor, "a range"));
        }
        let (ty, values) = self
            .values(cursor.rest)
            .map_err(|unseen| self.must_see(unseen, cursor.rest))?;
        let name = self.name(word);
        let variable = self.bind_model(Some(name), ty);
        Ok(match values {
            Values::Range(range) => Clause::Range(variable, range),
            Values::List(list) => Clause::List(variable, list),
        })
    }

    /// `0..N`, `Bit`, `bool` or `[1, 3]`.
    pub(super) fn values(&mut self, tokens: &[Token]) -> Result<(ModelType, Values), Unseen> {
        if let [only] = tokens {
            if let Some(domain) = self.named_domain(only) {
                let site = self.site(tokens);
                let [start, end] =
                    [domain.start, domain.end].map(|value| literal(value, WIDE, site));
                return Ok((domain.ty, Values::Range(start..end)));
            }
            if let Some(inner) = only
                .inside(Delimiter::Parenthesis)
                .or(only.inside(Delimiter::None))
            {
                return self.values(inner);
            }
            if let Some(inner) = only.inside(Delimiter::Bracket) {
                let mut list: Vec<Expr> = Vec::new();
                for member in self.configured_list(inner) {
                    list.push(self.member(member, list.first().map(|first| first.ty))?);
                }
                let list = of_one_type(list);
                let ty = list
                    .first()
                    .map(|first| first.ty)
                    .filter(|ty| !matches!(ty, ModelType::Int(_)));
                return Ok((
                    ty.unwrap_or(ModelType::Int(variable_type(list.iter()))),
                    Values::List(list),
                ));
            }
        }
        let (ty, range) = self.model_range(tokens)?;
        Ok((ModelType::Int(ty), Values::Range(range)))
    }

    /// `a..b` or `a..=b`, made half-open.
    pub(super) fn model_range(
        &mut self,
        tokens: &[Token],
    ) -> Result<(IntType, Range<Expr>), Unseen> {
        let inclusive = token::split_once(tokens, "..=");
        let (start, end) = inclusive
            .or_else(|| token::split_once(tokens, ".."))
            .ok_or(Unseen::Rust)?;
        if start.is_empty() || end.is_empty() {
            let error = self.error(tokens, "this range needs both of its ends");
            return Err(self
                .help(
                    error,
                    "the analysis looks at every value, so it cannot go on for ever",
                )
                .into());
        }
        let ends = Unseen::both(self.member(start, Some(WIDE)), self.member(end, Some(WIDE)))?;
        let [start, mut end] = of_one_type(<[_; 2]>::from(ends));
        let ty = variable_type([&start, &end].into_iter());
        if inclusive.is_some() {
            let site = end.site;
            end = binary(BinaryOp::Add, end, literal(1, WIDE, site), WIDE, site);
        }
        Ok((ty, start..end))
    }
}
