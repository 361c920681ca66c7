//! The Rust fields of channels, and the slots through which their values pass.

use csp_language::block::Wiring;
use csp_language::block::tree::{Channel, ChannelId, Pairs, Tree, Type};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::Coder;
use super::generics::Needs;

/// The position and type of each Rust field of a channel.
pub(super) fn rust_fields(channel: &Channel) -> impl Iterator<Item = (usize, Type)> {
    let fields = channel.fields.iter().copied().enumerate();
    fields.filter(|(_, ty)| matches!(ty, Type::Rust(_)))
}

fn field_fn(channel: ChannelId, position: usize, span: Span) -> Ident {
    format_ident!("__csp_field{}_{position}", channel.index(), span = span)
}

/// Readies the slots of the fields that need no other type parameters than these.
pub(super) fn prepare_fn(needs: &Needs) -> Ident {
    let positions: String = needs.iter().map(|at| format!("_{at}")).collect();
    format_ident!("__csp_prepare{positions}")
}

/// The parties to one rendezvous may know it by different channels, so paired channels share their
/// slots.
pub(super) struct Slots {
    /// By channel, the number of its first Rust field among all of the block's.
    pub first_fields: Vec<usize>,
    /// By channel, the slot of that field.
    pub first_slots: Vec<usize>,
    /// By field.
    pub of_fields: Vec<usize>,
    pub count: usize,
}

/// For each channel, the first of those that pairs connect it to.
fn leaders(tree: &Tree) -> Vec<usize> {
    fn find(leaders: &mut [usize], mut channel: usize) -> usize {
        while leaders[channel] != channel {
            leaders[channel] = leaders[leaders[channel]];
            channel = leaders[channel];
        }
        channel
    }
    let mut leaders = Vec::from_iter(0..tree.channels.len());
    let processes = tree.processes.iter().flat_map(|it| it.body.with_inner());
    for (left, right) in processes
        .filter_map(|it| it.pairs())
        .flat_map(|it| &it.pairs)
    {
        let [ours, theirs] = [left, right].map(|it| find(&mut leaders, it.channel.index()));
        leaders[ours.max(theirs)] = ours.min(theirs);
    }
    let channels = 0..leaders.len();
    channels.map(|at| find(&mut leaders, at)).collect()
}

impl Slots {
    pub fn of(tree: &Tree) -> Self {
        let (mut first_fields, mut first_slots) = (Vec::new(), Vec::new());
        let (mut of_fields, mut count) = (Vec::new(), 0);
        for (channel, leader) in tree.channels.iter().zip(leaders(tree)) {
            let first = *first_slots.get(leader).unwrap_or(&count);
            let slots = first..first + rust_fields(channel).count();
            count = count.max(slots.end);
            first_fields.push(of_fields.len());
            first_slots.push(first);
            of_fields.extend(slots);
        }
        Self {
            first_fields,
            first_slots,
            of_fields,
            count,
        }
    }
}

impl Coder<'_> {
    fn channel_needs(&self, channel: ChannelId) -> Needs {
        let named = self.generics.of_channels([channel]);
        self.generics.with_bounds(named)
    }

    /// The Rust field at `position` among all the fields of one of the block's own channels.
    pub(super) fn field(&self, channel: ChannelId, position: usize, span: Span) -> TokenStream {
        let name = field_fn(channel, position, span);
        let types = self.generics.arguments(&self.channel_needs(channel));
        quote_spanned!(span=> #name::<__CspLayout, #types>())
    }

    /// Each Rust field of the block's own channels, with its position and its number in its channel.
    fn own_fields(&self) -> impl Iterator<Item = (ChannelId, usize, usize)> {
        let own = self.tree.channels[..self.tree.own.channels].iter();
        own.enumerate().flat_map(|(index, channel)| {
            let fields = rust_fields(channel).enumerate();
            fields.map(move |(bit, (position, _))| (ChannelId::new(index), position, bit))
        })
    }

    pub(super) fn field_fns(&self) -> TokenStream {
        let function = |(id, position, bit): (ChannelId, usize, usize)| {
            let name = field_fn(id, position, Span::call_site());
            let ty = self.field_type(self.tree.channels[id.index()].fields[position]);
            let types = self.generics.parameters(&self.channel_needs(id));
            let (field, bit) = (self.slots.first_fields[id.index()] + bit, bit as u32);
            quote! {
                #[inline(always)]
                fn #name<__CspLayout: __csp::Layout, #types>() -> __csp::Field<#ty> {
                    const { __csp::Field::new(__CspLayout::SLOTS[__CspLayout::FIELD + #field], #bit) }
                }
            }
        };
        self.own_fields().map(function).collect()
    }

    /// One [`prepare_fn`] for each list of type parameters that an entry has.
    pub(super) fn prepare_fns(&self, wiring: &Wiring) -> TokenStream {
        let slot = |id: ChannelId, bit: usize| self.slots.first_slots[id.index()] + bit;
        let shared = wiring.cloned.iter().filter_map(|&(id, position)| {
            let mut fields = rust_fields(&self.tree.channels[id.index()]);
            Some(slot(id, fields.position(|(at, _)| at == position)?))
        });
        let mut is_shared = vec![false; self.slots.count];
        shared.for_each(|slot| is_shared[slot] = true);
        let function = |needs: Needs| {
            let fields = self.own_fields();
            let fields = fields.filter(|&(id, ..)| self.channel_needs(id).is_subset(&needs));
            let calls = fields.map(|(id, position, bit)| {
                let span = match self.tree.channels[id.index()].fields[position] {
                    Type::Rust(ty) => self.near_rust(ty),
                    _ => Span::call_site(),
                };
                let field = self.field(id, position, span);
                match is_shared[slot(id, bit)] {
                    true => quote_spanned!(span=> __csp::Field::prepare_shared(#field, __slots);),
                    false => quote_spanned!(span=> __csp::Field::prepare(#field, __slots);),
                }
            });
            let (name, types) = (prepare_fn(&needs), self.generics.parameters(&needs));
            quote!(fn #name<__CspLayout: __csp::Layout, #types>(__slots: &mut __csp::Slots) { #(#calls)* })
        };
        let mut all = Vec::new();
        for interface in &wiring.interfaces {
            let needs = self.generics.of_definition(interface.entry);
            if !all.contains(&needs) {
                all.push(needs);
            }
        }
        all.into_iter().map(function).collect()
    }

    /// Has rustc compare the fields of the block's own channels that are paired.
    pub(super) fn confirm_pairs(&self, pairs: &Pairs) -> TokenStream {
        let (mut code, span) = (TokenStream::new(), self.near(pairs.site));
        let channels = pairs
            .pairs
            .iter()
            .map(|(left, right)| [left.channel, right.channel]);
        for both in channels.filter(|both| both.iter().all(|&id| self.tree.is_own(id))) {
            let [ours, theirs] = both.map(|id| {
                let fields = rust_fields(&self.tree.channels[id.index()]);
                fields.map(move |(position, _)| self.field(id, position, span))
            });
            let compare = |(ours, theirs)| quote_spanned!(span=> #ours.pair(#theirs););
            code.extend(ours.zip(theirs).map(compare));
        }
        code
    }
}
