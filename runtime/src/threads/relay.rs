//! Lets processes that only pass control to each other share one thread, while the machine is busy.
//!
//! A hand-off between two threads is quick only while both have a core. Otherwise each costs a switch by the system, or
//! a whole time slice. So for a *spell*, a process that blocks leaves its thread, and one that is woken is kept for the
//! thread of its waker, which is about to block in turn. If it is not, an overseer soon sends another thread. The spell
//! ends when hand-offs become rare, since the processes then have work that could overlap.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use super::Run;
use super::carrier::{release, summon};

/// This many slow hand-offs between two of the supervisor's ticks start a spell.
const SLOW_HANDOFFS: u32 = 50;
/// The overseer looks this often, and sends a thread if nobody has been taken from the queue meanwhile.
const GLANCE: Duration = Duration::from_millis(1);
/// A spell goes on while so many glances see so many hand-offs: one in 20 microseconds.
const GLANCES: u32 = 20;
const QUICK_HANDOFFS: u64 = 1_000;
/// The most ticks between two spells that prove useless.
const LONGEST_REST: u32 = 128;
const OVERSEER_STACK_BYTES: usize = 128 << 10;

#[derive(Default)]
pub struct Relay {
    /// Switched off only under the run's lock.
    is_on: AtomicBool,
    slow_handoffs: AtomicU32,
    /// The spells in a row that ended at their first trial.
    useless_spells: AtomicU32,
    ticks_rested: AtomicU32,
}

impl Relay {
    pub fn is_on(&self) -> bool {
        self.is_on.load(Relaxed)
    }

    /// A process waits for another that cannot be expected to have a core.
    pub fn note_slow_handoff(&self) {
        self.slow_handoffs.fetch_add(1, Relaxed);
    }
}

/// At each of the supervisor's ticks. Delays are there to show what real threads do, so with them there is no spell.
pub fn consider(run: &Arc<Run>) {
    let relay = &run.relay;
    if relay.is_on() || run.options.yields || run.options.sequential {
        return;
    }
    let rest = 2_u32.saturating_pow(2 * relay.useless_spells.load(Relaxed)).min(LONGEST_REST);
    let has_rested = relay.ticks_rested.fetch_add(1, Relaxed) + 1 >= rest;
    if relay.slow_handoffs.swap(0, Relaxed) >= SLOW_HANDOFFS && has_rested {
        relay.ticks_rested.store(0, Relaxed);
        let run = run.clone();
        // If the system refuses the thread, there is no spell.
        let _ = std::thread::Builder::new().stack_size(OVERSEER_STACK_BYTES).spawn(move || oversee(&run));
    }
}

fn oversee(run: &Arc<Run>) {
    if run.relay.is_on.swap(true, Relaxed) {
        return;
    }

    let mut taken = glance(run, None);
    run.relay.useless_spells.fetch_add(1, Relaxed);
    while !run.over.load(Relaxed) {
        let before = taken;
        for _ in 0..GLANCES {
            std::thread::sleep(GLANCE);
            taken = glance(run, Some(taken));
        }
        if taken - before < QUICK_HANDOFFS {
            break;
        }
        run.relay.useless_spells.store(0, Relaxed);
    }

    run.kernel.acquire();
    run.relay.is_on.store(false, Relaxed);
    release(run);
}

/// Gives how many processes have been taken from the queue. If that is as before, whoever is in it gets a thread.
fn glance(run: &Arc<Run>, taken_before: Option<u64>) -> u64 {
    run.kernel.acquire();
    // SAFETY: the lock is held.
    let kernel = unsafe { &mut *run.kernel.value() };
    let taken = kernel.taken;
    let is_forgotten = taken_before == Some(taken) && kernel.ready.len() > kernel.summoned;
    kernel.summoned += usize::from(is_forgotten);
    run.kernel.release();

    if is_forgotten {
        summon(run);
    }
    taken
}
