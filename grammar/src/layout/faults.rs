//! What the layout says when it cannot go on, and when a text has another reading.

use super::Pass;
use super::clauses::{Clause, Form};
use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::token::Kind::{self, *};
use crate::token::Token;
use crate::vocabulary::{self, Role};

/// A mistake after which the structure of the file cannot be trusted.
pub struct Fault {
    pub error: Diagnostic,
    /// Whether a repair could be the answer.
    pub is_small: bool,
    /// The closer that seems to be missing.
    pub missing: Option<Kind>,
}

fn fault(error: Diagnostic) -> Box<Fault> {
    Box::new(Fault { error, is_small: true, missing: None })
}

fn refusal(error: Diagnostic) -> Box<Fault> {
    Box::new(Fault { error, is_small: false, missing: None })
}

impl Pass<'_, '_> {
    /// For an opener whose closer did not come, or for the stray clause that came instead.
    pub(super) fn unclosed(&self, opener: usize) -> Box<Fault> {
        let (mut opener, mut found) = (self.clause(opener), self.next());
        if opener.kind == Cobegin && self.tokens[opener.end].text == "{" {
            let error = Diagnostic::error("unclosed-block", opener.first.span, "this `cobegin` has no `coend`");
            return refusal(error.hint("braces make one branch of what they hold; write `cobegin A; B coend`"));
        }
        let is_outdented_else = found.kind == Else && found.is_outdented_to(opener.indent);
        if (matches!(found.kind, Else | Elif | When | Bars | Greater) || found.is_named_closer()) && !is_outdented_else
        {
            return Box::new(Fault { missing: Some(End), ..*self.stray() });
        }

        // The `end`s pair up from the inside, so the `begin` that lacks one is the first whose partner is outdented.
        let mut pairs = self.routine.closers.pairs.iter().map(|&(begin, end)| (self.clause(begin), self.clause(end)));
        let is_robbed = |(begin, end): &(Clause, Clause)| {
            begin.start > opener.start && end.start < found.start && end.starts_line && end.indent < begin.indent
        };
        if let Some(robbed) = pairs.find(is_robbed).filter(|_| opener.kind == Begin) {
            (opener, found) = robbed;
        }

        let (missing, closer) = match opener.kind {
            Cobegin => (Some(Coend), "coend"),
            Repeat => (None, "until"),
            Do => (None, "while"),
            Less => (None, ">"),
            _ => (Some(End), if opener.first.text == "{" { "}" } else { "end" }),
        };
        let error = Diagnostic::error(
            "unclosed-block",
            opener.first.span,
            format!("this {} is never closed", opener.first.quoted()),
        );
        Box::new(Fault {
            error: error.related(found.first.span, format!("`{closer}` was expected before this")),
            is_small: true,
            missing,
        })
    }

    /// For a closer or a keyword that belongs to nothing.
    pub(super) fn stray(&self) -> Box<Fault> {
        let found = self.next();
        let error = |code: &'static str, what: &str| {
            Diagnostic::error(code, found.first.span, format!("this {} {what}", found.first.quoted()))
        };
        fault(match found.kind {
            Else | Elif => error("stray-else", "belongs to no `if`")
                .hint("if several statements come between `then` and `else`, write them between `begin` and `end`"),
            End if found.first.text == "}" => error("stray-brace", "closes nothing"),
            End => {
                let pairs = self
                    .routine
                    .closers
                    .pairs
                    .iter()
                    .map(|&(begin, end)| (self.clause(begin).first, self.clause(end).first));
                let earlier = pairs.filter(|(_, end)| end.span.start < found.first.span.start).rev().take(4);
                let error = earlier.fold(error("surplus-end", "has no `begin`"), |error, (begin, end)| {
                    error.related(end.span, format!("this closes the {} of line {}", begin.quoted(), begin.line + 1))
                });
                error.hint("remove it, or add the `begin` that it should close")
            }
            Coend => error("syntax", "has no `cobegin`"),
            Until | Forever => error("syntax", "has no `repeat`"),
            Bars => return bars_outside_cobegin(&found),
            Greater => error("syntax", "closes no `<`"),
            When => error("syntax", "is not inside a `select`"),
            Then => error("syntax", "belongs to no statement"),
            _ if found.form == Form::Replicator => error("syntax", "repeats a `when`, but is not inside a `select`"),
            _ if found.form == Form::Arm => Diagnostic::error(
                "syntax",
                found.last.span,
                "this `:` follows neither a label nor the names of a declaration",
            ),
            _ if found.is_named_closer() => error("syntax", "has no statement of its kind to close"),
            _ => error("syntax", "cannot stand here"),
        })
    }

    pub(super) fn outside_every_block(&self) -> Box<Fault> {
        let last_end = self.clauses[..self.at]
            .iter()
            .rfind(|clause| clause.kind == End)
            .map_or(self.previous().last, |end| end.first);
        let error = Diagnostic::error("surplus-end", self.next().first.span, "this statement is outside every block");
        let error = error.related(last_end.span, "the block before it ended here");
        fault(error.hint("there is probably an `end` too many, or a `begin` missing, above"))
    }
}

pub fn end_without_begin(end: &Clause, first: &Clause) -> Box<Fault> {
    let error = Diagnostic::error("surplus-end", end.first.span, format!("this {} has no `begin`", end.first.quoted()));
    fault(error.related(first.first.span, "`begin` is probably missing before this"))
}

pub fn bars_outside_cobegin(bars: &Clause) -> Box<Fault> {
    let message = format!("this {} separates branches, but is not directly inside a `cobegin`", bars.first.quoted());
    fault(
        Diagnostic::error("syntax", bars.first.span, message)
            .hint("show how far they reach with `cobegin` and `coend`"),
    )
}

pub fn arm_without_label(statement: &Clause) -> Box<Fault> {
    let error = Diagnostic::error("syntax", statement.first.span, "a label and a `:` were expected here");
    fault(error.hint("an arm of a `case` with several statements needs `begin` and `end`"))
}

pub fn keyword_as_name(keyword: &Token, after: Kind) -> Box<Fault> {
    let named = match after {
        Const => "a constant",
        Type => "a type",
        Process => "a process",
        Monitor => "a monitor",
        Procedure | Function | Void => "a routine",
        _ => "a variable",
    };
    let message = format!("{} is a keyword, so it cannot be the name of {named}", keyword.quoted());
    refusal(Diagnostic::error("syntax", keyword.span, message))
}

/// For a call that a body follows, if its name is nearly a keyword that would explain that.
pub fn misspelt_header(name: &Token) -> Option<Box<Fault>> {
    let heads_body = |kind: Kind| matches!(kind.role(), Role::Header | Role::Joint | Role::Opener);
    let (_, keyword) =
        vocabulary::nearly_keywords(name.text).find(|&(kind, spelling)| heads_body(kind) && spelling.len() > 3)?;
    Some(fault(crate::explain::misspelt_keyword(name, keyword))).filter(|_| name.entries.is_empty())
}

pub fn unknown_header(name: &Token, brace: &Token) -> Box<Fault> {
    let error =
        Diagnostic::error("unknown-header", name.span, format!("{} starts no body in this language", name.quoted()));
    let advice =
        vocabulary::foreign_statement(name.text).unwrap_or("to declare a routine, write `procedure` before its name");
    refusal(error.related(brace.span, "but these braces hold statements").hint(advice))
}

pub fn too_deep(place: Span) -> Box<Fault> {
    refusal(Diagnostic::error("limit", place, format!("this is nested more than {} deep", limits::NESTING)))
}

pub fn too_long(place: Span) -> Box<Fault> {
    let (most, deep) = (limits::OPERATORS, limits::NESTING);
    refusal(Diagnostic::error(
        "limit",
        place,
        format!("this expression has more than {most} operators, or brackets more than {deep} deep"),
    ))
}

pub fn misleading_indentation(header: &Clause, statement: &Clause) -> Diagnostic {
    let message =
        format!("this statement is indented as if it were inside the {}, but it is not", header.first.quoted());
    Diagnostic::warning("misleading-indentation", statement.first.span, message)
        .related(header.first.span, "its body is only one statement")
        .hint("to put several statements inside, write them between `begin` and `end`")
}

pub fn unindented_body(header: &Clause, body: &Clause) -> Diagnostic {
    let message = format!("nothing shows where the {} ends, so only this statement is its body", header.first.quoted());
    Diagnostic::warning("unindented-body", body.first.span, message)
        .hint("indent the body, or write it between `begin` and `end`")
}

pub fn comment_as_body(comment: Span, header: &Clause, next: &Clause, is_empty: bool) -> Diagnostic {
    let keyword = header.first.quoted();
    let warning = match is_empty {
        true => Diagnostic::warning(
            "comment-as-body",
            comment,
            format!("the {keyword} has only this comment, so its body is empty"),
        ),
        false => Diagnostic::warning(
            "comment-as-body",
            comment,
            format!("a comment is no statement, so it is not the body of the {keyword}"),
        )
        .related(next.first.span, "this is its body, although it is not indented"),
    };
    warning.hint("for an empty body, write `null`").fix(comment.after(), " null;")
}

pub fn empty_body(semicolon: Span, header: &Clause) -> Diagnostic {
    Diagnostic::warning("empty-body", semicolon, format!("this `;` is the whole body of the {}", header.first.quoted()))
        .hint("remove it if what follows is the body, or write `null` if there is none")
        .fix(semicolon, "")
}

pub fn dangling_else(joint: &Clause, nearest: &Clause, outer: &Clause) -> Diagnostic {
    Diagnostic::warning("dangling-else", joint.first.span, "this `else` belongs to the nearest `if`")
        .related(nearest.first.span, "it belongs to this one")
        .related(outer.first.span, "although it stands under this one")
        .hint("to give it to the outer `if`, put the inner one between `begin` and `end`")
}

pub fn ambiguous_closer(closer: &Clause, header: &Clause) -> Diagnostic {
    let message = format!("{} stands under none of the statements that it could close", closer.first.quoted());
    Diagnostic::warning("ambiguous-closer", closer.first.span, message)
        .related(header.first.span, "it is taken to close this one, the nearest")
        .hint("put it in the column of the statement that it closes")
}

pub fn end_in_another_column(end: &Clause, opener: &Clause, header: &Clause) -> Diagnostic {
    let (closed, above) = (opener.first.quoted(), header.first.quoted());
    Diagnostic::warning(
        "ambiguous-closer",
        end.first.span,
        format!("this `end` closes the {closed}, and not the {above} that it stands under"),
    )
    .related(opener.first.span, "it closes this, so the lines after it are outside")
    .related(header.first.span, "it stands under this")
    .hint(format!("if it belongs to the {above}, the {closed} needs an `end` of its own"))
}

pub fn update_only_after_wait(update: &Clause, end: &Clause) -> Diagnostic {
    Diagnostic::warning("update-only-after-wait", update.first.span, "this update runs only after a wait")
        .related(end.first.span, "this `end` closes the `if`, so all before it is inside")
        .hint("if it should always run, move the `end` up to just after the wait")
}

pub fn block_after_assignments(block: &Clause, header: &Clause) -> Diagnostic {
    Diagnostic::warning("ambiguous-block", block.first.span, "this block is not part of the routine above it")
        .related(header.first.span, "the assignments after this header are its whole body")
        .hint("to make the block its body, move those assignments after the `begin`")
}

pub fn side_by_side(left: &Token, right: &Token) -> Box<Fault> {
    let error = Diagnostic::error("side-by-side", right.span, "these processes seem to stand side by side, in columns");
    refusal(error.related(left.span, "this one has no body yet").hint("paste one below the other"))
}

pub fn dots_between_branches(dots: &Clause) -> Diagnostic {
    let warning =
        Diagnostic::warning("dots-between-branches", dots.span(), "only the branches that are written out run");
    warning.hint("for all of a family, write `for i := 1 to n do P(i)`, where `P` is a `process`")
}
