//! Specifiers lead where the toolchain would take them.

use crate::support::Project;

/// Whether `specifier`, written in `src/a.ts`, leads to `src/lib/b.ts`, which imports it back.
#[track_caller]
fn assert_reaches(specifier: &str, setup: &str) {
    let project = Project::without_git(&format!(
        "-- package.json\n{{}}\n-- src/a.ts\nimport '{specifier}';\n-- src/lib/b.ts\nimport '../a';\n{setup}"
    ));
    assert!(project.tangled("--strict").contains("src/lib/b.ts"), "{specifier} with {setup}");
}

#[test]
fn extensions_and_index_files_are_implied() {
    assert_reaches("./lib/b", "");
    assert_reaches("./lib/b.js", "");
    assert_reaches("./lib/b.js", "-- src/lib/b.js\n// Output beside its source.");
    assert_reaches("./lib", "-- src/lib/index.ts\nexport * from './b';");
    assert_reaches("./lib", "-- src/lib/package.json\n{ \"main\": \"b\" }");
}

#[test]
fn each_tsconfig_feature_is_followed() {
    let paths = r#"{ "compilerOptions": { "paths": { "@/*": ["../missing/*", "../src/*"] } } }"#;
    assert_reaches("lib/b", "-- tsconfig.json\n{ \"compilerOptions\": { \"baseUrl\": \"src\" } }");
    assert_reaches(
        "@/lib/b",
        &format!(
            "-- tsconfig.json\n\u{FEFF}{{ // Shared.\n \"extends\": \"./config/base\", }}\n-- config/base.json\n{paths}"
        ),
    );
    assert_reaches(
        "@/lib/b",
        &format!(
            "-- tsconfig.json\n{{ \"extends\": [\"shared/base.json\"] }}\n-- node_modules/shared/base.json\n{}",
            paths.replace("../", "${configDir}/")
        ),
    );
    let app = r#"{ "include": ["src"], "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }"#;
    assert_reaches(
        "@/lib/b",
        &format!(
            "-- tsconfig.json\n{{ \"files\": [], \"references\": [{{ \"path\": \"./tsconfig.app.json\" }}] }}\n-- tsconfig.app.json\n{app}"
        ),
    );
    assert_reaches("@/lib/b", &format!("-- jsconfig.json\n{app}"));
}

#[test]
fn package_exports_and_imports_lead_back_to_source() {
    assert_reaches("#b", "-- package.json\n{ \"imports\": { \"#*\": \"./src/lib/*.js\" } }");
    assert_reaches(
        "me/b",
        "-- package.json\n{ \"name\": \"me\", \"exports\": { \"./b\": { \"types\": \"./dist/lib/b.d.ts\", \"default\": \"./dist/esm/lib/b.js\" } } }",
    );
}

#[test]
fn literal_aliases_are_read_from_tools_without_running_them() {
    let vite =
        "throw 1; export default { resolve: { alias: { '@': fileURLToPath(new URL('./src', import.meta.url)) } } };";
    assert_reaches("@/lib/b", &format!("-- vite.config.ts\n{vite}"));
    assert_reaches(
        "~/b",
        "-- vite.config.js\nexport default { resolve: { alias: [{ find: '~', replacement: '/src/lib' }] } };",
    );
    assert_reaches(
        "Lib/b",
        "-- webpack.config.js\nmodule.exports = { resolve: { alias: { Lib: path.resolve(__dirname, 'src/lib/') } } };",
    );
    assert_reaches(
        "lib/b",
        "-- .babelrc\n{ \"plugins\": [[\"module-resolver\", { \"alias\": { \"lib\": \"./src/lib\" } }]] }",
    );
    assert_reaches("Lib/b", "-- webpack.common.js\nexports.resolve = { alias: { Lib: `${__dirname}/src/lib` } };");
    assert_reaches("lib/b.ts", "-- deno.json\n{ \"imports\": { \"lib/\": \"./src/lib/\" } }");
    assert_reaches("$/b", "-- unsnarl.toml\n[aliases]\n\"$/*\" = \"src/lib/*\"");
}

#[test]
fn a_declaration_file_is_never_an_edge() {
    let project = Project::without_git(
        "-- a.ts\nimport { B } from './b';\nexport const a = () => B;\n-- b.d.ts\nimport { a } from './a';\nexport const B: typeof a;",
    );
    assert_eq!(project.run("check --strict").exits(0).stderr, "");
}

#[test]
fn assets_queries_and_virtual_modules_make_no_noise() {
    let imports = [
        "./a.css",
        "./built.svg",
        "./data.json",
        "./a.js?worker",
        "virtual:icons",
        "node:fs",
        "react",
        "raw!./x.txt",
        "./$types",
    ];
    let code: String = imports.iter().flat_map(|specifier| ["import '", specifier, "';\n"]).collect();
    assert_eq!(
        Project::without_git(&format!("-- package.json\n{{ \"dependencies\": {{ \"react\": \"19\" }} }}\n-- a.css\n-- data.json\n{{}}\n-- a.js\n{code}"))
            .run("check --strict")
            .exits(0)
            .stderr,
        ""
    );
}

#[test]
fn a_difference_in_letter_case_is_named() {
    let project = Project::without_git("-- a.js\nimport './button.js';\n-- Button.js\nexport {};");
    if !project.root.join("button.js").exists() {
        project.run("check").warns("its letter case differs from that of Button.js");
    }
}

#[test]
fn symlinks_are_resolved_and_their_loops_end() {
    let project = Project::without_git(
        "-- src/a.js\nimport './alias/b.js';\n-- src/real/b.js\nimport '../a.js';\nimport './self.js';",
    );
    project.link("src/alias", "real");
    project.link("src/real/up", "..");
    project.link("src/real/self.js", "self.js");
    assert_eq!(project.tangled(""), "src/a.js src/real/b.js");
}

#[test]
fn what_nothing_accounts_for_is_grouped_by_prefix_with_the_setting_that_cures_it() {
    let project = Project::without_git(
        "-- package.json\n{}\n-- a.js\nimport '@/lib/c';\nimport '@/lib/d';\nimport '@/b.css';\nimport '@scope/b';\n\
         -- src/lib/c.js\nimport '../../a.js';\n-- src/lib/d.js",
    );
    project
        .run("check")
        .prints("No import cycles at run time in 3 files, with 3 imports unresolved")
        .warns("a.js:1: cannot resolve '@/lib/c' and others that start with '@' (2 imports)")
        .warns(r#"add `"@" = "src"` under [aliases]"#)
        .warns("add `@scope/b` to package.json");
    project.add("-- unsnarl.toml\n[aliases]\n\"@\" = \"src\"\n[packages.\"@scope/b\"]\nhosted = true");
    assert_eq!(project.tangled("--strict"), "a.js src/lib/c.js");
}

#[test]
fn a_package_is_accounted_for_by_any_manifest_lockfile_declaration_or_install() {
    for proof in [
        "-- tools/package.json\n{ \"devDependencies\": { \"@types/a__b\": \"1\" } }",
        "-- package-lock.json\n{ \"packages\": { \"node_modules/@a/b\": {} } }",
        "-- yarn.lock\n# v1\n\n\"@a/b@^1.0.0\":\n  version \"1.0.0\"",
        "-- pnpm-lock.yaml\npackages:\n\n  '@a/b@1.0.0':\n    resolution: {}",
        "-- shims.d.ts\ndeclare module '@a/b/*';",
        "-- node_modules/@a/b/package.json\n{}",
    ] {
        let project = Project::without_git(&format!("-- package.json\n{{}}\n-- a.js\nimport '@a/b/c';\n{proof}"));
        assert_eq!(project.run("check --strict").stderr, "", "{proof}");
    }
}

#[test]
fn an_import_that_never_loads_needs_no_warning() {
    let code = "import type { A } from './gone';\nimport { B } from '~/gone';\nexport const a: A | B = 1;";
    assert_eq!(Project::without_git(&format!("-- a.ts\n{code}")).run("check --strict").exits(0).stderr, "");
}

#[test]
fn the_part_of_a_config_that_could_not_be_worked_out_is_named() {
    let config = "import { aliases } from 'tool';\nexport default { resolve: { alias: aliases() } };";
    let project = Project::without_git(&format!("-- a.js\nimport '~/b';\n-- vite.config.js\n{config}"));
    project.run("check").warns("could not work out `alias` at vite.config.js:2");
    project.run("info").prints("could not work out `alias` at vite.config.js:2");
}

#[test]
fn an_exclamation_mark_in_a_files_name_is_no_loader() {
    assert_eq!(Project::without_git(&crate::support::BROKEN.replace("crate.js", "cr!ate.js")).verdict(""), "broken");
}
