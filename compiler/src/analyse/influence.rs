//! Which values flow into which, over the whole program and in any order.
//!
//! A value *decides* if it can reach a branch, a check, an address or a synchronisation.

use cobegin_runtime::routines::Routine;
use cobegin_runtime::types::Type;
use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Exit, FunctionId, Instruction, Operand, Operation, Program, Register, RootId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder {
    Register(FunctionId, Register),
    Root(RootId),
    Result(FunctionId),
    Mail,
    Constant(i64),
    /// Where all that decides flows to.
    Decision,
}

#[derive(Default)]
pub struct Influence {
    pub graph: DiGraph<Holder, ()>,
    nodes: FxHashMap<Holder, NodeIndex>,
    /// The registers that hold the result of an operation, with its operands.
    pub computed: FxHashMap<Holder, (Operation, [Holder; 2])>,
    /// The results of the `random`s whose bounds are constants.
    pub drawn: Vec<Holder>,
}

impl Influence {
    pub fn of(program: &Program) -> Self {
        let mut influence = Influence::default();
        for function in 0..program.functions.len() {
            influence.add_function(program, function);
        }
        influence
    }

    pub fn deciding(&self) -> FxHashSet<Holder> {
        self.reach(vec![Holder::Decision], Direction::Incoming)
    }

    pub fn reach(&self, mut pending: Vec<Holder>, direction: Direction) -> FxHashSet<Holder> {
        let mut found = FxHashSet::default();
        while let Some(holder) = pending.pop() {
            if let (true, Some(&node)) = (found.insert(holder), self.nodes.get(&holder)) {
                pending.extend(self.graph.neighbors_directed(node, direction).map(|node| self.graph[node]));
            }
        }
        found
    }

    fn node(&mut self, holder: Holder) -> NodeIndex {
        *self.nodes.entry(holder).or_insert_with(|| self.graph.add_node(holder))
    }

    fn flow(&mut self, from: Holder, to: Holder) {
        let (from, to) = (self.node(from), self.node(to));
        self.graph.add_edge(from, to, ());
    }

    fn add_function(&mut self, program: &Program, id: FunctionId) {
        let mut addresses = FxHashMap::default();
        for instruction in program.functions[id].instructions() {
            if let Instruction::Address { to, place } = instruction {
                addresses.insert(*to, place.root);
            }
            for register in self.add_instruction(program, id, instruction, &addresses) {
                self.flow(Holder::Register(id, register), Holder::Decision);
            }
        }
        for block in &program.functions[id].blocks {
            match block.exit {
                Exit::Return(value) => self.flow(holder(id, value), Holder::Result(id)),
                Exit::Fail { .. } => {}
                Exit::Jump(_) | Exit::Branch { .. } | Exit::Retry { .. } => {
                    for register in block.exit.read() {
                        self.flow(Holder::Register(id, register), Holder::Decision);
                    }
                }
            }
        }
    }

    /// Gives the registers that decide something in it. `addresses` has the root that each address so far is of.
    fn add_instruction(
        &mut self,
        program: &Program,
        id: FunctionId,
        instruction: &Instruction,
        addresses: &FxHashMap<Register, RootId>,
    ) -> Vec<Register> {
        let own = |register: Register| Holder::Register(id, register);
        // A message is checked against its subrange where it arrives.
        let is_range = |site| matches!(program.manifest.types[program.manifest.site(site).ty], Type::Range { .. });
        match *instruction {
            Instruction::Copy { to, from } => self.flow(holder(id, from), own(to)),
            Instruction::Compute { to, operation, left, right, .. } => {
                let operands = [holder(id, left), holder(id, right)];
                self.flow(operands[0], own(to));
                self.flow(operands[1], own(to));
                self.computed.insert(own(to), (operation, operands));
            }
            Instruction::Load { to, access } => {
                self.flow(Holder::Root(access.place.root), own(to));
                return access.place.registers().into_iter().chain(is_range(access.site).then_some(to)).collect();
            }
            Instruction::Store { access, value } => {
                self.flow(holder(id, value), Holder::Root(access.place.root));
                return access.place.registers();
            }
            Instruction::Call { to, function, ref arguments } => {
                for (&argument, &parameter) in arguments.iter().zip(&program.functions[function].parameters) {
                    self.flow(holder(id, argument), Holder::Register(function, parameter));
                }
                if let Some(to) = to {
                    self.flow(Holder::Result(function), own(to));
                }
            }
            Instruction::Runtime { routine: Routine::Sleep, .. } => {}
            Instruction::Runtime { to: Some(to), routine: Routine::Random, ref arguments, .. }
                if is_fixed(arguments) =>
            {
                self.flow(holder(id, arguments[0]), own(to));
                self.flow(holder(id, arguments[1]), own(to));
                self.drawn.push(own(to));
            }
            Instruction::Runtime { routine, site, ref arguments, .. } => {
                if routine == Routine::StartReceive && is_range(site) {
                    self.flow(Holder::Mail, Holder::Decision);
                }
                for (position, argument) in arguments.iter().enumerate() {
                    if let Some(&root) = argument.register().and_then(|argument| addresses.get(&argument)) {
                        self.add_lent(routine, position, Holder::Root(root));
                    }
                }
                return instruction.read();
            }
            Instruction::Step { .. }
            | Instruction::Check { .. }
            | Instruction::Address { .. }
            | Instruction::Zero { .. }
            | Instruction::Scrub(_)
            | Instruction::Begin { .. }
            | Instruction::End
            | Instruction::Turn(_)
            | Instruction::EndSpin
            | Instruction::Reach(_)
            | Instruction::Changed(..)
            | Instruction::Look(_)
            | Instruction::LookAway { .. }
            | Instruction::Announce { .. } => return instruction.read(),
        }
        Vec::new()
    }

    /// For a variable whose address is the argument at `position` of a runtime routine.
    fn add_lent(&mut self, routine: Routine, position: usize, variable: Holder) {
        match (routine, position) {
            (Routine::Print | Routine::Activity | Routine::Start | Routine::Forget | Routine::Keep, _) => {}
            (Routine::Send | Routine::StartSend | Routine::Push, 1) => self.flow(variable, Holder::Mail),
            (Routine::Select | Routine::StartReceive, 2) | (Routine::Pop, 1) => self.flow(Holder::Mail, variable),
            (Routine::Choose, 2) | (Routine::Arguments | Routine::Answer, 0) => {
                self.flow(variable, Holder::Mail);
                self.flow(Holder::Mail, variable);
            }
            _ => self.flow(variable, Holder::Decision),
        }
    }
}

fn holder(function: FunctionId, operand: Operand) -> Holder {
    match operand {
        Operand::Register(register) => Holder::Register(function, register),
        Operand::Constant(value) => Holder::Constant(value),
    }
}

/// Whether the bounds of a `random` are constants with a number between them.
pub fn is_fixed(arguments: &[Operand]) -> bool {
    matches!(arguments, [Operand::Constant(low), Operand::Constant(high)] if low <= high)
}
