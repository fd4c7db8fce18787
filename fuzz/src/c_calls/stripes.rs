//! The calls on stripes.

use std::cell::Cell;

use shardweave::{Matrix, ReedSolomon};
use shardweave_c::*;

use super::backends::{some_backend, some_pool, text};
use super::caller::{Caller, Handle, done, given};
use super::progressive::progressive;
use super::vectored::in_pieces;
use super::{checksums, plans};
use crate::support::{self, Built, common};

pub(crate) struct Stripe {
    pub(crate) handle: Handle<shardweave_rs>,
    pub(crate) codec: ReedSolomon,
    pub(crate) good: Vec<Vec<u8>>,
}

pub(crate) fn codec(caller: &mut Caller<'_>) {
    let Some((handle, codec)) = new_codec(caller) else { return };
    // SAFETY: the handle is live, and the name lasts for good.
    unsafe {
        let rs = handle.pointer();
        assert_eq!(shardweave_rs_data_shards(rs), codec.data_shards());
        assert_eq!(shardweave_rs_parity_shards(rs), codec.parity_shards());
        assert!(!shardweave_rs_uses_jit(rs) || codec.backend().allows_jit());
        assert_eq!(text(shardweave_rs_backend_name(rs)), codec.backend().name());
    }
    let len = caller.choices.size(700.min(25_000 / codec.total_shards()));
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
    for _ in 0..=caller.choices.scaled(2, 4) {
        caller.clear();
        match caller.choices.below(14) {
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
            5 => stripe.verify(caller),
            6 => stripe.find_matrix(caller),
            7 => checksums::encode(caller, &stripe),
            8 => checksums::visit(caller, &stripe),
            9 | 10 => checksums::rebuild(caller, &stripe),
            11 => {
                let (data, parity) = stripe.good.split_at(stripe.codec.data_shards());
                in_pieces(caller, (&stripe.handle, shardweave_rs_encode_vectored), data, parity);
            }
            _ => return stripe.plan(caller),
        }
    }
}

fn new_codec(caller: &mut Caller<'_>) -> Option<(Handle<shardweave_rs>, ReedSolomon)> {
    static TWINS: Built<Option<ReedSolomon>> = Built::new();
    let limits = [caller.choices.limit(6, 200), caller.choices.limit(4, 40)];
    let ([k, m], number) = (limits.map(|most| caller.parameter(most)), caller.choices.below(9));
    let (backend, twin_backend) = some_backend(caller);
    let builder = ReedSolomon::builder(k, m).backend(twin_backend);
    if number == 8 {
        let len = k.min(201) * m.min(41);
        let content = caller.choices.random().bytes(len);
        let (matrix, len) = (caller.damaged(&content), caller.number(len));
        return caller.create(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            |out| unsafe { shardweave_rs_new_custom(k, m, matrix, len, backend, out) },
            shardweave_rs_free,
            |model| builder.custom_matrix(&model.input(matrix, len)?).build().ok(),
        );
    }
    if number == 7 {
        let groups = m.min(caller.parameter(3));
        return caller.create(
            // SAFETY: as above.
            |out| unsafe { shardweave_rs_new_lrc(k, groups, m - groups, backend, out) },
            shardweave_rs_free,
            |_| builder.local_groups(groups).build().ok(),
        );
    }
    let flags = caller.choices.pick(&[0, 0, 1, 1, 2]);
    caller.create(
        // SAFETY: as above.
        |out| unsafe {
            match flags == 0 && backend.is_null() {
                true => shardweave_rs_new(k, m, number as u32, out),
                false => shardweave_rs_new_with(k, m, number as u32, flags, backend, out),
            }
        },
        shardweave_rs_free,
        |_| {
            let builder = builder.matrix(common::MATRICES.get(number).filter(|_| flags < 2)?.0);
            TWINS.get((k, m, number, flags, twin_backend), || {
                builder.allow_non_mds(flags == 1).build().ok()
            })
        },
    )
}

impl Stripe {
    fn len(&self, caller: &mut Caller<'_>) -> usize {
        caller.number(self.good[0].len())
    }

    fn encode(&self, caller: &mut Caller<'_>) {
        let (codec, pool) = (&self.codec, caller.choices.one_in(2).then(|| some_pool(caller)));
        caller.product(
            (
                &self.handle,
                &self.good[..codec.data_shards()],
                codec.parity_shards(),
                self.good[0].len(),
            ),
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            |rs, data, k, parity, m, len| unsafe {
                match &pool {
                    Some(pool) => {
                        shardweave_rs_encode_parallel(rs, data, k, parity, m, len, pool.pointer())
                    }
                    None => shardweave_rs_encode(rs, data, k, parity, m, len),
                }
            },
            |data, parity| done(codec.encode(data, parity)),
        );
    }

    fn verify(&self, caller: &mut Caller<'_>) {
        let pool = caller.choices.one_in(2).then(|| some_pool(caller));
        caller.reading(
            (&self.handle, &self.good, self.codec.data_shards()),
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            |rs, data, k, parity, m, len| unsafe {
                match &pool {
                    Some(pool) => {
                        shardweave_rs_verify_parallel(rs, data, k, parity, m, len, pool.pointer())
                    }
                    None => shardweave_rs_verify(rs, data, k, parity, m, len),
                }
            },
            |data, parity| self.codec.verify(data, parity),
        );
    }

    fn find_matrix(&self, caller: &mut Caller<'_>) {
        let k = self.codec.data_shards();
        let (data, parity, len) =
            (caller.buffers(&self.good[..k]), caller.worn(&self.good[k..]), self.len(caller));
        let (is_named, found) =
            (caller.choices.one_in(8), caller.slots::<u8>(self.codec.parity_matrix().len()));
        let (mut bits, mut expected) = (0, None);
        caller.check(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            || unsafe {
                let (a, b, out) =
                    (data.pointer(), parity.pointer(), found.pointer::<u8>().cast_mut());
                match is_named {
                    true => {
                        shardweave_matrix_identify(a, data.count, b, parity.count, len, &mut bits)
                    }
                    false => shardweave_matrix_derive(
                        a,
                        data.count,
                        b,
                        parity.count,
                        len,
                        out,
                        found.count,
                    ),
                }
            },
            |model| {
                let (data, parity) =
                    (model.inputs(data.get()?, len)?, model.inputs(parity.get()?, len)?);
                expected = Some(match is_named {
                    true => {
                        let named = Matrix::identify(&data, &parity).ok()?;
                        Matrix::all().map(|matrix| u8::from(named.contains(&matrix))).collect()
                    }
                    false => Matrix::derive(&data, &parity)
                        .ok()
                        .filter(|rows| Some(rows.len()) == found.get().map(<[_]>::len))?,
                });
                Some(SHARDWEAVE_OK)
            },
        );
        let Some(expected) = expected else { return };
        assert!(match is_named {
            true => (0..expected.len()).all(|number| bits >> number & 1 == expected[number].into()),
            false => found.get().unwrap().iter().map(Cell::get).eq(expected),
        });
    }

    fn update(&self, caller: &mut Caller<'_>) {
        let (k, range) = (self.codec.data_shards(), caller.choices.range(self.good[0].len()));
        let (old, new) = (caller.buffer(&self.good[0][range.clone()]), caller.blank(range.len()));
        let (parity, shard) = (caller.buffers(&self.good[k..]), caller.parameter(k));
        let (offset, len, shard_len) =
            (caller.number(range.start), caller.number(range.len()), self.len(caller));
        let rs = caller.handle(&self.handle);
        if caller.choices.one_in(3) {
            let (row, parity) = (caller.parameter(3), caller.buffer(&self.good[0]));
            caller.check(
                // SAFETY: the caller's arguments are valid, or of a kind that is refused.
                || unsafe {
                    shardweave_rs_update_delta_one(
                        rs, shard, offset, old, len, row, parity, shard_len,
                    )
                },
                |model| {
                    given(rs)?;
                    let (delta, mut parity) =
                        (model.input(old, len)?, model.output(parity, shard_len)?);
                    done(self.codec.update_delta_one(shard, offset, &delta, row, &mut parity))
                },
            );
            return;
        }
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

    fn reconstruct(&self, caller: &mut Caller<'_>) {
        let is_checked = caller.choices.one_in(2);
        caller.reconstruct(
            (&self.handle, &self.codec, &self.good),
            is_checked,
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            |rs, shards, present, count, len, checked| unsafe {
                match is_checked {
                    true => {
                        shardweave_rs_reconstruct_checked(rs, shards, present, count, len, checked)
                    }
                    false => shardweave_rs_reconstruct(rs, shards, present, count, len),
                }
            },
        );
    }

    fn correct(&self, caller: &mut Caller<'_>) {
        let ((shards, flags), len, rs) = (
            caller.with_losses(&self.good, self.codec.parity_shards()),
            self.len(caller),
            caller.handle(&self.handle),
        );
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
        let Some((plan, twin)) = plans::new(
            caller,
            (&self.handle, self.codec.parity_shards(), self.good.len()),
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            |rs, present, total, wanted, count, out| unsafe {
                shardweave_plan_new(rs, present, total, wanted, count, out)
            },
            shardweave_plan_free,
            |present, wanted| self.codec.plan(present, wanted),
        ) else {
            return;
        };
        drop(self.handle);
        assert_eq!(plans::listed(&plan, shardweave_plan_sources), twin.sources());
        assert_eq!(plans::listed(&plan, shardweave_plan_targets), twin.targets());
        // SAFETY: the plan is live.
        let uses_jit = unsafe { shardweave_plan_uses_jit(plan.pointer()) };
        assert!(!uses_jit || self.codec.backend().allows_jit());
        let [sources, targets] = [twin.sources(), twin.targets()]
            .map(|list| Vec::from_iter(list.iter().map(|&shard| self.good[shard].clone())));
        match caller.choices.below(4) {
            0 => plans::numbered(
                caller,
                (&plan, twin.sources(), targets.len()),
                &self.good,
                shardweave_plan_rebuild_numbered,
                |sources, targets| twin.rebuild(sources, targets),
            ),
            1 => in_pieces(caller, (&plan, shardweave_plan_rebuild_vectored), &sources, &targets),
            2 if !targets.is_empty() => {
                let plan = caller.handle(&plan);
                progressive(
                    caller,
                    (plan, shardweave_progressive_new_rebuild),
                    (&twin, None),
                    &self.good,
                );
            }
            _ => {
                let pool = some_pool(caller);
                caller.product(
                    (&plan, &sources, targets.len(), self.good[0].len()),
                    // SAFETY: the caller's arguments are valid, or of a kind that is refused.
                    |plan, sources, k, targets, count, len| unsafe {
                        shardweave_plan_rebuild_parallel(
                            plan,
                            sources,
                            k,
                            targets,
                            count,
                            len,
                            pool.pointer(),
                        )
                    },
                    |sources, targets| done(twin.rebuild(sources, targets)),
                );
            }
        }
    }
}
