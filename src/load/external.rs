//! What importing something that is not a source file does: a package, a stylesheet or another asset.

use std::sync::Arc;

use super::cell::{AccessKind, Cell, CellAccess, Doubt};
use crate::{
    graph::Modules,
    packages::{Knowledge, Target},
    project::{FileId, Resolution, is_asset, paths},
};

const STYLESHEETS: [&str; 6] = ["css", "scss", "sass", "less", "styl", "pcss"];

/// Something that happens once in a program, at the first import that asks for it.
pub struct ExternalLoad {
    /// The same for every import that does the same.
    pub identity: String,
    pub accesses: Vec<CellAccess>,
}

pub fn is_stylesheet(specifier: &str) -> bool {
    STYLESHEETS.contains(&paths::extension(specifier))
}

/// Whether a specifier gives data, such as an image's URL or a file's text, and runs no code.
pub fn is_data(specifier: &str) -> bool {
    specifier.contains('?') || (is_asset(specifier) && paths::extension(specifier) != "node")
}

/// `is_bare` if nothing is taken from it, so that it must be there for an effect.
pub fn external_loads(modules: &Modules, file: FileId, request: usize, is_bare: bool) -> Vec<ExternalLoad> {
    let (module, catalog) = (&modules[file], &modules.project.settings.packages);
    let specifier = module.outline.requests[request].specifier.as_str();
    let identity = paths::anchored(&module.path, specifier.trim_start_matches("node:"));
    if is_stylesheet(specifier) || (is_bare && matches!(paths::file_name(specifier), "styles" | "css")) {
        return vec![ExternalLoad { accesses: of_stylesheet(modules, specifier, &identity), identity }];
    }
    if !is_bare && (is_data(specifier) || module.targets[request] == Resolution::Declarations) {
        return Vec::new();
    }
    let package = catalog.about(specifier);
    let state = || Cell::Package(package.state.into());
    let Some(fact) = package.load else {
        let accesses = if is_bare {
            for_effect(modules, file, request, &package)
        } else {
            by_convention(modules, file, specifier, &package)
        };
        return vec![ExternalLoad { identity, accesses }];
    };

    let (mut loads, mut accesses) = (Vec::new(), Vec::new());
    for (targets, kind) in [(&fact.reads, AccessKind::ReadStandard), (&fact.writes, AccessKind::Write)] {
        for target in targets {
            match target {
                // Several packages may install one global, and only the first changes anything.
                Target::Global(Some(name)) if kind.is_write() => loads.push(ExternalLoad {
                    identity: format!("global:{name}"),
                    accesses: vec![CellAccess::new(Cell::Globals, Some(name), AccessKind::Register)],
                }),
                Target::Package => accesses.push(CellAccess::new(state(), None, kind)),
                _ => accesses.extend(ambient_access(target, kind)),
            }
        }
    }
    let possible = fact.may_write.iter().filter_map(|target| match target {
        Target::Package => Some(CellAccess::new(state(), None, AccessKind::Write)),
        _ => ambient_access(target, AccessKind::Write),
    });
    accesses.extend(possible.map(|access| CellAccess { doubt: Some(Arc::new(Doubt::UnseenCode)), ..access }));
    accesses.extend(
        (!package.is_part_of_the_runtime()).then(|| CellAccess::new(Cell::Env, None, AccessKind::ReadStandard)),
    );
    accesses.extend(fact.throws.then(|| CellAccess::new(Cell::Outside, None, AccessKind::Guard)));
    loads.extend((!accesses.is_empty()).then_some(ExternalLoad { identity, accesses }));
    loads
}

/// Two stylesheets keep their order only if their rules could meet.
fn of_stylesheet(modules: &Modules, specifier: &str, path: &str) -> Vec<CellAccess> {
    let register = |key: &str| CellAccess::new(Cell::Styles, Some(key), AccessKind::Register);
    if paths::suffix(specifier) == "module" {
        return vec![register(path)];
    }
    match paths::is_relative(specifier).then(|| modules.selected_by(path.trim_start_matches('/'))).flatten() {
        Some(names) => names
            .iter()
            .map(|it| register(it))
            .chain([CellAccess::new(Cell::Styles, None, AccessKind::Start)])
            .collect(),
        None => vec![CellAccess::new(Cell::Styles, None, AccessKind::Write)],
    }
}

fn for_effect(modules: &Modules, file: FileId, request: usize, package: &Knowledge<'_>) -> Vec<CellAccess> {
    let (module, catalog) = (&modules[file], &modules.project.settings.packages);
    let specifier = module.outline.requests[request].specifier.as_str();
    // A plugin is named after its host, or imported right below it.
    let above = request.checked_sub(1).filter(|&it| module.targets[it].file().is_none());
    let above = above.map(|it| catalog.about(&module.outline.requests[it].specifier)).filter(|it| it.load.is_none());
    let hosts = catalog.hosts_of(package).into_iter().chain(above.map(|it| it.state));
    let hosts: Vec<_> = std::iter::once(package.state).chain(hosts).collect();
    let states = hosts.iter().map(|&it| Cell::Package(it.into()));
    // It may find its host in a global.
    let globals = hosts.iter().map(|it| CellAccess::new(Cell::Globals, Some(it), AccessKind::Register));
    let (habits, is_hidden) = (modules.habits_of(file, specifier), paths::is_relative(specifier));
    let cells = std::iter::once(Cell::Outside).chain((is_hidden || habits.writes_environment).then_some(Cell::Env));
    // It may well add a global, but only a polyfill is taken to change the built-ins.
    let doubt = (!is_hidden && !habits.writes_globals)
        .then(|| Arc::new(Doubt::Load { package: package.name.into(), subpath: package.subpath.into() }));
    let write = |cell| CellAccess::new(cell, None, AccessKind::Write);
    cells.chain(states).map(write).chain(globals).chain([CellAccess { doubt, ..write(Cell::Globals) }]).collect()
}

/// A package that is imported for its names sets up only itself, unless its installed copy shows more.
fn by_convention(modules: &Modules, file: FileId, specifier: &str, package: &Knowledge<'_>) -> Vec<CellAccess> {
    // A file of the project that is not read, such as a generated one, is no package.
    let is_doubted = package.is_marked_unknown() || paths::is_relative(specifier);
    let habits = modules.habits_of(file, specifier);
    let doubt = Arc::new(Doubt::Load { package: package.name.into(), subpath: package.subpath.into() });
    let written = [
        (Cell::Outside, habits.acts_outside),
        (Cell::Env, habits.writes_environment),
        (Cell::Globals, habits.writes_globals),
    ];
    let writes = written.into_iter().filter(|(_, is_written)| *is_written || is_doubted);
    let writes = writes.map(|(cell, _)| CellAccess {
        doubt: Some(Arc::clone(&doubt)),
        ..CellAccess::new(cell, None, AccessKind::Write)
    });
    let read = |(cell, key)| CellAccess {
        doubt: Some(Arc::clone(&doubt)),
        ..CellAccess::new(cell, key, AccessKind::ReadStandard)
    };
    // By its own name, it keeps its place before its plugins.
    writes
        .chain([(Cell::Env, None), (Cell::Globals, Some("")), (Cell::Globals, Some(package.state))].map(read))
        .collect()
}

/// The access that a fact means by a target which is the same for every package.
pub fn ambient_access(target: &Target, kind: AccessKind) -> Option<CellAccess> {
    Some(match target {
        Target::Global(Some(name)) if kind.is_write() => {
            CellAccess::new(Cell::Globals, Some(name), AccessKind::Register)
        }
        Target::Global(name) => CellAccess::new(Cell::Globals, name.as_deref(), kind),
        Target::Env => CellAccess::new(Cell::Env, None, kind),
        Target::Outside => CellAccess::new(Cell::Outside, None, kind),
        Target::Clock => CellAccess::new(Cell::Clock, None, AccessKind::Read),
        Target::Receiver | Target::FirstArgument | Target::Arguments | Target::Package | Target::Metadata => {
            return None;
        }
    })
}
