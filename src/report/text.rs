//! The report for people.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use textwrap::{Options, WordSeparator, WordSplitter, WrapAlgorithm};

use super::{
    Findings,
    words::{self, Link, count, printable},
};
use crate::{
    edit::lines,
    graph::{Modules, Place},
    load::{Hazard, Snapshot, Tangle},
    project::{FileId, Verdict},
};

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const WIDTH: usize = 80;

/// Past these, a report says how many more there are.
const TANGLES_IN_FULL: usize = 25;
const LINKS_SHOWN: usize = 10;
const ITEMS_SHOWN: usize = 4;

pub fn write(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let modules = findings.modules();
    for (index, tangle) in findings.counted().enumerate() {
        if index >= TANGLES_IN_FULL {
            write_heading(modules, tangle, out)?;
            writeln!(out, "  Files: {}", some_files(modules, &tangle.files))?;
        } else {
            write_tangle(findings.snapshot, tangle, out)?;
        }
        for novelty in findings.baseline.iter().flat_map(|it| it.new_in(tangle)) {
            writeln!(out, "  {WARNING}Not in the baseline:{WARNING:#} {}", printable(&novelty.to_string()))?;
        }
        writeln!(out)?;
    }
    write_packages(findings, out)?;
    write_summary(findings, out)
}

pub fn write_heading(modules: &Modules, tangle: &Tangle, out: &mut dyn Write) -> io::Result<()> {
    let style = match tangle.verdict {
        Verdict::Broken => BAD,
        Verdict::Fragile => WARNING,
        Verdict::Harmless => GOOD,
    };
    let name = tangle.verdict.name();
    let headline = wrap(&format!("{name}: {}", words::headline(modules, tangle)), 0, 2);
    writeln!(out, "{style}{name}{style:#}{BOLD}{}{BOLD:#}", &headline[name.len()..])
}

/// What goes wrong and why, or for a harmless tangle its cycle. Short enough to share a screen with a menu.
pub fn write_gist(snapshot: &Snapshot, tangle: &Tangle, out: &mut dyn Write) -> io::Result<()> {
    let modules = &snapshot.modules;
    write_heading(modules, tangle, out)?;
    if let Some(hazard) = tangle.hazards.first() {
        writeln!(out)?;
        write_frame(modules, hazard, out)?;
        writeln!(out, "  Loading {} ({}):", printable(&modules.shown(hazard.first)), toolchain_label(modules, tangle))?;
        let calls =
            hazard.calls.iter().map(|&site| Link { site, action: format!("calls {}", callee_at(modules, site)) });
        let read = Link { site: hazard.site, action: format!("needs {} too early", hazard.binding) };
        write_links(
            modules,
            &words::chain(snapshot, &hazard.loading).into_iter().chain(calls).chain([read]).collect::<Vec<_>>(),
            out,
        )?;
        return Ok(());
    }
    write_cycle(snapshot, tangle, &tangle.cycle(snapshot), out)
}

fn toolchain_label(modules: &Modules, tangle: &Tangle) -> String {
    let (toolchain, is_guessed) = words::toolchain(modules, tangle);
    format!("{}{}", toolchain.name(), if is_guessed { ", a guess" } else { "" })
}

fn write_cycle(snapshot: &Snapshot, tangle: &Tangle, cycle: &[FileId], out: &mut dyn Write) -> io::Result<()> {
    let toolchain = format!(" ({})", toolchain_label(&snapshot.modules, tangle));
    let title = if cycle.len() == tangle.files.len() { "Cycle" } else { "Shortest cycle" };
    writeln!(out, "  {title}{}:", if tangle.hazards.is_empty() { &toolchain } else { "" })?;
    write_links(&snapshot.modules, &words::cycle(snapshot, cycle), out)
}

fn write_tangle(snapshot: &Snapshot, tangle: &Tangle, out: &mut dyn Write) -> io::Result<()> {
    let (modules, cycle) = (&snapshot.modules, tangle.cycle(snapshot));
    write_gist(snapshot, tangle, out)?;
    if !tangle.hazards.is_empty() {
        write_cycle(snapshot, tangle, &cycle, out)?;
    }
    if tangle.hazards.len() > 1 {
        writeln!(out, "  {}:", count(tangle.hazards.len() - 1, "more early read"))?;
        let other = |it: &Hazard| Link {
            site: it.site,
            action: format!("{} ({})", it.binding, if it.met.throws { "throws" } else { "undefined" }),
        };
        write_links(modules, &tangle.hazards[1..].iter().take(ITEMS_SHOWN).map(other).collect::<Vec<_>>(), out)?;
    }
    let mut line = |title: &str, text: String| writeln!(out, "{}", wrap(&format!("{title}: {text}"), 2, 4));
    if tangle.hazards.first().is_some_and(|it| words::is_guessed(modules, it)) {
        line("Guessed entry", "nothing imports it, and nothing names an entry. Name yours with --entry.".into())?;
    }
    if !tangle.fails_first.is_empty() {
        line("Throws when loaded first", some_files(modules, &tangle.fails_first))?;
    }
    if cycle.len() < tangle.files.len() {
        line(
            "Also in the tangle",
            some_files(modules, &tangle.files.iter().copied().filter(|file| !cycle.contains(file)).collect::<Vec<_>>()),
        )?;
    }
    match words::packages(modules, &tangle.files) {
        packages if packages.len() > 1 => line("Crosses packages", packages.join(", ")),
        _ => Ok(()),
    }
}

fn write_frame(modules: &Modules, hazard: &Hazard, out: &mut dyn Write) -> io::Result<()> {
    let module = &modules[hazard.site.file];
    let (text, offset) = (module.text(), hazard.site.offset);
    let start = lines::start(text, offset);
    let line = text[start as usize..lines::next_start(text, offset) as usize].trim_end();
    let span = (offset - start) as usize..((offset - start + hazard.length) as usize).min(line.len());
    let annotation = AnnotationKind::Primary.span(span).label(printable(&words::label(modules, hazard)));
    let snippet = Snippet::source(line)
        .line_start(module.source.line(offset))
        .path(printable(&modules.shown(hazard.site.file)))
        .annotation(annotation);
    let report = [Level::ERROR.no_name().primary_title(words::symptom(modules, hazard)).element(snippet)];
    let frame = Renderer::styled().term_width(WIDTH + 20).render(&report);
    frame.lines().try_for_each(|line| writeln!(out, "  {line}"))?;
    writeln!(out)
}

fn callee_at(modules: &Modules, site: Place) -> String {
    let code = modules[site.file].text()[site.offset as usize..]
        .split(['(', '`', '\n', '\r'])
        .next()
        .unwrap_or_default()
        .trim();
    if code.is_empty() || code.len() > 40 { "a function".into() } else { code.into() }
}

/// In two columns if they fit, and with the middle left out of a long chain.
pub fn write_links(modules: &Modules, links: &[Link], out: &mut dyn Write) -> io::Result<()> {
    let hidden = if links.len() > LINKS_SHOWN + 1 { LINKS_SHOWN / 2..links.len() - LINKS_SHOWN / 2 } else { 0..0 };
    let shown = links.iter().enumerate().filter(|(index, _)| !hidden.contains(index));
    let rows: Vec<_> =
        shown.map(|(_, link)| (printable(&modules.shown_line(link.site)), printable(&link.action))).collect();
    let width = rows.iter().map(|(site, _)| site.chars().count()).max().unwrap_or_default();
    let fits = rows.iter().all(|(_, action)| 6 + width + action.chars().count() <= WIDTH);
    for (index, (site, action)) in rows.iter().enumerate() {
        if index == hidden.start && !hidden.is_empty() {
            writeln!(out, "    {DIM}… {} …{DIM:#}", count(hidden.len(), "more step"))?;
        }
        match fits {
            true => writeln!(out, "    {DIM}{site:width$}{DIM:#}  {action}")?,
            false if 6 + site.chars().count() + action.chars().count() <= WIDTH => {
                writeln!(out, "    {DIM}{site}{DIM:#}  {action}")?;
            }
            false => writeln!(out, "    {DIM}{site}{DIM:#}\n{}", wrap(action, 8, 8))?,
        }
    }
    Ok(())
}

fn some_files(modules: &Modules, files: &[FileId]) -> String {
    let names: Vec<_> = files.iter().take(ITEMS_SHOWN).map(|&file| printable(&modules.shown(file))).collect();
    match files.len().saturating_sub(ITEMS_SHOWN) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}

/// Breaks `text` between words. The first line is indented by `first`, the others by `rest`.
pub fn wrap(text: &str, first: usize, rest: usize) -> String {
    let (first, rest) = (" ".repeat(first), " ".repeat(rest));
    // Paths and names stay whole, so that they can be copied.
    let options = Options::new(WIDTH)
        .initial_indent(&first)
        .subsequent_indent(&rest)
        .break_words(false)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation)
        .wrap_algorithm(WrapAlgorithm::FirstFit);
    textwrap::fill(&printable(text), options)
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
