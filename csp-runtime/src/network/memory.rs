//! What a component remembers from one call or choice to the next.

use std::time::Duration;

use crate::block::Definition;
use crate::failure::{Cause, Failure, Raised};

/// The ticks of one `every`.
struct Grid {
    code: u64,
    /// The last tick that was due when it fired, or the moment of the first offer.
    last: Duration,
    period: Duration,
}

pub(crate) struct Grids(Vec<Grid>);

/// Most components have none.
#[derive(Default)]
pub(crate) struct Memory {
    measures: Vec<(&'static Definition, Option<u128>)>,
    grids: Vec<Grid>,
    /// What has ended its innermost `try`, until its frame takes that.
    pub caught: Option<Box<Failure>>,
}

impl Memory {
    fn measure(&mut self, callee: &Definition) -> Option<&mut Option<u128>> {
        let mut measures = self.measures.iter_mut();
        Some(&mut measures.find(|it| std::ptr::eq(it.0, callee))?.1)
    }

    /// A `decreases` call.
    pub fn decrease(&mut self, callee: &'static Definition, measure: u128) -> Result<(), Raised> {
        match self.measure(callee).map(|last| last.replace(measure)) {
            Some(Some(last)) if last <= measure => {
                let name = callee.name;
                return Err(Cause::Stall(format!(
                    "the measure of `{name}` went from {last} to {measure}, and must decrease"
                ))
                .raised());
            }
            Some(_) => {}
            None => {
                self.measures.reserve_exact(1);
                self.measures.push((callee, Some(measure)));
            }
        }
        Ok(())
    }

    /// A plain call.
    pub fn forget(&mut self, callee: &Definition) {
        if let Some(last) = self.measure(callee) {
            *last = None;
        }
    }

    /// Hands its grids to the branch that takes its component's place.
    pub fn take_grids(&mut self) -> Grids {
        Grids(std::mem::take(&mut self.grids))
    }

    pub fn put_grids(&mut self, grids: Grids) {
        self.grids = grids.0;
    }

    /// When the `every` of an event is next due.
    pub fn next_tick(&mut self, code: u64, period: Duration, now: Duration) -> Duration {
        let known = self.grids.iter().position(|grid| grid.code == code);
        let index = known.unwrap_or_else(|| {
            let last = now;
            self.grids.push(Grid { code, last, period });
            self.grids.len() - 1
        });
        self.grids[index].period = period;
        self.grids[index].last.saturating_add(period)
    }

    /// It has fired, which makes up for every tick until `now`.
    pub fn tick(&mut self, code: u64, now: Duration) {
        if let Some(grid) = self.grids.iter_mut().find(|grid| grid.code == code) {
            let elapsed = now.saturating_sub(grid.last).as_nanos();
            let past_tick = elapsed.checked_rem(grid.period.as_nanos()).unwrap_or(0);
            grid.last = now - Duration::from_nanos_u128(past_tick);
        }
    }
}
