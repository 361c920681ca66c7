//! The components of a process, and the channels that join them. A network that grows by
//! recursion is drawn as far as its first repeat.

mod regions;
mod survey;
mod wires;

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::Range;

use csp_analysis::{Event, Model, TermId};
use csp_language::explain::Narrator;

use self::regions::Regions;
use self::survey::Survey;
use super::{Edge, NodeId, Picture, Shape, some_of};
use crate::status::Stop;

/// A picture with no more joints than this has room to draw its visible channels apart.
const FEW: usize = 4;

/// A picture of a network, and what in it stands for what.
pub struct Network {
    pub picture: Picture,
    pub regions: Regions,
    joints: Vec<Joint>,
}

/// The edges that are drawn for some events of some components.
struct Joint {
    events: BTreeSet<Event>,
    parties: Vec<NodeId>,
    edges: Range<usize>,
}

impl Network {
    /// The components that may take part in an event of this name.
    pub fn parties(&self, model: &Model, event: &str) -> HashSet<NodeId> {
        let has = |joint: &&Joint| joint.events.iter().any(|&it| model.event_name(it) == event);
        let joints = self.joints.iter().filter(has);
        joints.flat_map(|joint| &joint.parties).copied().collect()
    }

    /// The indices of the edges along which these components perform an event.
    pub fn edges(&self, event: Event, parties: &[NodeId]) -> Vec<usize> {
        let joints = self.joints.iter().filter(|joint| {
            joint.events.contains(&event) && parties.iter().all(|it| joint.parties.contains(it))
        });
        let is_met = |end: &NodeId| {
            parties.contains(end) || self.picture.nodes[end.0].shape != Shape::Component
        };
        (joints.flat_map(|joint| joint.edges.clone()))
            .filter(|&edge| self.picture.edges[edge].ends.iter().all(is_met))
            .collect()
    }
}

pub fn draw(
    narrator: &Narrator<'_>,
    suspects: &HashSet<TermId>,
    boxes: &[&str],
    max_nodes: usize,
) -> Result<Network, Stop> {
    let Survey {
        mut picture,
        regions,
        joints,
        ..
    } = Survey::of(narrator, suspects, boxes, max_nodes)?;
    let is_small = joints.len() <= FEW;
    let (mut met, mut drawn) = (BTreeSet::new(), Vec::new());
    for ((parties, is_hidden, is_suspect), events) in joints {
        let name = |&event: &Event| narrator.model.event_name(event);
        let labels = channels(events.iter().map(name));
        let edge = |ends, label| Edge {
            ends,
            label,
            is_hidden,
            is_suspect,
        };
        let parties = Vec::from_iter(parties);
        let mut join = |picture: &mut Picture, events, edges: Vec<Edge>| {
            let first = picture.edges.len();
            picture.edges.extend(edges);
            drawn.push(Joint {
                events,
                parties: parties.clone(),
                edges: first..picture.edges.len(),
            });
        };
        if is_hidden && parties.len() <= 2 {
            let ends = [parties[0], parties[parties.len() - 1]];
            join(&mut picture, events, vec![edge(ends, some_of(&labels))]);
            continue;
        }
        let (shape, labels) = match is_hidden {
            false if is_small && labels.len() <= FEW => (Shape::Outside, labels),
            false => (Shape::Outside, vec![some_of(&labels)]),
            true => (Shape::Junction, vec![some_of(&labels)]),
        };
        let is_whole = labels.len() == 1;
        for label in labels {
            let is_own = |event: &Event| is_whole || channel(name(event)) == channel(&label);
            let own = events.iter().copied().filter(is_own).collect();
            let hub = picture.add(label, shape, is_suspect)?;
            // A component's first channel goes on its left, and the rest on its right.
            let is_first = is_hidden || met.insert(parties[0]);
            let ends = |&party| if is_first { [hub, party] } else { [party, hub] };
            let spokes = parties.iter().map(|party| edge(ends(party), String::new()));
            join(&mut picture, own, spokes.collect());
        }
    }
    Ok(Network {
        picture,
        regions,
        joints: drawn,
    })
}

fn channel(event: &str) -> String {
    let sides = event.split(" <-> ");
    Vec::from_iter(sides.filter_map(|side| side.split('.').next())).join(" <-> ")
}

/// Events, with several of one channel shown as the channel.
fn channels<'n>(events: impl Iterator<Item = &'n str>) -> Vec<String> {
    let (mut labels, mut places) = (Vec::new(), BTreeMap::new());
    for event in events {
        match places.entry(channel(event)) {
            Entry::Occupied(known) => labels[*known.get()] = known.key().clone(),
            Entry::Vacant(new) => {
                new.insert(labels.len());
                labels.push(event.to_owned());
            }
        }
    }
    labels
}
