//! What a `select` and a choice among rendezvous share: the table of open alternatives, and the jump to the one taken.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::rules::mail::NOTHING;
use cobegin_runtime::types::INTEGER;
use cobegin_runtime::{MAX_PROCESSES, Word};

use super::builder::Builder;
use super::members;
use crate::hir::{Block, Counter, Expr, Peer};
use crate::ir::{Exit, Instruction, Operand, Operation, Operator, Place, Register};

/// The room for an indexed alternative whose bounds are not constants, unless it names a larger array of processes.
const OPEN_ALTERNATIVES: Word = 64;

/// An alternative of either kind.
pub struct Arm<'h> {
    pub counters: &'h [Counter],
    pub guard: Option<&'h Expr>,
    pub peer: Option<&'h Peer>,
    pub body: &'h Block,
}

/// The alternatives that are open so far.
pub struct Table {
    /// What the runtime reads: the position of the one taken, and then a row for each.
    pub rows: Place,
    row_bytes: Word,
    /// For each row, which alternative it is and the values of its counters.
    origins: Place,
    origin_bytes: Word,
    pub count: Register,
    pub capacity: Word,
    span: Span,
}

/// Gives the row of the alternative with this number.
type Describe<'d, B> = &'d mut dyn FnMut(&mut B, usize) -> Vec<Operand>;

impl Builder<'_, '_> {
    /// `decide` gives the number of the alternative whose body is to run.
    pub fn choose(&mut self, arms: &[Arm], decide: impl FnOnce(&mut Self) -> Register) {
        let bodies: Vec<_> = arms.iter().map(|_| self.new_block()).collect();
        let after = self.new_block();
        let chosen = self.scoped(decide);
        for (number, &body) in bodies.iter().enumerate() {
            self.jump_if(chosen, Operator::Equal, number as Word, body);
        }
        for (arm, body) in arms.iter().zip(bodies) {
            self.exit(Exit::Jump(after), body);
            self.block(arm.body);
        }
        self.enter(after);
    }

    pub fn new_table(&mut self, arms: &[Arm], row_bytes: Word, span: Span) -> Table {
        let capacity = arms.iter().map(|arm| self.room_for(arm)).sum();
        let origin_bytes = 8 + 8 * arms.iter().map(|arm| arm.counters.len() as Word).max().unwrap_or(0);
        let (rows, origins) = (self.temporary(8 + capacity * row_bytes), self.temporary(capacity * origin_bytes));
        Table { rows, row_bytes, origins, origin_bytes, count: self.copy(0 as Word, false), capacity, span }
    }

    fn room_for(&self, arm: &Arm) -> Word {
        let unknown = match arm.peer {
            Some(Peer::Process { process, .. }) => {
                members(self.hir, &self.hir.processes[*process]).max(OPEN_ALTERNATIVES)
            }
            Some(Peer::Channel(_)) | None => OPEN_ALTERNATIVES,
        };
        let turns = |counter: &Counter| {
            let bounds = counter.first.value().zip(counter.last.value());
            bounds.map_or(unknown, |(first, last)| first.abs_diff(last).min(MAX_PROCESSES as u64) as Word + 1)
        };
        arm.counters.iter().fold(1, |room, counter| (room * turns(counter)).min(MAX_PROCESSES as Word))
    }

    pub fn fill_table(&mut self, table: &Table, arms: &[Arm], describe: Describe<Self>) {
        for (number, arm) in arms.iter().enumerate() {
            self.open(table, (number, arm), arm.counters, describe);
        }
    }

    /// Enters an alternative in the table for each value of `counters` at which its condition holds.
    fn open(&mut self, table: &Table, (number, arm): (usize, &Arm), counters: &[Counter], describe: Describe<Self>) {
        if let [outer, inner @ ..] = counters {
            return self
                .counting(outer, outer.variable.span, |this, _| this.open(table, (number, arm), inner, describe));
        }
        let closed = arm.guard.map(|guard| self.provided(guard));
        self.unless(table.count, Operator::Less, table.capacity, |this| {
            let site = this.site(table.span, INTEGER);
            this.leave(Exit::Fail { fault: FaultKind::TooManyAlternatives, site, values: [table.capacity.into(); 3] });
        });

        let row = describe(self, number);
        self.fill_row(table.rows.shifted(8), table.count, table.row_bytes, row);
        let values = arm.counters.iter().map(|counter| self.scalar(&Expr::load(counter.variable.clone())));
        let origin = [(number as Word).into()].into_iter().chain(values).collect();
        self.fill_row(table.origins, table.count, table.origin_bytes, origin);
        self.emit(Instruction::Compute {
            to: table.count,
            operation: Operation::Integer(Operator::Add),
            left: table.count.into(),
            right: Operand::Constant(1),
            overflow: None,
        });
        closed.into_iter().for_each(|closed| self.enter(closed));
    }

    pub fn row(&mut self, table: Place, position: Register, bytes: Word) -> Place {
        let bytes = self.exact(position, Operator::Multiply, bytes);
        self.indexed(table, bytes)
    }

    fn fill_row(&mut self, table: Place, position: Register, bytes: Word, words: Vec<Operand>) {
        let row = self.row(table, position, bytes);
        words.into_iter().zip(0..).for_each(|(word, at)| self.store_word(row.shifted(8 * at), word));
    }

    /// Restores the counters of the alternative taken, and gives its number. `deliver` is given that and its position.
    pub fn take(
        &mut self,
        table: &Table,
        arms: &[Arm],
        mut deliver: impl FnMut(&mut Self, usize, Register),
    ) -> Register {
        let (position, chosen) = (self.load_word(table.rows), self.copy(NOTHING, false));
        self.unless(position, Operator::Equal, NOTHING, |this| {
            let origin = this.row(table.origins, position, table.origin_bytes);
            let from = this.load_word(origin).into();
            this.emit(Instruction::Copy { to: chosen, from });
            for (number, arm) in arms.iter().enumerate() {
                this.unless(chosen, Operator::NotEqual, number as Word, |this| {
                    for (counter, at) in arm.counters.iter().zip(1..) {
                        let (value, variable) =
                            (this.load_word(origin.shifted(8 * at)), this.target(&counter.variable));
                        this.store(variable, value.into());
                    }
                    deliver(this, number, position);
                });
            }
        });
        chosen
    }
}
