//! Attributes: doc comments, lint levels, and the few that steer the check.

use csp_analysis::Engine;
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::quote_spanned;

use super::cfg::Attribute;
use super::cursor::Cursor;
use super::token::{self, Members, Token};
use super::{Parser, Reported};
use crate::Limit;
use crate::block::tree::{Attributes, Effort};

/// The parser and rustc recurse on rustc's own stack, which holds no more than this.
pub(super) const MAX_NESTING: usize = 256;

/// What attributes stand on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Entry,
    Assertion,
    Other,
}

/// All that the attributes of an item say.
pub(super) struct Settings {
    pub attributes: Attributes,
    pub allow_livelock: bool,
    pub effort: Effort,
}

const LINT_LEVELS: [&str; 5] = ["allow", "expect", "warn", "deny", "forbid"];

impl Parser<'_> {
    /// Reads the `#![...]` at the start of a block, and returns the rest.
    pub(super) fn inner_attributes(&mut self, input: TokenStream) -> TokenStream {
        let trees: Vec<TokenTree> = input.into_iter().collect();
        let (mut rest, mut written) = (trees.as_slice(), TokenStream::new());
        while let [
            whole @ TokenTree::Punct(hash),
            TokenTree::Punct(bang),
            body @ TokenTree::Group(_),
            after @ ..,
        ] = rest
            && (hash.as_char(), bang.as_char()) == ('#', '!')
        {
            written.extend([whole.clone(), body.clone()]);
            rest = after;
        }
        let written =
            token::convert(written, &mut 100_000, MAX_NESTING).unwrap_or_else(|overflow| {
                self.overflow(&overflow);
                Vec::new()
            });
        let Some(mut attributes) = self.configured(&written) else {
            self.is_left_out = true;
            return TokenStream::new();
        };
        attributes.retain(|attribute| {
            let mut cursor = Cursor::new(attribute.meta, attribute.span());
            if cursor.at("doc") || LINT_LEVELS.iter().any(|level| cursor.at(level)) {
                return true;
            }
            match cursor
                .eat("limit")
                .and_then(|_| cursor.group(Delimiter::Parenthesis))
            {
                Some(settings) => {
                    for setting in token::list(settings.rest, Members::Values) {
                        self.limit(Cursor::new(setting, settings.last)).ok();
                    }
                }
                None => _ = self.expected(&mut cursor, "`limit(name = number)` or a lint level"),
            }
            false
        });
        self.tree.lints = Some(self.settings(&attributes, Target::Other).attributes);
        rest.iter().cloned().collect()
    }

    fn limit(&mut self, mut cursor: Cursor<'_>) -> Result<(), Reported> {
        let setting = cursor.rest;
        let limit = cursor.peek().and_then(Token::word).and_then(Limit::named);
        let Some(limit) = limit.filter(|&limit| limit != Limit::Includes) else {
            return Err(self.expected(
                &mut cursor,
                "`size`, `nesting`, `events`, `states` or `steps`",
            ));
        };
        cursor.take(1);
        self.expect(&mut cursor, "=")?;
        let value = usize::try_from(self.number(cursor)?).unwrap_or(usize::MAX);
        if limit == Limit::Nesting && value > MAX_NESTING {
            let error = self.error(
                setting,
                format!("`nesting` can be at most {MAX_NESTING} in a block"),
            );
            return Err(self.help(error, "give the inner processes names of their own"));
        }
        self.tree.limits.set(limit, value);
        Ok(())
    }

    fn number(&mut self, mut cursor: Cursor<'_>) -> Result<u64, Reported> {
        let literal = token::rust(cursor.rest, <syn::LitInt as syn::parse::Parse>::parse);
        let number = literal.and_then(|literal| literal.base10_parse().ok());
        number.ok_or_else(|| self.expected(&mut cursor, "a whole number"))
    }

    pub(super) fn settings(&mut self, attributes: &[Attribute<'_>], target: Target) -> Settings {
        let [mut docs, mut lints, mut repeated_lints] = [(); 3].map(|()| TokenStream::new());
        let (mut allow_livelock, mut effort) = (false, Effort::default());
        for &attribute in attributes {
            let mut cursor = Cursor::new(attribute.meta, attribute.span());
            let word = cursor.word();
            let name = word.and_then(Token::word).unwrap_or_default();
            match (name, cursor.group(Delimiter::Parenthesis)) {
                ("doc", _) => docs.extend(attribute.saying(token::stream(attribute.meta))),
                (level, Some(list)) if LINT_LEVELS.contains(&level) => {
                    let (own, others): (Vec<_>, Vec<_>) = token::list(list.rest, Members::Values)
                        .into_iter()
                        .partition(|lint| matches!(lint, [only] if only.is("livelock")));
                    if !own.is_empty() {
                        allow_livelock = self.livelock_level(attribute, level, target);
                    }
                    if others.iter().all(|lint| token::starts_with(lint, "reason")) {
                        continue;
                    }
                    let others: Vec<_> = others.into_iter().map(token::stream).collect();
                    let at = |level| {
                        let level = Ident::new(level, attribute.meta[0].span());
                        attribute.saying(quote_spanned!(list.last=> #level(#(#others),*)))
                    };
                    lints.extend(at(level));
                    repeated_lints.extend(at(if level == "expect" { "allow" } else { level }));
                }
                ("budget" | "engine", Some(_)) if target == Target::Other => {
                    self.error(
                        attribute.whole,
                        format!("`#[{name}]` belongs on a `pub process` or an `assert`"),
                    );
                }
                ("budget", Some(number)) => effort.budget = self.number(number).ok(),
                ("engine", Some(engine)) => effort.engine = self.engine(engine).ok(),
                // It is read with the assertions, once every process is known.
                ("contract", Some(_)) if target == Target::Entry => {}
                ("contract", Some(_)) => {
                    let error =
                        self.error(attribute.whole, "`#[contract]` belongs on a `pub process`");
                    self.help(
                        error,
                        "of another process, write `assert refines(Process, Specification);`",
                    );
                }
                ("rustfmt", _) => {}
                _ => {
                    let error = self.error(attribute.whole, "this attribute has no meaning here");
                    self.help(error, "a block knows doc comments, lint levels, `#[cfg]`, `#[cfg_attr]`, `#[contract(Specification)]`, `#[budget(N)]` and `#[engine(name)]`");
                }
            }
        }
        let [docs, lints, repeated_lints] =
            [docs, lints, repeated_lints].map(|tokens| self.tokens.add_rust(tokens));
        Settings {
            attributes: Attributes {
                docs,
                lints,
                repeated_lints,
            },
            allow_livelock,
            effort,
        }
    }

    /// Whether a level of the lint `livelock` turns the proof off.
    fn livelock_level(&mut self, attribute: Attribute<'_>, level: &str, target: Target) -> bool {
        let message = match level {
            "deny" | "forbid" => return false,
            "allow" if target == Target::Entry => return true,
            "allow" => "`#[allow(livelock)]` belongs on an entry, which is a `pub process`",
            _ => "a livelock can only be denied, or allowed with `#[allow(livelock)]`",
        };
        self.error(attribute.whole, message);
        true
    }

    fn engine(&mut self, mut cursor: Cursor<'_>) -> Result<Engine, Reported> {
        let Some(engine) = Engine::named(token::text(cursor.rest).trim_matches('"')) else {
            return Err(self.expected(&mut cursor, "`bitset`, `bdd`, `sat` or `portfolio`"));
        };
        let Some(feature) = engine.missing_feature() else {
            return Ok(engine);
        };
        let error = self.error(cursor.rest, "this engine is not built in");
        Err(self.help(
            error,
            format!("turn on the `{feature}` feature of `csp-runtime`"),
        ))
    }
}
