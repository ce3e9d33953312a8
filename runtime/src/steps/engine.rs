//! The machine as the rules and the runtime routines see it.

use super::deeds::{Deed, Loop};
use super::flags;
use super::machine::{Machine, Moved, Tentative};
use crate::failure::{Fault, FaultKind};
use crate::input::Request;
use crate::manifest::{Manifest, SiteId};
use crate::memory::{Address, Memory};
use crate::routines::Engine;
use crate::rules::family::{self, Birth};
use crate::rules::mail::Mail;
use crate::rules::{Event, Pid, State, Task, World};
use crate::{Word, output};

/// Output beyond this is dropped, so that a program that never ends cannot fill the memory.
const OUTPUT_BYTES: usize = 256 << 20;

impl World for Machine {
    fn manifest(&self) -> &'static Manifest {
        self.executable.manifest
    }

    fn memory(&self) -> Memory {
        // SAFETY: compiled code passes offsets of live variables from the start of the buffer.
        unsafe { Memory::new(self.buffer.base(), 0) }
    }

    fn last_pid(&self) -> Pid {
        self.last_pid
    }

    fn task(&self, pid: Pid) -> &Task {
        &self.buffer.slot(pid).task
    }

    fn task_mut(&mut self, pid: Pid) -> &mut Task {
        &mut self.buffer.slot_mut(pid).task
    }

    fn mail(&self) -> &Mail {
        &self.mail
    }

    fn mail_mut(&mut self) -> &mut Mail {
        &mut self.mail
    }

    fn resume(&mut self, pid: Pid) {
        // A rule may block its own process and wake it at once.
        let by = self.me;
        if pid != by {
            self.woken.push_back(pid);
            self.note(|| Event::Woke { by, pid });
        }
    }

    fn changed(&mut self) {
        self.context.flags |= flags::CHANGED;
        if self.context.looking != 0 {
            self.did(Deed::Acted);
        }
    }

    /// Whether a signal is lost depends on the order within turns, as with a variable that is written in them.
    fn depended_on(&mut self, semaphore: Address) {
        if self.context.looking != 0 {
            self.did(Deed::Wrote(semaphore, 0));
        }
    }

    fn counted(&mut self, semaphore: Address, units: Word) {
        self.context.flags |= flags::CHANGED;
        if self.context.looking != 0 {
            // The wait on a weak semaphore is an `await`, which sees its value as it would a variable's.
            let is_weak = self.context.atomic != 0;
            self.did(if is_weak { Deed::Wrote(semaphore, units) } else { Deed::Counted(semaphore, units) });
        }
    }

    fn choose(&mut self, last: u64) -> u64 {
        let choices = &mut self.choices;
        let value = match (choices.script.get(choices.taken.len()), &mut choices.random) {
            (Some(&scripted), _) => scripted.min(last),
            (None, Some(random)) => random.up_to(last),
            (None, None) => 0,
        };
        choices.taken.push((value, last));
        value
    }

    fn courier(&mut self, site: SiteId) -> Option<Pid> {
        let (pid, by) = (self.allocate()?, self.me);
        let task = Task { state: State::Courier, site, ..Task::default() };
        *self.task_mut(pid) = task;
        self.note(|| Event::Started { by, pid, task });
        Some(pid)
    }

    fn note(&mut self, event: impl FnOnce() -> Event) {
        if self.context.observing != 0 {
            self.events.push(event());
        }
    }
}

impl Machine {
    fn halt(&mut self, stop: Moved) {
        (self.stop, self.context.stopped) = (Some(stop), 1);
    }

    /// A fault of the step itself ends the run. One on the way to the next step becomes that step, so that it
    /// hides nothing that other processes could do first.
    fn fault(&mut self, fault: Fault, in_step: bool) -> Word {
        if in_step && self.stepping {
            self.halt(Moved::Failed(self.me, fault));
        } else {
            (self.pending, self.context.stopped) = (Some(fault), 1);
        }
        0
    }
}

impl Engine for Machine {
    type World = Machine;

    fn apply(&mut self, site: SiteId, rule: impl FnOnce(&mut Machine, Pid) -> Result<Word, Fault>) -> Word {
        let me = self.me;
        self.task_mut(me).site = site;
        let result = rule(self, me);
        self.context.stopped = (self.task(me).state != State::Ready).into();
        result.unwrap_or_else(|fault| self.fault(fault, true))
    }

    fn fail(&mut self, fault: Fault) {
        self.fault(fault, self.context.atomic != 0);
    }

    fn start(&mut self, site: SiteId, birth: Birth, arguments: Address) {
        let Some(child) = self.allocate() else { return self.fail(Fault::new(FaultKind::TooManyProcesses, site, &[])) };
        family::start(self, self.me, child, birth);
        let (memory, words) = (self.memory(), self.manifest().processes[birth.kind as usize].argument_words);
        let frame = self.push_first_frame(child, birth.kind as usize);
        frame
            .iter_mut()
            .zip(memory.read(arguments, 8 * Word::from(words)))
            .for_each(|(word, argument)| *word = argument);
    }

    fn print(&mut self, site: SiteId, arguments: Address, _activity: bool) {
        self.changed();
        let memory = self.memory();
        if let Some(text) = self.output.as_mut().filter(|text| text.len() < OUTPUT_BYTES) {
            output::format(self.executable.manifest, site, (0..).map(|word| memory.get(arguments + 8 * word)), text);
        }
    }

    fn read(&mut self, site: SiteId, request: Request) -> Word {
        let before = (self.input.position, self.input.ended);
        let value =
            self.input.read(self.executable.manifest, site, request).unwrap_or_else(|fault| self.fault(fault, true));
        if before != (self.input.position, self.input.ended) {
            self.changed();
        }
        self.note(|| Event::Value(value));
        value
    }

    fn random(&mut self, low: Word, high: Word) -> Word {
        let value = low.wrapping_add(self.choose(high.abs_diff(low)) as Word);
        self.note(|| Event::Value(value));
        value
    }

    fn retry(&mut self, _site: SiteId, object: Address) {
        if let Some(Tentative { copies, printed }) = self.tentative.take() {
            copies.put_back(self.memory());
            self.output.iter_mut().for_each(|output| output.truncate(printed));
        }
        self.refused_on = object.max(0);
        self.halt(Moved::Refused);
    }

    fn keep(&mut self, start: Address, size: Word) {
        let (memory, printed) = (self.memory(), self.output.as_ref().map_or(0, String::len));
        self.tentative.get_or_insert(Tentative { copies: Default::default(), printed }).copies.add(memory, start, size);
    }

    fn show(&mut self, word: Word) {
        self.deeds.shown.push(word);
    }

    fn show_memory(&mut self, start: Address, size: Word) {
        let memory = self.memory();
        self.deeds.shown.extend(memory.read(start, size));
    }

    fn turned(&mut self, site: SiteId, activation: Word, is_alone: bool) {
        self.end_turn(Loop { site, activation }, is_alone);
    }

    fn look_away(&mut self, site: SiteId, activation: Word) {
        self.did(Deed::Left(Loop { site, activation }));
    }

    fn wrote(&mut self, address: Address, difference: Word, _in_monitor: bool) {
        if difference != 0 {
            self.did(Deed::Wrote(address, difference));
        }
    }

    fn advance(&mut self) {
        self.changed();
    }

    fn begin_call(&mut self, monitor: Address, procedure: Word) {
        self.open_call(monitor, procedure);
    }

    fn end_call(&mut self, site: SiteId, monitor: Address, entry_waits: bool) -> Result<(), Fault> {
        self.close_call(site, monitor, entry_waits)
    }

    fn wait_in_call(&mut self, site: SiteId, monitor: Address) -> Result<(), Fault> {
        self.check_wait(site, monitor)
    }

    fn refuel(&mut self) {
        self.halt(Moved::OutOfFuel);
    }

    fn observe(&mut self, site: SiteId, address: Address, value: Word, how: Word) {
        self.events.push(Event::access(self.me, site, address, value, how));
    }
}
