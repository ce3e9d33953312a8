//! Finds where each declaration, statement and body ends, and writes them out in the one form that the grammar takes.
//!
//! Line ends, indentation and closers matter only here. Expressions pass through, for the grammar to parse.

mod bodies;
mod closers;
mod concurrent;
mod declarations;
mod expressions;
mod markers;
mod monitors;
mod outline;
mod simple;
mod statements;

use std::collections::{HashSet, VecDeque};
use std::rc::Rc;

pub use markers::section_comments;

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::token::{Kind, Token};

/// Returns the canonical tokens, and whether the structure was found without guessing.
pub fn delimit(tokens: Vec<Token>, markers: Vec<Token>, diagnostics: &mut Vec<Diagnostic>) -> (Vec<Token>, bool) {
    let mut pass = Pass {
        facts: outline::Facts::gather(&tokens),
        tokens: outline::mark_templates(tokens),
        at: 0,
        out: Vec::new(),
        markers: markers.into(),
        diagnostics,
        sound: true,
        depth: 0,
        body: bodies::Layout::default(),
        declared: HashSet::new(),
    };
    pass.file();
    if pass.sound { (pass.out, true) } else { (Vec::new(), false) }
}

struct Pass<'a> {
    tokens: Vec<Token>,
    at: usize,
    out: Vec<Token>,
    /// The section comments not yet reached.
    markers: VecDeque<Token>,
    diagnostics: &'a mut Vec<Diagnostic>,
    sound: bool,
    depth: usize,
    facts: outline::Facts,
    body: bodies::Layout,
    /// The variables and constants so far, which tells `x = 0` as a statement from one as a declaration.
    declared: HashSet<Rc<str>>,
}

impl Pass<'_> {
    fn token(&self, at: usize) -> &Token {
        &self.tokens[at.min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &Token {
        self.token(self.at)
    }

    fn previous(&self) -> &Token {
        self.token(self.at.saturating_sub(1))
    }

    fn kind(&self) -> Kind {
        self.peek().kind
    }

    fn ahead(&self, by: usize) -> Kind {
        self.token(self.at + by).kind
    }

    fn take(&mut self) -> Token {
        let token = self.peek().clone();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        token
    }

    /// Drops the next token if it is of this kind.
    fn skip(&mut self, kind: Kind) -> bool {
        let found = self.kind() == kind;
        if found {
            self.take();
        }
        found
    }

    fn skip_all(&mut self, kinds: &[Kind]) {
        while kinds.contains(&self.kind()) {
            self.take();
        }
    }

    fn copy(&mut self) {
        self.copy_as(self.kind());
    }

    fn copy_as(&mut self, kind: Kind) {
        let token = self.take().with(kind);
        self.out.push(token);
    }

    /// Writes a token that the source does not have, at the end of the last one read.
    fn emit(&mut self, kind: Kind) {
        let token = Token { span: self.previous().span.after(), ..self.peek().with(kind) };
        self.out.push(token);
    }

    fn emit_spelled(&mut self, kind: Kind, text: &str) {
        self.out.push(self.previous().spelled(kind, text));
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if self.sound {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports a mistake after which the rest of the file cannot be trusted, and stops the pass.
    fn give_up(&mut self, diagnostic: Diagnostic) {
        self.report(diagnostic);
        self.sound = false;
        self.at = self.tokens.len() - 1;
    }

    /// Runs a part that may hold others of its kind, unless they are nested too deeply.
    fn nested(&mut self, part: impl FnOnce(&mut Self)) {
        if self.depth >= limits::NESTING {
            let message = format!("this is nested more than {} deep", limits::NESTING);
            return self.give_up(Diagnostic::error("limit", self.peek().span, message));
        }
        self.depth += 1;
        part(self);
        self.depth -= 1;
    }

    /// Reports a mistake within one statement or declaration, and skips the rest of it.
    fn recover(&mut self, diagnostic: Diagnostic) {
        let line = self.previous().line;
        let rest = self.tokens[self.at..].iter().take_while(|it| it.line == line && it.kind != Kind::Semicolon);
        if !rest.chain([self.previous()]).any(|token| token.kind == Kind::Broken) {
            self.report(diagnostic);
        }
        self.skip_rest();
    }

    fn skip_rest(&mut self) {
        use Kind::{Begin, Coend, End, Semicolon};
        let line = self.previous().line;
        while self.peek().line == line && !matches!(self.kind(), Semicolon | Begin | End | Coend | Kind::EndOfFile) {
            self.take();
        }
        self.emit(Kind::Broken);
    }

    /// Copies a name, which a keyword cannot be.
    fn name(&mut self, of: &str) {
        if self.kind() == Kind::Word {
            return self.copy();
        }
        let found = self.peek();
        let message =
            match found.text.starts_with(char::is_alphabetic) && found.kind != Kind::Text && !found.starts_line() {
                true => format!("{} is a keyword, so it cannot be the name of {of}", found.quoted()),
                false => format!("the name of {of} is missing before {}", found.quoted()),
            };
        self.give_up(Diagnostic::error("syntax", found.span, message));
    }
}
