//! Tangles as pictures: what to draw, and the Graphviz and Mermaid spellings of it.

use std::{
    fmt::Write as _,
    io::{self, Write},
};

use super::{Findings, words};
use crate::{load::Tangle, project::FileId};

pub const HAZARD_COLOUR: &str = "#d1242f";
pub const CUT_COLOUR: &str = "#0969da";
pub const PLAIN_COLOUR: &str = "#8c959f";

pub struct Arrow {
    pub from: FileId,
    pub to: FileId,
    /// A name imported along it is read too early.
    pub is_hazardous: bool,
    /// `fix` would cut it.
    pub is_cut: bool,
}

impl Arrow {
    pub fn colour(&self) -> &'static str {
        match (self.is_hazardous, self.is_cut) {
            (true, _) => HAZARD_COLOUR,
            (_, true) => CUT_COLOUR,
            _ => PLAIN_COLOUR,
        }
    }

    fn label(&self) -> &'static str {
        match (self.is_hazardous, self.is_cut) {
            (true, true) => "hazard, cut",
            (true, false) => "hazard",
            (false, true) => "cut",
            (false, false) => "",
        }
    }
}

pub fn arrows(findings: &Findings<'_>, tangle: &Tangle) -> Vec<Arrow> {
    let (snapshot, modules) = (findings.snapshot, findings.modules());
    let hazardous = tangle.hazards.iter().map(|hazard| {
        let reader = &modules[hazard.site.file];
        let source = reader.outline.import_of(&hazard.binding).and_then(|(request, _)| reader.targets[request].file());
        (
            if hazard.site.file == hazard.met.owner { hazard.met.loader } else { hazard.site.file },
            source.unwrap_or(hazard.met.owner),
        )
    });
    let hazardous: Vec<_> = hazardous.collect();
    let mut edges: Vec<_> =
        tangle.files.iter().flat_map(|&from| snapshot.targets(from).map(move |to| (from, to))).collect();
    edges.retain(|&(from, to)| from != to && tangle.contains(to));
    edges.sort_unstable();
    edges.dedup();
    edges
        .into_iter()
        .map(|edge @ (from, to)| Arrow {
            from,
            to,
            is_hazardous: hazardous.contains(&edge),
            is_cut: findings.cuts.contains(&edge),
        })
        .collect()
}

pub fn title(tangle: &Tangle) -> String {
    format!("{}: {}", tangle.verdict.name(), words::count(tangle.files.len(), "file"))
}

pub fn write_dot(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let quote = |text: &str| {
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
    };
    writeln!(out, "digraph unsnarl {{\n  rankdir=LR;\n  node [shape=box, fontname=\"sans-serif\"];")?;
    for (index, tangle) in findings.counted().enumerate() {
        writeln!(out, "  subgraph cluster_{index} {{\n    label=\"{}\";", title(tangle))?;
        for &file in &tangle.files {
            writeln!(out, "    n{} [label=\"{}\"];", file.0, quote(&findings.modules().shown(file)))?;
        }
        for arrow in arrows(findings, tangle) {
            let (colour, style) = (arrow.colour(), if arrow.is_cut { "dashed" } else { "solid" });
            writeln!(
                out,
                "    n{} -> n{} [color=\"{colour}\", fontcolor=\"{colour}\", style={style}, label=\"{}\"];",
                arrow.from.0,
                arrow.to.0,
                arrow.label()
            )?;
        }
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

pub fn write_mermaid(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let escape = |text: &str| {
        text.chars().fold(String::new(), |mut escaped, character| {
            if character.is_alphanumeric() || " /.-_@".contains(character) {
                escaped.push(character);
            } else {
                _ = write!(escaped, "#{};", u32::from(character));
            }
            escaped
        })
    };
    writeln!(out, "flowchart LR")?;
    let mut drawn = Vec::new();
    for (index, tangle) in findings.counted().enumerate() {
        writeln!(out, "  subgraph t{index} [\"{}\"]", title(tangle))?;
        for &file in &tangle.files {
            writeln!(out, "    n{}[\"{}\"]", file.0, escape(&findings.modules().shown(file)))?;
        }
        for arrow in arrows(findings, tangle) {
            let label = if arrow.label().is_empty() { String::new() } else { format!("|\"{}\"|", arrow.label()) };
            writeln!(
                out,
                "    n{} {}{label} n{}",
                arrow.from.0,
                if arrow.is_cut { "-.->" } else { "-->" },
                arrow.to.0
            )?;
            drawn.push(arrow.colour());
        }
        writeln!(out, "  end")?;
    }
    let mut marked = drawn.iter().enumerate().filter(|(_, colour)| **colour != PLAIN_COLOUR);
    marked.try_for_each(|(index, colour)| writeln!(out, "  linkStyle {index} stroke:{colour},stroke-width:2px"))
}
