//! Turns the grammar's "unexpected token" into the likely mistake.

use crate::declared::Declared;
use crate::diagnostic::{Diagnostic, Span};
use crate::token::Kind::{self, *};
use crate::token::{Comment, Token};
use crate::vocabulary::{self, Role};

const PROSE: &str = "put an activity in words between `<` and `>`, and a comment between `{` and `}`";

/// A token that the grammar could not take, in its clause.
pub struct Mistake<'m, 'a> {
    /// The tokens of the clause before it, and from it on.
    before: &'m [Token<'a>],
    rest: &'m [Token<'a>],
    found: Token<'a>,
    expected: &'m [String],
}

impl<'m, 'a> Mistake<'m, 'a> {
    pub fn new(tokens: &'m [Token<'a>], found: &Token<'a>, expected: &'m [String]) -> Self {
        let is_it = |token: &Token| token.span == found.span && token.kind == found.kind;
        let at = tokens.iter().position(is_it).unwrap_or(tokens.len() - 1);
        let is_edge = |token: &Token| {
            matches!(token.kind, Open | Close | Begin | Marker) || token.kind == Semicolon && !token.is_written()
        };
        let start = tokens[..at].iter().rposition(is_edge).map_or(0, |edge| edge + 1);
        let closers = tokens[start..at].iter().take_while(|token| matches!(token.kind, End | Coend | Greater)).count();
        let end = tokens[at..].iter().position(is_edge).map_or(tokens.len(), |edge| at + edge);
        Mistake { before: &tokens[start + closers..at], rest: &tokens[at..end], found: *found, expected }
    }

    fn keyword(&self) -> Kind {
        self.before.first().unwrap_or(&self.found).kind
    }

    /// Whether it is in a header that recovery cannot keep.
    pub fn is_in_heading(&self) -> bool {
        self.keyword().role() == Role::Unit || matches!(self.keyword(), For | When | Template | Case)
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|expected| expected.trim_matches('"') == terminal)
    }

    fn clause(&self) -> impl Iterator<Item = &Token<'a>> {
        self.before.iter().chain(self.rest)
    }

    /// Nothing for an error that only follows from one already reported.
    pub fn explain(&self, declared: &Declared) -> Option<Diagnostic> {
        if self.clause().any(|token| token.kind == Broken) {
            return None;
        }
        let previous = self.before.last().unwrap_or(&self.found);
        let explained = self.misused_sign(previous).or_else(|| self.unpaired_bracket(previous));
        let explained = explained.or_else(|| self.foreign_word(declared)).or_else(|| self.in_declaration(previous));
        Some(explained.or_else(|| self.in_header(previous)).unwrap_or_else(|| self.missing_part(previous)))
    }

    /// Plain words right under a comment that ends a line are likely the rest of it.
    pub fn wrapped_comment(&self, comments: &[Comment]) -> Option<Diagnostic> {
        let first = self.before.first().filter(|first| first.starts_line && first.kind == Word)?;
        let above = comments[..comments.partition_point(|comment| comment.span.start < first.span.start)].last()?;
        let is_prose =
            self.before.len() == 1 && self.found.kind == Word && !self.clause().any(|it| it.kind.may_assign());
        let words = first.span.to(self.rest.last()?.span);
        let error = error(words, "these words are no statement").fix(first.implied_before(Word).span, "// ");
        (is_prose && above.line + 1 == first.line && above.section.is_none())
            .then(|| error.hint("if they go on from the comment above, start them with `//`").hint(PROSE))
    }

    fn misused_sign(&self, previous: &Token) -> Option<Diagnostic> {
        let (found, quoted) = (&self.found, self.found.quoted());
        let is_condition = matches!(self.keyword(), If | Elif | While | Until | ExitWhen | Await | When);
        Some(match (previous.kind, found.kind) {
            (Equal, Less | Greater) => {
                let (right, span) = (format!("{}=", found.text), previous.span.to(found.span));
                error(span, format!("this comparison is written `{right}`")).fix(span, right)
            }
            (Star, Star) if !self.before.is_empty() => {
                error(found.span, "there is no `**` operator").hint("for a square, write `sqr(x)`")
            }
            (Colon, Equal) | (_, Colon)
                if found.kind == Equal || self.rest.get(1).is_some_and(|next| next.kind == Equal) =>
            {
                let span =
                    if found.kind == Equal { previous.span.to(found.span) } else { found.span.to(self.rest[1].span) };
                error(span, "`:=` is written without a space").fix(span, ":=")
            }
            (_, Assign) if is_condition => {
                error(found.span, "`:=` assigns, but a condition compares").hint("write `=`").fix(found.span, "=")
            }
            (_, Assign) if !self.expects("integer") && !self.expects("name") => {
                error(found.span, format!("{quoted} assigns, which cannot be done here"))
                    .hint("to compare two values, write `=`")
                    .fix(found.span, "=")
            }
            (_, Same) if self.expects(":=") => error(found.span, "`==` compares, so this statement would do nothing")
                .hint("to assign, write `:=`")
                .fix(found.span, ":="),
            (_, Increment | Decrement | Update) if !self.before.is_empty() => {
                error(found.span, format!("{quoted} cannot be part of an expression"))
                    .hint("write it as a statement of its own")
            }
            (_, Ampersand) => error(found.span, "`&` is not an operator").hint("write `and`").fix(found.span, "and"),
            (Integer, Comma) if self.rest.get(1).is_some_and(|next| next.kind == Integer && found.touches(next)) => {
                error(found.span, "a real number is written with a point").fix(found.span, ".")
            }
            (_, CommentCloser) => Diagnostic::error("stray-brace", found.span, format!("this {quoted} closes nothing")),
            (Word, Star) if self.before.len() == 1 && vocabulary::type_named(previous.text).is_some() => {
                error(found.span, "there are no pointers")
                    .hint("declare the variable itself, and pass it as a `var` parameter")
            }
            _ => return None,
        })
    }

    fn unpaired_bracket(&self, previous: &Token) -> Option<Diagnostic> {
        let unpaired = *unpaired_brackets(self.clause()).first()?;
        if unpaired.kind.closes_bracket() {
            return Some(error(unpaired.span, format!("this {} closes nothing", unpaired.quoted())));
        }
        let (missing, closer) = (previous.span.after(), partner(unpaired.kind).1);
        let error =
            Diagnostic::error("unclosed-bracket", unpaired.span, format!("this {} is never closed", unpaired.quoted()));
        Some(error.related(missing, format!("`{closer}` was expected here")).fix(missing, closer))
    }

    /// A word of another language, or a keyword with a slip in it.
    fn foreign_word(&self, declared: &Declared) -> Option<Diagnostic> {
        let is_unknown = |token: &&Token| token.kind == Word && !declared.is_anything(token);
        let first = self.before.first().filter(is_unknown);
        if let Some((first, advice)) = first.and_then(|first| Some((first, vocabulary::foreign_statement(first.text)?)))
        {
            return Some(
                Diagnostic::error(
                    "foreign-word",
                    first.span,
                    format!("{} is no statement of this language", first.quoted()),
                )
                .hint(advice),
            );
        }
        let suspects = first.filter(|_| self.before.len() == 1).into_iter().chain(Some(&self.found).filter(is_unknown));
        suspects.filter(|word| word.entries.is_empty() && word.text.len() > 3).find_map(|word| {
            vocabulary::nearly_keywords(word.text).next().map(|(_, keyword)| misspelt_keyword(word, keyword))
        })
    }

    fn in_declaration(&self, previous: &Token) -> Option<Diagnostic> {
        const ARRAY: &str = "an array is declared as `array[0..9] of integer`";
        let (found, missing) = (&self.found, previous.span.after());
        let has_type =
            self.before.iter().any(|token| matches!(token.kind, Colon | TypeName) || token.kind.may_assign());
        Some(match (previous.kind, found.kind) {
            (Array, _) => error(previous.span, "this array has no bounds").hint(ARRAY),
            (RightBracket, _) if self.expects("of") => {
                error(previous.span, "this array has no `of` and the type of its elements").hint(ARRAY)
            }
            (Word, Of) => {
                let advice = vocabulary::foreign_type(previous.text)
                    .unwrap_or("the types that hold others are `array`, `record` and `channel`");
                Diagnostic::error(
                    "not-a-type",
                    previous.span,
                    format!("this language has no type `{} of ...`", previous.text),
                )
                .hint(advice)
            }
            (Colon | Of, _) if self.expects("array") => {
                error(previous.span, format!("a type is missing after {}", previous.quoted()))
            }
            (Word, Word | Array | TypeName) if self.keyword() == Var && !has_type => {
                match self.rest.get(1).map(|next| next.kind) {
                    Some(Colon | Comma) => error(missing, "a `,` is missing between the names").fix(missing, ","),
                    _ => error(missing, "a `:` is missing before the type").fix(missing, " :"),
                }
            }
            _ => return None,
        })
    }

    fn in_header(&self, previous: &Token) -> Option<Diagnostic> {
        let (keyword, missing) = (self.keyword(), previous.span.after());
        let is_statement_next = previous.kind.ends_operand() && matches!(self.found.kind, Word | TypeName | Prose);
        Some(match keyword {
            If | Elif | While | For | When if is_statement_next && self.expects("then") => {
                let word = if matches!(keyword, If | Elif) { "then" } else { "do" };
                error(missing, format!("`{word}` is missing after the condition")).fix(missing, format!(" {word}"))
            }
            For if !self.expects("integer") => not_a_for_loop(self.before.first()?.span.to(self.found.span)),
            Case if self.expects("of") => error(missing, "`of` is missing after the value of this `case`"),
            _ if keyword.role() == Role::Unit || keyword == Template => {
                let form = match self.before.iter().any(|token| token.kind == LeftBracket) {
                    true => "a process array is declared as `process P[i : 1..n]`",
                    false => "parameters are written `(a, b : integer; var c : boolean)`",
                };
                error(self.found.span, format!("{} was not expected in this header", self.found.quoted())).hint(form)
            }
            _ => return None,
        })
    }

    fn missing_part(&self, previous: &Token) -> Diagnostic {
        let (found, quoted, before) = (&self.found, self.found.quoted(), previous.quoted());
        let wants_value = self.expects("integer") && !self.before.is_empty();
        let are_adjacent = previous.kind.ends_operand() && !self.before.is_empty();
        let starts_statement =
            found.kind.role() != Role::None || self.rest.iter().any(|token| token.kind.surely_assigns());
        let is_sentence = self.clause().take(2).all(|token| token.kind == Word)
            && !self.clause().any(|token| token.kind.may_assign());
        match (previous.kind, found.kind) {
            _ if self.before.is_empty() => error(found.span, format!("a statement cannot start with {quoted}")),
            (If | Elif | While | Until | Await, _) if wants_value => {
                error(previous.span, format!("a condition is missing after {before}"))
            }
            (kind, _)
                if wants_value && (kind.is_operator() || matches!(kind, Assign | Update | Not | Comma | DotDot)) =>
            {
                error(previous.span, format!("a value is missing after {before}"))
            }
            (Dot, _) => error(previous.span, "a name is missing after `.`"),
            (_, kind) if kind.is_operator() && self.expects(":=") => {
                let first = &self.before[0];
                error(first.span.to(found.span), "this computes a value and does nothing with it")
                    .hint(format!("to keep the value, assign it: `{} := ...`", first.text))
            }
            (_, Word) if is_sentence => {
                let words = self.before[0].span.to(self.rest.last().unwrap_or(found).span);
                error(words, "these words are no statement").hint(PROSE)
            }
            (_, kind) if are_adjacent && kind.starts_operand() && self.expects(",") && self.expects(")") => {
                error(found.span, format!("a `,` or an operator is missing between {before} and {quoted}"))
            }
            (Word, kind) if self.before.len() == 1 && kind.role() != Role::None => {
                error(found.span, format!("{quoted} cannot follow {before} here"))
            }
            _ if are_adjacent && starts_statement && self.expects(";") => {
                let missing = previous.span.after();
                Diagnostic::error(
                    "missing-semicolon",
                    missing,
                    format!("a `;` is missing between {before} and {quoted}"),
                )
                .fix(missing, ";")
            }
            (_, kind)
                if are_adjacent
                    && kind.starts_operand()
                    && self.expects("+")
                    && self.expects(";")
                    && self.before.iter().any(|it| it.kind.may_assign()) =>
            {
                let (missing, message) =
                    (previous.span.after(), format!("a `;` or an operator is missing between {before} and {quoted}"));
                Diagnostic::error("missing-semicolon", missing, message).fix(missing, ";")
            }
            _ if wants_value => error(found.span, format!("a value was expected here, not {quoted}")),
            _ if self.expects("name") => error(found.span, format!("a name was expected here, not {quoted}")),
            _ => error(found.span, format!("{quoted} cannot follow {before} here")),
        }
    }
}

fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("syntax", span, message)
}

fn not_a_for_loop(header: Span) -> Diagnostic {
    error(header, "this is not the form of a `for` loop")
        .hint("write `for i := first to last do`; for another test, use `while`")
}

pub fn misspelt_keyword(word: &Token, keyword: &str) -> Diagnostic {
    let error = Diagnostic::error("misspelt-keyword", word.span, format!("{} is not a keyword", word.quoted()));
    error.hint(format!("did you mean `{keyword}`?")).fix(word.span, keyword)
}

/// The bracket that pairs with another, and its text.
pub fn partner(bracket: Kind) -> (Kind, &'static str) {
    match bracket {
        LeftBracket => (RightBracket, "]"),
        RightBracket => (LeftBracket, "["),
        LeftBrace => (RightBrace, "}"),
        RightParen => (LeftParen, "("),
        _ => (RightParen, ")"),
    }
}

/// The brackets that have no partner.
pub fn unpaired_brackets<'t, 'a: 't>(tokens: impl Iterator<Item = &'t Token<'a>>) -> Vec<&'t Token<'a>> {
    let (mut open, mut unpaired) = (Vec::<&Token>::new(), Vec::new());
    for token in tokens {
        if token.kind.opens_bracket() {
            open.push(token);
        } else if token.kind.closes_bracket() {
            match open.iter().rposition(|opener| partner(opener.kind).0 == token.kind) {
                Some(opener) => unpaired.extend(open.drain(opener..).skip(1)),
                None => unpaired.push(token),
            }
        }
    }
    unpaired.extend(open);
    unpaired.sort_by_key(|token| token.span);
    unpaired
}
