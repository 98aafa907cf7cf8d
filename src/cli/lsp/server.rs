//! Takes the editor's messages in turn.

use std::collections::HashMap;

use gen_lsp_types::{
    CodeActionParams, Diagnostic, DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, MessageType, PublishDiagnosticsParams, ShowMessageParams,
    TextDocumentContentChangeEvent, Uri,
};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::{
    diagnostics, places,
    planning::Planning,
    workspace::{Document, Documents, Workspace},
};
use crate::{
    cli::{args::Lsp, terminal},
    load::Detail,
    project::{FileId, Source, is_source},
};

const WATCHED: &str = "**/*.{js,jsx,mjs,cjs,ts,tsx,mts,cts,vue,svelte,astro,json,jsonc,toml,yaml,html}";

pub struct Server<'s> {
    args: &'s Lsp,
    connection: &'s Connection,
    can_create_files: bool,
    documents: Documents,
    /// Documents that reach an open file by another path. No edit could suit both, so none is offered.
    doubles: Vec<Uri>,
    /// None until the project could be read.
    workspace: Option<Workspace>,
    pending: Pending,
    published: HashMap<Uri, Vec<Diagnostic>>,
    /// For the texts as they are now.
    plans: Vec<Planning>,
    last_trouble: Option<String>,
}

/// What has to be done again before anything is published.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pending {
    Nothing,
    Documents,
    Project,
}

impl<'s> Server<'s> {
    pub fn new(args: &'s Lsp, connection: &'s Connection, can_create_files: bool) -> Self {
        Self {
            args,
            connection,
            can_create_files,
            documents: Documents::new(),
            doubles: Vec::new(),
            workspace: None,
            pending: Pending::Project,
            published: HashMap::new(),
            plans: Vec::new(),
            last_trouble: None,
        }
    }

    pub fn ask_to_watch_files(&self) {
        let options = json!({ "watchers": [{ "globPattern": WATCHED }] });
        let registration =
            json!({ "id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": options });
        self.send(Request::new(
            0.into(),
            "client/registerCapability".into(),
            json!({ "registrations": [registration] }),
        ));
    }

    /// Returns whether the editor asked for a shutdown before it left.
    pub fn serve(&mut self) -> bool {
        let receiver = &self.connection.receiver;
        let mut is_shut_down = false;
        loop {
            // A burst of edits is analysed once.
            if receiver.is_empty() && !is_shut_down {
                self.catch_up();
            }
            match receiver.recv() {
                Ok(Message::Request(it)) if is_shut_down => {
                    self.send(Response::new_err(
                        it.id,
                        ErrorCode::InvalidRequest as i32,
                        "unsnarl has shut down".into(),
                    ));
                }
                Ok(Message::Request(it)) if it.method == "shutdown" => {
                    is_shut_down = true;
                    self.plans.clear();
                    self.send(Response::new_ok(it.id, ()));
                }
                Ok(Message::Request(request)) => self.answer(request),
                Ok(Message::Notification(it)) if it.method != "exit" => _ = self.heed(it),
                Ok(Message::Response(_)) => {}
                _ => return is_shut_down,
            }
        }
    }

    /// None if the notification is not understood, or is about something other than a file.
    fn heed(&mut self, Notification { method, params }: Notification) -> Option<()> {
        let pending = match method.as_str() {
            "textDocument/didOpen" => {
                let opened = parse::<DidOpenTextDocumentParams>(params)?.text_document;
                let path = places::path_of(&opened.uri)?;
                if self.documents.get(&path).is_some_and(|it| it.uri != opened.uri) {
                    self.doubles.push(opened.uri);
                    return None;
                }
                let is_new = is_source(&path.to_string_lossy())
                    && self.workspace.as_ref().is_none_or(|it| it.file(&path).is_none());
                self.documents.insert(path, Document { uri: opened.uri, version: opened.version, text: opened.text });
                if is_new { Pending::Project } else { Pending::Documents }
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document, mut content_changes } = parse(params)?;
                let uri = text_document.text_document_identifier.uri;
                let document = self.documents.get_mut(&places::path_of(&uri)?).filter(|it| it.uri == uri)?;
                let TextDocumentContentChangeEvent::TextDocumentContentChangeWholeDocument(whole) =
                    content_changes.pop()?
                else {
                    return None;
                };
                (document.text, document.version) = (whole.text, text_document.version);
                Pending::Documents
            }
            "textDocument/didClose" => {
                let uri = parse::<DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.doubles.retain(|it| *it != uri);
                let path =
                    places::path_of(&uri).filter(|path| self.documents.get(path).is_some_and(|it| it.uri == uri))?;
                let was_saved = self
                    .documents
                    .remove(&path)
                    .is_some_and(|it| Source::read(&path).is_ok_and(|saved| saved.text == it.text));
                if was_saved { Pending::Documents } else { Pending::Project }
            }
            // Not every editor watches files, so a save is the moment to look at the disk again.
            "textDocument/didSave" => Pending::Project,
            "workspace/didChangeWatchedFiles" => {
                let changes = parse::<DidChangeWatchedFilesParams>(params)?.changes;
                changes.iter().any(|it| !it.uri.to_string().contains("/node_modules/")).then_some(Pending::Project)?
            }
            _ => return None,
        };
        self.outdate(pending);
        Some(())
    }

    fn outdate(&mut self, pending: Pending) {
        self.pending = self.pending.max(pending);
        self.plans.clear();
    }

    fn catch_up(&mut self) {
        match (std::mem::replace(&mut self.pending, Pending::Nothing), &mut self.workspace) {
            (Pending::Nothing, _) => return,
            (Pending::Documents, Some(workspace)) => workspace.follow(&self.documents),
            _ => self.workspace = self.read(Detail::Verdict).or(self.workspace.take()),
        }
        self.publish();
    }

    /// Trouble is shown once, and not again at each edit.
    fn read(&mut self, detail: Detail) -> Option<Workspace> {
        let workspace = Workspace::read(&self.args.scope, detail, &self.documents);
        let trouble = workspace.as_ref().err().map(ToString::to_string);
        if let Some(message) = trouble.clone().filter(|_| trouble != self.last_trouble) {
            self.notify(
                "window/showMessage",
                ShowMessageParams::new(MessageType::Warning, format!("unsnarl: {message}")),
            );
        }
        self.last_trouble = trouble;
        workspace.ok()
    }

    fn publish(&mut self) {
        let Some(workspace) = &self.workspace else { return };
        let uri = |file: FileId| workspace.locate(&workspace.job.state.modules()[file].path, &self.documents).0;
        let mut current: HashMap<_, _> =
            diagnostics::of(workspace, &self.documents).into_iter().map(|(file, it)| (uri(file), it)).collect();
        // The editor moves what it has along with the typing, which no older text's positions could match.
        for uri in workspace.half_typed.iter().map(|&file| uri(file)) {
            current.insert(uri.clone(), self.published.get(&uri).cloned().unwrap_or_default());
        }
        current.retain(|_, it| !it.is_empty());
        let gone = self.published.keys().filter(|uri| !current.contains_key(uri)).map(|uri| (uri, Vec::new()));
        let changed =
            current.iter().filter(|(uri, it)| self.published.get(uri) != Some(it)).map(|(uri, it)| (uri, it.clone()));
        for (uri, diagnostics) in gone.chain(changed) {
            self.notify(
                "textDocument/publishDiagnostics",
                PublishDiagnosticsParams::new(uri.clone(), None, diagnostics),
            );
        }
        self.published = current;
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        if method != "textDocument/codeAction" {
            return self.send(Response::new_err(
                id,
                ErrorCode::MethodNotFound as i32,
                format!("unsnarl has no `{method}`"),
            ));
        }
        self.catch_up();
        match parse(params).and_then(|params| self.planning_for(&params)) {
            Some(planning) => planning.answer(id),
            None => self.send(Response::new_ok(id, json!([]))),
        }
    }

    /// None unless the range touches one of this server's diagnostics, since editors ask at every move of the cursor.
    fn planning_for(&mut self, params: &CodeActionParams) -> Option<&Planning> {
        let (uri, range) = (&params.text_document.uri, params.range);
        let touches = |it: &Diagnostic| it.range.start.line <= range.end.line && range.start.line <= it.range.end.line;
        let path = places::path_of(uri).filter(|_| self.published.get(uri).is_some_and(|it| it.iter().any(touches)))?;
        self.doubles.is_empty().then_some(())?;
        self.plans.retain(Planning::is_current);
        if !self.plans.iter().any(|it| it.covers(&path)) {
            // Files may have changed unannounced, and a rewrite has to rest on what is there now.
            let workspace = self.read(Detail::Proof).filter(|it| it.half_typed.is_empty())?;
            let sender = self.connection.sender.clone();
            let send = move |response: Response| _ = sender.send(response.into());
            self.plans.push(Planning::start(
                workspace,
                &path,
                &self.documents,
                &self.args.choice,
                self.can_create_files,
                send,
            )?);
        }
        self.plans.iter().find(|it| it.covers(&path))
    }

    fn notify(&self, method: &str, params: impl Serialize) {
        self.send(Notification::new(method.into(), params));
    }

    fn send(&self, message: impl Into<Message>) {
        // If the editor has gone, the next read says so.
        _ = self.connection.sender.send(message.into());
    }
}

fn parse<T: DeserializeOwned>(params: Value) -> Option<T> {
    serde_json::from_value(params)
        .inspect_err(|error| terminal::warn(&format!("a message was not understood: {error}")))
        .ok()
}
