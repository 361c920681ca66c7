//! What an expression begins with: literals, brackets and prefix operators.

use super::expression::Level;
use super::lexer::{self, Class, Token};
use super::{Outcome, Parser};
use crate::cspm::tree::{Brackets, Clause, Collection, ExprId, Items, Kind, Unary};

impl Parser<'_> {
    pub(super) fn operand(&mut self) -> Outcome<ExprId> {
        let first = self.peek();
        let kind = match first.class {
            Class::Name => Kind::Name(self.path()?),
            Class::Number | Class::Char | Class::Text => self.literal()?,
            Class::Fixed(spelling @ ("true" | "false" | "_")) => {
                self.advance();
                spelling.parse().map_or(Kind::Wildcard, Kind::Bool)
            }
            Class::Fixed("(") => match self.arguments()? {
                pieces if pieces.is_empty() => return Err(self.error(first, "`()` is not a value")),
                pieces if pieces.len() == 1 => return Ok(pieces[0]),
                pieces => Kind::Tuple(pieces),
            },
            Class::Fixed("{") => self.collection(Brackets::Set, "}")?,
            Class::Fixed("{|") => self.collection(Brackets::Productions, "|}")?,
            Class::Fixed("<" | "<-") => self.collection(Brackets::Sequence, ">")?,
            Class::Fixed("(|") => self.inside(false, Self::map)?,
            Class::Fixed("-") => self.unary(Unary::Negate, Level::Sum)?,
            Class::Fixed("not") => self.unary(Unary::Not, Level::Not)?,
            Class::Fixed("#") => self.unary(Unary::Length, Level::Length)?,
            Class::Fixed("if") => self.conditional()?,
            Class::Fixed("let") => self.local()?,
            Class::Fixed("\\") => self.lambda()?,
            _ => Kind::Process(Box::new(self.replicated()?)),
        };
        Ok(self.add(first, kind))
    }

    fn literal(&mut self) -> Outcome<Kind> {
        let token = self.advance();
        if token.class == Class::Number {
            let number = self.text(token).parse().map(Kind::Int);
            return number.map_err(|_| self.error(token, "this number does not fit in 64 bits"));
        }
        let characters = lexer::unquote(self.text(token));
        match (token.class, characters.as_slice()) {
            (Class::Char, &[only]) => Ok(Kind::Char(only)),
            (Class::Char, _) => Err(self.error(token, "single quotes hold one character")),
            _ => Ok(self.string(token, characters)),
        }
    }

    fn string(&mut self, token: Token, characters: Vec<char>) -> Kind {
        let site = self.since(token);
        let character = |character| self.add_at(site, Kind::Char(character));
        Kind::Collection(Box::new(Collection {
            brackets: Brackets::Sequence,
            items: Items::Listed(characters.into_iter().map(character).collect()),
            statements: Vec::new(),
        }))
    }

    fn unary(&mut self, operator: Unary, level: Level) -> Outcome<Kind> {
        self.advance();
        Ok(Kind::Unary(operator, self.above(level)?))
    }

    fn conditional(&mut self) -> Outcome<Kind> {
        let condition = self.bracketed("then")?;
        let consequence = self.inside(false, Self::expression)?;
        self.expect("else")?;
        Ok(Kind::If(condition, consequence, self.expression()?))
    }

    fn local(&mut self) -> Outcome<Kind> {
        let opening = self.advance();
        let declarations = self.inside(false, Self::declarations)?;
        self.close(opening, "within")?;
        Ok(Kind::Let(declarations, self.expression()?))
    }

    fn lambda(&mut self) -> Outcome<Kind> {
        self.advance();
        let parameters = vec![self.list_until("@")?];
        self.expect("@")?;
        let body = self.expression()?;
        Ok(Kind::Lambda(Clause { parameters, body }))
    }

    fn map(&mut self) -> Outcome<Kind> {
        let opening = self.advance();
        let mut entries = Vec::new();
        while self.fixed() != "|)" && (entries.is_empty() || self.eat(",")) {
            entries.push(self.expression()?);
            self.expect("=>")?;
            entries.push(self.expression()?);
        }
        self.close(opening, "|)")?;
        Ok(Kind::Map(entries))
    }

    /// Takes the first character of a token that is really two, and leaves `rest`.
    fn split(&mut self, rest: &'static str) {
        let token = &mut self.cursor.tokens[self.cursor.at];
        (token.class, token.start) = (Class::Fixed(rest), token.start + 1);
        token.begins_line = false;
    }

    fn collection(&mut self, brackets: Brackets, closing: &str) -> Outcome<Kind> {
        let opening = self.peek();
        match self.fixed() {
            "<-" => self.split("-"),
            _ => self.cursor.at += 1,
        }
        let collection = self.inside(brackets == Brackets::Sequence, |parser| {
            let items = match parser.list_until(closing)? {
                from if from.len() == 1 && parser.eat("..") => {
                    let endless = parser.fixed() == closing || parser.fixed() == "|";
                    let to = (!endless).then(|| parser.expression()).transpose()?;
                    Items::Range(from[0], to)
                }
                items => Items::Listed(items),
            };
            let statements = parser.optional_statements()?;
            Outcome::Ok(Collection {
                brackets,
                items,
                statements,
            })
        })?;
        self.close(opening, closing)?;
        Ok(Kind::Collection(Box::new(collection)))
    }
}
