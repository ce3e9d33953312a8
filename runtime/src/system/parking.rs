//! The lock around the rules, and the place where a blocked process waits. Both spin before they give up the core,
//! because the other side is usually a few hundred nanoseconds from being done.

use std::cell::UnsafeCell;
use std::sync::PoisonError;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};

use super::primitives::{AtomicU32, Condvar, LOCK_SPINS, Mutex, spin_loop, yield_now};

/// A lock without a guard, since compiled code holds it from `<` to `>`. Its three states are those of Drepper's
/// "Futexes Are Tricky".
pub struct Lock<T> {
    state: AtomicU32,
    mutex: Mutex<()>,
    bell: Condvar,
    value: UnsafeCell<T>,
}

// SAFETY: the value is reached only by the thread that holds the lock.
unsafe impl<T: Send> Sync for Lock<T> {}

const FREE: u32 = 0;
const HELD: u32 = 1;
/// Held, and someone may be asleep.
const WANTED: u32 = 2;

impl<T> Lock<T> {
    pub fn new(value: T) -> Self {
        Lock { state: AtomicU32::new(FREE), mutex: Mutex::new(()), bell: Condvar::new(), value: UnsafeCell::new(value) }
    }

    pub fn acquire(&self) {
        let take = || self.state.compare_exchange(FREE, HELD, SeqCst, Relaxed).is_ok();
        if take() {
            return;
        }
        for _ in 0..LOCK_SPINS {
            spin_loop();
            if self.state.load(Relaxed) == FREE && take() {
                return;
            }
        }
        let mut guard = self.mutex.lock().unwrap_or_else(PoisonError::into_inner);
        while self.state.swap(WANTED, SeqCst) != FREE {
            guard = self.bell.wait(guard).unwrap_or_else(PoisonError::into_inner);
        }
    }

    /// Sequentially consistent, so that a shared read after `>` cannot pass a write inside it.
    pub fn release(&self) {
        if self.state.swap(FREE, SeqCst) == WANTED {
            ring(&self.mutex, &self.bell);
        }
    }

    /// May be dereferenced only between `acquire` and `release`.
    pub fn value(&self) -> *mut T {
        self.value.get()
    }
}

const EMPTY: u32 = 0;
const NOTIFIED: u32 = 1;
const ASLEEP: u32 = 2;

/// Where one thread waits for a notification, which may also come before the wait.
pub struct Parker {
    state: AtomicU32,
    mutex: Mutex<()>,
    bell: Condvar,
}

impl Parker {
    pub fn new() -> Self {
        Parker { state: AtomicU32::new(EMPTY), mutex: Mutex::new(()), bell: Condvar::new() }
    }

    /// Looks `spins` times, then `yields` times with the core offered to others in between, and then sleeps.
    pub fn wait(&self, spins: u32, yields: u32) {
        for turn in 0..spins + yields {
            if self.state.load(Relaxed) == NOTIFIED {
                break;
            }
            if turn < spins { spin_loop() } else { yield_now() }
        }
        if self.state.compare_exchange(EMPTY, ASLEEP, Acquire, Acquire).is_ok() {
            let mut guard = self.mutex.lock().unwrap_or_else(PoisonError::into_inner);
            while self.state.load(Acquire) == ASLEEP {
                guard = self.bell.wait(guard).unwrap_or_else(PoisonError::into_inner);
            }
        }
        self.state.swap(EMPTY, AcqRel);
    }

    pub fn notify(&self) {
        if self.state.swap(NOTIFIED, Release) == ASLEEP {
            ring(&self.mutex, &self.bell);
        }
    }
}

/// Wakes one sleeper. Taking the mutex waits until it is really inside `wait`.
fn ring(mutex: &Mutex<()>, bell: &Condvar) {
    drop(mutex.lock());
    bell.notify_one();
}
