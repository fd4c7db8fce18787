//! A file as it was at one moment, so that a later change can be noticed.

use std::fs::{self, File, Metadata};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::identity::{Identity, is_disk};
use crate::failure::Failure;

#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) kind: Kind,
    pub(crate) identity: Identity,
    /// Only a regular file has one.
    stamp: Option<Stamp>,
    #[cfg(unix)]
    pub(super) metadata: Metadata,
    #[cfg(windows)]
    pub(super) permissions: Option<fs::Permissions>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    File,
    Folder,
    /// A block device.
    Disk,
    /// Or what is as good as one: a socket or a character device.
    Pipe,
}

#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
    #[cfg(unix)]
    changed: (i64, i64),
}

impl Source {
    pub(crate) fn new(path: &Path, file: &File) -> Result<Self, Failure> {
        let identity = Identity::of_open(path, file).map_err(Failure::io(path))?;
        // A console has no metadata there, and a pipe's says that it is a regular file.
        #[cfg(windows)]
        if super::windows::is_pipe(file) {
            let (path, kind) = (path.into(), Kind::Pipe);
            return Ok(Self { path, kind, identity, stamp: None, permissions: None });
        }
        Ok(Self::described(path, identity, file.metadata().map_err(Failure::io(path))?))
    }

    pub(super) fn at(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|metadata| Self::with_metadata(path, metadata))
    }

    pub(crate) fn with_metadata(path: &Path, metadata: Metadata) -> Self {
        Self::described(path, Identity::new(path, &metadata), metadata)
    }

    fn described(path: &Path, identity: Identity, metadata: Metadata) -> Self {
        let kind = if metadata.is_file() {
            Kind::File
        } else if metadata.is_dir() {
            Kind::Folder
        } else if is_disk(&metadata) {
            Kind::Disk
        } else {
            Kind::Pipe
        };
        let stamp = metadata.is_file().then(|| Stamp {
            len: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            changed: {
                use std::os::unix::fs::MetadataExt;
                (metadata.ctime(), metadata.ctime_nsec())
            },
        });
        Self {
            path: path.into(),
            kind,
            identity,
            stamp,
            #[cfg(unix)]
            metadata,
            #[cfg(windows)]
            permissions: Some(metadata.permissions()),
        }
    }

    /// That of a regular file, and otherwise 0.
    pub(crate) fn len(&self) -> u64 {
        self.stamp.map_or(0, |stamp| stamp.len)
    }

    /// Whether it can seek, and be read twice.
    pub(super) fn is_stored(&self) -> bool {
        matches!(self.kind, Kind::File | Kind::Disk)
    }

    /// Whether `now` is the same file, with the same size and times if it is a regular one.
    pub(crate) fn is_unchanged(&self, now: &Self) -> bool {
        now.identity == self.identity && now.stamp == self.stamp
    }

    /// Fails unless its name still means this file, unchanged.
    pub(super) fn check_unchanged(&self) -> Result<(), Failure> {
        match Self::at(&self.path) {
            Some(now) if self.is_unchanged(&now) => Ok(()),
            _ => Err(changed(&self.path)),
        }
    }

    pub(super) fn has_hard_links(&self) -> bool {
        #[cfg(unix)]
        return std::os::unix::fs::MetadataExt::nlink(&self.metadata) > 1;
        #[cfg(not(unix))]
        false
    }

    /// Fails if its name now means another file, or none.
    pub(crate) fn check_not_replaced(&self) -> Result<(), Failure> {
        if Identity::of(&self.path).as_ref() == Some(&self.identity) {
            Ok(())
        } else {
            Err(changed(&self.path))
        }
    }
}

pub(crate) fn changed(path: &Path) -> Failure {
    Failure::io(path)("something else changed it while this command ran")
}
