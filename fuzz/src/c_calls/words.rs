//! The calls on codewords, flash pages and memory words.

use classic::{FlashBch, secded};
use shardweave::codeword::{Basis, Code, Outcome};
use shardweave_c::*;

use super::caller::{Caller, Handle, done, given, mended};

fn new_code(caller: &mut Caller<'_>) -> Option<(Handle<shardweave_codeword>, Code)> {
    let polynomial = caller.choices.pick(&[0x11d, 0x187, 0x11b, u32::MAX]);
    let [first, step, k, r] =
        [255, 255, caller.choices.limit(20, 255), caller.choices.limit(6, 40)]
            .map(|most| caller.parameter(most));
    let (first, step, start) = (first as u32, step as u32, caller.parameter(30));
    let positions = Vec::from_iter((0..r.min(255)).map(|at| start.wrapping_add(at)));
    let (kind, generator) =
        (caller.choices.below(caller.choices.limit(3, 5)), caller.choices.size(255) as u8);
    let builder = Code::builder(k, r).polynomial(polynomial).first_root(first).root_step(step);
    caller.create(
        // SAFETY: `out` is NULL or writable, and there are `r` positions unless that is refused.
        |out| unsafe {
            match kind {
                0 => shardweave_codeword_new(polynomial, first, step, k, r, out),
                1 => shardweave_codeword_new_with_positions(
                    polynomial,
                    first,
                    step,
                    k,
                    r,
                    positions.as_ptr(),
                    out,
                ),
                2 => shardweave_codeword_new_with_generator(
                    polynomial, first, step, k, r, generator, out,
                ),
                _ => shardweave_codeword_new_ccsds(k, kind == 3, out),
            }
        },
        shardweave_codeword_free,
        |_| {
            match kind {
                0 => builder.build(),
                1 => builder.parity_positions(&positions).build(),
                2 => builder.generator(generator).build(),
                _ => Code::ccsds_with(k, if kind == 3 { Basis::Dual } else { Basis::Conventional }),
            }
            .ok()
        },
    )
}

pub(crate) fn codewords(caller: &mut Caller<'_>) {
    let Some((handle, twin)) = new_code(caller) else { return };
    // Words in a row, one interleaved block, or blocks of three.
    let (order, n) = (caller.choices.below(3), twin.word_len());
    let (count, words_each) = (caller.choices.scaled(8, 23), if order == 2 { 3 } else { 1 });
    let depth = |count: usize| [1, count.max(1), 3][order];
    let mut good = caller.choices.random().bytes(count * words_each * n);
    let (words, code, stated) =
        (caller.buffer(&good), caller.handle(&handle), caller.number(count));
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe {
            match order {
                0 => shardweave_codeword_encode(code, words, stated),
                1 => shardweave_codeword_encode_interleaved(code, words, stated),
                _ => shardweave_codeword_encode_blocks(code, words, stated, 3),
            }
        },
        |model| {
            given(code)?;
            done(twin.encode_blocks(
                &mut model.output(words, stated.checked_mul(words_each * n)?)?,
                depth(stated),
            ))
        },
    );

    twin.encode_blocks(&mut good, depth(count)).unwrap();
    let (words, erased) = (caller.damaged(&good), caller.flags(good.len()));
    let (code, stated, mut counts, mut expected) =
        (caller.handle(&handle), caller.number(count), [0; 72], [0; 72]);
    caller.check(
        // SAFETY: as above.
        || unsafe {
            let counts = counts.as_mut_ptr();
            match order {
                0 => shardweave_codeword_decode(code, words, erased, stated, counts),
                1 => shardweave_codeword_decode_interleaved(code, words, erased, stated, counts),
                _ => shardweave_codeword_decode_blocks(code, words, erased, stated, 3, counts),
            }
        },
        |model| {
            given(code)?;
            let mut words = model.output(words, stated.checked_mul(words_each * n)?)?;
            let erased = model.flags(erased, words.len())?;
            let note = |word, outcome| {
                expected[word] =
                    if let Outcome::Corrected(bytes) = outcome { bytes as i32 } else { -1 }
            };
            mended(
                twin.decode_blocks(&mut words, depth(stated), Some(&erased), note)
                    .ok()?
                    .beyond_repair()
                    == 0,
            )
        },
    );
    assert_eq!(counts, expected);
}

pub(crate) fn flash(caller: &mut Caller<'_>) {
    let (len, t) = (
        caller.parameter(caller.choices.limit(20, 600)),
        caller.parameter(caller.choices.limit(3, 12)),
    );
    let polynomial =
        caller.choices.pick(&[0, 0x11d, u32::MAX, 0x201b, 0x2001][..caller.choices.limit(3, 5)]);
    let Some((handle, twin)) = caller.create(
        // SAFETY: `out` is NULL or writable.
        |out| unsafe { shardweave_bch_new(len, t, polynomial, out) },
        shardweave_bch_free,
        |_| {
            if polynomial == 0 {
                FlashBch::new(len, t)
            } else {
                FlashBch::with_polynomial(len, t, polynomial)
            }
            .ok()
        },
    ) else {
        return;
    };
    // SAFETY: the handle is live.
    assert_eq!(unsafe { shardweave_bch_parity_len(handle.pointer()) }, twin.parity_len());
    let good = caller.choices.random().bytes(len);
    let (page, parity) = (caller.buffer(&good), caller.blank(twin.parity_len()));
    let (code, len, parity_len) =
        (caller.handle(&handle), caller.number(len), caller.number(twin.parity_len()));
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe { shardweave_bch_encode(code, page, len, parity, parity_len) },
        |model| {
            given(code).and(done(
                twin.encode(&model.input(page, len)?, &mut model.output(parity, parity_len)?),
            ))
        },
    );
    let (page, mut count, mut expected) = (caller.damaged(&good), 0, 0);
    caller.check(
        // SAFETY: as above.
        || unsafe { shardweave_bch_correct(code, page, len, parity, parity_len, &mut count) },
        |model| {
            given(code)?;
            expected = twin
                .correct(&mut model.output(page, len)?, &mut model.output(parity, parity_len)?)
                .ok()?;
            Some(SHARDWEAVE_OK)
        },
    );
    assert_eq!(count, expected);
}

pub(crate) fn memory(caller: &mut Caller<'_>) {
    let len = caller.choices.size(200);
    let (good, words) = (caller.choices.random().bytes(len), len.div_ceil(8));
    let (data, checks, counts) = (caller.buffer(&good), caller.blank(words), caller.flags(words));
    let (len, words) = (caller.number(len), caller.number(words));
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe { shardweave_secded_encode(data, len, checks, words) },
        |model| done(secded::encode(&model.input(data, len)?, &mut model.output(checks, words)?)),
    );
    let data = caller.damaged(&good);
    caller.check(
        // SAFETY: as above.
        || unsafe { shardweave_secded_correct(data, len, checks, words, counts.cast()) },
        |model| {
            let (mut data, mut checks) = (model.output(data, len)?, model.output(checks, words)?);
            let mut expected = vec![0; words];
            let note = |word, outcome| {
                expected[word] = if outcome == secded::Outcome::Corrected { 1 } else { 0xff }
            };
            let summary = secded::correct_with(&mut data, &mut checks, note).ok()?;
            model
                .report(counts, words)?
                .iter_mut()
                .zip(expected)
                .for_each(|(slot, count)| *slot = count);
            mended(summary.beyond_repair() == 0)
        },
    );
}
