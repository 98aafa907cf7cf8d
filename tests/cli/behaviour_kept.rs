//! Working programs that a careless rewrite would change. Whatever an unattended run does, they print the same.

use crate::support::{
    BROKEN, ESM, Project,
    kept::{
        Outcome::{Refused, Rewritten, Risky},
        assert_kept,
    },
    typescript,
};

#[test]
fn a_commonjs_export_that_is_assigned_again_is_not_split_or_copied_later() {
    let reader = "-- src/log.js\nconst app = require('./app');\nexports.line = () => app.level;\n";
    let app = "-- src/app.js\nexports.level = 0;\nexports.run = () => log.line();\nconst log = require('./log');\n";
    let main =
        |write: &str| format!("-- src/main.js\nconst app = require('./app');\n{write}\nconsole.log(app.run());\n");
    assert_kept(&format!("{reader}{}{app}", main("app.level = 1;")), "1\n", Rewritten);
    assert_kept(
        &format!("{reader}{}{app}exports.raise = () => module.exports.level++;", main("app.raise();")),
        "1\n",
        Rewritten,
    );
    let copier = "-- src/log.js\nconst { level } = require('./app');\nexports.line = () => level;\n";
    assert_kept(
        &format!("{copier}{}{app}exports.raise = () => (exports.level += 1);", main("app.raise();")),
        "0\n",
        Refused("export-reassigned"),
    );
}

#[test]
fn a_commonjs_variable_that_changes_is_not_copied_into_its_old_file() {
    let listing = "
-- src/main.js
const db = require('./db');
db.connect();
console.log(db.status());
-- src/db.js
let state = 'closed';
function connect() { state = 'open'; }
function query() { return state; }
function status() { return `${state} ${repo.find()}`; }
module.exports = { connect, query, status };
const repo = require('./repo');
-- src/repo.js
const { query } = require('./db');
exports.find = () => query();
";
    assert_kept(listing, "open open\n", Rewritten);
}

#[test]
fn an_export_that_compiled_code_patches_stays_writable() {
    let listing = "
-- src/main.ts
import * as clock from './clock';
(clock as any).now = () => 0;
console.log(clock.stamp());
-- src/clock.ts
import { label } from './label';
export const now = () => 1;
export const stamp = () => label();
-- src/label.ts
import { now } from './clock';
export const label = () => `at ${now()}`;
";
    assert_kept(&(typescript("commonjs", "") + listing), "at 0\n", Rewritten);
}

#[test]
fn a_read_of_the_environment_stays_after_the_call_that_fills_it() {
    let listing = "
-- node_modules/env/index.cjs
exports.load = () => (process.env.PORT_OF_TEST = '80');
-- src/main.js
import { start } from './app.js';
console.log(start());
-- src/app.js
import env from 'env/index.cjs';
import { url } from './url.js';
const loaded = env.load();
export const PORT = process.env.PORT_OF_TEST;
export const start = () => url();
-- src/url.js
import { PORT } from './app.js';
export const url = () => `:${PORT}`;
";
    assert_kept(&format!("{ESM}{listing}"), ":80\n", Risky);
}

#[test]
fn a_module_that_registers_itself_or_reads_the_environment_is_not_deferred() {
    let listing = |main: &str, post: &str| {
        format!(
            "-- node_modules/orm/index.js\nexports.models = [];\nexports.model = (name, schema) => exports.models.push(name) && schema;\n\
             -- src/main.js\nconst user = require('./user');\n{main}\n\
             -- src/user.js\nmodule.exports = {{ posts: () => post.mode }};\nconst post = require('./post');\n\
             -- src/post.js\nconst user = require('./user');\n{post}"
        )
    };
    assert_kept(
        &listing("console.log(require('orm').models.join());", "const Post = require('orm').model('Post', { user });"),
        "Post\n",
        Risky,
    );
    let late = "process.env.MODE_OF_TEST = 'late';\nconsole.log(user.posts());";
    assert_kept(&listing(late, "exports.mode = process.env.MODE_OF_TEST ?? typeof user;"), "object\n", Risky);
}

#[test]
fn a_guarded_read_is_not_broken_and_keeps_its_answer() {
    for guard in ["a.log ? a.log() : 0", "typeof a.log === 'function' ? 1 : 0", "(a.log && a.log()) || 0"] {
        let listing = format!(
            "-- src/main.js\nconsole.log(require('./a').go());\n-- src/a.js\nconst b = require('./b');\nexports.log = () => 1;\nexports.go = () => b.x;\n\
             -- src/b.js\nconst a = require('./a');\nexports.x = {guard};"
        );
        assert_eq!(Project::without_git(&listing).verdict(""), "fragile", "{guard}");
        assert_kept(&listing, "0\n", Risky);
    }
}

#[test]
fn a_new_file_does_not_capture_the_import_of_a_package_or_an_ignored_folder() {
    let listing = "
-- .gitignore
src/limit/
-- src/limit/index.js
module.exports = 'generated';
-- src/main.js
console.log(require('./a').get(), require('./limit'));
-- src/a.js
exports.limit = 1;
exports.get = () => b.get();
const b = require('./b');
-- src/b.js
const { limit } = require('./a');
exports.get = () => limit;
";
    assert_kept(listing, "1 generated\n", Rewritten);
}

#[test]
fn statements_without_semicolons_do_not_run_together() {
    let listing = "
-- src/main.js
import { run } from './a.js'
console.log(run())
-- src/a.js
import { twice } from './b.js'
const seen = [[], [], []]
export function one() { return 1 }
// A comment hides what comes next.
[1, 2].forEach((n) => seen.push(n))
export const run = () => twice() + seen.length
-- src/b.js
import { one } from './a.js'
export const twice = () => one() * 2
";
    assert_kept(&format!("{ESM}{listing}"), "7\n", Rewritten);
}

#[test]
fn a_setup_functions_name_does_not_clash_in_a_barrel() {
    let listing = "
-- src/main.js
import { Sub, initBase } from './index.js';
console.log(initBase(), new Sub().make().constructor.name);
-- src/index.js
export * from './sub.js';
export * from './base.js';
export * from './other.js';
-- src/other.js
export const initBase = () => 'other';
-- src/base.js
import { Sub } from './sub.js';
export class Base { make() { return new Sub(); } }
-- src/sub.js
import { Base } from './base.js';
export class Sub extends Base {}
";
    assert_kept(&format!("{ESM}{listing}"), "other Sub\n", Rewritten);
}

#[test]
fn typescript_still_narrows_after_a_require_is_deferred() {
    let listing = |declaration: &str, name: &str, usage: &str| {
        format!(
            "{}-- src/main.ts\nimport {{ n }} from './b';\nconsole.log(n);\n-- src/a.ts\nimport {{ {name} }} from './b';\n\
             export const local = () => {{ const require = 1; return require; }};\nexport const go = {usage};\n\
             -- src/b.ts\nimport {{ go }} from './a';\n{declaration}\nexport const n: number = go.length;",
            typescript("commonjs", "")
        )
    };
    let assertion = "export function check(x: unknown): asserts x is string { go.length; }";
    assert_kept(
        &listing(assertion, "check", "(y: unknown): number => {\n  check(y);\n  return y.length;\n}"),
        "1\n",
        Rewritten,
    );
    let session = "export const session: { user?: string; go: unknown } = { go };";
    assert_kept(
        &listing(session, "session", "(): number => (session.user ? session.user.length : 0)"),
        "0\n",
        Rewritten,
    );
    assert_kept(&listing(session, "session", "(): unknown => session.go"), "0\n", Rewritten);
}

#[test]
fn a_commonjs_setting_that_may_be_assigned_without_its_name_is_not_split_off() {
    for (writer, call) in [
        ("exports.raise = function () { this.level++; };", "app.raise();"),
        ("exports.set = (key, value) => (exports[key] = value);", "app.set('level', 1);"),
        ("", "Object.assign(app, { level: 1 });"),
        ("", "require('./app').level = 1;"),
    ] {
        let listing = format!(
            "-- src/main.js\nconst app = require('./app');\n{call}\nconsole.log(app.run());\n\
             -- src/app.js\nconst log = require('./log');\nexports.level = 0;\nexports.run = () => log.line();\n{writer}\n\
             -- src/log.js\nconst app = require('./app');\nexports.line = () => app.level;"
        );
        assert_kept(&listing, "1\n", Rewritten);
    }
}

#[test]
fn a_value_that_depends_on_what_ran_before_it_is_not_moved_ahead() {
    let drawn = "const { first, value } = { first: next, value: next };";
    for (shared, expected) in [
        (&*format!("const next = (() => {{ let count = 0; return () => count++; }})();\n{drawn}"), "1\n"),
        (
            &format!("const all = (function* () {{ yield 0; yield 1; }})(), next = () => all.next().value;\n{drawn}"),
            "1\n",
        ),
        ("let level = 0;\nconst first = () => (level = 1), value = () => level;", "1\n"),
        ("const all = { port: 0 };\nconst first = () => (all.port = 1), value = () => Object.freeze(all) && 1;", "1\n"),
        (
            "const say = (word) => Promise.resolve().then(() => console.log(word)) && 1;\nconst first = () => say('b'), value = () => say('a');",
            "1\nb\na\n",
        ),
    ] {
        let listing = format!(
            "{ESM}-- src/shared.js\n{shared}\nexport {{ first, value }};\n-- src/main.js\nimport {{ run }} from './a.js';\nconsole.log(run());\n\
             -- src/a.js\nimport {{ get }} from './b.js';\nimport {{ value }} from './shared.js';\nexport const A = value();\nexport const run = () => get();\n\
             -- src/b.js\nimport {{ A }} from './a.js';\nimport {{ first }} from './shared.js';\nconst B = first();\nexport const get = () => A;"
        );
        assert_kept(&listing, expected, Risky);
    }
}

#[test]
fn moved_jsx_takes_its_factory_and_its_fragment_along() {
    let options = r#""jsx": "react", "jsxFactory": "make", "jsxFragmentFactory": "Group", "noUnusedLocals": true"#;
    let helper = "import { Group, make } from './view.js';\nconst Item = () => 0;\nexport const helper = (): unknown => <><Item /></>;";
    let view = "\n-- src/view.ts\nexport const Group = () => 0;\nexport const make = (..._: unknown[]) => 0;";
    assert_kept(&(typescript_pair(options, helper).replace("a.ts", "a.tsx") + view), "2\n", Rewritten);

    let emotion =
        "/** @jsx jsx */\nimport { jsx } from '@emotion/react';\nimport React from 'react';\nimport { crate }";
    let project = Project::new(&BROKEN.replace("import { crate }", emotion).replace("300", "<></>"));
    project.run("fix --dry-run").prints("+import { jsx } from '@emotion/react'; +import React from 'react';");
}

#[test]
fn a_constructor_that_is_called_plainly_gets_no_this() {
    let listing = "
-- src/main.js
console.log(require('./cart').total());
-- src/cart.js
const { Money } = require('./money');
exports.total = () => Money(3).amount;
-- src/money.js
'use strict';
const cart = require('./cart');
function Money(amount) { if (!this) return new Money(amount); this.amount = amount; }
module.exports = { Money, cart };
";
    assert_kept(listing, "3\n", Rewritten);
}

/// `helper` is what `src/b.ts` takes from `src/a.ts`.
fn typescript_pair(options: &str, helper: &str) -> String {
    format!(
        "{}-- src/main.ts\nimport {{ run }} from './a.js';\nconsole.log(run().length);\n\
         -- src/a.ts\nimport {{ twice }} from './b.js';\n{helper}\nexport const run = () => [twice(), helper()];\n\
         -- src/b.ts\nimport {{ helper }} from './a.js';\nexport const twice = (): unknown => [helper(), helper()];",
        typescript("module", options)
    )
}

#[test]
fn a_private_type_that_moves_can_still_be_named_in_declarations() {
    let helper = "interface Options { size: number }\nexport const helper = (): Options => ({ size: 1 });";
    assert_kept(&typescript_pair(r#""declaration": true"#, helper), "2\n", Rewritten);
}

#[test]
fn an_import_that_typescript_overlooks_is_not_repeated_without_its_comment() {
    let helper = "// @ts-expect-error\nimport { sep } from 'node:path';\nexport const helper = (): unknown => sep;";
    assert_kept(&typescript_pair(r#""types": []"#, helper), "2\n", Refused("needs-its-user"));
}

#[test]
fn a_new_file_is_not_named_by_an_alias_that_only_typescript_knows() {
    let listing = typescript_pair(r##""paths": { "#app/*": ["./src/*"] }"##, "export const helper = () => 1;")
        .replace("'./a.js'", "'#app/a.js'")
        .replace("'./b.js'", "'#app/b.js'")
        .replace(
            r#""module" }"#,
            r##""module", "imports": { "#app/a.js": "./src/a.js", "#app/b.js": "./src/b.js" } }"##,
        );
    assert_kept(&listing, "2\n", Rewritten);
}

#[test]
fn a_loader_for_a_file_without_a_word_in_its_name_does_not_hide_module() {
    let listing = "-- src/main.js\nconsole.log(require('./500').page());\n\
        -- src/500.js\nexports.code = () => 500;\nexports.page = () => title();\nconst { title } = require('./404');\n\
        -- src/404.js\nconst { code } = require('./500');\nmodule.exports = { title: () => code() };";
    assert_kept(listing, "500\n", Rewritten);
}
