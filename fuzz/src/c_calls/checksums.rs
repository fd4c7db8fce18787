//! The calls that checksum, visit and sign shards.

use std::cell::Cell;
use std::ffi::c_void;
use std::{ptr, slice};

use shardweave::Error;
use shardweave::checksum::{Checksums, Signature};
use shardweave_c::*;

use super::caller::{Array, Caller, Handle, done, given};
use super::stripes::Stripe;
use crate::support::common::checksums::CRCS;
use crate::support::common::presence;

/// C's two arguments, and their twin unless the kind is unknown.
fn some_checksums(caller: &mut Caller<'_>) -> (u32, usize, Option<Checksums>) {
    let (kind, block_len) =
        (caller.choices.below(13) / 4, caller.choices.pick(&[512, 513, 640, 4096, 100]));
    (kind as u32, block_len, CRCS.get(kind).map(|&crc| Checksums::new(crc, block_len)))
}

fn values(slots: &Array<Cell<u64>>) -> Option<Vec<u64>> {
    Some(slots.get()?.iter().map(Cell::get).collect())
}

pub(crate) fn encode(caller: &mut Caller<'_>, Stripe { handle, codec, good }: &Stripe) {
    let ((kind, block_len, checksums), len) = (some_checksums(caller), good[0].len());
    let (sums, mut expected) = (caller.slots::<u64>(good.len() * len.div_ceil(block_len)), None);
    let is_done = caller.product(
        (handle, &good[..codec.data_shards()], codec.parity_shards(), len),
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        |rs, data, k, parity, m, len| unsafe {
            let first = sums.pointer::<u64>().cast_mut();
            shardweave_rs_encode_checksummed(
                rs, data, k, parity, m, len, kind, block_len, first, sums.count,
            )
        },
        |data, parity| {
            done(codec.encode_checksummed(
                data,
                parity,
                checksums?,
                expected.insert(values(&sums)?),
            ))
        },
    );
    assert!(!is_done || values(&sums) == expected);
}

pub(crate) fn visit(caller: &mut Caller<'_>, Stripe { handle, codec, good }: &Stripe) {
    unsafe extern "C" fn visit(
        seen: *mut c_void,
        shard: usize,
        offset: usize,
        bytes: *const u8,
        len: usize,
    ) {
        // SAFETY: the context is the list below, and the library vouches for the bytes.
        let (seen, bytes) =
            unsafe { (&mut *seen.cast::<Vec<Vec<u8>>>(), slice::from_raw_parts(bytes, len)) };
        assert_eq!(seen[shard].len(), offset);
        seen[shard].extend(bytes);
    }
    let [mut seen, mut expected] = [(); 2].map(|()| vec![Vec::<u8>::new(); good.len()]);
    caller.product(
        (handle, &good[..codec.data_shards()], codec.parity_shards(), good[0].len()),
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        |rs, data, k, parity, m, len| unsafe {
            shardweave_rs_encode_visiting(
                rs,
                data,
                k,
                parity,
                m,
                len,
                Some(visit),
                (&raw mut seen).cast(),
            )
        },
        |data, parity| {
            done(
                codec
                    .encode_visiting(data, parity, |shard, _, piece| expected[shard].extend(piece)),
            )
        },
    );
    assert!(seen == expected);
}

/// In one call, where NULL marks a loss, or by a plan.
pub(crate) fn rebuild(caller: &mut Caller<'_>, Stripe { handle, codec, good }: &Stripe) {
    let ((kind, block_len, checksums), len) = (some_checksums(caller), good[0].len());
    let (k, total, blocks) = (codec.data_shards(), good.len(), len.div_ceil(block_len));
    let mut sums = vec![0; total * blocks];
    let valid = checksums.filter(|&own| {
        codec.encode_checksummed(&good[..k], &mut good[k..].to_vec(), own, &mut sums).is_ok()
    });
    let lost = caller.losses(total - k, total);
    let (present, wanted) = (presence(total, &lost), [&lost[..], &[0]].concat());

    let plan = valid.filter(|_| caller.choices.one_in(2)).and_then(|checksums| {
        caller.create(
            // SAFETY: the arrays have their counts, and `out` is NULL or writable.
            |out| unsafe {
                let (rs, flags, wanted) = (handle.pointer(), present.as_ptr(), lost.as_ptr());
                shardweave_checksum_plan_new(
                    rs,
                    kind,
                    block_len,
                    flags,
                    total,
                    wanted,
                    lost.len(),
                    out,
                )
            },
            shardweave_checksum_plan_free,
            |_| codec.plan_checksummed(&present, checksums, &lost).ok(),
        )
    });
    let place = |(shard, &is_present): (&Vec<u8>, _)| match (is_present, caller.choices.one_in(4)) {
        (false, _) => ptr::null_mut(),
        (true, true) => caller.damaged(shard),
        (true, false) => caller.buffer(shard),
    };
    let shards = good.iter().zip(&present).map(place).collect();
    let (shards, sums) = (caller.array(shards), caller.array(sums));
    let (targets, new) = (
        caller.buffers(&vec![good[0].clone(); lost.len()]),
        caller.slots::<u64>(lost.len() * blocks),
    );
    let (report, mut expected) = (Handle::null(shardweave_report_free), None);
    let len = caller.number(len);
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe {
            let (a, b, c, d) = (
                shards.pointer(),
                sums.pointer(),
                targets.pointer(),
                new.pointer::<u64>().cast_mut(),
            );
            let out = report.out();
            match &plan {
                Some((plan, _)) => shardweave_checksum_plan_rebuild(
                    plan.pointer(),
                    a,
                    shards.count,
                    b,
                    sums.count,
                    c,
                    targets.count,
                    d,
                    new.count,
                    len,
                    out,
                ),
                None => shardweave_rs_rebuild_checksummed(
                    handle.pointer(),
                    kind,
                    block_len,
                    wanted.as_ptr(),
                    a,
                    shards.count,
                    b,
                    sums.count,
                    c,
                    targets.count,
                    d,
                    new.count,
                    len,
                    out,
                ),
            }
        },
        |model| {
            isize::try_from(len).ok()?;
            let (pointers, mut found) =
                (shards.get().filter(|all| all.len() == total)?, Vec::new());
            for (&pointer, &is_present) in pointers.iter().zip(&present) {
                let is_read = if plan.is_some() { is_present } else { !pointer.is_null() };
                found.push(if is_read { Some(model.input(pointer, len)?) } else { None });
            }
            let (mut targets, mut new) = (model.outputs(targets.get()?, len)?, values(&new)?);
            let result = match &plan {
                Some((_, twin)) => {
                    let shards = found.iter().map(|shard| shard.as_deref().unwrap_or_default());
                    twin.rebuild(shards, sums.get()?, &mut targets, &mut new)
                }
                None => {
                    let wanted = &wanted[..targets.len()];
                    codec.rebuild_checksummed(
                        &found,
                        sums.get()?,
                        checksums?,
                        wanted,
                        &mut targets,
                        &mut new,
                    )
                }
            };
            let (status, report) = match result {
                Err(Error::BlocksLost { report, .. }) => (SHARDWEAVE_ERROR_BEYOND_REPAIR, *report),
                result => (SHARDWEAVE_OK, result.ok()?),
            };
            expected = Some((new, report.bad_blocks().is_empty()));
            Some(status)
        },
    );
    assert!(expected.is_none() || values(&new).zip(Some(report.pointer().is_null())) == expected);
}

pub(crate) fn signature(caller: &mut Caller<'_>) {
    // SAFETY: `out` is NULL or writable.
    let new = |out| unsafe { shardweave_signature_new(out) };
    let Some((handle, mut twin)) =
        caller.create(new, shardweave_signature_free, |_| Signature::new().ok())
    else {
        return;
    };
    for _ in 0..caller.choices.below(4) {
        let len = caller.choices.scaled(300, 9000);
        let content = caller.choices.random().bytes(len);
        let (signature, bytes, len) =
            (caller.handle(&handle), caller.buffer(&content), caller.number(len));
        caller.check(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            || unsafe { shardweave_signature_update(signature, bytes, len) },
            |model| {
                given(signature)?;
                twin.update(&model.input(bytes, len)?);
                Some(SHARDWEAVE_OK)
            },
        );
    }
    let (signature, out) = (caller.handle(&handle), caller.blank(SHARDWEAVE_SIGNATURE_LEN));
    caller.check(
        // SAFETY: as above.
        || unsafe { shardweave_signature_finish(signature, out) },
        |model| {
            given(signature)?;
            model.output(out, SHARDWEAVE_SIGNATURE_LEN)?.copy_from_slice(&twin.finish());
            Some(SHARDWEAVE_OK)
        },
    );
}
