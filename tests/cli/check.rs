//! What `check`, `plan`, `why` and `explain` print, and how they end.

use std::process::Stdio;

use serde_json::json;

use crate::support::{BINARY, BROKEN, ESM, Project, strings};

#[test]
fn the_report_shows_the_error_the_read_the_way_there_and_the_next_step() {
    let expected = "\
broken: src/main.js, a guessed entry, crashes in a cycle of 2 files

  ReferenceError: Cannot access 'LIMIT' before initialization
   --> src/crate.js:3:31
    |
  3 | export const crate = { limit: LIMIT };
    |                               ^^^^^ truck.js is still loading

  Loading src/main.js (esm):
    src/main.js:1   imports load from src/truck.js
    src/truck.js:1  imports crate from src/crate.js
    src/crate.js:3  needs LIMIT too early
  Guessed entry: no source imports it, and nothing names an entry. Name yours
    with --entry.

Found 1 tangle (1 broken) in 3 files.
Next: `unsnarl plan` ranks the ways out, and `unsnarl fix` applies one.
";
    let project = Project::without_git(BROKEN);
    assert_eq!(project.run("").exits(1).stdout, expected);
    assert_eq!(project.run("check").stdout, expected);
    project.start().warns("ReferenceError: Cannot access 'LIMIT' before initialization");
}

#[test]
fn json_has_the_documented_fields_with_paths_from_the_working_folder() {
    let report = Project::without_git(BROKEN).run_in("src", "check --format json").exits(1).json();
    let hazard = json!({
        "file": "crate.js", "line": 3, "column": 31, "binding": "LIMIT", "effect": "throws", "first": "main.js",
        "firstIs": "guessed-entry", "certain": true, "message": "ReferenceError: Cannot access 'LIMIT' before initialization",
    });
    let tangle = json!({
        "verdict": "broken", "files": ["crate.js", "truck.js"], "cycle": ["truck.js", "crate.js"], "failsFirst": ["truck.js"],
        "hazards": [hazard], "toolchain": "esm", "toolchainGuessed": false, "packages": ["."],
    });
    assert_eq!(report, json!({ "version": 1, "files": 3, "tangles": [tangle], "skipped": [], "unresolved": [] }));
}

#[test]
fn the_entry_decides_between_broken_and_fragile_and_the_level_decides_the_exit_code() {
    let project = Project::without_git(BROKEN);
    assert_eq!(project.verdict("--entry src/crate.js"), "fragile");
    project.run("check --entry src/crate.js --level fragile").exits(1);
    project.run("check --entry src/crate.js --level broken").exits(0).prints("Below the level: 1 tangle (1 fragile)");
    project.run("check --entry src/gone.js").exits(2).warns("src/gone.js");
}

#[test]
fn entries_come_from_package_json_and_pages_before_unimported_files() {
    let project = Project::without_git(BROKEN);
    project.add("-- package.json\n{ \"type\": \"module\", \"main\": \"dist/crate.js\" }");
    assert_eq!(project.verdict(""), "fragile");
    project.add("-- index.html\n<script type=\"module\" src=\"/src/main.js\"></script>");
    assert_eq!(project.verdict(""), "broken");
}

#[test]
fn what_was_left_out_is_never_silent() {
    let project = Project::without_git("-- a.js\nimport './gone.js';\n-- b.js\nconst = 1;");
    let output = project.run("check").exits(0).prints("with 1 file skipped and 1 import unresolved");
    output.warns("a.js:1: cannot resolve './gone.js': no such file").warns("skipped b.js: syntax error");
    project.run("check --strict").exits(2);
    assert_eq!(
        project.check("")["unresolved"],
        json!([{ "file": "a.js", "line": 1, "specifier": "./gone.js", "reason": "no such file" }])
    );
}

#[test]
fn no_source_files_is_trouble() {
    Project::without_git("-- notes.txt\nhello").run("check").exits(2).warns("no source files");
    Project::without_git(BROKEN).run("check nowhere").exits(2).warns("nowhere");
}

#[test]
fn a_path_selects_tangles_but_the_whole_project_is_read() {
    let project = Project::without_git(&format!("{BROKEN}-- other/a.js\nexport {{}};"));
    assert_eq!(project.verdict("src/crate.js"), "broken");
    assert_eq!(project.verdict("other"), "none");
}

#[test]
fn ignored_and_excluded_files_are_left_out() {
    let project = Project::without_git(BROKEN);
    assert_eq!(project.verdict("--exclude crate.js"), "none");
    assert_eq!(project.verdict("--exclude src/c*"), "none");
    project.add("-- .gitignore\ncrate.js");
    project.run("check --strict").exits(0);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let project = Project::without_git(BROKEN);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = project.command(BINARY).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
fn why_shows_a_cycle_or_a_chain_or_says_there_is_none() {
    let project =
        Project::without_git(&format!("{BROKEN}-- src/late.js\nexport const get = () => import('./main.js');"));
    project
        .run("why src/crate.js")
        .exits(1)
        .prints("src/crate.js:1 imports LIMIT from src/truck.js src/truck.js:1 imports crate");
    project.run("why src/main.js src/crate.js").prints("through 2 imports");
    project.run("why src/main.js").exits(0).prints("in no import cycle");
    project.run("why src/late.js src/main.js").exits(0).prints("src/late.js:1 is erased or runs after loading");
}

#[test]
fn plan_ranks_the_options_and_writes_nothing() {
    let project = Project::new(BROKEN);
    let before = project.tree();
    project
        .run("plan")
        .exits(1)
        .prints("1. extract-shared (safe) cures 1 hazard, frees 2 of 2 files; +3 -2 in 3 files")
        .prints("Refused:");
    let tangle = &project.run("plan --format json").json()["tangles"][0];
    let options = tangle["options"].as_array().unwrap();
    assert_eq!(
        options.iter().map(|it| strings(&it["strategies"]).concat()).collect::<Vec<_>>(),
        ["extract-shared", "defer-read", "setup-function", "reorder-entry"]
    );
    assert_eq!(options[0]["gain"]["filesFreed"], 2);
    assert_eq!(tangle["refused"].as_array().unwrap().len(), 9);
    assert_eq!(project.tree(), before);
}

#[test]
fn where_nothing_applies_plan_names_what_needs_what() {
    let files = "-- a.js\nimport { b } from './b.js';\nexport const a = { b };\n-- b.js\nimport { a } from './a.js';\nexport const b = { a };";
    Project::without_git(&format!("{ESM}{files}"))
        .run("plan")
        .prints("No strategy applies")
        .prints("`a` in a.js needs `b` from b.js");
}

#[test]
fn fix_without_a_terminal_names_the_flags_to_use() {
    Project::new(BROKEN).run("fix").exits(2).warns("--yes").warns("--dry-run");
}

#[test]
fn the_level_limits_what_fix_treats() {
    let project = Project::new(BROKEN);
    assert_eq!(project.run("fix --dry-run --level broken --entry src/crate.js").exits(0).stdout, "");
    project.run("fix --yes --level broken").exits(0);
    assert_eq!(project.start().stdout, "300\n");
}

#[test]
fn help_version_explain_and_completions_work_anywhere() {
    let project = Project::without_git("");
    project.run("--help").succeeds().prints("unsnarl fix --dry-run");
    project.run("--version").succeeds().prints(env!("CARGO_PKG_VERSION"));
    project.run("explain").succeeds().prints("lazy-require Moves a `require`");
    project.run("explain nothing").exits(2).warns("type-only");
    project.run("completions bash").succeeds().prints("--allow-dirty");
}
