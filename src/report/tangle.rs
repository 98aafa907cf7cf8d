//! One tangle as people read it, at several lengths.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::{
    short_paths::ShortPaths,
    text::{self, BAD, BOLD, DIM, GOOD, WARNING, wrap},
    words::{self, Link, count, printable},
};
use crate::{
    edit::lines,
    graph::Modules,
    load::{Hazard, Hub, Snapshot, Starter, Tangle},
    project::{FileId, Verdict},
};

/// A longer chain shows only the steps that matter.
const LINKS_SHOWN: usize = 8;
const OTHER_READS_SHOWN: usize = 2;

pub struct TangleView<'v> {
    snapshot: &'v Snapshot,
    modules: &'v Modules,
    paths: ShortPaths<'v>,
}

impl<'v> TangleView<'v> {
    pub fn of(snapshot: &'v Snapshot, tangle: &Tangle) -> Self {
        let way = tangle
            .hazards
            .iter()
            .take(1)
            .flat_map(|it| it.loading.iter().copied().chain([it.first, it.site.file]).chain(it.lazy_part));
        let paths = ShortPaths::among(&snapshot.modules, tangle.files.iter().copied().chain(way));
        Self { snapshot, modules: &snapshot.modules, paths }
    }

    pub fn with_whole_paths(snapshot: &'v Snapshot) -> Self {
        Self { snapshot, modules: &snapshot.modules, paths: ShortPaths::whole(&snapshot.modules) }
    }

    /// A few lines: where it is, who meets its hazard, and what holds it together.
    pub fn write_brief(&self, tangle: &Tangle, hubs: &[Hub], out: &mut dyn Write) -> io::Result<()> {
        let name = |file| self.paths.name(file);
        let place = self.paths.folder().map(|it| format!(" in {it}")).unwrap_or_default();
        let size = format!("{}{place}", count(tangle.files.len(), "file"));
        let Some(hazard) = tangle.own_hazards().next() else {
            let is_sound = if tangle.hazards.is_empty() { "" } else { "; it only loads a fragile one" };
            self.write_title(tangle, &format!("{size}{is_sound}"), out)?;
            return match hubs.first() {
                Some(hub) => self.write_line(
                    &format!("{} files come free without {}", hub.frees, words::hub(self.modules, hub, &name)),
                    out,
                ),
                None => self.write_line(&self.ring(tangle), out),
            };
        };
        self.write_title(tangle, &format!("{size}; {}", words::who_meets(hazard, &name)), out)?;
        let (site, outcome) = (words::line(self.modules, hazard.site, &name), words::outcome(hazard));
        let read = if hazard.binding == "*" { "`export *`".into() } else { format!("`{}`", hazard.binding) };
        let is_hypothetical = tangle.contains(hazard.first) && !hazard.breaks_an_entry();
        let when = if is_hypothetical { format!(" if {} loads first", name(hazard.first)) } else { String::new() };
        let why = hazard.uncertainty(self.snapshot).map(|it| format!(": {}", words::uncertainty(it)));
        self.write_line(&format!("{site} {outcome} on {read}{when}{}", why.unwrap_or_default()), out)?;
        self.write_hubs(&hubs[..hubs.len().min(2)], out)
    }

    /// What goes wrong and why, or else the cycle. Short enough to share a screen with a menu.
    pub fn write_gist(&self, tangle: &Tangle, hubs: &[Hub], out: &mut dyn Write) -> io::Result<()> {
        self.write_heading(tangle, out)?;
        let Some(hazard) = tangle.own_hazards().next() else { return self.write_cycle(tangle, false, out) };
        let is_a_hub = |link: &Link| hubs.iter().flat_map(|it| &it.edges).any(|(_, edge)| edge.site == link.site);
        let matters =
            |link: &Link| is_a_hub(link) || [link.target, Some(link.site.file)].contains(&Some(hazard.met.owner));
        self.write_hazard(tangle, hazard, matters, out)
    }

    /// The gist, with its other hazards and what holds it together.
    pub fn write_full(&self, tangle: &Tangle, hubs: &[Hub], out: &mut dyn Write) -> io::Result<()> {
        self.write_gist(tangle, hubs, out)?;
        self.write_other_reads(tangle, OTHER_READS_SHOWN, out)?;
        self.write_notes(tangle, hubs, out)
    }

    pub fn write_everything(&self, tangle: &Tangle, hubs: &[Hub], out: &mut dyn Write) -> io::Result<()> {
        self.write_heading(tangle, out)?;
        if let Some(hazard) = tangle.own_hazards().next() {
            self.write_hazard(tangle, hazard, |_| true, out)?;
        }
        self.write_cycle(tangle, true, out)?;
        self.write_other_reads(tangle, usize::MAX, out)?;
        self.write_notes(tangle, hubs, out)?;
        let files = |files: &[FileId]| files.iter().map(|&it| self.paths.name(it)).collect::<Vec<_>>().join(", ");
        if !tangle.fails_first.is_empty() {
            self.write_line(&format!("Throws when loaded first: {}", files(&tangle.fails_first)), out)?;
        }
        self.write_line(&format!("Files: {}", files(&tangle.files)), out)
    }

    pub fn write_heading(&self, tangle: &Tangle, out: &mut dyn Write) -> io::Result<()> {
        self.write_title(tangle, &words::headline(self.modules, tangle, &|file| self.paths.name(file)), out)?;
        self.paths.folder().map_or(Ok(()), |it| writeln!(out, "  {DIM}Paths start from {}{DIM:#}", printable(&it)))
    }

    pub fn write_cycle(&self, tangle: &Tangle, is_whole: bool, out: &mut dyn Write) -> io::Result<()> {
        let cycle = tangle.cycle(self.snapshot);
        let title = if cycle.len() == tangle.files.len() { "Cycle" } else { "Shortest cycle" };
        writeln!(out, "  {title} ({}):", self.toolchain(tangle))?;
        self.write_links(&words::cycle(self.snapshot, &cycle), |_| is_whole, out)
    }

    /// In two columns if they fit. A long chain keeps its two ends and the steps that `matter`.
    pub fn write_links(&self, links: &[Link], matters: impl Fn(&Link) -> bool, out: &mut dyn Write) -> io::Result<()> {
        let name = |file| self.paths.name(file);
        let is_kept = |index: usize| {
            links.len() <= LINKS_SHOWN || index == 0 || index + 2 >= links.len() || matters(&links[index])
        };
        // To say that one step is left out would take as much room as the step.
        let is_shown = |index: usize| is_kept(index) || (is_kept(index - 1) && is_kept(index + 1));
        let fits = |column: usize, action: &str| 6 + column + action.chars().count() <= text::width();
        let sites: Vec<_> = links.iter().map(|it| printable(&words::line(self.modules, it.site, &name))).collect();
        let action = |index: usize, column: usize| {
            let whole = links[index].action(&name);
            // The next row starts with the file that this one loads.
            let is_told =
                links.get(index + 1).is_some_and(|it| is_shown(index + 1) && Some(it.site.file) == links[index].target);
            printable(if is_told && !fits(column, &whole) { &links[index].deed } else { &whole })
        };
        let shown: Vec<_> = (0..links.len()).filter(|&it| is_shown(it)).collect();
        let widest = shown.iter().map(|&it| sites[it].chars().count()).max().unwrap_or_default();
        let is_aligned = shown.iter().all(|&it| fits(widest, &action(it, widest)));
        for (position, &index) in shown.iter().enumerate() {
            if let skipped @ 1.. = position.checked_sub(1).map_or(0, |before| index - shown[before] - 1) {
                writeln!(out, "    {DIM}… {} …{DIM:#}", count(skipped, "more import"))?;
            }
            let length = sites[index].chars().count();
            let column = if is_aligned { widest } else { length };
            let action = action(index, column);
            let gap = " ".repeat(column - length + 2);
            let action = if fits(column, &action) { gap + &action } else { format!("\n{}", wrap(&action, 8, 8)) };
            writeln!(out, "    {DIM}{}{DIM:#}{}", self.paths.linked(&sites[index]), self.paths.linked(&action))?;
        }
        Ok(())
    }

    fn write_title(&self, tangle: &Tangle, rest: &str, out: &mut dyn Write) -> io::Result<()> {
        let style = match tangle.verdict {
            Verdict::Broken => BAD,
            Verdict::Fragile => WARNING,
            Verdict::Harmless => GOOD,
        };
        let verdict = tangle.verdict.name();
        let title = wrap(&format!("{verdict}: {rest}"), 0, 2);
        writeln!(out, "{style}{verdict}{style:#}{BOLD}{}{BOLD:#}", self.paths.linked(&title[verdict.len()..]))
    }

    fn write_line(&self, text: &str, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.paths.linked(&wrap(text, 2, 4)))
    }

    /// A shortest cycle on one line: with paths if they fit, else with as many bare names as do.
    fn ring(&self, tangle: &Tangle) -> String {
        let links = words::cycle(self.snapshot, &tangle.cycle(self.snapshot));
        let spell = |name: words::Naming<'_>, kept: usize| {
            let sites: Vec<_> = links[..kept].iter().map(|it| words::line(self.modules, it.site, name)).collect();
            match links.len() {
                2 if kept == 2 => sites.join(" ⇄ "),
                all => format!("{} {}", sites.join(" → "), if kept < all { "→ …" } else { "↩" }),
            }
        };
        let bare = |kept| spell(&|file| self.modules[file].file_name().into(), kept);
        let most = links.len().min(LINKS_SHOWN);
        let mut lines = std::iter::once(spell(&|file| self.paths.name(file), most)).chain((1..=most).rev().map(bare));
        lines.find(|it| it.chars().count() + 2 <= text::width()).unwrap_or_else(|| bare(most.min(1)))
    }

    fn toolchain(&self, tangle: &Tangle) -> String {
        let (toolchain, is_guessed) = words::toolchain(self.modules, tangle);
        format!("{}{}", toolchain.name(), if is_guessed { ", a guess" } else { "" })
    }

    fn write_hazard(
        &self,
        tangle: &Tangle,
        hazard: &Hazard,
        matters: impl Fn(&Link) -> bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        writeln!(out)?;
        self.write_frame(hazard, out)?;
        self.write_line(&format!("Loading {} ({}):", self.paths.name(hazard.first), self.toolchain(tangle)), out)?;
        self.write_links(&words::way_to(self.snapshot, hazard), matters, out)?;
        if let Some(uncertainty) = hazard.uncertainty(self.snapshot) {
            self.write_line(&format!("Not certain: {}.", words::uncertainty(uncertainty)), out)?;
        }
        if hazard.starter == Starter::Member {
            let who = match hazard.lazy_part {
                Some(part) => {
                    format!("No entry or test meets it, but the lazily loaded {} does.", self.paths.name(part))
                }
                None if tangle.is_never_sound => {
                    "No entry or test is seen to load these files, but no order of loading them works.".into()
                }
                None => "Nobody meets it today: no entry or test loads the files in that order.".into(),
            };
            self.write_line(&who, out)?;
        }
        Ok(())
    }

    fn write_frame(&self, hazard: &Hazard, out: &mut dyn Write) -> io::Result<()> {
        let modules = self.modules;
        let module = &modules[hazard.site.file];
        let (text, offset) = (module.text(), hazard.site.offset);
        let start = lines::start(text, offset);
        let line = text[start as usize..lines::next_start(text, offset) as usize].trim_end();
        let end = line.floor_char_boundary((offset - start + hazard.length) as usize);
        let [before, read] = [(offset - start) as usize, end].map(|at| printable(&line[..at.min(end)]).len());
        let (line, span) = (printable(line), before..read);
        let annotation = AnnotationKind::Primary.span(span).label(printable(&words::label(modules, hazard)));
        let snippet = Snippet::source(line)
            .line_start(module.source.line(offset))
            .path(printable(&modules.shown(hazard.site.file)))
            .annotation(annotation);
        let report =
            [Level::ERROR.no_name().primary_title(printable(&words::symptom(modules, hazard))).element(snippet)];
        let frame = Renderer::styled().term_width(text::width() + 20).render(&report);
        frame.lines().try_for_each(|line| writeln!(out, "  {line}"))?;
        writeln!(out)
    }

    fn write_other_reads(&self, tangle: &Tangle, most: usize, out: &mut dyn Write) -> io::Result<()> {
        let read = |it: &Hazard| {
            Link::new(it.site, format!("{} ({})", it.binding, if it.met.throws { "throws" } else { "undefined" }))
        };
        let reads: Vec<_> = tangle.own_hazards().skip(1).map(read).collect();
        if !reads.is_empty() {
            writeln!(
                out,
                "  {}{}:",
                count(reads.len(), "more early read"),
                if reads.len() > most { ", such as" } else { "" }
            )?;
        }
        self.write_links(&reads[..reads.len().min(most)], |_| true, out)
    }

    fn write_notes(&self, tangle: &Tangle, hubs: &[Hub], out: &mut dyn Write) -> io::Result<()> {
        self.write_hubs(hubs, out)?;
        if tangle.hazards.first().is_some_and(|it| words::is_guessed(self.modules, it)) {
            self.write_line(
                "Guessed entry: no source imports it, and nothing names an entry. Name yours with --entry.",
                out,
            )?;
        }
        match words::packages(self.modules, &tangle.files) {
            packages if packages.len() > 1 => {
                self.write_line(&format!("Crosses packages: {}", packages.join(", ")), out)
            }
            _ => Ok(()),
        }
    }

    fn write_hubs(&self, hubs: &[Hub], out: &mut dyn Write) -> io::Result<()> {
        hubs.iter().enumerate().try_for_each(|(index, hub)| {
            let what = words::hub(self.modules, hub, &|file| self.paths.name(file));
            self.write_line(
                &format!("{} {} come free without {what}", hub.frees, if index == 0 { "files" } else { "more" }),
                out,
            )
        })
    }
}
