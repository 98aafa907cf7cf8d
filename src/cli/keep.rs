//! Takes accepted solutions to the disk: guards, writing, `--format-with`, `--verify` and `--commit`. The session and `--yes` share it.

use super::{
    args::Fix,
    job::Job,
    terminal::{self, Progress},
};
use crate::{
    error::{Error, Result},
    plan::{Planner, Solution, State},
    repo::{self, Committer, FileChange, Permissions, UserCommand, Writer, interrupt::Shield},
    report::plan::commit_message,
};

pub struct Keeper<'k> {
    original: &'k State,
    permissions: Permissions,
    committer: Option<Committer>,
    writer: Writer,
    verifier: Option<UserCommand<'k>>,
    formatter: Option<UserCommand<'k>>,
    /// Whether the command passed before anything was written.
    passed_before: Option<bool>,
    accepted: Vec<Solution>,
    /// Raised once there is something to verify or commit, so that Ctrl-C cannot skip that.
    shield: Option<Shield>,
}

impl<'k> Keeper<'k> {
    pub fn new(job: &'k Job, args: &'k Fix) -> Result<Self> {
        let permissions = Permissions { allow_dirty: args.allow_dirty, allow_no_vcs: args.allow_no_vcs };
        Ok(Self {
            original: &job.state,
            permissions,
            committer: args.commit.then(|| Committer::new(args.hooks)),
            writer: Writer::new(job.state.modules(), permissions)?,
            verifier: args.verify.as_deref().map(UserCommand::new),
            formatter: job.formatter(args).map(UserCommand::new),
            passed_before: None,
            accepted: Vec::new(),
            shield: None,
        })
    }

    /// The sources as they are on disk now.
    pub fn state(&self) -> &State {
        self.accepted.last().map_or(self.original, |last| &last.after)
    }

    /// Whether files that this run has not touched yet may be changed.
    pub fn check(&self, changes: &[FileChange]) -> Result<()> {
        self.permissions.check(changes)?;
        self.committer.as_ref().map_or(Ok(()), |it| it.check(changes))
    }

    /// Writes solutions that follow on from the current state, all or none.
    pub fn accept(&mut self, solutions: Vec<Solution>) -> Result<()> {
        let Some(last) = solutions.last() else { return Ok(()) };
        let mut untouched = repo::changes(self.original.modules(), last.after.modules());
        untouched.retain(|change| !self.writer.has_written(&change.path));
        self.check(&untouched)?;
        if let (Some(verifier), None) = (&mut self.verifier, self.passed_before) {
            self.passed_before = Some(run(verifier, "before the changes")?);
            if self.passed_before == Some(false) {
                terminal::note(&format!(
                    "`{}` fails as it is. The changes stay only if they make it pass.",
                    verifier.command
                ));
            }
        }
        if self.verifier.is_some() || self.formatter.is_some() || self.committer.is_some() {
            self.shield.get_or_insert_with(Shield::raise);
        }
        self.writer.write(last.after.modules())?;
        for solution in solutions {
            match self.accepted.last_mut() {
                Some(previous) if previous.is_continued_by(&solution) => previous.absorb(solution),
                _ => self.accepted.push(solution),
            }
        }
        Ok(())
    }

    /// Verifies and commits what was accepted, and returns what is kept.
    pub fn finish(mut self, planner: &Planner) -> Result<Vec<Solution>> {
        if let Some(formatter) = self.formatter.as_ref().filter(|_| !self.accepted.is_empty()) {
            // It may come from the settings, so the user may not have typed it.
            terminal::note(&format!("Formatting the changed files with `{}`.", formatter.command));
        }
        if let Err(error) = format(&mut self.formatter, &mut self.writer).and_then(|()| self.verify(planner)) {
            return Err(self.roll_back(error));
        }
        if let Some(mut committer) = self.committer.take() {
            match self.commit(&mut committer) {
                Ok(lines) => lines.iter().for_each(|line| terminal::note(line)),
                Err(error) if committer.runs_hooks() => {
                    return Err(committer.take_back().err().unwrap_or_else(|| self.roll_back(error)));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(self.accepted)
    }

    /// What a command or a hook has not let through does not stay. Returns the error to report.
    fn roll_back(&mut self, error: Error) -> Error {
        match self.writer.write(self.original.modules()) {
            Ok(()) => {
                terminal::note("Every change was rolled back.");
                error
            }
            Err(Error::Trouble { cause, .. }) => Error::new(
                format!("the changes are unverified, and cannot be rolled back: {cause}"),
                "give --verify a command that does not write to the sources, and revert with git",
            ),
            Err(other) => other,
        }
    }

    /// Returns what to tell the user.
    fn commit(&mut self, committer: &mut Committer) -> Result<Vec<String>> {
        let (wanted, mut lines) = (repo::changes(self.original.modules(), self.state().modules()), Vec::new());
        for solution in &self.accepted {
            let mut changes = repo::changes(solution.before.modules(), solution.after.modules());
            // A file's last version is the one that was formatted.
            for change in &mut changes {
                let is_last = wanted.iter().any(|it| (&it.path, &it.after) == (&change.path, &change.after));
                if let Some(formatted) = self.writer.contents(&change.path).filter(|_| is_last) {
                    change.after = formatted.to_vec();
                }
            }
            let message = commit_message(solution);
            // A hook may format the files too.
            let ids = self.writer.hand_over(|_| committer.commit(&changes, &message))?.transpose()?;
            let subject = message.lines().next().unwrap_or_default();
            lines.extend(ids.iter().flatten().map(|id| format!("Committed {id}: {subject}")));
        }
        let skipped = committer.passes_over(&wanted);
        lines.extend(
            (!skipped.is_empty()).then(|| {
                format!("--commit passed over {}. With --hooks it commits as git would.", skipped.join(" and "))
            }),
        );
        Ok(lines)
    }

    fn verify(&mut self, planner: &Planner) -> Result<()> {
        let Some(verifier) = self.verifier.as_mut().filter(|_| !self.accepted.is_empty()) else { return Ok(()) };
        let command = verifier.command;
        if run(verifier, "after the changes")? {
            terminal::note(&format!(
                "`{command}` {}.",
                if self.passed_before == Some(true) { "still passes" } else { "failed before, and passes now" }
            ));
            return Ok(());
        }
        terminal::warn(&format!("`{command}` fails after the changes:\n{}", verifier.failure));
        let (mut state, tried) = (self.original.clone(), std::mem::take(&mut self.accepted));
        if self.passed_before == Some(false) {
            self.writer.write(state.modules())?;
            terminal::warn(&format!(
                "`{command}` failed before them too, so it proves nothing; every change was rolled back"
            ));
            return Ok(());
        }
        for solution in &tried {
            let passes = |candidate: &State| {
                self.writer.write(candidate.modules())?;
                format(&mut self.formatter, &mut self.writer)?;
                run(verifier, "to find the change at fault")
            };
            let (kept, rejected) = planner.narrow(&state, solution, passes)?;
            state = kept.as_ref().map_or(state, |kept| kept.after.clone());
            self.accepted.extend(kept);
            self.writer.write(state.modules())?;
            for step in rejected {
                terminal::warn(&format!("rolled back: {}", step.title));
            }
        }
        format(&mut self.formatter, &mut self.writer)
    }
}

fn run(verifier: &mut UserCommand<'_>, when: &str) -> Result<bool> {
    let _progress = Progress::start(&format!("Running `{}` {when}", verifier.command));
    verifier.passes(&[])
}

/// A lint fix fails for as long as anything is left to complain of, so a failure only draws a warning.
fn format(formatter: &mut Option<UserCommand<'_>>, writer: &mut Writer) -> Result<()> {
    let Some(formatter) = formatter else { return Ok(()) };
    let progress = Progress::start(&format!("Running `{}`", formatter.command));
    let has_passed = writer.hand_over(|files| formatter.passes(files))?.transpose()?;
    drop(progress);
    if has_passed == Some(false) {
        terminal::warn(&format!("`{}` fails on the changed files:\n{}", formatter.command, formatter.failure));
    }
    Ok(())
}
