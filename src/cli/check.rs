//! `unsnarl check`.

use std::{io::Write, path::Path};

use rustc_hash::FxHashSet;

use super::{
    args::{Check, Choice, Scope},
    job::Job,
    outcome::Outcome,
    terminal,
};
use crate::{
    error::Result,
    load::{Detail, Tangle},
    project::FileId,
    repo,
    report::{Findings, baseline::Baseline, words},
};

pub fn run(args: &Check, out: &mut dyn Write) -> Result<Outcome> {
    if let Some(path) = args.scope.baseline.as_deref().filter(|_| args.update_baseline) {
        return update_baseline(&args.scope, path, out);
    }
    let mut job = Job::open(&args.scope, if args.format.is_picture() { Detail::Proof } else { Detail::Verdict })?;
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
        arguments: args.scope.repeated(),
        is_verbose: args.scope.verbose,
    };
    findings.write(args.format, out)?;
    Ok(outcome)
}

fn update_baseline(scope: &Scope, path: &Path, out: &mut dyn Write) -> Result<Outcome> {
    let job = Job::open(&Scope { baseline: None, ..scope.clone() }, Detail::Verdict)?;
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
    let solutions = job.plan(&job.planner(&Choice::default()), &job.state, |_, _| true).solutions;
    let (before, after) =
        (&job.state.snapshot, solutions.last().map_or(&job.state.snapshot, |last| &last.after.snapshot));
    let edges = tangles
        .iter()
        .flat_map(|tangle| &tangle.files)
        .flat_map(|&from| before.targets(from).map(move |to| (from, to)));
    edges.filter(|&(from, to)| after.edge(from, to).is_none()).collect()
}
