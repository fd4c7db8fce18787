//! Finding shard files among the given paths, and choosing one set of them.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::json;
use shardweave::stream::{self, Archive, ShardHeader};

use crate::arguments::is_standard;
use crate::failure::{Failure, Status};
use crate::group::Group;
use crate::output::TEMPORARY_SUFFIX;
use crate::summary::{Summary, hex, set_json};

/// How far into a file to look for signs of an archive.
const ARCHIVE_PROBE_LEN: u64 = 1 << 20;

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) groups: Vec<Group>,
    /// Files with no sound header.
    pub(crate) unknown: Vec<PathBuf>,
    /// Files that could not be read, or whose header was refused.
    pub(crate) skipped: Vec<(PathBuf, Failure)>,
    /// The files that were named, and not only found in a folder.
    named: Vec<PathBuf>,
}

impl Survey {
    /// Looks at every file that is named, and at those directly in every folder that is.
    pub(crate) fn of(paths: &[PathBuf]) -> Result<Self, Failure> {
        let (mut survey, mut seen) = (Self::default(), HashSet::new());
        for path in paths {
            if is_standard(path) {
                return Err(Failure::usage("shards cannot come from standard input"));
            }
            match list(path) {
                Ok(files) => {
                    let is_new = |file: &PathBuf| {
                        seen.insert(fs::canonicalize(file).unwrap_or_else(|_| file.clone()))
                    };
                    files.into_iter().filter(is_new).for_each(|file| survey.add(file));
                }
                // A dead disk is what the parity is for.
                Err(error) => survey.skipped.push((path.clone(), Failure::io(path)(error))),
            }
        }
        survey.named = paths.iter().filter(|path| path.is_file()).cloned().collect();
        Ok(survey)
    }

    fn named_in_vain(&self) -> impl Iterator<Item = &PathBuf> {
        self.named.iter().filter(|path| self.unknown.contains(path))
    }

    /// Fails if a file that was named is an archive, which would otherwise pass for checked.
    pub(crate) fn refuse_archives(&self) -> Result<(), Failure> {
        let is_archive = |path: &&PathBuf| {
            File::open(path).is_ok_and(|file| Archive::open(file.take(ARCHIVE_PROBE_LEN)).is_ok())
        };
        self.named_in_vain().find(is_archive).map_or(Ok(()), |path| {
            Err(Failure::usage(format_args!(
                "{} is an archive: recover reads those, and verify and repair take one alone",
                path.display()
            )))
        })
    }

    fn add(&mut self, path: PathBuf) {
        let header = File::open(&path)
            .map_err(stream::Error::Read)
            .and_then(|mut file| ShardHeader::read(&mut file));
        match header {
            Ok(Some(header)) => {
                match self.groups.iter_mut().find(|group| group.info == *header.set()) {
                    Some(group) => group.files.push((header.index(), path)),
                    None => self.groups.push(Group {
                        info: header.set().clone(),
                        files: vec![(header.index(), path)],
                    }),
                }
            }
            Ok(None) => self.unknown.push(path),
            Err(error) => self.skipped.push((path.clone(), Failure::stream(error, &path, &[]))),
        }
    }

    /// Takes out the set that `wanted` names; or the only one that has enough shards; or, if none
    /// has, the one with the most, unless another file's has over half of what it needs. Says
    /// which files are strangers to it.
    pub(crate) fn choose(
        &mut self,
        wanted: Option<&OsStr>,
        summary: &mut Summary,
    ) -> Result<Group, Failure> {
        if self.groups.is_empty() {
            self.refuse_archives()?;
            let nothing =
                || Failure { status: Status::BeyondRepair, message: "found no shard files".into() };
            return Err(self.skipped.drain(..).next().map_or_else(nothing, |(_, failure)| failure));
        }
        let is_name = self.groups.iter().any(|group| group.stem() == wanted);
        let is_wanted = |group: &Group| {
            wanted.is_none_or(|wanted| match is_name {
                true => group.stem() == Some(wanted),
                false => wanted
                    .to_str()
                    .is_some_and(|id| hex(&group.info.id()).starts_with(&id.to_ascii_lowercase())),
            })
        };
        let rank = |group: &Group| {
            is_wanted(group).then(|| {
                if group.shards() >= group.info.data_shards() { usize::MAX } else { group.shards() }
            })
        };
        let best = self.groups.iter().filter_map(rank).max();
        let mut chosen: Vec<usize> = (0..self.groups.len())
            .filter(|&index| best.is_some() && rank(&self.groups[index]) == best)
            .collect();
        if let (None, &[first]) = (wanted, &chosen[..]) {
            // So many shards are no strays. They may be what is left of the file that is meant.
            let is_rival = |group: &Group| {
                group.stem() != self.groups[first].stem()
                    && 2 * group.shards() > group.info.data_shards()
            };
            chosen.extend(self.groups.iter().position(is_rival));
        }
        let [index] = chosen[..] else {
            let problem = if best.is_none() {
                "no set matches --set"
            } else {
                "there are several sets; choose one with --set"
            };
            let sets: String =
                self.groups.iter().map(|group| format!("\n  {}", group.describe())).collect();
            return Err(Failure::usage(format_args!("{problem}:{sets}")));
        };

        let mut group = self.groups.remove(index);
        self.unknown.retain(|path| {
            let shard = File::open(path).ok().and_then(|mut file| group.info.identify(&mut file));
            group.files.extend(shard.map(|shard| (shard, path.clone())));
            shard.is_none()
        });
        group.files.sort();
        self.report_others(summary);
        summary.set("set", set_json(&group.info));
        Ok(group)
    }

    fn report_others(&self, summary: &mut Summary) {
        let mut strangers = Vec::new();
        for group in &self.groups {
            let paths: Vec<_> =
                group.files.iter().map(|(_, path)| path.to_string_lossy()).collect();
            summary.say(format_args!("strangers, from {}: {}", group.describe(), paths.join(", ")));
            strangers.push(json!({ "set": set_json(&group.info), "files": paths }));
        }
        summary.set("strangers", strangers);
        let failed = self.skipped.iter().map(|(_, failure)| failure.message.clone());
        let unused = self.named_in_vain().map(|path| format!("{}: not a shard", path.display()));
        let skipped = Vec::from_iter(failed.chain(unused));
        skipped.iter().for_each(|message| summary.say(format_args!("skipped {message}")));
        summary.set("skipped", skipped);
    }
}

fn list(path: &Path) -> std::io::Result<Vec<PathBuf>> {
    if !fs::metadata(path)?.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files =
        fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    files.retain(|file| file.is_file() && !file.to_string_lossy().ends_with(TEMPORARY_SUFFIX));
    files.sort();
    Ok(files)
}
