//! A product whose inputs and outputs are shown to the caller, while they are still in the cache.

use core::ops::Range;

use super::Product;
use crate::simd::Task;

impl Product {
    /// Stores about `bytes` of all shards together at a time. After each such tile, `visit` gets every shard's part
    /// of it, with the shard's position among the inputs and then the outputs, and the part's offset. Panics unless
    /// the task stores, with an input for each column and an output for each row.
    #[inline]
    pub(crate) fn run_in_tiles(
        &self,
        mut task: Task<'_>,
        bytes: usize,
        mut visit: impl FnMut(usize, usize, &[u8]),
    ) {
        /// Shorter tiles would not repay a call for each shard.
        const SHORTEST: usize = 1024;
        let (rows, columns) = self.route.size();
        let tile_len = 1 << (bytes / (rows + columns).max(1)).max(SHORTEST).ilog2();
        for start in (0..task.len()).step_by(tile_len) {
            let tile = start..task.len().min(start + tile_len);
            self.store_through_cache(&mut task, tile.clone());
            // SAFETY: these columns have just been stored.
            let parts = unsafe { task.bytes(tile) };
            parts.enumerate().for_each(|(position, part)| visit(position, start, part));
        }
    }

    /// For columns that are about to be read.
    pub(super) fn store_through_cache(&self, task: &mut Task<'_>, columns: Range<usize>) {
        self.run_sparingly(task.storing(columns));
    }
}
