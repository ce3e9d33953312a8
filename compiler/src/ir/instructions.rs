//! What a block does, and how it ends.

use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::SiteId;
use cobegin_runtime::routines::Routine;

use super::{Access, Action, BlockId, FunctionId, Manner, Operand, Operation, Place, Register, RootId, SlotId};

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
    /// A process has come to this one of the program's statements.
    Reach(usize),
    /// If the operands differ, the process has changed a value.
    Changed(Operand, Operand),
    /// Ends a turn of a loop that may be a spin. Now and then, it shows the runtime what the next turn starts from.
    Look(Box<Look>),
    /// On a way out of such a loop.
    LookAway {
        site: SiteId,
        countdown: Option<Register>,
    },
    /// Comes before a store that others may see, and tells the runtime of it while that looks at a loop.
    Announce {
        access: Access,
        value: Operand,
    },
}

#[derive(Clone, Debug)]
pub struct Look {
    pub site: SiteId,
    /// The private values that one turn may hand to the next.
    pub words: Vec<Operand>,
    /// The same for arrays and records, each as its address and its size.
    pub memory: Vec<(Operand, Word)>,
    pub when: When,
}

#[derive(Clone, Copy, Debug)]
pub enum When {
    /// While the step engine asks for it.
    Asked,
    /// In the step engine, for a few turns in every many, since the loop takes no step.
    NowAndThen,
    /// On threads, once `left` has run down. The runtime then gives `to` the turns until the next look.
    CountedDown { to: Register, left: Register, patience: Word },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Turn {
    pub site: SiteId,
    /// Of a `for` loop that is sure to count to its end.
    pub counted: bool,
    /// The loop has no way out.
    pub endless: bool,
    /// The loop is a server's, or holds a `select` that may go on without a message. So it can wait with no way out.
    pub may_wait: bool,
    /// The loop holds a critical section.
    pub lap: bool,
    /// The loop changes nothing, or only to constants.
    pub polling: bool,
    /// The loop could turn for ever without a step, so the step engine must get control back.
    pub idles: bool,
    /// The loop depends on other processes, or would keep them from a shared thread for ever.
    pub listening: bool,
    /// The loop takes steps, and so may be part of an entry or exit protocol.
    pub steps: bool,
    /// A loop of nothing but reads and test-and-sets, which on threads soon gives up its core.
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

impl Instruction {
    /// The register that it writes, and those that it reads.
    pub fn registers_mut(&mut self) -> (Option<&mut Register>, Vec<&mut Register>) {
        use Instruction::*;
        let (to, operands, place): (_, Vec<&mut Operand>, Option<&mut Place>) = match self {
            Copy { to, from } => (Some(to), vec![from], None),
            Compute { to, left, right, .. } => (Some(to), vec![left, right], None),
            Check { value, .. } => (None, vec![value], None),
            Address { to, place } | Load { to, access: Access { place, .. } } => (Some(to), vec![], Some(place)),
            Store { access, value } | Announce { access, value } => (None, vec![value], Some(&mut access.place)),
            Zero { place, .. } => (None, vec![], Some(place)),
            Call { to, arguments, .. } | Runtime { to, arguments, .. } => {
                (to.as_mut(), arguments.iter_mut().collect(), None)
            }
            Changed(before, after) => (None, vec![before, after], None),
            Look(look) => return look.registers_mut(),
            LookAway { countdown, .. } => return (None, countdown.iter_mut().collect()),
            Step { .. } | Scrub(_) | Begin { .. } | End | Turn(_) | EndSpin | Reach(_) => (None, vec![], None),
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
            Look(look) if let When::CountedDown { to, .. } = look.when => Some(to),
            Step { .. }
            | Check { .. }
            | Store { .. }
            | Zero { .. }
            | Scrub(_)
            | Begin { .. }
            | End
            | Turn(_)
            | EndSpin
            | Reach(_)
            | Changed(..)
            | Look(_)
            | LookAway { .. }
            | Announce { .. } => None,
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
            Instruction::Load { access, .. }
            | Instruction::Store { access, .. }
            | Instruction::Announce { access, .. } => Some(&mut access.place),
            Instruction::Address { place, .. } | Instruction::Zero { place, .. } => Some(place),
            _ => None,
        }
    }

    pub fn callee(&self) -> Option<FunctionId> {
        if let Instruction::Call { function, .. } = self { Some(*function) } else { None }
    }
}

impl Look {
    fn registers_mut(&mut self) -> (Option<&mut Register>, Vec<&mut Register>) {
        let operands = self.words.iter_mut().chain(self.memory.iter_mut().map(|(address, _)| address));
        let mut read: Vec<&mut Register> = operands.filter_map(Operand::register_mut).collect();
        let When::CountedDown { to, left, .. } = &mut self.when else { return (None, read) };
        read.push(left);
        (Some(to), read)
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
