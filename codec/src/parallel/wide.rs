//! Wide stripes, split by byte range.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Threads;
use crate::arguments::check_whole_symbols;
use crate::simd::{Task, WideProduct};
use crate::wide::memory::{self, Runner, Scratch};
use crate::wide::{Codec, Plan, Workspace};
use crate::{Error, Shards, ShardsMut};

/// About what a byte of one shard takes, in cycles, over the levels of a transform.
const BYTES_PER_CYCLE: usize = 2;

/// The workspace grows to hold a part for each thread. Shards are split at multiples of 128 bytes, so
/// very short ones leave threads idle.
impl Threads<'_> {
    /// As [`Codec::encode`].
    pub fn encode_wide<'d, 'q>(
        self,
        codec: &Codec,
        workspace: &mut Workspace,
        data: impl Shards<'d>,
        parity: impl ShardsMut<'q>,
    ) -> Result<(), Error> {
        codec.encode_on(&mut workspace.0, data, parity, self.wide_runner())
    }

    /// As [`Codec::verify`].
    pub fn verify_wide<'d, 'q>(
        self,
        codec: &Codec,
        workspace: &mut Workspace,
        data: impl Shards<'d>,
        parity: impl Shards<'q>,
    ) -> Result<(), Error> {
        codec.verify_on(&mut workspace.0, data, parity, self.wide_runner())
    }

    /// As [`Codec::reconstruct`]. For only some of the shards, use a plan.
    pub fn reconstruct_wide<'s>(
        self,
        codec: &Codec,
        workspace: &mut Workspace,
        shards: impl ShardsMut<'s>,
        present: &[bool],
    ) -> Result<(), Error> {
        codec.reconstruct_on(
            &mut workspace.0,
            shards,
            present,
            0..codec.total_shards(),
            self.wide_runner(),
        )
    }

    /// As [`Plan::rebuild`].
    pub fn rebuild_wide<'s, 't>(
        self,
        plan: &Plan,
        workspace: &mut Workspace,
        sources: impl Shards<'s>,
        targets: impl ShardsMut<'t>,
    ) -> Result<(), Error> {
        plan.rebuild_on(&mut workspace.0, sources, targets, self.wide_runner())
    }

    fn wide_runner(self) -> impl Runner {
        move |product: &WideProduct, task: Task<'_>, scratch: &mut Scratch| {
            let (outputs, inputs) = product.size();
            let threads =
                self.threads_for(task.len().saturating_mul(inputs + outputs) / BYTES_PER_CYCLE);
            if threads == 1 {
                return memory::run(product, task, scratch);
            }
            check_whole_symbols(product.symbols().size(), task.len())?;
            let lines = product.scratch_lines(task.len().div_ceil(threads));
            let part_len = WideProduct::part_len(&task, threads);
            let (parts, agrees) = (task.chunks(part_len), AtomicBool::new(true));
            let (threads, scratch) = (parts.len(), scratch.parts(parts.len(), lines)?);
            self.share(threads, parts.zip(scratch.chunks_mut(lines)), |(part, scratch)| {
                agrees.fetch_and(product.run(part, scratch), Relaxed);
            });
            Ok(agrees.into_inner())
        }
    }
}
