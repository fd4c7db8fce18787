//! Files with no name or a temporary one, and giving them their own.

use std::fs::File;
use std::io::{self, ErrorKind, Seek};
use std::path::Path;

use tempfile::{Builder, TempPath};

use super::durable::sync_file;
use super::identity::folder_of;

pub(crate) const TEMPORARY_SUFFIX: &str = ".swv-partial";

fn temporary_names() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".").suffix(TEMPORARY_SUFFIX);
    builder
}

/// With no name, it vanishes if the process dies.
pub(super) fn create_in(folder: &Path) -> io::Result<(File, Option<TempPath>)> {
    #[cfg(target_os = "linux")]
    if Path::new("/proc/self/fd").is_dir() {
        use rustix::fs::{Mode, OFlags, open};
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        if let Ok(file) = open(folder, flags, Mode::from_raw_mode(0o666)) {
            return Ok((file.into(), None));
        }
    }
    create_named(folder).map(|(file, path)| (file, Some(path)))
}

fn create_named(folder: &Path) -> io::Result<(File, TempPath)> {
    #[cfg(windows)]
    let folder = &super::windows::without_length_limit(folder)?;
    Ok(temporary_names().make_in(folder, |path| File::create_new(path))?.into_parts())
}

pub(super) fn name(
    file: &File,
    temporary: Option<TempPath>,
    target: &Path,
    replace: bool,
) -> io::Result<()> {
    #[cfg(windows)]
    let target = &super::windows::without_length_limit(target)?;
    let folder = folder_of(target);
    let temporary = match temporary {
        Some(temporary) => temporary,
        None if !replace && link(file, target).is_ok() => return Ok(()),
        None => match temporary_names().make_in(folder, |path| link(file, path)) {
            Ok(linked) => linked.into_temp_path(),
            Err(_) => copy(file, folder)?,
        },
    };
    if replace {
        return rename(temporary, target);
    }
    match temporary.persist_noclobber(target) {
        // Some file systems can only rename. The folder's lock keeps our own commands out meanwhile.
        Err(refusal) if is_absent(target) => rename(refusal.path, target),
        result => Ok(result?),
    }
}

/// Makes `target` another name of `file`, in place of what it named.
pub(super) fn link_over(file: &Path, target: &Path) -> io::Result<()> {
    let linked =
        temporary_names().make_in(folder_of(target), |path| std::fs::hard_link(file, path))?;
    rename(linked.into_temp_path(), target)
}

#[cfg(not(windows))]
fn rename(temporary: TempPath, target: &Path) -> io::Result<()> {
    Ok(temporary.persist(target)?)
}

/// `persist` would clear the file's attributes.
#[cfg(windows)]
fn rename(mut temporary: TempPath, target: &Path) -> io::Result<()> {
    super::windows::replace(&temporary, target)?;
    temporary.disable_cleanup(true);
    Ok(())
}

fn is_absent(path: &Path) -> bool {
    path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound)
}

/// For a file system that makes files with no name, and then cannot link them.
fn copy(mut file: &File, folder: &Path) -> io::Result<TempPath> {
    let (mut named, path) = create_named(folder)?;
    _ = named.set_permissions(file.metadata()?.permissions());
    file.rewind()?;
    io::copy(&mut file, &mut named)?;
    sync_file(&named).map(|()| path)
}

#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    let source = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    Ok(linkat(CWD, source, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// Only Linux makes files with no name.
#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}
