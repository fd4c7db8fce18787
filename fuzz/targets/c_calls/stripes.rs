//! The calls on stripes.

use std::cell::Cell;
use std::ptr::{null, null_mut};

use shardweave::{Error, ReedSolomon};
use shardweave_c::*;

use crate::caller::{Array, Caller, Handle, done, given};
use crate::progressive::progressive;
use crate::support::{self, common};

struct Stripe {
    handle: Handle<shardweave_rs>,
    codec: ReedSolomon,
    good: Vec<Vec<u8>>,
}

pub(crate) fn codec(caller: &mut Caller<'_>) {
    let Some((handle, codec)) = new_codec(caller) else { return };
    let len = caller.choices.size(700);
    let good = support::stripe(&codec, &caller.choices.random().shards(codec.data_shards(), len));
    let matrix = codec.parity_matrix();
    let (rs, out, out_len) = (
        caller.handle(&handle),
        caller.blank(matrix.len()),
        caller.number(matrix.len()).min(matrix.len() + 1),
    );
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe { shardweave_rs_parity_matrix(rs, out, out_len) },
        |model| {
            given(rs)?;
            model.output(out, matrix.len())?.copy_from_slice(matrix);
            (out_len >= matrix.len()).then_some(SHARDWEAVE_OK)
        },
    );
    let stripe = Stripe { handle, codec, good };
    for _ in 0..=caller.choices.below(5) {
        caller.clear();
        match caller.choices.below(6) {
            0 => stripe.encode(caller),
            1 => stripe.update(caller),
            2 => stripe.reconstruct(caller),
            3 => stripe.correct(caller),
            4 => {
                let (rs, len) = (caller.handle(&stripe.handle), stripe.codec.parity_shards());
                let plan = stripe.codec.plan(
                    &[vec![true; stripe.codec.data_shards()], vec![false; len]].concat(),
                    &Vec::from_iter(stripe.codec.data_shards()..stripe.good.len()),
                );
                if let (Ok(plan), true) = (plan, len > 0) {
                    progressive(
                        caller,
                        (rs, shardweave_progressive_new_encode),
                        (&plan, Some(&stripe.codec)),
                        &stripe.good,
                    );
                }
            }
            _ => return stripe.plan(caller),
        }
    }
}

fn new_codec(caller: &mut Caller<'_>) -> Option<(Handle<shardweave_rs>, ReedSolomon)> {
    let (k, m, number) = (caller.parameter(24), caller.parameter(8), caller.choices.below(9));
    let builder = ReedSolomon::builder(k, m);
    if number == 8 {
        let len = k.min(25) * m.min(9);
        let content = caller.choices.random().bytes(len);
        let (matrix, len) = (caller.damaged(&content), caller.number(len));
        return caller.create(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            |out| unsafe { shardweave_rs_new_custom(k, m, matrix, len, null(), out) },
            shardweave_rs_free,
            |model| builder.custom_matrix(&model.input(matrix, len)?).build().ok(),
        );
    }
    let flags = caller.choices.pick(&[0, 0, 1, 1, 2]);
    caller.create(
        // SAFETY: as above.
        |out| unsafe { shardweave_rs_new_with(k, m, number as u32, flags, null(), out) },
        shardweave_rs_free,
        |_| {
            builder
                .matrix(common::MATRICES.get(number)?.0)
                .allow_non_mds(flags == 1)
                .build()
                .ok()
                .filter(|_| flags < 2)
        },
    )
}

fn some_pool(caller: &mut Caller<'_>) -> Option<(Handle<shardweave_pool>, ())> {
    // SAFETY: `out` is NULL or writable.
    let new = |out| unsafe { shardweave_pool_new(2, out) };
    caller.choices.one_in(30).then(|| caller.create(new, shardweave_pool_free, |_| Some(())))?
}

impl Stripe {
    fn len(&self, caller: &mut Caller<'_>) -> usize {
        caller.number(self.good[0].len())
    }

    fn encode(&self, caller: &mut Caller<'_>) {
        let (data, parity) = self.good.split_at(self.codec.data_shards());
        let (data, pool) = (caller.buffers(data), some_pool(caller));
        let parity = parity.iter().map(|shard| caller.damaged(shard)).collect();
        let (parity, pool) =
            (caller.array(parity), pool.as_ref().map_or(null_mut(), |(pool, ())| pool.pointer()));
        for _ in 0..2 {
            let (rs, len) = (caller.handle(&self.handle), self.len(caller));
            caller.check(
                // SAFETY: the caller's arguments are valid, or of a kind that is refused.
                || unsafe {
                    shardweave_rs_verify_parallel(
                        rs,
                        data.pointer(),
                        data.count,
                        parity.pointer(),
                        parity.count,
                        len,
                        pool,
                    )
                },
                |model| {
                    given(rs)?;
                    match self.codec.verify(
                        &model.inputs(data.get()?, len)?,
                        &model.inputs(parity.get()?, len)?,
                    ) {
                        Err(Error::ParityMismatch) => Some(SHARDWEAVE_ERROR_MISMATCH),
                        result => done(result),
                    }
                },
            );
            caller.check(
                // SAFETY: as above.
                || unsafe {
                    shardweave_rs_encode_parallel(
                        rs,
                        data.pointer(),
                        data.count,
                        parity.pointer(),
                        parity.count,
                        len,
                        pool,
                    )
                },
                |model| {
                    given(rs).and(done(self.codec.encode(
                        &model.inputs(data.get()?, len)?,
                        &mut model.outputs(parity.get()?, len)?,
                    )))
                },
            );
        }
    }

    fn update(&self, caller: &mut Caller<'_>) {
        let (k, range) = (self.codec.data_shards(), caller.choices.range(self.good[0].len()));
        let (old, new) = (caller.buffer(&self.good[0][range.clone()]), caller.blank(range.len()));
        let (parity, shard) = (caller.buffers(&self.good[k..]), caller.parameter(k));
        let (offset, len, shard_len) =
            (caller.number(range.start), caller.number(range.len()), self.len(caller));
        let rs = caller.handle(&self.handle);
        if caller.choices.one_in(2) {
            let (pointers, count) = (parity.pointer(), parity.count);
            caller.check(
                // SAFETY: the caller's arguments are valid, or of a kind that is refused.
                || unsafe {
                    shardweave_rs_update_delta(
                        rs, shard, offset, old, len, pointers, count, shard_len,
                    )
                },
                |model| {
                    given(rs).and(isize::try_from(shard_len).ok())?;
                    let delta = model.input(old, len)?;
                    let mut parity = model.outputs(parity.get()?, shard_len)?;
                    done(self.codec.update_delta(shard, offset, &delta, &mut parity))
                },
            );
            return;
        }
        caller.check(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            || unsafe {
                shardweave_rs_update(
                    rs,
                    shard,
                    offset,
                    old,
                    new,
                    len,
                    parity.pointer(),
                    parity.count,
                    shard_len,
                )
            },
            |model| {
                given(rs).and(isize::try_from(shard_len).ok())?;
                let (old, new) = (model.input(old, len)?, model.input(new, len)?);
                done(self.codec.update(
                    shard,
                    offset,
                    &old,
                    &new,
                    &mut model.outputs(parity.get()?, shard_len)?,
                ))
            },
        );
    }

    /// The shards, and a flag for each. C takes any flag but 0 for true.
    fn with_losses(&self, caller: &mut Caller<'_>) -> (Array<*mut u8>, Vec<u8>) {
        let count = caller.choices.size(self.codec.parity_shards() + 1);
        let (shards, present) =
            common::damage(&self.good, &caller.choices.subset(count, self.good.len()));
        let pointers = shards.iter().map(|shard| {
            if caller.choices.one_in(8) { caller.damaged(shard) } else { caller.buffer(shard) }
        });
        let (pointers, truth) = (pointers.collect(), caller.choices.pick(&[1, 2, 255]));
        (
            caller.array(pointers),
            present.iter().map(|&flag| truth * u8::from(flag)).chain([0]).collect(),
        )
    }

    fn reconstruct(&self, caller: &mut Caller<'_>) {
        let ((shards, present), len, rs) =
            (self.with_losses(caller), self.len(caller), caller.handle(&self.handle));
        caller.check(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            || unsafe {
                shardweave_rs_reconstruct(
                    rs,
                    shards.pointer(),
                    present.as_ptr().cast(),
                    shards.count,
                    len,
                )
            },
            |model| {
                given(rs).and(isize::try_from(len).ok())?;
                let (mut survivors, mut wanted, mut targets) = (Vec::new(), Vec::new(), Vec::new());
                for (shard, &pointer) in shards.get()?.iter().enumerate() {
                    survivors.push(if present[shard] == 0 {
                        None
                    } else {
                        Some(model.input(pointer, len)?)
                    });
                    if present[shard] == 0 && !pointer.is_null() {
                        wanted.push(shard);
                        targets.push(model.output(pointer, len)?);
                    }
                }
                done(self.codec.rebuild(&survivors, &wanted, &mut targets))
            },
        );
    }

    fn correct(&self, caller: &mut Caller<'_>) {
        let ((shards, flags), len, rs) =
            (self.with_losses(caller), self.len(caller), caller.handle(&self.handle));
        let (limit, [count, surplus]) =
            (caller.choices.pick(&[usize::MAX, 0, 1]), [const { Cell::new(0) }; 2]);
        let (is_plain, mut corrupt) =
            (limit == usize::MAX && caller.choices.one_in(2), vec![false; flags.len()]);
        let (mut damage, mut report) =
            ([const { shardweave_damage { shard: 0, offset: 0, len: 0 } }; 2], None);
        caller.check(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            || unsafe {
                let (pointers, flags, damage) =
                    (shards.pointer(), flags.as_ptr().cast(), damage.as_mut_ptr());
                if is_plain {
                    return shardweave_rs_correct(
                        rs,
                        pointers,
                        flags,
                        shards.count,
                        len,
                        corrupt.as_mut_ptr(),
                    );
                }
                shardweave_rs_correct_at_most(
                    rs,
                    pointers,
                    flags,
                    shards.count,
                    len,
                    limit,
                    damage,
                    2,
                    count.as_ptr(),
                    surplus.as_ptr(),
                )
            },
            |model| {
                given(rs).and(isize::try_from(len).ok())?;
                let pointers = shards.get()?;
                let present = Vec::from_iter(flags[..pointers.len()].iter().map(|&flag| flag != 0));
                let is_given = |&shard: &usize| present[shard] || !pointers[shard].is_null();
                let output =
                    |shard| model.output(pointers[shard], if is_given(&shard) { len } else { 0 });
                let mut shards = (0..pointers.len()).map(output).collect::<Option<Vec<_>>>()?;
                let plan = self.codec.plan_correction(
                    &present,
                    &Vec::from_iter((0..shards.len()).filter(is_given)),
                    limit,
                );
                report = Some(plan.ok()?.correct(&mut shards).ok()?);
                Some(SHARDWEAVE_OK)
            },
        );
        let Some(report) = report else { return };
        if is_plain {
            return assert!(
                report.wrong_shards().eq((0..corrupt.len()).filter(|&shard| corrupt[shard]))
            );
        }
        let checks = report.surplus() * usize::from(report.is_checked());
        assert_eq!((count.get(), surplus.get()), (report.damage().len(), checks));
        for (c, rust) in damage.iter().zip(report.damage()) {
            assert_eq!((c.shard, c.offset..c.offset + c.len), (rust.shard(), rust.range()));
        }
    }

    /// Frees the codec first, as a plan may outlive it.
    fn plan(self, caller: &mut Caller<'_>) {
        let count = caller.choices.size(self.codec.parity_shards() + 1);
        let lost = caller.choices.subset(count, self.good.len());
        let present = caller.array(common::damage(&self.good, &lost).1);
        let wanted = lost.iter().map(|&shard| caller.number(shard)).collect();
        let (wanted, rs) = (caller.array(wanted), caller.handle(&self.handle));
        let Some((handle, twin)) = caller.create(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            |out| unsafe {
                shardweave_plan_new(
                    rs,
                    present.pointer(),
                    present.count,
                    wanted.pointer(),
                    wanted.count,
                    out,
                )
            },
            shardweave_plan_free,
            |_| given(rs).and(self.codec.plan(present.get()?, wanted.get()?).ok()),
        ) else {
            return;
        };
        let (len, plan) = (self.len(caller), caller.handle(&handle));
        drop(self.handle);

        let sources =
            twin.sources().iter().map(|&shard| caller.buffer(&self.good[shard])).collect();
        let (sources, targets) = (
            caller.array(sources),
            caller.buffers(&vec![self.good[0].clone(); twin.targets().len()]),
        );
        caller.check(
            // SAFETY: as above.
            || unsafe {
                shardweave_plan_rebuild(
                    plan,
                    sources.pointer(),
                    sources.count,
                    targets.pointer(),
                    targets.count,
                    len,
                )
            },
            |model| {
                given(plan).and(isize::try_from(len).ok())?;
                done(twin.rebuild(
                    &model.inputs(sources.get()?, len)?,
                    &mut model.outputs(targets.get()?, len)?,
                ))
            },
        );
        if !twin.targets().is_empty() {
            caller.clear();
            progressive(
                caller,
                (plan, shardweave_progressive_new_rebuild),
                (&twin, None),
                &self.good,
            );
        }
    }
}
