//! Data races, which `race` and `verify` name alike.

use cobegin_runtime::steps::sample::Race;
use cobegin_runtime::waits::list;
use serde_json::{Value, json};

/// The most variables that get a sentence.
const NAMED: usize = 24;

/// Those on variables that the program busy-waits on, or the others.
pub fn json(races: &[Race], awaited: bool) -> Value {
    let wanted = races.iter().filter(|race| race.awaited == awaited);
    wanted.map(|race| json!({"variable": race.variable, "lines": race.lines})).collect()
}

pub fn remarks(races: &[Race]) -> Vec<String> {
    let (mut remarks, mut awaited) = (Vec::new(), Vec::new());
    for same in races.chunk_by(|first, second| first.variable == second.variable).take(NAMED) {
        let variable = format!("`{}`", same[0].variable);
        if same[0].awaited {
            awaited.push(variable);
            continue;
        }
        let places = same.iter().map(|race| match race.lines {
            [first, second] if first == second => format!("both at line {first}"),
            [first, second] => format!("at lines {first} and {second}"),
        });
        let places = Vec::from_iter(places.take(4)).join(", or ");
        remarks.push(format!("Data race on {variable}: two processes can use it at once, {places}."));
    }
    if !awaited.is_empty() {
        remarks.push(format!("The program synchronises by busy-waiting on {}.", list(&awaited)));
    }
    remarks
}
