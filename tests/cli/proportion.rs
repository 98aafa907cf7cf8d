//! How much a run changes for what it gains.

use crate::support::{ESM, Project, typescript};

/// `hub.js` and `rim.js` need each other for good. `spoke.js` comes free if a function of `length` lines moves.
fn wheel(length: usize) -> Project {
    let body = "  total += 1;\n".repeat(length);
    Project::new(&format!(
        "{ESM}
-- src/main.js
import {{ turn }} from './hub.js';
console.log(turn(1));
-- src/hub.js
import {{ roll }} from './rim.js';
import {{ tension }} from './spoke.js';

export function measure() {{
  let total = 0;
{body}  return total;
}}

export function turn(times) {{
  let total = 0;
{body}  return times ? roll(times) : tension() + total;
}}
-- src/rim.js
import {{ turn }} from './hub.js';
export const roll = (times) => turn(times - 1);
-- src/spoke.js
import {{ measure }} from './hub.js';
export const tension = () => measure();
"
    ))
}

#[test]
fn a_cut_that_leaves_a_tangle_has_to_pay_unless_the_run_is_thorough() {
    let short = wheel(1);
    short.run("fix --yes").exits(1);
    assert_eq!(short.tangled(""), "src/hub.js src/rim.js");

    let long = wheel(40);
    long.run("fix --yes").exits(1).prints("Nothing was changed").prints("lines to free up to 1 more file");
    long.run("fix --yes --thorough").exits(1);
    assert_eq!(long.tangled(""), "src/hub.js src/rim.js");
    assert_eq!(long.start().stdout, "80\n");
}

#[test]
fn thorough_is_a_setting_too() {
    let project = wheel(40);
    project.add("-- unsnarl.toml\nthorough = true");
    project.run("fix --dry-run").prints("src/measure.js");
}

#[test]
fn a_change_of_any_size_may_end_a_tangle() {
    let project = wheel(40);
    project.add("-- src/rim.js\nexport const roll = (times) => times;");
    project.commit();
    project.run("fix --yes").succeeds();
    assert_eq!(project.start().stdout, "1\n");
}

#[test]
fn the_first_option_of_the_plan_is_what_fix_does() {
    for project in [wheel(1), Project::new(crate::support::BROKEN)] {
        let option = project.run("plan --format json").json()["tangles"][0]["options"][0].clone();
        let fixed = project.run("fix --yes").prints(option["steps"][0]["title"].as_str().unwrap());
        assert_eq!(option["diff"]["files"], project.git("status --porcelain").lines().count(), "{}", fixed.stdout);
    }
}

#[test]
fn a_hub_moves_out_of_the_entry_in_one_step() {
    let pages = 0..12;
    let imports =
        pages.clone().map(|n| format!("import {{ page{n} }} from './page{n}.js';\n")).collect::<Vec<_>>().concat();
    let files = pages
        .map(|n| {
            format!(
                "-- src/page{n}.js\nimport {{ cache }} from './main.js';\nexport const page{n} = () => cache.size;\n"
            )
        })
        .collect::<Vec<_>>()
        .concat();
    let main = format!("-- src/main.js\n{imports}export const cache = new Map();\nconsole.log(page3());\n");
    let project = Project::new(&format!("{ESM}{files}{main}"));
    let printed = project.run("fix --yes").succeeds().stdout;
    assert_eq!(printed.matches("move `cache`").count(), 1, "{printed}");
    assert_eq!(project.start().stdout, "0\n");
}

#[test]
fn a_summary_says_what_risk_would_add_and_what_rests_on_the_tests_alone() {
    let project = Project::new(&format!(
        "{ESM}
-- src/main.js
import {{ run }} from './a.js';
await run(1);
-- src/a.js
import {{ again }} from './b.js';
export const run = (n) => n && again(n);
-- src/b.js
import {{ run }} from './a.js';
export const again = async (n) => {{
  return run(n - 1);
}};"
    ));
    project.run("fix --yes").exits(1).prints("--risky would");
    project.run("fix --yes --risky --verify true").succeeds().prints("on `true` alone");
}

#[test]
fn a_tangle_that_no_order_of_loading_gets_through_is_cured_although_no_entry_is_seen_to_load_it() {
    let service = |name: &str, others: &[&str]| {
        let requires: String = others.iter().flat_map(|it| ["const ", it, " = require('./", it, "');\n"]).collect();
        let uses = others.iter().map(|it| format!("{it}.name()")).collect::<Vec<_>>().join(" + ");
        let class = format!("class Service {{\n  name() {{ return '{name}'; }}\n  peers() {{ return {uses}; }}\n}}");
        format!("-- src/{name}.js\n{requires}\n{class}\n\nmodule.exports = new Service();\n")
    };
    let project = Project::new(
        &[
            "-- package.json\n{ \"main\": \"src/main.js\" }\n".into(),
            "-- src/main.js\nconsole.log(require(process.env.SERVICE ?? './org').peers());\n".into(),
            service("org", &["hook"]),
            service("hook", &["repo"]),
            service("repo", &["org", "hook"]),
        ]
        .concat(),
    );
    project.run("check").prints("no order of loading them works");
    project.run("fix --yes");
    project.run("check --level fragile").succeeds();
    assert_eq!(project.start().succeeds().stdout, "hook\n");
}

#[test]
fn a_tangle_is_ended_at_any_size_although_its_files_go_on_loading_one_that_fails() {
    let project = wheel(40);
    project.add(
        "
-- src/rim.js
import './base.js';
export const roll = (times) => times;
-- src/main.js
import './sub.js';
import { turn } from './hub.js';
console.log(turn(1));
-- src/base.js
import { Sub } from './sub.js';
export class Base { sub() { return new Sub(); } }
-- src/sub.js
import { Base } from './base.js';
export class Sub extends Base {}
",
    );
    project.commit();
    project.run("fix --yes src/hub.js --level harmless");
    assert_eq!(project.tangled(""), "src/base.js src/sub.js");
}

#[test]
fn a_setup_function_is_risky_under_a_linter_unless_a_program_needs_it() {
    let project = Project::new(
        r#"
-- package.json
{ "type": "module", "main": "src/sub.js", "devDependencies": { "eslint": "9.0.0" } }
-- src/base.js
import { Sub } from './sub.js';
export class Base { sub() { return new Sub(); } }
-- src/sub.js
import { Base } from './base.js';
export class Sub extends Base {}
"#,
    );
    project.run("plan --strategy setup-function").prints("would get a `var`");
    project.run("fix --yes --strategy setup-function").prints("Nothing was changed");
    project.run("fix --yes --strategy setup-function --entry src/base.js --level broken").succeeds();
    project.build().load("src/base.js").succeeds();
}

#[test]
fn a_setup_function_breaks_neither_shipped_declarations_nor_the_lint_for_a_test_that_passes() {
    let listing = |manifest: &str| {
        typescript("commonjs", "")
            + &format!(
                "-- package.json\n{{ {manifest} }}
-- src/main.ts\nimport './list';
-- src/base.test.ts\nimport './base';
-- src/base.ts\nimport {{ list }} from './list';\nexport class Base {{ private size = 1; all() {{ return [list, this.size]; }} }}
-- src/list.ts\nimport {{ Base }} from './base';\nexport const list: unknown = Base;\n"
            )
    };
    let plan = |manifest: &str| Project::new(&listing(manifest)).run("plan --strategy setup-function");
    plan("").prints("setup-function (safe)");
    plan(r#""devDependencies": { "eslint": "9.0.0" }"#).prints("would get a `var`");
    plan(r#""types": "typings/main.d.ts""#).prints("private");
}
