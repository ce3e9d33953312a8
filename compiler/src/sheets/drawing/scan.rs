//! The tokens of a list of arrows, of DOT and of Mermaid.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Arrows,
    Dot,
    Mermaid,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Name(String),
    /// In quotes, and so never a keyword.
    Quoted(String),
    /// The text in the shape of a Mermaid node.
    Caption(String),
    Arrow,
    /// An edge with no arrowhead, or with two.
    Undirected,
    /// `,`, or Mermaid's `&`.
    And,
    Sign(char),
    /// Of a statement: a `;`, or where lines matter the end of one.
    End,
}

#[derive(Clone)]
pub struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
}

/// Mermaid's statements that only say how to draw.
const STYLES: [&str; 9] =
    ["graph", "flowchart", "style", "classDef", "class", "linkStyle", "click", "direction", "accTitle"];

pub fn tokens(text: &str, within: Range<usize>, notation: Notation) -> impl Iterator<Item = Token> {
    let (mut at, mut starts_statement) = (within.start, true);
    std::iter::from_fn(move || {
        while at < within.end {
            let (kind, length) = next(&text[at..within.end], notation, starts_statement);
            at += length;
            if let Some(kind) = kind {
                starts_statement = kind == Kind::End;
                return Some(Token { kind, range: at - length..at });
            }
        }
        None
    })
}

/// The next token, or nothing for what is skipped, and its length.
fn next(rest: &str, notation: Notation, starts_statement: bool) -> (Option<Kind>, usize) {
    let first = rest.chars().next().unwrap_or(' ');
    let up_to = |closer: &str| rest.find(closer).map_or(rest.len(), |at| at + closer.len());
    let is_mermaid = notation == Notation::Mermaid;
    match first {
        '\n' if notation != Notation::Dot => (Some(Kind::End), 1),
        ';' => (Some(Kind::End), 1),
        _ if first.is_whitespace() => (None, first.len_utf8()),
        _ if ["//", "#", "%%"].iter().any(|it| rest.starts_with(it)) => (None, rest.find('\n').unwrap_or(rest.len())),
        _ if rest.starts_with("/*") => (None, up_to("*/")),
        _ if is_mermaid && rest.starts_with(":::") => (None, 3 + name_length(&rest[3..], notation)),
        ',' | '&' => (Some(Kind::And), 1),
        '→' | '⟶' | '⇒' | '➔' => (Some(Kind::Arrow), first.len_utf8()),
        '"' => quoted(rest),
        '|' if is_mermaid => rest[1..].find(['|', '\n']).map_or((Some(Kind::Sign('|')), 1), |at| (None, at + 2)),
        '[' | '(' | '{' | '>' if is_mermaid => caption(rest),
        '-' | '–' | '=' | '<' if let Some(link) = link(rest, is_mermaid) => link,
        _ => match name_length(rest, notation) {
            0 => (Some(Kind::Sign(first)), first.len_utf8()),
            length if is_mermaid && starts_statement && STYLES.contains(&&rest[..length]) => {
                (None, rest.find(['\n', ';']).unwrap_or(rest.len()))
            }
            length => (Some(Kind::Name(rest[..length].into())), length),
        },
    }
}

/// A hyphen or a point may stand between two letters.
fn name_length(rest: &str, notation: Notation) -> usize {
    let is_letter = |it: char| it.is_alphanumeric() || it == '_' || it == '\'' && notation == Notation::Arrows;
    let goes_on = |(at, it): &(usize, char)| {
        is_letter(*it) || *at > 0 && "-.".contains(*it) && rest[at + 1..].starts_with(is_letter)
    };
    rest.char_indices().find(|it| !goes_on(it)).map_or(rest.len(), |(at, _)| at)
}

fn link(rest: &str, is_mermaid: bool) -> Option<(Option<Kind>, usize)> {
    let stroke = |text: &str| text.len() - text.trim_start_matches(['-', '–', '=', '.']).len();
    let start = usize::from(rest.starts_with('<'));
    let mut end = start + stroke(&rest[start..]);
    // Mermaid writes the text of an edge between the two halves of its arrow.
    if is_mermaid && end == start + 2 && rest[end..].starts_with(' ') {
        let text = rest[end..].split('\n').next().unwrap_or("");
        let half = ["--", "==", ".-"].iter().filter_map(|it| text.find(it)).min();
        end += half.map_or(0, |half| half + stroke(&text[half..]));
    }

    let has_head = rest[end..].starts_with('>');
    let kind = if has_head && start == 0 { Kind::Arrow } else { Kind::Undirected };
    (end > start && (has_head || end > 1)).then_some((Some(kind), end + usize::from(has_head)))
}

fn quoted(rest: &str) -> (Option<Kind>, usize) {
    let (mut text, mut characters) = (String::new(), rest.char_indices().skip(1));
    while let Some((at, character)) = characters.next() {
        match character {
            '"' => return (Some(Kind::Quoted(text.replace("&amp;", "&"))), at + 1),
            '\\' => text.extend(characters.next().map(|(_, it)| if "nlr".contains(it) { ' ' } else { it })),
            other => text.push(other),
        }
    }
    (Some(Kind::Sign('"')), rest.len())
}

/// `[text]`, `((text))`, `["text"]` and their like.
fn caption(rest: &str) -> (Option<Kind>, usize) {
    const CLOSERS: [char; 3] = [']', ')', '}'];
    let inside = rest.trim_start_matches(['[', '(', '{', '>', '/', '\\']);
    let closer = match rest[..rest.len() - inside.len()].trim_end_matches(['/', '\\']).chars().last() {
        Some('(') => ')',
        Some('{') => '}',
        _ => ']',
    };
    let (text, after) = match inside.strip_prefix('"') {
        Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
        None => inside.split_at(inside.find([closer, '\n']).unwrap_or(inside.len())),
    };
    let length = rest.len() - after.trim_start_matches(CLOSERS).len();
    if !after.starts_with(CLOSERS) {
        return (Some(Kind::Sign(rest.chars().next().unwrap_or('['))), length);
    }

    let mut pieces = text.trim_end_matches(['/', '\\']).split('#');
    let mut caption = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let coded = piece.split_once(';').and_then(|(code, rest)| Some((char::from_u32(code.parse().ok()?)?, rest)));
        let (character, rest) = coded.unwrap_or(('#', piece));
        caption += &format!("{character}{rest}");
    }
    (Some(Kind::Caption(caption)), length)
}
