//! `cobegin step`: a dialogue, or one position for a script or the playground.

use std::io::{BufRead, BufReader, Read};

use cobegin_grammar::names::fold;
use cobegin_runtime::input::Input;
use cobegin_runtime::steps::schedule::{Move, Schedule};
use cobegin_runtime::steps::verify::Settings;
use cobegin_runtime::steps::{Executable, by_hand};

use super::{AT_FAULT, Console, FINE, NO_ANSWER, Status, Stop, cli, clients, files, load, outside, replay, verify};
use crate::caveats::Caveats;
use crate::codegen::jit;
use crate::pipeline::Front;
use crate::report::by_hand::{MOST_STEPS, Scene};
use crate::report::html::Page;
use crate::report::tokens::Tokens;
use crate::report::verify::Verification;
use crate::{ir, lower, verdicts};

/// Of the first search from a position, and of the last unless a limit is given.
const GLANCE_STATES: u64 = 20_000;
const USUAL_STATES: u64 = 2_000_000;
/// The most bytes of one answer.
const LINE_BYTES: u64 = 1000;
const HELP: &str =
    "Type a number or a process to take its step, u to undo, ? to ask whether it can still go wrong, or q to quit.";

struct Session<'s> {
    front: Front,
    program: ir::Program,
    executable: &'static Executable,
    settings: Settings,
    moves: Vec<Move>,
    console: &'s Console,
}

pub fn step(given: &cli::Step, console: &Console) -> Status {
    given.page.check(&given.program)?;
    let is_dialogue = !console.json && !given.verify;
    if is_dialogue && given.program.files.iter().any(|path| files::is_standard_input(path)) {
        return Err(
            String::from("`step` asks its questions on standard input, so the program must be in a file").into()
        );
    }
    let mut session = Session::open(given, console)?;
    if given.verify && !session.scene()?.is_over() {
        let result = session.verify()?;
        given.page.write(|| Page::of(&session.front).verify(std::slice::from_ref(&result)))?;
        console.report(|| result.json(), |style| result.text(style))?;
        let unbroken = if result.verdicts.is_complete() { FINE } else { NO_ANSWER };
        return Ok(if result.counterexamples.is_empty() { unbroken } else { AT_FAULT });
    }

    if is_dialogue {
        session.converse()?;
    }
    let scene = session.scene()?;
    given.page.write(|| Page::of(&session.front).by_hand(&scene))?;
    console.report(
        || scene.json(),
        |style| {
            scene.farewell(style)
                + if given.input.is_empty() { "" } else { "Give it the same input, on standard input.\n" }
        },
    )?;
    Ok(if scene.trace.status.is_failure() { AT_FAULT } else { FINE })
}

impl<'s> Session<'s> {
    fn open(given: &cli::Step, console: &'s Console) -> Result<Self, Stop> {
        let settings = Settings { input: Input::fixed(&given.input), ..given.limits.settings() };
        let (mut front, schedule) = match &given.schedule {
            Some(token) => replay::read(&given.program, &given.additions, token, console)?,
            None => {
                (load::shown(load::read_with(&given.program, &given.additions)?, console)?, Schedule::of(Vec::new()))
            }
        };
        if !front.checked.runnable {
            front = clients::written_for(&front, &settings)?.unwrap_or(front);
        }
        let length = match &schedule {
            Schedule::Listed { moves, .. } => moves.len() as u64,
            Schedule::Sampled { steps, .. } => *steps,
        };
        if length > MOST_STEPS as u64 {
            return Err(format!("a run by hand can have at most {MOST_STEPS} steps\n`replay` shows longer ones").into());
        }

        let program = load::lowered(&mut front, lower::Options::default(), console)?;
        let executable = jit::for_steps(program.clone())?;
        let moves = by_hand::moves(executable, &settings.input, schedule);
        Ok(Session { front, program, executable, settings, moves, console })
    }

    fn scene(&self) -> Result<Scene, Stop> {
        let (executable, input) = (self.executable, &self.settings.input);
        let trace = replay::played(executable, input, &Schedule::of(self.moves.clone()))?;
        let goes_on = trace.failure.is_none() && self.moves.len() < MOST_STEPS;
        let position = if goes_on { by_hand::position(executable, input, &self.moves) } else { Default::default() };
        let (moves, tokens) = (self.moves.clone(), Tokens::of(&self.front));
        Ok(Scene { manifest: executable.manifest, trace, position, moves, tokens })
    }

    /// A search from here can use no reductions, but what holds from the start holds from here too.
    fn verify(&self) -> Result<Verification, Stop> {
        let most = Some(self.settings.max_states).filter(|&states| states != u64::MAX).unwrap_or(USUAL_STATES);
        let whole = || verify::search(&self.front, self.program.clone(), &self.settings, None, self.console);
        if self.moves.is_empty() {
            return whole();
        }
        let glance = self.search_from_here(most.min(GLANCE_STATES))?;
        if glance.verdicts.is_complete() || !glance.counterexamples.is_empty() {
            return Ok(glance);
        }
        let whole = whole()?;
        if whole.counterexamples.is_empty() { Ok(whole) } else { self.search_from_here(most) }
    }

    fn search_from_here(&self, max_states: u64) -> Result<Verification, Stop> {
        let settings = Settings { max_states, ..self.settings.clone() };
        let bar = self.console.progress(None, "states");
        let progress = |states: u64| bar.set_position(states);
        let verdicts = verdicts::verify_after(self.program.clone(), &self.moves, &settings, &progress)?;
        let mut result = Verification::new(verdicts, Tokens::of(&self.front), &self.settings.input, false);
        result.caveats = Caveats::of(&self.front, &self.program);
        result.caveats.given_steps = self.moves.len();
        Ok(result)
    }

    fn converse(&mut self) -> Result<(), Stop> {
        let (console, mut answers) = (self.console, BufReader::new(outside::input()));
        let say = |text: &str| console.report(Default::default, |style| style.wrapped(text));
        say(HELP)?;
        loop {
            let scene = self.scene()?;
            console.report(Default::default, |style| scene.text(style) + "> ")?;
            let mut line = Vec::new();
            let read = answers.by_ref().take(LINE_BYTES).read_until(b'\n', &mut line);
            read.map_err(|error| format!("cannot read standard input: {error}"))?;

            let typed = String::from_utf8_lossy(&line);
            let (answer, ways) = (fold(typed.trim()), &scene.position.ways);
            // `Q` can be a process while `q` quits.
            let is_word = ["q", "u"].contains(&typed.trim());
            let is_named = |(way, number): &(&by_hand::Way, usize)| {
                way.process == typed.trim() || !is_word && fold(&way.process) == answer || number.to_string() == answer
            };
            match (&Vec::from_iter(ways.iter().zip(1..).filter(is_named))[..], &*answer) {
                _ if line.is_empty() => return Ok(()),
                ([(way, _)], _) => self.moves.push(way.taken.clone()),
                ([_, ..], _) => say("That process can go on in several ways, so type a number.")?,
                (_, "q" | "quit") => return Ok(()),
                (_, "u" | "undo") => drop(self.moves.pop()),
                (_, "?") if scene.is_over() => say("This run is over. Undo a step first.")?,
                (_, "?") => {
                    let result = self.verify()?;
                    console.report(Default::default, |style| format!("\n{}", result.text(style)))?
                }
                _ => say(HELP)?,
            }
        }
    }
}
