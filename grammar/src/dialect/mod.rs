//! The notations of other courses. Each gives the course's tree, and the checker asks it for its [`Meanings`].
//!
//! What the course has no form for becomes calls of built-in routines, which the canonical notation has too.

mod bodies;
mod braces;
mod depth;
mod detect;
mod mistakes;
mod pascal;
mod tree;

use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::{Code, Options, Parsed};

/// Their order is part of the format of schedule tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Course,
    /// The Pascal of BACI and jBACI.
    Baci,
    Andrews,
    /// As in textbooks on operating systems.
    C,
    /// The same syntax, with BACI's meanings.
    CMinusMinus,
    PascalFc,
}

/// Where the same words mean something else than in the course.
#[derive(Clone, Copy, Default)]
pub struct Meanings {
    /// A signal on a semaphore wakes any one waiter, and may not take a binary one above 1.
    pub wakes_any_waiter: bool,
    /// A signal on a condition resumes any one of those with the lowest priority.
    pub resumes_any_waiter: bool,
    pub has_weak_semaphores: bool,
    /// Some of its courses promise no order of entry to a monitor.
    pub doubts_entry_order: bool,
    /// That of a wait on a condition that gives none.
    pub usual_priority: Option<i64>,
    /// `mod` has the sign of its left operand.
    pub has_signed_mod: bool,
    /// Between integers, `/` is always `div`.
    pub divides_integers: bool,
    pub lone_random: Option<LoneRandom>,
    /// An integer as a condition draws no warning.
    pub tests_integers: bool,
    /// An integer and a truth value can stand for each other anywhere.
    pub mixes_truth: bool,
    /// In a function, a variable named `result` is not hidden by the function's own result.
    pub has_plain_result: bool,
    /// Nobody would take `n` for `N`.
    pub tells_case: bool,
}

/// What `random(n)` gives, from 0 on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LoneRandom {
    Below,
    UpToItsSize,
}

/// One file of a program.
#[derive(Clone, Copy)]
pub struct File<'t> {
    pub name: &'t str,
    pub text: &'t str,
    pub options: Options,
    /// Picks one of a document's programs, from 1.
    pub block: Option<usize>,
}

/// A file that `#include` asks for.
pub struct Include {
    pub path: String,
    pub span: Span,
}

const ANY_WAITER: &str = "a signal wakes any one waiter; on a semaphore, `--semaphores` overrides that";
const BACI_LIMITS: &str = "a `binarysem` may not go above 1, and a `waitc` with no priority has 10";
const C_ARITHMETIC: &str = "`/` on integers is `div`, `%` has the sign of its left operand, and `a[n]` starts at 0";

impl Dialect {
    pub const ALL: [Dialect; 6] = {
        use Dialect::*;
        [Course, Baci, Andrews, C, CMinusMinus, PascalFc]
    };

    pub fn name(self) -> &'static str {
        match self {
            Dialect::Course => "course",
            Dialect::Baci => "baci",
            Dialect::Andrews => "andrews",
            Dialect::C | Dialect::CMinusMinus => "c",
            Dialect::PascalFc => "pascal-fc",
        }
    }

    /// The one that the files' names or their code point to, unless one is asked for.
    pub fn of(files: &[File], asked: Option<Dialect>) -> Dialect {
        detect::dialect_of(files, asked)
    }

    pub fn meanings(self) -> Meanings {
        let plain = Meanings { has_plain_result: true, ..Meanings::default() };
        let braces = Meanings { divides_integers: true, tells_case: true, ..plain };
        let c = Meanings { tests_integers: true, mixes_truth: true, ..braces };
        let as_in_baci = |others: Meanings| Meanings {
            wakes_any_waiter: true,
            resumes_any_waiter: true,
            usual_priority: Some(10),
            has_signed_mod: true,
            lone_random: Some(LoneRandom::Below),
            tests_integers: true,
            ..others
        };
        match self {
            Dialect::Course => Meanings::default(),
            Dialect::Baci => as_in_baci(plain),
            Dialect::Andrews => Meanings { has_weak_semaphores: true, doubts_entry_order: true, ..braces },
            Dialect::C => c,
            Dialect::CMinusMinus => as_in_baci(c),
            Dialect::PascalFc => {
                Meanings { wakes_any_waiter: true, lone_random: Some(LoneRandom::UpToItsSize), ..plain }
            }
        }
    }

    /// The note that tells the reader of a report what was assumed.
    pub fn announcement(self) -> Option<Diagnostic> {
        let (title, choices): (&str, &[&str]) = match self {
            Dialect::Course => return None,
            Dialect::Baci => (
                "BACI's Pascal",
                &[ANY_WAITER, BACI_LIMITS, "`random(n)` is below `n`, and `mod` has the sign of its left operand"],
            ),
            Dialect::Andrews => (
                "Andrews's notation",
                &[
                    "semaphores are weak, and monitors signal and continue (SC); `--semaphores` and `--signal` override that",
                    "a guarded `if` or `do` takes any alternative that is ready",
                    C_ARITHMETIC,
                ],
            ),
            Dialect::C => (
                "the C of textbooks",
                &[
                    "semaphores serve in order; a monitor signals and continues (SC) only if it has `cnotify` or `cbroadcast`",
                    C_ARITHMETIC,
                ],
            ),
            Dialect::CMinusMinus => {
                ("BACI's C--", &[ANY_WAITER, BACI_LIMITS, "`random(n)` is below `n`", C_ARITHMETIC])
            }
            Dialect::PascalFc => (
                "Pascal-FC",
                &[
                    "a signal on a semaphore wakes any one waiter; `--semaphores` overrides that",
                    "channels are synchronous, and `select`, entries and resources take any that is ready",
                    "only the processes that `cobegin` names run, and `random(n)` includes `n`",
                ],
            ),
        };
        let message = format!("this is read as {title} (`--dialect {}`)", self.name());
        let note = Diagnostic::new(Severity::Note, "dialect", Span::default(), message);
        Some(choices.iter().fold(note, |note, &choice| note.hint(choice)))
    }

    /// For a program that is read as the course's: a remark, if it may be meant as a dialect.
    pub fn second_opinion(file: File) -> Option<Diagnostic> {
        detect::second_opinion(file)
    }

    /// The checker's hints are in the course's notation. Those that only it could follow are left out.
    pub fn reword(self, hints: &mut Vec<String>) {
        if !matches!(self, Dialect::Andrews | Dialect::C | Dialect::CMinusMinus) {
            return;
        }
        let is_pascal = |code: &str| {
            let words = ["var ", "begin", " : ", "result :=", "sem_"];
            words.iter().any(|word| code.contains(word)) || self != Dialect::Andrews && code == "< >"
        };
        hints.retain(|hint| !hint.split('`').skip(1).step_by(2).any(is_pascal));
        hints.iter_mut().for_each(|hint| *hint = hint.replace(":= ", "= ").replace("<> ", "!= "));
    }

    pub fn includes(self, number: u32, file: File) -> Vec<Include> {
        match self {
            _ if !file.text.contains('#') => Vec::new(),
            Dialect::Course | Dialect::PascalFc => Vec::new(),
            Dialect::Baci => pascal::includes(number, &file.code()),
            Dialect::Andrews | Dialect::C | Dialect::CMinusMinus => braces::includes(self, number, &file.code()),
        }
    }

    /// As [`crate::read`], for each file of a program.
    pub fn read(self, files: &[File]) -> Vec<(Parsed, Code)> {
        let numbered = files.iter().zip(0..);
        match self {
            Dialect::Course => {
                numbered.map(|(it, number)| crate::read(number, it.text, it.options, it.block)).collect()
            }
            Dialect::Baci | Dialect::PascalFc => {
                numbered.map(|(&file, number)| pascal::read(self, number, file)).collect()
            }
            Dialect::Andrews | Dialect::C | Dialect::CMinusMinus => braces::read(self, files),
        }
    }
}

impl File<'_> {
    /// With all else blanked out.
    fn code(self) -> String {
        crate::listing::find(0, self.text, self.options.markdown, self.block, &mut Vec::new()).code
    }
}
