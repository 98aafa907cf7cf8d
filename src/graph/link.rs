//! Follows an imported name through re-exports to its declaration.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Module, Modules};
use crate::{
    project::FileId,
    syntax::{DeclarationKind, Export, Imported, Name, RequestKind, code::SlotKind},
};

#[derive(Clone, Debug)]
pub struct Route<'m> {
    /// The re-exports passed on the way, outermost first.
    pub hops: Vec<Hop<'m>>,
    pub end: End<'m>,
}

/// A request that passes a name on.
#[derive(Clone, Copy, Debug)]
pub struct Hop<'m> {
    pub file: FileId,
    pub request: usize,
    /// What it asks of the next file; none for the whole namespace.
    pub asks_for: Option<&'m str>,
    /// It passes on the type alone.
    pub is_type: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End<'m> {
    Declared {
        file: FileId,
        local: &'m str,
        kind: DeclarationKind,
        copy_of: Option<&'m str>,
    },
    /// All the exports of an ES module, or the `module.exports` of a CommonJS one.
    Namespace(FileId),
    /// A property of a CommonJS module's exports.
    CommonJs {
        file: FileId,
        name: &'m str,
    },
    /// A package, an asset or a declaration file.
    Outside,
    /// The file does not export the name, or only an `export *` from outside could provide it.
    Unknown,
}

impl<'m> Route<'m> {
    pub fn home(&self) -> Option<FileId> {
        match self.end {
            End::Declared { file, .. } | End::CommonJs { file, .. } | End::Namespace(file) => Some(file),
            End::Outside | End::Unknown => None,
        }
    }

    pub fn kind(&self) -> Option<DeclarationKind> {
        match self.end {
            _ if self.hops.iter().any(|hop| hop.is_type) => Some(DeclarationKind::Type),
            End::Declared { kind, .. } => Some(kind),
            _ => None,
        }
    }

    /// The first file that only passes the name on.
    pub fn barrel(&self) -> Option<FileId> {
        self.hops.first().map(|hop| hop.file)
    }

    fn ending(end: End<'m>) -> Self {
        Self { hops: Vec::new(), end }
    }
}

impl Modules {
    /// Where a binding of one of `file`'s requests comes from.
    pub fn route(&self, file: FileId, request: usize, binding: usize) -> Route<'_> {
        let module = &self[file];
        match (module.targets[request].file(), &module.outline.requests[request].bindings[binding].imported) {
            (Some(target), Imported::Name(name)) => self.route_export(target, name),
            (Some(target), Imported::Namespace) => Route::ending(End::Namespace(target)),
            (None, _) => Route::ending(End::Outside),
        }
    }

    /// Where `file`'s export `name` comes from.
    pub fn route_export<'m>(&'m self, mut file: FileId, mut name: &'m str) -> Route<'m> {
        let mut hops = Vec::new();
        // A longer route than there are files has gone round a loop of re-exports.
        while hops.len() <= self.len() + 8 {
            let module = &self[file];
            if !module.has_es_exports() {
                return Route { hops, end: End::CommonJs { file, name } };
            }
            let hop = match module.outline.exports.get(name) {
                Some(Export::Local { name, kind, copy_of }) => {
                    return Route {
                        hops,
                        end: End::Declared { file, local: name, kind: *kind, copy_of: copy_of.as_deref() },
                    };
                }
                Some(&Export::Forward { request, binding, is_type }) => Hop {
                    file,
                    request,
                    asks_for: module.outline.requests[request].bindings[binding].imported.name(),
                    is_type,
                },
                None => match self.star_providing(file, name, &hops) {
                    Some(request) => {
                        Hop { file, request, asks_for: Some(name), is_type: module.outline.requests[request].is_type }
                    }
                    None => break,
                },
            };
            hops.push(hop);
            match (module.targets[hop.request].file(), hop.asks_for) {
                (Some(target), Some(next)) => (file, name) = (target, next),
                (Some(target), None) => return Route { hops, end: End::Namespace(target) },
                (None, _) => return Route { hops, end: End::Outside },
            }
        }
        Route { hops, end: End::Unknown }
    }

    fn star_providing(&self, file: FileId, name: &str, hops: &[Hop<'_>]) -> Option<usize> {
        let module = &self[file];
        let indexed = module.star_of_name.get_or_init(|| {
            let mut star_of_name = FxHashMap::default();
            for (request, target) in stars(module) {
                self.visit_star_exports(target, &mut FxHashSet::from_iter([file]), |name| {
                    star_of_name.entry(name.clone()).or_insert(request);
                });
            }
            star_of_name
        });
        let leads_back = |request: &usize| {
            hops.iter().any(|hop| Some(hop.file) == module.targets[*request].file() && hop.asks_for == Some(name))
        };
        let provides = |&(request, target): &(usize, FileId)| {
            let mut found = false;
            let mut passed = hops.iter().map(|hop| hop.file).chain([file]).collect();
            self.visit_star_exports(target, &mut passed, |exported| found |= exported == name);
            found && !leads_back(&request)
        };
        match indexed.get(name) {
            Some(request) if !leads_back(request) && hops.iter().all(|hop| hop.file != file) => Some(*request),
            Some(_) => stars(module).find(provides).map(|(request, _)| request),
            None => {
                let mut opaque = stars(module).filter(|&(_, target)| !self[target].has_es_exports());
                opaque.next().filter(|_| opaque.next().is_none() && name != "default").map(|(request, _)| request)
            }
        }
    }

    /// Visits each name that `export * from file` passes on.
    pub fn visit_star_exports<'m>(
        &'m self,
        file: FileId,
        seen: &mut FxHashSet<FileId>,
        mut visit: impl FnMut(&'m Name),
    ) {
        let mut pending = vec![file];
        while let Some(file) = pending.pop() {
            if seen.insert(file) {
                self[file].outline.exports.keys().filter(|name| *name != "default").for_each(&mut visit);
                pending.extend(stars(&self[file]).map(|(_, target)| target));
            }
        }
    }

    /// Continues `route` through each `export default x` whose `x` never changes.
    pub fn past_copies<'m>(&'m self, mut route: Route<'m>) -> Route<'m> {
        while let End::Declared { file, copy_of: Some(original), .. } = route.end {
            let module = &self[file];
            let Some((request, binding)) =
                module.outline.import_of(original).filter(|_| route.hops.len() <= self.len())
            else {
                let code = module.code();
                let slot = code.slot_named(original).map(|slot| &code.slots[slot]).filter(|slot| !slot.is_reassigned);
                if let Some(SlotKind::Declared(kind)) = slot.map(|slot| slot.kind) {
                    route.end = End::Declared { file, local: original, kind, copy_of: None };
                }
                break;
            };
            let onward = self.route(file, request, binding);
            if self.may_change(onward.end) {
                break;
            }
            let import = &module.outline.requests[request];
            let (asks_for, is_type) =
                (import.bindings[binding].imported.name(), import.is_type || import.bindings[binding].is_type);
            route.hops.push(Hop { file, request, asks_for, is_type });
            route.hops.extend(onward.hops);
            route.end = onward.end;
        }
        route
    }

    /// Whether the binding is assigned again after its declaration.
    pub fn may_change(&self, end: End<'_>) -> bool {
        let End::Declared {
            file,
            local,
            kind: DeclarationKind::Let | DeclarationKind::Var | DeclarationKind::Function,
            ..
        } = end
        else {
            return false;
        };
        let code = self[file].code();
        code.slot_named(local).is_some_and(|slot| code.slots[slot].is_reassigned)
    }
}

/// A module's `export *` requests that lead to source files.
pub fn stars(module: &Module) -> impl Iterator<Item = (usize, FileId)> {
    module
        .local_requests()
        .filter(|(_, request, _)| request.kind == RequestKind::Star)
        .map(|(index, _, target)| (index, target))
}
