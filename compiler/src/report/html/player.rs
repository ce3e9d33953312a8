//! A trace as the data of the page's player.

use cobegin_runtime::manifest::{Manifest, SiteId};
use cobegin_runtime::steps::trace::{Changes, Place, Step, Trace};
use cobegin_runtime::steps::view::CellKind;
use serde_json::{Value, json};

use crate::report::trace::summary;

/// A page holds this many first steps of a run.
const MOST_STEPS: usize = 5000;

pub fn run(manifest: &Manifest, trace: &Trace, title: &str, token: Option<&str>) -> Value {
    let at = |site: SiteId| json!([manifest.site(site).file, manifest.site(site).line]);
    let changes = |changes: &Changes| {
        let place = |&(process, place): &(usize, Place)| match place {
            Place::Before(site) | Place::Blocked(site) => {
                json!({"process": process, "at": at(site), "blocked": matches!(place, Place::Blocked(_))})
            }
            Place::Ended => json!({"process": process, "at": null, "blocked": false}),
        };
        let cells: Vec<Value> = changes
            .cells
            .iter()
            .map(|(cell, content)| json!({"cell": cell, "value": content.value, "queue": content.queue}))
            .collect();
        json!({"cells": cells, "places": Vec::from_iter(changes.places.iter().map(place))})
    };
    let step = |step: &Step| json!({"process": step.process, "at": at(step.site), "action": step.action, "printed": step.printed, "changes": changes(&step.changes)});
    let is_used = |cell: usize| trace.steps.iter().any(|step| step.changes.cells.iter().any(|change| change.0 == cell));
    let cells = trace.cells.iter().enumerate().map(|(number, cell)| {
        let is_shown = !matches!(cell.kind, CellKind::Automatic | CellKind::Messages) || is_used(number);
        json!({"name": cell.name, "kind": format!("{:?}", cell.kind).to_lowercase(), "shown": is_shown})
    });
    let ending = match &trace.failure {
        _ if trace.steps.len() > MOST_STEPS => {
            format!("Only the first {MOST_STEPS} steps are in this page. {}", summary(trace))
        }
        Some(failure) => failure.details.iter().fold(failure.headline.clone(), |text, line| text + "\n" + line),
        None => summary(trace),
    };
    json!({"title": title, "token": token, "processes": trace.processes, "cells": Vec::from_iter(cells), "start": changes(&trace.start),
        "steps": Vec::from_iter(trace.steps.iter().take(MOST_STEPS).map(step)), "cycle": trace.cycle_from, "fails": trace.failure.is_some() || trace.cycle_from.is_some(), "ending": ending})
}
