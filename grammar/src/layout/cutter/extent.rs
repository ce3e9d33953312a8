//! Where a clause ends. `<`, `>`, `||` and `<-` are operators or not by that same decision.

use super::Cutter;
use crate::layout::{Step, faults};
use crate::limits;
use crate::token::Kind::{self, *};
use crate::token::{Token, after_variable};
use crate::vocabulary::Role;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Statement,
    /// What follows the keyword of a header.
    Condition,
    /// What follows `case`.
    Subject,
    Declaration,
    Heading,
    ProcessHeading,
}

/// What has been seen of a clause.
#[derive(Default)]
struct Seen {
    brackets: usize,
    records: usize,
    operators: usize,
    /// How many types are open, each inside the one before.
    types: usize,
    /// The quantifiers that still lack their colon.
    quantifiers: usize,
    /// Whether a value is being read, and no longer a variable to assign or a procedure to call.
    in_value: bool,
    has_comma: bool,
}

impl<'a> Cutter<'_, 'a> {
    /// Copies the rest of a clause.
    pub(super) fn extend(&mut self, shape: Shape) -> Step {
        let keyword = self.so_far().first().map(|keyword| keyword.kind);
        let in_value = shape == Shape::Condition && keyword != Some(For)
            || matches!(keyword, Some(Until | ExitWhen | Await | Invariant | Print | Case));
        let mut seen = Seen { in_value, ..Seen::default() };
        loop {
            let token = self.next();
            if !self.so_far().is_empty() && !self.goes_on(shape, &seen)? {
                return Ok(());
            }
            self.count(&token, shape, &mut seen)?;
            self.copy_sign(token, &seen);

            let is_outermost = seen.brackets == 0;
            let is_sign = token.kind.is_operator() || matches!(token.kind, Assign | Update);
            let starts_value = token.kind != LessMinus && (keyword == Some(Return) || is_outermost && is_sign);
            let starts_entry = shape == Shape::Declaration && token.kind == Comma && is_outermost;
            seen.in_value = (seen.in_value || starts_value) && !starts_entry;
        }
    }

    fn previous(&self) -> Token<'a> {
        self.input[self.at - 1]
    }

    fn count(&self, token: &Token, shape: Shape, seen: &mut Seen) -> Step {
        match token.kind {
            kind if kind.opens_bracket() => seen.brackets += 1,
            kind if kind.closes_bracket() => seen.brackets = seen.brackets.saturating_sub(1),
            Record => seen.records += 1,
            End => seen.records -= 1,
            Of => seen.types += 1,
            Semicolon | Comma if seen.brackets == 0 || shape != Shape::Declaration => {
                (seen.types, seen.has_comma) = (0, true)
            }
            Forall | Exists if seen.brackets == 0 => seen.quantifiers += 1,
            Colon if seen.brackets == 0 => seen.quantifiers = seen.quantifiers.saturating_sub(1),
            _ => {}
        }

        // Each of these makes the tree one level deeper. A list of numbers with their signs does not.
        let after_operand = self.at > 0 && self.previous().kind.ends_operand();
        let nests = match token.kind {
            Minus | Plus => self.at == 0 || self.previous().kind != Comma,
            LeftParen | LeftBracket | Dot => {
                after_operand && shape != Shape::Declaration || token.kind == Dot || seen.in_value && after_operand
            }
            kind => kind.is_operator() || matches!(kind, Not | Forall | Exists | Empty),
        };
        let starts_expression = token.kind == Semicolon || token.kind == Comma && seen.brackets == 0;
        seen.operators = if starts_expression { 0 } else { seen.operators + usize::from(nests) };

        if seen.types + seen.records > limits::NESTING {
            return Err(faults::too_deep(token.span));
        }
        if seen.operators > limits::OPERATORS || seen.brackets > limits::NESTING {
            return Err(faults::too_long(token.span));
        }
        Ok(())
    }

    fn copy_sign(&mut self, token: Token<'a>, seen: &Seen) {
        match token.kind {
            Bars => self.copy_as(Or),
            For if self.gives_range() => self.copy_as(Comma),
            LessMinus if seen.in_value || seen.brackets > 0 && seen.records == 0 => {
                self.copy_as(Less);
                self.out.push(token.with(Minus));
            }
            LessMinus => self.copy_as(Assign),
            kind => self.copy_as(kind),
        }
    }

    fn goes_on(&mut self, shape: Shape, seen: &Seen) -> Step<bool> {
        let (token, previous) = (self.next(), self.previous());
        let is_heading = matches!(shape, Shape::Heading | Shape::ProcessHeading);
        let in_list = seen.records > 0 || is_heading && seen.brackets > 0;
        let after_suffix = matches!(previous.kind, Increment | Decrement)
            && !previous.starts_line
            && self.at > 1
            && self.input[self.at - 2].kind.ends_operand();
        let after_operand =
            previous.kind.ends_operand() || matches!(previous.kind, Break | Quit | NotifyAll | End) || after_suffix;
        let at_counter = previous.kind == For || previous.kind == LeftParen && shape == Shape::Condition;

        if in_list && after_operand && token.starts_line && matches!(token.kind, Word | TypeName | Var) {
            self.out.push(previous.implied_after(Semicolon, ""));
            return Ok(true);
        }
        Ok(match token.kind {
            EndOfFile => false,
            Semicolon => {
                in_list || seen.brackets > 0 && self.so_far()[0].kind == For && self.so_far()[1].kind == LeftParen
            }
            End if seen.records > 0 => true,
            For if shape == Shape::ProcessHeading => self.gives_range(),
            Var | Const | Void if in_list || at_counter => true,
            Template => false,
            kind if kind.role() != Role::None => {
                let is_listed = previous.kind == Comma
                    && shape == Shape::Declaration
                    && matches!(self.ahead(1).kind, Colon | Comma);
                let names_next = matches!(previous.kind, Var | Const | Type | TypeName)
                    || previous.kind.role() == Role::Unit
                    || is_listed;
                if names_next && !token.starts_line && token.text != "{" {
                    return Err(faults::keyword_as_name(&token, previous.kind));
                }
                false
            }
            _ if seen.brackets > 0 => !(after_operand && token.starts_line && token.kind == Word),
            _ if seen.records > 0 => true,
            _ if !after_operand => self.supplies_operand(shape),
            _ => self.follows_operand(shape, seen),
        })
    }

    /// Whether the `for` that is next is that of `P(i) for i := 1 to n`.
    fn gives_range(&self) -> bool {
        let is_index = |token: &Token| token.kind == Word && token.text == self.ahead(1).text;
        !self.next().starts_line && self.so_far().iter().skip(2).any(is_index)
    }

    fn supplies_operand(&self, shape: Shape) -> bool {
        let (token, previous) = (self.next(), self.previous());
        let is_assignment = after_variable(self.input, self.at).is_some_and(Kind::surely_assigns);
        match token.kind {
            Greater if self.atomics > 0 && previous.kind != Equal => false,
            Bars => false,
            _ if !token.starts_line => true,
            _ if previous.kind == Return => false,
            _ if shape == Shape::Declaration && !previous.kind.may_assign() && !previous.kind.is_operator() => true,
            kind => {
                let may_be_operand = kind.starts_operand() || matches!(kind, Array | Record | LeftBracket);
                may_be_operand && (!is_assignment || previous.kind == For)
            }
        }
    }

    /// Whether the next token, after an operand and outside all brackets, is still part of the clause.
    fn follows_operand(&self, shape: Shape, seen: &Seen) -> bool {
        let (token, previous, after) = (self.next(), self.previous(), self.ahead(1));
        let assigned = after_variable(self.input, self.at + 1);
        let is_heading = matches!(shape, Shape::Heading | Shape::ProcessHeading);
        match token.kind {
            Less => {
                let assigns = assigned
                    .is_some_and(|sign| sign.surely_assigns() || sign.may_assign() && previous.kind == RightParen);
                !token.starts_line && !assigns && after.kind != Await && !is_heading
            }
            Greater => self.atomics == 0 || !self.closes_atomic(),
            Bars if shape == Shape::Condition && !token.starts_line => !assigned.is_some_and(Kind::surely_assigns),
            Bars => {
                let starts_branch =
                    after.kind == Less || assigned.is_some_and(|sign| sign.surely_assigns() || sign == LessMinus);
                seen.in_value && self.innermost() != Some(Cobegin) && !starts_branch || shape == Shape::Condition
            }
            Minus if token.starts_line => {
                seen.in_value && !(after.kind == Integer && matches!(self.ahead(2).kind, Colon | Comma | DotDot))
            }
            Colon if seen.quantifiers > 0 || after.kind == Equal => true,
            Colon if is_heading => {
                let has_type = !after.starts_line && after.kind.role() == Role::None;
                has_type && (shape == Shape::Heading || seen.has_comma)
            }
            Colon => shape == Shape::Declaration,
            DoubleColon => false,
            Comma if shape != Shape::Statement || self.so_far()[0].kind == Print => true,
            Comma => {
                let is_whole = seen.in_value || previous.kind == RightParen;
                let starts_statement =
                    assigned.is_some_and(|sign| sign.may_assign() || sign == LeftParen && !seen.in_value);
                self.innermost() != Some(Cobegin) && !(is_whole && starts_statement && self.so_far()[0].kind == Word)
            }
            Of => shape != Shape::Subject,
            Dot => {
                let is_full_stop =
                    previous.kind == End || after.starts_line && matches!(previous.kind, Integer | RightParen);
                after.kind == Word && !is_full_stop
            }
            Dots => {
                let is_between_operands = !token.starts_line && !after.starts_line && after.kind.starts_operand();
                let may_be_range = shape != Shape::Statement || self.ahead(2).kind == Colon;
                is_between_operands && may_be_range && !seen.in_value
            }
            kind if kind.is_operator() => !token.starts_line || seen.in_value || shape != Shape::Statement,
            Assign | To | Downto | DotDot | Receive | Returns => true,
            _ if token.starts_line => false,
            // C has no word between a header and its body.
            Word | Prose | TypeName | Increment | Decrement => {
                !(is_heading || shape == Shape::Condition && previous.kind == RightParen)
            }
            _ => true,
        }
    }

    /// Whether the `>` that is next ends a `< >` instead of comparing.
    fn closes_atomic(&self) -> bool {
        let next = self.ahead(1);
        let starts_assignment = after_variable(self.input, self.at + 1).is_some_and(Kind::surely_assigns);
        if !next.kind.starts_operand() || next.starts_line || starts_assignment {
            return true;
        }
        if !matches!(next.kind, Word | Dots) {
            return false;
        }
        // A name follows on this line. It is an operand if a later `>` is left to close the brackets.
        let decides = |pair: &&[Token]| {
            matches!(pair[1].kind, Greater | Coend)
                || pair[1].kind.role() == Role::Unit
                || pair[1].kind == Less && !pair[0].kind.ends_operand()
        };
        self.input[self.at + 1..].windows(2).find(decides).is_none_or(|pair| pair[1].kind != Greater)
    }
}
