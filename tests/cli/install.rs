//! The npm packages, as a user would install them.

use std::path::Path;

use crate::support::{BINARY, BROKEN, Project, REPOSITORY, files_in, run};

#[test]
fn the_tarballs_install_offline_and_do_the_main_job() {
    let project = Project::new(&format!("{BROKEN}-- .gitignore\nnode_modules"));
    let folder = project.outside("tarballs");
    run(project.command(Path::new(REPOSITORY).join("npm/pack")).arg(&folder).env("UNSNARL_BINARY", BINARY)).succeeds();
    let tarballs: Vec<_> = files_in(&folder).into_keys().map(|name| folder.join(name)).collect();
    assert_eq!(tarballs.len(), 2);
    run(project
        .command("npm")
        .args(["install", "--save-dev", "--offline", "--ignore-scripts", "--no-audit"])
        .args(&tarballs))
    .succeeds();

    let npx = |arguments: &[&str]| run(project.command("npx").args(["--offline", "unsnarl"]).args(arguments));
    npx(&["check"]).exits(1).prints("Cannot access 'LIMIT'");
    npx(&["fix", "--yes"]).exits(0);
    assert_eq!(project.start().stdout, "300\n");

    let platform = std::fs::read_dir(project.root.join("node_modules")).unwrap().map(|entry| entry.unwrap().path());
    platform
        .filter(|path| path.to_string_lossy().contains("node_modules/unsnarl-"))
        .for_each(|path| std::fs::remove_dir_all(path).unwrap());
    npx(&["check"]).exits(2).warns("is not installed");
}
