//! Hoare triples, proof outlines and monitor invariants, for all values.
//!
//! Two questions are kept apart. `outline` asks whether the assertions prove a triple, by the rules of the course.
//! `truth` asks whether it is true, whatever they say.

mod command;
mod counting;
mod derivation;
mod explore;
mod expressions;
mod holes;
mod invariants;
mod judge;
mod monitor;
mod outline;
mod parallel;
mod pieces;
mod state;
mod statements;
mod truth;

use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::{Options, proof};
use cobegin_logic::{Answer, Formula};

use crate::check::Settings;
use crate::source::Sources;
use crate::verdict::Verdict;
pub use derivation::{Derivation, Ground, Line};
pub use expressions::Names;
pub use judge::Counterexample;
use judge::Judge;
use pieces::Problem;

/// Is asked what the built-in procedure leaves unknown.
pub type Solver<'s> = &'s dyn Fn(&Formula) -> Answer;

#[derive(Default)]
pub struct Proofs {
    pub diagnostics: Vec<Diagnostic>,
    pub pieces: Vec<Proof>,
}

/// All that is known of one triple or one monitor.
pub struct Proof {
    pub span: Span,
    pub subject: Subject,
    pub obligations: Vec<Obligation>,
    pub holes: Vec<Hole>,
    pub names: Names,
    /// Whether it is a triple with a loop that is given no invariant.
    pub has_bare_loop: bool,
}

pub enum Subject {
    Triple(Finding),
    Monitor { name: String, discipline: &'static str },
}

pub enum Finding {
    Holds,
    Fails(Counterexample),
    Unknown,
}

pub struct Obligation {
    pub kind: Rule,
    /// Of the assertion that must hold, or of the statement that needs something to.
    pub span: Span,
    /// Of the assertion that the way there starts from, or of the statement that interferes.
    pub cause: Span,
    pub finding: Finding,
    /// Whether it is unknown because it rests on an invariant that was not given.
    pub lacks_invariant: bool,
    /// One for each way there.
    pub ways: Vec<Derivation>,
}

pub struct Hole {
    pub span: Span,
    pub is_precondition: bool,
    pub formula: Option<Formula>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    Step,
    InvariantEntry,
    InvariantKept,
    InvariantExit,
    Variant,
    Interference,
    MonitorInit,
    MonitorExit,
    Wait,
    Signal,
}

impl Finding {
    pub fn verdict(&self) -> Verdict {
        match self {
            Finding::Holds => Verdict::Holds,
            Finding::Fails(_) => Verdict::Violated,
            Finding::Unknown => Verdict::Unknown,
        }
    }
}

impl Proofs {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The worst.
    pub fn verdict(&self) -> Verdict {
        let mut all = Vec::new();
        for proof in &self.pieces {
            all.extend(proof.obligations.iter().map(|it| it.finding.verdict()));
            all.extend(proof.holes.iter().filter(|it| it.formula.is_none()).map(|_| Verdict::Unknown));
            if let Subject::Triple(finding) = &proof.subject {
                all.push(finding.verdict());
            }
        }
        [Verdict::Violated, Verdict::Unknown].into_iter().find(|it| all.contains(it)).unwrap_or(Verdict::Holds)
    }
}

pub fn prove(sources: &Sources, settings: &Settings, block: Option<usize>, solver: Option<Solver>) -> Proofs {
    let (proofs, problems) = read(sources, settings, block);
    solve(proofs, problems, solver)
}

/// Only what the author has plainly written to be proved: a file that starts with an assertion, and monitors that have
/// some. Nothing else costs any work.
pub(crate) fn prove_what_is_asserted(sources: &Sources, settings: &Settings) -> Proofs {
    let (proofs, mut problems) = read(sources, settings, None);
    let first_triple = problems.iter().find_map(|(problem, _)| match problem {
        Problem::Triple(triple) => command::assertions(&triple.0).first().map(|first| first.span),
        Problem::Monitor(_) => None,
    });
    let is_sheet = first_triple.is_some_and(|span| sources.slice(span).starts_with('{'));
    problems.retain(|(problem, _)| match problem {
        Problem::Triple(_) => is_sheet,
        Problem::Monitor(monitor) => monitor.has_assertions(),
    });
    solve(proofs, problems, None)
}

fn read(sources: &Sources, settings: &Settings, block: Option<usize>) -> (Proofs, Vec<(Problem, Names)>) {
    let (mut proofs, mut problems) = (Proofs::default(), Vec::new());
    for (file, number) in sources.files.iter().zip(0..) {
        let options = Options { markdown: file.is_markdown(), plain_comments: true };
        let mut sheet = proof::read(number, &file.text, options, block);
        proofs.diagnostics.append(&mut sheet.diagnostics);
        for piece in if proofs.has_errors() { &[][..] } else { &sheet.pieces } {
            match pieces::problems(piece, &sheet.code, settings) {
                Ok(mut found) => problems.append(&mut found),
                Err(error) => proofs.diagnostics.push(*error),
            }
        }
    }
    let unchecked =
        |span: Span| Diagnostic::warning("bounds-unchecked", span, "`prove` does not check the indices of arrays");
    proofs.diagnostics.extend(problems.iter().find_map(|(_, names)| names.bounded).map(unchecked));
    (proofs, problems)
}

fn solve(mut proofs: Proofs, problems: Vec<(Problem, Names)>, solver: Option<Solver>) -> Proofs {
    if !proofs.has_errors() {
        let judge = Judge::new(solver);
        let solve = |(problem, names): (Problem, Names)| match problem {
            Problem::Triple(triple) => truth::prove(triple, names, &judge),
            Problem::Monitor(monitor) => monitor::prove(&monitor, names, &judge),
        };
        proofs.pieces = problems.into_iter().map(solve).collect();
    }
    proofs
}
