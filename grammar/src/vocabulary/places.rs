//! Where a word is a keyword. Most are keywords only where no name could stand, and so stay usable as names.

use super::{Meaning, Role};
use crate::token::Kind::{self, *};
use crate::token::Token;

#[derive(Clone, Copy, Debug)]
pub enum Place {
    Anywhere,
    Where(fn(&Context) -> bool),
    /// It is no keyword.
    Nowhere,
}

/// The surroundings of a word. What comes before it has been classified, and what comes after has not.
pub struct Context<'c, 'a> {
    /// The token before it on its line.
    pub before: Option<&'c Token<'a>>,
    pub next: &'c Token<'a>,
    /// Whether a colon and the name of a routine are next.
    pub precedes_routines: bool,
    /// The keyword of the header or declaration that is being read.
    pub within: Option<Kind>,
    pub in_brackets: bool,
    pub follows_routine_header: bool,
    pub in_case: bool,
    /// Whether a Spanish keyword has come before.
    pub in_spanish: bool,
    /// Whether the program declares something under this name.
    pub is_declared: bool,
}

impl Place {
    pub fn admits(self, context: &Context) -> bool {
        match self {
            Place::Anywhere => true,
            Place::Where(test) => test(context),
            Place::Nowhere => false,
        }
    }
}

impl Context<'_, '_> {
    fn next_on_line(&self) -> Option<Kind> {
        (!self.next.starts_line).then_some(self.next.kind)
    }

    fn follows(&self, test: impl Fn(Kind) -> bool) -> bool {
        self.before.is_some_and(|before| test(before.kind))
    }

    fn is_operand(&self) -> bool {
        self.follows(|kind| {
            let takes_operand = matches!(kind.role(), Role::Statement | Role::Declaration | Role::Unit);
            takes_operand && !matches!(kind, Class | Null | Break | Quit)
                || kind.is_operator() && !kind.may_delimit()
                || kind.opens_bracket()
                || matches!(kind, Dot | Comma | Assign | Update | Not | To | TypeName | If | Elif | While | Until | For)
        })
    }

    fn is_target(&self) -> bool {
        self.next_on_line().is_some_and(|next| next.may_assign() || matches!(next, Colon | Comma | Dot | LeftBracket))
    }

    fn precedes_name(&self) -> bool {
        !self.next.starts_line && self.next.is_name()
    }
}

pub fn statement(word: &Context) -> bool {
    let colon_ends_header = word.next.kind == Colon && !word.is_declared;
    !word.is_operand() && (!word.is_target() || colon_ends_header)
}

pub fn before_name(word: &Context) -> bool {
    statement(word) && word.precedes_name()
}

pub fn before_label(word: &Context) -> bool {
    before_name(word) || statement(word) && word.next_on_line() == Some(Integer)
}

/// Its names may start on the next line.
pub fn before_list(word: &Context) -> bool {
    statement(word) && word.next.is_name()
}

pub fn before_routines(word: &Context) -> bool {
    before_list(word) || !word.is_operand() && word.precedes_routines
}

pub fn before_value(word: &Context) -> bool {
    let is_call = word.is_declared && word.next.kind == LeftParen;
    statement(word) && word.next.kind.starts_operand() && !is_call && !(word.is_declared && word.next.starts_line)
}

pub fn before_bare_value(word: &Context) -> bool {
    let is_value = word.next.is_name() || [Not, True, False].into_iter().any(|kind| word.next.spells(kind));
    let is_bare = |next: Kind| next.starts_operand() && next != LeftParen && (next != Word || is_value);
    statement(word) && word.next_on_line().is_some_and(is_bare)
}

/// A whole statement.
pub fn alone(word: &Context) -> bool {
    let goes_on = |next: Kind| next == LeftParen || next.is_operator() && !matches!(next, Greater | Bars);
    !word.is_operand() && !word.is_target() && !word.is_declared && !word.next_on_line().is_some_and(goes_on)
}

/// Only a block, or the end of the line, follows it.
pub fn opening(word: &Context) -> bool {
    let opens = |next: Kind| next == Colon || [Begin, Then, Do].into_iter().any(|kind| word.next.spells(kind));
    statement(word) && !word.is_declared && word.next_on_line().is_none_or(opens)
}

pub fn before_body(word: &Context) -> bool {
    opening(word) && word.next.kind != Colon
}

pub fn before_statements(word: &Context) -> bool {
    opening(word) || before_name(word)
}

pub fn opening_endlessly(word: &Context) -> bool {
    !word.is_operand() && word.next.kind != Semicolon
}

/// `end if` is one closer, unless the `if` starts a statement of its own.
pub fn closing(word: &Context) -> bool {
    let is_structure = |meaning: Meaning| matches!(meaning, Meaning::Keyword(kind) if matches!(kind.role(), Role::Closer | Role::Joint) || kind == When);
    let ends =
        |next: Kind| matches!(next, Semicolon | Greater | Bars | End | Dot) || word.next.meanings().any(is_structure);
    let is_operand = word.is_operand() && !word.follows(|kind| kind == Return);
    !is_operand && !word.is_declared && word.next_on_line().is_none_or(ends)
}

/// `Fin` is an activity in many a program that is otherwise in English.
pub fn closing_in_spanish(word: &Context) -> bool {
    word.in_spanish && !word.is_operand() && (word.next.starts_line || closing(word) || word.precedes_name())
}

pub fn statement_or_end(word: &Context) -> bool {
    !word.is_operand() && (!word.is_target() || word.next.kind == Colon && word.before.is_some())
}

pub fn after_value(word: &Context) -> bool {
    word.follows(Kind::ends_operand)
}

pub fn between_values(word: &Context) -> bool {
    after_value(word) && word.next.kind.starts_operand()
}

pub fn as_value(word: &Context) -> bool {
    word.is_operand() && !word.is_declared && word.in_spanish && !word.is_target()
}

pub fn after_header(word: &Context) -> bool {
    let in_header = word.within.is_some_and(|kind| kind.role() == Role::Header || kind == Elif);
    (in_header || word.follows(|kind| kind == Else))
        && !word.is_operand()
        && !(word.is_declared && word.next.kind == LeftParen)
}

pub fn after_loop_header(word: &Context) -> bool {
    matches!(word.within, Some(While | For)) && after_value(word) && !word.is_declared
}

pub fn in_counter(word: &Context) -> bool {
    word.within == Some(For)
        && between_values(word)
        && !word.follows(|kind| kind == RightParen && word.next.kind == LeftParen)
}

/// `for (i := 1 to n) step(i)` calls a procedure.
pub fn after_last_value(word: &Context) -> bool {
    let is_amount = matches!(word.next_on_line(), Some(Integer | Minus | Plus)) || word.precedes_name();
    let is_bracketed = word.next_on_line() == Some(LeftParen) && !word.follows(|kind| kind == RightParen);
    word.within == Some(For) && after_value(word) && (is_amount || is_bracketed && !word.is_declared)
}

pub fn in_guard(word: &Context) -> bool {
    word.within == Some(When) && word.next.kind == LeftParen
}

pub fn in_case(word: &Context) -> bool {
    word.in_case && statement(word)
}

pub fn spanish_operator(word: &Context) -> bool {
    let is_value =
        word.next.kind.starts_operand() && (word.next.kind != Word || !word.next.spells(Then) && !word.next.spells(Do));
    word.in_spanish && after_value(word) && is_value
}

pub fn spanish_prefix(word: &Context) -> bool {
    word.in_spanish && word.is_operand() && !word.is_declared && matches!(word.next_on_line(), Some(Word | LeftParen))
}

pub fn operator_on_name(word: &Context) -> bool {
    let is_variable =
        word.is_declared && word.next.entries.iter().any(|entry| matches!(entry.meaning, Meaning::Keyword(_)));
    word.precedes_name() && !word.follows(|kind| kind == Dot) && !is_variable
}

pub fn before_monitor(word: &Context) -> bool {
    word.next.spells(Monitor)
}

pub fn before_of(word: &Context) -> bool {
    word.next.spells(Of)
}

pub fn before_semaphore(word: &Context) -> bool {
    word.next.meanings().any(|meaning| meaning == Meaning::Type("semaphore"))
}

pub fn before_alternative(word: &Context) -> bool {
    statement(word) && (word.next.spells(When) || word.next.spells(For) || word.next.kind == Dots && !word.is_declared)
}

pub fn before_result(word: &Context) -> bool {
    word.within.is_some_and(|kind| kind.role() == Role::Unit) && after_value(word) && !word.next.starts_line
}

pub fn before_parameter(word: &Context) -> bool {
    let in_parameters = word.in_brackets && word.within.is_some_and(|kind| kind.role() == Role::Unit);
    in_parameters && word.precedes_name() && !word.follows(|kind| kind == Word) && !word.is_declared
}

pub fn after_routine_header(word: &Context) -> bool {
    word.follows_routine_header && alone(word)
}

/// `void f()`, and `f(void)`.
pub fn void(word: &Context) -> bool {
    before_name(word) || word.follows(|kind| kind == LeftParen) && word.next.kind == RightParen
}

pub fn array(word: &Context) -> bool {
    let has_type_before = word.follows(|kind| matches!(kind, Colon | Of | TypeName));
    let defines_type = word.follows(|kind| kind == Equal) && word.within != Some(If) && word.within != Some(While);
    let is_operand = word.is_declared && !has_type_before && word.within != Some(Type);
    let has_bounds = word.next.kind == LeftBracket && !is_operand
        || word.next.kind == LeftParen && (has_type_before || defines_type);
    has_bounds || word.next.spells(Of)
}

pub fn after_bounds(word: &Context) -> bool {
    word.follows(|kind| kind == RightBracket) && word.within != Some(For) && word.precedes_name()
}

pub fn record(word: &Context) -> bool {
    word.before.is_none_or(|before| matches!(before.kind, Equal | Colon | Of))
        && word.next.kind == Word
        && !word.is_declared
}
