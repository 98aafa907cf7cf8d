//! Words each risk as a clause without a full stop, and says which settings would settle it.

use std::fmt::{Display, Formatter, Result};

use crate::{
    codemods::listed,
    load::{Cell, Doubt},
    packages::GLOBALS,
    reasons::{EffectChange, Names, Risk, SharedCell, Site},
};

impl Display for Risk {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::CrossesPackages(file) => {
                write!(f, "code moves to another package, and {file} exports it from then on")
            }
            Self::NamesOwnFile(word) => write!(f, "the moved code uses `{word}`, which would name the new file"),
            Self::ListedInSideEffects(file) => write!(
                f,
                "`sideEffects` in package.json lists {file}, and a bundler may treat the new file differently"
            ),
            Self::WaitsATick(names) => write!(f, "each function that uses {names} now waits a tick before it goes on"),
            Self::BundleMayReorder(file) => {
                write!(f, "a production bundle may drop or reorder {file}, taking it to have no side effects")
            }
            Self::BypassesMock { by, file } => write!(f, "{by} mocks {file}, which would be bypassed"),
            Self::BypassesStandIn { by, file } => write!(f, "{by} stands in for {file}, which would be bypassed"),
            Self::BypassesBoundary(file) => write!(f, "{file} is a \"use client\" or \"use server\" boundary"),
            Self::MayBeDropped(file) => write!(
                f,
                "{file} has effects, and `sideEffects` in package.json lets a bundler drop it once it is bypassed"
            ),
            Self::NamedInManifest { field, file } => write!(f, "`{field}` in package.json names {file} itself"),
            Self::PlatformVariant { by, file } => write!(f, "{by} replaces {file} in some builds"),
            Self::Unbuilt { by, file } => write!(f, "the build in {by} would not compile {file}"),
            Self::UnlistedInTsconfig { by, file } => write!(f, "{by} has to list {file} in its `files`"),
            Self::TakenForTest(file) => write!(f, "a test runner would take {file} for a test"),
            Self::UsesUnbuilt(at) => {
                write!(f, "the constructor uses what is injected at {at}, which may not be built by then")
            }
            Self::LinterObjects { linter, word, file } => {
                write!(f, "{file} would get a `{word}`, which the usual rules of {linter} forbid")
            }
            Self::SeesWrapper(at) => {
                write!(f, "the code at {at} takes the value apart, and would find a wrapper in it")
            }
            Self::BrandMayBeCopied(file) => write!(f, "{file} may copy the brand to another class's prototype"),
            Self::SatisfiesGuard(at) => write!(f, "the test at {at} would now find a value where it found none"),
            Self::CaughtRead(at) => {
                write!(f, "the read at {at} would still be too early, and now throw an error that the code catches")
            }
            Self::CrashDropped(at) => {
                write!(f, "the statement at {at} would no longer be loaded, which hides its crash and does not cure it")
            }
            Self::PossibleEarlyRead { program, name, at } => write!(
                f,
                "when {program} is loaded, `{name}` at {at} would be too early if the function around it is called at once"
            ),
            Self::PossibleEarlyLoad { by, file } => {
                write!(f, "{by} hands on a function that would load {file}, and that may be called at once")
            }
            Self::NeverHandedOver { program, name } => {
                write!(f, "{program} may use `{name}`, and would not load the file that sets it")
            }
            Self::LoadedWithItsFolder { by, file } => {
                write!(f, "{by} loads the files around {file}, and would load that too")
            }
            Self::ReloadedFromCache { by, file } => {
                write!(f, "{by} may take {file} out of the module cache, and rely on what loading it again does")
            }
            Self::MockLacksExport { by, file, name } => {
                write!(f, "{by} mocks {file}, and the mock may lack its new export `{name}`")
            }
            Self::ExportsListed { at, file } => {
                write!(f, "{at} may list the exports of {file}, which would differ or come in another order")
            }
            Self::NamedInString { by, file } => {
                write!(f, "{by} hands the path of {file} to code that may replace it, and it would be bypassed")
            }
            Self::ReadByTool { file, name } => {
                write!(f, "a tool picks up {file}, and may need `{name}` to be declared there")
            }
            Self::Generated(file) => write!(f, "{file} says that it is generated, so the edit would not last"),
            Self::UnreadFile(file) => write!(f, "the tangle loads {file}, which could not be read"),
            Self::UnreadConfig(file) => write!(f, "{file} could not be read, so the toolchain is a guess"),
            Self::Effect { program, change, cell } => write!(f, "when {program} is loaded, {}", effect(change, cell)),
        }
    }
}

fn effect(change: &EffectChange, shared: &SharedCell) -> String {
    let (cell, may) = (cell_name(shared), if shared.doubts.is_empty() { "" } else { "may " });
    let acts = if shared.doubts.is_empty() { "acts" } else { "may act" };
    let what = match change {
        EffectChange::Lost(at) => format!("the effect at {at} would no longer run, and it {acts} on {cell}"),
        EffectChange::Gained(at) => format!("the effect at {at} would now run, and it {acts} on {cell}"),
        EffectChange::Swapped { first, second } => {
            format!("the code at {second} would run before that at {first}, and they {may}share {cell}")
        }
        EffectChange::Postponed { read, write: Some(write) } => {
            format!("the code at {read} would run after that at {write}, and they {may}share {cell}")
        }
        EffectChange::Unfinished { read, write } => {
            format!("the code at {read} would read {cell} before that at {write} has finished it")
        }
        EffectChange::Postponed { read, write: None } => format!("the code at {read} would read {cell} later"),
    };
    let unknowns: Vec<_> = shared.doubts.iter().filter_map(unknown).collect();
    if unknowns.is_empty() { what } else { format!("{what}, since nothing is known of {}", unknowns.join(" or ")) }
}

fn cell_name(SharedCell { cell, key, .. }: &SharedCell) -> String {
    match (cell, key) {
        (Cell::Variable(at), _) => format!("the variable declared at {at}"),
        (Cell::Object(at), _) => format!("the value made at {at}"),
        (Cell::Held(at), _) => format!("what is kept in the value made at {at}"),
        (Cell::Exports(at), _) => format!("the exports of {}", at.path),
        (Cell::Globals, Some(key)) => format!("the global `{key}`"),
        (Cell::Globals, None) => "the globals".into(),
        (Cell::Env, Some(key)) => format!("`process.env.{key}`"),
        (Cell::Env, None) => "the environment".into(),
        (Cell::Package(name), _) if name == GLOBALS => "what the globals keep".into(),
        (Cell::Package(name), _) => format!("the state of `{name}`"),
        (Cell::Styles, _) => "the order of styles".into(),
        (Cell::Outside, _) => "the outside world".into(),
        (Cell::Clock, _) => "the clock".into(),
    }
}

fn unknown(doubt: &Doubt) -> Option<String> {
    match doubt {
        Doubt::Load { package, subpath } if subpath.is_empty() => Some(format!("loading `{package}`")),
        Doubt::Load { package, subpath } => Some(format!("loading `{package}/{subpath}`")),
        Doubt::Call { package, callee: Some(callee), .. } if package == GLOBALS => {
            Some(format!("the global `{callee}`"))
        }
        Doubt::Call { package, callee: Some(callee), .. } => Some(format!("`{callee}` of `{package}`")),
        Doubt::Call { package, callee: None, .. } => Some(format!("a computed member of `{package}`")),
        Doubt::UnseenCode => None,
    }
}

/// The lines of `unsnarl.toml` that would say that what these risks rest on is harmless.
pub fn settling_lines<'r>(risks: impl IntoIterator<Item = &'r Risk>) -> Vec<String> {
    let quoted = |text: &str| toml::Value::from(text).to_string();
    let load = |subpath: &str| format!("load.{} = {{}}", quoted(format!("./{subpath}").trim_end_matches('/')));
    let mut by_package: indexmap::IndexMap<&str, indexmap::IndexSet<String>> = indexmap::IndexMap::new();
    for risk in risks {
        let Risk::Effect { cell, .. } = risk else { continue };
        for doubt in &cell.doubts {
            match doubt {
                Doubt::Load { package, subpath } => _ = by_package.entry(package).or_default().insert(load(subpath)),
                Doubt::Call { package, callee: Some(callee), needs_load } => {
                    let call = format!("calls.{} = {{}}", quoted(callee));
                    by_package
                        .entry(package)
                        .or_default()
                        .extend(needs_load.as_deref().map(load).into_iter().chain([call]));
                }
                Doubt::Call { callee: None, .. } | Doubt::UnseenCode => {}
            }
        }
    }
    let section = |(package, lines)| std::iter::once(format!("[packages.{}]", quoted(package))).chain(lines);
    by_package.into_iter().flat_map(section).collect()
}

impl Display for Site {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(&self.path)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}

impl Display for Names {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(&listed(&self.0))
    }
}
