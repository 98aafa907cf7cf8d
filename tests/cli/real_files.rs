//! Files as people save them, components, and input at the limits.

use std::fmt::Write;

use crate::support::{BROKEN, ESM, Project};

#[test]
fn however_a_file_is_saved_the_result_is_the_same_and_its_form_is_kept() {
    type Save = fn(&str) -> Vec<u8>;
    let forms: [(&str, Save); 8] = [
        ("mark", |text| format!("\u{FEFF}{text}").into()),
        ("crlf", |text| text.replace('\n', "\r\n").into()),
        ("no semicolons", |text| text.replace(";\n", "\n").into()),
        ("double quotes", |text| text.replace('\'', "\"").into()),
        ("non-ASCII", |text| text.replace("300", "'三百😀'.length").into()),
        ("Latin-1", |text| {
            text.replace("300", "300 /* @ */").bytes().map(|byte| if byte == b'@' { 0xE9 } else { byte }).collect()
        }),
        ("UTF-16LE", |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ];
    let clean = Project::new(BROKEN);
    let (before, report) = (clean.tree(), clean.check(""));
    clean.run("fix --yes").exits(0);
    for (name, save) in forms {
        let saved = |(path, bytes): (String, Vec<u8>)| {
            (path.clone(), if path.ends_with("json") { bytes } else { save(str::from_utf8(&bytes).unwrap()) })
        };
        let project = Project::without_git("");
        before.clone().into_iter().map(saved).for_each(|(path, bytes)| project.write(&path, bytes));
        project.commit();
        assert_eq!(project.check(""), report, "{name}");
        project.apply(&project.run("fix --dry-run").bytes);
        assert_eq!(project.tree(), clean.tree().into_iter().map(saved).collect(), "{name}");
    }
}

#[test]
fn a_shebang_stays_and_mixed_line_ends_are_left_as_they_are() {
    let project = Project::without_git(BROKEN);
    project.write("src/truck.js", "#!/usr/bin/env node\nimport { crate } from './crate.js';\r\nexport const LIMIT = 300;\nexport const load = () => crate.limit;\r\n");
    project.run("fix --yes --allow-no-vcs").exits(0);
    let expected = "#!/usr/bin/env node\nimport { crate } from './crate.js';\r\n\r\nexport { LIMIT } from './limit.js';\r\nexport const load = () => crate.limit;\r\n";
    assert_eq!(
        (project.read("src/truck.js").as_str(), project.read("src/limit.js").as_str()),
        (expected, "export const LIMIT = 300;\n")
    );
}

#[test]
fn components_are_read_and_rewritten_in_place() {
    let import = "import { Icon } from './index';";
    for (extension, text) in [
        ("vue", format!("<template>é<icon /></template>\n<script setup lang=\"ts\">\n{import}\n</script>\n")),
        ("svelte", format!("<script lang=\"ts\">\n\t{import}\n</script>\n<Icon />\n")),
        ("astro", format!("---\n{import}\n---\n<Icon />\n")),
    ] {
        let index = format!(
            "export {{ default as Card }} from './Card.{extension}';\nexport {{ default as Icon }} from './Icon.{extension}';"
        );
        let project =
            Project::new(&format!("-- index.ts\n{index}\n-- Icon.{extension}\n<i />\n-- Card.{extension}\n{text}"));
        assert_eq!(project.tangled(""), format!("Card.{extension} index.ts"));
        project.run("fix --yes").exits(0);
        assert_eq!(
            project.read(&format!("Card.{extension}")),
            text.replace(import, &format!("import Icon from './Icon.{extension}';"))
        );
    }
}

#[test]
fn only_a_components_module_script_runs_at_load() {
    let verdict = |attributes: &str| {
        let card = format!("<script {attributes}>\nimport {{ SIZE }} from './main.js';\nconst size = SIZE;\n</script>");
        Project::without_git(&format!("-- main.js\nimport './Card.vue';\nexport const SIZE = 1;\n-- Card.vue\n{card}"))
            .verdict("--entry main.js")
    };
    assert_eq!((verdict("setup").as_str(), verdict("").as_str()), ("harmless", "broken"));
}

#[test]
fn each_unusable_file_is_named_with_its_cause() {
    let project = Project::without_git(
        "-- flow.js\n// @flow\nlet a: ?string;\n-- merge.js\n<<<<<<< HEAD\n=======\n-- tsconfig.json\n{ \"extends\": \"gone\" }\n",
    );
    project.write("cut.ts", b"\xFF\xFEa");
    project.write("fine.js", format!("// {}\n", "-".repeat(100)).repeat(2_000));
    project.write("deep.js", "[".repeat(200_000));
    project.write("not.js", "!new ".repeat(400_000) + "a");
    std::fs::File::create(project.root.join("huge.js")).unwrap().set_len(33 << 20).unwrap();
    project.run("check").warns("and 4 more, which --verbose lists");
    let output = project.run("check --verbose").exits(0).prints("1 file, with 7 files skipped");
    output
        .warns("flow.js: it uses Flow syntax")
        .warns("merge.js: it has merge conflict markers")
        .warns("tsconfig.json: its base `gone` was not found")
        .warns("cut.ts: it starts as UTF-16")
        .warns("deep.js: brackets nest deeper than the limit of 5000")
        .warns("not.js: operators nest deeper")
        .warns("huge.js: it is larger than the limit of 32 MiB");
}

#[test]
fn nesting_just_inside_the_limits_is_analysed_and_rewritten() {
    let deep = format!("{}1{} + {}0", "[".repeat(4_900), "]".repeat(4_900), "1 + ".repeat(30_000));
    let project = Project::new(&BROKEN.replace("300", &deep));
    project.run("fix --yes").exits(0);
}

#[test]
fn a_ring_of_20_000_files_needs_no_recursion() {
    const SIZE: usize = 20_000;
    let listing = (0..SIZE).fold(ESM.to_string(), |mut listing, index| {
        _ = writeln!(
            listing,
            "-- m{index}.js\nimport {{ f as next }} from './m{}.js';\nexport const f = () => next();",
            (index + 1) % SIZE
        );
        listing
    });
    let report = Project::without_git(&listing).check("");
    assert_eq!(
        (report["tangles"][0]["files"].as_array().unwrap().len(), &report["tangles"][0]["verdict"]),
        (SIZE, &"harmless".into())
    );
}
