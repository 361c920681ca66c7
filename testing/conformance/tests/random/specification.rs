//! What the operational semantics allows after a sequence of visible events. Each question gives
//! nothing once the states have become too many to follow.

use std::collections::{BTreeMap, BTreeSet};

use csp_analysis::semantics::{Action, Semantics, StateId};
use csp_analysis::{Budget, Model, TermId};

/// The visible timer and the source, whose partners are no ports.
const UNLISTED: [&str; 2] = [TIMER, SOURCE];
pub const TIMER: &str = "u";
pub const SOURCE: &str = "s";

/// States, with all that they can silently become.
pub type States = BTreeSet<StateId>;

/// Where a process can come to rest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rest {
    Ended,
    Offering(BTreeSet<String>),
}

impl Rest {
    pub fn events(&self) -> impl Iterator<Item = &String> {
        match self {
            Self::Ended => None,
            Self::Offering(events) => Some(events),
        }
        .into_iter()
        .flatten()
    }
}

pub struct Specification<'m> {
    semantics: Semantics<'m>,
    main: TermId,
    budget: Budget,
    /// The ports that have been closed.
    closed: BTreeSet<String>,
}

/// The channels that an event such as `closed(m.1, k)` asks about.
fn asked_about(event: &str) -> Option<impl Iterator<Item = &str>> {
    let events = event.strip_prefix("closed(")?.strip_suffix(')')?;
    Some(events.split(", ").map(channel_of))
}

fn channel_of(event: &str) -> &str {
    event.split('.').next().unwrap_or(event)
}

impl<'m> Specification<'m> {
    pub fn new(model: &'m Model, main: TermId, budget: u64) -> Self {
        let (semantics, budget) = (Semantics::new(model), Budget::new(budget));
        Self {
            semantics,
            main,
            budget,
            closed: BTreeSet::new(),
        }
    }

    pub fn start(&mut self) -> Option<States> {
        let start = self.semantics.start(self.main, &mut self.budget).ok()?;
        self.closure(vec![start])
    }

    /// From now on `closed` needs no one's leave.
    pub fn close(&mut self, states: &States, channel: &str) -> Option<States> {
        self.closed.insert(channel.to_owned());
        self.closure(states.iter().copied().collect())
    }

    /// Those of `states` that do not offer an event.
    pub fn refusing(&mut self, states: &States, name: &str) -> Option<States> {
        let mut refusing = States::new();
        for &state in states {
            if self.after(&States::from([state]), name)?.is_empty() {
                refusing.insert(state);
            }
        }
        Some(refusing)
    }

    fn is_silent(&self) -> impl Fn(Action) -> bool + use<'m> {
        let (model, closed) = (self.semantics.model(), self.closed.clone());
        move |action| match action {
            Action::Event(event) => asked_about(model.event_name(event))
                .is_some_and(|mut all| all.all(|it| closed.contains(it))),
            other => other != Action::End,
        }
    }

    /// Whether a simulation lists the event among its offers.
    fn is_listed(&self, event: &str) -> bool {
        asked_about(event).is_none()
            && !UNLISTED.contains(&event)
            && !self.closed.contains(channel_of(event))
    }

    pub fn after(&mut self, states: &States, name: &str) -> Option<States> {
        let model = self.semantics.model();
        let is_named = |action| matches!(action, Action::Event(it) if model.event_name(it) == name);
        let mut next = Vec::new();
        for &state in states {
            next.extend(self.follow(state, is_named)?);
        }
        self.closure(next)
    }

    /// Those of `states` that need make no silent move, by what they then do.
    pub fn rests(&mut self, states: &States) -> Option<BTreeMap<Rest, States>> {
        let (model, mut rests) = (self.semantics.model(), BTreeMap::<_, States>::new());
        for &state in states {
            let moves = self.semantics.transitions(state, &mut self.budget).ok()?;
            let mut actions = moves.iter().map(|transition| transition.step.action);
            let is_silent = self.is_silent();
            let name = |action| match action {
                Action::Event(event) if !is_silent(action) => {
                    Some(model.event_name(event).to_owned())
                }
                _ => None,
            };
            let rest = match actions.clone().map(name).collect::<Option<Vec<_>>>() {
                Some(events) => Some(Rest::Offering(
                    events.into_iter().filter(|it| self.is_listed(it)).collect(),
                )),
                None => actions
                    .any(|action| action == Action::End)
                    .then_some(Rest::Ended),
            };
            rest.map(|rest| rests.entry(rest).or_default().insert(state));
        }
        Some(rests)
    }

    fn follow(&mut self, state: StateId, takes: impl Fn(Action) -> bool) -> Option<Vec<StateId>> {
        let moves = self.semantics.transitions(state, &mut self.budget).ok()?;
        let taken = moves
            .iter()
            .filter(|transition| takes(transition.step.action));
        taken
            .map(|transition| self.semantics.follow(transition, &mut self.budget).ok())
            .collect()
    }

    fn closure(&mut self, mut unvisited: Vec<StateId>) -> Option<States> {
        let mut states = States::new();
        while let Some(state) = unvisited.pop() {
            if states.insert(state) {
                unvisited.extend(self.follow(state, self.is_silent())?);
            }
        }
        Some(states)
    }
}
