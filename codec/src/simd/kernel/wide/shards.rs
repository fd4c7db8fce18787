//! Between shards and scratch rows.
//!
//! A shard is *cells* of 64 bytes, and a *unit* is the least number of cells that fills whole pairs of registers.

use core::mem::MaybeUninit;

use super::Block;
use super::layout::{Adjacent, Bytes, Layout, Split};
use super::pair::{Constant, Pair, SKEW};
use crate::gf::Symbols;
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
            let (from, ahead) = (
                self.job.input(input as usize, self.start),
                self.job.input(ahead as usize, self.start),
            );
            let (factor, to, whole) =
                (C::new(self.tables, factor), self.row(row), self.len / Self::UNIT * Self::UNIT);
            self.load_units::<C, ADDS>([from, ahead], to, whole, factor);
            if whole < self.len {
                let padded = pad(
                    self.symbols,
                    core::slice::from_raw_parts(from.add(whole), self.len - whole),
                );
                self.load_units::<C, ADDS>(
                    [padded.as_ptr(), ahead.wrapping_add(whole)],
                    to.add(whole),
                    Self::UNIT,
                    factor,
                );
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
            let (to, ahead) = (
                self.job.output(output as usize, self.start),
                self.job.output(ahead as usize, self.start),
            );
            let (factor, from, whole) =
                (C::new(self.tables, factor), self.row(row), self.len / Self::UNIT * Self::UNIT);
            let mut agrees = self.store_units::<C, COMPARES>(from, [to, ahead], whole, factor);
            if whole < self.len {
                let (end, len) = (to.add(whole), self.len - whole);
                // The padding was zero in every input, and so it is here.
                let mut padded = if COMPARES {
                    pad(self.symbols, core::slice::from_raw_parts(end, len))
                } else {
                    [0; MAX_UNIT]
                };
                agrees &= self.store_units::<C, COMPARES>(
                    from.add(whole),
                    [padded.as_mut_ptr(), ahead.wrapping_add(whole)],
                    Self::UNIT,
                    factor,
                );
                if !COMPARES {
                    unpad(self.symbols, &padded, core::slice::from_raw_parts_mut(end.cast(), len));
                }
            }
            agrees
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_units<C: Constant<I>, const ADDS: bool>(
        self,
        from: [*const u8; 2],
        to: *mut u8,
        len: usize,
        factor: C,
    ) {
        // SAFETY: the caller vouches for `len` bytes of the shard and of the row.
        unsafe {
            match self.symbols {
                Symbols::Split => self.load_as::<Split, C, ADDS>(from, to, len, factor),
                Symbols::Adjacent => self.load_as::<Adjacent, C, ADDS>(from, to, len, factor),
                Symbols::Bytes => self.load_as::<Bytes, C, ADDS>(from, to, len, factor),
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_units<C: Constant<I>, const COMPARES: bool>(
        self,
        from: *const u8,
        to: [*mut u8; 2],
        len: usize,
        factor: C,
    ) -> bool {
        // SAFETY: the caller vouches for `len` bytes of the row and of the shard.
        unsafe {
            match self.symbols {
                Symbols::Split => self.store_as::<Split, C, COMPARES>(from, to, len, factor),
                Symbols::Adjacent => self.store_as::<Adjacent, C, COMPARES>(from, to, len, factor),
                Symbols::Bytes => self.store_as::<Bytes, C, COMPARES>(from, to, len, factor),
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn ask_for(unit: *const u8) {
        for cell in 0..Self::UNIT / CELL {
            prefetch(unit.wrapping_add(cell * CELL));
        }
    }

    /// Where in a unit the two registers of a pair lie.
    #[cfg_attr(optimized, inline(always))]
    fn places(pair: usize) -> [usize; 2] {
        let first = pair * I::Register::BYTES;
        [first, first + Self::UNIT / 2]
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn load_as<L: Layout, C: Constant<I>, const ADDS: bool>(
        self,
        [from, ahead]: [*const u8; 2],
        to: *mut u8,
        len: usize,
        factor: C,
    ) {
        // SAFETY: the caller vouches for `len` bytes, which are whole units, at `from` and at `to`.
        unsafe {
            let (skew, mut at) = (I::load_factor(&*self.tables.add(SKEW)), 0);
            while at < len {
                Self::ask_for(ahead.wrapping_add(at));
                for pair in 0..Self::UNIT / Pair::<I>::BYTES {
                    let ([low, high], to) =
                        (Self::places(pair), to.add(at + pair * Pair::<I>::BYTES));
                    let stored = [
                        I::Register::load(from.add(at + low)),
                        I::Register::load(from.add(at + high)),
                    ];
                    let value = factor.times(L::unpack(stored, skew));
                    if ADDS { value.plus(Pair::load(to)).store(to) } else { value.store(to) }
                }
                at += Self::UNIT;
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store_as<L: Layout, C: Constant<I>, const COMPARES: bool>(
        self,
        from: *const u8,
        [to, ahead]: [*mut u8; 2],
        len: usize,
        factor: C,
    ) -> bool {
        // SAFETY: the caller vouches for `len` bytes, which are whole units, at `from` and at `to`.
        unsafe {
            let (skew, mut at) = (I::load_factor(&*self.tables.add(SKEW)), 0);
            let mut difference = I::Register::splat(0);
            while at < len {
                Self::ask_for(ahead.wrapping_add(at));
                for pair in 0..Self::UNIT / Pair::<I>::BYTES {
                    let value = factor.times(Pair::load(from.add(at + pair * Pair::<I>::BYTES)));
                    let (stored, places) = (L::pack(value, skew), Self::places(pair));
                    for i in 0..2 {
                        let to = to.add(at + places[i]);
                        if COMPARES {
                            difference = difference.or(stored[i].xor(I::Register::load(to)));
                        } else {
                            stored[i].store(to);
                        }
                    }
                }
                at += Self::UNIT;
            }
            difference.is_zero()
        }
    }
}

/// Where the end of a shard, of `len` bytes, is cut: so many last bytes go to the second half of their cell.
#[inline]
fn high_bytes(symbols: Symbols, len: usize) -> usize {
    if symbols == Symbols::Split { len % CELL / 2 } else { 0 }
}

/// The end of a shard, of less than `MAX_UNIT` bytes, as whole cells.
#[inline(never)]
fn pad(symbols: Symbols, end: &[u8]) -> [u8; MAX_UNIT] {
    let (mut cells, (rest, high)) =
        ([0; MAX_UNIT], end.split_at(end.len() - high_bytes(symbols, end.len())));
    cells[..rest.len()].copy_from_slice(rest);
    cells[end.len() / CELL * CELL + HALF..][..high.len()].copy_from_slice(high);
    cells
}

#[inline(never)]
fn unpad(symbols: Symbols, cells: &[u8; MAX_UNIT], end: &mut [MaybeUninit<u8>]) {
    let len = end.len();
    let (rest, high) = end.split_at_mut(len - high_bytes(symbols, len));
    for (at, bytes) in [(0, rest), (len / CELL * CELL + HALF, high)] {
        for (to, &from) in bytes.iter_mut().zip(&cells[at..]) {
            to.write(from);
        }
    }
}
