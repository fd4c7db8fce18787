//! The files of one set of shards.

use std::collections::{BTreeMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde_json::json;
use shardweave::stream::{DiskFile, Report, SetInfo, ShardSet};

use super::names::{composed, stem_of};
use crate::failure::Failure;
use crate::files::{Damage, Kind, Source, progress};
use crate::summary::{Summary, ranges_json, ranges_text, short_id};

pub(crate) struct Group {
    pub(crate) info: SetInfo,
    /// Each with the shard it holds, in that order.
    pub(crate) files: Vec<(usize, PathBuf)>,
    /// The stem that most of its files' names have, as it is and composed.
    stem: Option<(OsString, OsString)>,
}

impl Group {
    pub(super) fn new(info: SetInfo) -> Self {
        Self { info, files: Vec::new(), stem: None }
    }

    /// After files have been added.
    pub(super) fn settle(&mut self) {
        self.files.sort();
        let mut counts = BTreeMap::new();
        self.paths().filter_map(stem_of).for_each(|stem| *counts.entry(stem).or_insert(0) += 1);
        let stem = counts.into_iter().max_by_key(|&(_, count)| count);
        self.stem = stem.map(|(stem, _)| (stem.to_owned(), composed(stem)));
    }

    /// How many different shards it has.
    pub(crate) fn shards(&self) -> usize {
        self.files.iter().map(|&(shard, _)| shard).collect::<HashSet<_>>().len()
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
        self.files.iter().map(|(_, path)| path.as_path())
    }

    /// Where it is and which it is, for a list of many.
    pub(crate) fn label(&self) -> String {
        let first = &self.files[0].1;
        let path = self.stem().map_or(first.clone(), |stem| first.with_file_name(stem));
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

    pub(crate) fn open(&self) -> Result<OpenGroup<'_>, Failure> {
        let mut open = OpenGroup { group: self, sources: Vec::new(), files: Vec::new() };
        for path in self.paths() {
            let file = File::open(path).map_err(Failure::io(path))?;
            open.sources.push(Source::new(path, &file)?);
            open.files.push(DiskFile::new(file).map_err(Failure::io(path))?);
        }
        Ok(open)
    }
}

/// It can be read more than once, and remembers the bad sectors.
pub(crate) struct OpenGroup<'g> {
    pub(crate) group: &'g Group,
    pub(crate) sources: Vec<Source>,
    files: Vec<DiskFile>,
}

impl OpenGroup<'_> {
    /// The progress bar expects so many files to be read.
    pub(crate) fn set(&mut self, files_read: usize) -> Result<ShardSet<impl Read + Seek>, Failure> {
        let Group { info, files, .. } = self.group;
        let bar = progress(Some(info.file_len().saturating_mul(files_read as u64)));
        let mut set = ShardSet::new(info);
        for (((shard, path), file), source) in files.iter().zip(&mut self.files).zip(&self.sources)
        {
            let end = if source.kind == Kind::Disk { info.file_len() } else { u64::MAX };
            set.add(*shard, Counted { file, end, bar: bar.clone() })
                .map_err(|error| Failure::of_files(error, path, &[]))?;
        }
        Ok(set)
    }

    /// Windows may refuse to replace a file that is open.
    pub(crate) fn close(self) -> Vec<Source> {
        self.sources
    }

    pub(crate) fn damage<'a>(&'a self, report: &'a Report, file: usize) -> Damage<'a> {
        let (source, unreadable) = (&self.sources[file], self.files[file].unreadable());
        Damage {
            source,
            report,
            file,
            unreadable,
            len: Some(self.group.info.file_len()),
            is_archive: false,
        }
    }

    /// Lists the damaged files and the missing shards.
    pub(crate) fn report_damage(&self, report: &Report, summary: &mut Summary) {
        let mut files = Vec::new();
        for (index, (shard, path)) in self.group.files.iter().enumerate() {
            let (name, damage, unreadable) =
                (path.display(), report.damage(index), self.files[index].unreadable());
            if !damage.is_empty() {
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
        summary.set("missing", report.missing_shards());
        if !report.missing_shards().is_empty() {
            let shards: Vec<String> =
                report.missing_shards().iter().map(usize::to_string).collect();
            summary.say(format_args!("missing shards: {}", shards.join(", ")));
        }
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
