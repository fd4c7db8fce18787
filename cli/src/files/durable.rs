//! Waiting until files and their names are on the disk.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::identity::{folder_of, is_stored};
use crate::failure::Failure;

/// A pipe, a terminal and some file systems' folders have nothing to sync.
pub(super) fn sync_file(file: &File) -> io::Result<()> {
    #[cfg(windows)]
    if super::windows::is_pipe(file) {
        return Ok(());
    }
    let can_hold = |metadata: fs::Metadata| is_stored(&metadata) || metadata.is_dir();
    match file.sync_all().or_else(|error| sync_plainly(file, error)) {
        Err(_) if !file.metadata().is_ok_and(can_hold) => Ok(()),
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        result => result,
    }
}

/// On macOS `sync_all` is `F_FULLFSYNC`, which network shares refuse.
fn sync_plainly(_file: &File, error: io::Error) -> io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        let refusals = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL];
        if Errno::from_io_error(&error).is_some_and(|errno| refusals.contains(&errno)) {
            return Ok(rustix::fs::fsync(_file)?);
        }
    }
    Err(error)
}

/// For files that have just been given these names. On Windows, a name is flushed with its file.
pub(super) fn sync_names(mut files: Vec<(PathBuf, File)>) -> Result<(), Failure> {
    if cfg!(windows) {
        return files
            .iter()
            .try_for_each(|(path, file)| sync_file(file).map_err(Failure::io(path)));
    }
    files.sort_by(|a, b| folder_of(&a.0).cmp(folder_of(&b.0)));
    files.dedup_by(|a, b| folder_of(&a.0) == folder_of(&b.0));
    files.iter().try_for_each(|(path, file)| sync_folder(folder_of(path), Some(file)))
}

/// A folder that may be written but not read cannot be opened. Linux can then sync the whole file
/// system through a `member` of it.
fn sync_folder(folder: &Path, _member: Option<&File>) -> Result<(), Failure> {
    let result = match File::open(folder) {
        _ if !cfg!(unix) => Ok(()),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => match _member {
            #[cfg(target_os = "linux")]
            Some(file) => rustix::fs::syncfs(file).map_err(io::Error::from),
            _ => Ok(()),
        },
        opened => opened.and_then(|file| sync_file(&file)),
    };
    result.map_err(Failure::io(folder))
}

/// Makes a folder and its parents, if they are missing.
pub(crate) fn make_folder(path: &Path, sync: bool) -> Result<(), Failure> {
    let is_new = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
    let new: Vec<&Path> = path.ancestors().take_while(is_new).collect();
    fs::create_dir_all(path).map_err(Failure::io(path))?;
    let sync_parent =
        |folder: &&Path| sync_folder(folder_of(folder), File::open(folder).ok().as_ref());
    if sync { new.iter().try_for_each(sync_parent) } else { Ok(()) }
}
