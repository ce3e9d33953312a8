//! `cobegin verify`.

use cobegin_runtime::input::Input;
use cobegin_runtime::interrupt;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::steps::{self, verify::Settings};
use cobegin_runtime::system::memory;
use serde_json::Value;

use super::cli::{self, Signal};
use super::{AT_FAULT, Console, FINE, NO_ANSWER, Status, Stop, clients, load};
use crate::caveats::Caveats;
use crate::pipeline::Front;
use crate::report::diagnostics;
use crate::report::html::Page;
use crate::report::tokens::Tokens;
use crate::report::verify::{self as report, Verification};
use crate::verdicts::Allowed;
use crate::{check, ir, lower, sizes, verdicts};

/// Nobody has asked for a long search of clients that `verify` has made up.
const STATES_OF_OWN_CLIENTS: u64 = 1_000_000;

pub fn verify(given: &cli::Verify, console: &Console) -> Status {
    given.page.check(&given.program)?;
    let mut program = given.program.clone();
    let compares = program.meaning.signal.take_if(|signal| *signal == Signal::All).is_some();
    if compares && given.list.is_some() {
        return Err(
            String::from("`--list` shows one discipline at a time, so it does not go with `--signal all`").into()
        );
    }
    let mut settings = given.limits.settings();
    let mut front = load::shown(load::read_with(&program, &given.additions)?, console)?;
    let written = if front.checked.runnable { None } else { clients::written_for(&front, &settings)? };
    let wrote_clients = written.is_some();
    let unpaired = if wrote_clients { clients::unpaired(&front) } else { Vec::new() };
    if wrote_clients && given.limits.max_states.is_none() {
        settings.max_states = STATES_OF_OWN_CLIENTS;
    }
    front = written.unwrap_or(front);

    let lowered = load::lowered(&mut front, lower::Options::default(), console)?;
    settings.input = console.input_for(&lowered)?;
    let counts = given.interleavings || given.list.is_some();
    (settings.output, settings.count, settings.merge) = (given.output, counts, !counts && !given.no_reductions);
    let allowed = given.no_reductions.then_some(Allowed::NONE);
    interrupt::install();
    let mut results = Vec::new();
    if compares {
        for discipline in Discipline::ALL {
            let mut front = front
                .again(check::Settings { signal: Some(discipline), ..front.settings.clone() }, front.asked.clone());
            let lowered = load::lowered(&mut front, lower::Options::default(), console)?;
            results.push(search(&front, lowered, &settings, allowed, console)?);
            results[discipline as usize].discipline = Some(discipline);
        }
    } else {
        results.push(search(&front, lowered, &settings, allowed, console)?);
    }
    if let [only] = &mut results[..] {
        given.list.into_iter().for_each(|most| only.list(most.into(), &settings.input));
        only.caveats.smaller_size = sizes::that_finishes(&front, &only.verdicts, &settings);
    }
    for result in &mut results {
        result.wrote_clients = wrote_clients;
        result.caveats.unpaired.clone_from(&unpaired);
        result.caveats.find_races(&result.verdicts, &settings.input, settings.workers);
    }

    given.page.write(|| Page::of(&front).verify(&results))?;
    match &results[..] {
        [only] => console.report(|| only.json(), |style| only.text(style))?,
        all => console.report(
            || Value::from_iter(all.iter().filter_map(|it| Some((it.discipline?.name(), it.json())))),
            |style| report::comparison(all, style),
        )?,
    }
    Ok(match results.iter().any(|result| !result.counterexamples.is_empty()) {
        true => AT_FAULT,
        false if results.iter().all(|result| result.verdicts.is_complete()) => FINE,
        false => NO_ANSWER,
    })
}

/// Without `allowed`, it uses the reductions that pay.
pub fn search(
    front: &Front,
    program: ir::Program,
    settings: &Settings,
    allowed: Option<Allowed>,
    console: &Console,
) -> Result<Verification, Stop> {
    let bar = console.progress(None, "states");
    let mut caveats = Caveats::of(front, &program);
    let progress = |states: u64| bar.set_position(states);
    let verdicts = match allowed {
        Some(allowed) => verdicts::verify_with(program, settings, allowed, &progress)?,
        None => verdicts::verify(program, settings, &progress)?,
    };
    caveats.find_unreached(front, &verdicts);

    let mut result = Verification::new(verdicts, Tokens::of(front), &settings.input, settings.output);
    result.caveats = caveats;
    result.diagnostics = diagnostics::json(front)["diagnostics"].take();
    Ok(result)
}

impl cli::Limits {
    pub fn bytes(&self) -> u64 {
        let given = self.max_memory.map(|megabytes| megabytes.saturating_mul(1 << 20));
        // A vector that doubles needs the addresses of three times its contents for a moment.
        let addressable = memory::free_address_space().map_or(u64::MAX, |bytes| bytes / 3);
        given.unwrap_or_else(|| memory::free_memory() / 3 * 2).min(addressable)
    }

    pub fn settings(&self) -> Settings {
        Settings {
            input: Input::default(),
            workers: steps::available_workers(),
            max_states: self.max_states.unwrap_or(u64::MAX),
            max_bytes: self.bytes(),
            merge: true,
            output: false,
            count: false,
            only_if_endless: false,
        }
    }
}
