//! Messages for beginners, the formatter, and damaged programs.

use cobegin::pipeline::Front;
use cobegin_grammar::diagnostic::Severity;

use crate::launch::files_in;
use crate::{front, messages, seeds};

pub fn texts(folders: &[&str]) -> Vec<String> {
    folders
        .iter()
        .flat_map(|folder| files_in(folder, &["pas"]))
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

#[test]
fn one_mistake_gives_one_message() {
    let mut all = String::new();
    for path in files_in("tests/mistakes", &["pas"]) {
        let front = front(&std::fs::read_to_string(&path).unwrap());
        let count = front.checked.diagnostics.iter().filter(|it| it.severity != Severity::Note).count();
        assert_eq!(count, 1, "{}\n{}", path.display(), messages(&front));
        all += &format!(
            "======== {}\n{}--------\n{}",
            path.file_stem().unwrap().display(),
            front.sources.files[0].text,
            messages(&front)
        );
    }
    insta::assert_snapshot!(all);
}

/// The IR without its remarks on the source, and what its output calls print.
pub fn meaning(front: &Front) -> String {
    let program = front.lowered(Default::default()).unwrap();
    let listing = program.to_string();
    let code = listing
        .lines()
        .filter(|line| line.starts_with([' ', 'b']))
        .map(|line| line.split(" ; ").next().unwrap().trim_end());
    let assertions = |pieces: &&Vec<_>| !format!("{pieces:?}").contains(", with ");
    format!(
        "{}\n{:?}\n{:?}",
        Vec::from_iter(code).join("\n"),
        program.manifest.strings,
        Vec::from_iter(program.manifest.formats.iter().filter(assertions))
    )
}

pub fn check_formatting(text: &str) {
    let original = front(text);
    let Some(formatted) = original.formatted().map(|mut texts| texts.remove(0)) else { return };
    let again = front(&formatted);
    assert_eq!(again.formatted().as_deref(), Some(&[formatted.clone()][..]), "{text}\n{}", messages(&again));
    if !original.has_errors() {
        assert!(meaning(&original) == meaning(&again), "the meaning changed from\n{text}\nto\n{formatted}");
    }
}

#[test]
fn formatting_keeps_meaning_and_comments_and_is_idempotent() {
    for text in texts(&["examples", "tests/programs"]) {
        check_formatting(&text);
        let formatted = front(&text).formatted().map_or(text.clone(), |mut texts| texts.remove(0));
        text.lines()
            .filter(|line| line.starts_with("//"))
            .for_each(|comment| assert!(formatted.contains(comment), "{comment} is lost"));
    }
}

#[test]
fn damaged_programs_never_panic_or_hang() {
    survive_damage(&texts(&["examples", "tests/programs", "tests/mistakes"]), 4000);
}

pub fn survive_damage(texts: &[String], trials: u64) {
    let all: Vec<String> =
        texts.iter().map(|text| Vec::from_iter(text.lines().filter(|it| !it.starts_with("//"))).join("\n")).collect();
    let pieces = |text: &str| {
        Vec::from_iter(text.split_inclusive(|it: char| !it.is_alphanumeric() && it != '_').map(String::from))
    };
    for mut random in seeds(trials) {
        let (mut own, other) = (pieces(&all[random.usize(..all.len())]), pieces(&all[random.usize(..all.len())]));
        for _ in 0..random.usize(1..4) {
            let (at, from) = (random.usize(..own.len()), random.usize(..other.len()));
            let (removed, added) =
                (random.usize(..3).min(own.len() - at - 1), random.usize(..4).min(other.len() - from));
            own.splice(at..at + removed, other[from..from + added].iter().cloned());
        }
        let text = own.concat();
        assert!(std::panic::catch_unwind(|| survive(&text)).is_ok(), "on\n{text}");
    }
}

/// Whatever the text, each diagnostic has a message, no text is lost, and a program without errors can be lowered.
fn survive(text: &str) {
    let front = front(text);
    assert_eq!(messages(&front).is_empty(), front.checked.diagnostics.is_empty());
    assert!(front.checked.diagnostics.iter().all(|it| it.code != "lost-text"), "{}", messages(&front));
    if !front.has_errors() {
        cobegin::pipeline::for_threads(front.lowered(Default::default()).unwrap(), false, true);
        assert!(front.formatted().is_some());
    }
}
