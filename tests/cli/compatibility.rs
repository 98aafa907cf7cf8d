//! What was stored with the releases 125471e and 338d6ca, and what was written against them, still works.
//!
//! `released/` holds a project, and what their binaries wrote for it. Those files are never to be made again.

use serde_json::Value;

use crate::support::{BROKEN, Project};

fn project() -> Project {
    Project::new(include_str!("released/project.txt"))
}

/// Each field of `old` is in `new` with the same value. Sentences may be worded anew, and lists of choices may grow.
#[track_caller]
fn assert_kept(old: &Value, new: &Value, key: &str) {
    match (old, new) {
        (Value::Object(old), _) => old.iter().for_each(|(key, value)| assert_kept(value, &new[key], key)),
        (Value::Array(old), Value::Array(new)) if key == "refused" => {
            for refusal in old {
                assert_kept(refusal, new.iter().find(|it| it["strategy"] == refusal["strategy"]).unwrap(), key);
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            assert_eq!(old.len(), new.len(), "{key}");
            old.iter().zip(new).for_each(|(old, new)| assert_kept(old, new, key));
        }
        (Value::String(_), Value::String(_)) if key == "reason" => {}
        _ => assert_eq!(old, new, "{key}"),
    }
}

#[test]
fn its_settings_give_the_same_json_and_the_same_patch() {
    let project = project();
    for (command, old) in [("check", include_str!("released/check.json")), ("plan", include_str!("released/plan.json"))]
    {
        let new = project.run(&format!("{command} --format json")).exits(1).json();
        assert_kept(&serde_json::from_str(old).unwrap(), &new, "");
    }
    assert_eq!(project.run("fix --dry-run").succeeds().stdout, include_str!("released/fix.patch"));
}

#[test]
fn the_later_settings_give_the_same_json_and_no_code_is_gone() {
    let project = project();
    project.write("unsnarl.toml", include_str!("released/338d6ca/settings.toml"));
    for (command, old) in [
        ("info", include_str!("released/338d6ca/info.json")),
        ("check", include_str!("released/338d6ca/check.json")),
        ("plan", include_str!("released/338d6ca/plan.json")),
    ] {
        assert_kept(&serde_json::from_str(old).unwrap(), &project.run(&format!("{command} --format json")).json(), "");
    }
    for code in include_str!("released/338d6ca/codes.txt").lines().filter(|it| !it.starts_with('#')) {
        assert!(include_str!("../../docs/codes.txt").lines().any(|it| it == code), "{code}");
    }
}

#[test]
fn its_baseline_opens_whole() {
    let (project, baseline) = (project(), include_str!("released/baseline"));
    project.write("baseline", baseline);
    assert_eq!(
        project.run("check --level harmless --baseline baseline --format json").succeeds().json()["stale"],
        serde_json::json!([])
    );
    project.run("check --baseline baseline --update-baseline").succeeds();
    assert_eq!(project.read("baseline"), baseline);
}

#[test]
fn its_journal_undoes_its_fix_wherever_it_was_kept() {
    // It could not open a SHA-256 repository, and kept the journal beside the sources there.
    for (format, journal) in [("sha1", ".git/unsnarl/journal.json"), ("sha256", ".unsnarl/journal.json")] {
        let project = Project::without_git(include_str!("released/project.txt"));
        project.git(&format!("init -q --object-format={format}"));
        let before = project.tree();
        project.apply(include_bytes!("released/fix.patch"));
        project.write(journal, include_str!("released/journal.json"));
        project.run_in("src", "undo").succeeds();
        assert_eq!(project.tree(), before);
    }
}

#[test]
fn its_commands_flags_and_names_are_all_taken() {
    let project = Project::new(&format!("{BROKEN}-- package.json\n{{ \"name\": \"depot\", \"type\": \"module\" }}"));
    project.write("known", "# unsnarl baseline, version 1\n");
    project.write("src/truck.js", project.read("src/truck.js") + "\n");
    let reading = "--entry src/main.js --toolchain esm --exclude none";
    let scope = format!("src {reading} --level broken --package depot --since HEAD --baseline known --strict");
    for command in ["", "check", "plan --risky --format text", "plan --format json"] {
        project.run(&format!("{command} {scope}")).exits(1);
    }
    project.run(&format!("why src/main.js src/crate.js {reading}")).exits(1);
    for format in "text json sarif github markdown madge dot mermaid svg".split(' ') {
        project.run(&format!("check --format {format}")).exits(1).prints("crate.js");
    }
    let toolchains = "esm commonjs strip-types tsc tsc-esm tsc-cjs swc swc-esm swc-cjs babel babel-esm babel-cjs tsx bundler esbuild vitest";
    for toolchain in toolchains.split(' ') {
        project.run(&format!("check --toolchain {toolchain}")).exits(1);
    }
    let strategies = "type-only direct-import extract-shared lazy-require metadata-alias instanceof-brand setup-function reorder-entry dynamic-import import-defer";
    for strategy in strategies.split(' ') {
        project.run(&format!("explain {strategy}")).succeeds();
        project.run(&format!("plan --strategy {strategy}")).exits(1).prints(strategy);
    }
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        project.run(&format!("completions {shell}")).succeeds();
    }
    project.run(&format!("fix {scope} --dry-run --patch-dir {}", project.outside("patches").display())).succeeds();
    project.run(&format!("fix {scope} -y --risky --verify true --allow-dirty --allow-no-vcs")).succeeds();
    project.run("undo").succeeds();
    project.commit();
    project.run("fix --yes --commit").succeeds();
}
