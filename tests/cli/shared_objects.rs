//! A write is seen by whatever way it reaches its object, and a read is put off only if its value is constant.

use crate::support::{
    BINARY, BROKEN, ESM, Project,
    kept::{Outcome, assert_kept},
    run,
};

/// Moving `COUNT` would read it before `src/b.js` has run `change`.
fn read_after(declarations: &str, change: &str) -> String {
    format!(
        "{ESM}-- src/state.js\nexport const first = {{ count: 0 }}, second = {{ count: 0 }};\n{declarations}\n\
         -- src/main.js\nimport {{ run }} from './a.js';\nconsole.log(run());\n\
         -- src/a.js\nimport {{ get }} from './b.js';\nimport {{ second }} from './state.js';\n\
         export const COUNT = second.count;\nexport const run = () => get();\n\
         -- src/b.js\nimport {{ COUNT }} from './a.js';\nimport * as state from './state.js';\nconst {{ first, second }} = state;\n\
         {change}\nexport const get = () => COUNT;"
    )
}

#[test]
fn a_write_to_another_object_leaves_a_move_safe() {
    assert_kept(&read_after("", "first.count = 1;"), "0\n", Outcome::Rewritten);
}

#[test]
fn a_write_through_a_choice_reaches_both_sides() {
    for choice in
        ["Date.now() < 0 ? first : second", "(Date.now() < 0 && first) || second", "[first, second][+!!Date.now()]"]
    {
        assert_kept(&read_after("", &format!("({choice}).count = 1;")), "1\n", Outcome::Risky);
    }
}

#[test]
fn a_write_on_a_later_turn_of_a_loop_is_seen() {
    for code in [
        "let it = first;\nfor (let turn = 0; turn < Math.min(2, Date.now()); turn++) { it.count = 1; it = second; }",
        "const queue = [first];\nfor (const it of queue) { it.count = 1; if (queue.length < 2) queue.push(second); }",
    ] {
        assert_kept(&read_after("", code), "1\n", Outcome::Risky);
    }
}

#[test]
fn a_write_through_a_copy_a_cache_or_a_helper_is_seen() {
    for (declarations, change) in [
        ("", "const [, ...rest] = [...[first, second]];\nrest[0].count = 1;"),
        ("export const all = { second };", "({ ...state.all }).second.count = 1;"),
        ("export const box = { get it() { return (this.cached ??= second); } };", "state.box.it.count = 1;"),
        (
            "const { none, ...others } = { none: 0, second };\nexport const rest = others;",
            "state.rest.second.count = 1;",
        ),
        ("export let it = first;\nconst choose = () => { it = second; };\nchoose();", "state.it.count = 1;"),
        (
            "import { EventEmitter } from 'node:events';\nexport const bus = new EventEmitter();\nbus.it = second;",
            "state.bus.it.count = 1;",
        ),
        ("export const raise = (...all) => all.forEach((it) => it.count++);", "state.raise(first, second);"),
    ] {
        assert_kept(&read_after(declarations, change), "1\n", Outcome::Risky);
    }
}

#[test]
fn a_write_that_a_top_level_await_waits_for_is_seen() {
    let ready = "export const raise = async () => { await null; second.count = 1; };";
    assert_kept(&read_after(ready, "await state.raise();"), "1\n", Outcome::Risky);
}

#[test]
fn a_read_is_not_put_off_if_a_borrowed_method_or_new_exports_may_change_it() {
    let grow = "const base = { grow() { this.size++; } };";
    for settings in [
        &*format!("{grow}\nmodule.exports = {{ size: 1, ...base }};"),
        &format!("{grow}\nmodule.exports = {{ size: 1, __proto__: base }};"),
        "module.exports = { size: 1, grow() { module.exports = { size: 2 }; } };",
    ] {
        let listing = format!(
            "-- src/settings.js\n{settings}\n\
             -- src/main.js\nconst app = require('./app');\nconst settings = require('./settings');\n\
             setTimeout(() => {{ settings.grow(); console.log(app.run()); }});\n\
             -- src/app.js\nmodule.exports = {{ run: () => page.size }};\nconst page = require('./page');\n\
             -- src/page.js\nconst app = require('./app');\nmodule.exports = {{ size: require('./settings').size, app }};"
        );
        assert_kept(&listing, "1\n", Outcome::Risky);
    }
}

#[test]
fn a_read_is_not_put_off_if_its_object_reaches_code_that_may_change_it() {
    let listing = |usage: &str| {
        format!(
            "-- src/settings.js\nmodule.exports = {{ limits: {{ size: 1 }} }};\n\
             -- src/main.js\nconst app = require('./app');\nconst settings = require('./settings');\n\
             const raise = (it) => Object.keys(it).forEach((key) => it[key]++);\nsetTimeout(() => {{ {usage}; console.log(app.run()); }});\n\
             -- src/app.js\nmodule.exports = {{ run: () => page.size }};\nconst page = require('./page');\n\
             -- src/page.js\nconst app = require('./app');\nmodule.exports = {{ size: require('./settings').limits.size, app }};"
        )
    };
    assert_kept(&listing("settings.limits.size + 1"), "1\n", Outcome::Rewritten);
    for usage in [
        "raise(settings.limits)",
        "const { limits } = settings; limits\n.size = 2",
        "[settings.limits].map(raise)",
        "const attach = (app) => { app.it = settings.limits; }, box = {}; attach(box); raise(box.it)",
    ] {
        assert_kept(&listing(usage), "1\n", Outcome::Risky);
    }
}

#[test]
fn tangles_that_are_planned_together_give_the_same_bytes_on_any_number_of_threads() {
    let copies = (0..12).map(|index| BROKEN.replace("-- src/", &format!("-- part{index}/")));
    let project = Project::new(&copies.collect::<String>());
    let on = |threads| run(project.command(BINARY).args(["fix", "--dry-run"]).env("RAYON_NUM_THREADS", threads));
    let alone = on("1").prints("part11/limit.js").stdout;
    assert_eq!([on("2").stdout, on("7").stdout], [alone.clone(), alone]);
}

#[test]
fn an_export_stays_on_an_object_that_is_handed_to_other_code() {
    let listing = "
-- src/main.js
const app = require('./app');
((target) => { target.label = () => 'themed'; })(app);
console.log(app.run());
-- src/app.js
const page = require('./page');
exports.label = () => 'plain';
exports.run = () => page.show();
-- src/page.js
const app = require('./app');
exports.show = () => app.label();
";
    Project::new(listing).run("fix --yes --thorough --strategy extract-shared").prints("Nothing was changed");
}
