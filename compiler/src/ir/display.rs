//! The text of `build --emit ir`.

use std::fmt::{self, Display, Formatter};

use cobegin_runtime::manifest::SiteId;

use super::{Access, Base, Exit, Function, Instruction, Operand, Operation, Place, Program};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for (id, function) in self.functions.iter().enumerate() {
            let parameters: Vec<Operand> = function.parameters.iter().map(|&it| it.into()).collect();
            writeln!(
                out,
                "{} f{id} {}({})",
                if function.is_entry { "process" } else { "function" },
                function.name,
                listed(&parameters)
            )?;
            self.blocks(function, out)?;
            writeln!(out)?;
        }
        Ok(())
    }
}

impl Program {
    fn blocks(&self, function: &Function, out: &mut Formatter<'_>) -> fmt::Result {
        for (id, block) in function.blocks.iter().enumerate() {
            writeln!(out, "b{id}:")?;
            for (text, site) in block.instructions.iter().map(|it| self.instruction(it)).chain([exit(&block.exit)]) {
                match site {
                    Some(site) => {
                        writeln!(out, "    {text:<52} ; {}: {}", self.manifest.place(site), self.manifest.text(site))?
                    }
                    None => writeln!(out, "    {text}")?,
                }
            }
        }
        Ok(())
    }

    fn instruction(&self, instruction: &Instruction) -> (String, Option<SiteId>) {
        let result = instruction.written().map_or(String::new(), |to| format!("r{to} = "));
        let (text, site) = match instruction {
            Instruction::Step { site, action, .. } => (format!("step {action:?}"), Some(*site)),
            Instruction::Copy { from, .. } => (from.to_string(), None),
            Instruction::Compute { operation, left, right, overflow, .. } => {
                (format!("{}{left} {operation} {right}", if overflow.is_some() { "checked " } else { "" }), *overflow)
            }
            Instruction::Check { value, low, high, site, .. } => {
                (format!("check {value} in {low}..{high}"), Some(*site))
            }
            Instruction::Address { place, .. } => (format!("address {place}"), None),
            Instruction::Load { access, .. } => (format!("load {}", self.access(access)), Some(access.site)),
            Instruction::Store { access, value } => {
                (format!("store {}, {value}", self.access(access)), Some(access.site))
            }
            Instruction::Zero { place, bytes } => (format!("zero {place}, {bytes}"), None),
            Instruction::Scrub(slot) => (format!("scrub s{slot}"), None),
            Instruction::Call { function, arguments, .. } => (format!("call f{function}({})", listed(arguments)), None),
            Instruction::Runtime { routine, site, arguments, .. } => {
                (format!("{routine:?}({})", listed(arguments)), Some(*site))
            }
            Instruction::Begin { site, .. } => ("begin indivisible".into(), Some(*site)),
            Instruction::End => ("end indivisible".into(), None),
            Instruction::Turn(turn) => (if turn.spin { "spin" } else { "turn" }.into(), Some(turn.site)),
            Instruction::Look(look) => (format!("look at {}", listed(&look.words)), Some(look.site)),
            Instruction::LookAway { site, .. } => ("look away".into(), Some(*site)),
            Instruction::Announce { access, value } => (format!("announce {}, {value}", self.access(access)), None),
            Instruction::Reach(statement) => (format!("reach {statement}"), None),
            Instruction::EndSpin => ("end spin".into(), None),
            Instruction::Changed(before, after) => (format!("changed {before}, {after}"), None),
        };
        (result + &text, site)
    }

    fn access(&self, access: &Access) -> String {
        let sharing = format!("{:?}", self.roots[access.place.root].sharing).to_lowercase();
        format!("{sharing} {}{}", if access.byte { "byte " } else { "" }, access.place)
    }
}

fn exit(exit: &Exit) -> (String, Option<SiteId>) {
    match exit {
        Exit::Jump(target) => (format!("jump b{target}"), None),
        Exit::Branch { test, left, right, then, otherwise } => {
            (format!("if {left} {test} {right} then b{then} else b{otherwise}"), None)
        }
        Exit::Return(value) => (format!("return {value}"), None),
        Exit::Retry { site, start, .. } => (format!("retry b{start}"), Some(*site)),
        Exit::Fail { fault, site, values } => (format!("fail {fault:?}({})", listed(values)), Some(*site)),
    }
}

fn listed(operands: &[Operand]) -> String {
    operands.iter().map(Operand::to_string).collect::<Vec<_>>().join(", ")
}

impl Display for Operand {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Operand::Register(register) => write!(out, "r{register}"),
            Operand::Constant(value) => write!(out, "{value}"),
        }
    }
}

impl Display for Operation {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Operation::Integer(operator) => out.write_str(operator.text()),
            Operation::Real(operator) => write!(out, "{}.real", operator.text()),
            Operation::Unsigned(operator) => write!(out, "{}.unsigned", operator.text()),
            Operation::Xor => out.write_str("xor"),
            Operation::ToReal => out.write_str("to.real"),
        }
    }
}

impl Display for Place {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let base = match self.base {
            Base::Globals => "globals".into(),
            Base::Slot(slot) => format!("s{slot}"),
            Base::Register(register) => format!("r{register}"),
        };
        write!(out, "[{base}{} {:+}]", self.index.map_or(String::new(), |index| format!(" +r{index}")), self.offset)
    }
}
