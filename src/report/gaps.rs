//! The files and imports that could not be taken into account.

use indexmap::IndexMap;
use serde::Serialize;

use super::{undeclared, words};
use crate::{
    graph::{Modules, Place},
    project::{Resolution, Skipped, paths},
};

#[derive(Default)]
pub struct Gaps {
    pub files_read: usize,
    pub skipped: Vec<Skipped>,
    pub unresolved: Vec<Unresolved>,
    /// They speak for the unresolved imports that are bare specifiers.
    grouped_warnings: Vec<String>,
}

#[derive(PartialEq, Serialize)]
pub struct Unresolved {
    pub file: String,
    pub line: usize,
    pub specifier: String,
    pub reason: String,
}

impl Gaps {
    pub fn of(modules: &Modules, is_wanted: impl Fn(&str) -> bool) -> Self {
        let project = &modules.project;
        let mut gaps = Self::default();
        // A config or a folder matters to the files below it too.
        let matters = |it: &&Skipped| {
            is_wanted(&it.file)
                || modules.files.under(paths::parent(&it.file)).any(&is_wanted)
                || it.file.starts_with("..")
        };
        gaps.skipped.extend(
            project.skipped.iter().filter(matters).map(|it| Skipped::new(project.shown(&it.file), it.reason.clone())),
        );
        let mut bare = Vec::new();
        for (file, module) in modules.iter().filter(|(_, module)| is_wanted(&module.path)) {
            if let Some(error) = &module.error {
                let place =
                    error.offset.map(|offset| format!(" (line {})", module.source.line(offset))).unwrap_or_default();
                gaps.skipped.push(Skipped::new(modules.shown(file), format!("{}{place}", error.cause)));
                continue;
            }
            gaps.files_read += 1;
            for (index, (request, target)) in module.outline.requests.iter().zip(&module.targets).enumerate() {
                let reason = match target {
                    Resolution::Missing(reason) => reason,
                    Resolution::Undeclared => undeclared::REASON,
                    _ => continue,
                };
                // What never loads is no edge, wherever it leads.
                if modules.runs_at_load(file, index) || request.kind.is_late() {
                    let place = Place { file, offset: request.literal.start };
                    bare.extend((*target == Resolution::Undeclared).then_some((place, request.specifier.as_str())));
                    gaps.unresolved.push(Unresolved {
                        file: modules.shown(file),
                        line: module.source.line(place.offset),
                        specifier: request.specifier.to_string(),
                        reason: reason.into(),
                    });
                }
            }
        }
        gaps.grouped_warnings = undeclared::warnings(modules, &bare);
        gaps.skipped.sort();
        gaps.skipped.dedup();
        gaps.unresolved.dedup();
        gaps
    }

    pub fn is_empty(&self) -> bool {
        self.skipped.is_empty() && self.unresolved.is_empty()
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let skipped = self.skipped.iter().map(|it| format!("skipped {}: {}", it.file, it.reason));
        // A missing file that many import, as generated code is in a fresh clone, gets one warning.
        let mut by_target: IndexMap<_, Vec<&Unresolved>> = IndexMap::new();
        for it in self.unresolved.iter().filter(|it| it.reason != undeclared::REASON) {
            let folder = if paths::is_relative(&it.specifier) { paths::parent(&it.file) } else { "" };
            by_target.entry((paths::join(folder, &it.specifier), &it.reason)).or_default().push(it);
        }
        let local = by_target.into_values().map(|same| {
            let (it, others) = (same[0], same.len() - 1);
            let others =
                if others == 0 { String::new() } else { format!(" (and {})", words::count(others, "more import")) };
            format!("{}:{}: cannot resolve '{}': {}{others}", it.file, it.line, it.specifier, it.reason)
        });
        self.grouped_warnings.iter().cloned().chain(skipped).chain(local)
    }

    /// The end of a sentence that would otherwise claim too much; empty if there are no gaps.
    pub fn as_clause(&self) -> String {
        if self.is_empty() { String::new() } else { format!(", with {}", self.summary()) }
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
