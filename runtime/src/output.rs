//! Turns one output call into text.

use std::fmt::Write;

use crate::Word;
use crate::manifest::{Manifest, Piece, SiteId};
use crate::value::{Value, words_of};

/// Widths and decimals beyond this are taken as this, so that one call cannot fill the memory.
const WIDEST: Word = 1000;

/// Appends the text of the format at `site`, whose values `arguments` yields in order.
pub fn format(manifest: &Manifest, site: SiteId, mut arguments: impl Iterator<Item = Word>, out: &mut String) {
    let Some(format) = manifest.site(site).format else { return };
    for piece in &manifest.formats[format as usize] {
        let (ty, width, decimals) = match piece {
            Piece::Text { text } => {
                out.push_str(text);
                continue;
            }
            Piece::Value { ty, width, decimals } => (*ty, *width, *decimals),
        };
        let words: Vec<Word> = arguments.by_ref().take(words_of(manifest, ty)).collect();
        let mut option = |given: bool| given.then(|| arguments.next().unwrap_or(0).clamp(0, WIDEST) as usize);
        let (width, decimals) = (option(width).unwrap_or(0), option(decimals));
        let _infallible = match (Value::decode(manifest, ty, &words), decimals) {
            (Value::Real(value), Some(decimals)) => write!(out, "{value:width$.decimals$}"),
            (Value::Integer(value), _) => write!(out, "{value:width$}"),
            (value, _) => write!(out, "{:>width$}", value.to_string()),
        };
    }
}
