//! The runtime's lock and parker, under loom's interleavings and memory orderings, with up to three preemptions.

#[path = "../../runtime/src/system/parking.rs"]
mod parking;

mod primitives {
    pub use loom::hint::spin_loop;
    pub use loom::sync::atomic::AtomicU32;
    pub use loom::sync::{Condvar, Mutex};
    pub use loom::thread::yield_now;

    pub const LOCK_SPINS: u32 = 1;
}

use std::sync::Arc;

use loom::cell::Cell;
use loom::thread;
use parking::{Lock, Parker};

/// Loom fails the test if two accesses to its cell are not ordered.
fn add(lock: &Lock<Cell<u32>>, amount: u32) -> u32 {
    lock.acquire();
    // SAFETY: the lock is held.
    let cell = unsafe { &*lock.value() };
    let sum = cell.get() + amount;
    cell.set(sum);
    lock.release();
    sum
}

fn model() -> loom::model::Builder {
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(3);
    model
}

#[test]
fn the_lock_excludes() {
    model().check(|| {
        let lock = Arc::new(Lock::new(Cell::new(0)));
        let others = [lock.clone(), lock.clone()].map(|lock| thread::spawn(move || add(&lock, 1)));
        add(&lock, 1);
        others.into_iter().for_each(|other| _ = other.join().unwrap());
        assert_eq!(add(&lock, 0), 3);
    });
}

/// As a blocked process does: look under the lock, and wait. Loom reports a lost wake-up as a deadlock.
#[test]
fn no_wake_up_is_lost() {
    for (spins, yields) in [(0, 0), (1, 1)] {
        model().check(move || {
            let shared = Arc::new((Lock::new(Cell::new(0)), Parker::new()));
            let own = shared.clone();
            let waker = thread::spawn(move || {
                for _ in 0..2 {
                    add(&own.0, 1);
                    own.1.notify();
                }
            });
            while add(&shared.0, 0) < 2 {
                shared.1.wait(spins, yields);
            }
            waker.join().unwrap();
            assert_eq!(add(&shared.0, 0), 2);
        });
    }
}
