//! Advisory locks, so that two commands do not change the same files at once.

use std::fs::{File, TryLockError};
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
    (0..ATTEMPTS).any(|_| {
        let is_held = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        if is_held {
            sleep(PAUSE);
        }
        !is_held
    })
}

/// Until the file is closed.
pub(super) fn lock_file(file: &File, path: &Path) -> Result<(), Failure> {
    acquire(file).then_some(()).ok_or_else(|| Failure::io(path)("another program has locked it"))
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
