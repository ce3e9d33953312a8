//! Offers the core to other threads.
//!
//! A yield is the cheapest way while those are our own. Beside a busy program it gives away a whole time slice, where
//! a thread that sleeps gets its core back at once. So slow yields are noticed, and sleeps replace them for a while.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// In microseconds, as all times here: a yield this long went to a busy thread.
const SLOW: u64 = 1_000;
/// How long the machine counts as crowded, after two slow yields within a quarter of this.
const SPELL: u64 = 100_000;

static LAST_SLOW: AtomicU64 = AtomicU64::new(0);
static CROWDED_UNTIL: AtomicU64 = AtomicU64::new(0);

fn now() -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    2 * SPELL + START.elapsed().as_micros() as u64
}

pub fn is_crowded() -> bool {
    now() < CROWDED_UNTIL.load(Relaxed)
}

/// Not inlined, so that no address of this thread's own variables outlives it: its caller may change threads.
#[inline(never)]
pub fn offer_core() {
    let before = now();
    if before < CROWDED_UNTIL.load(Relaxed) {
        return std::thread::sleep(Duration::from_micros(1));
    }
    std::thread::yield_now();
    let after = now();
    if after > before + SLOW && LAST_SLOW.swap(after, Relaxed).max(CROWDED_UNTIL.load(Relaxed)) + SPELL / 4 > before {
        CROWDED_UNTIL.store(after + SPELL, Relaxed);
    }
}

/// How many times to offer the core before parking, which is better than sleeping when the machine is crowded.
pub fn offers(usual: u32) -> u32 {
    if is_crowded() { 0 } else { usual }
}
