//! Whatever names a file other than by importing it may use it in any way.

use crate::support::{
    BROKEN, Project,
    kept::{Outcome, assert_kept},
    typescript,
};

#[track_caller]
fn assert_risky(additions: &str, words: &str) {
    let project = Project::new(&format!("{BROKEN}{additions}"));
    project.run("plan --strategy extract-shared").prints("(risky)").prints(words);
    assert_eq!(project.run("fix --dry-run --strategy extract-shared").stdout, "");
}

#[test]
fn a_path_that_is_handed_to_an_unknown_call_keeps_its_importers() {
    for call in ["standIn('../src/truck.js', {});", "standIn(\n  `../src/truck.js`,\n  {},\n);"] {
        assert_risky(
            &format!("-- test/a.test.js\nimport standIn from 'stand-in';\n{call}"),
            "hands the path of src/truck.js",
        );
    }
}

#[test]
fn a_folder_that_is_handed_to_an_unknown_call_gets_no_new_file() {
    let script = |option| format!("-- tools/run.js\nimport go from 'go';\ngo({{ {option} }});");
    let project = Project::new(&format!("{BROKEN}{}", script("from: import.meta.dirname + '/../src'")));
    assert!(!project.run("fix --dry-run").stdout.contains("+++ b/src/limit.js"));
    project.add(&script("alias: { app: import.meta.dirname + '/../src' }"));
    project.run("fix --dry-run").prints("+++ b/src/limit.js");
}

#[test]
fn automock_counts_as_a_mock_of_every_file() {
    let manifest = r#"{ "type": "module", "devDependencies": { "jest": "29" }, "jest": { "automock": true } }"#;
    assert_risky(&format!("-- package.json\n{manifest}\n-- src/a.test.js\nimport './crate.js';"), "src/a.test.js");
}

#[test]
fn a_file_in_the_arguments_of_a_script_still_loads_its_set_up() {
    let listing = |script: &str| {
        format!(
            r#"-- package.json
{{ "type": "module", "main": "src/main.js", "scripts": {{ "migrate": "{script}" }} }}
-- src/main.js
import './app.js';
-- src/env.js
process.env.DATABASE = 'real';
-- src/app.js
import './env.js';
import {{ source }} from './source.js';
export const NAME = 'app';
export const start = () => source();
-- src/source.js
import {{ NAME }} from './app.js';
export const source = () => NAME + process.env.DATABASE;"#
        )
    };
    Project::new(&listing("orm run")).run("fix --dry-run").prints("+export const NAME");
    let project = Project::new(&listing("orm run -d src/source.js"));
    project.run("fix --yes");
    project.write("src/probe.js", "console.log((await import('./source.js')).source());");
    assert_eq!(project.build().load("src/probe.js").stdout, "appreal\n");
}

#[test]
fn a_constant_stays_with_the_functions_for_which_a_check_narrows_it() {
    let listing = "
-- src/main.ts
import { url } from './client.js';
console.log(url());
-- src/client.ts
import { sign } from './sign.js';
export const key = ['k'].at(0);
if (!key) throw new Error('no key');
export const url = () => key.trim() + sign();
-- src/sign.ts
import { key } from './client.js';
export const sign = () => `${key}`;
";
    assert_kept(&(typescript("module", "") + listing), "kk\n", Outcome::Refused("needs-its-user"));
}
