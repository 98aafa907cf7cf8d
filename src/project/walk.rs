//! Lists a project's files, honouring `.gitignore` and the user's excludes.

use std::{path::Path, sync::Mutex};

use globset::{GlobSet, GlobSetBuilder};
use ignore::{WalkBuilder, WalkState};

use super::{Skipped, paths};
use crate::error::{Error, Result};

pub const SOURCE_EXTENSIONS: [&str; 11] =
    ["ts", "tsx", "js", "jsx", "mts", "mjs", "cts", "cjs", "vue", "svelte", "astro"];

/// Installed packages and tools' caches, which are not the project's own even where nothing ignores them.
const FOREIGN_FOLDERS: [&str; 10] =
    ["node_modules", ".git", ".hg", ".jj", ".yarn", ".pnpm-store", ".next", ".nuxt", ".svelte-kit", ".turbo"];

/// Each list is sorted.
#[derive(Default)]
pub struct Listing {
    pub sources: Vec<String>,
    /// Configuration, declarations, pages and assets.
    pub others: Vec<String>,
    pub skipped: Vec<Skipped>,
}

pub const TYPESCRIPT: &[&str] = &["ts", "tsx", "mts", "cts"];

pub fn is_typescript(path: &str) -> bool {
    TYPESCRIPT.contains(&paths::extension(path))
}

pub fn is_source(path: &str) -> bool {
    SOURCE_EXTENSIONS.contains(&paths::extension(path)) && !is_declaration(path)
}

/// A runner loads these by name, whether or not another test imports them.
pub fn is_named_as_test(path: &str) -> bool {
    let suffix = paths::suffix(path);
    matches!(suffix, "test" | "spec" | "e2e-spec" | "cy" | "bench" | "stories" | "story")
}

pub fn is_in_test_folder(path: &str) -> bool {
    path.split('/').any(|it| matches!(it, "test" | "tests" | "__tests__" | "__mocks__" | "e2e"))
}

/// Whether a file with this name is some tool's config.
pub fn is_config(name: &str) -> bool {
    name.starts_with('.') || name.split('.').skip(1).any(|part| matches!(part, "config" | "conf" | "workspace"))
}

pub fn is_declaration(path: &str) -> bool {
    matches!(paths::extension(path), "ts" | "mts" | "cts") && paths::suffix(path) == "d"
}

/// As in `.gitignore`, a glob without a slash matches at any depth, and a folder's match covers its files.
pub fn exclusions<'g>(globs: impl Iterator<Item = (&'g str, &'g String)>) -> Result<GlobSet> {
    let mut set = GlobSetBuilder::new();
    let trouble =
        |error: globset::Error| Error::new(format!("bad exclude: {error}"), "use a glob such as `**/*.test.ts`");
    for (folder, glob) in globs {
        let anchored = glob.trim_end_matches('/').contains('/');
        let glob = if anchored { paths::join(folder, glob) } else { paths::join("**", glob) };
        set.add(super::glob(&glob).map_err(trouble)?);
    }
    set.build().map_err(trouble)
}

pub fn list(root: &Path, excluded: &GlobSet) -> Listing {
    let in_git = super::checkout_around(root).is_some();
    let listing = Mutex::new(Listing::default());
    let lock = || listing.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    let shown = |path: &Path| paths::with_forward_slashes(&path.strip_prefix(root).unwrap_or(path).to_string_lossy());
    let mut walk = WalkBuilder::new(root);
    walk.hidden(false).ignore(false).require_git(in_git).parents(in_git).threads(rayon::current_num_threads());
    walk.build_parallel().run(|| {
        Box::new(|entry| {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    if let (Some(path), Some(cause)) = (path_of(&error), error.io_error()) {
                        lock().skipped.push(Skipped::new(shown(path), format!("it cannot be read: {cause}")));
                    }
                    return WalkState::Continue;
                }
            };
            let path = shown(entry.path());
            if entry.depth() > 0 && (FOREIGN_FOLDERS.contains(&paths::file_name(&path)) || excluded.is_match(&path)) {
                return WalkState::Skip;
            }
            if entry.file_type().is_some_and(|kind| kind.is_file()) {
                if !is_source(&path) {
                    lock().others.push(path);
                } else if entry.path().to_str().is_some() {
                    lock().sources.push(path);
                } else {
                    lock().skipped.push(Skipped::new(path, "its name is not valid UTF-8".into()));
                }
            }
            WalkState::Continue
        })
    });
    let mut listing = std::mem::take(&mut *lock());
    listing.sources.sort_unstable();
    listing.others.sort_unstable();
    listing
}

fn path_of(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => path_of(err),
        _ => None,
    }
}
