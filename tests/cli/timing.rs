//! When code runs: callbacks, reads that are put off, and what a program has loaded by then.

use crate::{
    effects::{assert_risk, losing, risks},
    support::{ESM, Project},
};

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

#[test]
fn what_svelte_derives_is_not_read_as_the_file_loads() {
    let listing = |rune: &str| {
        format!(
            "{ESM}-- src/main.js\nimport './cart.js';\n\
             -- src/cart.js\nimport {{ sum }} from './sum.svelte.js';\nexport const items = [];\nexport const show = () => sum();\n\
             -- src/sum.svelte.js\nimport {{ items }} from './cart.js';\nconst count = {rune}(items.length);\nexport const sum = () => count;\n"
        )
    };
    assert_eq!(Project::new(&listing("$state")).verdict(""), "broken");
    assert_eq!(Project::new(&listing("$derived")).verdict(""), "harmless");
}
