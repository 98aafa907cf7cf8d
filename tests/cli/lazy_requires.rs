//! The code that `lazy-require` writes.

use crate::support::{Project, fixed, typescript};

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

#[test]
fn a_long_require_with_a_cast_is_broken_as_prettier_breaks_it() {
    let listing = format!(
        "{}-- .prettierrc\n{{}}\n-- src/main.ts\nimport './convert-props-to-object';\n\
         -- src/convert-props-to-object.ts\nimport {{ b }} from './b';\nexport const size: number = b.length;\n\
         -- src/b.ts\nimport {{ size }} from './convert-props-to-object';\nexport function b() {{\n  return size;\n}}\n",
        typescript("commonjs", "")
    );
    let text = fixed(&listing, "--strategy lazy-require", "").read("src/b.ts");
    assert!(text.contains("  const { size } =\n    require('./convert-props-to-object') as typeof"), "{text}");
}

#[test]
fn a_loaders_long_declaration_is_broken_as_prettier_breaks_it() {
    let listing = format!(
        "{}-- .prettierrc\n{{}}\n-- src/main.ts\nimport './entities/collection-settings.entity';\n\
         -- src/entities/collection-settings.entity.ts\nimport {{ b }} from '../b';\nexport const size: number = b.length;\n\
         -- src/b.ts\nimport {{ size }} from './entities/collection-settings.entity';\nexport const b = () => size;\n",
        typescript("commonjs", "")
    );
    let project = fixed(&listing, "--strategy lazy-require", "");
    let text = project.read("src/b.ts");
    assert!(text.contains(":\n  | typeof import('./entities/collection-settings.entity')\n  | undefined;\n"), "{text}");
    project.start().succeeds();
}

#[test]
fn the_comment_on_a_require_goes_with_it() {
    let listing = |function: &str| {
        format!(
            "-- src/main.js\nconsole.log(require('./a').run());
-- src/a.js\nconst b = require('./b');\nexports.x = 1;\nexports.run = b.run;
-- src/b.js\nconst a = require('./a'); // For x.\n\nexports.run = {function};\n"
        )
    };
    for (function, expected) in [
        ("() => {\n  return a.x;\n}", "  // For x.\n  // Required here"),
        ("() => a.x", "// For x.\n// Required on first use"),
    ] {
        let project = fixed(&listing(function), "--strategy lazy-require", "");
        assert!(project.read("src/b.js").contains(expected), "{}", project.read("src/b.js"));
        assert_eq!(project.start().stdout, "1\n");
    }
}

#[test]
fn no_require_is_written_for_a_decorators_thunk_or_under_a_lint_rule_of_unknown_name() {
    let listing = |user: &str| {
        typescript("commonjs", r#""experimentalDecorators": true"#)
            + "-- src/main.ts\nimport './a';\n-- src/link.ts\nexport const Link = (to: () => unknown) => (a: object, b: string) => {};
-- src/a.ts\nimport { B } from './b';\nexport class A extends B {}
-- src/b.ts\nimport { A } from './a';\nimport { Link } from './link';\n"
            + user
    };
    let plan = |listing: &str| Project::new(listing).run("plan --format json --strategy lazy-require");
    plan(&listing("export class B {\n  @Link(() => A)\n  a?: number;\n}\n")).prints(r#""options": []"#);

    let linted = listing("export class B {\n  a() {\n    return [A, Link];\n  }\n}\n")
        + r#"-- package.json
{ "devDependencies": { "eslint": "9", "eslint-config-acme": "1" } }"#;
    plan(&linted).prints("src/b.ts would get a `require`, which the usual rules of eslint forbid");
}

#[test]
fn the_comment_of_a_neighbouring_declarator_is_not_lost() {
    let project = Project::new(
        "-- src/main.js\nconsole.log(require('./a').run());
-- src/a.js\nconst b = require('./b');\nexports.x = 1;\nexports.run = b.run;
-- src/b.js\nconst a = require('./a'),\n  // In seconds.\n  LIMIT = 30;\nexports.run = () => a.x + LIMIT;\n",
    );
    project.run("fix --yes --strategy lazy-require");
    assert!(project.read("src/b.js").contains("// In seconds."));
}

#[test]
fn under_eslint_a_require_in_typescript_is_safe_only_where_it_cures_a_program() {
    let listing = |first: &str| {
        format!(
            "{}-- package.json\n{{ \"main\": \"src/main.ts\", \"devDependencies\": {{ \"eslint\": \"9\", \"typescript-eslint\": \"8.1.0\" }} }}\n\
             -- src/main.ts\nimport './{first}';\n-- src/a.ts\nimport {{ b }} from './b';\nexport const a: number = b.length;\n\
             -- src/b.ts\nimport {{ a }} from './a';\nexport const b = (): number => {{\n  return a;\n}};\n",
            typescript("commonjs", "")
        )
    };
    Project::new(&listing("a")).run("plan --strategy lazy-require").prints("would get a `require`");
    fixed(&listing("b"), "--strategy lazy-require", "").start().succeeds();
}
