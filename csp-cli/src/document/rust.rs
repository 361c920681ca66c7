//! A Rust file. Its blocks are checked as the macro checks them.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::Path;
use std::rc::Rc;

use csp_analysis::{Options, Site};
use csp_language::Question;
use csp_language::block::tree::{Asserted, Tree};
use csp_language::block::{CfgOption, Evaluation, Purpose, Tokens, evaluate, evaluate_for};
use proc_macro2::Group;

use super::blocks::Lexed;
use super::library::Library;
use super::{Catalogue, Claim, Document, Subject, Unavailable, reports};
use crate::report::{Place, Report, Sites};
use crate::status::Stop;

pub struct RustFile {
    file: Rc<Lexed>,
    library: Library,
    set_options: Vec<String>,
    /// The file's own, and then one for each added claim.
    blocks: Vec<Block>,
    claims: Vec<Claim>,
    /// For each claim, its block, and its query unless it is not to be checked.
    queries: Vec<(usize, Option<usize>)>,
}

struct Block {
    tree: Tree,
    evaluation: Evaluation,
    sites: BlockSites,
    /// The `cfg` options that it has asked about.
    options: Vec<CfgOption>,
}

struct BlockSites {
    brackets: Group,
    tokens: Tokens,
    file: Rc<Lexed>,
    /// An assertion from the command line.
    added: Option<Rc<Lexed>>,
}

impl Sites for BlockSites {
    fn place(&self, site: Site) -> Place<'_> {
        let spans = self.tokens.spans(site);
        let place = self
            .file
            .place(spans)
            .or_else(|| self.added.as_ref()?.place(spans));
        let range = self.brackets.span_open().byte_range();
        place.unwrap_or(Place {
            file: &self.file.name,
            text: &self.file.text,
            range,
        })
    }
}

/// An assertion in either notation as an item of a block, and whether it is about livelock. A
/// block has no such assertion, so it is read as one about deadlock.
fn as_item(text: &str) -> Result<(String, bool), Stop> {
    let text = text.trim().trim_end_matches(';');
    let text = text.strip_prefix("assert ").unwrap_or(text);
    for (operator, model) in [("[T=", ", traces"), ("[F=", ", failures"), ("[FD=", "")] {
        if let Some((specification, process)) = text.split_once(operator) {
            return Ok((
                format!("assert refines({process}, {specification}{model});"),
                false,
            ));
        }
    }
    let Some((process, property)) = text.rsplit_once(":[") else {
        return Ok((format!("assert {text};"), false));
    };
    let words: Vec<_> = property
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .collect();
    match words[..] {
        [kind @ ("divergence" | "livelock" | "deadlock"), "free", ..] => Ok((
            format!("assert deadlock_free({});", process.trim()),
            kind != "deadlock",
        )),
        ["deterministic"] | ["deterministic", "FD"] => {
            Ok((format!("assert deterministic({process});"), false))
        }
        _ => Err(Stop::because(
            "a block can be asked for its own assertions, `Q [T= P` and the like, `P :[divergence free]`, `P :[deadlock free]` or `P :[deterministic]`",
        )),
    }
}

impl RustFile {
    pub fn open(file: &Path, catalogue: &Rc<Catalogue>) -> Result<Self, Stop> {
        Self::new(Lexed::read(file, &catalogue.reading)?, catalogue)
    }

    pub(super) fn new(file: Rc<Lexed>, catalogue: &Rc<Catalogue>) -> Result<Self, Stop> {
        let mut document = Self {
            library: Library::new(Rc::clone(&file), catalogue),
            file,
            set_options: catalogue.reading.options.clone(),
            blocks: Vec::new(),
            claims: Vec::new(),
            queries: Vec::new(),
        };
        let mut errors = Vec::new();
        for brackets in document.file.blocks() {
            match document.block(brackets, None, false) {
                Ok(block) => document.keep(block),
                Err(reports) => errors.extend(reports),
            }
        }
        if errors.is_empty() {
            Ok(document)
        } else {
            Err(Stop::BadInput(errors))
        }
    }

    /// The models of its blocks.
    pub fn evaluations(&self) -> Vec<&Evaluation> {
        self.blocks.iter().map(|block| &block.evaluation).collect()
    }

    /// Evaluates a block or, if an assertion is `added` to it, that alone.
    fn block(
        &self,
        brackets: Group,
        added: Option<&Rc<Lexed>>,
        is_livelock: bool,
    ) -> Result<Block, Vec<Report>> {
        let mut input = brackets.stream();
        input.extend(added.map(|added| added.tokens.clone()));
        let mut parsed = self.library.parse(input);
        if added.is_some() {
            let tree = &mut parsed.tree;
            tree.assertions = Vec::from_iter(tree.assertions.pop());
            if let (true, [added]) = (is_livelock, &mut tree.assertions[..]) {
                added.property = Asserted::LivelockFree;
            }
            tree.processes
                .iter_mut()
                .for_each(|definition| definition.entry = None);
        }
        let mut evaluation = evaluate(&parsed.tree);
        parsed.errors.append(&mut evaluation.errors);
        let sites = BlockSites {
            brackets,
            tokens: parsed.tokens,
            file: Rc::clone(&self.file),
            added: added.cloned(),
        };
        match parsed.errors.is_empty() {
            true => Ok(Block {
                tree: parsed.tree,
                evaluation,
                sites,
                options: parsed.options,
            }),
            false => Err(reports(&parsed.errors, &sites)),
        }
    }

    fn keep(&mut self, block: Block) {
        let checked = block.evaluation.queries.iter().enumerate();
        let mut claims: Vec<_> = checked
            .map(|(index, (query, _))| (query.site, query.as_item(), Some(index)))
            .collect();
        for definition in &block.tree.processes {
            if definition.entry.is_some_and(|entry| entry.allow_livelock) {
                claims.push((
                    definition.name.site,
                    format!("{} :[divergence free]", definition.name.text),
                    None,
                ));
            }
        }
        let line = |site| block.sites.tokens.spans(site).0.start().line;
        claims.sort_by_key(|&(site, ..)| line(site));
        for (site, text, query) in claims {
            let line = block.sites.added.is_none().then(|| line(site));
            self.claims.push(Claim {
                text,
                line,
                negated: false,
                is_certifiable: query.is_none_or(|index| {
                    let question = &block.evaluation.queries[index].0.question;
                    matches!(question, Question::Livelock | Question::Progress(_))
                }),
            });
            self.queries.push((self.blocks.len(), query));
        }
        self.blocks.push(block);
    }
}

impl Document for RustFile {
    fn claims(&self) -> &[Claim] {
        &self.claims
    }

    fn assumptions(&self) -> Vec<(String, bool)> {
        let asked = self.blocks.iter().flat_map(|block| &block.options);
        let asked = BTreeSet::from_iter(asked.map(|option| &option.text));
        let assumption = |text: &String| (text.clone(), self.set_options.contains(text));
        asked.into_iter().map(assumption).collect()
    }

    fn texts(&self) -> Vec<&str> {
        self.library.used_files().collect()
    }

    fn add_claim(&mut self, text: &str) -> Result<(), Stop> {
        let (item, is_livelock) = as_item(text)?;
        let added = Lexed::new("<command line>".to_owned(), item)?;
        let own = self
            .blocks
            .iter()
            .filter(|block| block.sites.added.is_none());
        let attempts =
            own.map(|block| self.block(block.sites.brackets.clone(), Some(&added), is_livelock));
        let best = attempts.min_by_key(|attempt| attempt.as_ref().err().map(Vec::len));
        let best =
            best.ok_or_else(|| Stop::because(format!("{} has no `csp!` block", self.file.name)))?;
        let block = best.map_err(Stop::BadInput)?;
        if block.evaluation.queries.len() != 1 {
            return Err(Stop::because(format!("`{text}` is not an assertion")));
        }
        self.keep(block);
        Ok(())
    }

    fn subject(&self, claim: usize) -> Result<Subject<'_>, Unavailable> {
        let (block, Some(query)) = self.queries[claim] else {
            return Err(Unavailable::Skipped(
                "it has `#[allow(livelock)]`".to_owned(),
            ));
        };
        let Block {
            tree,
            evaluation,
            sites,
            ..
        } = &self.blocks[block];
        let (query, effort) = &evaluation.queries[query];
        Ok(Subject {
            model: Cow::Borrowed(&evaluation.model),
            decisions: Cow::Borrowed(&evaluation.decisions),
            query: query.clone(),
            also_livelock: false,
            shows_livelocks: self.claims[claim].is_certifiable || !tree.has_two_views(),
            options: effort.over(Options::default()),
            sites,
            parts: tree
                .parts
                .iter()
                .map(|it| tree.processes[it.entry.index()].name.bare())
                .collect(),
            warnings: Vec::new(),
        })
    }

    fn exact_subject(&self, claim: usize) -> Option<Subject<'_>> {
        let (block, query) = self.queries[claim];
        let tree = Some(&self.blocks[block].tree).filter(|tree| tree.has_two_views())?;
        let mut evaluation = evaluate_for(tree, Purpose::Runs);
        let (query, _) = evaluation.queries.drain(..).nth(query?)?;
        Some(Subject {
            model: Cow::Owned(evaluation.model),
            decisions: Cow::Owned(evaluation.decisions),
            query,
            shows_livelocks: false,
            ..self.subject(claim).ok()?
        })
    }
}
