//! `#[cfg]` and `#[cfg_attr]`. Only rustc knows which options are set, so the caller says.

use proc_macro2::{Delimiter, Span, TokenStream};
use quote::{ToTokens, quote_spanned};

use super::cursor::Cursor;
use super::token::{self, Kind, Members, Token};
use super::{Parser, Reported};

/// An option that a `#[cfg]` asks about.
#[derive(Clone, Debug)]
pub struct CfgOption {
    /// As rustc's `--cfg` takes it: `unix`, or `feature="fast"`.
    pub text: String,
    /// As it was written.
    pub tokens: TokenStream,
}

/// An attribute that is in force.
#[derive(Clone, Copy)]
pub(super) struct Attribute<'t> {
    /// From the `#` to the closing bracket.
    pub whole: &'t [Token],
    /// What it says.
    pub meta: &'t [Token],
}

impl Attribute<'_> {
    pub fn span(self) -> Span {
        self.whole.last().map_or_else(Span::call_site, Token::span)
    }

    /// An outer attribute in its place that says `meta`.
    pub fn saying(self, meta: TokenStream) -> TokenStream {
        quote_spanned!(self.span()=> #[#meta])
    }
}

impl<'t> Cursor<'t> {
    /// Takes a run of `#[...]`.
    pub fn attributes(&mut self) -> &'t [Token] {
        let attributes = token::attributes(self.rest);
        self.take(attributes.len());
        attributes
    }
}

impl Parser<'_> {
    /// Those of a run of `#[...]` that are in force, or nothing if what they stand on is left out.
    pub(super) fn configured<'t>(&mut self, tokens: &'t [Token]) -> Option<Vec<Attribute<'t>>> {
        let written = |whole: &'t [Token]| Attribute {
            whole,
            meta: whole[1].inside(Delimiter::Bracket).unwrap_or_default(),
        };
        self.in_force(tokens.chunks_exact(2).map(written).collect())
    }

    /// Whether a `#[cfg]` leaves out a statement, or a field of a pattern.
    pub(super) fn is_configured_out(&mut self, rust: &dyn ToTokens) -> bool {
        let tokens = token::converted(rust.to_token_stream());
        self.configured(token::attributes(&tokens)).is_none()
    }

    /// An argument or the head of an arm, without its `#[cfg]`s.
    pub(super) fn unless_left_out<'t>(&mut self, tokens: &'t [Token]) -> Option<&'t [Token]> {
        let mut cursor = Cursor::new(tokens, Span::call_site());
        for attribute in self.configured(cursor.attributes())? {
            if !token::starts_with(attribute.meta, "doc") {
                let error = self.error(attribute.whole, "only `#[cfg]` can stand here");
                self.help(error, "put a lint level on the process");
            }
        }
        Some(cursor.rest)
    }

    /// The members of a list of values that no `#[cfg]` leaves out.
    pub(super) fn configured_list<'t>(&mut self, tokens: &'t [Token]) -> Vec<&'t [Token]> {
        let members = token::list(tokens, Members::Values).into_iter();
        members.filter_map(|it| self.unless_left_out(it)).collect()
    }

    fn in_force<'t>(&mut self, mut unread: Vec<Attribute<'t>>) -> Option<Vec<Attribute<'t>>> {
        let mut attributes = Vec::new();
        unread.reverse();
        while let Some(Attribute { whole, meta }) = unread.pop() {
            let meta = token::unwrapped(meta);
            let [name, arguments] = meta else {
                attributes.push(Attribute { whole, meta });
                continue;
            };
            let arguments = arguments.inside(Delimiter::Parenthesis);
            let arguments = token::list(arguments.unwrap_or_default(), Members::Values);
            match (name.word(), &arguments[..]) {
                (Some("cfg"), [predicate]) => self.holds(predicate).unwrap_or(true).then_some(())?,
                (Some("cfg_attr"), [predicate, rest @ ..]) => {
                    if self.holds(predicate).unwrap_or(false) {
                        unread.extend(rest.iter().rev().map(|&meta| Attribute { whole, meta }));
                    }
                }
                (Some("cfg" | "cfg_attr"), _) => _ = self.error(meta, "this needs one condition"),
                _ => attributes.push(Attribute { whole, meta }),
            }
        }
        Some(attributes)
    }

    fn holds(&mut self, predicate: &[Token]) -> Result<bool, Reported> {
        const FORMS: &str =
            "expected `name`, `name = \"value\"`, `all(..)`, `any(..)` or `not(..)`";
        let predicate = token::unwrapped(predicate);
        let name = predicate.first().and_then(Token::word);
        let text = match (name, predicate.get(1..).unwrap_or_default()) {
            (Some("true"), []) => return Ok(true),
            (Some("false"), []) => return Ok(false),
            (Some(name), []) => name.to_owned(),
            (Some(name), [equals, value])
                if equals.is_punct('=')
                    && let Kind::Literal(value) = &value.kind =>
            {
                format!("{name}={value}")
            }
            (Some(name), [parts]) if let Some(parts) = parts.inside(Delimiter::Parenthesis) => {
                let parts = token::list(parts, Members::Values).into_iter();
                let parts: Vec<_> = parts.map(|it| self.holds(it)).collect::<Result<_, _>>()?;
                return match (name, &parts[..]) {
                    ("all", _) => Ok(!parts.contains(&false)),
                    ("any", _) => Ok(parts.contains(&true)),
                    ("not", [only]) => Ok(!only),
                    _ => Err(self.error(predicate, FORMS)),
                };
            }
            _ => return Err(self.error(predicate, FORMS)),
        };
        let is_set = self.context.set_options.contains(&text);
        if self.options.iter().all(|known| known.text != text) {
            let tokens = token::stream(predicate);
            self.options.push(CfgOption { text, tokens });
        }
        Ok(is_set)
    }
}
