//! `unsnarl lsp`, through its protocol. tests/editor has a real editor.

use std::{
    io::BufReader,
    process::{Child, ChildStdout, Stdio},
};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::support::{BINARY, BROKEN, Project, typescript};

const SOUND: &str = "export const crate = { limit: 1 };\n";
const CRASHING: &str = "import { LIMIT } from './truck.js';\r\nexport const crate = { mark: '📦', limit: LIMIT };\r\n";

struct Editor<'e> {
    project: &'e Project,
    server: Child,
    output: BufReader<ChildStdout>,
    /// The latest diagnostics of each file that has had any.
    published: serde_json::Map<String, Value>,
    count: i32,
}

impl<'e> Editor<'e> {
    fn start(project: &'e Project, arguments: &[&str], capabilities: &Value) -> Self {
        let mut command = project.command(BINARY);
        let mut server = command
            .current_dir("/")
            .arg("lsp")
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Self { project, server, output, published: serde_json::Map::new(), count: 0 };
        editor.ask("initialize", json!({ "rootUri": editor.uri(""), "capabilities": capabilities }));
        editor.tell("initialized", json!({}));
        editor
    }

    fn open(project: &'e Project, arguments: &[&str]) -> Self {
        let capabilities = json!({ "workspace": { "workspaceEdit": { "resourceOperations": ["create"] } } });
        let mut editor = Self::start(project, arguments, &capabilities);
        editor.open_crate();
        editor
    }

    fn open_crate(&mut self) {
        let document = json!({ "uri": self.uri("src/crate.js"), "languageId": "javascript", "version": 0, "text": self.project.read("src/crate.js") });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn uri(&self, path: &str) -> String {
        format!("file://{}/{path}", self.project.root.display())
    }

    fn tell(&mut self, method: &str, params: Value) {
        Message::from(Notification { method: method.into(), params })
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        Message::from(Request { id: self.count.into(), method: method.into(), params })
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        loop {
            match Message::read(&mut self.output).unwrap().unwrap() {
                Message::Response(it) => {
                    return it.response_result.unwrap_or_else(|error| json!({ "error": error.code }));
                }
                Message::Notification(it) => {
                    let name = it.params["uri"].as_str().map_or("message", |uri| uri.rsplit('/').next().unwrap());
                    self.published.insert(name.into(), it.params.get("diagnostics").unwrap_or(&it.params).clone());
                }
                Message::Request(_) => {}
            }
        }
    }

    fn types(&mut self, text: &str) -> &mut Self {
        let document = json!({ "uri": self.uri("src/crate.js"), "version": self.count + 1 });
        self.tell("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [{ "text": text }] }));
        self
    }

    fn actions(&mut self, line: u32) -> Vec<Value> {
        let at = json!({ "line": line, "character": 0 });
        let document = json!({ "uri": self.uri("src/crate.js") });
        let params =
            json!({ "textDocument": document, "range": { "start": at, "end": at }, "context": { "diagnostics": [] } });
        self.ask("textDocument/codeAction", params).as_array().unwrap().clone()
    }

    /// Those of `src/crate.js`. The server publishes what is due before it answers a request.
    fn diagnostics(&mut self) -> Vec<Value> {
        self.actions(999);
        self.published.get("crate.js").map_or(Vec::new(), |it| it.as_array().unwrap().clone())
    }

    fn codes(&mut self) -> Vec<String> {
        self.diagnostics().iter().map(|it| it["code"].as_str().unwrap().into()).collect()
    }
}

impl Drop for Editor<'_> {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn sound() -> Project {
    Project::new(&format!("{BROKEN}-- src/crate.js\n{SOUND}"))
}

#[test]
fn diagnostics_follow_unsaved_text_and_count_columns_in_utf_16() {
    let project = sound();
    let mut editor = Editor::open(&project, &[]);
    assert_eq!(editor.codes(), [""; 0]);
    assert_eq!(editor.types(CRASHING).codes(), ["early-read", "import-cycle"]);
    let read = &editor.diagnostics()[0];
    assert_eq!(
        read["range"],
        json!({ "start": { "line": 1, "character": 42 }, "end": { "line": 1, "character": 47 } })
    );
    let chain: Vec<_> = read["relatedInformation"].as_array().unwrap().iter().map(|it| &it["message"]).collect();
    assert_eq!(chain, ["imports load from src/truck.js", "imports crate from src/crate.js", "needs LIMIT too early"]);
    assert_eq!(editor.types(SOUND).codes(), [""; 0]);

    let document = json!({ "uri": editor.uri("src/crate.js") });
    editor.types(CRASHING).tell("textDocument/didClose", json!({ "textDocument": document }));
    assert_eq!(editor.codes(), [""; 0]);
    editor.ask("shutdown", Value::Null);
    editor.tell("exit", Value::Null);
    assert!(editor.server.wait().unwrap().success());
}

#[test]
fn a_half_typed_file_keeps_its_diagnostics_and_gets_no_rewrite() {
    let project = sound();
    let mut editor = Editor::open(&project, &[]);
    let before = editor.types(CRASHING).diagnostics();
    assert_eq!(editor.types(&format!("{CRASHING}function (")).diagnostics(), before);
    assert_eq!(editor.actions(1).len(), 0);
    project.write("src/crate.js", format!("{CRASHING}function ("));
    editor.tell("textDocument/didSave", json!({}));
    assert_eq!(editor.diagnostics(), before);
    editor.tell("textDocument/didChange", json!({ "nonsense": true }));
    assert_eq!(editor.ask("textDocument/hover", json!({})), json!({ "error": -32601 }));
    assert!(!editor.types(CRASHING).actions(1).is_empty());
}

#[test]
fn an_action_rests_on_what_is_on_disk_now_and_creates_a_file_only_where_the_editor_can() {
    let project = Project::new(BROKEN);
    let mut editor = Editor::open(&project, &[]);
    assert!(editor.actions(2)[0].to_string().contains("export const LIMIT = 300;"));
    project.write("src/truck.js", project.read("src/truck.js").replace("300", "450"));
    let best = &editor.actions(2)[0];
    assert_eq!(best["title"], "unsnarl: move `LIMIT` from src/truck.js to src/limit.js (cures this crash; safe)");
    let changes = &best["edit"]["documentChanges"];
    assert_eq!(changes[0], json!({ "kind": "create", "uri": editor.uri("src/limit.js") }));
    assert_eq!(changes[1]["edits"][0]["newText"], "export const LIMIT = 450;\n");

    let mut limited = Editor::start(&project, &[], &json!({}));
    limited.open_crate();
    let actions = limited.actions(2);
    assert!(!actions.is_empty() && actions.iter().all(|it| !it.to_string().contains("limit.js")));
}

#[test]
fn the_level_and_the_baseline_decide_what_is_shown() {
    let harmless = "import { LIMIT } from './truck.js';\nexport const crate = { limit: () => LIMIT };\n";
    let project = Project::new(&format!("{BROKEN}-- src/crate.js\n{harmless}"));
    assert_eq!(Editor::open(&project, &[]).codes(), ["import-cycle"]);

    project.run("check --baseline known --update-baseline").succeeds();
    let mut editor = Editor::open(&project, &["--baseline", "known"]);
    assert_eq!(editor.codes(), [""; 0]);
    assert_eq!(editor.types(CRASHING).codes(), ["early-read"]);

    project.add("-- unsnarl.toml\nlevel = 'fragile'");
    assert_eq!(Editor::open(&project, &[]).codes(), [""; 0]);
}

#[test]
fn bad_settings_are_shown_and_the_server_recovers_once_they_are_mended() {
    let project = Project::new(&format!("{BROKEN}-- unsnarl.toml\nlevle = 1"));
    let mut editor = Editor::open(&project, &[]);
    assert_eq!(editor.codes(), [""; 0]);
    assert!(editor.published["message"].to_string().contains("levle"));
    project.write("unsnarl.toml", "");
    editor.tell("textDocument/didSave", json!({ "textDocument": { "uri": editor.uri("src/crate.js") } }));
    assert_eq!(editor.codes(), ["early-read", "import-cycle"]);
}

#[test]
fn no_action_overwrites_a_file_or_a_buffer_or_garbles_an_encoding() {
    let creates =
        |editor: &mut Editor<'_>| editor.actions(2).iter().any(|it| it["edit"].to_string().contains("/limit.js"));
    let open = |editor: &mut Editor<'_>, path: &str| {
        let document =
            json!({ "uri": editor.uri(path), "languageId": "javascript", "version": 0, "text": "// Mine.\n" });
        editor.tell("textDocument/didOpen", json!({ "textDocument": document }));
    };
    for obstacle in ["file", "buffer", "second buffer", "encoding"] {
        let project = Project::new(BROKEN);
        project.link("same", "src");
        let mut editor = Editor::open(&project, &[]);
        assert!(creates(&mut editor));
        match obstacle {
            "file" => project.write("src/limit.js", ""),
            "buffer" => open(&mut editor, "src/limit.js"),
            "second buffer" => open(&mut editor, "same/crate.js"),
            _ => project.write(
                "src/truck.js",
                project.read("src/truck.js").replace("300", "'é'").chars().map(|it| it as u8).collect::<Vec<_>>(),
            ),
        }
        assert!(!creates(&mut editor), "{obstacle}");
    }
}

#[test]
fn an_edit_changes_what_the_files_importers_erase() {
    let files = "-- src/main.ts\nimport './kinds.js';\n-- src/crate.js\n-- src/usual.ts\nimport { Kind } from './kinds.js';\nexport const usual = Kind.Box;";
    let kinds =
        "import { usual } from './usual.js';\nexport const enum Kind { Box }\nexport const get = () => usual;\n";
    let project = Project::new(&format!("{}{files}\n-- src/kinds.ts\n{kinds}", typescript("commonjs", "")));
    let mut editor = Editor::open(&project, &["--toolchain", "tsc-cjs"]);
    editor.diagnostics();
    assert!(editor.published.is_empty());
    let text = kinds.replace("const enum", "enum");
    let document = json!({ "uri": editor.uri("src/kinds.ts"), "languageId": "typescript", "version": 0, "text": text });
    editor.tell("textDocument/didOpen", json!({ "textDocument": document }));
    editor.diagnostics();
    assert_eq!(editor.published["usual.ts"][0]["code"], "early-read");
}
