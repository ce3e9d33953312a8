//! Where routines, processes, monitors and the main block end.

use std::collections::HashSet;

use super::bodies::Routine;
use super::clauses::{Clause, Form};
use super::{Pass, Step, closers, faults};
use crate::names::key;
use crate::noise::Noise;
use crate::token::Kind::*;
use crate::token::{Token, variable_end};

/// For each clause, how many more outermost blocks than routines follow it before the next process or monitor.
pub fn spare_bodies(clauses: &[Clause]) -> Vec<i64> {
    let mut depth = 0;
    let change = |clause: &Clause| {
        let starts_body = clause.kind == Begin && depth == 0;
        depth = match (clause.form, clause.kind) {
            (Form::Unit, _) => 0,
            (_, Begin | Case | Select) => depth + 1,
            (_, End | EndSelect) => i64::max(depth - 1, 0),
            _ => depth,
        };
        i64::from(starts_body) - i64::from(clause.form == Form::Unit)
    };
    let mut spare: Vec<i64> = clauses.iter().map(change).collect();
    for at in (0..clauses.len() - 1).rev() {
        let is_apart = matches!(clauses[at].kind, Process | Template | Monitor | Class);
        spare[at] = if is_apart { 0 } else { spare[at] + spare[at + 1] };
    }
    spare
}

impl Pass<'_, '_> {
    pub(super) fn file(&mut self) -> Step {
        let mut has_main_block = false;
        loop {
            self.skip_empty_statements();
            let next = self.next();
            match (next.form, next.kind) {
                (Form::EndOfFile, _) => return Ok(()),
                (Form::Unit, Monitor | Class) => self.monitor()?,
                (Form::Unit, _) => self.routine(false)?,
                (Form::Declaration, _) => _ = self.copy(),
                (Form::Opener, Begin) if !self.is_followed_by_bars() => {
                    has_main_block = true;
                    self.open(Main);
                    self.routine_body(false, None)?;
                }
                _ if self.at_closer() => return Err(self.stray()),
                _ if has_main_block || self.previous().kind == End && next.indent > 0 && self.end_comes_first() => {
                    return Err(self.outside_every_block());
                }
                _ => {
                    let start = self.at;
                    self.open(Bare);
                    self.routine_body(false, None)?;
                    has_main_block = !self.are_assignments(start);
                    let closers = &self.routine.closers;
                    let has_no_block = !closers.has_begin && closers.pairs.is_empty();
                    if self.next().kind == End && has_no_block {
                        return Err(faults::end_without_begin(&self.next(), &next));
                    }
                }
            }
        }
    }

    fn end_of_block(&self, opener: usize) -> usize {
        let closers = closers::pair(&self.clauses, opener, true);
        closers.pairs.iter().find(|pair| pair.0 == opener).map_or(closers.end, |pair| pair.1)
    }

    fn is_followed_by_bars(&self) -> bool {
        self.clause(self.end_of_block(self.at) + 1).form == Form::Bars
    }

    /// Whether an `end` comes before any `begin` or routine.
    fn end_comes_first(&self) -> bool {
        let next = self.clauses[self.at..].iter().find(|it| matches!(it.kind, Begin | End) || it.form == Form::Unit);
        next.is_some_and(|clause| clause.kind == End)
    }

    /// The variable that a clause assigns.
    fn assigned(&self, clause: &Clause) -> Option<String> {
        let assigns =
            clause.form == Form::Simple && self.tokens[variable_end(&self.tokens, clause.start)].kind.may_assign();
        assigns.then(|| key(clause.first.text))
    }

    /// Whether all that has been read since `start` only gives variables their values.
    fn are_assignments(&self, start: usize) -> bool {
        self.clauses[start..self.at]
            .iter()
            .all(|clause| clause.form == Form::Declaration || self.assigned(clause).is_some())
    }

    fn words_of(&self, clause: &Clause) -> Vec<String> {
        self.tokens_of(clause).iter().filter(|token| token.kind == Word).map(|token| key(token.text)).collect()
    }

    /// Without `begin`, the body is the lines right of the column `deeper_than`.
    fn routine_body(&mut self, in_monitor: bool, deeper_than: Option<u32>) -> Step {
        let (start, first) = (self.at, self.next());
        let is_block = first.kind == Begin && self.out.tokens.last().is_none_or(|last| last.kind != Bare);
        self.start_routine(start, in_monitor);
        if is_block {
            self.drop_markers_before(first.first.span);
        } else if start > 0 {
            self.drop_markers_before(self.previous().last.span);
        }

        self.open(Open);
        if is_block {
            self.block()?;
        } else {
            let end = self.routine.closers.end;
            let is_outside = |pass: &Self| match deeper_than {
                Some(column) => pass.next().is_outdented_to(column),
                None => pass.at > start && pass.next().starts_line && pass.next().kind == Begin,
            };
            self.statements(None, |pass| pass.at >= end || is_outside(pass))?;
            self.place_markers(deeper_than);
        }
        self.close(Close);
        Ok(())
    }

    fn start_routine(&mut self, start: usize, in_monitor: bool) {
        let mut closers = closers::pair(&self.clauses, start, in_monitor);
        self.out.warnings.append(&mut closers.warnings);
        let is_indented = !closers.has_begin && self.clause(start).kind != Begin;
        self.routine = Routine { closers, is_indented, in_monitor };
    }

    fn routine(&mut self, in_monitor: bool) -> Step {
        if self.clause(self.at + 1).kind == Forward {
            self.drop_as(Noise::Formality);
            self.drop_as(Noise::Formality);
            return Ok(());
        }
        let header = self.copy();
        let mut own_names: HashSet<String> = self.words_of(&header).into_iter().chain(["result".into()]).collect();
        loop {
            let (next, after) = (self.next(), self.clause(self.at + 1));
            let owns_routine = !next.is_outdented_to(header.indent)
                || self.previous().semicolon.is_some() && self.spare_bodies[self.at] > 0;
            let is_among_declarations = after.kind == Begin
                || after.form == Form::Declaration
                || self.previous().form == Form::Declaration && after.form == Form::Nothing;
            match (next.form, next.kind) {
                (Form::Unit, Procedure | Function | Void) if owns_routine => {
                    self.nested(|pass| pass.routine(in_monitor))?
                }
                (Form::Nothing, Var | Const) => self.drop_as(Noise::EmptyStatement),
                (Form::Nothing, _) if is_among_declarations => self.drop_as(Noise::EmptyStatement),
                (Form::Declaration, Var | Const | Type | Label) => {
                    own_names.extend(self.words_of(&next));
                    self.copy();
                }
                _ => break,
            }
        }

        let (start, first) = (self.at, self.next());
        let is_prelude = |clause: &&Clause| {
            clause.kind == Var || self.assigned(clause).is_some_and(|name| own_names.contains(&name))
        };
        let block = start + self.clauses[start..].iter().take_while(is_prelude).count();
        if block > start && self.clause(block).kind == Begin {
            return self.body_with_prelude(block, in_monitor);
        }

        let is_indented = first.indent > header.indent || !first.starts_line;
        self.routine_body(in_monitor, is_indented.then_some(header.indent))?;
        if first.kind == Begin {
            return Ok(());
        }

        let next = self.next();
        let could_be_prelude =
            self.at > start && self.are_assignments(start) && self.clause(start - 1).semicolon.is_some();
        if next.kind == End && next.indent == header.indent {
            self.drop_as(Noise::Closer);
        } else if next.kind == Begin && could_be_prelude && !self.starts_processes(self.at) {
            self.out.warnings.push(faults::block_after_assignments(&next, &header));
        }
        Ok(())
    }

    /// A routine that gives its own variables their values before its `begin`.
    fn body_with_prelude(&mut self, block: usize, in_monitor: bool) -> Step {
        self.open(Open);
        while self.at < block {
            self.copy();
        }
        self.start_routine(block, in_monitor);
        self.drop_markers_before(self.next().first.span);
        self.block()?;
        self.close(Close);
        Ok(())
    }

    fn monitor(&mut self) -> Step {
        let (at, header) = (self.at, self.copy());
        let inside = self.clause(self.at + 1);
        let is_wrapped = self.next().kind == Begin
            && (matches!(inside.form, Form::Declaration | Form::Unit) || self.next().first.text == "{");
        if is_wrapped {
            self.copy_as(Open)
        } else {
            self.close(Open)
        }

        let (mut has_routines, mut is_initialised) = (false, false);
        let mut variables = HashSet::new();
        loop {
            self.skip_empty_statements();
            let (start, next) = (self.at, self.next());
            match (next.form, next.kind) {
                (Form::Unit, Procedure | Function | Void) => {
                    self.routine(true)?;
                    has_routines = true;
                }
                (Form::Opener, Begin) if is_initialised || !is_wrapped && self.is_main_block(&variables) => break,
                (Form::Opener, Begin) => {
                    self.open(Main);
                    self.routine_body(true, None)?;
                    is_initialised = true;
                    if has_routines && !is_wrapped {
                        break;
                    }
                }
                (Form::Unit | Form::Closer | Form::EndOfFile, _) | (_, Cobegin) => break,
                (Form::Declaration, Invariant | Export) => _ = self.copy(),
                _ if has_routines && !is_wrapped => break,
                (Form::Declaration, _) => {
                    variables.extend(self.words_of(&next));
                    self.copy();
                }
                _ if is_initialised || self.at_closer() => break,
                _ => {
                    self.open(Main);
                    self.routine_body(true, None)?;
                    is_initialised = !self.are_assignments(start);
                }
            }
        }

        let next = self.next();
        if next.kind == End && (is_wrapped || next.indent <= header.indent || !next.starts_line || !self.ends_early()) {
            self.copy_as(Close);
        } else if is_wrapped && !is_initialised {
            return Err(self.unclosed(at + 1));
        } else {
            self.close(Close);
        }
        Ok(())
    }

    /// Whether the `end` that is next is followed by more of the monitor, and so cannot be its own.
    fn ends_early(&self) -> bool {
        let after = self.clause(self.at + 1);
        matches!(after.kind, Procedure | Function | End) && after.indent + 2 >= self.next().indent
    }

    fn tokens_of_block(&self, opener: usize) -> &[Token<'_>] {
        &self.tokens[self.clause(opener).start..self.clause(self.end_of_block(opener)).start]
    }

    fn starts_processes(&self, opener: usize) -> bool {
        self.tokens_of_block(opener).iter().any(|token| matches!(token.kind, Cobegin | Fork))
    }

    /// Whether the block that is next starts processes, calls a monitor, or ends in `end.` and has nothing to do with
    /// the monitor's variables.
    fn is_main_block(&self, variables: &HashSet<String>) -> bool {
        let tokens = self.tokens_of_block(self.at);
        let calls_monitor = |call: &[Token]| {
            let (owner, member) = (&call[0], &call[2]);
            let is_routine = self.declared.is_routine(member);
            let is_procedure = is_routine && member.entries.is_empty() && !call[3].kind.may_assign();
            let is_foreign = owner.kind == Word && !variables.contains(&key(owner.text));
            call[1].kind == Dot && (self.declared.is_monitor(owner) || is_procedure || is_routine && is_foreign)
        };
        let uses_variables = tokens
            .iter()
            .any(|token| token.kind == Word && token.entries.is_empty() && variables.contains(&key(token.text)));
        let ends_program = self.clause(self.end_of_block(self.at)).has_full_stop && !uses_variables;
        ends_program || self.starts_processes(self.at) || tokens.windows(4).any(calls_monitor)
    }
}
