//! The repositories that libgit2 cannot handle alone, submodules under `--since`, and `--hooks`.

use std::{fs, os::unix::fs::PermissionsExt};

use crate::support::{BROKEN, Project, assert_refused, run, two_tangles};

/// `BROKEN` and some other files, in a repository that `init` makes and `then` changes.
fn repository(init: &str, then: &[&str]) -> Project {
    let project = Project::without_git(&format!("{BROKEN}-- src/notes.txt\nold\n-- far/away.txt\nold"));
    project.git(format!("init -q -b main {init}").trim_end());
    project.init();
    project.commit();
    for command in then {
        project.git(command);
    }
    project
}

/// The guards hold, a commit takes nothing else in, `--since` sees it, and `undo` takes the files back.
#[track_caller]
fn assert_works(project: &Project) {
    let truck = project.read("src/truck.js");
    project.write("src/truck.js", format!("{truck}// Mine.\n"));
    assert_refused(project, "", "src/truck.js: it is holding uncommitted work");
    project.write("src/truck.js", &truck);
    project.write(".git/info/exclude", "limit.js\n");
    assert_refused(project, "", "src/limit.js: it is ignored by git");
    project.write(".git/info/exclude", "");
    project.write(".git/MERGE_HEAD", project.git("rev-parse HEAD"));
    assert_refused(project, "", "a merge is in progress");
    fs::remove_file(project.root.join(".git/MERGE_HEAD")).unwrap();

    project.write("src/notes.txt", "staged\n");
    project.git("add src/notes.txt");
    project.run("check --since HEAD").succeeds();
    project.run("fix --yes --commit").succeeds();
    assert_eq!(project.git("show --name-status --format="), "M\tsrc/crate.js\nA\tsrc/limit.js\nM\tsrc/truck.js\n");
    assert_eq!(project.git("status --porcelain"), "M  src/notes.txt\n");
    project.git("fsck --strict");
    project.run("undo").succeeds();
    assert_eq!(project.read("src/truck.js"), truck);
    project.run("check --since HEAD").exits(1);
}

#[test]
fn sha_256_objects_work() {
    assert_works(&repository("--object-format=sha256", &[]));
}

#[test]
fn reftable_works() {
    assert_works(&repository("--ref-format=reftable", &[]));
}

#[test]
fn a_split_index_works() {
    assert_works(&repository("", &["config core.splitIndex true", "update-index --split-index"]));
}

#[test]
fn a_sparse_index_works_and_stays_sparse() {
    let project = repository("", &["sparse-checkout set --cone --sparse-index src"]);
    assert_works(&project);
    assert!(project.git("ls-files --sparse").contains("far/\n") && !project.root.join("far").exists());
}

#[test]
fn a_commit_stores_what_git_would_under_an_encoding_or_a_filter() {
    let text = "export const LIMIT = 'é';";
    let latin = |text: &str| text.chars().map(|it| it as u8).collect::<Vec<_>>();
    let wide = |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let plain = |text: &str| text.as_bytes().to_vec();
    for (attribute, encode, stored) in [
        ("working-tree-encoding=ISO-8859-1", &latin as &dyn Fn(&str) -> Vec<u8>, text),
        ("working-tree-encoding=UTF-16LE-BOM", &wide, text),
        ("filter=shout", &plain, "EXPORT CONST LIMIT = 'é';"),
    ] {
        let project =
            Project::without_git(&format!("{}-- .gitattributes\n*.js {attribute}", BROKEN.replace("300", "'é'")));
        for path in ["src/main.js", "src/truck.js", "src/crate.js"] {
            project.write(path, encode(&project.read(path)));
        }
        project.init();
        run(project.command("git").args(["config", "filter.shout.clean", "tr a-z A-Z"])).succeeds();
        project.commit();
        // With a new time, git has to look at the contents.
        project.write("src/truck.js", fs::read(project.root.join("src/truck.js")).unwrap());
        project.run("fix --yes --commit").succeeds();
        assert_eq!(project.git("show HEAD:src/limit.js"), format!("{stored}\n"), "{attribute}");
        assert_eq!(project.git("status --porcelain"), "", "{attribute}");
    }
}

#[test]
fn since_looks_into_submodules() {
    for init in ["", "--object-format=sha256"] {
        let (inner, outer) = (repository(init, &[]), Project::without_git("-- package.json\n{}\n-- index.js"));
        outer.git(format!("init -q -b main {init}").trim_end());
        outer.init();
        outer.commit();
        outer.git(&format!("-c protocol.file.allow=always submodule -q add {} depot", inner.root.display()));
        outer.commit();
        outer.run("check --since HEAD").succeeds();
        outer.run("check --since HEAD~1").exits(1);
        outer.write("depot/src/crate.js", outer.read("depot/src/crate.js") + "\n");
        outer.run("check --since HEAD").exits(1);
        outer.git("-C depot -c user.name=test -c user.email=test@example.com commit -qam edit");
        outer.commit();
        assert_eq!(outer.tangled("--since HEAD~1"), "depot/src/crate.js depot/src/truck.js");
    }
}

fn script(project: &Project, path: &str, code: &str) {
    project.write(path, format!("#!/bin/sh\n{code}\n"));
    fs::set_permissions(project.root.join(path), fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn hooks_and_signing_run_only_when_asked_for() {
    let project = Project::new(BROKEN);
    let before = project.tree();
    script(&project, ".git/hooks/pre-commit", "echo '// Linted.' >> src/limit.js && git add src/limit.js");
    script(&project, ".git/hooks/commit-msg", "echo 'Ticket: 7' >> \"$1\"");
    script(&project, ".git/sign", "cat >/dev/null; printf '\\n[GNUPG:] SIG_CREATED \\n' >&2; echo seal");
    project.git("config commit.gpgsign true");
    project.git(&format!("config gpg.program {}/.git/sign", project.root.display()));

    project
        .run("fix --yes --commit")
        .succeeds()
        .warns("passed over the pre-commit hook and the commit-msg hook and signing");
    assert!(!project.git("cat-file commit HEAD").contains("Ticket"));
    project.git("reset -q --hard HEAD~1");

    project.run("fix --yes --commit --hooks").succeeds();
    let commit = project.git("cat-file commit HEAD");
    assert!(commit.contains("gpgsig seal") && commit.contains("Ticket: 7"), "{commit}");
    assert!(project.git("show HEAD:src/limit.js").ends_with("// Linted.\n"));
    assert_eq!(project.git("status --porcelain"), "");
    project.run("undo").succeeds();
    assert_eq!(project.tree(), before);
}

#[test]
fn a_hooks_refusal_takes_back_every_commit_and_every_file() {
    let project = two_tangles();
    project.write("package.json", "{ \"type\": \"module\", \"staged\": true }\n");
    project.git("add package.json");
    script(
        &project,
        ".git/hooks/pre-commit",
        "if git diff --cached --name-only | grep -q ^src/; then echo 'not in src' >&2; exit 1; fi",
    );
    let head = project.git("rev-parse HEAD");
    assert_refused(&project, "--commit --hooks", "not in src");
    assert_eq!((project.git("rev-parse HEAD"), project.git("status --porcelain")), (head, "M  package.json\n".into()));
    assert!(project.git("reflog").contains("around lib/"), "the first commit should have been made");
}
