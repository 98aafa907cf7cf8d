//! From a file that a build writes back to the source that it is made from.

use super::{FileId, Importer, Package, Project, Tsconfig, paths, walk};

/// Folders that builds are commonly written to, or that name one format of a build.
const OUTPUT_FOLDERS: [&str; 12] =
    ["dist", "lib", "build", "out", "esm", "cjs", "es", "mjs", "commonjs", "module", "types", "src"];

impl Project {
    /// The source that the published file `target` is built from, or the file itself.
    pub fn source_of(&self, importer: Importer<'_>, package: &Package, target: &str) -> Option<FileId> {
        let target = if walk::is_declaration(target) {
            paths::without_extension(paths::without_extension(target))
        } else {
            target
        };
        if let Some(file) = self.source_by_config(importer, package, target) {
            return Some(file);
        }
        let mut rest = paths::inside(&package.folder, target)?;
        let as_written = self.probe(importer, target);
        if as_written.is_some() && !rest.starts_with("dist/") && !rest.starts_with("build/") {
            return as_written;
        }
        loop {
            let guess = |folder| self.probe_any(importer, &paths::join(&paths::join(&package.folder, folder), rest));
            if let Some(file) =
                guess("src").or_else(|| guess("source")).or_else(|| guess("").filter(|&it| Some(it) != as_written))
            {
                return Some(file);
            }
            match rest.split_once('/') {
                Some((folder, below)) if OUTPUT_FOLDERS.contains(&folder) => rest = below,
                _ => break,
            }
        }
        // A bundle is often named after its package rather than its source.
        let is_main = package.exported(".", importer.conditions()).iter().any(|main| main == target);
        as_written.or_else(|| self.probe_folder(importer, &paths::join(&package.folder, "src")).filter(|_| is_main))
    }

    /// The source of `target`, if a tsconfig or a build says that it writes there.
    pub(super) fn source_by_config(&self, importer: Importer<'_>, package: &Package, target: &str) -> Option<FileId> {
        let builds = || self.configs.builds_in(&package.folder);
        let by_output = |(output, source): &(String, String)| {
            self.probe_any(importer, &paths::join(source, paths::inside(output, target)?))
        };
        let by_tsconfig = |tsconfig: &Tsconfig| {
            let built = paths::inside(tsconfig.out_dir.as_deref()?, target)?;
            let roots =
                [tsconfig.root_dir.clone(), Some(paths::join(&package.folder, "src")), Some(package.folder.clone())];
            roots.iter().flatten().find_map(|root| self.probe_any(importer, &paths::join(root, built)))
        };
        let own = self.configs.tsconfig_in(&package.folder).into_iter().flat_map(Tsconfig::with_references);
        let mut tsconfigs = builds().filter_map(|it| it.tsconfig()).chain(own);
        builds().flat_map(|it| &it.outputs).find_map(by_output).or_else(|| tsconfigs.find_map(by_tsconfig))
    }

    /// As [`Self::probe`], but the source may have any extension.
    fn probe_any(&self, importer: Importer<'_>, path: &str) -> Option<FileId> {
        let is_script = walk::is_source(path);
        self.probe(importer, path).or_else(|| self.probe(importer, is_script.then(|| paths::without_extension(path))?))
    }
}
