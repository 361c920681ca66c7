//! The events that leave a region of a network, and who takes part in each.

use std::collections::{BTreeMap, BTreeSet};

use csp_analysis::{Event, EventSet, Model, Synchronisation};

use crate::picture::NodeId;

/// The components that take part in an event together.
#[derive(Clone, PartialEq)]
pub(super) struct Wire {
    pub parties: BTreeSet<NodeId>,
    pub is_suspect: bool,
    /// If the event is a `closed`, those that it asks about, as they are named here.
    pub asked: EventSet,
}

pub(super) type Wires = BTreeMap<Event, Vec<Wire>>;

impl Wire {
    /// That of one component.
    pub fn new(model: &Model, event: Event, node: NodeId, is_suspect: bool) -> Self {
        let closed = model.event_name(event).strip_prefix("closed(");
        let asked = closed.and_then(|it| it.strip_suffix(')')).map(|start| {
            let is_asked = |&event: &Event| {
                let rest = model.event_name(event).strip_prefix(start);
                rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
            };
            model.events().filter(is_asked).collect()
        });
        Self {
            parties: BTreeSet::from([node]),
            is_suspect,
            asked: asked.unwrap_or_default(),
        }
    }
}

/// Those of the operands of a parallel, joined where they share an event.
pub(super) fn parallel(
    model: &Model,
    synchronisation: &Synchronisation,
    sides: Vec<Wires>,
) -> Wires {
    let (mut wires, mut shared) = (Wires::new(), BTreeMap::<Event, Vec<Vec<Wire>>>::new());
    for (index, side) in sides.into_iter().enumerate() {
        for (event, inner) in side {
            match synchronisation {
                Synchronisation::On(set) if !model.set(*set).contains(event) => {
                    merge(&mut wires, [(event, inner)])
                }
                Synchronisation::Alphabets(sets) if !model.set(sets[index]).contains(event) => {}
                _ => shared.entry(event).or_default().push(inner),
            }
        }
    }
    for (event, sides) in shared {
        merge(
            &mut wires,
            [(event, sides.into_iter().reduce(meet).unwrap_or_default())],
        );
    }
    wires
}

pub(super) fn merge(wires: &mut Wires, more: impl IntoIterator<Item = (Event, Vec<Wire>)>) {
    for (event, more) in more {
        let known = wires.entry(event).or_default();
        for wire in more {
            if !known.contains(&wire) {
                known.push(wire);
            }
        }
    }
}

/// A wire for each way in which the two sides can pair up or, if those are many, one for all.
fn meet(ours: Vec<Wire>, theirs: Vec<Wire>) -> Vec<Wire> {
    let join = |a: Wire, b: &Wire| Wire {
        parties: &a.parties | &b.parties,
        is_suspect: a.is_suspect && b.is_suspect,
        asked: &a.asked | &b.asked,
    };
    if ours.len() == 1 || theirs.len() == 1 {
        return ours
            .iter()
            .flat_map(|a| theirs.iter().map(|b| join(a.clone(), b)))
            .collect();
    }
    let all = |side: Vec<Wire>| Wire {
        is_suspect: side.iter().any(|wire| wire.is_suspect),
        asked: EventSet::union_of(side.iter().map(|wire| &wire.asked)),
        parties: side.into_iter().flat_map(|wire| wire.parties).collect(),
    };
    vec![join(all(ours), &all(theirs))]
}
