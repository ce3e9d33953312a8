//! What a thread does for a run: it carries a process until that ends or leaves it, and then takes the next that is ready.
//!
//! A process usually keeps its thread. It leaves it in sequential mode, and during a spell of the [relay](super::relay).

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::kernel::{Kernel, Seat};
use super::pool::{Job, Worker};
use super::process::{Launch, detect_end};
use super::{Ending, Run, locked};
use crate::failure::{Failure, Fault};
use crate::rules::{State, World, family};
use crate::system::fiber::Stack;

/// Starts with `first`, or if the thread has been summoned, with the queue.
pub fn carry(run: &Arc<Run>, worker: &Arc<Worker>, first: Option<Launch>) {
    let (mut next, mut abandoned) = (first, Vec::new());
    loop {
        if let Some(launch) = &mut next {
            launch.resume(worker);
        }

        run.kernel.acquire();
        // SAFETY: the lock is held.
        let kernel = unsafe { &mut *run.kernel.value() };
        let is_left_for_another = match next.take() {
            Some(launch) => put_down(run, kernel, launch, &mut abandoned),
            None => {
                kernel.summoned -= 1;
                false
            }
        };
        if run.over.load(Relaxed) {
            abandoned.extend(kernel.take_shelved().into_iter().map(Launch::into_stack));
        } else if !is_left_for_another {
            next = kernel.take_ready(worker);
        }
        if next.is_none() {
            // The parent may start another process as soon as it wakes, and should find this thread.
            run.pool.return_worker(worker.clone());
        }
        release(run);

        if next.is_none() {
            break;
        }
    }

    // Others may still use variables on an abandoned stack, but no process can start on it once the run is over.
    for stack in abandoned {
        run.pool.return_stack(stack);
    }
    let mut progress = locked(&run.progress);
    progress.carriers -= 1;
    if progress.carriers == 0 {
        run.signal.notify_one();
    }
}

/// Deals with a process that has left its thread. Says whether it is to wait for the thread of one that it spins on.
fn put_down(run: &Run, kernel: &mut Kernel, launch: Launch, abandoned: &mut Vec<Stack>) -> bool {
    let pid = launch.pid();
    if run.over.load(Relaxed) {
        abandoned.push(launch.into_stack());
        return false;
    } else if launch.has_returned() {
        run.pool.return_stack(launch.into_stack());
        family::end(kernel, pid);
        kernel.free(pid);
        kernel.count_running(-1);
        detect_end(run, kernel);
        return false;
    }

    *kernel.seat(pid) = Seat::Shelf(launch);
    // It has given way, or has been woken while it still had its thread.
    if kernel.task(pid).state == State::Ready {
        kernel.queue(pid, true);
        return run.relay.is_on() && kernel.resting == kernel.ready.len() && run.running.load(Relaxed) > kernel.resting;
    }
    false
}

/// Releases the run's lock, which the caller holds, and sees to it that those woken under it run.
pub fn release(run: &Arc<Run>) {
    // SAFETY: the lock is still held.
    let kernel = unsafe { &mut *run.kernel.value() };
    let last = kernel.woken.pop();
    let others = if kernel.woken.is_empty() { Vec::new() } else { std::mem::take(&mut kernel.woken) };
    let can_wait = if run.relay.is_on() { kernel.resting + 1 } else { 0 };
    let provided_for = if run.options.sequential { usize::MAX } else { kernel.summoned + can_wait };
    let wanted = kernel.ready.len().saturating_sub(provided_for);
    kernel.summoned += wanted;
    run.kernel.release();

    for worker in others.iter().chain(&last) {
        worker.wake();
    }
    for _ in 0..wanted {
        summon(run);
    }
}

/// Sends a thread to the queue. The caller has counted it as summoned, and does not hold the lock.
#[cold]
pub fn summon(run: &Arc<Run>) {
    match run.pool.worker() {
        Ok(worker) => {
            locked(&run.progress).carriers += 1;
            worker.assign(Job::Carry { run: run.clone(), first: None });
        }
        Err(kind) => {
            run.kernel.acquire();
            // SAFETY: the lock is held.
            let kernel = unsafe { &mut *run.kernel.value() };
            if let Some(pid) = kernel.ready.front().map(|queued| queued.pid) {
                let failure = Failure::of_fault(kernel, pid, &Fault::new(kind, kernel.task(pid).site, &[]));
                run.end(kernel, Ending::Failed(failure));
            }
            kernel.summoned -= 1;
            run.kernel.release();
        }
    }
}
