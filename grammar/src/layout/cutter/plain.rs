//! Clauses with no keyword, which may be statements, labels, declarations or the headings of processes.

use super::Cutter;
use super::extent::Shape;
use crate::layout::clauses::Form;
use crate::layout::{Step, faults};
use crate::lexer::is_process_name;
use crate::noise::Noise;
use crate::token::Kind::{self, *};
use crate::token::{Comment, Token, after_variable};
use crate::vocabulary::{Role, nearly_a_type};

impl Cutter<'_, '_> {
    /// What stops the clause shows its form, and the keyword that it leaves out.
    pub(super) fn plain(&mut self) -> Step<(Form, Option<Kind>)> {
        let (position, start, first) = (self.at, self.out.len(), self.next());
        let (continued, beside) = (self.continued_section(), self.ahead(1));
        if first.starts_line
            && !beside.starts_line
            && [first, beside].iter().all(|it| is_process_name(it, self.declared))
        {
            return Err(faults::side_by_side(&first, &beside));
        }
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
        let may_be_header = is_call && has_body && !self.declared.is_anything(&first);
        if may_be_header && let Some(fault) = faults::misspelt_header(&first) {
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
        let looks_like_type =
            || self.declared.is_type(&ty) || self.section.is_some() && nearly_a_type(ty.text).is_some();
        let is_assigned = after.kind.may_assign() && self.declared.is_value(&ty) && !looks_like_type();
        let is_statement = !after.starts_line && (after.kind == Dot || is_assigned);
        let is_type = match ty.kind {
            Word if self.declared.is_type(&ty) => !in_case || self.section.is_some(),
            Word if matches!(after.kind, DotDot | Plus | Minus | Dots) => true,
            Word if looks_like_type() => true,
            Word => follows_declaration && !self.declared.is_value(&ty) && !self.declared.is_routine(&ty),
            Integer if after.kind == DotDot && !in_case => true,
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
}
