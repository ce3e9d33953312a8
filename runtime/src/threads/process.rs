//! One process on threads: its life from start to end, and its side of the runtime routines.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::fiber::{self, Stack};
use super::kernel::{Kernel, Seat};
use super::pool::{Job, Worker};
use super::spinning::Spinner;
use super::yields::Yields;
use super::{Ending, Run, courtesy, locked};
use crate::failure::{Failure, Fault, FaultKind};
use crate::input::Request;
use crate::manifest::SiteId;
use crate::memory::{Address, Memory};
use crate::random::Random;
use crate::routines::{Context, Engine};
use crate::rules::family::{self, Birth};
use crate::rules::{Pid, State, World};
use crate::{Word, output};

/// The turns and calls between two looks at the run's limits.
const FUEL: Word = 4096;
/// The turns of a busy-wait before it starts to give up its core.
const EAGER_SPINS: Word = 48;
/// How a blocked process waits before it sleeps: about 10 microseconds of spinning, then some yields.
const BLOCKED_SPINS: u32 = 400;
const BLOCKED_YIELDS: u32 = 40;
/// In sequential mode, a loop that does not look like a wait loses its turn only after this many pauses.
const SEQUENTIAL_PAUSES: u32 = 4096;

#[repr(C)]
pub struct Process {
    context: Context,
    run: Arc<Run>,
    pid: Pid,
    kind: usize,
    arguments: Vec<Word>,
    worker: Option<Arc<Worker>>,
    stack: Stack,
    /// The stack pointers of the process and of the thread under it, whichever is not running.
    own_pointer: usize,
    thread_pointer: usize,
    returned: bool,
    /// How many times it holds the run's lock.
    depth: u32,
    pauses: u32,
    random: Random,
    yields: Yields,
    spinner: Spinner,
    text: String,
}

/// A process that a thread can take up.
pub struct Launch(Box<Process>);

pub fn start_main(run: &Arc<Run>) {
    let room = Room::find(run, true);
    run.kernel.acquire();
    // SAFETY: the lock is held.
    let kernel = unsafe { &mut *run.kernel.value() };
    let pid = kernel.allocate().expect("the first process has room");
    kernel.task_mut(pid).state = State::Ready;
    let job = room.map(|room| seat(run, kernel, pid, Vec::new(), room));
    if job.is_none() {
        let failure = Failure::of_fault(kernel, pid, &Fault::new(FaultKind::NoThread, 0, &[]));
        run.end(kernel, Ending::Failed(failure));
    }
    run.kernel.release();
    if let Some((worker, launch)) = job.flatten() {
        worker.assign(Job::Run(launch));
    }
}

/// A stack for a new process, and a thread if it needs one. Making them is slow, so it is done outside the lock.
struct Room {
    stack: Stack,
    worker: Option<Arc<Worker>>,
}

impl Room {
    fn find(run: &Run, first: bool) -> Option<Room> {
        let stack = run.pool.stack()?;
        Some(Room { stack, worker: if first || !run.options.sequential { Some(run.pool.worker()?) } else { None } })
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
    let Room { mut stack, worker } = room;
    let memory = run.globals.as_ptr() as Word;
    let launch = Launch(Box::new(Process {
        context: Context { memory, stack_limit: stack.limit(), fuel: FUEL, ..Context::default() },
        run: run.clone(),
        pid,
        kind: kernel.task(pid).kind as usize,
        arguments,
        worker: worker.clone().filter(|_| !run.options.sequential),
        own_pointer: stack.prepare(begin),
        stack,
        thread_pointer: 0,
        returned: false,
        depth: 0,
        pauses: 0,
        random: Random::new(run.options.seed, kernel.started),
        yields: Yields::new(run.options.seed, kernel.started),
        spinner: Spinner::default(),
        text: String::new(),
    }));
    kernel.started += 1;
    kernel.count_running(1);
    *kernel.seat(pid) = launch.0.worker.clone().map_or(Seat::Shelf(None), Seat::Thread);
    let Some(worker) = worker else {
        *kernel.seat(pid) = Seat::Shelf(Some(launch));
        kernel.ready.push_back(pid);
        return None;
    };
    locked(&run.progress).processes += 1;
    Some((worker, launch))
}

/// The first frame on a process's own stack.
extern "C" fn begin(process: usize) -> ! {
    let process = process as *mut Process;
    // SAFETY: `Launch::resume` passes its process, which nothing else touches while it runs. The entry was compiled
    // for this manifest, and `start` copied as many arguments as it takes.
    unsafe {
        let Process { run, kind, .. } = &*process;
        let entry = run.executable.entries[*kind];
        entry(process, (*process).arguments.as_mut_ptr());
        (*process).returned = true;
        (*process).abandon()
    }
}

impl Launch {
    /// Runs this process, and in sequential mode all others too.
    pub fn run_on(self, worker: &Arc<Worker>) {
        let run = self.0.run.clone();
        let mut next = Some(self);
        let mut stacks = Vec::new();
        while let Some(mut launch) = next.take() {
            launch.resume();
            let (pid, returned) = (launch.0.pid, launch.0.returned);
            run.kernel.acquire();
            // SAFETY: the lock is held.
            let kernel = unsafe { &mut *run.kernel.value() };
            if returned && !run.over.load(Relaxed) {
                run.pool.return_stack(launch.0.stack);
                family::end(kernel, pid);
                kernel.free(pid);
                kernel.count_running(-1);
                detect_end(&run, kernel);
            } else if run.over.load(Relaxed) {
                stacks.push(launch.0.stack);
            } else {
                *kernel.seat(pid) = Seat::Shelf(Some(launch));
            }
            if run.over.load(Relaxed) {
                stacks.extend(kernel.take_shelved().into_iter().map(|launch| launch.0.stack));
            }
            while let Some(pid) = kernel.ready.pop_front().filter(|_| !run.over.load(Relaxed)) {
                // A process that a rule blocks and wakes at once is queued though it never stopped.
                let ready = kernel.task(pid).state == State::Ready;
                if let (true, Seat::Shelf(shelved @ Some(_))) = (ready, kernel.seat(pid)) {
                    next = shelved.take();
                    break;
                }
            }
            if next.is_none() {
                // The parent may start another process as soon as it wakes, and should find this thread.
                run.pool.return_worker(worker.clone());
            }
            release(&run);
        }
        // Others may still use variables on an abandoned stack, but no process can start on it once the run is over.
        stacks.into_iter().for_each(|stack| run.pool.return_stack(stack));
        let mut progress = locked(&run.progress);
        progress.processes -= 1;
        if progress.processes == 0 {
            run.signal.notify_one();
        }
    }

    fn resume(&mut self) {
        let process: *mut Process = &raw mut *self.0;
        // SAFETY: `own_pointer` was prepared, or saved by the process's last switch.
        unsafe { fiber::switch(process as usize, &raw mut (*process).thread_pointer, (*process).own_pointer) }
    }
}

/// Ends the run if nobody can move.
fn detect_end(run: &Run, kernel: &mut Kernel) {
    if run.census.running.load(Relaxed) == 0 && !run.over.load(Relaxed) {
        let ending = if kernel.living() == 0 { Ending::Finished } else { Ending::Failed(Failure::of_deadlock(kernel)) };
        run.end(kernel, ending);
    }
}

/// Releases the run's lock, which the caller holds, and notifies those woken under it.
fn release(run: &Run) {
    // SAFETY: the lock is still held.
    let woken = unsafe { &mut (*run.kernel.value()).woken };
    let (last, others) = (woken.pop(), if woken.is_empty() { Vec::new() } else { std::mem::take(woken) });
    run.kernel.release();
    others.iter().chain(&last).for_each(|worker| worker.parker.notify());
}

impl Process {
    /// Runs `action` under the run's lock, which the process may already hold.
    fn locking<T>(&mut self, action: impl FnOnce(&Arc<Run>, &mut Kernel, &mut Spinner) -> T) -> T {
        self.lock();
        // SAFETY: the lock is held.
        let result = action(&self.run, unsafe { &mut *self.run.kernel.value() }, &mut self.spinner);
        self.unlock(false);
        result
    }

    fn suspend(&mut self) {
        // SAFETY: `thread_pointer` was saved by the `resume` that is running this process.
        unsafe { fiber::switch(0, &raw mut self.own_pointer, self.thread_pointer) }
    }

    /// Leaves the process for good. Callers keep nothing on the stack that needs dropping.
    fn abandon(&mut self) -> ! {
        if std::mem::take(&mut self.depth) > 0 {
            release(&self.run);
        }
        self.suspend();
        unreachable!("an abandoned process is never resumed")
    }

    fn stop_if_over(&mut self) {
        if self.run.over.load(Relaxed) {
            self.abandon();
        }
    }

    fn end_run(&mut self, ending: Ending) -> ! {
        self.locking(|run, kernel, _| run.end(kernel, ending));
        self.abandon()
    }

    /// Waits until a rule has made the process ready again.
    fn wait(&mut self) {
        while !self.run.over.load(Relaxed) {
            match &self.worker {
                Some(worker) => {
                    let has_core = self.run.census.running.load(Relaxed) < self.run.pool.cpus;
                    worker.parker.wait(if has_core { BLOCKED_SPINS } else { 0 }, courtesy::offers(BLOCKED_YIELDS));
                }
                None => self.suspend(),
            }
            let pid = self.pid;
            if self.locking(|_, kernel, _| kernel.task(pid).state == State::Ready) {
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
            let pid = self.pid;
            self.locking(|_, kernel, _| kernel.ready.push_back(pid));
            self.suspend();
        }
        self.stop_if_over();
    }

    fn memory(&self) -> Memory {
        // SAFETY: compiled code passes pointers to live variables.
        unsafe { Memory::new(0, self.context.memory) }
    }
}

impl Engine for Process {
    type World = Kernel;

    fn apply(&mut self, site: SiteId, rule: impl FnOnce(&mut Kernel, Pid) -> Result<Word, Fault>) -> Word {
        let pid = self.pid;
        let (result, blocked) = self.locking(|run, kernel, _| {
            kernel.task_mut(pid).site = site;
            let result = rule(kernel, pid).unwrap_or_else(|fault| {
                let failure = Failure::of_fault(kernel, pid, &fault);
                run.end(kernel, Ending::Failed(failure));
                0
            });
            detect_end(run, kernel);
            (result, kernel.task(pid).state != State::Ready)
        });
        self.stop_if_over();
        if blocked {
            self.wait();
        }
        result
    }

    fn fail(&mut self, fault: Fault) {
        self.apply(fault.site, |_, _| Err(fault));
    }

    fn start(&mut self, site: SiteId, birth: Birth, arguments: Address) {
        let words = self.run.executable.manifest.processes[birth.kind as usize].argument_words;
        let arguments = self.memory().read(arguments, 8 * Word::from(words)).collect();
        let me = self.pid;
        let room = Room::find(&self.run, false);
        let job = self.locking(|run, kernel, _| {
            let room = room.ok_or(FaultKind::NoThread)?;
            // Once the run is over, the fault is ignored.
            let Some(child) = (!run.over.load(Relaxed)).then(|| kernel.allocate()).flatten() else {
                room.give_back(run);
                return Err(FaultKind::TooManyProcesses);
            };
            family::start(kernel, me, child, birth);
            Ok(seat(run, kernel, child, arguments, room))
        });
        match job {
            Ok(Some((worker, launch))) => worker.assign(Job::Run(launch)),
            Ok(None) => {}
            Err(kind) => self.fail(Fault::new(kind, site, &[])),
        }
        self.stop_if_over();
    }

    fn print(&mut self, site: SiteId, arguments: Address, activity: bool) {
        let memory = self.memory();
        let mut text = std::mem::take(&mut self.text);
        text.clear();
        output::format(
            self.run.executable.manifest,
            site,
            (0..).map(|word| memory.get(arguments + 8 * word)),
            &mut text,
        );
        // The run's lock keeps the text out of another process's `< >`, and after a failure.
        let written = self.locking(|run, _, _| if run.over.load(Relaxed) { Ok(()) } else { run.console.write(&text) });
        self.text = text;
        if let Err(ending) = written {
            self.end_run(ending);
        }
        self.stop_if_over();
        if activity && self.run.options.yields && self.run.options.limits.is_none() && self.depth == 0 {
            self.yields.activity();
        }
    }

    fn read(&mut self, site: SiteId, request: Request) -> Word {
        // The prompt must be out before the wait for an answer. A failed write is reported at the next one.
        let _ = self.run.console.flush();
        let read = |run: &Run| locked(&run.console.input).read(run.executable.manifest, site, request);
        let result = if self.run.options.capture { self.locking(|run, _, _| read(run)) } else { read(&self.run) };
        result.unwrap_or_else(|fault| {
            self.fail(fault);
            0
        })
    }

    fn random(&mut self, low: Word, high: Word) -> Word {
        low.wrapping_add(self.random.up_to(high.abs_diff(low)) as Word)
    }

    fn retry(&mut self, site: SiteId, object: Address) {
        // SAFETY: an `await` holds the lock, once.
        let kernel = unsafe { &mut *self.run.kernel.value() };
        if object != crate::routines::RETRY_AT_ONCE {
            kernel.task_mut(self.pid).site = site;
            kernel.block(self.pid, State::Await, object);
            kernel.awaiting.push(self.pid);
            detect_end(&self.run, kernel);
        }
        self.unlock(false);
        if object == crate::routines::RETRY_AT_ONCE { self.give_way() } else { self.wait() }
    }

    fn refuel(&mut self) {
        self.context.fuel = FUEL;
        let used = self.run.fuel.fetch_add(FUEL as u64, Relaxed);
        if self.run.options.limits.is_some_and(|limits| used > limits.fuel) {
            self.end_run(Ending::Cut);
        }
        self.stop_if_over();
    }

    fn sleep(&mut self, milliseconds: Word) {
        if self.run.options.limits.is_some() {
            return self.give_way();
        }
        std::thread::sleep(Duration::from_millis(milliseconds.max(0) as u64));
    }

    fn lock(&mut self) {
        if self.depth == 0 {
            self.run.kernel.acquire();
        }
        self.depth += 1;
    }

    fn unlock(&mut self, wrote: bool) {
        if wrote {
            // SAFETY: the lock is held.
            unsafe { (*self.run.kernel.value()).changed() };
        }
        self.depth -= 1;
        if self.depth == 0 {
            release(&self.run);
        }
    }

    fn before_step(&mut self) {
        self.stop_if_over();
        let step = self.run.steps.fetch_add(1, Relaxed) + 1;
        if self.run.options.limits.is_some_and(|limits| step > limits.steps) {
            self.end_run(Ending::Cut);
        }
        if self.worker.is_some() {
            self.yields.before_step(&self.run, step);
        }
    }

    fn spin(&mut self, site: SiteId) {
        self.context.spins += 1;
        let has_core = self.worker.is_some() && self.run.census.running.load(Relaxed) <= self.run.pool.cpus;
        if self.context.spins < EAGER_SPINS && has_core && !self.run.options.yields {
            return std::hint::spin_loop();
        }
        if self.depth == 0 && (!self.spinner.counted || self.run.census.all_spin()) {
            let pid = self.pid;
            self.locking(|run, kernel, spinner| {
                kernel.task_mut(pid).site = site;
                if run.census.turn(spinner, site) {
                    let failure = Failure::of_deadlock(kernel);
                    run.end(kernel, Ending::Failed(failure));
                }
            });
        }
        self.give_way();
    }

    fn stop_spinning(&mut self) {
        self.context.spins = 0;
        if self.spinner.counted {
            self.locking(|run, _, spinner| run.census.stop(spinner));
        }
    }

    fn pause(&mut self, polling: bool) {
        self.pauses += 1;
        if self.worker.is_some() {
            if self.run.census.running.load(Relaxed) > self.run.pool.cpus {
                self.give_way();
            }
        } else if polling || self.pauses.is_multiple_of(SEQUENTIAL_PAUSES) {
            self.give_way();
        }
    }

    fn subject(&mut self) -> Word {
        let started = self.locking(|_, kernel, _| kernel.started);
        let mut progress = locked(&self.run.progress);
        (progress.clock, progress.started) = (Instant::now(), started);
        self.run.options.subject
    }
}
