//! The language server.
//!
//! One thread reads each edit, publishes the errors of syntax and types, and answers requests. Bounds take longer, so
//! a thread of its own seeks those of each version of a document, until a newer version cancels it. A request that
//! shows bounds waits for them.

mod document;
mod files;
mod names;
mod rename;
mod views;

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Sender, select_biased};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use self::document::{Document, Progress};
use self::files::{Lines, Texts};
use crate::bounds::Cache;
pub use lsp_server::Connection;

/// How long a hover waits for a bound.
const PATIENCE: Duration = Duration::from_secs(5);

type Answer = Result<Value, (ErrorCode, String)>;

struct Server<'a> {
    connection: &'a Connection,
    capabilities: Value,
    texts: Texts,
    versions: FxHashMap<String, Value>,
    /// The open documents that have been analysed since they, or their imports, last changed.
    documents: FxHashMap<String, Document>,
    cache: Cache,
    progress: Sender<Progress>,
    waiting: Vec<(Request, Instant)>,
    is_shut_down: bool,
}

/// Serves one client until it leaves. It gives whether the client asked for that, as the protocol has it.
pub fn serve(connection: &Connection) -> bool {
    let Ok((id, parameters)) = connection.initialize_start() else { return false };
    let capabilities = json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "completionProvider": { "triggerCharacters": ["."] },
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeLensProvider": {},
        "inlayHintProvider": true,
    });
    let about = json!({ "name": "strc", "version": env!("CARGO_PKG_VERSION") });
    let (progress, findings) = crossbeam_channel::unbounded();
    let (texts, versions, documents, cache, waiting) = Default::default();
    let client = parameters["capabilities"].clone();
    strc_frontend::with_stack(|| {
        let mut server = Server {
            connection,
            capabilities: client,
            texts,
            versions,
            documents,
            cache,
            progress,
            waiting,
            is_shut_down: false,
        };
        server.respond(id, Ok(json!({ "capabilities": capabilities, "serverInfo": about })));
        loop {
            // A burst of edits is analysed once.
            if connection.receiver.is_empty() {
                server.refresh();
            }
            let deadline =
                server.waiting.iter().map(|(_, since)| *since + PATIENCE).filter(|it| *it > Instant::now()).min();
            select_biased! {
                recv(connection.receiver) -> message => match message {
                    Ok(Message::Notification(notification)) if notification.method != "exit" => server.notice(notification),
                    Ok(Message::Request(request)) => server.request(request, Instant::now()),
                    Ok(Message::Response(_)) => {}
                    _ => return server.is_shut_down,
                },
                recv(findings) -> progress => progress.into_iter().for_each(|progress| server.progress(progress)),
                recv(deadline.map_or_else(crossbeam_channel::never, crossbeam_channel::at)) -> _ => server.retry(),
            }
        }
    })
}

fn uri_in(parameters: &Value) -> &str {
    parameters["textDocument"]["uri"].as_str().unwrap_or_default()
}

impl Server<'_> {
    fn send(&self, message: impl Into<Message>) {
        // If the client has gone, the next read says so.
        _ = self.connection.sender.send(message.into());
    }

    fn respond(&self, id: RequestId, answer: Answer) {
        self.send(match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    fn publish(&self, uri: &str) {
        let diagnostics = self.documents.get(uri).map_or_else(Vec::new, Document::diagnostics);
        let mut parameters = json!({ "uri": uri, "diagnostics": diagnostics });
        if let Some(version) = self.versions.get(uri).filter(|version| version.is_number()) {
            parameters["version"] = version.clone();
        }
        self.send(Notification::new("textDocument/publishDiagnostics".into(), parameters));
    }

    fn notice(&mut self, Notification { method, params }: Notification) {
        let uri = uri_in(&params).to_owned();
        let text = match (method.as_str(), self.texts.0.get(&uri)) {
            ("textDocument/didOpen", _) => params["textDocument"]["text"].as_str().map(Arc::from),
            ("textDocument/didChange", Some(old)) => {
                Some(params["contentChanges"].as_array().into_iter().flatten().fold(old.clone(), changed))
            }
            ("textDocument/didClose", _) => None,
            // An import that was missing may be there now.
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", _) => {
                return self.forget(|document| document.has_imports());
            }
            ("$/cancelRequest", _) => {
                let id = serde_json::from_value::<RequestId>(params["id"].clone()).ok();
                return self.abandon(ErrorCode::RequestCanceled, |request| Some(&request.id) == id.as_ref());
            }
            _ => return,
        };
        self.abandon(ErrorCode::ContentModified, |request| uri_in(&request.params) == uri);
        self.forget(|document| document.reads(&uri));
        if let Some(text) = text {
            self.versions.insert(uri.clone(), params["textDocument"]["version"].clone());
            self.texts.0.insert(uri, text);
        } else if self.texts.0.remove(&uri).is_some() {
            self.versions.remove(&uri);
            self.publish(&uri);
        }
    }

    fn forget(&mut self, is_stale: impl Fn(&Document) -> bool) {
        self.documents.retain(|_, document| !is_stale(document));
    }

    fn abandon(&mut self, code: ErrorCode, is_meant: impl Fn(&Request) -> bool) {
        for (request, _) in self.waiting.extract_if(.., |(request, _)| is_meant(request)).collect::<Vec<_>>() {
            self.respond(request.id, Err((code, "it was overtaken".into())));
        }
    }

    fn refresh(&mut self) {
        let stale: Vec<_> = self.texts.0.keys().filter(|uri| !self.documents.contains_key(*uri)).cloned().collect();
        for uri in stale {
            self.documents.insert(uri.clone(), Document::new(&uri, &self.texts, &self.cache, &self.progress));
            self.publish(&uri);
        }
    }

    fn progress(&mut self, progress: Progress) {
        let uri = progress.uri.clone();
        if self.documents.get_mut(&uri).is_some_and(|document| document.learn(progress)) {
            self.publish(&uri);
        }
        self.retry();
    }

    fn retry(&mut self) {
        std::mem::take(&mut self.waiting).into_iter().for_each(|(request, since)| self.request(request, since));
    }

    fn request(&mut self, request: Request, since: Instant) {
        self.refresh();
        let is_shut_down = std::mem::replace(&mut self.is_shut_down, request.method == "shutdown");
        self.is_shut_down |= is_shut_down;
        let answer = match self.is_shut_down {
            true if is_shut_down => Some(Err((ErrorCode::InvalidRequest, "the server has shut down".into()))),
            true => {
                self.abandon(ErrorCode::RequestCanceled, |_| true);
                Some(Ok(Value::Null))
            }
            false => self.answer(&request.method, &request.params, since.elapsed() < PATIENCE),
        };
        match answer {
            Some(answer) => self.respond(request.id, answer),
            None => self.waiting.push((request, since)),
        }
    }

    /// None if it must wait for bounds.
    fn answer(&self, method: &str, parameters: &Value, is_patient: bool) -> Option<Answer> {
        let unknown = || Err((ErrorCode::MethodNotFound, format!("there is no method {method}")));
        let Some(name) = method.strip_prefix("textDocument/") else { return Some(unknown()) };
        let Some(document) = self.documents.get(uri_in(parameters)) else {
            return Some(Err((ErrorCode::InvalidParams, "that document is not open".into())));
        };
        let offset = Lines::new(document.text()).offset(&parameters["position"]).map(|offset| offset as u32);
        let has_lenses = !self.capabilities["textDocument"]["codeLens"].is_null();
        Some(match (name, offset) {
            ("codeLens" | "inlayHint", _) if !document.is_searched => return None,
            ("codeLens", _) => Ok(document.lenses()),
            ("inlayHint", _) => Ok(document.hints(&parameters["range"], !has_lenses)),
            ("documentSymbol", _) => Ok(document.symbols()),
            ("formatting", _) => Ok(document.formatting()),
            ("hover", Some(offset)) => Ok(document.hover(offset, is_patient)?),
            ("definition", Some(offset)) => Ok(document.definition(offset)),
            ("completion", Some(offset)) => Ok(document.completion(offset, &self.texts)),
            ("references", Some(offset)) => {
                Ok(document.references(offset, &self.texts, parameters["context"]["includeDeclaration"] != false))
            }
            ("prepareRename", Some(offset)) => document.prepare_rename(offset),
            ("rename", Some(offset)) => {
                document.rename(offset, parameters["newName"].as_str().unwrap_or_default(), &self.texts)
            }
            ("hover" | "definition" | "completion" | "references" | "prepareRename" | "rename", None) => {
                Err((ErrorCode::InvalidParams, "it has no position".into()))
            }
            _ => unknown(),
        })
    }
}

/// A text after one change, which is to a range of it or else to the whole.
fn changed(text: Arc<str>, change: &Value) -> Arc<str> {
    let (new, lines) = (change["text"].as_str().unwrap_or_default(), Lines::new(&text));
    match ["start", "end"].map(|side| lines.offset(&change["range"][side])) {
        [Some(start), Some(end)] => [&text[..start], new, &text[end.max(start)..]].concat().into(),
        _ => new.into(),
    }
}
