//! The files that programs start from, as manifests and pages declare them.

use super::{FileId, Importer, Project, Source, paths};

impl Project {
    /// The entries that package.json files and HTML script tags name.
    pub(super) fn find_declared_entries(&self) -> Vec<FileId> {
        let mut entries = Vec::new();
        for package in self.configs.packages() {
            let path = paths::join(&package.folder, "package.json");
            let around = self.configs.around(&path);
            let importer = Importer { path: &path, around: &around, files: &self.files, condition: "import" };
            entries
                .extend(package.entry_points().iter().filter_map(|target| self.source_of(importer, package, target)));
        }
        for page in self.others.iter().filter(|path| paths::extension(path) == "html") {
            let around = self.configs.around(page);
            let importer = Importer { path: page, around: &around, files: &self.files, condition: "import" };
            let html = Source::read(&self.root.join(page)).unwrap_or_default().text;
            for script in script_sources(&html) {
                // An absolute URL starts from the page's folder or from the package.
                let package = around.package.filter(|_| script.starts_with('/')).map(|package| package.folder.as_str());
                let mut folders = std::iter::once(paths::parent(page)).chain(package);
                entries.extend(folders.find_map(|folder| self.probe(importer, &paths::join(folder, script))));
            }
        }
        entries.sort_unstable();
        entries.dedup();
        entries
    }
}

fn script_sources(html: &str) -> impl Iterator<Item = &str> {
    html.split("<script").skip(1).filter_map(|rest| {
        let (_, value) = rest.split('>').next()?.split_once("src=")?;
        value.trim_start_matches(['"', '\'']).split(['"', '\'', ' ', '?']).next()
    })
}
