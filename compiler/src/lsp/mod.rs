//! The language server: the protocol's messages, over standard input and output.

mod document;

use std::collections::HashMap;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::check::Settings;
use document::Document;

struct Server {
    connection: Connection,
    settings: Settings,
    documents: HashMap<String, Document>,
}

/// Gives the exit status, which the protocol wants to be 1 unless the editor asked for a shutdown.
pub fn serve(settings: Settings) -> Result<u8, String> {
    let (connection, threads) = Connection::stdio();
    let capabilities = json!({"textDocumentSync": 1, "hoverProvider": true, "definitionProvider": true, "documentFormattingProvider": true, "codeActionProvider": true});
    let broken =
        |error: &dyn std::fmt::Display| format!("the editor did not follow the language server protocol: {error}");
    let (id, _) = connection.initialize_start().map_err(|error| broken(&error))?;
    let about =
        json!({"capabilities": capabilities, "serverInfo": {"name": "cobegin", "version": env!("CARGO_PKG_VERSION")}});
    connection.initialize_finish(id, about).map_err(|error| broken(&error))?;
    let (mut server, mut was_shut_down) = (Server { connection, settings, documents: HashMap::new() }, false);
    while let Ok(message) = server.connection.receiver.recv() {
        match message {
            Message::Request(request) if was_shut_down => {
                let refusal = "the server has been shut down".into();
                server.send(Response::new_err(request.id, ErrorCode::InvalidRequest as i32, refusal).into());
            }
            Message::Request(request) => {
                was_shut_down = request.method == "shutdown";
                server.send(server.answer(request).into());
            }
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Notification(notification) => server.take_note(&notification),
            Message::Response(_) => {}
        }
    }
    drop(server);
    threads.join().map_err(|error| broken(&error))?;
    Ok((!was_shut_down).into())
}

impl Server {
    fn send(&self, message: Message) {
        // If the editor has gone, so has the next message, and the loop ends.
        let _ = self.connection.sender.send(message);
    }

    fn take_note(&mut self, Notification { method, params }: &Notification) {
        let Some(uri) = params["textDocument"]["uri"].as_str() else { return };
        let text = match method.as_str() {
            "textDocument/didOpen" => params["textDocument"]["text"].as_str(),
            "textDocument/didChange" => {
                params["contentChanges"].as_array().and_then(|changes| changes.last()?["text"].as_str())
            }
            "textDocument/didClose" => None,
            _ => return,
        };
        match text {
            Some(text) => self.documents.insert(uri.into(), Document::new(uri, text, &self.settings)),
            None => self.documents.remove(uri),
        };
        let diagnostics = self.documents.get(uri).map_or(json!([]), Document::diagnostics);
        self.send(
            Notification::new(
                "textDocument/publishDiagnostics".into(),
                json!({"uri": uri, "diagnostics": diagnostics}),
            )
            .into(),
        );
    }

    fn answer(&self, Request { id, method, params }: Request) -> Response {
        if let Some(missing) = missing_parameter(&method, &params) {
            return Response::new_err(id, ErrorCode::InvalidParams as i32, format!("{method} needs {missing}"));
        }
        let document = params["textDocument"]["uri"].as_str().and_then(|uri| self.documents.get(uri));
        let result: Option<Value> = match method.as_str() {
            "shutdown" => None,
            "textDocument/hover" => document.and_then(|it| it.hover(&params["position"])),
            "textDocument/definition" => document.and_then(|it| it.definition(&params["position"])),
            "textDocument/codeAction" => document.and_then(|it| it.fixes(&params["range"])),
            "textDocument/formatting" => document.and_then(Document::formatting),
            _ => {
                return Response::new_err(
                    id,
                    ErrorCode::MethodNotFound as i32,
                    format!("cobegin does not provide {method}"),
                );
            }
        };
        Response::new_ok(id, result)
    }
}

/// The first that a request lacks, or has in the wrong type.
fn missing_parameter(method: &str, params: &Value) -> Option<&'static str> {
    let is_position = |it: &Value| it["line"].is_u64() && it["character"].is_u64();
    let (name, is_given) = match method {
        "textDocument/hover" | "textDocument/definition" => ("a position", is_position(&params["position"])),
        "textDocument/codeAction" => ("a range", ["start", "end"].iter().all(|end| is_position(&params["range"][end]))),
        "textDocument/formatting" => ("", true),
        _ => return None,
    };
    if params["textDocument"]["uri"].is_string() { (!is_given).then_some(name) } else { Some("a document's URI") }
}
