//! Takes out of an endless program the values that grow and decide nothing, so that its states repeat.
//!
//! A value *decides* if it can reach a branch, a check, an address or a synchronisation. Of the others, those that
//! feed back into themselves through arithmetic, or are drawn at random, become 0, with all that derives from them.
//! Every step and every choice stays, so a schedule of the sliced program replays on the whole one.

use std::collections::BTreeSet;

use cobegin_runtime::routines::Routine;
use cobegin_runtime::types::Type;
use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Exit, FunctionId, Instruction, Manner, Operand, Program, Register, RootId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Register(FunctionId, Register),
    Root(RootId),
    Result(FunctionId),
    Mail,
    /// Where all that decides flows to.
    Decision,
}

#[derive(Default)]
struct Flows {
    graph: DiGraph<Holder, ()>,
    nodes: FxHashMap<Holder, NodeIndex>,
    arithmetic: FxHashSet<Holder>,
    random: Vec<Holder>,
}

/// Gives the sliced program and the variables that it drops, unless there is nothing to take out.
pub fn slice(program: &Program) -> Option<(Program, Vec<String>)> {
    let mut flows = Flows::default();
    (0..program.functions.len()).for_each(|function| flows.add_function(program, function));
    let deciding = flows.reach(vec![Holder::Decision], Direction::Incoming);
    let cycles =
        kosaraju_scc(&flows.graph).into_iter().filter(|group| group.len() > 1).flatten().map(|node| flows.graph[node]);
    let sources = cycles.filter(|holder| flows.arithmetic.contains(holder)).chain(flows.random.iter().copied());
    let dropped = flows.reach(sources.filter(|holder| !deciding.contains(holder)).collect(), Direction::Outgoing);
    if dropped.is_empty() {
        return None;
    }
    let (mut sliced, mut names) = (program.clone(), BTreeSet::new());
    for (id, function) in sliced.functions.iter_mut().enumerate() {
        let registers = function.registers.clone();
        let is_dropped = |register: Register| dropped.contains(&Holder::Register(id, register));
        let mut changes = |root: RootId, out: &mut Vec<Instruction>| {
            if program.roots[root].declared {
                names.insert(program.roots[root].name.clone());
                out.push(Instruction::Changed(Operand::Constant(0), Operand::Constant(1)));
            }
        };
        function.rewrite(|instruction, out| match instruction {
            Instruction::Copy { to, .. } | Instruction::Compute { to, .. } if is_dropped(to) => {
                let computes = !matches!(instruction, Instruction::Copy { from: Operand::Constant(_), .. });
                registers[to].variable.filter(|_| computes).into_iter().for_each(|variable| changes(variable, out));
                out.push(Instruction::Copy { to, from: Operand::Constant(0) });
            }
            Instruction::Store { access, .. } if dropped.contains(&Holder::Root(access.place.root)) => {
                if access.manner != Manner::Initial {
                    changes(access.place.root, out);
                }
                out.push(Instruction::Store { access, value: Operand::Constant(0) });
            }
            Instruction::Runtime { to: Some(to), routine: Routine::Random, site, arguments }
                if is_dropped(to) && is_fixed(&arguments) =>
            {
                out.push(Instruction::Runtime {
                    to: Some(to),
                    routine: Routine::Random,
                    site,
                    arguments: vec![Operand::Constant(0); 2],
                });
            }
            other => out.push(other),
        });
    }
    Some((sliced, names.into_iter().filter(|name| name != "result").collect()))
}

/// Whether the bounds of a `random` are constants with a number between them.
fn is_fixed(arguments: &[Operand]) -> bool {
    matches!(arguments, [Operand::Constant(low), Operand::Constant(high)] if low <= high)
}

impl Flows {
    fn node(&mut self, holder: Holder) -> NodeIndex {
        *self.nodes.entry(holder).or_insert_with(|| self.graph.add_node(holder))
    }

    fn flow(&mut self, from: Holder, to: Holder) {
        let (from, to) = (self.node(from), self.node(to));
        self.graph.add_edge(from, to, ());
    }

    fn reach(&self, mut pending: Vec<Holder>, direction: Direction) -> FxHashSet<Holder> {
        let mut found = FxHashSet::default();
        while let Some(holder) = pending.pop() {
            if let (true, Some(&node)) = (found.insert(holder), self.nodes.get(&holder)) {
                pending.extend(self.graph.neighbors_directed(node, direction).map(|node| self.graph[node]));
            }
        }
        found
    }

    fn add_function(&mut self, program: &Program, id: FunctionId) {
        let own = |register: Register| Holder::Register(id, register);
        let mut addresses = FxHashMap::default();
        for instruction in program.functions[id].instructions() {
            let mut deciding = Vec::new();
            match instruction {
                Instruction::Copy { to, .. } | Instruction::Compute { to, .. } => {
                    instruction.read().into_iter().for_each(|from| self.flow(own(from), own(*to)));
                    self.arithmetic.extend(matches!(instruction, Instruction::Compute { .. }).then(|| own(*to)));
                }
                Instruction::Load { to, access } => {
                    self.flow(Holder::Root(access.place.root), own(*to));
                    deciding = access.place.registers();
                    // A message is checked against its subrange where it arrives.
                    let is_range =
                        matches!(program.manifest.types[program.manifest.site(access.site).ty], Type::Range { .. });
                    deciding.extend(is_range.then_some(*to));
                }
                Instruction::Store { access, value } => {
                    value
                        .register()
                        .into_iter()
                        .for_each(|value| self.flow(own(value), Holder::Root(access.place.root)));
                    deciding = access.place.registers();
                }
                Instruction::Call { to, function, arguments } => {
                    for (argument, &parameter) in arguments.iter().zip(&program.functions[*function].parameters) {
                        argument
                            .register()
                            .into_iter()
                            .for_each(|argument| self.flow(own(argument), Holder::Register(*function, parameter)));
                    }
                    to.iter().for_each(|&to| self.flow(Holder::Result(*function), own(to)));
                }
                Instruction::Runtime { routine: Routine::Sleep, .. } => {}
                Instruction::Runtime { to, routine, arguments, .. } => {
                    deciding = instruction.read();
                    self.random.extend(to.filter(|_| *routine == Routine::Random && is_fixed(arguments)).map(own));
                    for (position, argument) in arguments.iter().enumerate() {
                        let Some(&root) = argument.register().and_then(|argument| addresses.get(&argument)) else {
                            continue;
                        };
                        match (routine, position) {
                            (Routine::Print | Routine::Activity | Routine::Start | Routine::Forget, _) => {}
                            (Routine::Send | Routine::StartSend, 1) => self.flow(Holder::Root(root), Holder::Mail),
                            (Routine::Select | Routine::StartReceive, 2) => self.flow(Holder::Mail, Holder::Root(root)),
                            _ => self.flow(Holder::Root(root), Holder::Decision),
                        }
                    }
                }
                Instruction::Address { to, place } => {
                    addresses.insert(*to, place.root);
                    deciding = place.registers();
                }
                _ => deciding = instruction.read(),
            }
            deciding.into_iter().for_each(|register| self.flow(own(register), Holder::Decision));
        }
        for block in &program.functions[id].blocks {
            let to = match block.exit {
                Exit::Return(_) => Holder::Result(id),
                Exit::Fail { .. } => continue,
                _ => Holder::Decision,
            };
            block.exit.read().into_iter().for_each(|register| self.flow(own(register), to));
        }
    }
}
