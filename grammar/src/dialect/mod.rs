//! The notations of other courses. Each gives the course's tree, and the checker asks it for its [`Meanings`].

mod pascal;

use crate::diagnostic::{Diagnostic, Span};
use crate::{Code, Options, Parsed};

/// Their order is part of the format of schedule tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Course,
    /// The Pascal of BACI and jBACI.
    Baci,
}

/// Where the same words mean something else than in the course.
#[derive(Clone, Copy, Default)]
pub struct Meanings {
    /// A signal wakes any one waiter, and may not take a binary semaphore above 1.
    pub wakes_any_waiter: bool,
    /// That of a wait on a condition that gives none.
    pub usual_priority: Option<i64>,
    /// `mod` has the sign of its left operand.
    pub has_signed_mod: bool,
    /// `random(n)` is below `n`.
    pub has_random_below: bool,
    /// An integer as a condition draws no warning.
    pub tests_integers: bool,
    /// In a function, a variable named `result` is not hidden by the function's own result.
    pub has_plain_result: bool,
}

/// A file that `#include` asks for.
pub struct Include {
    pub path: String,
    pub span: Span,
}

impl Dialect {
    pub const ALL: [Dialect; 2] = [Dialect::Course, Dialect::Baci];

    pub fn name(self) -> &'static str {
        match self {
            Dialect::Course => "course",
            Dialect::Baci => "baci",
        }
    }

    /// The one that a file's name or its code points to.
    pub fn of(name: &str, text: &str, is_markdown: bool) -> Dialect {
        let is_baci = name.to_lowercase().ends_with(".pm") || pascal::looks_like_baci(text, is_markdown);
        if is_baci { Dialect::Baci } else { Dialect::Course }
    }

    pub fn meanings(self) -> Meanings {
        match self {
            Dialect::Course => Meanings::default(),
            Dialect::Baci => Meanings {
                wakes_any_waiter: true,
                usual_priority: Some(10),
                has_signed_mod: true,
                has_random_below: true,
                tests_integers: true,
                has_plain_result: true,
            },
        }
    }

    /// The note that tells the reader of a report what was assumed.
    pub fn announcement(self) -> Option<Diagnostic> {
        let (title, choices): (&str, &[&str]) = match self {
            Dialect::Course => return None,
            Dialect::Baci => (
                "BACI's Pascal",
                &[
                    "a signal wakes any one waiter; on a semaphore, `--semaphores` overrides that",
                    "a `binarysem` may not go above 1, and a `waitc` with no priority has 10",
                    "`random(n)` is below `n`, and `mod` has the sign of its left operand",
                ],
            ),
        };
        let message = format!("this is read as {title} (`--dialect {}`)", self.name());
        let note = Diagnostic::new(crate::diagnostic::Severity::Note, "dialect", Span::default(), message);
        Some(choices.iter().fold(note, |note, &choice| note.hint(choice)))
    }

    pub fn includes(self, file: u32, text: &str, is_markdown: bool) -> Vec<Include> {
        match self {
            Dialect::Course => Vec::new(),
            Dialect::Baci => pascal::includes(file, &crate::code_only(text, is_markdown)),
        }
    }

    /// As [`crate::read`].
    pub fn read(self, file: u32, text: &str, options: Options, block: Option<usize>) -> (Parsed, Code) {
        match self {
            Dialect::Course => crate::read(file, text, options, block),
            Dialect::Baci => pascal::read(file, text, options, block),
        }
    }
}
