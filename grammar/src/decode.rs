//! From a file's bytes to text whose lines end in `\n`.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits;

/// Decodes UTF-8, UTF-16 or Windows-1252, or says why the bytes are no source file.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() > limits::SOURCE_BYTES {
        return Err(format!("it is larger than the limit of {} MB", limits::SOURCE_BYTES >> 20));
    }
    if bytes.starts_with(b"%PDF-") || bytes.starts_with(b"{\\rtf") {
        return Err("it is a formatted document; paste the program into a plain text file".into());
    }
    let (text, malformed) = match Encoding::for_bom(bytes).or_else(|| Some((wide_encoding(bytes)?, 0))) {
        Some((encoding, mark)) if encoding == UTF_8 => (mostly_utf8(&bytes[mark..]), None),
        Some((encoding, mark)) => {
            let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
            (text.into_owned(), malformed.then_some(encoding))
        }
        None if is_mostly_utf8(bytes) => (mostly_utf8(bytes), None),
        None => (windows_1252(bytes), None),
    };
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    if let Some((at, control)) = text.char_indices().find(|&(at, it)| is_binary(text, at, it)) {
        let line = 1 + text[..at].matches('\n').count();
        return Err(format!(
            "it is a binary file or damaged text: line {line} holds the control character {}",
            control as u8
        ));
    }
    if let Some(encoding) = malformed {
        return Err(format!("it starts as {} but holds bytes that are not", encoding.name()));
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n"))
}

/// A control character that stands apart is how some PDF readers paste the corner of a listing's frame.
fn is_binary(text: &str, at: usize, character: char) -> bool {
    let is_apart = |neighbour: Option<char>| neighbour.is_none_or(|it| it.is_whitespace() || it < ' ');
    let (before, after) = (text[..at].chars().next_back(), text[at..].chars().nth(1));
    let is_corner = || character != '\0' && (before == Some('\n') || is_apart(before) && is_apart(after));
    character < ' ' && !character.is_whitespace() && !is_corner()
}

/// UTF-16 without its mark shows by its zero bytes.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let mostly_zero =
        |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&it| it == 0).count() * 4 > bytes.len();
    if mostly_zero(1) { Some(UTF_16LE) } else { mostly_zero(0).then_some(UTF_16BE) }
}

/// Text in Windows-1252 is almost never valid UTF-8 by chance, so a tie goes to UTF-8.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut wide, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        wide += chunk.valid().chars().filter(|it| !it.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    wide >= stray
}

/// The stray bytes come from an editor that saved one letter as Windows-1252.
fn mostly_utf8(bytes: &[u8]) -> String {
    bytes.utf8_chunks().map(|chunk| chunk.valid().to_owned() + &windows_1252(chunk.invalid())).collect()
}

fn windows_1252(bytes: &[u8]) -> String {
    WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
}
