//! The x86-64 instruction sets.
//!
//! All of them double with a byte shuffle, which gives zero where the top bit of its index is set.
//! That adds the reduction exactly where it does not belong, hence their `DOUBLING_OFFSET`.

#![cfg_attr(omits_newer_x86, allow(dead_code, unused_imports))]

mod avx2;
mod avx512;
mod bochs;
mod cpuid;
mod gfni;
mod split_table;
mod ssse3;

pub(in crate::simd) use avx2::{Avx2, Ymm};
pub(in crate::simd) use avx512::{Avx512, Zmm};
pub(in crate::simd) use bochs::AFFINE_ADDEND;
pub(in crate::simd) use cpuid::Cpu;
pub(in crate::simd) use gfni::{Avx2Gfni, Avx512Gfni};
pub(in crate::simd) use ssse3::{Ssse3, Xmm};
