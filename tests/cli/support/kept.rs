//! Checks that a working program prints the same after any unattended run.

use super::Project;

const RUNS: [&str; 4] = ["", "--strategy extract-shared", "--strategy lazy-require", "--strategy setup-function"];

/// What has to come of the program besides.
#[derive(Clone, Copy, Debug)]
pub enum Outcome {
    /// Some run rewrites it.
    Rewritten,
    /// None does, and `plan` has a risky option.
    Risky,
    /// None does, and `plan` has a refusal with this code.
    Refused(&'static str),
}

#[track_caller]
pub fn assert_kept(listing: &str, expected: &str, outcome: Outcome) {
    let project = Project::new(listing);
    assert_eq!(project.start().succeeds().stdout, expected);
    assert_ne!(project.verdict(""), "none");
    let mut patches = String::new();
    for flags in RUNS {
        let fixed = project.run(&format!("fix --yes {flags}"));
        if project.git("status --porcelain").is_empty() {
            fixed.exits(1);
            continue;
        }
        assert!(matches!(fixed.code, 0 | 1), "{fixed:?}");
        patches += &project.git("diff");
        assert_eq!(project.start().succeeds().stdout, expected, "{flags}\n{patches}");
        project.restore();
    }
    assert_eq!(patches.is_empty(), !matches!(outcome, Outcome::Rewritten), "{outcome:?}\n{patches}");
    match outcome {
        Outcome::Rewritten => {}
        Outcome::Risky => _ = project.run("plan").prints("(risky)"),
        Outcome::Refused(code) => _ = project.run("plan --format json").prints(&format!("\"{code}\"")),
    }
}
