//! A new file's name, header and imports follow the project's habits.

use crate::support::{BROKEN, ESM, fixed, typescript};

/// `user.js` takes `name` from `file`, which declares it in `code` and needs `user.js`.
fn taking(name: &str, file: &str, code: &str) -> String {
    format!(
        "-- {file}.js\nimport {{ user }} from './user.js';\n\n{code}\n\nexport const run = () => user();\n\
         -- user.js\nimport {{ {name} }} from './{file}.js';\n\nexport const user = () => [{name}];\n"
    )
}

#[test]
fn the_constants_of_a_file_that_says_its_role_are_named_alike() {
    let listing = format!("{ESM}{}", taking("LIMIT", "mail.service", "export const LIMIT = 3;"));
    fixed(&listing, "", "-- mail.constants.js\nexport const LIMIT = 3;");
    let existing = "-- mail.constants.js\nexport const PORT = 25;\n";
    fixed(&format!("{listing}{existing}"), "", &format!("{existing}\nexport const LIMIT = 3;"));
}

#[test]
fn a_file_is_named_by_the_words_that_its_exports_share() {
    let code = "const openDoors = new Set();\nexport const markDoorOpen = (id) => openDoors.add(id);";
    let listing = taking("markDoorOpen", "house", &format!("{code}\nexport const count = () => openDoors.size;"));
    fixed(&format!("{ESM}{listing}"), "", &format!("-- open-doors.js\nexport {code}"));

    let code = "export const CART_ITEMS = gql`{ items }`;\nexport const CART_SUM = gql`{ sum }`;";
    fixed(
        &format!("{ESM}{}", taking("CART_ITEMS, CART_SUM", "shop", code)),
        "",
        &format!("-- cart-queries.js\n{code}"),
    );
}

#[test]
fn a_lone_capital_is_no_word_of_a_files_name() {
    let code = "export const startOAuthFlow = () => 1;";
    fixed(&format!("{ESM}{}", taking("startOAuthFlow", "login", code)), "", &format!("-- start-oauth-flow.js\n{code}"));
}

#[test]
fn code_that_a_framework_keeps_to_the_server_stays_there() {
    let manifest = r#"{ "type": "module", "devDependencies": { "@react-router/dev": "7" } }"#;
    let code = "export const secretOf = (key) => key;";
    let listing = taking("secretOf", "db.server", code);
    fixed(&format!("-- package.json\n{manifest}\n{listing}"), "", &format!("-- secret-of.server.js\n{code}"));
    fixed(&format!("{ESM}{listing}"), "", &format!("-- secret-of.js\n{code}"));

    let open = "-- constants.js\nexport const PORT = 25;\n";
    let listing = taking("SECRET", "db.server", "export const SECRET = 'key';");
    fixed(&format!("-- package.json\n{manifest}\n{listing}{open}"), "", open);
}

#[test]
fn a_lint_rule_is_switched_off_only_where_the_moved_code_could_break_it() {
    for (rules, head) in [
        ("no-console", ""),
        ("no-console, no-magic-numbers", "/* eslint-disable no-magic-numbers */\n\n"),
        ("no-magic-numbers", "/* eslint-disable no-magic-numbers */\n\n"),
    ] {
        let listing = BROKEN.replace("-- src/truck.js\n", &format!("-- src/truck.js\n/* eslint-disable {rules} */\n"));
        fixed(&listing, "", &format!("-- src/limit.js\n{head}export const LIMIT = 300;"));
    }
    let listing = taking("say", "out", "/* eslint-disable no-console */\nexport const say = () => console.log(1);");
    assert!(
        fixed(&format!("{ESM}{listing}"), "", "").read("out-say.js").starts_with("/* eslint-disable no-console */")
    );
}

#[test]
fn a_lint_rule_that_only_the_moved_code_broke_is_on_again_in_the_old_file() {
    let listing = taking("say", "out", "export const say = () => console.log(1);");
    for (rules, start) in [("no-console", "import"), ("no-console, radix", "/* eslint-disable radix */\nimport")] {
        let listing = listing.replace("-- out.js\n", &format!("-- out.js\n/* eslint-disable {rules} */\n"));
        assert!(fixed(&format!("{ESM}{listing}"), "", "").read("out.js").starts_with(start));
    }
}

#[test]
fn a_lint_rule_stays_off_for_a_pragma_in_the_header_and_for_code_after_a_stray_backtick() {
    for (head, code) in [
        ("/* eslint-disable @typescript-eslint/ban-ts-comment */\n// @ts-nocheck\n", "export const say = () => 1;"),
        ("/* eslint-disable no-console */\n", "export const say = (it) => [it.replace(/`/g, ''), console.log(it)];"),
    ] {
        let listing = taking("say", "out", code).replace("-- out.js\n", &format!("-- out.js\n{head}"));
        assert!(fixed(&format!("{ESM}{listing}"), "", "").read("out-say.js").starts_with(head));
    }
}

#[test]
fn a_declaration_that_outgrows_its_line_by_the_export_is_broken_as_prettier_does() {
    let code = "const registryOfHandlersForIncomingEventsOfAllKinds = Object.create(
  Object.prototype,
);
export const handlerOf = (name) => registryOfHandlersForIncomingEventsOfAllKinds[name];
export const count = () => registryOfHandlersForIncomingEventsOfAllKinds.size;";
    let listing = format!("{ESM}-- .prettierrc\nprintWidth: 72\n{}", taking("handlerOf", "events", code));
    let expected = "export const registryOfHandlersForIncomingEventsOfAllKinds =\n  Object.create(Object.prototype);\n";
    assert!(fixed(&listing, "", "").read("handler-of.js").starts_with(expected));
    let oddly_indented = listing.replace("  Object.prototype,", "\u{a0}Object.prototype,");
    assert!(fixed(&oddly_indented, "", "").read("handler-of.js").contains("Object.prototype)"));
}

#[test]
fn a_sibling_is_imported_as_the_folders_other_files_do_it() {
    let listing = typescript("commonjs", r#""paths": { "@/*": ["./src/*"] }"#)
        + "
-- src/parts/index.ts
export * from './bolt';
export * from './nut';
export * from './kit';
-- src/parts/bolt.ts
export const bolt = 1;
-- src/parts/nut.ts
import { join } from 'path';

import { bolt } from './bolt';

export const nut = () => join('a', `${bolt}`);
-- src/parts/kit.ts
import { nut } from '@/parts';

import { join } from 'path';

export const kit = () => join(nut());
";
    let after = "import { join } from 'path';\n\nimport { nut } from './nut';\n\nexport const kit = () => join(nut());";
    fixed(&listing, "", &format!("-- src/parts/kit.ts\n{after}"));
    let aliased = listing.replace("import { bolt } from './bolt'", "import { bolt } from '@/parts/bolt'");
    assert!(fixed(&aliased, "", "").read("src/parts/kit.ts").starts_with("import { nut } from '@/parts/nut';"));
}
