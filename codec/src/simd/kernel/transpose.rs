//! Between records that lie back to back, and rows that hold one byte of each.
//!
//! A tile is a register's worth of records by a lane's worth of their bytes. The last tile in each
//! direction overlaps its predecessor.

use super::{Job, Kernel};
use crate::simd::isa::{Isa, Register};

/// The widest lane of any register.
pub(in crate::simd) const MAX_LANE: usize = 16;

/// Copies byte i of each record in the job's range to output i, or with `SCATTER`, from input i.
///
/// The range may have any length from a register's. `records` must be valid for `width` bytes, at
/// least `MAX_LANE`, at each multiple of `stride` in the range, and overlap no row.
pub(in crate::simd) struct Transpose<const SCATTER: bool> {
    pub(in crate::simd) records: *mut u8,
    pub(in crate::simd) stride: usize,
    pub(in crate::simd) width: usize,
}

impl<const SCATTER: bool> Kernel for Transpose<SCATTER> {
    type Setup = Self;

    #[cfg_attr(optimized, inline(always))]
    unsafe fn run<I: Isa, const NARROW: usize, const WIDE: usize>(setup: &Self, job: &Job) -> bool {
        let (job, &Self { records, stride, width }, lane) = (*job, setup, I::Register::LANE);
        let mut record = job.start;
        while record < job.end {
            let mut next = 0;
            while next < width {
                let column = next.min(width - lane);
                // SAFETY: the tile's records lie within the range, and its columns within `width`,
                // which is the number of rows.
                unsafe {
                    let corner = records.add(record * stride + column);
                    let place = Tile { job: &job, corner, stride, column, record };
                    // Half a tile at a time fits the registers.
                    let even = place.half::<I::Register, SCATTER>(0);
                    let odd = place.half::<I::Register, SCATTER>(1);
                    for i in 0..lane / 2 {
                        let [first, second] = even[i].zip(odd[i]);
                        place.store::<_, SCATTER>(2 * i, first);
                        place.store::<_, SCATTER>(2 * i + 1, second);
                    }
                }
                next += lane;
            }
            record = job.advance(record, I::Register::BYTES);
        }
        true
    }
}

/// Its `unsafe` methods need the tile to lie within the job, and a register index below a lane's width.
#[derive(Clone, Copy)]
struct Tile<'a> {
    job: &'a Job,
    corner: *mut u8,
    stride: usize,
    column: usize,
    record: usize,
}

impl Tile<'_> {
    /// Every second register from `first` on, after all rounds but the last. Each round rotates the
    /// bits of (register, byte) by one place, until the two have changed sides.
    #[cfg_attr(optimized, inline(always))]
    unsafe fn half<R: Register, const SCATTER: bool>(self, first: usize) -> [R; MAX_LANE / 2] {
        let count = R::LANE / 2;
        // SAFETY: the caller vouches for the CPU and the tile.
        let mut half = unsafe {
            let mut half = [R::splat(0); MAX_LANE / 2];
            for i in 0..count {
                half[i] = if SCATTER {
                    R::load(self.job.input(self.column + 2 * i + first, self.record))
                } else {
                    R::load_lanes(
                        self.corner.add((2 * i + first) * self.stride),
                        R::LANE * self.stride,
                    )
                };
            }
            half
        };
        for _ in 0..count.ilog2() {
            let before = half;
            for i in 0..count / 2 {
                [half[2 * i], half[2 * i + 1]] = before[i].zip(before[i + count / 2]);
            }
        }
        half
    }

    #[cfg_attr(optimized, inline(always))]
    unsafe fn store<R: Register, const SCATTER: bool>(self, index: usize, value: R) {
        // SAFETY: the caller vouches for the tile.
        unsafe {
            if SCATTER {
                value.store_lanes(self.corner.add(index * self.stride), R::LANE * self.stride);
            } else {
                value.store(self.job.output(self.column + index, self.record));
            }
        }
    }
}
