//! What a reader wants to see of a state: the variables, and who stands in which queue.

use super::Machine;
use crate::Word;
use crate::rules::queue::Queue;
use crate::rules::{World, monitor, semaphore};
use crate::types::{Type, TypeId};
use crate::value::{Value, words_of};
use crate::waits::peer_name;

/// A view has at most this many cells, and no variable of more words than this.
const MOST: usize = 64;

#[derive(Clone, Debug)]
pub struct Cell {
    pub name: String,
    pub kind: CellKind,
    offset: Word,
    ty: TypeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellKind {
    Variable,
    Semaphore,
    Holder,
    Entry,
    Urgent,
    Automatic,
    Condition,
    Messages,
    /// Of a `fifo_queue`.
    Values,
}

/// A value, or a queue of names, or both.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Content {
    pub value: String,
    pub queue: Vec<String>,
}

impl std::fmt::Display for Content {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.value.as_str(), self.queue.join(", ")) {
            ("", queue) => write!(out, "[{queue}]"),
            (value, queue) if queue.is_empty() => out.write_str(value),
            (value, queue) => write!(out, "{value}, waiting: [{queue}]"),
        }
    }
}

pub(super) fn cells(machine: &Machine) -> Vec<Cell> {
    let (manifest, mut cells) = (machine.manifest(), Vec::new());
    let mut add = |name: String, kind: CellKind, ty: TypeId, offset: Word| {
        let fits = kind != CellKind::Variable || manifest.types.is_data(ty) && words_of(manifest, ty) <= MOST;
        cells.extend((fits && cells.len() < MOST).then_some(Cell { name, kind, offset, ty }));
    };
    manifest.data_globals().for_each(|global| add(global.name.clone(), CellKind::Variable, global.ty, global.offset));
    let synchronises =
        |ty: &Type| matches!(ty, Type::Semaphore { .. } | Type::Condition | Type::Monitor { .. } | Type::Queue { .. });
    manifest.each_part(&synchronises, &mut |name, ty, offset| match &manifest.types[ty] {
        Type::Monitor { fields, .. } => {
            let queues = [
                ("", CellKind::Holder),
                (" entry", CellKind::Entry),
                (" urgent", CellKind::Urgent),
                (" await", CellKind::Automatic),
            ];
            queues.into_iter().for_each(|(queue, kind)| add(format!("{name}{queue}"), kind, ty, offset));
            fields.iter().for_each(|field| {
                add(format!("{name}.{}", field.name), CellKind::Variable, field.ty, offset + field.offset)
            });
        }
        Type::Queue { .. } => add(name.into(), CellKind::Values, ty, offset),
        Type::Condition => add(name.into(), CellKind::Condition, ty, offset),
        _ => add(name.into(), CellKind::Semaphore, ty, offset),
    });
    cells.push(Cell { name: "messages".into(), kind: CellKind::Messages, offset: 0, ty: 0 });
    cells
}

impl Cell {
    fn values(&self, machine: &Machine) -> Option<Vec<String>> {
        let Type::Queue { element } = machine.manifest().types[self.ty] else { return None };
        let fifo = machine.mail.fifos.get(&self.offset)?;
        let words = Vec::from_iter(fifo.words.iter().take(MOST * fifo.width).copied());
        Some(words.chunks(fifo.width).map(|it| Value::decode(machine.manifest(), element, it).brief()).collect())
    }

    pub(super) fn content(&self, machine: &Machine) -> Content {
        let (at, queues) = (self.offset, monitor::queues(self.offset));
        let (value, members): (String, &[Queue]) = match self.kind {
            CellKind::Variable => {
                (Value::decode(machine.manifest(), self.ty, &machine.buffer.globals()[at as usize / 8..]).brief(), &[])
            }
            CellKind::Semaphore => (machine.memory().get(at).to_string(), &[semaphore::waiters(at)]),
            CellKind::Holder => {
                (monitor::holder(machine.memory(), at).map_or("free".into(), |pid| machine.name(pid)), &[])
            }
            CellKind::Entry => (String::new(), &[queues.entry]),
            CellKind::Urgent => (String::new(), &[queues.resumed, queues.urgent]),
            CellKind::Automatic => (String::new(), &[queues.refused, queues.untried]),
            CellKind::Condition => (String::new(), &[Queue(at)]),
            CellKind::Values => {
                return Content { value: String::new(), queue: self.values(machine).unwrap_or_default() };
            }
            CellKind::Messages => {
                let queue = |(to, from, count): (Word, Word, usize)| {
                    let noun = if count == 1 { "message" } else { "messages" };
                    format!("{count} {noun} from {} to {}", peer_name(machine, from), peer_name(machine, to))
                };
                return Content { value: String::new(), queue: machine.mail.queues().take(MOST).map(queue).collect() };
            }
        };
        Content {
            value,
            queue: members
                .iter()
                .flat_map(|queue| queue.members(machine))
                .take(MOST)
                .map(|pid| machine.name(pid))
                .collect(),
        }
    }
}
