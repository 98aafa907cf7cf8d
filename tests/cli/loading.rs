//! Which code runs at load, and what an early read gives. Node is asked too, wherever it can run the project.

use crate::support::{ESM, Project, typescript};

/// `reader` is loaded before the module that declares `LATE` has run.
fn verdict_of(reader: &str) -> (String, bool) {
    let project = Project::without_git(&format!(
        "{ESM}-- src/main.js\nimport './owner.js';\n-- src/owner.js\nimport './reader.js';\nexport const LATE = 1;\nexport function late() {{ return LATE; }}\n\
         -- src/reader.js\nimport {{ LATE, late }} from './owner.js';\n{reader}"
    ));
    (project.verdict(""), project.start().stderr.contains("before initialization"))
}

#[test]
fn code_that_runs_at_load_is_followed() {
    for reader in [
        "typeof LATE;",
        "late();",
        "(() => LATE)();",
        "class A { static { LATE; } }",
        "class A { [LATE] = 1; }",
        "class A { field = LATE; } new A();",
        "class A { constructor() { this.go(); } } class B extends A { go() { return LATE; } } new B();",
        "const o = { get it() { return LATE; } }; o.it;",
        "const tag = () => LATE; tag``;",
        "[1].forEach(() => LATE);",
        "Object.values({ a: 1 }).map(late);",
        "new Promise(() => LATE);",
        "const run = (thunk) => thunk(); run(() => LATE);",
        "function f(a = LATE) {} f();",
        "(async () => { LATE; await 0; })();",
        "for (let i = 0; i < 2; i++) late.call(null);",
        "function f(on) { if (!on) return; LATE; } f(true);",
        "export default LATE;",
        "new Map([['a', late], ['b', () => 0]]).get('a')();",
        "const all = new Map(); all.set('a', late); for (const [, run] of all) run();",
        "new Set([late]).forEach((run) => run());",
        "import { EventEmitter } from 'node:events'; const bus = new EventEmitter(); bus.on('a', late); bus.emit('a');",
        "class A { constructor() { this.constructor.go(); } } class B extends A { static go() { LATE; } } new B();",
        "class A { constructor() { new.target.go(); } static go() { LATE; } } new A();",
        "`${{ toString: late }}`;",
        "1 + { valueOf: late };",
        "JSON.stringify({ toJSON: late });",
        "1 instanceof { [Symbol.hasInstance]: late };",
        "Reflect.apply(late, null, []);",
        "Reflect.construct(late, []);",
        "((run) => run()).bind(null, late)();",
        "await Promise.resolve().then(late);",
        "class A { constructor() { this.it = 1; } set it(value) { LATE; } } class B extends A {} new B();",
        "const o = {}; Object.defineProperty(o, 'it', { set() { LATE; } }); o.it = 1;",
        "import * as owner from './owner.js'; const { LATE: unused } = owner;",
        "class A { static get it() { return LATE; } } export const { it } = A;",
        "function* all() { yield LATE; } [...all()];",
        "function* all() { yield LATE; } all().next();",
        "function* all() { yield LATE; } new Set(all());",
        "for (const it of { *[Symbol.iterator]() { yield LATE; } });",
        "class A { static #it; static get() { return (A.#it ??= new A()); } go() { LATE; } } A.get().go();",
    ] {
        assert_eq!(verdict_of(reader), ("broken".into(), true), "{reader}");
    }
}

#[test]
fn code_that_runs_later_or_never_is_not() {
    for reader in [
        "setTimeout(() => LATE);",
        "class A { field = LATE; method() { LATE; } }",
        "(function* () { LATE; })();",
        "(async () => { await new Promise((done) => setTimeout(done)); LATE; })();",
        "const keep = (thunk) => ({ thunk }); keep(() => LATE);",
        "[].forEach(() => LATE);",
        "((LATE) => LATE)(1);",
        "function f({ eager } = {}) { if (eager) LATE; } f();",
        "function f(on) { if (!on) return; LATE; } f(false);",
        "export { LATE as again };",
        "const all = new Map([['a', late]]); all.set('a', () => 0); all.forEach((run) => run());",
        "import { EventEmitter } from 'node:events'; const a = new EventEmitter(), b = new EventEmitter(); a.on('a', late); b.emit('a');",
        "class A { set it(value) { LATE; } } class B extends A { it = 0; } new B().it = 1;",
        "new Map([['a', late], ['b', () => 0]]).get('b')();",
        "import { EventEmitter } from 'node:events'; const bus = new EventEmitter(); bus.on('a', late); bus.emit('b');",
    ] {
        assert_eq!(verdict_of(reader), ("harmless".into(), false), "{reader}");
    }
}

#[test]
fn a_read_that_may_not_happen_or_is_caught_is_only_fragile() {
    for reader in [
        "if (process.env.UNSET) LATE;",
        "try { LATE; } catch {}",
        "new Map([['a', late], ['b', () => 0]]).get(process.env.UNSET ?? 'b')();",
        "({ a: late, b() {} })[process.env.UNSET ?? 'b']();",
        "import { EventEmitter } from 'node:events'; const bus = new EventEmitter(); bus.on('a', late); bus.off('a', late); bus.emit('a');",
        "outer: for (const a of [1]) { for (const b of [1]) continue outer; LATE; }",
        "'a'.replace(/b/, late);",
        "function* all() { yield 1; yield LATE; } all().next();",
        "process.env.UNSET && late();",
        "globalThis.unset?.[LATE];",
    ] {
        assert_eq!(verdict_of(reader), ("fragile".into(), false), "{reader}");
    }
}

#[test]
fn erasure_follows_the_toolchain() {
    let is_kept = |statement: &str, options: &str, toolchain: &str| {
        let project = Project::without_git(&format!(
            "{}-- src/a.ts\n{statement}\n-- src/b.ts\nimport './a.js';\nexport class C {{}}\nexport interface I {{}}\nexport const enum E {{ A }}\nexport const KEY = Symbol();",
            typescript("module", options)
        ));
        project.verdict(&format!("--toolchain {toolchain}")) != "none"
    };
    let (verbatim, metadata) =
        (r#""verbatimModuleSyntax": true"#, r#""experimentalDecorators": true, "emitDecoratorMetadata": true"#);
    for (statement, options, toolchain, expected) in [
        ("import { C } from './b.js'; let c: C;", "", "tsc", false),
        ("import { C } from './b.js'; let c: C;", verbatim, "tsc", true),
        ("import { C } from './b.js'; let c: C;", "", "strip-types", true),
        ("import { C } from './b.js'; (C => C)(1);", "", "tsc", false),
        ("import { type I } from './b.js';", verbatim, "tsc", true),
        ("import type { I } from './b.js';", verbatim, "tsc", false),
        ("import {} from './b.js';", "", "tsc", false),
        ("import {} from './b.js';", "", "swc", true),
        ("export { I } from './b.js';", "", "tsc", false),
        ("export { I } from './b.js';", "", "swc", true),
        ("import { E } from './b.js'; () => E.A;", "", "tsc", false),
        ("import { E } from './b.js'; () => E.A;", r#""isolatedModules": true"#, "tsc", true),
        ("import { KEY } from './b.js'; interface K { [KEY]: 1 }", "", "tsc", true),
        ("import { C } from './b.js'; class D { @d c!: C }", metadata, "tsc", true),
        ("import { C } from './b.js'; class D { @d c!: C | null }", metadata, "tsc", false),
        ("import { I } from './b.js'; class D { @d i!: I }", metadata, "tsc", false),
    ] {
        assert_eq!(is_kept(statement, options, toolchain), expected, "{statement} under {toolchain} {options}");
    }
}

#[test]
fn a_component_used_only_in_jsx_is_an_edge() {
    let files = "-- a.tsx\nimport { B } from './b';\nexport const A = () => <B />;\n-- b.js\nimport { A } from './a';\nexport const B = () => <A />;";
    assert_eq!(Project::without_git(files).tangled(""), "a.tsx b.js");
}

#[test]
fn one_early_read_throws_under_swc_and_is_silent_under_tsc() {
    let files = "-- src/main.ts\nimport './a';\n-- src/a.ts\nimport './b';\nexport const A = 1;\n-- src/b.ts\nimport { A } from './a';\nexport const B = [A];";
    let project = Project::without_git(&(typescript("commonjs", "") + files));
    let effect = || project.check("")["tangles"][0]["hazards"][0]["effect"].clone();
    assert_eq!((effect(), project.start().code), ("undefined".into(), 0));
    project.add(
        r#"-- .swcrc
{ "jsc": { "target": "es2022", "parser": { "syntax": "typescript" } }, "module": { "type": "commonjs" } }"#,
    );
    assert_eq!((effect(), project.start().code), ("throws".into(), 1));
}

#[test]
fn compiled_output_gets_the_verdict_of_its_source() {
    let files = "-- src/main.ts\nimport './index';\n-- src/index.ts\nexport * from './sub';\nexport * from './base';\n\
        -- src/base.ts\nexport class Base {}\n-- src/sub.ts\nimport { Base } from './index';\nexport class Sub extends Base {}";
    let project = Project::without_git(&(typescript("commonjs", "") + files));
    project.start().warns("Class extends value undefined");
    let report = project.run_in(project.outside("built"), "check --format json").json();
    assert_eq!(report["tangles"][0]["verdict"], "broken");
    assert_eq!(
        report["tangles"][0]["hazards"][0]["message"],
        "TypeError: Class extends value undefined is not a constructor or null"
    );
}

#[test]
fn a_require_is_an_edge_only_if_it_runs_at_load() {
    let project = Project::without_git("-- a.js\nrequire('./b');\n-- b.js\nfunction load() { return require('./a'); }");
    assert_eq!(project.verdict(""), "none");
    project.add("-- b.js\nfunction load() { require('./a'); }\nload();");
    assert_eq!(project.tangled(""), "a.js b.js");
}

#[test]
fn exports_that_are_complete_before_the_require_are_safe() {
    let files = "-- src/main.js\nrequire('./a');\n-- src/b.js\nconst A = require('./a');\nclass B extends A {}\n";
    let project = Project::without_git(&format!("{files}-- src/a.js\nmodule.exports = class A {{}};\nrequire('./b');"));
    assert_eq!((project.verdict(""), project.start().code), ("harmless".into(), 0));
    project.add("-- src/a.js\nrequire('./b');\nmodule.exports = class A {};");
    assert_eq!((project.verdict(""), project.start().code), ("broken".into(), 1));
}

#[test]
fn requiring_an_es_module_in_a_live_cycle_is_broken() {
    let project = Project::without_git(&format!(
        "{ESM}-- src/main.js\nimport './a.js';\n-- src/a.js\nimport './b.cjs';\n-- src/b.cjs\nrequire('./a.js');"
    ));
    project.start().warns("ERR_REQUIRE_CYCLE_MODULE");
    project.run("check").exits(1).prints("broken").prints("ERR_REQUIRE_CYCLE_MODULE");
}

#[test]
fn an_es_module_cannot_be_required_until_its_whole_cycle_has_run() {
    let files = "-- src/main.js\nimport './done.js';\nimport './late.js';\n-- src/done.js\nimport './main.js';\n\
        -- src/late.js\nimport { createRequire } from 'node:module';\nconst require = createRequire(import.meta.url);\nrequire('./done.js');";
    let through_another =
        files.replace("require('./done.js');", "require('./via.js');\n-- src/via.js\nimport './done.js';");
    for files in [files, &through_another] {
        let project = Project::without_git(&format!("{ESM}{files}"));
        assert_eq!(project.verdict("--entry src/main.js"), "broken");
        project.start().warns("ERR_REQUIRE_CYCLE_MODULE");
    }
}

#[test]
fn a_sibling_does_not_wait_for_a_top_level_await() {
    let project = Project::without_git(&format!(
        "{ESM}-- src/main.js\nimport './root.js';\n-- src/root.js\nexport * from './slow.js';\nexport * from './quick.js';\n\
         -- src/slow.js\nexport const SLOW = await 1;\n-- src/quick.js\nimport {{ SLOW }} from './root.js';\nexport const QUICK = SLOW;"
    ));
    assert_eq!((project.verdict(""), project.start().code), ("broken".into(), 1));
    project.add("-- src/slow.js\nexport const SLOW = 1;");
    assert_eq!((project.verdict(""), project.start().code), ("harmless".into(), 0));
}

#[test]
fn amd_cycles_are_found_and_left_alone() {
    let project = Project::new(
        "-- app/a.js\ndefine(['./b'], function (b) { return {}; });\n-- app/b.js\ndefine(function (require) { require('app/a'); });",
    );
    assert_eq!(project.tangled(""), "app/a.js app/b.js");
    project.run("plan").prints("is AMD, which is detected but not rewritten");
}

#[test]
fn metadata_that_records_undefined_harms_only_the_decorators_that_rely_on_it() {
    let options = r#""experimentalDecorators": true, "emitDecoratorMetadata": true"#;
    for (decorators, toolchain, verdict) in [
        ("@field(() => Owner)", "tsc-cjs", "harmless"),
        ("@field(() => Owner) @field()", "tsc-cjs", "fragile"),
        ("@field(() => Owner) @index()", "tsc-cjs", "harmless"),
        ("@field()", "tsc-cjs", "broken"),
        ("@field('json')", "tsc-cjs", "fragile"),
        ("@index()", "tsc-cjs", "fragile"),
        ("@unknown()", "tsc-cjs", "fragile"),
        ("@field(() => Owner)", "swc-cjs", "broken"),
    ] {
        let project = Project::without_git(&format!(
            "{}-- src/main.ts\nimport './owner';\n-- src/owner.ts\nimport './pet';\nexport class Owner {{}}\n\
             -- src/pet.ts\nimport {{ Owner }} from './owner';\nimport {{ field, index, unknown }} from 'orm';\n\
             export class Pet {{ {decorators} owner!: Owner }}\n\
             -- unsnarl.toml\n[packages.orm]\nload.'.' = {{}}\ncalls.'field()' = {{ reads = 'metadata' }}\ncalls.'index()' = {{}}",
            typescript("commonjs", options)
        ));
        assert_eq!(project.verdict(&format!("--toolchain {toolchain}")), verdict, "{decorators} {toolchain}");
    }
}

#[test]
fn typescript_reads_an_alias_of_a_value_and_folds_constants_into_enums() {
    let owner = "-- src/main.ts\nimport './owner.js';\n-- src/owner.ts\nimport './reader.js';\nexport enum Colour { Red = 1 }\n\
        export const PREFIX = 'p';\nexport const SIZE = Number('1');\nexport namespace Geo { export class Point {} export type Id = 1; }\n\
        export function call() {}\n-- src/reader.ts\nimport { Colour, Geo, PREFIX, SIZE, call } from './owner.js';\ncall();\n";
    for (reader, is_broken) in [
        ("import Point = Geo.Point;\nexport const make = () => new Point();", true),
        ("import Id = Geo.Id;\nexport const id: Id = 1;", false),
        ("export enum Alias { Red = Colour.Red, Path = `${PREFIX}/red` }", false),
        ("export enum Alias { Size = SIZE }", true),
    ] {
        let project = Project::without_git(&format!("{}{owner}{reader}", typescript("module", "")));
        assert_eq!(project.verdict(""), if is_broken { "broken" } else { "harmless" }, "{reader}");
        assert_eq!(project.start().code != 0, is_broken, "{reader}");
    }
}

#[test]
fn the_predicted_error_is_the_one_that_node_prints() {
    for reader in
        ["a.late.x;", "a.late.x = 1;", "Object.keys(a.late);", "Object.create(a.late);", "1 instanceof a.late;"]
    {
        let project = Project::without_git(&format!(
            "-- src/main.js\nrequire('./a');\n-- src/a.js\nrequire('./b');\nexports.late = {{}};\n-- src/b.js\nconst a = require('./a');\n{reader}"
        ));
        project.start().warns(project.check("")["tangles"][0]["hazards"][0]["message"].as_str().unwrap());
    }
}

#[test]
fn swc_puts_in_the_members_of_a_files_own_enum() {
    let project = Project::without_git(&format!(
        "{}-- .swcrc\n{{ \"jsc\": {{ \"target\": \"es2022\", \"parser\": {{ \"syntax\": \"typescript\" }} }} }}\n\
         -- src/main.ts\nimport './a.js';\n-- src/b.ts\nimport {{ first }} from './a.js';\nfirst();\n\
         -- src/a.ts\nimport './b.js';\nexport enum Step {{ First }}\nexport function first() {{ return Step.First; }}",
        typescript("module", "")
    ));
    project.start().succeeds();
    assert_eq!(project.verdict(""), "harmless");
}
