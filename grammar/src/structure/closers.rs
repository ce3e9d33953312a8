//! Pairs named closers and surplus `end`s with the statements that they close: rules 1 and 3 of where a body ends.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::Diagnostic;
use crate::token::Kind::{self, *};
use crate::token::Token;

/// Positions are indices of tokens.
#[derive(Default)]
pub struct Closers {
    /// The closer of each header that has one.
    pub of_header: HashMap<usize, usize>,
    /// The `if`s whose first body runs up to an `else if` that has a closer.
    pub up_to_else: HashSet<usize>,
    /// The `begin`s that a named closer ends along with their statement.
    pub shared: HashSet<usize>,
    /// The `begin` that each other `end` closes.
    pub pairs: Vec<(usize, usize)>,
    /// Where the routine's text ends, at the latest.
    pub end: usize,
    pub has_begin: bool,
}

struct Open {
    at: usize,
    /// For a header: the column that its closer would stand in, and the line of its latest `else`.
    column: u32,
    line: u32,
    is_header: bool,
    /// Whether its current body starts with `begin`.
    has_begin: bool,
    has_else: bool,
    /// Whether a later line has started in or left of its column.
    passed: bool,
    /// The `if` whose `else` it directly follows.
    chained_to: Option<usize>,
}

/// How many enclosing and earlier headers a closer looks through.
const LOOK_BACK: usize = 400;

/// Pairs the closers of the routine whose body starts at `start`.
pub fn pair(tokens: &[Token], start: usize, in_monitor: bool, warnings: &mut Vec<Diagnostic>) -> Closers {
    // Bare `end`s are surplus only after named closers have taken their `begin`s, so count first.
    let (_, surplus) = scan(tokens, start, 0, in_monitor, &mut Vec::new());
    scan(tokens, start, surplus, in_monitor, warnings).0
}

fn scan(
    tokens: &[Token],
    start: usize,
    mut surplus: i64,
    in_monitor: bool,
    warnings: &mut Vec<Diagnostic>,
) -> (Closers, i64) {
    let mut closers = Closers { end: tokens.len() - 1, ..Closers::default() };
    let mut stack: Vec<Open> = Vec::new();
    let (mut balance, mut blocks) = (0_i64, 0_usize);
    let first = &tokens[start];
    for (at, token) in tokens.iter().enumerate().skip(start) {
        let before = tokens[at.saturating_sub(1)].kind;
        let outdented = token.starts_line() && token.column <= first.indent;
        let ends_routine = token.kind.starts_unit()
            || token.kind.starts_declaration()
                && (blocks == 0 && token.kind != Var
                    || blocks == 0 && outdented && first.kind == Begin
                    || token.column < first.indent && token.starts_line())
            || blocks == 0
                && first.kind == Begin
                && token.kind == Begin
                && outdented
                && !matches!(before, Then | Do | Else | RightParen)
            || first.kind != Begin
                && token.starts_line()
                && token.column < first.indent
                && blocks == 0
                && matches!(token.kind, Begin | Cobegin);
        if at > start && ends_routine || token.kind == EndOfFile {
            closers.end = at;
            break;
        }
        let is_closer = matches!(token.kind, End | Else | Elif | Then | Do | Begin) || token.kind.is_named_closer();
        if token.starts_line() {
            for open in stack.iter_mut().rev().take(LOOK_BACK).take_while(|it| it.is_header) {
                open.passed |= token.column < open.column || token.column == open.column && !is_closer;
            }
        }
        let open = |is_header: bool| {
            let (column, line) = (token.indent, token.line);
            Open { at, column, line, is_header, has_begin: false, has_else: false, passed: false, chained_to: None }
        };
        let floor = stack.iter().rev().take(LOOK_BACK).take_while(|it| it.is_header).count();
        let floor = stack.len() - floor;
        match token.kind {
            If | While | For | Loop | When => {
                let chained = stack
                    .last()
                    .filter(|it| token.kind == If && before == Else && it.line == token.line && it.has_else);
                stack.push(Open { chained_to: chained.map(|it| it.at), ..open(true) });
            }
            Else | Elif => {
                let is_free = |it: &Open| tokens[it.at].kind == If && !it.has_else;
                let own = |it: &Open| {
                    if token.starts_line() || before == End { it.column == token.indent && !it.passed } else { true }
                };
                let owner = stack[floor..].iter().rposition(|it| is_free(it) && own(it));
                if let Some(owner) = owner.or_else(|| stack[floor..].iter().rposition(is_free)) {
                    stack.truncate(floor + owner + 1);
                    let owner = &mut stack[floor + owner];
                    (owner.has_else, owner.has_begin, owner.line) = (token.kind == Else, false, token.line);
                } else if token.kind == Else && stack[..floor].last().is_some_and(|it| tokens[it.at].kind == Select) {
                    stack.push(open(true));
                }
            }
            Begin | Case | Record | Select => {
                closers.has_begin |= token.kind == Begin && &*token.text != "{";
                let follows_header = |it: &&mut Open| {
                    it.is_header
                        && (matches!(before, Then | Do | Else)
                            || before != Semicolon && !it.passed && it.line + 1 >= token.line)
                };
                if let Some(header) = stack.last_mut().filter(follows_header).filter(|_| token.kind == Begin) {
                    header.has_begin = true;
                }
                stack.push(open(false));
                (balance, blocks) = (balance - 1, blocks + 1);
            }
            End | EndSelect => {
                balance += 1;
                let in_column = |it: &Open| {
                    !it.has_begin
                        && !it.passed
                        && if token.starts_line() { it.column == token.column } else { it.line == token.line }
                };
                let flat =
                    in_monitor && surplus == 1 && stack[..floor].last().is_some_and(|it| it.column == token.column);
                let opened_here = !token.starts_line() && stack[..floor].last().is_some_and(|it| it.line == token.line);
                let header = stack[floor..]
                    .iter()
                    .rposition(in_column)
                    .filter(|_| surplus > 0 && !flat && !opened_here && token.kind == End && &*token.text != "}");
                if let Some(header) = header {
                    surplus -= 1;
                    closers.close(&mut stack, floor + header, at);
                } else if let Some(block) = stack.iter().rposition(|it| !it.is_header) {
                    closers.pairs.push((stack[block].at, at));
                    stack.truncate(block);
                    blocks -= 1;
                } else {
                    stack.clear();
                }
            }
            kind if kind.is_named_closer() => {
                // The header of the innermost `begin` is a candidate too.
                let owner = floor.checked_sub(2).filter(|&it| {
                    stack[it].has_begin && tokens[stack[it + 1].at].kind == Begin && !stack[it + 1].is_header
                });
                let candidates: Vec<usize> = owner
                    .into_iter()
                    .chain(floor..stack.len())
                    .filter(|&it| closes(kind, tokens[stack[it].at].kind))
                    .collect();
                let own = |it: &&usize| {
                    if token.starts_line() {
                        stack[**it].column == token.column
                    } else {
                        stack[**it].line == token.line
                    }
                };
                let in_column = candidates.iter().rfind(own);
                let Some(&header) = in_column.or(candidates.last()) else { continue };
                if in_column.is_none() && candidates.len() > 1 {
                    let message = format!("{} stands under none of the statements that it could close", token.quoted());
                    let warning = Diagnostic::warning("ambiguous-closer", token.span, message)
                        .related(tokens[stack[header].at].span, "it is taken to close this one, the nearest");
                    warnings.push(warning.hint("put it in the column of the statement that it closes"));
                }
                if header < floor {
                    closers.shared.insert(stack[floor - 1].at);
                    (balance, blocks) = (balance + 1, blocks - 1);
                }
                closers.close(&mut stack, header, at);
            }
            _ => {}
        }
    }
    (closers, balance)
}

fn closes(closer: Kind, header: Kind) -> bool {
    matches!((closer, header), (EndIf, If) | (EndDo | EndWhile, While) | (EndDo | EndFor, For) | (EndDo, Loop))
}

impl Closers {
    fn close(&mut self, stack: &mut Vec<Open>, header: usize, closer: usize) {
        self.of_header.insert(stack[header].at, closer);
        let mut link = header;
        while link > 0 && stack[link].chained_to == Some(stack[link - 1].at) {
            link -= 1;
            self.up_to_else.insert(stack[link].at);
        }
        stack.truncate(header);
    }
}
