//! Which file a name means, what kind it is, and whether it has changed.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use crate::arguments::is_standard;
use crate::failure::Failure;

/// The same under every name of a file or a device.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Identity {
    numbers: (u64, u64),
    /// Where the system has no numbers.
    path: Option<PathBuf>,
}

impl Identity {
    pub(crate) fn new(_path: &Path, _metadata: &Metadata) -> Self {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            let numbers = match is_device(_metadata) {
                true => (u64::MAX - u64::from(is_disk(_metadata)), _metadata.rdev()),
                false => (_metadata.dev(), _metadata.ino()),
            };
            Self { numbers, path: None }
        }
        #[cfg(not(unix))]
        Self { numbers: (0, 0), path: Some(fs::canonicalize(_path).unwrap_or(_path.into())) }
    }

    pub(crate) fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|metadata| Self::new(path, &metadata))
    }
}

/// A file as it was when it was opened or looked at.
#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) metadata: Metadata,
}

impl Source {
    pub(crate) fn new(path: &Path, file: &File) -> Result<Self, Failure> {
        Ok(Self { path: path.into(), metadata: file.metadata().map_err(Failure::io(path))? })
    }

    pub(super) fn at(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|metadata| Self { path: path.into(), metadata })
    }

    pub(super) fn identity(&self) -> Identity {
        Identity::new(&self.path, &self.metadata)
    }

    /// Whether `now` is the same file, with the same size and times if it is a regular one.
    pub(super) fn is_unchanged(&self, now: &Metadata) -> bool {
        let stamp = |metadata: &Metadata| {
            #[cfg(unix)]
            let changed = {
                use std::os::unix::fs::MetadataExt;
                (metadata.ctime(), metadata.ctime_nsec())
            };
            #[cfg(not(unix))]
            let changed = ();
            metadata.is_file().then(|| (metadata.len(), metadata.modified().ok(), changed))
        };
        Identity::new(&self.path, now) == self.identity() && stamp(now) == stamp(&self.metadata)
    }

    /// Fails if its name now means another file, or none.
    pub(crate) fn check_not_replaced(&self) -> Result<(), Failure> {
        match Identity::of(&self.path) == Some(self.identity()) {
            true => Ok(()),
            false => Err(changed(&self.path)),
        }
    }
}

pub(super) fn changed(path: &Path) -> Failure {
    Failure::io(path)("something else changed it while this command ran")
}

/// `-`, or another name of what standard output is. `/dev/null` can take both content and summary.
pub(crate) fn is_standard_output(path: &Path) -> bool {
    let own = || Some(Identity::new("-".as_ref(), &duplicate(io::stdout()).ok()?.metadata().ok()?));
    is_standard(path)
        || Identity::of(path).is_some_and(|identity| {
            Some(&identity) != Identity::of("/dev/null".as_ref()).as_ref()
                && Some(identity) == own()
        })
}

/// A standard stream as a file, with no buffer and no search for line ends.
#[cfg(unix)]
pub(super) fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

#[cfg(windows)]
pub(super) fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A regular file or a block device: it can seek, and be read twice.
pub(crate) fn is_stored(metadata: &Metadata) -> bool {
    metadata.is_file() || is_disk(metadata)
}

pub(crate) fn is_disk(_metadata: &Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::FileTypeExt::is_block_device(&_metadata.file_type());
    #[cfg(not(unix))]
    false
}

pub(super) fn is_device(_metadata: &Metadata) -> bool {
    #[cfg(unix)]
    return is_disk(_metadata)
        || std::os::unix::fs::FileTypeExt::is_char_device(&_metadata.file_type());
    #[cfg(not(unix))]
    false
}
