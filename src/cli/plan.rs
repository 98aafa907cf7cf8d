//! `unsnarl plan`.

use std::io::Write;

use super::{
    args::{Plan, PlanFormat},
    job::Job,
    outcome::Outcome,
    terminal::Progress,
};
use crate::{
    error::Result,
    load::{Detail, Tangle},
    report::{self, text::wrap, words},
};

pub fn run(args: &Plan, out: &mut dyn Write) -> Result<Outcome> {
    let job = Job::open(&args.scope, Detail::Proof)?;
    let (planner, state) = (job.planner(&args.choice), &job.state);
    let progress = Progress::start("Planning");
    let menu = |tangle: Tangle| {
        let menu = planner.menu(state, &tangle, &progress.of_planning());
        (tangle, menu)
    };
    let menus: Vec<_> = job.counted(state).into_iter().map(menu).collect();
    drop(progress);
    if args.format == PlanFormat::Json {
        report::plan::write_json(state, &menus, &job.gaps, out)?;
    } else if args.format == PlanFormat::Html {
        report::page::write(state, &menus, &job.gaps, out)?;
    } else if menus.is_empty() {
        let gaps = job.gaps.as_clause();
        writeln!(out, "Nothing to plan: no tangles in {}{gaps}.", words::count(job.gaps.files_read, "file"))?;
    } else {
        menus
            .iter()
            .try_for_each(|(tangle, menu)| report::plan::write_menu(state, tangle, menu, args.scope.verbose, out))?;
        let ranking = "Options rank by safety, then hazards cured, then files freed, then the smaller and more ordinary diff. \
            Safe means that no program loses an effect that it can see, and that statements which share state keep their order.";
        if menus.iter().any(|(_, menu)| !menu.options.is_empty()) {
            writeln!(out, "{}\nNext: `unsnarl fix{}`.", wrap(ranking, 0, 0), words::printable(&args.scope.repeated()))?;
        }
    }
    Ok(job.outcome(!menus.is_empty()))
}
