//! Every example, every file in `tests/programs` and every page of the manual is a test.

mod foreign;
mod launch;
mod platform;
mod sample;
mod transcript;

use std::collections::BTreeSet;
use std::path::Path;

use launch::{files_in, root};
use libtest_mimic::{Arguments, Trial};
use platform::Platform;
use sample::Sample;
use serde_json::Value;

/// Their extensions.
const PROGRAMS: [&str; 6] = ["pas", "pm", "pfc", "cm", "c", "andrews"];

fn main() {
    let trials = Platform::foreign().map_or_else(own_trials, foreign::trials);
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn own_trials() -> Vec<Trial> {
    let trial = |path: std::path::PathBuf, test: fn(&Path)| {
        Trial::test(path.strip_prefix(root()).unwrap().display().to_string(), move || {
            test(&path);
            Ok(())
        })
    };
    let programs = ["examples", "tests/programs"]
        .into_iter()
        .flat_map(|folder| files_in(folder, &PROGRAMS))
        .map(|path| trial(path, program));
    let pages = files_in("docs", &["md"]).into_iter().chain([root().join("README.md")]).map(|path| trial(path, page));
    programs.chain(pages).collect()
}

/// Runs the `console` blocks in a copy of the examples, where each `pascal` block that names itself is a file too.
fn page(path: &Path) {
    let (text, scratch) = (std::fs::read_to_string(path).unwrap(), tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(root().join("examples"), scratch.path().join("examples")).unwrap();
    for (language, block) in text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        match (
            language,
            block.lines().next().and_then(|first| first.strip_prefix("// ")).filter(|name| name.ends_with(".pas")),
        ) {
            ("pascal", Some(name)) => std::fs::write(scratch.path().join(name), block).unwrap(),
            ("console", _) => transcript::parse(block.lines().map(Some))
                .iter()
                .for_each(|transcript| transcript.check(&Platform::Own, scratch.path())),
            _ => {}
        }
    }
    for link in
        text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()).filter(|link| !link.contains("://"))
    {
        assert!(path.parent().unwrap().join(link).exists(), "the link to {link} leads nowhere");
    }
}

fn program(path: &Path) {
    let sample = Sample::read(path);
    sample.transcripts.iter().for_each(|transcript| transcript.check(&Platform::Own, &sample.folder));
    if sample.is_for("prove") {
        return;
    }

    let run = |command: &str| sample.run(&Platform::Own, &format!("{command} --json"));
    let marks = sample.text.lines().zip(1..).filter_map(|(line, number)| Some((number, line.split_once("//~ ")?.1)));
    let expected: BTreeSet<(u64, String)> =
        marks.flat_map(|(number, marks)| marks.split(", ").map(move |mark| (number, mark.into()))).collect();
    assert!(!expected.is_empty() || !sample.transcripts.is_empty(), "this file expects nothing");
    let checked = run("check");
    let found = |it: &Value| {
        (it["line"].as_u64().unwrap(), format!("{} {}", it["severity"].as_str().unwrap(), it["code"].as_str().unwrap()))
    };
    let found: BTreeSet<_> = checked.json()["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["severity"] != "note")
        .map(found)
        .collect();
    assert_eq!(found, expected, "{}", checked.stderr);
    if checked.status == Some(0) && !sample.is_heavy() {
        compare_engines(&run);
    }
}

/// All that `race` sees, on either engine, must be among what `verify` finds, and must replay.
fn compare_engines(run: &dyn Fn(&str) -> launch::Ran) {
    let verified = run("verify --output --max-states 30000");
    if verified.status == Some(2) {
        return assert!(verified.stderr.contains("nothing to run"), "{verified:#?}");
    }
    let verified = verified.json();
    if verified["clients"][0].is_string() {
        return;
    }
    for example in verified["counterexamples"].as_object().unwrap().values() {
        assert_eq!(
            run(&format!("replay --schedule {}", example["schedule"].as_str().unwrap())).json()["steps"],
            example["steps"]
        );
    }
    let result = |outcome: &Value| (outcome["variables"].to_string(), outcome["output"].to_string());
    let possible: BTreeSet<_> = verified["outcomes"].as_array().unwrap().iter().map(result).collect();
    let reports = ["race --runs 40 --seed 1", "race --runs 8 --threads"].map(|command| run(command).json());
    for (position, outcome) in
        reports.iter().flat_map(|report| report["outcomes"].as_array().unwrap().iter().enumerate())
    {
        let violated = |property: &str| verified["properties"][property] == "violated";
        let is_foreseen = match outcome["status"].as_str().unwrap() {
            "finished" => possible.contains(&result(outcome)),
            "deadlock" => violated("deadlock-freedom"),
            "assertion" => violated("assertions"),
            "error" => violated("error-freedom"),
            "mutual-exclusion" => violated("mutual-exclusion"),
            _ => continue,
        };
        assert!(is_foreseen || verified["complete"] == false, "verify does not foresee {outcome}");
        if let Some(token) = outcome["schedule"].as_str().filter(|_| position < 3) {
            let replayed = run(&format!("replay --schedule {token}")).json();
            assert_eq!((&replayed["status"], result(&replayed)), (&outcome["status"], result(outcome)));
        }
    }
}
