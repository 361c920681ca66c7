//! The space that surrounds every script.

use std::sync::LazyLock;

use csp_analysis::Site;
use rustc_hash::FxHashSet;

use super::{Entry, Meaning, Names, Space, SpaceId};
use crate::Limits;
use crate::cspm::builtin::{Builtin, COMPRESSIONS, UNSUPPORTED};
use crate::cspm::parse::Syntax;
use crate::cspm::program::Yields;
use crate::cspm::tree::{Clause, EquationId, Kind, Process};

const PRELUDE: &str = include_str!("../prelude.csp");

const CONSTANTS: [(&str, Meaning); 5] = [
    ("STOP", Meaning::Stop),
    ("SKIP", Meaning::Skip),
    ("DIV", Meaning::Div),
    ("True", Meaning::Bool(true)),
    ("False", Meaning::Bool(false)),
];

/// Whether every script has something of this name.
pub fn is_built_in(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<String>> = LazyLock::new(|| {
        let mut syntax = Syntax::default();
        let names = Names::with_prelude(&mut syntax);
        let symbols = names.spaces[0].values.keys();
        symbols
            .map(|&symbol| syntax.spelling(symbol).to_owned())
            .collect()
    });
    NAMES.contains(name)
}

impl Names {
    /// The built-in names, and an empty top level inside them.
    pub fn with_prelude(syntax: &mut Syntax) -> Self {
        let mut text = PRELUDE.to_owned();
        text.extend(COMPRESSIONS.map(|name| format!("{name}(P) = P\n")));
        let file = syntax.sources.add("<prelude>".into(), text);
        let declarations = syntax.script(file, &Limits::SCRIPT);
        let declarations = declarations.expect("the prelude parses");
        let site = syntax.sources.site(file, 0..0);

        let mut names = Self::default();
        names.program.first_own_site = site.index() + 1;
        let mut meanings = CONSTANTS.to_vec();
        meanings.extend(Builtin::NAMED.map(|(name, builtin)| (name, Meaning::Builtin(builtin))));
        for (name, arity) in UNSUPPORTED {
            let equation = names.add_unsupported(name, arity, site);
            meanings.push((name, Meaning::Equation(equation, None)));
        }
        let mut space = Space::default();
        for (name, meaning) in meanings {
            let entry = Entry {
                meaning,
                site,
                exported: true,
            };
            space.values.insert(syntax.symbol(name), entry);
        }
        names.spaces.push(space);
        let resolved = names.declare(syntax, &Limits::SCRIPT, &declarations);
        resolved.expect("the prelude resolves");
        for index in 0..names.program.equations.len() {
            names.install_operator(EquationId::new(index));
        }
        names.top = names.add_space(SpaceId::new(0)).index();
        names.tock = Some(syntax.symbol("tock"));
        names
    }

    /// Gives an equation of the prelude its operator, if CSPM has no syntax for that.
    fn install_operator(&mut self, id: EquationId) {
        let equation = self.program.equation(id);
        let body = equation.clauses[0].body;
        let process = match (equation.name.as_str(), &self.program.expr(body).kind) {
            ("priority'", Kind::Tuple(pieces)) => Process::Priority {
                inner: pieces[0],
                low: pieces[1],
                high: pieces[2],
            },
            ("chase", _) => Process::Chase(body),
            (name, _) if COMPRESSIONS.contains(&name) => Process::Compress(body),
            ("chase_nocache" | "timed_priority", _) => return self.mark_process(id),
            (name, _) if name.starts_with("prioritise") => return self.mark_process(id),
            _ => return,
        };
        let (site, live) = (equation.site, self.program.live[body.index()].clone());
        let body = self.add_expr(Kind::Process(Box::new(process)), site, live);
        self.program.equations[id.index()].clauses[0].body = body;
        self.mark_process(id);
    }

    fn mark_process(&mut self, id: EquationId) {
        self.program.equations[id.index()].yields = Yields::Process;
    }

    /// The prelude's equation of this name.
    pub(super) fn built_in(&self, name: &str) -> EquationId {
        let mut equations = self.program.equations.iter();
        let index = equations.position(|equation| equation.name == name);
        EquationId::new(index.expect("the prelude defines it"))
    }

    /// A process, or a function to one, that makes whatever needs it unsupported.
    pub(super) fn add_unsupported(&mut self, name: &str, arity: usize, site: Site) -> EquationId {
        let process = Process::Unsupported(format!("`{name}`"));
        let body = self.add_expr(Kind::Process(Box::new(process)), site, Box::default());
        let anything = self.add_expr(Kind::Wildcard, site, Box::default());
        let parameters = Vec::from_iter((arity > 0).then(|| vec![anything; arity]));
        let id = self.add_equation(name.to_owned(), site);
        let equation = &mut self.program.equations[id.index()];
        equation.clauses.push(Clause { parameters, body });
        equation.yields = Yields::Process;
        id
    }
}
