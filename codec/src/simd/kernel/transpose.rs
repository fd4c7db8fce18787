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
                    let mut tile = [I::Register::splat(0); MAX_LANE];
                    for i in 0..lane {
                        tile[i] = if SCATTER {
                            I::Register::load(job.input(column + i, record))
                        } else {
                            I::Register::load_lanes(corner.add(i * stride), lane * stride)
                        };
                    }
                    let tile = transpose(tile);
                    for i in 0..lane {
                        if SCATTER {
                            tile[i].store_lanes(corner.add(i * stride), lane * stride);
                        } else {
                            tile[i].store(job.output(column + i, record));
                        }
                    }
                }
                next += lane;
            }
            record = job.advance(record, I::Register::BYTES);
        }
        true
    }
}

/// Each round rotates the bits of (register, byte) by one place, until the two have changed sides.
#[cfg_attr(optimized, inline(always))]
fn transpose<R: Register>(mut tile: [R; MAX_LANE]) -> [R; MAX_LANE] {
    for _ in 0..R::LANE.ilog2() {
        let before = tile;
        for i in 0..R::LANE / 2 {
            [tile[2 * i], tile[2 * i + 1]] = before[i].zip(before[i + R::LANE / 2]);
        }
    }
    tile
}
