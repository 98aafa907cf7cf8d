//! Lets one run at a time write to a work tree, since all share its undo journal.

use std::{
    fs::{File, TryLockError},
    io,
    path::Path,
};

use crate::error::{Error, Result};

/// The system holds it for this process, so it ends with the process, however that ends.
pub struct WriteLock {
    _held: Option<File>,
}

impl WriteLock {
    pub fn take(top: &Path) -> Result<Self> {
        let attempt = open(top).map_err(TryLockError::Error).and_then(|file| file.try_lock().map(|()| file));
        match attempt {
            Err(TryLockError::WouldBlock) => Err(Error::new(
                format!("another unsnarl is changing {}", top.display()),
                "nothing was written; wait for it to end, and run this again",
            )),
            // Some network file systems have no locks. There, a file that has changed since it was read is still refused.
            held => Ok(Self { _held: held.ok() }),
        }
    }
}

/// The folder itself is locked, which leaves nothing behind in it.
#[cfg(unix)]
fn open(top: &Path) -> io::Result<File> {
    File::open(top)
}

/// Windows locks only files.
#[cfg(not(unix))]
fn open(top: &Path) -> io::Result<File> {
    let name = git2::Oid::hash_object(git2::ObjectType::Blob, top.as_os_str().as_encoded_bytes());
    File::create(std::env::temp_dir().join(format!("unsnarl-{}.lock", name.map_err(io::Error::other)?)))
}
