//! Idle threads and stacks, kept so that a `cobegin` in a loop creates neither.

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::process::Launch;
use super::{Run, carrier, locked};
use crate::MAX_PROCESSES;
use crate::failure::FaultKind;
use crate::manifest::Manifest;
use crate::system::fiber::Stack;
use crate::system::parking::Parker;
use crate::system::{courtesy, cpus, room};

pub struct Pool {
    idle: Mutex<Vec<Arc<Worker>>>,
    stacks: Mutex<Vec<Stack>>,
    /// The threads made so far.
    threads: AtomicUsize,
    frame_bytes: usize,
    /// The CPUs that the threads may use.
    pub cpus: usize,
}

pub struct Worker {
    /// Where the worker waits for a process, and where that process waits while it is blocked.
    pub parker: Parker,
    /// The CPU from which its process was last woken.
    waker_cpu: AtomicU32,
    job: Mutex<Option<Job>>,
}

pub(super) enum Job {
    Carry { run: Arc<Run>, first: Option<Launch> },
    Retire,
}

/// A worker's own stack holds only the runtime's frames.
const THREAD_STACK_BYTES: usize = 256 << 10;
/// How long an idle worker stays awake for its next process, in yields.
const IDLE_YIELDS: u32 = 200;
/// The threads and stacks that outlast a whole run, and the same under `ulimit -v`.
const KEPT: usize = 256;
const KEPT_UNDER_A_LIMIT: usize = 8;
const NO_CPU: u32 = u32::MAX;

impl Pool {
    pub fn new(manifest: &Manifest) -> Self {
        Pool {
            idle: Mutex::default(),
            stacks: Mutex::default(),
            threads: AtomicUsize::new(0),
            frame_bytes: manifest.frame_bytes as usize,
            cpus: cpus::count(),
        }
    }

    pub fn stack(&self) -> Option<Stack> {
        let reused = locked(&self.stacks).pop();
        reused.or_else(|| Stack::new(self.frame_bytes))
    }

    pub fn return_stack(&self, stack: Stack) {
        locked(&self.stacks).push(stack);
    }

    /// Never makes more threads than there may be processes: the system would fail less politely.
    pub fn worker(&self) -> Result<Arc<Worker>, FaultKind> {
        if let Some(worker) = locked(&self.idle).pop() {
            return Ok(worker);
        }
        self.threads
            .fetch_update(Relaxed, Relaxed, |made| (made < MAX_PROCESSES).then_some(made + 1))
            .map_err(|_| FaultKind::TooManyProcesses)?;
        let worker = Arc::new(Worker { parker: Parker::new(), waker_cpu: NO_CPU.into(), job: Mutex::new(None) });
        let own = worker.clone();
        std::thread::Builder::new()
            .stack_size(THREAD_STACK_BYTES)
            .spawn(move || own.serve())
            .map_err(|_| FaultKind::NoThread)?;
        Ok(worker)
    }

    pub fn return_worker(&self, worker: Arc<Worker>) {
        locked(&self.idle).push(worker);
    }

    /// After a run whose processes have all ended. Several pools together could else use up what the system allows.
    pub fn trim(&self) {
        let kept = if room::limit().is_some() { KEPT_UNDER_A_LIMIT } else { KEPT };
        locked(&self.stacks).truncate(kept);
        let mut idle = locked(&self.idle);
        while idle.len() > kept {
            idle.pop().inspect(|worker| worker.assign(Job::Retire));
            self.threads.fetch_sub(1, Relaxed);
        }
    }

    pub fn retire(&self) {
        locked(&self.idle).drain(..).for_each(|worker| worker.assign(Job::Retire));
    }
}

impl Worker {
    pub(super) fn assign(&self, job: Job) {
        *locked(&self.job) = Some(job);
        self.parker.notify();
    }

    /// For its process, which a rule has made ready.
    pub fn wake(&self) {
        self.waker_cpu.store(cpus::current().unwrap_or(NO_CPU), Relaxed);
        self.parker.notify();
    }

    /// If so, the waker cannot move while this thread spins.
    pub fn shares_cpu_with_waker(&self) -> bool {
        cpus::current() == Some(self.waker_cpu.load(Relaxed))
    }

    fn serve(self: Arc<Self>) {
        loop {
            let job = locked(&self.job).take();
            match job {
                Some(Job::Carry { run, first }) => carrier::carry(&run, &self, first),
                Some(Job::Retire) => return,
                None => self.parker.wait(0, courtesy::offers(IDLE_YIELDS)),
            }
        }
    }
}
