//! How a set's shards are spread over disks.
//!
//! A system does not say which folders share a physical disk. So each folder that the user names counts as one, with
//! all that lies below it on the same file system.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::files::{file_system_of, folder_of};

/// The folders that count as disks, by their real paths.
pub(crate) struct Roots(HashSet<PathBuf>);

/// A root, and a file system below it.
type Disk = (PathBuf, u64);

impl Roots {
    pub(crate) fn new<'a>(folders: impl IntoIterator<Item = &'a Path>) -> Self {
        Self(folders.into_iter().map(real).collect())
    }

    /// Without those that lie inside another.
    pub(crate) fn outermost(self) -> Self {
        let is_inside = |root: &Path| root.ancestors().skip(1).any(|outer| self.0.contains(outer));
        Self(self.0.iter().filter(|root| !is_inside(root)).cloned().collect())
    }

    /// The nearest root above a folder, and the rest of its path. Outside them all, a folder is its own root.
    pub(crate) fn split(&self, folder: &Path) -> (PathBuf, PathBuf) {
        let folder = real(folder);
        let root = folder.ancestors().find(|outer| self.0.contains(*outer)).unwrap_or(&folder);
        (root.into(), folder.strip_prefix(root).unwrap_or(Path::new("")).into())
    }

    fn disk_of(&self, folder: &Path) -> Disk {
        (self.split(folder).0, real(folder).ancestors().find_map(file_system_of).unwrap_or(0))
    }
}

/// The folder need not exist yet.
fn real(folder: &Path) -> PathBuf {
    fs::canonicalize(folder).unwrap_or_else(|_| match folder.file_name() {
        Some(name) => real(folder_of(folder)).join(name),
        None => folder.into(),
    })
}

/// The shards that each disk is counted on for. One with several copies counts on one disk only.
pub(crate) struct Homes<'r> {
    roots: &'r Roots,
    shards: BTreeMap<Disk, Vec<usize>>,
}

impl<'r> Homes<'r> {
    /// For files with the shards they hold. A link counts where it leads.
    pub(crate) fn new<'a>(
        roots: &'r Roots,
        files: impl IntoIterator<Item = (usize, &'a Path)>,
    ) -> Self {
        let mut copies: BTreeMap<usize, Vec<Disk>> = BTreeMap::new();
        for (shard, path) in files {
            let disk = match fs::canonicalize(path) {
                Ok(real) if real.is_file() => roots.disk_of(folder_of(&real)),
                Ok(device) => (device, 0),
                Err(_) => roots.disk_of(folder_of(path)),
            };
            copies.entry(shard).or_default().push(disk);
        }
        let mut copies = Vec::from_iter(copies);
        copies.sort_by_key(|(_, disks)| disks.len());
        let mut shards = BTreeMap::new();
        for (shard, disks) in copies {
            if let Some(emptiest) =
                disks.into_iter().min_by_key(|disk| shards.get(disk).map_or(0, Vec::len))
            {
                shards.entry(emptiest).or_insert_with(Vec::new).push(shard);
            }
        }
        Self { roots, shards }
    }

    pub(crate) fn disks(&self) -> usize {
        self.shards.len()
    }

    /// The shards on this folder's disk.
    pub(crate) fn count(&self, folder: &Path) -> usize {
        self.shards.get(&self.roots.disk_of(folder)).map_or(0, Vec::len)
    }

    /// The shards of the disk that has the most.
    pub(crate) fn fullest(&self) -> &[usize] {
        self.shards.values().max_by_key(|shards| shards.len()).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn assign(&mut self, shard: usize, folder: &Path) {
        self.shards.values_mut().for_each(|shards| shards.retain(|&other| other != shard));
        self.shards.entry(self.roots.disk_of(folder)).or_default().push(shard);
    }

    /// How many disks may be lost, whichever they are, if so many shards may.
    pub(crate) fn margin(&self, shards: usize) -> usize {
        let mut counts = Vec::from_iter(self.shards.values().map(Vec::len));
        counts.sort_unstable_by(|a, b| b.cmp(a));
        (1..=counts.len())
            .take_while(|&lost| counts[..lost].iter().sum::<usize>() <= shards)
            .count()
    }

    /// If the shards lie on several disks, and yet the loss of one is too much.
    pub(crate) fn crowding(&self, m: usize) -> Option<String> {
        let most = self.fullest().len();
        (self.disks() > 1 && most > m)
            .then(|| format!("warning: a folder holds {most} shards, and only {m} may be lost"))
    }
}
