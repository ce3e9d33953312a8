//! The names that a file declares, gathered from neighbouring tokens before it is parsed. They tell a name from a
//! keyword and a declaration from a statement, and never what a name means.

use std::collections::HashSet;

use crate::names::key;
use crate::token::{Kind, Token};
use crate::vocabulary::{Meaning, Role};

/// All are folded.
#[derive(Default)]
pub struct Declared {
    types: HashSet<String>,
    monitors: HashSet<String>,
    /// Processes too.
    routines: HashSet<String>,
    functions: HashSet<String>,
    values: HashSet<String>,
    /// The values that are constants, as they are spelt.
    constants: HashSet<String>,
    /// What `goto` and `fork` go to.
    targets: HashSet<String>,
    /// How many tokens have been seen.
    seen: usize,
    in_type_section: bool,
    in_const_section: bool,
}

impl Declared {
    /// Takes in the tokens that it has not seen, but for the last two, which it needs to look ahead.
    pub fn catch_up(&mut self, tokens: &[Token]) {
        while self.seen + 2 < tokens.len() {
            let before = self.seen.checked_sub(1).map(|before| &tokens[before]);
            self.observe(before, &tokens[self.seen], &tokens[self.seen + 1], &tokens[self.seen + 2]);
            self.seen += 1;
        }
    }

    fn observe(&mut self, before: Option<&Token>, token: &Token, next: &Token, second: &Token) {
        if token.entries.iter().any(|entry| entry.is_reserved() && entry.role != Role::None) {
            (self.in_type_section, self.in_const_section) = (false, token.spells(Kind::Const));
        }
        if !token.is_name() {
            return;
        }

        let follows = |keyword: Kind| before.is_some_and(|before| before.spells(keyword) && !token.starts_line);
        let follows_type = before.is_some_and(|before| !token.starts_line && self.is_type(before));
        let has_type =
            next.kind == Kind::Colon && !second.starts_line && (self.is_type(second) || second.spells(Kind::Array));
        self.in_type_section |= before.is_some_and(|before| before.spells(Kind::Type)) && next.kind.may_assign();

        if follows(Kind::Const) || self.in_const_section && !self.in_type_section && next.kind == Kind::Equal {
            self.constants.insert(token.text.into());
        }

        let set = if follows(Kind::Monitor) {
            self.types.insert(key(token.text));
            &mut self.monitors
        } else if follows(Kind::Function) || follows_type && next.kind == Kind::LeftParen {
            self.functions.insert(key(token.text));
            &mut self.routines
        } else if [Kind::Procedure, Kind::Process, Kind::Void].into_iter().any(follows) {
            &mut self.routines
        } else if follows(Kind::Goto) || follows(Kind::Fork) {
            &mut self.targets
        } else if follows(Kind::Type) || self.in_type_section && next.kind == Kind::Equal {
            &mut self.types
        } else if follows(Kind::Var) || follows(Kind::Const) || follows_type || has_type || next.kind == Kind::Assign {
            &mut self.values
        } else {
            return;
        };
        set.insert(key(token.text));
    }

    /// Whether a word is the name of a type, built in or declared.
    pub fn is_type(&self, token: &Token) -> bool {
        let is_built_in = || token.meanings().any(|meaning| matches!(meaning, Meaning::Type(_)));
        matches!(token.kind, Kind::Word | Kind::TypeName) && (is_built_in() || has(&self.types, token))
    }

    pub fn is_monitor(&self, token: &Token) -> bool {
        has(&self.monitors, token)
    }

    pub fn is_routine(&self, token: &Token) -> bool {
        has(&self.routines, token)
    }

    /// Whether a word is a routine that gives no value, built in or declared.
    pub fn is_procedure(&self, token: &Token) -> bool {
        let is_built_in = token.meanings().any(|meaning| matches!(meaning, Meaning::Procedure(_)));
        (is_built_in || self.is_routine(token)) && !has(&self.functions, token)
    }

    pub fn is_value(&self, token: &Token) -> bool {
        has(&self.values, token)
    }

    pub fn is_constant(&self, token: &Token) -> bool {
        self.constants.contains(token.text)
    }

    pub fn is_target(&self, token: &Token) -> bool {
        has(&self.targets, token)
    }

    pub fn is_anything(&self, token: &Token) -> bool {
        [&self.types, &self.routines, &self.values, &self.targets].into_iter().any(|set| has(set, token))
    }
}

fn has(set: &HashSet<String>, token: &Token) -> bool {
    !set.is_empty() && set.contains(&key(token.text))
}
