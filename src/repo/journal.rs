//! The record of the last `fix`, from which `undo` restores. See `docs/formats.md`.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use git2::{ObjectType, Oid};
use serde::{Deserialize, Serialize};

use super::{atomic, git::Checkout, interrupt::Shield, lock::WriteLock};
use crate::{
    error::{Error, Result},
    project::{checkout_around, paths},
};

const VERSION: u32 = 1;
/// Holds the journal of a project that has no git directory.
const OWN_FOLDER: &str = ".unsnarl";

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Journal {
    version: u32,
    /// False while files are being replaced.
    pub is_complete: bool,
    /// Sorted by path, while a run adds to them.
    files: Vec<Entry>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    /// From the top of the work tree.
    path: String,
    /// None for a file that the run created.
    before: Option<Contents>,
    /// The git blob id of each version that the run wrote.
    written: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
enum Contents {
    Text(String),
    Bytes(Vec<u8>),
}

/// Where a project's journal is kept, and the folder that its paths start from.
pub struct Location {
    pub file: PathBuf,
    top: PathBuf,
}

impl Location {
    pub fn of(root: &Path) -> Self {
        let own = Self { file: root.join(OWN_FOLDER).join("journal.json"), top: root.into() };
        match Checkout::around(root) {
            // Release 0.1.0 kept the journal here in a repository that libgit2 cannot open.
            Ok(Some(checkout)) if checkout.library.is_none() && own.file.exists() => own,
            Ok(Some(checkout)) => Self { file: checkout.git_folder.join("unsnarl/journal.json"), top: checkout.top },
            _ => own,
        }
    }

    pub fn lock(&self) -> Result<WriteLock> {
        WriteLock::take(&self.top)
    }

    pub fn read(&self) -> Result<Option<Journal>> {
        let trouble = |cause: String, advice: &str| {
            Error::new(format!("cannot read the undo journal {}: {cause}", self.file.display()), advice)
        };
        let damaged = |cause: String| trouble(cause, "restore the files with git, and delete the journal");
        let bytes = match fs::read(&self.file) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            bytes => bytes.map_err(|error| damaged(error.to_string()))?,
        };
        let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(|error| damaged(error.to_string()))?;
        if json["version"].as_u64().is_some_and(|version| version > VERSION.into()) {
            return Err(trouble(format!("it has version {}", json["version"]), "use the newer unsnarl that wrote it"));
        }
        let journal: Journal = serde_json::from_value(json).map_err(|error| damaged(error.to_string()))?;
        let leaves_project = |entry: &&Entry| {
            Path::new(&entry.path).components().any(|part| !matches!(part, std::path::Component::Normal(_)))
        };
        match journal.files.iter().find(leaves_project) {
            Some(entry) => Err(damaged(format!("{} lies outside the project", entry.path))),
            None => Ok(Some(journal)),
        }
    }

    /// Stores `journal`, or removes the one that is there.
    pub fn store(&self, journal: Option<&Journal>) -> Result<()> {
        let folder = self.file.parent().unwrap_or(&self.top);
        let is_own_folder = folder.ends_with(OWN_FOLDER);
        let store = || {
            let Some(journal) = journal else {
                fs::remove_file(&self.file).or_else(|error| if self.file.exists() { Err(error) } else { Ok(()) })?;
                // The folder goes too, unless the user keeps something else in it.
                if fs::read_dir(folder)
                    .is_ok_and(|mut entries| entries.all(|it| it.is_ok_and(|it| it.file_name() == ".gitignore")))
                {
                    fs::remove_dir_all(folder)?;
                }
                return Ok(());
            };
            fs::create_dir_all(folder)?;
            if is_own_folder && !folder.join(".gitignore").exists() {
                fs::write(folder.join(".gitignore"), "/.gitignore\n/journal.json\n")?;
            }
            atomic::replace(&self.file, &serde_json::to_vec(journal)?)
        };
        store().map_err(|error| {
            Error::new(
                format!("cannot write the undo journal {}: {error}", self.file.display()),
                "check the folder's permissions and the free space",
            )
        })
    }

    /// Whether a run that was cut short has left some of its files changed.
    pub fn is_half_applied(&self, journal: &Journal) -> bool {
        let holds_written = |entry: &Entry| {
            fs::read(self.top.join(&entry.path)).is_ok_and(|bytes| entry.written.contains(&blob_id(&bytes)))
        };
        !journal.is_complete && journal.files.iter().any(holds_written)
    }

    pub fn record(&self, journal: &mut Journal, path: &Path, before: Option<&[u8]>, written: Option<&[u8]>) {
        let path = paths::from_absolute(&self.top, path).unwrap_or_default();
        let index = journal.files.binary_search_by(|entry| entry.path.cmp(&path)).unwrap_or_else(|index| {
            let contents = |bytes: &[u8]| {
                String::from_utf8(bytes.to_vec())
                    .map_or_else(|error| Contents::Bytes(error.into_bytes()), Contents::Text)
            };
            journal.files.insert(index, Entry { path, before: before.map(contents), written: Vec::new() });
            index
        });
        journal.files[index].written.extend(written.map(blob_id));
    }
}

impl Default for Journal {
    fn default() -> Self {
        Self { version: VERSION, is_complete: false, files: Vec::new() }
    }
}

impl Entry {
    fn before(&self) -> Option<&[u8]> {
        self.before.as_ref().map(|contents| match contents {
            Contents::Text(text) => text.as_bytes(),
            Contents::Bytes(bytes) => bytes,
        })
    }
}

fn blob_id(bytes: &[u8]) -> String {
    Oid::hash_object(ObjectType::Blob, bytes).map(|id| id.to_string()).unwrap_or_default()
}

/// Puts back what the last `fix` around `folder` wrote, and returns those files.
pub fn undo(folder: &Path) -> Result<Vec<PathBuf>> {
    let top = checkout_around(folder);
    let inside = folder.ancestors().take_while(|it| top.is_none_or(|top| it.starts_with(top)));
    let location = inside.map(Location::of).find(|it| it.file.exists()).unwrap_or_else(|| Location::of(folder));
    let _lock = location.lock()?;
    let journal = location.read()?.ok_or_else(|| {
        Error::new(
            "there is nothing to undo",
            "undo reverts the last `unsnarl fix`; run it inside the project that was fixed",
        )
    })?;
    let (mut pending, mut changed) = (Vec::new(), Vec::new());
    for entry in &journal.files {
        let path = location.top.join(&entry.path);
        let current = fs::read(&path).ok();
        let stays_inside = path
            .parent()
            .and_then(|parent| dunce::canonicalize(parent).ok())
            .is_some_and(|real| real.starts_with(&location.top));
        match &current {
            _ if current.as_deref() == entry.before() => {}
            Some(bytes) if entry.written.contains(&blob_id(bytes)) && stays_inside && !path.is_symlink() => {
                pending.push((path, entry.before()));
            }
            _ => changed.push(entry.path.as_str()),
        }
    }
    if !changed.is_empty() {
        return Err(Error::new(
            format!("will not undo, since this has changed after the fix: {}", changed.join(", ")),
            "nothing was written; take those edits back first, or revert with git",
        ));
    }
    let _shield = Shield::raise();
    // New files go last, so that no import is left dangling if this is cut short.
    pending.sort_by_key(|(_, before)| before.is_none());
    for (path, before) in &pending {
        atomic::set_contents(path, *before).map_err(|error| {
            Error::new(format!("cannot restore {}: {error}", path.display()), "mend that, and run `unsnarl undo` again")
        })?;
    }
    journal.files.iter().for_each(|entry| _ = fs::remove_file(atomic::staging_path(&location.top.join(&entry.path))));
    location.store(None)?;
    Ok(pending.into_iter().map(|(path, _)| path).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn any_bytes_come_back_from_the_journal(before in prop::collection::vec(any::<u8>(), 0..32)) {
            let location = Location { file: PathBuf::new(), top: "/project".into() };
            let mut journal = Journal::default();
            location.record(&mut journal, Path::new("/project/a.js"), Some(&before), Some(b"after"));
            let read: Journal = serde_json::from_slice(&serde_json::to_vec(&journal).unwrap()).unwrap();
            prop_assert_eq!(read.files[0].before(), Some(&before[..]));
        }
    }
}
