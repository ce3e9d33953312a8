//! Clauses, the pieces that the layout is made of: headers, simple statements, declarations, openers and closers.

use crate::diagnostic::Span;
use crate::token::Kind::{self, *};
use crate::token::Token;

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
