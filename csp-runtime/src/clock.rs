//! The time that a system goes by.

use std::time::{Duration, Instant};

/// A longer time could overflow an `Instant`.
const LONGEST: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);

/// Tells the time since a system began.
#[derive(Clone)]
pub(crate) struct Clock {
    origin: Instant,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Real,
    /// That of a current-thread runtime, which a test may pause.
    #[cfg(feature = "tokio")]
    Tokio(tokio::runtime::Handle),
    Virtual(Duration),
}

impl Clock {
    pub fn real() -> Self {
        let (origin, kind) = (Instant::now(), Kind::Real);
        Self { origin, kind }
    }

    /// Goes on from the present time by the clock of `runtime`, whichever thread asks.
    #[cfg(feature = "tokio")]
    pub fn follow(&mut self, runtime: Option<tokio::runtime::Handle>) {
        let elapsed = self.elapsed();
        self.kind = runtime.map_or(Kind::Real, Kind::Tokio);
        self.rebase(elapsed);
    }

    /// Moves on to this time, unless that has passed.
    pub fn skip_to(&mut self, elapsed: Duration) {
        self.rebase(elapsed.max(self.elapsed()));
    }

    fn rebase(&mut self, elapsed: Duration) {
        let now = self.now();
        self.origin = now.checked_sub(elapsed).unwrap_or(now);
    }

    /// Stops the clock at this time.
    pub fn set(&mut self, elapsed: Duration) {
        self.kind = Kind::Virtual(elapsed);
    }

    pub fn now(&self) -> Instant {
        match &self.kind {
            Kind::Real => Instant::now(),
            #[cfg(feature = "tokio")]
            Kind::Tokio(runtime) => {
                let _context = runtime.enter();
                ambient_now()
            }
            &Kind::Virtual(elapsed) => self.origin + elapsed.min(LONGEST),
        }
    }

    pub fn virtual_now(&self) -> Option<Instant> {
        matches!(self.kind, Kind::Virtual(_)).then(|| self.now())
    }

    pub fn elapsed(&self) -> Duration {
        match self.kind {
            Kind::Virtual(elapsed) => elapsed,
            _ => self.time_of(self.now()),
        }
    }

    pub fn time_of(&self, instant: Instant) -> Duration {
        instant.saturating_duration_since(self.origin)
    }
}

/// The time by the runtime around this thread, if there is one.
pub(crate) fn ambient_now() -> Instant {
    #[cfg(feature = "tokio")]
    return tokio::time::Instant::now().into_std();
    #[cfg(not(feature = "tokio"))]
    Instant::now()
}
