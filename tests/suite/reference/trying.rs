//! Whether a process is trying to enter a critical section.

use std::collections::{HashMap, HashSet};

use super::code::{self, Act, CLOSED, Code, Operation};
use super::machine::{Machine, Stop, UNKNOWN, each_way};
use super::state::{Pid, State};

/// The answers so far, by all that they depend on.
#[derive(Default)]
pub struct Trying(HashMap<State, bool>);

impl Trying {
    pub fn is_trying(&mut self, code: &Code, state: &State, pid: Pid) -> bool {
        let Some(process) = state.processes.get(&pid) else { return false };
        let rests = process.failing.is_none() && code.operations[process.next] == Operation::Act(Act::Remainder, 0);
        if process.section.is_some() || rests || process.is_exiting && process.is_lapping {
            return false;
        }

        let mut alone =
            State { processes: [(pid, process.clone())].into(), lent: state.lent.clone(), ..State::default() };
        alone.memory = state.memory.clone();
        alone.memory.retain(|&address, _| code::owner_of(address) == pid || !code.variable(address).assigned);
        *self.0.entry(alone).or_insert_with_key(|alone| lies_ahead(code, alone, pid))
    }
}

/// Whether the process could come to a section, if others did whatever that takes.
fn lies_ahead(code: &Code, start: &State, pid: Pid) -> bool {
    let stops_at_remainder = start.processes[&pid].is_exiting;
    let (mut seen, mut pending) = (HashSet::new(), vec![start.clone()]);
    while let Some(state) = pending.pop() {
        let mut machine = Machine::new(code, state, pid);
        machine.imagines = true;
        machine.acts();
        for (machine, is_at_section) in each_way(&machine, |it| imagine(it, stops_at_remainder)).into_iter().flatten() {
            if is_at_section {
                return true;
            } else if seen.insert(machine.state.clone()) {
                pending.push(machine.state);
            }
        }
    }
    false
}

/// Goes on to the end of a turn, or to a section.
fn imagine(machine: &mut Machine, stops_at_remainder: bool) -> Result<bool, Stop> {
    while let Some(process) = machine.state.processes.get(&machine.me).filter(|it| it.failing.is_none()) {
        match machine.code.operations[process.next] {
            Operation::Act(Act::EnterSection { .. }, _) => return Ok(true),
            Operation::Act(Act::Remainder, _) if stops_at_remainder => break,
            Operation::Act(ref act, words) => {
                let words = machine.take(words);
                machine.own().next += 1;
                if matches!(act, Act::Select | Act::Choice { .. }) {
                    let peers = words.iter().step_by(if *act == Act::Select { 1 } else { 2 });
                    let open = (0..).zip(peers).filter(|it| *it.1 != CLOSED).map(|it| it.0);
                    let chosen = machine.choose(open.chain([-1]))?;
                    machine.own().stack.extend([UNKNOWN, chosen]);
                } else {
                    machine.push(UNKNOWN);
                }
            }
            Operation::Turn => return machine.execute().map(|()| false),
            _ => machine.execute()?,
        }
    }
    Err(Stop::Refused)
}
