//! `--` takes one from a variable in C, and starts a comment in Ada.

use super::scanner::Scanner;
use crate::diagnostic::Diagnostic;
use crate::names::key;
use crate::token::{Kind, Token};
use crate::vocabulary::{self, Role};

impl<'a> Scanner<'a, '_> {
    pub fn dashes(&mut self, dashes: Token<'a>, limit: usize) {
        let rest = &self.code[self.at.offset..limit];
        let before = self.out.tokens.last().copied().filter(|_| !dashes.starts_line);
        if before.is_some_and(|last| last.kind == Kind::RightBracket || last.is_name()) {
            let is_statement = ends_statement(rest) && !self.variable_is_operand();
            return if is_statement { self.push(dashes) } else { self.line_comment(dashes, limit) };
        }

        let after = rest.trim_start_matches(|it: char| it.is_alphanumeric() || "_[].".contains(it));
        let name = rest.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap_or("");
        let after = after.trim_start_matches([' ', '\t']);
        if !name.is_empty() && after.starts_with(';') {
            return self.push(dashes);
        }

        // With no `;`, only the name shows that it is no comment.
        let is_variable = self.names_variable(name);
        let starts_statement = before.is_none_or(|last| last.kind == Kind::Begin || !last.entries.is_empty());
        if !(is_variable && starts_statement && ends_statement(after)) {
            return self.line_comment(dashes, limit);
        }
        let warning = Diagnostic::warning("double-minus", dashes.span, format!("this takes 1 from `{name}`"));
        self.out
            .diagnostics
            .push(warning.hint("to say so, end it with `;`; to make it a comment, put a space after `--`"));
        self.push(dashes);
    }

    fn names_variable(&mut self, name: &'a str) -> bool {
        self.update_declared();
        let word = Token { text: name, ..super::scanner::end_of(self.file, &[]) };
        let declared = &self.out.declared;
        let is_unit = declared.is_routine(&word) || declared.is_monitor(&word);
        let may_be_keyword = !vocabulary::entries(&key(name)).is_empty() && !declared.is_value(&word);
        self.words.contains(name) && !is_unit && !may_be_keyword
    }

    /// Whether the variable that the tokens end in belongs to an expression.
    fn variable_is_operand(&self) -> bool {
        let (mut depth, mut wants_name) = (0, true);
        for token in self.out.tokens.iter().rev() {
            match token.kind {
                Kind::RightBracket => depth += 1,
                Kind::LeftBracket if depth > 0 => depth -= 1,
                Kind::Semicolon | Kind::Decrement => return false,
                _ if depth > 0 => {}
                Kind::Dot => wants_name = true,
                Kind::Word if wants_name => wants_name = false,
                kind => return kind == Kind::Assign || kind.is_operator() && !kind.may_delimit(),
            }
            if token.starts_line {
                break;
            }
        }
        false
    }
}

/// Whether a statement can end right before this text.
fn ends_statement(rest: &str) -> bool {
    let next = rest.trim_start_matches([' ', '\t']);
    let (word, after) = next.split_at(next.find(|it: char| !it.is_alphabetic()).unwrap_or(next.len()));
    let is_alone = || after.trim_start_matches([' ', '\t']).chars().next().is_none_or(|it| "\n;".contains(it));
    let closes = |entry: &&vocabulary::Word| {
        matches!(entry.role, Role::Closer | Role::Joint) && (entry.is_reserved() || is_alone())
    };
    next.is_empty()
        || next.starts_with(['\n', ';', '}', '>', '|', '{', '/', '-', ')'])
        || next.starts_with("(*")
        || vocabulary::entries(&key(word)).iter().any(closes)
}
