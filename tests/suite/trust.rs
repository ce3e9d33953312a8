//! On random concurrent programs, `verify` agrees with the reference evaluator, and foresees all that either engine does.

use std::collections::BTreeSet;

use cobegin::codegen::jit;
use cobegin::verdicts::{Verdict, Verdicts, verify};
use cobegin_runtime::Word;
use cobegin_runtime::failure::Status;
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::sample;
use cobegin_runtime::steps::trace::replay;
use cobegin_runtime::steps::verify::{Findings, Property, Settings, explore};
use cobegin_runtime::tally::Key;
use cobegin_runtime::threads::{Ending, Limits, Options, Threads};
use cobegin_runtime::value::{self, Value};

use crate::random_programs::program;
use crate::reference::{self, Judgement, Outcome};
use crate::{front, lowered, seeds};

const REFERENCE_STATES: usize = 4000;

pub fn settings() -> Settings {
    Settings {
        input: Default::default(),
        workers: 1,
        max_states: 30_000,
        max_bytes: u64::MAX,
        merge: true,
        output: false,
        count: false,
        only_if_endless: false,
    }
}

fn outcome(manifest: &Manifest, key: &Key) -> Outcome {
    fn words(value: Value) -> Vec<Word> {
        match value {
            Value::Integer(word) => vec![word],
            Value::Boolean(truth) => vec![truth.into()],
            Value::Array(all) => all.into_iter().flat_map(words).collect(),
            other => unimplemented!("no random program has {other}"),
        }
    }
    let variables = value::variables(manifest, &key.words).into_iter().filter(|(name, _)| name != "total");
    variables.map(|(name, value)| (name, words(value))).collect()
}

pub fn judgement(manifest: &Manifest, findings: &Findings) -> Judgement {
    Judgement {
        violated: findings.violations.keys().copied().collect(),
        outcomes: findings.outcomes.iter().map(|(key, _)| outcome(manifest, key)).collect(),
        overtaking: findings.overtaking,
    }
}

pub fn schedules_replay(verdicts: &Verdicts, text: &str) {
    let play = |schedule| replay(verdicts.executable, &Default::default(), schedule).expect(text);
    for (&broken, example) in &verdicts.findings.violations {
        let trace = play(&example.schedule);
        assert!(
            trace.cycle_from.is_some() || Property::violated_by(trace.status) == Some(broken),
            "{broken:?} in\n{text}"
        );
    }
    for (key, schedule) in verdicts.findings.outcomes.iter().take(4) {
        assert_eq!(play(schedule).variables, value::variables(verdicts.executable.manifest, &key.words), "{text}");
    }
}

#[test]
fn verify_agrees_with_the_reference() {
    let (mut violated, mut judged, mut open, mut reduced) = (BTreeSet::new(), 0, 0, 0);
    for mut random in seeds(560) {
        let text = program(&mut random);
        let verdicts = verify(lowered(&text), &settings(), &|_| ()).unwrap();
        schedules_replay(&verdicts, &text);
        let expected = reference::judge(&front(&text).checked.program, REFERENCE_STATES);
        for (property, verdict) in verdicts.properties() {
            let is_wrong = match (&expected, verdict) {
                (_, Verdict::Unknown) | (Err(_), Verdict::Violated) => false,
                (Ok(Judgement { violated, .. }) | Err(violated), Verdict::Holds) => violated.contains(&property),
                (Ok(Judgement { violated, .. }), Verdict::Violated) => !violated.contains(&property),
            };
            assert!(!is_wrong, "{property:?} is not {verdict:?} in\n{text}");
        }
        let Ok(expected) = expected else { continue };
        violated.extend(expected.violated.iter().copied());
        judged += 1;
        if !verdicts.is_complete() || !verdicts.dropped.is_empty() {
            assert!(text.contains("total +"), "only what grows is a reason to leave anything out of\n{text}");
            open += u32::from(!verdicts.is_complete());
            continue;
        }

        let manifest = verdicts.executable.manifest;
        assert_eq!(judgement(manifest, &verdicts.findings), expected, "{text}");
        let plain = explore(verdicts.executable, &Settings { merge: false, workers: 2, ..settings() }, &|_| ());
        assert!(plain.limit.is_some() || judgement(manifest, &plain) == expected, "unreduced:\n{text}");
        reduced += u32::from(verdicts.findings.states < plain.states);
    }
    println!("{judged} were judged in full; {open} had an unknown verdict; {reduced} were reduced");
    assert_eq!(Vec::from_iter(violated), Property::ALL, "the programs should break every property");
    assert!(reduced > 10, "the programs should give the reductions something to do");
}

#[test]
fn both_engines_do_only_what_the_reference_foresees() {
    let mut seen = BTreeSet::new();
    for mut random in seeds(200) {
        let text = program(&mut random);
        let Ok(expected) = reference::judge(&front(&text).checked.program, REFERENCE_STATES) else { continue };
        let executable = jit::for_steps(lowered(&text)).unwrap();
        let mut foresee = |key: &Key| {
            let is_foreseen = match Property::violated_by(key.status) {
                Some(broken) => expected.violated.contains(&broken),
                None => key.status == Status::Cut || expected.outcomes.contains(&outcome(executable.manifest, key)),
            };
            assert!(is_foreseen, "{key:?} in\n{text}");
            seen.insert(key.status);
        };

        let sampling = sample::Settings { runs: 48, seed: 1, steps: Some(300), input: Default::default(), workers: 1 };
        sample::sample(executable, &sampling, &|_| ()).outcomes.iter().for_each(|outcome| foresee(&outcome.0));
        let threads = Threads::new(cobegin::pipeline::on_threads(lowered(&text), true).unwrap());
        for seed in 0..6 {
            let limits = Some(Limits { steps: 150, fuel: 1 << 16 });
            let report = threads.run(Options { seed, yields: true, capture: true, limits, ..Options::default() });
            let mut key = Key::of(match report.ending {
                Ending::Finished => Status::Finished,
                Ending::Failed(failure) => failure.status,
                _ => Status::Cut,
            });
            value::outcome_words(executable.manifest, &report.globals, &mut key.words);
            foresee(&key);
        }
    }
    assert_eq!(seen.len(), 6, "the runs should end in every way");
}
