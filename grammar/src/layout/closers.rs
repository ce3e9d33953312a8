//! Pairs the closers of one routine with what they close, and each `else` with its `if`.

use std::collections::{HashMap, HashSet};

use super::clauses::{Clause, Form};
use super::faults;
use crate::diagnostic::Diagnostic;
use crate::limits::OPEN_HEADERS;
use crate::token::Kind::{self, *};

/// Positions are those of clauses.
#[derive(Default)]
pub struct Closers {
    /// The closer of each header that has one.
    pub of_header: HashMap<usize, usize>,
    /// The `else` of each `if` or `elif` that may have several statements before it.
    pub else_of: HashMap<usize, usize>,
    /// The `begin`s that a named closer ends along with their statement.
    pub shared: HashSet<usize>,
    /// Each opener that an `end` closes, with that `end`.
    pub pairs: Vec<(usize, usize)>,
    /// Where the routine's text ends, at the latest.
    pub end: usize,
    pub has_begin: bool,
    pub warnings: Vec<Diagnostic>,
}

/// A header or an opener that a closer may yet come for.
struct Open {
    at: usize,
    /// The clause that heads its current body: itself, or its latest `else` or `elif`.
    arm: usize,
    /// Whether that body starts with `begin`.
    has_begin: bool,
    /// Whether it directly follows the `else` of the one below it.
    is_chained: bool,
}

struct Pairing<'p, 'a> {
    clauses: &'p [Clause<'a>],
    stack: Vec<Open>,
    /// Where the openers are in the stack.
    blocks: Vec<usize>,
    /// How many more `end`s than openers have come, and how many of the routine's are still to be given to headers.
    balance: i64,
    spare: i64,
    has_given_an_end: bool,
    in_monitor: bool,
    out: Closers,
}

/// For the routine whose body starts at `start`.
pub fn pair(clauses: &[Clause], start: usize, in_monitor: bool) -> Closers {
    let scan = |spare: i64| {
        let mut pairing = Pairing {
            clauses,
            stack: Vec::new(),
            blocks: Vec::new(),
            balance: 0,
            spare,
            has_given_an_end: false,
            in_monitor,
            out: Closers::default(),
        };
        pairing.out.end = (start..).find(|&at| !pairing.take(at, start)).unwrap_or(start);
        pairing
    };
    // Which `end`s are spare shows only after named closers have taken their `begin`s, so count first.
    let counted = scan(0);
    if counted.balance > 0 { scan(counted.balance).out } else { counted.out }
}

impl Pairing<'_, '_> {
    /// Says whether the clause is still part of the routine.
    fn take(&mut self, at: usize, start: usize) -> bool {
        let clause = &self.clauses[at];
        if clause.form == Form::EndOfFile || at > start && self.ends_routine(at, &self.clauses[start]) {
            return false;
        }
        match (clause.form, clause.kind) {
            (Form::Header | Form::Replicator, _) => self.header(at),
            (Form::Joint, _) => self.joint(at),
            (Form::Opener, _) => self.opener(at),
            (Form::Closer, End | EndSelect) => self.end(at),
            (Form::Closer, _) if clause.is_named_closer() => self.named_closer(at),
            (Form::Closer, _) => self.leave_block(),
            _ => {}
        }
        true
    }

    fn ends_routine(&self, at: usize, first: &Clause) -> bool {
        let (clause, is_outside) = (&self.clauses[at], self.blocks.is_empty());
        let is_left = clause.starts_line && clause.indent < first.indent;
        let follows_block = first.kind == Begin && clause.is_outdented_to(first.indent);
        match (clause.form, clause.kind) {
            (Form::Unit, _) => true,
            (Form::Declaration, kind) => {
                is_left && (is_outside || clause.implied.is_none()) || is_outside && (kind != Var || follows_block)
            }
            (_, Begin) if first.kind == Begin => {
                is_outside && follows_block && !matches!(self.clauses[at - 1].form, Form::Header | Form::Joint)
            }
            (_, Begin | Cobegin) => is_outside && is_left && first.kind != Begin,
            _ => false,
        }
    }

    /// Where the headers inside the innermost block start in the stack.
    fn floor(&self) -> usize {
        self.blocks.last().map_or(0, |block| block + 1)
    }

    fn innermost(&self) -> Option<&Clause<'_>> {
        self.blocks.last().map(|&block| &self.clauses[self.stack[block].at])
    }

    /// The open headers of the innermost block, nearest first, by their positions in the stack.
    fn headers(&self) -> impl Iterator<Item = usize> + use<> {
        (self.floor()..self.stack.len()).rev().take(OPEN_HEADERS)
    }

    fn clause_of(&self, open: usize) -> &Clause<'_> {
        &self.clauses[self.stack[open].at]
    }

    /// Whether a clause stands under a header, or on the line of its current body.
    fn is_aligned(&self, open: usize, at: usize) -> bool {
        let clause = &self.clauses[at];
        if clause.starts_line {
            self.clause_of(open).indent == clause.indent
        } else {
            self.clauses[self.stack[open].arm].first.line == clause.first.line
        }
    }

    fn is_passed(&self, open: usize, at: usize) -> bool {
        self.clause_of(open).passed_at <= at
    }

    fn push(&mut self, at: usize, is_chained: bool) {
        self.stack.push(Open { at, arm: at, has_begin: false, is_chained });
    }

    fn header(&mut self, at: usize) {
        let (clause, before) = (&self.clauses[at], &self.clauses[at.saturating_sub(1)]);
        let starts_alternative =
            (clause.kind == When || clause.form == Form::Replicator) && before.form != Form::Replicator;
        if starts_alternative {
            self.stack.truncate(self.floor());
        }
        let is_chained = clause.kind == If
            && before.kind == Else
            && !clause.starts_line
            && self.stack.last().is_some_and(|open| open.arm == at - 1);
        self.push(at, is_chained);
    }

    fn joint(&mut self, at: usize) {
        let (clause, before) = (&self.clauses[at], &self.clauses[at.saturating_sub(1)]);
        let is_free =
            |&open: &usize| self.clause_of(open).kind == If && self.clauses[self.stack[open].arm].kind != Else;
        let has_column = clause.starts_line || before.kind == End;
        let is_own =
            |&open: &usize| !self.is_passed(open, at) && (!has_column || self.clause_of(open).indent == clause.indent);
        let nearest = self.headers().find(is_free);
        let own = self.headers().filter(is_free).find(is_own);
        let in_choice = self.innermost().is_some_and(|block| matches!(block.kind, Case | Select));
        let Some(owner) = own.or(nearest) else {
            if in_choice {
                self.push(at, false);
            }
            return;
        };

        // Where valid Pascal gives the `else` to a nearer `if`, it keeps its meaning.
        let Open { arm, has_begin, .. } = self.stack[owner];
        let is_flat = self.clauses[arm + 1].is_outdented_to(clause.indent)
            && self.is_aligned(owner, at)
            && self.headers().filter(is_free).nth(1).is_none();
        let is_sure =
            own.is_some() && (own == nearest || before.semicolon.is_some()) && (clause.starts_line || !in_choice);
        if (is_sure || is_flat && !in_choice) && !has_begin {
            self.out.else_of.insert(arm, at);
        }
        self.stack.truncate(owner + 1);
        (self.stack[owner].arm, self.stack[owner].has_begin) = (at, false);
    }

    fn opener(&mut self, at: usize) {
        let clause = &self.clauses[at];
        if clause.kind == Begin {
            self.out.has_begin |= clause.first.text != "{";
            let header =
                self.stack.last_mut().filter(|open| open.arm + 1 == at && self.clauses[open.arm].semicolon.is_none());
            header.into_iter().for_each(|header| header.has_begin = true);
        }
        self.balance -= i64::from(matches!(clause.kind, Begin | Case | Select));
        self.blocks.push(self.stack.len());
        self.push(at, false);
    }

    fn leave_block(&mut self) {
        let block = self.blocks.pop().unwrap_or(0);
        self.stack.truncate(block);
    }

    fn end(&mut self, at: usize) {
        let (clause, next) = (&self.clauses[at], &self.clauses[at + 1]);
        let block = self.innermost().map(|block| (block.kind, block.indent, block.first.line));
        let is_free =
            |&open: &usize| !self.stack[open].has_begin && !self.is_passed(open, at) && self.is_aligned(open, at);
        let header = self.headers().find(is_free).filter(|_| clause.kind == End && clause.first.text != "}");
        self.balance += 1;

        // A monitor's own `end` looks spare to its last routine.
        let is_the_blocks = block.is_some_and(|(_, indent, line)| {
            if clause.starts_line {
                self.in_monitor && self.spare == 1 && indent == clause.indent
            } else {
                line == clause.first.line
            }
        });
        let is_own = |indent| self.spare <= 0 && clause.starts_line && indent == clause.indent;
        let ends_alternative = block.is_some_and(|(kind, indent, _)| kind == Select && !is_own(indent))
            && clause.kind == End
            && (matches!(next.kind, When | EndSelect) || next.form == Form::Replicator);
        let alternative = || self.headers().filter(|&open| self.clause_of(open).kind == When).last();
        if let Some(header) =
            header.filter(|_| self.spare > 0 && !is_the_blocks).or_else(|| ends_alternative.then(alternative)?)
        {
            (self.spare, self.has_given_an_end) = (self.spare - 1, true);
            return self.close(header, at);
        }

        if let Some(&block) = self.blocks.last() {
            let opener = self.clause_of(block);
            let goes_on_inside =
                next.is_indented_from(opener.indent) && matches!(next.form, Form::Simple | Form::Header | Form::Opener);
            // If an earlier header has had the spare `end`, this one has as good a claim to it.
            let is_doubtful = goes_on_inside || self.has_given_an_end;
            if let Some(header) = header.filter(|_| clause.is_indented_from(opener.indent) && is_doubtful) {
                let warning = faults::end_in_another_column(clause, opener, self.clause_of(header));
                self.out.warnings.push(warning);
            }
            self.out.pairs.push((self.stack[block].at, at));
        }
        self.leave_block();
    }

    fn named_closer(&mut self, at: usize) {
        let clause = &self.clauses[at];
        // The header of the innermost `begin` is a candidate too.
        let owner = self.floor().checked_sub(2).filter(|&owner| {
            self.stack[owner].has_begin
                && self.stack[owner].arm + 1 == self.stack[owner + 1].at
                && self.clause_of(owner).form != Form::Opener
        });
        let candidates = || self.headers().chain(owner).filter(|&open| closes(clause.kind, self.clause_of(open).kind));
        let aligned = candidates().find(|&open| self.is_aligned(open, at));
        let Some(header) = aligned.or_else(|| candidates().next()) else { return };
        if aligned.is_none() && candidates().nth(1).is_some() {
            let warning = faults::ambiguous_closer(clause, self.clause_of(header));
            self.out.warnings.push(warning);
        }

        if Some(header) == owner {
            self.out.shared.insert(self.stack[header + 1].at);
            self.balance += 1;
            self.blocks.pop();
        }
        self.close(header, at);
    }

    /// One closer ends a whole chain of `else if`, whose earlier bodies so run up to their `else`.
    fn close(&mut self, header: usize, closer: usize) {
        self.out.of_header.insert(self.stack[header].at, closer);
        let mut link = header;
        while std::mem::take(&mut self.stack[link].is_chained) {
            link -= 1;
            self.out.else_of.insert(self.stack[link].at, self.stack[link].arm);
        }
        self.stack.truncate(header);
    }
}

fn closes(closer: Kind, header: Kind) -> bool {
    matches!((closer, header), (EndIf, If) | (EndWhile, While) | (EndFor, For) | (EndDo, While | For | Loop | When))
}
