//! A file that `repair` writes: in place where that is safe, and otherwise anew.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use shardweave::stream::{Patch, Report};

use super::commit::Commit;
use super::durable::sync_file;
use super::identity::{Source, changed, is_disk};
use super::output::Output;
use super::{access, lock};
use crate::failure::Failure;
use crate::summary::short_id;

/// More than this before a shifted file's own bytes makes it some other file that holds them.
const MAX_INSERTED: u64 = 1024;

/// What is wrong with one file.
pub(crate) struct Damage<'a> {
    pub(crate) source: &'a Source,
    pub(crate) report: &'a Report,
    /// Its number in the report.
    pub(crate) file: usize,
    pub(crate) unreadable: &'a [Range<u64>],
    /// The length that it should have, if that is known.
    pub(crate) len: Option<u64>,
}

impl Damage<'_> {
    pub(crate) fn is_none(&self) -> bool {
        self.report.damage(self.file).is_empty() && self.unreadable.is_empty()
    }

    /// Fails if mending would discard what may be of value.
    fn check_nothing_else_is_there(&self) -> Result<(), Failure> {
        let (path, damage) = (self.source.path.display(), self.report.damage(self.file));
        if let Some(other) = self.report.others(self.file).first() {
            return Err(Failure::usage(format_args!(
                "{path} also holds records of {}; --force discards them",
                short_id(other)
            )));
        }
        let extra = self.source.metadata.len().saturating_sub(self.len.unwrap_or(u64::MAX));
        let starts_otherwise = damage.first().is_some_and(|range| range.start == 0);
        if self.report.is_shifted(self.file) && starts_otherwise && extra > MAX_INSERTED {
            return Err(Failure::usage(format_args!(
                "{path} starts as another kind of file; --force discards its other {extra} bytes"
            )));
        }
        Ok(())
    }
}

pub(crate) enum Mending {
    InPlace { source: Source, file: File, ranges: Vec<Range<u64>>, cut_to: Option<u64> },
    Anew(Output),
}

impl Mending {
    /// `may_rewrite` says whether a new file would have all that is sound in this one.
    pub(crate) fn new(
        damage: &Damage<'_>,
        may_rewrite: bool,
        force: bool,
    ) -> Result<Self, Failure> {
        let Damage { source, report, file, .. } = *damage;
        if !force {
            damage.check_nothing_else_is_there()?;
        }
        let (path, is_regular) = (&source.path, !is_disk(&source.metadata));
        let opened = match report.is_shifted(file) {
            true => Err(io::Error::other("its records are shifted, and cannot be moved in place")),
            false => File::options().write(true).open(path),
        };
        match opened {
            Ok(opened) => {
                let ranges = [report.damage(file), damage.unreadable].concat();
                let cut_to = damage.len.filter(|_| is_regular && report.lost().is_empty());
                Self::in_place(source, opened, ranges, cut_to)
            }
            Err(_) if is_regular && may_rewrite => Output::replacing(source).map(Self::Anew),
            Err(error) => Err(Failure::io(path)(error)),
        }
    }

    /// For a file of the right length, or a device, in which nothing is sound.
    pub(crate) fn wreck(path: &Path, others: &[Source]) -> Result<Self, Failure> {
        let file = File::options().write(true).open(path).map_err(Failure::io(path))?;
        access::keep_as_private_as(&file, others);
        Self::in_place(&Source::new(path, &file)?, file, Vec::from([EVERYTHING]), None)
    }

    fn in_place(
        source: &Source,
        file: File,
        ranges: Vec<Range<u64>>,
        cut_to: Option<u64>,
    ) -> Result<Self, Failure> {
        lock::lock_file(&file, &source.path)?;
        if !file.metadata().is_ok_and(|now| source.is_unchanged(&now)) {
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

    /// A new file is named only if none of the `sources` that it came from has been replaced.
    pub(crate) fn finish(self, sources: &[Source], sync: bool) -> Result<(), Failure> {
        match self {
            Self::InPlace { source, file, cut_to, .. } => {
                let cut = cut_to.filter(|&len| len < source.metadata.len());
                cut.map_or(Ok(()), |len| file.set_len(len))
                    .and_then(|()| if sync { sync_file(&file) } else { Ok(()) })
                    .map_err(Failure::io(&source.path))?;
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
