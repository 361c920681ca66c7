//! The entries and assertions of a block, from their first terms to their queries.

use std::rc::Rc;

use csp_analysis::{EventSet, SemanticModel, Site, Term, TermId};
use csp_common::Codes;

use super::abstraction::Abstractor;
use super::alphabet::{Auxiliary, Kind};
use super::closing::Closing;
use super::contracts::unseen_request;
use super::exempt::Exemption;
use super::offers::Offers;
use super::rewrite::{Rewrite, reaching};
use super::{Machine, Purpose, View, ports};
use crate::block::Wiring;
use crate::block::compute::Scope;
use crate::block::tree::{Asserted, Assertion, Effort, ProcessId};
use crate::lower::Evaluator;
use crate::{Diagnostic, Query, Question};

/// A query whose process is still to be finished.
struct Root {
    query: Query,
    effort: Effort,
    view: View,
    /// The events that count as progress, if that is asked.
    progress: Option<Rc<Codes>>,
    /// The process in the livelock view, if the query needs that too.
    measured: Option<TermId>,
    /// The process with contracts in place of its parts, if those can answer the query.
    abstraction: Option<TermId>,
}

impl Root {
    /// Each of its processes, with its view.
    fn processes(&mut self) -> impl Iterator<Item = (&mut TermId, View)> {
        let specification = match &mut self.query.question {
            Question::Refines { specification, .. } => Some((specification, View::Exact)),
            _ => None,
        };
        let measured = self.measured.as_mut().map(|it| (it, View::Livelock));
        let own = (&mut self.query.process, self.view);
        let abstraction = self.abstraction.as_mut().map(|it| (it, self.view));
        [Some(own), specification, measured, abstraction]
            .into_iter()
            .flatten()
    }
}

impl<'t> Machine<'t> {
    pub(super) fn block(
        &mut self,
        purpose: Purpose<'_>,
    ) -> Result<(Vec<(Query, Effort)>, Wiring), Diagnostic> {
        let tree = self.tree;
        let for_livelock = match purpose {
            Purpose::Verdicts | Purpose::Distrusting(_) if tree.has_two_views() => View::Livelock,
            _ => View::Exact,
        };
        let (mut entries, mut roots) = (Vec::new(), Vec::new());
        for (index, definition) in tree.processes.iter().enumerate() {
            let Some(entry) = definition.entry else {
                continue;
            };
            self.mode.view = for_livelock;
            let process = self.with_any_arguments(ProcessId::new(index))?;
            entries.push((ProcessId::new(index), process));
            let query = Query {
                subject: definition.name.text.clone(),
                question: Question::Livelock,
                process: self.monitored(&definition.body, process)?,
                site: definition.name.site,
            };
            roots.extend((!entry.allow_livelock).then_some(Root {
                query,
                effort: entry.effort,
                view: for_livelock,
                progress: None,
                measured: None,
                abstraction: None,
            }));
        }
        let mut specifications = Vec::new();
        for assertion in &tree.assertions {
            self.mode.view = match (&assertion.property, purpose) {
                (Asserted::LivelockFree | Asserted::Progress(..), _) => for_livelock,
                (_, Purpose::Distrusting(_)) => continue,
                _ => View::Exact,
            };
            let root = self.assertion(assertion);
            let root = self.recover(root)?.flatten();
            if let (Some(root), Asserted::Refines { specification, .. }) =
                (&root, &assertion.property)
            {
                specifications.push((root.query.clone(), specification));
            }
            roots.extend(root);
        }
        self.define_instances()?;
        self.define_contracts()?;
        self.alphabet.complete(&mut self.terms)?;

        let is_faulty = self.faulty_terms();
        let offers = Offers::solve(&mut self.terms, &self.alphabet, &self.roles)?;
        let entries = entries.iter().copied();
        let (wiring, errors) = ports::wire(
            &self.alphabet,
            &self.terms.model,
            offers,
            entries,
            &is_faulty,
        );
        self.errors.extend(errors);

        roots.retain_mut(|root| {
            root.processes()
                .all(|(process, _)| !is_faulty[process.index()])
        });
        let faults = specifications
            .iter()
            .map(|(query, written)| self.fault_of_specification(written, query));
        let sites = specifications.iter().map(|(query, _)| query.site);
        let unseen = roots.iter().map(|root| {
            (
                root.query.site,
                unseen_request(&self.terms.model, &root.query),
            )
        });
        for (site, error) in Vec::from_iter(sites.zip(faults).chain(unseen)) {
            roots.retain(|root| root.query.site != site || error.is_none());
            self.errors.extend(error);
        }
        if let Some(first) = roots.first() {
            let site = first.query.site;
            self.abstraction(&mut roots, site)?;
            self.finish_services(&mut roots, site)?;
        }
        self.describe_environment();
        let mut queries = Vec::new();
        for Root {
            mut query,
            effort,
            progress,
            measured,
            mut abstraction,
            ..
        } in roots
        {
            let others = progress.map(|progress| {
                let all: EventSet = self.terms.model.events().collect();
                (self.terms.model).add_set(&all - &self.alphabet.events_of(&progress))
            });
            for process in [&mut query.process].into_iter().chain(&mut abstraction) {
                if let Some(view) = measured {
                    self.terms.model.set_livelock_view(*process, view);
                }
                if let Some(others) = others {
                    *process = self.terms.add(Term::Hide(*process, others), query.site)?;
                }
            }
            if let Some(abstraction) = abstraction {
                self.terms.model.set_abstraction(query.process, abstraction);
            }
            queries.push((query, effort));
        }
        Ok((queries, wiring))
    }

    /// Nothing if an error has been reported for its set.
    fn assertion(&mut self, assertion: &'t Assertion) -> Result<Option<Root>, Diagnostic> {
        let scope = Scope::new();
        let process = self.process(&assertion.process, &scope)?;
        self.met_invalid_set = false;
        let (question, progress) = match &assertion.property {
            Asserted::LivelockFree => (Question::Livelock, None),
            Asserted::DeadlockFree => (Question::Deadlock, None),
            Asserted::Progress(set, written) => match self.codes(set, &scope)? {
                None => return Ok(None),
                progress => (Question::Progress(written.clone()), progress),
            },
            Asserted::NeverStuck => (Question::NeverStuck, None),
            Asserted::Deterministic => (
                Question::Deterministic(SemanticModel::FailuresDivergences),
                None,
            ),
            Asserted::Responds { request, reply } => {
                let request = (self.set(&request.0, &scope)?, request.1.clone());
                let reply = (self.set(&reply.0, &scope)?, reply.1.clone());
                if std::mem::take(&mut self.met_invalid_set) {
                    return Ok(None);
                }
                (Question::Responds { request, reply }, None)
            }
            Asserted::Refines {
                specification,
                name,
                model,
            } => {
                let question = Question::Refines {
                    specification: self.process(specification, &scope)?,
                    name: name.clone(),
                    model: *model,
                };
                (question, None)
            }
        };
        let query = Query {
            subject: assertion.subject.clone(),
            question,
            process: self.monitored(&assertion.process, process)?,
            site: assertion.site,
        };
        // Only the livelock view knows that a loop with `decreases` ends.
        let (view, mut measured) = (self.mode.view, None);
        let is_contract = matches!(
            query.question,
            Question::Refines { .. } | Question::Deterministic(_)
        );
        if is_contract
            && query.question.property().sees_livelock()
            && self.marked_call_in(&assertion.process).is_some()
        {
            self.mode.view = View::Livelock;
            let process = self.process(&assertion.process, &scope)?;
            measured = Some(self.monitored(&assertion.process, process)?);
        }
        Ok(Some(Root {
            query,
            effort: assertion.effort,
            view,
            progress,
            measured,
            abstraction: None,
        }))
    }

    fn abstraction(&mut self, roots: &mut [Root], site: Site) -> Result<(), Diagnostic> {
        let model = (&mut self.terms, &mut self.decisions);
        let Some(mut abstractor) = Abstractor::new(&self.stand_ins, model, &self.alphabet, site)?
        else {
            return Ok(());
        };
        for Root {
            query, abstraction, ..
        } in roots
        {
            if query.question.property().is_preserved() {
                *abstraction =
                    Some(abstractor.root(query.process, ())?).filter(|&it| it != query.process);
            }
        }
        Ok(())
    }

    /// The translations of sources, `closed` and `try` that need the whole of a root.
    fn finish_services(&mut self, roots: &mut [Root], site: Site) -> Result<(), Diagnostic> {
        let alphabet = &self.alphabet;
        let ordinary =
            alphabet.all(|event, kind| matches!(kind, Kind::Of(_)) && !alphabet.is_exempt(event));
        if ordinary.len() == self.terms.model.events().len() {
            return Ok(());
        }
        let auxiliary = |wanted: fn(&Auxiliary) -> bool| {
            alphabet.all(|_, kind| matches!(kind, Kind::Auxiliary(it) if wanted(it)))
        };
        let closed = auxiliary(|it| matches!(it, Auxiliary::Closed(_)));
        let caught = auxiliary(|it| *it == Auxiliary::Caught);
        let no_progress = EventSet::union_of([
            &closed,
            &caught,
            &auxiliary(|it| matches!(it, Auxiliary::NothingNew(_))),
        ]);

        if !closed.is_empty() && roots.iter().any(|root| root.view == View::Exact) {
            let mut closing = Closing::new(&mut self.terms, &mut self.decisions, alphabet, site)?;
            let processes = roots.iter_mut().flat_map(Root::processes);
            for (process, _) in processes.filter(|(_, view)| *view == View::Exact) {
                *process = closing.system(*process)?;
            }
        }
        let exempt = &self.terms.model.events().collect::<EventSet>() - &ordinary;
        let mut exemption = Exemption::new(&mut self.terms, &mut self.decisions, exempt, site);
        for (process, _) in roots.iter_mut().flat_map(Root::processes) {
            *process = exemption.root(*process, ())?;
        }
        for root in roots {
            let site = root.query.site;
            for (process, view) in root.processes() {
                let hidden = match view {
                    View::Livelock => &no_progress,
                    View::Exact => &caught,
                };
                if !hidden.is_empty() {
                    let hidden = self.terms.model.add_set(hidden.clone());
                    *process = self.bookkeeping(Term::Hide(*process, hidden), site)?;
                }
            }
        }
        Ok(())
    }

    /// Whether each term can reach the placeholder.
    fn faulty_terms(&self) -> Vec<bool> {
        let model = &self.terms.model;
        let mut is_faulty = reaching(model, |term| {
            model.successors(term).any(|used| used == self.placeholder)
        });
        is_faulty[self.placeholder.index()] = true;
        is_faulty
    }
}
