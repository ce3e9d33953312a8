//! Takes from a message just the parameters that the server uses, so that a small client may leave the others out.

use lsp_types::{Position, Range, Uri};
use serde_json::Value;

#[derive(Clone, Copy)]
pub struct Parameters<'a>(pub &'a Value);

/// What a message lacks, or has in the wrong type.
pub struct Missing(pub &'static str);

impl<'a> Parameters<'a> {
    pub fn uri(self) -> Result<Uri, Missing> {
        let written = self.0["textDocument"]["uri"].as_str();
        let uri = written.and_then(|it| it.parse().or_else(|_| escaped(it).parse()).ok());
        uri.ok_or(Missing("a document's URI"))
    }

    pub fn position(self) -> Result<Position, Missing> {
        serde_json::from_value(self.0["position"].clone()).map_err(|_| Missing("a position"))
    }

    pub fn range(self) -> Result<Range, Missing> {
        serde_json::from_value(self.0["range"].clone()).map_err(|_| Missing("a range"))
    }

    pub fn opened_text(self) -> Option<&'a str> {
        self.0["textDocument"]["text"].as_str()
    }

    /// The server asks for whole texts, so the last change is all there is.
    pub fn changed_text(self) -> Option<&'a str> {
        self.0["contentChanges"].as_array()?.last()?["text"].as_str()
    }
}

/// Some editors leave spaces, brackets and accents as they are, which a URI may not have.
fn escaped(uri: &str) -> String {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~:/%!$&'()*+,;=@".contains(&byte);
    uri.bytes().map(|byte| if is_allowed(byte) { char::from(byte).into() } else { format!("%{byte:02X}") }).collect()
}
