//! Tells a sentence from the start of a statement.

use crate::lexer::scanner::first_line;
use crate::names::key;
use crate::vocabulary::{self, Language, Role, Word};

/// How much of a text is looked at.
const START_BYTES: usize = 200;

/// Whether a text starts with two words in a row, which no statement does unless by a keyword.
pub fn starts_as_prose(text: &str) -> bool {
    let text = text.trim_start();
    let start = &text[..text.floor_char_boundary(START_BYTES)];
    let mut words = first_line(start).split([';', '{', '}']).next().unwrap_or("").split_whitespace();
    let (Some(first), Some(second)) = (words.next(), words.next()) else { return false };

    let are_words =
        first.trim_end_matches([',', ':']).chars().all(char::is_alphabetic) && second.starts_with(char::is_alphabetic);
    let is_pair = start.split('}').next().is_some_and(|inside| inside.split_whitespace().count() == 2);
    let is_list = first.ends_with(',')
        && second.trim_end_matches(',').chars().all(char::is_alphanumeric)
        && (second.ends_with(',') || is_pair);
    let has_keyword = vocabulary::entries(&key(first)).iter().any(|entry| may_precede_name(entry))
        || vocabulary::entries(&key(second)).iter().any(|entry| entry.is_reserved() && entry.role == Role::None);
    let is_declaration = words.next().is_some_and(|third| ["=", ":=", "<-"].contains(&third)) && start.contains(';');
    let is_section = vocabulary::section_named(&format!("{first} {second}")).is_some();

    are_words && !(is_list || has_keyword || is_declaration || is_section)
}

fn may_precede_name(entry: &Word) -> bool {
    let is_english_keyword = entry.role != Role::None && entry.language == Language::English;
    is_english_keyword || entry.is_reserved() || entry.meaning.as_type().is_some()
}
