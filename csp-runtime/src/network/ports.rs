//! The network's side of its ports.

use std::sync::Arc;

use super::agenda::{Agenda, Move};
use super::gates::Ready;
use super::ids::GateId;
use crate::PortError;
use crate::slots::Slots;

/// What a caller of a port asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Request {
    /// Nothing if any event of the channel will do.
    pub code: Option<u64>,
    pub sends: bool,
}

/// A visible event whose parties have been selected.
#[derive(Clone, Copy)]
pub(crate) struct Match {
    pub(super) gate: GateId,
    pub(super) sends: bool,
    /// The call must stay where it is, since a biased choice may prefer another event.
    pub is_tentative: bool,
}

/// The network, as a port's queue sees it.
pub(crate) trait Matcher {
    /// Selects parties for a call.
    fn find(&mut self, request: Request) -> Option<Match>;

    fn slots(&mut self) -> &mut Slots;
}

/// The calls that wait at one port, whatever its type.
pub(crate) trait Callers: Send + Sync {
    /// Serves the first call that has a match. Also returns whether calls are left.
    fn serve(&self, network: &mut dyn Matcher) -> (Option<Match>, bool);

    /// Gives the receiver that was served the values of its rendezvous, or the reason for none.
    fn deliver(&self, code: u64, values: Result<&mut Slots, Box<PortError>>);

    /// Whether the port has been closed, and no call is left.
    fn is_drained(&self) -> bool;

    /// Fails every call, now and later.
    fn fail(&self, reason: PortError);
}

/// Who is owed the values of the rendezvous in progress, once every party has run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delivery {
    /// A call in the queue of this channel, for the event with this code.
    Queue(usize, u64),
    /// The caller who is moving the network.
    Mover,
}

pub(super) struct Port {
    callers: Arc<dyn Callers>,
    /// Gates that are ready, or have been.
    pub gates: Vec<GateId>,
    /// Whether a caller may be waiting.
    pub has_callers: bool,
    is_scheduled: bool,
    is_closed: bool,
    is_two_way: bool,
}

impl Port {
    pub fn callers(&self) -> &Arc<dyn Callers> {
        &self.callers
    }

    /// Whether it both sends and receives Rust values.
    pub fn is_two_way(&self) -> bool {
        self.is_two_way
    }

    /// Whether it will never have a call again.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }
}

pub(super) struct Ports {
    by_channel: Vec<Option<Port>>,
    two_way: Vec<usize>,
    pub delivery: Option<Delivery>,
    /// The gate of an open port that became ready last.
    latest: Option<GateId>,
}

impl Ports {
    /// None yet.
    pub fn new(channels: usize) -> Self {
        Self {
            by_channel: (0..channels).map(|_| None).collect(),
            two_way: Vec::new(),
            delivery: None,
            latest: None,
        }
    }

    pub fn add(&mut self, channel: usize, callers: Arc<dyn Callers>, is_two_way: bool) {
        self.two_way.extend(is_two_way.then_some(channel));
        self.by_channel[channel] = Some(Port {
            callers,
            gates: Vec::new(),
            has_callers: false,
            is_scheduled: false,
            is_closed: false,
            is_two_way,
        });
    }

    #[inline]
    pub fn get(&self, channel: usize) -> Option<&Port> {
        self.by_channel[channel].as_ref()
    }

    #[inline]
    pub fn port(&mut self, channel: usize) -> &mut Port {
        let port = self.by_channel[channel].as_mut();
        port.expect("only a port leads here")
    }

    /// Each with its channel.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Port)> {
        let all = self.by_channel.iter().enumerate();
        all.filter_map(|(channel, port)| Some((channel, port.as_ref()?)))
    }

    /// Returns whether it was open until now.
    pub fn close(&mut self, channel: usize) -> bool {
        self.latest = None;
        !std::mem::replace(&mut self.port(channel).is_closed, true)
    }

    /// A gate that leads to a port has become ready.
    #[inline(always)]
    pub fn announce(&mut self, channel: usize, ready: Ready, agenda: &mut Agenda) {
        let port = self.port(channel);
        if !ready.was_listed {
            port.gates.push(ready.gate);
        }
        let has_callers = port.has_callers;
        if !port.is_closed {
            self.latest = Some(ready.gate);
        }
        if has_callers {
            self.schedule(channel, agenda);
        }
    }

    #[inline]
    pub fn latest(&self) -> Option<GateId> {
        self.latest
    }

    /// Puts a port on the agenda, if a call and an event may both be waiting there.
    #[inline]
    pub fn schedule(&mut self, channel: usize, agenda: &mut Agenda) {
        let port = self.port(channel);
        if port.has_callers
            && !port.gates.is_empty()
            && !std::mem::replace(&mut port.is_scheduled, true)
        {
            agenda.schedule(Move::Port(channel as u32));
        }
    }

    /// Its move has been taken from the agenda.
    pub fn unschedule(&mut self, channel: usize) {
        self.port(channel).is_scheduled = false;
    }

    /// A writer may have joined a gate that a reader had made ready, or the other way round.
    #[inline(always)]
    pub fn schedule_two_way(&mut self, agenda: &mut Agenda) {
        if !self.two_way.is_empty() {
            self.schedule_each_two_way(agenda);
        }
    }

    #[inline(never)]
    fn schedule_each_two_way(&mut self, agenda: &mut Agenda) {
        for index in 0..self.two_way.len() {
            self.schedule(self.two_way[index], agenda);
        }
    }
}
