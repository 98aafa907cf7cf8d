//! The edges that no import statement shows: globs, auto-imports, and what a framework's compiler adds.

use serde_json::json;

use crate::{
    stacks::{loads, with_manifest},
    support::Project,
};

#[test]
fn a_glob_is_an_edge_when_it_is_eager() {
    let loads_of = |code: &str| {
        let config = "-- vite.config.js\nexport default { resolve: { alias: { '@parts': '/parts' } } };";
        loads(
            &Project::without_git(&format!("{config}\n-- main.js\n{code}\n-- parts/a.js\n-- parts/deep/b.js")),
            "main.js",
        )
    };
    assert_eq!(
        loads_of("export default import.meta.glob('./parts/**/*.js', { eager: true });"),
        "parts/a.js parts/deep/b.js"
    );
    assert_eq!(
        loads_of("export default import.meta.glob(['@parts/**', '!**/a.js'], { eager: true });"),
        "parts/deep/b.js"
    );
    assert_eq!(loads_of("export default import.meta.glob('./parts/*.js');"), "");
    assert_eq!(loads_of("export default import.meta.glob('./parts/*.js', { eager: true, query: '?raw' });"), "");
    assert_eq!(
        loads_of(r"const all = require.context('./parts', true, /B\.js$/i); all.keys().forEach(all);"),
        "parts/deep/b.js"
    );
    assert_eq!(loads_of("const all = require.context('./parts'); export const load = (key) => all(key);"), "");
}

#[test]
fn what_nuxt_imports_for_a_file_is_an_edge() {
    let listing = "
-- nuxt.config.ts
export default defineNuxtConfig({});
-- app/utils/price.ts
export const price = () => 1;
export type Unit = string;
-- app/composables/cart.ts
export const useCart = () => 1;
-- app/composables/idle.ts
export const idle = 1;
-- app/components/cart/Row.vue
<template><p /></template>
-- app/pages/index.vue
<script setup lang=\"ts\">
const cart: Unit = useCart();
</script>
<template><CartRow :price=\"price(cart.idle)\">idle</CartRow></template>
";
    assert_eq!(
        loads(&Project::without_git(listing), "app/pages/index.vue"),
        "app/components/cart/Row.vue app/composables/cart.ts app/utils/price.ts"
    );
}

#[test]
fn what_a_frameworks_compiler_uses_stays_a_value() {
    let back = "-- b.ts\nimport { A } from './a';\nexport class B { make() { return new A(); } }";
    let service = "import { Injectable } from '@angular/core';\nimport { B } from './b';\n\
                   @Injectable() export class A { constructor(b: B) {} }";
    let angular =
        with_manifest(&json!({ "dependencies": { "@angular/core": "22" } }), &format!("-- a.ts\n{service}\n{back}"));
    assert_eq!((angular.verdict(""), loads(&angular, "a.ts")), ("harmless".into(), "b.ts".into()));

    let store = "-- A.svelte\n<script lang=\"ts\">import { count } from './b'; const next = () => $count + 1;</script>\n-- b.ts";
    assert_eq!(loads(&Project::without_git(store), "A.svelte"), "b.ts");
    assert_eq!(loads(&Project::without_git("-- A.vue\n<script src=\"./b.js\"></script>\n-- b.js"), "A.vue"), "b.js");
}

#[test]
fn pages_that_a_router_plugin_imports_at_once_are_edges() {
    let loads_with = |mode: &str| {
        let config = format!(
            "import pages from 'vue-router/vite';\nexport default {{ plugins: [pages({{ importMode: '{mode}' }})] }};"
        );
        let listing = format!(
            "-- vite.config.js\n{config}\n-- src/router.js\nimport 'vue-router/auto-routes';\n-- src/pages/a.vue"
        );
        loads(&Project::without_git(&listing), "src/router.js")
    };
    assert_eq!([loads_with("sync"), loads_with("async")], ["src/pages/a.vue", ""]);
}
