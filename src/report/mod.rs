//! Everything that is printed for people and for other programs.

pub mod baseline;
mod ci;
mod diagrams;
mod json;
pub mod plan;
mod svg;
pub mod text;
pub mod why;
pub mod words;

use std::io::{self, Write};

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::{
    graph::Modules,
    load::{Snapshot, Tangle},
    project::{FileId, Resolution, Skipped, Verdict},
    syntax::RequestKind,
};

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
}

/// What could not be taken into account.
#[derive(Default)]
pub struct Gaps {
    pub files_read: usize,
    pub skipped: Vec<Skipped>,
    pub unresolved: Vec<Unresolved>,
}

#[derive(Serialize)]
pub struct Unresolved {
    pub file: String,
    pub line: usize,
    pub specifier: String,
    pub reason: String,
}

impl Format {
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Dot | Self::Mermaid | Self::Svg)
    }
}

impl Findings<'_> {
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => text::write(self, out),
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

impl Gaps {
    pub fn of(modules: &Modules, is_wanted: impl Fn(&str) -> bool) -> Self {
        let project = &modules.project;
        let mut gaps = Self::default();
        // A config or a folder matters to the files below it too.
        let matters = |it: &&Skipped| {
            is_wanted(&it.file)
                || modules.files.under(crate::project::paths::parent(&it.file)).any(&is_wanted)
                || it.file.starts_with("..")
        };
        gaps.skipped.extend(
            project.skipped.iter().filter(matters).map(|it| Skipped::new(project.shown(&it.file), it.reason.clone())),
        );
        for (file, module) in modules.iter().filter(|(_, module)| is_wanted(&module.path)) {
            if let Some(error) = &module.error {
                let place =
                    error.offset.map(|offset| format!(" (line {})", module.source.line(offset))).unwrap_or_default();
                gaps.skipped.push(Skipped::new(modules.shown(file), format!("{}{place}", error.cause)));
                continue;
            }
            gaps.files_read += 1;
            for (request, target) in module.outline.requests.iter().zip(&module.targets) {
                if let Resolution::Missing(reason) = target
                    && !matches!(request.kind, RequestKind::Mock | RequestKind::Augment)
                {
                    let line = module.source.line(request.literal.start);
                    gaps.unresolved.push(Unresolved {
                        file: modules.shown(file),
                        line,
                        specifier: request.specifier.to_string(),
                        reason: reason.clone(),
                    });
                }
            }
        }
        gaps.skipped.sort();
        gaps.skipped.dedup();
        gaps
    }

    pub fn is_empty(&self) -> bool {
        self.skipped.is_empty() && self.unresolved.is_empty()
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let skipped = self.skipped.iter().map(|it| format!("skipped {}: {}", it.file, it.reason));
        skipped.chain(
            self.unresolved
                .iter()
                .map(|it| format!("{}:{}: cannot resolve '{}': {}", it.file, it.line, it.specifier, it.reason)),
        )
    }

    /// For example `1 file skipped and 2 imports unresolved`.
    pub fn summary(&self) -> String {
        let parts = [(self.skipped.len(), "file", "skipped"), (self.unresolved.len(), "import", "unresolved")];
        let parts: Vec<_> = parts
            .iter()
            .filter(|part| part.0 > 0)
            .map(|(count, noun, state)| format!("{} {state}", words::count(*count, noun)))
            .collect();
        parts.join(" and ")
    }
}
