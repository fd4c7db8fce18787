//! `shardweave_cd`: the Compact Disc's CIRC.

use std::ops::Range;
use std::sync::OnceLock;

use codec::circ::cd::{self, Cd, Decoder, Encoder, Strategy};

use crate::buffers::{Buffer, check_disjoint};
use crate::pointers::{create, handle, handle_mut, release};
use crate::status::*;

/// The bytes in an F1 frame: six stereo samples, most significant byte first.
pub const SHARDWEAVE_CD_F1_LEN: usize = 24;
/// The bytes in an F2 frame.
pub const SHARDWEAVE_CD_F2_LEN: usize = 32;
/// n F1 frames give n + 111 F2 frames, and back.
pub const SHARDWEAVE_CD_DELAY_FRAMES: usize = 111;
/// The default strategy: C1 corrects up to two errors, and grades its words for C2.
pub const SHARDWEAVE_CD_STRATEGY_GRADED: u32 = 0;
/// C1 corrects one error and otherwise flags the word; C2 fills up to four flagged bytes.
pub const SHARDWEAVE_CD_STRATEGY_TEXTBOOK: u32 = 1;

/// Encodes F1 frames as they come.
pub struct shardweave_cd_encoder(Encoder);

/// Decodes F2 frames as they come.
pub struct shardweave_cd_decoder(Decoder);

/// Counts since a stream's start.
#[repr(C)]
pub struct shardweave_cd_statistics {
    /// C1 words decoded.
    pub c1_words: u64,
    /// C1 words in which a byte was changed.
    pub c1_corrected: u64,
    /// C1 words that were left to C2.
    pub c1_failed: u64,
    /// C2 words decoded.
    pub c2_words: u64,
    /// C2 words in which a byte was changed.
    pub c2_corrected: u64,
    /// C2 words that could not be vouched for.
    pub c2_failed: u64,
    /// F1 bytes given out that may be wrong.
    pub unreliable_bytes: u64,
    /// Room for later versions.
    pub reserved: [u64; 9],
}

fn code() -> Result<&'static Cd, Refusal> {
    static CODE: OnceLock<Cd> = OnceLock::new();
    match CODE.get() {
        Some(code) => Ok(code),
        None => Ok(Cd::new().map(|code| CODE.get_or_init(|| code))?),
    }
}

/// Encodes n F1 frames, and the silence that flushes them, into n + 111 F2 frames. Lengths are in
/// bytes.
///
/// Errors: NULL_POINTER, LENGTH, OVERLAP, BACKEND.
///
/// # Safety
///
/// Each buffer must be as long as stated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_cd_encode(
    f1: *const u8,
    f1_len: usize,
    f2: *mut u8,
    f2_len: usize,
) -> shardweave_status {
    guard(|| {
        // SAFETY: the caller vouches for the lengths.
        let (f1, f2) = unsafe { encoding(f1, f1_len, f2, f2_len) }?;
        Ok(code()?.encode(f1, f2)?)
    })
}

/// Decodes n + 111 F2 frames into n F1 frames, with the default strategy.
///
/// `erased` (may be NULL) has a byte for each byte of `f2`, not zero where that may be wrong.
/// `unreliable` (may be NULL) gets one for each byte of `f1`: 1 where that may be wrong, else 0.
///
/// Errors: BEYOND_REPAIR if any byte is unreliable, with both outputs written and the rest of `f1`
/// valid; NULL_POINTER, LENGTH, OVERLAP, BACKEND.
///
/// # Safety
///
/// Each buffer must be as long as stated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_cd_decode(
    f2: *const u8,
    erased: *const u8,
    f2_len: usize,
    f1: *mut u8,
    unreliable: *mut u8,
    f1_len: usize,
) -> shardweave_status {
    guard(|| {
        // SAFETY: the caller vouches for the lengths.
        let (f2, erased, f1, unreliable) =
            unsafe { decoding((f2, erased, f2_len), (f1, unreliable, f1_len), 0..0) }?;
        let statistics = code()?.decode(f2, erased, f1, unreliable)?;
        require(statistics.unreliable_bytes() == 0, SHARDWEAVE_ERROR_BEYOND_REPAIR)
    })
}

/// Swaps the bytes of each 16-bit sample: between F1 frames and WAV or CD-ROM data.
///
/// Errors: NULL_POINTER; LENGTH if `len` is odd.
///
/// # Safety
///
/// `samples` must have `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_cd_swap_byte_order(
    samples: *mut u8,
    len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the length.
    guard(|| Ok(cd::swap_byte_order(unsafe { Buffer::new(samples, len)?.write() })?))
}

/// Starts encoding a stream, and sets `*out`.
///
/// Errors: NULL_POINTER, BACKEND.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_cd_encoder_new(
    out: *mut *mut shardweave_cd_encoder,
) -> shardweave_status {
    // SAFETY: the caller vouches for `out`.
    unsafe { create(out, || Ok(shardweave_cd_encoder(code()?.encoder()))) }
}

/// Releases an encoder. NULL does nothing.
///
/// # Safety
///
/// It must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_cd_encoder_free(encoder: *mut shardweave_cd_encoder) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(encoder) }
}

/// Takes any number of F1 frames, and gives as many F2 frames. To end a stream, push 111 frames of
/// zeros. Allocates nothing.
///
/// Errors: NULL_POINTER, LENGTH, OVERLAP.
///
/// # Safety
///
/// `encoder` must be a live handle, and each buffer as long as stated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_cd_encoder_push(
    encoder: *mut shardweave_cd_encoder,
    f1: *const u8,
    f1_len: usize,
    f2: *mut u8,
    f2_len: usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for the handle and the lengths.
    guard(|| unsafe {
        let (f1, f2) = encoding(f1, f1_len, f2, f2_len)?;
        Ok(handle_mut(encoder)?.0.push(f1, f2)?)
    })
}

/// Starts decoding a stream with one of the SHARDWEAVE_CD_STRATEGY_ numbers, and sets `*out`.
///
/// Errors: NULL_POINTER, PARAMETER, BACKEND.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_cd_decoder_new(
    strategy: u32,
    out: *mut *mut shardweave_cd_decoder,
) -> shardweave_status {
    let make = || {
        let strategy = match strategy {
            SHARDWEAVE_CD_STRATEGY_GRADED => Strategy::Graded,
            SHARDWEAVE_CD_STRATEGY_TEXTBOOK => Strategy::Textbook,
            _ => return Err(Refusal::Plain(SHARDWEAVE_ERROR_PARAMETER)),
        };
        Ok(shardweave_cd_decoder(code()?.clone().with_strategy(strategy).decoder()))
    };
    // SAFETY: the caller vouches for `out`.
    unsafe { create(out, make) }
}

/// Releases a decoder. NULL does nothing.
///
/// # Safety
///
/// It must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_cd_decoder_free(decoder: *mut shardweave_cd_decoder) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(decoder) }
}

/// Takes any number of F2 frames, and gives an F1 frame for each after the stream's first 111. Those
/// go to the start of `f1`, and `*written` gets their length. The flags are as in
/// shardweave_cd_decode. Allocates nothing.
///
/// Errors: BEYOND_REPAIR if any of these bytes is unreliable, with the outputs written and the stream
/// ready to go on; LENGTH, also if `f1` is too short; NULL_POINTER, OVERLAP.
///
/// # Safety
///
/// `decoder` must be a live handle, each buffer as long as stated, and `written` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_cd_decoder_push(
    decoder: *mut shardweave_cd_decoder,
    f2: *const u8,
    erased: *const u8,
    f2_len: usize,
    f1: *mut u8,
    unreliable: *mut u8,
    f1_len: usize,
    written: *mut usize,
) -> shardweave_status {
    // SAFETY: the caller vouches for all of them; `written` is set after the buffers' last use.
    guard(|| unsafe {
        let (decoder, written) = (&mut handle_mut(decoder)?.0, Buffer::new(written, 1)?);
        let (f2, erased, f1, unreliable) =
            decoding((f2, erased, f2_len), (f1, unreliable, f1_len), written.addresses())?;
        let before = decoder.statistics().unreliable_bytes();
        written.fill([decoder.push(f2, erased, f1, unreliable)?]);
        require(decoder.statistics().unreliable_bytes() == before, SHARDWEAVE_ERROR_BEYOND_REPAIR)
    })
}

/// Sets `*out` to the decoder's counts so far.
///
/// Errors: NULL_POINTER.
///
/// # Safety
///
/// `decoder` must be a live handle, and `out` writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_cd_decoder_statistics(
    decoder: *const shardweave_cd_decoder,
    out: *mut shardweave_cd_statistics,
) -> shardweave_status {
    // SAFETY: the caller vouches for both.
    guard(|| unsafe {
        let statistics = handle(decoder)?.0.statistics();
        Buffer::new(out, 1)?.fill([shardweave_cd_statistics {
            c1_words: statistics.c1_words(),
            c1_corrected: statistics.c1_corrected(),
            c1_failed: statistics.c1_failed(),
            c2_words: statistics.c2_words(),
            c2_corrected: statistics.c2_corrected(),
            c2_failed: statistics.c2_failed(),
            unreliable_bytes: statistics.unreliable_bytes(),
            reserved: [0; 9],
        }]);
        Ok(())
    })
}

/// # Safety
///
/// The buffers must be valid for `'a`, as in [`shardweave_cd_encode`].
unsafe fn encoding<'a>(
    f1: *const u8,
    f1_len: usize,
    f2: *mut u8,
    f2_len: usize,
) -> Result<(&'a [u8], &'a mut [u8]), Refusal> {
    let (f1, f2) = (Buffer::new(f1, f1_len)?, Buffer::new(f2, f2_len)?);
    check_disjoint(&[f1.addresses()], &[f2.addresses()])?;
    // SAFETY: they do not overlap, and the caller vouches for the rest.
    Ok(unsafe { (f1.read(), f2.write()) })
}

type Decoding<'a> = (&'a [u8], Option<&'a [u8]>, &'a mut [u8], Option<&'a mut [u8]>);

/// # Safety
///
/// The buffers must be valid for `'a`, as in [`shardweave_cd_decode`].
unsafe fn decoding<'a>(
    (f2, erased, f2_len): (*const u8, *const u8, usize),
    (f1, unreliable, f1_len): (*mut u8, *mut u8, usize),
    other_output: Range<usize>,
) -> Result<Decoding<'a>, Refusal> {
    let (f2, erased) = (Buffer::new(f2, f2_len)?, Buffer::optional(erased, f2_len)?);
    let (f1, unreliable) = (Buffer::new(f1, f1_len)?, Buffer::optional(unreliable, f1_len)?);
    check_disjoint(
        &[f2.addresses(), erased.addresses()],
        &[f1.addresses(), unreliable.addresses(), other_output],
    )?;
    // SAFETY: no output overlaps anything, and the caller vouches for the rest.
    Ok(unsafe {
        (
            f2.read(),
            erased.read_optional(),
            f1.write(),
            Some(unreliable.write()).filter(|flags| !flags.is_empty()),
        )
    })
}
