//! Refinement, determinism and `has trace`: checks that follow an implementation's traces.
//!
//! Each is a breadth-first search with an observer, so no fault comes after fewer events than the
//! one that is found.

mod breach;
mod conformance;
mod guide;
mod letter;
mod normal_form;

use self::breach::Breach;
use self::conformance::{Conformance, Demand};
use self::guide::{Guide, TraceFinding};
pub use self::letter::Letter;
pub use self::normal_form::NormalForm;
use super::breadth::{Arrival, BreadthFirst, Length, Observer};
use super::effort::{Effort, Found};
use super::fault::Fault;
use super::machine::{Move, Product, Scope};
use crate::{Event, Exhausted, SemanticModel};

/// An implementation's product, which has tags, and whether to look for its livelocks.
#[derive(Clone, Copy)]
pub struct Implementation<'p> {
    pub product: &'p Product<'p>,
    pub may_diverge: bool,
}

impl<'p> Implementation<'p> {
    pub fn refines(
        self,
        specification: &Product,
        model: SemanticModel,
        effort: &mut Effort,
    ) -> Result<Found<Fault>, Exhausted> {
        let normal = NormalForm::new(specification, effort.budget)?;
        let observer = Conformance::new(self.product, normal, Demand::Refinement(model));
        Ok(
            run(&mut self.search(observer), effort)?.map(|arrival| match arrival {
                Arrival::Finding(path, breach) => breach.after(path, None),
                Arrival::Livelock(lasso) => Fault::Livelock(lasso),
            }),
        )
    }

    /// A process is deterministic if it always offers all that its own normal form can do.
    pub fn is_deterministic(self, effort: &mut Effort) -> Result<Found<Fault>, Exhausted> {
        let normal = NormalForm::new(self.product, effort.budget)?;
        let observer = Conformance::new(self.product, normal, Demand::Determinism);
        let found = run(&mut self.search(observer), effort)?;
        found.try_map(|arrival| match arrival {
            Arrival::Finding(path, breach @ Breach::Refuses(_, letter)) => {
                let rival = self.rival(&path, letter, effort)?;
                Ok(rival.map(|rival| breach.after(path, Some(rival))))
            }
            Arrival::Finding(..) => Ok(None),
            Arrival::Livelock(lasso) => Ok(Some(Fault::Livelock(lasso))),
        })
    }

    pub fn has_trace(
        self,
        events: &[Event],
        model: SemanticModel,
        effort: &mut Effort,
    ) -> Result<Found<Fault>, Exhausted> {
        let trace: Vec<_> = events.iter().copied().map(Letter::event).collect();
        let guide = Guide::new(self.product, &trace, model != SemanticModel::Traces);
        let mut search = self.search(guide);
        Ok(match run(&mut search, effort)? {
            Found::Unsettled => Found::Unsettled,
            Found::Fault(Arrival::Livelock(lasso)) => Found::Fault(Fault::Livelock(lasso)),
            Found::Fault(Arrival::Finding(_, TraceFinding::Done(_))) => Found::Nothing,
            Found::Fault(Arrival::Finding(path, TraceFinding::Breach(breach))) => {
                Found::Fault(breach.after(path, None))
            }
            Found::Nothing => {
                let furthest = &search.observer.furthest;
                let done = self.product.tag(furthest) as usize;
                let (Some(&event), Some(state)) = (events.get(done), search.number(furthest))
                else {
                    return Ok(Found::Nothing);
                };
                let path = search.way_to(state, &mut effort.reserve)?;
                Found::Fault(Fault::Unable { path, event })
            }
        })
    }

    /// A path with the events of `path`, and then `letter`.
    fn rival(
        self,
        path: &[Move],
        letter: Letter,
        effort: &mut Effort,
    ) -> Result<Option<Vec<Move>>, Exhausted> {
        let letters = Letter::of_rules(self.product.machine);
        let seen = path.iter().map(|step| letters[step.rule]);
        let trace: Vec<_> = seen
            .filter(|&it| it != Letter::SILENT)
            .chain([letter])
            .collect();
        let guide = Guide::new(self.product, &trace, false);
        let mut search = self.search(guide).with_livelocks(false);
        Ok(match run(&mut search, effort)? {
            Found::Fault(Arrival::Finding(mut path, TraceFinding::Done(ending))) => {
                path.extend(ending);
                Some(path)
            }
            _ => None,
        })
    }

    fn search<O: Observer>(self, observer: O) -> BreadthFirst<'p, O> {
        BreadthFirst::new(self.product, Scope::Everything, Length::Events, observer)
            .with_livelocks(self.may_diverge)
    }
}

/// Searches until the round is over.
fn run<O: Observer>(
    search: &mut BreadthFirst<O>,
    effort: &mut Effort,
) -> Result<Found<Arrival<O::Finding>>, Exhausted> {
    let found = search.advance(effort.time_left().saturating_add(1), effort)?;
    Ok(found.unwrap_or(Found::Unsettled))
}
