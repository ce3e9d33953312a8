//! New names that clash with none of a program's own.

use cobegin_grammar::names::fold;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Default)]
pub struct Names {
    /// Folded, since a name also finds one that differs in case.
    taken: FxHashSet<String>,
    last_numbers: FxHashMap<String, usize>,
}

impl Names {
    pub fn reserve_words(&mut self, text: &str) {
        self.taken.extend(text.split(|it: char| !it.is_alphanumeric() && it != '_').map(fold));
    }

    /// The name itself if it is free, or else the first of `name_2`, `name_3` and so on.
    pub fn fresh(&mut self, name: &str) -> String {
        if self.taken.insert(fold(name)) { name.into() } else { self.next(&format!("{name}_"), 1) }
    }

    /// `L1`, `L2` and so on.
    pub fn numbered(&mut self, stem: &str) -> String {
        self.next(stem, 0)
    }

    fn next(&mut self, stem: &str, after: usize) -> String {
        let number = self.last_numbers.entry(stem.into()).or_insert(after);
        loop {
            *number += 1;
            let name = format!("{stem}{number}");
            if self.taken.insert(fold(&name)) {
                return name;
            }
        }
    }
}
