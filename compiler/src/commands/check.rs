//! `cobegin check`.

use super::{Console, FINE, NO_ANSWER, Status, Stop, cli, load};
use crate::report::{diagnostics, once};
use crate::sheets;

pub fn check(given: &cli::Check, console: &Console) -> Status {
    let front = load::checked(&given.program, console)?;
    if !given.at_most_once {
        return console.report(|| diagnostics::json(&front), |_| String::new()).map(|()| FINE);
    }

    let too_large =
        || Stop::Message(NO_ANSWER, "the program has too many calls and processes for `--at-most-once`".into());
    let reasons = sheets::once::assignments(&front).ok_or_else(too_large)?;
    let document = || {
        let mut document = diagnostics::json(&front);
        once::add_json(&mut document, &reasons, &front.sources);
        document
    };
    console.report(document, |style| once::text(&reasons, &front.sources, style)).map(|()| FINE)
}
