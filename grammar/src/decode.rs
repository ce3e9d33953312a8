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
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    if let Some((at, control)) = text.char_indices().find(|(_, it)| *it < ' ' && !it.is_whitespace()) {
        let line = 1 + text[..at].matches('\n').count();
        return Err(format!(
            "it is a binary file or damaged text: line {line} holds the control character {}",
            control as u8
        ));
    }
    if malformed {
        return Err(format!("it starts as {} but holds bytes that are not", encoding.name()));
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n"))
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero =
        |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&it| it == 0).count() * 4 > bytes.len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}
