//! The files and imports that could not be taken into account.

use serde::Serialize;

use super::words;
use crate::{
    graph::Modules,
    project::{Resolution, Skipped, paths},
    syntax::RequestKind,
};

#[derive(Default)]
pub struct Gaps {
    pub files_read: usize,
    pub skipped: Vec<Skipped>,
    pub unresolved: Vec<Unresolved>,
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
        gaps.unresolved.dedup();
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
