//! The calls on wide stripes.

use shardweave::wide::{Codec, Format};
use shardweave_c::*;

use super::backends::{some_backend, some_pool};
use super::caller::{Caller, Handle, done};
use super::plans;

pub(crate) fn codec(caller: &mut Caller<'_>) {
    let most = caller.choices.limit(12, 300);
    let ([k, m, number], (backend, _)) =
        ([most, most, 4].map(|most| caller.parameter(most)), some_backend(caller));
    let number = u32::try_from(number).unwrap_or(u32::MAX);
    let Some((handle, codec)) = caller.create(
        // SAFETY: `out` is NULL or writable, and `backend` NULL or a backend.
        |out| unsafe {
            match (number, backend.is_null()) {
                (0, true) => shardweave_wide_new(k, m, out),
                (_, true) => shardweave_wide_new_in_format(k, m, number, out),
                _ => shardweave_wide_new_in_format_with(k, m, number, backend, out),
            }
        },
        shardweave_wide_free,
        |_| Codec::with_format(k, m, Format::all().nth(number as usize)?).ok(),
    ) else {
        return;
    };
    let len = 2 * caller.choices.size(40);
    let mut good = caller.choices.random().shards(k + m, len);
    codec.encode_stripe(&mut good).unwrap();

    // SAFETY: `out` is NULL or writable.
    let new = |out| unsafe { shardweave_wide_workspace_new(out) };
    let (own, pool) =
        (caller.create(new, shardweave_wide_workspace_free, |_| Some(())), some_pool(caller));
    let own = own.map_or(Handle::null(shardweave_wide_workspace_free), |(own, ())| own);
    let with = caller.choices.one_in(2).then_some((own.pointer(), pool.pointer()));
    match caller.choices.below(4) {
        0 => {
            _ = caller.product(
                (&handle, &good[..k], m, len),
                // SAFETY: the caller's arguments are valid, or of a kind that is refused.
                |wide, data, k, parity, m, len| unsafe {
                    match with {
                        Some((own, pool)) => {
                            shardweave_wide_encode_with(wide, data, k, parity, m, len, own, pool)
                        }
                        None => shardweave_wide_encode(wide, data, k, parity, m, len),
                    }
                },
                |data, parity| done(codec.encode(data, parity)),
            )
        }
        1 => caller.reading(
            (&handle, &good, k),
            // SAFETY: as above.
            |wide, data, k, parity, m, len| unsafe {
                match with {
                    Some((own, pool)) => {
                        shardweave_wide_verify_with(wide, data, k, parity, m, len, own, pool)
                    }
                    None => shardweave_wide_verify(wide, data, k, parity, m, len),
                }
            },
            |data, parity| codec.verify(data, parity),
        ),
        2 => caller.reconstruct(
            (&handle, &codec, &good),
            false,
            // SAFETY: as above.
            |wide, shards, present, count, len, _| unsafe {
                shardweave_wide_reconstruct(wide, shards, present, count, len)
            },
        ),
        _ => plan(caller, (handle, &codec), &good, with),
    }
}

/// Frees the codec first, as a plan may outlive it.
fn plan(
    caller: &mut Caller<'_>,
    (handle, codec): (Handle<shardweave_wide>, &Codec),
    good: &[Vec<u8>],
    with: Option<(*mut shardweave_wide_workspace, *mut shardweave_pool)>,
) {
    let Some((plan, twin)) = plans::new(
        caller,
        (&handle, codec.parity_shards(), good.len()),
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        |wide, present, total, wanted, count, out| unsafe {
            shardweave_wide_plan_new(wide, present, total, wanted, count, out)
        },
        shardweave_wide_plan_free,
        |present, wanted| codec.plan(present, wanted),
    ) else {
        return;
    };
    drop(handle);
    assert_eq!(plans::listed(&plan, shardweave_wide_plan_sources), twin.sources());
    assert_eq!(plans::listed(&plan, shardweave_wide_plan_targets), twin.targets());
    let count = twin.targets().len();
    let Some((own, pool)) = with else {
        let (plan, call) = ((&plan, twin.sources(), count), shardweave_wide_plan_rebuild_numbered);
        return plans::numbered(caller, plan, good, call, |sources, targets| {
            twin.rebuild(sources, targets)
        });
    };
    let sources = Vec::from_iter(twin.sources().iter().map(|&shard| good[shard].clone()));
    caller.product(
        (&plan, &sources, count, good[0].len()),
        // SAFETY: as above.
        |plan, sources, k, targets, count, len| unsafe {
            shardweave_wide_plan_rebuild_with(plan, sources, k, targets, count, len, own, pool)
        },
        |sources, targets| done(twin.rebuild(sources, targets)),
    );
}
