//! The outline of a file: its declarations, routines, processes and main block.

use std::collections::HashSet;
use std::rc::Rc;

use super::Pass;
use super::expressions::Role;
use crate::diagnostic::Diagnostic;
use crate::names::fold;
use crate::token::Kind::*;
use crate::token::Token;

/// Names that matter before their declarations are reached.
pub struct Facts {
    /// Those that can be the type of a declaration in C's order.
    pub types: HashSet<Rc<str>>,
    /// Folded.
    pub routines: HashSet<String>,
    pub monitors: HashSet<String>,
}

impl Facts {
    pub fn gather(tokens: &[Token]) -> Self {
        let after = |kinds: &'static [crate::token::Kind]| {
            tokens.windows(2).filter(move |pair| kinds.contains(&pair[0].kind)).map(|pair| pair[1].text.clone())
        };
        Facts {
            types: after(&[Type, Monitor]).collect(),
            routines: after(&[Procedure, Function]).map(|name| fold(&name)).collect(),
            monitors: after(&[Monitor]).map(|name| fold(&name)).collect(),
        }
    }
}

/// Marks `P:` as the header of a process where a loop or declarations follow it outside any block.
pub fn mark_templates(mut tokens: Vec<Token>) -> Vec<Token> {
    let jumps = tokens.windows(2).filter(|pair| matches!(pair[0].kind, Goto | Fork));
    let labels: HashSet<Rc<str>> = jumps.map(|pair| pair[1].text.clone()).collect();
    let (mut depth, mut margin) = (0_u32, u32::MAX);
    for at in 0..tokens.len().saturating_sub(2) {
        let token = &tokens[at];
        let is_header = matches!(tokens[at + 1].kind, Colon | DoubleColon)
            && matches!(tokens[at + 2].kind, Repeat | Var | While | Loop | Begin);
        match token.kind {
            Begin | Repeat | Cobegin | Case | Record | Select => depth += 1,
            End | Until | Forever | Coend | EndSelect => depth = depth.saturating_sub(1),
            Process | Procedure | Function => (depth, margin) = (0, token.indent),
            Word if depth == 0
                && token.starts_line()
                && token.column <= margin
                && !labels.contains(&token.text)
                && is_header =>
            {
                margin = token.column;
                tokens[at].kind = Template;
            }
            _ => {}
        }
    }
    tokens
}

impl Pass<'_> {
    pub(super) fn file(&mut self) {
        let mut has_main = false;
        loop {
            self.skip_all(&[Semicolon, Dot, Dots]);
            match self.kind() {
                EndOfFile => return,
                Program => {
                    self.copy();
                    self.copy();
                    if self.kind() == LeftParen {
                        self.skip_all(&[LeftParen, Word, Comma]);
                        self.skip(RightParen);
                    }
                    self.emit(Semicolon);
                }
                Monitor | Class => self.monitor(),
                Procedure | Function | Process | Template => self.routine(false),
                _ if self.declaration() => {}
                _ if self.at_closer() => self.stray(),
                Begin => {
                    has_main = true;
                    self.out.push(self.peek().clone());
                    self.routine_body(false, None);
                }
                _ => self.bare_statements(std::mem::replace(&mut has_main, true)),
            }
        }
    }

    fn bare_statements(&mut self, has_main: bool) {
        let (start, first) = (self.at, self.peek().clone());
        let misspelt = self
            .nearly_keyword(start)
            .filter(|_| !self.assigns_at(start, false) && self.ahead(1) != LeftParen && self.ahead(1) != Equal);
        if let Some(error) = misspelt {
            return self.give_up(error);
        }
        if has_main || matches!(self.previous().kind, End) && first.column > 0 && self.ends_later() {
            let error = Diagnostic::error("surplus-end", first.span, "this statement is outside every block")
                .related(self.last_end().span, "the block before it ended here");
            return self.give_up(error.hint("there is probably an `end` too many, or a `begin` missing, above"));
        }
        self.out.push(first.with(Bare));
        self.routine_body(false, None);
        if self.at == start {
            self.stray();
        } else if self.kind() == End && !self.body.closers.has_begin && self.body.closers.pairs.is_empty() {
            let error = Diagnostic::error("surplus-end", self.peek().span, "this `end` has no `begin`");
            self.give_up(error.related(first.span, "`begin` is probably missing before this"));
        }
    }

    fn last_end(&self) -> &Token {
        self.tokens[..self.at].iter().rfind(|it| it.kind == End).unwrap_or(self.previous())
    }

    /// Whether an `end` comes before any `begin` or routine.
    fn ends_later(&self) -> bool {
        let next = self.tokens[self.at..].iter().find(|it| matches!(it.kind, Begin | End) || it.kind.starts_unit());
        next.is_some_and(|it| it.kind == End)
    }

    /// Reads a declaration other than a routine or a monitor, if one is next.
    pub(super) fn declaration(&mut self) -> bool {
        match self.kind() {
            Const | Type => self.definition_section(),
            Var => self.variable_section(false),
            Word | Binary if self.at_c_declaration() => self.c_declaration(),
            Word if self.at_pascal_declaration()
                && (self.ahead(1) != Colon || self.ahead(2) != Word || self.names_type(self.at + 2)) =>
            {
                self.variables(false)
            }
            Label => {
                self.take();
                self.skip_all(&[Word, Integer, Comma]);
            }
            Invariant => {
                self.copy();
                self.expression(Role::Condition);
                self.terminate();
            }
            Export => {
                self.copy();
                self.name("a procedure");
                while self.kind() == Comma {
                    self.copy();
                    self.name("a procedure");
                }
                self.terminate();
            }
            _ => return false,
        }
        true
    }

    fn names_type(&self, at: usize) -> bool {
        crate::words::is_type_name(self.token(at)) || self.facts.types.contains(&self.token(at).text)
    }

    pub(super) fn routine(&mut self, in_monitor: bool) {
        let (start, keyword) = (self.out.len(), self.peek().clone());
        self.routine_header();
        self.skip_all(&[Semicolon, DoubleColon, Colon]);
        if self.peek().is_word(&["forward"]) {
            self.take();
            return self.out.truncate(start);
        }
        let name = self.out.get(start + 1).map(|name| name.text.clone());
        loop {
            self.skip_all(&[Semicolon]);
            let outdented = self.peek().starts_line() && self.peek().column <= keyword.indent;
            match self.kind() {
                Procedure | Function
                    if !outdented || self.previous().kind == Semicolon && self.sound && self.owns_next_routine() =>
                {
                    self.nested(|pass| pass.routine(in_monitor));
                }
                Dots if matches!(self.ahead(1), Begin | Var)
                    || (self.ahead(1), self.ahead(2)) == (Semicolon, Begin) =>
                {
                    drop(self.take())
                }
                Export | Invariant => break,
                _ if self.declaration() => {}
                _ => break,
            }
        }
        self.emit(Do);
        if let Some(error) =
            self.nearly_keyword(self.at).filter(|_| self.token(self.at + 1).starts_line() && self.ends_later())
        {
            return self.give_up(error);
        }
        let has_begin = self.kind() == Begin;
        let deeper_than = Some(keyword.indent).filter(|&it| self.peek().column > it);
        self.routine_body(in_monitor, deeper_than);
        if !has_begin && self.kind() == End && self.peek().column == keyword.indent {
            self.take();
        }
        // `end Name` closes a routine too.
        if self.previous().kind == End && !self.peek().starts_line() && Some(&self.peek().text) == name.as_ref() {
            self.take();
        }
    }

    /// Whether the routine that is next, though not indented, is nested: a second body follows its own.
    fn owns_next_routine(&self) -> bool {
        let rest = self.tokens[self.at..].iter().take_while(|it| !matches!(it.kind, Process | Monitor));
        let mut depth = 0;
        let bodies = rest.take(20_000).fold(0, |bodies, token| {
            depth += i32::from(matches!(token.kind, Begin | Case | Record | Select))
                - i32::from(matches!(token.kind, End | EndSelect));
            bodies + i32::from(token.kind == Begin && depth == 1)
                - i32::from(matches!(token.kind, Procedure | Function))
        });
        bodies > 0
    }

    fn routine_header(&mut self) {
        let keyword = self.take();
        if keyword.kind == Template {
            let stem = keyword
                .text
                .strip_suffix('i')
                .map(|stem| stem.trim_end_matches('_'))
                .filter(|stem| stem.chars().count() == 1);
            self.out.push(keyword.with(if stem.is_some() { Template } else { Process }));
            self.out.push(keyword.spelled(Word, stem.unwrap_or(&keyword.text)));
            return self.emit(Semicolon);
        }
        self.out.push(keyword.clone());
        self.name(if keyword.kind == Process { "a process" } else { "a routine" });
        if self.kind() == LeftBracket {
            self.signature(RightBracket);
        }
        if self.kind() == LeftParen {
            self.signature(RightParen);
        }
        let next = self.token(self.at + 1);
        let returns = self.kind() == Colon || self.peek().is_word(&["returns"]);
        if returns && keyword.kind != Process && !next.starts_line() && !matches!(next.kind, Begin | Var) {
            self.copy_as(Colon);
            self.type_expression();
        }
        self.emit(Semicolon);
    }
}
