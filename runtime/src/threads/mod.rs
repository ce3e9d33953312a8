//! The threads engine: one OS thread for each process, with one lock and parking around the [rules](crate::rules).

mod carrier;
mod console;
mod kernel;
mod pool;
mod process;
mod relay;
mod spinning;
pub mod standalone;
mod yields;

use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub use process::Process;

pub use crate::Limits;
use crate::failure::Failure;
use crate::input::Input;
use crate::manifest::Manifest;
use crate::system::parking;
use crate::{Word, interrupt};

/// The code of one kind of process. It takes the process and a pointer to its arguments.
pub type Entry = unsafe extern "C" fn(*mut Process, *mut Word) -> Word;

/// A program compiled for threads.
#[derive(Clone, Copy)]
pub struct Executable {
    pub manifest: &'static Manifest,
    /// One for each of the manifest's processes.
    pub entries: &'static [Entry],
}

#[derive(Clone, Default)]
pub struct Options {
    pub seed: u64,
    /// Whether the code was compiled with yields.
    pub yields: bool,
    /// Runs all processes on one thread, each until it ends, blocks or spins.
    pub sequential: bool,
    /// Keeps the output in the report instead of printing it.
    pub capture: bool,
    pub input: Input,
    /// Makes this one run of many: it is cut at the limits, sleeps are shortened, and all its threads have stopped
    /// when it returns. Needs code with yields.
    pub limits: Option<Limits>,
    pub timeout: Option<Duration>,
    /// The procedure that `time` wants run.
    pub subject: Word,
}

#[derive(Clone, Debug)]
pub enum Ending {
    Finished,
    Failed(Failure),
    Cut,
    TimedOut,
    Interrupted,
    OutputClosed,
    OutputFailed(String),
}

pub struct Report {
    pub ending: Ending,
    pub globals: Vec<Word>,
    pub output: String,
    pub printed: bool,
    pub unreceived: Vec<String>,
    pub elapsed: Duration,
    /// How many processes started while the clock ran, the first aside.
    pub started: u64,
    /// What the run used of its limits.
    pub used: Limits,
}

/// Runs a program any number of times, reusing its threads.
pub struct Threads {
    executable: Executable,
    pool: Arc<pool::Pool>,
}

/// How often the supervising thread flushes output and looks at the clock and at Ctrl-C.
const TICK: Duration = Duration::from_millis(20);

impl Threads {
    /// The threads inherit the CPU affinity that the caller has during its runs.
    pub fn new(executable: Executable) -> Self {
        Threads { executable, pool: Arc::new(pool::Pool::new(executable.manifest)) }
    }

    /// Unless the run has limits, other processes may still be computing when a failure is returned.
    pub fn run(&self, options: Options) -> Report {
        self.supervise(&Run::new(self.executable, self.pool.clone(), options, None))
    }

    /// Also gives how long its processes were blocked, all together and joins aside. That slows a run a little.
    pub fn run_timing_waits(&self, options: Options) -> (Report, Duration) {
        let run = Run::new(self.executable, self.pool.clone(), options, Some(AtomicU64::new(0)));
        let report = self.supervise(&run);
        (report, Duration::from_nanos(run.blocked_nanoseconds.as_ref().map_or(0, |sum| sum.load(Relaxed))))
    }

    fn supervise(&self, run: &Arc<Run>) -> Report {
        let began = Instant::now();
        process::start_main(run);
        let ending = loop {
            let finished = |progress: &Progress| {
                progress.ending.is_some() && (run.options.limits.is_none() || progress.carriers == 0)
            };
            let waited = run.signal.wait_timeout_while(locked(&run.progress), TICK, |progress| !finished(progress));
            let progress = waited.unwrap_or_else(PoisonError::into_inner).0;
            if let Some(ending) = progress.ending.as_ref().filter(|_| finished(&progress)) {
                break ending.clone();
            }
            drop(progress);
            if interrupt::requested() {
                break Ending::Interrupted;
            } else if run.options.timeout.is_some_and(|timeout| began.elapsed() > timeout) {
                break Ending::TimedOut;
            } else if let Err(ending) = run.console.flush() {
                break ending;
            }
            relay::consider(run);
        };
        run.over.store(true, Relaxed);
        if matches!(ending, Ending::Finished) && run.options.limits.is_none() {
            self.pool.trim();
        }
        let (output, printed, flushed) = run.console.close();
        let mut progress = locked(&run.progress);
        Report {
            ending: flushed.err().filter(|_| matches!(ending, Ending::Finished)).unwrap_or(ending),
            globals: run.globals.iter().map(|word| word.load(Relaxed)).collect(),
            output,
            printed,
            unreceived: std::mem::take(&mut progress.unreceived),
            elapsed: progress.elapsed,
            started: progress.started,
            used: Limits { steps: run.steps.load(Relaxed), fuel: run.fuel.load(Relaxed) },
        }
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.pool.retire();
    }
}

/// All that the processes of one run share.
struct Run {
    executable: Executable,
    options: Options,
    pool: Arc<pool::Pool>,
    globals: Box<[AtomicI64]>,
    kernel: parking::Lock<kernel::Kernel>,
    console: console::Console,
    running: Arc<spinning::Running>,
    relay: relay::Relay,
    /// Set once there is an ending, to make every process stop.
    over: AtomicBool,
    steps: AtomicU64,
    fuel: AtomicU64,
    blocked_nanoseconds: Option<AtomicU64>,
    progress: Mutex<Progress>,
    signal: Condvar,
}

/// What the supervising thread waits on.
struct Progress {
    ending: Option<Ending>,
    /// The threads that may still be running its code.
    carriers: usize,
    clock: Instant,
    elapsed: Duration,
    /// The processes started before the clock was, and in the end those started since.
    started: u64,
    unreceived: Vec<String>,
}

impl Run {
    fn new(
        executable: Executable,
        pool: Arc<pool::Pool>,
        options: Options,
        blocked_nanoseconds: Option<AtomicU64>,
    ) -> Arc<Self> {
        let globals: Box<[AtomicI64]> = (0..executable.manifest.global_bytes / 8).map(|_| AtomicI64::new(0)).collect();
        let running = Arc::new(spinning::Running::default());
        let kernel = kernel::Kernel::new(executable.manifest, globals.as_ptr() as Word, &options, running.clone());
        let progress = Progress {
            ending: None,
            carriers: 0,
            clock: Instant::now(),
            elapsed: Duration::ZERO,
            started: 1,
            unreceived: vec![],
        };
        Arc::new(Run {
            executable,
            console: console::Console::new(&options),
            options,
            pool,
            globals,
            kernel: parking::Lock::new(kernel),
            running,
            relay: relay::Relay::default(),
            over: AtomicBool::new(false),
            steps: AtomicU64::new(0),
            fuel: AtomicU64::new(0),
            blocked_nanoseconds,
            progress: Mutex::new(progress),
            signal: Condvar::new(),
        })
    }

    /// Records the first ending, and wakes every process so that it can stop.
    fn end(&self, kernel: &mut kernel::Kernel, ending: Ending) {
        if self.over.swap(true, Relaxed) {
            return;
        }
        let mut progress = locked(&self.progress);
        progress.elapsed = progress.clock.elapsed();
        progress.started = kernel.started.saturating_sub(progress.started);
        progress.unreceived = crate::waits::unreceived(kernel);
        progress.ending = Some(ending);
        kernel.wake_everyone();
        self.signal.notify_one();
    }
}

/// No code panics while it holds one of these mutexes, so poisoning carries no news.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
