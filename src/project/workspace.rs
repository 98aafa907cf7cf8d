//! Where a project's root is, and which packages its workspace lists.

use std::path::{Path, PathBuf};

use globset::{GlobSet, GlobSetBuilder};
use yaml_rust2::{ScanError, YamlLoader};

use super::{Skipped, Source, paths, read_json, settings};

const MANIFESTS: [&str; 4] = ["package.json", settings::FILE_NAME, "deno.json", "deno.jsonc"];
const PNPM_LIST: &str = "pnpm-workspace.yaml";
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
    /// pnpm's list, if it could not be read.
    pub skipped: Option<Skipped>,
}

impl Workspace {
    /// Reads the member globs of npm, Yarn, pnpm, Lerna and Deno.
    pub fn read(root: &Path) -> Self {
        let listed = Source::read(&root.join(PNPM_LIST)).map_or(Ok(Vec::new()), |yaml| pnpm_globs(&yaml.text));
        let skipped =
            listed.as_ref().err().map(|error| Skipped::new(PNPM_LIST.into(), format!("it is not valid YAML: {error}")));
        let mut globs = listed.unwrap_or_default();
        for (file, field) in [("package.json", "workspaces"), ("lerna.json", "packages"), ("deno.json", "workspace")] {
            let json = read_json(&root.join(file)).unwrap_or_default();
            let listed = json[field].as_array().or(json[field]["packages"].as_array());
            globs.extend(listed.into_iter().flatten().filter_map(|glob| glob.as_str().map(String::from)));
        }
        let (mut included, mut excluded) = (GlobSetBuilder::new(), GlobSetBuilder::new());
        for glob in &globs {
            let set = if glob.starts_with('!') { &mut excluded } else { &mut included };
            if let Ok(glob) = super::glob(&paths::join("", glob.trim_start_matches('!'))) {
                set.add(glob);
            }
        }
        Self { included: included.build().unwrap_or_default(), excluded: excluded.build().unwrap_or_default(), skipped }
    }

    pub fn lists(&self, folder: &str) -> bool {
        self.included.is_match(folder) && !self.excluded.is_match(folder)
    }
}

fn pnpm_globs(yaml: &str) -> Result<Vec<String>, ScanError> {
    let documents = YamlLoader::load_from_str(yaml)?;
    let listed = documents.iter().filter_map(|document| document["packages"].as_vec()).flatten();
    Ok(listed.filter_map(|glob| glob.as_str().map(String::from)).collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn pnpm_lists_are_read_in_both_styles() {
        let block = "packages:\n  # apps\n  - 'apps/*' # all\n\n  - \"!**/test/**\"\ncatalog:\n  - no\n";
        assert_eq!(super::pnpm_globs(block).unwrap(), ["apps/*", "!**/test/**"]);
        assert_eq!(super::pnpm_globs("packages: [a/*, 'b']\r\n").unwrap(), ["a/*", "b"]);
    }
}
