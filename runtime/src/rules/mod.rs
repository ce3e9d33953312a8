//! Who blocks and who is woken, as plain logic over queues of process ids. There are no threads in here.
//!
//! A rule runs for one process, `me`, with the whole [`World`] to itself. It blocks that process by leaving its
//! task in a waiting state, and the engine does the rest.

pub mod family;
pub mod fifo;
pub mod mail;
pub mod monitor;
pub mod queue;
pub mod rendezvous;
pub mod section;
pub mod semaphore;
pub(crate) mod servers;
pub mod transfer;
pub(crate) mod turn;

use crate::Word;
use crate::manifest::{Manifest, SiteId};
use crate::memory::{Address, Memory};
use crate::types::TypeId;

/// A living process. They count from 1, so that zeroed memory holds no process.
pub type Pid = u32;

pub trait World: Sized {
    fn manifest(&self) -> &'static Manifest;
    fn memory(&self) -> Memory;
    /// No process has a higher id than this.
    fn last_pid(&self) -> Pid;
    fn task(&self, pid: Pid) -> &Task;
    fn task_mut(&mut self, pid: Pid) -> &mut Task;
    fn mail(&self) -> &mail::Mail;
    fn mail_mut(&mut self) -> &mut mail::Mail;
    /// Lets a process run whose task has just become ready.
    fn resume(&mut self, pid: Pid);
    /// Records that something changed which another process could be waiting for.
    fn changed(&mut self);
    /// Records that the process has taken a unit of a semaphore, or given one, which a later operation may undo.
    fn counted(&mut self, _semaphore: Address, _units: Word) {
        self.changed();
    }
    /// Records that what the process does depends on a semaphore's value, by more than having to wait.
    fn depended_on(&mut self, _semaphore: Address) {}
    /// Records that the transfer of an `i_receive` has written its variable.
    fn filled(&mut self) {}
    /// A free choice in `0..=last`.
    fn choose(&mut self, last: u64) -> u64;

    /// Starts a task that will carry out an unsafe transfer later. Without one, the transfer happens at once.
    fn courier(&mut self, _site: SiteId) -> Option<Pid> {
        None
    }

    /// Reports to race detection and traces, if either is listening.
    fn note(&mut self, _event: impl FnOnce() -> Event) {}

    fn pids(&self) -> impl Iterator<Item = Pid> {
        (1..=self.last_pid()).filter(|&pid| self.task(pid).state != State::Free)
    }

    /// Whether every other process waits at a join.
    fn is_alone(&self, pid: Pid) -> bool {
        self.pids().all(|other| other == pid || self.task(other).state == State::Join)
    }

    fn name(&self, pid: Pid) -> String {
        let task = self.task(pid);
        if task.state == State::Courier { "transfer".into() } else { self.manifest().process_name(task) }
    }

    fn block(&mut self, pid: Pid, state: State, object: Word) {
        let task = self.task_mut(pid);
        (task.state, task.object) = (state, object);
    }

    fn wake(&mut self, pid: Pid) {
        let task = self.task_mut(pid);
        (task.state, task.object, task.rank) = (State::Ready, 0, 0);
        self.resume(pid);
    }
}

/// What the rules know of a process. It has no padding and all zeros is a free task, so it can lie in a state.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Task {
    /// What it waits on, or the way in which it is in its section.
    pub object: Word,
    /// Its priority in a condition's queue, how many children it still waits for, or its group in its section.
    pub rank: Word,
    /// The name under which its parent can join it.
    pub group: Word,
    /// Its position in a process array, or its first argument.
    pub index: Word,
    pub state: State,
    pub site: SiteId,
    /// The next in its queue.
    pub next: Pid,
    pub parent: Pid,
    /// An index into the manifest's processes.
    pub kind: u32,
    pub endpoint: u32,
    pub children: u16,
    /// The monitor calls that it is inside.
    pub monitors: u16,
    /// The critical section that it is in, counting from 1.
    pub section: u32,
}

impl Manifest {
    pub fn process_name(&self, task: &Task) -> String {
        let kind = &self.processes[task.kind as usize];
        match kind.argument {
            Some(ty) => format!("{}({})", kind.name, self.types.ordinal(ty, task.index)),
            None => self.member_name(&kind.name, &kind.indices, task.index),
        }
    }
}

#[repr(u32)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Free,
    Ready,
    /// Its next step is to fail.
    Failing,
    /// No process, but an unsafe transfer that has yet to happen.
    Courier,
    Semaphore,
    Entry,
    Condition,
    Urgent,
    /// Woken by `signal_all`, and waiting for its turn.
    Resumed,
    /// At an `await` in a monitor.
    Automatic,
    /// At an `await` in angle brackets.
    Await,
    Join,
    Send,
    HeldBack,
    Receive,
    Transfer,
    /// In a spin that takes no step, which nothing can therefore end.
    Spinning,
    /// It has made offers, or a call of its has been accepted.
    Rendezvous,
    /// It has made offers, and may also be dismissed.
    Terminable,
    /// It has been named, and starts when its parent comes to `coend`.
    Held,
}

impl State {
    pub fn can_move(self) -> bool {
        matches!(self, State::Ready | State::Failing | State::Courier)
    }
}

/// Something through which one process's past becomes another's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    Object(Address),
    Children {
        parent: Pid,
        group: Word,
    },
    Post(Word),
    /// That of one process with all its partners in a rendezvous.
    Meeting(Pid),
}

/// How a shared variable is accessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    Plain,
    Atomic,
    /// By an assertion or invariant, which only watches the program.
    Watching,
}

#[derive(Clone, Debug)]
pub enum Event {
    /// `variable` is the compiler's number for it, which an unsafe transfer does not know.
    Access {
        pid: Pid,
        site: SiteId,
        variable: Option<u32>,
        address: Address,
        value: Word,
        write: bool,
        manner: Manner,
    },
    Release {
        pid: Pid,
        link: Link,
    },
    Acquire {
        pid: Pid,
        link: Link,
    },
    Woke {
        by: Pid,
        pid: Pid,
    },
    Started {
        by: Pid,
        pid: Pid,
        task: Task,
    },
    Ended {
        pid: Pid,
    },
    /// A section has been left.
    Left(section::Way),
    /// The result of `random`, of a read, or of a test.
    Value(Word),
    Sent {
        to: Word,
        ty: TypeId,
        words: Vec<Word>,
    },
    Delivered {
        from: Word,
        to: Word,
        ty: TypeId,
        words: Vec<Word>,
    },
    /// The process that moves has found a partner, whose endpoint is given.
    Met {
        role: rendezvous::Role,
        with: Word,
        port: Word,
        ty: TypeId,
        words: Vec<Word>,
    },
    /// A value has been pushed or popped.
    Carried {
        ty: TypeId,
        words: Vec<Word>,
    },
}

impl Event {
    /// `how` is the last argument of `Observe`.
    pub(crate) fn access(pid: Pid, site: SiteId, address: Address, value: Word, how: Word) -> Event {
        let manner = [Manner::Plain, Manner::Watching, Manner::Atomic][how as usize & 3];
        Event::Access { pid, site, variable: Some((how >> 3) as u32), address, value, write: how & 4 != 0, manner }
    }
}
