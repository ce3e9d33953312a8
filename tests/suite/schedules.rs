//! Sampling and its tokens.

use cobegin::codegen::jit;
use cobegin_runtime::steps::sample::{Settings, sample};
use cobegin_runtime::steps::schedule::{Move, Schedule, Token};

use crate::launch::{cobegin, files_in};
use crate::{folder_with, lowered, seeds};

const RACY: &str = "const n = 3; var x : integer; process P[i : 1..n]; begin for k := 1 to 9 do x := (2 * x + i + random(0, 1)) mod 1000 end";
const SERVED: &str = "monitor M; var c : condition; procedure p(k : integer); begin if k = 1 then c.wait() end end
process S; begin M.p(1) end process C; begin M.p(2) end";

#[test]
fn tokens_survive_being_written_and_refuse_damage() {
    for mut random in seeds(300) {
        let one = |random: &mut fastrand::Rng| Move {
            pid: random.u32(1..3) << random.u32(..12),
            choices: (0..random.u8(..3)).map(|_| random.u64(..) >> random.u32(..64)).collect(),
        };
        let moves: Vec<Move> =
            (0..random.usize(..9)).flat_map(|_| vec![one(&mut random); random.usize(1..4)]).collect();
        let listed = Schedule::Listed { cycle_from: random.bool().then(|| random.usize(..=moves.len())), moves };
        let schedule = if random.bool() {
            listed
        } else {
            Schedule::Sampled { seed: random.u64(..), run: random.u64(..), steps: random.u64(..) }
        };
        let token = Token { fingerprint: random.u64(..900_000), settings: random.u64(..20), schedule };
        let text = token.to_string();
        assert!(text.bytes().all(|it| it.is_ascii_alphanumeric()));
        assert_eq!(text.parse(), Ok(token.clone()));
        assert_ne!(text[..random.usize(..text.len())].parse(), Ok(token));
    }
}

/// Tokens are a stored format. If this fails, a change needs a new version, and these must still replay.
#[test]
fn tokens_of_version_1_replay() {
    let folder = folder_with(RACY);
    for line in include_str!("tokens_1.txt").lines() {
        let (token, value) = line.split_once(' ').unwrap();
        let report = cobegin(folder.path(), &["replay", "a.pas", "--json", "--schedule", token], "").json();
        assert_eq!(report["variables"]["x"].to_string(), value, "{token}");
    }
}

#[test]
fn tokens_of_version_2_replay_with_the_names_that_they_remember() {
    let folder = folder_with(SERVED);
    for line in include_str!("tokens_2.txt").lines() {
        let (token, status) = line.split_once(' ').unwrap();
        let report = cobegin(folder.path(), &["replay", "a.pas", "--json", "--schedule", token], "").json();
        assert_eq!(report["status"], status, "{token}");
    }
}

#[test]
fn a_token_for_something_else_is_refused() {
    let (folder, other) = (folder_with(RACY), folder_with(RACY.replace("1000", "999")));
    let token = include_str!("tokens_1.txt").split(' ').next().unwrap();
    let later = format!("3{}", &token[1..]);
    let cases = [
        (&other, vec![token], "another program"),
        (&folder, vec![token, "-D", "n=4"], "other -D values"),
        (&folder, vec![token, "--signal", "sc"], "another --signal"),
        (&folder, vec![&token[..token.len() - 2]], "damaged"),
        (&folder, vec![&later], "later version"),
        (&folder, vec!["é"], "not a schedule"),
    ];
    for (folder, rest, saying) in cases {
        let ran = cobegin(folder.path(), &[&["replay", "a.pas", "--schedule"], &rest[..]].concat(), "");
        assert!(ran.status == Some(2) && ran.stderr.contains(saying), "{ran:#?}");
    }
}

#[test]
fn a_seed_gives_the_same_on_any_number_of_cores() {
    let executable = jit::for_steps(lowered(RACY)).unwrap();
    let [one, three] = [1, 3].map(|workers| {
        let sampled = sample(
            executable,
            &Settings { runs: 3000, seed: 5, steps: None, input: Default::default(), workers },
            &|_| (),
        );
        (
            Vec::from_iter(sampled.outcomes.into_iter().map(|(key, entry)| (key, entry.count, entry.example))),
            sampled.races,
        )
    });
    assert!(one.0.len() > 100 && one == three);
}

#[test]
fn countless_outcomes_are_counted_not_kept() {
    let executable = jit::for_steps(lowered("var x : integer; begin x := random(1, 1000000000) end.")).unwrap();
    let sampled = sample(
        executable,
        &Settings { runs: 15_000, seed: 1, steps: None, input: Default::default(), workers: 2 },
        &|_| (),
    );
    assert_eq!(sampled.outcomes.len(), 10_000);
    assert_eq!(sampled.others + sampled.outcomes.iter().map(|it| it.1.count).sum::<u64>(), 15_000);
}

#[test]
fn the_classic_shapes_of_bug_are_found_and_shrunk() {
    for path in files_in("tests/benchmarks/shapes", &["pas"]) {
        let executable = jit::for_steps(lowered(&std::fs::read_to_string(&path).unwrap())).unwrap();
        let sampled = sample(
            executable,
            &Settings { runs: 150, seed: 1, steps: Some(1000), input: Default::default(), workers: 2 },
            &|_| (),
        );
        let failure =
            sampled.outcomes.iter().find(|it| it.0.status.is_failure()).unwrap_or_else(|| panic!("{}", path.display()));
        let most = if path.ends_with("late_window.pas") { 210 } else { 24 };
        assert!(
            matches!(&failure.1.example, Schedule::Listed { moves, .. } if moves.len() <= most),
            "{}",
            path.display()
        );
    }
}

#[test]
fn a_narrow_terminal_gets_one_column_and_spins_are_folded() {
    let folder = folder_with(
        "var has_started : boolean; process Waiter; begin while not has_started do null end
        process Starter; begin has_started := true end",
    );
    let mut token: Token = cobegin(folder.path(), &["race", "a.pas", "--json"], "").json()["outcomes"][0]["schedule"]
        .as_str()
        .unwrap()
        .parse()
        .unwrap();
    token.schedule =
        Schedule::of([2; 9].into_iter().chain([3, 2]).map(|pid| Move { pid, choices: Vec::new() }).collect());
    let arguments = ["replay", "a.pas", "--schedule", &token.to_string()];
    let wide = cobegin(folder.path(), &arguments, "").stdout;
    assert!(wide.lines().next().unwrap().contains("Starter") && wide.contains("8 more steps of the same"), "{wide}");
    let narrow = std::process::Command::new(crate::launch::COMPILER)
        .current_dir(folder.path())
        .env("COLUMNS", "40")
        .args(arguments)
        .output()
        .unwrap();
    assert!(String::from_utf8(narrow.stdout).unwrap().contains("10  Starter  2  has_started := true"));
}
