//! The tests that are more than one program with its expectations.

mod accounting;
mod browser;
mod by_hand;
mod commands;
mod crowded;
mod dialects;
mod differential;
mod documents;
mod editor;
mod front_end;
mod grading;
mod graphs;
#[path = "../harness/launch.rs"]
mod launch;
mod limits;
mod logic;
mod monitors_rewritten;
mod random_programs;
mod readings;
mod reducible_programs;
mod reductions;
mod reference;
mod scale;
mod schedules;
mod spellings;
mod trust;
mod worksheets;

use cobegin::check::Settings;
use cobegin::pipeline::Front;
use cobegin::source::Sources;

fn front(text: &str) -> Front {
    Front::new(Sources::single("test.pas", text), Settings::default())
}

fn messages(front: &Front) -> String {
    cobegin::report::diagnostics::text(&front.sources, &front.checked.diagnostics, false)
}

fn lowered(text: &str) -> cobegin::ir::Program {
    let front = front(text);
    assert!(!front.has_errors(), "{}{text}", messages(&front));
    front.lowered(Default::default()).unwrap()
}

fn pick<'t>(random: &mut fastrand::Rng, all: &[&'t str]) -> &'t str {
    all[random.usize(..all.len())]
}

/// The seeds of a property test. `COBEGIN_CASES` asks for more, and `COBEGIN_FIRST_CASE` for others.
fn seeds(usual: u64) -> impl Iterator<Item = fastrand::Rng> {
    let asked = |name: &str| std::env::var(name).ok().map(|number| number.parse::<u64>().unwrap());
    let first = asked("COBEGIN_FIRST_CASE").unwrap_or(0);
    (first..first + asked("COBEGIN_CASES").unwrap_or(usual)).map(fastrand::Rng::with_seed)
}

/// A new folder that holds one file, `a.pas`.
fn folder_with(text: impl AsRef<[u8]>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.pas"), text).unwrap();
    folder
}
