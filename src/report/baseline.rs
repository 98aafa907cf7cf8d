//! The record of the edges and hazards that a project already has. See `docs/formats.md`.

use std::{collections::BTreeSet, fmt, path::Path};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{
    error::{Error, Result},
    graph::Modules,
    load::Hazard,
    load::{Snapshot, Tangle},
    project::{FileId, Source},
};

const HEADER: &str = "# unsnarl baseline, version ";
const VERSION: &str = "1";

/// Paths start from the project's root. There are no line numbers, so an entry outlives other edits.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub enum Entry {
    Edge { file: String, imports: String },
    Hazard { file: String, reads: String, broken: bool },
}

#[derive(Debug, Default, PartialEq)]
pub struct Baseline(BTreeSet<Entry>);

pub struct Comparison {
    /// By each tangle's first file.
    new: FxHashMap<FileId, Vec<Entry>>,
    /// What the baseline has and the project no longer does.
    pub stale: Vec<Entry>,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let trouble = |cause: String| {
            Error::new(
                format!("baseline {}: {cause}", path.display()),
                "write it afresh with `unsnarl check --baseline FILE --update-baseline`",
            )
        };
        Self::parse(&Source::read(path).map_err(trouble)?.text).map_err(trouble)
    }

    /// Nothing is there, or a baseline of this version that is damaged.
    pub fn may_replace(path: &Path) -> bool {
        let is_ours = |text: &str| {
            text.trim().is_empty() || text.lines().any(|line| line.trim_end().strip_prefix(HEADER) == Some(VERSION))
        };
        !path.exists() || Source::read(path).is_ok_and(|source| is_ours(&source.text))
    }

    fn parse(text: &str) -> std::result::Result<Self, String> {
        match text.lines().next().and_then(|line| line.trim_end().strip_prefix(HEADER)) {
            Some(VERSION) => {}
            Some(other) => return Err(format!("it has version {other}, and this unsnarl reads version {VERSION}")),
            None => return Err(format!("it does not start with `{HEADER}{VERSION}`")),
        }
        let lines = text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
        let entry = |(index, line): (usize, &str)| {
            let what =
                if line.starts_with("<<<<<<<") { "has merge conflict markers" } else { "is not an edge or a hazard" };
            serde_json::from_str(line).map_err(|_| format!("line {} {what}", index + 1))
        };
        lines.map(entry).collect::<std::result::Result<_, _>>().map(Self)
    }

    /// One entry to a line, sorted by file, so that two branches seldom touch the same place.
    pub fn to_text(&self) -> String {
        let mut lines: Vec<_> =
            self.0.iter().filter_map(|entry| serde_json::to_string(entry).ok()).map(|line| line + "\n").collect();
        lines.sort();
        format!("{HEADER}{VERSION}\n{}", lines.concat())
    }

    /// Replaces the entries of the files that `is_covered` by those of `tangles`.
    pub fn update(&mut self, snapshot: &Snapshot, tangles: &[Tangle], is_covered: impl Fn(&str) -> bool) {
        self.0.retain(|entry| !is_covered(entry.file()));
        self.0.extend(tangles.iter().flat_map(|tangle| entries(snapshot, tangle)));
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn compare(&self, snapshot: &Snapshot, tangles: &[Tangle], is_covered: impl Fn(&str) -> bool) -> Comparison {
        let mut present = BTreeSet::new();
        let mut new = FxHashMap::default();
        for tangle in tangles {
            let entries = entries(snapshot, tangle);
            new.insert(tangle.files[0], entries.iter().filter(|entry| !self.accepts(entry)).cloned().collect());
            present.extend(entries);
        }
        Comparison {
            new,
            stale: self
                .0
                .iter()
                .filter(|entry| is_covered(entry.file()) && !present.contains(entry))
                .cloned()
                .collect(),
        }
    }

    pub fn lacks_some_of(&self, snapshot: &Snapshot, tangle: &Tangle) -> bool {
        !entries(snapshot, tangle).iter().all(|entry| self.accepts(entry))
    }

    pub fn accepts_edge(&self, modules: &Modules, from: FileId, to: FileId) -> bool {
        self.accepts(&Entry::edge(modules, from, to))
    }

    pub fn accepts_hazard(&self, modules: &Modules, hazard: &Hazard) -> bool {
        self.accepts(&Entry::hazard(modules, hazard))
    }

    /// A hazard that has stopped breaking an entry is not new; one that has started to is.
    fn accepts(&self, entry: &Entry) -> bool {
        self.0.contains(entry)
            || matches!(entry.clone(), Entry::Hazard { file, reads, .. } if self.0.contains(&Entry::Hazard { file: file.clone(), reads: reads.clone(), broken: true }))
    }
}

fn entries(snapshot: &Snapshot, tangle: &Tangle) -> BTreeSet<Entry> {
    let open = tangle.edges(snapshot).filter(|(_, edge)| !edge.is_accepted);
    let edges = open.map(|(from, edge)| Entry::edge(&snapshot.modules, from, edge.to));
    edges.chain(tangle.hazards.iter().map(|it| Entry::hazard(&snapshot.modules, it))).collect()
}

impl Comparison {
    pub fn new_in(&self, tangle: &Tangle) -> &[Entry] {
        self.new.get(&tangle.files[0]).map_or(&[], Vec::as_slice)
    }
}

impl Entry {
    fn edge(modules: &Modules, from: FileId, to: FileId) -> Self {
        Self::Edge { file: modules[from].path.to_string(), imports: modules[to].path.to_string() }
    }

    fn hazard(modules: &Modules, it: &Hazard) -> Self {
        Self::Hazard {
            file: modules[it.site.file].path.to_string(),
            reads: it.binding.to_string(),
            broken: it.breaks_an_entry(),
        }
    }

    fn file(&self) -> &str {
        match self {
            Self::Edge { file, .. } | Self::Hazard { file, .. } => file,
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Edge { file, imports } => write!(f, "{file} imports {imports}"),
            Self::Hazard { file, reads, .. } => write!(f, "{file} reads {reads} too early"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn any_names_come_back_from_the_text(names in prop::collection::vec(("(?s).{0,8}", "(?s).{0,8}", any::<Option<bool>>()), 0..5)) {
            let entry = |(file, other, broken): (String, String, Option<bool>)| match broken {
                Some(broken) => Entry::Hazard { file, reads: other, broken },
                None => Entry::Edge { file, imports: other },
            };
            let baseline = Baseline(names.into_iter().map(entry).collect());
            prop_assert_eq!(Baseline::parse(&baseline.to_text().replace('\n', "\r\n")), Ok(baseline));
        }

        #[test]
        fn a_damaged_line_is_named(line in "[^#\\s{][^\r\n]{0,12}") {
            let error = Baseline::parse(&format!("{HEADER}{VERSION}\n{line}")).unwrap_err();
            prop_assert!(error.starts_with("line 2 "));
        }
    }
}
