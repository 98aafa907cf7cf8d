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
fn a_long_marking_of_a_brand_is_broken_as_prettier_breaks_it() {
    let listing = format!(
        "{ESM}-- .prettierrc\n{{}}\n-- src/main.js\nimport './handler.js';\n\
         -- src/handler.js\nimport {{ isBackup }} from './check.js';\n\
         export class BackupStorageHandler {{\n  run() {{\n    return isBackup(this);\n  }}\n}}\n\
         -- src/check.js\nimport {{ BackupStorageHandler }} from './handler.js';\n\
         export const isBackup = (it) => it instanceof BackupStorageHandler;\n"
    );
    let text = fixed(&listing, "--strategy instanceof-brand", "").read("src/handler.js");
    assert!(text.contains("_BRAND, {\n  value: true,\n});\n"), "{text}");
}
