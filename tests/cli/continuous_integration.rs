//! Baselines, accepted edges, settings and the formats that other programs read.

use crate::support::{BROKEN, ESM, Project, node, run, tool};

const HARMLESS: &str = "-- a.js\nimport { b } from './b.js';\nexport const a = () => b;\nexport const other = 1;\n-- b.js\nimport { a } from './a.js';\nexport const b = () => a;\n";

#[test]
fn a_baseline_fails_only_on_a_new_edge_or_a_new_hazard() {
    let project = Project::new(&format!("{ESM}{HARMLESS}"));
    project.run("check --baseline known.txt").exits(2).warns("--update-baseline");
    project.run("check --baseline known.txt --update-baseline").exits(0);
    let version_1 = "# unsnarl baseline, version 1\n{\"file\":\"a.js\",\"imports\":\"b.js\"}\n{\"file\":\"b.js\",\"imports\":\"a.js\"}\n";
    assert_eq!(project.read("known.txt"), version_1);

    project.write("a.js", format!("\n\n{}", project.read("a.js")));
    project.run("check --baseline known.txt").exits(0).prints("No new import cycles");
    project.write("b.js", project.read("b.js") + "a();\n");
    project.run("check --baseline known.txt").exits(1).prints("Not in the baseline: b.js reads a too early");
    project.add("-- b.js\nimport './a.js';\nimport './c.js';\nexport const b = 1;\n-- c.js\nimport './a.js';");
    project.run("check --baseline known.txt").exits(1).prints("Not in the baseline: c.js imports a.js");
    project.add("-- b.js\nexport const b = 1;");
    project.run("check --baseline known.txt").exits(0).warns("stale baseline entry: b.js imports a.js");
}

#[test]
fn updating_part_of_a_baseline_keeps_the_rest_and_spares_other_files() {
    let project = Project::new(&format!("{BROKEN}{HARMLESS}"));
    project.run("check --baseline known.txt --update-baseline").exits(0);
    let whole = project.read("known.txt");
    project.run("check src --baseline known.txt --update-baseline").exits(0);
    assert_eq!(project.read("known.txt"), whole);
    project.run("check --baseline package.json --update-baseline").exits(2).warns("does not start with");
    project.write("known.txt", whole.replace("version 1", "version 2"));
    project.run("check --baseline known.txt").exits(2).warns("it has version 2");
}

#[test]
fn a_comment_accepts_an_edge_but_not_a_crash() {
    let accept =
        |listing: &str, import: &str| listing.replace(import, &format!("// unsnarl-ignore: on purpose\n{import}"));
    let project = Project::new(&accept(&format!("{ESM}{HARMLESS}"), "import { b }"));
    project.run("check").exits(0);
    assert_eq!(project.run("fix --dry-run").exits(0).stdout, "");

    let project = Project::new(&accept(BROKEN, "import { LIMIT }"));
    assert_eq!(project.verdict(""), "broken");
    project.run("fix --yes --strategy extract-shared").succeeds();
    assert!(project.read("src/crate.js").contains("on purpose\nimport { LIMIT } from './truck.js'"));
    project.start().succeeds();
}

#[test]
fn settings_are_used_and_flags_override_them() {
    let settings = "\u{FEFF}entries = [\"src/crate.js\"]\r\nexclude = [\"a.js\"]\nlevel = \"broken\"\nstrategies = [\"setup-function\"]\ntoolchain = \"vitest\"";
    let project = Project::new(&format!("{BROKEN}{HARMLESS}-- unsnarl.toml\n{settings}"));
    let report = project.run_in("src", "check .. --format json").exits(0).json();
    assert_eq!(
        (report["tangles"].as_array().unwrap().len(), &report["tangles"][0]["toolchain"]),
        (1, &"vitest".into())
    );
    project.run("plan --entry src/main.js").exits(1).prints("1. setup-function");
    project.run("check --level fragile").exits(1);
}

#[test]
fn a_mistake_in_the_settings_is_named() {
    for (settings, message) in [
        ("levle = 1", "unknown field `levle`"),
        ("level = \"bad\"", "unknown variant `bad`"),
        ("strategies = [\"x\"]", "no strategy `x`"),
    ] {
        Project::without_git(&format!("{BROKEN}-- unsnarl.toml\n{settings}"))
            .run("check")
            .exits(2)
            .warns("unsnarl.toml")
            .warns(message);
    }
}

/// `BROKEN` in a folder whose name means something in every format.
fn awkward() -> Project {
    Project::without_git(&BROKEN.replace("-- src/", "-- a \"<b>&|,:%`[x]\x1b/"))
}

#[test]
fn sarif_is_valid_against_the_schema() {
    let project = awkward();
    project.add("-- odd.js\nimport './gone.js';");
    let output = project.run("check --format sarif").exits(1);
    let location = &output.json()["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(location["artifactLocation"]["uri"], "a%20%22%3Cb%3E%26%7C%2C%3A%25%60%5Bx%5D%1B/crate.js");
    assert_eq!(location["region"]["startLine"], 3);
    project.write("report.sarif", &output.bytes);
    run(node().arg(tool("../validate-sarif.js")).arg(project.root.join("report.sarif"))).succeeds();
}

#[test]
fn file_names_stay_text_in_every_format() {
    let project = awkward();
    let print = |format: &str| project.run(&format!("check --format {format}")).exits(1);
    print("github").prints("::error file=a \"<b>&|%2C%3A%25`[x]").prints("crate.js,line=3,col=31,");
    print("markdown").prints("a \"&lt;b&gt;&amp;\\|,:%\\`\\[x\\] /crate.js:3");
    print("dot").prints("label=\"a \\\"<b>&amp;|,:%`[x] /crate.js\"").prints("style=dashed, label=\"hazard, cut\"");
    print("mermaid")
        .prints("[\"a #34;#60;b#62;#38;#124;#44;#58;#37;#96;#91;x#93;#27;/crate.js\"]")
        .prints("-.->|\"hazard, cut\"|");
    print("svg")
        .prints("a &quot;&lt;b&gt;&amp;|,:%`[x] /")
        .prints("stroke=\"#d1242f\" stroke-width=\"2\" stroke-dasharray=\"6 4\"");
    print("text").prints("`[x]\u{FFFD}/crate.js:3");
    assert_eq!(print("madge").json()[0][1], "a \"<b>&|,:%`[x]\x1b/crate.js");
}
