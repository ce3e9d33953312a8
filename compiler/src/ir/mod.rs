//! The one intermediate form: control-flow graphs over registers, in which every step is an instruction.
//!
//! Registers hold words and may be assigned many times. Every access to memory names the variable that it falls in,
//! its *root*, because a routine is lowered once for each choice of the variables that its references stand for.

mod display;
mod instructions;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

pub use cobegin_grammar::ast::Operator;
use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::manifest::{Manifest, SiteId};
pub use cobegin_runtime::steps::Action;
pub use instructions::{Exit, Instruction, Look, Turn, When};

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
    /// Those that `Reach` marks.
    pub statements: Vec<Span>,
    /// The sites of the `select`s that may go on without a message.
    pub open_selects: BTreeSet<SiteId>,
    /// Under `grade`, the file of the answer.
    pub answer: Option<u32>,
    /// Where each variable of a monitor lies, in every instance.
    pub fields: BTreeMap<RootId, Vec<Range<Word>>>,
    /// The declared processes, by their endpoints, that some message names other than as a whole array.
    pub addressed: BTreeSet<usize>,
    /// Whether a procedure of a monitor starts processes, which then use its variables without holding it.
    pub starts_in_monitor: bool,
    /// Whether some process calls an entry of another.
    pub calls_entries: bool,
    /// The code of the arrays of processes that some statement outside all loops starts as a whole.
    pub started_whole: BTreeSet<FunctionId>,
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
    pub home: Home,
}

/// Where a root lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Home {
    /// In a frame.
    #[default]
    Routine,
    Global {
        offset: Word,
        bytes: Word,
    },
    Monitor,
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
    /// The declared variables in memory that it can name, globals aside. Inlining does not add to them.
    pub variables: Vec<Extent>,
    /// Runs from the first.
    pub blocks: Vec<Block>,
}

/// A whole variable, or all that a reference stands for.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub place: Place,
    pub bytes: Word,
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

impl Program {
    /// Where a root lies among the globals. Nothing if it is in a frame.
    pub(crate) fn extents(&self, root: RootId) -> Option<Vec<Range<Word>>> {
        match self.roots[root].home {
            Home::Global { offset, bytes } => Some(std::iter::once(offset..offset + bytes).collect()),
            Home::Monitor => Some(self.fields.get(&root).cloned().unwrap_or_default()),
            Home::Routine => None,
        }
    }

    pub(crate) fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.functions.iter().flat_map(Function::instructions)
    }

    /// Only the search asks which statements are reached.
    pub(crate) fn drop_marks(&mut self) {
        self.statements.clear();
        for block in self.functions.iter_mut().flat_map(|function| &mut function.blocks) {
            block.instructions.retain(|instruction| !matches!(instruction, Instruction::Reach(_)));
        }
    }
}

impl Function {
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    /// The root of each register that is given an address.
    pub(crate) fn addresses(&self) -> BTreeMap<Register, RootId> {
        let taken =
            |it: &Instruction| if let Instruction::Address { to, place } = it { Some((*to, place.root)) } else { None };
        self.instructions().filter_map(taken).collect()
    }

    pub fn new_register(&mut self, real: bool) -> Register {
        self.registers.push(RegisterInfo { real, variable: None });
        self.registers.len() - 1
    }

    pub fn new_block(&mut self, region: Option<BlockId>) -> BlockId {
        self.blocks.push(Block { region, ..Block::default() });
        self.blocks.len() - 1
    }

    /// Puts a new block with these instructions on an edge.
    pub(crate) fn split_edge(&mut self, from: BlockId, to: BlockId, instructions: Vec<Instruction>) {
        let between = self.blocks.len();
        self.blocks.push(Block { instructions, exit: Exit::Jump(to), region: self.blocks[to].region });
        for target in self.blocks[from].exit.targets_mut().into_iter().filter(|target| **target == to) {
            *target = between;
        }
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
