//! Processes, as blocks of statements. Only scopes matter, so operators have no precedence.

use proc_macro2::{Delimiter, Span, TokenStream};
use quote::quote;

use super::Outliner;
use super::event::{arguments, method};
use super::names::Meaning;
use crate::block::parse::attribute::MAX_NESTING;
use crate::block::parse::cursor::Cursor;
use crate::block::parse::process::{Infix, next_renaming};
use crate::block::parse::token::{self, Kind, Token};
use crate::block::tree::Partner;

/// The inside of the bracket that is next, or nothing if it has yet to be typed.
fn inside<'t>(cursor: &mut Cursor<'t>, delimiter: Delimiter) -> &'t [Token] {
    cursor.group(delimiter).map_or(&[], |inner| inner.rest)
}

/// Takes the Rust before a pair of braces, or what there is of it.
fn head<'t>(cursor: &mut Cursor<'t>) -> &'t [Token] {
    let start = cursor.rest;
    if cursor.at("let") && token::find(start, "=").is_some() {
        cursor.until(|rest| rest[0].is_punct('='));
    }
    cursor.until(|rest| match &rest[0].kind {
        Kind::Group(Delimiter::Bracket, inner) => inner.is_empty(),
        Kind::Group(delimiter, _) => *delimiter == Delimiter::Brace,
        _ => ["->", ";", "=>"]
            .iter()
            .any(|sign| token::starts_with(rest, sign)),
    });
    cursor.since(start)
}

/// Brackets keep what is half typed from taking in what follows, but a `let` allows none.
fn condition(tokens: &[Token]) -> TokenStream {
    let rust = token::stream(tokens);
    match token::find(tokens, "let") {
        Some(_) => rust,
        None => quote!((#rust)),
    }
}

impl Outliner<'_> {
    pub(super) fn whole_process(&mut self, tokens: &[Token]) -> TokenStream {
        let mut cursor = Cursor::new(tokens, Span::call_site());
        let mut code = self.process(&mut cursor);
        while !cursor.take(1).is_empty() {
            code.extend(self.process(&mut cursor));
        }
        code
    }

    /// Up to the next `,`.
    pub(super) fn process(&mut self, cursor: &mut Cursor<'_>) -> TokenStream {
        let mut code = self.chain(cursor);
        while !cursor.rest.is_empty() && !cursor.at(",") {
            let before = cursor.rest.len();
            let infix = Infix::peek(cursor);
            code.extend(infix.map(|(infix, width)| self.operator(infix, width, cursor)));
            if !matches!(infix, Some((Infix::Hide, _))) {
                code.extend(self.chain(cursor));
            }
            cursor.take(usize::from(cursor.rest.len() == before));
        }
        code
    }

    fn operator(&mut self, infix: Infix<'_>, width: usize, cursor: &mut Cursor<'_>) -> TokenStream {
        cursor.take(width);
        match infix {
            Infix::Hide => self.set(cursor),
            Infix::Parallel(set) => self.whole_set(set),
            Infix::Alphabetised(ours, theirs) => [self.whole_set(ours), self.whole_set(theirs)]
                .into_iter()
                .collect(),
            Infix::Link(pairs) => self.pairs(pairs, None),
            _ => TokenStream::new(),
        }
    }

    /// Any number of steps, and the atom that they lead to.
    fn chain(&mut self, cursor: &mut Cursor<'_>) -> TokenStream {
        if self.depth == MAX_NESTING {
            cursor.abandon();
            return quote!({});
        }
        self.depth += 1;
        let mut code = self.step(cursor);
        while cursor.eat("->").is_some() {
            code.extend(self.step(cursor));
        }
        self.depth -= 1;
        quote!({ #code })
    }

    fn step(&mut self, cursor: &mut Cursor<'_>) -> TokenStream {
        if let Some((infix, width)) = Infix::peek(cursor)
            && cursor.rest.get(width + 1).is_some_and(|word| word.is("in"))
        {
            let sets = self.operator(infix, width, cursor);
            let generator = self.generator(cursor.until(|rest| rest[0].is_punct('@')));
            cursor.take(1);
            let alphabet = Infix::peek(cursor)
                .is_none()
                .then(|| cursor.group(Delimiter::Bracket));
            let alphabet = alphabet.flatten().map(|set| self.whole_set(set.rest));
            let body = self.process(cursor);
            return quote!(#sets #generator #alphabet #body);
        }
        // A name hides a keyword that came later than it could be declared.
        let is_called = cursor
            .rest
            .get(1)
            .is_some_and(|it| it.inside(Delimiter::Parenthesis).is_some());
        let is_process = matches!(self.meaning(cursor.peek()), Some(Meaning::Process(_)));
        let keyword = cursor
            .peek()
            .and_then(Token::word)
            .filter(|&word| match word {
                "closed" | "decreases" => is_called && !is_process,
                "try" => self.meaning(cursor.peek()).is_none(),
                _ => ["when", "do", "if", "match", "for", "biased"].contains(&word),
            });
        cursor.take(usize::from(keyword.is_some()));
        let (code, part) = match keyword {
            Some("biased") | None => self.atom(cursor),
            Some(keyword) => (self.after_keyword(keyword, cursor), None),
        };
        let mut renamings = TokenStream::new();
        while let Some(pairs) = next_renaming(cursor) {
            cursor.take(1);
            renamings.extend(self.pairs(pairs, part.as_ref().filter(|_| renamings.is_empty())));
        }
        quote!(#code; #renamings)
    }

    fn after_keyword(&mut self, keyword: &str, cursor: &mut Cursor<'_>) -> TokenStream {
        match keyword {
            "when" => {
                let test = condition(inside(cursor, Delimiter::Parenthesis));
                cursor.eat("->");
                let then = self.chain(cursor);
                quote!(if #test #then)
            }
            "decreases" => {
                let (measure, call) = (arguments(cursor), self.chain(cursor));
                quote!(#measure; #call)
            }
            "closed" => {
                let channel = inside(cursor, Delimiter::Parenthesis);
                self.named(quote!(channel), &mut Cursor::new(channel, cursor.last))
            }
            "do" => {
                cursor.eat("blocking");
                token::stream(inside(cursor, Delimiter::Brace))
            }
            "if" => {
                let mut code = TokenStream::new();
                loop {
                    let (test, body) = (condition(head(cursor)), self.braces(cursor));
                    code.extend(quote!(if #test #body));
                    match (cursor.eat("else"), cursor.at("if")) {
                        (Some(_), true) => _ = cursor.take(1),
                        (Some(_), false) => break code.extend(self.braces(cursor)),
                        (None, _) => break,
                    }
                }
                code
            }
            "match" => {
                let value = token::stream(head(cursor));
                self.arms(quote!((#value)), cursor)
            }
            "for" => {
                let start = cursor.rest;
                cursor.until(|rest| rest[0].is("in"));
                head(cursor);
                let (each, body) = (self.each(cursor.since(start)), self.braces(cursor));
                quote!(#each #body)
            }
            _ => {
                let body = self.braces(cursor);
                let failure = cursor.eat("catch").map(|_| token::stream(head(cursor)));
                let failure = failure.filter(|pattern| !pattern.is_empty()).into_iter();
                let (runtime, handler) = (self.runtime, self.braces(cursor));
                quote!(#body #(let #failure = csp_block::any::<#runtime::Failure>();)* #handler)
            }
        }
    }

    /// Its code, and its value if it is a part.
    fn atom(&mut self, cursor: &mut Cursor<'_>) -> (TokenStream, Option<TokenStream>) {
        let brackets = [Delimiter::Parenthesis, Delimiter::Brace, Delimiter::None];
        if let Some(inner) = brackets.into_iter().find_map(|it| cursor.group(it)) {
            // They may be the arguments of a name that has yet to be typed.
            let body = self.whole_process(inner.rest);
            return (quote!(csp_block::process::__missing; #body), None);
        }
        if let Some(Meaning::Part) = self.meaning(cursor.peek()) {
            let start = cursor.rest;
            cursor.take(1);
            cursor.type_arguments();
            let path = token::stream(cursor.since(start));
            let arguments = token::stream(inside(cursor, Delimiter::Parenthesis));
            let part = quote!(#path::new(#arguments));
            return (part.clone(), Some(part));
        }
        let (event, partner) = self.event(quote!(process), cursor);
        let wait = match partner {
            Partner::Process => TokenStream::new(),
            Partner::Clock => method(quote!(timer), cursor),
            Partner::Future => self.arms(method(quote!(source), cursor), cursor),
        };
        (quote!(#event #wait), None)
    }

    fn braces(&mut self, cursor: &mut Cursor<'_>) -> TokenStream {
        let body = self.whole_process(inside(cursor, Delimiter::Brace));
        quote!({ #body })
    }

    fn arms(&mut self, value: TokenStream, cursor: &mut Cursor<'_>) -> TokenStream {
        let mut cursor = Cursor::new(inside(cursor, Delimiter::Brace), cursor.last);
        let mut arms = TokenStream::new();
        while !cursor.rest.is_empty() {
            let head = token::stream(cursor.until(|rest| token::starts_with(rest, "=>")));
            cursor.take(2);
            let body = match cursor.peek().and_then(|it| it.inside(Delimiter::Brace)) {
                Some(_) => self.braces(&mut cursor),
                None => self.process(&mut cursor),
            };
            cursor.eat(",");
            arms.extend(quote!(#head => { #body }));
        }
        // The arms of a range need not cover its type.
        quote!(match #value { #arms _ => {} })
    }
}
