//! Only one run at a time writes to a work tree.

use std::fs;

use crate::support::{BINARY, BROKEN, Project, two_tangles};

#[test]
fn a_second_writer_is_refused_while_the_first_is_at_work() {
    for second in ["fix --yes --allow-dirty", "undo"] {
        let project = two_tangles();
        let (original, log) = (project.tree(), project.outside("log"));
        let verify = format!("'{BINARY}' {second} 2> '{0}'; echo \"exit $?\" >> '{0}'", log.display());
        project.run_with(&["fix", "--yes", "src", "--verify", &verify]).succeeds();
        let log = fs::read_to_string(log).unwrap();
        assert!(log.contains("another unsnarl is changing") && log.ends_with("exit 2\n"), "{log}");
        project.run("undo").succeeds();
        assert_eq!(project.tree(), original);
    }
}

#[test]
fn a_killed_writer_leaves_no_lock() {
    let project = Project::new(BROKEN);
    let original = project.tree();
    project.run_with(&["fix", "--yes", "--verify", "test -f src/limit.js && kill -9 $PPID; true"]).exits(-1);
    project.run("undo").succeeds();
    assert_eq!(project.tree(), original);
    project.run("fix --yes").succeeds();
}
