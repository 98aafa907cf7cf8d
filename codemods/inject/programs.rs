//! Keeps the provider loaded in the tests and entries that reached it only through a consumer.

use super::provided::{Consumer, Provided};
use crate::{
    codemods::Context,
    edit::{Form, ImportsByFile, Specifiers, Wanted},
    graph::search,
    project::FileId,
    reasons::Risk,
};

/// Where more would need an import, a set-up file is the better place, and that is the maintainer's choice.
const MAX_PROGRAMS: usize = 8;

/// The consumers no longer import `cut_off`. What this leaves out, the proof finds.
pub fn keep_loading(
    context: &Context<'_>,
    provided: &Provided<'_>,
    consumers: &[Consumer<'_>],
    cut_off: FileId,
    imports: &mut ImportsByFile<'_>,
) -> Option<Risk> {
    let (snapshot, modules) = (context.snapshot, context.modules);
    let importers =
        |file| snapshot.importers(file).filter(move |&by| file != cut_off || consumers.iter().all(|it| it.file != by));
    let loading = search::reachable(modules.len(), [provided.file], importers);
    let lacks_it = |&file: &FileId| {
        let is_start = modules.project.is_known_entry(file)
            || (modules[file].is_test && modules.requesters(file).next().is_none());
        is_start
            && modules[file]
                .starts(file)
                .iter()
                .any(|firsts| firsts.iter().all(|it| loading.binary_search(it).is_err()))
    };
    let mut starts: Vec<_> =
        snapshot.loading(consumers.iter().map(|it| it.file)).into_iter().filter(lacks_it).collect();
    if !starts.is_empty() {
        let needing = snapshot.loading(modules.files_that_may_read(consumers.iter().map(|it| (it.file, it.local))));
        starts.retain(|file| needing.binary_search(file).is_ok() && modules[*file].outline.has_module_syntax);
    }
    if starts.len() > MAX_PROGRAMS {
        return Some(Risk::NeverHandedOver { program: context.file(starts[0]), name: provided.name.into() });
    }
    for file in starts {
        let like = modules[file].local_requests().next().map_or(".", |it| &it.1.specifier);
        let specifier = Specifiers::new(modules, file).to(&modules[provided.file].path, like);
        let imports = imports.of(file);
        if let Some((specifier, anchor)) = specifier.zip(imports.anchor_before(u32::MAX)) {
            imports.add(anchor, Wanted::whole(Form::Import, &specifier, ""));
        }
    }
    None
}
