//! The calls on codewords, flash pages and memory words.

use classic::{FlashBch, secded};
use shardweave::codeword::{Code, Order, Outcome};
use shardweave_c::*;

use crate::caller::{Caller, done, given, mended};

pub(crate) fn codewords(caller: &mut Caller<'_>) {
    let polynomial = caller.choices.pick(&[0x11d, 0x187, 0x11b, u32::MAX]);
    let [first, step, k, r] = [255, 255, 255, 40].map(|most| caller.parameter(most));
    let (first, step) = (first as u32, step as u32);
    let start = if caller.choices.one_in(3) { Some(caller.parameter(30)) } else { None };
    let positions =
        start.map(|start| Vec::from_iter((0..r.min(255)).map(|at| start.wrapping_add(at))));
    let Some((handle, twin)) = caller.create(
        // SAFETY: `out` is NULL or writable, and there are `r` positions unless that is refused.
        |out| unsafe {
            match &positions {
                Some(positions) => shardweave_codeword_new_with_positions(
                    polynomial,
                    first,
                    step,
                    k,
                    r,
                    positions.as_ptr(),
                    out,
                ),
                None => shardweave_codeword_new(polynomial, first, step, k, r, out),
            }
        },
        shardweave_codeword_free,
        |_| {
            let builder =
                Code::builder(k, r).polynomial(polynomial).first_root(first).root_step(step);
            if let Some(positions) = &positions {
                builder.parity_positions(positions)
            } else {
                builder
            }
            .build()
            .ok()
        },
    ) else {
        return;
    };
    let (order, encode, decode) = caller.choices.pick(&[
        (
            Order::BackToBack,
            shardweave_codeword_encode as Encode,
            shardweave_codeword_decode as Decode,
        ),
        (
            Order::Interleaved,
            shardweave_codeword_encode_interleaved,
            shardweave_codeword_decode_interleaved,
        ),
    ]);
    let count = caller.choices.size(70);
    let mut good = caller.choices.random().bytes(count * (k + r));
    let (words, code, stated) =
        (caller.buffer(&good), caller.handle(&handle), caller.number(count));
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe { encode(code, words, stated) },
        |model| {
            given(code).and(done(
                twin.encode_batch(&mut model.output(words, stated.checked_mul(k + r)?)?, order),
            ))
        },
    );

    twin.encode_batch(&mut good, order).unwrap();
    let (words, erased) = (caller.damaged(&good), caller.flags(good.len()));
    let (code, stated, mut counts, mut expected) =
        (caller.handle(&handle), caller.number(count), [0; 72], [0; 72]);
    caller.check(
        // SAFETY: as above.
        || unsafe { decode(code, words, erased, stated, counts.as_mut_ptr()) },
        |model| {
            given(code)?;
            let mut words = model.output(words, stated.checked_mul(k + r)?)?;
            let erased = model.flags(erased, words.len())?;
            let note = |word, outcome| {
                expected[word] =
                    if let Outcome::Corrected(bytes) = outcome { bytes as i32 } else { -1 }
            };
            mended(
                twin.decode_batch_with(&mut words, order, Some(&erased), note)
                    .ok()?
                    .beyond_repair()
                    == 0,
            )
        },
    );
    assert_eq!(counts, expected);
}

type Encode = unsafe extern "C" fn(*const shardweave_codeword, *mut u8, usize) -> shardweave_status;
type Decode = unsafe extern "C" fn(
    *const shardweave_codeword,
    *mut u8,
    *const u8,
    usize,
    *mut i32,
) -> shardweave_status;

pub(crate) fn flash(caller: &mut Caller<'_>) {
    let (len, t) = (caller.parameter(600), caller.parameter(12));
    let polynomial = caller.choices.pick(&[0, 0x201b, 0x11d, 0x2001, u32::MAX]);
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
