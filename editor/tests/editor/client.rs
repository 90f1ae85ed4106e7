//! A client that speaks to a server on another thread.

use std::thread::JoinHandle;
use std::time::Duration;

use lsp_server::{Connection, Message, Notification, Request};
use serde_json::{Value, json};

pub struct Client {
    connection: Connection,
    server: JoinHandle<bool>,
    next: i32,
    /// What was published while a response was awaited.
    published: Vec<Value>,
}

/// The position of the first `‸` in a text, and the text without it.
pub fn marked(text: &str) -> (Value, String) {
    let before = &text[..text.find('‸').unwrap()];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    (json!({ "line": before.matches('\n').count(), "character": column }), text.replacen('‸', "", 1))
}

/// A text after some edits, which are in order.
pub fn edited(text: &str, edits: &Value) -> String {
    let mut lines: Vec<Vec<u16>> = text.split('\n').map(|line| line.encode_utf16().collect()).collect();
    for edit in edits.as_array().unwrap().iter().rev() {
        let at = |side: &str, what: &str| edit["range"][side][what].as_u64().unwrap() as usize;
        let new = edit["newText"].as_str().unwrap().encode_utf16();
        let (before, after) = (
            &lines[at("start", "line")][..at("start", "character")],
            &lines[at("end", "line")][at("end", "character")..],
        );
        let line = before.iter().copied().chain(new).chain(after.iter().copied()).collect();
        lines.splice(at("start", "line")..=at("end", "line"), [line]);
    }
    lines.iter().map(|line| String::from_utf16(line).unwrap()).collect::<Vec<_>>().join("\n")
}

impl Client {
    pub fn new(capabilities: Value) -> Self {
        let (connection, other) = Connection::memory();
        let server = std::thread::spawn(move || strc_editor::lsp::serve(&other));
        let mut client = Self { connection, server, next: 0, published: Vec::new() };
        client.request("initialize", json!({ "capabilities": capabilities })).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    pub fn notify(&self, method: &str, parameters: Value) {
        self.connection.sender.send(Notification::new(method.into(), parameters).into()).unwrap();
    }

    fn receive(&self) -> Message {
        self.connection.receiver.recv_timeout(Duration::from_secs(300)).expect("the server is silent, or has died")
    }

    pub fn send(&mut self, method: &str, parameters: Value) {
        self.next += 1;
        self.connection.sender.send(Request::new(self.next.into(), method.into(), parameters).into()).unwrap();
    }

    /// The result of the last request, or the code of its error.
    pub fn response(&mut self) -> Result<Value, i32> {
        loop {
            match self.receive() {
                Message::Response(response) if response.id == self.next.into() => {
                    return response.response_result.map_err(|error| error.code);
                }
                Message::Notification(notification) => self.published.push(notification.params),
                other => panic!("{other:?}"),
            }
        }
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, i32> {
        self.send(method, parameters);
        self.response()
    }

    pub fn open(&self, uri: &str, text: &str) {
        self.notify("textDocument/didOpen", json!({ "textDocument": { "uri": uri, "version": 1, "text": text } }));
    }

    pub fn change(&self, uri: &str, change: Value) {
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": [change] }),
        );
    }

    /// A request about a document.
    pub fn ask(&mut self, uri: &str, method: &str, mut parameters: Value) -> Result<Value, i32> {
        parameters["textDocument"] = json!({ "uri": uri });
        self.request(&format!("textDocument/{method}"), parameters)
    }

    /// The diagnostics of a document once its bounds are known, each as its line, its severity and its first line.
    pub fn diagnostics(&mut self, uri: &str) -> Vec<String> {
        self.ask(uri, "codeLens", json!({})).unwrap();
        let last = self.published.iter().rfind(|published| published["uri"] == uri).unwrap();
        let summary = |it: &Value| {
            format!(
                "{} {} {}",
                it["range"]["start"]["line"],
                it["severity"],
                it["message"].as_str().unwrap().lines().next().unwrap()
            )
        };
        last["diagnostics"].as_array().unwrap().iter().map(summary).collect()
    }

    /// Whether the server ended in good order.
    pub fn leave(self) -> bool {
        self.notify("exit", Value::Null);
        self.server.join().unwrap()
    }
}
