//! `shardweave_codeword`: classical Reed-Solomon words.

use codec::codeword::{Basis, Builder, Code, Outcome};

use crate::buffers::{Buffer, check_disjoint};
use crate::pointers::{create, handle, release};
use crate::status::*;

/// A systematic Reed-Solomon code over words of at most 255 bytes.
pub struct shardweave_codeword(Code);

/// Makes a code whose words are `data_len` >= 1 bytes of data, then `parity_len` >= 1 of parity, at
/// most 255 in all. On success it sets `*out`; release that with shardweave_codeword_free.
///
/// The parameters are libfec's gfpoly, fcr and prim. The polynomial must be primitive, `first_root`
/// below 256, and `root_step` below 256 and coprime to 255. Standard codes:
///
/// - CCSDS: see shardweave_codeword_new_ccsds
/// - DVB: 0x11d, 0, 1, 188, 16
/// - QR: 0x11d, 0, 1, and the block's lengths
/// - Data Matrix: 0x12d, 1, 1, and the block's lengths
///
/// Errors: NULL_POINTER, PARAMETER, BACKEND.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_new(
    polynomial: u32,
    first_root: u32,
    root_step: u32,
    data_len: usize,
    parity_len: usize,
    out: *mut *mut shardweave_codeword,
) -> shardweave_status {
    let builder = builder(polynomial, first_root, root_step, data_len, parity_len);
    // SAFETY: the caller vouches for `out`.
    unsafe { create(out, || Ok(shardweave_codeword(builder.build()?))) }
}

/// As shardweave_codeword_new, with another generator of the field than 2. The polynomial then need only be irreducible.
/// pyFileFixity's default is 0x11b with the generator 3, and a first root and step of 1.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_new_with_generator(
    polynomial: u32,
    first_root: u32,
    root_step: u32,
    data_len: usize,
    parity_len: usize,
    generator: u8,
    out: *mut *mut shardweave_codeword,
) -> shardweave_status {
    let builder = builder(polynomial, first_root, root_step, data_len, parity_len);
    // SAFETY: the caller vouches for `out`.
    unsafe { create(out, || Ok(shardweave_codeword(builder.generator(generator).build()?))) }
}

/// As shardweave_codeword_new, with the parity at `parity_len` distinct positions of the word.
///
/// # Safety
///
/// `parity_positions` must have `parity_len` elements, and `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_new_with_positions(
    polynomial: u32,
    first_root: u32,
    root_step: u32,
    data_len: usize,
    parity_len: usize,
    parity_positions: *const usize,
    out: *mut *mut shardweave_codeword,
) -> shardweave_status {
    let builder = builder(polynomial, first_root, root_step, data_len, parity_len);
    // SAFETY: the caller vouches for the positions and for `out`.
    unsafe {
        create(out, || {
            require(parity_len < codec::codeword::MAX_WORD_LEN, SHARDWEAVE_ERROR_PARAMETER)?;
            let positions = Buffer::new(parity_positions, parity_len)?.read();
            Ok(shardweave_codeword(builder.parity_positions(positions).build()?))
        })
    }
}

/// Makes the CCSDS code, with 32 bytes of parity and `data_len` from 1 to 223. Fewer than 223 is a
/// shortened code, and libfec's `pad` is the difference.
///
/// Words are transmitted in the dual basis, as libfec's encode_rs_ccsds makes them. Without
/// `dual_basis` they are encode_rs_8's. shardweave_codeword_encode_blocks interleaves them.
///
/// Errors: NULL_POINTER, PARAMETER, BACKEND.
///
/// # Safety
///
/// `out` must be NULL or writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_new_ccsds(
    data_len: usize,
    dual_basis: bool,
    out: *mut *mut shardweave_codeword,
) -> shardweave_status {
    let basis = if dual_basis { Basis::Dual } else { Basis::Conventional };
    // SAFETY: the caller vouches for `out`.
    unsafe { create(out, || Ok(shardweave_codeword(Code::ccsds_with(data_len, basis)?))) }
}

/// Releases a code. NULL does nothing.
///
/// # Safety
///
/// `code` must be NULL, or a handle that no call is using and none will use again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_free(code: *mut shardweave_codeword) {
    // SAFETY: the caller gives the handle up.
    unsafe { release(code) }
}

/// Overwrites the parity of `count` words that lie back to back. Allocates nothing.
///
/// Errors: NULL_POINTER, LENGTH.
///
/// # Safety
///
/// `code` must be a live handle, and `words` must hold `count` words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_encode(
    code: *const shardweave_codeword,
    words: *mut u8,
    count: usize,
) -> shardweave_status {
    // SAFETY: the header's contract.
    guard(|| unsafe { encode(code, words, count, 1) })
}

/// Mends `count` words that lie back to back: e wrong and f erased bytes in each, for
/// 2e + f <= `parity_len`. Allocates nothing.
///
/// `erased` (may be NULL) has a byte for each byte of `words`, not zero where that may be wrong.
/// `corrected` (may be NULL) gets, for each word, the number of bytes changed, or -1 if the word is
/// beyond repair and was left as it was.
///
/// Errors: BEYOND_REPAIR if any word is, with the others mended and `corrected` filled;
/// NULL_POINTER, LENGTH, OVERLAP.
///
/// # Safety
///
/// `code` must be a live handle, and each buffer as long as `count` words need.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_decode(
    code: *const shardweave_codeword,
    words: *mut u8,
    erased: *const u8,
    count: usize,
    corrected: *mut i32,
) -> shardweave_status {
    // SAFETY: the header's contract.
    guard(|| unsafe { decode(code, words, erased, count, corrected, 1) })
}

/// As shardweave_codeword_encode, with byte j of word w at `words[j * count + w]`.
///
/// # Safety
///
/// As shardweave_codeword_encode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_encode_interleaved(
    code: *const shardweave_codeword,
    words: *mut u8,
    count: usize,
) -> shardweave_status {
    // SAFETY: the header's contract.
    guard(|| unsafe { encode(code, words, count, count.max(1)) })
}

/// As shardweave_codeword_decode, with byte j of word w at `words[j * count + w]`.
///
/// # Safety
///
/// As shardweave_codeword_decode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_decode_interleaved(
    code: *const shardweave_codeword,
    words: *mut u8,
    erased: *const u8,
    count: usize,
    corrected: *mut i32,
) -> shardweave_status {
    // SAFETY: the header's contract.
    guard(|| unsafe { decode(code, words, erased, count, corrected, count.max(1)) })
}

/// As shardweave_codeword_encode, for `block_count` blocks that lie back to back. A block is `depth`
/// words that are interleaved, as a CCSDS codeblock is: byte j of its word i is at j * `depth` + i.
///
/// Errors: NULL_POINTER, LENGTH; PARAMETER if `depth` is 0.
///
/// # Safety
///
/// `code` must be a live handle, and `blocks` must hold `block_count` * `depth` words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_encode_blocks(
    code: *const shardweave_codeword,
    blocks: *mut u8,
    block_count: usize,
    depth: usize,
) -> shardweave_status {
    // SAFETY: the header's contract.
    guard(|| unsafe { encode(code, blocks, block_count.saturating_mul(depth), depth) })
}

/// As shardweave_codeword_decode, for the blocks of shardweave_codeword_encode_blocks. Word i of block
/// b has the entry b * `depth` + i of `corrected`.
///
/// # Safety
///
/// `code` must be a live handle, and each buffer as long as `block_count` * `depth` words need.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn shardweave_codeword_decode_blocks(
    code: *const shardweave_codeword,
    blocks: *mut u8,
    erased: *const u8,
    block_count: usize,
    depth: usize,
    corrected: *mut i32,
) -> shardweave_status {
    let count = block_count.saturating_mul(depth);
    // SAFETY: the header's contract.
    guard(|| unsafe { decode(code, blocks, erased, count, corrected, depth) })
}

fn builder<'a>(
    polynomial: u32,
    first_root: u32,
    root_step: u32,
    k: usize,
    r: usize,
) -> Builder<'a> {
    Code::builder(k, r).polynomial(polynomial).first_root(first_root).root_step(root_step)
}

/// # Safety
///
/// As [`shardweave_codeword_encode`].
unsafe fn encode(
    code: *const shardweave_codeword,
    words: *mut u8,
    count: usize,
    depth: usize,
) -> Result<(), Refusal> {
    // SAFETY: the caller vouches for the handle and the words.
    unsafe {
        let code = &handle(code)?.0;
        let words = Buffer::new(words, count.saturating_mul(code.word_len()))?;
        Ok(code.encode_blocks(words.write(), depth)?)
    }
}

/// # Safety
///
/// As [`shardweave_codeword_decode`].
unsafe fn decode(
    code: *const shardweave_codeword,
    words: *mut u8,
    erased: *const u8,
    count: usize,
    corrected: *mut i32,
    depth: usize,
) -> Result<(), Refusal> {
    // SAFETY: the caller vouches for the handle and the lengths, and no output overlaps anything.
    unsafe {
        let code = &handle(code)?.0;
        let len = count.saturating_mul(code.word_len());
        let (words, erased) = (Buffer::new(words, len)?, Buffer::optional(erased, len)?);
        let corrected = Buffer::optional(corrected, count)?;
        check_disjoint(&[erased.addresses()], &[words.addresses(), corrected.addresses()])?;

        corrected.fill(std::iter::repeat(0));
        let corrected = corrected.write();
        let report = |word: usize, outcome| {
            if let Some(slot) = corrected.get_mut(word) {
                *slot = if let Outcome::Corrected(bytes) = outcome { bytes as i32 } else { -1 };
            }
        };
        let summary = code.decode_blocks(words.write(), depth, erased.read_optional(), report)?;
        require(summary.beyond_repair() == 0, SHARDWEAVE_ERROR_BEYOND_REPAIR)
    }
}
