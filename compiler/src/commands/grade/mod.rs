//! `cobegin grade`. Each answer is verified by a process of its own, so that nothing in it can stop the batch.

mod answer;
mod batch;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use cobegin_grammar::diagnostic::Diagnostic;
use cobegin_grammar::names::fold;
use walkdir::WalkDir;

use super::{AT_FAULT, Console, FINE, Status, Stop, cli, files, load};
use crate::pipeline::Front;
use crate::report::grade::{self as report, Grade};

const MOST_ANSWERS: usize = 10_000;
const FOLDER_DEPTH: usize = 4;

pub fn grade(given: &cli::Grade, console: &Console) -> Status {
    let settings = crate::check::Settings { strict: true, ..load::settings(&given.meaning)? };
    let exercise =
        Front::asked(files::read_sources(std::slice::from_ref(&given.exercise))?, settings, given.meaning.asked());
    if let Some(file) = &given.only {
        return console.document(&answer::grade(given, &exercise, file, console)).map(|()| FINE);
    }
    refuse_unfit(given, &exercise, console)?;

    let answers = answers(given)?;
    let pages = given.html.as_deref().map(|folder| pages(folder, &answers)).transpose()?;
    let graded = batch::grade_all(given, &exercise, &answers, pages.as_deref(), console)?;
    if given.csv {
        console.print(&report::csv(&graded)?)?;
    } else {
        console.report(|| report::json(&graded), |style| report::text(&graded, style))?;
    }
    Ok(if graded.iter().all(|it| it.grade == Grade::Passes) { FINE } else { AT_FAULT })
}

/// Alone, an exercise lacks what the answers declare. Any other error is its own.
fn refuse_unfit(given: &cli::Grade, exercise: &Front, console: &Console) -> Result<(), Stop> {
    let is_own = |it: &Diagnostic| !exercise.parses || ["missing-constant", "type-mismatch"].contains(&it.code);
    let errors = Vec::from_iter(exercise.checked.diagnostics.iter().filter(|it| it.is_error() && is_own(it)).cloned());
    let text = fold(&exercise.sources.files[0].text);
    if given.csv && console.json {
        return Err(String::from("give either `--csv` or `--json`").into());
    } else if files::is_standard_input(&given.exercise) {
        return Err(String::from("the exercise must be a file, since it is read once for each answer").into());
    } else if let Some(name) = given.server.iter().find(|name| !text.contains(&fold(name))) {
        return Err(format!("`--server {name}` names no process of the exercise").into());
    } else if !errors.is_empty() {
        console.diagnostics(&exercise.sources, &errors);
        return Err(load::refuse(exercise, console));
    } else if !exercise.checked.runnable {
        let name = given.exercise.display();
        return Err(format!(
            "the exercise {name} has no main block and no process\nit comes first, before the answers"
        )
        .into());
    }
    Ok(())
}

/// A folder stands for its files and those of the folders in it, by name, without the hidden ones.
fn answers(given: &cli::Grade) -> Result<Vec<PathBuf>, String> {
    let mut answers = Vec::new();
    for named in &given.answers {
        if !named.is_dir() {
            answers.push(named.clone());
            continue;
        }
        let is_shown = |entry: &walkdir::DirEntry| {
            let is_for_pages = given.html.as_ref().is_some_and(|folder| files::is_same(folder, entry.path()));
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".") && !is_for_pages
        };
        let walk = WalkDir::new(named).max_depth(FOLDER_DEPTH).sort_by_file_name().into_iter().filter_entry(is_shown);
        // What cannot be listed, or lies too deep, stays in, to be reported as an answer that cannot be read.
        let found = walk.filter_map(|entry| match entry {
            Ok(entry) => (!entry.file_type().is_dir() || entry.depth() == FOLDER_DEPTH).then(|| entry.into_path()),
            Err(error) => error.path().map(Path::to_owned),
        });
        let is_answer = |path: &PathBuf| {
            !files::is_same(path, &given.exercise) && path.extension().is_none_or(|extension| extension != "html")
        };
        answers.extend(found.filter(is_answer).take(MOST_ANSWERS + 1));
    }

    match answers.len() {
        0 => Err("there are no answers in those folders".into()),
        1..=MOST_ANSWERS => Ok(answers),
        _ => Err(format!("there are more answers than the limit of {MOST_ANSWERS}")),
    }
}

/// A page is named after its answer's path, without what all the paths share.
fn pages(folder: &Path, answers: &[PathBuf]) -> Result<Vec<PathBuf>, String> {
    std::fs::create_dir_all(folder)
        .map_err(|error| format!("cannot make {}: {}", folder.display(), files::reason(&error)))?;
    let shared = answers[0].ancestors().skip(1).find(|above| answers.iter().all(|answer| answer.starts_with(above)));
    let (mut taken, mut pages) = (BTreeSet::new(), Vec::new());
    for answer in answers {
        let own = shared.and_then(|shared| answer.strip_prefix(shared).ok()).unwrap_or(answer).with_extension("");
        let is_plain = |letter: char| letter.is_alphanumeric() || letter == '_';
        let stem: String =
            own.to_string_lossy().chars().map(|it| if is_plain(it) { it } else { '-' }).take(50).collect();
        let stem = Some(stem.trim_matches('-')).filter(|stem| !stem.is_empty()).unwrap_or("answer");
        let mut names =
            (1..).map(|count| if count == 1 { format!("{stem}.html") } else { format!("{stem}-{count}.html") });
        pages.extend(names.find(|name| taken.insert(name.to_lowercase())).map(|name| folder.join(name)));
    }
    pages.iter().try_for_each(|page| files::check_destination(page, answers))?;
    Ok(pages)
}
