//! Settles what only its place tells of a token: a type or a name, a bracket or a comparison, a port or an operator.
//! It also ends the statements that the author has ended only with the line.

use std::collections::HashSet;

use super::headers::partners;
use super::macros::Outcome;
use super::tokens::{Kind, Token};
use super::words::is_type;
use crate::diagnostic::Diagnostic;
use crate::dialect::Dialect;
use crate::dialect::mistakes::left_out;
use crate::vocabulary::section_named;

/// The most words of a line of prose, and the most tokens between a `?` and its `:`.
const LOOK_AHEAD: usize = 400;

/// What an open bracket holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    /// A file or a monitor, in which routines can be declared.
    Members,
    Block,
    Atomic,
    Co,
    /// From a guarded `if` or `do`, or a `[]`, to the arrow.
    Guard,
    Condition,
    /// The header of a `for` as in C, with how many `;` it has had.
    Steps(u8),
    Quantifier {
        is_filter: bool,
    },
    Parameters,
    Values,
    Indices,
    List,
}

struct Walk<'w, 'a> {
    is_andrews: bool,
    code: &'a str,
    tokens: &'w [Token<'a>],
    partners: Vec<usize>,
    out: Vec<Token<'a>>,
    open: Vec<Open>,
    /// Whether a statement or a declaration could start here.
    is_at_start: bool,
    /// For each `do` whose `while` is yet to come, how many brackets are open around it.
    repeats: Vec<usize>,
    /// The names that have been used as types.
    types: HashSet<&'a str>,
    warnings: &'w mut Vec<Diagnostic>,
}

pub fn assign<'a>(
    dialect: Dialect,
    code: &'a str,
    tokens: &[Token<'a>],
    warnings: &mut Vec<Diagnostic>,
) -> Outcome<Vec<Token<'a>>> {
    let mut walk = Walk {
        is_andrews: dialect == Dialect::Andrews,
        code,
        tokens,
        partners: partners(tokens)?,
        out: Vec::new(),
        open: vec![Open::Members],
        is_at_start: true,
        repeats: Vec::new(),
        types: HashSet::new(),
        warnings,
    };
    let mut at = 0;
    while at < tokens.len() {
        at = walk.take(at)?;
    }
    walk.end_statement();
    Ok(walk.out)
}

impl<'a> Walk<'_, 'a> {
    fn kind(&self, at: usize) -> Option<Kind> {
        self.tokens.get(at).map(|token| token.kind)
    }

    fn last(&self) -> Option<Kind> {
        self.out.last().map(|token| token.kind)
    }

    fn inside(&self) -> Open {
        self.open.last().copied().unwrap_or(Open::Members)
    }

    fn holds_statements(&self) -> bool {
        matches!(self.inside(), Open::Members | Open::Block | Open::Atomic | Open::Co)
    }

    fn could_end(&self) -> bool {
        let is_whole = |kind: Kind| kind.ends_operand() || matches!(kind, Kind::Break | Kind::Continue | Kind::Return);
        self.holds_statements() && self.last().is_some_and(is_whole)
    }

    fn end_statement(&mut self) {
        if let Some(&last) = self.out.last().filter(|_| self.could_end()) {
            self.out.push(last.implied_after(Kind::Semicolon));
            self.is_at_start = true;
        }
    }

    /// Gives the position of the next token.
    fn take(&mut self, at: usize) -> Outcome<usize> {
        let token = self.tokens[at];
        let is_result = !self.is_andrews && self.last() == Some(Kind::Return) && token.kind == Kind::Name;
        if token.starts_line && !self.is_at_start && self.starts_statement(at) && !is_result {
            self.refuse_unknown_header(at)?;
            self.end_statement();
        }
        if self.is_at_start && self.holds_statements() {
            if token.is("static") && self.inside() != Open::Members {
                return Err(left_out(token.text, token.span, "the variables that outlast a call").into());
            } else if let Some(next) = self.prose(at).or_else(|| self.unneeded(at)) {
                return Ok(next);
            }
        }

        let kind = self.role(at);
        let is_closer = matches!(
            kind,
            Kind::RightBrace | Kind::CloseAtomic | Kind::Oc | Kind::Bars | Kind::Fi | Kind::Od | Kind::Box | Kind::Else
        );
        if is_closer {
            self.end_statement();
        }
        self.supply_before(at, kind);
        let closed = self.follow_brackets(at, kind);
        self.is_at_start = self.starts_after(kind, closed);
        self.repeats.extend((kind == Kind::Do).then_some(self.open.len()));
        self.out.push(token.with(kind));
        Ok(at + 1)
    }

    fn ends_repetition(&mut self) -> bool {
        let (depth, follows_statement) = (self.open.len(), self.last().is_some_and(Kind::ends_statement));
        self.repeats.pop_if(|own| *own == depth && follows_statement).is_some()
    }

    /// The tokens of the statement in hand, from the last.
    fn statement(&self) -> impl Iterator<Item = &Token<'a>> {
        self.out.iter().rev().take(LOOK_AHEAD).take_while(|token| !token.kind.ends_statement())
    }

    /// A call of a condition, above an indented line, would be an activity and leave that line to run every time.
    fn refuse_unknown_header(&self, at: usize) -> Outcome<()> {
        use Kind::*;
        let Some(name) =
            (self.kind(at - 1) == Some(RightParen)).then(|| self.partners[at - 1].checked_sub(1)).flatten()
        else {
            return Ok(());
        };
        let indent = |at: usize| {
            let before = &self.code[..self.tokens[at].span.start as usize];
            before.len() - before.trim_end_matches([' ', '\t']).len()
        };
        let compares = |it: &Token| {
            matches!(it.kind, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | And | Or | Not)
        };
        let word = &self.tokens[name];
        if word.kind == Name
            && word.starts_line
            && indent(at) > indent(name)
            && self.tokens[name..at].iter().any(compares)
        {
            let error = Diagnostic::error(
                "syntax",
                word.span,
                format!("`{}` is no keyword, but this looks like a header", word.text),
            );
            return Err(error.hint("use `if` or `while`; if it is a call, end it with `;`").into());
        }
        Ok(())
    }

    fn starts_statement(&self, at: usize) -> bool {
        use Kind::*;
        let kind = self.tokens[at].kind;
        matches!(
            kind,
            Name | Const | Typedef | Struct | Enum | Atomic | Monitor | Init | Process | Procedure | Chan | Dots
        ) || matches!(kind, If | While | Do | For | Repeat | Switch | Case | Default | Break | Continue | Return | Goto)
            || matches!(kind, Cobegin | Co | Await | Send | Receive | Cout | Cin | GuardedIf | GuardedDo | Loop)
            || kind == Less && self.is_andrews
    }

    /// A line of words, such as `critical section`. Two words that name no section are a declaration.
    fn prose(&mut self, at: usize) -> Option<usize> {
        let is_word = |token: &&Token| token.text.starts_with(char::is_alphabetic) || token.kind == Kind::Minus;
        let first = at + usize::from(self.kind(at) == Some(Kind::Less));
        let later = self
            .tokens
            .get(first + 1..)?
            .iter()
            .take(LOOK_AHEAD)
            .take_while(|token| is_word(token) && !token.starts_line);
        let words = &self.tokens[first..=first + later.count()];
        let mut end = first + words.len();
        if first > at {
            (self.kind(end) == Some(Kind::Greater)).then_some(())?;
            end += 1;
        }

        let span = words[0].span.to(words[words.len() - 1].span);
        let (text, next) = (&self.code[span.range()], self.tokens.get(end));
        let is_alone = next.is_none_or(|next| {
            next.starts_line && next.kind != Kind::LeftBrace || matches!(next.kind, Kind::Semicolon | Kind::RightBrace)
        });
        let is_sentence = words.len() > 2 && words.iter().all(|word| word.kind == Kind::Name && !is_type(word));
        let names_section = section_named(text).is_some() && (words.len() > 1 || first > at) && !is_type(&words[0]);
        (words[0].kind == Kind::Name && is_alone && (is_sentence || names_section)).then_some(())?;
        self.out.push(Token { kind: Kind::Prose, text, span, ..self.tokens[at] });
        self.is_at_start = false;
        Some(end)
    }

    /// Passes over a prototype, a `static` outside all routines, and the `;` after `< >`.
    fn unneeded(&self, at: usize) -> Option<usize> {
        let token = &self.tokens[at];
        if token.is("static") || token.kind == Kind::Semicolon && self.last() == Some(Kind::CloseAtomic) {
            return Some(at + 1);
        }
        let is_heading = (is_type(token) || self.types.contains(token.text))
            && self.kind(at + 1) == Some(Kind::Name)
            && self.kind(at + 2) == Some(Kind::LeftParen);
        let end = is_heading.then(|| self.partners[at + 2] + 1)?;
        let has_only_words = self.tokens[at + 3..end - 1].iter().all(|token| token.kind != Kind::Integer);
        (self.kind(end) == Some(Kind::Semicolon) && has_only_words && self.inside() == Open::Members).then_some(end + 1)
    }

    fn role(&mut self, at: usize) -> Kind {
        let (token, inside, next) = (self.tokens[at], self.inside(), self.tokens.get(at + 1));
        let follows_variable =
            !self.is_at_start && matches!(self.last(), Some(Kind::Name | Kind::RightBracket | Kind::AnyMember));
        match token.kind {
            Kind::Name | Kind::Struct | Kind::Const if inside == Open::Parameters => Kind::Name,
            Kind::Name
                if matches!(inside, Open::Quantifier { .. }) && token.is("in") && self.last() == Some(Kind::Name) =>
            {
                Kind::In
            }
            Kind::Name if self.is_defined(at) => Kind::Defined,
            Kind::Name if self.is_type_name(at) => {
                self.types.insert(token.text);
                Kind::TypeName
            }
            Kind::While if self.ends_repetition() => Kind::EndingWhile,
            Kind::LeftBrace if self.opens_list() => Kind::OpenList,
            Kind::RightBrace if inside == Open::List => Kind::CloseList,
            Kind::DotDot if inside == Open::List => Kind::Dots,
            _ if !self.is_andrews => token.kind,

            Kind::Less if self.is_at_start && self.holds_statements() => Kind::OpenAtomic,
            Kind::Greater if inside == Open::Atomic => {
                let is_compared = next.is_some_and(|next| next.kind.starts_operand() && !next.starts_line);
                if self.is_at_start || !is_compared { Kind::CloseAtomic } else { Kind::Greater }
            }
            Kind::Arrow => Kind::GuardArrow,
            Kind::Or if inside == Open::Co && !self.is_in_value() => Kind::Bars,
            Kind::Not if token.text == "!" && follows_variable => Kind::Output,
            Kind::Question if follows_variable && !self.has_colon(at) => Kind::Input,
            Kind::Assign if token.text == "=" && self.is_in_condition() => {
                let warning =
                    Diagnostic::warning("single-equals", token.span, "in a condition, `=` is taken to compare");
                self.warnings.push(warning.hint("to say so, write `==`").fix(token.span, "=="));
                Kind::Equal
            }
            kind => kind,
        }
    }

    fn is_in_condition(&self) -> bool {
        matches!(
            self.inside(),
            Open::Guard | Open::Condition | Open::Values | Open::Steps(1) | Open::Quantifier { is_filter: true }
        )
    }

    fn is_in_value(&self) -> bool {
        let mut own = self.statement().take_while(|token| token.kind != Kind::Co);
        own.any(|token| matches!(token.kind, Kind::Assign | Kind::Update | Kind::Return | Kind::Output))
    }

    fn opens_list(&self) -> bool {
        let is_of_enum = self
            .out
            .iter()
            .rev()
            .take(2)
            .take_while(|it| matches!(it.kind, Kind::Enum | Kind::Name))
            .any(|it| it.kind == Kind::Enum);
        self.last() == Some(Kind::Assign) || self.inside() == Open::List || is_of_enum
    }

    /// Whether it is the name in the heading of a routine.
    fn is_defined(&self, at: usize) -> bool {
        let has_body = || {
            self.kind(at + 1) == Some(Kind::LeftParen) && self.kind(self.partners[at + 1] + 1) == Some(Kind::LeftBrace)
        };
        let after_keyword = self
            .out
            .iter()
            .rev()
            .take(2)
            .take_while(|it| matches!(it.kind, Kind::Procedure | Kind::TypeName))
            .any(|it| it.kind == Kind::Procedure);
        let is_named_next = self.kind(at + 1) == Some(Kind::Name);
        self.inside() == Open::Members && !is_named_next && (after_keyword || has_body())
    }

    fn is_type_name(&self, at: usize) -> bool {
        use Kind::*;
        let token = &self.tokens[at];
        if matches!(self.last(), Some(Returns | Struct))
            || self.last() == Some(Colon) && self.kind(at + 1) == Some(LeftBrace) && is_type(token)
        {
            return true;
        }
        let is_first = matches!(self.inside(), Open::Steps(0) | Open::Quantifier { is_filter: false })
            && matches!(self.last(), Some(LeftParen | LeftBracket | Comma));
        let may_declare = self.is_at_start && self.holds_statements()
            || is_first
            || matches!(self.last(), Some(Const | Typedef | Atomic | Procedure));

        let is_known = is_type(token) || self.types.contains(token.text);
        let mut name = at + 1;
        while self.kind(name) == Some(LeftBracket) {
            name = self.partners[name] + 1;
        }
        while is_known && matches!(self.kind(name), Some(Star | Ampersand)) {
            name += 1;
        }
        let is_named =
            |next: &Token| next.kind == Name && (is_type(token) || !next.starts_line) && !(is_first && next.is("in"));
        may_declare && self.tokens.get(name).is_some_and(is_named)
    }

    /// Whether a `?` starts a conditional expression.
    fn has_colon(&self, at: usize) -> bool {
        let is_over = |token: &&Token| token.kind.ends_statement() || token.kind == Kind::Arrow || token.starts_line;
        self.tokens[at + 1..]
            .iter()
            .take(LOOK_AHEAD)
            .take_while(|token| !is_over(token))
            .any(|token| token.kind == Kind::Colon)
    }

    /// The commas of `{0 ... 0}`, and the colon of `[id 0..9]`.
    fn supply_before(&mut self, at: usize, kind: Kind) {
        let Some(&last) = self.out.last() else { return };
        let missing = match self.inside() {
            Open::List
                if kind == Kind::Dots && last.kind.ends_operand()
                    || last.kind == Kind::Dots && kind.starts_operand() =>
            {
                Kind::Comma
            }
            Open::Quantifier { .. } if (last.kind, self.tokens[at].kind) == (Kind::Name, Kind::Integer) => Kind::Colon,
            _ => return,
        };
        self.out.push(last.implied_after(missing));
    }

    /// Gives what the token closes.
    fn follow_brackets(&mut self, at: usize, kind: Kind) -> Option<Open> {
        use Kind::*;
        let before = |back: usize| self.out.len().checked_sub(back).map(|position| self.out[position].kind);
        let opened = match (kind, before(1)) {
            (LeftParen, Some(If | While | Switch)) => Open::Condition,
            (LeftParen, Some(For)) => Open::Steps(0),
            (LeftParen, _) if self.inside() == Open::Parameters || self.opens_parameters() => Open::Parameters,
            (LeftParen, _) => Open::Values,
            (LeftBracket, Some(For | Co | GuardedIf | GuardedDo | Box)) => Open::Quantifier { is_filter: false },
            (LeftBracket, _) if matches!(before(2), Some(Process | Monitor)) => Open::Quantifier { is_filter: false },
            (LeftBracket, _) => Open::Indices,
            (LeftBrace, _) if self.opens_monitor(at) => Open::Members,
            (LeftBrace, _) => Open::Block,
            (OpenList, _) => Open::List,
            (OpenAtomic, _) => Open::Atomic,
            (Co, _) => Open::Co,
            (GuardedIf | GuardedDo | Box, _) => Open::Guard,
            (RightParen | RightBracket | RightBrace | CloseList | CloseAtomic | Oc, _) => return self.open.pop(),
            (GuardArrow, _) => return self.open.pop_if(|open| *open == Open::Guard),
            (Semicolon | SuchThat | Comma, _) => {
                match self.open.last_mut() {
                    Some(Open::Steps(count)) if kind == Semicolon => *count = count.saturating_add(1),
                    Some(Open::Quantifier { is_filter }) => *is_filter = kind == SuchThat,
                    _ => {}
                }
                return None;
            }
            _ => return None,
        };
        self.open.push(opened);
        None
    }

    /// Those of a routine, or the fields of a channel.
    fn opens_parameters(&self) -> bool {
        self.last() == Some(Kind::Defined)
            || self.holds_statements() && self.statement().any(|token| token.kind == Kind::Chan)
    }

    fn opens_monitor(&self, at: usize) -> bool {
        let name = if at > 0 && self.kind(at - 1) == Some(Kind::RightBracket) { self.partners[at - 1] } else { at };
        name >= 2 && self.kind(name - 2) == Some(Kind::Monitor)
    }

    fn starts_after(&self, kind: Kind, closed: Option<Open>) -> bool {
        use Kind::*;
        let is_label = kind == Colon && self.inside() == Open::Block && !self.is_in_conditional();
        let is_awaited = closed == Some(Open::Values) && self.inside() == Open::Atomic && self.closes_await();
        kind.ends_statement() && self.holds_statements()
            || matches!(kind, LeftBrace | OpenAtomic | Co | Else | Do | Loop)
            || matches!(closed, Some(Open::Condition | Open::Steps(_) | Open::Quantifier { .. } | Open::Guard))
            || is_label
            || is_awaited
    }

    fn is_in_conditional(&self) -> bool {
        self.statement().any(|token| token.kind == Kind::Question)
    }

    fn closes_await(&self) -> bool {
        let mut depth = 1;
        let opener = self.out.iter().rev().take(LOOK_AHEAD).position(|token| {
            depth += i32::from(token.kind == Kind::RightParen) - i32::from(token.kind == Kind::LeftParen);
            depth == 0
        });
        opener.is_some_and(|back| self.out.iter().rev().nth(back + 1).is_some_and(|token| token.kind == Kind::Await))
    }
}
