//! The vocabulary of the notations in braces: which words are keywords, which say nothing, and which are left out.

use std::collections::HashSet;

use super::tokens::{Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::dialect::Dialect;
use crate::dialect::mistakes::{LeftOut, OF_BACI, left_out, owner_in};
use crate::names::key;
use crate::vocabulary::type_named;

/// Where a word is a keyword. Anywhere else it is a name.
#[derive(Clone, Copy)]
enum Place {
    Anywhere,
    BeforeName,
    Before(Kind),
    BeforeValue,
    BetweenValues,
    /// Not after a `.`, and not where a type has just been named.
    Statement,
}

type Keywords = &'static [(&'static str, Kind, Place)];

#[rustfmt::skip]
const SHARED: Keywords = {
    use {Kind::*, Place::*};
    &[
        ("const", Const, Anywhere), ("typedef", Typedef, Anywhere), ("struct", Struct, Anywhere), ("enum", Enum, Anywhere),
        ("monitor", Monitor, BeforeName), ("init", Init, Before(LeftBrace)),
        ("if", If, Anywhere), ("else", Else, Anywhere), ("while", While, Anywhere), ("do", Do, Anywhere),
        ("for", For, Anywhere), ("switch", Switch, Before(LeftParen)), ("case", Case, BeforeValue),
        ("default", Default, Before(Colon)), ("break", Break, Anywhere), ("continue", Continue, Anywhere),
        ("return", Return, Anywhere), ("goto", Goto, BeforeName),
        ("and", And, BetweenValues), ("or", Or, BetweenValues), ("not", Not, BeforeValue),
        ("mod", Mod, BetweenValues), ("div", Div, BetweenValues),
    ]
};

#[rustfmt::skip]
const OF_C: Keywords = {
    use {Kind::*, Place::*};
    &[
        ("atomic", Atomic, BeforeName), ("cobegin", Cobegin, Before(LeftBrace)), ("parbegin", Cobegin, Before(LeftBrace)),
        ("cout", Cout, Before(ShiftLeft)), ("cin", Cin, Before(ShiftRight)),
    ]
};

#[rustfmt::skip]
const OF_ANDREWS: Keywords = {
    use {Kind::*, Place::*};
    &[
        ("process", Process, BeforeName), ("proceso", Process, BeforeName), ("procedure", Procedure, BeforeName),
        ("function", Procedure, BeforeName), ("returns", Returns, BeforeName), ("chan", Chan, BeforeName),
        ("fi", Fi, Statement), ("od", Od, Statement), ("await", Await, BeforeValue),
        ("repeat", Repeat, Before(LeftBrace)), ("until", Until, Before(LeftParen)),
        ("send", Send, BeforeName), ("sync_send", Send, BeforeName), ("synch_send", Send, BeforeName),
        ("receive", Receive, BeforeName),
        ("to", To, BetweenValues), ("downto", To, BetweenValues), ("by", By, BetweenValues),
        ("st", SuchThat, BetweenValues),
    ]
};

/// Before a name, these change nothing: every access to a shared variable is a step anyway.
const FORMALITIES: &[&str] = &["volatile", "shared", "register", "inline", "call"];

const OF_TEXTBOOKS: LeftOut = &[
    (&["unsigned", "union", "sizeof", "malloc", "free", "extern"], "C's view of memory"),
    (&["wakeup", "block"], "the control of processes by name"),
    (&["until", "unless", "foreach"], "the statements that C has not"),
    (&["acquire", "release"], "locks that are not declared"),
    (&["fork", "pthread_create", "pthread_join", "pthread_exit"], "the threads and processes of POSIX"),
];

pub fn is_type(token: &Token) -> bool {
    token.kind == Kind::Name && (type_named(token.text).is_some() || token.is("void") || token.is("queue"))
}

pub fn classify<'a>(dialect: Dialect, tokens: Vec<Token<'a>>) -> Vec<Token<'a>> {
    let own = if dialect == Dialect::Andrews { OF_ANDREWS } else { OF_C };
    // C-- has no truth values, so its programs declare these.
    let is_declared = |word: &str| tokens.windows(2).any(|pair| pair[0].is(word) && pair[1].kind == Kind::Assign);
    let truths =
        [("true", Kind::True), ("false", Kind::False)].map(|(word, kind)| (!is_declared(word)).then_some((word, kind)));

    let (mut out, mut rest, mut starts_line): (Vec<Token>, _, _) = (Vec::new(), &tokens[..], false);
    while let Some((&token, after)) = rest.split_first() {
        let skipped = formality(rest, out.last());
        starts_line |= token.starts_line;
        rest = &rest[skipped.max(1)..];
        if skipped > 0 {
            continue;
        }

        let token = Token { starts_line: std::mem::take(&mut starts_line), ..token };
        if ["elseif", "elsif", "elif"].iter().any(|word| token.is(word)) && Place::BeforeValue.fits(None, after.first())
        {
            out.extend([token.with(Kind::Else), token.implied_after(Kind::If)]);
            continue;
        }
        let spells = |word: &str| {
            let is_header =
                ["if", "while", "for"].contains(&word) && after.first().is_some_and(|it| it.kind == Kind::LeftParen);
            if dialect == Dialect::Andrews || word == "monitor" || is_header {
                token.is(word)
            } else {
                token.kind == Kind::Name && token.text == word
            }
        };
        let keyword =
            SHARED.iter().chain(own).find(|(word, _, place)| spells(word) && place.fits(out.last(), after.first()));
        let truth = truths.iter().flatten().find(|(word, _)| token.is(word));
        out.push(token.with(keyword.map(|it| it.1).or(truth.map(|it| it.1)).unwrap_or(token.kind)));
    }
    out
}

/// How many tokens at the start say nothing.
fn formality(tokens: &[Token], before: Option<&Token>) -> usize {
    let is_word_next = |next: &Token| next.kind == Kind::Name && !next.starts_line;
    match tokens {
        [using, namespace, _, end, ..]
            if using.is("using") && namespace.is("namespace") && end.kind == Kind::Semicolon =>
        {
            4
        }
        [std, colons, ..] if std.is("std") && colons.kind == Kind::DoubleColon => 2,
        [colons, ..] if colons.kind == Kind::DoubleColon => 1,
        [word, next, ..]
            if is_word_next(next) && !before.is_some_and(is_type) && FORMALITIES.iter().any(|it| word.is(it)) =>
        {
            1
        }
        [size, next, ..] if (size.is("long") || size.is("short")) && is_type(next) => 1,
        [then, ..]
            if then.is("then") && before.is_some_and(|before| before.kind.ends_operand() && !is_type(before)) =>
        {
            1
        }
        [..] => 0,
    }
}

impl Place {
    fn fits(self, before: Option<&Token>, next: Option<&Token>) -> bool {
        let next_kind = next.map(|next| next.kind);
        let is_member = before.is_some_and(|before| before.kind == Kind::Dot || is_type(before));
        match self {
            Place::Anywhere => true,
            Place::BeforeName => next.is_some_and(|next| next.kind == Kind::Name && !next.starts_line) && !is_member,
            Place::Before(kind) => next_kind == Some(kind) && !is_member,
            Place::BeforeValue => next_kind.is_some_and(Kind::starts_operand) && !is_member,
            Place::BetweenValues => {
                before.is_some_and(|before| before.kind.ends_operand()) && Place::BeforeValue.fits(before, next)
            }
            Place::Statement => !is_member && !matches!(next_kind, Some(Kind::Assign | Kind::Update | Kind::LeftParen)),
        }
    }
}

/// The first use of each name that is left out, unless the program declares it.
pub fn refusals(dialect: Dialect, tokens: &[Token], routines: &HashSet<&str>) -> Vec<Diagnostic> {
    let tables: &[LeftOut] = match dialect {
        Dialect::CMinusMinus => &[OF_BACI, OF_TEXTBOOKS],
        Dialect::C => &[OF_TEXTBOOKS],
        _ => &[],
    };
    let (mut settled, mut errors) = (HashSet::new(), Vec::new());
    for (at, token) in tokens.iter().enumerate().filter(|(_, token)| matches!(token.kind, Kind::Name | Kind::TypeName))
    {
        let name = key(token.text);
        let Some(what) = tables.iter().find_map(|table| owner_in(table, &name)) else { continue };
        let kinds = |from: usize| tokens.get(from..).unwrap_or(&[]).iter().take(2).map(|it| it.kind);
        // With a semaphore, these two are its operations.
        let has_object =
            ["acquire", "release"].contains(&&*name) && !kinds(at + 1).eq([Kind::LeftParen, Kind::RightParen]);
        let is_used = token.kind == Kind::TypeName && ["unsigned", "union", "extern"].contains(&&*name)
            || kinds(at + 1).next().is_some_and(|next| matches!(next, Kind::LeftParen | Kind::ShiftRight));
        let is_member = at > 0 && tokens[at - 1].kind == Kind::Dot;
        if is_used && !has_object && !is_member && !routines.contains(token.text) && settled.insert(name) {
            errors.push(left_out(token.text, token.span, what));
        }
    }
    errors
}
