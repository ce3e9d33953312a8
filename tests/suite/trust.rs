//! On random concurrent programs, `verify` agrees with itself unreduced, and foresees all that either engine does.

use std::collections::BTreeSet;

use cobegin::analyse::slice::slice;
use cobegin::codegen::jit;
use cobegin::verdicts::verify;
use cobegin_runtime::failure::Status;
use cobegin_runtime::steps::sample;
use cobegin_runtime::steps::trace::replay;
use cobegin_runtime::steps::verify::{Findings, Property, Settings, explore};
use cobegin_runtime::tally::Key;
use cobegin_runtime::threads::{Ending, Limits, Options, Threads};
use fastrand::Rng;

use crate::{lowered, pick, seeds};

const VARIABLES: &[&str] = &[
    "x := (x + 1) mod 3",
    "y := x",
    "own := y",
    "x := own",
    "< x := (x + y) mod 3 >",
    "mine@ := (mine@ + 1) mod 2",
    "while x = 1 do null",
    "< await y <> 1 >",
    "y := random(0, 1)",
    "assert(x + y < 4)",
    "own := 2 div (2 - x) mod 2",
    "sleep(0)",
    "swap(x, y)",
    "cobegin x := 1; y := 2 coend",
    "Work",
];
const LOCKS: &[&str] = &[
    "begin sem_wait(s); critical_section; sem_signal(s) end",
    "begin while test_and_set(b) do null; critical_section; b := false end",
    "remainder_section",
    "begin while x <> @ do null; critical_section; x := (@ + 1) mod 2 end",
    "mine@ := 1 - mine@",
    "Work",
    "sem_signal(binary_one)",
    "sem_wait(binary_one)",
];
const MONITORS: &[&str] = &[
    "M.put()",
    "M.take()",
    "M.everyone()",
    "while not M.ready() do null",
    "M.until_full()",
    "x := ord(M.ready())",
    "Work",
];
const MESSAGES: &[&str] = &[
    "s_send(x, P#)",
    "receive(own, P#)",
    "s_send(own, box)",
    "receive(y, box)",
    "x := 1 - x",
    "begin i_send(mine@, P#, h); mine@ := 1; wait_send(h) end",
    "begin i_receive(mine@, P#, h); x := mine@; wait_recv(h) end",
    "select when receive(x, P#) do y := 1; when receive(x, box) do y := 0; when y = 0 do own := 1 end",
];

fn program(random: &mut Rng) -> String {
    let (count, statements) = (random.usize(2..4), [VARIABLES, LOCKS, MONITORS, MESSAGES][random.usize(..4)]);
    let mut text = format!(
        "var x, y, mine0, mine1, mine2 : integer; b : boolean; s : semaphore := 1; binary_one : binary semaphore := 0; box : channel of integer;
        monitor M : {}; var n : integer; c : condition; invariant n >= 0;
        procedure put(); begin n := min(n + 1, 2); c.signal() end
        procedure take(); begin if n = 0 then c.wait(); n := n - 1 end
        procedure everyone(); begin n := 1; c.signal_all() end
        procedure until_full(); begin await n = 2 end
        function ready() : boolean; begin result := n > 0 end
        end\n",
        pick(random, &["SU", "SC", "SS", "SE"])
    );
    for me in 0..count {
        let statement = |random: &mut Rng| {
            let (guard, peer) = (
                pick(random, &["", "", "", "if own = 0 then ", "if x = 1 then "]),
                (me + random.usize(1..count)) % count,
            );
            guard.to_owned() + &pick(random, statements).replace('@', &me.to_string()).replace('#', &peer.to_string())
        };
        let body = Vec::from_iter((0..random.usize(1..4)).map(|_| statement(random))).join(";\n");
        let header = pick(random, &["", "", "while true do", "for k := 1 to 2 do", "while y = 0 do"]);
        text += &format!("process P{me}; var own : integer; h : handle;\nbegin {header} begin\n{body}\nend end\n");
    }
    text
}

fn conclusions(findings: &Findings) -> impl PartialEq + std::fmt::Debug {
    (
        Vec::from_iter(findings.violations.keys().copied()),
        findings.overtaking,
        BTreeSet::from_iter(findings.outcomes.iter().map(|it| it.0.clone())),
    )
}

#[test]
fn reductions_keep_every_verdict_and_sampling_finds_nothing_new() {
    let (mut violated, mut reduced) = (BTreeSet::new(), 0);
    for mut random in seeds(160) {
        let text = program(&mut random);
        let settings = Settings {
            input: Default::default(),
            workers: 2,
            max_states: 100_000,
            max_bytes: u64::MAX,
            merge: true,
            output: false,
            count: false,
            only_if_endless: false,
        };
        let executable = jit::for_steps(lowered(&text)).unwrap();
        let whole = explore(executable, &Settings { merge: false, workers: 1, ..settings.clone() }, &|_| ());
        if whole.limit.is_some() {
            continue;
        }
        let merged = explore(executable, &settings, &|_| ());
        assert_eq!(conclusions(&merged), conclusions(&whole), "{text}");
        let verdicts = verify(lowered(&text), &settings, &|_| ()).unwrap();
        assert!(!verdicts.dropped.is_empty() || conclusions(&verdicts.findings) == conclusions(&whole), "{text}");
        if let Some((sliced, _)) = slice(&lowered(&text)) {
            // Leaving values out may turn a spin into a loop that changes something, and may do nothing else.
            let sliced = explore(jit::for_steps(sliced).unwrap(), &settings, &|_| ());
            let differs = |property: &Property| {
                sliced.violations.contains_key(property) != whole.violations.contains_key(property)
            };
            let is_about_spins = |property: &Property| {
                matches!(property, Property::DeadlockFreedom | Property::StarvationFreedom)
                    && whole.violations.contains_key(property)
            };
            assert!(Property::ALL.iter().filter(|it| differs(it)).all(is_about_spins), "{text}");
        }
        reduced += u32::from(merged.states < whole.states);
        violated.extend(whole.violations.keys().copied());

        let property = |status: Status| match status {
            Status::Deadlock => Some(Property::DeadlockFreedom),
            Status::Assertion => Some(Property::Assertions),
            Status::MutualExclusion => Some(Property::MutualExclusion),
            Status::Error => Some(Property::ErrorFreedom),
            Status::Finished | Status::Cut => None,
        };
        for (&broken, example) in &merged.violations {
            let trace = replay(executable, &settings.input, &example.schedule).ok().unwrap();
            assert!(
                trace.cycle_from.is_some() || property(trace.status) == Some(broken),
                "{broken:?} does not replay in\n{text}"
            );
        }
        let foresee = |key: &Key| match property(key.status) {
            Some(broken) => assert!(whole.violations.contains_key(&broken), "{broken:?} in\n{text}"),
            None => assert!(
                key.status == Status::Cut || whole.outcomes.iter().any(|it| it.0.words == key.words),
                "{key:?} in\n{text}"
            ),
        };
        let sampling = sample::Settings { runs: 48, seed: 1, steps: Some(300), input: Default::default(), workers: 1 };
        sample::sample(executable, &sampling, &|_| ()).outcomes.iter().for_each(|outcome| foresee(&outcome.0));
        let threads = Threads::new(cobegin::pipeline::on_threads(lowered(&text), true).unwrap());
        for seed in 0..6 {
            let report = threads.run(Options {
                seed,
                yields: true,
                capture: true,
                limits: Some(Limits { steps: 150, fuel: 1 << 16 }),
                ..Options::default()
            });
            let mut key = Key::of(match report.ending {
                Ending::Finished => Status::Finished,
                Ending::Failed(failure) => failure.status,
                _ => Status::Cut,
            });
            cobegin_runtime::value::outcome_words(executable.manifest, &report.globals, &mut key.words);
            foresee(&key);
        }
    }
    assert_eq!(Vec::from_iter(violated), Property::ALL, "the programs should break every property");
    assert!(reduced > 10, "the programs should give the reduction something to do");
}
