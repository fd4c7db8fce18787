//! Locks, so that two commands do not change the same files at once.

use std::collections::HashSet;
use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::thread::sleep;
use std::time::Duration;

use super::identity::Identity;
use crate::failure::Failure;

/// It gives up in the end, because the holder may be a `flock` that is waiting for this command.
const ATTEMPTS: u32 = 1000;
const PAUSE: Duration = Duration::from_millis(10);

/// Returns false if another keeps the lock. A file system that has no locks counts as granting it.
fn acquire(file: &File) -> bool {
    wait_for(|| (!matches!(file.try_lock(), Err(TryLockError::WouldBlock))).then_some(())).is_some()
}

fn wait_for<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    (0..ATTEMPTS).find_map(|_| {
        attempt().or_else(|| {
            sleep(PAUSE);
            None
        })
    })
}

fn is_locked(path: &Path) -> Failure {
    Failure::io(path)("another program has locked it")
}

/// The lock on a file that is about to be read, and may then be mended.
pub(crate) enum Lock {
    /// Until this is dropped.
    Held { _file: File },
    /// Windows and NFS lock only a file that is open for writing. Then its times tell whether it has changed.
    Later,
    /// Another program keeps it, so the file can only be read.
    Refused,
}

impl Lock {
    pub(super) fn check(&self, path: &Path) -> Result<(), Failure> {
        if matches!(self, Self::Refused) { Err(is_locked(path)) } else { Ok(()) }
    }

    /// The inner error is that of opening.
    pub(super) fn open_to_write(&self, path: &Path) -> Result<io::Result<File>, Failure> {
        match self {
            Self::Held { .. } => Ok(File::options().write(true).open(path)),
            Self::Later | Self::Refused => open_locked(path),
        }
    }
}

/// Locks the files of one set or archive. After one refusal it waits for no more.
#[derive(Default)]
pub(crate) struct Locker {
    held: HashSet<Identity>,
    has_waited: bool,
}

impl Locker {
    pub(crate) fn lock(&mut self, path: &Path, file: &File) -> Result<Lock, Failure> {
        if cfg!(windows) {
            return Ok(Lock::Later);
        }
        let identity = Identity::of_open(path, file).map_err(Failure::io(path))?;
        let attempt = || {
            Some(file.try_lock()).filter(|result| !matches!(result, Err(TryLockError::WouldBlock)))
        };
        let result = match (self.held.contains(&identity), self.has_waited) {
            (true, _) => Some(Ok(())),
            (false, true) => attempt(),
            (false, false) => wait_for(attempt),
        };
        self.has_waited |= result.is_none();
        Ok(match result {
            Some(Ok(())) => {
                self.held.insert(identity);
                Lock::Held { _file: file.try_clone().map_err(Failure::io(path))? }
            }
            Some(Err(_)) => Lock::Later,
            None => Lock::Refused,
        })
    }
}

/// Opens a file to write, and locks it until it is closed. The inner error is that of opening.
fn open_locked(path: &Path) -> Result<io::Result<File>, Failure> {
    #[cfg(windows)]
    {
        use super::windows::{is_in_use, open_to_write_alone};
        let is_settled = |opened: &io::Result<File>| !opened.as_ref().is_err_and(is_in_use);
        wait_for(|| Some(open_to_write_alone(path)).filter(is_settled))
            .ok_or_else(|| is_locked(path))
    }
    #[cfg(not(windows))]
    {
        let opened = File::options().write(true).open(path);
        if let Ok(file) = &opened {
            lock_file(file, path)?;
        }
        Ok(opened)
    }
}

/// A program that has a file open, such as a virus scanner, can keep it from being replaced.
#[cfg(windows)]
pub(super) fn wait_until_replaceable(path: &Path) -> Result<(), Failure> {
    wait_for(|| (!super::windows::is_pinned(path)).then_some(())).ok_or_else(|| is_locked(path))
}

/// Until the file is closed.
pub(super) fn lock_file(file: &File, path: &Path) -> Result<(), Failure> {
    acquire(file).then_some(()).ok_or_else(|| is_locked(path))
}

/// Until the result is dropped. Our commands hold these only while they rename, so one that stays
/// locked is another program's and is passed over.
pub(super) fn lock_folders<'a>(folders: impl Iterator<Item = &'a Path>) -> Vec<File> {
    let mut folders = Vec::from_iter(folders.filter_map(|path| Some((Identity::of(path)?, path))));
    // All take them in one order, so none waits in a circle.
    folders.sort();
    folders.dedup_by(|a, b| a.0 == b.0);
    folders.iter().filter_map(|(_, path)| File::open(path).ok()).filter(acquire).collect()
}
