//! Every word that means something by itself. Each pass, the checker included, asks here.

#[cfg(test)]
mod manual;
mod places;
mod sections;
mod table;

use std::collections::HashMap;
use std::sync::LazyLock;

pub(crate) use places::Context;
pub use sections::{Section, section_named};

use crate::names::{fold, key, one_slip_apart};
use crate::token::Kind;
use places::Place;
use table::WORDS;

/// One row of the table.
#[derive(Debug)]
pub(crate) struct Word {
    pub meaning: Meaning,
    pub language: Language,
    /// Folded. Those with a space are written as several words.
    pub spellings: &'static [&'static str],
    pub role: Role,
    /// Where a keyword is one. Anywhere else it is a name.
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Keyword(Kind),
    /// A built-in type, procedure or function, under its canonical name.
    Type(&'static str),
    Procedure(&'static str),
    Function(&'static str),
    Section(Section),
    /// What other languages have as a statement or as a type and this one has not, with what to write instead.
    ForeignStatement(&'static str),
    ForeignType(&'static str),
    /// A plausible activity that may be meant as a jump, with the statement that is one.
    JumpLike(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    English,
    Spanish,
}

/// What a keyword does to the structure of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    None,
    /// Starts a statement that has no body.
    Statement,
    /// Starts a header, which a body follows.
    Header,
    /// Opens a body that needs a closer.
    Opener,
    /// Ends a header, or one body of a statement that has more.
    Joint,
    Closer,
    Declaration,
    /// Starts a routine, a process or a monitor.
    Unit,
}

impl Word {
    pub fn is_reserved(&self) -> bool {
        matches!(self.place, Place::Anywhere)
    }
}

impl Kind {
    pub(crate) fn role(self) -> Role {
        static ROLES: LazyLock<Vec<Role>> = LazyLock::new(|| {
            let mut roles = vec![Role::None; Kind::EndOfFile as usize + 1];
            for word in WORDS {
                if let Meaning::Keyword(kind) = word.meaning {
                    roles[kind as usize] = word.role;
                }
            }
            roles
        });
        ROLES[self as usize]
    }

    /// The canonical spelling of a keyword.
    pub(crate) fn spelling(self) -> &'static str {
        WORDS.iter().find(|word| word.meaning == Meaning::Keyword(self)).map_or("", |word| word.spellings[0])
    }
}

/// The rows that have a folded spelling.
pub(crate) fn entries(spelling: &str) -> &'static [&'static Word] {
    static INDEX: LazyLock<HashMap<&str, Vec<&Word>>> = LazyLock::new(|| {
        let mut index: HashMap<&str, Vec<&Word>> = HashMap::new();
        for (spelling, word) in spellings() {
            index.entry(spelling).or_default().push(word);
        }
        index
    });
    INDEX.get(spelling).map_or(&[], Vec::as_slice)
}

pub(crate) fn spellings() -> impl Iterator<Item = (&'static str, &'static Word)> {
    WORDS.iter().flat_map(|word| word.spellings.iter().map(move |&spelling| (spelling, word)))
}

fn meanings(name: &str) -> impl Iterator<Item = Meaning> + use<> {
    entries(&fold(name)).iter().map(|word| word.meaning)
}

impl Meaning {
    pub fn as_routine(self) -> Option<&'static str> {
        if let Meaning::Procedure(name) | Meaning::Function(name) = self { Some(name) } else { None }
    }

    pub fn as_type(self) -> Option<&'static str> {
        if let Meaning::Type(name) = self { Some(name) } else { None }
    }
}

/// The canonical name of a built-in procedure or function.
pub fn routine_named(name: &str) -> Option<&'static str> {
    meanings(name).find_map(Meaning::as_routine)
}

/// Whether it can be one, somewhere.
pub fn is_keyword(name: &str) -> bool {
    meanings(name).any(|meaning| matches!(meaning, Meaning::Keyword(_)))
}

/// The canonical name of a built-in type.
pub fn type_named(name: &str) -> Option<&'static str> {
    meanings(name).find_map(Meaning::as_type)
}

/// What to write instead, if a programmer would take this name for a statement of the language.
pub fn foreign_statement(name: &str) -> Option<&'static str> {
    meanings(name).find_map(|meaning| if let Meaning::ForeignStatement(advice) = meaning { Some(advice) } else { None })
}

/// What to write instead, if a programmer would take this name for a type of the language.
pub fn foreign_type(name: &str) -> Option<&'static str> {
    meanings(name).find_map(|meaning| if let Meaning::ForeignType(advice) = meaning { Some(advice) } else { None })
}

/// Whether a name means anything by itself, anywhere.
pub fn is_known(name: &str) -> bool {
    meanings(name).next().is_some() || section_named(name).is_some()
}

/// The jump that a reader may take this name for.
pub fn jump_like(name: &str) -> Option<&'static str> {
    meanings(name).find_map(|meaning| if let Meaning::JumpLike(jump) = meaning { Some(jump) } else { None })
}

/// The spelling of a built-in routine, or of a statement of one word, that is one slip from `name`.
pub fn nearly_a_routine(name: &str) -> Option<&'static str> {
    let is_call = |word: &Word| {
        word.meaning.as_routine().is_some() || matches!(word.meaning, Meaning::Keyword(Kind::Break | Kind::Return))
    };
    // Those of queues are one slip from too many names of activities.
    nearly(name)
        .find(|(spelling, word)| is_call(word) && !["push", "pop", "size"].contains(spelling))
        .map(|(spelling, _)| spelling)
}

/// The spelling of a built-in type that is one slip from `name`.
pub fn nearly_a_type(name: &str) -> Option<&'static str> {
    let is_long = |spelling: &str| spelling.len() > 3;
    let mut types = nearly(name).filter(|(_, word)| word.meaning.as_type().is_some());
    types.find(|(spelling, _)| is_long(spelling)).map(|(spelling, _)| spelling)
}

/// The keywords that are one slip from `name`, each with its spelling.
pub(crate) fn nearly_keywords(name: &str) -> impl Iterator<Item = (Kind, &'static str)> + use<> {
    nearly(name).filter_map(|(spelling, word)| match word.meaning {
        Meaning::Keyword(kind) if word.role != Role::None || word.is_reserved() => Some((kind, spelling)),
        _ => None,
    })
}

/// Shorter names than three letters are one slip from too much.
fn nearly(name: &str) -> impl Iterator<Item = (&'static str, &'static Word)> + use<> {
    let name = key(name);
    spellings()
        .filter(move |(spelling, _)| name.len() > 2 && !spelling.contains(' ') && one_slip_apart(&name, spelling))
}
