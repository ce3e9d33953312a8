//! Assignments and calls, in all their spellings.

use super::Pass;
use super::expressions::Role;
use crate::diagnostic::Diagnostic;
use crate::token::Kind::*;

impl Pass<'_> {
    pub(super) fn assignment_or_call(&mut self) {
        let (first, next) = (self.peek().clone(), self.token(self.at + 1).clone());
        let bare_argument = next.line == first.line && next.kind.starts_operand() && next.kind != LeftParen;
        if bare_argument && first.is_word(&["print", "imprime"]) {
            return self.print_without_brackets();
        }
        let written = self.out.len();
        if first.kind == Return {
            self.take();
            self.emit_spelled(Word, "result");
        } else {
            self.expression(Role::Target);
        }
        if self.peek().starts_line() && self.kind() != Assign {
            return;
        }
        match self.kind() {
            Equal if &*self.peek().text == "==" => {
                let error =
                    Diagnostic::error("syntax", self.peek().span, "`==` compares, so this statement would do nothing");
                self.recover(error.hint("to assign, write `:=`").fix(self.peek().span, ":="));
            }
            Assign | Equal | LessMinus => self.assigned_value(),
            Colon if self.ahead(1) == Equal => {
                let span = self.peek().span.to(self.token(self.at + 1).span);
                self.recover(Diagnostic::error("syntax", span, "`:=` is written without a space").fix(span, ":="));
            }
            Update => {
                self.copy();
                self.expression(Role::Value);
            }
            Increment | Decrement => {
                self.copy_as(Update);
                self.emit_spelled(Integer, "1");
            }
            Marker => {
                // `(notify-all)` turns the signal before it into `signal_all`.
                let names = ["signal", "signalc", "notify", "resume"];
                if let Some(signal) = self.out[written..].iter_mut().rfind(|it| it.is_word(&names)) {
                    signal.text = "signal_all".into();
                    self.take();
                }
            }
            kind if kind.is_operator() && !matches!(kind, Greater | Bars | Less) => {
                let message = "this computes a value and does nothing with it";
                let error = Diagnostic::error("syntax", first.span.to(self.peek().span), message);
                self.recover(error.hint(format!("to keep the value, assign it: `{} := ...`", first.text)));
            }
            _ => {}
        }
    }

    fn assigned_value(&mut self) {
        let chained = self.kind();
        self.copy_as(Assign);
        while chained != Equal && self.kind() == Word && !self.peek().starts_line() {
            let after = self.token(self.designator_end(self.at)).kind;
            if after != Assign && (after, chained) != (LessMinus, LessMinus) {
                break;
            }
            self.expression(Role::Target);
            if !matches!(self.kind(), Assign | LessMinus) {
                return;
            }
            self.copy_as(Assign);
        }
        self.expression(Role::Value);
    }

    /// `++x` and `--x`.
    pub(super) fn prefix_update(&mut self) {
        let sign = self.take();
        self.expression(Role::Target);
        self.out.push(sign.with(Update));
        self.emit_spelled(Integer, "1");
    }

    fn print_without_brackets(&mut self) {
        self.copy();
        self.emit(LeftParen);
        self.expression(Role::Value);
        while self.kind() == Comma {
            self.copy();
            self.expression(Role::Value);
        }
        self.emit(RightParen);
    }

    /// Ends a simple statement or a declaration, which a `;`, the end of its line or a closer must follow.
    pub(super) fn terminate(&mut self) {
        let (last, next) = (self.previous().clone(), self.peek().clone());
        let closes =
            matches!(next.kind, Semicolon | End | Else | Elif | Until | Forever | Coend | Bars | Greater | When | Dots)
                || next.kind.is_named_closer();
        if !closes && !next.starts_line() && last.kind == Broken {
            self.skip_rest();
        } else if !closes && !next.starts_line() && self.out.last().is_some_and(|it| it.kind != Broken) {
            let error = |message: String| Diagnostic::error("syntax", next.span, message);
            let diagnostic = match next.kind {
                RightParen | RightBracket => error(format!("this {} closes nothing", next.quoted())),
                Then | Do => self
                    .misspelt_keyword()
                    .unwrap_or_else(|| error(format!("this {} belongs to no statement", next.quoted()))),
                Comma if last.kind == Integer && self.ahead(1) == Integer => {
                    error("a real number is written with a point".into()).fix(next.span, ".")
                }
                Increment | Decrement | Update => error(format!("{} cannot be part of an expression", next.quoted()))
                    .hint("write it as a statement of its own"),
                _ => self.misspelt_keyword().unwrap_or_else(|| {
                    let message =
                        format!("a `;` or an operator is missing between {} and {}", last.quoted(), next.quoted());
                    Diagnostic::error("missing-semicolon", last.span.after(), message).fix(last.span.after(), ";")
                }),
            };
            if diagnostic.code == "misspelt-keyword" {
                return self.give_up(diagnostic);
            }
            self.recover(diagnostic);
        }
        self.emit(Semicolon);
    }

    /// Looks on the current line for a name that is nearly a keyword.
    pub(super) fn misspelt_keyword(&self) -> Option<Diagnostic> {
        let line = self.previous().line;
        let start = self.tokens[..self.at].iter().rev().take(50).take_while(|it| it.line == line).count();
        self.nearly_keyword(self.at - start).or_else(|| self.nearly_keyword(self.at))
    }

    pub(super) fn nearly_keyword(&self, at: usize) -> Option<Diagnostic> {
        const KEYWORDS: [&str; 16] = [
            "begin",
            "while",
            "then",
            "else",
            "repeat",
            "until",
            "cobegin",
            "coend",
            "procedure",
            "function",
            "process",
            "monitor",
            "const",
            "export",
            "invariant",
            "end",
        ];
        let token = Some(self.token(at))
            .filter(|it| it.kind == Word && it.text.len() > 2 && !self.declared.contains(&it.text))?;
        let name = crate::names::fold(&token.text);
        let keyword = KEYWORDS.into_iter().find(|keyword| crate::names::one_slip_apart(&name, keyword))?;
        let error = Diagnostic::error("misspelt-keyword", token.span, format!("{} is not a keyword", token.quoted()));
        Some(error.hint(format!("did you mean `{keyword}`?")).fix(token.span, keyword))
    }
}
