//! The instruction sets as values, and the proof that the CPU has one.

use super::manner::Family;
use super::{Entry, Isa, Kernel, Manner, Traits};
use crate::simd::border::job::Job;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::simd) enum Kind {
    Avx512Gfni,
    Avx2Gfni,
    Avx512,
    Avx2,
    Ssse3,
    Neon,
    Simd128,
    Scalar,
}

/// Evaluates `$body` with `$isa` naming the instruction set of `$kind`.
macro_rules! with_isa {
    ($kind:expr, $isa:ident => $body:expr) => {
        with_isa!(@match $kind, $isa, $body,
            all(target_arch = "x86_64", target_feature = "sse2", not(omits_newer_x86)) => x86 [Avx512Gfni Avx2Gfni Avx512],
            all(target_arch = "x86_64", target_feature = "sse2") => x86 [Avx2 Ssse3],
            all(target_arch = "aarch64", target_feature = "neon") => neon [Neon],
            all(target_arch = "wasm32", target_feature = "simd128") => wasm [Simd128])
    };
    (@match $kind:expr, $isa:ident, $body:expr, $($target:meta => $module:ident [$($name:ident)*]),*) => {
        match $kind {
            $($(#[cfg($target)] Kind::$name => { type $isa = super::$module::$name; $body })*)*
            _ => { type $isa = super::scalar::Scalar; $body }
        }
    };
}

impl Kind {
    /// Fastest first, in the order of the variants.
    pub(in crate::simd) const ALL: [Self; 8] = [
        Self::Avx512Gfni,
        Self::Avx2Gfni,
        Self::Avx512,
        Self::Avx2,
        Self::Ssse3,
        Self::Neon,
        Self::Simd128,
        Self::Scalar,
    ];

    pub(in crate::simd) fn name(self) -> &'static str {
        match self {
            Self::Avx512Gfni => "avx512-gfni",
            Self::Avx2Gfni => "avx2-gfni",
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Ssse3 => "ssse3",
            Self::Neon => "neon",
            Self::Simd128 => "simd128",
            Self::Scalar => "scalar",
        }
    }

    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    fn is_supported(self) -> bool {
        let is_newer = matches!(self, Self::Avx512Gfni | Self::Avx2Gfni | Self::Avx512);
        !(cfg!(omits_newer_x86) && is_newer) && super::x86::Cpu::has(self)
    }

    /// These are built only for targets that require them, so the build is the detection.
    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    fn is_supported(self) -> bool {
        match self {
            Self::Neon => cfg!(all(target_arch = "aarch64", target_feature = "neon")),
            Self::Simd128 => cfg!(all(target_arch = "wasm32", target_feature = "simd128")),
            _ => self == Self::Scalar,
        }
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
fn family() -> Option<Family> {
    super::x86::Cpu::family()
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
fn family() -> Option<Family> {
    None
}

/// Always one that the CPU supports, with the manner that suits it there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::simd) struct InstructionSet {
    kind: Kind,
    manner: Manner,
}

impl InstructionSet {
    pub(in crate::simd) fn if_supported(kind: Kind) -> Option<Self> {
        kind.is_supported().then(|| Self { kind, manner: Manner::of(family(), kind) })
    }

    /// # Safety
    ///
    /// `if_supported` must have accepted this kind.
    #[inline]
    pub(in crate::simd) unsafe fn known(kind: Kind, manner: Manner) -> Self {
        Self { kind, manner }
    }

    pub(in crate::simd) fn with_manner(self, manner: Manner) -> Self {
        Self { manner, ..self }
    }

    #[inline]
    pub(in crate::simd) fn manner(self) -> Manner {
        self.manner
    }

    #[inline]
    pub(in crate::simd) fn kind(self) -> Kind {
        self.kind
    }

    #[inline]
    pub(in crate::simd) fn traits(self) -> &'static Traits {
        with_isa!(self.kind, I => &I::TRAITS)
    }

    /// So many registers, or as many as its manner takes in a turn if that is fewer.
    pub(in crate::simd) fn within_turn(self, registers: usize) -> usize {
        registers.min(self.manner.turn() / self.traits().machine.register_bytes)
    }

    /// The bytes in one of its operands, and in a register of `Elements`.
    pub(in crate::simd) fn prepared_bytes(self) -> [usize; 2] {
        with_isa!(self.kind, I => [size_of::<<I as Isa>::Operand>(), size_of::<<I as Isa>::Elements>()])
    }

    /// Writes the constants' tables to `memory`, back to back.
    pub(in crate::simd) fn copy_tables(
        self,
        constants: impl Iterator<Item = u8>,
        memory: &mut [u8],
    ) {
        with_isa!(self.kind, I => {
            let tables = bytemuck::cast_slice_mut(memory);
            constants.enumerate().for_each(|(index, constant)| tables[index] = *I::table(constant));
        });
    }

    /// As `copy_tables`, for any additive maps, each given by the images of 1, 2, 4 … 128.
    pub(in crate::simd) fn write_map_tables(
        self,
        maps: impl Iterator<Item = [u8; 8]>,
        memory: &mut [u8],
    ) {
        with_isa!(self.kind, I => {
            let tables = bytemuck::cast_slice_mut(memory);
            maps.enumerate().for_each(|(index, images)| tables[index] = I::map_table(images));
        });
    }

    /// The CPU and the widths, of the kernel contract's conditions, are vouched for by this type.
    #[inline]
    pub(in crate::simd) fn entry<K: Kernel>(self) -> Entry<K::Setup> {
        with_isa!(self.kind, I => I::enter::<K>)
    }

    /// # Safety
    ///
    /// The kernel contract, but for the CPU and the widths.
    #[inline]
    pub(in crate::simd) unsafe fn run<K: Kernel<Setup = K>>(self, kernel: &K, job: &Job) -> bool {
        // SAFETY: the kernel contract.
        unsafe { self.entry::<K>()(kernel, job) }
    }
}
