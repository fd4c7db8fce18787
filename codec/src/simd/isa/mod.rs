//! What an instruction set must provide, and one thin file for each.
//!
//! A register, factor or operand can only be made by an `unsafe` constructor whose caller vouches
//! for the CPU. Holding one therefore proves that its instructions exist, and arithmetic is safe.

mod manner;
mod partial;
mod scalar;
mod set;
pub(super) mod tables;
#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
mod tower;

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
pub(super) mod neon;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod wasm;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) mod x86;

pub(super) use manner::Manner;
pub(super) use scalar::Scalar;
pub(super) use set::{InstructionSet, Kind};

use crate::program::Machine;
use crate::simd::border::job::Job;

/// What a doubling adds when it carries out of the byte.
pub(super) const REDUCTION: u8 = crate::gf::mul(0x80, 2);

/// A machine register full of field elements.
///
/// # Safety
///
/// The `unsafe` methods need a CPU with the register's instructions, and a pointer valid for the
/// bytes they name: `BYTES` unless stated, at any alignment unless stated.
pub(super) trait Register: Copy {
    const BYTES: usize;
    /// The bytes in each of the equal parts that `zip` works within: a power of two from 2 to 16.
    const LANE: usize;

    unsafe fn splat(byte: u8) -> Self;
    unsafe fn load(from: *const u8) -> Self;
    unsafe fn store(self, to: *mut u8);

    /// Loads `1..=BYTES` bytes. They may land in any lanes, more than once, and the other lanes
    /// are zero; `store_partial` undoes the arrangement.
    unsafe fn load_partial(from: *const u8, bytes: usize) -> Self;
    unsafe fn store_partial(self, to: *mut u8, bytes: usize);

    /// Stores past the cache, to a pointer aligned to `BYTES`. [`bypass_fence`] must follow before
    /// anything else touches those bytes.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_bypassing(self, to: *mut u8) {
        // SAFETY: `store` asks for less than this method does.
        unsafe { self.store(to) }
    }

    /// Loads lane i from `from + i·stride`.
    unsafe fn load_lanes(from: *const u8, stride: usize) -> Self;
    unsafe fn store_lanes(self, to: *mut u8, stride: usize);
    /// In each lane, alternates the bytes of the two first halves, and of the two second halves.
    fn zip(self, other: Self) -> [Self; 2];
    /// Undoes `zip`: in each lane, the even bytes of both, and the odd bytes of both.
    fn unzip(self, other: Self) -> [Self; 2];

    /// Where a register has 64 bytes: the two first halves, and the two second halves.
    #[cfg_attr(optimized, inline(always))]
    fn exchange_half_cells(self, other: Self) -> [Self; 2] {
        [self, other]
    }

    fn xor(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn is_zero(self) -> bool;

    /// These take each byte as an unsigned number, and wrap around.
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    /// A *mask*: 0xFF in each byte where the two are equal, and 0 elsewhere.
    fn equals(self, other: Self) -> Self;

    #[cfg_attr(optimized, inline(always))]
    fn at_most(self, other: Self) -> Self {
        self.min(other).equals(self)
    }

    /// `yes` where this mask is set, and `no` elsewhere.
    #[cfg_attr(optimized, inline(always))]
    fn choose(self, yes: Self, no: Self) -> Self {
        no.xor(self.and(yes.xor(no)))
    }
}

/// A register, ready to be multiplied byte by byte with another.
pub(super) trait Elements<R>: Copy {
    /// # Safety
    ///
    /// The CPU must support the instruction set that names this type.
    unsafe fn new(value: R) -> Self;
    fn times(self, other: Self) -> R;
    /// That of zero is zero. It must not be taken of a reciprocal.
    fn reciprocal(self) -> Self;
}

/// A way to multiply registers by field constants.
pub(super) trait Isa {
    type Register: Register;
    /// A constant, as it is kept in memory.
    type Table: bytemuck::Pod;
    /// A constant, in registers.
    type Factor: Copy;
    /// A register, ready to be multiplied by several constants.
    type Operand: Copy;
    type Elements: Elements<Self::Register>;

    const TRAITS: Traits;
    /// What `double` adds to its result.
    const DOUBLING_OFFSET: u8 = 0;

    fn table(constant: u8) -> &'static Self::Table;
    /// The table that makes `mul` apply any additive map, given the images of 1, 2, 4 … 128.
    fn map_table(images: [u8; 8]) -> Self::Table;

    /// # Safety
    ///
    /// The CPU must support this instruction set.
    unsafe fn load_factor(table: &Self::Table) -> Self::Factor;

    /// # Safety
    ///
    /// The CPU must support this instruction set.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn factor(constant: u8) -> Self::Factor {
        // SAFETY: the caller vouches for the CPU.
        unsafe { Self::load_factor(Self::table(constant)) }
    }

    fn operand(value: Self::Register) -> Self::Operand;
    /// The operand of the sum of two registers.
    fn sum(a: Self::Operand, b: Self::Operand) -> Self::Operand;
    fn mul(operand: Self::Operand, factor: Self::Factor) -> Self::Register;
    /// `2·value ⊕ DOUBLING_OFFSET`. Callers cancel the offsets once, which saves an instruction on
    /// every doubling.
    fn double(value: Self::Register) -> Self::Register;

    /// Runs a kernel compiled for this instruction set.
    ///
    /// # Safety
    ///
    /// The kernel contract.
    unsafe fn enter<K: Kernel>(setup: &K::Setup, job: &Job) -> bool;
}

/// A loop over a job, written once for every instruction set.
pub(super) trait Kernel {
    /// What it is told besides the job. Kernels that agree on this have entries of one type.
    type Setup;

    /// Runs over `job.start..job.end`. Returns false if a comparison found a difference.
    ///
    /// Kernels move `NARROW` registers a step where they hold much state, and `WIDE` otherwise.
    ///
    /// # Safety
    ///
    /// [The kernel contract](crate::simd#the-kernel-contract), and both widths must divide the step of `I`.
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(
        setup: &Self::Setup,
        job: &Job,
    ) -> bool;
}

/// A kernel compiled for one instruction set. It asks for the kernel contract.
pub(super) type Entry<S> = unsafe fn(&S, &Job) -> bool;

/// What the code above the kernels needs to know about an instruction set.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub(super) machine: Machine,
    pub(super) table_bytes: usize,
    /// Kernels take lengths that are multiples of this power of two.
    pub(super) step: usize,
    /// The registers that a kernel moves in lockstep where it holds much state, and otherwise.
    pub(super) narrow: usize,
    pub(super) wide: usize,
    /// How many outputs of a dense product fit in registers, at four, two and one to an output.
    pub(super) dense_rows: [usize; 3],
}

impl Traits {
    /// The most outputs that the dense kernel takes in one pass.
    pub(super) const fn group(&self) -> usize {
        self.dense_rows[2]
    }

    /// The registers of each shard that the dense kernel moves in lockstep, for so many outputs.
    pub(super) const fn dense_width(&self, rows: usize) -> usize {
        match self.dense_rows {
            [most, ..] if rows <= most => 4,
            [_, most, _] if rows <= most => 2,
            _ => 1,
        }
    }
}

/// Hints that a cache line will be read soon. A hint cannot fault,
/// whatever the address.
#[cfg_attr(optimized, inline(always))]
pub(super) fn prefetch(_address: *const u8) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    // SAFETY: SSE is part of this target, and a prefetch accesses no memory.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

/// Orders this thread's stores that bypassed the cache before whatever follows.
#[inline]
pub(super) fn bypass_fence() {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    // SAFETY: SSE is part of this target.
    unsafe {
        core::arch::x86_64::_mm_sfence();
    }
}
