//! The calls on the Compact Disc's CIRC.

use std::mem::MaybeUninit;
use std::sync::LazyLock;

use shardweave::circ::cd::{self, Cd, DELAY_FRAMES, F1_LEN, F2_LEN, Strategy};
use shardweave_c::*;

use super::caller::{Caller, done, given, mended};

static DISC: LazyLock<Cd> = LazyLock::new(|| Cd::new().unwrap());

pub(crate) fn disc(caller: &mut Caller<'_>) {
    let (cd, frames) = (DISC.clone(), caller.choices.scaled(10, 100));
    let (audio, mut good) =
        (caller.choices.random().bytes(frames * F1_LEN), vec![0; (frames + DELAY_FRAMES) * F2_LEN]);
    cd.encode(&audio, &mut good).unwrap();
    match caller.choices.below(3) {
        0 => at_once(caller, &cd, &audio, &good),
        1 => encoder(caller, &cd, &audio),
        _ => decoder(caller, cd, &good),
    }
}

fn at_once(caller: &mut Caller<'_>, cd: &Cd, audio: &[u8], good: &[u8]) {
    let (f1, f2) = (caller.buffer(audio), caller.blank(good.len()));
    let (f1_len, f2_len) = (caller.number(audio.len()), caller.number(good.len()));
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe { shardweave_cd_encode(f1, f1_len, f2, f2_len) },
        |model| done(cd.encode(&model.input(f1, f1_len)?, &mut model.output(f2, f2_len)?)),
    );

    let (f2, erased, unreliable) =
        (caller.damaged(good), caller.flags(good.len()), caller.flags(audio.len()));
    caller.check(
        // SAFETY: as above.
        || unsafe { shardweave_cd_decode(f2, erased, f2_len, f1, unreliable, f1_len) },
        |model| {
            let (f2, mut f1) = (model.input(f2, f2_len)?, model.output(f1, f1_len)?);
            let (erased, mut flags) =
                (model.flags(erased, f2_len)?, model.report(unreliable, f1_len)?);
            let flags = given(unreliable).map(|()| &mut *flags);
            mended(cd.decode(&f2, Some(&erased), &mut f1, flags).ok()?.unreliable_bytes() == 0)
        },
    );
    caller.check(
        // SAFETY: as above.
        || unsafe { shardweave_cd_swap_byte_order(f1, f1_len) },
        |model| done(cd::swap_byte_order(&mut model.output(f1, f1_len)?)),
    );
}

fn encoder(caller: &mut Caller<'_>, cd: &Cd, audio: &[u8]) {
    // SAFETY: `out` is NULL or writable.
    let new = |out| unsafe { shardweave_cd_encoder_new(out) };
    let Some((handle, mut twin)) =
        caller.create(new, shardweave_cd_encoder_free, |_| Some(cd.encoder()))
    else {
        return;
    };
    for part in caller.choices.parts(audio.len() / F1_LEN) {
        let (bytes, room) = (&audio[part.start * F1_LEN..part.end * F1_LEN], part.len() * F2_LEN);
        let (encoder, f1, f2) = (caller.handle(&handle), caller.buffer(bytes), caller.blank(room));
        let (f1_len, f2_len) = (caller.number(bytes.len()), caller.number(room));
        caller.check(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            || unsafe { shardweave_cd_encoder_push(encoder, f1, f1_len, f2, f2_len) },
            |model| {
                given(encoder)?;
                done(twin.push(&model.input(f1, f1_len)?, &mut model.output(f2, f2_len)?))
            },
        );
    }
}

fn decoder(caller: &mut Caller<'_>, cd: Cd, good: &[u8]) {
    let number = caller.choices.below(3);
    let Some((handle, mut twin)) = caller.create(
        // SAFETY: `out` is NULL or writable.
        |out| unsafe { shardweave_cd_decoder_new(number as u32, out) },
        shardweave_cd_decoder_free,
        |_| Some(cd.with_strategy(*[Strategy::Graded, Strategy::Textbook].get(number)?).decoder()),
    ) else {
        return;
    };
    for part in caller.choices.parts(good.len() / F2_LEN) {
        caller.clear();
        let (bytes, room) = (&good[part.start * F2_LEN..part.end * F2_LEN], part.len() * F1_LEN);
        let (f2, erased, f1, unreliable) = (
            caller.damaged(bytes),
            caller.flags(bytes.len()),
            caller.blank(room),
            caller.flags(room),
        );
        let (decoder, f2_len, f1_len) =
            (caller.handle(&handle), caller.number(bytes.len()), caller.number(room));
        let (mut written, mut expected) = (0, 0);
        caller.check(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            || unsafe {
                shardweave_cd_decoder_push(
                    decoder,
                    f2,
                    erased,
                    f2_len,
                    f1,
                    unreliable,
                    f1_len,
                    &mut written,
                )
            },
            |model| {
                given(decoder)?;
                let (f2, mut f1) = (model.input(f2, f2_len)?, model.output(f1, f1_len)?);
                let (erased, mut unreliable) =
                    (model.flags(erased, f2_len)?, model.report(unreliable, f1_len)?);
                let mut flags = vec![0; f1_len];
                expected = twin.push(&f2, Some(&erased), &mut f1, Some(&mut flags)).ok()?;
                unreliable
                    .iter_mut()
                    .zip(&flags[..expected])
                    .for_each(|(slot, flag)| *slot = *flag);
                mended(!flags.contains(&1))
            },
        );
        assert_eq!(written, expected);
    }
    let mut out = MaybeUninit::uninit();
    // SAFETY: the handle is live, and a call that succeeds fills the statistics.
    let c = unsafe {
        assert_eq!(
            shardweave_cd_decoder_statistics(handle.pointer(), out.as_mut_ptr()),
            SHARDWEAVE_OK
        );
        out.assume_init()
    };
    let rust = twin.statistics();
    assert_eq!(
        [c.c1_words, c.c1_corrected, c.c1_failed],
        [rust.c1_words(), rust.c1_corrected(), rust.c1_failed()]
    );
    assert_eq!(
        [c.c2_words, c.c2_corrected, c.c2_failed],
        [rust.c2_words(), rust.c2_corrected(), rust.c2_failed()]
    );
}
