//! Every project in `fixtures/`, every example in `codemods/`, and a batch of random projects, under Node.

use std::{
    fs, panic,
    path::{Path, PathBuf},
};

use rayon::prelude::*;
use serde_json::Value;

use crate::support::{BINARY, Project, REPOSITORY, files_in, node, run, strings, tool};

/// Checks each subfolder in parallel, and names all that fail.
fn for_each_folder(parent: &str, at_least: usize, check: impl Fn(&Path) + Sync + panic::RefUnwindSafe) {
    let entries = fs::read_dir(Path::new(REPOSITORY).join(parent)).unwrap();
    let folders: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect();
    assert!(folders.len() >= at_least);
    let failed: Vec<_> = folders.par_iter().filter(|folder| panic::catch_unwind(|| check(folder)).is_err()).collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn each_fixture_gets_its_verdict_and_its_cure() {
    for_each_folder("fixtures", 40, |folder| {
        let mut files = files_in(folder);
        let case: Value = serde_json::from_slice(&files.remove("case.json").unwrap()).unwrap();
        let project = Project::without_git("-- .gitignore\nnode_modules");
        for (path, bytes) in &files {
            project.write(path, bytes);
        }
        for (link, target) in case["symlinks"].as_object().into_iter().flatten() {
            project.link(link, target.as_str().unwrap());
        }
        project.commit();
        let entry = case["entry"].as_str().unwrap();
        check_verdict(&project, &case, entry);
        check_fix(&project, &case, entry);
        // Extraction alone makes the most new files, which a second run meets on disk.
        project.restore();
        project.run(&format!("fix --yes --strategy extract-shared --entry {entry}"));
        assert_eq!(project.run(&format!("fix --dry-run --strategy extract-shared --entry {entry}")).stdout, "");
        for strategy in strings(&case["strategies"]) {
            project.restore();
            project.run(&format!("fix --yes --risky --strategy {strategy} --entry {entry}")).prints(strategy);
            assert_eq!(project.build().load(entry).succeeds().stdout, case["stdout"], "{strategy}");
        }
    });
}

fn check_verdict(project: &Project, case: &Value, entry: &str) {
    let started = project.build().load(entry);
    let state = match started.code {
        0 if started.stdout == case["stdout"] => "ok",
        0 => "silent",
        _ => "crash",
    };
    assert_eq!(state, case["before"]);
    let report = project.check(&format!("--entry {entry}"));
    let worst = &report["tangles"][0];
    assert_eq!(worst["verdict"].as_str().unwrap_or("none"), case["verdict"]);
    if state != "ok" {
        let sites: Vec<_> = worst["hazards"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| format!("{}:{}", it["file"].as_str().unwrap(), it["line"]))
            .collect();
        assert!(strings(&case["sites"]).iter().any(|site| sites.iter().any(|it| it == site)), "{sites:?}");
    }
}

fn check_fix(project: &Project, case: &Value, entry: &str) {
    let original = project.tree();
    let patch = project.run(&format!("fix --dry-run --entry {entry}")).bytes;
    assert_eq!(project.tree(), original);
    if !patch.is_empty() {
        project.apply(&patch);
    }
    let previewed = project.tree();
    project.restore();

    let fixed = project.run(&format!("fix --yes --entry {entry}"));
    assert_eq!(project.tree(), previewed);
    if case["reach"] == "refusal" {
        fixed.exits(1);
        return assert_eq!(previewed, original);
    }
    let built = project.build();
    assert_eq!(built.load(entry).succeeds().stdout, case["stdout"]);
    let left = project.tangled(&format!("--entry {entry}"));
    match case["reach"].as_str() {
        Some("acyclic") => assert_eq!(left, ""),
        Some("any-order") => left.split_whitespace().for_each(|file| _ = built.load(file).succeeds()),
        _ => {}
    }
    project.run(&format!("fix --yes --allow-dirty --entry {entry}"));
    assert_eq!(project.tree(), previewed, "a second run changed more");
}

/// The code blocks of a manual's section, as a listing. Each starts with a comment that names its file.
fn listing(manual: &str, heading: &str) -> String {
    let section = manual.split_once(&format!("## {heading}\n")).unwrap().1.split("\n## ").next().unwrap();
    section.split("```").skip(1).step_by(2).flat_map(|block| ["-- ", block.split_once("\n// ").unwrap().1]).collect()
}

#[test]
fn each_manual_shows_what_its_strategy_does() {
    for_each_folder("codemods", 14, |folder| {
        let (name, manual) =
            (folder.file_name().unwrap().to_str().unwrap(), fs::read_to_string(folder.join("README.md")).unwrap());
        let project = Project::new(&listing(&manual, "Before"));
        project.link("../node_modules", tool(""));
        let expected = Project::without_git(&(listing(&manual, "Before") + &listing(&manual, "After")));
        assert_eq!(project.run(&format!("explain {name}")).stdout, manual);
        assert_ne!(project.start().code, 0, "the example should crash at first");

        project.run(&format!("fix --yes --risky --strategy {name}"));

        assert_eq!(project.tree(), expected.tree());
        project.start().succeeds();
    });
}

#[test]
fn random_projects_keep_the_laws() {
    let script = Path::new(REPOSITORY).join("tests/random/main.js");
    run(node().arg(script).args([BINARY, "0", "60"]))
        .succeeds()
        .prints("verdict broken")
        .prints("strategy extract-shared");
}
