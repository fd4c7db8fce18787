//! Files that get their names only when they are complete.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use crate::arguments::is_standard;
use crate::failure::Failure;

pub(crate) const TEMPORARY_SUFFIX: &str = ".swv-partial";

pub(crate) struct Output {
    pub(crate) path: PathBuf,
    file: File,
    kind: Kind,
}

enum Kind {
    /// Standard output, a device or a pipe.
    Direct,
    /// To be given the name `target`. With no `temporary` name, it vanishes if the process dies.
    Staged { target: PathBuf, temporary: Option<TempPath>, replace: bool },
}

impl Output {
    /// As `staged`, but for `-` and for what is not a regular file, such as `/dev/null`.
    pub(crate) fn new(path: &Path, replace: bool, inputs: &[&Path]) -> Result<Self, Failure> {
        let file = match fs::metadata(path) {
            _ if is_standard(path) => standard_output(),
            Ok(metadata)
                if !metadata.is_file()
                    && !metadata.is_dir()
                    && (replace || !is_disk(&metadata)) =>
            {
                refuse_inputs(path, inputs)?;
                File::options().write(true).open(path)
            }
            _ => return Self::staged(path, replace, inputs),
        };
        Ok(Self { path: path.into(), file: file.map_err(Failure::io(path))?, kind: Kind::Direct })
    }

    /// Refuses a path that is one of `inputs`, or that exists unless it may `replace` it.
    pub(crate) fn staged(path: &Path, replace: bool, inputs: &[&Path]) -> Result<Self, Failure> {
        if path.is_dir() {
            return Err(Failure::usage(format_args!("{} is a folder, not a file", path.display())));
        }
        refuse_inputs(path, inputs)?;
        if !replace && path.symlink_metadata().is_ok() {
            return Err(Failure::usage(format_args!(
                "{} exists; --force replaces it",
                path.display()
            )));
        }
        // A link is followed, so that a shard stays on the disk it was put on.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let (file, temporary) = create_in(folder_of(&target)).map_err(Failure::io(path))?;
        if let Ok(metadata) = target.metadata() {
            // Some file systems have no permissions to keep.
            file.set_permissions(metadata.permissions()).ok();
        }
        let output =
            Self { path: path.into(), file, kind: Kind::Staged { target, temporary, replace } };
        output.keep_as_private_as(inputs);
        Ok(output)
    }

    /// Takes from the group and from others what any of these files denies them.
    pub(crate) fn keep_as_private_as(&self, _sources: &[&Path]) {
        #[cfg(unix)]
        if let Ok(own) = self.file.metadata() {
            use std::os::unix::fs::{MetadataExt, PermissionsExt};
            let sources = _sources
                .iter()
                .filter_map(|path| path.metadata().ok())
                .filter(fs::Metadata::is_file);
            let mode = sources.fold(own.mode(), |mode, source| mode & (source.mode() | !0o077));
            self.file.set_permissions(fs::Permissions::from_mode(mode)).ok();
        }
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// Names the files only once all of them are on the disk.
    pub(crate) fn commit(outputs: Vec<Self>, sync: bool) -> Result<(), Failure> {
        for output in outputs.iter().filter(|_| sync) {
            sync_file(&output.file).map_err(Failure::io(&output.path))?;
        }
        let mut folders = Vec::new();
        for Self { path, mut file, kind } in outputs {
            file.flush().map_err(Failure::io(&path))?;
            if let Kind::Staged { target, temporary, replace } = kind {
                name(&file, temporary, &target, replace).map_err(Failure::io(&path))?;
                folders.push(folder_of(&target).to_owned());
            }
        }
        folders.sort();
        folders.dedup();
        folders.iter().filter(|_| sync).try_for_each(|folder| sync_folder(folder))
    }
}

/// Makes a folder and its parents, if they are missing.
pub(crate) fn make_folder(path: &Path, sync: bool) -> Result<(), Failure> {
    let is_new = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
    let new: Vec<&Path> = path.ancestors().take_while(is_new).collect();
    fs::create_dir_all(path).map_err(Failure::io(path))?;
    new.iter().filter(|_| sync).try_for_each(|folder| sync_folder(folder_of(folder)))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn refuse_inputs(path: &Path, inputs: &[&Path]) -> Result<(), Failure> {
    let Ok(real) = fs::canonicalize(path) else { return Ok(()) };
    if inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == real)) {
        return Err(Failure::usage(format_args!("{} is also an input", path.display())));
    }
    Ok(())
}

/// A pipe, a terminal and some file systems' folders have nothing to sync.
fn sync_file(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(_) if !file.metadata().is_ok_and(|m| m.is_file() || m.is_dir() || is_disk(&m)) => {
            Ok(())
        }
        Err(error)
            if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) =>
        {
            Ok(())
        }
        result => result,
    }
}

fn sync_folder(folder: &Path) -> Result<(), Failure> {
    if cfg!(unix) {
        File::open(folder).and_then(|file| sync_file(&file)).map_err(Failure::io(folder))?;
    }
    Ok(())
}

fn temporary_names() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".").suffix(TEMPORARY_SUFFIX);
    builder
}

fn create_in(folder: &Path) -> io::Result<(File, Option<TempPath>)> {
    #[cfg(target_os = "linux")]
    if Path::new("/proc/self/fd").is_dir() {
        use rustix::fs::{Mode, OFlags, open};
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        if let Ok(file) = open(folder, flags, Mode::from_raw_mode(0o666)) {
            return Ok((file.into(), None));
        }
    }
    let (file, path) =
        temporary_names().make_in(folder, |path| File::create_new(path))?.into_parts();
    Ok((file, Some(path)))
}

fn name(file: &File, temporary: Option<TempPath>, target: &Path, replace: bool) -> io::Result<()> {
    let temporary = match temporary {
        Some(temporary) => temporary,
        None if !replace => return link(file, target),
        None => {
            temporary_names().make_in(folder_of(target), |path| link(file, path))?.into_temp_path()
        }
    };
    Ok(if replace { temporary.persist(target) } else { temporary.persist_noclobber(target) }?)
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
    Err(io::ErrorKind::Unsupported.into())
}

/// As a file, because `Stdout` searches all it is given for line ends.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    return Ok(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?.into());
    #[cfg(windows)]
    return Ok(std::os::windows::io::AsHandle::as_handle(&io::stdout())
        .try_clone_to_owned()?
        .into());
}

fn is_disk(_metadata: &fs::Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::FileTypeExt::is_block_device(&_metadata.file_type());
    #[cfg(not(unix))]
    false
}
