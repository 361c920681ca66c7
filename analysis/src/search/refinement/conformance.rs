//! Holds each state of an implementation against the node that the same trace leads to.

use super::breach::Breach;
use super::letter::Letter;
use super::normal_form::NormalForm;
use crate::search::breadth::{Observation, Observer};
use crate::search::machine::{Product, Successors};
use crate::{Budget, Exhausted, SemanticModel};

/// What a state must offer where it can rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// One of the node's acceptances, in the models that see them.
    Refinement(SemanticModel),
    /// All of the node's initials.
    Determinism,
}

/// A state's tag is its node.
pub struct Conformance<'p> {
    product: &'p Product<'p>,
    normal: NormalForm<'p>,
    demand: Demand,
    letters: Box<[Letter]>,
    /// For each event, the last `look` in which it was on offer.
    offered: Box<[u64]>,
    look: u64,
}

impl<'p> Conformance<'p> {
    pub fn new(product: &'p Product<'p>, normal: NormalForm<'p>, demand: Demand) -> Self {
        let letters = Letter::of_rules(product.machine);
        let events = letters.iter().filter(|&&letter| letter < Letter::END);
        Self {
            offered: vec![0; events.max().map_or(0, |last| last.0 as usize + 1)].into(),
            product,
            normal,
            demand,
            letters,
            look: 0,
        }
    }

    /// The first of `letters` that the state of this look does not offer.
    #[inline(always)]
    fn missing(&self, letters: &[Letter]) -> Option<Letter> {
        let mut nth = 0;
        while nth < letters.len() {
            let event = letters[nth].0 as usize;
            if event >= self.offered.len() || self.offered[event] != self.look {
                return Some(letters[nth]);
            }
            nth += 1;
        }
        None
    }
}

impl Observer for Conformance<'_> {
    type Finding = Breach;

    fn observe(
        &mut self,
        state: &[u64],
        moves: &mut Successors,
        budget: &mut Budget,
    ) -> Result<Observation<Breach>, Exhausted> {
        let (product, number) = (self.product, self.product.tag(state) as usize);
        let node = &self.normal.nodes[number];
        if node.diverges && self.demand == Demand::Refinement(SemanticModel::FailuresDivergences) {
            return Ok(Observation::Ignore);
        } else if node.open {
            return Ok(Observation::Unknown);
        }
        self.look += 1;
        let (mut nth, mut is_stable) = (moves.first, !moves.open);
        while nth < moves.count {
            let (rule, letter) = (moves.rules[nth], self.letters[moves.rules[nth]]);
            if letter.0 == Letter::SILENT.0 {
                is_stable = false;
            } else if let Some(after) = self.normal.after(number, letter, budget)? {
                product.set_tag(&mut moves.words, nth, after);
                self.offered[letter.0 as usize] = self.look;
            } else {
                let step = product.move_to(rule, &moves.words[nth * product.width..]);
                let allowed = Letter::offer(&self.normal.nodes[number].initials);
                return Ok(Observation::Found(Breach::Forbidden(step, allowed)));
            }
            nth += 1;
        }
        let node = &self.normal.nodes[number];
        budget.spend(moves.count - moves.first + node.acceptances.len())?;
        let ending = moves.end.map(|rule| product.move_from(rule, state));
        Ok(Observation::Found(match (ending, self.demand) {
            (Some(step), _) if node.initials.last() != Some(&Letter::END) => {
                Breach::Forbidden(step, Letter::offer(&node.initials))
            }
            (ending @ Some(_), Demand::Determinism) if node.initials.len() > 1 => {
                Breach::Refuses(ending, node.initials[0])
            }
            (None, Demand::Determinism) if is_stable => match self.missing(&node.initials) {
                Some(letter) => Breach::Refuses(None, letter),
                None => return Ok(Observation::Follow),
            },
            (None, Demand::Refinement(model))
                if is_stable
                    && model != SemanticModel::Traces
                    && node.acceptances.iter().all(|it| self.missing(it).is_some()) =>
            {
                Breach::OffersNone(
                    node.acceptances
                        .iter()
                        .map(|it| Letter::offer(it))
                        .collect(),
                )
            }
            _ => return Ok(Observation::Follow),
        }))
    }
}
