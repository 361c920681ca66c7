//! From a block to Rust: one function for each definition, however many instances it has.
//!
//! Generated locals and labels have the hygiene of the `csp!` wrapper, so embedded Rust cannot
//! name them. Generated items have no hygiene, and keep out of the way by their names.
//!
//! The functions are generic over `__CspLayout`, which says where the block's numbers begin, so that
//! they can run as a part of another block. Outside them, that name is the block's own layout.

mod changes;
mod choice;
mod confirm;
mod coverage;
mod decision;
mod editor;
mod entry;
mod event_enum;
mod fields;
mod generics;
mod imports;
mod mentions;
mod network;
mod part;
mod ports;
mod prefix;
mod process;
mod scope;
mod section;
mod sets;
mod source;
mod statements;
mod summary;
mod tables;
mod uses;
mod value;

use csp_analysis::Site;
use csp_language::block::tree::{NamedSetId, ProcessId, Rust, Tree, VariableId};
use csp_language::block::{Block, Outline, PartModel, Tokens, Wiring};
use proc_macro2::{Ident, Punct, Spacing, Span, TokenStream};
use quote::{format_ident, quote};

use self::changes::Probe;
use self::fields::Slots;
use self::generics::Generics;
use self::uses::Uses;

struct Coder<'t> {
    /// The path of the runtime crate.
    runtime: &'t TokenStream,
    tree: &'t Tree,
    tokens: &'t Tokens,
    /// Whether only an editor will read the code.
    is_for_editor: bool,
    uses: Uses<'t>,
    generics: Generics<'t>,
    slots: Slots,
    /// The definitions that have a call with `decreases`.
    measured: Vec<ProcessId>,
    /// The arms of sources that the proofs take for progress.
    relied_on: &'t [Site],
    /// Whether the next prefix is the first of a branch that is a component.
    is_opening_branch: bool,
    /// The definition being written.
    current: ProcessId,
    /// The copies of definitions that are wanted, and the one being written.
    probes: Vec<(ProcessId, Probe)>,
    probe: Option<(ProcessId, Probe)>,
    /// How many components have been written.
    components: usize,
    /// How many `do` blocks that never await have been numbered. Those of parts come first.
    works: u32,
    labels: u32,
    /// How many prefixes of the frame being written remember their wires.
    memos: usize,
    /// Whether the definition being written has a loop, without which no memo is read.
    has_loop: bool,
    /// The definitions whose mentions a `||` needs.
    listed: Vec<ProcessId>,
    /// The model variables that code has been written to read, and to bind, in order.
    read: Vec<VariableId>,
    bound: Vec<VariableId>,
}

/// The items that a block stands for. If it has errors, parts of it are missing. An editor has
/// its `outline`, and needs no code for its processes.
pub(crate) fn block(
    runtime: &TokenStream,
    block: &Block,
    wiring: &Wiring,
    relied_on: &[Site],
    outline: Option<&Outline>,
) -> TokenStream {
    let (tree, tokens, has_errors) = (&block.tree, &block.tokens, !block.errors.is_empty());
    let mut coder = Coder {
        runtime,
        tree,
        tokens,
        is_for_editor: outline.is_some(),
        uses: Uses::new(tree, tokens),
        generics: Generics::new(tree, tokens),
        slots: Slots::of(tree),
        measured: tree.measured(),
        relied_on,
        is_opening_branch: false,
        current: ProcessId::new(0),
        probes: Vec::new(),
        probe: None,
        components: 0,
        works: tree.parts.iter().map(|part| part.works).sum(),
        labels: 0,
        memos: 0,
        has_loop: false,
        listed: Vec::new(),
        read: Vec::new(),
        bound: Vec::new(),
    };
    let block_lints = coder.block_lints();
    let items = tokens.items.iter();
    let (mut public, mut private) = (quote!(#(#block_lints #items)*), TokenStream::new());
    for interface in &wiring.interfaces {
        public.extend(coder.entry_type(interface));
        public.extend(coder.ports_type(interface));
        public.extend(coder.event_type(interface));
        private.extend(coder.entry_methods(interface));
    }
    let model = |coder: &Coder<'_>, interface| match has_errors {
        true => PartModel::default(),
        false => PartModel::of(tree, tokens, interface, coder.works),
    };
    if let Some(outline) = outline {
        private = editor::signatures(private);
        private.extend((wiring.interfaces.iter()).map(|it| coder.ties(it, &outline.uses)));
        private.extend(coder.ties_to_parts(&outline.uses));
        let macros = (wiring.interfaces.iter()).map(|it| coder.model_macro(it, &model(&coder, it)));
        return quote!(#public #(#macros)* const _: () = { use #runtime::__private as __csp; #private };);
    }
    private.extend((0..tree.own.processes).map(|index| coder.definition(ProcessId::new(index))));
    private.extend((0..tree.sets.len()).map(|index| coder.named_set(NamedSetId::new(index))));
    if !has_errors {
        private.extend(coder.probes());
        private.extend(coder.confirm_constants(&tree.constant_reads));
        private.extend(coder.confirm_resolutions());
    }
    private.extend(coder.listers());
    private.extend([coder.tables(), coder.field_fns(), coder.prepare_fns(wiring)]);
    for interface in &wiring.interfaces {
        let model = model(&coder, interface);
        public.extend(coder.model_macro(interface, &model));
        private.extend(coder.part_start(interface, &model));
    }
    let quiet = has_errors.then(|| quote!(#[allow(unused)]));
    let lints = tree.lints.map(|lints| tokens.rust(lints.lints));
    quote! {
        #public
        #lints
        #quiet
        #[allow(dead_code, unreachable_code, private_interfaces)]
        // The evaluator has shown that no run reaches such arithmetic.
        #[allow(arithmetic_overflow, unconditional_panic)]
        const _: () = {
            use #runtime::__private as __csp;
            #private
        };
    }
}

impl<'t> Coder<'t> {
    /// The lint levels of the whole block, for one of its items.
    fn block_lints(&self) -> Option<&'t TokenStream> {
        Some(self.tokens.rust(self.tree.lints?.repeated_lints))
    }

    /// The function that makes the frame of one of the block's own definitions.
    fn frame_path(&self, process: ProcessId) -> TokenStream {
        let types = self.generics.of_definition(process);
        let (name, types) = (frame_fn(process), self.generics.arguments(&types));
        quote!(#name::<__CspLayout, #types>)
    }

    /// A span that rustc reports at `site`, and that keeps the hygiene of generated code.
    fn near(&self, site: Site) -> Span {
        Span::call_site().located_at(self.tokens.spans(site).0)
    }

    /// The same at a piece of embedded Rust, so that errors about the code around it land there.
    fn near_rust(&self, rust: Rust) -> Span {
        let first = self.tokens.rust(rust).clone().into_iter().next();
        first.map_or_else(Span::call_site, |first| {
            Span::call_site().located_at(first.span())
        })
    }

    /// A new label. rustc warns of one that hides another, even in generated code.
    fn new_label(&mut self) -> TokenStream {
        self.labels += 1;
        let (quote, name) = (
            Punct::new('\'', Spacing::Joint),
            format_ident!("block{}", self.labels),
        );
        quote!(#quote #name)
    }

    /// Code that embedded Rust cannot leave with `break` or `continue`: Rust forbids both directly
    /// inside a labelled block.
    fn fenced(&mut self, code: TokenStream) -> TokenStream {
        let label = self.new_label();
        quote!(#label: { #code })
    }
}

/// Makes the frame of a definition.
fn frame_fn(process: ProcessId) -> Ident {
    format_ident!("__csp_process{}", process.index())
}

/// Names a definition in reports.
fn definition_static(process: ProcessId) -> Ident {
    format_ident!("__CSP_PROCESS{}", process.index())
}
