//! `cobegin prove`.

use std::io::Write;
use std::process::{Command, Stdio};

use cobegin_grammar::dialect::Dialect;
use cobegin_logic::{Answer, BigInt, Formula, Model, Work, smt2};

use super::{AT_FAULT, Console, FINE, NO_ANSWER, Status, Stop, cli, load};
use crate::check::Settings;
use crate::pipeline::Front;
use crate::report::{diagnostics, prove as report};
use crate::source::Sources;
use crate::translation;
use crate::verdicts::Verdict;

const Z3_SECONDS: u32 = 10;
/// The indices at which Z3 is asked for the elements of an array.
const SHOWN_INDICES: std::ops::RangeInclusive<i64> = -8..=24;
const CHECKING_WORK: u64 = 1_000_000;

pub fn prove(given: &cli::Prove, console: &Console) -> Status {
    let (sources, block) = sources(given, console)?;
    let settings = load::settings(&given.meaning)?;
    if given.solver.is_some() && z3("").is_none() {
        return Err(String::from("`--solver z3` needs the program `z3`, which was not found").into());
    } else if given.emit.is_some() && console.json {
        return Err(String::from("give either `--emit` or `--json`").into());
    }
    let solver = given.solver.map(|cli::Solver::Z3| &ask_z3 as crate::prove::Solver);
    let proofs = crate::prove::prove(&sources, &settings, block, solver);
    console.diagnostics(&sources, &proofs.diagnostics);
    if proofs.has_errors() {
        console.report(|| diagnostics::json_of(&sources, &proofs.diagnostics), |_| String::new())?;
        return Err(Stop::Errors);
    } else if proofs.pieces.is_empty() {
        return Err(String::from("there is nothing to prove: no triple, and no monitor").into());
    }

    match given.emit {
        Some(cli::Obligations::Smt2) => console.print(&report::smt2(&proofs, &sources))?,
        None => console.report(
            || report::json(&proofs, &sources),
            |style| {
                let offers = given.solver.is_none() && report::has_hard_questions(&proofs);
                let offer = if offers { "\nIf Z3 is installed, `--solver z3` hands it what is unknown.\n" } else { "" };
                report::text(&proofs, &sources, given.steps, style) + offer
            },
        )?,
    }
    Ok(match proofs.verdict() {
        Verdict::Holds => FINE,
        Verdict::Violated => AT_FAULT,
        Verdict::Unknown => NO_ANSWER,
    })
}

/// A dialect is translated first. Also gives the program to pick.
fn sources(given: &cli::Prove, console: &Console) -> Result<(Sources, Option<usize>), Stop> {
    let cli::Prove { files, block, meaning, .. } = given;
    let program = cli::Program { files: files.clone(), block: *block, server: Vec::new(), meaning: meaning.clone() };
    let (sources, asked) = (program.sources()?, program.asked());
    if asked.dialect_of(&sources) == Dialect::Course {
        return Ok((sources, asked.block));
    }

    let mut front = Front::asked(sources, Settings { plain_comments: true, ..load::settings(meaning)? }, asked);
    front.checked.diagnostics.retain(|it| it.is_error() && it.code != "missing-constant" || it.code == "dialect");
    let mut front = load::shown(front, console)?;
    translation::checked(&front).map_err(|error| load::refuse_with(&front.sources, *error, console))?;
    Ok((translation::with_assertions(&mut front), None))
}

/// What it prints. Nothing if it cannot be run.
fn z3(script: &str) -> Option<String> {
    let mut command = Command::new("z3");
    command
        .args(["-in", &format!("-T:{Z3_SECONDS}")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn().ok()?;
    let mut input = child.stdin.take()?;
    let output = std::thread::scope(|scope| {
        // If it has stopped reading, its output says why.
        scope.spawn(move || _ = input.write_all(script.as_bytes()));
        child.wait_with_output()
    });
    String::from_utf8(output.ok()?.stdout).ok()
}

/// Its counterexample counts only if evaluating it confirms it.
fn ask_z3(question: &Formula) -> Answer {
    let mut cells = Vec::new();
    for (name, indices) in question.symbols() {
        match indices {
            0 => cells.push((name, Vec::new())),
            1 => cells.extend(SHOWN_INDICES.map(|index| (name.clone(), vec![BigInt::from(index)]))),
            _ => {}
        }
    }
    let asked: String =
        cells.iter().map(|(name, at)| format!("(eval {} :completion true)\n", smt2::cell(name, at))).collect();
    let reply = z3(&(smt2::script(question) + &asked)).unwrap_or_default();
    let mut lines = reply.lines();
    match lines.next() {
        Some("unsat") => Answer::Valid,
        Some("sat") => {
            let value = |line: &str| line.replace(['(', ')', ' '], "").parse().unwrap_or_default();
            let model = Model { values: cells.into_iter().zip(lines.map(value)).collect() };
            let is_confirmed = model.truth(question, &Work::new(CHECKING_WORK)) == Some(false);
            if is_confirmed { Answer::Invalid(model) } else { Answer::Unknown }
        }
        _ => Answer::Unknown,
    }
}
