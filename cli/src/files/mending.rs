//! A file that `repair` writes: in place where that is safe, and otherwise anew.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use shardweave::stream::Patch;

use super::commit::Commit;
use super::damage::Damage;
use super::durable::sync_file;
use super::output::Output;
use super::source::{Kind, Source, changed};
use super::{access, lock};
use crate::failure::Failure;

pub(crate) enum Mending {
    InPlace { source: Source, file: File, ranges: Vec<Range<u64>>, cut_to: Option<u64> },
    Anew(Output),
}

impl Mending {
    pub(crate) fn new(damage: &Damage<'_>, force: bool) -> Result<Self, Failure> {
        let Damage { source, report, file, .. } = *damage;
        if !force {
            damage.check_nothing_else_is_there()?;
        }
        let (path, is_regular) = (&source.path, source.kind != Kind::Disk);
        let opened = if report.is_shifted(file) {
            Err(io::Error::other("its records are shifted, and cannot be moved in place"))
        } else {
            lock::open_locked(path)?
        };
        match opened {
            Ok(opened) => {
                let ranges = [report.damage(file), damage.unreadable].concat();
                let cut_to = damage.len.filter(|_| is_regular && report.lost().is_empty());
                Self::in_place(source, opened, ranges, cut_to)
            }
            // With a loss, a new file would lack what is left of it in this one.
            Err(_) if is_regular && report.lost().is_empty() => {
                Output::replacing(source).map(Self::Anew)
            }
            Err(error) => Err(Failure::io(path)(error)),
        }
    }

    /// For a file of the right length, or a device, in which nothing is sound.
    pub(crate) fn wreck(path: &Path, others: &[Source]) -> Result<Self, Failure> {
        let file = lock::open_locked(path)?.map_err(Failure::io(path))?;
        access::keep_as_private_as(&file, others);
        Self::in_place(&Source::new(path, &file)?, file, Vec::from([EVERYTHING]), None)
    }

    fn in_place(
        source: &Source,
        file: File,
        ranges: Vec<Range<u64>>,
        cut_to: Option<u64>,
    ) -> Result<Self, Failure> {
        if !source.is_unchanged(&Source::new(&source.path, &file)?) {
            return Err(changed(&source.path));
        }
        access::drop_privileges(&file);
        Ok(Self::InPlace { source: source.clone(), file, ranges, cut_to })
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

    /// A new file is named only if none of the `sources` that it came from has been replaced.
    pub(crate) fn finish(self, sources: &[Source], sync: bool) -> Result<(), Failure> {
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
                let commit = Commit::begin(vec![output], sync)?;
                sources.iter().try_for_each(Source::check_not_replaced)?;
                commit.finish(&[])
            }
        }
    }
}

const EVERYTHING: Range<u64> = 0..u64::MAX;
