//! The calls on the storage CIRC.

use std::mem::MaybeUninit;
use std::{ptr, slice};

use shardweave::circ::{Circ, Erasures};
use shardweave_c::*;

use super::caller::{Caller, Handle, done, given, mended};
use crate::support::common::circ::encode_stream;

pub(crate) fn for_damage(caller: &mut Caller<'_>) {
    let (lanes, burst_len) =
        (caller.parameter(caller.choices.limit(3, 300)), caller.parameter(1 << 40));
    // SAFETY: `out` is NULL or writable.
    let new = |out| unsafe { shardweave_circ_new_for_damage(lanes, burst_len, out) };
    let Some((handle, _)) =
        caller.create(new, shardweave_circ_free, |_| Circ::for_damage(lanes, burst_len).ok())
    else {
        return;
    };
    let mut geometry = MaybeUninit::uninit();
    // SAFETY: the handle is live, and a call that succeeds fills the geometry.
    let geometry = unsafe {
        assert_eq!(
            shardweave_circ_describe(handle.pointer(), geometry.as_mut_ptr()),
            SHARDWEAVE_OK
        );
        geometry.assume_init()
    };
    assert!(geometry.inner_parity > lanes && geometry.burst_len >= burst_len);
}

pub(crate) fn storage(caller: &mut Caller<'_>) {
    let [k, q, p, delay, unit_len] = [5, 3, 2, 2, 20].map(|most| caller.parameter(most));
    let Some((handle, twin)) = caller.create(
        // SAFETY: `out` is NULL or writable.
        |out| unsafe { shardweave_circ_new(k, q, p, delay, unit_len, out) },
        shardweave_circ_free,
        |_| Circ::builder(k, q).inner_parity(p).delay(delay).unit_len(unit_len).build().ok(),
    ) else {
        return;
    };
    let (data_len, mut volume_len) = (caller.parameter(5000), 0);
    // SAFETY: the handle is live, and the length is writable.
    let status = unsafe { shardweave_circ_volume_len(handle.pointer(), data_len, &mut volume_len) };
    assert_eq!((status == SHARDWEAVE_OK).then_some(volume_len), twin.volume_len(data_len).ok());
    let len = caller.choices.size(caller.choices.limit(10, 40) * k * unit_len);
    let data = caller.choices.random().bytes(len);
    match caller.choices.below(3) {
        0 => volume(caller, &handle, &twin, &data),
        1 => encoder(caller, handle, &twin, &data),
        _ => decoder(caller, handle, &twin, &data),
    }
}

fn volume(caller: &mut Caller<'_>, handle: &Handle<shardweave_circ>, twin: &Circ, content: &[u8]) {
    let (mut good, unit_len) = (vec![0; twin.volume_len(content.len()).unwrap()], twin.unit_len());
    twin.encode(content, &mut good).unwrap();
    let (circ, data, volume) =
        (caller.handle(handle), caller.buffer(content), caller.blank(good.len()));
    let (len, volume_len) = (caller.number(content.len()), caller.number(good.len()));
    caller.check(
        // SAFETY: the caller's arguments are valid, or of a kind that is refused.
        || unsafe { shardweave_circ_encode(circ, data, len, volume, volume_len) },
        |model| {
            given(circ).and(done(
                twin.encode(&model.input(data, len)?, &mut model.output(volume, volume_len)?),
            ))
        },
    );
    let offset = caller.parameter(100);
    caller.check(
        // SAFETY: as above.
        || unsafe { shardweave_circ_read(circ, volume, volume_len, offset, data, len) },
        |model| {
            given(circ).and(done(twin.read(
                &model.input(volume, volume_len)?,
                offset,
                &mut model.output(data, len)?,
            )))
        },
    );

    let (volume, erased) = (caller.damaged(&good), caller.flags(good.len() / unit_len));
    let (states, mut repaired, mut expected) =
        (caller.flags(content.len().div_ceil(unit_len)), 0, 0);
    caller.check(
        // SAFETY: as above.
        || unsafe {
            shardweave_circ_decode(
                circ,
                volume,
                erased,
                volume_len,
                data,
                states,
                len,
                &mut repaired,
            )
        },
        |model| {
            given(circ)?;
            let (mut volume, mut data) =
                (model.output(volume, volume_len)?, model.output(data, len)?);
            let (flags, mut states) = (
                model.flags(erased, volume_len / unit_len)?,
                model.report(states, len.div_ceil(unit_len))?,
            );
            let mut erasures = Erasures::new();
            for unit in (0..flags.len()).filter(|&unit| flags[unit] != 0) {
                erasures.bytes(unit * unit_len..(unit + 1) * unit_len);
            }
            let report = twin.decode(&mut volume, &erasures, &mut data).ok()?;
            for (unit, state) in states.iter_mut().enumerate() {
                let [lost, unchecked] = [report.lost(), report.unchecked()]
                    .map(|ranges| ranges.iter().any(|range| range.contains(&(unit * unit_len))));
                *state = unit_state(lost, !unchecked);
            }
            expected = report.repaired_units();
            mended(report.lost().is_empty())
        },
    );
    assert_eq!(repaired, expected);
}

fn unit_state(is_lost: bool, is_checked: bool) -> u8 {
    match (is_lost, is_checked) {
        (true, _) => SHARDWEAVE_CIRC_UNIT_LOST,
        (_, true) => SHARDWEAVE_CIRC_UNIT_CHECKED,
        _ => SHARDWEAVE_CIRC_UNIT_UNCHECKED,
    }
}

/// Frees the code first, as a stream may outlive it.
fn encoder(caller: &mut Caller<'_>, code: Handle<shardweave_circ>, circ: &Circ, mut rest: &[u8]) {
    let owner = caller.handle(&code);
    // SAFETY: the handle is NULL or live, and `out` NULL or writable.
    let new = |out| unsafe { shardweave_circ_encoder_new(owner, out) };
    let Some((handle, mut twin)) =
        caller.create(new, shardweave_circ_encoder_free, |_| given(owner).and(circ.encoder().ok()))
    else {
        return;
    };
    drop(code);
    for _ in 0..caller.choices.below(caller.choices.limit(12, 60)) {
        caller.clear();
        let part = &rest[..rest.len().min(200 - caller.choices.size(200))];
        let (encoder, data, len) =
            (caller.handle(&handle), caller.buffer(part), caller.number(part.len()));
        let (mut taken, mut expected) = (0, 0);
        caller.check(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            || unsafe { shardweave_circ_encoder_offer(encoder, data, len, &mut taken) },
            |model| {
                given(encoder)?;
                done(twin.offer(&model.input(data, len)?).map(|count| expected = count))
            },
        );
        assert_eq!(taken, expected);
        rest = &rest[taken.min(rest.len())..];
        if caller.choices.one_in(20) {
            twin.finish();
            // SAFETY: the handle is live.
            assert_eq!(unsafe { shardweave_circ_encoder_finish(handle.pointer()) }, SHARDWEAVE_OK);
        }
        if !caller.choices.one_in(4) {
            let mut frame = ptr::null();
            // SAFETY: the handle is live, and a frame that it lends is valid until the next call.
            let frame = unsafe {
                assert_eq!(
                    shardweave_circ_encoder_pull(handle.pointer(), &mut frame),
                    SHARDWEAVE_OK
                );
                given(frame).map(|()| slice::from_raw_parts(frame, circ.frame_len()))
            };
            assert_eq!(frame, twin.pull());
        }
    }
}

/// Frees the code first, as a stream may outlive it.
fn decoder(caller: &mut Caller<'_>, code: Handle<shardweave_circ>, circ: &Circ, data: &[u8]) {
    let (owner, lookahead) = (caller.handle(&code), caller.parameter(5));
    // SAFETY: the handle is NULL or live, and `out` NULL or writable.
    let new = |out| unsafe { shardweave_circ_decoder_new(owner, lookahead, out) };
    let Some((handle, mut twin)) = caller.create(new, shardweave_circ_decoder_free, |_| {
        given(owner).and(circ.decoder(lookahead).ok())
    }) else {
        return;
    };
    drop(code);
    let stream = encode_stream(circ, data, 100, &mut caller.choices.random());
    let mut rest = &stream[..];
    for _ in 0..caller.choices.below(caller.choices.limit(12, 60)) {
        caller.clear();
        let part = &rest[..rest.len().min(200 - caller.choices.size(200))];
        let (decoder, bytes, len) =
            (caller.handle(&handle), caller.damaged(part), caller.number(part.len()));
        let (kind, mut taken, mut expected) = (caller.choices.below(20), 0, 0);
        caller.check(
            // SAFETY: the caller's arguments are valid, or of a kind that is refused.
            || unsafe {
                match kind {
                    19 => shardweave_circ_decoder_finish(decoder),
                    15.. => shardweave_circ_decoder_offer_erased(decoder, len, &mut taken),
                    _ => shardweave_circ_decoder_offer(decoder, bytes, len, &mut taken),
                }
            },
            |model| {
                given(decoder)?;
                let result = match kind {
                    19 => twin.finish().map(|()| 0),
                    15.. => twin.offer_erased(len),
                    _ => twin.offer(&model.input(bytes, len)?),
                };
                done(result.map(|count| expected = count))
            },
        );
        assert_eq!(taken, expected);
        rest = &rest[taken.min(rest.len())..];
        for _ in 0..8 - caller.choices.below(9) {
            let mut piece =
                shardweave_circ_piece { bytes: ptr::null(), len: 0, offset: 0, state: 0 };
            // SAFETY: the handle is live, and a piece that it lends is valid until the next call.
            let (status, bytes) = unsafe {
                let status = shardweave_circ_decoder_pull(handle.pointer(), &mut piece);
                (status, given(piece.bytes).map(|()| slice::from_raw_parts(piece.bytes, piece.len)))
            };
            let expected = twin.pull().map(|unit| {
                (unit.bytes(), unit.offset(), unit_state(unit.is_lost(), unit.is_checked()))
            });
            assert_eq!(bytes.map(|bytes| (bytes, piece.offset, piece.state)), expected);
            assert_eq!(Some(status), mended(piece.state != SHARDWEAVE_CIRC_UNIT_LOST));
        }
    }
}
