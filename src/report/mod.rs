//! Everything that is printed for people and for other programs.

pub mod baseline;
mod ci;
mod diagrams;
mod gaps;
pub mod info;
mod json;
mod overview;
pub mod page;
pub mod plan;
mod refusals;
pub mod removals;
mod risks;
pub mod short_paths;
mod svg;
pub mod tangle;
pub mod text;
mod undeclared;
pub mod why;
pub mod words;

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use crate::{
    graph::Modules,
    load::{Snapshot, Tangle},
    project::{FileId, Verdict},
};
pub use gaps::Gaps;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    /// SARIF 2.1.0, for code scanning.
    Sarif,
    /// Annotations for GitHub Actions.
    Github,
    /// A comment for a pull request.
    Markdown,
    /// What `madge --circular --json` prints.
    Madge,
    Dot,
    Mermaid,
    Svg,
}

/// What `check` found in the part of the project that the user selected.
pub struct Findings<'f> {
    pub snapshot: &'f Snapshot,
    /// Worst first. With a baseline, only those that have something new.
    pub tangles: Vec<Tangle>,
    pub level: Verdict,
    pub gaps: Gaps,
    pub baseline: Option<baseline::Comparison>,
    /// The edges that `fix` would cut, for pictures.
    pub cuts: FxHashSet<(FileId, FileId)>,
    /// The arguments that make another command look at the same things.
    pub arguments: String,
    pub is_verbose: bool,
}

impl Format {
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Dot | Self::Mermaid | Self::Svg)
    }
}

impl Findings<'_> {
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => overview::write(self, out),
            Format::Json => json::write(self, out),
            Format::Madge => json::write_madge(self, out),
            Format::Sarif => ci::write_sarif(self, out),
            Format::Github => ci::write_github(self, out),
            Format::Markdown => ci::write_markdown(self, out),
            Format::Dot => diagrams::write_dot(self, out),
            Format::Mermaid => diagrams::write_mermaid(self, out),
            Format::Svg => svg::write(self, out),
        }
    }

    fn modules(&self) -> &Modules {
        &self.snapshot.modules
    }

    /// The tangles at the chosen level or worse.
    pub fn counted(&self) -> impl Iterator<Item = &Tangle> + Clone {
        self.tangles.iter().filter(|tangle| tangle.verdict >= self.level)
    }
}
