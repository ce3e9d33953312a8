//! Cuts tokens into clauses.

mod extent;
mod plain;

use std::collections::HashSet;

use super::clauses::{Clause, Form};
use super::{Step, faults};
use crate::declared::Declared;
use crate::noise::{Dropped, Noise};
use crate::token::Kind::{self, *};
use crate::token::{Comment, Token};
use crate::vocabulary::Role;
use extent::Shape;

/// Text that starts this far from other text is in another column of the page.
const COLUMN_WIDTH: u32 = 12;

struct Cutter<'c, 'a> {
    input: &'c [Token<'a>],
    at: usize,
    out: Vec<Token<'a>>,
    clauses: Vec<Clause<'a>>,
    comments: &'c [Comment],
    declared: &'c Declared,
    dropped: &'c mut Dropped,
    /// The blocks that seem to be open. Spare `end`s can make it forget some, which only `closers` sorts out.
    openers: Vec<Token<'a>>,
    atomics: usize,
    /// The `var`, `const` or `type` whose entries may go on, and the names that such entries have had.
    section: Option<Token<'a>>,
    entries: HashSet<&'a str>,
    /// The latest routine and monitor, whose names may follow an `end`.
    unit_names: [&'a str; 2],
    unit_indent: Option<u32>,
}

pub fn cut<'a>(
    input: &[Token<'a>],
    comments: &[Comment],
    declared: &Declared,
    dropped: &mut Dropped,
) -> Step<(Vec<Token<'a>>, Vec<Clause<'a>>)> {
    let mut cutter = Cutter {
        input,
        at: 0,
        out: Vec::with_capacity(input.len()),
        clauses: Vec::new(),
        comments,
        declared,
        dropped,
        openers: Vec::new(),
        atomics: 0,
        section: None,
        entries: HashSet::new(),
        unit_names: [""; 2],
        unit_indent: None,
    };
    while cutter.at < input.len() {
        if !cutter.punctuation() {
            cutter.clause()?;
        }
    }
    Ok((cutter.out, cutter.clauses))
}

impl<'a> Cutter<'_, 'a> {
    fn ahead(&self, by: usize) -> Token<'a> {
        self.input[(self.at + by).min(self.input.len() - 1)]
    }

    fn next(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn copy_as(&mut self, kind: Kind) {
        self.out.push(self.next().with(kind));
        self.at += 1;
    }

    fn copy_if(&mut self, kinds: &[Kind]) {
        if kinds.contains(&self.next().kind) {
            self.copy_as(self.next().kind);
        }
    }

    fn drop_as(&mut self, noise: Noise) {
        self.dropped.push((self.next().span, noise));
        self.at += 1;
    }

    /// The tokens of the clause that is being cut.
    fn so_far(&self) -> &[Token<'a>] {
        &self.out[self.clauses.last().map_or(0, |last| last.end)..]
    }

    fn innermost(&self) -> Option<Kind> {
        self.openers.last().map(|opener| opener.kind)
    }

    /// Takes a separator that stands between clauses.
    fn punctuation(&mut self) -> bool {
        let (token, in_cobegin, at_top) = (self.next(), self.innermost() == Some(Cobegin), self.openers.is_empty());
        match (token.kind, self.clauses.last_mut()) {
            (Semicolon, Some(last)) => _ = last.semicolon.get_or_insert(token.span),
            (Dot, Some(last)) if last.form == Form::Closer || at_top => last.has_full_stop = true,
            (Semicolon, None) => {}
            (Comma, Some(last)) if in_cobegin || last.form == Form::Simple => {}
            _ => return false,
        }
        self.drop_as(Noise::Punctuation);
        true
    }

    fn clause(&mut self) -> Step {
        let (start, first) = (self.out.len(), self.next());
        let (form, implied) = match (first.kind, first.kind.role()) {
            (EndOfFile, _) => (self.single(Form::EndOfFile), None),
            (Bars, _) => (self.single(Form::Bars), None),
            (Null | Forward, _) => (self.single(Form::Nothing), None),
            (Dots, _) if self.ahead(1).kind != Assign => (self.single(Form::Nothing), None),
            (Less | Do, _) | (_, Role::Opener) => (self.opener()?, None),
            (Forever, _) if self.innermost() != Some(Repeat) && self.innermost() != Some(Do) => {
                (self.header(Loop)?, None)
            }
            (Greater, _) | (_, Role::Closer) => (self.closer()?, None),
            (kind, Role::Header | Role::Joint) => (self.header(kind)?, None),
            (Template, _) | (_, Role::Unit) => (self.unit()?, None),
            (_, Role::Declaration) => (self.declaration()?, None),
            (TypeName, _) if self.ahead(2).kind == LeftParen => (self.unit()?, Some(Function)),
            (TypeName | Binary | Channel, _) => (self.declaration()?, Some(Var)),
            _ => self.plain()?,
        };

        let (last, kind) = (self.out[self.out.len() - 1], implied.unwrap_or(self.out[start].kind));
        let kind = if (form, kind) == (Form::Closer, While) { Until } else { kind };
        if matches!(form, Form::Simple | Form::Declaration | Form::Unit) || matches!(kind, Until | Forever) {
            self.terminate(form);
        }
        let (first, end) = (self.out[start], self.out.len());
        let clause = Clause {
            form,
            kind,
            implied,
            start,
            end,
            first,
            last,
            semicolon: None,
            has_full_stop: false,
            starts_line: first.starts_line,
            indent: first.indent,
            passed_at: usize::MAX,
        };
        self.note(clause);
        Ok(())
    }

    fn single(&mut self, form: Form) -> Form {
        self.copy_as(self.next().kind);
        form
    }

    /// Supplies the `;` of a clause, unless something stands in its place, which the grammar then reports.
    fn terminate(&mut self, form: Form) {
        let (last, next) = (self.out[self.out.len() - 1], self.next());
        let ends_body = next.kind == When || next.kind == While && self.innermost() == Some(Do);
        let is_next_statement = matches!(next.kind.role(), Role::Statement | Role::Header | Role::Opener) && !ends_body
            || next.kind.role() == Role::Unit && form == Form::Simple;
        let may_precede_it = form == Form::Unit || form == Form::Declaration && next.kind == Begin;
        let runs_on = !next.starts_line && is_next_statement && !may_precede_it;
        if !runs_on {
            self.out.push(last.implied_after(Semicolon, if next.starts_line { "" } else { next.text }));
        }
    }

    fn opener(&mut self) -> Step<Form> {
        let opener = self.next();
        self.single(Form::Opener);
        match opener.kind {
            Repeat | Do => self.copy_if(&[Colon]),
            Case => {
                self.extend(Shape::Subject)?;
                self.copy_if(&[Of]);
            }
            _ => {}
        }
        self.atomics += usize::from(opener.kind == Less);
        self.openers.push(opener);
        Ok(Form::Opener)
    }

    fn closer(&mut self) -> Step<Form> {
        let closer = self.next();
        self.single(Form::Closer);
        if closer.kind == Until {
            self.extend(Shape::Statement)?;
        }
        self.forget_opener(closer.kind);

        let (name, after) = (self.next(), self.ahead(1));
        let is_alone = !name.starts_line && (after.starts_line || matches!(after.kind, Semicolon | Dot));
        if closer.kind == End && is_alone && self.unit_names.iter().any(|unit| unit.eq_ignore_ascii_case(name.text)) {
            self.drop_as(Noise::Closer);
        }
        Ok(Form::Closer)
    }

    fn forget_opener(&mut self, closer: Kind) {
        let closes = |opener: &mut Token| match closer {
            End | EndSelect => matches!(opener.kind, Begin | Case | Select),
            Until | Forever => matches!(opener.kind, Repeat | Do),
            Coend => opener.kind == Cobegin,
            _ => (opener.kind, closer) == (Less, Greater),
        };
        if !matches!(closer, End | EndIf | EndDo | EndWhile | EndFor) {
            // Those that a named closer has ended along with their statements.
            while self.openers.pop_if(|opener| opener.kind == Begin).is_some() {}
        }
        self.atomics -= usize::from(self.openers.pop_if(closes).is_some() && closer == Greater);
    }

    fn header(&mut self, kind: Kind) -> Step<Form> {
        let keyword = self.next();
        self.copy_as(kind);
        if matches!(kind, If | Elif | While | For | When) {
            self.extend(Shape::Condition)?;
        }
        if kind == While && self.ends_do_loop(keyword) {
            self.openers.pop();
            return Ok(Form::Closer);
        }

        let has_condition = !matches!(kind, Else | Otherwise);
        if has_condition && self.next().kind == Semicolon && matches!(self.ahead(1).kind, Then | Do) {
            self.drop_as(Noise::Punctuation);
        }
        self.copy_if(if has_condition { &[Then, Do, Colon] } else { &[Then, Colon] });

        // In `do ...` over an indented body, the dots only start that body.
        let (next, after) = (self.next(), self.ahead(1));
        let has_indented_body = after.starts_line && after.indent > keyword.indent;
        if next.kind == Dots && !next.starts_line && has_indented_body {
            self.drop_as(Noise::EmptyStatement);
        }
        Ok(if kind.role() == Role::Joint { Form::Joint } else { Form::Header })
    }

    /// Whether the `while` that has just been read has no body, and stands where the innermost `do` would end.
    fn ends_do_loop(&self, keyword: Token) -> bool {
        let Some(opener) = self.openers.last().filter(|opener| opener.kind == Do) else { return false };
        let (next, before) = (self.next(), self.clauses[self.clauses.len() - 1]);
        let has_body = matches!(next.kind, Do | Then | Colon | Begin)
            || next.starts_line && next.indent > keyword.indent && next.kind.role() != Role::Closer;
        let is_in_place = if keyword.starts_line {
            keyword.indent <= opener.indent
        } else {
            keyword.line == opener.line || before.kind == End && keyword.indent <= opener.indent
        };
        !has_body && (is_in_place || before.kind == End && next.kind == Semicolon && !keyword.starts_line)
    }

    fn unit(&mut self) -> Step<Form> {
        let keyword = self.next();
        if let Some(other) = self.process_beside(&keyword) {
            return Err(faults::side_by_side(&other, &keyword));
        }
        self.single(Form::Unit);
        if keyword.kind == Class {
            self.copy_as(Monitor);
        }
        self.unit_names[usize::from(matches!(keyword.kind, Monitor | Class))] = self.next().text;
        self.extend(if matches!(keyword.kind, Process | Template) { Shape::ProcessHeading } else { Shape::Heading })?;
        if matches!(self.next().kind, Colon | DoubleColon) {
            self.drop_as(Noise::Punctuation);
        }
        Ok(Form::Unit)
    }

    /// The heading of a process that has not ended, in another column of the page. That may start a few lines higher.
    fn process_beside(&self, keyword: &Token) -> Option<Token<'a>> {
        let mut since = self.clauses.iter().rev().take_while(|clause| clause.form != Form::Closer);
        let other = since
            .find(|clause| clause.form == Form::Unit)
            .filter(|it| it.kind == Process && keyword.kind == Process)?;
        let is_next_to_it = !keyword.starts_line && other.end == self.out.len();
        let is_set_apart = keyword.starts_line || keyword.span.start > self.input[self.at - 1].span.end + 2;
        let is_far = other.first.line < keyword.line && keyword.column.abs_diff(other.indent) >= COLUMN_WIDTH;
        (is_next_to_it || is_set_apart && is_far).then_some(other.first)
    }

    fn declaration(&mut self) -> Step<Form> {
        let (keyword, next) = (self.next(), self.ahead(1));
        self.single(Form::Declaration);
        let is_empty =
            matches!(next.kind, Dots | Semicolon) || next.starts_line && !matches!(next.kind, Word | TypeName | Binary);
        if is_empty && matches!(keyword.kind, Var | Const) {
            return Ok(Form::Nothing);
        }
        self.extend(Shape::Declaration)?;
        Ok(Form::Declaration)
    }

    /// Adds a clause, and revises those before it that it shows in a new light.
    fn note(&mut self, clause: Clause<'a>) {
        if clause.kind == When {
            let loops = self.clauses.iter_mut().rev().take_while(|it| it.kind == For && it.semicolon.is_none());
            loops.for_each(|header| header.form = Form::Replicator);
        }
        if matches!(clause.form, Form::Declaration | Form::Unit | Form::EndOfFile) || clause.kind == Begin {
            self.adopt_definitions();
        }

        let has_keyword = clause.implied.is_none() && matches!(clause.kind, Var | Const | Type);
        self.section = match clause.form {
            _ if has_keyword => Some(clause.first),
            Form::Declaration if matches!(clause.kind, Var | Const | Type) => {
                self.section.or(Some(clause.first.with(Var)))
            }
            Form::Nothing => self.section,
            _ => None,
        };
        if clause.form == Form::Declaration {
            let tokens = &self.out[clause.start..clause.end];
            let listed = tokens.windows(2).filter(|pair| matches!(pair[0].kind, Var | Const | Comma | TypeName));
            self.entries.extend(listed.map(|pair| pair[1].text).chain([clause.first.text]));
        }
        if clause.form == Form::Unit {
            (self.openers, self.atomics, self.unit_indent) = (Vec::new(), 0, Some(clause.indent));
        }
        self.clauses.push(clause);
    }

    /// Lines such as `m = 2` that are not indented belong to a `const` above them, if only declarations follow.
    fn adopt_definitions(&mut self) {
        let is_definition = |clause: &&Clause| {
            clause.form == Form::Simple
                && self.out.get(clause.start + 1).is_some_and(|sign| sign.kind == Equal)
                && !self.entries.contains(clause.first.text)
        };
        let first = self.clauses.len() - self.clauses.iter().rev().take_while(is_definition).count();
        let Some(keyword) = self.clauses[..first].last().map(|it| it.kind).filter(|kind| matches!(kind, Const | Type))
        else {
            return;
        };
        for clause in &mut self.clauses[first..] {
            (clause.form, clause.kind, clause.implied) = (Form::Declaration, keyword, Some(keyword));
        }
    }
}
