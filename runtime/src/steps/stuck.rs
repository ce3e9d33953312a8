//! Decides whether a state is a deadlock of blocked and spinning processes.

use rustc_hash::FxHashSet;

use super::machine::{Machine, Moved};
use crate::rules::World;

/// The most steps tried for one process. Past them the state is not called a deadlock.
const EFFORT: usize = 200_000;
const FUEL: crate::Word = 1 << 22;

/// Whether some process is unfinished, and nothing can ever change. `scratch` is overwritten.
///
/// While nothing changes, no process can affect what another reads. So each is followed on its own, together only
/// with whoever must get out of a monitor for it to go on.
pub fn is_deadlock(machine: &Machine, scratch: &mut Machine) -> bool {
    if !machine.pids().any(|pid| machine.can_move(pid)) {
        return machine.last_pid != 0;
    }
    let start = machine.save();
    machine.pids().filter(|&pid| machine.can_move(pid) || machine.task(pid).monitors > 0).all(|followed| {
        let (mut seen, mut pending, mut effort) = (FxHashSet::from_iter([start.clone()]), vec![start.clone()], 0);
        while let Some(state) = pending.pop() {
            scratch.restore(&state);
            let movers: Vec<_> = scratch
                .pids()
                .filter(|&pid| scratch.can_move(pid) && (pid == followed || scratch.task(pid).monitors > 0))
                .collect();
            for pid in movers {
                scratch.choices.script.clear();
                loop {
                    scratch.restore(&state);
                    (scratch.context.fuel, effort) = (FUEL, effort + 1 + state.len() / 256);
                    match scratch.step(pid) {
                        _ if effort > EFFORT => return false,
                        Moved::Refused => {}
                        Moved::Done(_) if !scratch.changed => {
                            pending.extend(Some(scratch.save()).filter(|next| seen.insert(next.clone())))
                        }
                        _ => return false,
                    }
                    if !scratch.choices.advance() {
                        break;
                    }
                }
            }
        }
        true
    })
}
