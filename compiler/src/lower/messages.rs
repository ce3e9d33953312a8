//! Sends, receives and `select`.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::routines::{NO_HANDLE, Routine};
use cobegin_runtime::rules::mail::{ALTERNATIVE_BYTES, ANY_SOURCE, NOTHING, OWN_MAILBOX};
use cobegin_runtime::types::INTEGER;
use cobegin_runtime::{MAX_PROCESSES, Word};

use super::builder::Builder;
use super::members;
use super::values::Target;
use crate::hir::{self, Alternative, Counter, Expr, ExprKind, Peer};
use crate::ir::{Exit, Instruction, Operand, Operation, Operator, Place, Register};

/// The room for an indexed alternative whose bounds are not constants, unless it names a larger array of processes.
const OPEN_ALTERNATIVES: Word = 64;

/// The alternatives of a `select` that are open so far.
struct Table {
    /// What the runtime reads.
    wants: Place,
    /// For each entry, which alternative it is and the values of its counters.
    origins: Place,
    origin_bytes: Word,
    count: Register,
    /// The lowest peer of the alternative that was entered last.
    last_peer: Operand,
    capacity: Word,
    span: Span,
}

impl Builder<'_, '_> {
    /// The lowest and the highest peer.
    fn peers(&mut self, peer: &Peer) -> [Operand; 2] {
        match peer {
            Peer::Channel(channel) => {
                let place = self.place(channel);
                let address = self.address(place);
                [self.compute(Operation::Xor, address, Operand::Constant(-1), None).into(); 2]
            }
            Peer::Process { process: id, indices, last } => {
                let (process, first) = (&self.hir.processes[*id], self.all.out.manifest.endpoints[*id].first);
                let bounds = process.indices.first().and_then(|&range| self.types.bounds(range));
                let named = indices.first().and_then(Expr::value).zip(last.as_ref().and_then(|last| last.value()));
                if indices.len() != 1 || named != bounds {
                    self.all.out.addressed.insert(*id);
                }

                let low: Vec<Operand> = indices
                    .iter()
                    .zip(&process.indices)
                    .map(|(index, &range)| self.process_index(index, range))
                    .collect();
                let mut high = low.clone();
                if let (Some(last), Some(&range)) = (last, process.indices.last()) {
                    high[low.len() - 1] = self.process_index(last, range);
                }
                [low, high].map(|indices| {
                    let position = self.position_of(process, &indices);
                    self.exact(position, Operator::Add, first).into()
                })
            }
        }
    }

    pub fn send(&mut self, value: &Expr, to: &Peer, synchronous: bool, span: Span) {
        let copy = self.held(value).place();
        let arguments = [self.peers(to)[0], self.address(copy), Word::from(synchronous).into()];
        let site = self.site(span, value.ty);
        self.runtime(Routine::Send, site, Some(copy.root), &arguments);
    }

    pub fn start_send(&mut self, value: &Expr, to: &Peer, handle: Option<&hir::Place>, span: Span) {
        if let ExprKind::Load(variable) = &value.kind {
            let variable = self.target(variable);
            return self.start_transfer(Routine::StartSend, variable, to, handle, span);
        }
        let copy = self.held(value);
        self.start_transfer(Routine::StartSend, copy, to, handle, span);
        let arguments = [self.address(copy.place()), self.types.size(value.ty).into()];
        self.simple(Routine::Forget, span, &arguments);
    }

    pub fn start_transfer(
        &mut self,
        routine: Routine,
        variable: Target,
        peer: &Peer,
        handle: Option<&hir::Place>,
        span: Span,
    ) {
        let place = variable.place();
        let [low, high] = self.peers(peer);
        let handle = handle.map(|handle| self.place(handle));
        for root in [Some(place), handle].into_iter().flatten().map(|place| place.root) {
            let root = &mut self.all.out.roots[root];
            (root.visible, root.transferred) = (true, true);
        }
        let arguments =
            [low, high, self.address(place), handle.map_or(NO_HANDLE.into(), |handle| self.address(handle))];
        let site = self.site(span, variable.ty);
        self.runtime(routine, site, Some(place.root), &arguments[usize::from(routine == Routine::StartSend)..]);
    }

    pub fn select(&mut self, alternatives: &[Alternative], span: Span) {
        let bodies: Vec<_> = alternatives.iter().map(|_| self.new_block()).collect();
        let after = self.new_block();
        let capacity = alternatives.iter().map(|it| self.room_for(it)).sum();
        let origin_bytes = 8 + 8 * alternatives.iter().map(|it| it.counters.len() as Word).max().unwrap_or(0);
        let message_bytes =
            alternatives.iter().flat_map(|it| &it.receive).map(|it| self.types.size(it.0.ty)).max().unwrap_or(8);
        let chosen = self.scoped(|this| {
            let (wants, origins) =
                (this.temporary(8 + capacity * ALTERNATIVE_BYTES), this.temporary(capacity * origin_bytes));
            let (message, count) = (this.temporary(message_bytes), this.copy(0 as Word, false));
            let mut table = Table { wants, origins, origin_bytes, count, last_peer: ANY_SOURCE.into(), capacity, span };
            for (number, alternative) in alternatives.iter().enumerate() {
                this.open(&mut table, number as Word, alternative, &alternative.counters);
            }
            let (site, source) = (this.site(span, INTEGER), Self::source(&table, alternatives));
            let arguments = [this.address(wants), count.into(), this.address(message), source];
            if alternatives.iter().any(|it| it.guard.is_some() || it.receive.is_none() || !it.counters.is_empty()) {
                this.all.out.open_selects.insert(site);
            }
            this.runtime(Routine::Select, site, Some(message.root), &arguments);
            this.take(&table, alternatives, message)
        });
        for (number, &body) in bodies.iter().enumerate() {
            self.jump_if(chosen, Operator::Equal, number as Word, body);
        }
        for (alternative, body) in alternatives.iter().zip(bodies) {
            self.exit(Exit::Jump(after), body);
            self.block(&alternative.body);
        }
        self.enter(after);
    }

    /// See [`ANY_SOURCE`].
    fn source(table: &Table, alternatives: &[Alternative]) -> Operand {
        let is_from_process = |it: &Alternative| matches!(it.receive, Some((_, Peer::Process { .. })));
        match alternatives {
            _ if alternatives.iter().all(is_from_process) => OWN_MAILBOX.into(),
            [Alternative { receive: Some(_), guard: None, counters, .. }] if counters.is_empty() => table.last_peer,
            _ => ANY_SOURCE.into(),
        }
    }

    fn room_for(&self, alternative: &Alternative) -> Word {
        let unknown = match &alternative.receive {
            Some((_, Peer::Process { process, .. })) => {
                members(self.hir, &self.hir.processes[*process]).max(OPEN_ALTERNATIVES)
            }
            _ => OPEN_ALTERNATIVES,
        };
        let turns = |counter: &Counter| {
            counter
                .first
                .value()
                .zip(counter.last.value())
                .map_or(unknown, |(first, last)| first.abs_diff(last).min(MAX_PROCESSES as u64) as Word + 1)
        };
        alternative.counters.iter().fold(1, |room, counter| (room * turns(counter)).min(MAX_PROCESSES as Word))
    }

    /// Enters an alternative in the table for each value of `counters` at which its condition holds.
    fn open(&mut self, table: &mut Table, number: Word, alternative: &Alternative, counters: &[Counter]) {
        if let [outer, inner @ ..] = counters {
            return self.counting(outer, outer.variable.span, |this, _| this.open(table, number, alternative, inner));
        }
        let closed = alternative.guard.as_ref().map(|guard| self.provided(guard));
        self.unless(table.count, Operator::Less, table.capacity, |this| {
            let site = this.site(table.span, INTEGER);
            this.leave(Exit::Fail { fault: FaultKind::TooManyAlternatives, site, values: [table.capacity.into(); 3] });
        });
        let ([low, high], ty) = match &alternative.receive {
            Some((place, from)) => (self.peers(from), place.ty.into()),
            None => ([Operand::Constant(0); 2], NOTHING),
        };
        table.last_peer = low;
        self.fill_row(table.wants.shifted(8), table.count, ALTERNATIVE_BYTES, vec![low, high, ty.into()]);
        let values = alternative.counters.iter().map(|counter| self.scalar(&Expr::load(counter.variable.clone())));
        let origin = [number.into()].into_iter().chain(values).collect();
        self.fill_row(table.origins, table.count, table.origin_bytes, origin);
        let (operation, left) = (Operation::Integer(Operator::Add), table.count.into());
        self.emit(Instruction::Compute {
            to: table.count,
            operation,
            left,
            right: Operand::Constant(1),
            overflow: None,
        });
        closed.into_iter().for_each(|closed| self.enter(closed));
    }

    fn row(&mut self, table: Place, position: Register, bytes: Word) -> Place {
        let bytes = self.exact(position, Operator::Multiply, bytes);
        self.indexed(table, bytes)
    }

    fn fill_row(&mut self, table: Place, position: Register, bytes: Word, words: Vec<Operand>) {
        let row = self.row(table, position, bytes);
        words.into_iter().zip(0..).for_each(|(word, at)| self.store_word(row.shifted(8 * at), word));
    }

    /// Restores the counters of the alternative taken, stores its message, and gives its number.
    fn take(&mut self, table: &Table, alternatives: &[Alternative], message: Place) -> Register {
        let (position, chosen) = (self.load_word(table.wants), self.copy(NOTHING, false));
        self.unless(position, Operator::Equal, NOTHING, |this| {
            let origin = this.row(table.origins, position, table.origin_bytes);
            let from = this.load_word(origin).into();
            this.emit(Instruction::Copy { to: chosen, from });
            for (number, alternative) in alternatives.iter().enumerate() {
                this.unless(chosen, Operator::NotEqual, number as Word, |this| {
                    for (counter, at) in alternative.counters.iter().zip(1..) {
                        let (value, variable) =
                            (this.load_word(origin.shifted(8 * at)), this.target(&counter.variable));
                        this.store(variable, value.into());
                    }
                    if let Some((place, _)) = &alternative.receive {
                        let target = this.target(place);
                        this.transfer(target, Target::at(message, place.ty, place.span));
                    }
                });
            }
        });
        chosen
    }
}
