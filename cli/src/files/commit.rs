//! Giving finished outputs their names, together.

use std::fs::{self, File};
use std::path::PathBuf;

use super::durable::{sync_file, sync_names};
use super::identity::folder_of;
use super::lock::lock_folders;
use super::output::{Output, Staged};
use super::source::{Source, changed};
use super::staging;
use crate::failure::Failure;

/// Outputs that are on the disk, in folders that no other command of ours is changing.
pub(crate) struct Commit {
    outputs: Vec<Output>,
    locks: Vec<File>,
    sync: bool,
}

impl Commit {
    pub(crate) fn one(output: Output, sync: bool) -> Result<(), Failure> {
        Self::begin(vec![output], sync)?.finish(&[])
    }

    /// Fails if what any of them would replace is not what was there when it was opened.
    pub(crate) fn begin(outputs: Vec<Output>, sync: bool) -> Result<Self, Failure> {
        if sync {
            for output in &outputs {
                sync_file(&output.file).map_err(Failure::io(&output.path))?;
            }
        }
        let staged =
            || outputs.iter().filter_map(|output| Some((&output.path, output.staged.as_ref()?)));
        let locks = lock_folders(staged().map(|(_, staged)| folder_of(&staged.target)));
        for (path, Staged { target, old, .. }) in staged() {
            #[cfg(windows)]
            super::lock::wait_until_replaceable(target)?;
            match (old, target.symlink_metadata().map(|now| Source::with_metadata(target, now))) {
                (_, Err(_)) => {}
                (Some(old), Ok(now)) if old.is_unchanged(&now) => {}
                _ => return Err(changed(path)),
            }
        }
        Ok(Self { outputs, locks, sync })
    }

    /// Names the outputs, and then removes the `obsolete` files.
    pub(crate) fn finish(self, obsolete: &[PathBuf]) -> Result<(), Failure> {
        let (mut named, mut outcome) = (Vec::new(), Ok(()));
        for Output { path, file, staged } in self.outputs {
            if let Some(Staged { target, temporary, old }) = staged {
                match staging::name(&file, temporary, &target, old.is_some()) {
                    Ok(()) => named.push((target, file)),
                    Err(error) if named.is_empty() => return Err(Failure::io(&path)(error)),
                    // Stopping now could leave too few of both the old set and the new.
                    Err(error) => outcome = outcome.and(Err(Failure::io(&path)(error))),
                }
            }
        }
        let remove = |path: &PathBuf| fs::remove_file(path).map_err(Failure::io(path));
        outcome = outcome.and_then(|()| obsolete.iter().try_for_each(remove));
        drop(self.locks);
        let synced = if self.sync { sync_names(named) } else { Ok(()) };
        outcome.and(synced)
    }
}
