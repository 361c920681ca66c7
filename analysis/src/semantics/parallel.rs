//! The inference rules of parallel composition.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::rules::inside;
use super::transition::Target;
use super::{Action, Semantics, StateId, Step, Transition};
use crate::{Budget, Event, Exhausted, Synchronisation};

/// A move of the operand with this index.
type Offer = (usize, Transition);

impl Semantics<'_> {
    /// The moves of `width` operands side by side, given their own moves in operand order.
    /// Without a synchronisation they interleave.
    pub(super) fn in_parallel(
        &self,
        state: StateId,
        width: usize,
        synchronisation: Option<&Synchronisation>,
        offers: Vec<Offer>,
        budget: &mut Budget,
    ) -> Result<Vec<Transition>, Exhausted> {
        let model = self.model;
        let mut moves = Vec::new();
        let mut shared: BTreeMap<Event, Vec<Offer>> = BTreeMap::new();
        let mut ends: Vec<Offer> = Vec::new();
        for (index, transition) in offers {
            match (transition.step.action, synchronisation) {
                // All ways to end lead to the same state, so one for each operand is enough.
                (Action::End, _) if ends.last().is_some_and(|&(last, _)| last == index) => {}
                (Action::End, _) => ends.push((index, transition)),
                (Action::Event(event), Some(Synchronisation::On(set)))
                    if model.set(*set).contains(event) =>
                {
                    shared.entry(event).or_default().push((index, transition));
                }
                (Action::Event(event), Some(Synchronisation::Alphabets(alphabets))) => {
                    if model.set(alphabets[index]).contains(event) {
                        shared.entry(event).or_default().push((index, transition));
                    }
                }
                _ => moves.push(inside(state, index, transition)),
            }
        }
        let mut parties: FxHashMap<Event, usize> = FxHashMap::default();
        if let Some(Synchronisation::Alphabets(alphabets)) = synchronisation {
            let offered = shared.keys().copied().collect();
            for &alphabet in alphabets {
                budget.spend(1)?;
                for event in (model.set(alphabet) & &offered).iter() {
                    *parties.entry(event).or_default() += 1;
                }
            }
        }
        for (event, offers) in shared {
            let by_operand: Vec<&[Offer]> = offers.chunk_by(|a, b| a.0 == b.0).collect();
            if by_operand.len() == parties.get(&event).copied().unwrap_or(width) {
                rendezvous(state, event, &by_operand, &mut moves, budget)?;
            }
        }
        if ends.len() == width {
            let actors = ends
                .into_iter()
                .flat_map(|(_, end)| end.step.actors)
                .collect();
            let step = Step {
                action: Action::End,
                actors,
            };
            moves.push(Transition {
                step,
                target: Target::Known(Self::ENDED),
            });
        }
        Ok(moves)
    }
}

/// Adds a move for each way to pick one offer from every party.
fn rendezvous(
    state: StateId,
    event: Event,
    parties: &[&[Offer]],
    moves: &mut Vec<Transition>,
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let ways = parties
        .iter()
        .fold(1usize, |ways, offers| ways.saturating_mul(offers.len()));
    for way in 0..ways {
        let (mut actors, mut changes, mut rest) = (Vec::new(), Vec::new(), way);
        for offers in parties {
            let (index, offer) = &offers[rest % offers.len()];
            rest /= offers.len();
            budget.spend(
                offer
                    .step
                    .actors
                    .iter()
                    .map(|actor| 4 + 4 * actor.place.len())
                    .sum(),
            )?;
            actors.extend_from_slice(&offer.step.actors);
            changes.push((*index, offer.target.clone()));
        }
        let step = Step {
            action: Action::Event(event),
            actors,
        };
        moves.push(Transition {
            step,
            target: Target::Update(state, changes),
        });
    }
    Ok(())
}
