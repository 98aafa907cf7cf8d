//! Cells and conflicts: what makes a change risky, and what must not.

use crate::support::{ESM, Project};

/// Importing `size` directly stops `extra.js` from loading.
pub fn losing(extra: &str) -> String {
    format!(
        "{ESM}-- main.js\nimport {{ area }} from './area.js';\nconsole.log(area());\n\
         -- index.js\nexport * from './extra.js';\nexport * from './size.js';\nexport * from './area.js';\n\
         -- size.js\nexport const size = 2;\nexport const table = {{}};\n\
         -- area.js\nimport {{ size }} from './index.js';\nexport const area = () => size * size;\n-- extra.js\n{extra}\n"
    )
}

/// Importing directly makes `second.js` run before `first.js`.
fn swapping(first: &str, second: &str) -> String {
    format!(
        "{ESM}-- main.js\nimport './user.js';\n-- shared.js\nexport const table = {{ a: 1 }}, list = [], word = /a/g;\nexport const rows = [1, 2].values(), bytes = new ArrayBuffer(2);\nexport class Order {{}}\n\
         -- index.js\nexport * from './first.js';\nexport * from './second.js';\nexport * from './user.js';\n\
         -- user.js\nimport {{ second, first }} from './index.js';\nexport const both = () => first + second;\n\
         -- first.js\n{first}\nexport const first = 1;\n-- second.js\n{second}\nexport const second = 2;\n"
    )
}

/// `code` with what `shared.js` of [`swapping`] exports.
fn shared(code: &str) -> String {
    format!("import {{ table, list, word, rows, bytes, Order }} from './shared.js';\n{code}")
}

pub fn risks(listing: &str, strategy: &str) -> String {
    let plan = Project::without_git(listing).run(&format!("plan --format json --strategy {strategy}")).json();
    let option = &plan["tangles"][0]["options"][0];
    assert!(option.is_object(), "{plan:#}");
    option["risks"].as_array().unwrap().iter().map(|risk| risk.as_str().unwrap()).collect()
}

#[track_caller]
pub fn assert_risk(listing: &str, expected: &str) {
    let found = risks(listing, "direct-import");
    assert!(if expected.is_empty() { found.is_empty() } else { found.contains(expected) }, "{listing}\n{found}");
}

#[test]
fn a_module_that_touches_only_its_own_things_may_go_unloaded() {
    for extra in [
        "import { memo, createContext } from 'react';\nexport const Card = memo(() => null), Theme = createContext();\nCard.displayName = 'Card';",
        "import { observer } from 'mobx-react-lite';\nexport const View = observer(() => null);",
        "import { inherits } from 'node:util';\nfunction A() {}\nexport function B() {}\ninherits(B, A);",
        "export const url = process.env.URL ?? import.meta.env.URL, parts = 'a,b'.split(',');",
        "import classes from './extra.module.css';\nexport const name = classes.name;",
        "import { model } from 'mongoose';\nexport const Unused = model('Unused', {});",
        "import { make } from 'acme';\nexport const later = () => make();",
        "import { sheet } from 'acme';\nexport const styles = sheet.create({ top: 0 });",
        "const check = (n) => { if (n % 2) throw new Error(); return n; };\nexport const even = check(Math.round(2));",
    ] {
        assert_risk(&losing(extra), "");
    }
}

#[test]
fn nothing_that_a_program_can_see_is_lost() {
    for (extra, cell) in [
        ("import { mkdirSync } from 'node:fs';\nexport const made = mkdirSync('out');", "acts on the outside world"),
        ("if (!process.env.KEY) throw new Error('no key');", "acts on the outside world"),
        ("import { z } from 'zod';\nexport const env = z.object({}).parse(process.env);", "acts on the outside world"),
        ("import { env } from 'node:process';\nenv.MODE = 'test';", "`process.env.MODE`"),
        ("import { table } from './size.js';\ntable.extra = 1;", "the value made at size.js:2"),
        ("import { SetMetadata } from '@nestjs/common';\nexport { SetMetadata };", "the global `Reflect`"),
        ("export const url = new URL(process.env.URL);", "acts on the outside world"),
        ("pluginArray.push(1);", "the global `pluginArray`"),
        ("import './extra.css';", "the order of styles"),
        ("import('./size.js');", "acts on the outside world"),
        (
            "import day from 'day';\nimport utc from 'utc';\nexport const it = day.extend(utc);\n-- size.js\nimport day from 'day';\nexport const size = 2, now = () => day.utc;",
            "`day`",
        ),
        ("import 'acme';", "acts on the outside world"),
        ("import { start } from 'acme';\nstart();", "acts on the outside world"),
    ] {
        assert_risk(&losing(extra), cell);
    }
}

#[test]
fn the_installed_copy_shows_where_a_package_departs_from_the_convention() {
    for (code, risk) in [
        ("exports.make = () => 1;", ""),
        ("Array.prototype.last = () => 1;\nexports.make = () => 1;", "`acme`"),
        ("process.on('exit', () => {});\nexports.make = () => 1;", "`acme`"),
    ] {
        let copy = format!("-- node_modules/acme/package.json\n{{}}\n-- node_modules/acme/index.js\n{code}");
        assert_risk(&(losing("import { make } from 'acme';\nexport const later = () => make();") + &copy), risk);
    }
}

#[test]
fn stylesheets_keep_their_order_only_if_their_rules_could_meet() {
    for (second, risk) in [(".menu { top: 0 }", ""), (".card { top: 1px }", "the order of styles")] {
        let sheets = format!("-- first.css\n.card {{ top: 0 }}\n-- second.css\n{second}");
        assert_risk(&(swapping("import './first.css';", "import './second.css';") + &sheets), risk);
    }
}

#[test]
fn a_packages_state_counts_while_the_program_can_reach_it() {
    let registers = losing("import { model } from 'mongoose';\nexport const User = model('User', {});");
    for (import, risk) in [("mongoose", "state of `mongoose`"), ("acme", "state of `mongoose`"), ("react", "")] {
        assert_risk(&registers.replace("-- main.js\n", &format!("-- main.js\nimport x from '{import}';\n")), risk);
    }
}

#[test]
fn only_statements_that_conflict_keep_their_order() {
    let model = |name: &str| format!("import {{ model }} from 'mongoose';\nconst it = model('{name}', {{}});");
    let acme = |name: &str| format!("import {{ make }} from '{name}';\nmake();");
    for (first, second, risk) in [
        (&*shared("list.push(1);"), &*shared("list.push(2);"), "the value made at shared.js:1"),
        (&shared("table.a = 2;"), &shared("const a = table.a;"), "the value made at shared.js:1"),
        (&shared("table.a = 2;"), &shared("const all = JSON.stringify({ table });"), "the value made at shared.js:1"),
        (&shared("const n = Array.prototype.push.call(list, 1);"), &shared("const n = list.length;"), "shared.js:1"),
        (&shared("const a = word.exec('aa');"), &shared("const b = word.exec('aa');"), "shared.js:1"),
        (&shared("Object.fromEntries([['t', table]]).t.a = 2;"), &shared("const a = table.a;"), "shared.js:1"),
        (
            &shared("const n = JSON.stringify({ get n() { return list.push(1); } });"),
            &shared("const n = list.length;"),
            "shared.js:1",
        ),
        (
            &shared("const n = new Proxy({}, { get: () => list.push(1) }).n;"),
            &shared("const n = list.length;"),
            "shared.js:1",
        ),
        (&shared("const [head] = rows;"), &shared("const rest = Array.from(rows);"), "shared.js:2"),
        (
            &shared("new DataView(bytes).setUint8(0, 1);"),
            &shared("const byte = new Uint8Array(bytes)[0];"),
            "shared.js:2",
        ),
        (&shared("Order.prototype.label = () => 1;"), &shared("const label = new Order().label;"), "shared.js:3"),
        (&shared("Order.prototype.toString = () => 1;"), &shared("const text = `${new Order()}`;"), "shared.js:3"),
        ("globalThis.X = 1;", "const has = 'X' in globalThis;", "the global `X`"),
        (&model("A"), &model("A").replace("'A'", "process.argv[2]"), "the state of `mongoose`"),
        (&shared("table.b = 2;"), &shared("const a = table.a;"), ""),
        (
            &shared("import { get } from 'lodash';\nget({ table }, 'table').a = 2;"),
            &shared("const a = table.a;"),
            "shared.js:1",
        ),
        (&shared("[table].filter(Boolean)[0].a = 2;"), &shared("const a = table.a;"), "shared.js:1"),
        (
            &shared("table.a = 2;"),
            &shared("import { computed } from 'vue';\nconst a = computed(() => table.a).value;"),
            "shared.js:1",
        ),
        (
            "import tz from 'moment-zones';\ntz.setDefault('UTC');",
            "import moment from 'moment';\nconst at = moment(0);",
            "`moment`",
        ),
        ("process.env.A = '1';", "const a = process.env.A;", "`process.env.A`"),
        ("process.env.A = '1';", "const b = process.env.B;", ""),
        ("import 'dotenv/config';", "const b = process.env.B;", "`process.env.B`"),
        ("import 'core-js';", "const last = [1].at(-1);", "the global"),
        ("if (!process.env.A) throw 1;", "if (!process.env.B) throw 1;", ""),
        ("if (!process.env.A) throw 1;", "console.log(1);", "the outside world"),
        (&model("A"), &model("B"), ""),
        (&model("A"), &model("A"), "the state of `mongoose`"),
        (&acme("acme"), &acme("acme"), "the outside world"),
        ("import { a } from 'acme';\nconst b = () => a;", "import 'acme/plugin';", "`acme`"),
    ] {
        assert_risk(&swapping(first, second), risk);
    }
}

#[test]
fn an_object_is_followed_through_whatever_carries_it() {
    for (first, second, risk) in [
        (&shared("Object.groupBy([table], () => 'a').a[0].a = 2;"), &shared("const a = table.a;"), "shared.js:1"),
        (&shared("import mitt from 'mitt';\nmitt(table).on('a', null);"), &shared("const a = table.a;"), "shared.js:1"),
        (
            &shared("[1].forEach(function (it) { this.push(it); }, list);"),
            &shared("const n = list.length;"),
            "shared.js:1",
        ),
        (
            &shared("function* all() { yield table; }\nfor (const it of all()) it.a = 2;"),
            &shared("const a = table.a;"),
            "shared.js:1",
        ),
        (&shared("(function () { arguments[0].a = 2; })(table);"), &shared("const a = table.a;"), "shared.js:1"),
        (&shared("new Error('', { cause: table }).cause.a = 2;"), &shared("const a = table.a;"), "shared.js:1"),
        (
            &shared("try { throw { table }; } catch (it) { it.table.a = 2; }"),
            &shared("const a = table.a;"),
            "shared.js:1",
        ),
        (&shared("[[table]].flatMap((it) => it)[0].a = 2;"), &shared("const a = table.a;"), "shared.js:1"),
        (
            &shared("const text = ((...all) => '' + all[all.length - 1])({ toString: () => list.push(1) });"),
            &shared("const n = list.length;"),
            "shared.js:1",
        ),
        (
            &shared("const n = [{ bind: () => list.push(1) }].at(0).bind();"),
            &shared("const n = list.length;"),
            "shared.js:1",
        ),
        (
            &shared("class Big extends Order {}\nObject.getPrototypeOf(Big).size = 1;"),
            &shared("const size = Order.size;"),
            "shared.js:3",
        ),
        (
            &shared("import { toRefs } from 'vue';\ntoRefs(table).a.value = 2;"),
            &shared("const a = table.a;"),
            "shared.js:1",
        ),
        (
            &shared("list.push(1);"),
            &shared("import { produce } from 'immer';\nconst it = produce({}, (draft) => { draft.list = [list]; });"),
            "shared.js:1",
        ),
    ] {
        assert_risk(&swapping(first, second), risk);
    }
}

#[test]
fn the_lines_that_a_risk_prints_settle_it() {
    let project = Project::new(&losing("import { make } from 'acme/ui';\nexport const theme = make().dark();"));
    let mut settings: Vec<String> = Vec::new();
    project
        .run("plan --strategy direct-import")
        .prints("say so in unsnarl.toml: [packages.\"acme\"] load.\"./ui\" = {}");
    for _ in 0..3 {
        let plan = project.run("plan --format json --strategy direct-import").json();
        for line in plan["tangles"][0]["options"][0]["settings"].as_array().unwrap() {
            settings.extend(line.as_str().map(String::from).filter(|line| !settings.contains(line)));
        }
        project.write("unsnarl.toml", settings.join("\n"));
    }
    project.run("fix --dry-run --strategy direct-import").exits(0).prints("+import { size } from './size.js';");
}

#[test]
fn a_wrong_fact_is_an_error_that_names_it() {
    for (fact, complaint) in [
        ("calls.make = { writes = 'everything' }", "`everything` is not one of receiver"),
        ("calls.'make(x)' = {}", "`make(x)` is not a callee"),
        ("calls.make = {}", "only beside a `load`"),
        ("like = 'reactt'", "`reactt`, of which nothing is known"),
        ("loads-files = 'a/[b'", "unclosed character class"),
        ("load.config = {}", "`config` is not a subpath"),
    ] {
        let listing = format!("{}-- unsnarl.toml\n[packages.acme]\n{fact}", losing(""));
        Project::without_git(&listing).run("check").exits(2).warns("unsnarl.toml").warns(complaint);
    }
}
