//! The function being lowered, and the means of appending to it.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::SiteId;
use cobegin_runtime::routines::{Class, Routine};
use cobegin_runtime::types::{INTEGER, TypeId, Types, aligned};
use rustc_hash::FxHashMap;

use super::{Lowering, Version};
use crate::hir::{self, LabelId, VariableId};
use crate::ir::{
    Action, Base, BlockId, Exit, Function, FunctionId, Instruction, Manner, Operand, Operation, Operator, Place,
    Register, Root, RootId, Slot, SlotId, Turn, opposite,
};

pub struct Builder<'l, 'a> {
    pub all: &'l mut Lowering<'a>,
    pub hir: &'a hir::Program,
    pub types: &'a Types,
    pub routine: &'a hir::Routine,
    pub routine_id: hir::RoutineId,
    pub id: FunctionId,
    pub function: Function,
    pub current: BlockId,
    pub bindings: FxHashMap<VariableId, Location>,
    /// The monitor that the routine works on.
    pub instance: Option<Place>,
    pub manner: Manner,
    pub in_node: bool,
    /// The indivisible region that this function has open.
    pub region: Option<super::regions::Region>,
    /// Each with whether it has been placed yet.
    pub labels: FxHashMap<LabelId, (BlockId, bool)>,
    /// Where `break` goes, innermost last.
    pub loops: Vec<BlockId>,
    pub finish: BlockId,
    /// The group of the processes that this activation starts at labels.
    pub conway_group: Option<Register>,
    /// The procedures that the routine may give its call up for.
    pub successors: Vec<super::requeue::Successor>,
    temporaries: Vec<SlotId>,
    spare: Vec<SlotId>,
}

#[derive(Clone, Copy)]
pub enum Location {
    Register(Register),
    Memory(Place),
}

impl<'l, 'a> Builder<'l, 'a> {
    pub fn new(all: &'l mut Lowering<'a>, id: FunctionId, version: &Version) -> Self {
        let (hir, routine) = (all.hir, &all.hir.routines[version.routine]);
        let site = all.site(routine.span, INTEGER, None);
        let mut function = Function {
            name: routine.name.clone(),
            site,
            indivisible: version.manner != Manner::Plain,
            ..Function::default()
        };
        let (current, finish) = (function.new_block(None), function.new_block(None));
        let (bindings, labels, loops, temporaries, spare) = Default::default();
        let Version { manner, in_node, .. } = *version;
        let (instance, region, conway_group, types) = (None, None, None, &hir.types);
        Builder {
            all,
            hir,
            types,
            routine,
            routine_id: version.routine,
            id,
            function,
            current,
            bindings,
            instance,
            manner,
            in_node,
            region,
            labels,
            loops,
            finish,
            conway_group,
            successors: Vec::new(),
            temporaries,
            spare,
        }
    }

    pub fn site(&mut self, span: Span, ty: TypeId) -> SiteId {
        self.all.site(span, ty, None)
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.function.blocks[self.current].instructions.push(instruction);
    }

    pub fn new_block(&mut self) -> BlockId {
        self.function.new_block(self.region.as_ref().map(|region| region.start))
    }

    /// Ends the current block, and goes on in `next`.
    pub fn exit(&mut self, exit: Exit, next: BlockId) {
        self.function.blocks[self.current].exit = exit;
        self.current = next;
    }

    pub fn enter(&mut self, block: BlockId) {
        self.exit(Exit::Jump(block), block);
    }

    /// Ends the current block. What follows cannot be reached, unless it has a label.
    pub fn leave(&mut self, exit: Exit) {
        let next = self.new_block();
        self.exit(exit, next);
    }

    pub fn turn(&mut self, head: BlockId, site: SiteId, counted: bool) {
        let latch = self.new_block();
        self.enter(latch);
        self.emit(Instruction::Turn(Turn { site, counted, ..Turn::default() }));
        self.leave(Exit::Jump(head));
    }

    /// Jumps to `then` if the comparison holds, and otherwise goes on.
    pub fn jump_if(
        &mut self,
        left: impl Into<Operand>,
        comparison: Operator,
        right: impl Into<Operand>,
        then: BlockId,
    ) {
        let (test, next) = (Operation::Integer(opposite(comparison)), self.new_block());
        self.exit(Exit::Branch { test, left: left.into(), right: right.into(), then: next, otherwise: then }, next);
    }

    /// Runs `action` unless the comparison holds.
    pub fn unless(
        &mut self,
        left: impl Into<Operand>,
        comparison: Operator,
        right: Word,
        action: impl FnOnce(&mut Self),
    ) {
        let after = self.new_block();
        self.jump_if(left, comparison, right, after);
        action(self);
        self.enter(after);
    }

    /// Runs `body` with 0, `stride`, and so on, `count` times.
    pub fn times(&mut self, count: Word, stride: Word, site: SiteId, body: impl FnOnce(&mut Self, Register)) {
        let (at, head, after) = (self.copy(0 as Word, false), self.new_block(), self.new_block());
        self.enter(head);
        self.jump_if(at, Operator::GreaterEqual, count * stride, after);
        body(self, at);
        let operation = Operation::Integer(Operator::Add);
        self.emit(Instruction::Compute { to: at, operation, left: at.into(), right: stride.into(), overflow: None });
        self.turn(head, site, true);
        self.current = after;
    }

    pub fn copy(&mut self, from: impl Into<Operand>, real: bool) -> Register {
        let to = self.function.new_register(real);
        self.emit(Instruction::Copy { to, from: from.into() });
        to
    }

    pub fn compute(
        &mut self,
        operation: Operation,
        left: Operand,
        right: Operand,
        overflow: Option<SiteId>,
    ) -> Register {
        let real = matches!(operation, Operation::Real(operator) if !operator.is_comparison())
            || operation == Operation::ToReal;
        let to = self.function.new_register(real);
        self.emit(Instruction::Compute { to, operation, left, right, overflow });
        to
    }

    /// Integer arithmetic that cannot overflow.
    pub fn exact(&mut self, left: impl Into<Operand>, operator: Operator, right: impl Into<Operand>) -> Register {
        self.compute(Operation::Integer(operator), left.into(), right.into(), None)
    }

    pub fn check(&mut self, value: Operand, range: TypeId, fault: FaultKind, span: Span) {
        let Some((low, high)) = self.types.bounds(range) else { return };
        if !matches!(value, Operand::Constant(known) if (low..=high).contains(&known)) {
            let site = self.site(span, range);
            self.emit(Instruction::Check { value, low, high, fault, site });
        }
    }

    pub fn address(&mut self, place: Place) -> Operand {
        let to = self.function.new_register(false);
        self.emit(Instruction::Address { to, place });
        to.into()
    }

    pub fn indexed(&mut self, place: Place, bytes: Register) -> Place {
        Place { index: Some(place.index.map_or(bytes, |index| self.exact(index, Operator::Add, bytes))), ..place }
    }

    pub fn step(&mut self, site: SiteId, action: Action, root: Option<RootId>) {
        if self.manner == Manner::Plain {
            self.emit(Instruction::Step { site, action, root });
        }
    }

    /// Calls the runtime, as a step if the routine is one. `root` is the variable that it works on.
    pub fn runtime(&mut self, routine: Routine, site: SiteId, root: Option<RootId>, arguments: &[Operand]) -> Register {
        debug_assert_eq!(routine.arity(), arguments.len());
        if matches!(routine.class(), Class::Step | Class::Blocking) {
            self.step(site, Action::Runtime(routine), root);
        }
        let to = self.function.new_register(false);
        self.emit(Instruction::Runtime { to: Some(to), routine, site, arguments: arguments.to_vec() });
        to
    }

    pub fn slot(&mut self, bytes: Word, root: RootId) -> Place {
        self.function.slots.push(Slot { bytes: aligned(bytes), root: Some(root) });
        Place { base: Base::Slot(self.function.slots.len() - 1), index: None, offset: 0, root }
    }

    pub fn new_root(&mut self) -> RootId {
        self.all.out.roots.push(Root::default());
        self.all.out.roots.len() - 1
    }

    /// Memory that lasts until the innermost [`Self::scoped`] ends.
    pub fn temporary(&mut self, bytes: Word) -> Place {
        let (bytes, root) = (aligned(bytes), self.new_root());
        let slot = match self.spare.iter().position(|&slot| self.function.slots[slot].bytes == bytes) {
            Some(at) => self.spare.swap_remove(at),
            None => {
                self.function.slots.push(Slot { bytes, root: None });
                self.function.slots.len() - 1
            }
        };
        self.temporaries.push(slot);
        Place { base: Base::Slot(slot), index: None, offset: 0, root }
    }

    pub fn scoped<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let held = self.temporaries.len();
        let result = action(self);
        for slot in self.temporaries.split_off(held) {
            self.emit(Instruction::Scrub(slot));
            self.spare.push(slot);
        }
        result
    }

    pub fn in_manner<T>(&mut self, manner: Manner, action: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.manner, manner);
        let result = action(self);
        self.manner = outer;
        result
    }
}
