//! Where `repair` puts new shard files. Names come from the set's other files, never from what the
//! files hold.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::arguments::Repair;
use crate::files::folder_of;
use crate::find::{Group, Homes, Survey, is_same_name, shard_name};
use crate::summary::short_id;

pub(super) struct Placement {
    pub(super) shard: usize,
    pub(super) path: PathBuf,
    pub(super) slot: Slot,
}

/// What has that path now.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slot {
    Free,
    /// A file that is too damaged to say what it is, or a link to one that is gone.
    Wreck,
    Stranger,
}

pub(super) struct Placer<'a> {
    arguments: &'a Repair,
    survey: &'a Survey,
    /// The folders that were given, or whose files were.
    given: Vec<&'a Path>,
    /// Every folder with a shard or an archive in or below it.
    used: HashSet<&'a Path>,
    /// The pairs of folders that share a set.
    partners: HashSet<(&'a Path, &'a Path)>,
}

fn folders_of(group: &Group) -> Vec<&Path> {
    distinct(group.paths().map(folder_of))
}

fn distinct<'a>(folders: impl Iterator<Item = &'a Path>) -> Vec<&'a Path> {
    let mut seen = HashSet::new();
    folders.filter(|&folder| seen.insert(folder)).collect()
}

impl<'a> Placer<'a> {
    pub(super) fn new(arguments: &'a Repair, survey: &'a Survey) -> Self {
        let paths = arguments.subjects.paths.iter().filter(|path| path.is_dir() || path.is_file());
        let given = distinct(paths.map(|path| if path.is_dir() { path } else { folder_of(path) }));
        let used = survey.known_paths().flat_map(|path| folder_of(path).ancestors()).collect();
        let mut partners = HashSet::new();
        for folders in survey.groups.iter().map(folders_of) {
            partners.extend(folders.iter().flat_map(|&a| folders.iter().map(move |&b| (a, b))));
        }
        Self { arguments, survey, given, used, partners }
    }

    /// For the missing shards, and for copies that spread a crowded set.
    pub(super) fn place(&self, group: &Group, missing: &[usize]) -> Vec<Placement> {
        let (total, folders) = (group.info.total_shards(), self.folders(group));
        let mut homes =
            Homes::new(group.files.iter().map(|(shard, path)| (*shard, path.as_path())));
        let mut placements = Vec::new();
        // Wrecks go first, so that their folders count as having those shards.
        let wrecks = self.survey.wrecks_of(group);
        // One of the same name elsewhere is another file's.
        let near = [&folders[..], &folders_of(group)].concat();
        for &shard in missing {
            let name = shard_name(group.stem().unwrap_or_default(), shard, total);
            let is_its = |path: &&&Path| {
                path.file_name().is_some_and(|own| is_same_name(own, &name))
                    && (path.exists() || self.arguments.output.is_empty())
                    && near.contains(&folder_of(path))
            };
            if let Some(path) = wrecks.iter().find(is_its) {
                homes.assign(shard, folder_of(path));
                placements.push(Placement { shard, path: path.into(), slot: Slot::Wreck });
            }
        }
        // Encoding deals the shards out in turn, so a tie goes to this shard's turn.
        let emptiest = |homes: &Homes, shard: usize| {
            let in_turn = folders.iter().cycle().skip(shard % folders.len()).take(folders.len());
            in_turn.copied().min_by_key(|folder| homes.count(folder)).unwrap_or(Path::new("."))
        };
        for &shard in missing {
            if placements.iter().all(|placement| placement.shard != shard) {
                let folder = emptiest(&homes, shard);
                homes.assign(shard, folder);
                placements.push(self.name(group, shard, folder));
            }
        }

        let is_crowded = homes.crowding(group.info.parity_shards()).is_some();
        while is_crowded || self.arguments.output.len() > 1 {
            let (folder, fullest) = (emptiest(&homes, 0), homes.fullest());
            let movable = || fullest.iter().copied().filter(|shard| !missing.contains(shard));
            let in_turn = movable().find(|shard| folders[shard % folders.len()] == folder);
            let Some(shard) =
                in_turn.or(movable().max()).filter(|_| homes.count(folder) + 1 < fullest.len())
            else {
                break;
            };
            homes.assign(shard, folder);
            placements.retain(|placement| placement.shard != shard);
            placements.push(self.name(group, shard, folder));
        }
        placements
    }

    /// Those of `--output`; or else the set's own, and the given ones that are not other files'.
    /// Among trees, a folder with no shards may be anything.
    fn folders<'g>(&'g self, group: &'g Group) -> Vec<&'g Path> {
        if !self.arguments.output.is_empty() {
            return distinct(self.arguments.output.iter().map(PathBuf::as_path));
        }
        let own = distinct(
            group.paths().filter(|path| path.is_file() || path.is_symlink()).map(folder_of),
        );
        let is_open = |folder: &&Path| {
            (!self.arguments.subjects.recursive && !self.used.contains(folder))
                || own.iter().any(|&own| self.partners.contains(&(own, folder)))
        };
        let folders =
            distinct(self.given.iter().copied().filter(is_open).chain(own.iter().copied()));
        if folders.is_empty() { vec![Path::new(".")] } else { folders }
    }

    /// The usual name if it is free, and otherwise one with the set's identity in it.
    fn name(&self, group: &Group, shard: usize, folder: &Path) -> Placement {
        let id = short_id(&group.info.id());
        let path = |stem: &OsStr| folder.join(shard_name(stem, shard, group.info.total_shards()));
        let mut stem = group.stem().map_or_else(|| OsString::from(&id), OsStr::to_owned);
        let (usual, mut attempt) = (stem.clone(), 0);
        loop {
            let path = path(&stem);
            let is_stranger =
                |other: &Group| other.info != group.info && other.paths().any(|own| own == path);
            let is_too_long = match path.symlink_metadata() {
                Err(error)
                    if error.kind() == ErrorKind::InvalidFilename && stem.len() > 2 * id.len() =>
                {
                    true
                }
                Err(_) => return Placement { shard, path, slot: Slot::Free },
                Ok(_) if self.arguments.force && self.survey.groups.iter().any(is_stranger) => {
                    return Placement { shard, path, slot: Slot::Stranger };
                }
                Ok(_) => false,
            };
            stem = if is_too_long { OsString::new() } else { usual.clone() };
            stem.push(format!("{}{id}", if is_too_long { "" } else { "." }));
            stem.push(if attempt > 0 { format!("-{attempt}") } else { String::new() });
            attempt += 1;
        }
    }
}
