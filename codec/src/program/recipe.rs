//! A rebuild, written in terms of its code's encoder.
//!
//! Encoding the surviving data, with zeros for what is lost, and adding the stored parity leaves
//! syndromes that depend on the lost shards alone. A small dense product solves for them. Lost
//! parity is either more rows of that product, or comes from encoding again.

use alloc::vec::Vec;

use crate::MAX_SHARDS;
use crate::gf::MatrixView;

/// A product whose *solutions* are `weights × (some rows of the encoder's product + addends)`.
pub(crate) struct Recipe {
    /// For each input of the encoder, the input that feeds it. `None` is zero.
    pub(crate) data: Vec<Option<u8>>,
    /// No two have the same row.
    pub(crate) syndromes: Vec<Syndrome>,
    /// A row for each solution, a column for each syndrome.
    pub(crate) weights: Vec<u8>,
    /// If this is empty, the solutions are the outputs. Otherwise they stand in for the zeros in
    /// `data`, in order, the encoder runs again, and this says where each output is.
    pub(crate) outputs: Vec<Origin>,
}

#[derive(Clone, Copy)]
pub(crate) struct Syndrome {
    /// The encoder's row.
    pub(crate) row: u8,
    /// The input that is added to it.
    pub(crate) addend: Option<u8>,
}

#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Solution(u8),
    /// This row of the second encoding. No two outputs have the same.
    Encoded(u8),
}

impl Recipe {
    pub(crate) fn weights(&self) -> MatrixView<'_> {
        let columns = self.syndromes.len();
        MatrixView::new(&self.weights, self.weights.len() / columns, columns)
    }

    /// The rows of the second encoding that are outputs.
    pub(crate) fn encoded_rows(&self) -> impl Iterator<Item = u8> {
        self.outputs.iter().filter_map(|origin| match *origin {
            Origin::Solution(_) => None,
            Origin::Encoded(row) => Some(row),
        })
    }

    /// How many of the encoder's first rows it needs.
    pub(crate) fn encoder_rows(&self) -> usize {
        let rows = self.syndromes.iter().map(|syndrome| syndrome.row).chain(self.encoded_rows());
        rows.max().map_or(0, |last| usize::from(last) + 1)
    }

    /// Whether it keeps this type's promises, for an encoder and a product of these sizes.
    pub(crate) fn fits(&self, encoder: (usize, usize), (rows, columns): (usize, usize)) -> bool {
        fn distinct(mut rows: impl Iterator<Item = u8>) -> bool {
            let mut taken = [false; MAX_SHARDS];
            rows.all(|row| !core::mem::replace(&mut taken[usize::from(row)], true))
        }
        let solutions = self.weights().rows();
        let addends = self.syndromes.iter().map(|syndrome| &syndrome.addend);
        let is_solved = |origin: &Origin| match *origin {
            Origin::Solution(index) => usize::from(index) < solutions,
            Origin::Encoded(_) => true,
        };
        let gives_the_outputs = match self.outputs.len() {
            0 => solutions == rows,
            outputs => {
                outputs == rows
                    && self.outputs.iter().all(is_solved)
                    && self.data.iter().filter(|input| input.is_none()).count() == solutions
            }
        };
        gives_the_outputs
            && rows.max(encoder.0).max(encoder.1) <= MAX_SHARDS
            && (self.encoder_rows() <= encoder.0 && self.data.len() == encoder.1)
            && distinct(self.syndromes.iter().map(|syndrome| syndrome.row))
            && distinct(self.encoded_rows())
            && self.data.iter().chain(addends).flatten().all(|&input| usize::from(input) < columns)
    }
}
