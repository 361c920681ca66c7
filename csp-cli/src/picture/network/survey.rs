//! Walking the operators of a process, to find its components and who shares which events.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use csp_analysis::{Event, EventSet, MAX_DEPTH, Term, TermId};
use csp_language::explain::Narrator;

use super::regions::{OperatorId, RegionId, Regions};
use super::wires::{self, Wire, Wires, merge};
use crate::picture::{NodeId, Picture, Shape};
use crate::status::Stop;

pub(super) struct Survey<'a> {
    narrator: &'a Narrator<'a>,
    suspects: &'a HashSet<TermId>,
    /// The parts that are drawn as one box each, and the box that is being drawn.
    boxes: &'a [&'a str],
    inside: Option<NodeId>,
    pub picture: Picture,
    pub regions: Regions,
    /// The operators that are being drawn.
    open: HashMap<TermId, OperatorId>,
    /// The components that become those.
    ancestors: Vec<NodeId>,
    /// The events of each set of parties, by whether they are hidden and whether suspect.
    pub joints: BTreeMap<(BTreeSet<NodeId>, bool, bool), BTreeSet<Event>>,
}

impl<'a> Survey<'a> {
    /// Its picture has the components, and no edges yet.
    pub fn of(
        narrator: &'a Narrator<'a>,
        suspects: &'a HashSet<TermId>,
        boxes: &'a [&'a str],
        max_nodes: usize,
    ) -> Result<Self, Stop> {
        let mut survey = Self {
            narrator,
            suspects,
            boxes,
            inside: None,
            picture: Picture::new(false, max_nodes),
            regions: Regions::default(),
            open: HashMap::new(),
            ancestors: Vec::new(),
            joints: BTreeMap::new(),
        };
        for (event, wires) in survey.region(narrator.query.process, None)?.1 {
            survey.close(event, wires, false);
        }
        Ok(survey)
    }

    fn close(&mut self, event: Event, wires: Vec<Wire>, is_hidden: bool) {
        if let Some(node) = self.inside {
            self.picture.nodes[node.0].is_suspect |= wires.iter().any(|wire| wire.is_suspect);
            return;
        }
        for wire in wires {
            self.joints
                .entry((wire.parties, is_hidden, wire.is_suspect))
                .or_default()
                .insert(event);
        }
    }

    /// A `closed` of `hidden` events never reaches the outside. Their own edges stand for it, unless it
    /// is on a suspect loop.
    fn answer(&mut self, event: Event, wires: &mut Vec<Wire>, hidden: &EventSet) {
        let is_answered = |wire: &mut Wire| {
            let asks = !wire.asked.is_empty();
            wire.asked = &wire.asked - hidden;
            asks && wire.asked.is_empty()
        };
        let answered = wires.extract_if(.., is_answered);
        self.close(event, answered.filter(|it| it.is_suspect).collect(), true);
    }

    /// Draws a process, as one box if it is the call of a part.
    fn region(&mut self, root: TermId, same: Option<NodeId>) -> Result<(RegionId, Wires), Stop> {
        let (model, written) = (self.narrator.model, self.narrator.written(root));
        let name = self
            .narrator
            .owner(model.callee(written).unwrap_or(written));
        let part = name
            .split(['(', ':'])
            .next()
            .filter(|it| self.boxes.contains(it));
        let (Some(part), None) = (part, self.inside) else {
            return self.components(root, self.inside.or(same));
        };
        let label = if name.contains("::") { part } else { name };
        self.inside = Some(
            self.picture
                .add(label.to_owned(), Shape::Component, false)?,
        );
        let (region, mut wires) = self.components(root, self.inside)?;
        self.inside = None;
        wires.retain(|_, wires| wires.iter().all(|wire| wire.asked.is_empty()));
        Ok((region, wires))
    }

    /// Draws what `root` does by itself as one component, and each network that it becomes.
    /// Inside a hiding or a renaming it is still the `same` component.
    fn components(
        &mut self,
        root: TermId,
        same: Option<NodeId>,
    ) -> Result<(RegionId, Wires), Stop> {
        let model = self.narrator.model;
        let root = self.narrator.written(root);
        let (mut seen, mut pending) = (HashSet::from([root]), vec![root]);
        let (mut events, mut operators, mut is_suspect) = (BTreeMap::new(), Vec::new(), false);
        while let Some(term) = pending.pop() {
            let written = self.narrator.written(term);
            match *model.term(term) {
                _ if written != term => {
                    pending.extend(seen.insert(written).then_some(written));
                    continue;
                }
                Term::Parallel(..) | Term::Hide(..) | Term::Rename(..) => {
                    operators.push(term);
                    continue;
                }
                Term::Prefix(own, _)
                    if let Some(event) = self.narrator.written_event(term, own) =>
                {
                    *events.entry(event).or_default() |= self.suspects.contains(&term)
                }
                _ => {}
            }
            is_suspect |= self.suspects.contains(&term);
            pending.extend(model.successors(term).filter(|&next| seen.insert(next)));
        }

        let (mut wires, mut own, depth) = (Wires::new(), same, self.ancestors.len());
        if !events.is_empty() || operators.is_empty() && !self.narrator.is_bookkeeping(root) {
            let name = self.narrator.owner(model.callee(root).unwrap_or(root));
            let mut ancestors = self.ancestors.iter().copied();
            let again = ancestors.find(|node| self.picture.nodes[node.0].label == name);
            let node = match same.or(again) {
                Some(node) => node,
                None => self.picture.add(name.to_owned(), Shape::Component, false)?,
            };
            self.picture.nodes[node.0].is_suspect |= is_suspect;
            self.ancestors.push(node);
            own = Some(node);
            let wire =
                |(event, is_suspect)| (event, vec![Wire::new(model, event, node, is_suspect)]);
            wires.extend(events.into_iter().map(wire));
        }
        let region = self.regions.add_region(own);
        for operator in operators {
            if self.open.len() > self.picture.max_nodes.min(MAX_DEPTH / 4) * 2 {
                return Err(self.picture.too_large());
            }
            let open = self.open.get(&operator).copied();
            let id = self.regions.add_operator(region, operator, open);
            if open.is_none() {
                self.open.insert(operator, id);
                merge(&mut wires, self.operator(operator, id, own)?);
                self.open.remove(&operator);
            }
        }
        self.ancestors.truncate(depth);
        Ok((region, wires))
    }

    fn operator(
        &mut self,
        operator: TermId,
        id: OperatorId,
        around: Option<NodeId>,
    ) -> Result<Wires, Stop> {
        let model = self.narrator.model;
        let same = around.filter(|_| !matches!(model.term(operator), Term::Parallel(..)));
        let mut sides = Vec::new();
        for operand in model.term(operator).operands() {
            let (region, wires) = self.region(operand, same)?;
            self.regions.add_operand(id, region);
            sides.push(wires);
        }
        let mut wires = Wires::new();
        match model.term(operator) {
            Term::Parallel(synchronisation, _) => {
                return Ok(wires::parallel(model, synchronisation, sides));
            }
            &Term::Hide(_, set) => {
                let is_hidden = self.narrator.is_written_hiding(operator);
                for (event, mut inner) in sides.into_iter().flatten() {
                    if is_hidden {
                        self.answer(event, &mut inner, model.set(set));
                    }
                    if model.set(set).contains(event) {
                        self.close(event, inner, is_hidden);
                    } else if !inner.is_empty() {
                        wires.insert(event, inner);
                    }
                }
            }
            &Term::Rename(_, renaming) => {
                let renaming = model.renaming(renaming);
                for (event, mut inner) in sides.into_iter().flatten() {
                    for Wire { asked, .. } in &mut inner {
                        *asked = asked.iter().flat_map(|it| renaming.targets(it)).collect();
                    }
                    merge(
                        &mut wires,
                        renaming.targets(event).map(|it| (it, inner.clone())),
                    );
                }
            }
            _ => {}
        }
        Ok(wires)
    }
}
