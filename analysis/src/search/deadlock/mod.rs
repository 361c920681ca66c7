//! The search for a state that is stuck.

mod compose;
mod fold;
mod greedy;
mod shortcut;
#[cfg(test)]
mod tests;

use self::compose::Composition;
use self::greedy::Greedy;
use self::shortcut::shortcut;
use super::breadth::{Arrival, BreadthFirst, Length, Observation, Observer};
use super::effort::{Effort, Found};
use super::machine::{Move, Product, Scope, Successors};
use crate::{Budget, Exhausted};

const FIRST_TURN: u64 = 1 << 17;
const FIRST_DETAIL: usize = 16;

/// Past this, the turns of the other methods grow only slowly. They have had their chance, and
/// breadth-first search alone can use more threads.
const LONG_TURN: u64 = 1 << 25;

/// What it is always worth spending to make a trace shorter.
const SHORTENING: u64 = 1 << 22;

/// Three methods take ever longer turns. Breadth-first search gives a shortest trace, composition
/// clears large machines, and heading for the states with the fewest moves finds deep deadlocks.
pub fn search(product: &Product, effort: &mut Effort) -> Result<Found<Vec<Move>>, Exhausted> {
    // A rule that is not known yet could break into a set that looks closed.
    let complete = product.machine.is_complete();
    let scope = if complete {
        Scope::Deadlocks
    } else {
        Scope::Everything
    };
    let mut broad = BreadthFirst::new(product, scope, Length::Steps, Stuck);
    let mut broad = |work, effort: &mut Effort| {
        let found = broad.advance(work, effort)?;
        Ok(found.map(|found| found.map(Arrival::into_way)))
    };
    let mut greedy = Greedy::new(product, scope);
    let composes = complete && !product.has_priorities;
    let mut composition = composes.then(|| Composition::new(product.machine, FIRST_DETAIL));
    let (mut turn, mut others) = (FIRST_TURN, FIRST_TURN);
    while effort.has_time() {
        if let Some(found) = broad(turn.min(effort.time_left() / 3 + 1), effort)? {
            return Ok(found);
        }
        if let Some(composing) = &mut composition {
            let share = others.min(effort.time_left() / 2);
            match (effort.budget).turn(share, |budget| composing.can_deadlock(budget))? {
                Some(false) => return Ok(Found::Nothing),
                Some(true) => composition = None,
                None => {}
            }
        }
        match greedy.advance(others.min(effort.time_left()) / 2, effort)? {
            Some(Found::Fault(trace)) => {
                let work = others.max(SHORTENING).min(effort.time_left() / 2);
                if let Ok(Some(shortest)) = broad(work, effort) {
                    return Ok(shortest);
                }
                let shorten = |budget: &mut Budget| shortcut(product, scope, &trace, budget);
                let shorter = effort.reserve.within(work, shorten);
                return Ok(Found::Fault(shorter.unwrap_or(trace)));
            }
            Some(found) => return Ok(found),
            None => turn = turn.saturating_mul(2),
        }
        others = if turn <= LONG_TURN {
            turn
        } else {
            others + others / 4
        };
    }
    Ok(Found::Unsettled)
}

/// Looks for a state that has no move and has not ended.
struct Stuck;

impl Observer for Stuck {
    type Finding = ();

    #[inline(always)]
    fn observe(
        &mut self,
        _: &[u64],
        moves: &mut Successors,
        _: &mut Budget,
    ) -> Result<Observation<()>, Exhausted> {
        Ok(if moves.is_stuck() {
            Observation::Found(())
        } else {
            Observation::Follow
        })
    }
}
