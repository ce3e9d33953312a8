//! `#define` and `#include`. A macro that is only a number becomes a constant, which `-D` can override.

use std::collections::{HashMap, HashSet};

use super::tokens::{Kind, Lexed, Token, scan};
use crate::diagnostic::{Diagnostic, Span};
use crate::dialect::{Dialect, Include, mistakes};
use crate::limits::{NESTING, SOURCE_BYTES};

pub type Outcome<T> = Result<T, Box<Diagnostic>>;

pub struct Macros<'a> {
    textual: HashMap<&'a str, Macro<'a>>,
    /// Where each constant is defined.
    constants: HashMap<&'a str, Span>,
    /// The first definition of a name that had one already.
    repeated: Option<Token<'a>>,
    /// The bytes that expansions may still add to the program.
    room: usize,
}

#[derive(Clone)]
struct Macro<'a> {
    name: Token<'a>,
    parameters: Option<Vec<&'a str>>,
    body: Vec<Token<'a>>,
}

/// In C-- there is no system folder, so `<file>` reads its file too, unless it is a header of C or C++.
pub fn includes(dialect: Dialect, code: &str, lexed: &Lexed) -> Vec<Include> {
    let include = |line: &Vec<Token>| {
        let path = match &line[..] {
            [_, word, path] if word.is("include") && path.kind == Kind::Text => scan(&path.text.replace('\\', "/"))?.0,
            [_, word, open, .., close] if word.is("include") && dialect == Dialect::CMinusMinus => {
                let path = code[open.span.end as usize..close.span.start as usize].trim();
                (path.contains('.') && !path.ends_with(".h")).then(|| path.into())?
            }
            [..] => return None,
        };
        Some(Include { path, span: line[0].span.to(line[line.len() - 1].span) })
    };
    lexed.directives.iter().filter_map(include).collect()
}

fn definition<'a>(line: &[Token<'a>]) -> Option<Macro<'a>> {
    let [_, word, name, rest @ ..] = line else { return None };
    (word.is("define") && name.kind == Kind::Name).then_some(())?;
    if !rest.first().is_some_and(|open| open.kind == Kind::LeftParen && open.span.start == name.span.end) {
        return Some(Macro { name: *name, parameters: None, body: rest.to_vec() });
    }
    let close = rest.iter().position(|token| token.kind == Kind::RightParen)?;
    let parameters = rest[1..close].iter().filter(|token| token.kind != Kind::Comma);
    let parameters = parameters.map(|token| (token.kind == Kind::Name).then_some(token.text)).collect::<Option<_>>()?;
    Some(Macro { name: *name, parameters: Some(parameters), body: rest[close + 1..].to_vec() })
}

/// The position of the bracket that closes the first token.
fn closer(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0_isize;
    tokens.iter().position(|token| {
        depth += isize::from(token.kind == Kind::LeftParen) - isize::from(token.kind == Kind::RightParen);
        depth == 0
    })
}

impl<'a> Macros<'a> {
    pub fn of(files: &[Lexed<'a>]) -> Self {
        let mut macros =
            Macros { textual: HashMap::new(), constants: HashMap::new(), repeated: None, room: SOURCE_BYTES };
        let written = files.iter().flat_map(|file| &file.tokens);
        let used = HashSet::<&str>::from_iter(written.filter(|token| token.kind == Kind::Name).map(|token| token.text));
        for found in files.iter().flat_map(|file| &file.directives).filter_map(|line| definition(line)) {
            let name = found.name;
            if macros.textual.contains_key(name.text) || macros.constants.contains_key(name.text) {
                macros.repeated.get_or_insert(name);
            } else if macros.is_constant(&found) && (!found.body.is_empty() || used.contains(name.text)) {
                macros.constants.insert(name.text, name.span);
            } else {
                macros.textual.insert(name.text, found);
            }
        }
        macros
    }

    /// Whether its text means the same wherever it is put. With no text, it asks for `-D`.
    fn is_constant(&self, found: &Macro) -> bool {
        use Kind::*;
        let is_plain = |token: &Token| match token.kind {
            Name => self.constants.contains_key(token.text),
            kind => {
                matches!(kind, Integer | Real | Text | Plus | Minus | Star | Slash | Percent | LeftParen | RightParen)
            }
        };
        let is_one_value = match &found.body[..] {
            [sign, _] => sign.kind == Minus,
            [] => true,
            all => closer(all) == Some(all.len() - 1),
        };
        let is_truth = found.name.is("true") || found.name.is("false");
        found.parameters.is_none() && is_one_value && !is_truth && found.body.iter().all(is_plain)
    }

    /// The file's constants as declarations, and then its code.
    pub fn expand(&mut self, file: &Lexed<'a>) -> Outcome<Vec<Token<'a>>> {
        let mut out = Vec::new();
        for line in &file.directives {
            let (hash, found) = (line[0], definition(line));
            if let Some(name) = self.repeated.filter(|name| line.iter().any(|token| token.span == name.span)) {
                return Err(Diagnostic::error(
                    "duplicate-name",
                    name.span,
                    format!("`{}` is defined twice", name.text),
                )
                .into());
            } else if let Some(Macro { name, body, .. }) =
                found.as_ref().filter(|it| self.constants.contains_key(it.name.text))
            {
                out.extend([hash.with(Kind::Const), *name, name.implied_after(Kind::Assign)]);
                out.extend(body);
                out.push(line[line.len() - 1].implied_after(Kind::Semicolon));
            } else if found.is_none() && !line.get(1).is_some_and(|word| word.is("include") || word.is("pragma")) {
                let word = line.get(1).unwrap_or(&hash);
                let what = "the parts of the preprocessor other than `#define` and `#include`";
                return Err(mistakes::left_out(
                    &format!("#{}", word.text.trim_start_matches('#')),
                    hash.span.to(word.span),
                    what,
                )
                .into());
            }
        }
        self.replace(&file.tokens, &mut Vec::new(), &mut out)?;
        Ok(out)
    }

    /// `open` holds the macros that are being expanded, each of which stands for itself meanwhile.
    fn replace(&mut self, mut tokens: &[Token<'a>], open: &mut Vec<&'a str>, out: &mut Vec<Token<'a>>) -> Outcome<()> {
        while let Some((&token, rest)) = tokens.split_first() {
            tokens = rest;
            let is_called = rest.first().is_some_and(|next| next.kind == Kind::LeftParen);
            let applies = |found: &&Macro| {
                let is_defined_yet =
                    found.name.span.file != token.span.file || found.name.span.start < token.span.start;
                token.kind == Kind::Name
                    && is_defined_yet
                    && (is_called || found.parameters.is_none())
                    && !open.contains(&token.text)
            };
            let Some(found) = self.textual.get(token.text).filter(applies).cloned() else {
                out.push(token);
                continue;
            };

            let (mut span, mut arguments) = (token.span, Vec::new());
            if let Some(parameters) = &found.parameters {
                let close = closer(rest)
                    .ok_or_else(|| Diagnostic::error("syntax", rest[0].span, "this `(` is never closed"))?;
                (span, tokens) = (span.to(rest[close].span), &rest[close + 1..]);
                self.spend(close, open, span)?;
                open.push("");
                for written in split(&rest[1..close]) {
                    self.replace(written, open, arguments.push_mut(Vec::new()))?;
                }
                open.pop();
                if arguments.len() != parameters.len() {
                    let message =
                        format!("`{}` takes {} arguments, not {}", token.text, parameters.len(), arguments.len());
                    return Err(Diagnostic::error("argument-count", span, message).into());
                }
            }

            let mut filled = Vec::new();
            for &part in &found.body {
                let position = found.parameters.iter().flatten().position(|&parameter| parameter == part.text);
                let own = [Token { span, ..part }];
                let parts = position.map_or(&own[..], |position| &arguments[position]);
                self.spend(parts.iter().map(|part| part.text.len()).sum::<usize>() + 1, open, span)?;
                filled.extend(parts.iter().map(|&part| Token { starts_line: false, ..part }));
            }
            filled.iter_mut().take(1).for_each(|first| first.starts_line = token.starts_line);
            open.push(token.text);
            self.replace(&filled, open, out)?;
            open.pop();
        }
        Ok(())
    }

    fn spend(&mut self, bytes: usize, open: &[&str], span: Span) -> Outcome<()> {
        let message =
            || format!("macros may add at most {} MB to a program, and nest {NESTING} deep", SOURCE_BYTES >> 20);
        let room = self.room.checked_sub(bytes).filter(|_| open.len() < NESTING);
        self.room = room.ok_or_else(|| Diagnostic::error("limit", span, message()))?;
        Ok(())
    }
}

/// At the commas outside all brackets.
fn split<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    let mut depth = 0_isize;
    let parts = tokens.split(move |token| {
        depth += isize::from(token.kind == Kind::LeftParen) - isize::from(token.kind == Kind::RightParen);
        depth == 0 && token.kind == Kind::Comma
    });
    parts.filter(move |_| !tokens.is_empty())
}
