//! Sorts files into sets of shards, archives and the rest, by a few short reads of each.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::Metadata;
use std::path::{Path, PathBuf};

use serde_json::json;
use shardweave::stream::{ArchiveInfo, Error, SetInfo};

use super::group::{Group, Member, Tie};
use super::recognise::{self, Ends, Unknown, is_worth_searching, search_for_archive};
use super::walk::{Entry, Exclusions, walk};
use crate::arguments::is_standard;
use crate::failure::{Failure, Status};
use crate::files::{Identity, Source, has_extension, has_our_extension, is_stored};
use crate::summary::{Summary, set_json, some_of};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// In folders, only shards are looked for.
    Shards,
    Everything,
    Recursive,
}

pub(super) struct FoundArchive {
    pub(super) path: PathBuf,
    pub(super) id: [u8; 16],
    pub(super) is_named: bool,
}

/// What could not be read, or had a header that was refused.
pub(super) struct Skipped {
    pub(super) path: PathBuf,
    pub(super) failure: Failure,
    /// Whether it is likely to be or to hold a file of ours.
    pub(super) matters: bool,
}

/// A file, and its name unless it has a header. Without one, each of its names may mean something else.
type FileKey = (Identity, Option<OsString>);

#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) groups: Vec<Group>,
    pub(super) archives: Vec<FoundArchive>,
    pub(super) unknown: Vec<Unknown>,
    pub(super) skipped: Vec<Skipped>,
    /// Every file that has been seen, with the names that it was found under after the first.
    other_names: HashMap<FileKey, Vec<PathBuf>>,
    /// Places in `groups`.
    sets: HashMap<SetInfo, usize>,
}

impl Survey {
    pub(crate) fn of(
        paths: &[PathBuf],
        scope: Scope,
        exclusions: &Exclusions,
    ) -> Result<Self, Failure> {
        if paths.iter().any(|path| is_standard(path)) {
            return Err(Failure::usage("only an archive can come from standard input, and alone"));
        }
        let mut survey = Self::default();
        walk(paths, scope == Scope::Recursive, exclusions, |Entry { path, metadata, is_named }| {
            let added = metadata
                .map_err(Failure::io(&path))
                .and_then(|metadata| survey.visit(&path, metadata, is_named, scope));
            // A dead disk is what the parity is for.
            if let Err(failure) = added {
                let matters = is_named || has_our_extension(&path) || failure.status != Status::Io;
                survey.skipped.push(Skipped { path, failure, matters });
            }
        });
        survey.groups.iter_mut().for_each(Group::settle);
        Ok(survey)
    }

    fn visit(
        &mut self,
        path: &Path,
        metadata: Metadata,
        is_named: bool,
        scope: Scope,
    ) -> Result<(), Failure> {
        if !is_stored(&metadata) {
            return Err(Failure::io(path)("it is neither a file nor a block device"));
        }
        let seen = Source::with_metadata(path, metadata);
        let [by_header, by_name] = keys_of(&seen);
        for key in [&by_header, &by_name] {
            if let Some(names) = self.other_names.get_mut(key) {
                names.push(path.into());
                return Ok(());
            }
        }
        let has_header = self.add(seen, is_named, scope);
        let key = if matches!(has_header, Ok(false)) { by_name } else { by_header };
        self.other_names.insert(key, Vec::new());
        has_header.map(drop)
    }

    /// Returns whether it has a header.
    fn add(&mut self, seen: Source, is_named: bool, scope: Scope) -> Result<bool, Failure> {
        let path = &seen.path.clone();
        let mut file = recognise::open(path).map_err(Failure::io(path))?;
        let unknown = Unknown { seen, is_named, is_placed: false };
        let failure = |error| Failure::of_files(error, path, &[]);
        let ends = match Ends::of(&mut file, unknown.is_ours()) {
            // Its blocks may still tell.
            Err(Error::Read(_)) if unknown.is_ours() => Ends::default(),
            ends => ends.map_err(failure)?,
        };
        for header in &ends.headers {
            let index = *self.sets.entry(header.set().clone()).or_insert(self.groups.len());
            if index == self.groups.len() {
                self.groups.push(Group::new(header.set().clone()));
            }
            self.groups[index].members.push(Member::new(header.index(), &unknown, Tie::Header));
        }
        if let Some(header) = ends.headers.first() {
            if unknown.seen.len() > header.set().file_len() {
                self.add_archive(path, search_for_archive(header.set().file_len(), file), is_named);
            }
            // Its one header may have come from another file.
            self.unknown.extend((!ends.agree).then_some(Unknown { is_placed: true, ..unknown }));
            return Ok(true);
        }
        // One with a shard's name waits until the sets have been asked.
        if (is_named || scope != Scope::Shards) && !has_extension(path, "swv") {
            let info = match ArchiveInfo::probe(&mut file) {
                Err(Error::Read(_)) => None,
                info => info.map_err(failure)?,
            };
            if self.add_archive(path, info.map(|info| info.id()), is_named) {
                return Ok(true);
            }
        }
        self.unknown.push(unknown);
        Ok(false)
    }

    fn add_archive(&mut self, path: &Path, id: Option<[u8; 16]>, is_named: bool) -> bool {
        self.archives.extend(id.map(|id| FoundArchive { path: path.into(), id, is_named }));
        id.is_some()
    }

    /// Looks in one of our files that no set has taken.
    pub(super) fn search_for_archive_in(&mut self, index: usize) {
        let file = &self.unknown[index];
        let (path, is_named) = (file.seen.path.clone(), file.is_named);
        if !file.is_placed && file.is_ours() && is_worth_searching(&path) {
            let id = recognise::open(&path).ok().and_then(|file| search_for_archive(0, file));
            self.unknown[index].is_placed = self.add_archive(&path, id, is_named);
        }
    }

    /// Our files that hold nothing that we know.
    pub(super) fn unplaced(&self) -> impl Iterator<Item = &Unknown> {
        self.unknown.iter().filter(|file| file.is_ours() && !file.is_placed)
    }

    /// The links to a file that were passed over.
    pub(crate) fn other_names(&self, file: &Source) -> &[PathBuf] {
        keys_of(file).iter().find_map(|key| self.other_names.get(key)).map_or(&[], Vec::as_slice)
    }

    /// Every file that is a shard or an archive.
    pub(crate) fn known_paths(&self) -> impl Iterator<Item = &Path> {
        let archives = self.archives.iter().map(|archive| archive.path.as_path());
        self.groups.iter().flat_map(Group::paths).chain(archives)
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
        let skipped = Vec::from_iter(failed.chain(self.unplaced().map(Unknown::verdict)));
        let lines = some_of(skipped.iter().map(|message| format!("skipped {message}")));
        lines.iter().for_each(|line| summary.say(line));
        summary.set("skipped", skipped);
    }
}

fn keys_of(file: &Source) -> [FileKey; 2] {
    [None, file.path.file_name().map(OsString::from)].map(|name| (file.identity.clone(), name))
}
