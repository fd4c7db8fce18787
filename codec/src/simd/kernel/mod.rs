//! The kernels, each written once for every instruction set.
//!
//! Most compute a matrix times a list of inputs, byte column by byte column, and differ in which
//! matrices they can do and at what cost. `combine`, `map` and `transpose` serve short words, and
//! `locate` finds their errors. `wide` works in GF(2¹⁶).

#![allow(clippy::needless_range_loop)]

mod access;
mod butterfly;
pub(super) mod combine;
pub(super) mod copy;
pub(super) mod dense;
pub(super) mod fft4;
pub(super) mod horner;
pub(super) mod interpret;
pub(super) mod locate;
pub(super) mod map;
pub(super) mod scratch;
pub(super) mod spread;
mod sweep;
pub(super) mod transform;
pub(super) mod transpose;
pub(super) mod tree;
mod vector;
pub(super) mod wide;

use super::isa::Kernel;
use crate::simd::border::job::{Job, Mode};
use dense::FreeRow;

/// What a kernel that makes a single pass is told of its matrix. All but `dense` need only `columns`.
#[derive(Clone, Copy)]
pub(super) struct Setup {
    pub(super) columns: usize,
    /// Coefficients, or their tables.
    pub(super) matrix: *const u8,
    /// From one row of coefficients to the next.
    pub(super) stride: usize,
    pub(super) free_row: FreeRow,
}

impl Setup {
    pub(super) fn for_columns(columns: usize) -> Self {
        Self { columns, matrix: core::ptr::null(), stride: 0, free_row: FreeRow::NONE }
    }
}
