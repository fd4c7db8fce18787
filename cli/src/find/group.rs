//! The files of one set of shards.

use std::collections::{BTreeMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use serde_json::json;
use shardweave::stream::{DiskFile, Report, SetInfo, ShardSet};

use super::names::{composed, stem_of};
use super::recognise::{self, Ends, Unknown};
use crate::failure::Failure;
use crate::files::{
    Examined, Kind, Lock, Locker, Role, Source, changed, has_our_extension, progress,
};
use crate::summary::{Summary, ranges_json, ranges_text, short_id};

/// What shows that a file belongs to a set.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tie {
    Header,
    Blocks,
    Name,
}

pub(crate) struct Member {
    pub(crate) shard: usize,
    /// As the survey saw it.
    pub(crate) seen: Source,
    pub(crate) tie: Tie,
    pub(super) role: Role,
    is_named: bool,
    /// The places in the survey of the other sets that it has parts of.
    pub(crate) other_sets: Vec<usize>,
}

impl Member {
    pub(super) fn new(shard: usize, file: &Unknown, tie: Tie) -> Self {
        let role = match tie {
            Tie::Header => Role::Shard,
            _ if !file.is_ours() => Role::Foreign,
            Tie::Blocks => Role::Shard,
            Tie::Name => Role::LostShard,
        };
        Self {
            shard,
            seen: file.seen.clone(),
            tie,
            role,
            is_named: file.is_named,
            other_sets: Vec::new(),
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.seen.path
    }

    /// Whether the set may count on it, and mend it.
    pub(crate) fn is_ours(&self) -> bool {
        self.role != Role::Foreign
    }

    fn has_anything(&self) -> bool {
        self.is_ours() && self.tie != Tie::Name
    }
}

pub(crate) struct Group {
    pub(crate) info: SetInfo,
    /// In the order of their shards.
    pub(crate) members: Vec<Member>,
    /// The stem that most of its files' names have, as it is and composed.
    stem: Option<(OsString, OsString)>,
    /// How many different shards some file has a header or a block of.
    shards: usize,
}

impl Group {
    pub(super) fn new(info: SetInfo) -> Self {
        Self { info, members: Vec::new(), stem: None, shards: 0 }
    }

    /// After files have been added.
    pub(super) fn settle(&mut self) {
        self.members.sort_by(|a, b| (a.shard, a.path()).cmp(&(b.shard, b.path())));
        let mut counts = BTreeMap::new();
        self.paths().filter_map(stem_of).for_each(|stem| *counts.entry(stem).or_insert(0) += 1);
        let stem = counts.into_iter().max_by_key(|&(_, count)| count);
        self.stem = stem.map(|(stem, _)| (stem.to_owned(), composed(stem)));
        let found = self.members.iter().filter(|member| member.tie != Tie::Name);
        self.shards = found.map(|member| member.shard).collect::<HashSet<_>>().len();
    }

    /// How many different shards it has.
    pub(crate) fn shards(&self) -> usize {
        self.shards
    }

    pub(super) fn lacks(&self, shard: usize) -> bool {
        shard < self.info.total_shards()
            && !self.members.iter().any(|member| member.shard == shard && member.has_anything())
    }

    pub(super) fn has(&self, file: &Source) -> bool {
        self.members.iter().any(|member| member.seen.identity == file.identity)
    }

    /// The shards for which it has no member that `counts`.
    pub(crate) fn shards_without(&self, counts: impl Fn(&Member) -> bool) -> Vec<usize> {
        let held: HashSet<_> = self
            .members
            .iter()
            .filter(|member| counts(member))
            .map(|member| member.shard)
            .collect();
        (0..self.info.total_shards()).filter(|shard| !held.contains(shard)).collect()
    }

    /// Those of which no file of ours has anything.
    pub(crate) fn missing(&self) -> Vec<usize> {
        self.shards_without(Member::has_anything)
    }

    pub(crate) fn has_enough(&self) -> bool {
        self.shards() >= self.info.data_shards()
    }

    pub(super) fn is_complete(&self) -> bool {
        self.shards() == self.info.total_shards()
    }

    pub(crate) fn stem(&self) -> Option<&OsStr> {
        self.stem.as_ref().map(|(stem, _)| stem.as_os_str())
    }

    /// Its stem, for comparing.
    pub(super) fn key(&self) -> Option<&OsStr> {
        self.stem.as_ref().map(|(_, key)| key.as_os_str())
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.members.iter().map(Member::path)
    }

    /// Where it is and which it is, for a list of many.
    pub(crate) fn label(&self) -> String {
        let first = self.members[0].path();
        let path = self.stem().map_or(first.into(), |stem| first.with_file_name(stem));
        format!("{} (set {})", path.display(), short_id(&self.info.id()))
    }

    pub(crate) fn describe(&self) -> String {
        let (info, name) = (&self.info, self.stem().map(|stem| format!(" ({})", stem.display())));
        let (id, len, k, m) =
            (short_id(&info.id()), info.data_len(), info.data_shards(), info.parity_shards());
        format!(
            "set {id}{}: {len} bytes, {} of {k}+{m} shards",
            name.unwrap_or_default(),
            self.shards()
        )
    }

    /// With a `locker`, each file is locked before anything is read of it.
    pub(crate) fn open(&self, mut locker: Option<Locker>) -> Result<OpenGroup<'_>, Failure> {
        let mut open =
            OpenGroup { group: self, sources: Vec::new(), locks: Vec::new(), files: Vec::new() };
        for member in &self.members {
            let path = member.path();
            let file = File::open(path).map_err(Failure::io(path))?;
            open.locks
                .push(locker.as_mut().map_or(Ok(Lock::Later), |locker| locker.lock(path, &file))?);
            let source = Source::new(path, &file)?;
            let mut file = DiskFile::new(file).map_err(Failure::io(path))?;
            // The survey of a tree may be hours old.
            if member.is_ours()
                && !member.seen.is_unchanged(&source)
                && !self.is_still_in(member.shard, &mut file)
            {
                return Err(changed(path));
            }
            open.sources.push(source);
            open.files.push(file);
        }
        Ok(open)
    }

    /// Whether it has enough shards to decode, and yet loses something without this file.
    pub(crate) fn depends_on(&self, file: &Source) -> bool {
        let mut set = ShardSet::new(&self.info);
        for member in self.members.iter().filter(|member| member.seen.identity != file.identity) {
            _ = recognise::open(member.path()).map(|file| set.add(member.shard, file));
        }
        self.has_enough() && set.decode(io::sink()).is_err()
    }

    fn is_still_in(&self, shard: usize, file: &mut DiskFile) -> bool {
        let headers = Ends::of(file, false).map(|ends| ends.headers).unwrap_or_default();
        matches!(&headers[..], [header] if *header.set() == self.info && header.index() == shard)
    }
}

/// It can be read more than once, and remembers the bad sectors.
pub(crate) struct OpenGroup<'g> {
    pub(crate) group: &'g Group,
    pub(crate) sources: Vec<Source>,
    locks: Vec<Lock>,
    files: Vec<DiskFile>,
}

impl OpenGroup<'_> {
    /// The progress bar expects so many files to be read.
    pub(crate) fn set(&mut self, files_read: usize) -> Result<ShardSet<impl Read + Seek>, Failure> {
        let Group { info, members, .. } = self.group;
        let bar = progress(Some(info.file_len().saturating_mul(files_read as u64)));
        let mut set = ShardSet::new(info);
        for ((member, file), source) in members.iter().zip(&mut self.files).zip(&self.sources) {
            let end = if source.kind == Kind::Disk { info.file_len() } else { u64::MAX };
            set.add(member.shard, Counted { file, end, bar: bar.clone() })
                .map_err(|error| Failure::of_files(error, member.path(), &[]))?;
        }
        Ok(set)
    }

    /// Windows may refuse to replace a file that is open. The locks stay.
    pub(crate) fn close_files(&mut self) {
        self.files.clear();
    }

    pub(crate) fn examined<'a>(&'a self, report: &'a Report, file: usize) -> Examined<'a> {
        let member = &self.group.members[file];
        Examined {
            source: &self.sources[file],
            lock: &self.locks[file],
            role: member.role,
            is_meant: member.is_named || has_our_extension(member.path()),
            report,
            file,
            unreadable: self.files[file].unreadable(),
            len: Some(self.group.info.file_len()),
        }
    }

    /// Lists the damaged files and the missing shards.
    pub(crate) fn report_damage(&self, report: &Report, summary: &mut Summary) {
        let mut files = Vec::new();
        for (index, member) in self.group.members.iter().enumerate() {
            let (shard, path) = (member.shard, member.path());
            let (name, damage, unreadable) =
                (path.display(), report.damage(index), self.files[index].unreadable());
            if !member.is_ours() {
                summary.say(format_args!("{name}: has blocks of shard {shard}, and is only read"));
            } else if member.tie == Tie::Name {
                summary.say(format_args!("{name}: no block of shard {shard} is sound"));
            } else if !damage.is_empty() {
                let bytes = ranges_text(damage);
                summary.say(format_args!("{name}: shard {shard} is damaged at bytes {bytes}"));
            }
            summary.note_read_errors(path, unreadable);
            for other in report.others(index) {
                summary.warn(format_args!(
                    "{name} also holds another shard, of set {}",
                    short_id(other)
                ));
            }
            files.push(json!({
                "path": path.to_string_lossy(),
                "shard": shard,
                "damage": ranges_json(damage),
                "unreadable": ranges_json(unreadable),
                "shifted": report.is_shifted(index),
            }));
        }
        summary.set("files", files);
        let missing = self.group.missing();
        if !missing.is_empty() {
            let shards = Vec::from_iter(missing.iter().map(usize::to_string));
            summary.say(format_args!("missing shards: {}", shards.join(", ")));
        }
        summary.set("missing", missing);
    }
}

/// Counts what is read. indicatif's own wrapper would take each seek for the whole set's position.
struct Counted<'f> {
    file: &'f mut DiskFile,
    /// On a device, where the shard ends and unused space begins.
    end: u64,
    bar: indicatif::ProgressBar,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.file.read(buffer)?;
        self.bar.inc(len as u64);
        Ok(len)
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        match self.file.seek(position)? {
            offset if offset > self.end => self.file.seek(SeekFrom::Start(self.end)),
            offset => Ok(offset),
        }
    }
}
