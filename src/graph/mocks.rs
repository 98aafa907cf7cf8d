//! The mocks, stubs and spies of a file, each with the names that it replaces.

use super::{Modules, Reached, search};
use crate::{
    project::FileId,
    syntax::{Request, RequestKind, uses::UseKind},
};

pub struct Mock<'m> {
    pub by: FileId,
    /// None if it replaces every name.
    names: Option<Vec<&'m str>>,
    /// The call that mocks the file by its path. A spy or a stub has none.
    pub request: Option<&'m Request>,
}

impl Mock<'_> {
    /// Without a `name`, whether it replaces any.
    pub fn replaces(&self, name: Option<&str>) -> bool {
        self.names.as_ref().zip(name).is_none_or(|(names, name)| names.contains(&name))
    }
}

impl Modules {
    pub fn mocks_of(&self, file: FileId) -> Vec<Mock<'_>> {
        let dependents = self.dependents();
        let mut mocks =
            Vec::from_iter(dependents.stubbed.get(&file).map(|&by| Mock { by, names: None, request: None }));
        // A mock that follows its names is of a new file.
        let mockers = dependents.mockers.get(file.index()).cloned().unwrap_or_else(|| self.requesters(file).collect());
        for by in mockers {
            for (_, request, _) in self[by].local_requests().filter(|it| it.2 == file && it.1.kind == RequestKind::Mock)
            {
                let partial = request.factory.as_ref().filter(|it| it.keeps_the_rest);
                let names = partial.map(|it| it.names.iter().map(AsRef::as_ref).collect());
                mocks.push(Mock { by, names, request: Some(request) });
            }
        }
        let holders = dependents.holders(file);
        let is_handed_on = |it: &Reached<'_>| it.inner.is_some() && it.is_escape() && holders.contains(&it.file);
        let uses = if holders.is_empty() { Vec::new() } else { self.uses_of_exports(file) };
        for Reached { file: by, usage, .. } in uses.into_iter().filter(is_handed_on) {
            match &usage.kind {
                UseKind::Escaped(Some(name)) => mocks.push(Mock { by, names: Some(vec![name]), request: None }),
                _ => mocks.extend(self[by].is_test.then_some(Mock { by, names: None, request: None })),
            }
        }
        mocks
    }

    pub fn mocker_of(&self, file: FileId) -> Option<FileId> {
        self.mocks_of(file).first().map(|it| it.by)
    }

    /// Whether `mock` holds for more than one test: it is in a helper or a set-up file, or is no mock by path.
    pub fn is_shared(&self, mock: &Mock<'_>) -> bool {
        let is_set_up = || self.project.configs.builds().any(|(_, it)| it.set_up_files.contains(&mock.by));
        mock.request.is_none() || !self[mock.by].is_test || self.requesters(mock.by).next().is_some() || is_set_up()
    }

    /// What `test` and its set-up files may load at any time, but for the files that it mocks as a whole. Sorted.
    pub fn loaded_in_test(&self, test: FileId) -> Vec<FileId> {
        let is_whole =
            |it: &Request| it.kind == RequestKind::Mock && it.factory.as_ref().is_some_and(|it| !it.keeps_the_rest);
        let mocked: Vec<_> = self[test].local_requests().filter(|it| is_whole(it.1)).map(|it| it.2).collect();
        let loaded = |file: FileId| {
            let requested = self[file].local_requests().filter(|it| it.1.may_load()).map(|it| it.2);
            requested.chain(self[file].implicit.iter().map(|it| it.target)).filter(|it| !mocked.contains(it))
        };
        search::reachable(self.len(), self[test].starts(test).concat(), loaded)
    }
}
