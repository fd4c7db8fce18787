//! Opening outputs. A regular file gets its name only when it is complete.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::identity::{Identity, duplicate, folder_of, is_device, is_standard_output};
use super::source::{Kind, Source};
use super::{access, lock, staging};
use crate::failure::Failure;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub(crate) struct Output {
    pub(crate) path: PathBuf,
    pub(super) file: File,
    /// `None` for standard output, a device or a pipe.
    pub(super) staged: Option<Staged>,
}

pub(super) struct Staged {
    pub(super) target: PathBuf,
    pub(super) temporary: Option<TempPath>,
    /// What had that name when the work began.
    pub(super) old: Option<Source>,
}

impl Output {
    /// As `staged`, but for standard output, pipes and devices.
    pub(crate) fn new(path: &Path, replace: bool, inputs: &[Source]) -> Result<Self, Failure> {
        #[cfg(windows)]
        if let Some(file) = super::windows::open_pipe(path) {
            return Ok(Self { path: path.into(), file, staged: None });
        }
        let file = match fs::metadata(path) {
            _ if is_standard_output(path) => duplicate(io::stdout()),
            Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => {
                refuse_inputs(&Source::with_metadata(path, metadata.clone()), inputs)?;
                if !replace && may_hold_data(path, &metadata) {
                    let path = path.display();
                    return Err(Failure::usage(format_args!(
                        "{path} is a device; --force writes over it"
                    )));
                }
                File::options().write(true).open(path)
            }
            _ => return Self::staged(path, replace, inputs),
        };
        let file = file.map_err(Failure::io(path))?;
        if let Ok(own) = Source::new(path, &file) {
            refuse_inputs(&own, inputs)?;
            if own.kind == Kind::Disk {
                lock::lock_file(&file, path)?;
            }
        }
        Ok(Self { path: path.into(), file, staged: None })
    }

    /// Refuses a path that is one of `inputs`, or that exists unless it may `replace` it.
    pub(crate) fn staged(path: &Path, replace: bool, inputs: &[Source]) -> Result<Self, Failure> {
        let old = Source::at(path);
        if let Some(old) = &old {
            refuse_inputs(old, inputs)?;
        }
        let output = Self::beside(path, replace, old.clone())?;
        if let Some(old) = &old {
            access::inherit(&output.file, old);
        }
        access::keep_as_private_as(&output.file, inputs);
        // Another owner could read what is not theirs.
        if let Some(old) =
            old.filter(|old| inputs.iter().all(|input| access::is_same_owner(input, old)))
        {
            access::give_to_owner_of(&output.file, &old);
        }
        Ok(output)
    }

    /// A new shard, for whoever has the others.
    pub(crate) fn sibling(path: &Path, replace: bool, others: &[Source]) -> Result<Self, Failure> {
        let output = Self::staged(path, replace, others)?;
        others.iter().take(1).for_each(|other| access::give_to_owner_of(&output.file, other));
        Ok(output)
    }

    /// To take a damaged file's place.
    pub(super) fn replacing(old: &Source) -> Result<Self, Failure> {
        let output = Self::beside(&old.path, true, Some(old.clone()))?;
        access::inherit(&output.file, old);
        access::give_to_owner_of(&output.file, old);
        Ok(output)
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    fn beside(path: &Path, replace: bool, old: Option<Source>) -> Result<Self, Failure> {
        let refuse = |reason| Err(Failure::usage(format_args!("{} {reason}", path.display())));
        match (path.symlink_metadata(), &old) {
            (_, Some(old)) if old.kind == Kind::Folder => return refuse("is a folder, not a file"),
            (_, Some(old)) if old.kind != Kind::File => {
                return refuse("is a device, a pipe or a socket, and is never replaced");
            }
            (Ok(_), _) if !replace => return refuse("exists; --force replaces it"),
            (Err(error), _) if error.kind() != ErrorKind::NotFound => {
                return Err(Failure::io(path)(error));
            }
            _ => {}
        }
        let target = follow_links(path).map_err(Failure::io(path))?;
        let (file, temporary) = staging::create_in(folder_of(&target)).map_err(|error| {
            let link = (target != path).then(|| format!("it links to {}: ", target.display()));
            Failure::io(path)(format!("{}{error}", link.unwrap_or_default()))
        })?;
        Ok(Self { path: path.into(), file, staged: Some(Staged { target, temporary, old }) })
    }
}

/// Even to a file that is gone, so that a shard stays on the disk it was put on.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&target) {
            Ok(next) => target = folder_of(&target).join(next),
            Err(_) => return Ok(target),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// A tape or a flash chip is a character device, as these are.
fn may_hold_data(path: &Path, metadata: &Metadata) -> bool {
    let is_it = |name: &str| Identity::of(name.as_ref()) == Some(Identity::new(path, metadata));
    is_device(metadata)
        && !["/dev/null", "/dev/full", "/dev/tty", "/dev/stderr"].into_iter().any(is_it)
}

fn refuse_inputs(output: &Source, inputs: &[Source]) -> Result<(), Failure> {
    if output.is_stored() && inputs.iter().any(|input| input.identity.may_be(&output.identity)) {
        return Err(Failure::usage(format_args!("{} is also an input", output.path.display())));
    }
    Ok(())
}
