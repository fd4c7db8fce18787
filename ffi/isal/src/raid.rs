//! RAID-5 and RAID-6. Each call takes an array of the sources and then their parity, returns 0 or 1,
//! and needs no alignment.

use std::ffi::c_int;

use shardweave::{MAX_SHARDS, gf};

use crate::product::{Product, backend, overlap};
use crate::{count, known, read, write};

/// Overwrites the last of at least 3 buffers with the XOR of the others.
///
/// # Safety
///
/// `array` must have `vectors` buffers of `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xor_gen(vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
    // SAFETY: the contract is the same.
    c_int::from(vectors < 3 || !unsafe { run::<1>(vectors, len, array, true) })
}

/// Returns 0 if at least 2 buffers XOR to zero.
///
/// # Safety
///
/// As `xor_gen`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xor_check(vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
    // SAFETY: the contract is the same.
    c_int::from(vectors < 2 || !unsafe { run::<1>(vectors, len, array, false) })
}

/// Overwrites the last two of at least 4 buffers with P and Q. `len` must be a multiple of 32.
///
/// # Safety
///
/// As `xor_gen`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pq_gen(vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
    // SAFETY: the contract is the same.
    c_int::from(vectors < 4 || len % 32 != 0 || !unsafe { run::<2>(vectors, len, array, true) })
}

/// Returns 0 if the last two of at least 4 buffers are P and Q. `len` must be a multiple of 16.
///
/// # Safety
///
/// As `xor_gen`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pq_check(vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
    // SAFETY: the contract is the same.
    c_int::from(vectors < 4 || len % 16 != 0 || !unsafe { run::<2>(vectors, len, array, false) })
}

/// Writes the `M` parity buffers if asked to `generate`, and returns whether they are right.
///
/// # Safety
///
/// As `xor_gen`, with more than `M` buffers.
unsafe fn run<const M: usize>(
    vectors: c_int,
    len: c_int,
    array: *const *mut u8,
    generate: bool,
) -> bool {
    // SAFETY: the caller vouches for the buffers. Those written become slices here only if they
    // overlap no other buffer.
    unsafe {
        let (len, (inputs, outputs)) =
            (count(len), read(array, count(vectors)).split_at(count(vectors) - M));
        let product =
            Product { len, inputs, outputs, coefficient: |row, column| gf::pow(2, row * column) };
        let data = inputs.iter().map(|&input| read(input, len));
        match (known::raid::<M>(inputs.len()), generate) {
            (Some(codec), false) => {
                codec.verify(data, outputs.iter().map(|&output| read(output, len))).is_ok()
            }
            (Some(codec), true) if !product.overlaps() => {
                codec.encode(data, outputs.iter().map(|&output| write(output, len))).is_ok()
            }
            (_, true) if M == 1 && xor_in_place(inputs, outputs[0], len) => true,
            (None, false) => product.holds(),
            (_, true) => {
                product.run(false);
                true
            }
        }
    }
}

/// Adds the other sources to `target`, if it is one of them and overlaps none of the rest. That is
/// how Ceph applies a partial write. Returns false, having done nothing, in any other case.
///
/// # Safety
///
/// Each buffer must have `len` bytes.
#[inline]
unsafe fn xor_in_place(sources: &[*mut u8], target: *mut u8, len: usize) -> bool {
    static ONES: [u8; MAX_SHARDS] = [1; _];
    let Some(own) = sources.iter().position(|&source| source == target) else { return false };
    let others = || sources[..own].iter().chain(&sources[own + 1..]);
    if sources.len() > MAX_SHARDS || others().any(|&source| overlap(source, target, len)) {
        return false;
    }
    // SAFETY: the caller vouches for the lengths, and the target overlaps none of the others.
    let (inputs, output) =
        unsafe { (others().map(|&source| read(source, len)), write(target, len)) };
    backend().mul_add_matrix(&ONES[..sources.len() - 1], inputs, [output]).is_ok()
}
