//! The runtime's lock and parker, in every interleaving and memory ordering that loom can produce.

#[path = "../../runtime/src/threads/parking.rs"]
mod parking;

mod primitives {
    pub use loom::hint::spin_loop;
    pub use loom::sync::atomic::{AtomicBool, AtomicU32};
    pub use loom::sync::{Condvar, Mutex};
    pub use loom::thread::yield_now;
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

#[test]
fn the_lock_excludes() {
    loom::model(|| {
        let lock = Arc::new(Lock::new(Cell::new(0)));
        let own = lock.clone();
        let other = thread::spawn(move || add(&own, 1));
        add(&lock, 2);
        other.join().unwrap();
        assert_eq!(add(&lock, 0), 3);
    });
}

/// As a blocked process does: look under the lock, and wait. Loom reports a lost wake-up as a deadlock.
#[test]
fn no_wake_up_is_lost() {
    for (spins, yields) in [(0, 0), (1, 1)] {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(3);
        model.check(move || {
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
