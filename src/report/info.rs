//! `unsnarl info`: what was inferred, and from what.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;

use super::{
    json,
    text::{BOLD, DIM},
    words::{count, printable},
};
use crate::{
    graph::Modules,
    load::{Snapshot, guessed_entries},
    project::{Alias, Build, BuildId, Evidence, FileId, Role, Tsconfig, paths},
};

/// Past this many entries of one stack, the text says how many more there are.
const ENTRIES_SHOWN: usize = 8;
const SETTINGS: &str = "unsnarl.toml";

#[derive(Serialize)]
pub struct Info {
    version: u32,
    stacks: Vec<StackInfo>,
    entries: Vec<EntryInfo>,
    aliases: Vec<AliasInfo>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<FileInfo>,
}

#[derive(PartialEq, Serialize)]
struct StackInfo {
    name: &'static str,
    role: &'static str,
    source: String,
    script: Option<String>,
    /// Nothing shows that it is run.
    guessed: bool,
    /// Globs for the files that it loads unasked.
    loads: Vec<String>,
    unread: Vec<String>,
}

#[derive(Serialize)]
struct EntryInfo {
    file: String,
    stack: Option<&'static str>,
    source: Option<String>,
    guessed: bool,
    preloads: Vec<String>,
}

#[derive(PartialEq, Serialize)]
struct AliasInfo {
    pattern: String,
    targets: Vec<String>,
    source: String,
}

#[derive(Serialize)]
struct FileInfo {
    path: String,
    toolchains: Vec<ToolchainInfo>,
    guessed: bool,
    tsconfig: Option<String>,
    test: bool,
    /// Its edges, in order.
    loads: Vec<String>,
}

#[derive(PartialEq, Serialize)]
struct ToolchainInfo {
    name: &'static str,
    stack: Option<&'static str>,
    source: Option<String>,
}

impl Info {
    /// With a `file`, only what bears on it.
    pub fn of(snapshot: &Snapshot, file: Option<FileId>) -> Self {
        let (modules, project) = (&snapshot.modules, &snapshot.modules.project);
        let around = file.map(|file| modules.around(file));
        let (builds, tsconfigs): (Vec<(BuildId, &Build)>, Vec<&Tsconfig>) = match &around {
            Some(around) => (around.nearby.clone(), around.tsconfigs().collect()),
            None => (project.configs.builds().collect(), project.configs.tsconfigs().collect()),
        };
        let of_tsconfigs = tsconfigs.iter().map(|it| (&it.aliases, it.path.as_str()));
        let sources = of_tsconfigs.chain(builds.iter().map(|(_, it)| (&it.aliases, it.source.as_str())));
        let aliases = [(&project.aliases, SETTINGS)].into_iter().chain(sources);
        let aliases =
            aliases.flat_map(|(aliases, source)| aliases.iter().map(move |it| AliasInfo::of(modules, it, source)));
        let base_urls = tsconfigs
            .iter()
            .filter_map(|it| Some(AliasInfo::of(modules, &Alias::root(it.base_url.as_ref()?), &it.path)));
        let packages: Vec<_> =
            around.as_ref().map_or(project.configs.packages().collect(), |it| Vec::from_iter(it.package));
        let imports = packages.into_iter().flat_map(|package| {
            let source = paths::join(&package.folder, "package.json");
            package.import_aliases().into_iter().map(move |alias| AliasInfo::of(modules, &alias, &source))
        });
        let leads_to_it =
            |entry: &FileId| file.is_none_or(|file| snapshot.loaded_by([*entry]).binary_search(&file).is_ok());
        let mut entries: Vec<_> = match &project.chosen_entries[..] {
            [] => project.configs.entries().chain(guessed_entries(snapshot)).filter(leads_to_it).collect(),
            chosen => chosen.iter().copied().filter(leads_to_it).collect(),
        };
        entries.sort_unstable();
        Self {
            version: 1,
            stacks: distinct(builds.iter().map(|&(id, build)| StackInfo::of(modules, id, build))),
            entries: entries.into_iter().map(|entry| EntryInfo::of(modules, entry)).collect(),
            aliases: distinct(aliases.chain(base_urls).chain(imports)),
            file: file.map(|file| FileInfo::of(snapshot, file)),
        }
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::print(self, out)
    }

    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        if let Some(file) = &self.file {
            let rows = file.toolchains.iter().enumerate().map(|(index, it)| {
                let from = it.stack.zip(it.source.as_ref()).map(|(stack, source)| format!("{stack}, from {source}"));
                let remark = if index == 0 && file.guessed { " (a guess)" } else { "" };
                (format!("{}{remark}", it.name), from.unwrap_or("from the file itself, or --toolchain".into()))
            });
            let kind = if file.test { ", a test" } else { "" };
            write_section(&format!("Toolchains of {}{kind}", file.path), rows.collect(), out)?;
        }
        write_section("Stacks", self.stack_rows(), out)?;
        write_section(if self.file.is_some() { "Entries that load it" } else { "Entries" }, self.entry_rows(), out)?;
        write_section("Aliases", self.alias_rows(), out)
    }

    /// One row for each stack and config, however many scripts run it.
    fn stack_rows(&self) -> Vec<(String, String)> {
        let mut groups = IndexMap::<_, Vec<&StackInfo>>::new();
        self.stacks.iter().for_each(|it| groups.entry((it.name, &it.source)).or_default().push(it));
        let mut rows = Vec::new();
        for ((name, source), group) in groups {
            let remark = match &distinct(group.iter().filter_map(|it| it.script.as_ref()))[..] {
                [] if group.iter().all(|it| it.guessed) => " (set up, but not seen to run)".into(),
                [] => String::new(),
                [script] => format!(", run by the script `{script}`"),
                [script, others @ ..] => format!(", run by `{script}` and {}", count(others.len(), "other script")),
            };
            rows.push((name.into(), format!("{source}{remark}")));
            let loads = group.iter().flat_map(|it| &it.loads).map(|glob| format!("loads {glob}"));
            let unread = group.iter().flat_map(|it| &it.unread).map(|part| format!("could not work out {part}"));
            rows.extend(distinct(loads.chain(unread)).into_iter().map(|detail| (String::new(), detail)));
        }
        rows
    }

    fn alias_rows(&self) -> Vec<(String, String)> {
        // `a/*` says what `a` does.
        let has_wider = |it: &&AliasInfo| {
            self.aliases.iter().any(|other| other.source == it.source && other.pattern == format!("{}/*", it.pattern))
        };
        let mut sources = IndexMap::<String, Vec<&str>>::new();
        for it in self.aliases.iter().filter(|it| !has_wider(it)) {
            sources.entry(format!("{} → {}", it.pattern, it.targets.join(", "))).or_default().push(&it.source);
        }
        let named = |sources: Vec<&str>| match sources[..] {
            [first, ref others @ ..] if others.len() > 1 => format!("{first} and {}", count(others.len(), "other")),
            _ => sources.join(", "),
        };
        sources.into_iter().map(|(alias, sources)| (alias, named(sources))).collect()
    }

    fn entry_rows(&self) -> Vec<(String, String)> {
        let mut by_source = IndexMap::<String, Vec<&str>>::new();
        for entry in &self.entries {
            let known = entry.stack.zip(entry.source.as_ref()).map(|(stack, source)| format!("{stack}, from {source}"));
            let unknown = if entry.guessed { "a guess, since no source imports it" } else { "--entry or the settings" };
            by_source.entry(known.unwrap_or(unknown.into())).or_default().push(&entry.file);
        }
        let mut rows = Vec::new();
        for (source, files) in by_source {
            rows.extend(files.iter().take(ENTRIES_SHOWN).map(|file| (file.to_string(), source.clone())));
            if let more @ 1.. = files.len().saturating_sub(ENTRIES_SHOWN) {
                rows.push((format!("and {}", count(more, "more file")), source));
            }
        }
        rows
    }
}

impl StackInfo {
    fn of(modules: &Modules, id: BuildId, build: &Build) -> Self {
        let role = match build.role {
            Role::Bundler => "bundler",
            Role::Compiler => "compiler",
            Role::Runtime => "runtime",
            Role::TestRunner => "test-runner",
        };
        Self {
            name: build.stack,
            role,
            source: modules.project.shown(&build.source),
            script: build.script.clone(),
            guessed: build.evidence > Evidence::Run
                && build.script.is_none()
                && !modules.project.configs.reach.shown.contains(&id),
            loads: build.loaded.iter().map(|glob| modules.project.shown(glob)).collect(),
            unread: unread_parts(modules, build),
        }
    }
}

/// For example "`alias` at vite.config.ts:12".
pub fn unread_parts(modules: &Modules, build: &Build) -> Vec<String> {
    distinct(build.unread.iter().map(|(setting, place)| format!("`{setting}` at {}", modules.project.shown(place))))
}

impl EntryInfo {
    fn of(modules: &Modules, file: FileId) -> Self {
        let project = &modules.project;
        let build = project
            .configs
            .starts_of(file)
            .next()
            .map(|(build, _)| build)
            .filter(|_| project.chosen_entries.is_empty());
        Self {
            file: modules.shown(file),
            stack: build.map(|it| it.stack),
            source: build.map(|it| project.shown(&it.source)),
            guessed: !project.is_known_entry(file),
            preloads: modules[file].preloads.iter().take(1).flatten().map(|&it| modules.shown(it)).collect(),
        }
    }
}

impl AliasInfo {
    fn of(modules: &Modules, alias: &Alias, source: &str) -> Self {
        let shown = |path: &String| Some(modules.project.shown(&paths::join("", path))).filter(|it| !it.is_empty());
        let targets = alias.targets.iter().map(|path| shown(path).unwrap_or(".".into())).collect();
        Self { pattern: alias.pattern.clone(), targets, source: modules.project.shown(source) }
    }
}

impl FileInfo {
    fn of(snapshot: &Snapshot, file: FileId) -> Self {
        let modules = &snapshot.modules;
        let (project, module, around) = (&modules.project, &modules[file], modules.around(file));
        let under =
            |build: Option<&Build>| module.outline.with_dialect(|it| around.toolchain_under(build, &module.path, it));
        let describe = |toolchain| {
            let build = around.loaders.iter().flatten().find(|&&build| under(Some(build)).is_like(toolchain));
            ToolchainInfo {
                name: toolchain.name(),
                stack: build.map(|it| it.stack),
                source: build.map(|it| project.shown(&it.source)),
            }
        };
        Self {
            path: modules.shown(file),
            toolchains: distinct(module.toolchains.all().map(describe)),
            guessed: module.toolchains.is_guessed,
            tsconfig: around.tsconfigs().next().map(|it| project.shown(&it.path)),
            test: module.is_test,
            loads: distinct(snapshot.targets(file).map(|it| modules.shown(it))),
        }
    }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.fold(Vec::new(), |mut kept, item| {
        kept.extend((!kept.contains(&item)).then_some(item));
        kept
    })
}

fn write_section(title: &str, rows: Vec<(String, String)>, out: &mut dyn Write) -> io::Result<()> {
    const MAX_COLUMN: usize = 48;
    writeln!(out, "{BOLD}{}{BOLD:#}{}", printable(title), if rows.is_empty() { ": none" } else { "" })?;
    let width =
        rows.iter().map(|(left, _)| left.chars().count()).filter(|&it| it <= MAX_COLUMN).max().unwrap_or_default();
    for (left, right) in rows {
        writeln!(out, "  {:width$}  {DIM}{}{DIM:#}", printable(&left), printable(&right))?;
    }
    writeln!(out)
}
