//! Finds a set's shards that have lost both headers. That takes reading blocks, so the more a set
//! lacks, the more files are tried.

use std::collections::HashSet;
use std::fs::File;

use shardweave::stream::DiskFile;

use super::survey::Survey;

/// Among more sets, trying every named file on each would take quadratic time.
const MAX_SETS_FOR_COPIES: usize = 4;

impl Survey {
    pub(super) fn adopt(&mut self, index: usize) {
        let group = &self.groups[index];
        let (k, total, len) =
            (group.info.data_shards(), group.info.total_shards(), group.info.file_len());
        let namesakes = group.key().and_then(|key| self.by_stem.get(key)).into_iter().flatten();
        let named = self.suspects.iter().filter(|&&file| self.unknown[file].is_named);
        let named =
            (self.groups.len() <= MAX_SETS_FOR_COPIES).then_some(named).into_iter().flatten();
        let likely = Vec::from_iter(namesakes.chain(named).copied());
        let mut tried = HashSet::new();
        // A second copy of a shard may fill the first one's gaps.
        self.try_files(index, likely, usize::MAX, &mut tried);
        if self.groups[index].shards() < total {
            let alike = self.by_len.get(&len).into_iter().flatten();
            self.try_files(
                index,
                Vec::from_iter(self.suspects.iter().chain(alike).copied()),
                total,
                &mut tried,
            );
        }
        // With under half of what it needs, it is more likely a few strays.
        if (k.div_ceil(2)..k).contains(&self.groups[index].shards()) {
            let fits =
                |&file: &usize| self.unknown[file].len.is_some_and(|own| own <= len + len / 8);
            self.try_files(
                index,
                Vec::from_iter((0..self.unknown.len()).filter(fits)),
                k,
                &mut tried,
            );
        }
    }

    /// Until the set has `enough` shards.
    fn try_files(
        &mut self,
        index: usize,
        files: Vec<usize>,
        enough: usize,
        tried: &mut HashSet<usize>,
    ) {
        let group = &mut self.groups[index];
        let mut shards = group.shards();
        for place in files {
            let file = &mut self.unknown[place];
            if shards >= enough {
                break;
            }
            if !tried.insert(place)
                || (file.is_claimed && group.paths().any(|path| path == file.path))
            {
                continue;
            }
            let opened = File::open(&file.path).and_then(DiskFile::new).ok();
            if let Some(shard) = opened.and_then(|mut opened| group.info.identify(&mut opened)) {
                file.is_claimed = true;
                group.files.push((shard, file.path.clone()));
                group.settle();
                shards = group.shards();
            }
        }
    }
}
