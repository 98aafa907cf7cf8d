//! What importing something that is not a source file does: a package, a stylesheet or another asset.

use std::sync::Arc;

use super::cell::{AccessKind, Cell, CellAccess, Doubt};
use crate::{
    graph::Module,
    packages::{Catalog, Target},
    project::{Resolution, is_asset, paths},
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
pub fn external_loads(catalog: &Catalog, module: &Module, request: usize, is_bare: bool) -> Vec<ExternalLoad> {
    let specifier = module.outline.requests[request].specifier.as_str();
    let identity = paths::anchored(&module.path, specifier.trim_start_matches("node:"));
    if is_stylesheet(specifier) {
        let is_scoped = paths::suffix(specifier) == "module";
        let kind = if is_scoped { AccessKind::Register } else { AccessKind::Write };
        let accesses = vec![CellAccess::new(Cell::Styles, is_scoped.then_some(&identity), kind)];
        return vec![ExternalLoad { identity, accesses }];
    }
    if !is_bare && (is_data(specifier) || module.targets[request] == Resolution::Declarations) {
        return Vec::new();
    }
    let package = catalog.about(specifier);
    let state = || Cell::Package(package.state.into());
    let Some(fact) = package.load else {
        let doubt = Doubt::Load { package: package.name.into(), subpath: package.subpath.into() };
        let doubt = (!is_bare).then(|| Arc::new(doubt));
        let cells = [Cell::Outside, Cell::Env, Cell::Globals].into_iter().chain(is_bare.then(state));
        let hosts = catalog.hosts_of(&package).into_iter().filter(|_| is_bare);
        let cells = cells.chain(hosts.map(|host| Cell::Package(host.into())));
        let write = |cell| CellAccess { cell, key: None, kind: AccessKind::Write, doubt: doubt.clone() };
        return vec![ExternalLoad { identity, accesses: cells.map(write).collect() }];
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
