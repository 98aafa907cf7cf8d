//! Which files are taken for the starts of programs.

use serde_json::json;

use crate::{
    stacks::{field, info, with_manifest},
    support::{BROKEN, Project},
};

/// It crashes if `base.js` loads first, and works if `sub.js` does.
const CLASSES: &str = "
-- src/base.js
import { Sub } from './sub.js';
export class Base { sub() { return new Sub(); } }
-- src/sub.js
import { Base } from './base.js';
export class Sub extends Base {}
";

fn verdict(listing: &str) -> String {
    Project::new(&format!("{listing}{CLASSES}")).verdict("")
}

const MANIFEST: &str = "-- package.json\n{ \"type\": \"module\" }\n";

#[test]
fn a_file_that_only_tests_import_is_guessed_to_be_an_entry() {
    let test = "-- test/api.test.js\nimport '../src/api.js';\n";
    assert_eq!(verdict(&format!("{MANIFEST}{test}-- src/api.js\nexport * from './base.js';")), "broken");
}

#[test]
fn so_is_an_index_that_only_its_own_folder_imports_unless_another_entry_loads_it() {
    let driver = "
-- src/driver/index.js
export * from '../base.js';
export * from './connect.js';
-- src/driver/connect.js
import { Base } from './index.js';
export const connect = () => new Base();";
    assert_eq!(verdict(&format!("{MANIFEST}{driver}")), "broken");
    let main = "-- src/main.js\nimport './sub.js';\nimport './driver/connect.js';";
    assert_eq!(verdict(&format!("{MANIFEST}{main}{driver}")), "fragile");
}

#[test]
fn an_entry_that_a_next_config_adds_to_webpack_counts() {
    let listing = r#"
-- package.json
{ "dependencies": { "next": "15.0.0" } }
-- next.config.js
const path = require('path');
module.exports = {
  webpack: (config) => ({
    ...config,
    entry: () => config.entry().then((entries) => ({ ...entries, worker: path.resolve('worker.js') })),
  }),
};
-- pages/index.js
import '../src/sub.js';
-- worker.js
import './src/base.js';"#;
    assert_eq!(verdict(listing), "broken");
}

#[test]
fn the_first_entry_of_a_vite_library_orders_what_they_all_share() {
    let library = |entries: &str, output: &str| {
        let build = format!("{{ lib: {{ entry: {entries} }}, rollupOptions: {{ output: {{ {output} }} }} }}");
        let files = "-- works.js\nimport './src/sub.js';\n-- fails.js\nimport './src/base.js';";
        verdict(&format!("{MANIFEST}-- vite.config.js\nexport default {{ build: {build} }};\n{files}"))
    };
    assert_eq!(library("['works.js', 'fails.js']", ""), "fragile");
    assert_eq!(library("['fails.js', 'works.js']", ""), "broken");
    assert_eq!(library("['works.js', 'fails.js']", "preserveModules: true"), "broken");
}

#[test]
fn a_script_names_its_entry_through_any_wrapper() {
    for script in [
        "node src/crate.js",
        "cross-env A=1 NODE_OPTIONS='--no-warnings' node --env-file .env --watch src/crate",
        "rm -rf x&&dotenv -e .env -- npx tsx watch src/crate.js",
        "nodemon --watch src/main.js src/crate.js --port 1",
        "nodemon --exec 'node --inspect' src/crate.js",
        "concurrently -k \"tsc -w\" \"cd src; node crate.js\"",
        "node node_modules/tsx/dist/cli.mjs src/crate.js",
        "bun --hot src/crate.js",
        "(cd docs && make) && npx eslint --env node src/main.js && node src/crate.js > src/main.js",
        "node -c src/main.js; node gone/tool.js src/main.js; npm exec -w other -- node src/main.js; node src/crate.js",
        "node --disable-warning X --watch src/crate.js -e production src/main.js",
    ] {
        let project = with_manifest(&json!({ "type": "module", "scripts": { "start": script } }), BROKEN);
        assert_eq!(field(&info(&project, "")["entries"], "file"), ["src/crate.js"], "{script}");
    }
}

#[test]
fn a_preload_or_a_layout_decides_the_order_for_what_comes_after_it() {
    let start = |script: &str| with_manifest(&json!({ "type": "module", "scripts": { "start": script } }), BROKEN);
    assert_eq!(start("node src/main.js").verdict(""), "broken");
    assert_eq!(start("node --import ./src/crate.js src/main.js").verdict(""), "fragile");
    assert_eq!(start("export NODE_OPTIONS='--import ./src/crate.js' && node src/main.js").verdict(""), "fragile");
    let scripts = json!({ "node": "node --import ./src/crate.js", "start": "npm run node -- src/main.js" });
    assert_eq!(with_manifest(&json!({ "type": "module", "scripts": scripts }), BROKEN).verdict(""), "fragile");
    for (config, text) in [
        (
            "index.html",
            "<script type=module>import './src/crate.js';</script><script type=module src=src/main.js></script>",
        ),
        (
            "webpack.config.js",
            "const entry = ['./src/main.js']; entry.unshift('./src/crate.js'); module.exports = { entry };",
        ),
        (
            "webpack.config.js",
            "exports.entry = { a: { import: './src/main.js', dependOn: 'b' }, b: './src/crate.js' };",
        ),
    ] {
        assert_eq!(Project::without_git(&format!("{BROKEN}-- {config}\n{text}")).verdict(""), "fragile", "{text}");
    }

    let page = format!("{BROKEN}-- app/shop/page.js\nimport '../../src/truck.js';");
    let project = with_manifest(&json!({ "dependencies": { "next": "16" } }), &page);
    assert_eq!(project.check("")["tangles"][0]["hazards"][0]["first"], "app/shop/page.js");
    assert_eq!(project.verdict(""), "broken");
    project.add("-- app/layout.js\nimport '../src/crate.js';");
    assert_eq!(project.verdict(""), "fragile");
}

#[test]
fn nothing_is_guessed_to_be_an_entry_that_something_else_loads() {
    let without_main = BROKEN
        .replace("-- src/main.js", "-- FILE")
        .replace("'./truck.js';\n\nconsole", "'../src/truck.js';\n\nconsole");
    let verdict =
        |file: &str, more: &str| Project::without_git(&(without_main.replace("FILE", file) + more)).verdict("");
    assert_eq!(verdict("bin/main.js", ""), "broken");
    assert_eq!(
        verdict("bin/main.js", "-- package.json\n{ \"scripts\": { \"lint\": \"node lint.js\" } }\n-- lint.js"),
        "broken"
    );
    for file in ["test/main.js", "src/main.stories.js", "templates/main.js", "src/tool.config.js"] {
        assert_eq!(verdict(file, ""), "fragile", "{file}");
    }
    assert_eq!(verdict("jobs/main.js", "-- run.js\nimport(`./jobs/${process.argv[2]}.js`);"), "fragile");
    assert_eq!(verdict("checks/main.js", "-- .mocharc.yml\nspec: checks"), "fragile");
}

#[test]
fn only_a_page_or_a_route_of_next_is_an_entry() {
    for (file, verdict) in [("a/page", "broken"), ("a/route", "broken"), ("a/error", "fragile"), ("_a/page", "fragile")]
    {
        let listing = format!("{BROKEN}-- app/page.js\n-- app/{file}.js\nimport '../../src/truck.js';");
        assert_eq!(
            with_manifest(&json!({ "dependencies": { "next": "16" } }), &listing).verdict(""),
            verdict,
            "{file}"
        );
    }
}

#[test]
fn each_way_to_start_an_entry_is_a_program_of_its_own() {
    let scripts = json!({ "dev": "node --import ./src/crate.js src/main.js", "start": "node src/main.js" });
    assert_eq!(with_manifest(&json!({ "type": "module", "scripts": scripts }), BROKEN).verdict(""), "broken");
    for entry in ["env.a ? './src/crate.js' : './src/main.js'", "[env.a && './src/crate.js', './src/main.js']"] {
        let config = format!("-- webpack.config.js\nmodule.exports = (env) => ({{ entry: {entry} }});");
        assert_eq!(Project::without_git(&format!("{BROKEN}{config}")).verdict(""), "broken", "{entry}");
    }
}

#[test]
fn what_only_looks_like_an_entry_breaks_nothing() {
    let test = "-- test/run.js\nimport '../src/truck.js';";
    for (manifest, more) in [
        (json!({ "main": "src/crate.js", "scripts": { "test": "node test/run.js" } }), test),
        (json!({ "main": "src/crate.js" }), "-- a.html\n<script type=module>// import './src/main.js'</script>"),
        (
            json!({ "main": "src/crate.js" }),
            "-- a.html\n<script data-src=src/main.js></script><script type=text/plain src=src/main.js></script>",
        ),
        (
            json!({ "scripts": { "dev": "vite" }, "devDependencies": { "next": "16" } }),
            "-- index.html\n<script src=src/crate.js></script>\n-- src/pages/a.js\nimport '../truck.js';",
        ),
    ] {
        assert_eq!(with_manifest(&manifest, &format!("{BROKEN}{more}")).verdict(""), "fragile", "{more}");
    }
}

#[test]
fn so_does_that_of_a_rollup_bundle_unless_another_config_builds_the_second_alone() {
    let bundled = |version: &str, configs: &str| {
        let manifest = json!({ "type": "module", "devDependencies": { "rollup": version } });
        let files = "-- works.js\nimport './src/sub.js';\n-- fails.js\nimport './src/base.js';";
        verdict(&format!("-- package.json\n{manifest}\n-- rollup.config.js\nexport default [{configs}];\n{files}"))
    };
    let both = "{ input: ['works.js', 'fails.js'] }";
    assert_eq!(bundled("4.0.0", both), "fragile");
    assert_eq!(bundled("5.0.0", both), "broken");
    assert_eq!(bundled("4.0.0", &format!("{both}, {{ input: 'fails.js' }}")), "broken");
}

#[test]
fn a_rollup_command_may_build_an_entry_apart_from_its_bundle() {
    for script in ["rollup -c --preserveModules", "rollup -c && rollup fails.js -o dist/solo.js"] {
        let manifest = json!({ "type": "module", "scripts": { "build": script } });
        let config = "-- rollup.config.js\nexport default { input: ['works.js', 'fails.js'] };";
        let files = "-- works.js\nimport './src/sub.js';\n-- fails.js\nimport './src/base.js';";
        assert_eq!(verdict(&format!("-- package.json\n{manifest}\n{config}\n{files}")), "broken", "{script}");
    }
}

#[test]
fn a_missing_entry_in_the_settings_is_traced_to_them() {
    let project = Project::new("-- a.js\n-- unsnarl.toml\nentries = ['gone.js']");
    project.run("check").exits(2).warns("`entries` in unsnarl.toml: cannot open");
}
