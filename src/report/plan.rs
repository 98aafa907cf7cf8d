//! Ranked options, refusals and diffs.

use std::io::{self, Write};

use anstyle::AnsiColor;
use serde_json::{Value, json};

use super::{
    Gaps, json,
    removals::Remainder,
    risks,
    tangle::TangleView,
    text::{BOLD, DIM, GOOD, USUAL_WIDTH, WARNING, wrap, wrap_at},
    words::{self, count, printable},
};
use crate::{
    error::Result,
    load::{Hazard, Tangle, hubs},
    plan::{HeldBack, Menu, Solution, State},
    reasons::{Nearness, Refusal, Risk},
    repo::{self, Patch},
};

pub const STEPS_SHOWN: usize = 5;

pub fn patch(solution: &Solution) -> Result<Patch> {
    let (before, after) = (solution.before.modules(), solution.after.modules());
    Patch::of(&repo::changes(before, after), &repo::patch_root(&before.project.root))
}

/// For example `cures 1 hazard, frees 2 of 2 files; +9 -4 in 3 files`.
pub fn merits(solution: &Solution, patch: &Patch) -> String {
    merits_beside(None, solution, patch)
}

/// The same, led by what the option does about the hazard that is `shown`.
pub fn merits_beside(shown: Option<&Hazard>, solution: &Solution, patch: &Patch) -> String {
    let (gain, effect) = (solution.gain, shown.map(|it| format!("{}; ", effect_on(solution, it))).unwrap_or_default());
    let cures = match (gain.hazards_cured, gain.hazards_left) {
        (1, 0) if shown.is_some() => String::new(),
        (0, _) if gain.cures_entry => "makes the entry work, ".into(),
        (0, _) => String::new(),
        (cured, 0) => format!("cures {}, ", count(cured, "hazard")),
        (cured, left) => format!("cures {cured} of {} hazards, ", cured + left),
    };
    let frees = match gain.files_freed {
        0 => "keeps the cycle".into(),
        freed => format!("frees {freed} of {} files", solution.members.len()),
    };
    format!("{effect}{cures}{frees}; +{} -{} in {}", patch.additions, patch.deletions, count(patch.files, "file"))
}

/// What an option does about the hazard that the user is looking at.
pub fn effect_on(solution: &Solution, hazard: &Hazard) -> String {
    let what = if hazard.met.throws { "crash" } else { "early read" };
    if solution.cures(hazard) { format!("cures this {what}") } else { format!("leaves this {what}") }
}

/// What `--thorough` and `--risky` would add, if anything.
pub fn what_flags_would_add(held_back: HeldBack) -> Option<String> {
    let HeldBack { files, lines, has_risky_changes } = held_back;
    let gain = if files == 0 { "cure more".into() } else { format!("free up to {}", count(files, "more file")) };
    let thorough = (lines > 0).then(|| format!("--thorough would change about {lines} more lines to {gain}"));
    let risky = has_risky_changes.then(|| "--risky would try changes that were not proved safe".to_string());
    let clauses: Vec<_> = thorough.into_iter().chain(risky).collect();
    (!clauses.is_empty()).then(|| format!("{}.", clauses.join("; ")))
}

pub fn safety(solution: &Solution) -> String {
    if solution.is_safe() { format!("{GOOD}safe{GOOD:#}") } else { format!("{WARNING}risky{WARNING:#}") }
}

pub fn write_steps(solution: &Solution, most: usize, indent: usize, out: &mut dyn Write) -> io::Result<()> {
    for step in solution.steps.iter().take(most) {
        writeln!(out, "{}", wrap(&format!("- {}", step.title), indent, indent + 2))?;
    }
    if solution.steps.len() > most {
        writeln!(out, "{:indent$}- and {}", "", count(solution.steps.len() - most, "more edit"))?;
    }
    for risk in solution.risks.iter().take(most) {
        writeln!(out, "{}", wrap(&format!("Risk: {risk}."), indent, indent + 2))?;
    }
    write_settling_lines(&solution.risks, indent, out)
}

fn write_settling_lines<'r>(
    risks: impl IntoIterator<Item = &'r Risk>,
    indent: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    let lines = risks::settling_lines(risks);
    if !lines.is_empty() {
        writeln!(out, "{:indent$}If that has no effect, say so in unsnarl.toml:", "")?;
    }
    lines.iter().try_for_each(|line| writeln!(out, "{:indent$}  {}", "", printable(line)))
}

/// The changes that were kept because the user's command passes, although they were not proved safe.
pub fn write_verified_only(solutions: &[Solution], command: &str, out: &mut dyn Write) -> io::Result<()> {
    let steps: Vec<_> = solutions.iter().flat_map(Solution::unproved_steps).collect();
    if !steps.is_empty() {
        writeln!(out, "{}", wrap(&format!("These were not proved safe, and rest on `{command}` alone:"), 0, 0))?;
    }
    steps.iter().try_for_each(|step| writeln!(out, "{}", wrap(&format!("- {}", step.title), 2, 4)))
}

pub fn write_menu(state: &State, tangle: &Tangle, menu: &Menu, is_verbose: bool, out: &mut dyn Write) -> Result<()> {
    let view = if is_verbose {
        TangleView::with_whole_paths(&state.snapshot)
    } else {
        TangleView::of(&state.snapshot, tangle)
    };
    view.write_heading(tangle, out)?;
    view.write_cycle(tangle, is_verbose, out)?;
    for (rank, option) in (1..).zip(&menu.options) {
        writeln!(out, "\n  {BOLD}{rank}. {}{BOLD:#} ({})", option.strategies().join(" + "), safety(option))?;
        writeln!(out, "{}", wrap(&merits(option, &patch(option)?), 5, 5))?;
        write_steps(option, if is_verbose { usize::MAX } else { STEPS_SHOWN }, 5, out)?;
    }
    if menu.is_cut_short {
        writeln!(out, "\n  The search reached its bound, so there may be better options.")?;
    }
    write_refusals(menu, is_verbose, out)?;
    let remaining = what_remains(state, tangle, menu);
    if !remaining.is_empty() {
        writeln!(
            out,
            "\n  {}:",
            if menu.options.is_empty() {
                "No strategy applies. These need each other"
            } else {
                "After the first option, these still need each other"
            }
        )?;
        remaining.iter().try_for_each(|need| writeln!(out, "{}", wrap(need, 4, 6)))?;
    }
    Remainder::of(state, tangle, menu).write(is_verbose, out)?;
    Ok(writeln!(out)?)
}

pub fn write_refusals(menu: &Menu, is_verbose: bool, out: &mut dyn Write) -> io::Result<()> {
    let is_short = is_verbose || menu.refusals.len() <= 3;
    let (shown, folded): (Vec<_>, Vec<_>) =
        menu.refusals.iter().partition(|(_, reason)| is_short || reason.nearness() < Nearness::Inapplicable);
    if !menu.refusals.is_empty() {
        writeln!(out, "\n  Refused:")?;
    }
    for (strategy, reason) in shown {
        writeln!(out, "{DIM}{}{DIM:#}", wrap(&format!("{}: {reason}.", strategy.name), 4, 6))?;
        if let Refusal::Risky(risk) = reason {
            write_settling_lines([&**risk], 6, out)?;
        }
    }
    if !folded.is_empty() {
        let names: Vec<_> = folded.iter().map(|(strategy, _)| strategy.name).collect();
        writeln!(out, "{DIM}{}{DIM:#}", wrap(&format!("Not for this kind of code: {}.", names.join(", ")), 4, 6))?;
    }
    Ok(())
}

/// The declarations that hold together the worst of what the best option leaves.
pub fn what_remains(state: &State, tangle: &Tangle, menu: &Menu) -> Vec<String> {
    const NEEDS_SHOWN: usize = 8;
    let (state, left) = menu.options.first().map_or((state, Some(tangle)), |best| (&best.after, best.left.first()));
    let mut needs = left.map(|left| words::needs(&state.snapshot, &left.cycle(&state.snapshot))).unwrap_or_default();
    needs.truncate(NEEDS_SHOWN);
    needs
}

pub fn write_json(state: &State, menus: &[(Tangle, Menu)], gaps: &Gaps, out: &mut dyn Write) -> Result<()> {
    let option = |option: &Solution| -> Result<Value> {
        let patch = patch(option)?;
        Ok(json!({
            "strategies": option.strategies(),
            "safe": option.is_safe(),
            "risks": option.risks.iter().map(Risk::to_string).collect::<Vec<_>>(),
            "riskCodes": option.risks.iter().map(Risk::code).collect::<Vec<_>>(),
            "settings": risks::settling_lines(&option.risks),
            "gain": option.gain,
            "diff": { "files": patch.files, "additions": patch.additions, "deletions": patch.deletions },
            "steps": option.steps.iter().map(|step| json!({ "strategy": step.strategy.name, "title": step.title })).collect::<Vec<_>>(),
        }))
    };
    let mut tangles = Vec::new();
    for (tangle, menu) in menus {
        let mut json = json::tangle(&state.snapshot, tangle);
        json["options"] = menu.options.iter().map(option).collect::<Result<_>>()?;
        json["refused"] = menu
            .refusals
            .iter()
            .map(|(strategy, reason)| json!({ "strategy": strategy.name, "reason": reason.to_string(), "code": reason.code() }))
            .collect();
        json["hubs"] = hubs(&state.snapshot, tangle).iter().map(|it| json::hub(state.modules(), it)).collect();
        json["reachedBound"] = menu.is_cut_short.into();
        json["remaining"] = json!(what_remains(state, tangle, menu));
        json["toRemove"] = Remainder::of(state, tangle, menu).json();
        tangles.push(json);
    }
    Ok(json::print(&json::document(gaps, tangles), out)?)
}

/// A patch's lines, coloured for reading.
pub fn coloured(patch: &Patch) -> Vec<String> {
    let text = String::from_utf8_lossy(&patch.bytes).replace('\0', "");
    let mut lines = Vec::new();
    let (mut in_header, mut is_new) = (false, false);
    for line in text.lines().map(printable) {
        in_header = line.starts_with("diff --git") || (in_header && !line.starts_with("@@"));
        let (style, line) = match line.strip_prefix("+++ ") {
            Some(path) if in_header => {
                (BOLD, format!("{}{}", path.trim_end().replacen("b/", "", 1), if is_new { " (new file)" } else { "" }))
            }
            _ if in_header => {
                is_new = line == "--- /dev/null";
                continue;
            }
            _ if line.starts_with('+') => (AnsiColor::Green.on_default(), line),
            _ if line.starts_with('-') => (AnsiColor::Red.on_default(), line),
            _ if line.starts_with("@@") => (AnsiColor::Cyan.on_default(), line.split_inclusive("@@").take(2).collect()),
            _ => (anstyle::Style::new(), line),
        };
        lines.push(format!("{style}{line}{style:#}"));
    }
    lines
}

/// What was moved and why.
pub fn commit_message(solution: &Solution) -> String {
    let modules = solution.before.modules();
    let verb = if solution.gain.files_left == 0 { "Break" } else { "Ease" };
    let subject = format!("{verb} the import cycle around {}", modules.shown(solution.members[0]));
    let mut why = format!("{} loaded each other.", count(solution.members.len(), "file"));
    if let Some(hazard) = &solution.worst_hazard {
        why = format!(
            "{why} Loading {} met a hazard at {}: {}.",
            modules.shown(hazard.first),
            modules.shown_line(hazard.site),
            words::symptom(modules, hazard)
        );
    }
    let wrap = |text: &str, first, rest| wrap_at(USUAL_WIDTH, text, first, rest);
    let steps = solution.steps.iter().map(|step| wrap(&format!("- {} ({})", step.title, step.strategy.name), 0, 2));
    let risks = solution.risks.iter().map(|risk| wrap(&format!("- risk: {risk}"), 0, 2));
    format!(
        "{}\n\n{}\n\n{}\n",
        subject.replace(char::is_control, " "),
        wrap(&why, 0, 0),
        steps.chain(risks).collect::<Vec<_>>().join("\n")
    )
}
