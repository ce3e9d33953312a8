//! Which names, phrases and comments mark a critical or a remainder section.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::{Meaning, spellings};
use crate::names::key;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Critical,
    Remainder,
}

impl Section {
    /// The name of its marker.
    pub fn name(self) -> &'static str {
        match self {
            Section::Critical => "critical_section",
            Section::Remainder => "remainder_section",
        }
    }
}

/// No title is longer, so no more of a comment is looked at.
const TITLE_LETTERS: usize = 120;

/// After a section's name, these show that the text is about its edge, where a marker would be misplaced.
const EDGES: [&str; 14] = [
    "end",
    "ends",
    "exit",
    "entry",
    "enter",
    "over",
    "done",
    "protocol",
    "problem",
    "fin",
    "salida",
    "entrada",
    "protocolo",
    "termina",
];

/// The section whose name a text starts with, whatever follows a colon.
pub fn section_named(text: &str) -> Option<Section> {
    /// By spelling without spaces, each with whether it has several words.
    static TITLES: LazyLock<HashMap<String, (Section, bool)>> = LazyLock::new(|| {
        let title = |(spelling, word): (&str, &super::Word)| match word.meaning {
            Meaning::Section(section) => Some((spelling.replace(' ', ""), (section, spelling.contains(' ')))),
            _ => None,
        };
        spellings().filter_map(title).collect()
    });

    let text = text.trim_start_matches(|it: char| !it.is_alphanumeric());
    let text = &text[..text.floor_char_boundary(TITLE_LETTERS)];
    let (title, rest) = text.split_once(':').unwrap_or((text, ""));
    let is_code =
        rest.starts_with('=') || title.trim_end_matches(|it: char| !it.is_alphanumeric()).contains(['=', '<', '>']);
    if is_code {
        return None;
    }

    let title = key(title);
    let words: Vec<&str> = title.split(|it: char| !it.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    let named = |length: usize| {
        let &(section, has_several_words) = TITLES.get(&words[..length].concat())?;
        let more = &words[length..];
        (more.is_empty() || has_several_words && !more.iter().any(|word| EDGES.contains(word))).then_some(section)
    };
    (1..=words.len().min(5)).rev().find_map(named)
}
