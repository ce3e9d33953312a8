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

/// Right after a section's name, these show that the text is about its edge, where a marker would be misplaced.
#[rustfmt::skip]
const EDGES: &[&str] = &[
    "end", "ends", "ended", "exit", "entry", "enter", "over", "done", "finished", "finishes", "left", "complete",
    "completed", "protocol", "problem", "fin", "salida", "entrada", "protocolo", "termina", "terminada", "finalizada",
];
/// A phrase that starts with one of these and ends in a section's name points at it: `here goes the critical section`.
const POINTERS: &[&str] =
    &["here", "this", "do", "execute", "run", "code", "aqui", "esta", "codigo", "ejecuta", "ejecutar"];
const FILLERS: &[&str] =
    &["goes", "comes", "is", "the", "its", "of", "va", "viene", "iria", "es", "esta", "la", "su", "de"];
/// What follows one of these only describes the section.
const DESCRIBERS: [&str; 4] = [":", "(", "->", " - "];
/// A name of one word may say whose section it is, as `CS_i` does.
const INDICES: [&str; 3] = ["i", "j", "k"];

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
    let (title, rest) = text.split_at(DESCRIBERS.iter().filter_map(|sign| text.find(sign)).min().unwrap_or(text.len()));
    let is_code =
        rest.starts_with(":=") || title.trim_end_matches(|it: char| !it.is_alphanumeric()).contains(['=', '<', '>']);
    if is_code {
        return None;
    }

    let (title, rest) = (key(title), key(rest));
    let (words, description) = (words_of(&title), words_of(&rest));
    let named = |length: usize| {
        let &(section, has_several_words) = TITLES.get(&words[..length].concat())?;
        let more = &words[length..];
        let is_described = !description.is_empty() && !rest.starts_with(':');
        if !has_several_words {
            let stands_alone =
                more.iter().chain(description.iter().filter(|_| is_described)).all(|it| INDICES.contains(it));
            return stands_alone.then_some(section);
        }
        let is_edge = more.iter().take(2).any(|word| EDGES.contains(word))
            || is_described && description.iter().all(|word| EDGES.contains(word));
        (!is_edge).then_some(section)
    };
    let led = || {
        let (_, rest) = words.split_first().filter(|(first, _)| POINTERS.contains(first))?;
        let name = &rest[rest.iter().take_while(|word| FILLERS.contains(word)).count()..];
        let &(section, has_several_words) = TITLES.get(&name.concat())?;
        let is_sentence = title.contains(' ') && !title.contains('?');
        (has_several_words && is_sentence && description.is_empty()).then_some(section)
    };
    (1..=words.len().min(5)).rev().find_map(named).or_else(led)
}

fn words_of(text: &str) -> Vec<&str> {
    text.split(|it: char| !it.is_alphabetic()).filter(|word| !word.is_empty()).collect()
}
