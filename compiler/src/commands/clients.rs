//! Chooses the clients of a monitor that comes alone, by trying more and more of them.

use cobegin_runtime::steps::verify::{Property, Settings};
use cobegin_runtime::waits::list;

use super::Stop;
use crate::asked::Asked;
use crate::caveats::Caveats;
use crate::clients::Client;
use crate::clients::protocol::Protocol;
use crate::pipeline::Front;
use crate::report::tokens::Tokens;
use crate::{lower, verdicts};

/// No more clients are added than a search of this many states can settle.
const TRIAL_STATES: u64 = 300_000;

enum Trial {
    /// Every property holds. Says whether every `wait` has run.
    Holds(bool),
    Violates(Property),
    TooLarge,
}

pub fn with_clients(alone: &Front, clients: Vec<Client>) -> Front {
    alone.again(alone.settings.clone(), Asked { clients, ..alone.asked.clone() })
}

/// Nothing if the program has no monitor to call.
pub fn written_for(alone: &Front, settings: &Settings) -> Result<Option<Front>, Stop> {
    let Some(protocol) = protocol(alone, settings)? else { return Ok(None) };
    let (candidates, mut settled) = (protocol.candidates(), None);
    let is_sure = protocol.unpaired.is_empty();
    for clients in &candidates {
        let front = with_clients(alone, clients.clone());
        match trial(&front, settings)? {
            Some(Trial::Holds(true)) => return Ok(Some(front)),
            Some(Trial::Holds(false)) if is_sure => settled = Some(front),
            Some(Trial::TooLarge) if is_sure => return Ok(settled.or(Some(front))),
            Some(Trial::Violates(Property::ErrorFreedom)) if protocol.guesses_values => break,
            Some(Trial::Violates(_)) if is_sure => return Ok(Some(front)),
            Some(Trial::Holds(false) | Trial::Violates(_)) => {}
            Some(Trial::TooLarge) | None => break,
        }
    }
    settled.map(Some).ok_or_else(|| cannot_tell(&protocol, &candidates[0]).into())
}

/// A stock starts empty if those who take first are stuck from the start.
fn protocol(alone: &Front, settings: &Settings) -> Result<Option<Protocol>, Stop> {
    let protocol = Protocol::of(alone, false);
    let Some(with_stock) = protocol.as_ref().filter(|protocol| protocol.has_stock) else { return Ok(protocol) };
    let first = Client { count: 1, ..with_stock.candidates()[0][0].clone() };
    let is_stuck =
        matches!(trial(&with_clients(alone, vec![first]), settings)?, Some(Trial::Violates(Property::DeadlockFreedom)));
    Ok(if is_stuck { Protocol::of(alone, true) } else { protocol })
}

/// The procedures of a monitor alone whose names do not say how they are used.
pub fn unpaired(alone: &Front) -> Vec<String> {
    Protocol::of(alone, false).map(|protocol| protocol.unpaired).unwrap_or_default()
}

/// Nothing if the clients do not compile.
fn trial(front: &Front, settings: &Settings) -> Result<Option<Trial>, Stop> {
    let lowered = (!front.has_errors()).then(|| front.lowered(lower::Options::default()).ok()).flatten();
    let Some(program) = lowered else { return Ok(None) };
    let mut caveats = Caveats::of(front, &program);
    let max_states = settings.max_states.min(TRIAL_STATES);
    let verdicts = verdicts::verify(program, &Settings { max_states, ..settings.clone() }, &|_| ())?;
    caveats.find_unreached(front, &verdicts);

    Ok(Some(match verdicts.findings.violations.keys().min_by_key(|it| **it != Property::ErrorFreedom) {
        Some(&property) => Trial::Violates(property),
        None if verdicts.findings.limit.is_some() => Trial::TooLarge,
        None => Trial::Holds(!caveats.never_reached.iter().any(|unreached| unreached.is_wait)),
    }))
}

fn cannot_tell(protocol: &Protocol, tried: &[Client]) -> String {
    let names = Vec::from_iter(protocol.unpaired.iter().map(|name| format!("`{name}`")));
    let unclear = match &names[..] {
        [] => "which arguments the monitor expects".into(),
        names => format!("how {} should be called", list(names)),
    };
    let flags: String = tried.iter().map(|client| format!("\n  {}", Tokens::client_flag(client))).collect();
    format!(
        "there is nothing to run, and cobegin cannot tell {unclear}\n\
        this says nothing against the monitor; give its clients, with flags like:{flags}"
    )
}
