//! Knots, in which a provider hands its value to those who need it.

use crate::support::{ESM, Project, typescript};

/// The router needs the page, which needs the client, which needs the router.
const KNOT: &str = "
-- src/main.js
import { router } from './router.js';
console.log(router.pages.map((page) => page()).join());
-- src/router.js
import { page } from './page.js';
export const router = { pages: [page], go: (path) => `at ${path}` };
-- src/page.js
import { request } from './client.js';
export const page = () => request('/home');
-- src/client.js
import { router } from './router.js';
export const request = (path) => router.go(path);
";

fn risk_codes(listing: &str) -> String {
    let plan = Project::new(listing).run("plan --format json --strategy inject").json();
    plan["tangles"][0]["options"][0]["riskCodes"].to_string()
}

#[test]
fn a_knot_is_cut_by_a_typed_setter() {
    let listing = KNOT.replace(".js\nimport", ".ts\nimport").replace("(path) =>", "(path: string): string =>");
    let project = Project::new(&(typescript("module", "") + &listing));
    project.run("fix --yes").exits(0).prints("inject (safe)");
    assert!(project.read("src/client.ts").contains("export const setRouter = (value: typeof router)"));
    assert_eq!(project.start().succeeds().stdout, "at /home\n");
}

#[test]
fn several_consumers_share_a_holder() {
    let second = "-- src/menu.js\nimport { router } from './router.js';\nexport const menu = () => router.go('/menu');";
    let listing = KNOT
        .replace("pages: [page]", "pages: [page, menu]")
        .replace("import { page }", "import { menu } from './menu.js';\nimport { page }");
    let project = Project::new(&format!("{ESM}{listing}{second}"));
    project.run("fix --yes --strategy inject").exits(0);
    for consumer in ["src/menu.js", "src/client.js"] {
        assert!(project.read(consumer).contains("from './router-holder.js'"), "{consumer}");
    }
    assert_eq!(project.start().succeeds().stdout, "at /home,at /menu\n");
}

#[test]
fn a_test_that_needs_the_value_goes_on_loading_its_provider() {
    let test = "-- src/client.test.js\nimport { request } from './client.js';\nsetTimeout(() => console.log(request('/test')));";
    let project = Project::new(&format!("{ESM}{KNOT}{test}"));
    project.run("fix --yes --strategy inject").exits(0);
    assert_eq!(project.build().load("src/client.test.js").succeeds().stdout, "at /test\n");
}

#[test]
fn it_is_risky_if_a_script_would_never_be_handed_the_value() {
    let script = "-- scripts/ping.js\nimport { request } from '../src/client.js';\nsetTimeout(() => request('/ping'));";
    assert_eq!(risk_codes(&format!("{ESM}{KNOT}")), "[]");
    assert!(risk_codes(&format!("{ESM}{KNOT}{script}")).contains("never-handed-over"));
}

#[test]
fn it_is_risky_if_a_mock_steers_the_consumer() {
    let test = "-- src/client.test.js\nimport { request } from './client.js';\nvi.mock('./router.js');\ntest('a', () => request('/'));";
    assert!(risk_codes(&format!("{ESM}{KNOT}{test}")).contains("bypasses-mock"));
}

#[test]
fn no_start_reads_the_variable_before_it_is_set() {
    let client = "import { request } from './client.js';";
    let user = format!("-- src/user.js\n{client}\nexport class User {{}}\nUser.prototype.load = () => request('/');");
    for start in [
        format!("{client}\nconsole.log(request('/'));\nawait import('./router.js');"),
        format!(
            "{client}\nif (process.env.FULL) await import('./router.js');\nsetTimeout(() => console.log(request('/')));"
        ),
        format!(
            "import {{ User }} from './user.js';\nconsole.log(new User().load());\nawait import('./router.js');\n{user}"
        ),
        "const { request } = await import('./client.js');\nconsole.log(request('/'));\nawait import('./router.js');"
            .into(),
        format!("{client}\nglobalThis.ask = request;\nconsole.log(globalThis.ask('/'));\nawait import('./router.js');"),
    ] {
        let project = Project::new(&format!("{ESM}{KNOT}-- src/main.js\n{start}"));
        project.run("fix --yes --strategy inject");
        assert_eq!(project.start().succeeds().stdout, "at /\n", "{start}");
    }
}

#[test]
fn a_handler_a_file_that_runs_itself_and_a_fresh_copy_count_too() {
    let client = "import { request } from './client.js';";
    for other in [
        format!("{client}\nexport const handler = () => request('/');"),
        format!(
            "{client}\nif (import.meta.main) setTimeout(() => request('/'));\n-- src/main.js\nimport './router.js';\nimport './other.js';"
        ),
        "import './router.js';\nawait import('./client.js?again');".into(),
        format!(
            "{client}\nsetTimeout(() => request('/'));\n-- src/main.js\nimport './router.js';\nimport './other.js';\nexec(`${{node}} src/other.js --once`);"
        ),
        format!("{client}\nsetTimeout(() => request('/'));\nawait import('./router.js');"),
    ] {
        let manifest = r#"{ "type": "module", "main": "src/main.js" }"#;
        let project = Project::new(&format!("{KNOT}-- package.json\n{manifest}\n-- src/other.js\n{other}"));
        project.run("fix --yes --strategy inject").prints("Nothing was changed");
    }
}

#[test]
fn plain_data_is_not_handed_over() {
    let listing = format!("{ESM}{KNOT}").replace("router.go(path)", "router.pages.length + path");
    Project::new(&listing).run("plan --format json --strategy inject").prints("nothing-to-hand-over");
}

#[test]
fn plan_lists_the_imports_that_are_left_to_remove() {
    let project = Project::new(&format!("{ESM}{KNOT}"));
    project
        .run("plan --strategy type-only")
        .prints("To end the tangle by hand, remove 1 import:")
        .prints("frees 3 files");
    let left = &project.run("plan --format json --strategy type-only").json()["tangles"][0]["toRemove"];
    assert_eq!((left.as_array().unwrap().len(), &left[0]["line"], &left[0]["frees"]), (1, &1.into(), &3.into()));
    assert_eq!(project.run("plan --format json").json()["tangles"][0]["toRemove"].to_string(), "[]");
}
