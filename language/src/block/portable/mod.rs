//! The model of an entry as it travels to the blocks that use it: its tree, with the Rust erased.
//!
//! It is written and read in one build, so the format has no duty to other versions.

mod bytes;
mod forms;

use std::hash::BuildHasher;

use proc_macro2::Span;
use quote::quote;
use rustc_hash::FxBuildHasher;

use self::bytes::{Offsets, Portable, Reader, Writer};
use super::tree::{
    Channel, ChannelId, Definition, Enum, EnumId, Name, NamedSet, Part, PartPort, Process,
    ProcessId, ProcessKind, Rust, Tree, Variable,
};
use super::{Interface, Tokens};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The model of an entry. It is empty if the entry's block has errors.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PartModel(pub Vec<u8>);

impl PartModel {
    /// That of an entry of a block without errors, whose code numbers so many `do` blocks.
    pub fn of(tree: &Tree, tokens: &Tokens, interface: &Interface, works: u32) -> Self {
        let mut writer = Writer {
            bytes: Vec::new(),
            effects: &tree.effects,
        };
        let to = &mut writer;
        VERSION.to_owned().write(to);
        tokens.site_count().write(to);
        tree.enums.write(to);
        tree.channels.write(to);
        tree.sets.write(to);
        tree.variables.write(to);
        tree.processes.len().write(to);
        let is_reached = tree.called_from(interface.entry);
        for (definition, is_reached) in tree.processes.iter().zip(is_reached) {
            definition.name.write(to);
            definition.attributes.write(to);
            definition.parameters.write(to);
            definition.contract.clone().filter(|_| is_reached).write(to);
            let (kind, site) = (ProcessKind::Invalid, definition.name.site);
            let unused = Process { kind, site };
            (if is_reached {
                &definition.body
            } else {
                &unused
            })
            .write(to);
        }
        let port = |channel: ChannelId| {
            let declared = &tree.channels[channel.index()];
            PartPort {
                channel,
                name: declared.name.bare().to_owned(),
                signature: tokens.signature(tree, declared),
            }
        };
        Vec::from_iter(interface.own_ports(tree).map(|it| port(it.channel))).write(to);
        (interface.entry, works).write(to);
        Self(writer.bytes)
    }

    /// A hash, which is the same in every crate of a build.
    pub fn fingerprint(&self) -> u64 {
        FxBuildHasher.hash_one(&self.0)
    }

    /// Adds a copy of its items to a tree. Their names begin with `label`, and their sites are all
    /// at the call. Nothing if another version of the macro has written it.
    pub(super) fn add_to(
        &self,
        (tree, tokens): (&mut Tree, &mut Tokens),
        (name, path): (Name, Rust),
        label: &str,
    ) -> Option<Part> {
        let offsets = Offsets {
            channels: tree.channels.len(),
            sets: tree.sets.len(),
            processes: tree.processes.len(),
            variables: tree.variables.len(),
            sites: tokens.site_count(),
            enums: Vec::new(),
            rust: [quote!(), quote!(()), quote!(await)]
                .map(|it| tokens.add_rust(it))
                .into(),
        };
        let (first_channel, first_code) = (ChannelId::new(offsets.channels), tree.next_code());
        let first_site = csp_analysis::Site::new(offsets.sites);
        let from = &mut Reader {
            bytes: &self.0,
            offsets,
        };
        from.read().filter(|version: &String| version == VERSION)?;
        let (first, last): (Span, Span) = tokens.spans(name.site);
        (0..from.read::<usize>()?).for_each(|_| _ = tokens.add_site(first, last));
        let enums = from.read::<Vec<Enum>>()?.into_iter();
        from.offsets.enums = enums.map(|declared| enum_like(tree, declared)).collect();

        let qualified = |name: Name| Name {
            text: format!("{label}::{}", name.bare()),
            ..name
        };
        let channels = from.read::<Vec<Channel>>()?.into_iter();
        tree.channels.extend(channels.map(|channel| Channel {
            name: qualified(channel.name),
            first_code: first_code + channel.first_code,
            ..channel
        }));
        let sets = from.read::<Vec<NamedSet>>()?.into_iter();
        tree.sets.extend(sets.map(|set| NamedSet {
            name: qualified(set.name),
            ..set
        }));
        let variables = from.read::<Vec<Variable>>()?.into_iter();
        tree.variables.extend(variables.map(|variable| Variable {
            is_own: false,
            ..variable
        }));
        for _ in 0..from.read::<usize>()? {
            tree.processes.push(Definition {
                name: qualified(from.read()?),
                attributes: from.read()?,
                entry: None,
                parameters: from.read()?,
                contract: from.read()?,
                body: from.read()?,
            });
        }
        let (ports, (entry, works)): (_, (ProcessId, _)) = from.read()?;
        label.clone_into(&mut tree.processes.get_mut(entry.index())?.name.text);
        Some(Part {
            name,
            path,
            fingerprint: self.fingerprint(),
            entry,
            first_channel,
            first_code,
            first_site,
            works,
            ports,
            joins: Vec::new(),
        })
    }
}

/// Enums with the same variants are one model type, or no block could join a part's channel of one.
fn enum_like(tree: &mut Tree, declared: Enum) -> EnumId {
    let variants = || declared.variants.iter().map(Name::bare);
    let is_alike = |known: &Enum| known.variants.iter().map(Name::bare).eq(variants());
    let is_same = |known: &Enum| is_alike(known) && known.name.bare() == declared.name.bare();
    let known =
        (tree.enums.iter().position(is_same)).or_else(|| tree.enums.iter().position(is_alike));
    EnumId::new(known.unwrap_or_else(|| {
        tree.enums.push(declared);
        tree.enums.len() - 1
    }))
}
