//! The new text parses, and parses into the statements that it was made from.

use rustc_hash::FxHashSet;

use crate::{
    graph::{Modules, Place},
    plan::State,
    project::{FileId, Resolution},
};

/// Every touched file parses, and no import in it has stopped resolving.
pub fn check_syntax(before: &Modules, after: &Modules) -> Result<(), String> {
    let unresolved = |modules: &Modules, file: FileId| {
        modules[file].targets.iter().filter(|it| matches!(it, Resolution::Missing(_))).count()
    };
    for file in after.changed_since(before) {
        let is_new = !before.has(file);
        if let Some(error) = &after[file].error {
            return Err(format!("{} would not parse: {}", after.shown(file), error.cause));
        }
        if unresolved(after, file) > if is_new { 0 } else { unresolved(before, file) } {
            return Err(format!("an import in {} would not resolve", after.shown(file)));
        }
        if !is_new && after[file].toolchain != before[file].toolchain {
            return Err(format!("{} would be built differently", after.shown(file)));
        }
    }
    Ok(())
}

pub fn check_statements(before: &State, after: &State) -> Result<(), String> {
    let changed = after.modules().changed_since(before.modules());
    let boundaries = |state: &State, file: FileId| {
        let offsets = state.modules()[file].anatomy().boundaries.iter();
        offsets.map(|&offset| state.draft.origin(Place { file, offset })).collect::<Vec<_>>()
    };
    let now: FxHashSet<_> = changed.iter().flat_map(|&file| boundaries(after, file)).collect();
    for &file in changed.iter().filter(|&&file| before.modules().has(file)) {
        // Without semicolons, two statements that come to stand together can be read as one.
        let has_merged = |origin| !now.contains(&origin) && changed.iter().any(|&file| after.draft.holds(file, origin));
        if boundaries(before, file).into_iter().any(has_merged) {
            return Err(format!(
                "two statements of {} would run into one, for want of a semicolon",
                after.modules().shown(file)
            ));
        }
        check_accepted(before, after, file)?;
    }
    Ok(())
}

/// An import that a comment accepts stays as it is.
fn check_accepted(before: &State, after: &State, file: FileId) -> Result<(), String> {
    let [old, new] = [before, after].map(|state| {
        let module = &state.modules()[file];
        let accepted = module.outline.requests.iter().filter(|request| request.is_accepted);
        accepted
            .map(|request| request.declarator.unwrap_or(request.statement).source_text(module.text()))
            .collect::<Vec<_>>()
    });
    if old == new {
        Ok(())
    } else {
        Err(format!("a comment accepts an import in {} that would change", after.modules().shown(file)))
    }
}
