//! Cells and conflicts: what makes a change risky, and what must not.

use crate::support::{ESM, Project};

/// Importing `size` directly stops `extra.js` from loading.
fn losing(extra: &str) -> String {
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

fn risks(listing: &str, strategy: &str) -> String {
    let plan = Project::without_git(listing).run(&format!("plan --format json --strategy {strategy}")).json();
    let option = &plan["tangles"][0]["options"][0];
    assert!(option.is_object(), "{plan:#}");
    option["risks"].as_array().unwrap().iter().map(|risk| risk.as_str().unwrap()).collect()
}

#[track_caller]
fn assert_risk(listing: &str, expected: &str) {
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
        ("import { make } from 'acme';\nexport const later = () => make();", "nothing is known of loading `acme`"),
        (
            "import { nothing } from 'express';\nexport const x = nothing();",
            "nothing is known of `nothing` of `express`",
        ),
    ] {
        assert_risk(&losing(extra), cell);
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
    let acme = |name: &str| format!("import {{ make }} from '{name}';\nconst it = make();");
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
        (&acme("acme"), &acme("acme"), "the state of `acme`"),
        (&acme("acme"), &acme("other"), ""),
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

#[test]
fn a_callback_counts_for_a_verdict_only_if_it_is_known_to_run() {
    for (code, verdict) in [
        ("import { create } from 'zustand';\ncreate(() => ({ n: LIMIT }));", "broken"),
        ("import { mapValues } from 'lodash';\nmapValues({ a: 1 }, () => LIMIT);", "broken"),
        ("import mapValues from 'lodash/mapValues';\nmapValues({}, () => LIMIT);", "harmless"),
        ("import { createApi } from '@reduxjs/toolkit/query';\ncreateApi({ endpoints: () => LIMIT });", "broken"),
        ("import * as g from 'graphql';\nconst query = new g.GraphQLObjectType({ fields: () => LIMIT });", "harmless"),
        (
            "import * as g from 'graphql';\nnew g.GraphQLSchema({ query: new g.GraphQLObjectType({ fields: () => LIMIT }) });",
            "broken",
        ),
        ("import { z } from 'zod';\nz.lazy(() => LIMIT);", "harmless"),
        ("import { run } from 'acme';\nrun(() => LIMIT);", "harmless"),
    ] {
        let listing = format!(
            "{ESM}-- main.js\nimport './owner.js';\n-- owner.js\nimport './reader.js';\nexport const LIMIT = 1;\n\
             -- reader.js\nimport {{ LIMIT }} from './owner.js';\n{code}"
        );
        assert_eq!(Project::without_git(&listing).verdict(""), verdict, "{code}");
    }
}

#[test]
fn a_callback_that_may_run_at_once_is_not_made_to_read_early() {
    let listing = |package: &str| {
        format!(
            "-- main.js\nrequire('./prices');\n-- unsnarl.toml\n[packages.lazy]\nload.'.' = {{}}\ncalls.wrap = {{}}\n\
             -- prices.js\nconst {{ wrap }} = require('{package}');\nconst rates = require('./rates');\nexports.all = wrap(() => rates.tax);\n\
             -- rates.js\nconst prices = require('./prices');\nexports.tax = 2;\nexports.prices = prices;"
        )
    };
    let defers_rates = |package| {
        let project = Project::new(&listing(package));
        project.run("fix --dry-run --strategy lazy-require").stdout.contains("-const rates = require('./rates');")
    };
    assert!(defers_rates("lazy"));
    assert!(!defers_rates("acme"));
}

#[test]
fn a_read_is_not_put_off_if_a_function_may_change_what_it_reads() {
    for (read, change, is_risky) in [
        ("process.cwd()", "process.chdir('..')", true),
        ("process.env.A", "process.env.A = '1'", true),
        ("process.env.A", "process.env.B = '1'", false),
        ("options.level", "options.level = 2", true),
        ("options.level", "const it = options; it.level *= 2", true),
        ("process.env.A", "const { env } = process; env.A = '1'", true),
        ("options.level", "options.name = 2", false),
        ("Date.now()", "0", true),
    ] {
        let listing = format!(
            "-- options.js\nexports.options = {{ level: 1 }};\n\
             -- main.js\nconst {{ options }} = require('./options');\nconst app = require('./app');\nsetTimeout(() => {{ {change}; app.show(); }});\n\
             -- app.js\nconst start = require('./start');\nexports.show = () => start.value();\n\
             -- start.js\nconst {{ options }} = require('./options');\nconst app = require('./app');\nconst value = {read};\nexports.value = () => value;\nexports.app = app;"
        );
        assert_eq!(risks(&listing, "lazy-require").contains("would read"), is_risky, "{read} {change}");
    }
}

#[test]
fn a_cure_keeps_the_crashing_file_loaded() {
    let listing = "
-- src/main.js
import { link } from './app.js';
console.log(link());
-- src/app.js
import { PATH } from './racks.js';
export const routes = [];
export const link = () => `${PATH} ${routes}`;
-- src/racks.js
import { routes } from './app.js';
export const PATH = '/racks';
routes.push('racks');
";
    let project = Project::new(&format!("{ESM}{listing}"));
    project.run("fix --yes").exits(0);
    assert_eq!(project.start().succeeds().stdout, "/racks racks\n");
}

#[test]
fn a_lazy_part_or_a_test_starts_from_what_is_loaded_for_it() {
    let base = losing("globalThis.ready = true;").replace("-- main.js\n", "-- page.js\n");
    let main = |import: &str| format!("{base}-- main.js\n{import}\nexport const open = () => import('./page.js');\n");
    assert_risk(&main("import './size.js';"), "when page.js is loaded");
    assert_risk(&main("import './extra.js';"), "");

    let test = base.replace("-- page.js\n", "-- area.test.js\n");
    let config = "-- vitest.config.js\nexport default { test: { setupFiles: ['./extra.js'] } };";
    assert_risk(&test, "when area.test.js is loaded");
    assert_risk(&format!("{test}{config}"), "");
    assert_risk(&test.replace("globalThis.ready = true;", "export { x } from 'acme';"), "");
}

#[test]
fn a_member_is_read_through_a_namespace_that_a_barrel_passes_on() {
    let listing = "
-- src/main.js
import './index.js';
-- src/index.js
export * from './badge.js';
export * as palette from './palette.js';
-- src/badge.js
import { palette } from './index.js';
export const fill = palette.moss;
-- src/palette.js
export const moss = 1;
";
    let project = Project::without_git(&format!("{ESM}{listing}"));
    assert_ne!(project.start().code, 0);
    assert_eq!(project.verdict(""), "broken");
}

#[test]
fn a_function_is_not_called_before_the_imports_that_it_uses_have_loaded() {
    let listing = |imports: &str| {
        format!(
            "{ESM}-- main.js\nimport './app.js';\n-- sizes.json\n{{ \"size\": 3 }}\n\
             -- app.js\n{imports}\nexport const SIZE = sizes.size;\n\
             -- view.js\nimport {{ SIZE }} from './app.js';\nconsole.log(SIZE);"
        )
    };
    let (view, sizes) = ("import './view.js';", "import sizes from './sizes.json' with { type: 'json' };");
    assert!(risks(&listing(&[view, sizes].join("\n")), "setup-function").contains("`sizes`"));
    assert_eq!(risks(&listing(&[sizes, view].join("\n")), "setup-function"), "");
}

#[test]
fn a_tangle_is_tried_again_once_one_above_it_has_changed() {
    let listing = "
-- main.js
import './index.js';
-- index.js
export * from './sum.js';
export * from './job.js';
export { Task } from './task.js';
-- sum.js
import { ONE } from './task.js';
export const sum = () => ONE;
-- job.js
import { Task } from './index.js';
console.log('job');
export const job = () => new Task();
-- task.js
import { sum } from './sum.js';
export class Task { static made = console.log('task'); }
export const ONE = 1;
export const total = () => sum();
";
    let project = Project::new(&format!("{ESM}{listing}"));
    project.run("fix --yes");
    assert_eq!(project.run("fix --dry-run").stdout, "");
}

#[test]
fn a_file_is_not_said_to_be_cured_while_it_would_use_a_package_too_early() {
    let listing = format!(
        "{ESM}-- main.js\nimport './view.js';\n-- sizes.json\n{{ \"size\": 3 }}\n\
         -- app.js\nimport './view.js';\nimport sizes from './sizes.json' with {{ type: 'json' }};\n\
         export const SIZE = sizes.size;\n\
         -- view.js\nimport {{ SIZE }} from './app.js';\nconsole.log(SIZE);"
    );
    assert!(risks(&listing, "setup-function").contains("`sizes`"));
}

#[test]
fn a_cure_does_not_put_a_start_up_check_off_until_the_program_has_begun() {
    let listing = "
-- main.js
require('./base.js');
const { make } = require('./child.js');
console.log('started', make());
-- base.js
const { Config } = require('./config.js');
class Base { isConfig() { return this instanceof Config; } }
module.exports = { Base };
-- config.js
const child = require('./child.js');
if (!process.env.KEY) throw new Error('no key');
class Config { make() { return child.make(); } }
module.exports = { Config };
-- child.js
const { Config } = require('./config.js');
const { Base } = require('./base.js');
class Child extends Base {}
const make = () => new Config();
module.exports = { make, Child };
";
    let project = Project::new(listing);
    project.run("fix --yes");
    assert_eq!(project.build().load("main.js").exits(1).stdout, "");
}

#[test]
fn an_assignment_to_a_prototype_waits_only_for_an_accessor_on_its_parent() {
    let listing = |on_parent: &str| {
        format!(
            "
-- src/main.js
const Child = require('./child');
console.log(new Child().describe);
-- src/child.js
module.exports = Child;
const Parent = require('./parent');
function Child() {{}}
Child.prototype = Object.create(Parent.prototype);
Child.prototype.describe = 'child';
-- src/parent.js
module.exports = Parent;
const Other = require('./other');
function Parent() {{}}
Parent.prototype.other = function () {{
  return new Other();
}};
{on_parent}
-- src/other.js
module.exports = Other;
const Parent = require('./parent');
function Other() {{}}
Other.prototype = Object.create(Parent.prototype);
Other.prototype.describe = 'other';
-- src/both.js
require('./parent');
console.log(new (require('./other'))().describe);
"
        )
    };
    let project = Project::new(&listing("Parent.prototype.describe = 'parent';"));
    project.run("fix --yes").succeeds();
    let accessor = "Object.defineProperty(Parent.prototype, 'describe', { get: () => 'fixed', set() {} });";
    Project::new(&listing(accessor)).run("fix --yes").exits(1).prints("Nothing was changed");
}

#[test]
fn an_assignment_waits_for_the_deletion_of_an_accessor_above_it() {
    let project = Project::new(&format!(
        "{ESM}
-- src/main.js
import {{ show }} from './show.js';
import './loosen.js';
show();
-- src/index.js
export * from './loosen.js';
export * from './item.js';
export * from './show.js';
-- src/show.js
import {{ item }} from './index.js';
export const show = () => console.log(item.size);
-- src/base.js
export class Base {{
  get size() {{ return 0; }}
}}
-- src/loosen.js
import {{ Base }} from './base.js';
delete Base.prototype.size;
export const isLoose = true;
-- src/item.js
import {{ Base }} from './base.js';
export const item = new Base();
item.size = 1;
"
    ));
    project.run("fix --yes --strategy direct-import");
    assert_eq!(project.start().succeeds().stdout, "1\n");
}
