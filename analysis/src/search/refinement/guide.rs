//! Keeps a search to the runs that have one trace.

use super::breach::Breach;
use super::letter::Letter;
use crate::search::breadth::{DROPPED, Observation, Observer};
use crate::search::machine::{Move, Product, Successors};
use crate::{Budget, Exhausted};

/// A state's tag is how much of the trace lies behind it.
pub struct Guide<'p> {
    product: &'p Product<'p>,
    trace: &'p [Letter],
    /// Whether to look for a state that refuses the next letter, and not stop at the first run.
    insists: bool,
    letters: Box<[Letter]>,
    /// The first state that was met with the most of the trace behind it.
    pub furthest: Vec<u64>,
}

impl<'p> Guide<'p> {
    pub fn new(product: &'p Product<'p>, trace: &'p [Letter], insists: bool) -> Self {
        Self {
            product,
            trace,
            insists,
            letters: Letter::of_rules(product.machine),
            furthest: vec![0; product.width],
        }
    }
}

/// What a [`Guide`] finds.
pub enum TraceFinding {
    /// The whole trace, but for this last move if it ends the process.
    Done(Option<Move>),
    Breach(Breach),
}

impl Observer for Guide<'_> {
    type Finding = TraceFinding;

    fn observe(
        &mut self,
        state: &[u64],
        moves: &mut Successors,
        _: &mut Budget,
    ) -> Result<Observation<TraceFinding>, Exhausted> {
        let (product, done) = (self.product, self.product.tag(state));
        if done > product.tag(&self.furthest) {
            self.furthest.copy_from_slice(state);
        }
        let ending = moves.end.map(|rule| product.move_from(rule, state));
        let next = match self.trace.get(done as usize) {
            None if self.insists => return Ok(Observation::Ignore),
            None => return Ok(Observation::Found(TraceFinding::Done(None))),
            Some(&Letter::END) if ending.is_some() => {
                return Ok(Observation::Found(TraceFinding::Done(ending)));
            }
            Some(&next) => next,
        };
        let mut refuses = !moves.open;
        for nth in moves.first..moves.count {
            match self.letters[moves.rules[nth]] {
                Letter::SILENT => {}
                letter if letter == next => product.set_tag(&mut moves.words, nth, done + 1),
                _ => moves.rules[nth] = DROPPED,
            }
            refuses &= moves.rules[nth] == DROPPED;
        }
        Ok(match self.insists && (refuses || ending.is_some()) {
            true => Observation::Found(TraceFinding::Breach(Breach::Refuses(ending, next))),
            false => Observation::Follow,
        })
    }
}
