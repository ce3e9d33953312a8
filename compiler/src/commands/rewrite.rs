//! `cobegin rewrite`.

use serde_json::json;

use super::cli::{self, With};
use super::graph::{self, Given};
use super::{AT_FAULT, Console, FINE, Status, Stop, load};
use crate::lower;
use crate::pipeline::Front;
use crate::sheets::forms::{self, Form};
use crate::sheets::work::Work;
use crate::sheets::{Rewritten, monitors};

pub fn rewrite(given: &cli::Rewrite, console: &Console) -> Status {
    let form = match given.with {
        With::Cobegin => Form::Cobegin,
        With::Fork => Form::Fork,
        With::Conway => Form::Conway,
        With::Semaphores => Form::Semaphores { binary: false },
        With::BinarySemaphores => Form::Semaphores { binary: true },
    };
    let work = match (graph::read(&given.source, console)?, form) {
        (Given::Program(front), Form::Semaphores { binary }) if !front.checked.program.monitors.is_empty() => {
            return show(&without_monitors(*front, binary, console)?, None, console);
        }
        (Given::Program(front), _) => {
            let mut front = load::translated(*front, console)?;
            let (drawing, places) = graph::of_program(&mut front, console)?;
            Work::of_program(&front, drawing, &places)
        }
        (Given::Drawing(drawing), _) => Work::of_drawing(drawing),
        (Given::Sequence(work), _) => work,
    };
    show(&forms::rewrite(&work, form, &load::settings(&given.source.program.meaning)?)?, Some(&work), console)
}

fn without_monitors(front: Front, is_binary: bool, console: &Console) -> Result<Rewritten, Stop> {
    if let Some(error) = monitors::obstacle(&front.checked.program) {
        return Err(load::refuse_with(&front.sources, error, console));
    }
    let mut front = load::translated(front, console)?;
    let mut limits = cli::Limits { max_states: None, max_memory: None }.settings();
    if front.checked.runnable {
        limits.input = console.input_for(&load::lowered(&mut front, lower::Options::default(), console)?)?;
    }
    Ok(monitors::rewrite(&front, is_binary, &limits)?)
}

fn show(result: &Rewritten, work: Option<&Work>, console: &Console) -> Status {
    let labels = work.map_or(&[][..], |work| &work.labels);
    let obstacle = work.filter(|_| !result.added.is_empty()).and_then(|work| work.order.obstacle());
    let document = || {
        json!({
            "program": result.program,
            "semaphores": result.semaphores,
            "least": result.is_least,
            "obstacle": obstacle.map(|nodes| nodes.map(|node| &labels[node])),
            "added": Vec::from_iter(result.added.iter().map(|&(from, to)| [&labels[from], &labels[to]])),
            "notes": result.remarks,
        })
    };
    console.report(document, |_| result.program.clone())?;
    Ok(if result.added.is_empty() { FINE } else { AT_FAULT })
}
