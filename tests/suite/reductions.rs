//! Each reduction, and all together, keep what the reference evaluator finds.

use cobegin::verdicts::{Allowed, Verdicts, verify_with};
use cobegin_runtime::steps::schedule::Schedule;
use cobegin_runtime::steps::trace::replay;
use cobegin_runtime::steps::verify::Settings;

use crate::reducible_programs::{counting, nearly_independent, nearly_symmetric};
use crate::reference::{self, Judgement};
use crate::trust::{judgement, schedules_replay, settings};
use crate::{front, lowered, seeds};

const REFERENCE_STATES: usize = 2500;

fn checked(text: &str, allowed: Allowed, merge: bool) -> Verdicts {
    let verdicts = verify_with(lowered(text), &Settings { merge, ..settings() }, allowed, &|_| ()).unwrap();
    schedules_replay(&verdicts, text);
    for example in verdicts.findings.violations.values() {
        if let Schedule::Listed { moves, cycle_from: Some(start) } = &example.schedule {
            let thrice = Schedule::Listed {
                moves: [moves, &moves[*start..], &moves[*start..]].concat(),
                cycle_from: Some(*start),
            };
            assert!(replay(verdicts.executable, &Default::default(), &thrice).is_ok(), "no cycle in\n{text}");
        }
    }
    verdicts
}

fn summary(verdicts: &Verdicts) -> Option<(Judgement, &[bool])> {
    let findings = &verdicts.findings;
    verdicts.is_complete().then(|| (judgement(verdicts.executable.manifest, findings), &findings.reached[..]))
}

/// Where the reference gives up, the plain search stands in for it. Says how many programs had fewer states.
fn compare(programs: impl Iterator<Item = String>, alone: Allowed) -> usize {
    let mut reduced = 0;
    for text in programs {
        let plain = checked(&text, Allowed::NONE, false);
        let Some(expected) = summary(&plain) else { continue };
        if let Ok(judged) = reference::judge(&front(&text).checked.program, REFERENCE_STATES) {
            assert_eq!(expected.0, judged, "unreduced:\n{text}");
        }
        let (one, all) = (checked(&text, alone, alone.partial_order), checked(&text, Allowed::ALL, true));
        assert_eq!(summary(&one).as_ref(), Some(&expected), "alone:\n{text}");
        assert_eq!(summary(&all).as_ref(), Some(&expected), "all together:\n{text}");
        reduced += usize::from(3 * one.findings.states < 2 * plain.findings.states);
    }
    reduced
}

#[test]
fn symmetry_keeps_everything() {
    let programs = seeds(200).map(|mut random| nearly_symmetric(&mut random));
    assert!(compare(programs, Allowed { symmetry: true, ..Allowed::NONE }) > 30);
}

#[test]
fn partial_order_keeps_everything() {
    let programs = seeds(200).map(|mut random| nearly_independent(&mut random));
    assert!(compare(programs, Allowed { partial_order: true, ..Allowed::NONE }) > 50);
}

#[test]
fn shifting_keeps_everything() {
    let mut shifted = 0;
    for mut random in seeds(40) {
        let [text, twin] = counting(&mut random);
        let expected = reference::judge(&front(&twin).checked.program, 4 * REFERENCE_STATES).expect(&twin);
        for allowed in [Allowed { shifts: true, ..Allowed::NONE }, Allowed::ALL] {
            let verdicts = checked(&text, allowed, allowed.partial_order);
            assert!(verdicts.is_complete() || text.contains("mine <> 5"), "{text}");
            let found = judgement(verdicts.executable.manifest, &verdicts.findings);
            assert_eq!(found.violated, expected.violated, "{text}");
            assert!(!verdicts.is_complete() || found == expected, "{text}");
            shifted += usize::from(!verdicts.shifted.is_empty());
        }
    }
    assert!(shifted > 20);
}
