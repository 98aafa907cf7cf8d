//! The cures that leave a cycle in place. tests/packages/cures.js has those that need a real framework.

use crate::support::{ESM, Project, fixed, tool, typescript};

/// Cures the project with one strategy, and checks what it prints afterwards.
#[track_caller]
fn cured(listing: &str, strategy: &str, stdout: &str) -> Project {
    let project = Project::new(listing);
    assert_ne!(project.start().stdout, stdout, "it should fail at first");
    project.run(&format!("fix --yes --level broken --strategy {strategy}")).succeeds();
    assert_eq!(project.start().succeeds().stdout, stdout);
    project
}

#[track_caller]
fn assert_left_alone(listing: &str, strategy: &str) {
    let project = Project::new(listing);
    project.run(&format!("fix --yes --strategy {strategy}")).exits(1).prints("Nothing was changed");
}

#[test]
fn exports_that_another_file_keeps_for_later_are_filled_in_place() {
    let listing = "
-- src/main.js
console.log(require('./tables').reserve(3));
-- src/tables.js
const waitlist = require('./waitlist');

const LIMIT = waitlist.size * 2;

function reserve(party) {
  return party > LIMIT ? waitlist.retry(party) : 'seated';
}

module.exports = { reserve, LIMIT };
-- src/waitlist.js
const tables = require('./tables');

exports.size = 1;
exports.retry = (party) => tables.reserve(party - 1);
";
    let text = cured(listing, "exports-first", "seated\n").read("src/tables.js");
    assert!(text.contains("exports.reserve = reserve;") && !text.contains("exports = "), "{text}");
}

#[test]
fn a_require_does_not_move_below_an_effect_that_it_came_before() {
    let listing = "
-- src/main.js
require('./shape');
-- src/shape.js
const circle = require('./circle');
console.log('shape');
exports.SIDES = 0;
exports.kinds = () => [circle];
-- src/circle.js
console.log('circle');
exports.sides = require('./shape').SIDES;
";
    assert_left_alone(listing, "exports-first");
    let quiet = listing
        .replace("console.log('circle');", "")
        .replace("require('./shape');\n-- ", "console.log(require('./shape').kinds()[0].sides);\n-- ");
    cured(&quiet, "exports-first", "shape\n0\n");
    assert_left_alone(
        &quiet.replace("console.log('shape');", "require('acme').attempt(() => circle.sides);"),
        "exports-first",
    );
    assert_left_alone(
        &quiet.replace("exports.kinds =", "if (process.env.BARE) return;\nexports.kinds ="),
        "exports-first",
    );
}

#[test]
fn a_require_goes_below_what_finishes_the_export_or_stays() {
    let listing = |statements: &str| {
        format!(
            "-- src/main.js\nconsole.log(require('./shape').Circle.defaults.color);
-- src/shape.js\nconst Circle = require('./circle');\nclass Shape {{}}\n{statements}\nmodule.exports = Shape;
-- src/circle.js\nconst Shape = require('./shape');\nmodule.exports = class extends Shape {{ static defaults = {{ ...Shape.defaults }}; }};"
        )
    };
    cured(&listing("Shape.defaults = { color: 'red' };\nShape.Circle = Circle;"), "exports-first", "red\n");
    assert_left_alone(&listing("Shape.Circle = Circle;\nShape.defaults = { color: 'red' };"), "exports-first");
}

#[test]
fn an_injection_is_not_put_off_where_a_constructor_uses_it() {
    let service = |name: &str, other: &str, body: &str| {
        format!(
            "-- src/{name}.ts\nimport {{ Injectable }} from '@nestjs/common';\nimport {{ {other} }} from './{other}';\n\
             @Injectable()\nexport class {name} {{\n  id = 1;\n  constructor(readonly other: {other}) {{{body}}}\n}}\n"
        )
    };
    let options = typescript("commonjs", r#""experimentalDecorators": true, "emitDecoratorMetadata": true"#);
    let listing = |body| [options.clone(), service("Mail", "Users", body), service("Users", "Mail", "")].concat();
    Project::new(&listing("")).run("plan").prints("lazy-reference (safe)");
    Project::new(&listing("this.id = other.id;")).run("plan").prints("may not be built by then");
}

#[test]
fn modules_are_not_merged_where_a_reference_can_be_put_off() {
    let module = |name: &str, other: &str| {
        format!(
            "-- src/{name}.ts\nimport {{ Module }} from '@nestjs/common';\nimport {{ {other} }} from './{other}';\n\
             @Module({{ imports: [{other}] }})\nexport class {name} {{}}\n"
        )
    };
    let options = typescript("commonjs", r#""experimentalDecorators": true"#);
    let main = "-- src/main.ts\nimport './Mail';\n".into();
    let project = Project::new(&[options, main, module("Mail", "Users"), module("Users", "Mail")].concat());
    project.run("fix --yes").prints("lazy-reference (safe)");
    assert_eq!(project.git("status --porcelain"), " M src/Mail.ts\n M src/Users.ts\n");

    // With one side wrapped already, the other is all that is left to do.
    project.git("checkout -q src/Users.ts");
    project.commit();
    project.run("fix --yes");
    assert_eq!(project.git("status --porcelain"), " M src/Users.ts\n");
}

const RATES: &str = "
-- src/main.js
import { quote } from './rates.js';
console.log(quote());
-- src/rates.js
import { surcharge } from './night.js';
export const HOURLY = 12;
export const quote = () => surcharge();
-- src/night.js
import { HOURLY } from './rates.js';
";

#[test]
fn an_object_that_is_made_at_first_use_is_made_once() {
    let night = "const totals = { sum: HOURLY };\nexport const surcharge = () => [++totals.sum, ++totals.sum].join();";
    cured(&format!("{ESM}{RATES}{night}"), "defer-read", "13,14\n");
    let night = "const id = HOURLY + Math.random();\nexport const surcharge = () => id === id;";
    cured(&format!("{ESM}{RATES}{night}"), "defer-read", "true\n");
}

#[test]
fn the_types_in_comments_follow_a_constant_that_is_made_at_first_use() {
    let night = "/** @type {number[]} */\nconst fees = [HOURLY];\nexport const surcharge = () => fees[0];";
    let listing = format!("{ESM}{RATES}{night}").replace("-- src/night.js\n", "-- src/night.js\n// @ts-check\n");
    let after = cured(&listing, "defer-read", "12\n").read("src/night.js");
    assert!(after.contains("/** @type {() => number[]} */\nconst createFees"), "{after}");
    assert!(after.contains("/** @type {ReturnType<typeof createFees> | undefined} */\nlet cachedFees"), "{after}");
}

#[test]
fn a_comment_inside_a_constant_that_is_made_at_first_use_is_kept() {
    let night = "const HALF =\n  // The rest is kept.\n  HOURLY / 2;\nexport const surcharge = () => HALF;";
    let after = cured(&format!("{ESM}{RATES}{night}"), "defer-read", "6\n").read("src/night.js");
    assert!(after.contains("// The rest is kept.\nconst getHalf = () => HOURLY / 2;"), "{after}");
    let night = "const HALF = HOURLY / 2 /* The rest is kept. */;\nexport const surcharge = () => HALF;";
    let after = cured(&format!("{ESM}{RATES}{night}"), "defer-read", "6\n").read("src/night.js");
    assert!(after.contains("/* The rest is kept. */ const getHalf"), "{after}");
}

#[test]
fn a_property_and_a_static_field_become_getters() {
    for night in [
        "export const fees = { night: HOURLY };",
        "export class fees {\n  static night = HOURLY;\n  self = () => this;\n}",
    ] {
        let listing = format!("{ESM}{RATES}{night}\nexport const surcharge = () => fees.night;");
        assert!(cured(&listing, "defer-read", "12\n").read("src/night.js").contains("get night()"));
    }
}

#[test]
fn a_read_is_not_deferred_where_a_use_is_out_of_sight_or_could_tell() {
    for night in [
        "export const EXTRA = HOURLY / 4;\nexport const surcharge = () => EXTRA;",
        "export const fees = { night: HOURLY };\nexport const surcharge = () => (fees.night += 1);",
        "export const fees = { night: HOURLY };\nexport const surcharge = (key) => { const all = fees; all[key] = 1; };",
        "export class Pool { static left = HOURLY; static take() { return --this.left; } }\nexport const surcharge = () => Pool.take();",
        "export class Pool { static left = HOURLY; static keys() { return Object.keys(this); } }\nexport const surcharge = () => Pool.keys();",
        "function set(all) { Object.assign(this, all); }\nexport const fees = { night: HOURLY, set };\nexport const surcharge = () => fees.set({});",
        "export const fees = { night: HOURLY, set(it) { [this.night] = it; } };\nexport const surcharge = () => fees.set([1]);",
        "class Base { static set(all) { Object.assign(this, all); } }\nexport class Fees extends Base { static night = HOURLY; }\nexport const surcharge = () => Fees.set({});",
        "export const fees = { inner: { night: HOURLY } };\nexport const surcharge = () => { const it = fees.inner; return Object.assign(it, {}); };",
        "const fees = /** @type {{ night: number }} */ ({ night: HOURLY });\nexport const surcharge = () => Object.keys(fees);",
        "const my_rate = HOURLY + 1;\nconst MY_RATE = HOURLY + 2;\nexport const surcharge = () => my_rate + MY_RATE;",
        "const EXTRA = HOURLY * 2;\nexport const surcharge = () => eval('EXTRA');",
        "const EXTRA = console.log(HOURLY);\nexport const surcharge = () => EXTRA;",
        "// @ts-check\nconst fee = HOURLY ? { sum: HOURLY } : null;\nexport const surcharge = () => (fee ? fee.sum : 0);",
    ] {
        assert_left_alone(&format!("{ESM}{RATES}{night}"), "defer-read");
    }
}

const SCHEMAS: &str = r#"
-- package.json
{ "type": "module", "dependencies": { "zod": "4" } }
-- src/route.js
import * as z from 'zod';
import { Stop } from './stop.js';
export const Route = z.object({ first: Stop.optional() });
-- src/stop.js
import { array, object } from 'zod';
import { Route } from './route.js';
export const Stop = object({ lines: array(Route) });
-- src/main.js
import { Route } from './route.js';
"#;

#[test]
fn a_schema_is_wrapped_in_the_way_that_its_file_imports_the_package() {
    let after = "
-- src/stop.js
import { array, lazy, object } from 'zod';
import { Route } from './route.js';
export const Stop = object({ lines: array(lazy(() => Route)) });";
    let main =
        "console.log([{}, { first: { lines: [{}] } }, { first: 1 }].map((it) => Route.safeParse(it).success).join());";
    let project = fixed(&format!("{SCHEMAS}{main}"), "--level broken", after);
    project.link("../node_modules", tool(""));
    assert_eq!(project.start().stdout, "true,true,false\n");
}

#[test]
fn a_schema_that_code_takes_apart_is_not_wrapped_unasked() {
    for code in
        ["console.log(Route\n  .shape.first);", "import { Route as R } from './route.js';\nconst { shape } = R;"]
    {
        assert_left_alone(&format!("{SCHEMAS}{code}"), "lazy-reference");
    }
}

#[test]
fn a_module_that_the_other_already_refers_to_later_gets_a_forward_ref_and_is_not_merged_with_it() {
    let module = |name: &str, other: &str, imported: &str| {
        format!(
            "-- src/{name}.module.ts\nimport {{ forwardRef, Module }} from '@nestjs/common';\n\
             import {{ {other} }} from './{other}.module';\n\n@Module({{ imports: [{imported}] }})\nexport class {name} {{}}\n"
        )
    };
    let project = Project::new(&format!(
        "{}-- package.json\n{{ \"main\": \"src/Plex.module.ts\", \"dependencies\": {{ \"@nestjs/common\": \"11.0.0\" }} }}\n{}{}",
        typescript("commonjs", r#""experimentalDecorators": true"#),
        module("Settings", "Plex", "forwardRef(() => Plex)"),
        module("Plex", "Settings", "Settings"),
    ));
    project.run("fix --yes --thorough");
    assert!(project.read("src/Plex.module.ts").contains("imports: [forwardRef(() => Settings)]"));
}
