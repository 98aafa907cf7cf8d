//! The interactive session, through a pseudo-terminal.

use rexpect::{
    process::WaitStatus,
    session::{PtySession, spawn_command},
};

use crate::support::{BINARY, BROKEN, ESM, Project, two_tangles};

const DOWN: &str = "\x1b[B";
const INTERRUPT: &str = "\x03";

struct Session(PtySession);

impl Session {
    fn start(project: &Project) -> Self {
        let mut command = project.command(BINARY);
        command.arg("fix").env("NO_COLOR", "1").env("TERM", "xterm");
        Self(spawn_command(command, Some(60_000)).unwrap())
    }

    /// Returns what was shown before `text`.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    #[track_caller]
    fn answers(&mut self, prompt: &str, keys: &str) -> &mut Self {
        self.sees(prompt);
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    /// That key is offered only once the search has ended.
    #[track_caller]
    fn in_menu(&mut self, keys: &str) -> &mut Self {
        self.answers("w why not", keys)
    }

    #[track_caller]
    fn in_diff(&mut self, keys: &str) -> &mut Self {
        self.answers("y apply  n back", keys)
    }

    #[track_caller]
    fn ends_with(&mut self, code: i32) -> String {
        let rest = self.0.exp_eof().unwrap();
        assert!(matches!(self.0.process().wait().unwrap(), WaitStatus::Exited(_, exit) if exit == code), "{rest}");
        rest
    }
}

#[test]
fn accepting_shows_the_diff_first_and_ends_with_a_summary() {
    let project = Project::new(BROKEN);
    let mut session = Session::start(&project);
    let opening = session.sees("> 1. extract-shared (safe)");
    assert!(opening.contains("Cannot access 'LIMIT'") && !opening.contains("\x1b[1m"), "{opening}");
    session.in_menu("\r").sees("src/limit.js (new file)");
    assert_eq!(project.git("status --porcelain"), "");
    assert!(session.in_diff("y").ends_with(0).contains("Changed 3 files. `unsnarl undo` takes that back"));
    assert_eq!(project.start().stdout, "300\n");
}

#[test]
fn going_back_lets_another_option_be_chosen() {
    let project = Project::new(BROKEN);
    let mut session = Session::start(&project);
    session.in_menu("\r").in_diff("n").in_menu("w").sees("Not for this kind of code: type-only");
    session.in_menu(DOWN).in_menu(DOWN).in_menu(DOWN).in_menu("\r").in_diff("y").in_menu("q").ends_with(1);
    assert_eq!(project.git("status --porcelain"), " M src/main.js\n");
}

#[test]
fn the_new_module_can_be_renamed() {
    let second_user = BROKEN
        .replace("import { crate }", "import { box } from './box.js';\nimport { crate }")
        .replace("crate.limit", "crate.limit && box");
    let project = Project::new(&format!(
        "{second_user}-- src/box.js\nimport {{ LIMIT }} from './truck.js';\nexport const box = LIMIT;"
    ));
    let mut session = Session::start(&project);
    session.in_menu("\r").in_diff("r").answers("Name for the new file", "../main.js\r").sees("use a plain file name");
    session.answers("Name for the new file", "Main\r").sees("that name is taken");
    session.answers("Name for the new file", "weights\r").in_diff("y").ends_with(0);
    assert_eq!(project.read("src/weights.js"), "export const LIMIT = 300;\n");
    assert_eq!(project.start().stdout, "300\n");
}

#[test]
fn a_skipped_tangle_stays_out_of_apply_all() {
    let project = two_tangles();
    Session::start(&project).in_menu("s").in_menu("a").ends_with(1);
    assert_eq!(project.tangled(""), "lib/crate.js lib/truck.js");
}

#[test]
fn quitting_or_interrupting_keeps_what_was_accepted_and_no_more() {
    for (key, code) in [("q", 1), (INTERRUPT, 130)] {
        let project = two_tangles();
        let mut session = Session::start(&project);
        session.in_menu("\r").in_diff("y").in_menu("\r").sees("y apply");
        // Before the terminal is raw, Ctrl-C is a signal rather than a key; either way must end the same.
        session.answers("q quit", key).ends_with(code);
        assert_eq!(project.git("status --porcelain"), " M lib/crate.js\n M lib/truck.js\n?? lib/limit.js\n");
        project.run("undo").succeeds();
        assert_eq!(project.git("status --porcelain"), "");
    }
}

#[test]
fn a_file_edited_during_the_preview_is_not_overwritten() {
    let project = Project::new(BROKEN);
    let mut session = Session::start(&project);
    session.in_menu("\r").sees("(new file)");
    project.write("src/truck.js", "// Mine.\n");
    project.commit();
    session.in_diff("y").sees("src/truck.js has changed since unsnarl read it");
    session.answers("Press any key", " ").in_menu("q").ends_with(1);
    assert_eq!(project.git("status --porcelain"), "");
}

#[test]
fn each_option_says_whether_it_cures_the_hazard_on_the_screen() {
    let project =
        Project::new(&BROKEN.replace("export const load", "export { spare } from './spare.js';\nexport const load"));
    project.add("-- src/spare.js\nimport { load } from './truck.js';\nexport const spare = 1;");
    project.commit();
    let mut session = Session::start(&project);
    let menu = session.sees("w why not");
    let last = menu.rsplit("> 1.").next().unwrap();
    assert!(last.contains("cures this crash") && last.contains("leaves this crash; frees 1 of 3 files"), "{last}");
}

#[test]
fn the_list_jumps_to_another_tangle() {
    let project = two_tangles();
    let mut session = Session::start(&project);
    session.in_menu("l").answers("src/crate.js", "j\r").sees("Loading src/main.js");
    session.in_menu("\r").in_diff("y").in_menu("q").ends_with(1);
    assert_eq!(project.git("status --porcelain"), " M src/crate.js\n M src/truck.js\n?? src/limit.js\n");
}

#[test]
fn a_step_can_be_left_out() {
    let user = |name: &str| {
        format!("-- src/{name}.js\nimport {{ size }} from './index.js';\nexport const {name} = () => size;\n")
    };
    let barrel = "-- src/size.js\nexport const size = 1;\n-- src/index.js\nexport * from './size.js';\nexport * from './a.js';\nexport * from './b.js';\n";
    let project = Project::new(&[ESM, barrel, &user("a"), &user("b")].concat());
    let mut session = Session::start(&project);
    session.in_menu("\r").in_diff("e").answers("src/b.js directly", " \r").sees("frees 1 of 3 files");
    session.in_diff("y").in_menu("q").ends_with(1);
    assert_eq!(project.git("status --porcelain"), " M src/b.js\n");
}
