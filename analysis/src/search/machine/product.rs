//! The moves of a machine's packed states.
//!
//! The inner loops index boxed slices under `while`, because the macro runs unoptimised, where
//! every iterator step and every index into a `Vec` is a chain of calls.

use super::graph::{Edge, Label, Machine, Move, Party};
use super::lists::Lists;
use super::priority::prioritise;
use super::successors::Successors;
use crate::{Budget, Exhausted};

/// Where a component's state lies in a packed state, and where its rows begin in the tables.
#[derive(Clone, Copy, Debug)]
struct Slot {
    word: usize,
    shift: u32,
    mask: u64,
    first_row: usize,
    /// Rows from here on have moves that are not known.
    open_row: usize,
}

/// The rules from `first` up to `end` of [`Product::led`], and where they take their leader.
#[derive(Clone, Copy, Debug)]
struct Lead {
    first: u32,
    end: u32,
    target: u32,
}

/// A party to a rule. Ports are numbered across the whole machine here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seat {
    pub component: usize,
    pub port: u32,
}

/// A machine, laid out for speed. A row is one state of one component.
#[derive(Debug)]
pub struct Product<'n> {
    pub machine: &'n Machine,
    /// How many words a state takes. The initial state is all zeros.
    pub width: usize,
    /// Every component, in order.
    pub everyone: Box<[usize]>,
    /// For each row, its edges.
    pub edges: Lists<Edge>,
    /// For each rule, its parties. The first leads it: it is the one least often ready.
    pub seats: Lists<Seat>,
    /// For each port, the rules that use it.
    pub uses: Lists<usize>,
    /// For each rule, whether a livelock may be made of it alone.
    pub may_spin: Box<[bool]>,
    /// For each port, whether it only interrupts its component.
    pub aborts: Box<[bool]>,
    /// Whether a move can depend on components that take no part in it.
    pub has_priorities: bool,
    leads: Lists<Lead>,
    /// Every rule, sorted by its seats, so that those which begin alike are together.
    led: Box<[usize]>,
    /// For each seat, where in `led` to go on if it cannot be taken: past all rules that begin the
    /// same way. An event that each of many components can join in two ways has very many rules.
    skips: Box<[u32]>,
    slots: Box<[Slot]>,
    ends: Box<[bool]>,
    /// How many bits of the last word no component uses.
    spare: u32,
}

impl<'n> Product<'n> {
    pub fn new(machine: &'n Machine, budget: &mut Budget) -> Result<Self, Exhausted> {
        let (mut slots, mut first_ports, mut edges) = (Vec::new(), Vec::new(), Vec::new());
        let (mut word, mut shift, mut ports, mut aborts) = (0, 0, 0, Vec::new());
        for graph in &machine.graphs {
            budget.spend(8 * graph.size())?;
            let bits = graph.states.next_power_of_two().ilog2();
            if shift + bits.max(1) > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            slots.push(Slot {
                word,
                shift,
                mask: (1 << bits) - 1,
                first_row: edges.len(),
                open_row: edges.len() + graph.known(),
            });
            let global = |&Edge { port, target }| Edge {
                port: port + ports,
                target,
            };
            let row = |state| graph.edges(state).iter().map(global).collect::<Vec<_>>();
            edges.extend((0..graph.states).map(row));
            first_ports.push(ports);
            aborts.extend((0..graph.ports as u32).map(|port| graph.abort == Some(port)));
            (shift, ports) = (shift + bits, ports + graph.ports as u32);
        }

        let mut readiness = vec![0; ports as usize];
        for edge in edges.iter().flatten() {
            readiness[edge.port as usize] += 1;
        }
        let mut uses = vec![Vec::new(); ports as usize];
        let mut seats = Vec::new();
        for (index, rule) in machine.rules.iter().enumerate() {
            budget.spend(16 * rule.parties.len())?;
            let mut row = Vec::new();
            for party in &rule.parties {
                let component = party.component as usize;
                let port = first_ports[component] + party.port;
                uses[port as usize].push(index);
                row.push(Seat { component, port });
            }
            row.sort_by_cached_key(|seat| {
                readiness[seat.port as usize] * 1024 / machine.graphs[seat.component].states
            });
            seats.push(row);
        }
        let seats: Lists<Seat> = seats.into_iter().collect();
        let mut led: Box<[usize]> = (0..machine.rules.len()).collect();
        led.sort_unstable_by_key(|&rule| (seats.row(rule), rule));
        let mut by_port = vec![(0, 0); ports as usize];
        let mut first = 0;
        for rules in led.chunk_by(|&a, &b| seats.row(a)[0] == seats.row(b)[0]) {
            let end = first + rules.len() as u32;
            by_port[seats.row(rules[0])[0].port as usize] = (first, end);
            first = end;
        }
        let lead = |&Edge { port, target }: &Edge| {
            let (first, end) = by_port[port as usize];
            (first < end).then_some(Lead { first, end, target })
        };
        let leads = (edges.iter().map(|row| row.iter().filter_map(lead))).collect();

        let labels = || machine.rules.iter().map(|rule| &rule.label);
        Ok(Self {
            machine,
            width: word + 1,
            everyone: (0..slots.len()).collect(),
            edges: edges.into_iter().collect(),
            skips: skips(&seats, &led),
            seats,
            uses: uses.into_iter().collect(),
            may_spin: labels().map(Label::may_spin).collect(),
            aborts: aborts.into(),
            has_priorities: machine.has_priorities(),
            leads,
            led,
            slots: slots.into(),
            ends: labels().map(|label| *label == Label::End).collect(),
            spare: u64::BITS - shift,
        })
    }

    /// Makes room in each state for a tag: a number that moves copy and an observer may change.
    pub fn with_tags(mut self) -> Self {
        self.width += usize::from(self.spare < u32::BITS);
        self
    }

    #[inline(always)]
    pub fn tag(&self, state: &[u64]) -> u32 {
        (state[self.width - 1] >> u32::BITS) as u32
    }

    /// Changes the tag of the state that is `nth` in `states`.
    #[inline(always)]
    pub fn set_tag(&self, states: &mut [u64], nth: usize, tag: u32) {
        let word = &mut states[(nth + 1) * self.width - 1];
        *word = *word & u32::MAX as u64 | (tag as u64) << u32::BITS;
    }

    /// The state of its own graph that `component` is at in `state`.
    pub fn local(&self, state: &[u64], component: usize) -> usize {
        self.row(state, component) - self.slots[component].first_row
    }

    /// The row that `component` is at in `state`.
    #[inline(always)]
    pub fn row(&self, state: &[u64], component: usize) -> usize {
        let slot = &self.slots[component];
        slot.first_row + (state[slot.word] >> slot.shift & slot.mask) as usize
    }

    /// The edges, from and up to, by which `seat` can be taken in `state`.
    #[inline(always)]
    pub fn offers(&self, state: &[u64], seat: Seat) -> (usize, usize) {
        let row = self.row(state, seat.component);
        let (mut low, end) = (self.edges.starts[row], self.edges.starts[row + 1]);
        let mut high = end;
        while low < high {
            let middle = (low + high) / 2;
            if self.edges.items[middle].port < seat.port {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        while high < end && self.edges.items[high].port == seat.port {
            high += 1;
        }
        (low, high)
    }

    /// Lists the moves of `state` that are led by one of `components`.
    pub fn expand(
        &self,
        state: &[u64],
        components: &[usize],
        out: &mut Successors,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        (out.count, out.end, out.open) = (out.first, None, false);
        let (mut next, mut work) = (0, components.len());
        while next < components.len() {
            let row = self.row(state, components[next]);
            out.open |= row >= self.slots[components[next]].open_row;
            let (mut lead, end) = (self.leads.starts[row], self.leads.starts[row + 1]);
            while lead < end {
                let Lead {
                    mut first,
                    end,
                    target,
                } = self.leads.items[lead];
                while first < end {
                    let rule = self.led[first as usize];
                    let (mut seat, last) =
                        (self.seats.starts[rule] + 1, self.seats.starts[rule + 1]);
                    work += 1;
                    while seat < last {
                        let (low, high) = self.offers(state, self.seats.items[seat]);
                        if low == high {
                            break;
                        }
                        (seat, work) = (seat + 1, work + 1);
                    }
                    if seat < last {
                        first = self.skips[seat];
                        continue;
                    }
                    if self.ends[rule] && !self.has_priorities {
                        out.end = Some(rule);
                    } else {
                        self.fire(state, rule, target, out, budget)?;
                    }
                    first += 1;
                }
                lead += 1;
            }
            next += 1;
        }
        if self.has_priorities {
            only_for_scripts!();
            let local = |state: &[u64], component| self.local(state, component);
            work += prioritise(self.machine, self.width, local, state, out);
        }
        budget.spend(work)
    }

    /// Adds a successor for each way that the other parties can join the leader of `rule`.
    fn fire(
        &self,
        state: &[u64],
        rule: usize,
        target: u32,
        out: &mut Successors,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (first, last) = (self.seats.starts[rule], self.seats.starts[rule + 1]);
        let mut way = 0;
        loop {
            budget.spend(last - first + self.width)?;
            if out.count == out.rules.len() {
                out.grow(self.width);
            }
            let (at, mut word) = (out.count * self.width, 0);
            while word < self.width {
                out.words[at + word] = state[word];
                word += 1;
            }
            // `way` has a digit for each party, which picks its edge.
            let (mut seat, mut digits, mut is_last, mut target) = (first, way, true, target);
            while seat < last {
                if seat > first {
                    let (mut low, high) = self.offers(state, self.seats.items[seat]);
                    if high - low > 1 {
                        (low, digits) = (low + digits % (high - low), digits / (high - low));
                        is_last &= low + 1 == high;
                    }
                    target = self.edges.items[low].target;
                }
                let slot = &self.slots[self.seats.items[seat].component];
                let word = &mut out.words[at + slot.word];
                *word = *word & !(slot.mask << slot.shift) | (target as u64) << slot.shift;
                seat += 1;
            }
            out.rules[out.count] = rule;
            out.count += 1;
            if is_last {
                return Ok(());
            }
            way += 1;
        }
    }

    /// The use of `rule` that leads to `state`.
    pub fn move_to(&self, rule: usize, state: &[u64]) -> Move {
        let parties = self.machine.rules[rule].parties.iter();
        let targets = parties.map(|party| self.local(state, party.component as usize) as u32);
        let targets = targets.collect();
        Move { rule, targets }
    }

    /// A use of `rule`, which is enabled in `state`.
    pub fn move_from(&self, rule: usize, state: &[u64]) -> Move {
        let target = |party: &Party| {
            let component = party.component as usize;
            let edges = self.machine.graphs[component].edges(self.local(state, component));
            edges[edges.partition_point(|edge| edge.port < party.port)].target
        };
        let targets = self.machine.rules[rule]
            .parties
            .iter()
            .map(target)
            .collect();
        Move { rule, targets }
    }
}

fn skips(seats: &Lists<Seat>, led: &[usize]) -> Box<[u32]> {
    let mut skips = vec![0; seats.items.len()];
    for (at, &rule) in led.iter().enumerate().rev() {
        let next = led.get(at + 1).copied();
        let mut alike = true;
        for (nth, seat) in seats.row(rule).iter().enumerate() {
            alike &= next.is_some_and(|next| seats.row(next).get(nth) == Some(seat));
            skips[seats.starts[rule] + nth] = match next.filter(|_| alike) {
                Some(next) => skips[seats.starts[next] + nth],
                None => at as u32 + 1,
            };
        }
    }
    skips.into()
}
