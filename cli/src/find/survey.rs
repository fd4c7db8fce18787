//! Sorts files into sets of shards, archives and the rest, by a few short reads of each.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde_json::json;
use shardweave::stream::{
    self, Archive, ArchiveInfo, DiskFile, SetInfo, ShardHeader, SkipUnreadable,
};

use super::group::Group;
use super::names::{composed, has_extension, stem_of};
use super::walk::{Entry, is_ours, walk};
use crate::arguments::is_standard;
use crate::failure::{Failure, Status};
use crate::files::{is_disk, is_stored};
use crate::summary::{Summary, set_json, some_of};

/// How far into a named file to look for an archive that is damaged at both ends.
const ARCHIVE_PROBE_LEN: u64 = 4 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// In folders, only shards are looked for.
    Shards,
    Everything,
    Recursive,
}

/// A file that may be a shard of a set, though its header does not say so.
pub(super) struct Unknown {
    pub(super) path: PathBuf,
    /// `None` for a device.
    pub(super) len: Option<u64>,
    pub(super) is_named: bool,
    /// It is in a set already. A misfit there, whose start may have been overwritten, stays on offer.
    pub(super) is_claimed: bool,
}

/// What could not be read, or had a header that was refused.
pub(super) struct Skipped {
    pub(super) path: PathBuf,
    pub(super) failure: Failure,
    /// Whether it is likely to be or to hold a file of ours.
    pub(super) matters: bool,
}

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) groups: Vec<Group>,
    pub(super) archives: Vec<PathBuf>,
    pub(super) unknown: Vec<Unknown>,
    pub(super) skipped: Vec<Skipped>,
    /// Places in `unknown`: by length, by composed stem, and those that are named or named as ours.
    pub(super) by_len: HashMap<u64, Vec<usize>>,
    pub(super) by_stem: HashMap<OsString, Vec<usize>>,
    pub(super) suspects: Vec<usize>,
}

impl Survey {
    pub(crate) fn of(paths: &[PathBuf], scope: Scope) -> Result<Self, Failure> {
        if paths.iter().any(|path| is_standard(path)) {
            return Err(Failure::usage("only an archive can come from standard input, and alone"));
        }
        let (mut survey, mut sets) = (Self::default(), HashMap::new());
        walk(paths, scope == Scope::Recursive, |Entry { path, metadata, is_named }| {
            let added = metadata
                .map_err(Failure::io(&path))
                .and_then(|metadata| survey.add(&path, &metadata, is_named, scope, &mut sets));
            // A dead disk is what the parity is for.
            if let Err(failure) = added {
                let matters = is_named || is_ours(&path) || failure.status != Status::Io;
                survey.skipped.push(Skipped { path, failure, matters });
            }
        });
        survey.groups.iter_mut().for_each(Group::settle);
        Ok(survey)
    }

    fn add(
        &mut self,
        path: &Path,
        metadata: &Metadata,
        is_named: bool,
        scope: Scope,
        sets: &mut HashMap<SetInfo, usize>,
    ) -> Result<(), Failure> {
        if !is_stored(metadata) {
            return Err(Failure::io(path)("it is neither a file nor a block device"));
        }
        let failure = |error| Failure::of_files(error, path, &[]);
        let mut file = File::open(path).and_then(DiskFile::new).map_err(Failure::io(path))?;
        let len = (!is_disk(metadata)).then_some(metadata.len());
        let header = match ShardHeader::read(&mut file) {
            // Its blocks may still tell.
            Err(stream::Error::Read(_)) if is_named || is_ours(path) => None,
            header => header.map_err(failure)?,
        };
        if let Some(header) = header {
            let index = *sets.entry(header.set().clone()).or_insert(self.groups.len());
            if index == self.groups.len() {
                self.groups.push(Group::new(header.set().clone()));
            }
            self.groups[index].files.push((header.index(), path.into()));
            if len.is_some_and(|len| len > header.set().file_len()) {
                self.add_unknown(Unknown { path: path.into(), len, is_named, is_claimed: true });
                if archive_follows(&header, file) {
                    self.archives.push(path.into());
                }
            }
        } else if (is_named || scope != Scope::Shards)
            && is_archive(path, file, is_named).map_err(failure)?
        {
            self.archives.push(path.into());
        } else {
            self.add_unknown(Unknown { path: path.into(), len, is_named, is_claimed: false });
        }
        Ok(())
    }

    fn add_unknown(&mut self, file: Unknown) {
        let index = self.unknown.len();
        if let Some(len) = file.len {
            self.by_len.entry(len).or_default().push(index);
        }
        if !file.is_claimed {
            if let Some(stem) = stem_of(&file.path) {
                self.by_stem.entry(composed(stem)).or_default().push(index);
            }
            self.suspects.extend((file.is_named || is_ours(&file.path)).then_some(index));
        }
        self.unknown.push(file);
    }

    /// The files that are named, or named as ours, and hold nothing that we know.
    pub(super) fn in_vain(&self) -> impl Iterator<Item = &Unknown> {
        self.suspects.iter().map(|&index| &self.unknown[index]).filter(|file| !file.is_claimed)
    }

    /// The files with a name of this set's that hold nothing, and the links to such that are gone.
    pub(crate) fn wrecks_of(&self, group: &Group) -> Vec<&Path> {
        let key = group.key();
        let places = key.and_then(|key| self.by_stem.get(key)).into_iter().flatten();
        let files = places.map(|&index| &self.unknown[index]).filter(|file| !file.is_claimed);
        let links = self.skipped.iter().map(|skipped| skipped.path.as_path()).filter(|path| {
            stem_of(path).map(composed).as_deref() == key && path.is_symlink() && !path.exists()
        });
        files.map(|file| file.path.as_path()).chain(links).collect()
    }

    /// Every file that is a shard or an archive.
    pub(crate) fn known_paths(&self) -> impl Iterator<Item = &Path> {
        let shards = self.groups.iter().flat_map(|group| &group.files).map(|(_, path)| path);
        shards.chain(&self.archives).map(PathBuf::as_path)
    }

    /// Names the sets that were not used.
    pub(crate) fn report_strangers(&self, strangers: &[usize], summary: &mut Summary) {
        let groups = || strangers.iter().map(|&index| &self.groups[index]);
        let paths =
            |group: &Group| Vec::from_iter(group.paths().map(|path| path.display().to_string()));
        let line = |group: &Group| {
            format!("strangers, from {}: {}", group.describe(), some_of(paths(group)).join(", "))
        };
        some_of(groups().map(line)).iter().for_each(|line| summary.say(line));
        let fields = |group: &Group| json!({ "set": set_json(&group.info), "files": paths(group) });
        summary.set("strangers", Vec::from_iter(groups().map(fields)));
    }

    pub(crate) fn report_skipped(&self, summary: &mut Summary) {
        let failed = self.skipped.iter().map(|skipped| skipped.failure.message.clone());
        let unused = self.in_vain().map(|file| {
            if is_ours(&file.path) {
                format!("{}: nothing in it is readable", file.path.display())
            } else {
                format!("{}: not a shard", file.path.display())
            }
        });
        let skipped = Vec::from_iter(failed.chain(unused));
        let lines = some_of(skipped.iter().map(|message| format!("skipped {message}")));
        lines.iter().for_each(|line| summary.say(line));
        summary.set("skipped", skipped);
    }
}

fn is_archive(path: &Path, mut file: DiskFile, is_named: bool) -> Result<bool, stream::Error> {
    match ArchiveInfo::probe(&mut file) {
        Ok(None) | Err(stream::Error::Read(_)) if is_named || has_extension(path, "swa") => {
            Ok(has_archive_from(0, file))
        }
        found => Ok(found?.is_some()),
    }
}

/// As when a shard was written over an archive's start.
fn archive_follows(header: &ShardHeader, file: DiskFile) -> bool {
    has_archive_from(header.set().file_len(), file)
}

fn has_archive_from(offset: u64, mut file: DiskFile) -> bool {
    let rest = file.seek(SeekFrom::Start(offset)).and_then(|_| SkipUnreadable::new(file));
    rest.is_ok_and(|rest| Archive::open(rest.take(ARCHIVE_PROBE_LEN)).is_ok())
}

/// And not an archive as well.
pub(crate) fn is_shard(path: &Path) -> bool {
    let has_header = |mut file: DiskFile| match ShardHeader::read(&mut file) {
        Ok(Some(header)) => !archive_follows(&header, file),
        Ok(None) | Err(stream::Error::Read(_)) => false,
        Err(_) => true,
    };
    !is_standard(path)
        && path.metadata().is_ok_and(|metadata| is_stored(&metadata))
        && File::open(path).and_then(DiskFile::new).is_ok_and(has_header)
}
