//! What `extract-shared` does where the plain move will not do.

use crate::support::{ESM, Project, fixed, typescript};

#[test]
fn a_constant_is_re_exported_first_where_to_drop_its_import_would_change_the_order() {
    let project = fixed(
        &format!(
            "{ESM}
-- src/main.js
import {{ summary }} from './limits.js';
console.log(summary());
-- src/limits.js
import {{ describe }} from './basket.js';

export const MAX_ITEMS = 12;
export const summary = () => describe();
console.log('limits');
-- src/basket.js
import {{ MAX_ITEMS }} from './limits.js';

const room = MAX_ITEMS - 2;
export const describe = () => room;
-- src/preview.js
import './basket.js';
console.log('preview');
"
        ),
        "--level broken --entry src/main.js --entry src/preview.js --strategy extract-shared",
        "
-- src/limits.js
// Above the imports that lead back to this file, which need it while they load.
export { MAX_ITEMS } from './max-items.js';

import { describe } from './basket.js';

export const summary = () => describe();
console.log('limits');
",
    );
    assert_eq!(project.start().succeeds().stdout, "limits\n10\n");
}

#[test]
fn a_re_export_takes_the_place_of_its_declaration_in_a_file_that_has_others_among_its_code() {
    fixed(
        &format!(
            "{ESM}
-- src/main.js
import {{ socket }} from './defaults.js';
console.log(socket());
-- src/defaults.js
import {{ open }} from './session.js';

export const socket = () => open();

export {{ RETRIES }} from './retries.js';

export const DAY = 24;

export const NAME = 'chat';
-- src/retries.js
export const RETRIES = 3;
-- src/session.js
import {{ DAY }} from './defaults.js';

const WEEK = 7 * DAY;
export const open = () => WEEK;
"
        ),
        "",
        "
-- src/defaults.js
import { open } from './session.js';

export const socket = () => open();

export { RETRIES } from './retries.js';

export { DAY } from './defaults-day.js';

export const NAME = 'chat';
",
    );
}

fn renderer(declaration: &str, body: &str) -> String {
    format!(
        "{}
-- src/main.ts
import {{ render }} from './render.js';
console.log(render());
-- src/render.ts
import {{ Widget }} from './widget.js';

export {declaration};

export function render() {{
  {body}
}}
-- src/widget.ts
import {{ depth }} from './render.js';

export class Widget {{
  level = depth;
}}
",
        typescript("module", "")
    )
}

#[test]
fn a_variable_leaves_its_writers_behind_and_takes_a_setter_along() {
    let listing = renderer("let depth: number = 0", "depth = depth + 1;\n  return new Widget().level;");
    let project = fixed(
        &listing,
        "",
        "
-- src/depth.ts
export let depth: number = 0;

export function setDepth(value: typeof depth): void {
  depth = value;
}
-- src/render.ts
import { Widget } from './widget.js';
import { depth, setDepth } from './depth.js';

export { depth } from './depth.js';

export function render() {
  setDepth(depth + 1);
  return new Widget().level;
}
",
    );
    assert_eq!(project.start().succeeds().stdout, "1\n");
}

#[test]
fn no_setter_stands_in_for_an_assignment_that_does_more_than_a_call() {
    for (declaration, body) in [
        ("let depth: number | null = null", "depth = 1;\n  return depth + Number(new Widget().level);"),
        (
            "let depth: 0 | 1 = 0",
            "if (depth === 0) {\n    for (;;) {\n      if (depth === 1) break;\n      depth = 1;\n    }\n  }\n  return new Widget();",
        ),
        ("let depth: 0 | 1 = 0", "depth = 1;\n  const one: typeof depth = 1;\n  return [one, new Widget()];"),
        ("let depth: number = 0", "depth++;\n  return new Widget().level;"),
        ("let depth: number = 0", "return (depth = 1) + new Widget().level;"),
        ("let depth: unknown", "depth = () => 1;\n  return new Widget().level;"),
    ] {
        let project = Project::new(&renderer(declaration, body));
        project.run("fix --yes --thorough").exits(1).prints("Nothing was changed");
    }
}

#[test]
fn a_declaration_is_moved_from_behind_a_barrel() {
    let project = Project::new(&format!(
        "{ESM}
-- src/main.js
import {{ Store }} from './index.js';
console.log(new Store().first());
-- src/index.js
export * from './store.js';
export * from './item.js';
-- src/store.js
import {{ Item }} from './item.js';

export const newId = () => 7;

export class Store {{
  first() {{
    return new Item().id;
  }}
}}
-- src/item.js
import {{ newId }} from './index.js';

export class Item {{
  id = newId();
}}
"
    ));
    project.run("fix --yes --strategy extract-shared").succeeds();
    assert!(project.read("src/item.js").starts_with("import { newId } from './new-id.js';"));
    assert_eq!(project.start().succeeds().stdout, "7\n");
}

#[test]
fn to_merge_files_is_risky_where_an_early_read_would_start_to_throw_into_a_catch() {
    let project = Project::new(
        r#"
-- package.json
{ "main": "src/main.ts" }
-- tsconfig.json
{ "compilerOptions": { "module": "commonjs", "target": "es2022" } }
-- src/main.ts
import { Filter } from './filter';
console.log(Filter.part);
-- src/peek.ts
export function peek(type: () => unknown) {
  try {
    return type();
  } catch {
    return type;
  }
}
-- src/filter.ts
import { Group } from './group';

export class Filter {
  static part = Group.name;
}
-- src/group.ts
import { Filter } from './filter';
import { peek } from './peek';

export class Group {
  static part = peek(() => Filter);
}
"#,
    );
    let aimed = "--level fragile --strategy extract-shared";
    project.run(&format!("fix --yes {aimed}")).exits(1).prints("Nothing was changed");
    project.run(&format!("plan {aimed}")).prints("now throw an error that the code catches");
    project.run(&format!("fix --yes --risky {aimed}")).succeeds();
    assert_eq!(project.tangled(""), "");
}

#[test]
fn moved_code_takes_what_a_tangled_barrel_passes_on_from_where_it_is_declared() {
    let project = Project::new(&format!(
        "{ESM}
-- src/main.js
import {{ Store }} from './index.js';
console.log(new Store().first());
-- src/index.js
export * from './seed.js';
export * from './store.js';
-- src/seed.js
export const SEED = 6;
-- src/store.js
import {{ SEED }} from './index.js';
import {{ Item }} from './item.js';

export const newId = () => SEED + 1;

export class Store {{
  first() {{
    return new Item().id;
  }}
}}
-- src/item.js
import {{ newId }} from './store.js';

export class Item {{
  id = newId();
}}
"
    ));
    project.run("fix --yes --strategy extract-shared").succeeds();
    assert!(project.read("src/new-id.js").starts_with("import { SEED } from './seed.js';"));
    assert_eq!(project.start().succeeds().stdout, "7\n");
}

#[test]
fn a_constant_moves_alone_where_to_merge_its_reader_in_would_leave_the_cycle_too() {
    let project = Project::new(&format!(
        "{ESM}
-- src/main.js
import {{ f }} from './a.js';
console.log(f(2));
-- src/a.js
import {{ g }} from './b.js';

export const RADIUS = 12;
export const f = (n) => (n ? g(n - 1) : 0);
-- src/b.js
import {{ RADIUS, f }} from './a.js';

const EDGE = RADIUS / 4;
export const g = (n) => EDGE + f(n);
"
    ));
    project.run("fix --yes --strategy extract-shared").prints("re-export from");
    assert!(project.read("src/b.js").contains("const EDGE"));
    assert_eq!(project.start().succeeds().stdout, "6\n");
}

#[test]
fn a_rune_stays_in_the_file_that_svelte_compiles() {
    let listing = |value: &str| {
        format!(
            "{ESM}-- src/main.js\nimport './history.svelte.js';\n\
             -- src/history.svelte.js\nimport {{ load }} from './gist.js';\nexport const entries = {value};\n\
             export const restore = () => load();\n\
             -- src/gist.js\nimport {{ entries }} from './history.svelte.js';\nexport const load = () => entries.length;\n"
        )
    };
    Project::new(&listing("[]")).run("fix --yes").succeeds();
    Project::new(&listing("$state([])")).run("fix --yes --thorough --risky").exits(1).prints("Nothing was changed");
}
