//! The sequential components: their frames, and what each is doing.

use std::ops::{Index, IndexMut};

use super::ids::{ComponentId, ComponentTag, NodeId, OfferId, ROOT};
use super::memory::Memory;
use crate::block::Label;
use crate::frame::Frame;
use crate::slab::Slab;

/// What a component has to wait its turn for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Work {
    /// Its own code.
    Step,
    /// This one of the `do` blocks that are taken not to await.
    Plain(u32),
    /// A `do` block that awaits.
    Async,
    /// The rest of a block that has awaited.
    MoreAsync,
    Blocking,
    MoreBlocking,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum State {
    /// Its code runs, or is about to.
    Running,
    /// It is in a rendezvous, and lets other parties go first.
    Exchanging,
    /// It offers one prefix.
    Waiting(OfferId),
    /// It offers its menu, and the branches below it.
    Choosing,
    /// It waits for the network below it to end.
    Joining,
    /// Its frame has called another.
    Calling,
    /// Its frame has made a choice that adds nothing to the one above it.
    Redundant,
    /// It is on the agenda.
    Queued(Work),
    /// Its embedded Rust awaits something.
    Awaiting(Work),
    /// Its frame has come to a local choice, and is to make it as a job.
    Leaving,
    /// Its frame is being polled outside the network, as a job.
    Away,
    /// Its `try` has failed, and jobs are still running in the body.
    Unwinding,
    /// Its `catch` waits under the brake.
    Delayed,
    /// It has reached `STOP`, has failed, or has been released.
    #[default]
    Stopped,
}

/// Why a component's frame is polled again.
#[derive(Clone, Copy, Default)]
pub(super) enum Outcome {
    /// The event at this position in an offer has happened.
    Event(OfferId, u32),
    #[default]
    Ended,
    Fallback,
    /// To poll the futures of its sources.
    Polling,
    /// To drop them, since a component below it has won its choice.
    Lost,
}

/// Names one run of a `try`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Attempt {
    pub component: ComponentId,
    number: u64,
}

/// A frame that waits on the left of a `;`, or for the body of a `try`.
struct Caller {
    frame: Frame,
    label: Label,
    /// For a `try`: its number, and what the component remembered before it.
    attempt: Option<(u64, Option<Box<Memory>>)>,
}

/// What is known of the choice that a component is making.
#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    /// Whether it is the last thing in its frame.
    pub is_last: bool,
    pub has_fallback: bool,
    /// Set if a branch can end.
    pub end_rank: Option<u32>,
}

pub(super) struct Component {
    /// Nothing while it is polled, and once only its callers are left.
    frame: Option<Frame>,
    pub state: State,
    pub outcome: Outcome,
    pub choice: Choice,
    /// Whether it may be inside a branch of an open choice.
    pub is_contested: bool,
    /// Whether it has more to do when its choice or its network ends.
    pub continues: bool,
    node: NodeId,
    pub label: Label,
    /// Innermost last.
    callers: Vec<Caller>,
    pub memory: Option<Box<Memory>>,
}

impl Default for Component {
    fn default() -> Self {
        Self {
            frame: None,
            state: State::default(),
            outcome: Outcome::default(),
            choice: Choice::default(),
            is_contested: false,
            continues: false,
            node: ROOT,
            label: Label::default(),
            callers: Vec::new(),
            memory: None,
        }
    }
}

impl Component {
    #[inline]
    pub fn node(&self) -> NodeId {
        self.node
    }

    pub fn may_end(&mut self, rank: u32) {
        let best = &mut self.choice.end_rank;
        *best = Some(best.map_or(rank, |other| other.min(rank)));
    }

    /// Gives its frame to be polled.
    #[inline(always)]
    pub fn run(&mut self) -> Frame {
        self.state = State::Running;
        self.frame
            .take()
            .expect("a component that runs has a frame")
    }

    /// It must have no frame.
    #[inline(always)]
    pub fn put_frame(&mut self, frame: Frame) {
        // There is nothing to forget, but the compiler cannot know.
        std::mem::forget(self.frame.replace(frame));
    }

    pub fn take_frame(&mut self) -> Option<Frame> {
        self.frame.take()
    }

    pub fn has_frame(&self) -> bool {
        self.frame.is_some()
    }

    pub fn has_callers(&self) -> bool {
        !self.callers.is_empty()
    }

    /// Puts the running frame's `callee` in its place, and `callee` itself among the callers until
    /// [`swap_with_callee`](Self::swap_with_callee) is given that frame.
    fn call(&mut self, callee: Frame, attempt: Option<u64>) {
        if self.callers.capacity() == 0 {
            self.callers.reserve_exact(1);
        }
        self.state = State::Calling;
        self.callers.push(Caller {
            frame: callee,
            label: self.label,
            attempt: attempt.map(|number| (number, self.memory.take())),
        });
    }

    pub fn swap_with_callee(&mut self, caller: Frame) {
        let last = self.callers.last_mut().expect("it has made a call");
        self.frame = Some(std::mem::replace(&mut last.frame, caller));
        self.state = State::Running;
    }

    /// It must have no frame. Returns false if it has no caller either.
    pub fn return_to_caller(&mut self) -> bool {
        let Some(caller) = self.callers.pop() else {
            return false;
        };
        (self.frame, self.label) = (Some(caller.frame), caller.label);
        if let Some((_, memory)) = caller.attempt {
            self.memory = memory;
        }
        true
    }

    /// Its frames from the innermost on, one at each call, with their names.
    pub fn shed_frame(&mut self) -> Option<(Frame, Label)> {
        if self.frame.is_none() {
            self.return_to_caller();
        }
        Some((self.frame.take()?, self.label))
    }

    /// How many callers it has, as far as the one that waits for `attempt`.
    pub fn depth_of(&self, attempt: Attempt) -> Option<usize> {
        let is_it = |it: &Caller| matches!(it.attempt, Some((n, _)) if n == attempt.number);
        Some(self.callers.iter().rposition(is_it)? + 1)
    }

    pub fn depth(&self) -> usize {
        self.callers.len()
    }
}

#[derive(Default)]
pub(super) struct Components {
    all: Slab<Component, ComponentTag>,
    attempts: u64,
}

impl Components {
    /// A component that is about to run. `node` puts it in the tree.
    pub fn add(
        &mut self,
        frame: Frame,
        label: Label,
        node: impl FnOnce(ComponentId) -> NodeId,
    ) -> ComponentId {
        let id = self.all.recycle();
        let new = &mut self.all[id];
        (new.node, new.frame, new.label) = (node(id), Some(frame), label);
        (new.state, new.is_contested) = (State::Running, false);
        id
    }

    /// It must have shed its frames.
    pub fn release(&mut self, id: ComponentId) {
        let old = &mut self.all[id];
        (old.state, old.choice) = (State::Stopped, Choice::default());
        (old.continues, old.memory) = (false, None);
        self.all.release(id);
    }

    /// The running frame of `id` is about to wait for `callee`.
    pub fn call(&mut self, id: ComponentId, callee: Frame) {
        self.all[id].call(callee, None);
    }

    /// The same for the body of a `try`, which remembers nothing of the component's past.
    pub fn attempt(&mut self, id: ComponentId, body: Frame) {
        self.attempts += 1;
        self.all[id].call(body, Some(self.attempts));
    }

    /// The innermost `try` that `component` itself has entered.
    pub fn innermost_attempt(&self, component: ComponentId) -> Option<Attempt> {
        let mut callers = self.all[component].callers.iter().rev();
        let number = callers.find_map(|caller| Some(caller.attempt.as_ref()?.0))?;
        Some(Attempt { component, number })
    }
}

impl Index<ComponentId> for Components {
    type Output = Component;

    #[inline]
    fn index(&self, id: ComponentId) -> &Component {
        &self.all[id]
    }
}

impl IndexMut<ComponentId> for Components {
    #[inline]
    fn index_mut(&mut self, id: ComponentId) -> &mut Component {
        &mut self.all[id]
    }
}
