//! The calls on progressive jobs.

use shardweave::{RebuildPlan, ReedSolomon};
use shardweave_c::*;

use super::caller::{Caller, given};

type Start<T> = unsafe extern "C" fn(
    *const T,
    *const *mut u8,
    usize,
    usize,
    *mut *mut shardweave_progressive,
) -> shardweave_status;

/// A job for `plan`, or for the `encoder` whose work the plan describes.
pub(crate) fn progressive<T>(
    caller: &mut Caller<'_>,
    (owner, start): (*mut T, Start<T>),
    (plan, encoder): (&RebuildPlan, Option<&ReedSolomon>),
    good: &[Vec<u8>],
) {
    let (outputs, len) =
        (caller.buffers(&vec![good[0].clone(); plan.targets().len()]), good[0].len());
    let Some((handle, mut twin)) = caller.create(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        |out| unsafe { start(owner, outputs.pointer(), outputs.count, len, out) },
        shardweave_progressive_free,
        |model| {
            model.outputs(outputs.get()?, len)?.iter_mut().for_each(|output| output.fill(0));
            let sums = vec![vec![0; len]; outputs.count];
            given(owner)?;
            if let Some(codec) = encoder { codec.progressive(sums) } else { plan.progressive(sums) }
                .ok()
        },
    ) else {
        return;
    };
    for _ in 0..caller.choices.below(good.len() + 3) {
        let shard = twin.missing().next().unwrap_or(0);
        let (bytes, shard, stated_len) =
            (caller.buffer(&good[shard]), caller.number(shard), caller.number(len));
        let (job, is_merge) = (caller.handle(&handle), caller.choices.one_in(4));
        let (added, sums) = (caller.array(vec![shard]), caller.array(vec![bytes; outputs.count]));
        caller.check(
            // SAFETY: as above, and the outputs live as long as the arena.
            || unsafe {
                match is_merge {
                    true => shardweave_progressive_merge(
                        job,
                        added.pointer(),
                        added.count,
                        sums.pointer(),
                        sums.count,
                        stated_len,
                    ),
                    false => shardweave_progressive_add(job, shard, bytes, stated_len),
                }
            },
            |model| {
                given(job)?;
                let mut outputs = model.outputs(outputs.get()?, len)?;
                match is_merge {
                    true => twin.merge_partial(
                        added.get()?.iter().copied(),
                        &model.inputs(sums.get()?, stated_len)?,
                    ),
                    false => twin.add(shard, &model.input(bytes, stated_len)?),
                }
                .ok()?;
                outputs
                    .iter_mut()
                    .zip(twin.partial())
                    .for_each(|(output, sum)| output.copy_from_slice(sum));
                Some(SHARDWEAVE_OK)
            },
        );
    }
    let mut missing = 0;
    // SAFETY: the handle is live, and `missing` is writable.
    let status = unsafe { shardweave_progressive_finish(handle.pointer(), &mut missing) };
    assert_eq!((status != SHARDWEAVE_OK).then_some(missing), twin.missing().next());
}
