//! Brings the disk from one version of the sources to another, all or nothing.

use std::{
    collections::BTreeMap,
    fs, io,
    io::Write,
    path::{Path, PathBuf},
};

use super::{
    FileChange, Permissions,
    atomic::{set_contents, stage, staging_path},
    guards,
    interrupt::Shield,
    journal::{Journal, Location},
    lock::WriteLock,
};
use crate::{
    error::{Error, Result},
    graph::Modules,
};

/// One run's writes. However many there are, `undo` goes back to before the first.
pub struct Writer {
    original: Modules,
    permissions: Permissions,
    /// How the disk differs from `original` now.
    written: BTreeMap<PathBuf, FileChange>,
    location: Location,
    journal: Journal,
    /// The journal of the run before, which stands again if this one ends up changing nothing.
    earlier: Option<Journal>,
    _lock: WriteLock,
}

/// One file going from one content to another. None is a file that is not there.
struct Swap<'s> {
    path: &'s Path,
    shown: &'s str,
    from: Option<&'s [u8]>,
    to: Option<&'s [u8]>,
}

impl Writer {
    pub fn new(original: &Modules, permissions: Permissions) -> Result<Self> {
        let location = Location::of(&original.project.root);
        let lock = location.lock()?;
        let earlier = location.read().ok().flatten();
        if earlier.as_ref().is_some_and(|journal| location.is_half_applied(journal)) {
            let advice = format!(
                "run `unsnarl undo` first, or delete {} to keep the files as they are",
                location.file.display()
            );
            return Err(Error::new("an earlier `unsnarl fix` was cut short while writing", advice));
        }
        Ok(Self {
            original: original.clone(),
            permissions,
            written: BTreeMap::new(),
            location,
            journal: Journal::default(),
            earlier,
            _lock: lock,
        })
    }

    /// Makes the disk hold `modules`, which may be the original ones again.
    pub fn write(&mut self, modules: &Modules) -> Result<()> {
        let (known, fresh): (Vec<_>, Vec<_>) =
            super::changes(&self.original, modules).into_iter().partition(|it| self.written.contains_key(&it.path));
        self.permissions.check(&fresh)?;
        let wanted: BTreeMap<_, _> =
            known.into_iter().chain(fresh).map(|change| (change.path.clone(), change)).collect();

        let (mut swaps, mut journal) = (Vec::new(), self.journal.clone());
        for change in wanted.values().chain(self.written.values().filter(|it| !wanted.contains_key(&it.path))) {
            let [from, to] = [&self.written, &wanted]
                .map(|side| side.get(&change.path).map(|it| &it.after[..]).or(change.before.as_deref()));
            if from != to {
                guards::check_disk(&self.original.project.root, &change.path, &change.shown, from)?;
                self.location.record(&mut journal, &change.path, change.before.as_deref(), to);
                swaps.push(Swap { path: &change.path, shown: &change.shown, from, to });
            }
        }
        if swaps.is_empty() {
            return Ok(());
        }

        let _shield = Shield::raise();
        journal.is_complete = false;
        self.location.store(Some(&journal))?;
        let outcome = swap_all(&mut swaps, |staged, path| fs::rename(staged, path))?;
        if outcome.is_ok() {
            (self.written, self.journal) = (wanted, journal);
        }
        self.journal.is_complete = true;
        self.location.store(if self.written.is_empty() { self.earlier.as_ref() } else { Some(&self.journal) })?;
        outcome
    }

    /// Lets `rewrite` change the written files, and takes what it leaves in them for this run's own work.
    pub fn hand_over<T>(&mut self, rewrite: impl FnOnce(&[PathBuf]) -> T) -> Result<Option<T>> {
        if self.written.is_empty() {
            return Ok(None);
        }
        let _shield = Shield::raise();
        let outcome = rewrite(&self.written.keys().cloned().collect::<Vec<_>>());
        let mut unreadable = None;
        for change in self.written.values_mut() {
            match fs::read(&change.path) {
                Ok(bytes) if bytes == change.after => {}
                Ok(bytes) => {
                    self.location.record(&mut self.journal, &change.path, change.before.as_deref(), Some(&bytes));
                    change.after = bytes;
                }
                Err(error) => {
                    // A file that is back as it was written can be rolled back like any other.
                    _ = fs::File::create_new(&change.path).and_then(|mut file| file.write_all(&change.after));
                    unreadable = Some(format!("cannot read {} after formatting: {error}", change.shown));
                }
            }
        }
        self.location.store(Some(&self.journal))?;
        unreadable.map_or(Ok(Some(outcome)), |cause| {
            Err(Error::new(cause, "give --format-with a command that only rewrites files"))
        })
    }

    /// What a written file holds now.
    pub fn contents(&self, path: &Path) -> Option<&[u8]> {
        self.written.get(path).map(|it| &it.after[..])
    }

    pub fn has_written(&self, path: &Path) -> bool {
        self.written.contains_key(path)
    }
}

/// The inner error is a failure that was rolled back; the outer is one that could not be.
fn swap_all(swaps: &mut [Swap<'_>], mut rename: impl FnMut(&Path, &Path) -> io::Result<()>) -> Result<Result<()>> {
    // A file is created before anything imports it, and removed after nothing does.
    swaps.sort_by_key(|swap| (swap.from.is_some(), swap.to.is_none()));
    let (mut staged, mut done) = (0, 0);
    let mut attempt = || {
        for swap in swaps.iter() {
            swap.to.map_or(Ok(()), |bytes| stage(swap.path, bytes)).map_err(|error| (swap.shown, error))?;
            staged += 1;
        }
        for swap in swaps.iter() {
            match (swap.from, swap.to) {
                (_, None) => fs::remove_file(swap.path),
                (None, _) => tempfile::TempPath::try_from_path(staging_path(swap.path))
                    .and_then(|it| Ok(it.persist_noclobber(swap.path)?)),
                _ => rename(&staging_path(swap.path), swap.path),
            }
            .map_err(|error| (swap.shown, error))?;
            done += 1;
        }
        Ok(())
    };
    let Err((shown, error)): std::result::Result<(), (&str, io::Error)> = attempt() else { return Ok(Ok(())) };
    let cause = format!("cannot write {shown}: {error}");
    swaps[done..staged].iter().for_each(|swap| _ = fs::remove_file(staging_path(swap.path)));
    match swaps[..done].iter().rev().try_for_each(|swap| set_contents(swap.path, swap.from)) {
        Ok(()) => Ok(Err(Error::new(cause, "every file is as it was; check the permissions and the free space"))),
        Err(_) => Err(Error::new(cause, "some files could not be put back; mend that, and run `unsnarl undo`")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_after_some_files_are_replaced_puts_every_byte_back() {
        let folder = tempfile::tempdir().unwrap();
        let [new, first, second] = ["new.js", "first.js", "second.js"].map(|name| folder.path().join(name));
        fs::write(&first, b"one\r\n\xff").unwrap();
        fs::write(&second, b"two").unwrap();
        let mut swaps = [
            Swap { path: &first, shown: "first.js", from: Some(b"one\r\n\xff"), to: Some(b"1") },
            Swap { path: &second, shown: "second.js", from: Some(b"two"), to: Some(b"2") },
            Swap { path: &new, shown: "new.js", from: None, to: Some(b"0") },
        ];
        let fail_on_second = |staged: &Path, path: &Path| {
            if path != second {
                return fs::rename(staged, path);
            }
            assert!(new.exists() && fs::read(&first).unwrap() == b"1");
            Err(io::Error::other("disk full"))
        };

        let error = swap_all(&mut swaps, fail_on_second).unwrap().unwrap_err();

        assert!(error.to_string().starts_with("cannot write second.js: disk full"));
        assert_eq!((fs::read(&first).unwrap(), fs::read(&second).unwrap()), (b"one\r\n\xff".to_vec(), b"two".to_vec()));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
