//! What names and exports stand for, in terms that can be compared from one version of the sources to another.

use crate::{
    edit::Origin,
    graph::{End, Modules, Place},
    plan::state::State,
    project::{FileId, paths},
    syntax::{DEFAULT_EXPORT, DeclarationKind, Name, anatomy::Shape},
};

#[derive(PartialEq, Eq)]
pub enum Meaning {
    Declaration(Origin),
    Module(FileId),
    Outside(String, Option<Name>),
    Global(Name),
}

pub fn meaning(state: &State, file: FileId, name: &str, depth: usize) -> Meaning {
    let (modules, module) = (state.modules(), &state.modules()[file]);
    let Some((request, binding)) = module.outline.import_of(name) else {
        let anatomy = module.anatomy();
        let default =
            || anatomy.statements.iter().find(|it| name == DEFAULT_EXPORT && matches!(it.shape, Shape::DefaultValue));
        // Of merged declarations, one with a value identifies them all.
        let declared = anatomy
            .declarations_of(name)
            .min_by_key(|(_, it)| it.kind == DeclarationKind::Type)
            .map(|(_, it)| it.span.start);
        let offset = declared.or_else(|| Some(default()?.export_keywords.end));
        return offset.map_or(Meaning::Global(name.into()), |offset| {
            Meaning::Declaration(state.draft.origin(Place { file, offset }))
        });
    };
    let imported = module.outline.requests[request].bindings[binding].imported.name();
    match (module.targets[request].file(), imported) {
        (Some(target), Some(name)) if depth < 32 => export_meaning_within(state, target, name, depth + 1),
        (Some(target), _) => Meaning::Module(target),
        (None, _) => outside(modules, file, request, imported),
    }
}

pub fn export_meaning(state: &State, file: FileId, name: &str) -> Meaning {
    export_meaning_within(state, file, name, 0)
}

fn export_meaning_within(state: &State, file: FileId, name: &str, depth: usize) -> Meaning {
    let modules = state.modules();
    let route = modules.past_copies(modules.route_export(file, name));
    match (route.end, route.hops.last()) {
        (End::Declared { file, local, copy_of, .. }, _) => meaning(state, file, copy_of.unwrap_or(local), depth),
        (End::Namespace(file), _) => Meaning::Module(file),
        (End::Outside, Some(hop)) => outside(modules, hop.file, hop.request, hop.asks_for),
        (End::CommonJs { file, name }, _) => {
            let anatomy = modules[file].anatomy();
            let value = anatomy.commonjs_exports(name).next().map(|(_, value)| value);
            match value.map(|value| (value, anatomy.variable_at(value))) {
                Some((_, Some(variable))) if !variable.is_global => meaning(state, file, &variable.name, depth),
                Some((value, _)) => Meaning::Declaration(state.draft.origin(Place { file, offset: value.start })),
                None => Meaning::Outside(modules[file].path.to_string(), Some(name.into())),
            }
        }
        (End::Outside | End::Unknown, hop) => {
            Meaning::Outside(modules[hop.map_or(file, |hop| hop.file)].path.to_string(), Some(name.into()))
        }
    }
}

fn outside(modules: &Modules, file: FileId, request: usize, name: Option<&str>) -> Meaning {
    let specifier = &modules[file].outline.requests[request].specifier;
    Meaning::Outside(paths::anchored(&modules[file].path, specifier), name.map(Name::from))
}
