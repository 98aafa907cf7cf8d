//! `unsnarl fix`, in its three forms.

use std::{io::Write, path::Path};

use super::{args::Fix, job::Job, keep::Keeper, outcome::Outcome, packages, session, terminal};
use crate::{
    error::{Error, Result},
    load::Detail,
    plan::{HeldBack, Plan, Planner, Solution},
    repo::{self, Patch},
    report::{
        self,
        text::{BOLD, wrap},
        words::{self, count},
    },
};

pub fn run(args: &Fix, out: &mut dyn Write) -> Result<Outcome> {
    if !args.yes && !args.dry_run && !terminal::is_interactive() {
        return Err(Error::new(
            "`unsnarl fix` needs a terminal to ask in",
            "pass --yes to apply the safe changes, or --dry-run to print the patch",
        ));
    }
    let job = Job::open(&args.scope, Detail::Proof)?;
    job.check_strict()?;
    let mut planner = job.planner(&args.choice);
    if args.dry_run {
        return dry_run(&job, &planner, args.patch_dir.as_deref(), out);
    }

    repo::interrupt::install(session::restore_terminal);
    let mut keeper = Keeper::new(&job, args)?;
    let (mut outcome, mut held_back) = (Outcome::Clean, HeldBack::default());
    if args.yes {
        let (plan, refusals) = packages::writable_plan(&job, &planner, &keeper)?;
        refusals.iter().for_each(terminal::error);
        outcome = if refusals.is_empty() { outcome } else { Outcome::Trouble };
        held_back = plan.held_back;
        keeper.accept(plan.solutions)?;
    } else {
        // Whatever was accepted before any trouble still has to be verified.
        if let Err(error) = session::run(&job, &mut planner, &mut keeper, out).and_then(|()| Ok(out.flush()?)) {
            terminal::error(&error);
            outcome = Outcome::Trouble;
        }
    }
    let solutions = keeper.finish(&planner)?;
    if args.yes {
        for solution in &solutions {
            writeln!(out, "{BOLD}{}{BOLD:#} ({})", solution.strategies().join(" + "), report::plan::safety(solution))?;
            report::plan::write_steps(
                solution,
                if args.scope.verbose { usize::MAX } else { report::plan::STEPS_SHOWN },
                2,
                out,
            )?;
        }
    }
    let left = write_summary(&job, &solutions, args, out)?;
    if let Some(more) = report::plan::what_flags_would_add(held_back).filter(|_| left > 0) {
        writeln!(out, "{}", wrap(&more, 0, 0))?;
    }
    if repo::interrupt::was_interrupted() {
        out.flush()?;
        return Err(Error::Interrupted);
    }
    Ok(outcome.max(job.outcome(left > 0)))
}

fn dry_run(job: &Job, planner: &Planner, folder: Option<&Path>, out: &mut dyn Write) -> Result<Outcome> {
    let Plan { solutions, held_back, .. } = job.plan(planner, &job.state, |_, _| true);
    let (before, after) = (job.state.modules(), solutions.last().map_or(&job.state, |last| &last.after));
    let (changes, top) = (repo::changes(before, after.modules()), repo::patch_root(&before.project.root));
    if let Some(folder) = folder {
        for (name, changes) in packages::independent_groups(before, &solutions, changes) {
            let path = folder.join(format!("{name}.patch"));
            repo::write_output(&path, &Patch::of(&changes, &top)?.bytes)?;
            writeln!(out, "{}", words::printable(&path.to_string_lossy()))?;
        }
    } else {
        let mut stdout = terminal::raw_stdout();
        stdout.write_all(&Patch::of(&changes, &top)?.bytes).and_then(|()| stdout.flush())?;
    }
    for risk in solutions.iter().flat_map(|solution| &solution.risks) {
        terminal::warn(&format!("risky: {risk}"));
    }
    let left = job.counted(after);
    terminal::note(&match (solutions.is_empty(), left.is_empty()) {
        (true, true) => "There is nothing to fix.".into(),
        (true, false) => format!("No safe change helps with {}; `unsnarl plan` says why.", words::tally(left.iter())),
        (false, _) => format!("Nothing was changed. The patch would leave {}.", words::tally(left.iter())),
    });
    report::plan::what_flags_would_add(held_back).filter(|_| !left.is_empty()).inspect(|it| terminal::note(it));
    // As with the job's own state, freeing these would only delay the exit.
    std::mem::forget(solutions);
    Ok(job.outcome(!left.is_empty()))
}

/// Returns how many tangles are left.
fn write_summary(job: &Job, solutions: &[Solution], args: &Fix, out: &mut dyn Write) -> Result<usize> {
    let state = solutions.last().map_or(&job.state, |last| &last.after);
    let (before, after) = (job.counted(&job.state), job.counted(state));
    let gaps = job.gaps.as_clause();
    if before.is_empty() {
        writeln!(out, "There is nothing to fix in {}{gaps}.", count(job.gaps.files_read, "file"))?;
        return Ok(0);
    }
    let [was, is] = [&before, &after].map(|tangles| {
        [tangles.len(), tangles.iter().map(|it| it.files.len()).sum(), tangles.iter().map(|it| it.hazards.len()).sum()]
    });
    writeln!(out, "\n{BOLD}{:16}{:>7}{:>7}{BOLD:#}", "", "before", "after")?;
    for (row, name) in ["tangles", "files in them", "hazards"].into_iter().enumerate() {
        writeln!(out, "{name:16}{:7}{:7}", was[row], is[row])?;
    }
    let changed = repo::changes(job.state.modules(), state.modules()).len();
    let commits = if args.commit { ", and leaves the commits" } else { "" };
    let mut outcome = match changed {
        0 => "Nothing was changed.".into(),
        _ => format!("Changed {}. `unsnarl undo` takes that back{commits}.", count(changed, "file")),
    };
    if !job.gaps.is_empty() {
        outcome = format!("{outcome} The project was read with {}.", job.gaps.summary());
    }
    writeln!(out, "\n{}", wrap(&outcome, 0, 0))?;
    let touched = state.modules().changed_since(job.state.modules());
    let formatter = touched.iter().find_map(|&file| state.modules()[file].toolchain().formatter);
    if let Some(formatter) = formatter.filter(|_| job.formatter(args).is_none()) {
        let advice = format!(
            "The project has a formatter: --format-with '{}' runs it on what a fix changes.",
            formatter.command()
        );
        writeln!(out, "{}", wrap(&advice, 0, 0))?;
    }
    if let Some(command) = &args.verify {
        report::plan::write_verified_only(solutions, command, out)?;
    }
    if !after.is_empty() {
        writeln!(out, "Left: {}; `unsnarl plan` says why.", words::tally(after.iter()))?;
    }
    Ok(after.len())
}
