//! Constants, types, variables and parameters, in Pascal's order or in C's.

use super::Pass;
use super::expressions::Role;
use crate::diagnostic::Diagnostic;
use crate::token::Kind::{self, *};
use crate::token::Token;
use crate::words::is_type_name;

/// One declared name, with the canonical tokens of its own array bounds and initial value.
struct Declarator {
    name: Token,
    bounds: Vec<Token>,
    value: Vec<Token>,
}

impl Pass<'_> {
    /// Runs `part` and returns what it wrote, so that it can be written elsewhere.
    fn aside(&mut self, part: impl FnOnce(&mut Self)) -> Vec<Token> {
        let start = self.out.len();
        part(self);
        self.out.split_off(start)
    }

    /// A `const` or `type` section.
    pub(super) fn definition_section(&mut self) {
        let keyword = self.take();
        loop {
            self.out.push(keyword.clone());
            if is_type_name(self.peek()) && self.ahead(1) == Word {
                self.take();
            }
            let name = self.peek().text.clone();
            if keyword.kind == Const { &mut self.declared } else { &mut self.facts.types }.insert(name);
            self.name(if keyword.kind == Const { "a constant" } else { "a type" });
            if self.kind() == Colon && keyword.kind == Const {
                self.copy();
                self.type_expression();
            }
            if matches!(self.kind(), Equal | Assign | LessMinus) || self.kind() == Colon {
                self.copy_as(Assign);
                if keyword.kind == Const { self.expression(Role::Value) } else { self.type_expression() }
            }
            let listed = self.end_declaration();
            let defines = matches!(self.ahead(1), Equal | Assign)
                || self.ahead(1) == Colon && keyword.kind == Const && self.peek().column > keyword.column;
            if !(self.kind() == Word && (listed || defines && self.continues_section(&keyword))) {
                return;
            }
        }
    }

    /// Ends one declaration, and says whether a comma promised another.
    fn end_declaration(&mut self) -> bool {
        let listed = self.skip(Comma);
        if listed || self.kind() == Begin || self.kind().starts_declaration() {
            self.emit(Semicolon)
        } else {
            self.terminate()
        }
        self.skip_all(&[Semicolon, Dots]);
        listed
    }

    /// Whether `name = value` is one more declaration of a section, and not the first bare statement.
    fn continues_section(&self, keyword: &Token) -> bool {
        let next = self.peek();
        if self.declared.contains(&next.text) {
            return false;
        }
        if next.line == keyword.line || next.indent > keyword.indent {
            return true;
        }
        let defines = |at: usize| self.token(at).kind == Word && self.token(at + 1).kind == Equal;
        let mut starts = (self.at..self.tokens.len()).take(4000).filter(|&at| self.token(at).starts_line());
        starts.find(|&at| !defines(at)).is_none_or(|at| {
            self.token(at).kind.starts_declaration() || matches!(self.token(at).kind, Begin | EndOfFile)
        })
    }

    /// A `var` section. Among statements it is one declaration, with any more that stand right of the `var`.
    pub(super) fn variable_section(&mut self, among_statements: bool) {
        let keyword = self.take();
        self.skip_all(&[Dots, Semicolon]);
        if self.kind() != Word && self.kind() != Binary && self.peek().starts_line() {
            return;
        }
        loop {
            let listed = if self.at_c_declaration() {
                self.c_declaration();
                false
            } else {
                self.variables(false);
                self.previous().kind == Comma
            };
            let may_go_on = !among_statements || self.peek().column > keyword.column;
            let inferred = !among_statements
                && self.ahead(1) == Equal
                && self.peek().indent > keyword.indent
                && self.continues_section(&keyword);
            if !(self.kind() == Word && (listed || may_go_on && self.at_pascal_declaration() || inferred)) {
                return;
            }
        }
    }

    /// Whether `a, b : type` or `c[0..2] : type` is next, and not a label.
    pub(super) fn at_pascal_declaration(&self) -> bool {
        let mut at = self.at;
        while self.token(at).kind == Word {
            at = self.designator_end(at);
            if self.token(at).kind != Comma {
                break;
            }
            at += 1;
        }
        let (ty, after) = (self.token(at + 1), self.token(at + 2).kind);
        let is_type = match ty.kind {
            Word => {
                !self.declared.contains(&ty.text)
                    || self.facts.types.contains(&ty.text)
                    || is_type_name(ty)
                    || matches!(after, DotDot | Plus | Minus | Dots)
            }
            kind => matches!(kind, Array | Record | Channel | Binary | Integer | Minus | LeftParen | Text | Semicolon),
        };
        at > self.at && self.token(at).kind == Colon && is_type
    }

    /// One declaration in Pascal's order.
    pub(super) fn variables(&mut self, in_record: bool) {
        let mut declarators = self.declarators(false);
        let ty = self.aside(|pass| match pass.kind() {
            Colon => {
                pass.take();
                pass.type_expression();
            }
            Word | Array if !pass.peek().starts_line() => {
                let missing = pass.previous().span.after();
                let (what, text) = if pass.ahead(1) == Colon {
                    ("a `,` is missing between the names", ",")
                } else {
                    ("a `:` is missing before the type", " :")
                };
                pass.recover(Diagnostic::error("syntax", missing, what).fix(missing, text));
            }
            _ => {}
        });
        let mut value = self.initial_value();
        if (self.kind(), self.ahead(1)) == (LeftParen, Assign) {
            self.values_by_position(&mut declarators, &mut value);
        }
        self.declare(&declarators, &ty, &value);
        if !(in_record && self.kind() == End) {
            let end = self.aside(|pass| _ = pass.end_declaration());
            self.out.splice(self.out.len().saturating_sub(1).., end);
        }
    }

    /// `(:= 0, n)`, which gives the names their values in order, or one value to all.
    fn values_by_position(&mut self, declarators: &mut [Declarator], shared: &mut Vec<Token>) {
        let open = self.take();
        let mut values = Vec::new();
        while matches!(self.kind(), Assign | Comma) {
            values.push(self.aside(|pass| {
                pass.copy_as(Assign);
                pass.expression(Role::Value);
            }));
        }
        if !self.skip(RightParen) || values.len() != 1 && values.len() != declarators.len() {
            let message =
                format!("this needs one value, or one for each of the {} names, and then `)`", declarators.len());
            self.report(Diagnostic::error("syntax", open.span.to(self.previous().span), message));
        } else if values.len() == 1 {
            *shared = values.remove(0);
        }
        declarators.iter_mut().zip(values).for_each(|(declarator, value)| declarator.value = value);
    }

    fn initial_value(&mut self) -> Vec<Token> {
        self.aside(|pass| {
            if matches!(pass.kind(), Assign | Equal | LessMinus) {
                pass.copy_as(Assign);
                pass.expression(Role::Value);
            }
        })
    }

    fn declarators(&mut self, with_values: bool) -> Vec<Declarator> {
        let mut declarators = Vec::new();
        loop {
            self.declared.insert(self.peek().text.clone());
            let Some(name) = self.aside(|pass| pass.name("a variable")).pop() else { return declarators };
            let bounds = self.aside(Self::bounds);
            let value = if with_values { self.initial_value() } else { Vec::new() };
            declarators.push(Declarator { name, bounds, value });
            if self.kind() != Comma
                || self.ahead(2) == Word && self.token(self.at + 2).line == self.token(self.at + 1).line && with_values
            {
                return declarators;
            }
            self.take();
        }
    }

    /// Any number of `[low..high]`, written as `array [low..high] of`.
    fn bounds(&mut self) {
        let mut rank = 0;
        while self.kind() == LeftBracket && self.sound {
            self.out.push(self.peek().with(Array));
            loop {
                self.copy();
                rank += 1;
                if rank > crate::limits::NESTING {
                    return self.give_up(Diagnostic::error(
                        "limit",
                        self.peek().span,
                        "this array has too many dimensions",
                    ));
                }
                self.type_expression();
                if self.kind() != Comma {
                    break;
                }
            }
            if self.kind() != RightBracket {
                let error = Diagnostic::error(
                    "syntax",
                    self.peek().span,
                    format!("`]` was expected here, not {}", self.peek().quoted()),
                );
                return self.give_up(error.hint("an array is declared as `array[0..9] of integer`"));
            }
            self.copy();
            self.emit(Of);
        }
    }

    /// Writes one declaration for all the names, or one for each if they differ.
    fn declare(&mut self, declarators: &[Declarator], ty: &[Token], value: &[Token]) {
        let alike = declarators.iter().all(|it| it.bounds.is_empty() && it.value.is_empty());
        for group in declarators.chunks(if alike { declarators.len().max(1) } else { 1 }) {
            for (position, declarator) in group.iter().enumerate() {
                self.out
                    .extend([declarator.name.with(if position == 0 { Var } else { Comma }), declarator.name.clone()]);
            }
            if let Some(first) = ty.first() {
                self.out.push(first.spelled(Colon, ":"));
            }
            let value = if group[0].value.is_empty() { value } else { &group[0].value };
            self.out.extend([&group[0].bounds, ty, value].concat());
            self.emit(Semicolon);
        }
    }

    /// Whether `int x` is next.
    pub(super) fn at_c_declaration(&self) -> bool {
        let (ty, name) = (self.peek(), self.token(self.at + 1));
        let is_type = is_type_name(ty) || ty.kind == Word && self.facts.types.contains(&ty.text);
        ty.kind == Binary || is_type && name.line == ty.line && matches!(name.kind, Word | Array)
    }

    /// The type of `int x` or of `boolean array[0..1] x`.
    fn c_type(&mut self) -> Vec<Token> {
        let element = self.aside(|pass| if pass.kind() == Binary { pass.type_expression() } else { pass.copy() });
        let bounds = self.aside(|pass| {
            pass.skip(Array);
            pass.bounds();
        });
        [bounds, element].concat()
    }

    pub(super) fn c_declaration(&mut self) {
        let ty = self.c_type();
        let declarators = self.declarators(true);
        self.declare(&declarators, &ty, &[]);
        let end = self.aside(|pass| _ = pass.end_declaration());
        self.out.splice(self.out.len().saturating_sub(1).., end);
    }

    pub(super) fn type_expression(&mut self) {
        self.nested(|pass| match pass.kind() {
            Array => {
                let array = pass.take();
                let has_bounds = pass.kind() == LeftBracket;
                pass.bounds();
                if !has_bounds || !pass.skip(Of) {
                    let what = if has_bounds { "`of` and the type of its elements" } else { "bounds" };
                    let error = Diagnostic::error("syntax", array.span, format!("this array has no {what}"));
                    return pass.give_up(error.hint("an array is declared as `array[0..9] of integer`"));
                }
                pass.type_expression();
            }
            Channel => {
                pass.copy();
                pass.copy();
                pass.type_expression();
            }
            Binary => {
                pass.copy();
                pass.copy();
            }
            Record => pass.record(),
            LeftParen
                if pass.ahead(1) == Word && matches!(pass.ahead(2), Comma | RightParen) && pass.ahead(3) != DotDot =>
            {
                pass.copy_as(Open);
                while matches!(pass.kind(), Word | Comma) {
                    pass.copy();
                }
                pass.copy_as(if pass.kind() == RightParen { Close } else { pass.kind() });
            }
            Word if (pass.ahead(1), pass.ahead(2)) == (LeftParen, Assign) => pass.copy(),
            kind if kind.starts_operand() => pass.expression(Role::Range),
            _ => pass.recover(Diagnostic::error(
                "syntax",
                pass.previous().span,
                format!("a type is missing after {}", pass.previous().quoted()),
            )),
        });
    }

    fn record(&mut self) {
        let opener = self.peek().clone();
        self.copy();
        self.emit(Open);
        // A record's fields are no variables.
        let declared = std::mem::take(&mut self.declared);
        while self.kind() == Word {
            if self.at_c_declaration() { self.c_declaration() } else { self.variables(true) }
        }
        self.declared = declared;
        if self.kind() == End { self.copy_as(Close) } else { self.unclosed(&opener, "end") }
    }

    /// A list of parameters or of process indices, up to `closer`. A name without a type is an integer.
    pub(super) fn signature(&mut self, closer: Kind) {
        let opener = self.take();
        if self.skip(closer) {
            return;
        }
        self.out.push(opener.clone());
        while matches!(self.kind(), Word | Var | Binary | Const) {
            self.skip(Const);
            if self.kind() == Var {
                self.copy();
            }
            if self.kind() == Binary || self.kind() == Word && matches!(self.ahead(1), Word | Array | Ampersand) {
                let ty = self.c_type();
                if self.kind() == Ampersand {
                    self.copy_as(Var);
                }
                self.name("a parameter");
                self.emit(Colon);
                self.bounds();
                self.out.extend(ty);
            } else {
                self.name("a parameter");
                while (self.kind(), self.ahead(1)) == (Comma, Word) && self.ahead(2) != Word {
                    self.copy();
                    self.copy();
                }
                self.emit(Colon);
                if self.skip(Colon)
                    || self.skip(In)
                    || closer == RightBracket && (self.skip(Equal) || self.skip(Assign))
                {
                    self.type_expression();
                    if self.kind() == To {
                        self.copy_as(DotDot);
                        self.expression(Role::Range);
                    }
                } else {
                    self.emit_spelled(Word, "integer");
                }
            }
            self.emit(Semicolon);
            self.skip_all(&[Semicolon, Comma]);
        }
        if self.kind() == closer && self.out.last().is_some_and(|it| it.kind == Semicolon) {
            return self.copy();
        }
        let form = if closer == RightBracket {
            "a process array is declared as `process P[i : 1..n]`"
        } else {
            "parameters are written `(a, b : integer; var c : boolean)`"
        };
        let error = Diagnostic::error(
            "syntax",
            self.peek().span,
            format!("{} was not expected in this header", self.peek().quoted()),
        );
        self.give_up(error.related(opener.span, "the list starts here").hint(form));
    }
}
