//! Where a project's root is, and which packages its workspace lists.

use std::path::{Path, PathBuf};

use globset::{GlobSet, GlobSetBuilder};
use yaml_rust2::{Yaml, YamlLoader};

use super::{Skipped, Source, paths, read_json, settings};

const MANIFESTS: [&str; 4] = ["package.json", settings::FILE_NAME, "deno.json", "deno.jsonc"];
const PNPM_LIST: &str = "pnpm-workspace.yaml";
const MEMBER_LISTS: [(&str, &str); 5] = [
    ("package.json", "workspaces"),
    ("lerna.json", "packages"),
    ("rush.json", "projects"),
    ("deno.json", "workspace"),
    ("deno.jsonc", "workspace"),
];
const COMPILER_CONFIGS: [&str; 2] = ["tsconfig.json", "jsconfig.json"];

/// The folder to read so that everything that `folder` imports, or is imported by, is seen.
pub fn find_root(folder: &Path, working_folder: &Path) -> PathBuf {
    let home = std::env::home_dir();
    let mut candidates = Vec::new();
    for ancestor in folder.ancestors().take_while(|&ancestor| ancestor == folder || Some(ancestor) != home.as_deref()) {
        candidates.push(ancestor);
        if ancestor.join(".git").exists() {
            break;
        }
    }
    let nearest = |names: &[&str]| candidates.iter().position(|at| names.iter().any(|name| at.join(name).is_file()));
    let Some(index) = nearest(&MANIFESTS).or_else(|| nearest(&COMPILER_CONFIGS)) else {
        return if candidates.contains(&working_folder) { working_folder } else { folder }.to_path_buf();
    };
    let package = candidates[index];
    let owns_package = |ancestor: &&&Path| {
        ancestor.join("nx.json").is_file()
            || paths::from_absolute(ancestor, package).is_some_and(|path| Workspace::read(ancestor).lists(&path))
    };
    candidates[index + 1..].iter().find(owns_package).unwrap_or(&package).to_path_buf()
}

/// The top of the innermost git checkout around `folder`.
pub fn checkout_around(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|ancestor| ancestor.join(".git").symlink_metadata().is_ok())
}

pub struct Workspace {
    included: GlobSet,
    excluded: GlobSet,
    /// pnpm's settings.
    pnpm: Yaml,
    /// pnpm's list, if it could not be read.
    pub skipped: Option<Skipped>,
}

impl Workspace {
    /// Reads the members of npm, Yarn, pnpm, Lerna, Rush and Deno.
    pub fn read(root: &Path) -> Self {
        let text = Source::read(&root.join(PNPM_LIST)).unwrap_or_default().text;
        let documents = YamlLoader::load_from_str(&text);
        let skipped =
            documents.as_ref().err().map(|it| Skipped::new(PNPM_LIST.into(), format!("it is not valid YAML: {it}")));
        let pnpm = documents.unwrap_or_default().into_iter().next().unwrap_or(Yaml::Null);
        let listed = pnpm["packages"].as_vec().into_iter().flatten();
        let mut globs: Vec<_> = listed.filter_map(|glob| glob.as_str().map(String::from)).collect();
        for (file, field) in MEMBER_LISTS {
            let json = read_json(&root.join(file)).unwrap_or_default();
            let listed = [&json[field], &json[field]["packages"], &json[field]["members"]];
            let members = listed.into_iter().filter_map(|it| it.as_array()).flatten();
            globs.extend(members.filter_map(|it| it.as_str().or(it["projectFolder"].as_str()).map(String::from)));
        }
        let (mut included, mut excluded) = (GlobSetBuilder::new(), GlobSetBuilder::new());
        for glob in &globs {
            let set = if glob.starts_with('!') { &mut excluded } else { &mut included };
            if let Ok(glob) = super::glob(&paths::join("", glob.trim_start_matches('!'))) {
                set.add(glob);
            }
        }
        let (included, excluded) = (included.build().unwrap_or_default(), excluded.build().unwrap_or_default());
        Self { included, excluded, pnpm, skipped }
    }

    /// The range that `catalog:` or `catalog:NAME` stands for.
    pub fn in_catalog(&self, package: &str, range: &str) -> Option<&str> {
        match range.strip_prefix("catalog:")? {
            "" => self.pnpm["catalog"][package].as_str(),
            name => self.pnpm["catalogs"][name][package].as_str(),
        }
    }

    pub fn lists(&self, folder: &str) -> bool {
        self.included.is_match(folder) && !self.excluded.is_match(folder)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn pnpm_lists_are_read_in_both_styles() {
        let block = "packages:\n  # apps\n  - 'apps/*' # all\n\n  - \"!**/test\"\ncatalog:\n  no: ^1.0.0\n";
        for text in [block, "packages: [apps/*, '!**/test']\r\n"] {
            let root = tempfile::tempdir().unwrap();
            std::fs::write(root.path().join(super::PNPM_LIST), text).unwrap();
            let workspace = super::Workspace::read(root.path());
            assert_eq!(["apps/a", "apps/test", "no"].map(|it| workspace.lists(it)), [true, false, false]);
        }
    }
}
