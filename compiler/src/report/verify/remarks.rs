//! What the verdicts rest on, and what they leave out.

use cobegin_runtime::steps::verify::Property;
use cobegin_runtime::waits::list;

use super::Verification;
use super::words::{reason, title};
use crate::caveats::Unreached;
use crate::report::races;
use crate::report::style::counted;

impl Verification {
    pub fn remarks(&self) -> Vec<String> {
        let findings = &self.verdicts.findings;
        let mut remarks = Vec::from_iter(findings.growing.iter().map(|what| format!("This keeps growing: {what}.")));
        if self.caveats.given_steps > 0 {
            let steps = counted(self.caveats.given_steps as u64, "step");
            remarks.push(format!("This is only about the runs that start with the {steps} already taken."));
        }
        remarks.extend(self.caveats.smaller_size.iter().map(|flags| format!("The search finishes with `{flags}`.")));
        if !findings.unscheduled.is_empty() {
            let count = counted(findings.unscheduled.len() as u64, "way");
            remarks.push(format!("To keep within memory, no schedule is given for {count} to finish."));
        }
        remarks.extend(
            findings
                .interleavings
                .iter()
                .filter(|_| self.sequences.is_none())
                .map(|count| format!("Interleavings: {count}.")),
        );
        if let Some(limit) = self.verdicts.output_limit {
            remarks.push(format!("The list of outputs is incomplete, because {}.", reason(limit)));
        }
        if self.discipline.is_none() && !self.caveats.disciplines.is_empty() {
            let titles = Vec::from_iter(self.caveats.disciplines.iter().map(|it| it.title().to_owned()));
            remarks.push(format!("The verdict is about {}.", list(&titles)));
        }
        if self.caveats.assumes_entry_order {
            remarks.push(
                "Processes enter a monitor in order of arrival here, a woken one too. Some courses promise no order."
                    .into(),
            );
        }
        if !self.caveats.unpaired.is_empty() {
            let names = list(&Vec::from_iter(self.caveats.unpaired.iter().map(|name| format!("`{name}`"))));
            remarks.push(format!("The names do not tell how {names} should be called, so the clients are a guess."));
        }
        remarks.extend(self.left_out());
        remarks.extend(self.made_up());
        remarks.extend(races::remarks(&self.caveats.races));
        remarks.extend(self.never_reached());
        remarks
    }

    fn left_out(&self) -> Vec<String> {
        let (dropped, findings) = (&self.verdicts.dropped, &self.verdicts.findings);
        let mut remarks = Vec::new();
        let (shifted, names) = (&self.verdicts.shifted, |all: &[String]| {
            list(&Vec::from_iter(all.iter().map(|name| format!("`{name}`"))))
        });
        if !dropped.is_empty() {
            remarks.push(format!("The values of {} decide nothing, so they were left out.", names(dropped)));
        }
        if !shifted.is_empty() {
            remarks.push(format!(
                "The values of {} matter only by their differences, so only those were kept.",
                names(shifted)
            ));
        }
        if dropped.len() + shifted.len() > 0 && !findings.violations.contains_key(&Property::ErrorFreedom) {
            remarks.push(match self.verdicts.grows_fast {
                true => "They may grow fast enough to overflow.".into(),
                false => "Each step adds a bounded amount, so it is assumed that they never reach 2^63.".into(),
            });
        }
        for property in self.verdicts.open().filter(|_| findings.limit.is_none()) {
            let cause = match dropped.is_empty() {
                true => "the loops have too many different turns to tell which are spins",
                false => "that depends on the values that were left out",
            };
            remarks.push(format!("There is no verdict on {}, because {cause}.", title(property).to_lowercase()));
        }
        remarks
    }

    fn made_up(&self) -> impl Iterator<Item = String> {
        self.caveats.made_up.iter().map(|(name, bounds)| {
            let values = match bounds {
                Some((low, high)) => format!("any of {} values", high.abs_diff(*low).saturating_add(1)),
                None => "1, 2, 3 and so on".into(),
            };
            format!("The verdict rests on made-up values: `{name}` is not defined, and was taken to return {values}.")
        })
    }

    fn never_reached(&self) -> Vec<String> {
        let sources = &self.manifest().sources;
        let has_several = sources.iter().filter(|source| source.name != crate::clients::FILE).count() > 1;
        let places = |all: Vec<&Unreached>| {
            let mut lines = Vec::from_iter(all.into_iter().map(|unreached| match has_several {
                true => format!("{} of {}", unreached.line, sources[unreached.span.file as usize].name),
                false => unreached.line.to_string(),
            }));
            lines.dedup();
            let plural = if lines.len() > 1 { "s" } else { "" };
            (!lines.is_empty()).then(|| (plural, format!("line{plural} {}", list(&lines))))
        };

        let (waits, others) = self.caveats.never_reached.iter().partition(|unreached| unreached.is_wait);
        let of_waits = places(waits).map(|(plural, lines)| {
            format!("No execution reaches the `wait`{plural} at {lines}, so nothing is proved about waiting there. More processes may reach it.")
        });
        let of_others =
            places(others).map(|(plural, lines)| format!("No execution reaches the statement{plural} at {lines}."));
        of_waits.into_iter().chain(of_others).collect()
    }

    /// What was not checked, each with how to ask for it.
    pub(crate) fn unchecked(&self) -> Vec<String> {
        let (executable, mut lines) = (self.verdicts.executable, Vec::new());
        if !executable.has_sections {
            lines.push("  mutual exclusion and progress: mark each `critical_section`".into());
        }
        if !executable.has_sections && !self.caveats.has_assertions {
            lines.push("  whether the results are right: state them with `assert` or `invariant`".into());
        }
        if let Some(procedure) = self.caveats.could_be_in_order.as_ref().filter(|_| !executable.keeps_order) {
            lines.push(format!("  whether calls are served in order: add `--in-order {procedure}`"));
        }
        if !lines.is_empty() {
            lines.insert(0, "Not checked:".into());
        }
        lines
    }
}
