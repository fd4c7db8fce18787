//! What became of a volume.

use alloc::vec::Vec;
use core::ops::Range;

/// The outcome of decoding or repairing a volume.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "some data may be lost"]
pub struct Report {
    pub(super) lost: Vec<Range<usize>>,
    pub(super) repaired_units: usize,
    pub(super) unchecked: Vec<Range<usize>>,
}

impl Report {
    /// The byte ranges of the data that could not be recovered, in ascending order and apart from
    /// each other. They are whole units, but for the data's end.
    ///
    /// Where all damage was flagged, they are exactly the flagged units that could not be rebuilt.
    /// Where it was not, they include the units that could not be cleared of suspicion.
    #[must_use]
    pub fn lost(&self) -> &[Range<usize>] {
        &self.lost
    }

    /// The units, data or parity, that were rebuilt or corrected. If there are any, write the volume
    /// back.
    #[must_use]
    pub fn repaired_units(&self) -> usize {
        self.repaired_units
    }

    /// The other byte ranges of the data that no check confirms: neither code had parity left, or the
    /// check rested on units that were themselves unchecked. They are right unless damage that was not
    /// flagged lies beside other damage.
    #[must_use]
    pub fn unchecked(&self) -> &[Range<usize>] {
        &self.unchecked
    }
}
