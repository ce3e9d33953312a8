//! All that there is to know at one moment of a run.

use std::collections::{BTreeMap, BTreeSet};

use cobegin::hir::Group;
use cobegin_runtime::Word;
use cobegin_runtime::steps::verify::Property;

/// From 1.
pub type Pid = usize;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// What is not here is 0.
    pub memory: BTreeMap<Word, Word>,
    /// The local variables that another process or a transfer may use.
    pub lent: BTreeSet<Word>,
    pub processes: BTreeMap<Pid, Process>,
    /// All who are blocked, each queue in its order.
    pub waiting: Vec<(Queue, Pid)>,
    /// Oldest first.
    pub messages: Vec<Message>,
    pub receivers: Vec<Receiver>,
    /// Only those that are not empty.
    pub queues: BTreeMap<Word, Vec<Word>>,
    /// Whether top-level invariants have to hold by now.
    pub has_started: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Process {
    /// Where its routine starts.
    pub start: usize,
    pub next: usize,
    pub stack: Vec<Word>,
    pub calls: Vec<Call>,
    pub loops: Vec<Loop>,
    pub parent: Option<(Pid, Group)>,
    pub endpoint: Word,
    pub priority: Word,
    pub in_monitors: usize,
    /// Its number, and the way and the group in which the process is there.
    pub section: Option<[Word; 3]>,
    /// It has left its critical section, and has not gone round the loop that holds it.
    pub is_lapping: bool,
    /// It has left its critical section, and has a remainder section that it has not left yet.
    pub is_exiting: bool,
    /// What its next step will break.
    pub failing: Option<Property>,
    /// If it is no process but an unsafe transfer.
    pub carries: Option<(Message, Receiver)>,
    /// Whether it is at an `await` that keeps no order.
    pub has_no_place: bool,
    pub offers: Vec<Offer>,
    /// The calls that it has accepted, each with its argument.
    pub serves: Vec<(Pid, Word)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Offer {
    pub role: u8,
    pub port: String,
    pub peer: Word,
    pub value: Word,
    pub number: Word,
    pub is_ordered: bool,
}

/// What to go back to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Call {
    pub next: usize,
    pub stack: usize,
    pub loops: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Loop {
    pub holds_section: bool,
    pub has_way_out: bool,
    /// What the turn in hand has added to each variable and semaphore. Nothing once it cannot be a spin's.
    pub turn: Option<BTreeMap<Word, Word>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Queue {
    Semaphore(Word),
    Condition(Word),
    Entry(Word),
    Urgent(Word),
    Resumed(Word),
    /// At an `await` in a monitor: those whose condition has been false since it last fell free, and the others.
    Refused(Word),
    Untried(Word),
    Handle(Word),
    Join(Group),
    Held(Pid),
    Mail,
    Terminable,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Message {
    pub from: Word,
    pub to: Word,
    /// For an unsafe send, the address of the value.
    pub value: Word,
    pub handle: Option<Word>,
    pub waiter: Option<Pid>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Receiver {
    pub endpoint: Word,
    pub peers: Vec<Word>,
    pub target: Target,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Target {
    Process(Pid),
    Variable { address: Word, low: Word, high: Word, handle: Word },
}

impl State {
    pub fn get(&self, address: Word) -> Word {
        self.memory.get(&address).copied().unwrap_or(0)
    }

    pub fn set(&mut self, address: Word, value: Word) {
        if value == 0 {
            self.memory.remove(&address)
        } else {
            self.memory.insert(address, value)
        };
    }

    pub fn process(&mut self, pid: Pid) -> &mut Process {
        self.processes.get_mut(&pid).unwrap()
    }

    pub fn queue_of(&self, pid: Pid) -> Option<Queue> {
        self.waiting.iter().find(|it| it.1 == pid).map(|it| it.0)
    }

    pub fn members(&self, queue: Queue) -> Vec<Pid> {
        self.waiting.iter().filter(|it| it.0 == queue).map(|it| it.1).collect()
    }

    /// Moves a process to the end of a queue, behind all whose priority is no higher.
    pub fn enqueue(&mut self, pid: Pid, queue: Queue, priority: Word) {
        self.dequeue(pid);
        self.process(pid).priority = priority;
        self.waiting.push((queue, pid));
        self.waiting.sort_by_key(|&(queue, pid)| (queue, self.processes[&pid].priority));
    }

    pub fn dequeue(&mut self, pid: Pid) {
        self.waiting.retain(|it| it.1 != pid);
        self.process(pid).priority = 0;
    }
}
