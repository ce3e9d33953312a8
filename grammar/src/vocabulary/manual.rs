//! The manual's table of synonyms is exactly the vocabulary's.

use super::{Language, Meaning, spellings};

/// These share a keyword's place in the layout, but mean something of their own.
fn is_variant(spelling: &str) -> bool {
    ["cofor", "cobegin_in_order", "pri_select"].contains(&spelling) || spelling.starts_with("r_")
}

fn row(meaning: Meaning) -> Option<String> {
    let canonical = match meaning {
        Meaning::Keyword(crate::token::Kind::Assign) => ":=",
        Meaning::Keyword(kind) => kind.spelling(),
        Meaning::Type(name) | Meaning::Procedure(name) | Meaning::Function(name) => name,
        Meaning::Section(section) => return row_of(meaning, &section.name().replace('_', " ")),
        Meaning::ForeignStatement(_) | Meaning::ForeignType(_) | Meaning::JumpLike(_) => return None,
    };
    row_of(meaning, canonical)
}

fn row_of(meaning: Meaning, canonical: &str) -> Option<String> {
    let [english, spanish] = [Language::English, Language::Spanish].map(|language| {
        let mut others: Vec<String> = spellings()
            .filter(|&(spelling, word)| word.meaning == meaning && word.language == language && spelling != canonical)
            .filter(|(spelling, _)| !is_variant(spelling))
            .map(|(spelling, _)| format!("`{spelling}`"))
            .collect();
        others.dedup();
        others.join(", ")
    });
    let has_synonyms = !english.is_empty() || !spanish.is_empty();
    has_synonyms.then(|| format!("| `{canonical}` | {english} | {spanish} |").replace("  ", " "))
}

#[test]
fn lists_every_synonym_and_no_other() {
    let mut rows: Vec<String> = Vec::new();
    for row in spellings().filter_map(|(_, word)| row(word.meaning)) {
        if !rows.contains(&row) {
            rows.push(row);
        }
    }

    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/notation.md")).unwrap();
    let section = manual.split("\n## ").find(|section| section.starts_with("Synonyms")).unwrap();
    let listed: Vec<&str> = section.lines().filter(|line| line.starts_with("| `")).collect();
    assert!(listed == rows, "the table should be\n{}", rows.join("\n"));
}
