//! `unsnarl check` and `unsnarl plan`: the commands that only look.

use std::{io::Write, path::Path};

use rustc_hash::FxHashSet;

use super::{
    Outcome,
    args::{Check, Choice, Plan, PlanFormat, Scope},
    job::Job,
    terminal::{self, Progress},
};
use crate::{
    error::Result,
    load::Tangle,
    project::FileId,
    repo,
    report::{self, Findings, baseline::Baseline, text::wrap, words},
};

pub fn check(args: &Check, out: &mut dyn Write) -> Result<Outcome> {
    if let Some(path) = args.scope.baseline.as_deref().filter(|_| args.update_baseline) {
        return update_baseline(&args.scope, path, out);
    }
    let mut job = Job::open(&args.scope)?;
    let mut tangles: Vec<_> =
        job.state.tangles().into_iter().filter(|tangle| job.selects(&job.state, tangle)).collect();
    let baseline =
        job.baseline.as_ref().map(|baseline| baseline.compare(&job.state.snapshot, &tangles, |path| job.covers(path)));
    if let Some(comparison) = &baseline {
        tangles.retain(|tangle| !comparison.new_in(tangle).is_empty());
        comparison.stale.iter().take(10).for_each(|entry| terminal::warn(&format!("stale baseline entry: {entry}")));
        if !comparison.stale.is_empty() {
            terminal::note(&format!(
                "Run with --update-baseline to drop {}.",
                words::count(comparison.stale.len(), "stale line")
            ));
        }
    }
    let outcome = job.outcome(tangles.iter().any(|tangle| tangle.verdict >= job.level));
    let cuts = if args.format.is_picture() { proposed_cuts(&job, &tangles) } else { FxHashSet::default() };
    let gaps = std::mem::take(&mut job.gaps);
    let findings = Findings {
        snapshot: &job.state.snapshot,
        tangles,
        level: job.level,
        gaps,
        baseline,
        cuts,
        arguments: repeated(&args.scope),
    };
    findings.write(args.format, out)?;
    Ok(outcome)
}

fn update_baseline(scope: &Scope, path: &Path, out: &mut dyn Write) -> Result<Outcome> {
    let job = Job::open(&Scope { baseline: None, ..scope.clone() })?;
    job.check_strict()?;
    // A file that is no baseline at all is not overwritten.
    let mut baseline = match Baseline::read(path) {
        Err(_) if Baseline::may_replace(path) => Baseline::default(),
        read => read?,
    };
    let tangles: Vec<_> = job.state.tangles().into_iter().filter(|tangle| job.selects(&job.state, tangle)).collect();
    baseline.update(&job.state.snapshot, &tangles, |path| job.covers(path));
    repo::write_output(path, baseline.to_text().as_bytes())?;
    writeln!(
        out,
        "Recorded {} in {}, as {}.",
        words::tally(tangles.iter()),
        words::printable(&path.to_string_lossy()),
        words::count(baseline.len(), "line")
    )?;
    Ok(Outcome::Clean)
}

fn proposed_cuts(job: &Job, tangles: &[Tangle]) -> FxHashSet<(FileId, FileId)> {
    let solutions = super::fix::plan_all(job, &job.planner(&Choice::default()), |_, _| true);
    let (before, after) =
        (&job.state.snapshot, solutions.last().map_or(&job.state.snapshot, |last| &last.after.snapshot));
    let edges = tangles
        .iter()
        .flat_map(|tangle| &tangle.files)
        .flat_map(|&from| before.targets(from).map(move |to| (from, to)));
    edges.filter(|&(from, to)| after.edge(from, to).is_none()).collect()
}

/// The arguments that the next command needs in order to see the same thing, quoted for a shell.
fn repeated(scope: &Scope) -> String {
    let quote = |word: &str| {
        if word.chars().all(|it| it.is_alphanumeric() || "/._-@".contains(it)) {
            word.to_string()
        } else {
            format!("'{}'", word.replace('\'', r"'\''"))
        }
    };
    let mut words: Vec<_> = scope.paths.iter().map(|path| quote(&path.to_string_lossy())).collect();
    words.extend(scope.reading.entry.iter().map(|path| format!("--entry {}", quote(&path.to_string_lossy()))));
    words.extend(scope.reading.exclude.iter().map(|glob| format!("--exclude {}", quote(glob))));
    words.extend(
        scope
            .reading
            .toolchain
            .and_then(|it| clap::ValueEnum::to_possible_value(&it))
            .map(|it| format!("--toolchain {}", it.get_name())),
    );
    words.extend(scope.level.map(|level| format!("--level {}", level.name())));
    words.extend(scope.package.iter().map(|name| format!("--package {}", quote(name))));
    words.iter().flat_map(|word| [" ", word]).collect()
}

pub fn plan(args: &Plan, out: &mut dyn Write) -> Result<Outcome> {
    let job = Job::open(&args.scope)?;
    let (planner, state) = (job.planner(&args.choice), &*job.state);
    let progress = Progress::start("Planning");
    let menu = |tangle: Tangle| {
        progress.say(&format!("Planning for {}", state.modules().shown(tangle.files[0])));
        let menu = planner.menu(state, &tangle);
        (tangle, menu)
    };
    let menus: Vec<_> = job.counted(state).into_iter().map(menu).collect();
    drop(progress);
    if args.format == PlanFormat::Json {
        report::plan::write_json(state, &menus, &job.gaps, out)?;
    } else if menus.is_empty() {
        let gaps = if job.gaps.is_empty() { String::new() } else { format!(", with {}", job.gaps.summary()) };
        writeln!(out, "Nothing to plan: no tangles in {}{gaps}.", words::count(job.gaps.files_read, "file"))?;
    } else {
        menus.iter().try_for_each(|(tangle, menu)| report::plan::write_menu(state, tangle, menu, out))?;
        let ranking = "Options rank by safety, then hazards cured, then files freed, then the smaller and more ordinary diff. \
            Safe means that every entry, script and test keeps the same effects in the same order.";
        if menus.iter().any(|(_, menu)| !menu.options.is_empty()) {
            writeln!(out, "{}\nNext: `unsnarl fix{}`.", wrap(ranking, 0, 0), words::printable(&repeated(&args.scope)))?;
        }
    }
    Ok(job.outcome(!menus.is_empty()))
}
