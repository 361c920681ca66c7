//! The checker's own reading of a network: components, and gates that say what recurs with what.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Arrow;
use super::flow::{Flow, Port, Setting, Signal, Subnetwork};
use crate::{Budget, EventSet, Exhausted, Model, Synchronisation, Term, TermId};

/// This many levels of the walk fit in one level of [`MAX_DEPTH`](crate::MAX_DEPTH).
const LEVELS: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Join {
    /// It belongs to a component.
    #[default]
    None,
    All,
    Any,
    /// It happens when its first input does, and for ever only if its second does too.
    Tie,
}

/// Something that may happen again and again.
#[derive(Clone, Debug, Default)]
pub struct Node {
    pub join: Join,
    pub inputs: Vec<usize>,
    pub users: Vec<usize>,
    /// It can happen with no user.
    pub free: bool,
    /// And then it is not seen.
    pub silent: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Member {
    /// The first says that it moves for ever, and the rest are its ports.
    pub nodes: Range<usize>,
    /// Each is labelled with a node, unless it is internal.
    pub edges: Vec<Arrow<Option<usize>>>,
    pub pooled: bool,
    /// Its term, if that is not unfolded.
    pub opaque: Option<TermId>,
    pub offers: Offers,
}

pub type Offers = BTreeMap<Signal, usize>;

#[derive(Debug, Default)]
pub struct Reading {
    pub nodes: Vec<Node>,
    pub members: Vec<Member>,
}

struct Builder<'a> {
    model: &'a Model,
    is_opaque: &'a dyn Fn(TermId) -> bool,
    budget: &'a mut Budget,
    reading: Reading,
}

impl Reading {
    pub fn new(
        model: &Model,
        (term, silent): (TermId, &EventSet),
        is_opaque: &dyn Fn(TermId) -> bool,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut builder = Builder {
            model,
            is_opaque,
            budget,
            reading: Self::default(),
        };
        for (signal, node) in builder.network(term, Setting::default(), 0)? {
            let seen = matches!(signal, Signal::Event(event) if !silent.contains(event));
            builder.reading.release(node, !seen);
        }
        Ok(builder.reading)
    }

    pub fn add(&mut self, join: Join, inputs: Vec<usize>) -> usize {
        let node = self.nodes.len();
        for &input in &inputs {
            self.nodes[input].users.push(node);
        }
        self.nodes.push(Node {
            join,
            inputs,
            ..Node::default()
        });
        node
    }

    fn release(&mut self, node: usize, silent: bool) {
        self.nodes[node].free = true;
        self.nodes[node].silent |= silent;
    }

    fn add_silent(&mut self, join: Join, inputs: [usize; 2]) {
        let node = self.add(join, inputs.into());
        self.release(node, true);
    }

    /// Adds `offers` to `whole`. Those of one signal are joined.
    fn merge(&mut self, whole: &mut Offers, offers: Vec<(Signal, usize)>, join: Join) {
        let mut groups: BTreeMap<Signal, Vec<usize>> = BTreeMap::new();
        for (signal, node) in offers {
            groups.entry(signal).or_default().push(node);
        }
        for (signal, mut nodes) in groups {
            nodes.extend(whole.get(&signal));
            let node = match (&nodes[..], signal) {
                (&[only], _) => only,
                (_, Signal::Active) => self.add(Join::Any, nodes),
                _ => self.add(join, nodes),
            };
            whole.insert(signal, node);
        }
    }

    /// All the offers of `operands`, moved into the largest.
    fn gather(&mut self, mut operands: Vec<Offers>, join: Join) -> Offers {
        operands.sort_by_key(Offers::len);
        let mut whole = operands.pop().unwrap_or_default();
        self.merge(&mut whole, operands.into_iter().flatten().collect(), join);
        whole
    }
}

impl Builder<'_> {
    fn network(&mut self, id: TermId, setting: Setting, depth: usize) -> Result<Offers, Exhausted> {
        self.budget.descend(depth / LEVELS)?;
        let model = self.model;
        let calls = std::iter::successors(Some(id), |&id| model.callee(id));
        let calls = Vec::from_iter(calls.take(1 + model.definitions().len()));
        self.budget.spend(16 + calls.len())?;
        let id = calls[calls.len() - 1];
        match model.term(id) {
            _ if (self.is_opaque)(id) => self.opaque(id, setting),
            Term::Parallel(on, operands) => {
                let mut offers = Vec::new();
                for &operand in operands {
                    offers.push(self.network(operand, setting, depth + 1)?);
                }
                self.parallel(on, offers)
            }
            &Term::Hide(operand, _) | &Term::Rename(operand, _) => {
                let mut offers = self.network(operand, setting, depth + 1)?;
                self.filter(&mut offers, id, None)?;
                Ok(offers)
            }
            _ => self.sequential(id, setting, depth),
        }
    }

    /// Takes the events of `set` out of `offers`.
    fn take(
        &mut self,
        offers: &mut Offers,
        set: &EventSet,
    ) -> Result<Vec<(Signal, usize)>, Exhausted> {
        let mut signals = Vec::from_iter(set.iter().map(Signal::Event).take(offers.len() + 1));
        self.budget.spend(8 * signals.len())?;
        if signals.len() > offers.len() {
            let is_in = |it: &Signal| matches!(*it, Signal::Event(event) if set.contains(event));
            signals = offers.keys().copied().filter(is_in).collect();
        }
        let taken = signals.iter().filter_map(|it| offers.remove_entry(it));
        Ok(taken.collect())
    }

    fn parallel(
        &mut self,
        on: &Synchronisation,
        mut operands: Vec<Offers>,
    ) -> Result<Offers, Exhausted> {
        let (mut shared, mut missing) = (Vec::new(), BTreeMap::new());
        for (index, offers) in operands.iter_mut().enumerate() {
            for control in [Signal::Launch, Signal::End, Signal::Abort] {
                shared.extend(offers.remove_entry(&control));
            }
            match on {
                Synchronisation::On(set) => shared.extend(self.take(offers, self.model.set(*set))?),
                Synchronisation::Alphabets(sets) => {
                    let alphabet = self.model.set(sets[index]);
                    self.budget.spend(8 * alphabet.len())?;
                    for event in alphabet.iter() {
                        *missing.entry(Signal::Event(event)).or_insert(0) += 1;
                    }
                    shared.extend(self.take(offers, alphabet)?);
                    offers.retain(|&signal, _| signal == Signal::Active);
                }
            }
        }
        for (signal, _) in &shared {
            *missing.entry(*signal).or_insert(operands.len()) -= 1;
        }
        shared.retain(|(signal, _)| missing[signal] == 0);
        let mut whole = self.reading.gather(operands, Join::Any);
        self.reading.merge(&mut whole, shared, Join::All);
        Ok(whole)
    }

    /// Passes `offers` out through an operator. An exception needs the node that `throw`s it.
    fn filter(
        &mut self,
        offers: &mut Offers,
        operator: TermId,
        throw: Option<usize>,
    ) -> Result<(), Exhausted> {
        let model = self.model;
        match (model.term(operator), throw) {
            (&Term::Hide(_, set), _) => {
                for (_, node) in self.take(offers, model.set(set))? {
                    self.reading.release(node, true);
                }
            }
            (&Term::Rename(_, renaming), _) => {
                let (renaming, mut renamed) = (model.renaming(renaming), Vec::new());
                for (signal, node) in self.take(offers, renaming.domain())? {
                    if let Signal::Event(event) = signal {
                        renamed.extend(renaming.targets(event).map(|it| (Signal::Event(it), node)));
                    }
                }
                self.budget.spend(8 * renamed.len())?;
                self.reading.merge(offers, renamed, Join::Any);
            }
            (&Term::Exception(_, set, _), Some(throw)) => {
                self.reading.release(throw, false);
                for (signal, node) in self.take(offers, model.set(set))? {
                    offers.insert(signal, self.reading.add(Join::Tie, vec![node, throw]));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn opaque(&mut self, term: TermId, setting: Setting) -> Result<Offers, Exhausted> {
        let (first, mut signals) = (self.reading.nodes.len(), vec![Signal::Active]);
        let alphabet = self.model.alphabet(term, self.budget)?;
        signals.extend(alphabet.iter().map(Signal::Event));
        if setting.launched {
            signals.extend([Signal::Launch, Signal::End]);
        }
        signals.extend(setting.abortable.then_some(Signal::Abort));
        let offer = |signal| (signal, self.reading.add(Join::None, Vec::new()));
        let offers: Offers = signals.into_iter().map(offer).collect();
        self.reading.members.push(Member {
            nodes: first..self.reading.nodes.len(),
            opaque: Some(term),
            offers: offers.clone(),
            ..Member::default()
        });
        Ok(offers)
    }

    fn sequential(
        &mut self,
        term: TermId,
        setting: Setting,
        depth: usize,
    ) -> Result<Offers, Exhausted> {
        let flow = Flow::new(self.model, self.is_opaque, (term, setting), self.budget)?;
        let active = self.reading.add(Join::None, Vec::new());
        let (mut ports, mut in_order, mut edges) = (FxHashMap::default(), Vec::new(), Vec::new());
        for &(from, to, port) in &flow.edges {
            let node = port.map(|port| {
                *ports.entry(port).or_insert_with(|| {
                    in_order.push(port);
                    self.reading.add(Join::None, Vec::new())
                })
            });
            edges.push((from, to, node));
        }
        let nodes = active..self.reading.nodes.len();
        let mut own = Offers::from([(Signal::Active, active)]);
        for (port, node) in in_order.into_iter().zip(active + 1..) {
            match port {
                Port::Outer(signal) => _ = own.insert(signal, node),
                Port::Spin | Port::FirstRound(_) => self.reading.release(node, true),
                Port::LaterRound(state) => {
                    let first = ports[&Port::FirstRound(state)];
                    self.reading.add_silent(Join::Tie, [node, first]);
                }
                Port::Inner(..) | Port::Throw(..) => {}
            }
        }
        self.reading.members.push(Member {
            nodes,
            edges,
            pooled: setting.pooled,
            opaque: None,
            offers: own.clone(),
        });
        let mut operands = vec![own];
        for subnetwork in &flow.subnetworks {
            operands.push(self.subnetwork(subnetwork, &ports, depth + LEVELS)?);
        }
        Ok(self.reading.gather(operands, Join::Any))
    }

    /// Joins the controls of `subnetwork` to the `ports` of its host, and returns its events.
    fn subnetwork(
        &mut self,
        subnetwork: &Subnetwork,
        ports: &FxHashMap<Port, usize>,
        depth: usize,
    ) -> Result<Offers, Exhausted> {
        let mut offers = self.network(subnetwork.term, subnetwork.setting, depth)?;
        for (signal, join) in [
            (Signal::Launch, Join::All),
            (Signal::End, Join::All),
            (Signal::Abort, Join::All),
            (Signal::Active, Join::Tie),
        ] {
            let port = ports.get(&Port::Inner(subnetwork.host, signal));
            if let (Some(&port), Some(node)) = (port, offers.remove(&signal)) {
                self.reading.add_silent(join, [port, node]);
            }
        }
        for &(state, operator) in &subnetwork.operators {
            let throw = ports.get(&Port::Throw(subnetwork.host, state));
            self.filter(&mut offers, operator, throw.copied())?;
        }
        Ok(offers)
    }
}
