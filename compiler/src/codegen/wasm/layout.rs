//! Puts a graph of blocks into WebAssembly's nested ones.
//!
//! The blocks keep their order, each after the `end` of a `block` that opens at the start, so a jump forwards is one
//! `br`. A jump backwards names its target in a local, and goes round a loop that holds them all.

use wasm_encoder::{BlockType, InstructionSink};

/// Its code leaves on the stack what its exit needs.
#[derive(Default)]
pub struct Block {
    pub code: Vec<u8>,
    pub exit: Exit,
}

#[derive(Default)]
pub enum Exit {
    Jump(usize),
    Branch(usize, usize),
    /// Only forwards.
    Table(Vec<usize>),
    Return,
    #[default]
    Trap,
}

pub struct Layout<'l> {
    pub blocks: &'l [Block],
    pub order: &'l [usize],
    /// An `i32` that starts as 0.
    pub label: u32,
    pub before_return: &'l [u8],
}

impl Layout<'_> {
    pub fn write(&self, out: &mut Vec<u8>) {
        let (count, mut positions) = (self.order.len() as u32, vec![0; self.blocks.len()]);
        self.order.iter().zip(0..).for_each(|(&block, position)| positions[block] = position);
        let (mut code, mut heads) = (Vec::new(), vec![0]);
        for (&block, here) in self.order.iter().zip(0..) {
            let Block { code: own, exit } = &self.blocks[block];
            InstructionSink::new(&mut code).end();
            code.extend(own);
            if let Exit::Return = exit {
                code.extend(self.before_return);
            }

            let mut sink = InstructionSink::new(&mut code);
            let mut jump = |sink: &mut InstructionSink, target: usize, nesting: u32| match positions[target] {
                there if there > here => _ = sink.br(there - here - 1 + nesting),
                there => {
                    sink.i32_const(heads.len() as i32).local_set(self.label).br(count - here - 1 + nesting);
                    heads.push(there);
                }
            };
            match exit {
                Exit::Jump(target) => jump(&mut sink, *target, 0),
                Exit::Branch(then, otherwise) => {
                    jump(sink.if_(BlockType::Empty), *then, 1);
                    jump(sink.end(), *otherwise, 0);
                }
                Exit::Table(targets) => {
                    let depth = |target: &usize| positions[*target] - here - 1;
                    sink.br_table(targets.iter().map(depth), depth(&targets[0]));
                }
                Exit::Return => _ = sink.return_(),
                Exit::Trap => _ = sink.unreachable(),
            }
        }

        let mut sink = InstructionSink::new(out);
        sink.loop_(BlockType::Empty);
        (0..count).for_each(|_| _ = sink.block(BlockType::Empty));
        sink.local_get(self.label).br_table(heads, 0);
        out.extend(code);
        InstructionSink::new(out).end().unreachable().end();
    }
}
