//! Reports as one web page that needs no network. The template escapes all text, and the script only sets text.

mod charts;
mod player;

use cobegin_runtime::failure::Status;
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::trace::Trace;
use serde_json::{Value, json};

use super::by_hand::Scene;
use super::race::Histogram;
use super::style::grouped;
use super::time::Timings;
use super::verify::{self, Verification};
use super::{diagnostics, tokens};
use crate::pipeline::Front;
use crate::source::Sources;

/// What every page shows beside its report.
pub(crate) struct Page<'p> {
    sources: &'p Sources,
    flags: Vec<String>,
    diagnostics: String,
    has_errors: bool,
}

pub fn replay(sources: &Sources, manifest: &Manifest, trace: &Trace) -> Result<String, String> {
    Page::bare(sources).replay(manifest, trace)
}

pub fn race(sources: &Sources, histogram: &Histogram) -> Result<String, String> {
    Page::bare(sources).race(histogram)
}

pub fn verify(sources: &Sources, results: &[Verification]) -> Result<String, String> {
    Page::bare(sources).verify(results)
}

pub fn time(sources: &Sources, timings: &Timings) -> Result<String, String> {
    time_with_remarks(sources, timings, &timings.remarks())
}

pub(crate) fn time_with_remarks(sources: &Sources, timings: &Timings, remarks: &[String]) -> Result<String, String> {
    let charts: Vec<Value> = [charts::speedup(timings), charts::growth(timings)].into_iter().flatten().collect();
    let heading = "Sequential against concurrent";
    let report = json!({"heading": heading, "table": timings.cells(), "charts": charts, "remarks": remarks});
    Page::bare(sources).render("time", report, Vec::new())
}

impl<'p> Page<'p> {
    pub fn bare(sources: &'p Sources) -> Self {
        Page { sources, flags: Vec::new(), diagnostics: String::new(), has_errors: false }
    }

    pub fn of(front: &'p Front) -> Self {
        let diagnostics = diagnostics::text(&front.sources, &front.checked.diagnostics, false);
        Page { sources: &front.sources, flags: tokens::flags(front), diagnostics, has_errors: front.has_errors() }
    }

    fn render(&self, command: &str, mut page: Value, runs: Vec<Value>) -> Result<String, String> {
        let file =
            |file: &crate::source::SourceFile| json!({"name": file.name, "lines": Vec::from_iter(file.text.lines())});
        let names = self.sources.files.iter().map(|file| file.name.clone()).filter(|name| name != crate::clients::FILE);
        page["command"] = command.into();
        page["arguments"] = names.chain(self.flags.iter().cloned()).collect();
        page["files"] = self.sources.files.iter().map(file).collect();
        page["diagnostics"] = self.diagnostics.trim_end().into();
        page["has_errors"] = self.has_errors.into();
        page["fails"] = runs.iter().any(|run| run["fails"] == true).into();
        page["runs"] = runs.into();
        page["style"] = include_str!("page.css").into();
        page["script"] = include_str!("player.js").into();

        // The name's extension turns escaping on.
        let page = minijinja::Value::from(minijinja::value::Serde(&page));
        let mut environment = minijinja::Environment::new();
        environment.add_filter("quoted", |text: &str| Vec::from_iter(text.split('`').map(String::from)));
        environment
            .render_named_str("page.html", include_str!("page.html"), page)
            .map_err(|error| format!("cannot make the page: {error}"))
    }

    /// For an answer that could not be verified.
    pub fn refusal(&self, verdict: &str, reason: &str) -> Result<String, String> {
        self.render("grade", json!({"heading": format!("{verdict}: {reason}")}), Vec::new())
    }

    pub fn replay(&self, manifest: &Manifest, trace: &Trace) -> Result<String, String> {
        let run = player::run(manifest, trace, "The run", None);
        self.render("replay", json!({"heading": super::trace::summary(trace)}), vec![run])
    }

    pub fn by_hand(&self, scene: &Scene) -> Result<String, String> {
        let mut run = player::run(scene.manifest, &scene.trace, "", Some(&scene.token()));
        run["open"] = true.into();
        if !scene.is_over() {
            run["ending"] = "".into();
        }
        self.render("step", json!({"heading": scene.heading()}), vec![run])
    }

    pub fn race(&self, histogram: &Histogram) -> Result<String, String> {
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
        self.render("race", json!({"heading": histogram.heading(), "bars": bars, "remarks": remarks}), runs)
    }

    pub fn verify(&self, results: &[Verification]) -> Result<String, String> {
        let (mut runs, mut columns) = (Vec::new(), Vec::new());
        for result in results {
            let name = result.discipline.map(|discipline| discipline.name().to_uppercase());
            let first = runs.len();
            for shown in &result.counterexamples {
                let title = name.as_ref().map_or(shown.title.clone(), |name| format!("Under {name}: {}", shown.title));
                runs.push(player::run(result.manifest(), &shown.trace, &title, Some(&shown.token)));
            }
            let cell = |(property, verdict): (_, crate::verdicts::Verdict)| {
                let run =
                    result.counterexamples.iter().position(|shown| shown.property == property).map(|it| first + it + 1);
                json!({"title": verify::title(property), "text": verify::cell(property, verdict), "kind": verdict.name(), "run": run})
            };
            let mut cells: Vec<Value> =
                result.verdicts.properties().filter(|it| result.states(it.0)).map(cell).collect();
            cells.extend(result.overtaking().map(|text| json!({"title": "Overtaking", "text": text, "kind": ""})));
            let (finish, endings) = result.endings();
            let remarks = [result.extent(), result.remarks()].concat();
            columns
                .push(json!({"name": name, "cells": cells, "finish": finish, "endings": endings, "remarks": remarks}));
        }

        let heading = if let [only] = results { only.heading() } else { verify::comparison_heading(results) };
        let own_clients = results[0]
            .wrote_clients
            .then_some("The program has no processes, so the verdict is about the clients in the flags above.");
        let report = json!({"heading": heading, "own_clients": own_clients, "columns": columns, "unchecked": results[0].unchecked()});
        self.render("verify", report, runs)
    }
}
