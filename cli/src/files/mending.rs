//! A file that `repair` writes: in place where that is safe, and otherwise anew.

use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use shardweave::stream::Patch;

use super::commit::Commit;
use super::durable::{sync_file, sync_names};
use super::identity::Identity;
use super::output::Output;
use super::rules::{Examined, Role};
use super::source::{Kind, Source, changed};
use super::{access, staging};
use crate::failure::Failure;

pub(crate) enum Mending {
    InPlace { source: Source, file: File, ranges: Vec<Range<u64>>, cut_to: Option<u64> },
    Anew(Output),
}

impl Mending {
    /// `None` if the file is to be left alone. A lost shard becomes as private as the `others` of its set.
    pub(crate) fn new(
        examined: &Examined<'_>,
        others: &[Source],
        force: bool,
    ) -> Result<Option<Self>, Failure> {
        if !examined.may_be_written(force)? {
            return Ok(None);
        }
        let Examined { source, report, file, role, .. } = *examined;
        let (path, is_regular) = (&source.path, source.kind != Kind::Disk);
        // With a loss, a new file would lack what is left of it in this one.
        let is_replaceable = is_regular && report.lost().is_empty();
        let opened = if report.is_shifted(file) {
            Err(io::Error::other("its records are shifted, and cannot be moved in place"))
        } else if role == Role::LostShard
            && (source.has_hard_links() || (is_regular && Some(source.len()) != examined.len))
        {
            Err(io::Error::other("it is best written anew"))
        } else {
            examined.lock.open_to_write(path)?
        };
        let mending = match opened {
            Ok(opened) => {
                Self::in_place(examined, opened, examined.len.filter(|_| is_replaceable))?
            }
            Err(_) if is_replaceable => Self::Anew(Output::replacing(source)?),
            Err(error) => return Err(Failure::io(path)(error)),
        };
        if role == Role::LostShard {
            access::keep_as_private_as(mending.file(), others);
        }
        Ok(Some(mending))
    }

    /// With `whole_len`, all of the file can be rebuilt.
    fn in_place(
        examined: &Examined<'_>,
        file: File,
        whole_len: Option<u64>,
    ) -> Result<Self, Failure> {
        let Examined { source, unreadable, .. } = *examined;
        if !source.is_unchanged(&Source::new(&source.path, &file)?) {
            return Err(changed(&source.path));
        }
        access::drop_privileges(&file);
        // To write part of a page the system reads it first, and the last page is only a part. So a bad one must go.
        let last_byte = whole_len.and_then(|len| len.min(source.len()).checked_sub(1));
        if let Some(last) = last_byte.filter(|last| unreadable.iter().any(|bad| bad.contains(last)))
        {
            file.set_len(last - last % PAGE).map_err(Failure::io(&source.path))?;
        }
        let ranges = [examined.report.damage(examined.file), unreadable].concat();
        Ok(Self::InPlace { source: source.clone(), file, ranges, cut_to: whole_len })
    }

    fn file(&self) -> &File {
        match self {
            Self::InPlace { file, .. } => file,
            Self::Anew(output) => output.file(),
        }
    }

    pub(crate) fn path(&self) -> &Path {
        match self {
            Self::InPlace { source, .. } => &source.path,
            Self::Anew(output) => &output.path,
        }
    }

    pub(crate) fn patch(&self) -> Patch<&File> {
        match self {
            Self::InPlace { file, ranges, .. } => Patch::new(file, ranges.clone()),
            Self::Anew(output) => Patch::new(output.file(), [EVERYTHING]),
        }
    }

    /// Fails if it is a new file that has not been given all of its `len` bytes.
    pub(crate) fn check_complete(&self, written: u64, len: Option<u64>) -> Result<(), Failure> {
        match self {
            Self::Anew(output) if len.is_some_and(|len| len != written) => {
                Err(Failure::io(&output.path)("not all of it could be rebuilt"))
            }
            _ => Ok(()),
        }
    }

    /// A new file is named only if none of the `sources` that it came from has been replaced. It also takes the
    /// `other_names` of the file that it replaces.
    pub(crate) fn finish(
        self,
        sources: &[Source],
        other_names: &[PathBuf],
        sync: bool,
    ) -> Result<(), Failure> {
        match self {
            Self::InPlace { source, file, cut_to, .. } => {
                if let Some(len) = cut_to
                    && len < source.len()
                {
                    file.set_len(len).map_err(Failure::io(&source.path))?;
                }
                if sync {
                    sync_file(&file).map_err(Failure::io(&source.path))?;
                }
                source.check_not_replaced()
            }
            Self::Anew(output) => {
                let (path, old) = (output.path.clone(), Identity::of(&output.path));
                let commit = Commit::begin(vec![output], sync)?;
                sources.iter().try_for_each(Source::check_not_replaced)?;
                commit.finish(&[])?;
                let mut stale =
                    other_names.iter().filter(|name| old.is_some() && Identity::of(name) == old);
                stale.try_for_each(|name| relink(&path, name, sync))
            }
        }
    }
}

fn relink(new: &Path, name: &Path, sync: bool) -> Result<(), Failure> {
    let link = || {
        let target = fs::canonicalize(name)?;
        staging::link_over(&fs::canonicalize(new)?, &target)?;
        Ok((File::options().read(true).write(cfg!(windows)).open(&target)?, target))
    };
    let (file, target) = link().map_err(Failure::io::<io::Error>(name))?;
    if sync { sync_names(vec![(target, file)]) } else { Ok(()) }
}

const PAGE: u64 = 4096;
const EVERYTHING: Range<u64> = 0..u64::MAX;
