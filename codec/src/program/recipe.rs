//! A rebuild, written in terms of its code's encoder.
//!
//! Encoding the surviving data, with zeros for what is lost, and adding the stored parity leaves
//! syndromes that depend on the lost shards alone. A small dense product solves for them. Lost
//! parity is either more rows of that product, or comes from encoding again.

use core::ops::ControlFlow;

use crate::MAX_SHARDS;
use crate::gf::MatrixView;
use crate::list::List;

/// Shows each recipe for a rebuild's matrix, until it is told to stop.
pub(crate) type Recipes<'a> = &'a dyn Fn(MatrixView<'_>, Visit<'_>) -> ControlFlow<()>;
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&Recipe<'_>) -> ControlFlow<()>;

/// A product whose *solutions* are `weights × (some rows of the encoder's product + addends)`.
pub(crate) struct Recipe<'a> {
    pub(crate) wiring: &'a Wiring,
    /// A row for each solution, a column for each syndrome.
    pub(crate) weights: MatrixView<'a>,
}

#[derive(Clone)]
pub(crate) struct Wiring {
    /// For each input of the encoder, the input that feeds it. `None` is zero.
    pub(crate) data: List<Option<u8>>,
    /// No two have the same row.
    pub(crate) syndromes: List<Syndrome>,
    /// If this is empty, the solutions are the outputs. Otherwise they stand in for the zeros in
    /// `data`, in order, the encoder runs again, and this says where each output is.
    pub(crate) outputs: List<Origin>,
}

#[derive(Clone, Copy, Default)]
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

impl Default for Origin {
    fn default() -> Self {
        Self::Solution(0)
    }
}

impl Wiring {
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
}

impl Recipe<'_> {
    /// Whether it keeps this type's promises, for an encoder and a product of these sizes.
    pub(crate) fn fits(&self, encoder: (usize, usize), (rows, columns): (usize, usize)) -> bool {
        let (wiring, solutions) = (self.wiring, self.weights.rows());
        let Wiring { data, syndromes, outputs } = wiring;
        let addends = syndromes.iter().map(|syndrome| &syndrome.addend);
        let is_solved = |origin: &Origin| match *origin {
            Origin::Solution(index) => usize::from(index) < solutions,
            Origin::Encoded(_) => true,
        };
        let gives_the_outputs = if outputs.is_empty() {
            solutions == rows
        } else {
            outputs.len() == rows
                && outputs.iter().all(is_solved)
                && data.iter().filter(|input| input.is_none()).count() == solutions
        };
        gives_the_outputs
            && self.weights.columns() == syndromes.len()
            && solutions.min(syndromes.len()) > 0
            && rows.max(encoder.0).max(encoder.1) <= MAX_SHARDS
            && (wiring.encoder_rows() <= encoder.0 && data.len() == encoder.1)
            && are_distinct(syndromes.iter().map(|syndrome| syndrome.row))
            && are_distinct(wiring.encoded_rows())
            && data.iter().chain(addends).flatten().all(|&input| usize::from(input) < columns)
    }
}

fn are_distinct(rows: impl Iterator<Item = u8>) -> bool {
    let mut is_taken = [false; MAX_SHARDS];
    for row in rows.map(usize::from) {
        if is_taken[row] {
            return false;
        }
        is_taken[row] = true;
    }
    true
}
