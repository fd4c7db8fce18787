//! What Windows does otherwise.

use std::fs::{self, File};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Component, Path, PathBuf, Prefix};

use winapi_util::file::{information, typ};

const DELETE: u32 = 0x1_0000;
const FILE_SHARE_READ: u32 = 1;
/// Lets a folder be opened.
const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
const ERROR_SHARING_VIOLATION: i32 = 32;

/// Its volume and its index there. Some network drives give every file the same index.
pub(super) fn numbers(file: &File) -> Option<(u64, u64)> {
    let found = information(file).ok().filter(|_| !is_pipe(file))?;
    let index = Some(found.file_index()).filter(|index| ![0, u64::MAX].contains(index))?;
    Some((found.volume_serial_number(), index))
}

pub(super) fn numbers_at(path: &Path) -> Option<(u64, u64)> {
    let mut options = File::options();
    numbers(&options.access_mode(0).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path).ok()?)
}

/// A pipe, the console or `NUL`.
pub(super) fn is_pipe(file: &File) -> bool {
    typ(file).is_ok_and(|kind| kind.is_char() || kind.is_pipe())
}

/// Opens a name such as `NUL`, which has no metadata.
pub(super) fn open_pipe(path: &Path) -> Option<File> {
    let full = std::path::absolute(path).ok()?;
    let is_device = full.as_os_str().as_encoded_bytes().starts_with(br"\\.\");
    is_device.then(|| File::options().write(true).open(path).ok())?.filter(is_pipe)
}

/// The form with `\\?\`. The standard library adds that by itself, but `tempfile` does not.
pub(super) fn without_length_limit(path: &Path) -> io::Result<PathBuf> {
    let full = std::path::absolute(path)?;
    let mut parts = full.components();
    let Some(Component::Prefix(prefix)) = parts.next() else { return Ok(full) };
    let root = match prefix.kind() {
        Prefix::Disk(letter) => PathBuf::from(format!(r"\\?\{}:\", char::from(letter))),
        Prefix::UNC(server, share) => {
            let pieces = [r"\\?\UNC\".as_ref(), server, r"\".as_ref(), share, r"\".as_ref()];
            PathBuf::from(std::ffi::OsString::from_iter(pieces))
        }
        _ => return Ok(full),
    };
    Ok(parts.fold(root, |path, part| path.join(part)))
}

/// Keeps other writers out. A lock would keep out readers too, this command's own included.
pub(super) fn open_to_write_alone(path: &Path) -> io::Result<File> {
    File::options().write(true).share_mode(FILE_SHARE_READ).open(path)
}

pub(super) fn is_in_use(error: &io::Error) -> bool {
    error.raw_os_error() == Some(ERROR_SHARING_VIOLATION)
}

/// Whether it is open in a way that forbids deleting or replacing it.
pub(super) fn is_pinned(path: &Path) -> bool {
    File::options().access_mode(DELETE).open(path).is_err_and(|error| is_in_use(&error))
}

/// Windows refuses to replace a file that is read-only.
pub(super) fn replace(new: &Path, target: &Path) -> io::Result<()> {
    let old = fs::metadata(target).map(|metadata| metadata.permissions());
    let Some(old) = old.ok().filter(fs::Permissions::readonly) else {
        return fs::rename(new, target);
    };
    let mut writable = old.clone();
    #[expect(clippy::permissions_set_readonly_false, reason = "the lint is about Unix")]
    writable.set_readonly(false);
    fs::set_permissions(target, writable)?;
    fs::rename(new, target).inspect_err(|_| _ = fs::set_permissions(target, old))
}
