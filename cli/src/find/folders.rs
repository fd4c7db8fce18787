//! How a set's shards are spread over folders, each of which may be a disk.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::files::folder_of;

/// The shards that each folder is counted on for. One with several copies counts in one folder only.
pub(crate) struct Homes(BTreeMap<PathBuf, Vec<usize>>);

impl Homes {
    /// For files with the shards they hold. A link counts where it leads.
    pub(crate) fn new<'a>(files: impl IntoIterator<Item = (usize, &'a Path)>) -> Self {
        let mut copies: BTreeMap<usize, Vec<PathBuf>> = BTreeMap::new();
        for (shard, path) in files {
            let folder = match fs::canonicalize(path) {
                Ok(real) if real.is_file() => folder_of(&real).to_owned(),
                // A device is a disk of its own.
                Ok(real) => real,
                Err(_) => Self::real(folder_of(path)),
            };
            copies.entry(shard).or_default().push(folder);
        }
        let mut copies = Vec::from_iter(copies);
        copies.sort_by_key(|(_, folders)| folders.len());
        let mut homes = Self(BTreeMap::new());
        for (shard, folders) in copies {
            let count = |folder: &PathBuf| homes.0.get(folder).map_or(0, Vec::len);
            if let Some(emptiest) = folders.into_iter().min_by_key(count) {
                homes.0.entry(emptiest).or_default().push(shard);
            }
        }
        homes
    }

    fn real(folder: &Path) -> PathBuf {
        fs::canonicalize(folder).unwrap_or_else(|_| folder.into())
    }

    pub(crate) fn folders(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn count(&self, folder: &Path) -> usize {
        self.0.get(&Self::real(folder)).map_or(0, Vec::len)
    }

    /// The shards of the folder that has the most.
    pub(crate) fn fullest(&self) -> &[usize] {
        self.0.values().max_by_key(|shards| shards.len()).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn assign(&mut self, shard: usize, folder: &Path) {
        self.0.values_mut().for_each(|shards| shards.retain(|&other| other != shard));
        self.0.entry(Self::real(folder)).or_default().push(shard);
    }

    /// How many folders may be lost, whichever they are, if so many shards may.
    pub(crate) fn margin(&self, shards: usize) -> usize {
        let mut counts = Vec::from_iter(self.0.values().map(Vec::len));
        counts.sort_unstable_by(|a, b| b.cmp(a));
        (1..=counts.len())
            .take_while(|&lost| counts[..lost].iter().sum::<usize>() <= shards)
            .count()
    }

    /// If the shards lie in several folders, and yet the loss of one is too much.
    pub(crate) fn crowding(&self, m: usize) -> Option<String> {
        let most = self.fullest().len();
        (self.folders() > 1 && most > m)
            .then(|| format!("warning: a folder holds {most} shards, and only {m} may be lost"))
    }
}
