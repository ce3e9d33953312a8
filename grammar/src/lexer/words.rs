//! Settles which words are keywords, by asking the vocabulary, and makes one token of each phrase.

use std::collections::HashSet;
use std::sync::LazyLock;

use crate::declared::Declared;
use crate::names::key;
use crate::noise::{Dropped, Noise};
use crate::token::Kind::{self, *};
use crate::token::Token;
use crate::vocabulary::{self, Context, Language, Meaning, Role, section_named};

/// The most words of a keyword.
const LONGEST_KEYWORD: usize = 3;

pub fn classify<'a>(tokens: &[Token<'a>], code: &'a str, declared: &Declared, dropped: &mut Dropped) -> Vec<Token<'a>> {
    let out = Vec::with_capacity(tokens.len());
    let mut words = Words {
        rest: tokens,
        code,
        declared,
        dropped,
        out,
        within: None,
        brackets: Vec::new(),
        follows_routine_header: false,
        has_case: false,
        in_spanish: false,
    };
    while let [first, ..] = words.rest {
        let (token, length) = words.phrase().unwrap_or((*first, 1));
        words.rest = &words.rest[length..];
        words.push(token);
    }
    words.out
}

struct Words<'w, 'a> {
    /// Not yet classified. The end of the file is the last.
    rest: &'w [Token<'a>],
    code: &'a str,
    declared: &'w Declared,
    dropped: &'w mut Dropped,
    out: Vec<Token<'a>>,
    /// The keyword of the header or declaration that is being read.
    within: Option<Kind>,
    /// For each open bracket, whether it holds values, and not bounds.
    brackets: Vec<bool>,
    follows_routine_header: bool,
    has_case: bool,
    in_spanish: bool,
}

/// A token, and how many of those written it stands for.
type Phrase<'a> = Option<(Token<'a>, usize)>;

impl<'a> Words<'_, 'a> {
    fn push(&mut self, token: Token<'a>) {
        if token.kind == Receive
            && let Some(joint) = self.out.pop_if(|last| matches!(last.kind, And | Comma | Semicolon))
        {
            self.dropped.push((joint.span, Noise::Punctuation));
        }

        let in_unit = self.within.is_some_and(|kind| kind.role() == Role::Unit);
        let goes_on = token.kind.is_operator() || self.out.last().is_some_and(|last| !last.kind.ends_operand());
        let in_brackets = !self.brackets.is_empty();
        self.follows_routine_header = in_unit;
        self.has_case |= token.kind == Case;
        match (token.kind, token.kind.role()) {
            (Var | Const | Void | Semicolon, _) if in_brackets && in_unit => {}
            (Elif, _) | (_, Role::Header | Role::Unit | Role::Declaration) => self.start(Some(token.kind)),
            (Semicolon, _) if self.within == Some(When) => {}
            (Semicolon | Receive, _) | (_, Role::Opener | Role::Joint | Role::Closer) => self.start(None),
            _ if token.starts_line && !goes_on && !in_brackets => self.start(None),
            _ => {}
        }

        match token.kind {
            kind if kind.opens_bracket() => self.brackets.push(kind != LeftBracket),
            kind if kind.closes_bracket() => _ = self.brackets.pop(),
            Colon | In => self.brackets.last_mut().into_iter().for_each(|holds_values| *holds_values = false),
            _ => {}
        }
        self.out.push(token);
    }

    fn start(&mut self, within: Option<Kind>) {
        self.within = within;
        self.brackets.clear();
    }

    /// The token before the next one, if it is on the same line.
    fn before(&self) -> Option<&Token<'a>> {
        self.out.last().filter(|_| !self.rest[0].starts_line)
    }

    fn on_line(&self) -> impl Iterator<Item = &Token<'a>> {
        self.rest[..1].iter().chain(self.rest[1..].iter().take_while(|token| !token.starts_line))
    }

    fn written(&self, first: usize, last: usize) -> &'a str {
        &self.code[self.rest[first].span.to(self.rest[last].span).range()]
    }

    fn joined(&self, length: usize, kind: Kind, text: &'a str) -> Phrase<'a> {
        Some((self.rest[0].joined(&self.rest[length - 1], kind, text), length))
    }

    fn phrase(&mut self) -> Phrase<'a> {
        match self.rest {
            [first, ..] if first.kind == Word => self
                .section()
                .or_else(|| self.keyword())
                .or_else(|| self.spaced_operation())
                .or_else(|| self.type_name()),
            [first, ..] if matches!(first.kind, Dot | DotDot | Dots) => self.dots(),
            [first, ..] if first.kind == Less => {
                self.doubly_bracketed().or_else(|| self.titled_section()).or_else(|| self.prose())
            }
            [comma, dots, other, ..]
                if (comma.kind, other.kind) == (Comma, Comma) && matches!(dots.kind, Dots | DotDot) =>
            {
                self.joined(3, DotDot, "..")
                    .filter(|_| self.brackets.last() != Some(&true) || self.within == Some(Process))
            }
            [comma, number, ..] if (comma.kind, number.kind) == (Comma, Integer) => self.listed_indices(),
            [open, sign, ..] if (open.kind, sign.kind) == (LeftParen, Assign) => self.joined(2, FirstValues, "(:="),
            [open, _, _, _, close, ..]
                if (open.kind, close.kind) == (LeftParen, RightParen) && self.rest[2].kind == Minus =>
            {
                let signals_all =
                    vocabulary::routine_named(&self.written(1, 3).replace('-', "_")) == Some("signal_all");
                self.joined(5, NotifyAll, self.written(0, 4)).filter(|_| signals_all)
            }
            _ => None,
        }
    }

    /// The longest keyword that can stand here.
    fn keyword(&mut self) -> Phrase<'a> {
        static STARTS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
            vocabulary::spellings().filter_map(|(spelling, _)| Some(spelling.split_once(' ')?.0)).collect()
        });

        let mut candidates = vec![(self.rest[0].entries, 1)];
        if !self.rest[1].starts_line
            && matches!(self.rest[1].kind, Word | Minus)
            && STARTS.contains(&*key(self.rest[0].text))
        {
            let mut spelling = key(self.rest[0].text);
            let more = self.on_line().zip(1..).skip(1).take_while(|(token, _)| matches!(token.kind, Word | Minus));
            for (word, length) in more.filter(|(token, _)| token.kind == Word).take(LONGEST_KEYWORD - 1) {
                spelling = format!("{spelling} {}", key(word.text));
                candidates.push((vocabulary::entries(&spelling), length));
            }
        }

        let (entry, kind, length) = candidates.into_iter().rev().find_map(|(entries, length)| {
            entries.iter().find_map(|entry| match entry.meaning {
                Meaning::Keyword(kind) if entry.is_reserved() || entry.place.admits(&self.context(length)) => {
                    Some((entry, kind, length))
                }
                _ => None,
            })
        })?;
        self.in_spanish |= entry.language == Language::Spanish && matches!(entry.role, Role::Header | Role::Opener);
        self.joined(length, kind, if length == 1 { self.rest[0].text } else { self.written(0, length - 1) })
    }

    fn context(&self, length: usize) -> Context<'_, 'a> {
        let next = &self.rest[length];
        Context {
            before: self.before(),
            next,
            precedes_routines: next.kind == Colon && self.declared.is_routine(&self.rest[length + 1]),
            within: self.within,
            in_brackets: !self.brackets.is_empty(),
            follows_routine_header: self.follows_routine_header,
            in_case: self.has_case,
            in_spanish: self.in_spanish,
            is_declared: length == 1 && self.declared.is_anything(&self.rest[0]),
        }
    }

    /// The type of `int x`.
    fn type_name(&self) -> Phrase<'a> {
        let [ty, next, ..] = self.rest else { return None };
        let is_declared_next = next.is_name() || next.kind == Ampersand;
        let ends_declaration = self.before().is_some_and(|before| {
            matches!(before.kind, Colon | Of | Dot | Monitor | Binary) || before.kind.may_assign()
        });
        let is_keyword_next = next.entries.iter().any(|entry| matches!(entry.role, Role::Joint | Role::Closer))
            && self.within.is_some_and(|kind| kind.role() == Role::Header);
        let starts_declaration = !next.starts_line && is_declared_next && !ends_declaration && !is_keyword_next;
        (starts_declaration && self.declared.is_type(ty)).then_some((ty.with(TypeName), 1))
    }

    /// `wait C(x)`.
    fn spaced_operation(&self) -> Phrase<'a> {
        let [name, letter, open, ..] = self.rest else { return None };
        let is_spaced = letter.text.eq_ignore_ascii_case("c") && !letter.starts_line && open.kind == LeftParen;
        let operation = is_spaced.then(|| vocabulary::routine_named(&format!("{}c", name.text)))??;
        self.joined(2, Word, operation)
    }

    /// `SECCIÓN CRÍTICA`, `non-critical section`, `S.C.`, or a section's name and a colon.
    fn section(&mut self) -> Phrase<'a> {
        let is_operand = |before: &Token| {
            before.kind.is_operator() && !before.kind.may_delimit()
                || matches!(before.kind, Word | Dot | Comma | Assign | TypeName)
                || before.kind.opens_bracket()
                || matches!(before.kind.role(), Role::Statement | Role::Unit | Role::Declaration)
        };
        if self.rest[1].starts_line
            || !matches!(self.rest[1].kind, Word | Minus | Dot | Colon)
            || self.before().is_some_and(is_operand)
        {
            return None;
        }
        let length =
            self.on_line().take_while(|token| token.is_name() || matches!(token.kind, Minus | Dot | Integer)).count();
        let (last, next) = (&self.rest[length.checked_sub(1)?], &self.rest[length]);
        let section = section_named(self.written(0, length - 1))?;
        let is_call = self.rest[..length].iter().any(|token| token.kind == Dot) && last.kind != Dot;
        let has_title = next.kind == Colon
            && self.rest[0].starts_line
            && !self.declared.is_anything(last)
            && !self.declared.is_type(&self.rest[length + 1]);
        if is_call || !next.starts_line && next.kind.may_assign() || length == 1 && !has_title {
            return None;
        }
        if !has_title {
            return self.joined(length, Word, section.name());
        }

        // Words after the colon are a title. Anything else is the statement that the section is about.
        let title = self
            .on_line()
            .skip(length + 1)
            .take_while(|it| matches!(it.kind, Word | Integer | Comma | Dot | Dots))
            .count();
        let end = &self.rest[length + 1 + title];
        let marker = self.joined(length, Word, section.name())?.0;
        if title != 1 && (end.starts_line || end.kind == Semicolon) {
            self.dropped.push((next.span.to(self.rest[length + title].span), Noise::SectionTitle));
            return Some((marker, length + 1 + title));
        }
        let separator = next.with(Semicolon);
        self.push(marker);
        Some((separator, length + 1))
    }

    /// The `, 1,` of `process P[i : 0, 1, 2]`.
    fn listed_indices(&self) -> Phrase<'a> {
        let first: u64 = self.before().filter(|_| self.within == Some(Process))?.text.parse().ok()?;
        let counts_on = |(pair, step): &(&[Token], u64)| {
            pair[0].kind == Comma && pair[1].text.parse().ok() == first.checked_add(*step)
        };
        let count = self.rest.chunks_exact(2).zip(1..).take_while(counts_on).count();
        self.joined((2 * count).checked_sub(1)?, DotDot, "..")
    }

    /// `. . .` and `....`.
    fn dots(&self) -> Phrase<'a> {
        let length = self.on_line().take_while(|token| matches!(token.kind, Dot | DotDot | Dots)).count();
        let dots: usize = self.rest[..length].iter().map(|token| token.text.len()).sum();
        self.joined(length, Dots, "...").filter(|_| dots >= 3)
    }

    /// `<<Some prose>>`.
    fn doubly_bracketed(&self) -> Phrase<'a> {
        let kinds = |at: usize| self.rest[at..].iter().take(2).map(|token| token.kind);
        let count =
            self.on_line().skip(2).take_while(|it| matches!(it.kind, Word | Integer | Comma | Dot | Minus)).count();
        if count == 0 || !kinds(0).eq([Less; 2]) || !kinds(count + 2).eq([Greater; 2]) {
            return None;
        }
        let text = self.written(2, count + 1);
        section_named(text).map_or(self.joined(count + 4, Prose, text), |it| self.joined(count + 4, Word, it.name()))
    }

    /// `<Critical section: what it does>`.
    fn titled_section(&self) -> Phrase<'a> {
        let is_text = |token: &&Token| matches!(token.kind, Word | Integer | Comma | Dot | Minus | Colon);
        let count = self.on_line().skip(1).take_while(is_text).count();
        if self.rest[count + 1].kind != Greater || self.rest[1..=count].iter().all(|token| token.kind != Colon) {
            return None;
        }
        self.joined(count + 2, Word, section_named(self.written(1, count))?.name())
    }

    /// `<Some prose>`.
    fn prose(&self) -> Phrase<'a> {
        let count = self
            .on_line()
            .skip(1)
            .take_while(|token| matches!(token.kind, Word | Integer | Comma | Dot | Minus))
            .count();
        let words = &self.rest[1..=count];
        if self.rest[count + 1].kind != Greater || count == 0 {
            return None;
        }

        // After a bracket, as in `f(x) < n and y > 0`, the `<` compares unless two plain words follow it.
        let compares = match self.before() {
            Some(before) if before.kind == RightParen => count < 2 || !words[..2].iter().all(Token::is_name),
            before => before.is_some_and(|before| before.kind.ends_operand()),
        };
        let starts_statement =
            [Await, Return, Goto, Fork, Join, If, While].into_iter().any(|kind| words[0].spells(kind));
        let is_code = starts_statement || words[0].spells(Print) && count == 2;
        let is_sentence =
            words.windows(2).any(|pair| pair[0].kind == Word && (pair[1].is_name() || pair[1].kind == Integer));
        let text = self.written(1, count);
        match section_named(text) {
            _ if compares || is_code => None,
            Some(section) => self.joined(count + 2, Word, section.name()),
            None => self.joined(count + 2, Prose, text).filter(|_| is_sentence),
        }
    }
}
