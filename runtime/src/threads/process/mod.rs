//! One process on threads: its life from start to end.

mod engine;
mod watch;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::carrier::release;
use super::kernel::{Kernel, Seat};
use super::pool::{Job, Worker};
use super::yields::Yields;
use super::{Ending, Run, locked};
use crate::Word;
use crate::failure::{Failure, Fault, FaultKind};
use crate::memory::{Copies, Memory};
use crate::random::Random;
use crate::routines::{Context, Engine};
use crate::rules::{Pid, State, World, servers};
use crate::system::courtesy;
use crate::system::fiber::{Exit, Fiber, Stack};

/// The turns and calls between two looks at the run's limits.
const FUEL: Word = 4096;
/// How a blocked process waits before it sleeps: about 10 microseconds of spinning, then some yields.
const BLOCKED_SPINS: u32 = 400;
const BLOCKED_YIELDS: u32 = 40;

#[repr(C)]
pub struct Process {
    context: Context,
    run: Arc<Run>,
    pid: Pid,
    kind: usize,
    arguments: Vec<Word>,
    /// The thread that carries it. There is none to speak of in sequential mode.
    worker: Option<Arc<Worker>>,
    /// The addresses of its stack.
    frames: Range<Word>,
    /// Its way back to the thread under it, once it has begun.
    exit: Option<Exit>,
    returned: bool,
    /// How many times it holds the run's lock.
    depth: u32,
    pauses: u32,
    random: Random,
    yields: Yields,
    watches: watch::Watches,
    /// While it is in a `< >` whose condition may have to be undone.
    tentative: Option<Tentative>,
    text: String,
}

#[derive(Default)]
struct Tentative {
    copies: Copies,
    output: String,
}

/// A process that a thread can take up.
pub struct Launch {
    process: Box<Process>,
    fiber: Fiber,
}

pub fn start_main(run: &Arc<Run>) {
    let room = Room::find(run, true);
    run.kernel.acquire();
    // SAFETY: the lock is held.
    let kernel = unsafe { &mut *run.kernel.value() };
    let pid = kernel.allocate().expect("the first process has room");
    kernel.task_mut(pid).state = State::Ready;
    let job = room.map(|room| seat(run, kernel, pid, Vec::new(), room));
    if let Err(kind) = job {
        let failure = Failure::of_fault(kernel, pid, &Fault::new(kind, 0, &[]));
        run.end(kernel, Ending::Failed(failure));
    }
    run.kernel.release();
    if let Ok(Some((worker, launch))) = job {
        worker.assign(launch.into_job());
    }
}

/// A stack for a new process, and a thread if it needs one. Making them is slow, so it is done outside the lock.
struct Room {
    stack: Stack,
    worker: Option<Arc<Worker>>,
}

impl Room {
    fn find(run: &Run, first: bool) -> Result<Room, FaultKind> {
        let stack = run.pool.stack().ok_or(FaultKind::NoThread)?;
        Ok(Room { stack, worker: if first || !run.options.sequential { Some(run.pool.worker()?) } else { None } })
    }

    fn give_back(self, run: &Run) {
        run.pool.return_stack(self.stack);
        self.worker.into_iter().for_each(|worker| run.pool.return_worker(worker));
    }
}

/// Gives the thread to which the caller must then assign the process, if it has one.
fn seat(
    run: &Arc<Run>,
    kernel: &mut Kernel,
    pid: Pid,
    arguments: Vec<Word>,
    room: Room,
) -> Option<(Arc<Worker>, Launch)> {
    let Room { stack, worker } = room;
    let memory = run.globals.as_ptr() as Word;
    let process = Box::new(Process {
        context: Context { memory, stack_limit: stack.limit(), fuel: FUEL, ..Context::default() },
        run: run.clone(),
        pid,
        kind: kernel.task(pid).kind as usize,
        arguments,
        worker: None,
        frames: stack.addresses(),
        exit: None,
        returned: false,
        depth: 0,
        pauses: 0,
        random: Random::new(run.options.seed, kernel.started),
        yields: Yields::new(run.options.seed, kernel.started),
        watches: watch::Watches::default(),
        tentative: None,
        text: String::new(),
    });
    let launch = Launch { process, fiber: Fiber::new(stack, begin) };
    kernel.started += 1;
    kernel.count_running(1);
    let Some(worker) = worker else {
        *kernel.seat(pid) = Seat::Shelf(launch);
        kernel.queue(pid, false);
        return None;
    };
    *kernel.seat(pid) = Seat::Thread(worker.clone());
    locked(&run.progress).carriers += 1;
    Some((worker, launch))
}

/// The first frame on a process's own stack.
fn begin(process: *mut (), exit: Exit) -> ! {
    let process = process.cast::<Process>();
    // SAFETY: `Launch::resume` passes its process, which nothing else touches while it runs. The entry was compiled
    // for this manifest, and `start` copied as many arguments as it takes.
    unsafe {
        (*process).exit = Some(exit);
        let Process { run, kind, .. } = &*process;
        let entry = run.executable.entries[*kind];
        entry(process, (*process).arguments.as_mut_ptr());
        (*process).returned = true;
        (*process).abandon()
    }
}

impl Launch {
    fn into_job(self) -> Job {
        Job::Carry { run: self.process.run.clone(), first: Some(self) }
    }

    /// Runs the process on this thread, until it leaves it.
    pub fn resume(&mut self, worker: &Arc<Worker>) {
        self.process.worker = (!self.process.run.options.sequential).then(|| worker.clone());
        self.fiber.resume((&raw mut *self.process).cast());
    }

    pub fn pid(&self) -> Pid {
        self.process.pid
    }

    pub fn has_returned(&self) -> bool {
        self.process.returned
    }

    pub fn into_stack(self) -> Stack {
        self.fiber.into_stack()
    }
}

/// Ends the run if nobody can move.
pub fn detect_end(run: &Run, kernel: &mut Kernel) {
    if run.running.load(Relaxed) == 0 && !run.over.load(Relaxed) {
        if servers::are_alone(kernel) {
            return kernel.dismiss_servers();
        }
        let ending = if kernel.living() == 0 { Ending::Finished } else { Ending::Failed(Failure::of_deadlock(kernel)) };
        run.end(kernel, ending);
    }
}

/// Not inlined, so that no address of this thread's own variables outlives it: its caller may change threads.
#[inline(never)]
fn park(run: &Run, worker: &Worker) {
    let (is_crowded, shares_cpu) = (courtesy::is_crowded(), worker.shares_cpu_with_waker());
    if is_crowded || shares_cpu {
        run.relay.note_slow_handoff();
    }
    let is_worth_spinning = !shares_cpu && run.running.load(Relaxed) < run.pool.cpus;
    let spins = if is_worth_spinning { BLOCKED_SPINS } else { 0 };
    worker.parker.wait(spins, if is_crowded { 0 } else { BLOCKED_YIELDS });
}

impl Process {
    /// Runs `action` under the run's lock, which the process may already hold.
    fn locking<T>(&mut self, action: impl FnOnce(&Arc<Run>, &mut Kernel) -> T) -> T {
        self.lock();
        // SAFETY: the lock is held.
        let result = action(&self.run, unsafe { &mut *self.run.kernel.value() });
        self.unlock(false);
        result
    }

    fn suspend(&mut self) {
        let exit = self.exit.expect("a process that runs has begun");
        // The thread under it reads and writes the process meanwhile, which the compiler must not rule out.
        std::hint::black_box(&raw mut *self);
        // SAFETY: the process runs on the fiber that gave it this exit.
        unsafe { exit.suspend() }
    }

    /// Leaves the process for good. Callers keep nothing on the stack that needs dropping.
    fn abandon(&mut self) -> ! {
        if std::mem::take(&mut self.depth) > 0 {
            release(&self.run);
        }
        self.suspend();
        unreachable!("an abandoned process is never resumed")
    }

    /// Ends a server as if it had returned.
    fn retire(&mut self) -> ! {
        let (pid, frames) = (self.pid, self.frames.clone());
        self.locking(|_, kernel| {
            kernel.dismissed.retain(|&other| other != pid);
            servers::withdraw(kernel, pid);
            servers::abandon_frames(kernel, frames);
        });
        self.returned = true;
        self.abandon()
    }

    fn stop_if_over(&mut self) {
        if self.run.over.load(Relaxed) {
            self.abandon();
        }
    }

    fn end_run(&mut self, ending: Ending) -> ! {
        self.locking(|run, kernel| run.end(kernel, ending));
        self.abandon()
    }

    /// As `wait`, and counts the time if the run asks for that.
    fn wait_blocked(&mut self) {
        let began = self.run.blocked_nanoseconds.is_some().then(Instant::now);
        self.wait();
        if let Some((sum, began)) = self.run.blocked_nanoseconds.as_ref().zip(began) {
            sum.fetch_add(began.elapsed().as_nanos() as u64, Relaxed);
        }
    }

    /// Waits until a rule has made the process ready again.
    fn wait(&mut self) {
        while !self.run.over.load(Relaxed) {
            match &self.worker {
                Some(worker) if !self.run.relay.is_on() => park(&self.run, worker),
                _ => self.suspend(),
            }
            let pid = self.pid;
            let (state, is_dismissed) =
                self.locking(|_, kernel| (kernel.task(pid).state, kernel.dismissed.contains(&pid)));
            if is_dismissed {
                self.retire();
            } else if state == State::Ready {
                return;
            }
        }
        self.abandon()
    }

    /// Lets other processes have the core, unless that would split a `< >`.
    fn give_way(&mut self) {
        if self.worker.is_some() {
            courtesy::offer_core();
        } else if self.depth == 0 {
            self.suspend();
        }
        self.stop_if_over();
    }

    /// The same in a busy-wait, which is a hand-off to whoever it waits for.
    fn stand_aside(&mut self) {
        if self.worker.is_none() || self.depth > 0 || self.run.running.load(Relaxed) < 2 {
            return self.give_way();
        } else if self.run.relay.is_on() {
            self.suspend();
            return self.stop_if_over();
        } else if courtesy::is_crowded() {
            self.run.relay.note_slow_handoff();
        }
        self.give_way();
    }

    fn write(&mut self, text: &str) -> Result<(), Ending> {
        // The run's lock keeps the text out of another process's `< >`, and after a failure.
        self.locking(|run, _| if run.over.load(Relaxed) { Ok(()) } else { run.console.write(text) })
    }

    /// Prints what a `< >` has held back, now that its condition has passed.
    fn commit(&mut self) {
        let output = self.tentative.take().map(|tentative| tentative.output).unwrap_or_default();
        let written = if output.is_empty() { Ok(()) } else { self.write(&output) };
        drop(output);
        if let Err(ending) = written {
            self.end_run(ending);
        }
    }

    /// Checks the invariants after the write of an `i_receive`, under the lock that the write took place under.
    fn check_transfer(&mut self) {
        if let Some(kind) = self.run.executable.manifest.transfer_check {
            let entry = self.run.executable.entries[kind as usize];
            // SAFETY: the entry was compiled for this manifest, takes no arguments and never waits.
            unsafe { entry(self, std::ptr::null_mut()) };
        }
    }

    fn memory(&self) -> Memory {
        // SAFETY: compiled code passes pointers to live variables.
        unsafe { Memory::new(0, self.context.memory) }
    }
}
