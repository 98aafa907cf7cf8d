//! The report of `check` for people. It spends two screens on the worst tangles, and counts what does not fit.

use std::io::{self, Write};

use rayon::prelude::*;

use super::{
    Findings,
    tangle::TangleView,
    text::{BOLD, WARNING, wrap},
    words::{self, count, printable},
};
use crate::{
    load::{Tangle, hubs},
    project::Verdict,
};

/// For the tangles. The warnings and the summary take up to a dozen more.
const LINES: usize = 64;
const NOVELTIES_SHOWN: usize = 5;

/// One tangle, written at two lengths.
struct Entry {
    brief: Vec<u8>,
    full: Option<Vec<u8>>,
}

pub fn write(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let tangles: Vec<_> = findings.counted().collect();
    let mut table = Vec::new();
    write_packages(findings, &mut table)?;
    if findings.is_verbose {
        for tangle in tangles {
            TangleView::with_whole_paths(findings.snapshot).write_everything(
                tangle,
                &hubs(findings.snapshot, tangle),
                out,
            )?;
            write_novelties(findings, tangle, usize::MAX, out)?;
            writeln!(out)?;
        }
        out.write_all(&table)?;
        return write_summary(findings, out);
    }

    // Each takes at least two lines.
    let entries =
        tangles.par_iter().take(LINES / 2).map(|it| Entry::of(findings, it)).collect::<io::Result<Vec<_>>>()?;
    let (chosen, room) = fit(&entries, &tangles);
    for (index, text) in chosen.iter().enumerate() {
        out.write_all(text)?;
        let is_in_a_list = tangles[index].verdict == Verdict::Harmless && index + 1 < chosen.len();
        if !is_in_a_list {
            writeln!(out)?;
        }
    }
    if chosen.len() < tangles.len() {
        let rest = words::tally(tangles[chosen.len()..].iter().copied());
        writeln!(out, "… and {rest}, which --verbose lists.\n")?;
    }
    if height(&table) <= room {
        out.write_all(&table)?;
    }
    write_summary(findings, out)
}

impl Entry {
    fn of(findings: &Findings<'_>, tangle: &Tangle) -> io::Result<Self> {
        let (view, hubs) = (TangleView::of(findings.snapshot, tangle), hubs(findings.snapshot, tangle));
        let (mut brief, mut full) = (Vec::new(), tangle.own_hazards().next().map(|_| Vec::new()));
        view.write_brief(tangle, &hubs, &mut brief)?;
        write_novelties(findings, tangle, NOVELTIES_SHOWN, &mut brief)?;
        if let Some(full) = &mut full {
            view.write_full(tangle, &hubs, full)?;
            write_novelties(findings, tangle, NOVELTIES_SHOWN, full)?;
        }
        Ok(Self { brief, full })
    }
}

/// The text for each of the first tangles, and how many lines are left.
fn fit<'e>(entries: &'e [Entry], tangles: &[&Tangle]) -> (Vec<&'e [u8]>, usize) {
    let (mut chosen, mut room): (Vec<&[u8]>, _) = (Vec::new(), LINES);
    let gap = |tangle: &Tangle| usize::from(tangle.verdict > Verdict::Harmless);
    for (entry, tangle) in entries.iter().zip(tangles) {
        // The broken ones may take two thirds for their frames and chains.
        let full = entry
            .full
            .as_ref()
            .filter(|it| tangle.verdict == Verdict::Broken && (chosen.is_empty() || height(it) + LINES / 3 <= room));
        let text = full.unwrap_or(&entry.brief);
        if height(text) > room && !chosen.is_empty() {
            break;
        }
        room = room.saturating_sub(height(text) + gap(tangle));
        chosen.push(text);
    }
    for (text, entry) in chosen.iter_mut().zip(entries) {
        let Some(full) = entry.full.as_ref().filter(|it| height(it) <= room + height(text)) else { break };
        room = room + height(text) - height(full);
        *text = full;
    }
    (chosen, room)
}

fn height(text: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', text).count()
}

fn write_novelties(findings: &Findings<'_>, tangle: &Tangle, most: usize, out: &mut dyn Write) -> io::Result<()> {
    let novelties = findings.baseline.as_ref().map_or(&[][..], |it| it.new_in(tangle));
    for novelty in novelties.iter().take(most) {
        writeln!(out, "  {WARNING}Not in the baseline:{WARNING:#} {}", printable(&novelty.to_string()))?;
    }
    match novelties.len().saturating_sub(most) {
        0 => Ok(()),
        more => writeln!(out, "  and {more} more"),
    }
}

fn write_packages(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let table = words::by_package(findings.modules(), findings.counted());
    if table.len() < 2 {
        return Ok(());
    }
    let width = table.keys().map(|name| name.chars().count()).fold("package".len(), usize::max);
    writeln!(out, "{BOLD}{:width$}  broken  fragile  harmless  files{BOLD:#}", "package")?;
    for (name, [broken, fragile, harmless, files]) in table {
        writeln!(out, "{:width$}  {broken:6}  {fragile:7}  {harmless:8}  {files:5}", printable(name))?;
    }
    writeln!(out)
}

fn write_summary(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (counted, files) = (findings.counted().count(), count(findings.gaps.files_read, "file"));
    let new = if findings.baseline.is_some() { "new " } else { "" };
    let mut summary = match (counted, findings.tangles.len()) {
        (_, 0) => format!("No {new}import cycles at run time in {files}"),
        (0, _) => format!("Nothing {} or worse in {files}", findings.level.name()),
        _ => format!("Found {} in {files}", words::tally(findings.counted())),
    };
    summary += &findings.gaps.as_clause();
    writeln!(out, "{BOLD}{}.{BOLD:#}", wrap(&summary, 0, 0))?;
    if counted < findings.tangles.len() {
        writeln!(
            out,
            "Below the level: {}.",
            words::tally(findings.tangles.iter().filter(|tangle| tangle.verdict < findings.level))
        )?;
    }
    if counted > 0 {
        let arguments = printable(&findings.arguments);
        writeln!(out, "Next: `unsnarl plan{arguments}` ranks the ways out, and `unsnarl fix{arguments}` applies one.")?;
    }
    Ok(())
}
