//! Decides whether a `{` opens a comment, a C block or a list of values.

use crate::diagnostic::{Diagnostic, Span};
use crate::limits;
use crate::token::{Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Comment,
    Block,
    Values,
}

#[derive(Default)]
pub struct Braces {
    open: Vec<Reading>,
    /// The line on which the unfinished header last continued, if it has had no `then`, `do` or `begin`.
    header: Option<u32>,
    brackets: u32,
    /// Whether the latest `if` had a `then`.
    pascal_if: bool,
    /// A comment that held a `{`, whose author may expect comments to nest.
    nested: Option<Span>,
    gave_up: bool,
}

const HEADERS: [&str; 13] = [
    "if",
    "elif",
    "elsif",
    "while",
    "for",
    "procedure",
    "function",
    "operation",
    "process",
    "proceso",
    "monitor",
    "repeat",
    "forever",
];

impl Braces {
    /// Follows the tokens so far, to know whether they end in a header.
    pub fn saw(&mut self, tokens: &[Token]) {
        let Some(token) = tokens.last() else { return };
        if self.header.is_some_and(|line| line != token.line) && self.brackets == 0 {
            let continues = token.kind.is_operator() || tokens[tokens.len() - 2].kind.is_operator();
            self.header = self.header.filter(|_| continues || token.is_word(&["and", "or"]));
        }
        self.header = self.header.map(|_| token.line);
        match token.kind {
            Kind::LeftParen | Kind::LeftBracket => self.brackets += 1,
            Kind::RightParen | Kind::RightBracket => self.brackets = self.brackets.saturating_sub(1),
            Kind::Semicolon if self.brackets == 0 => self.header = None,
            Kind::Begin | Kind::End => self.header = None,
            Kind::Word => match &*token.text.to_lowercase() {
                "then" => (self.header, self.pascal_if) = (None, true),
                "do" | "begin" => (self.header, self.brackets) = (None, 0),
                "else" => self.header = self.after_c_if(tokens).then_some(token.line),
                word if HEADERS.contains(&word) => {
                    self.pascal_if &= word != "if";
                    self.header = Some(token.line);
                }
                _ => {}
            },
            _ => {}
        }
    }

    fn after_c_if(&self, tokens: &[Token]) -> bool {
        !self.pascal_if || tokens.iter().rev().nth(1).is_some_and(|before| before.kind == Kind::End)
    }

    /// `rest` is the text after the brace.
    pub fn open(&mut self, before: &[Token], line: u32, rest: &str, brace: Span, out: &mut Vec<Diagnostic>) -> Reading {
        let last = before.last();
        let inside = rest.split('}').next().unwrap_or("");
        let whole = Span { end: brace.end + rest.len().min(inside.len() + 1) as u32, ..brace };
        let after_header =
            self.header.is_some() && self.brackets == 0 && last.is_some_and(|last| last.line + 1 >= line);
        let after_keyword = last.filter(|last| !after_header && last.is_word(&["then", "do", "else"]));
        let reading = if self.open.len() >= limits::NESTING {
            if !std::mem::replace(&mut self.gave_up, true) {
                out.push(Diagnostic::error(
                    "limit",
                    brace,
                    format!("braces are nested more than {} deep", limits::NESTING),
                ));
            }
            Reading::Comment
        } else if self.holds_values(last, rest) {
            Reading::Values
        } else if after_header && is_block(rest) {
            Reading::Block
        } else if let Some(keyword) = after_keyword.filter(|_| is_block(rest) && !is_harmless(inside, rest)) {
            out.push(two_readings(keyword, whole, inside));
            Reading::Block
        } else {
            if let Some(inner) = inside.find('{').filter(|_| inside.len() < rest.len()) {
                out.push(nested_comment(brace, inside, inner));
                self.nested = Some(brace);
            } else if (after_header || after_keyword.is_some()) && is_lone_statement(inside, rest) {
                let warning = Diagnostic::warning("braces-as-comment", whole, "these braces are a comment, not a body");
                out.push(warning.hint("if they hold the body, write it between `begin` and `end`"));
            }
            Reading::Comment
        };
        if reading != Reading::Comment {
            self.open.push(reading);
        }
        reading
    }

    fn holds_values(&self, last: Option<&Token>, rest: &str) -> bool {
        let Some(last) = last else { return false };
        if self.open.last() == Some(&Reading::Values) {
            return matches!(last.kind, Kind::LeftBrace | Kind::Comma)
                && !has_prose(rest.split('}').next().unwrap_or(""));
        }
        // In `x := { why } 5` the braces are a comment, since a value follows them.
        let value_follows = |after: &str| {
            after.trim_start_matches([' ', '\t']).starts_with(|it: char| it.is_alphanumeric() || "('\"".contains(it))
        };
        matches!(last.kind, Kind::Assign | Kind::Equal | Kind::LessMinus)
            && matching(rest).is_some_and(|end| !has_prose(&rest[..end]) && !value_follows(&rest[end + 1..]))
    }

    /// What a `}` closes, if anything.
    pub fn close(&mut self, brace: Span, out: &mut Vec<Diagnostic>) -> Option<Kind> {
        let closed = self.open.pop().map(|open| if open == Reading::Block { Kind::End } else { Kind::RightBrace });
        if closed.is_none() && !self.gave_up {
            let error = Diagnostic::error("stray-brace", brace, "this `}` closes nothing");
            let error = match self.nested.take() {
                Some(comment) => {
                    out.retain(|warning| warning.code != "nested-comment" || warning.related[0].0 != comment);
                    error.related(comment, "this comment ended at its first `}`").hint("comments in braces do not nest")
                }
                None => error,
            };
            out.push(error);
        }
        closed
    }
}

/// The offset of the `}` that balances a `{` just before `rest`.
fn matching(rest: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let close = rest.bytes().position(|byte| {
        depth += usize::from(byte == b'{');
        depth > limits::NESTING || byte == b'}' && depth.checked_sub(1).map(|less| depth = less).is_none()
    });
    close.filter(|&at| rest.as_bytes()[at] == b'}')
}

fn next_word(text: &str) -> String {
    text.trim_start().chars().take_while(|it| it.is_alphanumeric()).take(12).collect::<String>().to_lowercase()
}

fn is_block(rest: &str) -> bool {
    let Some(end) = matching(rest) else { return rest.contains(';') && !has_prose(rest) && !rest.starts_with('{') };
    let (inside, next) = (rest[..end].trim(), next_word(&rest[end + 1..]));
    let code = without_comments(inside);
    let code = code.trim();
    if ["then", "do"].contains(&&*next) || ["begin", "var"].contains(&&*next) && !code.ends_with([';', '}']) {
        return false;
    }
    code.is_empty() || (code.contains(';') || code.ends_with('}')) && !has_prose(code)
}

fn without_comments(text: &str) -> String {
    let lines = text
        .lines()
        .take(200)
        .map(|line| ["//", "\\\\", "-- "].iter().fold(line, |line, mark| line.split(mark).next().unwrap_or("")));
    let mut kept = lines.collect::<Vec<_>>().join("\n");
    for (open, close) in [("/*", "*/"), ("(*", "*)")] {
        while let Some((start, length)) = kept.find(open).and_then(|at| Some((at, kept[at..].find(close)?))) {
            kept.replace_range(start..start + length + 2, " ");
        }
    }
    kept
}

/// Whether the text starts like a sentence: with two words in a row, which no statement does unless by a keyword.
fn has_prose(text: &str) -> bool {
    let mut words = text.trim_start().split(['\n', ';', '{']).next().unwrap_or("").split_whitespace();
    let (Some(first), Some(second)) = (words.next(), words.next()) else { return false };
    first.trim_end_matches([',', ':']).chars().all(char::is_alphabetic)
        && second.starts_with(char::is_alphabetic)
        && (!first.ends_with(',') || words.next().is_some() && !second.ends_with(','))
        && !crate::words::may_precede_name(first)
}

/// Empty braces before a `;` or a `begin` mean the same as a comment and as a block.
fn is_harmless(inside: &str, rest: &str) -> bool {
    let after = rest.get(inside.len() + 1..).unwrap_or("");
    inside.trim().is_empty() && (after.trim_start().starts_with(';') || next_word(after) == "begin")
}

fn is_lone_statement(inside: &str, rest: &str) -> bool {
    let code = inside.trim();
    let acts = code.contains(":=")
        || code.contains("+=")
        || code.ends_with("++")
        || code.ends_with("--")
        || code.ends_with(')') && !code.contains(['=', '<', '>']) && !code.starts_with('(');
    acts && !has_prose(code)
        && !["begin", "then", "do", "var"].contains(&&*next_word(rest.get(inside.len() + 1..).unwrap_or("")))
}

fn two_readings(keyword: &Token, braces: Span, inside: &str) -> Diagnostic {
    let message = format!("braces after `{}` could be a comment or the body", keyword.text);
    let error = Diagnostic::error("ambiguous-braces", braces, message)
        .label("in Pascal this is a comment, in C a block")
        .hint("to run these statements, write them between `begin` and `end`")
        .hint("to keep them as a comment, write them between `(*` and `*)`");
    if inside.contains('{') { error } else { error.fix(braces, format!("begin {} end", inside.trim())) }
}

fn nested_comment(outer: Span, inside: &str, inner: usize) -> Diagnostic {
    let start = outer.end + inner as u32;
    let swallows = inside[..inner].contains(";\n") || inside[..inner].contains(":=");
    let message =
        if swallows { "statements are swallowed by a comment that is still open" } else { "a `{` inside a comment" };
    Diagnostic::warning("nested-comment", Span { start, end: start + 1, ..outer }, message)
        .related(outer, "the comment starts here")
        .hint("if the first comment should have ended, close it with `}`")
}
