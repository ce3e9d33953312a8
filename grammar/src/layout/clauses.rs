//! Cuts tokens into clauses: headers, simple statements, declarations, openers and closers.

use std::collections::HashSet;

use super::extent::Shape;
use super::{Step, faults};
use crate::declared::Declared;
use crate::diagnostic::Span;
use crate::noise::{Dropped, Noise};
use crate::token::Kind::{self, *};
use crate::token::{Comment, Token, after_variable};
use crate::vocabulary::Role;

#[derive(Clone, Copy)]
pub struct Clause<'a> {
    pub form: Form,
    /// Its keyword, written or not.
    pub kind: Kind,
    /// The keyword that it leaves out.
    pub implied: Option<Kind>,
    /// Its tokens are `start..end`.
    pub start: usize,
    pub end: usize,
    pub first: Token<'a>,
    pub last: Token<'a>,
    /// The `;` that is written after it.
    pub semicolon: Option<Span>,
    pub has_full_stop: bool,
    pub starts_line: bool,
    /// The column of the line that it is on.
    pub indent: u32,
    /// The first later clause whose indentation puts it outside this one's body.
    pub passed_at: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Simple,
    /// `null` or `...`.
    Nothing,
    Declaration,
    /// `L:`, which in a `case` is an arm.
    Label,
    /// `1, 2:`, which can only be an arm.
    Arm,
    /// `S1::`.
    BranchName,
    Unit,
    Header,
    /// The `for` of `for ... when`.
    Replicator,
    /// `else` and `elif`.
    Joint,
    Opener,
    Closer,
    Bars,
    EndOfFile,
}

impl Clause<'_> {
    pub fn span(&self) -> Span {
        self.first.span.to(self.last.span)
    }

    pub fn is_named_closer(&self) -> bool {
        matches!(self.kind, EndIf | EndDo | EndWhile | EndFor | EndSelect)
    }

    /// Whether it starts a line right of a column.
    pub fn is_indented_from(&self, column: u32) -> bool {
        self.starts_line && self.indent > column
    }

    pub fn is_outdented_to(&self, column: u32) -> bool {
        self.starts_line && self.indent <= column
    }
}

pub struct Cutter<'c, 'a> {
    pub input: &'c [Token<'a>],
    pub at: usize,
    pub out: Vec<Token<'a>>,
    clauses: Vec<Clause<'a>>,
    comments: &'c [Comment],
    declared: &'c Declared,
    dropped: &'c mut Dropped,
    /// The blocks that seem to be open. Spare `end`s can make it forget some, which only `closers` sorts out.
    openers: Vec<Token<'a>>,
    pub atomics: usize,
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
    pub fn ahead(&self, by: usize) -> Token<'a> {
        self.input[(self.at + by).min(self.input.len() - 1)]
    }

    pub fn next(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn copy_as(&mut self, kind: Kind) {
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
    pub fn so_far(&self) -> &[Token<'a>] {
        &self.out[self.clauses.last().map_or(0, |last| last.end)..]
    }

    pub fn innermost(&self) -> Option<Kind> {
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
            (_, Role::Unit) => (self.unit()?, None),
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
        let runs_on = !next.starts_line
            && is_next_statement
            && form != Form::Unit
            && !(form == Form::Declaration && next.kind == Begin);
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

        if self.next().kind == Semicolon && matches!(self.ahead(1).kind, Then | Do) && !matches!(kind, Else | Otherwise)
        {
            self.drop_as(Noise::Punctuation);
        }
        self.copy_if(if matches!(kind, Else | Otherwise) { &[Then, Colon] } else { &[Then, Do, Colon] });
        // In `do ...` over an indented body, the dots only start that body.
        if self.next().kind == Dots
            && !self.next().starts_line
            && self.ahead(1).starts_line
            && self.ahead(1).indent > keyword.indent
        {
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
        self.single(Form::Unit);
        if keyword.kind == Class {
            self.copy_as(Monitor);
        }
        self.unit_names[usize::from(matches!(keyword.kind, Monitor | Class))] = self.next().text;
        self.extend(if keyword.kind == Process { Shape::ProcessHeading } else { Shape::Heading })?;
        if matches!(self.next().kind, Colon | DoubleColon) {
            self.drop_as(Noise::Punctuation);
        }
        Ok(Form::Unit)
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

    /// A clause with no keyword. What stops it shows what it is.
    fn plain(&mut self) -> Step<(Form, Option<Kind>)> {
        let (position, start, first) = (self.at, self.out.len(), self.next());
        let continued = self.continued_section();
        if first.kind.role() == Role::Statement || !first.kind.starts_operand() {
            self.single(Form::Simple);
        }
        self.extend(if continued.is_some() { Shape::Declaration } else { Shape::Statement })?;
        if continued.is_some() {
            return Ok((Form::Declaration, continued));
        }

        let is_single = self.out.len() == start + 1;
        match self.next().kind {
            Colon if self.declares(&self.out[start..]) => {
                self.extend(Shape::Declaration)?;
                let is_constant =
                    self.section.is_some_and(|keyword| keyword.kind == Const && first.indent > keyword.indent);
                let has_value = self.out[start..].iter().any(|token| token.kind == Equal);
                Ok((Form::Declaration, Some(if is_constant && has_value { Const } else { Var })))
            }
            Colon | DoubleColon if self.heads_process(first) => {
                self.unit_names[0] = first.text;
                self.drop_as(Noise::Punctuation);
                Ok((Form::Unit, Some(if is_single { Template } else { Process })))
            }
            Colon if is_single && matches!(first.kind, Word | Integer) => Ok((self.single(Form::Label), None)),
            DoubleColon if is_single => Ok((self.single(Form::BranchName), None)),
            Colon => Ok((self.single(Form::Arm), None)),
            _ if is_single && self.is_underlined(first) => Ok((Form::Unit, Some(Template))),
            _ => self.call_or_assignment(position),
        }
    }

    /// A call that something follows like a body is a header that this language does not have.
    fn call_or_assignment(&mut self, position: usize) -> Step<(Form, Option<Kind>)> {
        let (first, next) = (self.input[position], self.next());
        let has_braces = next.kind == Begin && next.text == "{" && self.innermost() != Some(Cobegin);
        if has_braces && first.text == "main" && self.openers.is_empty() {
            return Ok((Form::Unit, Some(Void)));
        }
        let is_call = after_variable(self.input, position).is_some_and(|sign| !sign.may_assign());
        let has_body =
            next.kind == Begin || next.starts_line && next.indent > first.indent && next.kind.role() != Role::Closer;
        if is_call
            && has_body
            && !self.declared.is_anything(&first)
            && let Some(fault) = faults::misspelt_header(&first)
        {
            return Err(fault);
        }
        if is_call && has_braces {
            return Err(faults::unknown_header(&first, &next));
        }
        Ok((Form::Simple, None))
    }

    /// The keyword of the section that `name = value` or a list of names goes on with, by its place.
    fn continued_section(&self) -> Option<Kind> {
        let (keyword, name, next) = (self.section?, self.next(), self.ahead(1));
        let is_new = name.kind == Word && !self.entries.contains(name.text) && !self.declared.is_routine(&name);
        let is_indented = name.starts_line && name.indent > keyword.indent;
        let is_under_names = is_indented && name.indent >= keyword.column + 4;
        let goes_on = match next.kind {
            Equal | Assign if keyword.kind != Var => is_indented || name.line == keyword.line,
            Equal => is_indented && self.openers.is_empty(),
            Assign | Comma | Semicolon => is_under_names && self.openers.is_empty() && self.precedes_block(),
            _ => false,
        };
        (is_new && goes_on).then_some(keyword.kind)
    }

    /// Whether the next line leaves the indentation of this one only for a declaration or a `begin`.
    fn precedes_block(&self) -> bool {
        let line = self.next();
        let next = self.input[self.at + 1..].iter().find(|token| token.starts_line);
        next.is_some_and(|next| {
            next.indent >= line.indent && next.kind == Word
                || next.kind == Begin
                || matches!(next.kind.role(), Role::Declaration | Role::Unit)
        })
    }

    /// Whether these tokens and the colon after them start a declaration, and are no label.
    fn declares(&self, names: &[Token]) -> bool {
        let (ty, after) = (self.ahead(1), self.ahead(2));
        let in_case = self.openers.iter().rev().take(crate::limits::NESTING).any(|opener| opener.kind == Case);
        let follows_declaration = self.section.is_some() || names.len() > 1 && !in_case && names[1].kind != LeftParen;
        let is_statement = !after.starts_line
            && (after.kind == Dot
                || after.kind.may_assign() && !self.declared.is_type(&ty) && self.declared.is_value(&ty));
        let is_type = match ty.kind {
            Word if self.declared.is_type(&ty) => !in_case || self.section.is_some(),
            Word if matches!(after.kind, DotDot | Plus | Minus | Dots) => true,
            Word => follows_declaration && !self.declared.is_value(&ty) && !self.declared.is_routine(&ty),
            Integer | Text | Minus | LeftParen | Semicolon | Dots => follows_declaration,
            kind => matches!(kind, Array | Record | Channel | Binary),
        };
        names[0].kind == Word && is_type && !is_statement && !self.declared.is_target(&names[0])
    }

    /// `P: repeat` and `P(i : 1..n)::`, outside all blocks and at the left edge.
    fn heads_process(&self, name: Token) -> bool {
        let is_at_edge =
            name.starts_line && self.openers.is_empty() && self.unit_indent.is_none_or(|indent| name.indent <= indent);
        let is_in_margin =
            self.clauses.iter().rev().take_while(|it| it.first.line + 1 >= name.line).any(|it| {
                matches!(it.form, Form::Label | Form::Header) || it.form == Form::Unit && it.kind != Template
            });
        let has_body = self.next().kind == DoubleColon && self.ahead(1).kind != Cobegin
            || matches!(self.ahead(1).kind, Repeat | Var | While | Loop | Begin) && !is_in_margin;
        name.kind == Word && is_at_edge && has_body && !self.declared.is_target(&name)
    }

    /// A name that stands alone over a line of dashes heads a process, as in a table of columns.
    fn is_underlined(&self, name: Token) -> bool {
        let below =
            self.comments[self.comments.partition_point(|comment| comment.span.start < name.span.end)..].first();
        let underlines =
            |rule: &Comment| rule.is_rule && rule.line == name.line + 1 && rule.column.abs_diff(name.column) <= 8;
        let is_alone = name.kind == Word && name.starts_line && self.next().starts_line && self.openers.is_empty();
        is_alone && below.is_some_and(underlines) && !self.declared.is_anything(&name)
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
