//! The names that Rust files give to entries, for the blocks that use those as parts.

use std::cell::OnceCell;
use std::fs;
use std::path::PathBuf;
use std::rc::Rc;

use csp_language::Limits;
use csp_language::block::{Context, parse_with};
use proc_macro2::Group;
use syn::UseTree;

use super::blocks::{Item, Lexed};
use crate::arguments::Reading;
use crate::files;

/// An entry or a `use`, which gives a name to a module.
pub(super) struct Declaration {
    pub file: Rc<Lexed>,
    /// Whether the command line names the file itself, and not just a folder.
    pub is_named: bool,
    /// Its folders, its file and the modules inside that, outermost first.
    pub modules: Vec<String>,
    pub name: String,
    pub meaning: Meaning,
}

pub(super) enum Meaning {
    Entry(Group),
    Path(Vec<String>),
}

/// The declarations of the files that the command line gives. Those are read once, when a block first
/// uses a part.
pub struct Catalogue {
    pub(super) reading: Reading,
    files: OnceCell<Vec<File>>,
}

struct File {
    identity: Option<PathBuf>,
    declarations: Vec<Rc<Declaration>>,
}

fn use_paths(tree: &UseTree, mut path: Vec<String>, found: &mut Vec<(String, Vec<String>)>) {
    let (last, name) = match tree {
        UseTree::Path(head) => {
            path.push(head.ident.to_string());
            return use_paths(&head.tree, path, found);
        }
        UseTree::Group(list) => {
            return (list.items.iter()).for_each(|it| use_paths(it, path.clone(), found));
        }
        UseTree::Glob(_) => return,
        UseTree::Name(last) => (&last.ident, &last.ident),
        UseTree::Rename(last) => (&last.ident, &last.rename),
    };
    path.push(last.to_string());
    found.push((name.to_string(), path));
}

fn file_modules(path: &str) -> Vec<String> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let names = path.with_extension("");
    let names = names
        .iter()
        .map(|it| it.to_string_lossy().replace('-', "_"));
    let is_module = |name: &String| !["src", "lib", "main", "mod"].contains(&name.as_str());
    names.filter(is_module).collect()
}

impl Catalogue {
    pub fn new(reading: Reading) -> Rc<Self> {
        let files = OnceCell::new();
        Rc::new(Self { reading, files })
    }

    /// That of a block, before its parts are known.
    pub(super) fn context(&self) -> Context {
        Context {
            limits: self.reading.limits(Limits::BLOCK),
            set_options: self.reading.options.clone(),
            ..Context::default()
        }
    }

    /// Those of `file`, and then those of all the others.
    pub(super) fn seen_from(&self, file: &Rc<Lexed>) -> Vec<Rc<Declaration>> {
        let (mut all, own) = (self.declare(file, false), fs::canonicalize(&file.name).ok());
        let files = self.files.get_or_init(|| self.read()).iter();
        let others = files.filter(|it| own.is_none() || it.identity != own);
        all.extend(others.flat_map(|it| &it.declarations).cloned());
        all
    }

    fn read(&self) -> Vec<File> {
        let paths = files::find(&self.reading.with, files::is_rust).into_iter();
        let read = |path: PathBuf| {
            let file = Lexed::read(&path, &self.reading).ok()?;
            Some(File {
                identity: fs::canonicalize(&path).ok(),
                declarations: self.declare(&file, self.reading.with.contains(&path)),
            })
        };
        let paths = paths.flatten().filter(|it| files::is_rust(it));
        paths.filter_map(read).collect()
    }

    fn declare(&self, file: &Rc<Lexed>, is_named: bool) -> Vec<Rc<Declaration>> {
        let (outer, mut all) = (file_modules(&file.name), Vec::new());
        for (inner, item) in file.items() {
            let mut meanings = Vec::new();
            match item {
                Item::Block(brackets) => {
                    let tree = parse_with(brackets.stream(), &self.context()).tree;
                    let entries = tree.processes.into_iter().filter(|it| it.entry.is_some());
                    meanings
                        .extend(entries.map(|it| (it.name.text, Meaning::Entry(brackets.clone()))));
                }
                Item::Use(tokens) => {
                    let mut paths = Vec::new();
                    if let Ok(item) = syn::parse2::<syn::ItemUse>(tokens) {
                        use_paths(&item.tree, Vec::new(), &mut paths);
                    }
                    meanings.extend(
                        paths
                            .into_iter()
                            .map(|(name, it)| (name, Meaning::Path(it))),
                    );
                }
            }
            all.extend(meanings.into_iter().map(|(name, meaning)| {
                Rc::new(Declaration {
                    file: Rc::clone(file),
                    is_named,
                    modules: [&outer[..], &inner].concat(),
                    name,
                    meaning,
                })
            }));
        }
        all
    }
}
