//! Decides where statements and bodies end, from closers, balance and indentation, and marks those places for the
//! grammar. It never reorders tokens, and knows nothing of how a header or a declaration is spelled inside.
//!
//! `cutter` cuts the tokens into clauses, and `indentation` gives each its column. For each
//! routine, `closers` pairs the closers with what they close. `units` and `bodies` then put the clauses together.

mod bodies;
mod clauses;
mod closers;
mod cutter;
mod faults;
mod indentation;
mod statements;
mod units;

use std::collections::VecDeque;

use crate::declared::Declared;
use crate::diagnostic::Diagnostic;
use crate::noise::{Dropped, Noise};
use crate::token::{Comment, Kind, Token};
use clauses::{Clause, Form};
pub use faults::Fault;

/// Tokens in which every body stands between `Open` and `Close`, and a `;` ends all that has no body.
#[derive(Default)]
pub struct Layout<'a> {
    pub tokens: Vec<Token<'a>>,
    pub warnings: Vec<Diagnostic>,
    pub dropped: Dropped,
    /// How many lines stand in another column than the structure suggests.
    pub misfits: usize,
    /// The block whose opener or closer a repair has supplied.
    pub repaired: Option<RepairedBlock>,
}

#[derive(Clone, Copy)]
pub struct RepairedBlock {
    pub indent: u32,
    /// Whether its indentation shows where it ends.
    pub fits: bool,
}

type Step<T = ()> = Result<T, Box<Fault>>;

pub fn lay_out<'a>(tokens: &[Token<'a>], comments: &[Comment], declared: &Declared) -> Step<Layout<'a>> {
    let mut out = Layout::default();
    let (tokens, mut clauses) = cutter::cut(tokens, comments, declared, &mut out.dropped)?;
    indentation::settle(&mut clauses);

    let markers = comments.iter().copied().filter(|comment| comment.section.is_some()).collect();
    let spare_bodies = units::spare_bodies(&clauses);
    let routine = bodies::Routine::default();
    let mut pass = Pass {
        tokens,
        clauses,
        spare_bodies,
        at: 0,
        comments,
        markers,
        declared,
        depth: 0,
        routine,
        around: Default::default(),
        out,
    };
    pass.file()?;
    pass.out.tokens.retain(|token| token.kind != Kind::EndOfFile);
    Ok(pass.out)
}

struct Pass<'p, 'a> {
    /// Those that the clauses range over.
    tokens: Vec<Token<'a>>,
    /// The last is the end of the file.
    clauses: Vec<Clause<'a>>,
    spare_bodies: Vec<i64>,
    at: usize,
    comments: &'p [Comment],
    /// The section comments that have not been reached.
    markers: VecDeque<Comment>,
    declared: &'p Declared,
    depth: usize,
    routine: bodies::Routine,
    around: bodies::Around,
    out: Layout<'a>,
}

impl<'a> Pass<'_, 'a> {
    fn clause(&self, at: usize) -> Clause<'a> {
        self.clauses[at.min(self.clauses.len() - 1)]
    }

    fn next(&self) -> Clause<'a> {
        self.clause(self.at)
    }

    fn previous(&self) -> Clause<'a> {
        self.clause(self.at.saturating_sub(1))
    }

    fn tokens_of(&self, clause: &Clause) -> &[Token<'a>] {
        &self.tokens[clause.start..clause.end]
    }

    /// Passes the next clause on to the grammar.
    fn copy(&mut self) -> Clause<'a> {
        let clause = self.next();
        self.out.tokens.extend(clause.implied.map(|keyword| clause.first.implied_before(keyword)));
        self.out.tokens.extend(&self.tokens[clause.start..clause.end]);
        self.at += 1;
        clause
    }

    fn copy_as(&mut self, kind: Kind) {
        self.out.tokens.push(self.next().first.with(kind));
        self.at += 1;
    }

    fn drop_as(&mut self, noise: Noise) {
        self.out.dropped.push((self.next().span(), noise));
        self.at += 1;
    }

    fn skip_empty_statements(&mut self) {
        while self.next().form == Form::Nothing {
            self.drop_as(Noise::EmptyStatement);
        }
    }

    /// Supplies a token before the next clause.
    fn open(&mut self, kind: Kind) {
        self.out.tokens.push(self.next().first.implied_before(kind));
    }

    /// Supplies a token after the last clause.
    fn close(&mut self, kind: Kind) {
        self.out.tokens.push(self.previous().last.implied_after(kind, ""));
    }

    /// Runs a part that may hold others of its kind.
    fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        if self.depth >= crate::limits::NESTING {
            return Err(faults::too_deep(self.next().first.span));
        }
        self.depth += 1;
        let result = part(self);
        self.depth -= 1;
        result
    }
}
