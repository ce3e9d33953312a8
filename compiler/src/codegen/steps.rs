//! Code for the step engine: take one step, then run on to just before the next.

use std::mem::offset_of;

use cobegin_runtime::Word;
use cobegin_runtime::routines::{Context, Routine};
use cobegin_runtime::steps::{FRAME_HEADER_BYTES, Reply, flags, observation};

use super::backend::{Backend, Binary, Comparison, Width};
use super::frames::{Frame, Plan};
use super::translate::Translator;
use crate::ir::{Access, FunctionId, Instruction, Manner, Operand, Operator, Register, Turn};

impl<'a, B: Backend> Translator<'a, B> {
    pub fn frame_layout(&self) -> Option<&'a Frame> {
        self.unit.frame(self.id)
    }

    /// Jumps to the frame's point, and goes on with the code for the function's start.
    pub fn dispatch(&mut self, frame: &Frame) {
        self.resumptions = (0..=frame.stops.len()).map(|_| self.backend.new_block()).collect();
        let point = self.backend.load(Width::Word, self.frame, 0);
        let own = self.with(Binary::Add, point, -(frame.first as Word));
        self.backend.branch_by(own, &self.resumptions);
        self.backend.switch_to(self.resumptions[0]);
        self.restore(frame, &self.function.parameters);
        let kept = FRAME_HEADER_BYTES + if self.function.is_entry { self.function.slots[0].bytes } else { 0 };
        let rest = self.with(Binary::Add, self.frame, kept);
        self.zero(rest, frame.bytes - kept);
        if self.unit.summary.recursive[self.id] {
            self.burn_fuel();
        }
    }

    pub fn in_steps(&mut self, instruction: &Instruction, plan: &Plan) {
        match instruction {
            Instruction::Step { .. } => self.suspend(Reply::Suspended),
            Instruction::Load { to, access } => {
                let value = self.load(*access, false);
                self.observe(*access, value, false);
                self.set(*to, value);
            }
            Instruction::Store { access, value } => {
                if access.manner != Manner::Initial && self.unit.program.roots[access.place.root].declared {
                    let (before, after) = (self.load(*access, false), self.word(*value));
                    self.note_change(before, after);
                    self.observe(*access, after, true);
                }
                self.store(*access, *value);
            }
            Instruction::Scrub(slot) if self.frame_layout().is_some() => {
                let pointer = self.slot_pointer(*slot);
                self.zero(pointer, self.function.slots[*slot].bytes);
            }
            Instruction::Call { to, function, arguments } => {
                let result = self.call_in_steps(*function, arguments, plan);
                to.iter().for_each(|&to| self.set(to, result));
            }
            Instruction::Runtime { to, routine, site, arguments } => {
                let result = self.runtime(*routine, *site, arguments);
                to.iter().for_each(|&to| self.set(to, result));
                let stopped = self.field(offset_of!(Context, stopped));
                if self.own_stop().is_some() {
                    self.suspend_if(stopped)
                } else {
                    self.aside(stopped, |this, _| this.stop())
                }
            }
            Instruction::Begin { manner: Manner::Initial, .. } => {}
            Instruction::Begin { .. } | Instruction::End => {
                let inside = self.constant(matches!(instruction, Instruction::Begin { .. }).into());
                self.set_field(offset_of!(Context, atomic), inside);
            }
            Instruction::Reach(statement) => {
                let (table, set) = (self.field(offset_of!(Context, reached)), self.constant(1));
                self.backend.store(true, set, table, *statement);
            }
            Instruction::Turn(turn) => self.turn_in_steps(turn, plan),
            Instruction::Changed(before, after) => {
                let (before, after) = (self.word(*before), self.word(*after));
                self.note_change(before, after);
            }
            _ => {}
        }
    }

    fn own_stop(&self) -> Option<(&'a Frame, usize, &'a [Register])> {
        let frame = self.frame_layout()?;
        frame.stops.get(&self.at).map(|(point, live)| (frame, *point, &live[..]))
    }

    /// Saves what is live, zeroes the rest so that equal states are equal bytes, and returns to the engine. What is
    /// translated next runs when the process is resumed.
    fn suspend(&mut self, reply: Reply) {
        let (frame, point, live) = self.own_stop().expect("the plan has a point for each instruction that suspends");
        let number = self.constant((frame.first + point) as Word);
        self.backend.store(false, number, self.frame, 0);
        let saved = self.with(Binary::Add, self.frame, frame.saved);
        self.store_words(saved, &Vec::from_iter(live.iter().map(|&register| Operand::Register(register))));
        let unused = self.with(Binary::Add, saved, 8 * live.len() as Word);
        self.zero(unused, frame.bytes - frame.saved - 8 * live.len() as Word);
        self.reply(reply);
        self.backend.switch_to(self.resumptions[point]);
        self.restore(frame, live);
    }

    fn suspend_if(&mut self, condition: B::Value) {
        self.rarely(condition, |this| this.suspend(Reply::Suspended));
    }

    fn store_words(&mut self, pointer: B::Value, words: &[Operand]) {
        for (position, &word) in words.iter().enumerate() {
            let value = self.value(word);
            self.backend.store(false, value, pointer, 8 * position);
        }
    }

    fn restore(&mut self, frame: &Frame, registers: &[Register]) {
        let saved = self.with(Binary::Add, self.frame, frame.saved);
        for (position, &register) in registers.iter().enumerate() {
            let value = self.backend.load(Width::Word, saved, 8 * position);
            self.set(register, value);
        }
    }

    fn reply(&mut self, reply: Reply) {
        let reply = self.constant(reply as Word);
        self.backend.give(reply);
    }

    /// Returns to the engine, which has stopped the process for good or will try the same step again.
    pub fn stop(&mut self) {
        self.reply(Reply::Suspended);
    }

    pub fn stop_if_stopped(&mut self) {
        let stopped = self.field(offset_of!(Context, stopped));
        self.aside(stopped, |this, _| this.stop());
    }

    pub fn return_to_frame(&mut self, value: B::Value) {
        self.set_field(offset_of!(Context, result), value);
        self.reply(Reply::Returned);
    }

    fn call_in_steps(&mut self, function: FunctionId, arguments: &[Operand], plan: &Plan) -> B::Value {
        let (Some(callee), Some(own)) = (&plan.frames[function], self.frame_layout()) else {
            let result = self.call(function, arguments);
            self.stop_if_stopped();
            return result;
        };
        let (next, start) = (self.with(Binary::Add, self.frame, own.bytes), self.constant(callee.first as Word));
        self.backend.store(false, start, next, 0);
        let parameters = self.with(Binary::Add, next, callee.saved);
        self.store_words(parameters, arguments);
        self.suspend(Reply::Called);
        self.field(offset_of!(Context, result))
    }

    fn raise(&mut self, raised: B::Value) {
        let before = self.field(offset_of!(Context, flags));
        let after = self.backend.binary(Binary::Or, before, raised);
        self.set_field(offset_of!(Context, flags), after);
    }

    fn note_change(&mut self, before: B::Value, after: B::Value) {
        const { assert!(flags::CHANGED == 1) };
        let differs = self.backend.compare(Comparison::Signed(Operator::NotEqual), before, after);
        let changed = self.backend.widen(differs);
        self.raise(changed);
    }

    fn observe(&mut self, access: Access, value: B::Value, write: bool) {
        if access.manner == Manner::Initial || !self.unit.program.roots[access.place.root].visible {
            return;
        }
        let observing = self.field(offset_of!(Context, observing));
        self.rarely(observing, |this| {
            let how = observation(
                access.place.root as u32,
                write,
                access.manner == Manner::Atomic,
                access.manner == Manner::Watching,
            );
            let address = this.address(access.place);
            this.runtime_with(Routine::Observe, access.site, &[address, value], &[how.into()]);
        });
    }

    fn turn_in_steps(&mut self, turn: &Turn, plan: &Plan) {
        self.burn_fuel();
        let when = |condition: bool, flag: Word| if condition { flag } else { 0 };
        let is_protocol = plan.has_sections && turn.steps;
        let raised = when(!turn.counted, flags::LOOPED)
            | when(turn.endless, flags::CHANGED)
            | when(is_protocol && turn.polling, flags::ROUND);
        if raised != 0 {
            let raised = self.constant(raised);
            self.raise(raised);
        }
        if is_protocol {
            // Between a critical section and the next lap, loops belong to the exit protocol.
            const { assert!(flags::ROUND == flags::LAPPING << 1) };
            let before = self.field(offset_of!(Context, flags));
            let clear = self.with(Binary::Xor, before, -1);
            let entering = self.with(Binary::And, clear, flags::LAPPING);
            let round = self.backend.binary(Binary::Add, entering, entering);
            let after = self.backend.binary(Binary::Or, before, round);
            let after = self.with(Binary::And, after, !when(turn.lap, flags::LAPPING));
            self.set_field(offset_of!(Context, flags), after);
        }
        if let Some((frame, point, _)) = self.own_stop() {
            // A second turn with no step since the first would be followed by a third.
            let (last, own) =
                (self.field(offset_of!(Context, last_turn)), self.constant((frame.first + point) as Word));
            self.set_field(offset_of!(Context, last_turn), own);
            let is_idle = self.backend.compare(Comparison::Signed(Operator::Equal), last, own);
            self.suspend_if(is_idle);
        }
    }
}
