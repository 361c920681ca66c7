//! Parts: what an entry gives the blocks that use it, and the calls of those that this one uses.

use std::sync::atomic::{AtomicUsize, Ordering};

use csp_language::block::tree::{Argument, ChannelId, ModelType, Parameter, Part};
use csp_language::block::{Interface, PartModel};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::fields::{prepare_fn, rust_fields};
use super::{Coder, frame_fn};

/// The prelude's macros. One of an entry with such a name would make each use of them an error.
const PRELUDE: &str = "Clone Copy Debug Default Eq Hash Ord PartialEq PartialOrd assert assert_eq \
    assert_ne cfg column compile_error concat dbg debug_assert debug_assert_eq debug_assert_ne \
    derive env eprint eprintln file format format_args include include_bytes include_str line \
    matches module_path option_env panic print println stringify test thread_local todo \
    unimplemented unreachable vec write writeln";

/// Exported macros all lie in the root of their crate, which others may import whole.
fn unique_name(entry: &Ident) -> Ident {
    static EXPORTED: AtomicUsize = AtomicUsize::new(0);
    let number = EXPORTED.fetch_add(1, Ordering::Relaxed);
    let package = std::env::var("CARGO_CRATE_NAME").unwrap_or_default();
    let package = package.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
    format_ident!("__csp_model_{package}_{}_{number}", entry)
}

impl Coder<'_> {
    /// A macro with the name of the entry, which adds its model to a call of the next macro.
    pub(super) fn model_macro(&self, interface: &Interface, model: &PartModel) -> TokenStream {
        let entry = self.entry(interface);
        let (name, visibility) = (&entry.name, entry.visibility);
        if PRELUDE.split_whitespace().any(|word| name == word) {
            return TokenStream::new();
        }
        let is_public = visibility.to_string().trim() == "pub";
        // A crate of procedural macros can export nothing else.
        let export = is_public.then(
            || quote!(#[cfg_attr(not(proc_macro), macro_export)] #[allow(non_local_definitions)]),
        );
        let (mut name, unlisted) = (name.clone(), self.unlisted());
        // With the span of the user's name, rustc would call the import unused.
        name.set_span(proc_macro2::Span::call_site());
        let (hidden, bytes) = (unique_name(&name), Literal::byte_string(&model.0));
        let private = (is_public && !self.is_for_editor).then(
            || quote!(#[cfg(proc_macro)] pub(crate) use #hidden as #name; #[cfg(not(proc_macro))]),
        );
        quote! {
            #[doc(hidden)]
            #export #unlisted
            macro_rules! #hidden {
                ([$($next:tt)*] $($rest:tt)*) => { $($next)*! { $($rest)* #bytes } };
            }
            #private
            #[doc(hidden)]
            #visibility use #hidden as #name;
        }
    }

    /// The types of the Rust fields of a channel, as one type.
    fn carried(&self, channel: ChannelId) -> TokenStream {
        let fields = rust_fields(&self.tree.channels[channel.index()]);
        super::ports::tuple(fields.map(|(_, ty)| self.field_type(ty)).collect())
    }

    /// What other blocks call. They are shown the types of its ports first, so that rustc can infer
    /// those of the arguments from the channels that they join.
    pub(super) fn part_start(&self, interface: &Interface, model: &PartModel) -> TokenStream {
        let entry = self.entry(interface);
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for (position, parameter) in entry.definition.parameters.iter().enumerate() {
            let (own, ty) = (
                format_ident!("__argument{position}"),
                self.parameter_type(parameter),
            );
            parameters.push(quote!(#own: #ty));
            arguments.push(match parameter {
                Parameter::Model(..) => quote!(__csp::Value::number(#own)),
                _ => quote!(#own),
            });
        }
        let ports = interface.own_ports(self.tree);
        let ports = ports.map(|port| self.carried(port.channel));
        let (fingerprint, frame) = (model.fingerprint(), frame_fn(interface.entry));
        let (prepare, types) = (prepare_fn(&entry.needs), &entry.arguments);
        let (name, bounds) = (&entry.name, &entry.parameters);
        quote! {
            // With the bounds here, rustc would report a missing one as a missing function.
            impl<#types> #name<#types> {
                #[doc(hidden)]
                #[allow(clippy::too_many_arguments, clippy::type_complexity)]
                pub fn __csp_part<__CspLayout: __csp::Layout>(
                    _: __csp::Fingerprint<#fingerprint>,
                    _: impl ::core::ops::FnOnce((#(__csp::TypeOf<#ports>,)*)),
                    #(#parameters),*
                ) -> __csp::Frame where #bounds {
                    __csp::prepare_slots(#prepare::<__CspLayout, #types>);
                    #frame::<__CspLayout, #types>(#(#arguments),*)
                }
            }
        }
    }

    /// The frame of a part.
    pub(super) fn part_call(&mut self, part: &Part, given: &[Argument]) -> TokenStream {
        let span = self.near(part.name.site);
        let parameters = self.tree.processes[part.entry.index()].parameters.iter();
        let numbered = self.arguments(part.entry, given);
        let typed = |((parameter, argument), value): ((_, &Argument), _)| match (
            parameter,
            argument.rust(),
        ) {
            // This block cannot name the part's enums.
            (&Parameter::Model(_, domain), Some(rust))
                if !matches!(domain.ty, ModelType::Int(_)) =>
            {
                self.tokens.rust(rust).clone()
            }
            (Parameter::Model(..), _) => quote_spanned!(span=> __csp::Value::from_number(#value)),
            _ => value,
        };
        let arguments = parameters.zip(given).zip(numbered).map(typed);
        let (code, site) = (part.first_code, part.first_site.index());
        let field = self.slots.first_fields.get(part.first_channel.index());
        let earlier = self.tree.parts.iter().filter(|it| it.entry < part.entry);
        let (field, work) = (field.unwrap_or(&0), earlier.map(|it| it.works).sum::<u32>());
        let (path, joins) = (self.tokens.rust(part.path), self.confirm_joins(part));
        let fingerprint = part.fingerprint;
        quote_spanned! {span=>
            #path::__csp_part::<__csp::Within<__CspLayout, #code, #field, #work, #site>>(
                __csp::Fingerprint::<#fingerprint>,
                |__ports| { #joins },
                #(#arguments),*
            )
        }
    }

    /// Has rustc compare what the ports of a part carry with what the channels that they join do.
    /// They are compared at once, since one wrong type argument is one mistake.
    fn confirm_joins(&self, part: &Part) -> TokenStream {
        let span = self.near(part.name.site);
        let (mut names, mut places, mut ours) = ([Vec::new(), Vec::new()], Vec::new(), Vec::new());
        for &(inner, own) in &part.joins {
            let channel = &self.tree.channels[own.index()];
            let port = part.ports.iter().position(|port| port.channel == inner);
            if let (Some(port), Some(_)) = (port, rust_fields(channel).next()) {
                names[0].push(part.ports[port].name.as_str());
                names[1].push(channel.name.bare());
                places.push(Literal::usize_unsuffixed(port));
                ours.push(self.carried(own));
            }
        }
        let [their_names, our_names] = names.map(|names| match &names[..] {
            [only] => format!("`{only}` carries"),
            _ => format!("`{}` carry", names.join("`, `")),
        });
        let name = &part.name.text;
        let message = format!(
            "`{name}` cannot join these channels: its {their_names} `{{Self}}`, but this block's {our_names} `{{Ours}}`"
        );
        let note = format!("give `{name}` other type arguments, or rename its channels to others");
        let values = places
            .iter()
            .map(|at| quote_spanned!(span=> __ports.#at.value()));
        let (theirs, ours) = (
            super::ports::tuple(values.collect()),
            super::ports::tuple(ours),
        );
        quote_spanned! {span=>
            #[diagnostic::on_unimplemented(message = #message, label = "the types differ", note = #note)]
            trait Joins<Ours>: ::core::marker::Sized { fn confirm(self) {} }
            #[diagnostic::do_not_recommend]
            impl<Ours> Joins<Ours> for Ours {}
            <_ as Joins<#ours>>::confirm(#theirs);
        }
    }
}
