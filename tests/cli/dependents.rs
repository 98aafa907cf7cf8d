//! Whatever else knows the files: loaders, mocks, the module cache, lists of exports, directives and emitted types.

use crate::support::{ESM, Project, typescript};

/// Moving `LIMIT` out of `truck` ends the cycle.
fn cycle(folder: &str, extension: &str, truck: &str) -> String {
    let number = if extension == "ts" { ": number" } else { "" };
    format!(
        "-- {folder}/truck.{extension}\nimport {{ crate }} from './crate.js';\n{truck}\nexport const load = (){number} => crate();\n\
         -- {folder}/crate.{extension}\nimport {{ LIMIT }} from './truck.js';\nexport const crate = (){number} => Number(LIMIT);\n"
    )
}

fn patch(listing: &str) -> String {
    Project::new(listing).run("fix --dry-run --strategy extract-shared").stdout
}

#[test]
fn a_new_file_goes_outside_a_folder_that_something_loads() {
    let models = cycle("src/models", "js", "export const LIMIT = 1;");
    for loader in [
        "import fs from 'node:fs';\nfor (const name of fs.readdirSync(new URL('./models', import.meta.url))) await import(name);",
        "const dir = `${import.meta.dirname}/models`;\nfunction other() { const dir = 'x'; }\nfor (const it of readdirSync(dir)) await import(it);",
        "for (const dir of ['src/models']) for (const it of readdirSync(dir)) await import(it);",
        "import { DIR } from './dir.js';\nreaddirSync(DIR).map((it) => import(it));\n-- src/dir.js\nexport const DIR = `${import.meta.dirname}/models`;",
        "import { load } from './load.js';\nload(`${import.meta.dirname}/models`);\n-- src/load.js\nexport const load = (dir) => readdirSync(dir).map((it) => import(it));",
        "export const all = import.meta.glob('./models/*.js');",
        "export const all = require.context('./models');",
        "import autoload from 'acme';\nautoload({ dir: `${import.meta.dirname}/models` });",
        "export const options = { entities: ['src/models/**/*.js'] };",
    ] {
        assert!(patch(&format!("{ESM}{models}-- src/main.js\n{loader}")).contains("+++ b/src/limit.js"), "{loader}");
    }
    let other = "export const icons = import.meta.glob('./models/*.svg');";
    assert!(patch(&format!("{ESM}{models}-- src/main.js\n{other}")).contains("+++ b/src/models/limit.js"));
    let next = "-- package.json\n{ \"dependencies\": { \"next\": \"15\" } }\n";
    let page = Project::new(&format!("{next}{}", cycle("src/pages", "js", "export const LIMIT = 1;")));
    assert_eq!(page.run("fix --dry-run").exits(1).stdout, "");
    page.run("fix --dry-run --risky").prints("+++ b/src/limit.js").warns("may need `LIMIT` to be declared there");
}

#[test]
fn a_file_that_is_reloaded_or_stubbed_is_not_split() {
    let files = "-- a.js\nexports.LIMIT = 1;\nconst b = require('./b');\nexports.b = b;\n-- b.js\nconst { LIMIT } = require('./a');\nexports.twice = LIMIT * 2;\n";
    assert_ne!(patch(files), "");
    for (user, risk) in [
        ("delete require.cache[require.resolve('./a')];", "out of the module cache"),
        ("require('./a');\nfor (const key in require.cache) delete require.cache[key];", "out of the module cache"),
        ("test('b', (t) => t.mock.module('./b', {}));", "mocks a.js"),
        ("const proxyquire = require('proxyquire');\nproxyquire('./b', { './a': {} });", "mocks a.js"),
    ] {
        let project = Project::new(&format!("{files}-- user.js\n{user}"));
        project.run("plan --strategy extract-shared").prints("(risky)").prints(risk);
    }
}

#[test]
fn a_mocked_module_gains_no_export() {
    let listing = "
-- main.js
import './base.js';
-- base.js
import { Sub } from './sub.js';
export class Base { make() { return new Sub(); } }
-- sub.js
import { Base } from './base.js';
export class Sub extends Base {}
-- sub.test.js
vi.mock('./base.js', () => ({ Base: class {} }));
";
    Project::new(&format!("{ESM}{listing}"))
        .run("plan --strategy setup-function")
        .prints("may lack its new export `initBase`");
}

#[test]
fn exports_that_something_lists_keep_their_order() {
    let listing = |module_type, code: &str| {
        let main = format!("-- src/main.ts\nimport * as truck from './truck.js';\nconsole.log({code});");
        [typescript(module_type, ""), cycle("src", "ts", "export const first = 0;\nexport const LIMIT = 1;"), main]
            .concat()
    };
    assert_eq!(patch(&listing("commonjs", "Object.keys(truck)")), "");
    assert_ne!(patch(&listing("commonjs", "truck.first")), "");
    assert_ne!(patch(&listing("module", "Object.keys(truck)")), "");
}

#[test]
fn a_client_boundary_is_bypassed_only_from_the_client() {
    let listing = |page: &str| {
        format!(
            "-- package.json\n{{ \"dependencies\": {{ \"next\": \"15\" }} }}\n-- app/page.js\n{page}\n\
             -- ui/index.js\n'use client';\nexport * from './hook.js';\nexport * from './card.js';\n\
             -- ui/hook.js\nexport const useSize = () => 1;\n\
             -- ui/card.js\nimport {{ useSize }} from './index.js';\nexport const Card = () => useSize();"
        )
    };
    let plan = |page| Project::new(&listing(page)).run("plan --strategy direct-import");
    plan("export { Card as default } from '../ui/index.js';").prints("(safe)");
    plan("export { Card as default } from '../ui/card.js';").prints("\"use client\"");
}

#[test]
fn moved_code_takes_its_set_up_import_along() {
    let listing =
        cycle("src", "js", "import 'dotenv/config';\nimport './truck.css';\nexport const LIMIT = process.env.LIMIT;");
    let patch = patch(&format!("{ESM}{listing}"));
    assert!(patch.contains("+import 'dotenv/config';") && !patch.contains("+import './truck.css';"), "{patch}");
}

#[test]
fn the_types_still_check_after_a_move() {
    let main = "-- src/main.ts\nimport { load } from './truck.js';\nconsole.log(load());";
    let isolated = r#""declaration": true, "isolatedDeclarations": true"#;
    for (options, truck, is_moved) in [
        ("", "export const LIMIT: number | 'none' = 4;\nexport const half = LIMIT / 2;", false),
        ("", "type Limit = number | 'none';\nexport const LIMIT: Limit = 4;\nexport const half = LIMIT / 2;", false),
        (
            "",
            "const raw = ['4'].at(0);\nconst has = raw !== undefined;\nexport const LIMIT = has ? raw : '';\nexport const size = has ? raw.length : 0;",
            false,
        ),
        (
            "",
            "namespace N { export let n = 1; export function set() { n = 2; } }\nconst { set } = N;\nset();\nexport const LIMIT = N.n;",
            true,
        ),
        ("", "export const LIMIT: number = 4;\nexport const half = LIMIT / 2;", true),
        ("", "const raw = ['4'].at(0);\nif (!raw) throw new Error();\nexport const LIMIT: string = raw;", true),
        (
            isolated,
            "const two = () => 2;\nexport const LIMIT: number = two();\nexport const more: number = two();",
            false,
        ),
        (
            isolated,
            "const two = (): number => 2;\nexport const LIMIT: number = two();\nexport const more: number = two();",
            true,
        ),
    ] {
        let files = cycle("src", "ts", truck);
        let project = Project::new(&format!("{}{files}{main}", typescript("module", options)));
        let before = project.start().succeeds().stdout;
        project.run("fix --yes --strategy extract-shared");
        assert_eq!(project.read("src/truck.ts").contains("const LIMIT"), !is_moved, "{}", project.git("diff"));
        assert_eq!(project.start().succeeds().stdout, before);
    }
}

#[test]
fn what_was_private_stays_out_of_the_published_types() {
    let truck = "const table = new Map<string, number>();\nexport const LIMIT: number = table.size;\nexport const size = (): number => table.size + crate();";
    let options = r#""declaration": true, "stripInternal": true"#;
    let patch = patch(&(typescript("module", options) + &cycle("src", "ts", truck)));
    assert!(patch.contains("+/** @internal */\n+export const table"), "{patch}");
}

#[test]
fn a_specifier_resolves_as_node_would_resolve_it() {
    let listing = r##"
-- package.json
{ "type": "module", "imports": { "#all": "./src/index.js", "#lib/*": "./src/*.js" } }
-- src/main.js
import { slot } from '#all';
console.log(slot());
-- src/index.js
export * from './days.js';
export * from './slot.js';
-- src/days.js
export const day = 'Mon';
-- src/pad.js
export const pad = ' ';
-- src/slot.js
import { pad } from '#lib/pad';
import { day } from '#all';
export const slot = () => pad + day;
"##;
    let project = Project::new(listing);
    project.run("fix --yes").exits(0);
    assert_eq!(project.start().succeeds().stdout, " Mon\n");
}

#[test]
fn a_barrel_is_not_bypassed_where_it_may_give_something_else() {
    let user = "-- user.js\nconst { size } = require('./index');\nexports.area = () => size * size;\n-- size.js\nexports.size = 2;\n-- more.js\nexports.size = 3;\n";
    let spreading = |spread: &str| {
        let index = format!(
            "-- index.js\nconst {{ size }} = require('./size');\nmodule.exports = {{ size, {spread} user: require('./user') }};"
        );
        Project::new(&format!("{user}{index}")).run("fix --dry-run --strategy direct-import").stdout
    };
    assert_ne!(spreading(""), "");
    assert_eq!(spreading("...require('./more'),"), "");

    let conditions = |target: &str| {
        let listing = format!(
            "-- package.json\n{{ \"type\": \"module\", \"imports\": {{ \"#all\": {target} }} }}\n-- dev.js\nexport const size = 3;\n\
             -- index.js\nexport * from './size.js';\nexport * from './user.js';\n-- size.js\nexport const size = 2;\n\
             -- user.js\nimport {{ size }} from '#all';\nexport const area = () => size * size;"
        );
        Project::new(&listing).run("fix --dry-run --strategy direct-import").stdout
    };
    assert_ne!(conditions(r#""./index.js""#), "");
    assert_eq!(conditions(r#"{ "development": "./dev.js", "default": "./index.js" }"#), "");
}

#[test]
fn a_brand_is_risky_beside_a_mixin_that_copies_symbols() {
    let listing = "
-- main.js
import './base.js';
-- base.js
import { Sub } from './sub.js';
export class Base { isSub() { return this instanceof Sub; } }
-- sub.js
import { Base } from './base.js';
export class Sub extends Base {}
";
    let mixin = "-- mixin.js\nexport const keys = (source) => Reflect.ownKeys(source.prototype);";
    let plan = |more| Project::new(&format!("{ESM}{listing}{more}")).run("plan --strategy instanceof-brand");
    plan("").prints("(safe)");
    plan(mixin).prints("may copy the brand");
}

#[test]
fn a_resource_stays_in_the_file_that_holds_it() {
    let truck =
        |keyword| format!("{keyword} lock = {{ size: 1, [Symbol.dispose]() {{}} }};\nexport const LIMIT = lock.size;");
    let moves =
        |keyword| patch(&format!("{ESM}{}", cycle("src", "js", &truck(keyword)))).contains("-export const LIMIT");
    assert!(moves("const") && !moves("using"));
}

#[test]
fn names_that_may_narrow_each_other_stay_with_their_user() {
    let moves = |user: &str| {
        let truck = format!("export const {{ ok, LIMIT }} = {{ ok: true, LIMIT: 1 }};\nexport const size = {user};");
        patch(&(typescript("module", "") + &cycle("src", "ts", &truck))).contains("-export const { ok")
    };
    assert!(moves("LIMIT") && !moves("ok ? LIMIT : 0"));
}
