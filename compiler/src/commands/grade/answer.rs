//! The grading of one answer.

use std::path::Path;

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::steps::verify::Settings;

use crate::asked::Asked;
use crate::commands::{Console, Stop, cli, files, verify};
use crate::pipeline::Front;
use crate::report::grade::{Grade, Graded};
use crate::report::html::Page;
use crate::report::verify::Verification;
use crate::{cheating, lower};

/// Unless `--max-states` says otherwise.
const STATES: u64 = 2_000_000;

/// Its entry in the JSON, with whether its page has been written.
pub fn grade(given: &cli::Grade, exercise: &Front, path: &Path, console: &Console) -> serde_json::Value {
    let file = path.display().to_string();
    let (graded, page) = match read(given, exercise, path) {
        Err((grade, reason)) => (Graded::unverified(file, grade, reason), None),
        Ok(mut both) => match verified(given, exercise, &mut both, console) {
            Err((grade, reason)) => {
                let page = given.page.as_ref().map(|_| Page::of(&both).refusal(grade.name(), &reason));
                (Graded::unverified(file, grade, reason), page)
            }
            Ok(result) => {
                let page = given.page.as_ref().map(|_| Page::of(&both).verify(std::slice::from_ref(&result)));
                let grade = match (&result.counterexamples[..], result.verdicts.is_complete()) {
                    ([_, ..], _) => Grade::Fails,
                    ([], true) => Grade::Passes,
                    ([], false) => Grade::Unknown,
                };
                (Graded { file, grade, properties: result.properties_json(), reason: result.heading() }, page)
            }
        },
    };

    let written = given.page.as_ref().zip(page).map(|(path, page)| files::write(path, page?.as_bytes(), false));
    let mut entry = graded.json();
    entry["has_page"] = matches!(written, Some(Ok(()))).into();
    entry
}

fn read(given: &cli::Grade, exercise: &Front, path: &Path) -> Result<Front, (Grade, String)> {
    let is_named = given.answers.iter().any(|named| named == path);
    if path.is_symlink() && !is_named {
        return Err((Grade::NotAllowed, "The answer is a link to another file.".into()));
    } else if path.exists() && !path.is_file() {
        return Err((Grade::DoesNotCompile, "The answer is not an ordinary file.".into()));
    }
    let sources = files::read_sources(&[given.exercise.clone(), path.into()]);
    let asked = Asked {
        servers: given.server.clone(),
        in_order: given.in_order.clone(),
        answer: Some(1),
        ..given.meaning.asked()
    };
    sources
        .map(|sources| Front::asked(sources, exercise.settings.clone(), asked))
        .map_err(|it| (Grade::DoesNotCompile, it))
}

fn verified(
    given: &cli::Grade,
    exercise: &Front,
    both: &mut Front,
    console: &Console,
) -> Result<Verification, (Grade, String)> {
    if let Some(breach) = cheating::first_breach(exercise, both) {
        return Err((
            Grade::NotAllowed,
            format!("The answer {}, at line {}.", breach.deed, both.sources.line(breach.span)),
        ));
    }
    let lowered = (!both.has_errors()).then(|| both.lowered(lower::Options::default()));
    let lowered = lowered.and_then(|lowered| lowered.map_err(|error| both.checked.diagnostics.push(*error)).ok());
    let Some(lowered) = lowered else { return Err((Grade::DoesNotCompile, first_error(both))) };

    let max_states = given.limits.max_states.unwrap_or(STATES);
    let settings = Settings { workers: given.workers, max_states, ..given.limits.settings() };
    verify::search(both, lowered, &settings, None, console).map_err(|stop| match stop {
        Stop::Message(_, message) => (Grade::Unknown, message),
        Stop::Errors => (Grade::DoesNotCompile, first_error(both)),
    })
}

/// One in the answer, if there is any.
fn first_error(both: &Front) -> String {
    let errors = both.checked.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    let Some(error) = errors.min_by_key(|error| error.span.file == 0) else { return String::new() };
    match (error.span == Span::default(), error.span.file) {
        (true, _) => format!("{}.", error.message),
        (false, 0) => format!("At line {} of the exercise, {}.", both.sources.line(error.span), error.message),
        (false, _) => format!("At line {}, {}.", both.sources.line(error.span), error.message),
    }
}
