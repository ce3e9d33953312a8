//! Reports as one web page that needs no network. The template escapes all text, and the script only sets text.

mod charts;
mod player;

use cobegin_runtime::failure::Status;
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::trace::Trace;
use serde_json::{Value, json};

use super::race::Histogram;
use super::style::grouped;
use super::time::Timings;
use super::verify::{self, Verification};
use crate::source::Sources;

fn render(command: &str, sources: &Sources, mut page: Value) -> Result<String, String> {
    page["command"] = command.into();
    page["files"] = sources
        .files
        .iter()
        .map(|file| json!({"name": file.name, "lines": Vec::from_iter(file.text.lines())}))
        .collect();
    (page["style"], page["script"]) = (include_str!("page.css").into(), include_str!("player.js").into());
    // The name's extension turns escaping on.
    let page = minijinja::Value::from(minijinja::value::Serde(&page));
    minijinja::Environment::new()
        .render_named_str("page.html", include_str!("page.html"), page)
        .map_err(|error| format!("cannot make the page: {error}"))
}

pub fn replay(sources: &Sources, manifest: &Manifest, trace: &Trace) -> Result<String, String> {
    render(
        "replay",
        sources,
        json!({"heading": super::trace::summary(trace), "runs": [player::run(manifest, trace, "The run", None)]}),
    )
}

pub fn race(sources: &Sources, histogram: &Histogram) -> Result<String, String> {
    let ((shown, shared), mut runs, mut bars) = (histogram.bars(), Vec::new(), Vec::new());
    let tallest = shown.iter().map(|it| it.0.count).max().unwrap_or(1) as f64;
    for (outcome, label) in shown {
        let run = outcome.trace.as_ref().map(|trace| {
            runs.push(player::run(histogram.manifest, trace, &label, outcome.schedule.as_deref()));
            runs.len()
        });
        let kind = if outcome.status.is_failure() {
            "violated"
        } else if outcome.status == Status::Cut {
            "unknown"
        } else {
            "holds"
        };
        let (share, width) =
            (100.0 * outcome.count as f64 / histogram.runs as f64, 100.0 * outcome.count as f64 / tallest);
        let details =
            outcome.failure.as_ref().filter(|_| run.is_none()).map(|failure| failure.render(histogram.manifest));
        bars.push(json!({"label": label, "count": grouped(outcome.count), "share": format!("{share:.1}"), "width": format!("{width:.1}"), "kind": kind, "run": run, "details": details}));
    }
    let remarks: Vec<String> = (!shared.is_empty())
        .then(|| format!("In all of those that finish: {shared}"))
        .into_iter()
        .chain(histogram.remarks())
        .collect();
    render("race", sources, json!({"heading": histogram.heading(), "bars": bars, "remarks": remarks, "runs": runs}))
}

pub fn verify(sources: &Sources, results: &[Verification]) -> Result<String, String> {
    let (mut runs, mut columns) = (Vec::new(), Vec::new());
    for result in results {
        let name = result.discipline.map(|discipline| discipline.name().to_uppercase());
        let cell = |(property, verdict): (_, crate::verdicts::Verdict)| {
            let run = result.counterexamples.iter().find(|shown| shown.property == property).map(|shown| {
                let title = name.as_ref().map_or(shown.title.clone(), |name| format!("Under {name}: {}", shown.title));
                runs.push(player::run(result.manifest(), &shown.trace, &title, Some(&shown.token)));
                runs.len()
            });
            json!({"title": verify::title(property), "text": verdict.name(), "kind": verdict.name(), "run": run})
        };
        let mut cells: Vec<Value> = result.verdicts.properties().map(cell).collect();
        cells.extend(result.overtaking().map(|text| json!({"title": "Overtaking", "text": text, "kind": ""})));
        let (finish, endings) = result.endings();
        columns.push(json!({"name": name, "cells": cells, "search": result.heading(), "finish": finish, "endings": endings, "remarks": result.remarks()}));
    }
    let heading = if let [only] = results { only.heading() } else { "The four signal disciplines".into() };
    render("verify", sources, json!({"heading": heading, "columns": columns, "runs": runs}))
}

pub fn time(sources: &Sources, timings: &Timings) -> Result<String, String> {
    let charts: Vec<Value> = [charts::speedup(timings), charts::growth(timings)].into_iter().flatten().collect();
    render(
        "time",
        sources,
        json!({"heading": "Sequential against concurrent", "table": timings.cells(), "charts": charts, "remarks": timings.remarks(), "runs": []}),
    )
}
