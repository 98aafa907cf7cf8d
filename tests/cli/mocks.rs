//! A mock counts for the names that it replaces, and follows them when they move.

use crate::support::{ESM, Project};

/// `limit` has to move out of `truck.js`.
fn with_test(test: &str) -> Project {
    Project::new(&format!(
        "{ESM}-- src/main.js\nimport {{ load }} from './truck.js';\nconsole.log(load());\n\
         -- src/truck.js\nimport {{ weigh }} from './crate.js';\nexport const limit = () => 300;\nexport const load = () => weigh();\n\
         -- src/crate.js\nimport {{ limit }} from './truck.js';\nexport const weigh = () => limit();\n\
         -- src/crate.test.js\nimport {{ weigh }} from './crate.js';\n{test}\ntest('weighs', () => weigh());"
    ))
}

const FIX: &str = "fix --yes --strategy extract-shared";

#[test]
fn a_factory_that_gives_only_what_moves_is_pointed_at_the_new_file() {
    let project = with_test("vi.mock('./truck.js', () => ({ limit: () => 1 }));");
    project.run(FIX).exits(0);
    assert!(project.read("src/crate.js").contains("import { limit } from './limit.js';"));
    assert!(project.read("src/crate.test.js").contains("vi.mock('./limit.js', "));
}

#[test]
fn a_mock_or_a_spy_of_another_name_is_left_as_it_is() {
    for test in [
        "vi.mock('./truck.js', async (original) => ({ ...(await original()), load: () => 1 }));",
        "import * as truck from './truck.js';\nvi.spyOn(truck, 'load');",
    ] {
        let project = with_test(test);
        project.run(FIX).exits(0);
        assert_eq!(project.git("diff src/crate.test.js"), "", "{test}");
    }
}

#[test]
fn a_mock_that_would_stop_steering_its_user_holds_the_move_back() {
    for test in [
        "vi.mock('./truck.js');",
        "vi.mock('./truck.js', () => ({ limit: () => 1, load: () => 2 }));",
        "vi.mock('./truck.js', async (original) => ({ ...(await original()), limit: () => 1 }));",
        "vi.mock('./truck.js', async (original) => { const all = { ...(await original()), limit: 1 }; return { ...all }; });",
        "import * as truck from './truck.js';\nvi.spyOn(truck, 'limit');",
        "jest.mock('./truck.js', () => ({ limit: jest.fn() }));\njest.requireMock('./truck.js').limit.mockReturnValue(1);",
    ] {
        with_test(test).run(FIX).exits(1).prints("Nothing was changed");
    }
}
