//! `unsnarl lsp`: the same findings and plans, for an editor.
//!
//! One thread takes the messages and keeps the diagnostics current. Plans are made beside it, and an edit cancels them.

mod actions;
mod diagnostics;
mod places;
mod planning;
mod server;
mod workspace;

use gen_lsp_types::{InitializeParams, ResourceOperationKind, WorkspaceFolders};
use lsp_server::Connection;
use serde_json::json;

use super::{args::Lsp, outcome::Outcome};
use crate::error::{Error, Result};
use server::Server;

pub fn run(args: &Lsp) -> Result<Outcome> {
    let trouble = |cause: &dyn std::fmt::Display| {
        Error::new(format!("the language server's client broke off: {cause}"), "let an editor start `unsnarl lsp`")
    };
    let (connection, threads) = Connection::stdio();
    let (id, params) = connection.initialize_start().map_err(|it| trouble(&it))?;
    let params: InitializeParams = serde_json::from_value(params).map_err(|it| trouble(&it))?;
    let capabilities = json!({
        "textDocumentSync": { "openClose": true, "change": gen_lsp_types::TextDocumentSyncKind::Full, "save": true },
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
    });
    let info = json!({ "name": "unsnarl", "version": env!("CARGO_PKG_VERSION") });
    connection
        .initialize_finish(id, json!({ "capabilities": capabilities, "serverInfo": info }))
        .map_err(|it| trouble(&it))?;

    // Paths among the arguments start from the editor's folder, as they would in its terminal.
    if let Some(folder) = folder_of(&params) {
        let cannot_enter =
            |error| Error::new(format!("cannot enter {}: {error}", folder.display()), "open a folder that exists");
        std::env::set_current_dir(&folder).map_err(cannot_enter)?;
    }
    let workspace = params.capabilities.workspace.unwrap_or_default();
    let operations = workspace.workspace_edit.and_then(|it| it.resource_operations).unwrap_or_default();
    let mut server = Server::new(args, &connection, operations.contains(&ResourceOperationKind::Create));
    if workspace.did_change_watched_files.is_some_and(|it| it.dynamic_registration == Some(true)) {
        server.ask_to_watch_files();
    }
    let was_shut_down = server.serve();
    drop(server);
    drop(connection);
    threads.join()?;
    Ok(Outcome::found_if(!was_shut_down))
}

#[expect(deprecated, reason = "some editors still send only `rootUri`")]
fn folder_of(params: &InitializeParams) -> Option<std::path::PathBuf> {
    let listed = match &params.workspace_folders_initialize_params.workspace_folders {
        Some(WorkspaceFolders::WorkspaceFolderList(folders)) => folders.first().map(|it| &it.uri),
        _ => None,
    };
    places::path_of(listed.or(params.root_uri.as_ref())?)
}
