//! The files of one set of shards, and their names.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use serde_json::json;
use shardweave::stream::{self, SetInfo, ShardSet};

use crate::failure::Failure;
use crate::input::progress;
use crate::summary::{Summary, hex, ranges_json, ranges_text};

pub(crate) struct Group {
    pub(crate) info: SetInfo,
    /// Each with the shard it holds, in that order.
    pub(crate) files: Vec<(usize, PathBuf)>,
}

/// `STEM.NN.swv`, with as many digits as the set's last shard needs.
pub(crate) fn shard_name(stem: &OsStr, shard: usize, total: usize) -> OsString {
    let mut name = stem.to_owned();
    name.push(format!(".{shard:0width$}.swv", width = if total > 100 { 3 } else { 2 }));
    name
}

fn stem_of(path: &Path) -> Option<&OsStr> {
    let numbered =
        Path::new(path.file_stem().filter(|_| path.extension() == Some("swv".as_ref()))?);
    numbered.extension()?.to_str()?.parse::<u8>().ok().and(numbered.file_stem())
}

impl Group {
    /// How many different shards it has.
    pub(crate) fn shards(&self) -> usize {
        self.files.iter().map(|&(shard, _)| shard).collect::<HashSet<_>>().len()
    }

    /// The stem that most of its files' names have.
    pub(crate) fn stem(&self) -> Option<&OsStr> {
        let stems = || self.files.iter().filter_map(|(_, path)| stem_of(path));
        stems().max_by_key(|&stem| stems().filter(|&other| other == stem).count())
    }

    pub(crate) fn paths(&self) -> Vec<&Path> {
        self.files.iter().map(|(_, path)| path.as_path()).collect()
    }

    pub(crate) fn describe(&self) -> String {
        let (info, name) = (&self.info, self.stem().map(|stem| format!(" ({})", stem.display())));
        let (id, len, k, m) =
            (hex(&info.id()[..4]), info.data_len(), info.data_shards(), info.parity_shards());
        format!(
            "set {id}{}: {len} bytes, {} of {k}+{m} shards",
            name.unwrap_or_default(),
            self.shards()
        )
    }

    /// Opens its files. The progress bar expects so many of them to be read.
    pub(crate) fn open(
        &self,
        files_read: usize,
    ) -> Result<ShardSet<impl Read + Seek + use<>>, Failure> {
        let bar = progress(Some(self.info.file_len().saturating_mul(files_read as u64)));
        let mut set = ShardSet::new(&self.info);
        for (shard, path) in &self.files {
            let file = File::open(path).map_err(Failure::io(path))?;
            set.add(*shard, Counted { file, bar: bar.clone() })
                .map_err(|error| Failure::stream(error, path, &[]))?;
        }
        Ok(set)
    }

    /// Lists the damaged files and the missing shards.
    pub(crate) fn report_damage(&self, report: &stream::Report, summary: &mut Summary) {
        let mut files = Vec::new();
        for (index, (shard, path)) in self.files.iter().enumerate() {
            let damage = report.damage(index);
            if !damage.is_empty() {
                summary.say(format_args!(
                    "{}: shard {shard} is damaged at bytes {}",
                    path.display(),
                    ranges_text(damage)
                ));
            }
            files.push(json!({ "path": path.to_string_lossy(), "shard": shard, "damage": ranges_json(damage) }));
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
struct Counted {
    file: File,
    bar: indicatif::ProgressBar,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.file.read(buffer).inspect(|&len| self.bar.inc(len as u64))
    }
}

impl Seek for Counted {
    fn seek(&mut self, position: std::io::SeekFrom) -> std::io::Result<u64> {
        self.file.seek(position)
    }
}
