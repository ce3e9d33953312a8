//! Finds what keeps a stopped search from ending, by comparing early, middle and late states.

use std::collections::BTreeMap;

use super::search::Search;
use super::store::StateId;
use crate::Word;
use crate::rules::World;
use crate::steps::Machine;
use crate::types::Type;
use crate::value::words_of;
use crate::waits::peer_name;

/// The states looked at in each part of the search.
const SAMPLES: usize = 3000;
const NAMED: usize = 4;

pub fn growing(search: &mut Search) -> Vec<String> {
    let count = search.store.len();
    let [early, middle, late] = [count / 256, count / 16, count].map(|end| {
        let mut sizes = BTreeMap::new();
        let samples = SAMPLES.min((1 << 24) / (1 + search.expanders[0].machine.buffer.globals().len())).max(1);
        for state in (0..end).rev().step_by(end / samples + 1) {
            search.expanders[0].unpack(search.store.state(state as StateId));
            measure(&search.expanders[0].machine, &mut |name, size| {
                _ = sizes.entry(name).and_modify(|most: &mut u64| *most = size.max(*most)).or_insert(size)
            });
        }
        sizes
    });
    let size = |sizes: &BTreeMap<String, u64>, name: &String| sizes.get(name).copied().unwrap_or(0);
    let mut grown: Vec<(&String, &u64)> = late
        .iter()
        .filter(|&(name, &most)| most > size(&middle, name).max(2) && size(&middle, name) > size(&early, name))
        .collect();
    grown.sort_by_key(|(_, most)| std::cmp::Reverse(**most));
    grown.into_iter().take(NAMED).map(|(name, most)| format!("{name} (up to {most} so far)")).collect()
}

fn measure(machine: &Machine, note: &mut impl FnMut(String, u64)) {
    let (manifest, executable) = (machine.manifest(), machine.executable);
    let mut variable = |name: &str, ty: u32, offset: Word| {
        let counts =
            manifest.types.is_data(ty) && !manifest.types.contains(ty, &|ty| matches!(ty, Type::Boolean | Type::Real));
        let words = if counts {
            words_of(manifest, ty)
        } else {
            usize::from(matches!(manifest.types[ty], Type::Semaphore { .. }))
        };
        let most =
            machine.buffer.globals()[offset as usize / 8..][..words].iter().map(|word| word.unsigned_abs()).max();
        most.into_iter().for_each(|most| note(format!("`{name}`"), most));
    };
    manifest.data_globals().for_each(|global| variable(&global.name, global.ty, global.offset));
    manifest.each_part(&|ty| matches!(ty, Type::Semaphore { .. } | Type::Monitor { .. }), &mut |name, ty, offset| {
        variable(name, ty, offset);
        manifest
            .types
            .fields(ty)
            .iter()
            .for_each(|field| variable(&format!("{name}.{}", field.name), field.ty, offset + field.offset));
    });
    for (to, from, length) in machine.mail.queues() {
        note(
            format!("the queue of messages from {} to {}", peer_name(machine, from), peer_name(machine, to)),
            length as u64,
        );
    }
    note("the number of processes".into(), machine.pids().count() as u64);
    for pid in machine.pids() {
        let (name, words) = (&manifest.processes[machine.task(pid).kind as usize].name, machine.buffer.words(pid));
        note(format!("the depth of calls in {name}"), machine.buffer.frames(pid).count() as u64);
        for (point, frame) in machine.buffer.frames(pid).take(NAMED) {
            for &(offset, local) in
                executable.locals[point].iter().filter(|local| !executable.variables[local.1 as usize].is_empty())
            {
                note(
                    format!("`{}` in {name}", executable.variables[local as usize]),
                    words[frame + offset as usize / 8].unsigned_abs(),
                );
            }
        }
    }
}
