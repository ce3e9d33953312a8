//! A process on threads, as the runtime routines see it.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::{FUEL, Process, Room, detect_end, seat};
use crate::failure::{Failure, Fault, FaultKind};
use crate::input::Request;
use crate::manifest::SiteId;
use crate::memory::Address;
use crate::routines::Engine;
use crate::rules::family::{self, Birth};
use crate::rules::{Pid, State, World};
use crate::threads::carrier::release;
use crate::threads::kernel::Kernel;
use crate::threads::{Ending, Run, locked};
use crate::{Word, output};

/// The turns of a busy-wait before it starts to give up its core.
const EAGER_SPINS: Word = 48;
/// In sequential mode, a loop that does not look like a wait loses its turn only after this many pauses.
const SEQUENTIAL_PAUSES: u32 = 4096;

impl Engine for Process {
    type World = Kernel;

    fn apply(&mut self, site: SiteId, rule: impl FnOnce(&mut Kernel, Pid) -> Result<Word, Fault>) -> Word {
        let pid = self.pid;
        self.lock();
        let (result, effects) = self.locking(|run, kernel| {
            kernel.task_mut(pid).site = site;
            let result = rule(kernel, pid).unwrap_or_else(|fault| {
                let failure = Failure::of_fault(kernel, pid, &fault);
                run.end(kernel, Ending::Failed(failure));
                0
            });
            (result, std::mem::take(&mut kernel.effects))
        });
        if effects.filled {
            self.check_transfer();
        }
        let state = self.locking(|run, kernel| {
            let state = kernel.task(pid).state;
            detect_end(run, kernel);
            state
        });
        self.unlock(false);

        if self.context.looking != 0 {
            self.watches.note(&effects);
        }
        self.stop_if_over();
        match state {
            State::Ready => {}
            State::Join => self.wait(),
            _ => self.wait_blocked(),
        }
        result
    }

    fn fail(&mut self, fault: Fault) {
        self.commit();
        self.apply(fault.site, |_, _| Err(fault));
    }

    fn start(&mut self, site: SiteId, birth: Birth, arguments: Address) {
        let words = self.run.executable.manifest.processes[birth.kind as usize].argument_words;
        let arguments = self.memory().read(arguments, 8 * Word::from(words)).collect();
        let me = self.pid;
        // A start is no step, but takes as long as thousands of turns.
        if self.run.options.limits.is_some() {
            self.refuel();
        }
        self.advance();
        let room = Room::find(&self.run, false);
        let job = self.locking(|run, kernel| {
            let room = room?;
            // Once the run is over, the fault is ignored.
            let Some(child) = (!run.over.load(Relaxed)).then(|| kernel.allocate()).flatten() else {
                room.give_back(run);
                return Err(FaultKind::TooManyProcesses);
            };
            family::start(kernel, me, child, birth);
            kernel.effects = Default::default();
            Ok(seat(run, kernel, child, arguments, room))
        });
        match job {
            Ok(Some((worker, launch))) => worker.assign(launch.into_job()),
            Ok(None) => {}
            Err(kind) => self.fail(Fault::new(kind, site, &[])),
        }
        self.stop_if_over();
    }

    fn print(&mut self, site: SiteId, arguments: Address, activity: bool) {
        let memory = self.memory();
        let mut text = std::mem::take(&mut self.text);
        text.clear();
        output::format(
            self.run.executable.manifest,
            site,
            (0..).map(|word| memory.get(arguments + 8 * word)),
            &mut text,
        );
        self.advance();
        let written = match &mut self.tentative {
            Some(tentative) => {
                tentative.output += &text;
                Ok(())
            }
            None => self.write(&text),
        };
        self.text = text;
        if let Err(ending) = written {
            self.end_run(ending);
        }
        self.stop_if_over();
        if activity && self.run.options.yields && self.run.options.limits.is_none() && self.depth == 0 {
            self.yields.activity();
        }
    }

    fn read(&mut self, site: SiteId, request: Request) -> Word {
        // The prompt must be out before the wait for an answer. A failed write is reported at the next one.
        let _ = self.run.console.flush();
        self.advance();
        let read = |run: &Run| locked(&run.console.input).read(run.executable.manifest, site, request);
        let result = if self.run.options.capture { self.locking(|run, _| read(run)) } else { read(&self.run) };
        result.unwrap_or_else(|fault| {
            self.fail(fault);
            0
        })
    }

    fn random(&mut self, low: Word, high: Word) -> Word {
        low.wrapping_add(self.random.up_to(high.abs_diff(low)) as Word)
    }

    fn retry(&mut self, site: SiteId, object: Address) {
        if let Some(tentative) = self.tentative.take() {
            tentative.copies.put_back(self.memory());
        }
        // SAFETY: an `await` holds the lock, once.
        let kernel = unsafe { &mut *self.run.kernel.value() };
        if object != crate::routines::RETRY_AT_ONCE {
            kernel.task_mut(self.pid).site = site;
            kernel.block(self.pid, State::Await, object);
            kernel.awaiting.push(self.pid);
            detect_end(&self.run, kernel);
        }
        self.unlock(false);
        if object == crate::routines::RETRY_AT_ONCE { self.give_way() } else { self.wait_blocked() }
    }

    fn refuel(&mut self) {
        self.context.fuel = FUEL;
        let used = self.run.fuel.fetch_add(FUEL as u64, Relaxed);
        if self.run.options.limits.is_some_and(|limits| used > limits.fuel) {
            self.end_run(Ending::Cut);
        }
        self.stop_if_over();
    }

    fn sleep(&mut self, milliseconds: Word) {
        if self.run.options.limits.is_some() {
            return self.give_way();
        }
        std::thread::sleep(Duration::from_millis(milliseconds.max(0) as u64));
    }

    fn lock(&mut self) {
        if self.depth == 0 {
            self.run.kernel.acquire();
        }
        self.depth += 1;
    }

    fn unlock(&mut self, wrote: bool) {
        if self.depth == 1 && self.tentative.is_some() {
            self.commit();
        }
        // In a turn that is watched, every store that changes anything is known.
        if wrote && (self.context.looking == 0 || self.watches.has_written()) {
            // SAFETY: the lock is held.
            unsafe { (*self.run.kernel.value()).wake_awaiting() };
        }
        self.depth -= 1;
        if self.depth == 0 {
            release(&self.run);
        }
    }

    fn before_step(&mut self) {
        self.stop_if_over();
        let step = self.run.steps.fetch_add(1, Relaxed) + 1;
        if self.run.options.limits.is_some_and(|limits| step > limits.steps) {
            self.end_run(Ending::Cut);
        }
        if self.worker.is_some() {
            self.yields.before_step(&self.run, step);
        }
    }

    fn spin(&mut self, _site: SiteId) {
        self.context.spins += 1;
        let has_core = self.worker.is_some() && self.run.running.load(Relaxed) <= self.run.pool.cpus;
        if self.context.spins < EAGER_SPINS && has_core && !self.run.options.yields && !self.run.relay.is_on() {
            return std::hint::spin_loop();
        }
        self.stand_aside();
    }

    fn keep(&mut self, start: Address, size: Word) {
        let memory = self.memory();
        self.tentative.get_or_insert_default().copies.add(memory, start, size);
    }

    fn show(&mut self, word: Word) {
        self.watches.shown.push(word);
    }

    fn show_memory(&mut self, start: Address, size: Word) {
        let memory = self.memory();
        self.watches.shown.extend(memory.read(start, size));
    }

    fn look(&mut self, site: SiteId, left: Word, patience: Word) -> Word {
        let next = self.judge_turn(site, left + 1).unwrap_or(patience);
        self.context.looking = self.watches.are_open().into();
        next
    }

    fn look_away(&mut self, _site: SiteId, ticket: Word) {
        self.watches.close(ticket);
        self.context.looking = self.watches.are_open().into();
    }

    fn wrote(&mut self, address: Address, difference: Word, in_monitor: bool) {
        self.watches.wrote(address, difference, in_monitor);
    }

    fn advance(&mut self) {
        self.watches.spoil();
    }

    fn pause(&mut self, polling: bool) {
        self.pauses += 1;
        if self.worker.is_some() {
            if self.run.running.load(Relaxed) > self.run.pool.cpus {
                self.give_way();
            }
        } else if polling || self.pauses.is_multiple_of(SEQUENTIAL_PAUSES) {
            self.give_way();
        }
    }

    fn subject(&mut self) -> Word {
        let started = self.locking(|_, kernel| kernel.started);
        let mut progress = locked(&self.run.progress);
        (progress.clock, progress.started) = (Instant::now(), started);
        self.run.options.subject
    }
}
