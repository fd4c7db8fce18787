//! The errors of one block of columns. Only the positions that have been blamed take memory.

use alloc::vec::Vec;
use core::ops::Range;

pub(super) struct ErrorRows {
    rows: Vec<ErrorRow>,
    len: usize,
}

#[derive(Clone, Default)]
struct ErrorRow {
    bytes: Vec<u8>,
    in_use: bool,
}

impl ErrorRow {
    /// A new row is zero, unless the caller `overwrites` all of it.
    #[inline]
    fn open(&mut self, len: usize, overwrites: bool) -> &mut [u8] {
        if !self.in_use {
            self.in_use = true;
            if !overwrites {
                self.bytes.clear();
            }
            self.bytes.resize(len, 0);
        }
        &mut self.bytes
    }
}

impl ErrorRows {
    pub(super) fn new(positions: usize) -> Self {
        Self { rows: alloc::vec![ErrorRow::default(); positions], len: 0 }
    }

    pub(super) fn reset(&mut self, len: usize) {
        self.len = len;
        self.rows.iter_mut().for_each(|row| row.in_use = false);
    }

    #[inline]
    pub(super) fn is_blamed(&self, position: usize) -> bool {
        self.rows[position].in_use
    }

    #[inline]
    pub(super) fn row(&mut self, position: usize) -> &mut [u8] {
        self.rows[position].open(self.len, false)
    }

    /// The `columns` of `positions`, which are in ascending order, for the caller to overwrite.
    pub(super) fn rows(
        &mut self,
        positions: &[usize],
        columns: Range<usize>,
    ) -> impl Iterator<Item = &mut [u8]> {
        let (len, rows) = (self.len, self.rows.iter_mut().enumerate());
        let chosen = rows.filter(|(position, _)| positions.binary_search(position).is_ok());
        chosen.map(move |(_, row)| &mut row.open(len, columns.len() == len)[columns.clone()])
    }

    /// Each position that has been blamed, with its errors.
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let blamed = self.rows.iter().enumerate().filter(|(_, row)| row.in_use);
        blamed.map(|(position, row)| (position, &row.bytes[..]))
    }
}
