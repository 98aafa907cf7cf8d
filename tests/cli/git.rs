//! The guards behind every write, `undo`, `--verify`, `--commit` and the patch.

use std::{fs, os::unix::fs::PermissionsExt, process::Stdio};

use crate::support::{BINARY, BROKEN, Project, assert_refused, files_in, run, two_tangles};

#[test]
fn a_file_with_uncommitted_work_is_refused_by_name() {
    let project = Project::new(BROKEN);
    project.write("src/truck.js", project.read("src/truck.js") + "// Mine.\n");
    assert_refused(&project, "", "src/truck.js: it is holding uncommitted work");
    project.git("add -A");
    assert_refused(&project, "", "--allow-dirty");
    project.run("fix --yes --allow-dirty").exits(0);
    assert!(project.read("src/truck.js").ends_with("// Mine.\n"));
}

#[test]
fn a_file_that_git_was_told_not_to_watch_is_not_taken_as_clean() {
    let project = Project::new(BROKEN);
    project.git("update-index --assume-unchanged src/truck.js");
    assert_refused(&project, "", "src/truck.js");
}

#[test]
fn other_work_is_left_exactly_as_it_is() {
    let project = Project::new(&format!("{BROKEN}-- notes.txt\nold"));
    project.write("notes.txt", "staged");
    project.git("add notes.txt");
    project.add("-- notes.txt\nunstaged\n-- new.txt\nuntracked");
    project.run("fix --yes --commit").exits(0);
    assert_eq!(project.git("status --porcelain"), "MM notes.txt\n?? new.txt\n");
    assert_eq!((project.git("show :notes.txt"), project.read("notes.txt")), ("staged".into(), "unstaged\n".into()));
}

#[test]
fn without_git_it_takes_a_flag_and_can_still_be_undone() {
    let project = Project::without_git(BROKEN);
    project.add("-- .unsnarl/notes.txt\nMine.\n-- .unsnarl/.gitignore\njournal.json");
    let before = project.tree();
    assert_refused(&project, "", "--allow-no-vcs");
    project.run("fix --yes --allow-no-vcs").exits(0);
    project.run_in("src", "undo").succeeds();
    assert_eq!(project.tree(), before);
}

#[test]
fn a_repository_that_cannot_be_opened_is_not_clean() {
    let project = Project::new(BROKEN);
    project.write(".git/config", "[[[");
    assert_refused(&project, "--allow-dirty", "cannot open the git repository");
}

#[test]
fn a_repository_without_a_commit_works_with_the_flag() {
    let project = Project::without_git(BROKEN);
    project.init();
    let before = project.tree();
    assert_refused(&project, "", "not tracked by git");
    project.run("fix --yes --allow-dirty").exits(0);
    project.run("undo").succeeds();
    assert_eq!(project.tree(), before);
}

#[test]
fn a_merge_or_rebase_in_progress_is_refused() {
    let project = Project::new(BROKEN);
    project.write(".git/MERGE_HEAD", project.git("rev-parse HEAD"));
    assert_refused(&project, "--allow-dirty", "a merge is in progress");
    project.git("merge --abort");
    project.write(".git/rebase-merge/interactive", "");
    assert_refused(&project, "", "a rebase is in progress");
}

#[test]
fn a_new_file_that_git_would_ignore_is_refused() {
    assert_refused(
        &Project::new(&format!("{BROKEN}-- .gitignore\nlimit.js")),
        "",
        "src/limit.js: it is ignored by git",
    );
}

#[test]
fn a_new_file_never_takes_a_name_that_differs_only_in_case() {
    let project = Project::new(&format!("{BROKEN}-- src/LIMIT.js\nexport const other = 1;"));
    project.run("fix --yes").exits(0);
    assert_eq!(project.read("src/LIMIT.js"), "export const other = 1;\n");
    assert!(!project.tree().contains_key("src/limit.js"));

    let hidden = Project::new(&format!("{BROKEN}-- src/Limit.js\n// Excluded, so the planner does not see it."));
    assert_refused(&hidden, "--exclude Limit.js", "Limit.js is already there");
}

#[test]
fn nothing_is_written_through_a_symlink() {
    let project = Project::new(BROKEN);
    project.link("src/limit.js", project.outside("elsewhere.js"));
    project.commit();
    project.run("fix --yes").succeeds();
    assert!(project.root.join("src/limit.js").is_symlink());
    assert!(!project.outside("elsewhere.js").exists());
}

#[test]
fn a_file_that_changes_before_the_write_is_refused() {
    let project = Project::new(BROKEN);
    let mut expected = project.tree();
    expected.get_mut("src/truck.js").unwrap().extend(b"1\n");
    project
        .run_with(&["fix", "--yes", "--allow-dirty", "--verify", "echo 1 >> src/truck.js"])
        .exits(2)
        .warns("src/truck.js has changed");
    assert_eq!(project.tree(), expected);
}

#[test]
fn worktrees_submodules_and_subfolders_work() {
    let project = Project::new(BROKEN);
    let worktree = project.outside("worktree");
    project.git(&format!("worktree add -q {}", worktree.display()));
    let before = files_in(&worktree);
    project.run_in(worktree.join("src"), "fix --yes").exits(0);
    assert!(worktree.join("src/limit.js").exists());
    project.run("undo").exits(2).warns("nothing to undo");
    project.run_in(&worktree, "undo").succeeds();
    assert_eq!(files_in(&worktree), before);

    let outer = Project::new("-- package.json\n{}");
    outer.git(&format!("-c protocol.file.allow=always submodule add -q {} inner", project.root.display()));
    outer.commit();
    outer.write("inner/src/truck.js", outer.read("inner/src/truck.js") + "\n");
    assert_refused(&outer, "", "inner/src/truck.js");
    outer.git("-C inner checkout -q .");
    outer.run("fix --yes").exits(0);
    assert_eq!(outer.git("-C inner status --porcelain").lines().count(), 3);
}

#[test]
fn autocrlf_files_count_as_clean_and_are_committed_as_git_would() {
    let project = Project::new(BROKEN);
    project.git("config core.autocrlf true");
    fs::remove_dir_all(project.root.join("src")).unwrap();
    project.git("checkout -q .");
    project.apply(&project.run("fix --dry-run").bytes);
    project.restore();
    project.run("fix --yes --commit").exits(0);
    assert_eq!(project.read("src/limit.js"), "export const LIMIT = 300;\r\n");
    assert_eq!(project.git("show HEAD:src/limit.js"), "export const LIMIT = 300;\n");
    assert_eq!(project.git("status --porcelain"), "");
}

#[test]
fn mode_bits_are_kept() {
    let project = Project::new(BROKEN);
    let path = project.root.join("src/truck.js");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o750)).unwrap();
    project.commit();
    for command in ["fix --yes", "undo"] {
        project.run(command).exits(0);
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o750);
    }
}

#[test]
fn a_write_that_fails_leaves_the_old_tree() {
    let project = Project::new(BROKEN);
    project.write("src/.truck.js.unsnarl/in-the-way", "");
    assert_refused(&project, "", "cannot write src/truck.js");
    project.run("undo").exits(2).warns("nothing to undo");
}

#[test]
fn a_kill_in_the_middle_of_writing_can_be_undone() {
    let listing: String = (0..150).map(|copy| BROKEN.replace("-- src/", &format!("-- src/{copy:03}/"))).collect();
    let project = Project::new(&listing);
    let before = project.tree();
    let mut child = project.command(BINARY).args(["fix", "--yes"]).stdout(Stdio::null()).spawn().unwrap();
    while !project.root.join("src/000/limit.js").exists() {
        assert!(child.try_wait().unwrap().is_none(), "it ended without writing");
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_ne!(project.tree(), before);

    project.run("undo").succeeds();
    assert_eq!(project.tree(), before);
}

#[test]
fn undo_refuses_once_a_file_has_changed_again() {
    let project = Project::new(BROKEN);
    let before = project.tree();
    project.run("fix --yes").exits(0);
    project.run("fix --yes").exits(0);
    let fixed = project.read("src/limit.js");
    project.write("src/limit.js", "export const LIMIT = 1;\n");
    let edited = project.tree();
    project.run("undo").exits(2).warns("src/limit.js");
    assert_eq!(project.tree(), edited);
    project.write("src/limit.js", fixed);
    project.run("undo").succeeds().prints("Put back 3 files");
    assert_eq!(project.tree(), before);
}

#[test]
fn a_version_1_journal_is_read_and_others_are_explained() {
    let project = Project::new("-- a.js\nnew\n-- b.js\nmade");
    let [a, b] = ["a.js", "b.js"].map(|file| project.git(&format!("hash-object {file}")).trim().to_string());
    let files = format!(
        r#"[{{"path":"a.js","before":[111,255],"written":["{a}"]}},{{"path":"b.js","before":null,"written":["{b}"]}}]"#
    );
    for (journal, message) in [("{", "cannot read the undo journal"), (r#"{"version":2}"#, "use the newer unsnarl")] {
        project.write(".git/unsnarl/journal.json", journal);
        project.run("undo").exits(2).warns(message);
    }
    project.write(".git/unsnarl/journal.json", format!(r#"{{"version":1,"isComplete":false,"files":{files}}}"#));
    project.run("fix --yes").exits(2).warns("run `unsnarl undo` first");
    project.run("undo").succeeds();
    assert_eq!(project.tree(), [("a.js".to_string(), b"o\xff".to_vec())].into());
}

#[test]
fn verify_accepts_a_command_that_the_fix_makes_pass() {
    let project = Project::new(BROKEN);
    project
        .run_with(&["fix", "--yes", "--verify", "test -f src/limit.js"])
        .exits(0)
        .warns("failed before, and passes now");
}

#[test]
fn verify_rolls_back_when_the_command_fails_both_times() {
    let project = Project::new(BROKEN);
    let before = project.tree();
    project.run_with(&["fix", "--yes", "--verify", "echo boom; false"]).exits(1).warns("proves nothing").warns("boom");
    assert_eq!(project.tree(), before);
}

#[test]
fn verify_keeps_the_good_changes_and_names_the_bad() {
    let project = two_tangles();
    project
        .run_with(&["fix", "--yes", "--verify", "test ! -f lib/limit.js"])
        .exits(1)
        .warns("rolled back: move `LIMIT` from lib/truck.js");
    assert_eq!(project.git("status --porcelain"), " M src/crate.js\n M src/truck.js\n?? src/limit.js\n");
    project.run("undo").succeeds();
    assert_eq!(project.git("status --porcelain"), "");
}

#[test]
fn an_interrupt_during_verify_rolls_back() {
    let project = Project::new(BROKEN);
    let before = project.tree();
    project
        .run_with(&["fix", "--yes", "--verify", "test ! -f src/limit.js || { kill -INT $PPID; sleep 1; }"])
        .exits(130);
    assert_eq!(project.tree(), before);
}

#[test]
fn commit_makes_one_commit_for_each_tangle_that_says_what_and_why() {
    let project = two_tangles();
    project.run("fix --yes --commit").exits(0);
    assert_eq!(project.git("rev-list --count HEAD"), "3\n");
    let last = run(project.command("git").args(["show", "--stat", "--format=%B"]));
    let last = last
        .prints("Cannot access 'LIMIT' before initialization")
        .prints("move `LIMIT` from src/truck.js to src/limit.js")
        .prints("3 files changed");
    assert!(!last.stdout.contains("lib/"));
}

#[test]
fn commit_never_takes_in_the_users_own_edits() {
    let project = Project::new(BROKEN);
    project.write("src/truck.js", project.read("src/truck.js") + "// Mine.\n");
    assert_refused(&project, "--commit --allow-dirty", "--commit needs these files committed");
}

#[test]
fn a_verify_command_that_edits_the_sources_loses_nothing() {
    let project = Project::new(BROKEN);
    let edit = "if test -f src/limit.js; then echo // >> src/limit.js; exit $0; fi";
    project.run_with(&["fix", "--yes", "--verify", &edit.replace("$0", "1")]).exits(2).warns("cannot be rolled back");
    assert!(project.read("src/limit.js").contains("//"));
    project.restore();
    project.run_with(&["fix", "--yes", "--commit", "--verify", &edit.replace("$0", "0")]).exits(0);
    assert_eq!(project.git("status --porcelain"), " M src/limit.js\n");
}

#[test]
fn the_patch_starts_from_the_repository_root_and_applies_whatever_the_names_and_line_ends() {
    let folder = "my app/\"é\"\t";
    let project = Project::without_git(&BROKEN.replace("-- ", &format!("-- {folder}/")));
    for (path, bytes) in project.tree() {
        project.write(&path, String::from_utf8(bytes).unwrap().trim_end().replace('\n', "\r\n"));
    }
    project.commit();
    project.apply(&project.run_in(format!("{folder}/src"), "fix --dry-run").exits(0).bytes);
    let patched = project.tree();
    project.restore();
    project.run("fix --yes").exits(0);
    assert_eq!(project.tree(), patched);
}

#[test]
fn the_formatter_runs_on_the_changed_files_before_verify_and_commit_and_undo_still_works() {
    let project = Project::new(&BROKEN.replace("crate.js", "cr$ate.js"));
    let before = project.tree();
    let formatter = "stamp() { for file; do echo '// Formatted.' >> \"$file\"; done; }; stamp";
    let check = "test ! -f src/limit.js || grep -q Formatted src/limit.js";
    project.run_with(&["fix", "--yes", "--commit", "--format-with", formatter, "--verify", check]).succeeds();
    assert_eq!(project.git("status --porcelain"), "");
    assert_eq!(project.git("grep -l Formatted HEAD"), "HEAD:src/cr$ate.js\nHEAD:src/limit.js\nHEAD:src/truck.js\n");
    project.run("undo").succeeds();
    assert_eq!(project.tree(), before);
}

#[test]
fn a_configured_formatter_is_suggested_and_a_failing_one_is_named() {
    let project = Project::new(&format!("{BROKEN}-- .prettierrc\n{{ \"singleQuote\": true }}"));
    project.run("fix --yes").prints("--format-with 'npx prettier --write'");
    project.restore();
    project.run("fix --yes --format-with rm").exits(2).warns("Every change was rolled back");
    assert_eq!(project.git("status --porcelain"), "");
    project.run("fix --yes --format-with false").warns("`false` fails on the changed files");
    assert_eq!(project.start().stdout, "300\n");
}
