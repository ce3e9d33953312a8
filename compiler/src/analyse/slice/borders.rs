//! `growth` takes each value that stays, and flows into a dropped one, to be small. These checks make a large one
//! spoil the search of the sliced program.

use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::types::REAL;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::growth::KEPT;
use crate::analyse::influence::{Holder, Influence};
use crate::ir::{Exit, Function, FunctionId, Instruction, Operand, Operation, Operator, Program};

pub struct Borders<'b> {
    whole: &'b Program,
    dropped: &'b FxHashSet<Holder>,
    /// The variables that stay, and that a message may carry into one that does not.
    sent: FxHashSet<Holder>,
}

impl<'b> Borders<'b> {
    pub fn of(whole: &'b Program, influence: &Influence, dropped: &'b FxHashSet<Holder>) -> Self {
        let flows =
            || influence.graph.edge_references().map(|it| (influence.graph[it.source()], influence.graph[it.target()]));
        let is_delivered = flows().any(|(from, to)| from == Holder::Mail && dropped.contains(&to));
        let sent = flows().filter(|&(from, to)| is_delivered && to == Holder::Mail && !dropped.contains(&from));
        Borders { whole, dropped, sent: sent.map(|(from, _)| from).collect() }
    }

    /// Puts the checks into a function that is still as in the whole program.
    pub fn guard(&self, id: FunctionId, function: &mut Function) {
        for block in 0..function.blocks.len() {
            let mut guarded = Vec::new();
            for instruction in std::mem::take(&mut function.blocks[block].instructions) {
                for (value, is_real) in self.crossing(id, &instruction) {
                    self.check(id, function, value, is_real, &mut guarded);
                }
                guarded.push(instruction);
            }
            if let Exit::Return(value) = function.blocks[block].exit
                && self.dropped.contains(&Holder::Result(id))
            {
                self.check(id, function, value, false, &mut guarded);
            }
            function.blocks[block].instructions = guarded;
        }
    }

    /// The operands that an instruction hands to a dropped value, each with whether it is known to be a real. `growth`
    /// sees a constant for itself, unless that goes through a message.
    fn crossing(&self, id: FunctionId, instruction: &Instruction) -> Vec<(Operand, bool)> {
        let is_dropped = |function: FunctionId, register| self.dropped.contains(&Holder::Register(function, register));
        let is_real = |function: FunctionId, register: usize| self.whole.functions[function].registers[register].real;
        let mut crossing = match *instruction {
            Instruction::Copy { to, from } if is_dropped(id, to) => vec![(from, is_real(id, to))],
            Instruction::Compute { to, operation, left, right, .. } if is_dropped(id, to) => {
                [left, right].map(|operand| (operand, matches!(operation, Operation::Real(_)))).into()
            }
            Instruction::Store { access, value } => {
                let (root, is_real) =
                    (Holder::Root(access.place.root), self.whole.manifest.site(access.site).ty == REAL);
                if self.sent.contains(&root) {
                    return vec![(value, is_real)];
                }
                Vec::from_iter(self.dropped.contains(&root).then_some((value, is_real)))
            }
            Instruction::Call { function, ref arguments, .. } => {
                let pairs = arguments.iter().zip(&self.whole.functions[function].parameters);
                pairs
                    .filter(|&(_, &parameter)| is_dropped(function, parameter))
                    .map(|(&argument, _)| (argument, false))
                    .collect()
            }
            _ => Vec::new(),
        };
        crossing.retain(|(operand, _)| operand.register().is_some());
        crossing
    }

    fn check(
        &self,
        id: FunctionId,
        function: &mut Function,
        value: Operand,
        is_real: bool,
        out: &mut Vec<Instruction>,
    ) {
        if value.register().is_some_and(|register| self.dropped.contains(&Holder::Register(id, register))) {
            return;
        }
        let (mut value, mut bounds) = (value, (-KEPT, KEPT));
        if is_real || value.register().is_some_and(|register| function.registers[register].real) {
            // The bits of reals that are not negative are in the order of their values.
            let (to, operation) = (function.new_register(true), Operation::Real(Operator::Multiply));
            out.push(Instruction::Compute { to, operation, left: value, right: value, overflow: None });
            (value, bounds) = (to.into(), (0, (KEPT as f64).powi(2).to_bits() as Word));
        }
        out.push(Instruction::Check { value, low: bounds.0, high: bounds.1, fault: FaultKind::Range, site: 0 });
    }
}
