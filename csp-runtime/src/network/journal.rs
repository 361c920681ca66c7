//! The record of what happens, for a simulation and for `tracing`.

use std::fmt;
use std::time::Duration;

/// One event of a [`Trace`](crate::Trace).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Its name with its model fields, such as `pick.1.2`. Three hidden steps are no events:
    /// `closed(quit)`, a `<failure>` that a `try` has caught, and the first use of the `<brake>`.
    pub event: String,
    /// Whether it is kept from the outside.
    pub is_hidden: bool,
    /// The components that took part, writers first.
    pub parties: Vec<String>,
    /// The virtual time since the start.
    pub time: Duration,
}

impl Step {
    pub(crate) const FAILURE: &str = "<failure>";
    pub(crate) const BRAKE: &str = "<brake>";

    pub(super) fn hidden(
        event: impl Into<String>,
        party: impl fmt::Display,
        time: Duration,
    ) -> Self {
        Self {
            event: event.into(),
            is_hidden: true,
            parties: vec![party.to_string()],
            time,
        }
    }
}

/// An internal choice that a component has made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pick {
    pub component: String,
    /// Counting from 0.
    pub branch: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Record {
    Step(Step),
    Pick(Pick),
}

/// Whether `tracing` wants events.
#[inline(always)]
pub(crate) fn is_traced() -> bool {
    #[cfg(feature = "tracing")]
    return tracing::enabled!(target: "csp", tracing::Level::TRACE);
    #[cfg(not(feature = "tracing"))]
    false
}

#[derive(Default)]
pub(super) struct Journal {
    /// Only a simulation keeps them.
    records: Option<Vec<Record>>,
}

impl Journal {
    pub fn keep_records(&mut self) {
        self.records = Some(Vec::new());
    }

    /// Whether anyone is listening.
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        is_traced() || self.records.is_some()
    }

    pub fn record(&mut self, record: Record) {
        #[cfg(feature = "tracing")]
        if let Record::Step(step) = &record {
            tracing::trace!(
                target: "csp",
                event = step.event,
                hidden = step.is_hidden,
                parties = step.parties.join(", "),
            );
        }
        if let Some(records) = &mut self.records {
            records.push(record);
        }
    }

    /// Those since they were last taken.
    pub fn records(&self) -> &[Record] {
        self.records.as_deref().unwrap_or_default()
    }

    pub fn take_records(&mut self) -> Vec<Record> {
        self.records
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default()
    }
}
