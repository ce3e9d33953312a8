//! The language server: the protocol's messages, over standard input and output.

mod document;
mod parameters;
mod uri;

use std::collections::HashMap;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, Exit, Notification as _, PublishDiagnostics,
};
use lsp_types::request::{CodeActionRequest, Formatting, GotoDefinition, HoverRequest, Request as _, Shutdown};
use lsp_types::{
    InitializeResult, OneOf, PublishDiagnosticsParams, ServerCapabilities, ServerInfo, TextDocumentSyncKind,
};
use serde_json::{Value, json};

use crate::asked::Asked;
use crate::check::Settings;
use document::Document;
use parameters::{Missing, Parameters};

struct Server {
    connection: Connection,
    settings: Settings,
    asked: Asked,
    /// By their URIs.
    documents: HashMap<String, Document>,
}

/// Gives the exit status, which the protocol wants to be 1 unless the editor asked for a shutdown.
pub fn serve(settings: Settings) -> Result<u8, String> {
    serve_as_asked(settings, Asked::default())
}

pub(crate) fn serve_as_asked(settings: Settings, asked: Asked) -> Result<u8, String> {
    let broken =
        |error: &dyn std::fmt::Display| format!("the editor did not follow the language server protocol: {error}");
    let (connection, threads) = Connection::stdio();
    let (id, _) = connection.initialize_start().map_err(|error| broken(&error))?;
    connection.initialize_finish(id, json!(introduction())).map_err(|error| broken(&error))?;

    let mut server = Server { connection, settings, asked, documents: HashMap::new() };
    let mut was_shut_down = false;
    while let Ok(message) = server.connection.receiver.recv() {
        match message {
            Message::Request(request) if was_shut_down => {
                let refusal = "the server has been shut down".into();
                server.send(Response::new_err(request.id, ErrorCode::InvalidRequest as i32, refusal).into());
            }
            Message::Request(request) => {
                was_shut_down = request.method == Shutdown::METHOD;
                server.send(server.respond(request).into());
            }
            Message::Notification(notification) if notification.method == Exit::METHOD => break,
            Message::Notification(notification) => server.take_note(&notification),
            Message::Response(_) => {}
        }
    }

    drop(server);
    threads.join().map_err(|error| broken(&error))?;
    Ok((!was_shut_down).into())
}

fn introduction() -> InitializeResult {
    let capabilities = ServerCapabilities {
        text_document_sync: Some(TextDocumentSyncKind::FULL.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        ..ServerCapabilities::default()
    };
    let about = ServerInfo { name: "cobegin".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    InitializeResult { capabilities, server_info: Some(about) }
}

impl Server {
    fn send(&self, message: Message) {
        // If the editor has gone, so has the next message, and the loop ends.
        let _ = self.connection.sender.send(message);
    }

    fn take_note(&mut self, notification: &Notification) {
        let given = Parameters(&notification.params);
        let Ok(uri) = given.uri() else { return };
        let text = match notification.method.as_str() {
            DidOpenTextDocument::METHOD => given.opened_text(),
            DidChangeTextDocument::METHOD => given.changed_text(),
            DidCloseTextDocument::METHOD => None,
            _ => return,
        };
        match text {
            Some(text) => self.documents.insert(uri.into(), Document::new(uri, text, &self.settings, &self.asked)),
            None => self.documents.remove(uri),
        };

        let diagnostics = self.documents.get(uri).map_or(Vec::new(), Document::diagnostics);
        let mut news = json!(PublishDiagnosticsParams::new(uri::stand_in(), diagnostics, None));
        uri::restore(&mut news, uri);
        self.send(Notification::new(PublishDiagnostics::METHOD.into(), news).into());
    }

    fn respond(&self, Request { id, method, params }: Request) -> Response {
        match self.answer(&method, Parameters(&params)) {
            Ok(Some(result)) => Response::new_ok(id, result),
            Ok(None) => {
                Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("cobegin does not provide {method}"))
            }
            Err(Missing(what)) => {
                Response::new_err(id, ErrorCode::InvalidParams as i32, format!("{method} needs {what}"))
            }
        }
    }

    /// Nothing for a method that is not provided, and null for a document that is not open.
    fn answer(&self, method: &str, given: Parameters) -> Result<Option<Value>, Missing> {
        let document = || given.uri().map(|uri| self.documents.get(uri));
        let mut result = match method {
            Shutdown::METHOD => Value::Null,
            HoverRequest::METHOD => {
                let (document, position) = (document()?, given.position()?);
                json!(document.and_then(|it| it.hover(position)))
            }
            GotoDefinition::METHOD => {
                let (document, position) = (document()?, given.position()?);
                json!(document.and_then(|it| it.definition(position)))
            }
            CodeActionRequest::METHOD => {
                let (document, range) = (document()?, given.range()?);
                json!(document.map(|it| it.fixes(range)))
            }
            Formatting::METHOD => json!(document()?.and_then(Document::formatting)),
            _ => return Ok(None),
        };
        uri::restore(&mut result, given.uri().unwrap_or_default());
        Ok(Some(result))
    }
}
