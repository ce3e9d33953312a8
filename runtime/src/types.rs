//! The language's types and their layout, shared by the compiler and by whatever prints a value.
//!
//! A scalar takes one word, except that a boolean is one byte. Variables and fields start on a word.

use crate::Word;
use crate::wire::wire;

/// The holder and five queues, which come before a monitor's variables.
pub(crate) const MONITOR_HEADER_BYTES: Word = 48;
/// The value and one queue.
pub(crate) const SEMAPHORE_BYTES: Word = 16;

pub type TypeId = u32;

pub const INTEGER: TypeId = 0;
pub const REAL: TypeId = 1;
pub const BOOLEAN: TypeId = 2;
pub const CHAR: TypeId = 3;
pub const STRING: TypeId = 4;
pub const CONDITION: TypeId = 5;
pub const HANDLE: TypeId = 6;
/// The type of whatever already drew an error. It fits everything, so one mistake gives one message.
pub const UNKNOWN: TypeId = 7;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Integer,
    Real,
    Boolean,
    Char,
    /// An index into the manifest's strings.
    String,
    Condition,
    Handle,
    Unknown,
    Range {
        base: TypeId,
        low: Word,
        high: Word,
    },
    Enumeration {
        names: Vec<String>,
    },
    /// `index` is a range, an enumeration or `boolean`.
    Array {
        index: TypeId,
        element: TypeId,
    },
    Record {
        fields: Vec<Field>,
    },
    Semaphore {
        binary: bool,
    },
    Channel {
        element: TypeId,
    },
    /// The fields follow its holder and its queues.
    Monitor {
        name: String,
        number: u32,
        fields: Vec<Field>,
    },
    Queue {
        element: TypeId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: String,
    pub ty: TypeId,
    pub offset: Word,
}

#[derive(Clone, Debug)]
pub struct Types {
    types: Vec<Type>,
    sizes: Vec<Word>,
}

wire!(enum Type {
    0 Integer {}, 1 Real {}, 2 Boolean {}, 3 Char {}, 4 String {}, 5 Condition {}, 6 Handle {}, 7 Unknown {},
    8 Range { base, low, high }, 9 Enumeration { names }, 10 Array { index, element }, 11 Record { fields },
    12 Semaphore { binary }, 13 Channel { element }, 14 Monitor { name, number, fields }, 15 Queue { element }
});
wire!(struct Field { name, ty, offset });
wire!(struct Types { types, sizes });

/// Rounds a size up to whole words.
pub fn aligned(bytes: Word) -> Word {
    bytes.saturating_add(7) & !7
}

/// The name of a field of a tuple, which is a record that nobody has declared.
pub fn tuple_field(position: usize) -> String {
    format!("part{}", position + 1)
}

pub(crate) fn is_tuple(fields: &[Field]) -> bool {
    fields.len() > 1 && fields.iter().enumerate().all(|(position, field)| field.name == tuple_field(position))
}

impl Default for Types {
    fn default() -> Self {
        use Type::{Boolean, Char, Condition, Handle, Integer, Real, Unknown};
        let mut types = Types { types: Vec::new(), sizes: Vec::new() };
        for ty in [Integer, Real, Boolean, Char, Type::String, Condition, Handle, Unknown] {
            types.push(ty);
        }
        types
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id as usize]
    }
}

impl Types {
    /// Adds a type. Sizes saturate, so that the compiler can refuse one that is too large.
    pub fn push(&mut self, ty: Type) -> TypeId {
        let end = |fields: &[Field], empty: Word| {
            fields.last().map_or(empty, |last| aligned(last.offset.saturating_add(self.size(last.ty))))
        };
        let size = match &ty {
            Type::Boolean => 1,
            Type::Range { base, .. } => self.size(*base),
            Type::Array { index, element } => aligned(self.count(*index).saturating_mul(self.size(*element))),
            Type::Record { fields } => end(fields, 8),
            Type::Monitor { fields, .. } => end(fields, MONITOR_HEADER_BYTES),
            Type::Semaphore { .. } => SEMAPHORE_BYTES,
            _ => 8,
        };
        self.sizes.push(size);
        self.types.push(ty);
        self.types.len() as TypeId - 1
    }

    pub fn size(&self, ty: TypeId) -> Word {
        self.sizes[ty as usize]
    }

    /// The type that a subrange is cut from; any other type itself.
    pub fn base(&self, ty: TypeId) -> TypeId {
        if let Type::Range { base, .. } = self[ty] { base } else { ty }
    }

    /// The first and last value of an ordinal type.
    pub fn bounds(&self, ty: TypeId) -> Option<(Word, Word)> {
        match &self[ty] {
            Type::Integer => Some((Word::MIN, Word::MAX)),
            Type::Boolean => Some((0, 1)),
            Type::Char => Some((0, char::MAX as Word)),
            Type::Range { low, high, .. } => Some((*low, *high)),
            Type::Enumeration { names } => Some((0, names.len() as Word - 1)),
            _ => None,
        }
    }

    /// The first value of an ordinal type.
    pub fn low(&self, ty: TypeId) -> Word {
        self.bounds(ty).map_or(0, |(low, _)| low)
    }

    /// How many values an ordinal type has.
    pub fn count(&self, ty: TypeId) -> Word {
        self.bounds(ty).map_or(1, |(low, high)| high.saturating_sub(low).saturating_add(1).max(0))
    }

    pub fn fields(&self, ty: TypeId) -> &[Field] {
        match &self[ty] {
            Type::Record { fields } | Type::Monitor { fields, .. } => fields,
            _ => &[],
        }
    }

    pub fn is_aggregate(&self, ty: TypeId) -> bool {
        matches!(self[ty], Type::Array { .. } | Type::Record { .. })
    }

    /// Whether the type, or any element or field within it, passes `test`.
    pub fn contains(&self, ty: TypeId, test: &impl Fn(&Type) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty], std::collections::BTreeSet::new());
        while let Some(ty) = pending.pop() {
            match &self[ty] {
                found if test(found) => return true,
                Type::Array { element, .. } => pending.push(*element),
                _ => pending.extend(self.fields(ty).iter().map(|field| field.ty).filter(|&ty| seen.insert(ty))),
            }
        }
        false
    }

    /// Whether values of the type can be copied and printed, which nothing that synchronises can.
    pub fn is_data(&self, ty: TypeId) -> bool {
        use Type::{Channel, Condition, Handle, Monitor, Queue, Semaphore};
        let is_object = |ty: &Type| {
            matches!(ty, Semaphore { .. } | Condition | Channel { .. } | Monitor { .. } | Handle | Queue { .. })
        };
        !self.contains(ty, &is_object)
    }

    /// Whether a value of type `from` may be stored in a `to`, perhaps after a conversion or a range check.
    pub fn fits(&self, from: TypeId, to: TypeId) -> bool {
        let (from, to) = (self.base(from), self.base(to));
        from == to || from == UNKNOWN || to == UNKNOWN || (from, to) == (INTEGER, REAL)
    }

    /// The type as a program would write it.
    pub fn name(&self, ty: TypeId) -> String {
        match &self[ty] {
            Type::Integer => "integer".into(),
            Type::Real => "real".into(),
            Type::Boolean => "boolean".into(),
            Type::Char => "char".into(),
            Type::String => "string".into(),
            Type::Condition => "condition".into(),
            Type::Handle => "handle".into(),
            Type::Unknown => "unknown".into(),
            Type::Range { base, low, high } => format!("{}..{}", self.ordinal(*base, *low), self.ordinal(*base, *high)),
            Type::Enumeration { names } => format!("({})", names.join(", ")),
            Type::Array { index, element } => format!("array[{}] of {}", self.name(*index), self.name(*element)),
            Type::Record { fields } if is_tuple(fields) => {
                format!("({})", Vec::from_iter(fields.iter().map(|field| self.name(field.ty))).join(", "))
            }
            Type::Record { fields } => {
                format!("record {} end", fields.iter().map(|field| &*field.name).collect::<Vec<_>>().join(", "))
            }
            Type::Semaphore { binary } => if *binary { "binary semaphore" } else { "semaphore" }.into(),
            Type::Channel { element } => format!("channel of {}", self.name(*element)),
            Type::Queue { element } => format!("queue of {}", self.name(*element)),
            Type::Monitor { name, .. } => format!("monitor {name}"),
        }
    }

    /// An ordinal value as a program would write it.
    pub fn ordinal(&self, ty: TypeId, value: Word) -> String {
        match &self[self.base(ty)] {
            Type::Boolean => (value != 0).to_string(),
            Type::Char => format!("'{}'", character(value)),
            Type::Enumeration { names } => names.get(value as usize).cloned().unwrap_or_else(|| value.to_string()),
            _ => value.to_string(),
        }
    }
}

pub fn character(code: Word) -> char {
    char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}
