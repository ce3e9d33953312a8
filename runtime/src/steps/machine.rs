//! One state of a program, and the taking of one step from it.

use std::collections::VecDeque;

use super::buffer::{Buffer, SLOT_BYTES, Slot};
use super::deeds::Deeds;
use super::order::Calls;
use super::schedule::Move;
use super::{Action, Executable, FRAME_HEADER_BYTES, Point, Reply, flags, room, workers};
use crate::failure::{Failure, Fault, FaultKind};
use crate::input::Input;
use crate::manifest::SiteId;
use crate::memory::Copies;
use crate::random::Random;
use crate::routines::{Context, Routine};
use crate::rules::mail::Mail;
use crate::rules::{Event, Pid, State, World, family, transfer};
use crate::wire::Wire;
use crate::{MAX_PROCESSES, Word};

/// What `Context::last_turn` holds while no loop has turned.
const NO_TURN: Word = -1;
/// A loop that only starts processes that take no step, and joins them, idles once it has resumed this many.
const RESUMPTIONS: usize = 256;

#[repr(C)]
pub struct Machine {
    pub(super) context: Context,
    pub(super) executable: &'static Executable,
    pub(super) buffer: Buffer,
    pub(super) last_pid: Pid,
    pub(super) mail: Mail,
    pub(super) calls: Calls,
    pub(super) input: Input,
    /// Without it, nothing is formatted.
    pub(super) output: Option<String>,
    pub(super) choices: Choices,
    /// Filled only while the context says to observe.
    pub(super) events: Vec<Event>,
    /// The process whose code is running.
    pub(super) me: Pid,
    /// Whether that code began with a step, and not with being woken or started.
    pub(super) stepping: bool,
    /// Those who must run on to their next step before this one is over.
    pub(super) woken: VecDeque<Pid>,
    pub(super) stop: Option<Moved>,
    pub(super) pending: Option<Fault>,
    /// The semaphore of the last `await` that was refused, or 0.
    pub(super) refused_on: Word,
    /// Whether any process changed anything during the last step.
    pub(super) changed: bool,
    /// Set when any process goes round a loop that need not end.
    pub(super) looped: bool,
    pub(super) someone_ended: bool,
    /// The processes that the last step started.
    pub(super) started: Vec<Started>,
    pub(super) deeds: Deeds,
    /// The loop in which the running process has turned out to spin with no step.
    pub(super) spinning_at: Option<SiteId>,
    /// What to go back to if the `await` in hand is refused.
    pub(super) tentative: Option<Tentative>,
    /// For each statement, whether any run of this machine has reached it.
    pub(super) reached: Vec<u8>,
    /// Tries out whether the servers have anything left to do, and so never dismisses them itself.
    pub(super) understudy: Option<Box<Machine>>,
    pub(super) is_understudy: bool,
    has_servers: bool,
    /// The process that last came to a join with no step since a turn of a loop, and that loop.
    turned_before_join: (Pid, Word),
    /// No slot below this is free.
    first_free: Pid,
}

#[derive(Clone, Copy)]
pub(super) struct Started {
    pub pid: Pid,
    /// Whether its id may have been another's at the start of the step.
    pub is_successor: bool,
}

pub(super) struct Tentative {
    pub copies: Copies,
    /// The length of the output.
    pub printed: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moved {
    /// With the flags that the mover raised.
    Done(Word),
    /// The condition of an `await` was false, so there was no step.
    Refused,
    Failed(Pid, Fault),
    OutOfFuel,
}

/// The free choices within one step.
#[derive(Default)]
pub struct Choices {
    /// Followed as far as it goes.
    pub script: Vec<u64>,
    /// Makes the others. Without it they are 0.
    pub random: Option<Random>,
    /// Each value chosen, with the highest possible.
    pub taken: Vec<(u64, u64)>,
}

impl Choices {
    pub fn values(&self) -> Vec<u64> {
        self.taken.iter().map(|&(value, _)| value).collect()
    }

    /// Scripts the combination that follows the one taken, or an empty script after the last.
    pub fn advance(&mut self) -> bool {
        self.script.clear();
        let Some(open) = self.taken.iter().rposition(|&(value, last)| value < last) else { return false };
        self.script.extend(self.taken[..=open].iter().map(|&(value, _)| value));
        self.script[open] += 1;
        true
    }
}

impl Machine {
    pub(super) fn new(executable: &'static Executable, input: &Input) -> Box<Self> {
        let buffer = Buffer::new(executable);
        let mut reached = vec![0; executable.statements];
        Box::new(Machine {
            context: Context { memory: buffer.base(), reached: reached.as_mut_ptr() as Word, ..Context::default() },
            executable,
            buffer,
            last_pid: 0,
            mail: Mail::default(),
            calls: Calls::default(),
            input: input.clone(),
            output: None,
            choices: Choices::default(),
            events: Vec::new(),
            me: 0,
            stepping: false,
            woken: VecDeque::new(),
            stop: None,
            pending: None,
            refused_on: 0,
            changed: false,
            looped: false,
            someone_ended: false,
            started: Vec::new(),
            deeds: Deeds::default(),
            spinning_at: None,
            tentative: None,
            reached,
            understudy: None,
            is_understudy: false,
            has_servers: executable.manifest.has_servers(),
            turned_before_join: (0, NO_TURN),
            first_free: 1,
        })
    }

    /// Starts the program afresh, and runs every process up to its first step.
    pub(super) fn boot(&mut self, fuel: u64) -> Moved {
        self.set_last_pid(0);
        self.buffer.globals_mut().fill(0);
        (self.input.position, self.input.ended, self.context.fuel) = (0, false, fuel as Word);
        self.clear_mail();
        self.calls.clear();
        self.output.iter_mut().for_each(String::clear);
        self.begin();
        let main = self.allocate().expect("a buffer has room for one process");
        self.task_mut(main).state = State::Ready;
        self.push_first_frame(main, 0);
        self.settle(0)
    }

    /// Boots, and takes moves that are known to be possible. Its processes are marked as a search marks them.
    pub(super) fn boot_through(&mut self, moves: &[Move], fuel: u64) -> Moved {
        let mut moved = self.boot(fuel);
        for Move { pid, choices } in moves {
            if self.executable.has_sections {
                self.mark_those_away();
            }
            self.context.fuel = fuel as Word;
            self.choices.script.clone_from(choices);
            moved = self.step(*pid);
            self.choices.script.clear();
        }
        moved
    }

    pub(super) fn step(&mut self, pid: Pid) -> Moved {
        self.begin();
        let raised = match self.task(pid).state {
            State::Failing => return Moved::Failed(pid, self.buffer.fault(pid)),
            State::Courier => {
                (self.me, self.changed) = (pid, true);
                self.stop = transfer::carry(self, pid).err().map(|fault| Moved::Failed(pid, fault));
                match self.executable.manifest.transfer_check {
                    _ if self.stop.is_some() => {}
                    Some(kind) => self.check_transfer(pid, kind),
                    None => self.release(pid),
                }
                flags::CHANGED
            }
            _ => self.resume_process(pid, true),
        };
        self.settle(raised)
    }

    /// The courier checks the invariants, before anyone whom it has woken goes on, and ends.
    fn check_transfer(&mut self, courier: Pid, kind: u32) {
        let task = self.task_mut(courier);
        (task.state, task.kind) = (State::Ready, kind);
        self.push_first_frame(courier, kind as usize);
        self.woken.pop_back();
        self.resume_process(courier, true);
    }

    fn begin(&mut self) {
        (self.stop, self.changed, self.someone_ended, self.me) = (None, false, false, 0);
        self.context.stack_limit = workers::stack_limit();
        self.choices.taken.clear();
        self.events.clear();
        self.woken.clear();
        self.started.clear();
        self.tentative = None;
        self.context.last_turn = NO_TURN;
        self.turned_before_join = (0, NO_TURN);
    }

    fn settle(&mut self, mut raised: Word) -> Moved {
        self.resume_woken();
        // A loop that starts servers and nothing else would otherwise never end this step.
        for _ in 0..RESUMPTIONS {
            if !self.has_servers || self.stop.is_some() || !self.dismiss_idle_servers() {
                break;
            }
            raised |= flags::CHANGED;
            self.resume_woken();
        }
        self.stop.unwrap_or(Moved::Done(raised))
    }

    fn resume_woken(&mut self) {
        let mut resumed = 0;
        while let Some(pid) = self.woken.pop_front().filter(|_| self.stop.is_none()) {
            resumed += 1;
            let (joiner, turn) = self.turned_before_join;
            self.context.last_turn = if resumed > RESUMPTIONS && joiner == pid { turn } else { NO_TURN };
            self.resume_process(pid, false);
            if self.context.last_turn != NO_TURN && self.task(pid).state == State::Join {
                self.turned_before_join = (pid, self.context.last_turn);
            }
        }
    }

    /// Runs a process until it is suspended or ends, and gives its flags.
    fn resume_process(&mut self, pid: Pid, stepping: bool) -> Word {
        let (points, slot) = (&self.executable.points, self.buffer.slot(pid));
        let (mut frame, mut raised) = (slot.frame, slot.flags);
        // SAFETY: a living process's frame lies in its slot, and starts with its point.
        let point_of = |buffer: &Buffer, frame: u32| &points[unsafe { *buffer.pointer(pid, frame) } as usize];
        match point_of(&self.buffer, frame).action {
            Action::Runtime(Routine::LeaveSection)
                if self.executable.entries[slot.task.kind as usize].has_remainder =>
            {
                raised |= flags::LAPPING | flags::EXITING
            }
            Action::Runtime(Routine::LeaveSection) => raised |= flags::LAPPING,
            Action::Runtime(Routine::Remainder) => raised &= !flags::EXITING,
            _ => {}
        }
        (self.me, self.stepping) = (pid, stepping);
        self.start_looking();
        (self.context.flags, self.context.stopped, self.context.atomic) = (raised, 0, 0);
        while frame != 0 {
            let (point, pointer) = (point_of(&self.buffer, frame), self.buffer.pointer(pid, frame));
            let code = self.executable.code[point.function as usize]
                .expect("only a function that can be suspended has points");
            // SAFETY: the frame is one of this function's, and the slot has room for it and for the start of a callee's.
            let reply = unsafe { code(self, pointer) };
            if reply == Reply::Suspended as Word {
                break;
            } else if reply == Reply::Returned as Word {
                // SAFETY: the second word of the header.
                frame = unsafe { *pointer.add(1) } as u32;
                continue;
            }
            let callee = frame + point.frame_bytes as u32;
            if Word::from(callee) + point_of(&self.buffer, callee).frame_bytes
                > SLOT_BYTES + self.executable.stack_bytes
            {
                self.pending = Some(Fault::new(FaultKind::Recursion, point_of(&self.buffer, callee).site, &[]));
                break;
            }
            // SAFETY: the callee's frame fits in the slot.
            unsafe { *self.buffer.pointer(pid, callee).add(1) = frame.into() };
            frame = callee;
        }
        self.looped |= self.context.flags & flags::LOOPED != 0;
        if frame == 0 {
            family::end(self, pid);
            self.release(pid);
            self.changed = true;
            return flags::CHANGED;
        }
        let (point, raised) = (point_of(&self.buffer, frame), self.context.flags);
        self.changed |= raised & flags::CHANGED != 0;
        // What a process changes on being woken is reported with its own next step.
        let kept = flags::LAPPING
            | flags::EXITING
            | flags::AWAY
            | flags::OWED
            | if stepping && self.stop.is_none() { 0 } else { flags::CHANGED };
        let slot = self.buffer.slot_mut(pid);
        (slot.frame, slot.top, slot.task.site) = (frame, frame + point.frame_bytes as u32, point.site);
        if self.stop != Some(Moved::Refused) {
            slot.flags = raised & kept;
        }
        slot.task.site = self.spinning_at.take().unwrap_or(slot.task.site);
        if let Some(fault) = self.pending.take() {
            (slot.task.state, slot.task.site) = (State::Failing, fault.site);
            self.buffer.push_fault(pid, fault);
        }
        raised
    }

    /// The lowest free id, so that equal states are equal bytes.
    pub(super) fn allocate(&mut self) -> Option<Pid> {
        let pid = (self.first_free..=self.buffer.capacity)
            .find(|&pid| pid > self.last_pid || self.task(pid).state == State::Free)?;
        (self.first_free, self.last_pid) = (pid + 1, self.last_pid.max(pid));
        // To the sampler, a process that takes over a slot at once must not look like its last owner, still waiting.
        let flags = if self.someone_ended { flags::CHANGED } else { 0 };
        self.started.push(Started { pid, is_successor: self.someone_ended });
        *self.buffer.slot_mut(pid) = Slot { flags, top: SLOT_BYTES as u32, ..Slot::default() };
        Some(pid)
    }

    pub(super) fn release(&mut self, pid: Pid) {
        *self.buffer.slot_mut(pid) = Slot::default();
        (self.first_free, self.someone_ended) = (self.first_free.min(pid), true);
        self.trim();
    }

    /// Gives up the free slots at the end.
    pub(super) fn trim(&mut self) {
        while self.last_pid > 0 && self.task(self.last_pid).state == State::Free {
            self.last_pid -= 1;
        }
    }

    /// Gives the frame's words after its header, where the arguments go.
    pub(super) fn push_first_frame(&mut self, pid: Pid, kind: usize) -> &mut [Word] {
        let point = self.executable.entries[kind].point;
        let slot = self.buffer.slot_mut(pid);
        (slot.frame, slot.top) = (SLOT_BYTES as u32, (SLOT_BYTES + self.executable.points[point].frame_bytes) as u32);
        self.woken.push_back(pid);
        let (header, rest) =
            self.buffer.words_mut(pid)[SLOT_BYTES as usize / 8..].split_at_mut(FRAME_HEADER_BYTES as usize / 8);
        header.copy_from_slice(&[point as Word, 0]);
        rest
    }

    /// The slots up to `last` must then be filled in.
    pub(super) fn set_last_pid(&mut self, last: Pid) {
        (last + 1..=self.last_pid).for_each(|pid| self.buffer.set_words(pid, &[]));
        (self.last_pid, self.first_free) = (last, 1);
    }

    pub(super) fn clear_mail(&mut self) {
        if !self.mail.is_empty() {
            self.mail = Mail::default();
        }
    }

    pub(super) fn can_move(&self, pid: Pid) -> bool {
        (1..=self.last_pid).contains(&pid) && self.task(pid).state.can_move()
    }

    /// The number of the point at which a process stands.
    pub(super) fn point_number(&self, pid: Pid) -> Option<usize> {
        let slot = self.buffer.slot(pid);
        (slot.task.state == State::Ready).then(|| self.buffer.words(pid)[slot.frame as usize / 8] as usize)
    }

    pub(super) fn point(&self, pid: Pid) -> Option<&'static Point> {
        self.point_number(pid).map(|number| &self.executable.points[number])
    }

    pub(super) fn action(&self, pid: Pid) -> Action {
        self.point(pid).map_or(Action::None, |point| point.action)
    }

    /// Whether it may yet start a process.
    pub(super) fn may_start(&self, pid: Pid) -> bool {
        self.buffer.frames(pid).any(|(point, _)| self.executable.points[point].reaches_start)
    }

    /// Whether such a fault may be due to a shortage of address space, and not to the program.
    pub(super) fn may_lack_room_for(&self, fault: FaultKind) -> bool {
        fault == FaultKind::TooManyProcesses && (self.buffer.capacity as usize) < MAX_PROCESSES
            || fault == FaultKind::Recursion && room::is_tight()
    }

    /// Explains a state in which nothing can change any more. The machine cannot go on afterwards.
    pub(super) fn deadlock(&mut self) -> Failure {
        for pid in 1..=self.last_pid {
            if self.action(pid) == Action::Await && self.step(pid) == Moved::Refused {
                self.block(pid, State::Await, self.refused_on);
            }
        }
        Failure::of_deadlock(self)
    }

    /// The whole state but the output, as words that are equal only for equal states.
    pub(super) fn save(&self) -> Vec<Word> {
        let mut words = vec![self.last_pid.into(), self.input.position as Word, self.input.ended.into()];
        words.extend(self.buffer.globals());
        for pid in 1..=self.last_pid {
            words.push(self.buffer.words(pid).len() as Word);
            words.extend(self.buffer.words(pid));
        }
        let mut mail = Vec::new();
        self.mail.put(&mut mail);
        self.calls.put(&mut mail);
        words.extend(mail.into_iter().map(Word::from));
        words
    }

    pub(super) fn restore(&mut self, words: &[Word]) {
        self.set_last_pid(words[0] as Pid);
        (self.input.position, self.input.ended) = (words[1] as usize, words[2] != 0);
        let (globals, mut rest) = words[3..].split_at(self.buffer.globals().len());
        self.buffer.globals_mut().copy_from_slice(globals);
        for pid in 1..=self.last_pid {
            let slot;
            (slot, rest) = rest[1..].split_at(rest[0] as usize);
            self.buffer.set_words(pid, slot);
        }
        let bytes = &mut &Vec::from_iter(rest.iter().map(|&byte| byte as u8))[..];
        (self.mail, self.calls) = (Mail::take(bytes), Calls::take(bytes));
    }
}
