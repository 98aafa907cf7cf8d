//! A project's tests load its files as their runner does.

use serde_json::json;

use crate::{
    stacks::{loads, with_manifest},
    support::BROKEN,
};

/// `shout` is hoisted, so only a toolchain that links late misses it in the unfinished barrel.
const THROUGH_BARREL: &str = "
-- src/main.js
import { BANNER } from './index.js';
-- src/index.js
export { BANNER } from './banner.js';
export { shout } from './shout.js';
-- src/banner.js
import { shout } from './index.js';
export const BANNER = shout('open');
-- src/shout.js
export function shout(text) { return text; }
";

#[test]
fn a_test_that_meets_a_hazard_is_named_unless_its_set_up_or_a_mock_spares_it() {
    let listing = format!("{BROKEN}-- src/truck.test.js\nimport './truck.js';");
    let manifest = json!({ "type": "module", "main": "src/crate.js", "devDependencies": { "vitest": "4" } });
    let project = with_manifest(&manifest, &listing);
    project.run("check").prints("fragile: the test src/truck.test.js gets undefined");
    let first_is = || project.check("")["tangles"][0]["hazards"][0]["firstIs"].clone();
    assert_eq!(first_is(), "test");
    project.add("-- vitest.config.js\nexport default { test: { setupFiles: ['./set-up.js'] } };\n-- set-up.js\nimport './src/crate.js';");
    assert_eq!(first_is(), "member");
    project.add("-- set-up.js\nvi.mock('./src/crate.js', () => ({}));");
    assert_eq!(first_is(), "member");
}

#[test]
fn a_test_does_not_meet_a_hazard_through_auto_imports_that_its_runner_lacks() {
    let listing = "
-- nuxt.config.js
export default {};
-- vitest.config.js
export default { test: {} };
-- composables/client.js
import { Orders } from '../lib/orders.js';
export const useClient = () => new Orders();
-- lib/api.js
export class Api {
  client = () => useClient();
}
-- lib/orders.js
import { Api } from './api.js';
export class Orders extends Api {}
-- lib/api.test.js
import './api.js';";
    let manifest = json!({ "type": "module", "devDependencies": { "nuxt": "4", "vitest": "4" } });
    let project = with_manifest(&manifest, listing);
    let first_is = || project.check("")["tangles"][0]["hazards"][0]["firstIs"].clone();
    assert_eq!(first_is(), "member");
    project.add(&format!(
        "-- lib/api.js\nimport {{ useClient }} from '../composables/client.js';\n{}",
        project.read("lib/api.js")
    ));
    assert_eq!(first_is(), "test");
}

#[test]
fn a_test_is_judged_under_its_runner_and_the_entry_under_its_own_build() {
    let manifest =
        json!({ "type": "module", "scripts": { "start": "node src/main.js" }, "devDependencies": { "vitest": "4" } });
    let project = with_manifest(&manifest, THROUGH_BARREL);
    assert_eq!(project.verdict(""), "harmless");
    project.add("-- src/index.test.js\nimport './index.js';");
    project.run("check").prints("fragile: the test src/index.test.js crashes").prints("(vitest)");
}

#[test]
fn a_runners_alias_does_not_take_a_package_from_the_program() {
    let mapper = json!({ "^client$": "<rootDir>/fake.js", "^@/(.*)$": "<rootDir>/src/$1" });
    let manifest = json!({ "dependencies": { "client": "1" }, "jest": { "moduleNameMapper": mapper } });
    let code = "import 'client';\nimport '@/b';";
    let project =
        with_manifest(&manifest, &format!("-- src/a.js\n{code}\n-- src/a.test.js\n{code}\n-- src/b.js\n-- fake.js"));
    assert_eq!(loads(&project, "src/a.js"), "src/b.js");
    assert_eq!(loads(&project, "src/a.test.js"), "fake.js src/b.js");
}

#[test]
fn a_test_that_gets_undefined_from_its_runner_is_not_said_to_crash_nor_made_to() {
    let project = with_manifest(
        &json!({ "type": "module", "main": "src/main.js", "scripts": { "test": "vitest run" }, "devDependencies": { "vitest": "3.0.0" } }),
        "
-- src/main.js
import './all.js';
-- src/all.js
import { clock } from './clock.js';
export const all = { clock };
-- src/handle.js
import { all } from './all.js';
export function handle() { return all; }
-- src/clock.js
import { handle } from './handle.js';
export const clock = { handle };
-- src/clock.test.js
import './clock.js';",
    );
    project.run("check").prints("the test src/clock.test.js gets undefined");
    project.run("fix --yes --thorough --strategy setup-function").prints("Nothing was changed");
}
