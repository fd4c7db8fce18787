//! RAID-5 and RAID-6. Each call takes an array of the sources and then their parity, returns 0 or 1,
//! and needs no alignment.

use std::ffi::c_int;

use shardweave::{Backend, MAX_SHARDS, ReedSolomon, gf};

use crate::export::export;
use crate::product::{Product, overlap};
use crate::{backend, count, known, read, write};

export! {
    /// Overwrites the last of at least 3 buffers with the XOR of the others.
    [xor_gen xor_gen_base xor_gen_sse xor_gen_avx xor_gen_avx512]
    (vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
        if vectors == 3 && try_patch(backend(), read(array, 3), count(len)) {
            return 0;
        }
        c_int::from(vectors < 3 || !run::<1>(vectors, len, array, true))
    }

    /// Returns 0 if at least 2 buffers XOR to zero.
    [xor_check xor_check_base xor_check_sse]
    (vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
        c_int::from(vectors < 2 || !run::<1>(vectors, len, array, false))
    }

    /// Overwrites the last two of at least 4 buffers with P and Q.
    [pq_gen_base](vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
        c_int::from(vectors < 4 || !run::<2>(vectors, len, array, true))
    }

    /// As `pq_gen_base`. `len` must be a multiple of 16.
    [pq_gen_sse pq_gen_avx](vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
        c_int::from(len % 16 != 0 || pq_gen_base(vectors, len, array) != 0)
    }

    /// As `pq_gen_base`. `len` must be a multiple of 32.
    [pq_gen pq_gen_avx2 pq_gen_avx2_gfni pq_gen_avx512 pq_gen_avx512_gfni]
    (vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
        c_int::from(len % 32 != 0 || pq_gen_base(vectors, len, array) != 0)
    }

    /// Returns 0 if the last two of at least 4 buffers are P and Q.
    [pq_check_base](vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
        c_int::from(vectors < 4 || !run::<2>(vectors, len, array, false))
    }

    /// As `pq_check_base`. `len` must be a multiple of 16.
    [pq_check pq_check_sse](vectors: c_int, len: c_int, array: *const *mut u8) -> c_int {
        c_int::from(len % 16 != 0 || pq_check_base(vectors, len, array) != 0)
    }
}

/// Writes the `M` parity buffers if asked to `generate`, and returns whether they are right.
///
/// # Safety
///
/// `array` must have `vectors` buffers of `len` bytes, and more than `M`.
#[inline(never)]
unsafe fn run<const M: usize>(
    vectors: c_int,
    len: c_int,
    array: *const *mut u8,
    generate: bool,
) -> bool {
    // SAFETY: the caller vouches for the buffers. Those written become slices here only if they
    // overlap no other buffer.
    unsafe {
        let (backend, len) = (backend(), count(len));
        let (inputs, outputs) = read(array, count(vectors)).split_at(count(vectors) - M);
        let coefficient = |row, column| gf::pow(2, row * column);
        let product = Product { backend, len, inputs, outputs, coefficient };
        if generate && product.overlaps() {
            if M > 1 || !xor_in_place(backend, inputs, outputs[0], len) {
                product.run_overlapping(false);
            }
            return true;
        }
        match (known::raid::<M>(inputs.len(), len), generate) {
            (Some(codec), false) => return verify(codec, inputs, outputs, len),
            (None, false) => return product.holds(),
            (Some(codec), true) => product.encode(codec),
            (None, true) => product.run_in_tiles(false),
        }
        true
    }
}

/// # Safety
///
/// Each buffer must have `len` bytes.
#[inline(never)]
unsafe fn verify(codec: &ReedSolomon, data: &[*mut u8], parity: &[*mut u8], len: usize) -> bool {
    // SAFETY: the caller vouches for the lengths.
    let bytes = |&buffer: &*mut u8| unsafe { read(buffer, len) };
    codec.verify(data.iter().map(bytes), parity.iter().map(bytes)).is_ok()
}

/// Adds one source to a target that is also the other source. That is how Ceph
/// applies a partial write. Returns false, having done nothing, in any other case.
///
/// # Safety
///
/// Each buffer must have `len` bytes.
#[inline(never)]
unsafe fn try_patch(backend: Backend, buffers: &[*mut u8], len: usize) -> bool {
    let (delta, target) = match *buffers {
        [delta, own, target] if own == target => (delta, target),
        [own, delta, target] if own == target => (delta, target),
        _ => return false,
    };
    // SAFETY: the caller vouches for the lengths, and the two are borrowed only if they lie apart.
    !overlap(delta, target, len)
        && unsafe { backend.mul_add(1, read(delta, len), write(target, len)) }.is_ok()
}

/// Adds the other sources to `target`, if it is one of them and overlaps none of the rest.
/// Returns false, having done nothing, in any other case.
///
/// # Safety
///
/// Each buffer must have `len` bytes.
#[inline(never)]
unsafe fn xor_in_place(backend: Backend, sources: &[*mut u8], target: *mut u8, len: usize) -> bool {
    static ONES: [u8; MAX_SHARDS] = [1; _];
    let Some(own) = sources.iter().position(|&source| source == target) else { return false };
    let others = || sources[..own].iter().chain(&sources[own + 1..]);
    if sources.len() > MAX_SHARDS || others().any(|&source| overlap(source, target, len)) {
        return false;
    }
    // SAFETY: the caller vouches for the lengths, and the target overlaps none of the others.
    let (inputs, output) =
        unsafe { (others().map(|&source| read(source, len)), write(target, len)) };
    backend.mul_add_matrix(&ONES[..sources.len() - 1], inputs, [output]).is_ok()
}
