//! An editor must get a document's URI back as it wrote it, and some write what `lsp_types` refuses. So answers are made
//! with a stand-in, which is replaced on the way out.

use lsp_types::Uri;
use serde_json::Value;

const STAND_IN: &str = "cobegin:this-document";

pub fn stand_in() -> Uri {
    STAND_IN.parse().expect("it is well formed")
}

pub fn restore(message: &mut Value, uri: &str) {
    match message {
        Value::Array(parts) => parts.iter_mut().for_each(|part| restore(part, uri)),
        Value::Object(fields) => {
            fields.values_mut().for_each(|part| restore(part, uri));
            if fields.get("uri").is_some_and(|it| it == STAND_IN) {
                fields.insert("uri".into(), uri.into());
            }
            // The edits of a fix are listed under their document.
            if let Some(edits) = fields.remove(STAND_IN) {
                fields.insert(uri.into(), edits);
            }
        }
        Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_) => {}
    }
}
