//! The one intermediate form: control-flow graphs over registers, in which every step is an instruction.
//!
//! Registers hold words and may be assigned many times. Every access to memory names the variable that it falls in,
//! its *root*, because a routine is lowered once for each choice of the variables that its references stand for.

mod display;

pub use cobegin_grammar::ast::Operator;
use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::{Manifest, SiteId};
use cobegin_runtime::routines::Routine;
pub use cobegin_runtime::steps::Action;

pub type Register = usize;
pub type BlockId = usize;
pub type FunctionId = usize;
pub type SlotId = usize;
/// The typed program's variables keep their numbers, and temporaries follow.
pub type RootId = usize;

#[derive(Clone, Default)]
pub struct Program {
    pub functions: Vec<Function>,
    pub roots: Vec<Root>,
    /// One for each of the manifest's processes.
    pub entries: Vec<Entry>,
    pub manifest: Manifest,
    /// Whether any process can run beside its parent.
    pub forks: bool,
}

#[derive(Clone)]
pub struct Entry {
    pub function: FunctionId,
    /// The function that starts it, unless that can happen while another of its kind lives.
    pub sole_starter: Option<FunctionId>,
}

#[derive(Clone, Default)]
pub struct Root {
    pub name: String,
    /// Whether the program declares it. The others are the compiler's own.
    pub declared: bool,
    /// Whether reading or writing it is a step.
    pub visible: bool,
    /// Whether an unsafe transfer may use it.
    pub transferred: bool,
    pub sharing: Sharing,
}

/// What an access costs on threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sharing {
    /// No process can use it while another writes it.
    #[default]
    Plain,
    Shared,
    /// Shared, and touched by some `< >`, which every access must respect.
    Locked,
}

#[derive(Clone, Default)]
pub struct Function {
    pub name: String,
    pub site: SiteId,
    /// The code of a process has no parameters. Its arguments are in slot 0.
    pub is_entry: bool,
    /// Whether it is called only from within indivisible regions.
    pub indivisible: bool,
    pub parameters: Vec<Register>,
    pub registers: Vec<RegisterInfo>,
    pub slots: Vec<Slot>,
    /// Runs from the first.
    pub blocks: Vec<Block>,
}

#[derive(Clone, Copy, Default)]
pub struct RegisterInfo {
    /// Only a hint on where to keep it: any register can hold the bits of a real.
    pub real: bool,
    /// The variable that it is.
    pub variable: Option<RootId>,
}

#[derive(Clone, Copy)]
pub struct Slot {
    pub bytes: Word,
    pub root: Option<RootId>,
}

#[derive(Clone, Default)]
pub struct Block {
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
    /// The block whose `Begin` opens the indivisible region that this lies in.
    pub region: Option<BlockId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Register(Register),
    Constant(Word),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub base: Base,
    /// In bytes.
    pub index: Option<Register>,
    pub offset: Word,
    pub root: RootId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Globals,
    Slot(SlotId),
    Register(Register),
}

#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub place: Place,
    /// Whether it is of one byte, and not of a word.
    pub byte: bool,
    pub manner: Manner,
    pub site: SiteId,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Manner {
    #[default]
    Plain,
    /// Inside `< >`.
    Atomic,
    /// Inside an assertion or an invariant.
    Watching,
    /// Before any other process can see the variable.
    Initial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Arithmetic or a comparison.
    Integer(Operator),
    Real(Operator),
    /// Where the dividend is not negative and the divisor is positive.
    Unsigned(Operator),
    Xor,
    /// Of the left operand.
    ToReal,
}

#[derive(Clone, Debug)]
pub enum Instruction {
    /// The scheduler chooses who moves, and what follows is this process's next step.
    Step {
        site: SiteId,
        action: Action,
        root: Option<RootId>,
    },
    Copy {
        to: Register,
        from: Operand,
    },
    /// With `overflow`, fails there if the result does not fit. A divisor is never 0.
    Compute {
        to: Register,
        operation: Operation,
        left: Operand,
        right: Operand,
        overflow: Option<SiteId>,
    },
    Check {
        value: Operand,
        low: Word,
        high: Word,
        fault: FaultKind,
        site: SiteId,
    },
    Address {
        to: Register,
        place: Place,
    },
    Load {
        to: Register,
        access: Access,
    },
    Store {
        access: Access,
        value: Operand,
    },
    Zero {
        place: Place,
        bytes: Word,
    },
    /// The slot's contents are dead, which only the step engine cares about.
    Scrub(SlotId),
    Call {
        to: Option<Register>,
        function: FunctionId,
        arguments: Vec<Operand>,
    },
    Runtime {
        to: Option<Register>,
        routine: Routine,
        site: SiteId,
        arguments: Vec<Operand>,
    },
    /// The last of its block. What follows is indivisible up to an `End` or a `Retry`.
    Begin {
        site: SiteId,
        manner: Manner,
    },
    End,
    /// The last of a block that jumps back to the head of a loop.
    Turn(Turn),
    EndSpin,
    /// If the operands differ, the process has changed a value.
    Changed(Operand, Operand),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Turn {
    pub site: SiteId,
    /// Of a `for` loop that is sure to count to its end.
    pub counted: bool,
    /// The loop has no way out.
    pub endless: bool,
    /// The loop holds a critical section.
    pub lap: bool,
    /// The loop changes nothing, or only to constants.
    pub polling: bool,
    /// The loop could turn for ever without a step, so the step engine must get control back.
    pub idles: bool,
    /// The loop depends on other processes.
    pub listening: bool,
    /// A loop of nothing but reads and test-and-sets, which the threads engine can prove stuck.
    pub spin: bool,
}

#[derive(Clone, Debug)]
pub enum Exit {
    Jump(BlockId),
    /// `then` is laid out next, so it should be the way that stays in a loop.
    Branch {
        test: Operation,
        left: Operand,
        right: Operand,
        then: BlockId,
        otherwise: BlockId,
    },
    Return(Operand),
    /// Undoes the `Begin` of an `await`, and goes back to its `Step` once something has changed.
    Retry {
        site: SiteId,
        object: Operand,
        start: BlockId,
    },
    Fail {
        fault: FaultKind,
        site: SiteId,
        values: [Operand; 3],
    },
}

impl Default for Exit {
    fn default() -> Self {
        Exit::Return(Operand::Constant(0))
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Operand::Register(register)
    }
}

impl From<Word> for Operand {
    fn from(value: Word) -> Self {
        Operand::Constant(value)
    }
}

impl Operand {
    pub fn register(self) -> Option<Register> {
        if let Operand::Register(register) = self { Some(register) } else { None }
    }

    fn register_mut(&mut self) -> Option<&mut Register> {
        if let Operand::Register(register) = self { Some(register) } else { None }
    }
}

impl Place {
    pub fn shifted(self, bytes: Word) -> Place {
        Place { offset: self.offset.wrapping_add(bytes), ..self }
    }

    pub fn registers(mut self) -> Vec<Register> {
        self.registers_mut().map(|register| *register).collect()
    }

    fn registers_mut(&mut self) -> impl Iterator<Item = &mut Register> {
        let base = if let Base::Register(register) = &mut self.base { Some(register) } else { None };
        base.into_iter().chain(&mut self.index)
    }
}

impl Instruction {
    /// The register that it writes, and those that it reads.
    pub fn registers_mut(&mut self) -> (Option<&mut Register>, Vec<&mut Register>) {
        use Instruction::*;
        let (to, operands, place): (_, Vec<&mut Operand>, Option<&mut Place>) = match self {
            Copy { to, from } => (Some(to), vec![from], None),
            Compute { to, left, right, .. } => (Some(to), vec![left, right], None),
            Check { value, .. } => (None, vec![value], None),
            Address { to, place } | Load { to, access: Access { place, .. } } => (Some(to), vec![], Some(place)),
            Store { access, value } => (None, vec![value], Some(&mut access.place)),
            Zero { place, .. } => (None, vec![], Some(place)),
            Call { to, arguments, .. } | Runtime { to, arguments, .. } => {
                (to.as_mut(), arguments.iter_mut().collect(), None)
            }
            Changed(before, after) => (None, vec![before, after], None),
            Step { .. } | Scrub(_) | Begin { .. } | End | Turn(_) | EndSpin => (None, vec![], None),
        };
        (
            to,
            operands
                .into_iter()
                .filter_map(Operand::register_mut)
                .chain(place.into_iter().flat_map(Place::registers_mut))
                .collect(),
        )
    }

    pub fn written(&self) -> Option<Register> {
        use Instruction::*;
        match self {
            Copy { to, .. } | Compute { to, .. } | Address { to, .. } | Load { to, .. } => Some(*to),
            Call { to, .. } | Runtime { to, .. } => *to,
            _ => None,
        }
    }

    pub fn read(&self) -> Vec<Register> {
        self.clone().registers_mut().1.into_iter().map(|register| *register).collect()
    }

    pub fn access(&self) -> Option<&Access> {
        if let Instruction::Load { access, .. } | Instruction::Store { access, .. } = self {
            Some(access)
        } else {
            None
        }
    }

    pub fn place_mut(&mut self) -> Option<&mut Place> {
        match self {
            Instruction::Load { access, .. } | Instruction::Store { access, .. } => Some(&mut access.place),
            Instruction::Address { place, .. } | Instruction::Zero { place, .. } => Some(place),
            _ => None,
        }
    }

    pub fn callee(&self) -> Option<FunctionId> {
        if let Instruction::Call { function, .. } = self { Some(*function) } else { None }
    }
}

impl Exit {
    pub fn targets_mut(&mut self) -> Vec<&mut BlockId> {
        match self {
            Exit::Jump(target) | Exit::Retry { start: target, .. } => vec![target],
            Exit::Branch { then, otherwise, .. } => vec![then, otherwise],
            Exit::Return(_) | Exit::Fail { .. } => Vec::new(),
        }
    }

    pub fn targets(&self) -> Vec<BlockId> {
        self.clone().targets_mut().into_iter().map(|target| *target).collect()
    }

    pub fn registers_mut(&mut self) -> Vec<&mut Register> {
        let operands = match self {
            Exit::Jump(_) => Vec::new(),
            Exit::Branch { left, right, .. } => vec![left, right],
            Exit::Return(value) | Exit::Retry { object: value, .. } => vec![value],
            Exit::Fail { values, .. } => values.iter_mut().collect(),
        };
        operands.into_iter().filter_map(Operand::register_mut).collect()
    }

    pub fn read(&self) -> Vec<Register> {
        self.clone().registers_mut().into_iter().map(|register| *register).collect()
    }
}

impl Function {
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    pub fn new_register(&mut self, real: bool) -> Register {
        self.registers.push(RegisterInfo { real, variable: None });
        self.registers.len() - 1
    }

    pub fn new_block(&mut self, region: Option<BlockId>) -> BlockId {
        self.blocks.push(Block { region, ..Block::default() });
        self.blocks.len() - 1
    }

    /// Replaces each instruction with whatever `rewrite` appends.
    pub fn rewrite(&mut self, mut rewrite: impl FnMut(Instruction, &mut Vec<Instruction>)) {
        for block in &mut self.blocks {
            for instruction in std::mem::take(&mut block.instructions) {
                rewrite(instruction, &mut block.instructions);
            }
        }
    }
}

/// The comparison that holds between two integers exactly when this one does not.
pub fn opposite(comparison: Operator) -> Operator {
    match comparison {
        Operator::Equal => Operator::NotEqual,
        Operator::NotEqual => Operator::Equal,
        Operator::Less => Operator::GreaterEqual,
        Operator::LessEqual => Operator::Greater,
        Operator::Greater => Operator::LessEqual,
        _ => Operator::Less,
    }
}
