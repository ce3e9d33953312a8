//! Code for OS threads: sequentially consistent accesses, the lock of `< >`, yields and busy-waits.

use std::mem::offset_of;

use cobegin_runtime::Word;
use cobegin_runtime::routines::{Context, Routine};
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{AtomicRmwOp, InstBuilder, MemFlagsData, Value};

use super::selection::Cranelift;
use crate::codegen::backend::{Backend, Binary};
use crate::codegen::translate::Translator;
use crate::ir::{Access, Instruction, Manner, Operand, Operator, Register, Sharing, Turn};

/// A loop that may be waiting offers its core once in this many turns, which is a power of two.
const TURNS_PER_PAUSE: Word = 64;

impl Translator<'_, Cranelift<'_>> {
    pub fn on_threads(&mut self, instruction: &Instruction, yields: bool) {
        match instruction {
            Instruction::Step { site, .. } if yields => _ = self.runtime(Routine::BeforeStep, *site, &[]),
            Instruction::Load { to, access } => self.consistent_load(*to, *access),
            Instruction::Store { access, value } => self.consistent_store(*access, *value),
            Instruction::Call { to, function, arguments } => {
                let result = self.call(*function, arguments);
                to.iter().for_each(|&to| self.set(to, result));
            }
            Instruction::Runtime { to, routine, site, arguments } => {
                let result = self.runtime(*routine, *site, arguments);
                to.iter().for_each(|&to| self.set(to, result));
            }
            Instruction::Begin { .. } => _ = self.runtime(Routine::Lock, 0, &[]),
            Instruction::End => {
                let opener = self.function.blocks[self.at.0]
                    .region
                    .and_then(|start| self.function.blocks[start].instructions.last());
                self.unlock(!matches!(opener, Some(Instruction::Begin { manner: Manner::Watching, .. })));
            }
            Instruction::Turn(turn) => self.turn_on_threads(turn),
            Instruction::EndSpin => {
                let none = self.constant(0);
                self.set_field(offset_of!(Context, spins), none);
            }
            _ => {}
        }
    }

    fn unlock(&mut self, wrote: bool) {
        self.runtime(Routine::Unlock, 0, &[Word::from(wrote).into()]);
    }

    /// Inside `< >` the lock is already held, and nobody touches a locked variable without it.
    fn sharing(&self, access: &Access) -> Sharing {
        let is_exclusive = access.manner != Manner::Plain || self.function.blocks[self.at.0].region.is_some();
        if is_exclusive { Sharing::Plain } else { self.unit.program.roots[access.place.root].sharing }
    }

    fn consistent_load(&mut self, to: Register, access: Access) {
        let real = self.function.registers[to].real;
        let value = match self.sharing(&access) {
            Sharing::Plain => self.load(access, real),
            // A plain load would be merged with earlier ones, and a busy-wait would never end.
            Sharing::Shared => self.load_shared(access),
            Sharing::Locked => {
                self.runtime(Routine::Lock, 0, &[]);
                let value = self.load(access, real);
                self.unlock(false);
                value
            }
        };
        self.set(to, value);
    }

    fn consistent_store(&mut self, access: Access, value: Operand) {
        match self.sharing(&access) {
            Sharing::Plain => self.store(access, value),
            Sharing::Locked => {
                self.runtime(Routine::Lock, 0, &[]);
                self.store(access, value);
                self.unlock(true);
            }
            Sharing::Shared if self.backend.module.isa().name() != "x64" => {
                let (pointer, value) = self.sized(access, value);
                self.backend.builder.ins().atomic_store(MemFlagsData::trusted(), value, pointer);
            }
            // x86-64 keeps stores in order. Cranelift drops one that is overwritten or that repeats a value, even if it
            // could trap. A sequence point is a fence to that analysis, and makes no code.
            Sharing::Shared if self.barrier_follows() => {
                self.backend.builder.ins().sequence_point();
                self.store(access, value);
                self.backend.builder.ins().sequence_point();
            }
            // An exchange is a full barrier at a quarter of the cost of `mfence`.
            Sharing::Shared => {
                let (pointer, value) = self.sized(access, value);
                self.backend.builder.ins().atomic_rmw(
                    if access.byte { I8 } else { I64 },
                    MemFlagsData::trusted(),
                    AtomicRmwOp::Xchg,
                    pointer,
                    value,
                );
            }
        }
    }

    fn sized(&mut self, access: Access, value: Operand) -> (Value, Value) {
        let (pointer, value) = (self.pointer(access.place), self.word(value));
        (pointer, if access.byte { self.backend.builder.ins().ireduce(I8, value) } else { value })
    }

    /// Whether another shared store comes before anything that could read shared memory.
    fn barrier_follows(&self) -> bool {
        let rest = &self.function.blocks[self.at.0].instructions[self.at.1 + 1..];
        let is_private = |instruction: &&Instruction| match instruction {
            Instruction::Load { access, .. } | Instruction::Store { access, .. } => {
                self.sharing(access) == Sharing::Plain
            }
            other => matches!(
                other,
                Instruction::Copy { .. }
                    | Instruction::Compute { .. }
                    | Instruction::Check { .. }
                    | Instruction::Address { .. }
                    | Instruction::Announce { .. }
            ),
        };
        matches!(rest.iter().find(|instruction| !is_private(instruction)), Some(Instruction::Store { .. }))
    }

    fn turn_on_threads(&mut self, turn: &Turn) {
        self.burn_fuel();
        if turn.spin {
            self.runtime(Routine::Spin, turn.site, &[]);
        } else if turn.listening && !turn.counted {
            let turns = self.backend.get(self.turns);
            let turns = self.with(Binary::Add, turns, 1);
            self.backend.set(self.turns, turns);
            let phase = self.with(Binary::And, turns, TURNS_PER_PAUSE - 1);
            let is_due = self.compare_with(Operator::Equal, phase, 0);
            let polling = Word::from(turn.polling).into();
            self.rarely(is_due, |this| _ = this.rare_runtime(Routine::Pause, turn.site, &[], &[polling]));
        }
    }
}
