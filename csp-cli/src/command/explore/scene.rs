//! One subject, open for walking: its picture, its source, and the last run that was asked about.

use std::collections::HashSet;

use csp_analysis::Run;
use csp_analysis::semantics::{Action, Silent, StateId, Step};
use csp_language::explain::{Happening, Moment};
use serde_json::{Value, json};

use super::follow::{events_of_trace, follow};
use super::protocol::{Ask, Change};
use super::view::Viewer;
use crate::document::Subject;
use crate::picture::network::{self, Network};
use crate::status::Stop;
use crate::walk::{Move, Offers, Walker};

const MOST_NODES: usize = 2_000;

/// The most steps that are taken unasked after one that was asked for.
const LONGEST_SETTLING: usize = 1_000;

pub struct Scene<'a> {
    subject: &'a Subject<'a>,
    walker: Walker<'a>,
    /// Or why there is none.
    network: Result<Network, String>,
    /// The names and texts of the files that the model was written in.
    files: Vec<(&'a str, &'a str)>,
    path: Vec<usize>,
    moves: Vec<Move>,
}

impl<'a> Scene<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Result<Self, Stop> {
        let (walker, model) = (Walker::new(subject)?, &subject.model);
        let network = network::draw(&walker.narrator, &HashSet::new(), &[], MOST_NODES);
        let bodies = model.definitions().map(|it| model.definition(it).body);
        let mut files = Vec::new();
        for term in bodies.chain([subject.query.process]) {
            let place = subject.sites.place(walker.narrator.site(term));
            if files.iter().all(|&(name, _)| name != place.file) {
                files.push((place.file, place.text));
            }
        }
        Ok(Self {
            subject,
            walker,
            network: network.map_err(|_| {
                format!("The network is too large to draw: it has over {MOST_NODES} nodes.")
            }),
            files,
            path: Vec::new(),
            moves: Vec::new(),
        })
    }

    pub fn answer(&mut self, ask: &Ask, counterexample: Option<&Run>) -> Result<Value, Stop> {
        let (mut notice, mut ending) = (None, None);
        self.retrace(&ask.path)?;
        let mut at = ask.at.min(self.moves.len());
        if let Some(change) = &ask.change {
            let (kept, moves) = match change {
                &Change::Take(index) => (
                    at,
                    self.offers(at, ask.shows_hidden)?
                        .ways
                        .into_iter()
                        .nth(index),
                ),
                Change::Follow(events) => (0, Some(self.follow(events, &mut notice)?)),
                Change::Trace(text) => {
                    (0, Some(self.follow(&events_of_trace(text)?, &mut notice)?))
                }
                Change::Counterexample => {
                    ending = counterexample.map(|run| &run.ending);
                    (
                        0,
                        counterexample
                            .map(|run| self.walker.replay(run))
                            .transpose()?,
                    )
                }
            };
            self.go_on(
                kept,
                moves.ok_or_else(|| Stop::because("that is not on offer"))?,
            )?;
            if ending.is_none() {
                self.settle()?;
            }
            at = self.moves.len();
        }

        let (state, offers) = (self.state(at), self.offers(at, ask.shows_hidden)?);
        let mut viewer = Viewer {
            walker: &mut self.walker,
            sites: self.subject.sites,
            network: self.network.as_ref().ok(),
            files: &self.files,
        };
        let mut view = viewer.view(&self.moves, state, &offers, ending)?;
        (view["path"], view["at"], view["notice"]) = (json!(self.path), json!(at), json!(notice));
        if ask.needs_scene {
            view["scene"] = json!({
                "process": self.subject.query.subject,
                "files": self.files,
                "picture": self.network.as_ref().ok().map(|it| it.picture.laid_out()),
                "whyNoPicture": self.network.as_ref().err(),
            });
        }
        Ok(view)
    }

    fn state(&self, at: usize) -> StateId {
        self.moves[..at]
            .last()
            .map_or(self.walker.initial, |last| last.to)
    }

    fn offers(&mut self, at: usize, shows_hidden: bool) -> Result<Offers, Stop> {
        let is_shown = |moment: &Moment| match moment.happening {
            Happening::Visible | Happening::End => true,
            Happening::Passage => false,
            _ => shows_hidden,
        };
        Ok(self.walker.offers(self.state(at), is_shown)?)
    }

    fn follow(
        &mut self,
        events: &[String],
        notice: &mut Option<String>,
    ) -> Result<Vec<Move>, Stop> {
        let (moves, done) = follow(&mut self.walker, self.network.as_ref().ok(), events)?;
        *notice = events.get(done).map(|event| {
            let all = events.len();
            format!("Followed {done} of {all} events. No way was found to go on with `{event}`.")
        });
        Ok(moves)
    }

    /// Makes `path` the run. Most often it is already.
    fn retrace(&mut self, path: &[usize]) -> Result<(), Stop> {
        let same = self
            .path
            .iter()
            .zip(path)
            .take_while(|(a, b)| a == b)
            .count();
        self.go_on(same, Vec::new())?;
        path[same..].iter().try_for_each(|&index| self.push(index))
    }

    fn push(&mut self, index: usize) -> Result<(), Stop> {
        let taken = self
            .walker
            .pick(self.state(self.moves.len()), |_| Some(index))?;
        self.moves
            .push(taken.ok_or_else(|| Stop::because("that is no run of this process"))?);
        self.path.push(index);
        Ok(())
    }

    /// Keeps so many moves, and goes on with these.
    fn go_on(&mut self, kept: usize, moves: Vec<Move>) -> Result<(), Stop> {
        self.path.truncate(kept);
        self.moves.truncate(kept);
        for taken in moves {
            for (index, step) in self.walker.steps(taken.from)?.iter().enumerate() {
                let mut target = || self.walker.pick(taken.from, |_| Some(index));
                if *step == taken.step && target()?.is_some_and(|it| it.to == taken.to) {
                    self.push(index)?;
                    break;
                }
            }
        }
        Ok(())
    }

    /// Takes the steps that decide nothing, such as a `do` block, unless they go round in a loop.
    fn settle(&mut self) -> Result<(), Stop> {
        let mut seen = HashSet::new();
        while let state = self.state(self.moves.len())
            && seen.len() < LONGEST_SETTLING
            && seen.insert(state)
        {
            let steps = self.walker.steps(state)?;
            let is_foregone = |step: &Step| {
                let is_quiet = matches!(step.action, Action::Silent(Silent::Step))
                    || self.walker.narrator.moment(step).happening == Happening::Passage;
                // Nothing else is open to those who take it, or to anything inside them.
                let is_rival = |other: &&Step| {
                    let is_inside =
                        |place: &[u32]| step.actors.iter().any(|it| place.ends_with(&it.place));
                    other.actors.iter().any(|actor| is_inside(&actor.place))
                };
                is_quiet && steps.iter().filter(is_rival).count() == 1
            };
            match steps.iter().position(is_foregone) {
                Some(index) => self.push(index)?,
                None => break,
            }
        }
        Ok(())
    }
}
