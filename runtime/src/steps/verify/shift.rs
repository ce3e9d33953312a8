//! Moves the counters that matter only by their differences back to 0, all together.

use crate::Word;
use crate::rules::{State, World};
use crate::steps::Machine;
use crate::steps::buffer::frames_in;
use crate::steps::reductions::Drift;
use crate::types::INTEGER;

/// A counter that moves further in one step is not taken to stay clear of overflow.
const LONGEST_STEP: u64 = 1 << 31;

pub struct TooFast;

/// No process may be able to start another.
pub fn shift(machine: &mut Machine, drift: &Drift) -> Result<(), TooFast> {
    let mut mark = drift.globals.iter().find(|it| it.1 == 1).map(|&(word, _)| machine.buffer.globals()[word]);
    if mark.is_none() {
        each_value(machine, drift, |value, weight| mark = mark.or((weight == 1).then_some(*value)));
    }
    let amount = mark.map_or(0, |mark| mark.wrapping_sub(mark.rem_euclid(drift.period)));
    if amount.unsigned_abs() > LONGEST_STEP {
        return Err(TooFast);
    }

    let mut result = Ok(());
    if amount != 0 {
        each_value(machine, drift, |value, weight| {
            match weight.checked_mul(amount).and_then(|by| value.checked_sub(by)) {
                Some(shifted) => *value = shifted,
                None => result = Err(TooFast),
            }
        });
    }
    result
}

fn each_value(machine: &mut Machine, drift: &Drift, mut visit: impl FnMut(&mut Word, Word)) {
    let globals = machine.buffer.globals_mut();
    for &(word, weight) in &drift.globals {
        visit(&mut globals[word], weight);
    }
    for pid in 1..=machine.last_pid {
        // These never look at their frames again.
        if !matches!(machine.task(pid).state, State::Failing | State::Spinning) {
            frames_in(machine.buffer.words_mut(pid), |point, frame| {
                drift.frames[point].iter().for_each(|&(word, weight)| visit(&mut frame[word], weight));
            });
        }
    }
    if drift.messages != 0 {
        let manifest = machine.manifest();
        for message in machine.mail.messages_mut().filter(|it| manifest.site(it.site).ty == INTEGER) {
            visit(&mut message.words[0], drift.messages);
        }
    }
}
