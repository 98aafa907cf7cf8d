//! Workspaces: one graph over many packages, and batch runs by package.

use crate::support::{BROKEN, Project, files_in, strings};

const NPM: &str = "-- package.json\n{ \"workspaces\": [\"packages/*\"] }\n";

/// `BROKEN` as the package `name`.
fn package(name: &str) -> String {
    BROKEN
        .replace("-- ", &format!("-- packages/{name}/"))
        .replace("{ \"type\"", &format!("{{ \"name\": \"@shop/{name}\", \"type\""))
}

fn two_packages() -> Project {
    Project::new(&[NPM.into(), package("cart"), package("stock")].concat())
}

const ACROSS: &str = r#"
-- packages/a/package.json
{ "name": "a", "type": "module", "exports": "./dist/index.js", "dependencies": { "b": "*" } }
-- packages/a/tsconfig.json
{ "compilerOptions": { "module": "nodenext", "rootDir": "code", "outDir": "dist" } }
-- packages/a/code/index.ts
import { b } from 'b';
export const a = () => b();
-- packages/b/package.json
{ "name": "b", "type": "module", "main": "lib/index.js", "dependencies": { "a": "*" } }
-- packages/b/src/index.ts
import { a } from 'a';
export const b = () => a();
"#;

#[test]
fn siblings_resolve_to_source_with_nothing_installed_or_built() {
    let yarn = "-- package.json\n{ \"workspaces\": { \"packages\": [\"packages/*\"] } }\n";
    for workspace in [NPM, yarn, "-- package.json\n{}\n-- pnpm-workspace.yaml\npackages:\n  - 'packages/*'\n"] {
        let project = Project::without_git(&format!("{workspace}{ACROSS}"));
        assert_eq!(strings(&project.check("--strict")["tangles"][0]["packages"]), ["a", "b"]);
        project
            .run("check --verbose")
            .prints("Crosses packages: a, b")
            .prints("package broken fragile harmless files a 0 0 1 1");
    }
    assert_eq!(Project::without_git(&format!("-- package.json\n{{}}\n{ACROSS}")).verdict(""), "none");
}

#[test]
fn nx_libraries_are_packages_whose_insides_stay_private() {
    let project = Project::new(
        r#"
-- package.json
{}
-- tsconfig.base.json
{ "compilerOptions": { "paths": { "@org/a": ["libs/a/src/index.ts"], "@org/b": ["libs/b/src/index.ts"] } } }
-- libs/a/project.json
{}
-- libs/b/project.json
{}
-- libs/a/src/index.ts
export * from './size';
export * from './use';
-- libs/a/src/size.ts
export const size = 1;
-- libs/a/src/use.ts
import { b } from '@org/b';
export const use = () => b();
-- libs/b/src/index.ts
import { size } from '@org/a';
export const b = () => size;
"#,
    );
    assert_eq!(strings(&project.check("")["tangles"][0]["packages"]), ["libs/a", "libs/b"]);
    assert_eq!(project.run("fix --dry-run").exits(1).stdout, "");
}

#[test]
fn a_direct_import_crosses_packages_only_through_their_exports() {
    let listing = |exports: &str| {
        format!(
            "{NPM}-- packages/a/package.json\n{{ \"name\": \"a\", \"type\": \"module\", \"exports\": {{ \".\": \"./index.js\"{exports} }} }}\n\
             -- packages/a/index.js\nexport * from './size.js';\nexport * from 'b';\n-- packages/a/size.js\nexport const size = 1;\n\
             -- packages/b/package.json\n{{ \"name\": \"b\", \"type\": \"module\" }}\n-- packages/b/index.js\nimport {{ size }} from 'a';\nexport const b = () => size;"
        )
    };
    Project::new(&listing("")).run("plan --strategy direct-import").prints("no `exports` or alias offers the file");
    Project::new(&listing(", \"./size\": \"./size.js\""))
        .run("fix --dry-run")
        .prints("+import { size } from 'a/size';");
}

#[test]
fn package_and_the_working_folder_select_tangles() {
    let project = two_packages();
    assert_eq!(project.tangled("--package @shop/cart"), "packages/cart/src/crate.js packages/cart/src/truck.js");
    assert_eq!(
        project.run_in("packages/stock", "check --format madge").json(),
        serde_json::json!([["src/truck.js", "src/crate.js"]])
    );
    project.run("check --package nope").exits(2).warns("@shop/cart, @shop/stock");
    project.run("fix --yes --package @shop/cart").exits(0);
    assert!(!project.git("status --porcelain").contains("stock"));
}

#[test]
fn since_selects_the_tangles_that_a_branch_touched() {
    let project = two_packages();
    project.run("check --since HEAD").exits(0);
    project.write("packages/stock/src/crate.js", project.read("packages/stock/src/crate.js") + "\n");
    project.commit();
    assert_eq!(project.tangled("--since HEAD~1"), "packages/stock/src/crate.js packages/stock/src/truck.js");
    project.run("check --since nowhere").exits(2).warns("cannot compare with `nowhere`");
}

#[test]
fn each_packages_patch_applies_alone() {
    let project = two_packages();
    let folder = project.outside("patches");
    project.run(&format!("fix --dry-run --patch-dir {}", folder.display())).exits(0);
    let patches = files_in(&folder);
    assert_eq!(patches.keys().collect::<Vec<_>>(), ["shop-cart.patch", "shop-stock.patch"]);
    for (patch, left) in patches.values().zip(["stock", "cart"]) {
        project.apply(patch);
        assert_eq!(project.tangled(""), format!("packages/{left}/src/crate.js packages/{left}/src/truck.js"));
        project.restore();
    }
}

#[test]
fn one_packages_trouble_does_not_stop_the_rest() {
    let project = two_packages();
    project.write("packages/cart/src/truck.js", project.read("packages/cart/src/truck.js") + "\n");
    project.run("fix --yes").exits(2).warns("packages/cart/src/truck.js");
    assert_eq!(project.tangled(""), "packages/cart/src/crate.js packages/cart/src/truck.js");

    project.restore();
    project.add("-- packages/cart/tsconfig.json\n{ broken");
    project.run("fix --yes").exits(1).warns("skipped packages/cart/tsconfig.json: it is not valid JSON");
    assert_eq!(project.tangled(""), "packages/cart/src/crate.js packages/cart/src/truck.js");
}

#[test]
fn deno_workspace_members_are_packages() {
    let member = |name: &str, other: &str| {
        format!(
            "-- {name}/deno.json\n{{ \"name\": \"@s/{name}\", \"exports\": \"./mod.ts\" }}\n-- {name}/mod.ts\nimport '@s/{other}';\n"
        )
    };
    let root = "-- deno.json\n{ \"workspace\": [\"./a\", \"./b\"] }\n";
    let project = Project::without_git(&[root, &member("a", "b"), &member("b", "a")].concat());
    assert_eq!(project.tangled("--package @s/a"), "a/mod.ts b/mod.ts");
}

#[test]
fn a_packages_own_run_annotates_from_the_top_and_warns_of_unread_settings() {
    let project = two_packages();
    project.add("-- packages/cart/unsnarl.toml");
    let output = project.run_in("packages/cart", "check --format github");
    output.prints("file=packages/cart/src/").warns("only the settings in the workspace's root are read");
}

#[test]
fn a_workspace_list_that_cannot_be_read_is_reported() {
    let project = Project::without_git("-- package.json\n{}\n-- a.js\n-- pnpm-workspace.yaml\npackages: [a");
    project.run("check --strict").exits(2).warns("skipped pnpm-workspace.yaml: it is not valid YAML");
}
