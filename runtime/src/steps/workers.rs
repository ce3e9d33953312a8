//! Threads with stacks deep enough for compiled code.

use std::cell::Cell;

use super::room;
use crate::manifest::Manifest;
use crate::{Word, internal};

/// As on threads, so that the same recursion fits in both engines.
const DEPTH_BYTES: usize = 64 << 20;
/// For the engine's own frames, above and below those of compiled code.
const MARGIN_BYTES: usize = 4 << 20;

thread_local! {
    /// Elsewhere than on these threads, no recursion is allowed at all.
    static STACK_LIMIT: Cell<Word> = const { Cell::new(Word::MAX) };
}

pub fn stack_limit() -> Word {
    STACK_LIMIT.get()
}

pub fn available() -> usize {
    if room::is_tight() { 1 } else { crate::system::cpus::count() }
}

fn spawn<'s, T: Send + 's>(
    scope: &'s std::thread::Scope<'s, '_>,
    manifest: &Manifest,
    work: impl FnOnce() -> T + Send + 's,
) -> std::thread::ScopedJoinHandle<'s, T> {
    let frames = manifest.frame_bytes as usize;
    let depth = room::share(16).map_or(DEPTH_BYTES, |share| DEPTH_BYTES.min(share as usize));
    let spawned =
        std::thread::Builder::new().stack_size(depth + MARGIN_BYTES + 2 * frames).spawn_scoped(scope, move || {
            let here = 0_u8;
            STACK_LIMIT.set((&raw const here as usize - depth - frames) as Word);
            work()
        });
    spawned.unwrap_or_else(|_| internal::out_of_memory())
}

fn join<T>(thread: std::thread::ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Every use of a machine happens inside this.
pub fn with_room<T: Send>(manifest: &Manifest, work: impl FnOnce() -> T + Send) -> T {
    if cfg!(target_family = "wasm") {
        return work();
    }
    std::thread::scope(|scope| join(spawn(scope, manifest, work)))
}

/// Does `jobs` jobs, numbered from 0, on the current thread and one more for each further worker. The results are in
/// the jobs' order, whoever did them.
pub fn share<W: Send, T: Send>(
    manifest: &Manifest,
    workers: &mut [W],
    jobs: usize,
    work: impl Fn(&mut W, usize) -> T + Sync,
) -> Vec<T> {
    let next = std::sync::atomic::AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, std::sync::atomic::Ordering::Relaxed)).filter(|&job| job < jobs);
    let serve = &|worker: &mut W| Vec::from_iter(std::iter::from_fn(take).map(|job| (job, work(worker, job))));
    let (own, others) = workers.split_first_mut().expect("there is always one worker");
    let mut done = std::thread::scope(|scope| {
        let helpers: Vec<_> = others
            .iter_mut()
            .take(jobs.saturating_sub(1))
            .map(|worker| spawn(scope, manifest, move || serve(worker)))
            .collect();
        let mut done = serve(own);
        done.extend(helpers.into_iter().flat_map(join));
        done
    });
    done.sort_by_key(|(job, _)| *job);
    done.into_iter().map(|(_, result)| result).collect()
}
