//! The exact text that rewrites produce. Where Node can run the project, it works afterwards too.

use crate::support::{BROKEN, ESM, Project, fixed, typescript};

#[test]
fn extraction_takes_helpers_overloads_merges_assignments_comments_and_the_header() {
    let before = r#"
-- src/main.ts
import { run } from "./shapes.js"
console.log(run())
-- src/table.ts
import { area } from "./shapes.js"
export const table = [area(2), area.unit, area.exact]
-- src/shapes.ts
// Copyright the authors.
"use strict"

import { table } from "./table.js"
import { PI } from "./pi.js"

const square = (side: number) => side * side // private

/** The area of a circle. */
export function area(radius: number): number
export function area(radius: string): number
export function area(radius: number | string) {
	return PI * square(Number(radius))
}
export namespace area {
	export const unit = "m2"
}
area.exact = false

export const run = () => table.join()
-- src/pi.ts
export const PI = 3
"#;
    let after = r#"
-- src/area.ts
// Copyright the authors.
"use strict"

import { PI } from "./pi.js"

const square = (side: number) => side * side // private

/** The area of a circle. */
export function area(radius: number): number
export function area(radius: string): number
export function area(radius: number | string) {
	return PI * square(Number(radius))
}
export namespace area {
	export const unit = "m2"
}
area.exact = false
-- src/shapes.ts
// Copyright the authors.
"use strict"

import { table } from "./table.js"

export { area } from "./area.js"

export const run = () => table.join()
"#;
    let project = fixed(&(typescript("module", "") + before), "--strategy extract-shared", after);
    assert_eq!(project.start().stdout, "12,m2,false\n");
}

#[test]
fn an_internal_declarations_reexport_is_internal_and_the_formatters_settings_are_followed() {
    let before = "-- .prettierrc\nbracketSpacing: false\n-- a.ts\nimport b from './b';\n\n/** @internal */\nexport const SIZE = 1;\n\nexport const a = () => b;\n\
        -- b.ts\nimport {SIZE} from './a';\nexport default [SIZE];";
    fixed(
        before,
        "--strategy extract-shared",
        "-- a.ts\nimport b from './b';\n\n/** @internal */\nexport {SIZE} from './size';\n\nexport const a = () => b;",
    );
}

#[test]
fn a_let_moves_with_its_writers_and_a_symbol_is_never_copied() {
    let before = "
-- src/main.js
import { bump, report, KEY } from './counter.js';
bump();
console.log(report(KEY));
-- src/counter.js
import { view } from './view.js';

export const KEY = Symbol();
export let count = 0;
export function bump() {
  count += 1;
}

export const report = (key) => view(key);
-- src/view.js
import { KEY, count } from './counter.js';

const own = KEY;
export const view = (key) => `${key === own} ${count}`;
";
    let project = Project::new(&format!("{ESM}{before}"));
    project.run("fix --yes --strategy extract-shared").exits(0);
    assert_eq!(project.start().stdout, "true 1\n");
}

#[test]
fn commonjs_extraction_keeps_the_exports_and_their_order() {
    let before = "
-- src/main.js
const routes = require('./routes');
console.log(Object.keys(routes).join(), routes.visit());
-- src/routes.js
'use strict';
const menu = require('./menu');

exports.visit = () => menu.links;
// The front page.
exports.HOME = '/';
-- src/menu.js
const { HOME } = require('./routes');

exports.links = [HOME].join();
";
    let after = "
-- src/home.js
'use strict';

// The front page.
exports.HOME = '/';
-- src/routes.js
'use strict';
const menu = require('./menu');
const { HOME } = require('./home');

exports.visit = () => menu.links;
exports.HOME = HOME;
";
    assert_eq!(fixed(before, "--strategy extract-shared", after).start().stdout, "visit,HOME /\n");
}

#[test]
fn a_direct_import_keeps_aliases_and_type_marks_and_joins_an_existing_import() {
    let before = r#"
-- tsconfig.json
{ "compilerOptions": { "verbatimModuleSyntax": true, "module": "esnext", "paths": { "@/*": ["./src/*"] } } }
-- src/ui/index.ts
export * from "@/ui/forms/field";
export { default as Button, type Size } from "@/ui/button";
export * from "@/ui/theme";
-- src/ui/button.ts
export default class Button {}
export type Size = 1;
-- src/ui/theme.ts
export const colour = 1;
export const space = 2;
-- src/ui/forms/field.ts
import {colour} from "@/ui/theme";
import {Button as Base, type Size, space} from "@/ui";

export class Field extends Base { size?: Size; look = colour + space; }
"#;
    let after = r#"
-- src/ui/forms/field.ts
import {colour, space} from "@/ui/theme";
import Base, {type Size} from "@/ui/button";

export class Field extends Base { size?: Size; look = colour + space; }
"#;
    fixed(before, "", after);
}

#[test]
fn comments_inside_an_import_list_travel_with_their_names() {
    let before = "
-- index.js
export * from './page.js';
export * from './button.js';
export * from './icon.js';
-- button.js
export const Button = 1, Link = 2;
-- icon.js
export const old_icon = 3;
-- page.js
import {
  Button, // Soon to go.
  // eslint-disable-next-line camelcase
  old_icon,
  Link,
} from './index.js';
export const page = () => [Button, Link, old_icon];
";
    let after = "
-- page.js
import {
  Button, // Soon to go.
  Link,
} from './button.js';
// eslint-disable-next-line camelcase
import { old_icon } from './icon.js';
export const page = () => [Button, Link, old_icon];
";
    fixed(&format!("{ESM}{before}"), "--strategy direct-import", after);
}

#[test]
fn a_direct_import_keeps_a_polyfill_that_came_through_the_barrel() {
    let before = "
-- src/main.js
import { label } from './label.js';
console.log(label());
-- src/index.js
import './polyfill.js';
export * from './label.js';
export * from './text.js';
-- src/polyfill.js
globalThis.shout = (text) => text.toUpperCase();
-- src/text.js
export const text = 'hi';
-- src/label.js
import { text } from './index.js';
export const label = () => shout(text);
";
    let after = "-- src/label.js\nimport './polyfill.js';\nimport { text } from './text.js';\nexport const label = () => shout(text);";
    assert_eq!(fixed(&format!("{ESM}{before}"), "", after).start().stdout, "HI\n");
}

#[test]
fn an_import_that_only_jsdoc_uses_goes_or_becomes_jsdoc_where_that_is_checked() {
    let before = "-- a.js\nimport { b } from './b.js';\nexport class A { it = b; }\n-- b.js\nimport { A } from './a.js';\n\n/** @param {A} a */\nexport const b = (a) => a;\n";
    fixed(&format!("{ESM}{before}"), "", "-- b.js\n/** @param {A} a */\nexport const b = (a) => a;");
    let checked = format!("-- jsconfig.json\n{{ \"compilerOptions\": {{ \"checkJs\": true }} }}\n{before}");
    fixed(
        &format!("{ESM}{checked}"),
        "",
        "-- b.js\n/** @import { A } from './a.js' */\n\n/** @param {A} a */\nexport const b = (a) => a;",
    );
    let required = "-- jsconfig.json\n{ \"compilerOptions\": { \"checkJs\": true } }\n-- a.js\nconst b = require('./b');\nmodule.exports = class { it = b; };\n\
                    -- b.js\nconst A = require('./a');\n\n/** @param {A} a */\nexports.b = (a) => a;";
    assert!(fixed(required, "", "").read("b.js").starts_with("/** @typedef {import('./a')} A */\n"));
    let old = "-- package.json\n{ \"type\": \"module\", \"devDependencies\": { \"typescript\": \"^4.9.5\" } }\n";
    fixed(&format!("{old}{before}"), "", "-- b.js\n/** @param {import('./a.js').A} a */\nexport const b = (a) => a;");
}

#[test]
fn a_lazy_require_keeps_shadowed_names_this_and_shorthands_right() {
    let before = "
-- src/main.js
const a = require('./a');
console.log(a.run());
-- src/a.js
const b = require('./b');
exports.eager = b.wrap;
exports.Thing = class {};
exports.self = function () { 'use strict'; return this; };
exports.run = () => [b.call(), b.wrap().Thing === exports.Thing, b.shadow(1), b.make() instanceof exports.Thing].join();
-- src/b.js
const { Thing, self } = require('./a');

exports.call = () => self() === undefined;
exports.wrap = () => ({ Thing });
exports.shadow = (Thing) => Thing;
exports.make = (thing = new Thing()) => thing;
";
    assert_eq!(fixed(before, "--strategy lazy-require", "").start().stdout, "true,true,1,true\n");
    let hidden = "-- src/main.js\nconsole.log(require('./a').run());\n-- src/a.js\nconst b = require('./b');\nexports.x = 1;\n\
                  exports.run = b.run;\n-- src/b.js\nconst a = require('./a');\nexports.run = require => a.x;";
    assert_eq!(fixed(hidden, "--strategy lazy-require", "").start().stdout, "1\n");
}

#[test]
fn a_lazy_require_in_es5_stays_es5_and_gets_a_loader_only_for_many_uses() {
    let before = "-- a.js\nvar b = require('./b');\nexports.x = b.y;\n-- b.js\nvar path = require('path'), // Kept.\n    a    = require('./a');\n\nexports.y = function () {\n    return path.join(a.x);\n};";
    let after = "
-- b.js
var path = require('path'); // Kept.

exports.y = function () {
    // Required here to break an import cycle.
    var a = require('./a');

    return path.join(a.x);
};";
    fixed(before, "--strategy lazy-require", after);

    let more = "\nexports.z = function () {\n    return a.x;\n};\nexports.w = function () {\n    return a.x;\n};";
    let text = fixed(&format!("{before}{more}"), "--strategy lazy-require", "").read("b.js");
    assert!(text.contains("aModule = aModule || require('./a');") && !text.contains("=>"), "{text}");
    assert_eq!(text.matches("    var a = loadA();\n").count(), 3, "{text}");
}

#[test]
fn a_setup_function_types_generic_and_abstract_classes_and_leaves_literals_alone() {
    let before = "
-- src/main.ts
import { Box } from './box.js';
import { Crate } from './crate.js';
const box: Box<number> = new Crate(1);
console.log(box.again().value, Box.name, JSON.stringify(box.note));
-- src/crate.ts
import { Box } from './box.js';
export class Crate<T> extends Box<T> {}
-- src/box.ts
import { Crate } from './crate.js';

export abstract class Box<T> {
  note = `a
b`;
  constructor(readonly value: T) {}
  again(): Box<T> {
    return new Crate(this.value);
  }
}
";
    let project = Project::new(&(typescript("module", "") + before));
    project.run("fix --yes --strategy setup-function").prints("setup-function (safe)");
    assert_eq!(project.start().stdout, "1 Box \"a\\nb\"\n");
}

#[test]
fn metadata_alias_uses_the_orms_own_type() {
    let entity = |name: &str, other: &str| {
        format!(
            "-- src/{name}.ts\nimport {{ OneToOne }} from 'typeorm';\nimport {{ {other} }} from './{other}.js';\n\nexport class {name} {{\n  @OneToOne(() => {other}) other!: {other};\n}}\n"
        )
    };
    let options = r#""experimentalDecorators": true, "emitDecoratorMetadata": true"#;
    let project =
        Project::new(&[typescript("module", options), entity("User", "Photo"), entity("Photo", "User")].concat());
    project.run("fix --yes --level fragile").exits(0);
    let expected = "import { OneToOne, type Relation } from 'typeorm';\nimport { Photo } from './Photo.js';\n\n\
        export class User {\n  @OneToOne(() => Photo) other!: Relation<Photo>;\n}\n";
    assert_eq!(project.read("src/User.ts"), expected);
}

#[test]
fn no_edit_is_made_that_frees_nothing() {
    let files = "-- index.js\nexport * from './a.js';\nexport * from './b.js';\nexport * from './leaf.js';\n-- leaf.js\nexport const leaf = 1;\n\
        -- a.js\nimport { leaf } from './index.js';\nimport { b } from './b.js';\nexport const a = () => leaf + b();\n\
        -- b.js\nimport * as all from './index.js';\nimport { a } from './a.js';\nexport const b = () => [all, a];";
    assert_eq!(Project::new(&format!("{ESM}{files}")).run("fix --dry-run").exits(1).stdout, "");
}

#[test]
fn a_heading_moves_with_its_whole_section_and_a_fence_stays_but_holds_in_the_new_file() {
    let before = "
-- src/sum.js
import { max_size, min_size } from './sizes.js';
export const sum = () => max_size + min_size;
-- src/sizes.js
import { sum } from './sum.js';

/* eslint-disable camelcase */
export const min_size = 1;
export const old_size = 2;
/* eslint-enable camelcase */

// LIMITS

export const max_size = 3;

// TOTALS

export const total = () => sum();
";
    let after = "
-- src/size.js
/* eslint-disable camelcase */
export const min_size = 1;

// LIMITS

export const max_size = 3;
-- src/sizes.js
import { sum } from './sum.js';

export { min_size, max_size } from './size.js';

/* eslint-disable camelcase */
export const old_size = 2;
/* eslint-enable camelcase */

// TOTALS

export const total = () => sum();
";
    fixed(&format!("{ESM}{before}"), "--strategy extract-shared", after);
}

#[test]
fn sorted_imports_stay_sorted() {
    let files = "
-- src/index.js
export * from './zoo.js';
export * from './apple.js';
export * from './user.js';
-- src/zoo.js
export const zebra = 1, Zoo = 2;
-- src/apple.js
export const apple = 3;
-- src/kiwi.js
export const kiwi = 4;
-- src/user.js
import { Zoo, apple, zebra } from './index.js';
import { kiwi } from './kiwi.js';

export const all = () => [apple, kiwi, zebra, Zoo];
";
    let user =
        |imports: &str| format!("-- src/user.js\n{imports}\n\nexport const all = () => [apple, kiwi, zebra, Zoo];");
    let [apple, kiwi] = ["apple", "kiwi"].map(|name| format!("import {{ {name} }} from './{name}.js';"));
    let zoo = "import { Zoo, zebra } from './zoo.js';";
    let biome = "-- biome.json\n{ \"$schema\": \"https://biomejs.dev/schemas/1.9.4/schema.json\" }";
    fixed(&format!("{ESM}{files}{biome}"), "", &user(&format!("{apple}\n{kiwi}\n{zoo}")));
    fixed(&format!("{ESM}{files}"), "", &user(&format!("{zoo}\n{apple}\n{kiwi}")));
    let remarked = files.replace("import { Zoo", "// The zoo.\nimport { Zoo");
    fixed(&format!("{ESM}{remarked}{biome}"), "", &user(&format!("// The zoo.\n{zoo}\n{apple}\n{kiwi}")));
}

#[test]
fn a_new_file_is_spelled_like_most_files_around_it() {
    let neighbours = |names: &str| names.split(' ').flat_map(|name| ["\n-- ", name, ".js"]).collect::<String>();
    for (others, expected) in [
        ("src/oneCamel lib/a-b lib/c-d lib/e-f", "src/max-load.js"),
        ("src/oneCamel src/twoCamels src/threeCamels lib/a-b lib/c-d lib/e-f lib/g-h", "src/maxLoad.js"),
    ] {
        let project = Project::new(&(BROKEN.replace("LIMIT", "MAX_LOAD") + &neighbours(others)));
        project.run("fix --yes").exits(0).prints(expected);
    }
}

#[test]
fn a_tangle_that_is_not_selected_is_left_alone_although_it_crashes_one_that_is() {
    let above = "-- app/a.js\nimport '../src/truck.js';\nimport './b.js';\n-- app/b.js\nimport './a.js';";
    assert_eq!(Project::new(&format!("{BROKEN}{above}")).run("fix --dry-run app").exits(1).stdout, "");
}

#[test]
fn a_require_in_typescript_is_excused_to_the_linter_that_forbids_it() {
    let listing = |version: &str, uses: &str| {
        format!(
            "{}-- package.json\n{{ \"devDependencies\": {{ \"typescript-eslint\": \"^{version}\" }} }}\n\
             -- src/main.ts\nimport './a';\n-- src/a.ts\nimport {{ b }} from './b';\nexport const a: number = b.length;\n\
             -- src/b.ts\nimport {{ a }} from './a';\nexport function b() {{\n  return a;\n}}\n{uses}",
            typescript("commonjs", "")
        )
    };
    let more = "export function c() {\n  return a;\n}\nexport function d() {\n  return a;\n}";
    for (version, uses, rule) in [("7.1.0", "", "no-var-requires"), ("8.1.0", more, "no-require-imports")] {
        let project = fixed(&listing(version, uses), "--strategy lazy-require", "");
        let text = project.read("src/b.ts");
        let next_line = text
            .split_once(&format!("  // eslint-disable-next-line @typescript-eslint/{rule}\n"))
            .and_then(|it| it.1.lines().next());
        assert!(next_line.is_some_and(|it| it.contains("require('./a')")), "{text}");
        project.start().succeeds();
    }
}
