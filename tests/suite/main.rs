//! The tests that are more than one program with its expectations.

mod accounting;
mod browser;
mod commands;
mod differential;
mod documents;
mod editor;
mod front_end;
#[path = "../harness/launch.rs"]
mod launch;
mod limits;
mod readings;
mod schedules;
mod spellings;
mod trust;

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

/// The seeds of a property test. `COBEGIN_CASES` asks for more.
fn seeds(usual: u64) -> impl Iterator<Item = fastrand::Rng> {
    (0..std::env::var("COBEGIN_CASES").map_or(usual, |count| count.parse().unwrap())).map(fastrand::Rng::with_seed)
}

/// A new folder that holds one file, `a.pas`.
fn folder_with(text: impl AsRef<[u8]>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.pas"), text).unwrap();
    folder
}
