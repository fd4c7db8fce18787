//! All that differs in the build for Bochs, the emulator that tests AVX-512 and GFNI on other CPUs.
//! Version 2.7 complements the result of `gf2p8affineqb`.

/// What that instruction is told to add. 0xFF cancels the fault.
pub(in crate::simd) const AFFINE_ADDEND: u8 = if cfg!(shardweave_bochs) { 0xff } else { 0 };

/// Knowing a register to be a mask, the compiler may use the instruction on it of its own accord.
#[cfg_attr(optimized, inline(always))]
pub(super) fn as_mask<R>(register: R) -> R {
    if cfg!(shardweave_bochs) { core::hint::black_box(register) } else { register }
}
