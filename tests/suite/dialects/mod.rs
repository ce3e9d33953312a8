//! The notations of other courses.

mod andrews;
mod baci;
mod c;
mod commands;
mod pascal_fc;

use std::path::Path;

use serde_json::Value;

use crate::launch::{Ran, cobegin};

fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

fn run(folder: &Path, command: &str) -> Ran {
    cobegin(folder, &Vec::from_iter(command.split(' ')), "")
}

/// The verdicts and the outputs, which must be those of the program's translation too.
fn meaning(name: &str, text: &str) -> (Value, Vec<String>) {
    let folder = folder_of(&[(name, text)]);
    let translated = run(folder.path(), &format!("fmt {name}"));
    assert!(translated.status == Some(0) && !translated.stderr.contains("looser rules"), "{text}\n{translated:#?}");
    std::fs::write(folder.path().join("b.pas"), &translated.stdout).unwrap();

    let [own, of_translation] = [name, "b.pas --dialect course"].map(|file| {
        let report = run(folder.path(), &format!("verify --output --json {file}")).json();
        let outcomes = report["outcomes"].as_array().unwrap_or_else(|| panic!("{report}\n{}", translated.stdout));
        let mut outputs = Vec::from_iter(outcomes.iter().map(|it| it["output"].as_str().unwrap().to_owned()));
        outputs.sort();
        outputs.dedup();
        (report["properties"].clone(), outputs)
    });
    assert_eq!(own, of_translation, "{}", translated.stdout);
    own
}

/// The properties that it violates.
fn faults(name: &str, text: &str) -> Vec<String> {
    let (properties, _) = meaning(name, text);
    assert!(properties.as_object().unwrap().values().all(|verdict| verdict != "unknown"), "{text}");
    properties.as_object().unwrap().iter().filter(|it| it.1 == "violated").map(|it| it.0.clone()).collect()
}

/// What it can print, which its threads must keep to as well.
fn outputs(name: &str, text: &str) -> Vec<String> {
    let (properties, outputs) = meaning(name, text);
    assert!(properties.as_object().unwrap().values().all(|verdict| verdict == "holds"), "{properties}\n{text}");
    let ran = run(folder_of(&[(name, text)]).path(), &format!("run {name}"));
    assert!(ran.status == Some(0) && outputs.contains(&ran.stdout), "{text}\n{ran:#?}");
    outputs
}

fn assert_refused(name: &str, text: &str, expected: &str) {
    let checked = run(folder_of(&[(name, text)]).path(), &format!("check {name}"));
    assert!(checked.status == Some(2) && checked.stderr.contains(expected), "{expected}: {:.900}", checked.stderr);
}
