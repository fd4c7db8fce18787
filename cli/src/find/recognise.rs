//! What one file says that it is.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use shardweave::stream::{Archive, ArchiveInfo, DiskFile, Error, ShardHeader, SkipUnreadable};

use crate::arguments::is_standard;
use crate::files::{Source, has_extension, has_our_extension, is_stored};

/// The most bytes that may have been inserted in a shard that has lost its first header.
const MAX_INSERTED: u64 = 256;
/// How far into a file to look for an archive that is damaged at both ends.
const ARCHIVE_SEARCH_LEN: u64 = 4 << 20;

pub(super) fn open(path: &Path) -> std::io::Result<DiskFile> {
    DiskFile::new(File::open(path)?)
}

/// A file that may hold blocks of a set that its headers do not name.
pub(super) struct Unknown {
    pub(super) seen: Source,
    pub(super) is_named: bool,
    /// It is in a set already, or has been found to be an archive.
    pub(super) is_placed: bool,
}

impl Unknown {
    pub(super) fn is_ours(&self) -> bool {
        self.is_named || has_our_extension(&self.seen.path)
    }

    /// Why it is of no use.
    pub(super) fn verdict(&self) -> String {
        let path = &self.seen.path;
        match has_our_extension(path) {
            true => format!("{}: nothing in it is readable", path.display()),
            false => format!("{}: not a shardweave archive or shard", path.display()),
        }
    }
}

/// The shard headers at a file's two ends.
#[derive(Default)]
pub(super) struct Ends {
    /// One, unless parts of two shards lie in the file.
    pub(super) headers: Vec<ShardHeader>,
    /// Whether both ends have the same.
    pub(super) agree: bool,
}

impl Ends {
    /// A file that merely ends in a shard is longer than one, which is forgiven only if it `is_ours` anyway.
    pub(super) fn of(file: &mut DiskFile, is_ours: bool) -> Result<Self, Error> {
        let len = file.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        let Some(last) = len.checked_sub(ShardHeader::LEN as u64) else {
            return Ok(Self::default());
        };
        let slack = if is_ours { MAX_INSERTED } else { 0 };
        let fits = |header: &ShardHeader| len <= header.set().file_len() + slack;
        let (first, last) =
            (header_at(file, 0), header_at(file, last).map(|last| last.filter(fits)));
        let headers = match (first, last) {
            (Ok(Some(first)), Ok(Some(last))) if first == last => {
                return Ok(Self { headers: vec![first], agree: true });
            }
            (Ok(Some(first)), Ok(Some(last))) => {
                let mut both = vec![first.clone(), last];
                both.retain(|header| header.set().identify(file) == Some(header.index()));
                if both.is_empty() { vec![first] } else { both }
            }
            (Ok(Some(header)), _) | (_, Ok(Some(header))) => vec![header],
            (Ok(None), _) | (Err(Error::Read(_)), Ok(None)) => Vec::new(),
            (Err(Error::Read(_)), Err(error)) | (Err(error), _) => return Err(error),
        };
        Ok(Self { headers, agree: false })
    }
}

fn header_at(file: &mut DiskFile, offset: u64) -> Result<Option<ShardHeader>, Error> {
    let mut bytes = [0; ShardHeader::LEN];
    file.seek(SeekFrom::Start(offset))
        .and_then(|_| file.read_exact(&mut bytes))
        .map_err(Error::Read)?;
    ShardHeader::from_bytes(&bytes)
}

/// Whether it has a shard's or an archive's header where one belongs.
pub(crate) fn has_header(path: &Path) -> bool {
    open(path).is_ok_and(|mut file| {
        Ends::of(&mut file, false).is_ok_and(|ends| !ends.headers.is_empty())
            || ArchiveInfo::probe(&mut file).is_ok_and(|info| info.is_some())
    })
}

/// A shard's content may be an archive, so a file with a shard's name is not searched for one.
pub(crate) fn is_worth_searching(path: &Path) -> bool {
    !has_extension(path, "swv") || has_header(path)
}

pub(super) fn search_for_archive(offset: u64, mut file: DiskFile) -> Option<[u8; 16]> {
    let rest = file.seek(SeekFrom::Start(offset)).and_then(|_| SkipUnreadable::new(file)).ok()?;
    Archive::open(rest.take(ARCHIVE_SEARCH_LEN)).ok().map(|archive| archive.info().id())
}

/// And not an archive as well, as when a shard was written over an archive's start.
pub(crate) fn is_shard(path: &Path) -> bool {
    let is_only_a_shard = |mut file: DiskFile| match ShardHeader::read(&mut file) {
        Ok(Some(header)) => search_for_archive(header.set().file_len(), file).is_none(),
        Ok(None) | Err(Error::Read(_)) => false,
        Err(_) => true,
    };
    !is_standard(path)
        && path.metadata().is_ok_and(|metadata| is_stored(&metadata))
        && open(path).is_ok_and(is_only_a_shard)
}
