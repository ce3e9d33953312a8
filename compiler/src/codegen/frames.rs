//! Lays out the frames of the functions that the step engine can suspend, and numbers their points of suspension.
//!
//! A frame holds the engine's header, then the function's slots, then the registers that are live at its point.

use cobegin_runtime::Word;
use cobegin_runtime::manifest::SiteId;
use cobegin_runtime::routines::Class;
use cobegin_runtime::steps::{FRAME_HEADER_BYTES, Point};
use rustc_hash::FxHashMap;

use crate::analyse::ahead::Resumption;
use crate::analyse::flow::Liveness;
use crate::analyse::loops::spins;
use crate::analyse::traits::{Summary, Traits};
use crate::ir::{Action, BlockId, FunctionId, Instruction, Program, Register, Sharing};

/// The room of each process when a function that takes steps is recursive.
const RECURSION_BYTES: Word = 8 << 20;

pub struct Plan {
    /// Functions without one are ordinary calls.
    pub frames: Vec<Option<Frame>>,
    pub points: Vec<Point>,
    /// The most that the frames of one process may take.
    pub stack_bytes: Word,
    pub has_sections: bool,
}

pub struct Frame {
    /// The point of its start. Its other points follow.
    pub first: usize,
    pub slots: Vec<Word>,
    /// Where the registers start.
    pub saved: Word,
    pub bytes: Word,
    /// For each instruction that can suspend: its point, counted from `first`, and the registers to keep.
    pub stops: FxHashMap<(BlockId, usize), (usize, Vec<Register>)>,
}

impl Plan {
    pub fn of(program: &Program, summary: &Summary) -> Plan {
        let has_sections = summary.functions.iter().any(|traits| traits.any(Traits::SECTION));
        let mut plan = Plan { frames: Vec::new(), points: Vec::new(), stack_bytes: 0, has_sections };
        for (id, function) in program.functions.iter().enumerate() {
            let frame = (function.is_entry || summary.functions[id].any(Traits::SUSPENDS))
                .then(|| plan.frame(program, summary, id));
            plan.frames.push(frame);
        }
        let mut depth = vec![0; program.functions.len()];
        for group in &summary.groups {
            let own: Word = group.iter().filter_map(|&id| plan.frames[id].as_ref()).map(|frame| frame.bytes).sum();
            let callees =
                group.iter().flat_map(|&id| program.functions[id].instructions()).filter_map(Instruction::callee);
            let recursion = if own > 0 && summary.recursive[group[0]] { RECURSION_BYTES } else { 0 };
            let deepest = own + callees.map(|callee| depth[callee]).max().unwrap_or(0).max(recursion);
            group.iter().for_each(|&id| depth[id] = deepest);
            plan.stack_bytes = plan.stack_bytes.max(deepest);
        }
        plan
    }

    /// For each point, the offset and the variable of each saved register that is one.
    pub fn locals(&self, program: &Program) -> Vec<Vec<(Word, u32)>> {
        let mut locals = vec![Vec::new(); self.points.len()];
        for (frame, function) in
            self.frames.iter().zip(&program.functions).filter_map(|(frame, function)| Some((frame.as_ref()?, function)))
        {
            for (point, live) in frame.stops.values() {
                let named = live.iter().zip(0..).filter_map(|(&register, at)| {
                    Some((frame.saved + 8 * at, function.registers[register].variable? as u32))
                });
                locals[frame.first + point] = named.collect();
            }
        }
        locals
    }

    /// For each point, the loops around it that may be spins.
    pub fn suspects(&self, program: &Program) -> Vec<Vec<SiteId>> {
        let mut around = vec![Vec::new(); self.points.len()];
        for (frame, function) in self.frames.iter().zip(&program.functions) {
            let Some(frame) = frame else { continue };
            let mut of_block = vec![Vec::new(); function.blocks.len()];
            for suspect in spins::suspects(function) {
                for &block in &suspect.whole.body {
                    of_block[block].push(suspect.site);
                }
            }
            for (&(block, _), (point, _)) in &frame.stops {
                around[frame.first + point] = of_block[block].clone();
            }
        }
        around
    }

    /// For each point, where its function goes on and what its frame holds.
    pub fn resumptions(&self, program: &Program) -> Vec<Resumption> {
        let mut all = vec![Resumption::default(); self.points.len()];
        for (function, frame) in self.frames.iter().enumerate() {
            let Some(frame) = frame else { continue };
            let start = Resumption {
                function,
                after: None,
                registers: program.functions[function].parameters.clone(),
                saved: frame.saved,
                slots: frame.slots.as_slice().into(),
            };
            for (&place, (point, live)) in &frame.stops {
                all[frame.first + point] = Resumption { after: Some(place), registers: live.clone(), ..start.clone() };
            }
            all[frame.first] = start;
        }
        all
    }

    fn frame(&mut self, program: &Program, summary: &Summary, id: FunctionId) -> Frame {
        let function = &program.functions[id];
        let (liveness, first) = (Liveness::of(function), self.points.len());
        let [leads_to_section, leads_to_start] =
            [Traits::SECTION, Traits::STARTS].map(|it| summary.leads_to(program, id, it));
        let start = Point {
            function: id as u32,
            site: function.site,
            reaches_section: leads_to_section[0],
            reaches_start: leads_to_start[0],
            ..Point::default()
        };
        self.points.push(start);
        let mut stops = FxHashMap::default();
        for (block_id, block) in function.blocks.iter().enumerate() {
            let mut reaches_section = block.exit.targets().into_iter().any(|target| leads_to_section[target]);
            let mut reaches_start = block.exit.targets().into_iter().any(|target| leads_to_start[target]);
            liveness.backwards(function, block_id, |position, live| {
                let instruction = &block.instructions[position];
                let traits = summary.of_instruction(program, instruction);
                let point = match *instruction {
                    Instruction::Step { site, action, root } => {
                        let private = root.is_some_and(|root| program.roots[root].sharing == Sharing::Plain)
                            && position + 1 < block.instructions.len()
                            && block.instructions[position + 1].access().is_some();
                        Some(Point { site, action, variable: root.map(|root| root as u32), private, ..start })
                    }
                    Instruction::Turn(turn) if turn.idles => {
                        Some(Point { site: turn.site, action: Action::Idle, ..start })
                    }
                    Instruction::Runtime { routine, site, .. }
                        if matches!(routine.class(), Class::Waiting | Class::Blocking) =>
                    {
                        Some(Point { site, ..start })
                    }
                    Instruction::Call { .. } if traits.any(Traits::SUSPENDS) => Some(start),
                    _ => None,
                };
                if let Some(point) = point {
                    stops.insert(
                        (block_id, position),
                        (self.points.len() - first, Vec::from_iter(live.iter().copied())),
                    );
                    self.points.push(Point { reaches_section, reaches_start, ..point });
                }
                reaches_section |= traits.any(Traits::SECTION);
                reaches_start |= traits.any(Traits::STARTS);
            });
        }
        let mut saved = FRAME_HEADER_BYTES;
        let mut slots = Vec::new();
        for slot in &function.slots {
            slots.push(saved);
            saved += slot.bytes;
        }
        let registers = stops.values().map(|(_, live)| live.len()).fold(function.parameters.len(), usize::max);
        let bytes = saved + 8 * registers as Word;
        self.points[first..].iter_mut().for_each(|point| point.frame_bytes = bytes);
        Frame { first, slots, saved, bytes, stops }
    }
}
