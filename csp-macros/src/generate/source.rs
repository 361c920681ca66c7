//! Sources. Their futures live in a block around the wait, so they may borrow the process's
//! variables, and are dropped before the winner goes on.

use csp_language::block::tree::{
    Ending, Gap, MatchArm, Novelty, Process, ProcessKind, Scrutinee, Step, StepKind,
};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

use super::Coder;

/// They lose what they have read or written so far when they are dropped.
const LOSE_DATA: [&str; 5] = [
    "read_exact",
    "read_line",
    "read_to_end",
    "read_to_string",
    "write_all",
];

/// They give `Ok` for ever after the end.
const STAY_OK: [&str; 6] = [
    "fill_buf",
    "readable",
    "writable",
    "copy",
    "copy_buf",
    "copy_bidirectional",
];

pub(super) fn source_variable(number: u32) -> Ident {
    format_ident!("__source{number}")
}

fn output_variable(number: u32) -> Ident {
    format_ident!("__output{number}")
}

fn endings_variable(depth: usize) -> Ident {
    format_ident!("__endings{depth}")
}

/// One prefix of a source in its choice.
pub(super) struct Source {
    number: u32,
    is_offered_once: bool,
    /// Its offer, if that comes after all others.
    postponed: Option<TokenStream>,
}

impl Source {
    pub fn new(number: u32, is_offered_once: bool) -> Self {
        Self {
            number,
            is_offered_once,
            postponed: None,
        }
    }

    fn rank_variable(&self) -> Ident {
        format_ident!("__rank{}", self.number)
    }
}

/// Those of one choice.
#[derive(Default)]
pub(super) struct Sources(Vec<Source>);

impl FromIterator<Source> for Sources {
    fn from_iter<I: IntoIterator<Item = Source>>(sources: I) -> Self {
        Self(sources.into_iter().collect())
    }
}

impl Sources {
    /// What stands in the place of a source's `offers`. If they `can_move`, they come last, so that
    /// the other branches can look at what the future borrows.
    pub fn add(
        &mut self,
        mut source: Source,
        mut offers: TokenStream,
        can_move: bool,
    ) -> TokenStream {
        if can_move {
            let rank = source.rank_variable();
            source.postponed = Some(offers);
            offers = quote!(#rank = ::core::option::Option::Some(__rank););
        }
        self.0.push(source);
        offers
    }

    /// What comes before all else in the choice. It `is_local` if no branch needs another component.
    pub fn leave(&self, is_local: bool) -> Option<TokenStream> {
        (!self.0.is_empty()).then(|| match is_local {
            true => quote!(__csp::Leave::LocalChoice.await;),
            false => quote!(__csp::Leave::Source.await;),
        })
    }

    /// Makes the `offers`, and waits for one of them.
    pub fn choose(&self, offers: TokenStream, flags: TokenStream, span: Span) -> TokenStream {
        if self.0.is_empty() {
            return quote_spanned!(span=> #offers __csp::choose(#flags).await;);
        }
        let (mut before, mut after) = (TokenStream::new(), TokenStream::new());
        for source in &self.0 {
            let (name, output) = (
                source_variable(source.number),
                output_variable(source.number),
            );
            before.extend(match source.is_offered_once {
                true => quote_spanned! {span=>
                    let __future = ::core::pin::pin!(::core::option::Option::None);
                    let mut #name = __csp::Source::new(__future, &mut #output);
                },
                false => quote_spanned!(span=> let mut #name = __csp::Sources::new(&mut #output);),
            });
            if let Some(offers) = &source.postponed {
                let rank = source.rank_variable();
                before.extend(quote!(#[allow(unused_assignments)] let mut #rank = ::core::option::Option::None;));
                after.extend(
                    quote!(if let ::core::option::Option::Some(__rank) = #rank { #offers }),
                );
            }
        }
        let numbers = self.0.iter().map(|source| source.number);
        let (outputs, names) = (
            numbers.clone().map(output_variable),
            numbers.map(source_variable),
        );
        quote_spanned! {span=>
            #(let mut #outputs = ::core::option::Option::None;)*
            { #before #offers #after __csp::choose_with(#flags, &mut [#(&mut #names),*]).await; }
        }
    }

    /// The types of the outputs that have not come may borrow what the `winner` moves.
    pub fn drop_outputs(&self, winner: u32) -> TokenStream {
        let others = self.0.iter().filter(|source| source.number != winner);
        let outputs = others.map(|source| output_variable(source.number));
        quote!(#(_ = (#outputs,);)*)
    }
}

/// The names of all that `tokens` call.
fn calls(tokens: TokenStream, found: &mut Vec<Ident>) {
    let mut last = None;
    for token in tokens {
        if let TokenTree::Group(group) = &token {
            found.extend(last.take());
            calls(group.stream(), found);
        }
        last = match token {
            TokenTree::Ident(name) => Some(name),
            _ => None,
        };
    }
}

/// A macro has no way to warn but this.
fn warning(name: &Ident, message: &str) -> TokenStream {
    quote!({ #[deprecated(note = #message)] fn #name() {} #name(); })
}

fn arms_after<'t>(step: &Step, then: &'t Process) -> Option<&'t [MatchArm]> {
    match &then.kind {
        ProcessKind::Match(Scrutinee::Output, arms) if step.future().is_some() => Some(arms),
        _ => None,
    }
}

impl Coder<'_> {
    /// What follows the wait for a prefix, if it is a source.
    pub(super) fn take_output(
        &self,
        step: &Step,
        number: u32,
        rest: &[Step],
        then: &Process,
    ) -> Option<TokenStream> {
        let output = output_variable(number);
        matches!(step.kind, StepKind::Source(..)).then(|| match (rest, &then.kind) {
            ([], ProcessKind::Match(Scrutinee::Output, _)) => quote!(let __output = #output;),
            _ => quote!(__csp::arm_taken(false); _ = (#output,);),
        })
    }

    pub(super) fn warn_of_future(
        &self,
        step: &Step,
        is_in_choice: bool,
        then: &Process,
    ) -> TokenStream {
        let mut called = Vec::new();
        if let Some(future) = step.future().filter(|_| self.probe.is_none()) {
            calls(self.tokens.rust(future).clone(), &mut called);
        }
        let is_new = |arm: &MatchArm| matches!(arm.novelty, Some(Novelty::New(_)));
        let has_progress = arms_after(step, then).is_some_and(|arms| arms.iter().any(is_new));
        let warn = |name: &Ident| {
            let message = if is_in_choice && LOSE_DATA.iter().any(|it| name == it) {
                format!(
                    "in a choice, `{name}` loses the data that it has handled so far if another branch wins; use a call that can be cancelled, such as `read_buf`, `next_line` or `write_buf`, or await it in a `do` block"
                )
            } else if has_progress && STAY_OK.iter().any(|it| name == it) {
                format!(
                    "`{name}` stays `Ok` after the end of its stream, and the proof takes each `Ok` for progress; use a call that shows the end, such as `read_buf` with an arm for `Ok(0)`"
                )
            } else {
                return None;
            };
            Some(warning(name, &message))
        };
        called.iter().filter_map(warn).collect()
    }

    /// Finds the endings that the type of `__output` has at each depth, and has rustc confirm that
    /// none reaches an arm that a proof leans on.
    pub(super) fn endings(&self, arms: &[MatchArm]) -> Option<TokenStream> {
        let deepest = arms.iter().flat_map(gaps).map(|gap| gap.depth).max()?;
        let names: Vec<_> = (0..=deepest).map(endings_variable).collect();
        let arms = arms.iter().filter(|_| self.probe.is_none());
        let checks = arms.flat_map(|arm| gaps(arm).iter().map(|gap| self.confirm_no_gap(arm, gap)));
        Some(quote! {
            let (#(#names,)*) = {
                #[allow(unused_imports)]
                use __csp::{IsCount as _, IsNoReference as _, IsOption as _, IsPlain as _, IsReference as _, IsResult as _};
                let __type = __csp::TypeOf::output(&__output);
                #(let (#names, __type) = (&&&(&__type).referent()).endings();)*
                (#(#names,)*)
            };
            #(#checks)*
        })
    }

    fn confirm_no_gap(&self, arm: &MatchArm, gap: &Gap) -> TokenStream {
        let (span, pattern) = (self.near(arm.site), &gap.pattern);
        let source = arm.text.split(" gives ").next().unwrap_or_default();
        let (message, body) = match gap.ending {
            Ending::None => (
                format!("{source} gives `{pattern}` for ever once it has ended"),
                "SKIP",
            ),
            Ending::Zero => (
                format!("{source} gives `{pattern}` for ever once the peer has gone"),
                "SKIP",
            ),
            Ending::Err => (
                format!("{source} can give `{pattern}` again and again, without waiting"),
                "...",
            ),
        };
        let message = format!(
            "this loop can spin: {message}, and there is no arm for `{pattern}` before this one"
        );
        let label =
            format!("the proof takes this arm for progress, but it matches `{pattern}` too");
        let note = format!("add an arm before it: `{pattern} => {body}`");
        let possibility = possibility(gap, span);
        // A block that uses this one may lean on the arm. Only its build can tell.
        if !self.relied_on.contains(&arm.site) {
            let (site, text) = (arm.site.index(), format!("{message}; {note}"));
            return quote_spanned!(span=> {
                fn confirm<L: __csp::Layout, P: __csp::Possibility>(_: P) {
                    const { ::core::assert!(!P::IS_POSSIBLE || !__csp::is_relied_on::<L>(#site), "{}", #text) }
                }
                confirm::<__CspLayout, _>(#possibility);
            });
        }
        quote_spanned!(span=> {
            #[diagnostic::on_unimplemented(message = #message, label = #label, note = #note)]
            trait HasItsOwnArm: ::core::marker::Sized { fn confirm(self) {} }
            #[diagnostic::do_not_recommend]
            impl HasItsOwnArm for __csp::Impossible {}
            HasItsOwnArm::confirm(#possibility);
        })
    }

    /// Tells the runtime whether the arm of a source is progress, as far as its type shows.
    pub(super) fn arm_taken(&self, arm: &MatchArm) -> Option<TokenStream> {
        let is_new = matches!(arm.novelty.as_ref()?, Novelty::New(_));
        let gaps = gaps(arm)
            .iter()
            .map(|gap| possibility(gap, Span::call_site()));
        Some(quote!(__csp::arm_taken(#is_new #(& !__csp::is_possible(#gaps))*);))
    }
}

fn gaps(arm: &MatchArm) -> &[Gap] {
    match &arm.novelty {
        Some(Novelty::New(gaps)) => gaps,
        _ => &[],
    }
}

/// A value whose type says whether the ending can come.
fn possibility(gap: &Gap, span: Span) -> TokenStream {
    let mut endings = endings_variable(gap.depth);
    endings.set_span(span);
    match gap.ending {
        Ending::None => quote_spanned!(span=> #endings.none),
        Ending::Err => quote_spanned!(span=> #endings.err),
        Ending::Zero => quote_spanned!(span=> #endings.zero),
    }
}
