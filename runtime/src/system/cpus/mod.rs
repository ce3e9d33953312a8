//! Which CPUs there are, how to keep to some of them, and whether they are really ours.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(target_os = "linux", windows)), path = "unconfined.rs")]
mod affinity;

use std::time::{Duration, Instant};

pub use affinity::{confine, current};

/// How many threads can run at once.
pub fn count() -> usize {
    let all = std::thread::available_parallelism().map_or(1, usize::from);
    // The standard library heeds the affinity on Linux only.
    let allowed = if cfg!(windows) { affinity::allowed() } else { None };
    allowed.map_or(all, |cpus| cpus.len().min(all))
}

/// The CPUs that this process may use, best first, or nothing where threads cannot be tied to CPUs.
pub fn usable() -> Option<Vec<usize>> {
    let mut cpus = affinity::allowed()?;
    // The system does most of its own work on the lowest.
    cpus.reverse();
    // Two hardware threads of one core are not two CPUs' worth, so each core's first comes first.
    cpus.sort_by_cached_key(|&cpu| affinity::first_of_core(cpu).is_some_and(|first| first != cpu));
    cpus.truncate(if super::room::is_tight() { 1 } else { count() });
    Some(cpus)
}

/// Keeps so many threads busy for a moment, each on one of the CPUs if those are given. Gives the least share of that
/// time for which any of them ran.
pub fn least_share(cpus: &[usize], count: usize) -> f64 {
    let probe = |number: usize| {
        if let Some(&cpu) = cpus.get(number) {
            affinity::pin_thread(cpu);
        }
        share_of_a_moment()
    };
    std::thread::scope(|scope| {
        let start = |number: usize| std::thread::Builder::new().spawn_scoped(scope, move || probe(number)).ok();
        let threads = Vec::from_iter((0..count).filter_map(start));
        threads.into_iter().filter_map(|thread| thread.join().ok()).fold(1.0, f64::min)
    })
}

/// Watches the clock for jumps. The systems' own accounts of a thread's time are too coarse on Windows.
fn share_of_a_moment() -> f64 {
    /// Several of a scheduler's time slices.
    const MOMENT: Duration = Duration::from_millis(if cfg!(windows) { 100 } else { 30 });
    /// Longer than an interrupt takes, and shorter than a time slice.
    const ABSENCE: Duration = Duration::from_micros(200);

    let began = Instant::now();
    let (mut passed, mut present) = (Duration::ZERO, Duration::ZERO);
    while passed < MOMENT {
        let jump = began.elapsed() - passed;
        passed += jump;
        if jump < ABSENCE {
            present += jump;
        }
    }
    present.div_duration_f64(passed)
}
