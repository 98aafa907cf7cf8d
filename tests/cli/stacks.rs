//! What is inferred from frameworks, compilers, bundlers and runners. `tests/stacks` holds it against the real ones.

use serde_json::{Value, json};

use crate::support::{BROKEN, Project, strings};

/// A cycle that loads in any order, and that only a lazy `require` ends.
const MUTUAL: &str = "
-- src/main.ts
import { odd } from './odd';
console.log(odd(3));
-- src/odd.ts
import { even } from './even';
export function odd(n: number): boolean {
  return n > 0 && even(n - 1);
}
-- src/even.ts
import { odd } from './odd';
export function even(n: number): boolean {
  return n === 0 || odd(n - 1);
}
";

pub fn with_manifest(manifest: &Value, listing: &str) -> Project {
    Project::new(&format!("{listing}\n-- package.json\n{manifest}"))
}

pub fn info(project: &Project, file: &str) -> Value {
    project.run(&format!("info --format json {file}")).succeeds().json()
}

pub fn field<'v>(list: &'v Value, key: &str) -> Vec<&'v str> {
    list.as_array().unwrap().iter().filter_map(|it| it[key].as_str()).collect()
}

fn toolchains(project: &Project, file: &str) -> String {
    field(&info(project, file)["file"]["toolchains"], "name").join(" ")
}

pub fn loads(project: &Project, file: &str) -> String {
    strings(&info(project, file)["file"]["loads"]).join(" ")
}

#[test]
fn a_client_and_a_server_in_one_package_each_get_their_own_toolchain() {
    let manifest = json!({ "scripts": { "start": "node build/server/index.js", "build": "vite build" } });
    let listing = "
-- .swcrc
{ \"module\": { \"type\": \"commonjs\" } }
-- vite.config.js
export default { build: { rollupOptions: { input: { app: './app/index.ts' } } } };
-- app/index.ts
import '../shared/both';
-- server/index.ts
import '../shared/both';
import './models';
-- server/models.ts
export {};
-- plugins/found-by-name.ts
import '../server/models';
-- shared/both.ts
export {};
";
    let project = with_manifest(&manifest, listing);
    let expected = [
        ("app/index.ts", "bundler"),
        ("server/models.ts", "swc-cjs"),
        ("plugins/found-by-name.ts", "swc-cjs"),
        ("shared/both.ts", "bundler swc-cjs"),
    ];
    for (file, names) in expected {
        assert_eq!(toolchains(&project, file), names, "{file}");
    }
}

#[test]
fn each_compiler_has_the_defaults_of_its_version_and_its_script() {
    let env = "-- .babelrc\n{ presets: ['@babel/preset-env', '@babel/preset-typescript'] }";
    let babel = |version: &str| json!({ "scripts": { "build": "babel src -d lib" }, "devDependencies": { "@babel/core": version } });
    let typescript =
        |version: &str| json!({ "scripts": { "build": "tsc" }, "devDependencies": { "typescript": version } });
    let for_checks = "-- tsconfig.json\n{ \"compilerOptions\": { \"module\": \"commonjs\" } }";
    let two = "-- tsconfig.json\n{ \"compilerOptions\": { \"noEmit\": true, \"module\": \"esnext\" } }\n\
               -- tsconfig.build.json\n{ \"compilerOptions\": { \"module\": \"commonjs\" } }";
    for (manifest, config, expected) in [
        (babel("^7.20.0"), env, "babel-cjs"),
        (babel("^8.0.0"), env, "babel-esm"),
        (babel("^7.20.0"), "-- .babelrc\n{ \"presets\": [[\"@babel/env\", { \"modules\": false }]] }", "babel-esm"),
        (typescript("^5.4.0"), "-- tsconfig.json\n{}", "tsc-cjs"),
        (typescript("^6.0.0"), "-- tsconfig.json\n{}", "tsc-esm"),
        (json!({ "scripts": { "build": "tsc -p tsconfig.build.json" } }), two, "tsc-cjs"),
        (json!({ "type": "module", "scripts": { "start": "tsx src/main.ts" } }), for_checks, "tsx"),
        (json!({ "scripts": { "build": "nest build -b swc" } }), for_checks, "swc-cjs"),
        (json!({ "scripts": { "dev": "nest start -b swc", "build": "nest build" } }), for_checks, "tsc-cjs swc-cjs"),
    ] {
        assert_eq!(
            toolchains(&with_manifest(&manifest, &format!("{MUTUAL}{config}")), "src/odd.ts"),
            expected,
            "{manifest}"
        );
    }
}

#[test]
fn a_require_is_written_only_where_every_build_has_one() {
    let tsconfig = "-- tsconfig.json\n{ \"compilerOptions\": { \"module\": \"commonjs\", \"outDir\": \"lib\" } }";
    let patch = |scripts: Value, more: &str| {
        let project = with_manifest(&json!({ "scripts": scripts }), &format!("{MUTUAL}{tsconfig}\n{more}"));
        project.run("fix --dry-run --strategy lazy-require").stdout
    };
    assert!(patch(json!({ "build": "tsc" }), "").contains("require('./"));
    assert_eq!(patch(json!({ "build": "tsc && tsc --module esnext --outDir es" }), ""), "");
    assert_eq!(
        patch(json!({ "build": "tsc && rollup -c" }), "-- rollup.config.mjs\nexport default { input: 'src/main.ts' };"),
        ""
    );
    assert_eq!(patch(json!({ "build": "tsc", "test": "vitest" }), ""), "");
    assert_eq!(
        patch(json!({ "build": "tsc", "test": "node --test" }), "-- test/a.test.ts\nimport '../src/odd.ts';"),
        ""
    );
    assert_eq!(patch(json!({ "build": "tsc", "dev": "vite-node src/main.ts" }), ""), "");
    assert_eq!(
        patch(
            json!({ "build": "swc src -C module.type=es6" }),
            "-- .swcrc\n{ \"module\": { \"type\": \"commonjs\" } }"
        ),
        ""
    );
    let babel =
        "-- babel.config.js\nexports.plugins = [process.env.TEST && '@babel/plugin-transform-modules-commonjs'];";
    assert_eq!(patch(json!({ "build": "babel src -d lib" }), babel), "");
}

#[test]
fn a_lazy_require_does_not_go_by_an_alias_that_only_imports_are_sure_to_have() {
    let tsconfig = r#"{ "compilerOptions": { "module": "commonjs", "paths": { "@/*": ["./src/*"] } } }"#;
    let project = Project::new(&format!("{}-- tsconfig.json\n{tsconfig}", MUTUAL.replace("'./", "'@/")));
    project.run("fix --dry-run --strategy lazy-require").prints("require('./");
}

#[test]
fn vue_reads_the_defaults_of_props_at_load() {
    let verdict = |statement: &str| {
        let component = format!("-- A.vue\n<script setup>\nimport {{ UNIT }} from './b.js';\n{statement}\n</script>");
        Project::without_git(&format!("{component}\n-- b.js\nimport './A.vue';\nexport const UNIT = 1;")).verdict("")
    };
    assert_eq!(verdict("const props = defineProps({ unit: { default: UNIT } });"), "fragile");
    assert_eq!(verdict("defineProps({ unit: { default: () => UNIT } });\nconsole.log(UNIT);"), "harmless");
}

#[test]
fn conditions_and_platforms_are_those_of_the_build() {
    let imports = json!({ "#it": { "browser": "./browser.js", "module-sync": "./sync.js", "default": "./other.js" } });
    let files = "-- main.js\nimport '#it';\nimport './view';\n-- browser.js\n-- sync.js\n-- other.js\n-- view.js\n-- view.native.js\n\
                 -- index.html\n<script type=module src=/main.js></script>";
    let under = |script: &str| {
        let manifest = json!({ "imports": imports, "browser": { "./view.js": false }, "scripts": { "start": script } });
        loads(&with_manifest(&manifest, files), "main.js")
    };
    assert_eq!(under("node main.js"), "sync.js view.js");
    assert_eq!(under("vite"), "browser.js");
    assert_eq!(under("metro build main.js"), "other.js view.native.js");
}

#[test]
fn a_sibling_is_linked_only_where_its_range_says_so() {
    let loads_with = |name: &str, range: &str| {
        let listing = format!(
            "-- a/package.json\n{}\n-- a/index.js\nimport '{name}';\n-- b/package.json\n{}\n-- b/index.js",
            json!({ "name": "a", "dependencies": { name: range } }),
            json!({ "name": "b", "version": "3.1.0" }),
        );
        loads(&with_manifest(&json!({ "workspaces": ["*"] }), &listing), "a/index.js")
    };
    for (name, range) in
        [("b", "^3.0.0"), ("b", "*"), ("c", "workspace:b@*"), ("c", "workspace:../b"), ("c", "file:../b")]
    {
        assert_eq!(loads_with(name, range), "b/index.js", "{range}");
    }
    for range in ["2.3.5", ">=1 <3 || ^4", "npm:other@3", "github:someone/b"] {
        assert_eq!(loads_with("b", range), "", "{range}");
    }
}

#[test]
fn info_says_what_was_inferred_and_from_what() {
    let config =
        "-- vite.config.js\nexport default { resolve: { alias: { '@': '/src' } }, build: { ssr: 'src/main.js' } };";
    let project = with_manifest(&json!({ "scripts": { "build": "vite build" } }), &format!("{BROKEN}{config}"));
    let expected = "\
Toolchains of src/crate.js
  bundler  vite, from vite.config.js

Stacks
  vite  vite.config.js, run by the script `build`

Entries that load it
  src/main.js  vite, from vite.config.js

Aliases
  @/* → src/*  vite.config.js

";
    assert_eq!(project.run("info src/crate.js").succeeds().stdout, expected);
    project.run("info src/gone.js").exits(2).warns("src/gone.js");
    let guessed = json!([{ "file": "src/main.js", "stack": null, "source": null, "guessed": true, "preloads": [] }]);
    assert_eq!(info(&Project::without_git(BROKEN), "")["entries"], guessed);
}

#[test]
fn no_code_leaves_a_file_that_a_build_swaps_or_goes_where_a_build_would_miss_it() {
    let replacement = json!({ "replace": "src/truck.js", "with": "src/other.js" });
    let target = json!({ "options": { "browser": "src/main.js" }, "configurations": { "live": { "fileReplacements": [replacement] } } });
    let angular = format!("-- angular.json\n{}", json!({ "projects": { "a": { "architect": { "build": target } } } }));
    for (config, risk) in [
        (&*angular, "angular.json replaces src/truck.js"),
        (
            "-- vite.config.js\nexport default { resolve: { alias: { '@': `${__dirname}/${process.env.SIDE ?? 'src'}` } } };",
            "vite.config.js replaces src/truck.js",
        ),
        (
            "-- webpack.config.js\nexports.resolve = { alias: { [`${__dirname}/src/truck.js`]: `${__dirname}/src/other.js` } };",
            "webpack.config.js replaces src/truck.js",
        ),
        (
            "-- jest.config.js\nexports.moduleNameMapper = { 'truck': '<rootDir>/src/other.js' };",
            "jest.config.js replaces src/truck.js",
        ),
        (
            "-- tsup.config.js\nexport default { bundle: false, format: 'esm', entry: ['src/{main,truck,crate}.js'] };",
            "the build in tsup.config.js would not compile src/limit.js",
        ),
    ] {
        let project = Project::without_git(&format!("{BROKEN}-- src/other.js\nexport {{}};\n{config}"));
        project.run("plan --strategy extract-shared").prints("(risky)").prints(risk);
    }
}

#[test]
fn a_cycle_that_only_the_server_has_is_not_hidden_by_the_browsers_files() {
    let manifest = json!({ "browser": { "./store.js": "./store.web.js" }, "scripts": { "start": "node server.js", "build": "vite build" } });
    let listing = "-- index.html\n<script src=/shared.js></script>\n-- server.js\nimport './shared.js';\n\
                   -- shared.js\nimport './store.js';\n-- store.js\nimport './shared.js';\n-- store.web.js";
    assert_eq!(with_manifest(&manifest, listing).tangled(""), "shared.js store.js");
}

#[test]
fn a_server_component_loads_no_further_than_a_client_file() {
    let listing = format!(
        "{}-- app/page.js\nimport '../src/truck.js';",
        BROKEN.replace("-- src/crate.js\n", "-- src/crate.js\n'use client';\n")
    );
    assert_eq!(with_manifest(&json!({ "dependencies": { "next": "16" } }), &listing).verdict(""), "fragile");
    assert_eq!(with_manifest(&json!({ "scripts": { "start": "node app/page.js" } }), &listing).verdict(""), "broken");
}

#[test]
fn a_tsconfigs_base_may_be_generated_or_be_a_siblings_export() {
    let nuxt = "-- nuxt.config.js\nexport default {};\n-- tsconfig.json\n{ \"extends\": \"./.nuxt/tsconfig.json\" }";
    assert_eq!(Project::without_git(nuxt).run("check --strict").succeeds().stderr, "");
    let listing = r#"
-- base/package.json
{ "name": "base", "exports": { "./strict": "./src/options.json" } }
-- base/src/options.json
{ "compilerOptions": { "verbatimModuleSyntax": true } }
-- app/tsconfig.json
{ "extends": "base/strict" }
-- app/a.ts
import { type B } from './b';
-- app/b.ts
"#;
    assert_eq!(loads(&with_manifest(&json!({ "workspaces": ["*"] }), listing), "app/a.ts"), "app/b.ts");
}
