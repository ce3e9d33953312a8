//! A run as JSON, and how it ended.

use cobegin_runtime::failure::{Failure, Status};
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::trace::{Step, Trace};
use serde_json::{Value, json};

use super::style::{Style, shortened};
pub use super::table::table;
use super::values;

pub fn steps_json(manifest: &Manifest, trace: &Trace) -> Value {
    let step = |step: &Step| {
        let site = manifest.site(step.site);
        json!({"process": trace.processes[step.process], "line": site.line, "action": step.action, "file": manifest.sources[site.file as usize].name})
    };
    trace.steps.iter().map(step).collect()
}

pub fn json(manifest: &Manifest, trace: &Trace) -> Value {
    let mut document = json!({"status": trace.status.name(), "variables": values::json(&trace.variables), "output": trace.output, "steps": steps_json(manifest, trace)});
    trace.failure.iter().for_each(|failure| document["message"] = failure.render(manifest).into());
    trace.cycle_from.iter().for_each(|&start| document["cycle_from"] = start.into());
    if trace.omitted > 0 {
        document["steps_omitted"] = trace.omitted.into();
    }
    document
}

/// How the run ended, in a sentence.
pub fn summary(trace: &Trace) -> String {
    match (trace.status, &trace.failure) {
        (_, Some(failure)) => failure.headline.clone(),
        (Status::Finished, _) if trace.variables.is_empty() => "The program has finished.".into(),
        (Status::Finished, _) => format!("The program has finished, with {}.", values::listed(&trace.variables)),
        _ if trace.cycle_from.is_some() => "The last part can repeat for ever.".into(),
        _ => "The run was cut here, before its end.".into(),
    }
}

pub fn ending(manifest: &Manifest, trace: &Trace, style: Style) -> String {
    let summary = style.wrapped(&summary(trace));
    let summary = if trace.failure.is_some() { style.bad(summary.trim_end()) + "\n" } else { summary };
    format!("\n{summary}{}", circumstances(manifest, trace, style))
}

/// What there is to say of the end of a run, after its summary.
pub(crate) fn circumstances(manifest: &Manifest, trace: &Trace, style: Style) -> String {
    let mut text = trace.failure.as_ref().map_or(String::new(), |failure| details(manifest, failure, style));
    text.extend(trace.unreceived.iter().map(|line| style.wrapped(&format!("note: {line}"))));
    text
}

/// The source line of a fault, or who waits for what.
pub(crate) fn details(manifest: &Manifest, failure: &Failure, style: Style) -> String {
    let rendered = failure.render(manifest);
    let fitted = |line: &str| {
        let is_excerpt = failure.status != Status::Deadlock && line.contains('│');
        if is_excerpt { shortened(line, style.width) + "\n" } else { style.wrapped(line) }
    };
    rendered[failure.headline.len() + 1..].lines().map(fitted).collect()
}
