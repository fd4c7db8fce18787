//! Between shards and scratch rows.
//!
//! A shard is *cells* of 64 bytes: 32 low bytes, and then 32 high ones. A shorter last cell is split in
//! half likewise. A *unit* is the least number of cells that fills whole pairs of registers.

use core::mem::MaybeUninit;

use super::Block;
use super::pair::{Constant, Pair, SKEW};
use crate::gf::extension::Element;
use crate::simd::isa::{Isa, Register, prefetch};

const CELL: usize = 64;
const HALF: usize = CELL / 2;
pub(in crate::simd) const MAX_UNIT: usize = 2 * CELL;

pub(in crate::simd) const fn unit(register_bytes: usize) -> usize {
    if register_bytes > HALF { 2 * register_bytes } else { CELL }
}

/// Each method needs a CPU that supports `I`, a block within the range of a valid job, and arguments
/// from a checked step.
impl<I: Isa> Block<'_, I> {
    const UNIT: usize = unit(I::Register::BYTES);

    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn load<C: Constant<I>, const ADDS: bool>(
        self,
        [input, ahead]: [u32; 2],
        row: u32,
        factor: Element,
    ) {
        // SAFETY: the input is readable for `len` bytes, and the row and the buffer hold whole units.
        unsafe {
            let (factor, skew) =
                (C::new(self.tables, factor), I::load_factor(&*self.tables.add(SKEW)));
            let (from, ahead) = (
                self.job.input(input as usize, self.start),
                self.job.input(ahead as usize, self.start),
            );
            let (to, whole) = (self.row(row), self.len / Self::UNIT * Self::UNIT);
            let mut at = 0;
            while at < whole {
                Self::ask_for(ahead.wrapping_add(at));
                Self::load_unit::<C, ADDS>(from.add(at), to.add(at), factor, skew);
                at += Self::UNIT;
            }
            if whole < self.len {
                Self::ask_for(ahead.wrapping_add(at));
                let padded = pad(core::slice::from_raw_parts(from.add(at), self.len - at));
                Self::load_unit::<C, ADDS>(padded.as_ptr(), to.add(at), factor, skew);
            }
        }
    }

    /// With `COMPARES`, it writes nothing, and returns whether the output agrees.
    #[cfg_attr(optimized, inline(always))]
    pub(super) unsafe fn store<C: Constant<I>, const COMPARES: bool>(
        self,
        [output, ahead]: [u32; 2],
        row: u32,
        factor: Element,
    ) -> bool {
        // SAFETY: the output has `len` bytes, which are writable unless they are compared. The row and
        // the buffer hold whole units.
        unsafe {
            let (factor, skew) =
                (C::new(self.tables, factor), I::load_factor(&*self.tables.add(SKEW)));
            let (to, ahead) = (
                self.job.output(output as usize, self.start),
                self.job.output(ahead as usize, self.start),
            );
            let (from, whole) = (self.row(row), self.len / Self::UNIT * Self::UNIT);
            let (mut at, mut difference) = (0, I::Register::splat(0));
            while at < whole {
                Self::ask_for(ahead.wrapping_add(at));
                difference = difference.or(Self::store_unit::<C, COMPARES>(
                    from.add(at),
                    to.add(at),
                    factor,
                    skew,
                ));
                at += Self::UNIT;
            }
            if whole < self.len {
                Self::ask_for(ahead.wrapping_add(at));
                // The padding was zero in every input, and so it is here.
                let mut padded = if COMPARES {
                    pad(core::slice::from_raw_parts(to.add(at), self.len - at))
                } else {
                    [0; MAX_UNIT]
                };
                difference = difference.or(Self::store_unit::<C, COMPARES>(
                    from.add(at),
                    padded.as_mut_ptr(),
                    factor,
                    skew,
                ));
                if !COMPARES {
                    unpad(
                        &padded,
                        core::slice::from_raw_parts_mut(to.add(at).cast(), self.len - at),
                    );
                }
            }
            difference.is_zero()
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn ask_for(unit: *const u8) {
        for cell in 0..Self::UNIT / CELL {
            prefetch(unit.wrapping_add(cell * CELL));
        }
    }

    /// Where in a unit the two registers of a pair lie. If a register is a whole cell, their halves
    /// must then be exchanged.
    #[cfg_attr(optimized, inline(always))]
    fn places(pair: usize) -> [usize; 2] {
        let first = pair * I::Register::BYTES;
        [first, first + Self::UNIT / 2]
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_unit<C: Constant<I>, const ADDS: bool>(
        from: *const u8,
        to: *mut u8,
        factor: C,
        skew: I::Factor,
    ) {
        for pair in 0..Self::UNIT / Pair::<I>::BYTES {
            // SAFETY: the caller vouches for a unit at each pointer.
            unsafe {
                let ([low, high], to) = (Self::places(pair), to.add(pair * Pair::<I>::BYTES));
                let stored = I::Register::load(from.add(low))
                    .exchange_half_cells(I::Register::load(from.add(high)));
                let value = factor.times(Pair(stored).skewed(skew));
                if ADDS { value.plus(Pair::load(to)).store(to) } else { value.store(to) }
            }
        }
    }

    /// Returns the differences that it found.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_unit<C: Constant<I>, const COMPARES: bool>(
        from: *const u8,
        to: *mut u8,
        factor: C,
        skew: I::Factor,
    ) -> I::Register {
        // SAFETY: the caller vouches for a unit at each pointer.
        unsafe {
            let mut difference = I::Register::splat(0);
            for pair in 0..Self::UNIT / Pair::<I>::BYTES {
                let Pair([low, high]) =
                    factor.times(Pair::load(from.add(pair * Pair::<I>::BYTES))).skewed(skew);
                let (stored, places) = (low.exchange_half_cells(high), Self::places(pair));
                for i in 0..2 {
                    if COMPARES {
                        difference =
                            difference.or(stored[i].xor(I::Register::load(to.add(places[i]))));
                    } else {
                        stored[i].store(to.add(places[i]));
                    }
                }
            }
            difference
        }
    }
}

/// The end of a shard, of less than `MAX_UNIT` bytes, as whole cells.
#[inline(never)]
fn pad(end: &[u8]) -> [u8; MAX_UNIT] {
    let (mut cells, (whole, short)) = ([0; MAX_UNIT], end.split_at(end.len() / CELL * CELL));
    let (low, high) = short.split_at(short.len() / 2);
    for (at, bytes) in [(0, whole), (whole.len(), low), (whole.len() + HALF, high)] {
        cells[at..][..bytes.len()].copy_from_slice(bytes);
    }
    cells
}

#[inline(never)]
fn unpad(cells: &[u8; MAX_UNIT], end: &mut [MaybeUninit<u8>]) {
    let (whole, short) = end.split_at_mut(end.len() / CELL * CELL);
    let (start, (low, high)) = (whole.len(), short.split_at_mut(short.len() / 2));
    for (at, bytes) in [(0, whole), (start, low), (start + HALF, high)] {
        for (to, &from) in bytes.iter_mut().zip(&cells[at..]) {
            to.write(from);
        }
    }
}
