//! Values taken out of a program's memory, for printing and for reports.

use std::fmt::{self, Display};

use crate::Word;
use crate::manifest::Manifest;
use crate::types::{Type, TypeId, character, is_tuple};

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Value {
    Integer(Word),
    Real(f64),
    Boolean(bool),
    /// A character, a string or a member of an enumeration.
    Text(String),
    Array(Vec<Value>),
    Record(Vec<(String, Value)>),
}

/// Global variables by name, in the order of their declarations.
pub type Variables = Vec<(String, Value)>;

/// The elements that a shortened array shows at its start.
const SHOWN: usize = 16;

impl Value {
    /// Reads a value from the words that hold it.
    pub fn decode(manifest: &Manifest, ty: TypeId, words: &[Word]) -> Value {
        Self::at(manifest, ty, words, 0)
    }

    fn at(manifest: &Manifest, ty: TypeId, words: &[Word], offset: Word) -> Value {
        let types = &manifest.types;
        let word = words.get(offset as usize / 8).copied().unwrap_or(0);
        match &types[types.base(ty)] {
            Type::Real => Value::Real(f64::from_bits(word as u64)),
            Type::Boolean => Value::Boolean(word.to_le_bytes()[offset as usize % 8] != 0),
            Type::Char => Value::Text(if word == 0 { String::new() } else { character(word).to_string() }),
            Type::String => Value::Text(manifest.strings[word as usize].clone()),
            Type::Enumeration { .. } => Value::Text(types.ordinal(ty, word)),
            Type::Array { index, element } => Value::Array(
                (0..types.count(*index))
                    .map(|position| Self::at(manifest, *element, words, offset + position * types.size(*element)))
                    .collect(),
            ),
            Type::Record { fields } if is_tuple(fields) => {
                Value::Array(fields.iter().map(|it| Self::at(manifest, it.ty, words, offset + it.offset)).collect())
            }
            Type::Record { fields } => Value::Record(
                fields
                    .iter()
                    .map(|it| (it.name.clone(), Self::at(manifest, it.ty, words, offset + it.offset)))
                    .collect(),
            ),
            _ => Value::Integer(word),
        }
    }

    /// The value with long arrays cut down to their first elements and their last.
    pub fn brief(&self) -> String {
        self.text(true)
    }

    fn text(&self, brief: bool) -> String {
        let list = |values: &[Value]| values.iter().map(|value| value.text(brief)).collect::<Vec<_>>().join(", ");
        match self {
            Value::Integer(value) => value.to_string(),
            Value::Real(value) => format!("{value:?}"),
            Value::Boolean(value) => value.to_string(),
            Value::Text(text) => text.clone(),
            Value::Array(all) if brief && all.len() > SHOWN + 4 => {
                format!("({}, ..., {}) [{} elements]", list(&all[..SHOWN]), list(&all[all.len() - 1..]), all.len())
            }
            Value::Array(all) => format!("({})", list(all)),
            Value::Record(fields) => {
                let fields: Vec<_> = fields.iter().map(|(name, it)| format!("{name}: {}", it.text(brief))).collect();
                format!("({})", fields.join(", "))
            }
        }
    }
}

impl Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text(false))
    }
}

/// Appends the words of the variables that make up an outcome, taken from an image of all globals.
pub fn outcome_words(manifest: &Manifest, globals: &[Word], words: &mut Vec<Word>) {
    for global in manifest.data_globals() {
        words.extend(&globals[global.offset as usize / 8..][..words_of(manifest, global.ty)]);
    }
}

/// The inverse of [`outcome_words`].
pub fn variables(manifest: &Manifest, mut words: &[Word]) -> Variables {
    let variable = |global: &crate::manifest::Global| {
        let (own, rest) = words.split_at(words_of(manifest, global.ty));
        words = rest;
        (global.name.clone(), Value::decode(manifest, global.ty, own))
    };
    manifest.data_globals().map(variable).collect()
}

pub fn words_of(manifest: &Manifest, ty: TypeId) -> usize {
    (manifest.types.size(ty) as usize).div_ceil(8)
}
