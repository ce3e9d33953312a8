//! How names are compared: ligatures, subscripts, case and accents.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Before the name of a built-in routine, this reaches it even where a declaration hides it.
pub const SYSTEM: &str = "system.";

/// Undoes what a PDF does to a name.
pub fn normalise(name: &str) -> String {
    if name.is_ascii() {
        return name.to_owned();
    }
    name.replace('Ɵ', "ti").replace("ı\u{301}", "í").replace('\u{ad}', "").nfkc().collect()
}

/// A name without case or accents, as keywords and loose matches compare it.
pub fn fold(name: &str) -> String {
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    name.nfkd().filter(|&it| !is_combining_mark(it)).flat_map(char::to_lowercase).collect()
}

/// What a word of the source is looked up under.
pub(crate) fn key(written: &str) -> String {
    if written.is_ascii() { fold(written) } else { fold(&normalise(written)) }
}

/// Whether two folded names differ by one letter added, dropped or changed, or by two swapped.
pub fn one_slip_apart(first: &str, second: &str) -> bool {
    first.len().abs_diff(second.len()) <= 4 && first.len() <= 64 && strsim::osa_distance(first, second) == 1
}

/// The `P` of `Pi` and `P_i`.
pub(crate) fn template_stem(name: &str) -> Option<&str> {
    name.strip_suffix('i').map(|stem| stem.trim_end_matches('_')).filter(|stem| stem.chars().count() == 1)
}
