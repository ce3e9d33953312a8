//! The world that the rules act on, which the run's one lock guards.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::Options;
use super::pool::Worker;
use super::process::Launch;
use super::spinning::{Census, Running};
use crate::manifest::{Manifest, SiteId};
use crate::memory::{Address, Memory};
use crate::random::Random;
use crate::rules::mail::Mail;
use crate::rules::{Pid, State, Task, World, servers};
use crate::{MAX_PROCESSES, Word};

pub struct Kernel {
    manifest: &'static Manifest,
    memory: Memory,
    /// Indexed by process id.
    tasks: Vec<Task>,
    seats: Vec<Seat>,
    free: Vec<Pid>,
    mail: Mail,
    random: Random,
    running: Arc<Running>,
    pub census: Census,
    /// What the rule in hand has done.
    pub effects: Effects,
    /// Those at an `await`, who all look again after any change.
    pub awaiting: Vec<Pid>,
    /// Those to notify once the lock is released.
    pub woken: Vec<Arc<Worker>>,
    /// Those who can run but have no thread, in turn.
    pub ready: VecDeque<Queued>,
    /// How many of them have given way.
    pub resting: usize,
    /// How many have been taken from that queue, and how many threads are on their way to it.
    pub taken: u64,
    pub summoned: usize,
    /// The servers that have been woken only to end.
    pub dismissed: Vec<Pid>,
    /// The processes started so far.
    pub started: u64,
}

#[derive(Default)]
pub struct Effects {
    /// Something that no spin does.
    pub acted: bool,
    /// A semaphore, and the units that it gained.
    pub counted: Option<(Address, Word)>,
    /// The write of an `i_receive`.
    pub filled: bool,
}

pub struct Queued {
    pub pid: Pid,
    /// Such a one is in no hurry for a thread.
    pub has_given_way: bool,
}

/// Where a process runs.
#[derive(Default)]
pub enum Seat {
    #[default]
    Empty,
    Thread(Arc<Worker>),
    /// It has no thread.
    Shelf(Launch),
}

impl Seat {
    fn take_shelved(&mut self) -> Option<Launch> {
        match std::mem::take(self) {
            Seat::Shelf(launch) => Some(launch),
            other => {
                *self = other;
                None
            }
        }
    }
}

impl Kernel {
    pub fn new(manifest: &'static Manifest, globals: Word, options: &Options, running: Arc<Running>) -> Self {
        Kernel {
            manifest,
            // SAFETY: compiled code passes pointers to live variables, and the run owns the globals.
            memory: unsafe { Memory::new(0, globals) },
            tasks: vec![Task::default()],
            seats: vec![Seat::Empty],
            free: Vec::new(),
            mail: Mail::default(),
            random: Random::new(options.seed, u64::MAX),
            running,
            census: Census::default(),
            effects: Effects::default(),
            awaiting: Vec::new(),
            woken: Vec::new(),
            ready: VecDeque::new(),
            resting: 0,
            taken: 0,
            summoned: 0,
            dismissed: Vec::new(),
            started: 0,
        }
    }

    pub fn living(&self) -> usize {
        self.tasks.len() - 1 - self.free.len()
    }

    pub fn allocate(&mut self) -> Option<Pid> {
        self.free.pop().or_else(|| {
            (self.tasks.len() <= MAX_PROCESSES).then(|| {
                self.tasks.push(Task::default());
                self.seats.push(Seat::Empty);
                self.last_pid()
            })
        })
    }

    pub fn seat(&mut self, pid: Pid) -> &mut Seat {
        &mut self.seats[pid as usize]
    }

    pub fn free(&mut self, pid: Pid) {
        self.seats[pid as usize] = Seat::Empty;
        self.free.push(pid);
        self.census.new_epoch();
    }

    pub fn wake_everyone(&mut self) {
        for seat in &self.seats {
            if let Seat::Thread(worker) = seat {
                worker.parker.notify();
            }
        }
    }

    /// Empties the shelves, whose processes would otherwise keep the run alive.
    pub fn take_shelved(&mut self) -> Vec<Launch> {
        self.ready.clear();
        self.resting = 0;
        self.seats.iter_mut().filter_map(Seat::take_shelved).collect()
    }

    pub fn queue(&mut self, pid: Pid, has_given_way: bool) {
        self.ready.push_back(Queued { pid, has_given_way });
        self.resting += usize::from(has_given_way);
    }

    /// Gives the first in the queue a thread.
    pub fn take_ready(&mut self, worker: &Arc<Worker>) -> Option<Launch> {
        while let Some(Queued { pid, has_given_way }) = self.ready.pop_front() {
            self.resting -= usize::from(has_given_way);
            // A server that is dismissed may have been woken twice.
            if self.task(pid).state == State::Ready
                && let Some(launch) = self.seat(pid).take_shelved()
            {
                *self.seat(pid) = Seat::Thread(worker.clone());
                self.taken += 1;
                return Some(launch);
            }
        }
        None
    }

    /// Counts a process as able to run, or no longer.
    pub fn count_running(&mut self, change: isize) {
        self.running.store(self.running.load(Relaxed).wrapping_add_signed(change), Relaxed);
    }

    /// Lets all who are at an `await` look again.
    pub fn wake_awaiting(&mut self) {
        while let Some(pid) = self.awaiting.pop() {
            debug_assert_eq!(self.task(pid).state, State::Await);
            self.wake(pid);
        }
    }

    /// Records a whole turn within this epoch that changed nothing, and says whether that proves a deadlock.
    pub fn is_stuck_after(&mut self, pid: Pid, site: SiteId, flickers: bool) -> bool {
        let living = self.tasks.iter().zip(0..).filter(|(task, _)| task.state != State::Free);
        let living = living.map(|(task, pid)| (pid, task.state != State::Ready));
        self.census.turn(pid, site, flickers, self.running.load(Relaxed), living)
    }

    /// For servers that are alone and all blocked.
    pub fn dismiss_servers(&mut self) {
        self.dismissed = self.pids().filter(|&pid| self.task(pid).state != State::Join).collect();
        self.awaiting.clear();
        for pid in self.dismissed.clone() {
            servers::withdraw(self, pid);
        }
        for pid in self.dismissed.clone() {
            self.wake(pid);
        }
    }

    /// Before a deadlock of spins is described.
    pub fn mark_spinners(&mut self) {
        // Those who happen to be queued in the middle of a turn are described by their loops too.
        for (task, pid) in self.tasks.iter_mut().zip(0..) {
            if let Some(site) = self.census.spin_of(pid) {
                (task.state, task.site) = (State::Spinning, site);
            }
        }
    }
}

impl World for Kernel {
    fn manifest(&self) -> &'static Manifest {
        self.manifest
    }

    fn memory(&self) -> Memory {
        self.memory
    }

    fn last_pid(&self) -> Pid {
        self.tasks.len() as Pid - 1
    }

    fn task(&self, pid: Pid) -> &Task {
        &self.tasks[pid as usize]
    }

    fn task_mut(&mut self, pid: Pid) -> &mut Task {
        &mut self.tasks[pid as usize]
    }

    fn mail(&self) -> &Mail {
        &self.mail
    }

    fn mail_mut(&mut self) -> &mut Mail {
        &mut self.mail
    }

    fn resume(&mut self, pid: Pid) {
        self.count_running(1);
        match &self.seats[pid as usize] {
            Seat::Thread(worker) => self.woken.push(worker.clone()),
            Seat::Shelf(_) => self.queue(pid, false),
            // The run is over.
            Seat::Empty => {}
        }
    }

    fn changed(&mut self) {
        self.effects.acted = true;
        self.wake_awaiting();
    }

    fn counted(&mut self, semaphore: Address, units: Word) {
        self.effects.counted = Some((semaphore, units));
        let tasks = &self.tasks;
        let is_waiter = |pid: &mut Pid| units > 0 && tasks[*pid as usize].object == semaphore;
        for pid in Vec::from_iter(self.awaiting.extract_if(.., is_waiter)) {
            self.wake(pid);
        }
    }

    fn filled(&mut self) {
        self.effects.filled = true;
    }

    fn choose(&mut self, last: u64) -> u64 {
        self.effects.acted = true;
        self.random.up_to(last)
    }

    fn block(&mut self, pid: Pid, state: State, object: Word) {
        let task = self.task_mut(pid);
        task.object = object;
        if std::mem::replace(&mut task.state, state) == State::Ready {
            self.count_running(-1);
            self.census.blocked(pid);
        }
    }
}
