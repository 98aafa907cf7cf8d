//! Where a strategy would do harm, it says why, and an unattended run leaves the code alone.

use crate::support::{BROKEN, ESM, Project, typescript};

const DECORATORS: &str = r#""experimentalDecorators": true, "emitDecoratorMetadata": true"#;

const BASE_AND_SUB: &str = "
-- src/main.ts
import { Base } from './base.js';
console.log(new Base().make());
-- src/sub.ts
import { Base } from './base.js';
export class Sub extends Base {}
-- src/base.ts
import { Sub } from './sub.js';
export class Base {
  private secret = 1;
  make() {
    return new Sub().secret;
  }
}
";

#[track_caller]
fn assert_refused(listing: &str, strategy: &str, reason: &str) {
    let project = Project::new(listing);
    project.run(&format!("plan --strategy {strategy}")).prints(&format!("Refused: {strategy}:")).prints(reason);
    assert_eq!(project.run(&format!("fix --dry-run --risky --strategy {strategy}")).exits(1).stdout, "");
}

#[track_caller]
fn assert_risky(listing: &str, strategy: &str, risk: &str) {
    let project = Project::new(listing);
    project.run(&format!("plan --strategy {strategy}")).prints(&format!("{strategy} (risky)")).prints(risk);
    assert_eq!(project.run(&format!("fix --dry-run --strategy {strategy}")).stdout, "");
    assert_ne!(project.run(&format!("fix --dry-run --risky --strategy {strategy}")).stdout, "");
}

#[test]
fn a_class_that_only_metadata_names_is_neither_erased_nor_hidden() {
    let service = |name: &str, other: &str| {
        format!(
            "-- src/{name}.ts\nimport {{ {other} }} from './{other}.js';\n@Service export class {name} {{ constructor(other: {other}) {{}} }}\n"
        )
    };
    let listing = [typescript("module", DECORATORS), service("A", "B"), service("B", "A")].concat();
    assert_refused(&listing, "type-only", "has decorator metadata that reads");
    assert_refused(&listing, "metadata-alias", "add a thunk or a token such as forwardRef first");
}

#[test]
fn a_barrel_that_fixes_the_order_is_not_bypassed() {
    let files = "-- main.js\nimport './internal.js';\n-- internal.js\nexport * from './base.js';\nexport * from './sub.js';\n\
        -- base.js\nimport { Sub } from './internal.js';\nexport class Base { make() { return new Sub(); } }\n\
        -- sub.js\nimport { Base } from './internal.js';\nexport class Sub extends Base {}";
    assert_refused(&format!("{ESM}{files}"), "direct-import", "would read `Base` too early");
}

#[test]
fn lazy_require_needs_commonjs_everywhere_that_the_file_runs() {
    assert_refused(
        &(typescript("module", "") + BASE_AND_SUB),
        "lazy-require",
        "is an ES module, which has no `require`",
    );
    assert_refused(BASE_AND_SUB, "lazy-require", "no tsconfig.json says");
    let with_manifest =
        |manifest: &str| format!("{}{BASE_AND_SUB}-- package.json\n{manifest}", typescript("commonjs", ""));
    assert_refused(&with_manifest(r#"{ "devDependencies": { "vitest": "4" } }"#), "lazy-require", "vitest");
    assert_refused(&with_manifest(r#"{ "module": "esm/none.js" }"#), "lazy-require", "also built as an ES module");
}

#[test]
fn a_setup_function_is_refused_where_the_toolchain_defeats_it() {
    let old = "-- package.json\n{ \"devDependencies\": { \"typescript\": \"~5.4.5\" } }";
    assert_refused(
        &format!("{}{BASE_AND_SUB}{old}", typescript("commonjs", "")),
        "setup-function",
        "TypeScript before 5.5",
    );
    assert_refused(
        &(typescript("module", r#""declaration": true"#) + BASE_AND_SUB),
        "setup-function",
        "private or protected",
    );
    assert_refused(
        &(typescript("module", r#""isolatedDeclarations": true"#) + BASE_AND_SUB),
        "setup-function",
        "isolatedDeclarations",
    );
    assert_refused(
        &format!("{}{BASE_AND_SUB}-- unsnarl.toml\ntoolchain = \"tsx\"", typescript("module", "")),
        "setup-function",
        "tsx",
    );
    let reads_own_constant =
        BASE_AND_SUB.replace("export class Base {", "const SIZE = 1;\nexport class Base {\n  static size = SIZE;");
    assert_refused(&(typescript("module", "") + &reads_own_constant), "setup-function", "`SIZE` too early");
}

#[test]
fn deferring_strategies_need_every_use_to_allow_it() {
    let listing = typescript("module", "") + BASE_AND_SUB;
    assert_refused(&listing, "dynamic-import", "outside the body of an async function");
    assert_refused(&listing, "instanceof-brand", "used for more than `instanceof`");
    assert_refused(&listing, "import-defer", "rejects or ignores `import defer`");
}

#[test]
fn import_defer_is_used_only_when_named() {
    let plan = Project::new(BROKEN).run("plan");
    assert!(plan.stdout.contains("dynamic-import") && !plan.stdout.contains("import-defer"));
}

#[test]
fn an_order_that_a_bundler_may_undo_is_risky() {
    assert_risky(&format!("{BROKEN}-- webpack.config.js\n"), "reorder-entry", "a production bundle may drop");
    assert_risky(
        &format!("{BROKEN}-- package.json\n{{ \"type\": \"module\", \"sideEffects\": false }}"),
        "reorder-entry",
        "a production bundle may drop",
    );
}

#[test]
fn a_move_that_something_else_would_notice_is_risky() {
    let risky = |listing: String, risk: &str| {
        assert_risky(
            &listing.replace("crate = { limit: LIMIT }", "crate = { limit: LIMIT, own: import.meta.url }"),
            "extract-shared",
            risk,
        );
    };
    risky(
        format!("{BROKEN}-- src/a.test.js\nimport * as truck from './truck.js';\njest.spyOn(truck, 'LIMIT');"),
        "src/a.test.js mocks",
    );
    risky(format!("{BROKEN}-- src/__mocks__/truck.js\nexport const LIMIT = 1;"), "stands in for");
    risky(BROKEN.replace("300", "import.meta.url"), "import.meta");
    risky(BROKEN.replace("import { crate }", "'use server';\nimport { crate }"), "boundary");
    for (side_effects, effect, risk) in [
        ("false", "globalThis.ready = 1;", "lets a bundler drop it"),
        ("[\"./src/truck.js\"]", "console.log(1);", "`sideEffects`"),
    ] {
        let manifest = format!("-- package.json\n{{ \"type\": \"module\", \"sideEffects\": {side_effects} }}");
        risky(BROKEN.replace("300;", &format!("300;\n{effect}")) + &manifest, risk);
    }
}

#[test]
fn a_change_in_the_order_of_effects_is_risky() {
    let files = "-- main.js\nimport './user.js';\n-- index.js\nexport * from './first.js';\nexport * from './second.js';\nexport * from './user.js';\n\
        -- user.js\nimport { second, first } from './index.js';\nexport const both = () => first + second;\n";
    let with = |first: &str, second: &str| {
        format!("{ESM}{files}-- first.js\nexport const first = {first};\n-- second.js\nexport const second = {second};")
    };
    assert_risky(&with("console.log(1)", "console.log(2)"), "direct-import", "would run before");
    assert_risky(&with("(globalThis.unit = 'kg')", "unit"), "direct-import", "they share the global `unit`");
    Project::new(&with("1", "2")).run("fix --yes").exits(0);
}

#[test]
fn a_test_that_another_test_imports_still_counts_as_a_program() {
    let test = |own: &str, other: &str| {
        format!(
            "-- {own}.test.js\nimport {{ {other} }} from './{other}.test.js';\nexport const {own} = 1;\ntest('{own}', () => {other});\n"
        )
    };
    assert_risky(&[ESM.into(), test("a", "b"), test("b", "a")].concat(), "extract-shared", "a tool picks up");
}

#[test]
fn a_tangle_that_loads_an_unreadable_file_is_not_rewritten_unattended() {
    let listing = format!(
        "{}-- src/odd.js\nconst = 1;",
        BROKEN.replace("import { crate }", "import './odd.js';\nimport { crate }")
    );
    assert_risky(&listing, "extract-shared", "src/odd.js, which could not be read");
}

#[test]
fn files_are_not_merged_to_silence_a_harmless_tangle() {
    let files = "-- a.js\nimport { b } from './b.js';\nexport const a = () => b();\n-- b.js\nimport { a } from './a.js';\nexport const b = () => a();";
    assert_refused(&format!("{ESM}{files}"), "extract-shared", "itself needs");
}

#[test]
fn an_import_call_that_would_stay_native_in_commonjs_is_not_written() {
    let files = "-- src/a.ts\nimport b from './b';\nexport const a = async () => b.key;\n\
        -- src/b.ts\nimport { a } from './a';\nexport default { key: 1, run: () => a.length };";
    assert_refused(&(typescript("commonjs", "") + files), "dynamic-import", "would stay one");
}

#[test]
fn a_require_inside_a_function_is_no_reason_to_move_the_whole_file() {
    let files = "-- a.js\nconst { b } = require('./b');\nconst a = () => require('./c').c;\nmodule.exports = { a };\n\
        -- b.js\nconst { a } = require('./a');\nconst b = () => a() + require('./c').c;\nmodule.exports = { b };\n-- c.js\nexports.c = 1;";
    assert_eq!(Project::new(files).run("fix --dry-run --risky --strategy extract-shared").exits(1).stdout, "");
}

#[test]
fn what_ran_before_a_crash_binds_only_for_a_real_program() {
    let files = "-- index.js\nimport 'polyfill';\nexport * from './sub.js';\nexport * from './size.js';\n-- size.js\nexport const SIZE = 1;\n\
        -- base.js\nimport { SIZE } from './index.js';\nexport class Base { size = SIZE; }\n\
        -- sub.js\nimport { Base } from './base.js';\nexport class Sub extends Base {}\n\
        -- stray.js\nimport { Base } from './base.js';\nexport const make = () => new Base();";
    let project = Project::new(&format!("-- package.json\n{{ \"type\": \"module\" }}\n{files}"));
    let patch = |flags: &str| project.run(&format!("fix --dry-run --strategy direct-import {flags}")).stdout;
    assert!(patch("").contains("./size.js") && !patch("").contains("polyfill"));
    assert_ne!(patch("--entry stray.js"), patch(""));
}

#[test]
fn a_rewrite_that_typescript_would_type_differently_is_refused() {
    let literal = "-- src/main.ts\nimport './a.js';\n-- src/a.ts\nimport './b.js';\nexport const MODE = 'fast';\n\
        -- src/b.ts\nimport { MODE } from './a.js';\nexport const copy = MODE;";
    assert_refused(&(typescript("module", "") + literal), "setup-function", "keeps the type of its one value");
    let inferred = BASE_AND_SUB.replace("new Sub().secret", "this instanceof Sub ? this.secret : 0");
    assert_refused(&(typescript("module", "") + &inferred), "instanceof-brand", "could no longer infer the type");
}

#[test]
fn a_new_file_that_a_tool_would_miss_or_mistake_is_risky() {
    let listed = r#"{ "compilerOptions": { "composite": true }, "files": ["src/truck.js", "src/crate.js"] }"#;
    assert_risky(&format!("{BROKEN}-- tsconfig.json\n{listed}"), "extract-shared", "has to list src/limit.js");
    assert_risky(
        &BROKEN.replace("src/", "__tests__/"),
        "extract-shared",
        "a test runner would take __tests__/limit.js for a test",
    );
}

#[test]
fn a_crash_is_not_put_off_until_a_function_is_called() {
    let listing = typescript("commonjs", "")
        + "-- src/main.ts\nimport { Base } from './base.js';\nconsole.log(new Base().size());\n\
           -- src/base.ts\nimport { size } from './index.js';\nexport class Base {\n  size() {\n    return size();\n  }\n}\n\
           -- src/sub.ts\nimport { Base } from './index.js';\nexport class Sub extends Base {}\n\
           -- src/size.ts\nexport const size = () => 1;\n\
           -- src/index.ts\nexport * from './sub.js';\nexport { size } from './size.js';\nexport { Base } from './base.js';";
    assert_refused(&listing, "lazy-require", "too early");

    // Here a second crash hides the first until it too is cured.
    let project = Project::new(&listing.replace(
        "export class Base",
        "import { one } from './one.js';\nexport const later = () => one;\nexport class Base",
    ));
    project.add("-- src/one.ts\nimport { Base } from './base.js';\nexport const one = Base.name;\n-- src/size.ts\nimport './one.js';\nexport const size = () => 1;");
    assert!(!project.run("fix --dry-run --strategy lazy-require").stdout.contains("require('./index.js')"));
}
