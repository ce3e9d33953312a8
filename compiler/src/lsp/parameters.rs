//! Takes from a message just the parameters that the server uses, so that a small client may leave the others out.

use lsp_types::{Position, Range};
use serde_json::Value;

#[derive(Clone, Copy)]
pub struct Parameters<'a>(pub &'a Value);

/// What a message lacks, or has in the wrong type.
pub struct Missing(pub &'static str);

impl<'a> Parameters<'a> {
    /// As it was written, which need not be well formed.
    pub fn uri(self) -> Result<&'a str, Missing> {
        self.0["textDocument"]["uri"].as_str().ok_or(Missing("a document's URI"))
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
