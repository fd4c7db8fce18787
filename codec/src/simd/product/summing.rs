//! A product, with a checksum of each block of its inputs and outputs.

use super::Product;
use crate::MAX_SHARDS;
use crate::crc::Crc;
use crate::simd::Task;

/// Of all shards together.
const TILE_BYTES: usize = 64 << 10;

impl Product {
    /// `report` gets a shard's position among the inputs and then the outputs, a block's number, and its checksum.
    /// Each shard's blocks come in order. Panics unless the task stores, with an input for each column and an output
    /// for each row.
    #[inline]
    pub(crate) fn run_summing(
        &self,
        task: Task<'_>,
        crc: Crc,
        block_len: usize,
        mut report: impl FnMut(usize, usize, u64),
    ) {
        #[allow(unused_mut, reason = "only generated code borrows it")]
        let mut task = self.backend.for_caller(task);
        #[cfg(jit_sums)]
        if self.sum_in_one_loop(&mut task, crc, block_len, &mut report) {
            return;
        }
        self.sum_in_tiles(task, crc, block_len, &mut report);
    }

    #[inline(never)]
    fn sum_in_tiles(
        &self,
        task: Task<'_>,
        crc: Crc,
        block_len: usize,
        report: &mut impl FnMut(usize, usize, u64),
    ) {
        let (summer, len) = (self.backend.summer(crc), task.len());
        let ones = summer.definition.ones;
        let mut states = [ones; MAX_SHARDS];
        self.run_in_tiles(task, TILE_BYTES, |position, mut offset, mut part| {
            let (state, mut block) = (&mut states[position], offset / block_len);
            while !part.is_empty() {
                let end = len.min((block + 1).saturating_mul(block_len));
                let (bytes, rest) = part.split_at(part.len().min(end - offset));
                (*state, offset, part) = (summer.update(*state, bytes), offset + bytes.len(), rest);
                if offset == end {
                    report(position, block, core::mem::replace(state, ones) ^ ones);
                    block += 1;
                }
            }
        });
    }

    /// Returns false, having done nothing, if no code was generated for this.
    #[cfg(jit_sums)]
    #[inline]
    fn sum_in_one_loop(
        &self,
        task: &mut Task<'_>,
        crc: Crc,
        block_len: usize,
        report: &mut impl FnMut(usize, usize, u64),
    ) -> bool {
        use crate::simd::border::job::{Job, Mode};
        use crate::simd::border::line::CACHE_LINE;
        use crate::simd::isa::bypass_fence;

        let Some(kernel) = &self.route.summing else { return false };
        let (summer, len) = (self.backend.summer(crc), task.len());
        let (ones, whole) = (summer.definition.ones, *task.job(self.route.size()));
        assert!(whole.start == 0 && matches!(whole.mode, Mode::Store | Mode::Bypass));
        let is_aligned = (block_len.is_multiple_of(CACHE_LINE) || block_len >= len)
            && task.outputs_start_lines();
        let mode = if is_aligned { whole.mode } else { Mode::Store };
        let fence = || (mode == Mode::Bypass).then(bypass_fence);
        kernel.with(crc, |mut run| {
            for (block, start) in (0..len).step_by(block_len).enumerate() {
                let end = start + block_len.min(len - start);
                let rest = end - (end - start) % CACHE_LINE..end;
                let lines = Job { start, end: rest.start, mode, ..whole };
                // SAFETY: these are whole lines of the task. They bypass the cache only if they are aligned, and a
                // fence comes before any other use.
                let states = unsafe { run.lines(&lines) };
                if rest.is_empty() {
                    states
                        .enumerate()
                        .for_each(|(position, state)| report(position, block, state ^ ones));
                    continue;
                }
                fence();
                // A whole step is quicker than less.
                self.store_through_cache(task, end.saturating_sub(self.step)..end);
                // SAFETY: those columns include these.
                let parts = unsafe { task.bytes(rest) };
                for (position, (state, part)) in states.zip(parts).enumerate() {
                    report(position, block, summer.update(state, part) ^ ones);
                }
            }
            fence();
        })
    }
}
