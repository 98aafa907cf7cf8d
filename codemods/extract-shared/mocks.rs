//! Points a test's mock at the new file, where it replaces nothing but names that move.

use super::{moved_code::MovedCode, work::Work};
use crate::{
    edit::Specifiers,
    graph::{Mock, Modules, named_imports::NamedImport},
    project::FileId,
    reasons::Refusal,
    syntax::{Name, RequestKind},
};

/// Gives the imports that have to follow too, since each test has to stop loading `file`.
pub fn follow(
    work: &mut Work<'_>,
    moving: &MovedCode<'_>,
    file: FileId,
    path: &str,
) -> Result<Vec<NamedImport>, Refusal> {
    let (context, modules, mut imports) = (work.context, work.context.modules, Vec::new());
    let moves =
        |name: &str| moving.moves(file, name) && modules[file].outline.export_of(name).is_some_and(|it| it == name);
    // In an existing file, the mock would hide other names.
    let mocks = if modules.files.id(path).is_some() { Vec::new() } else { modules.mocks_of(file) };
    for mock in mocks.iter().filter(|mock| mocks.iter().filter(|it| it.by == mock.by).count() == 1) {
        let (Some(request), Some(found)) = (mock.request, imports_in_test(modules, mock, file, moves)) else {
            continue;
        };
        let specifier = Specifiers::new(modules, mock.by).to(path, &request.specifier);
        let specifier = specifier.ok_or_else(|| Refusal::NewFileOutOfReach(context.file(mock.by)))?;
        work.proposal.change.replace_code(
            modules,
            mock.by,
            request.literal,
            modules[mock.by].style().quote(&specifier),
        );
        work.followers.push(mock.by);
        imports.extend(found);
    }
    Ok(imports)
}

/// All that the test and its files take from `file`. None if that, or what the mock gives, is more than what `moves`.
fn imports_in_test(
    modules: &Modules,
    mock: &Mock<'_>,
    file: FileId,
    moves: impl Fn(&str) -> bool,
) -> Option<Vec<NamedImport>> {
    let factory = mock.request?.factory.as_ref().filter(|it| !it.keeps_the_rest && !it.names.is_empty())?;
    // As in `jest.requireMock`.
    let is_named_again = modules.dependents().named.files.contains(&file);
    if modules.is_shared(mock) || is_named_again || !factory.names.iter().map(Name::as_str).all(&moves) {
        return None;
    }
    let mut imports = Vec::new();
    for user in modules.loaded_in_test(mock.by) {
        for (index, request, _) in modules[user].local_requests().filter(|it| it.2 == file && it.1.may_load()) {
            let values = request.bindings.iter().enumerate().filter(|(_, it)| !it.is_type && it.usage.may_need_value());
            if request.kind != RequestKind::Import
                || !values.clone().all(|(_, it)| it.imported.name().is_some_and(&moves))
            {
                return None;
            }
            imports.extend(values.map(|(binding, _)| NamedImport { file: user, request: index, binding }));
        }
    }
    Some(imports)
}
