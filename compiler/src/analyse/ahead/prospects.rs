//! Which variables, semaphores, monitors and mailboxes a process may yet use, element by element where it can tell.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use cobegin_runtime::Word;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::rules::mail::{ANY_SOURCE, OWN_MAILBOX};
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::steps::Outlook;
use cobegin_runtime::steps::reductions::{Prospect, Prospector, Requeue, Use, Way, things};

use super::Ahead;
use super::walk::{GivenUp, Quest, Spot};
use crate::analyse::reductions::picks_at_release;
use crate::analyse::traits::Traits;
use crate::ir::{Access, Function, FunctionId, Instruction, Manner, Operand, Register, RootId, Sharing};

pub fn prospector(ahead: Arc<Ahead>) -> Prospector {
    let addresses = Vec::from_iter(ahead.program.functions.iter().map(Function::addresses));
    let picks_at_release = picks_at_release(&ahead.program);
    Box::new(move |outlook, endpoint| {
        let survey = |is_one_step: bool| {
            let (uses, started) = Default::default();
            let endpoint = Some(endpoint);
            let mut survey = Survey {
                all: &ahead,
                addresses: &addresses,
                outlook,
                is_one_step,
                picks_at_release,
                endpoint,
                uses,
                requeues: None,
                started,
            };
            survey.take();
            survey
        };
        let (next, later) = (survey(true), survey(false));
        Prospect { next: next.uses, later: later.uses, requeues: next.requeues }
    })
}

struct Survey<'s> {
    all: &'s Ahead,
    /// For each function, the root of each address.
    addresses: &'s [BTreeMap<Register, RootId>],
    outlook: &'s Outlook<'s>,
    is_one_step: bool,
    picks_at_release: bool,
    endpoint: Option<Word>,
    uses: Vec<Use>,
    requeues: Option<Requeue>,
    /// The entry functions of the processes that it may start.
    started: Vec<FunctionId>,
}

impl Quest for Survey<'_> {
    const VARIETY: usize = 1;

    fn meets(&mut self, instruction: &Instruction, at: &Spot) -> Result<bool, GivenUp> {
        match instruction {
            Instruction::Step { .. } => return Ok(!self.is_one_step),
            &Instruction::Check { value, low, high, .. } => {
                return Ok(at.value(value).is_none_or(|value| (low..=high).contains(&value)));
            }
            Instruction::Load { access, .. } => self.access(access, Way::Read, at),
            Instruction::Store { access, .. } => self.access(access, Way::Write, at),
            Instruction::Runtime { routine, arguments, .. } => self.runtime(*routine, arguments, at)?,
            Instruction::Copy { .. }
            | Instruction::Compute { .. }
            | Instruction::Address { .. }
            | Instruction::Zero { .. }
            | Instruction::Scrub(_)
            | Instruction::Call { .. }
            | Instruction::Begin { .. }
            | Instruction::End
            | Instruction::Turn(_)
            | Instruction::EndSpin
            | Instruction::Reach(_)
            | Instruction::Changed(..)
            | Instruction::Look(_)
            | Instruction::LookAway { .. }
            | Instruction::Announce { .. } => {}
        }
        Ok(true)
    }

    fn minds(&self, all: &Ahead, function: FunctionId) -> Result<bool, GivenUp> {
        let matters = all.summary.functions[function].any(Traits::VISIBLE | Traits::FAMILY);
        if matters && all.summary.recursive[function] { Err(GivenUp) } else { Ok(matters) }
    }
}

impl Survey<'_> {
    fn take(&mut self) {
        use Way::*;
        if self.follow().is_err() {
            let ways = [Read, Write, Wait, Signal, Enter, Hold, Notify, Send, Receive, Select, Draw, Pick];
            self.uses = ways.map(|way| Use { things: things::ALL, way }).into();
            self.requeues = Some(Requeue(None));
        }
    }

    /// Starting a process is no step, and nor is what that does before its first.
    fn follow(&mut self) -> Result<(), GivenUp> {
        let (all, outlook) = (self.all, self.outlook);
        all.follow(outlook, None, self)?;
        self.endpoint = None;
        let mut followed = 0;
        while let Some(&entry) = self.started.get(followed).filter(|_| !self.is_one_step) {
            all.follow(&Outlook { shown: &[], is_main: false, ..*outlook }, Some(entry), self)?;
            followed += 1;
        }
        Ok(())
    }

    fn add(&mut self, things: Range<Word>, way: Way) {
        let found = Use { things, way };
        if !self.uses.contains(&found) {
            self.uses.push(found);
        }
    }

    /// An address in the process's own slot is of no use, since the answer is kept for whoever has the same words.
    fn add_in(&mut self, address: Option<Word>, root: Option<RootId>, way: Way) {
        let program = &self.all.program;
        let is_own = |address: &Word| self.outlook.shown.iter().any(|slot| slot.contains(address));
        match (address.filter(|it| !is_own(it)), root.map(|root| program.extents(root))) {
            (Some(address), _) => self.add(things::one(address), way),
            (None, Some(Some(extents))) => extents.into_iter().for_each(|extent| self.add(extent, way)),
            // Inside a monitor, the root of the instance stands for any of them.
            (None, Some(None)) if !matches!(way, Way::Enter | Way::Hold) => {
                self.add(program.manifest.global_bytes..Word::MAX, way)
            }
            (None, Some(None) | None) => self.add(0..Word::MAX, way),
        }
    }

    fn access(&mut self, access: &Access, way: Way, at: &Spot) {
        let root = access.place.root;
        if access.manner != Manner::Initial && self.all.program.roots[root].sharing != Sharing::Plain {
            self.add_in(at.address(&access.place), Some(root), way);
        }
    }

    fn on(&mut self, object: Operand, way: Way, at: &Spot) {
        let root = object.register().and_then(|register| self.addresses[at.function].get(&register));
        self.add_in(at.value(object), root.copied(), way);
    }

    fn on_mailbox(&mut self, peer: Option<Word>, way: Way) {
        match peer {
            Some(peer) if peer < 0 => self.add_in(Some(!peer), None, way),
            Some(peer) => self.add(things::mailbox(peer), way),
            None => self.add(things::ALL, way),
        }
    }

    fn runtime(&mut self, routine: Routine, arguments: &[Operand], at: &Spot) -> Result<(), GivenUp> {
        use Routine::*;
        match routine {
            SemaphoreWait => self.on(arguments[0], Way::Wait, at),
            SemaphoreSignal if at.value(arguments[1]) == Some(0) => self.on(arguments[0], Way::Signal, at),
            SemaphoreSignal | SemaphoreTry | SemaphoreSet => self.on(arguments[0], Way::Write, at),
            SemaphoreSignalAny => {
                self.on(arguments[0], Way::Write, at);
                self.add(things::ALL, Way::Pick);
            }
            SignalAny => {
                self.signal(arguments, at);
                self.add(things::ALL, Way::Pick);
            }
            Enter => self.on(arguments[0], Way::Enter, at),
            Leave | AwaitSignal | AwaitAny | RefuseSignal | RefuseAny => self.hold(arguments[0], at),
            Wait => self.hold(arguments[1], at),
            Push | Pop => self.on(arguments[0], Way::Write, at),
            CountValues => self.on(arguments[0], Way::Read, at),
            CountMessages => self.on(arguments[0], Way::Select, at),
            Choose | TimeOut | Answer => {
                self.add(things::OFFERS, Way::Write);
                self.add(things::ALL, Way::Pick);
            }
            Signal => self.signal(arguments, at),
            EnterSection => self.add(at.value(arguments[0]).map_or(things::SECTIONS, things::section), Way::Write),
            LeaveSection => self.add(things::SECTIONS, Way::Read),
            Send => self.on_mailbox(at.value(arguments[0]), Way::Send),
            Select => match arguments[3] {
                Operand::Constant(ANY_SOURCE) => self.select(),
                Operand::Constant(OWN_MAILBOX) => self.on_mailbox(self.endpoint, Way::Receive),
                channel => self.on_mailbox(at.value(channel), Way::Receive),
            },
            Print | Activity => self.add(things::OUTPUT, Way::Write),
            Read => self.add(things::INPUT, Way::Write),
            Random if arguments[0] != arguments[1] => self.add(things::ALL, Way::Draw),
            Start => {
                let entry = self.all.program.entries[at.value(arguments[0]).ok_or(GivenUp)? as usize].function;
                if !self.started.contains(&entry) {
                    self.started.push(entry);
                }
            }
            StartSend | StartReceive | WaitTransfer | TestTransfer => return Err(GivenUp),
            Random | Holds | QueueLength | Join | Remainder | Forget | Discard | Sleep | Real | Fail | Lock
            | Unlock | Keep | Retry | BeforeStep | Refuel | Spin | Show | ShowMemory | Look | Turned | StopSpinning
            | Wrote | Advance | Pause | Observe | Subject | BeginNode | EndNode | Returned | BeginCall | EndCall
            | WaitInCall | LowestRank | AwaitCoend | Arguments => {}
        }
        Ok(())
    }

    fn hold(&mut self, monitor: Operand, at: &Spot) {
        self.on(monitor, Way::Hold, at);
        if self.picks_at_release {
            self.add(things::ALL, Way::Pick);
        }
    }

    fn signal(&mut self, arguments: &[Operand], at: &Spot) {
        self.on(arguments[0], Way::Notify, at);
        self.hold(arguments[1], at);
        let keeps_entry = [Discipline::UrgentWait, Discipline::Exit].map(|it| Some(it as Word));
        if !keeps_entry.contains(&at.value(arguments[2])) {
            self.requeues = Some(Requeue(at.value(arguments[0]).filter(|_| self.requeues.is_none())));
        }
    }

    fn select(&mut self) {
        self.on_mailbox(self.endpoint, Way::Select);
        self.add(0..Word::MAX, Way::Select);
    }
}
