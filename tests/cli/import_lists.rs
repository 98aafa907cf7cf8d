//! How a rewrite edits the imports of a file.

use crate::support::{BROKEN, ESM, Project, fixed, typescript};

#[test]
fn a_direct_import_keeps_aliases_and_type_marks_and_joins_an_existing_import() {
    let before = r#"
-- tsconfig.json
{ "compilerOptions": { "verbatimModuleSyntax": true, "module": "esnext", "paths": { "@/*": ["./src/*"] } } }
-- src/ui/index.ts
export * from "@/ui/forms/field";
export { default as Button, type Size } from "@/ui/button";
export * from "@/ui/theme";
-- src/ui/button.ts
export default class Button {}
export type Size = 1;
-- src/ui/theme.ts
export const colour = 1;
export const space = 2;
-- src/ui/forms/field.ts
import {colour} from "@/ui/theme";
import {Button as Base, type Size, space} from "@/ui";

export class Field extends Base { size?: Size; look = colour + space; }
"#;
    let after = r#"
-- src/ui/forms/field.ts
import {colour, space} from "@/ui/theme";
import Base, {type Size} from "@/ui/button";

export class Field extends Base { size?: Size; look = colour + space; }
"#;
    fixed(before, "", after);
}

#[test]
fn comments_inside_an_import_list_travel_with_their_names() {
    let before = "
-- index.js
export * from './page.js';
export * from './button.js';
export * from './icon.js';
-- button.js
export const Button = 1, Link = 2;
-- icon.js
export const old_icon = 3;
-- page.js
import {
  Button, // Soon to go.
  // eslint-disable-next-line camelcase
  old_icon,
  Link,
} from './index.js';
export const page = () => [Button, Link, old_icon];
";
    let after = "
-- page.js
import {
  Button, // Soon to go.
  Link,
} from './button.js';
// eslint-disable-next-line camelcase
import { old_icon } from './icon.js';
export const page = () => [Button, Link, old_icon];
";
    fixed(&format!("{ESM}{before}"), "--strategy direct-import", after);
}

#[test]
fn a_direct_import_keeps_a_polyfill_that_came_through_the_barrel() {
    let before = "
-- src/main.js
import { label } from './label.js';
console.log(label());
-- src/index.js
import './polyfill.js';
export * from './label.js';
export * from './text.js';
-- src/polyfill.js
globalThis.shout = (text) => text.toUpperCase();
-- src/text.js
export const text = 'hi';
-- src/label.js
import { text } from './index.js';
export const label = () => shout(text);
";
    let after = "-- src/label.js\nimport './polyfill.js';\nimport { text } from './text.js';\nexport const label = () => shout(text);";
    assert_eq!(fixed(&format!("{ESM}{before}"), "", after).start().stdout, "HI\n");
}

#[test]
fn an_import_that_only_jsdoc_uses_goes_or_becomes_jsdoc_where_that_is_checked() {
    let before = "-- a.js\nimport { b } from './b.js';\nexport class A { it = b; }\n-- b.js\nimport { A } from './a.js';\n\n/** @param {A} a */\nexport const b = (a) => a;\n";
    fixed(&format!("{ESM}{before}"), "", "-- b.js\n/** @param {A} a */\nexport const b = (a) => a;");
    let checked = format!("-- jsconfig.json\n{{ \"compilerOptions\": {{ \"checkJs\": true }} }}\n{before}");
    fixed(
        &format!("{ESM}{checked}"),
        "",
        "-- b.js\n/** @import { A } from './a.js' */\n\n/** @param {A} a */\nexport const b = (a) => a;",
    );
    let required = "-- jsconfig.json\n{ \"compilerOptions\": { \"checkJs\": true } }\n-- a.js\nconst b = require('./b');\nmodule.exports = class { it = b; };\n\
                    -- b.js\nconst A = require('./a');\n\n/** @param {A} a */\nexports.b = (a) => a;";
    assert!(fixed(required, "", "").read("b.js").starts_with("/** @typedef {import('./a')} A */\n"));
    let old = "-- package.json\n{ \"type\": \"module\", \"devDependencies\": { \"typescript\": \"^4.9.5\" } }\n";
    fixed(&format!("{old}{before}"), "", "-- b.js\n/** @param {import('./a.js').A} a */\nexport const b = (a) => a;");
}

#[test]
fn sorted_imports_stay_sorted() {
    let files = "
-- src/index.js
export * from './zoo.js';
export * from './apple.js';
export * from './user.js';
-- src/zoo.js
export const zebra = 1, Zoo = 2;
-- src/apple.js
export const apple = 3;
-- src/kiwi.js
export const kiwi = 4;
-- src/user.js
import { Zoo, apple, zebra } from './index.js';
import { kiwi } from './kiwi.js';

export const all = () => [apple, kiwi, zebra, Zoo];
";
    let user =
        |imports: &str| format!("-- src/user.js\n{imports}\n\nexport const all = () => [apple, kiwi, zebra, Zoo];");
    let [apple, kiwi] = ["apple", "kiwi"].map(|name| format!("import {{ {name} }} from './{name}.js';"));
    let zoo = "import { Zoo, zebra } from './zoo.js';";
    let biome = "-- biome.json\n{ \"$schema\": \"https://biomejs.dev/schemas/1.9.4/schema.json\" }";
    fixed(&format!("{ESM}{files}{biome}"), "", &user(&format!("{apple}\n{kiwi}\n{zoo}")));
    fixed(&format!("{ESM}{files}"), "", &user(&format!("{zoo}\n{apple}\n{kiwi}")));
    let remarked = files.replace("import { Zoo", "// The zoo.\nimport { Zoo");
    fixed(&format!("{ESM}{remarked}{biome}"), "", &user(&format!("// The zoo.\n{zoo}\n{apple}\n{kiwi}")));
}

#[test]
fn a_new_import_of_a_type_goes_with_the_values_where_the_file_mixes_them() {
    let listing = format!(
        "{}-- src/main.ts\nimport './defaults.js';\n-- src/kinds.ts\nexport type Kind = string;\n\
         -- src/log.ts\nexport const log = 1;\n-- src/session.ts\nimport {{ Time }} from './defaults.js';\n\
         export const week = Time.day * 7;\n-- src/defaults.ts\nimport {{ week }} from './session.js';\n\
         import type {{ Kind }} from './kinds.js';\nimport {{ log }} from './log.js';\n\n\
         export const Time = {{ day: 24 }};\nexport type Unit = keyof typeof Time | Kind;\n\
         export const total = () => week + log;\n",
        typescript("module", "")
    );
    let text = fixed(&listing, "", "").read("src/defaults.ts");
    assert!(text.contains("'./log.js';\nimport type { Time }"), "{text}");
}

#[test]
fn a_new_import_stays_below_the_types_where_the_file_has_its_values_there() {
    let listing = format!(
        "{}-- src/main.ts\nimport {{ names }} from './registry.js';\nnames();\n-- src/kinds.ts\nexport type Kind = string;\n\
         -- src/seed.ts\nexport const seed = 1;\n-- src/adapter.ts\nimport {{ ADAPTERS }} from './registry.js';\n\
         export const first = () => ADAPTERS[0];\n-- src/registry.ts\nimport type {{ Kind }} from './kinds.js';\n\n\
         import {{ seed }} from './seed.js';\n\nexport {{ first }} from './adapter.js';\n\n\
         export const ADAPTERS = [seed];\nexport const names = (): Kind[] => ADAPTERS.map(String);\n",
        typescript("module", "")
    );
    let text = fixed(&listing, "--strategy extract-shared", "").read("src/registry.ts");
    assert!(text.starts_with("import type { Kind } from './kinds.js';\n\nimport { ADAPTERS }"), "{text}");
}

#[test]
fn imports_stay_in_the_order_and_the_groups_that_the_project_keeps() {
    let leaves = ["a", "b", "c", "z"].map(|it| format!("-- src/parts/{it}.ts\nexport const {it} = 1;\n")).concat();
    let listing = |imports: &str| {
        typescript("commonjs", r#""paths": { "@/*": ["./src/*"] }"#)
            + &leaves
            + &format!(
                "-- src/util.ts\nexport const util = 1;\n\
                 -- src/parts/index.ts\nexport * from './z';\nexport * from './a';\nexport * from './kit';\n\
                 -- src/parts/model.ts\nimport {{ a }} from './a';\nimport {{ b }} from './b';\nimport {{ c }} from './c';\n\
                 import {{ z }} from './z';\nimport {{ util }} from '../util';\nexport const all = [a, b, c, z, util];\n\
                 -- src/parts/kit.ts\n{imports}\n\nexport const kit = () => [a, b, z, util];\n"
            )
    };
    let rest = "import { b } from './b';\n";
    let up = "import { util } from '../util';";
    let sorted = fixed(&listing(&format!("import {{ a, z }} from '.';\n{rest}{up}")), "", "").read("src/parts/kit.ts");
    assert!(
        sorted.starts_with(&format!("import {{ a }} from './a';\n{rest}import {{ z }} from './z';\n{up}")),
        "{sorted}"
    );

    // The only file that shows the habit is in another folder.
    let far =
        listing(&format!("import {{ a, z }} from '.';\n{rest}{up}")).replace("src/parts/model.ts", "src/far/model.ts");
    let far = far + &leaves.replace("src/parts", "src/far");
    assert_eq!(fixed(&far, "", "").read("src/parts/kit.ts"), sorted);

    let grouped = fixed(&listing(&format!("import {{ a, z }} from '@/parts';\n\n{rest}{up}")), "", "");
    let aliased = "import { a } from '@/parts/a';\nimport { z } from '@/parts/z';\n\n";
    assert!(grouped.read("src/parts/kit.ts").starts_with(aliased));
}

#[test]
fn the_comments_of_an_import_that_goes_pass_to_its_names() {
    let listing = |imports: &str| {
        format!(
            "{ESM}-- src/index.js\nexport * from './field.js';\nexport * from './theme.js';
export {{ default as size }} from './theme.js';\nexport * from './one.js';\n-- src/one.js\nexport const one = 1;
-- src/theme.js\nexport const colour = 1;\nexport const space = 2;\nexport default 3;
-- src/field.js\n{imports}\n\nexport const look = colour + space;\n"
        )
    };
    for imports in [
        "import { colour } from './theme.js';\nimport { space } from './index.js'; // Kept.",
        "import { colour } from './theme.js';\nimport {\n  space,\n  // Kept.\n} from './index.js';",
        "import { colour } from './theme.js';\nimport {\n  space,\n} /* Kept. */ from './index.js';",
        "import { colour, space } from './index.js'; // Kept.",
        "import { colour } from './theme.js';\nimport { space } from './index.js'; // See the auto-ignore list. Kept.",
        "import {\n  size, // Kept.\n  colour,\n  space,\n} from './index.js';",
        "import { colour } from './theme.js';\nimport {\n  space,\n  one, // Kept.\n} from './index.js'; console.log(one);",
    ] {
        let after = fixed(&listing(imports), "--strategy direct-import", "").read("src/field.js");
        assert!(after.matches("Kept.").count() == 1 && !after.contains("index.js"), "{after}");
    }
}

#[test]
fn the_comment_on_an_import_follows_it_to_a_new_file() {
    let listing = BROKEN.replace(
        "\nexport const LIMIT = 300;",
        "import { TON } from './units.js'; // Metric.\n\nexport const LIMIT = 0.3 * TON;",
    ) + "\n-- src/units.js\nexport const TON = 1000;";
    let after = "-- src/limit.js\nimport { TON } from './units.js'; // Metric.\n\nexport const LIMIT = 0.3 * TON;";
    assert!(!fixed(&listing, "", after).read("src/truck.js").contains("Metric"));
}

#[test]
fn a_barrel_that_is_imported_whole_gives_way_to_the_members_that_are_used() {
    let listing = |area: &str| {
        format!(
            "{ESM}-- src/main.js\nimport {{ area }} from './index.js';\nconsole.log(area(3));\n\
             -- src/index.js\nexport * from './size.js';\nexport * from './area.js';\n-- src/size.js\nexport const size = 2;\n\
             -- src/area.js\nimport * as all from './index.js';\nexport const area = {area};"
        )
    };
    let expected = "-- src/area.js\nimport { size } from './size.js';\nexport const area = () => size * size;";
    fixed(&listing("() => all.size * all.size"), "", expected);
    for area in ["(size) => all.size * size", "() => Object.keys(all).length"] {
        Project::new(&listing(area)).run("fix --yes --strategy direct-import").prints("Nothing was changed");
    }
}
