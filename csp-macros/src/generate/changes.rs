//! Changes to variables that would be lost: one made to a clone whose original is used afterwards,
//! and one made before a branch has won.
//!
//! Only rustc knows whether `queue.pop()` changes `queue`. It tells through `#[expect(unused_mut)]`,
//! which shows its reason just where a variable does need its `mut`. Where the real code cannot
//! carry that attribute, a probe does: a copy of the definition that is compiled and never called.

use csp_analysis::Site;
use csp_language::block::tree::{Argument, Name, Parameter, ProcessId, Rust};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::Coder;
use super::scope::Scope;
use super::uses::Sought;

/// What a copy of a definition looks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Probe {
    /// Changes that the branches of its choices make before one of them has won.
    EarlyChange,
    /// A change to the parameter at a position, which is given the clone that is made at a site.
    LostChange(usize, Site),
}

/// How much a change matters.
#[derive(Clone, Copy)]
enum Level {
    Warn,
    Deny,
}

const LOST_HELP: &str = "help: send the new value in an event to the code that needs it; if a copy of its own is all that the component needs, give it a `.clone()`";

/// A variable that a probe assigns where a parameter is replaced.
fn replacement_marker(parameter: &Name) -> Name {
    Name {
        text: "csp_parameter_is_replaced".to_owned(),
        site: parameter.site,
    }
}

impl<'t> Coder<'t> {
    /// `let mut name = value;`, which gives `reason` at `place` if the `mut` is needed.
    fn bind_unchanged(
        &self,
        name: &Name,
        value: TokenStream,
        (level, place, reason): (Level, Span, &str),
    ) -> TokenStream {
        let own = self.tokens.ident(name);
        let span = own.span().located_at(place);
        let binding = quote_spanned!(own.span()=> mut #own);
        let expectation = quote_spanned!(span=> #[expect(unused_mut, reason = #reason)]);
        match (level, name.bare().starts_with('_')) {
            (Level::Warn, false) => quote!(#expectation let #binding = #value;),
            (Level::Deny, false) => {
                let level = quote_spanned!(span=> #[deny(unfulfilled_lint_expectations)]);
                quote!(#level #expectation let #binding = #value;)
            }
            // The lint passes over such names.
            (Level::Warn, true) => self.bind_mutably(name, value),
            (Level::Deny, true) => quote!(let #own = #value;),
        }
    }

    /// Binds the clone that the component at `site` gets. It must not be changed.
    pub(super) fn bind_clone(&self, name: &Name, clone: TokenStream, site: Site) -> TokenStream {
        if self.probe.is_some() {
            return self.bind_mutably(name, clone);
        }
        let reason = format!(
            "a change to `{0}` would be lost: this component changes a clone of `{0}`, and other code goes on to use the original\n{LOST_HELP}",
            name.text
        );
        self.bind_unchanged(
            name,
            clone,
            (Level::Deny, self.tokens.spans(site).0, &reason),
        )
    }

    /// A branch has carried this name past its event. If its pattern has not bound it after all, that
    /// has made a copy of an older variable.
    pub(super) fn freeze(&self, name: &Name) -> TokenStream {
        if self.probe.is_some() {
            return TokenStream::new();
        }
        let reason = format!(
            "if this macro does not bind `{0}` anew, a change to `{0}` after the event would be lost\n\
             help: if it does, give what it binds a new name; if not, write the pattern without the macro",
            name.text
        );
        let own = self.tokens.ident(name);
        let binding = self.bind_unchanged(name, quote!(#own), (Level::Deny, own.span(), &reason));
        quote!(#[allow(unused_variables, non_snake_case, clippy::redundant_locals)] #binding)
    }

    /// Follows the clones among the arguments of a call into the callee.
    pub(super) fn pass_clones(
        &mut self,
        callee: ProcessId,
        given: &[Argument],
        scope: &Scope<'t>,
    ) -> TokenStream {
        let mut code = TokenStream::new();
        for (position, argument) in given.iter().enumerate() {
            let &Argument::Rust(rust) = argument else {
                continue;
            };
            let lone_name = self.uses.of(rust).lone_name.clone();
            let local = scope
                .locals()
                .rfind(|local| Some(local.name.bare()) == lone_name.as_deref());
            match (local.and_then(|local| local.cloned_at), self.probe) {
                (Some(site), _) => self.request(callee, Probe::LostChange(position, site)),
                // It goes on with a value that is made from the clone.
                (None, Some((own, Probe::LostChange(at, _))))
                    if (own, at) == (callee, position)
                        && let Parameter::Rust(name, ..) =
                            &self.tree.processes[own.index()].parameters[at]
                        && self.uses.how(rust, name).is_some_and(|it| it.is_whole) =>
                {
                    let marker = self.tokens.ident(&replacement_marker(name));
                    code.extend(quote!(#marker = ();));
                }
                _ => {}
            }
        }
        code
    }

    fn request(&mut self, definition: ProcessId, probe: Probe) {
        // One error is enough for one parameter.
        let is_alike = |&(other, known): &(ProcessId, Probe)| match (known, probe) {
            (Probe::LostChange(one, _), Probe::LostChange(two, _)) => {
                (other, one) == (definition, two)
            }
            _ => (other, known) == (definition, probe),
        };
        if !self.probes.iter().any(is_alike) {
            self.probes.push((definition, probe));
        }
    }

    /// Binds a Rust parameter. A `Copy` value that is passed to a call is the callee's to change,
    /// as in Rust.
    pub(super) fn bind_parameter(
        &self,
        (position, name): (usize, &'t Name),
        value: TokenStream,
        scope: &mut Scope<'t>,
    ) -> TokenStream {
        let Some((id, Probe::LostChange(_, site))) = self
            .probe
            .filter(|(_, it)| matches!(*it, Probe::LostChange(at, _) if at == position))
        else {
            scope.bind([name]);
            return self.bind_mutably(name, value);
        };
        scope.bind_clone(name, Some(site));
        let reason = format!(
            "a change to `{}` would be lost: `{}` changes the clone that it is given here, and other code goes on to use the original\n{LOST_HELP}",
            name.text,
            self.tree.processes[id.index()].name.text
        );
        let complaint = (Level::Deny, self.tokens.spans(site).0, reason.as_str());
        let replaced = replacement_marker(name);
        let ty = quote!(let __type = __csp::TypeOf::of(&#value););
        let [binding, marker] = [(name, value), (&replaced, quote!(()))]
            .map(|(name, value)| self.bind_unchanged(name, value, complaint));
        quote! {
            #ty #binding #marker
            use __csp::{IsCopy as _, IsNotCopy as _};
            (&__type).skip_if_copy();
        }
    }

    /// The variables of `scope` that some Rust seems to change, each with the place.
    pub(super) fn suspects(&self, rust: &[Rust], scope: &Scope<'t>) -> Vec<(&'t Name, Span)> {
        let change = |name| rust.iter().find_map(|&it| self.uses.how(it, name)?.change);
        let suspects = scope
            .locals()
            .filter_map(|local| Some((local.name, change(local.name)?)));
        suspects.collect()
    }

    /// What comes before the offers of a choice, which may change the `suspects`.
    pub(super) fn watch(&mut self, suspects: &[(&'t Name, Span)]) -> TokenStream {
        if self.probe.is_none() && !suspects.is_empty() {
            self.request(self.current, Probe::EarlyChange);
        }
        let watch = |&(name, place): &(&Name, Span)| {
            let reason = format!(
                "this changes `{0}` before its branch has won, and the change stays if another branch wins\n\
                 help: only look at `{0}` here, and change it after the event, as in `when(!queue.is_empty()) get!(queue.pop_front().unwrap())`",
                name.text
            );
            self.bind_unchanged(name, self.alike(name), (Level::Warn, place, &reason))
        };
        suspects
            .iter()
            .filter(|_| self.is_watching())
            .map(watch)
            .collect()
    }

    /// From here on these variables may be changed.
    pub(super) fn unwatch(&self, names: impl Iterator<Item = &'t Name>) -> TokenStream {
        let names = names.filter(|_| self.is_watching());
        names
            .map(|name| self.bind_mutably(name, self.alike(name)))
            .collect()
    }

    /// An expression that may change what it likes: a future, which acts only if its branch wins.
    pub(super) fn unwatched(&self, value: &TokenStream) -> TokenStream {
        match self.is_watching() {
            true => quote!(if true { __csp::any() } else { return __csp::any(); #value }),
            false => value.clone(),
        }
    }

    fn is_watching(&self) -> bool {
        matches!(self.probe, Some((_, Probe::EarlyChange)))
    }

    /// A value of a variable's type. The variable is named where it is neither moved nor borrowed.
    fn alike(&self, name: &Name) -> TokenStream {
        let name = self.tokens.ident(name);
        self.unwatched(&quote!(#name))
    }

    /// Every probe that has been asked for, and those that they ask for.
    pub(super) fn probes(&mut self) -> TokenStream {
        let (mut code, mut next) = (TokenStream::new(), 0);
        while let Some(&(id, probe)) = self.probes.get(next) {
            next += 1;
            let definition = &self.tree.processes[id.index()];
            // An `impl` cannot stand twice.
            if !self.uses.process(&definition.body, Sought::Word("impl")) {
                self.probe = Some((id, probe));
                let lints = self.tokens.rust(definition.attributes.repeated_lints);
                let copy = self.function(id, &format_ident!("__csp_probe{next}"));
                code.extend(quote!(#lints #[allow(unused, clippy::all, clippy::pedantic)] #copy));
            }
        }
        code
    }
}
