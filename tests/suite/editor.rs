//! The language server, over its real protocol.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

/// It is not well formed, as those of some editors are not.
const URI: &str = "file:///50% of [these]/año.pas";

struct Editor {
    server: Child,
    answers: BufReader<ChildStdout>,
}

impl Editor {
    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        write!(self.server.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{message}", message.to_string().len())
            .unwrap();
    }

    fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(self.answers.read_line(&mut header).unwrap(), 0, "the server has gone");
        }
        let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.answers.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    fn ask(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": URI});
        self.send(json!({"id": 1, "method": method, "params": params}));
        self.receive()
    }

    fn hover(&mut self, line: u32, character: u32) -> String {
        self.ask("textDocument/hover", json!({"position": {"line": line, "character": character}}))["result"]["contents"]["value"].to_string()
    }
}

fn range(line: u32, from: u32, to: u32) -> Value {
    json!({"start": {"line": line, "character": from}, "end": {"line": line, "character": to}})
}

#[test]
fn a_whole_conversation() {
    let mut server =
        Command::new(crate::launch::COMPILER).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut editor = Editor { answers: BufReader::new(server.stdout.take().unwrap()), server };
    assert_eq!(editor.ask("initialize", json!({"capabilities": {}}))["result"]["capabilities"]["hoverProvider"], true);
    editor.send(json!({"method": "initialized", "params": {}}));

    // The emoji is two UTF-16 units and four bytes, and `ñ` is one unit and two bytes.
    let text = "{😀} var señal : integer\r\nprocess P[i : 1..2]\r\nvar own : boolean\r\nbegin print('😀ñ'); señla := i; own := true end\r\n";
    editor.send(json!({"method": "textDocument/didOpen", "params": {"textDocument": {"uri": URI, "text": text}}}));
    let found = editor.receive()["params"]["diagnostics"].take();
    assert_eq!(
        (found.as_array().unwrap().len(), &found[0]["code"], &found[0]["range"]),
        (1, &"unknown-name".into(), &range(3, 20, 25))
    );
    let fixes = editor.ask("textDocument/codeAction", json!({"range": range(3, 21, 21)}));
    assert_eq!(fixes["result"][0]["edit"]["changes"][URI], json!([{"range": range(3, 20, 25), "newText": "señal"}]));
    assert_eq!(editor.ask("textDocument/formatting", json!({}))["result"], Value::Null);

    editor.send(json!({"method": "textDocument/didChange", "params": {"textDocument": {"uri": URI}, "contentChanges": [{"text": text.replace("señla", "señal")}]}}));
    assert_eq!(editor.receive()["params"]["diagnostics"], json!([]));
    assert!(editor.hover(3, 22).contains("señal : integer") && editor.hover(3, 22).contains("Shared"));
    assert!(editor.hover(3, 33).contains("own : boolean") && editor.hover(3, 33).contains("Private"));
    assert_eq!(editor.hover(99, 99), "null");
    assert_eq!(
        editor.ask("textDocument/definition", json!({"position": {"line": 3, "character": 20}}))["result"]["range"],
        range(0, 9, 14)
    );
    let formatted = editor.ask("textDocument/formatting", json!({}));
    assert!(formatted["result"][0]["newText"].as_str().unwrap().contains("begin\n  print(\"😀ñ\");\n  señal := i;\n"));

    let triple = "{ n > 0 } n := n - 1 { n > 0 }";
    editor.send(json!({"method": "textDocument/didChange", "params": {"textDocument": {"uri": URI}, "contentChanges": [{"text": triple}]}}));
    let found = editor.receive()["params"]["diagnostics"].take();
    assert_eq!((found.as_array().unwrap().len(), &found[0]["range"]), (1, &range(0, 21, 30)));

    assert_eq!(editor.ask("textDocument/rename", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.ask("textDocument/hover", json!({"position": {"line": -1}}))["error"]["code"], -32602);
    editor.ask("shutdown", json!({}));
    assert_eq!(editor.ask("textDocument/formatting", json!({}))["error"]["code"], -32600);
    editor.send(json!({"method": "exit"}));
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}
