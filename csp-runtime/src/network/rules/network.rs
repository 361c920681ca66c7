//! The parts of one running system.

use std::any::TypeId;
use std::sync::Arc;

use crate::Error;
use crate::block::{Block, Definition, Label};
use crate::clock::Clock;
use crate::failure::Failure;
use crate::frame::{Frame, Spares};
use crate::network::agenda::{Agenda, Move};
use crate::network::closing::Closing;
use crate::network::components::{Attempt, Component, Components, State, Work};
use crate::network::coverage::Coverage;
use crate::network::gates::Gates;
use crate::network::ids::{ComponentId, GateId, LinkId, NodeId, ROOT};
use crate::network::jobs::{Executor, Jobs, Keeps, Reach};
use crate::network::journal::{Journal, Pick, Record};
use crate::network::offers::Offers;
use crate::network::ports::{Callers, Ports};
use crate::network::profile::Profile;
use crate::network::reminders::Reminders;
use crate::network::routes::Routes;
use crate::network::runnable::Runnable;
use crate::network::script::Script;
use crate::network::selection::Selection;
use crate::network::sources::Sources;
use crate::network::stand_ins::StandIns;
use crate::network::steering::Steering;
use crate::network::timers::Timers;
use crate::network::tree::{Kind, Position, Tree};
use crate::network::wires::Wires;
use crate::random::Random;
use crate::slab::Id;
use crate::slots::Slots;

/// What the thread that moves the network may do. It leaves the rest to the driver.
#[derive(Clone, Copy)]
pub(crate) struct Role {
    /// Run a `do` block that does not await.
    pub runs_blocks: bool,
    /// Poll one that does, or a source.
    pub polls_futures: bool,
    pub reads_clock: bool,
    /// Take an `otherwise`. A simulation may leave it, in case its next call is for the left side.
    pub falls_back: bool,
    pub keeps: Keeps,
}

impl Role {
    /// The system's own future, or a simulation.
    pub const DRIVER: Self = Self {
        runs_blocks: true,
        polls_futures: true,
        reads_clock: true,
        falls_back: true,
        keeps: Keeps::None,
    };

    /// A caller of a port. It saves a switch of threads, but may lack the system's context.
    pub const CALLER: Self = Self {
        runs_blocks: false,
        polls_futures: false,
        ..Self::DRIVER
    };

    /// A job's task. The driver's alarm sees to the timers.
    #[cfg(feature = "tokio")]
    pub const TASK: Self = Self {
        reads_clock: false,
        ..Self::DRIVER
    };

    /// Whether the thread is one of the system's own.
    #[inline]
    pub(super) fn has_context(self) -> bool {
        self.runs_blocks || self.polls_futures
    }
}

/// What the running component may do without waiting its turn.
#[derive(Default)]
pub(super) struct Licence {
    /// Begin one piece of work, since it has come from the agenda.
    pub may_work: bool,
    /// Await, since it is polled with its own waker.
    pub may_await: bool,
    /// Whether a port is in the rendezvous. Its caller must not wait for the work that follows.
    pub is_at_port: bool,
}

/// Room for the rules' walks, so that they allocate nothing.
#[derive(Default)]
pub(super) struct Scratch {
    /// The operators that a job has placed, in order.
    pub placed: Vec<NodeId>,
    /// The links that biased choices prefer, with their ranks.
    pub preferred: Vec<(u32, LinkId)>,
    /// How many moves are giving way to those just now.
    pub yields: u32,
    pub climb: Vec<LinkId>,
    pub enders: Vec<NodeId>,
    pub choosers: Vec<ComponentId>,
    /// The components that must drop their sources before the winner of their choice goes on.
    pub losers: Vec<ComponentId>,
}

/// One running system.
pub(crate) struct Network {
    pub(super) block: &'static Block,
    pub(super) tree: Tree,
    pub(super) components: Components,
    pub(super) offers: Offers,
    pub(super) gates: Gates,
    pub(super) routes: Routes,
    pub(super) wires: Wires,
    pub(super) selection: Selection,
    pub(super) agenda: Agenda,
    pub(super) runnable: Runnable,
    pub(super) ports: Ports,
    pub(super) timers: Timers,
    pub(super) reminders: Reminders,
    pub(super) sources: Sources,
    pub(super) closing: Closing,
    pub(super) jobs: Jobs,
    pub(super) profile: Profile,
    pub(super) journal: Journal,
    pub(super) script: Script,
    pub(super) steering: Option<Steering>,
    pub(super) coverage: Coverage,
    pub(super) stand_ins: StandIns,
    pub(super) slots: Slots,
    pub(super) spares: Spares,
    pub(super) clock: Clock,
    /// The gate of every `closed` that is ready.
    pub(super) closed_gate: Option<GateId>,
    /// Failures that wait for the rendezvous in progress to be over, each with its `try`.
    pub(super) failures: Vec<(Option<Attempt>, Failure)>,
    /// The component whose code runs, or ran last.
    pub(super) current: ComponentId,
    /// How many components are `Awaiting`.
    pub(super) awaiting: usize,
    pub(super) role: Role,
    pub(super) licence: Licence,
    pub(super) scratch: Scratch,
    /// Set once the system is over.
    pub(super) outcome: Option<Result<(), Error>>,
}

impl Network {
    /// A system that will run `frame`, and has no ports yet.
    pub fn new(block: &'static Block, entry: &'static Definition, frame: Frame) -> Box<Self> {
        let mut network = Box::new(Self {
            block,
            tree: Tree::new(),
            components: Components::default(),
            offers: Offers::default(),
            gates: Gates::default(),
            routes: Routes::default(),
            wires: Wires::default(),
            selection: Selection::default(),
            agenda: Agenda::default(),
            runnable: Runnable::default(),
            ports: Ports::new(block.channels.len()),
            timers: Timers::default(),
            reminders: Reminders::default(),
            sources: Sources::default(),
            closing: Closing::default(),
            jobs: Jobs::default(),
            profile: Profile::new(block.works),
            journal: Journal::default(),
            script: Script::default(),
            steering: None,
            coverage: Coverage::default(),
            stand_ins: StandIns::default(),
            slots: Slots::new(block.slots),
            spares: Spares::default(),
            clock: Clock::real(),
            closed_gate: None,
            failures: Vec::new(),
            current: Id::FIRST,
            awaiting: 0,
            role: Role::CALLER,
            licence: Licence::default(),
            scratch: Scratch::default(),
            outcome: None,
        });
        let first = network.add_component(ROOT, Position::default(), frame, Label::of(entry));
        network.runnable.push(first, 0);
        network
    }

    pub(super) fn add_component(
        &mut self,
        parent: NodeId,
        position: Position,
        frame: Frame,
        label: Label,
    ) -> ComponentId {
        let id = self.components.add(frame, label, |id| {
            let node = self.tree.add(Kind::Component(id));
            self.tree.append(parent, node, position);
            node
        });
        self.offers.add_component(id);
        if self.is_simulated() {
            self.coverage.start(id);
        }
        id
    }

    pub(super) fn queue(&mut self, id: ComponentId, work: Work) {
        self.components[id].state = State::Queued(work);
        self.agenda.schedule(Move::Work(id));
    }

    /// Who keeps the grids of `every` for a component. A branch is made anew for each choice, so
    /// its chooser does.
    pub(super) fn grid_keeper(&self, mut id: ComponentId) -> ComponentId {
        loop {
            let node = self.components[id].node();
            let parent = self
                .tree
                .parent(node)
                .filter(|_| self.tree.position(node).competes);
            match parent.and_then(|parent| self.tree.component(parent)) {
                Some(chooser) => id = chooser,
                None => return id,
            }
        }
    }

    pub fn add_port(&mut self, channel: usize, callers: Arc<dyn Callers>, is_two_way: bool) {
        let has_values = self.block.channels[channel].rust_fields > 0;
        self.ports.add(channel, callers, is_two_way && has_values);
    }

    pub fn set_executor(&mut self, executor: Box<dyn Executor>, reach: Reach) {
        self.jobs.set_executor(executor, reach);
    }

    pub fn seed(&mut self, seed: u64) {
        self.agenda.seed(seed, false);
    }

    /// Stops its clock, has it keep its steps, and lets it take its moves in any order.
    pub fn simulate(&mut self, seed: u64) {
        self.agenda.seed(seed, true);
        self.clock.set(std::time::Duration::ZERO);
        self.journal.keep_records();
    }

    #[inline(always)]
    pub(super) fn is_simulated(&self) -> bool {
        self.agenda.is_shuffled()
    }

    #[inline(always)]
    pub(super) fn running(&mut self) -> &mut Component {
        &mut self.components[self.current]
    }

    pub fn block(&self) -> &'static Block {
        self.block
    }

    #[inline]
    pub fn outcome(&self) -> Option<&Result<(), Error>> {
        self.outcome.as_ref()
    }

    #[inline(always)]
    pub fn slots(&mut self) -> &mut Slots {
        &mut self.slots
    }

    pub fn clock(&mut self) -> &mut Clock {
        &mut self.clock
    }

    pub fn random(&mut self) -> &mut Random {
        self.agenda.random()
    }

    /// Makes a choice that is a component's own.
    pub fn pick(&mut self, ways: usize) -> usize {
        let drawn = self.draw(ways);
        if !self.is_simulated() || ways == 1 {
            return drawn;
        }
        let component = self.running().label.to_string();
        let branch = self.script.pick(&component, drawn, ways);
        self.journal
            .record(Record::Pick(Pick { component, branch }));
        branch
    }

    pub fn spare_frame(&mut self, future: TypeId) -> Option<Frame> {
        self.spares.take(future)
    }

    /// What a simulation has done since they were last taken.
    pub fn records(&self) -> &[Record] {
        self.journal.records()
    }

    pub fn take_records(&mut self) -> Vec<Record> {
        self.journal.take_records()
    }

    pub fn script(&mut self) -> &mut Script {
        &mut self.script
    }

    pub fn allow_brake(&mut self, is_allowed: bool) {
        self.timers.allow_brake(is_allowed);
    }
}
