//! Replaces one file in one step.

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

/// Beside the file, so that renaming it is atomic, and predictable, so that `undo` can clear it away.
pub fn staging_path(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.unsnarl", path.file_name().unwrap_or_default().to_string_lossy()))
}

pub fn stage(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let staged = staging_path(path);
    _ = fs::remove_file(&staged);
    let mut file = fs::File::create_new(&staged)?;
    let mut fill = || {
        if let Ok(metadata) = fs::metadata(path) {
            file.set_permissions(metadata.permissions())?;
        }
        file.write_all(bytes)?;
        file.sync_all()
    };
    fill().inspect_err(|_| _ = fs::remove_file(&staged))
}

/// Replaces a file in one step, keeping its mode.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    stage(path, bytes)?;
    fs::rename(staging_path(path), path).inspect_err(|_| _ = fs::remove_file(staging_path(path)))
}

pub fn set_contents(path: &Path, contents: Option<&[u8]>) -> io::Result<()> {
    contents.map_or_else(|| fs::remove_file(path), |bytes| replace(path, bytes))
}
