//! Finding the parts that a block uses, among the given files and the standard parts.
//!
//! The command does not resolve paths as rustc does. It goes by the name of an entry and of the
//! modules, files and folders around it, and refuses to choose between two that fit alike.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use csp_language::block::{Block, PartModel, evaluate, parse_with};
use csp_language::{Diagnostic, Query, Question};
use proc_macro2::TokenStream;

use super::blocks::Lexed;
use super::catalogue::{Catalogue, Declaration, Meaning};

/// How many parts and re-exports may lie behind one another.
const MOST_DEPTH: usize = 64;

fn standard(name: &str) -> Option<PartModel> {
    macro_rules! model {
        ($bytes:literal) => {
            PartModel($bytes.to_vec())
        };
    }
    macro_rules! among {
        ($($part:ident)*) => {
            match name {
                $(stringify!($part) => Some(csp_runtime::parts::$part! { [model] }),)*
                _ => None,
            }
        };
    }
    among!(Batch Broadcast Buffer CircuitBreaker Debounce Latest RateLimit Retry Supervisor Timeout WorkerPool)
}

/// Why a path has no model.
#[derive(Clone)]
enum Miss {
    Unknown,
    Ambiguous([String; 2]),
    Faulty(String),
}

pub struct Library {
    file: Rc<Lexed>,
    catalogue: Rc<Catalogue>,
    declarations: OnceCell<Vec<Rc<Declaration>>>,
    /// By declaration. One that is being worked out is unknown, which ends a circle.
    models: RefCell<HashMap<usize, Result<PartModel, Miss>>>,
}

impl Library {
    /// That of the blocks of `file`.
    pub fn new(file: Rc<Lexed>, catalogue: &Rc<Catalogue>) -> Self {
        Self {
            file,
            catalogue: Rc::clone(catalogue),
            declarations: OnceCell::new(),
            models: RefCell::default(),
        }
    }

    /// The files that a model has been taken from.
    pub fn used_files(&self) -> impl Iterator<Item = &str> {
        let used = Vec::from_iter(self.models.borrow().keys().copied());
        used.into_iter()
            .map(|at| self.declarations()[at].file.name.as_str())
    }

    /// Parses a block of its file, with the parts that it uses.
    pub fn parse(&self, input: TokenStream) -> Block {
        self.parse_in(&self.file, input, 0)
    }

    fn parse_in(&self, file: &Rc<Lexed>, input: TokenStream, depth: usize) -> Block {
        let mut context = self.catalogue.context();
        let block = parse_with(input.clone(), &context);
        if block.imports.is_empty() {
            return block;
        }
        let imports = block.imports.iter();
        let found = Vec::from_iter(imports.map(|it| self.find(file, &it.segments, depth)));
        let model = |found: &Result<PartModel, Miss>| match found {
            Err(Miss::Unknown) => None,
            found => Some(found.clone().unwrap_or_default()),
        };
        context.parts = found.iter().map(model).collect();
        let mut block = parse_with(input, &context);
        for (import, found) in block.imports.iter().zip(found) {
            let path = import.segments.join("::");
            let (message, help) = match found {
                Ok(_) | Err(Miss::Unknown) => continue,
                Err(Miss::Ambiguous([one, other])) => (
                    format!("`{path}` could be the entry in {one} or that in {other}"),
                    "give only the file that is meant, or name the entry's module in the path"
                        .to_owned(),
                ),
                Err(Miss::Faulty(name)) => (
                    format!("the block of `{path}` has errors"),
                    format!("`csp check {name}` shows them"),
                ),
            };
            block
                .errors
                .push(Diagnostic::new(import.site, message).help(help));
        }
        block
    }

    fn declarations(&self) -> &[Rc<Declaration>] {
        (self.declarations).get_or_init(|| self.catalogue.seen_from(&self.file))
    }

    /// The model that a path in `file` leads to.
    fn find(&self, file: &Rc<Lexed>, path: &[String], depth: usize) -> Result<PartModel, Miss> {
        let (name, modules) = path
            .split_last()
            .filter(|_| depth < MOST_DEPTH)
            .ok_or(Miss::Unknown)?;
        let standard = standard(name).filter(|_| modules.last().is_some_and(|it| it == "parts"));
        if let (Some(model), true) = (&standard, modules == ["csp_runtime", "parts"]) {
            return Ok(model.clone());
        }
        let is_relative = |word: &&String| ["self", "super", "crate"].contains(&word.as_str());
        let named = Vec::from_iter(modules.iter().filter(|it| !is_relative(it)));
        let is_here = modules.iter().all(|it| it == "self");
        let mut ranked = Vec::new();
        for (index, it) in self
            .declarations()
            .iter()
            .enumerate()
            .filter(|(_, it)| it.name == *name)
        {
            let pairs = named.iter().rev().zip(it.modules.iter().rev());
            let fit = pairs.take_while(|(ours, theirs)| **ours == *theirs).count();
            let is_same_file = Rc::ptr_eq(&it.file, file);
            // A crate may go by any name, so a file that the user has named needs no fit.
            let is_offered = it.is_named && !is_same_file && standard.is_none();
            if fit > 0 || is_offered || (named.is_empty() && (is_same_file || !is_here)) {
                ranked.push(((fit, is_here && is_same_file), index));
            }
        }
        ranked.sort_by_key(|&(rank, _)| std::cmp::Reverse(rank));
        for peers in ranked.chunk_by(|one, other| one.0 == other.0) {
            let mut chosen: Option<(usize, PartModel)> = None;
            for &(_, index) in peers {
                match (self.model(index, depth), &chosen) {
                    (Err(Miss::Unknown), _) => {}
                    (Ok(model), Some((first, known))) if model != *known => {
                        return Err(Miss::Ambiguous([*first, index].map(|it| self.place(it))));
                    }
                    (model, _) => chosen = Some((index, model?)),
                }
            }
            if let Some((_, model)) = chosen {
                return Ok(model);
            }
        }
        standard.ok_or(Miss::Unknown)
    }

    fn place(&self, index: usize) -> String {
        let Declaration { file, meaning, .. } = &*self.declarations()[index];
        match meaning {
            Meaning::Entry(brackets) => format!("{}:{}", file.name, brackets.span().start().line),
            Meaning::Path(_) => file.name.clone(),
        }
    }

    fn model(&self, index: usize, depth: usize) -> Result<PartModel, Miss> {
        if let Some(known) = self.models.borrow().get(&index) {
            return known.clone();
        }
        self.models.borrow_mut().insert(index, Err(Miss::Unknown));
        let Declaration {
            file,
            name,
            meaning,
            ..
        } = &*self.declarations()[index];
        let model = match meaning {
            Meaning::Path(path) => self.find(file, path, depth + 1),
            Meaning::Entry(brackets) => {
                let block = self.parse_in(file, brackets.stream(), depth + 1);
                entry_model(&block, name).ok_or_else(|| Miss::Faulty(file.name.clone()))
            }
        };
        self.models.borrow_mut().insert(index, model.clone());
        model
    }
}

/// Nothing if the block has errors, or a contract that is not proved: the user would lean on that.
fn entry_model(
    Block {
        tree,
        tokens,
        errors,
        ..
    }: &Block,
    name: &str,
) -> Option<PartModel> {
    let evaluation = evaluate(tree);
    let mut interfaces = evaluation.wiring.interfaces.iter();
    let interface = interfaces.find(|it| tree.processes[it.entry.index()].name.text == name)?;
    let has_contracts = tree.processes[..tree.own.processes]
        .iter()
        .any(|it| it.contract.is_some());
    let may_be_contract =
        |query: &Query| has_contracts && matches!(query.question, Question::Refines { .. });
    (errors.is_empty()
        && evaluation.errors.is_empty()
        && evaluation.verify_where(may_be_contract).is_empty())
    .then(|| PartModel::of(tree, tokens, interface, 0))
}
