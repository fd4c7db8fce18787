//! GFNI: a product is one bit-matrix instruction, on 32-byte or 64-byte registers.
//!
//! `gf2p8mulb` multiplies two registers, but only in the field 0x11B. One bit matrix leads there, and
//! another back.

use core::arch::x86_64::*;

use super::AFFINE_ADDEND;
use super::avx2::{Avx2, Ymm};
use super::avx512::{Avx512, Zmm};
use crate::program::{Machine, Multiplier};
use crate::simd::border::job::Job;
use crate::simd::isa::tables::{AFFINE, bit_matrix};
use crate::simd::isa::{Elements, Isa, Kernel, REDUCTION, Register, Traits};

#[derive(Clone, Copy)]
pub(in crate::simd) struct BitMatrix<R>(R);

/// A register's bytes, in the field 0x11B.
#[derive(Clone, Copy)]
pub(in crate::simd) struct Mapped<R>(R);

/// The powers of 3, which is a root of 0x11D in that field.
const INWARD: [u8; 8] = [0x01, 0x03, 0x05, 0x0f, 0x11, 0x33, 0x55, 0xff];
/// The map replaces x by x + 1, so it is its own inverse.
const CHANGE_FIELD: u64 = bit_matrix(INWARD);
const IDENTITY: u64 = bit_matrix([1, 2, 4, 8, 16, 32, 64, 128]);

macro_rules! gfni_isa {
    (
        $isa:ident over $base:ident on $register:ident, features: $features:literal,
        dense_rows: $dense_rows:expr, splat: $splat:ident, affine: $affine:ident,
        mul: $mul:ident, invert: $invert:ident,
    ) => {
        pub(in crate::simd) struct $isa;

        impl Elements<$register> for Mapped<$register> {
            #[cfg_attr(optimized, inline(always))]
            unsafe fn new(value: $register) -> Self {
                // SAFETY: the caller vouches for the features.
                Self($isa::mul(value, unsafe { $isa::load_factor(&CHANGE_FIELD) }))
            }

            #[cfg_attr(optimized, inline(always))]
            fn times(self, other: Self) -> $register {
                // SAFETY: holding mapped bytes proves the features.
                unsafe { Self::new($register($mul(self.0.0, other.0.0))).0 }
            }

            #[cfg_attr(optimized, inline(always))]
            fn reciprocal(self) -> Self {
                const ADDEND: i32 = AFFINE_ADDEND as i32;
                // SAFETY: holding mapped bytes proves the features.
                unsafe { Self($register($invert::<ADDEND>(self.0.0, $splat(IDENTITY as i64)))) }
            }
        }

        impl Isa for $isa {
            type Register = $register;
            type Table = u64;
            type Factor = BitMatrix<$register>;
            type Operand = $register;
            type Elements = Mapped<$register>;

            const TRAITS: Traits = Traits {
                machine: Machine { multiplier: Multiplier::Affine, ..$base::TRAITS.machine },
                table_bytes: size_of::<Self::Table>(),
                dense_rows: $dense_rows,
                ..$base::TRAITS
            };
            const DOUBLING_OFFSET: u8 = REDUCTION;

            #[cfg_attr(optimized, inline(always))]
            fn table(constant: u8) -> &'static Self::Table {
                &AFFINE[usize::from(constant)]
            }

            fn map_table(images: [u8; 8]) -> Self::Table {
                bit_matrix(images)
            }

            #[cfg_attr(optimized, inline(always))]
            unsafe fn load_factor(matrix: &u64) -> Self::Factor {
                // SAFETY: the caller vouches for the features.
                unsafe { BitMatrix($register($splat(*matrix as i64))) }
            }

            #[cfg_attr(optimized, inline(always))]
            fn operand(value: $register) -> $register {
                value
            }

            #[cfg_attr(optimized, inline(always))]
            fn sum(a: Self::Operand, b: Self::Operand) -> Self::Operand {
                a.xor(b)
            }

            #[cfg_attr(optimized, inline(always))]
            fn mul(operand: $register, BitMatrix(matrix): Self::Factor) -> $register {
                // SAFETY: holding a bit matrix proves the features.
                unsafe { $register($affine::<{ AFFINE_ADDEND as i32 }>(operand.0, matrix.0)) }
            }

            #[cfg_attr(optimized, inline(always))]
            fn double(value: $register) -> $register {
                $base::double(value)
            }

            #[target_feature(enable = $features)]
            #[inline(never)]
            unsafe fn enter<K: Kernel>(setup: &K::Setup, job: &Job) -> bool {
                // SAFETY: the kernel contract, and the widths divide `TRAITS.step`.
                unsafe {
                    K::run::<Self, { $isa::TRAITS.narrow }, { $isa::TRAITS.wide }>(setup, job)
                }
            }
        }
    };
}

gfni_isa! {
    Avx2Gfni over Avx2 on Ymm, features: "avx2,gfni",
    dense_rows: [2, 6, 6], splat: _mm256_set1_epi64x, affine: _mm256_gf2p8affine_epi64_epi8,
    mul: _mm256_gf2p8mul_epi8, invert: _mm256_gf2p8affineinv_epi64_epi8,
}

gfni_isa! {
    Avx512Gfni over Avx512 on Zmm, features: "avx512f,avx512bw,gfni",
    dense_rows: [0, 10, 16], splat: _mm512_set1_epi64, affine: _mm512_gf2p8affine_epi64_epi8,
    mul: _mm512_gf2p8mul_epi8, invert: _mm512_gf2p8affineinv_epi64_epi8,
}
