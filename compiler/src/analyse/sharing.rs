//! Finds the variables that one process may use while another writes them. In doubt, a variable is shared.

use crate::ir::{Instruction, Manner, Program, Sharing};

/// The processes that may do something.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Who {
    main: bool,
    others: Others,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Others {
    #[default]
    Nobody,
    /// Only the process of this kind, of which two never live at once.
    One(usize),
    Several,
}

impl Who {
    fn with(self, other: Who) -> Who {
        let others = match (self.others, other.others) {
            (Others::Nobody, only) | (only, Others::Nobody) => only,
            (first, second) if first == second => first,
            _ => Others::Several,
        };
        Who { main: self.main || other.main, others }
    }

    fn is_several(self) -> bool {
        self.others == Others::Several || self.main && self.others != Others::Nobody
    }
}

pub fn classify(program: &mut Program) {
    let runners = runners(program);
    let count = program.roots.len();
    let (mut users, mut writers, mut bracketed) =
        (vec![Who::default(); count], vec![Who::default(); count], vec![false; count]);
    for (function, &who) in program.functions.iter().zip(&runners) {
        for block in &function.blocks {
            for instruction in &block.instructions {
                let Some(access) = instruction.access().filter(|access| access.manner != Manner::Initial) else {
                    continue;
                };
                let root = access.place.root;
                users[root] = users[root].with(who);
                if let Instruction::Store { .. } = instruction {
                    writers[root] = writers[root].with(who);
                }
                bracketed[root] |= block.region.is_some() || access.manner != Manner::Plain;
            }
        }
    }
    for (id, root) in program.roots.iter_mut().enumerate().filter(|(_, root)| root.visible) {
        // Without `fork`, the main block touches variables only while no other process lives.
        let concurrent = |who: Who| Who { main: who.main && program.forks, ..who };
        if root.transferred || concurrent(users[id]).is_several() && concurrent(writers[id]) != Who::default() {
            root.sharing = if bracketed[id] { Sharing::Locked } else { Sharing::Shared };
        }
    }
}

/// Who may run each function.
fn runners(program: &Program) -> Vec<Who> {
    let mut started = vec![Vec::new(); program.functions.len()];
    let mut pending = vec![(program.entries[0].function, Who { main: true, others: Others::Nobody })];
    for (kind, entry) in program.entries.iter().enumerate().skip(1) {
        match entry.sole_starter.filter(|_| !program.forks) {
            Some(starter) => started[starter].push(kind),
            None => pending.push((entry.function, Who { main: false, others: Others::Several })),
        }
    }
    let mut runners = vec![Who::default(); program.functions.len()];
    while let Some((function, more)) = pending.pop() {
        let who = runners[function].with(more);
        if std::mem::replace(&mut runners[function], who) == who {
            continue;
        }
        pending.extend(
            program.functions[function].instructions().filter_map(Instruction::callee).map(|callee| (callee, who)),
        );
        for &kind in &started[function] {
            let others = if who.is_several() { Others::Several } else { Others::One(kind) };
            pending.push((program.entries[kind].function, Who { main: false, others }));
        }
    }
    runners
}
