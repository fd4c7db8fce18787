//! The three rules for writing over a file that `repair` has found. `Mending` asks here before every such write.
//!
//! 1. Only our own files.
//! 2. Only what was just read, in full, under the lock.
//! 3. Nothing becomes less recoverable. `--force` discards what else lies in a file, unless a set needs it.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use shardweave::stream::Report;

use super::identity::has_our_extension;
use super::lock::Lock;
use super::source::{Kind, Source};
use crate::failure::Failure;
use crate::summary::short_id;

/// More than this before a shifted file's own bytes makes it some other file that holds them.
const MAX_INSERTED: u64 = 1024;
const SHARD_MAGIC: &[u8] = b"\x89SWVS\r\n\x1a";
const ARCHIVE_MAGIC: &[u8] = b"\x89SWVA\r\n\x1a";
const CHUNK_LEN: usize = 1 << 20;

/// What a file is taken for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Archive,
    Shard,
    /// It has parts of another set too, which may be unable to do without them.
    SharedShard {
        is_needed: bool,
    },
    /// Only its name says so: no block of any set is left in it.
    LostShard,
    /// It has no header, has not our extension, and was not named; or it is another set's. It is only read.
    Foreign,
}

/// A file that has been read in full, and what that found.
pub(crate) struct Examined<'a> {
    /// As it was once it was locked, and before it was read.
    pub(crate) source: &'a Source,
    pub(crate) lock: &'a Lock,
    pub(crate) role: Role,
    /// Whether it was named or has our extension, and is not ours by a header alone.
    pub(crate) is_meant: bool,
    pub(crate) report: &'a Report,
    /// Its number in the report.
    pub(crate) file: usize,
    pub(crate) unreadable: &'a [Range<u64>],
    /// The length that it should have, if that is known.
    pub(crate) len: Option<u64>,
}

impl Examined<'_> {
    /// Whether it is ours, and is not as it was written.
    pub(crate) fn needs_mending(&self) -> bool {
        // On a device, a bad sector may lie past the end.
        let has_bad_sector =
            self.unreadable.first().is_some_and(|bad| bad.start < self.len.unwrap_or(u64::MAX));
        self.role != Role::Foreign && (has_bad_sector || !self.report.damage(self.file).is_empty())
    }

    /// Whether it may be written. Without an error it is merely left alone.
    pub(super) fn may_be_written(&self, force: bool) -> Result<bool, Failure> {
        // While something is lost, a file that we cannot read may still be the last trace of it.
        if !self.needs_mending() || (self.role == Role::LostShard && !self.report.lost().is_empty())
        {
            return Ok(false);
        }
        self.lock.check(&self.source.path)?;
        self.source.check_unchanged()?;
        if self.role == (Role::SharedShard { is_needed: true }) {
            let path = self.source.path.display();
            return Err(Failure::usage(format_args!(
                "{path} also holds a shard that another set needs; repair that set first"
            )));
        }
        match self.what_else_is_there() {
            Some(reason) if !force => {
                Err(Failure::usage(format_args!("{} {reason}", self.source.path.display())))
            }
            _ => Ok(true),
        }
    }

    /// What mending would discard that may be of value.
    fn what_else_is_there(&self) -> Option<String> {
        let (own_len, len) = (self.source.len(), self.len.unwrap_or(u64::MAX));
        let damage = self.report.damage(self.file);
        let (extra, has_prefix) =
            (own_len.saturating_sub(len), damage.first().is_some_and(|range| range.start == 0));
        let path = &self.source.path;
        // A zip or a tar file has bytes of its own on both sides of a member. Some other containers have only a prefix.
        let is_wrapped = extra > 0
            && match self.role {
                Role::Archive => damage.last().is_some_and(|last| last.end >= own_len),
                _ => !has_our_extension(path),
            };
        let is_elsewhere = || {
            let is_ours = fs::canonicalize(path).is_ok_and(|real| has_our_extension(&real));
            self.source.kind == Kind::Disk || (own_len > 0 && !is_ours)
        };
        if let Some(other) = self.report.others(self.file).first() {
            Some(format!("also holds records of {}; --force discards them", short_id(other)))
        } else if matches!(self.role, Role::SharedShard { .. }) {
            Some("also holds blocks of another set; --force discards them".into())
        } else if self.holds_the_other_kind().unwrap_or(false) {
            let other = if self.role == Role::Archive { "a shard" } else { "an archive" };
            Some(format!("also holds {other}; --force discards it"))
        } else if self.report.is_shifted(self.file)
            && has_prefix
            && (is_wrapped || extra > MAX_INSERTED)
        {
            Some(format!(
                "starts as another kind of file; --force discards its other {extra} bytes"
            ))
        } else if !self.is_meant && extra > MAX_INSERTED {
            Some(format!("has {extra} other bytes; --force discards them"))
        } else if self.role == Role::LostShard && is_elsewhere() {
            Some("is a device, or links to some other file; --force replaces that".into())
        } else {
            None
        }
    }

    /// The report names only others of the file's own kind. This looks at its start, and past its end.
    fn holds_the_other_kind(&self) -> io::Result<bool> {
        let magic = if self.role == Role::Archive { SHARD_MAGIC } else { ARCHIVE_MAGIC };
        let (mut file, mut chunk) = (File::open(&self.source.path)?, Vec::new());
        let end = self.len.unwrap_or(u64::MAX);
        let tail = (end..self.source.len())
            .step_by(CHUNK_LEN)
            .map(|start| (start, CHUNK_LEN + magic.len()));
        let head =
            self.unreadable.first().is_none_or(|range| range.start > 0).then_some((0, magic.len()));
        for (start, len) in head.into_iter().chain(tail) {
            chunk.clear();
            file.seek(SeekFrom::Start(start))?;
            file.by_ref().take(len as u64).read_to_end(&mut chunk)?;
            if chunk.windows(magic.len()).any(|bytes| bytes == magic) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Frees a stranger's name for a missing shard, by giving the stranger the name `aside` too. Its set may have more
/// shards on disks that were not scanned, so it is never discarded.
pub(crate) fn set_aside(stranger: &Source, aside: &Path) -> bool {
    !stranger.path.is_symlink()
        && stranger.check_unchanged().is_ok()
        && fs::hard_link(&stranger.path, aside).is_ok()
}
