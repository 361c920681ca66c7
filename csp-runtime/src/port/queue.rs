//! Where the calls on one port wait.
//!
//! A call is served or withdrawn under the queue's lock, so exactly one of the two happens. A
//! receiver that is served but leaves before it has its value passes the value to the next one.

use std::collections::VecDeque;
use std::task::{Poll, Waker};

use crate::PortError;
use crate::network::{Callers, Match, Matcher, Request};
use crate::slab::{Id, Slab};
use crate::slots::Slots;
use crate::sync::atomic::{AtomicBool, Ordering};
use crate::sync::{Mutex, MutexGuard, lock};

/// How the fields of a channel's events become one value, and back.
#[derive(Debug)]
pub struct Codec<T> {
    /// The event that a value is, unless a model field is out of range.
    pub code: fn(&T) -> Option<u64>,
    /// Writes the Rust fields.
    pub store: fn(T, &mut Slots),
    /// Reads them, for the event with this code.
    pub load: fn(u64, &mut Slots) -> T,
}

pub(super) type CallId<T> = Id<Call<T>>;

/// How a call came out. A sender that fails and a receiver that succeeds have a value. The box
/// keeps a success small.
pub(super) type Outcome<T> = (Result<(), Box<PortError>>, Option<T>);

pub(super) struct Call<T> {
    request: Request,
    /// Set once it is over.
    result: Option<Result<(), Box<PortError>>>,
    value: Option<T>,
    waker: Option<Waker>,
}

struct Calls<T> {
    all: Slab<Call<T>>,
    waiting: VecDeque<CallId<T>>,
    /// Whether those may ask for different things. If not, what the first is refused, all are.
    is_mixed: bool,
    /// The receiver whose event has happened and whose value is being written, unless it has left.
    served: Option<CallId<T>>,
    /// Values whose receivers left.
    unclaimed: VecDeque<T>,
    /// Whether it takes no new calls.
    is_closed: bool,
    /// Set once the system is over.
    failure: Option<PortError>,
}

pub(super) struct Queue<T> {
    calls: Mutex<Calls<T>>,
    /// Whether a new call must take the lock: one is open, a value is unclaimed, or it is closed.
    is_busy: AtomicBool,
    pub codec: Codec<T>,
}

/// Ends a call, and wakes its caller.
fn complete<T>(mut calls: MutexGuard<'_, Calls<T>>, id: CallId<T>, (result, value): Outcome<T>) {
    let call = &mut calls.all[id];
    (call.result, call.value) = (Some(result), value);
    let waker = call.waker.take();
    drop(calls);
    waker.into_iter().for_each(Waker::wake);
}

impl<T> Queue<T> {
    pub fn new(codec: Codec<T>) -> Self {
        let calls = Calls {
            all: Slab::default(),
            waiting: VecDeque::new(),
            is_mixed: false,
            served: None,
            unclaimed: VecDeque::new(),
            is_closed: false,
            failure: None,
        };
        Self {
            calls: Mutex::new(calls),
            is_busy: AtomicBool::new(false),
            codec,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.is_busy.load(Ordering::Acquire)
    }

    fn review(&self, calls: &Calls<T>) {
        let is_busy = !calls.all.is_empty() || !calls.unclaimed.is_empty() || calls.is_closed;
        self.is_busy.store(is_busy, Ordering::Release);
    }

    fn release(&self, calls: &mut Calls<T>, id: CallId<T>) -> Option<T> {
        calls.all.release(id);
        calls.all[id].waker = None;
        self.review(calls);
        calls.all[id].value.take()
    }

    /// Takes no new calls. Returns whether it did until now.
    pub fn close(&self) -> bool {
        let mut calls = lock(&self.calls);
        let was_closed = std::mem::replace(&mut calls.is_closed, true);
        self.review(&calls);
        !was_closed
    }

    pub fn is_closed(&self) -> bool {
        let calls = lock(&self.calls);
        calls.is_closed || calls.failure.is_some()
    }

    /// Adds a call, unless it can be answered at once.
    pub fn enqueue(&self, request: Request, value: Option<T>) -> Result<CallId<T>, Outcome<T>> {
        let mut calls = lock(&self.calls);
        if !request.sends
            && let Some(value) = calls.unclaimed.pop_front()
        {
            self.review(&calls);
            return Err((Ok(()), Some(value)));
        }
        let closed = calls.is_closed.then_some(PortError::Closed);
        if let Some(reason) = closed.or_else(|| calls.failure.clone()) {
            return Err((Err(reason.into()), value));
        }
        let id = calls.all.insert(Call {
            request,
            result: None,
            value,
            waker: None,
        });
        let last = calls.waiting.back().map(|&last| calls.all[last].request);
        calls.is_mixed = last.is_some_and(|last| calls.is_mixed || last != request);
        calls.waiting.push_back(id);
        self.review(&calls);
        Ok(id)
    }

    /// The id is spent when this is ready.
    pub fn poll(&self, id: CallId<T>, waker: Option<&Waker>) -> Poll<Outcome<T>> {
        let mut calls = lock(&self.calls);
        let result = calls.all[id].result.take();
        if let Some(result) = result.or_else(|| calls.failure.clone().map(|it| Err(it.into()))) {
            return Poll::Ready((result, self.release(&mut calls, id)));
        }
        if let Some(waker) = waker {
            let known = calls.all[id].waker.get_or_insert_with(|| waker.clone());
            known.clone_from(waker);
        }
        Poll::Pending
    }

    /// Takes a call back for `reason`, unless it has been answered. The id is spent. Also returns
    /// whether that leaves a closed port without calls.
    pub fn withdraw(&self, id: CallId<T>, reason: PortError) -> (Outcome<T>, bool) {
        let mut calls = lock(&self.calls);
        let result = calls.all[id].result.take();
        let result = result.unwrap_or_else(|| Err(calls.failure.clone().unwrap_or(reason).into()));
        calls.served.take_if(|served| *served == id);
        if let Some(position) = calls.waiting.iter().rposition(|&other| other == id) {
            calls.waiting.remove(position);
        }
        let is_drained = calls.is_closed && calls.waiting.is_empty();
        ((result, self.release(&mut calls, id)), is_drained)
    }

    /// Gives a value to a receiver, now or later. One that a receiver has left behind `is_old`,
    /// and goes before any other.
    pub fn hand_out(&self, value: T, is_old: bool) {
        let mut calls = lock(&self.calls);
        let Calls {
            all,
            waiting,
            served,
            unclaimed,
            ..
        } = &mut *calls;
        let next = || waiting.remove(waiting.iter().position(|&id| !all[id].request.sends)?);
        match served.take_if(|_| !is_old).or_else(next) {
            Some(receiver) => return complete(calls, receiver, (Ok(()), Some(value))),
            None if is_old => unclaimed.push_front(value),
            None => unclaimed.push_back(value),
        }
        self.review(&calls);
    }

    /// Takes the values that no receiver is left for.
    pub fn take_unclaimed(&self) -> VecDeque<T> {
        std::mem::take(&mut lock(&self.calls).unclaimed)
    }
}

impl<T: Send> Callers for Queue<T> {
    fn serve(&self, network: &mut dyn Matcher) -> (Option<Match>, bool) {
        let mut calls = lock(&self.calls);
        let mut refused = None;
        let found = calls
            .waiting
            .iter()
            .take(if calls.is_mixed { usize::MAX } else { 1 })
            .enumerate()
            .find_map(|(position, &id)| {
                let request = calls.all[id].request;
                let is_new = refused.replace(request) != Some(request);
                Some((position, id, is_new.then(|| network.find(request))??))
            });
        let Some((position, id, found)) = found.filter(|(.., found)| !found.is_tentative) else {
            return (found.map(|(.., found)| found), !calls.waiting.is_empty());
        };
        calls.waiting.remove(position);
        let has_more = !calls.waiting.is_empty();
        if let Some(value) = calls.all[id].value.take() {
            complete(calls, id, (Ok(()), None));
            (self.codec.store)(value, network.slots());
        } else {
            calls.served = Some(id);
        }
        (Some(found), has_more)
    }

    fn deliver(&self, code: u64, values: Result<&mut Slots, Box<PortError>>) {
        match values {
            Ok(slots) => self.hand_out((self.codec.load)(code, slots), false),
            Err(reason) => {
                let mut calls = lock(&self.calls);
                if let Some(receiver) = calls.served.take() {
                    complete(calls, receiver, (Err(reason), None));
                }
            }
        }
    }

    fn is_drained(&self) -> bool {
        self.is_busy() && {
            let calls = lock(&self.calls);
            calls.is_closed && calls.waiting.is_empty()
        }
    }

    fn fail(&self, reason: PortError) {
        let mut calls = lock(&self.calls);
        calls.failure = Some(reason);
        calls.waiting.clear();
        let all = calls.all.entries_mut().iter_mut();
        let wakers = Vec::from_iter(all.filter_map(|call| call.waker.take()));
        drop(calls);
        wakers.into_iter().for_each(Waker::wake);
    }
}
