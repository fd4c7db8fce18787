//! Which file a name means, and what kind it is.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use crate::arguments::is_standard;

/// The same under every name of a file or a device.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Identity {
    numbers: (u64, u64),
    /// On Windows: its drive, since cloned disks share their numbers; or its whole path if it has none.
    path: Option<PathBuf>,
}

#[cfg(unix)]
impl Identity {
    pub(crate) fn new(_: &Path, metadata: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        let numbers = if is_device(metadata) {
            (u64::MAX - u64::from(is_disk(metadata)), metadata.rdev())
        } else {
            (metadata.dev(), metadata.ino())
        };
        Self { numbers, path: None }
    }

    pub(super) fn of_open(path: &Path, file: &File) -> io::Result<Self> {
        Ok(Self::new(path, &file.metadata()?))
    }
}

#[cfg(windows)]
impl Identity {
    pub(crate) fn new(path: &Path, _: &Metadata) -> Self {
        Self::by_numbers(super::windows::numbers_at(path), path)
    }

    pub(super) fn of_open(path: &Path, file: &File) -> io::Result<Self> {
        Ok(Self::by_numbers(super::windows::numbers(file), path))
    }

    fn by_numbers(numbers: Option<(u64, u64)>, path: &Path) -> Self {
        let real = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let parts = real.components().take(if numbers.is_some() { 1 } else { usize::MAX });
        Self { numbers: numbers.unwrap_or_default(), path: Some(parts.collect()) }
    }
}

impl Identity {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|metadata| Self::new(path, &metadata))
    }

    /// As `==`, but without the drive, which standard output does not tell.
    pub(super) fn may_be(&self, other: &Self) -> bool {
        self == other || (self.numbers == other.numbers && self.numbers != (0, 0))
    }
}

/// `-`, or another name of what standard output is. `/dev/null` can take both content and summary.
pub(crate) fn is_standard_output(path: &Path) -> bool {
    let own = || Identity::of_open("-".as_ref(), &duplicate(io::stdout()).ok()?).ok();
    is_standard(path)
        || Identity::of(path).is_some_and(|identity| {
            Some(&identity) != Identity::of("/dev/null".as_ref()).as_ref()
                && own().is_some_and(|own| own.may_be(&identity))
        })
}

/// Standard input or output as a file, with no buffer and no search for line ends.
#[cfg(unix)]
pub(super) fn duplicate(handle: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(handle.as_fd().try_clone_to_owned()?.into())
}

#[cfg(windows)]
pub(super) fn duplicate(handle: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(handle.as_handle().try_clone_to_owned()?.into())
}

pub(crate) fn has_our_extension(path: &Path) -> bool {
    has_extension(path, "swv") || has_extension(path, "swa")
}

/// macOS keeps a file's attributes in another of the same name after `._`. That one has no extension of its own.
pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension() == Some(extension.as_ref())
        && !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A number that differs from one file system to the next, where the system has one.
pub(crate) fn file_system_of(folder: &Path) -> Option<u64> {
    Identity::of(folder).map(|identity| identity.numbers.0)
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
