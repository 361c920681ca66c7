//! A run and one of its states, as the page shows them.

use csp_analysis::semantics::{Action, Actor, Semantics, Silent, State, StateId};
use csp_analysis::{Ending, Exhausted, Site, Term, TermId, Waiting};
use csp_language::explain::Happening;
use serde_json::{Value, json};

use crate::picture::NodeId;
use crate::picture::network::Network;
use crate::report::Sites;
use crate::walk::{self, Move, Offers, Walker};

pub struct Viewer<'v, 'a> {
    pub walker: &'v mut Walker<'a>,
    pub sites: &'v dyn Sites,
    pub network: Option<&'v Network>,
    pub files: &'v [(&'v str, &'v str)],
}

/// A column of the sequence diagram.
struct Lifeline {
    node: Option<NodeId>,
    /// Its position in each parallel around it.
    component: Vec<u32>,
    name: String,
}

impl Viewer<'_, '_> {
    pub fn view(
        &mut self,
        moves: &[Move],
        state: StateId,
        offers: &Offers,
        ending: Option<&Ending>,
    ) -> Result<Value, Exhausted> {
        let mut lifelines = Vec::new();
        let mut rows = Vec::new();
        for (index, taken) in moves.iter().enumerate() {
            if self.walker.moment(taken).happening != Happening::Passage {
                let actors = self.parties(taken).into_iter();
                let columns = actors.map(|it| self.lifeline(&mut lifelines, taken.from, it));
                let mut row = self.step(taken);
                (row["columns"], row["index"]) = (columns.collect(), json!(index));
                rows.push(row);
            }
        }
        let ways = offers.ways.iter();
        let last = moves.last().map_or(state, |last| last.to);
        Ok(json!({
            "lifelines": Value::from_iter(lifelines.into_iter().map(|it| it.name)),
            "rows": rows,
            "components": self.components(state)?,
            "offers": Value::from_iter(ways.filter_map(|way| Some(self.step(way.last()?)))),
            "hasMoreOffers": !offers.is_complete,
            "hasHiddenOffers": offers.passed_over,
            "hasEnded": state == Semantics::ENDED,
            "fault": ending.map(|ending| self.fault(ending, last)),
        }))
    }

    fn node(&self, state: StateId, place: &[u32]) -> Option<NodeId> {
        self.network?.regions.node(self.walker, state, place)
    }

    /// A file, by its index, and a stretch of its bytes.
    fn mark(&self, site: Site) -> Value {
        let place = self.sites.place(site);
        let file = self.files.iter().position(|file| file.0 == place.file);
        json!([file, place.range.start, place.range.end])
    }

    /// The actors that the user wrote.
    fn parties<'m>(&self, taken: &'m Move) -> Vec<&'m Actor> {
        let is_written = |actor: &&Actor| !self.walker.narrator.is_bookkeeping(actor.term);
        taken.step.actors.iter().filter(is_written).collect()
    }

    fn step(&self, taken: &Move) -> Value {
        let (moment, actors) = (self.walker.moment(taken), self.parties(taken));
        let nodes = Vec::from_iter(
            actors
                .iter()
                .filter_map(|it| self.node(taken.from, &it.place)),
        );
        let (event, marks) = match taken.step.action {
            Action::Event(event) | Action::Silent(Silent::Hidden { event, .. }) => {
                let sites = actors.iter().map(|it| self.walker.narrator.site(it.term));
                (Some(event), sites.map(|site| self.mark(site)).collect())
            }
            _ => (None, vec![self.mark(moment.site)]),
        };
        let kind = match moment.happening {
            Happening::Visible => "visible",
            Happening::Hidden => "hidden",
            Happening::End => "end",
            _ if taken.step.action == Action::Silent(Silent::Step) => "work",
            _ => "internal",
        };
        let edges = self
            .network
            .zip(event)
            .map(|(it, event)| it.edges(event, &nodes));
        json!({
            "kind": kind,
            "text": moment.text,
            "parties": moment.parties,
            "nodes": nodes,
            "edges": edges.unwrap_or_default(),
            "marks": marks,
        })
    }

    /// A component keeps its lifeline when it starts others, and goes on beside them.
    fn lifeline(&self, lifelines: &mut Vec<Lifeline>, state: StateId, actor: &Actor) -> usize {
        let node = self.node(state, &actor.place);
        let component = self.walker.component(state, &actor.place);
        let is_same = |it: &Lifeline| {
            it.node == node
                && (it.component == component
                    || node.is_some() && component.starts_with(&it.component))
        };
        if let Some(known) = lifelines.iter().position(is_same) {
            lifelines[known].component = component;
            return known;
        }
        let name = match self.network.zip(node) {
            Some((network, node)) => network.picture.label(node),
            None => self.walker.narrator.owner(actor.term),
        };
        let name = match lifelines
            .iter()
            .filter(|it| node.is_some() && it.node == node)
            .count()
        {
            0 => name.to_owned(),
            earlier => format!("{name} #{}", earlier + 1),
        };
        lifelines.push(Lifeline {
            node,
            component,
            name,
        });
        lifelines.len() - 1
    }

    /// Where each component of a state is, and what it waits for.
    fn components(&mut self, whole: StateId) -> Result<Vec<Value>, Exhausted> {
        let (narrator, budget) = (self.walker.narrator, &mut walk::budget());
        let (mut components, mut pending) = (Vec::new(), vec![(whole, Vec::new())]);
        while let Some((state, place)) = pending.pop() {
            budget.spend(1_000 + place.len())?;
            let (term, operands) = match self.walker.state(state) {
                State::Running(term, operands) => (*term, &operands[..]),
                State::Ending(term) => (*term, &[][..]),
                State::Ended => continue,
            };
            if !operands.is_empty() && !self.is_plain_choice(state) {
                let inner = |(index, &operand)| (operand, [&[index as u32], &place[..]].concat());
                pending.extend(operands.iter().enumerate().rev().map(inner));
                continue;
            }
            if narrator.is_bookkeeping(term) {
                continue;
            }
            let waiting = self.walker.without_failing(state)?;
            let steps = self.walker.steps(waiting)?;
            let moments = Vec::from_iter(steps.iter().map(|step| narrator.moment(step)));
            let events = moments
                .iter()
                .filter(|it| it.happening == Happening::Visible);
            components.push(json!({
                "node": self.node(whole, &place),
                "state": narrator.owner(term),
                "events": Value::from_iter(events.clone().map(|it| it.text.as_str())),
                "marks": Value::from_iter(events.map(|it| self.mark(it.site))),
                "canEnd": steps.iter().any(|step| step.action == Action::End),
                "isBusy": steps.iter().any(|step| step.is_silent()),
            }));
        }
        Ok(components)
    }

    /// Whether it is a choice with no network in a branch.
    fn is_plain_choice(&self, state: StateId) -> bool {
        let term = |term: &TermId| self.walker.narrator.model.term(*term);
        let (mut pending, mut is_choice) = (vec![state], None);
        while let Some(State::Running(at, operands)) = pending.pop().map(|it| self.walker.state(it))
        {
            let is_choice =
                is_choice.get_or_insert(matches!(term(at), Term::External(_) | Term::Sliding(..)));
            if !*is_choice || matches!(term(at), Term::Parallel(..)) {
                return false;
            }
            pending.extend(operands.iter());
        }
        true
    }

    /// What is wrong at the end of a counterexample, whose last state is `last`.
    fn fault(&self, ending: &Ending, last: StateId) -> Value {
        let narrator = &self.walker.narrator;
        let stuck = |waiting: &[Waiting], text: String| {
            let waiting = narrator.waiters(waiting);
            let blocked = waiting
                .iter()
                .filter(|it| !it.can_end || !it.events.is_empty());
            let nodes = blocked
                .clone()
                .filter_map(|it| self.node(last, &it.actor.place));
            let who = Value::from_iter(blocked.map(|it| narrator.waiting(it)));
            json!({ "kind": "stuck", "text": text, "nodes": Vec::from_iter(nodes), "waiting": who })
        };
        match ending {
            Ending::Loop(start) | Ending::Spiral(start) => json!({
                "kind": "loop",
                "text": "Livelock: the marked steps can repeat for ever, unseen.",
                "start": start,
            }),
            Ending::Deadlock(waiting) => stuck(waiting, "Deadlock: nothing can move.".to_owned()),
            Ending::Stuck(waiting) => {
                stuck(waiting, "Stuck: this can never move again.".to_owned())
            }
            Ending::Unanswered {
                round: Some(start), ..
            } => json!({
                "kind": "loop",
                "text": "No answer: the marked steps can repeat for ever, with no reply on offer.",
                "start": start,
            }),
            Ending::Unanswered { waiting, .. } => stuck(
                waiting,
                "No answer: from here it never offers a reply.".to_owned(),
            ),
            Ending::Refusal(refusal) => stuck(
                &refusal.waiting,
                format!("Here it can {}.", narrator.refusing(refusal)),
            ),
            Ending::Forbidden(allowed) => {
                let allowed = narrator.offer(allowed, "or");
                let text = format!("The last step is wrong: the specification allows {allowed}.");
                json!({ "kind": "step", "text": text })
            }
            &Ending::Unable(event) => stuck(
                &[],
                format!("It cannot go on to `{}`.", narrator.model.event_name(event)),
            ),
        }
    }
}
