//! What the report for people shows of large and of many tangles.

use crate::support::{BINARY, BROKEN, ESM, Project, strings};

const MAIN: &str = "-- package.json\n{ \"type\": \"module\", \"main\": \"src/main.js\" }\n";

/// A fragile pair in `folder`: it loads from `crate.js`, but not from `truck.js`.
fn pair(folder: &str) -> String {
    format!(
        "-- {folder}/truck.js\nimport {{ crate }} from './crate.js';\nexport const LIMIT = 1;\nexport const load = () => crate;\n\
         -- {folder}/crate.js\nimport {{ LIMIT }} from './truck.js';\nexport const crate = {{ limit: LIMIT }};\n"
    )
}

/// Twenty pages take a client from the entry, and five of them a helper through a barrel that also passes them on.
fn application() -> Project {
    let page = |n| {
        let helper = if n < 5 { "import { helper } from './index.js';\n" } else { "const helper = 0;\n" };
        format!(
            "-- src/pages/page{n}.js\nimport {{ client }} from '../main.js';\n{helper}export const page{n} = () => client + helper;\n"
        )
    };
    let barrel = (0..20).map(|n| format!("export * from './page{n}.js';\n"));
    let rest = "-- src/pages/helper.js\nexport const helper = 1;\n-- src/main.js\nimport './pages/index.js';\nexport const client = 1;\n\
                -- src/pages/index.js\nexport * from './helper.js';\n";
    Project::new(
        &[MAIN.into()].into_iter().chain((0..20).map(page)).chain([rest.into()]).chain(barrel).collect::<String>(),
    )
}

#[test]
fn a_large_tangle_names_what_holds_it_and_what_each_would_free() {
    let project = application();
    project
        .run("check --verbose")
        .prints("16 files come free without 20 imports of `client` from src/main.js")
        .prints("6 more come free without 5 imports through the barrel src/pages/index.js");
    let hub = &project.run("plan --format json").json()["tangles"][0]["hubs"][0];
    assert_eq!((strings(&hub["names"]), &hub["frees"]), (vec!["client"], &16.into()));
}

#[test]
fn many_tangles_fit_two_screens_and_verbose_gives_the_rest() {
    let pairs: Vec<_> = (0..60).map(|n| pair(&format!("lib/depot{n}"))).collect();
    let project = Project::without_git(&format!("{BROKEN}{MAIN}{}", pairs.concat()));
    let output =
        project.run("check").prints("needs LIMIT too early").prints("which --verbose lists").prints("Found 61 tangles");
    assert!(
        output.stdout.lines().count() <= 72 && output.stdout.lines().all(|line| line.chars().count() <= 80),
        "{}",
        output.stdout
    );
    assert_eq!(project.run("check --verbose").stdout.matches("needs LIMIT too early").count(), 61);
}

#[test]
fn a_fragile_tangle_says_who_meets_it() {
    for (more, who) in [
        ("-- src/main.js\nimport './crate.js';", "Nobody meets it today"),
        (
            "-- src/main.js\nimport './crate.js';\n-- src/a.test.js\nimport './truck.js';",
            "the test src/a.test.js crashes",
        ),
        (
            "-- src/main.js\nexport const open = () => import('./page.js');\n-- src/page.js\nimport './truck.js';",
            "the lazily loaded src/page.js does",
        ),
        (
            "-- src/main.js\nimport './crate.js';\nexport const open = () => import('./truck.js');",
            "Nobody meets it today",
        ),
        (
            "-- src/main.js\nimport('./page.js');\n-- src/page.js\nimport './crate.js';\nexport const open = () => import('./truck.js');",
            "Nobody meets it today",
        ),
    ] {
        Project::without_git(&format!("{MAIN}{}{more}", pair("src"))).run("check").prints(who);
    }
}

#[test]
fn a_tangle_does_not_show_the_hazard_of_one_that_it_loads() {
    let above =
        "-- src/main.js\n-- src/a.js\nimport '../lib/truck.js';\nimport './b.js';\n-- src/b.js\nimport './a.js';";
    let output = Project::without_git(&format!("{MAIN}{}{above}", pair("lib")))
        .run("check")
        .prints("it only loads a fragile one");
    assert_eq!(output.stdout.matches("Cannot access 'LIMIT'").count(), 1, "{}", output.stdout);
}

#[test]
fn an_uncertain_hazard_says_why_and_an_index_file_says_which() {
    let listing = "-- src/main.js\nimport './depot/index.js';\n-- src/depot/index.js\nimport '../crate.js';\nexport const LIMIT = 1;\n\
                   -- src/crate.js\nimport { LIMIT } from './depot/index.js';\nif (process.argv[2]) console.log(LIMIT);";
    Project::without_git(&format!("{MAIN}{listing}"))
        .run("check")
        .prints("src/main.js may crash")
        .prints("depot/index.js is still loading")
        .prints("Not certain: the read is in a branch");
}

#[test]
fn paths_are_shortened_against_a_stated_folder_and_link_to_their_files() {
    let project = Project::without_git(&format!("{ESM}{}", pair("packages/dock 4")));
    let plain = project
        .run("check")
        .prints("Paths start from packages/dock 4/")
        .prints("truck.js:1 imports crate from crate.js");
    assert!(!plain.prints("--> packages/dock 4/crate.js:2").stdout.contains('\x1b'));
    let coloured = crate::support::run(project.command(BINARY).env("CLICOLOR_FORCE", "1"));
    coloured.prints(&format!("\x1b]8;;file://{}/packages/dock%204/truck.js\x1b\\truck.js:1", project.root.display()));
}

#[test]
fn refusals_come_nearest_first_with_a_code_and_the_inapplicable_are_folded() {
    let project = Project::new(BROKEN);
    project
        .run("plan")
        .prints("Refused: instanceof-brand:")
        .prints("Not for this kind of code: type-only, direct-import, lazy-require");
    project.run("plan --verbose").prints("lazy-require: src/");
    let plan = project.run("plan --format json").json();
    let codes: Vec<_> = plan["tangles"][0]["refused"].as_array().unwrap().iter().map(|it| &it["code"]).collect();
    assert_eq!([codes[0], codes[codes.len() - 1]], ["used-eagerly", "no-common-js-exports"]);
}
