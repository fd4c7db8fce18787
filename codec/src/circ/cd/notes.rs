//! What the decoder knows beside the bytes. Column t is F2 frame t, and the C1 word and the C2 word
//! that it completes.

use core::ops::Range;

use super::rows::{BLOCK, COLUMNS, HISTORY};
use super::strategy::{Grade, Mask};

pub(super) const C2_LEN: usize = 28;
const ODD: Mask = 0xaaaa_aaaa;

pub(super) fn c1_delay(position: usize) -> usize {
    position % 2
}

/// From a C2 word back to the C1 word that has this position of it.
pub(super) fn interleave(position: usize) -> usize {
    4 * (C2_LEN - 1 - position)
}

pub(super) fn c2_delay(position: usize) -> usize {
    interleave(position) + c1_delay(position)
}

pub(super) struct Notes {
    /// The caller's flags for the F2 frame.
    pub(super) erased: [Mask; COLUMNS],
    /// Of the C1 word.
    pub(super) grades: [Grade; COLUMNS],
    /// 1 where that is bad enough to matter in a C2 word that passes its check.
    pub(super) flagged: [u8; COLUMNS],
    /// Of the C2 word.
    pub(super) unreliable: [Mask; COLUMNS],
}

impl Notes {
    pub(super) const CLEAN: Self = Self {
        erased: [0; COLUMNS],
        grades: [Grade::Sure; COLUMNS],
        flagged: [0; COLUMNS],
        unreliable: [0; COLUMNS],
    };

    pub(super) fn clear(&mut self, columns: &Range<usize>) {
        fn clear<T: Copy + Default>(row: &mut [T; COLUMNS], columns: &Range<usize>) {
            if columns.start == HISTORY {
                row.copy_within(BLOCK.., 0);
            }
            row[columns.clone()].fill(T::default());
        }
        clear(&mut self.erased, columns);
        clear(&mut self.grades, columns);
        clear(&mut self.flagged, columns);
        clear(&mut self.unreliable, columns);
    }

    #[inline]
    pub(super) fn erased_in_c1(&self, column: usize) -> Mask {
        self.erased[column] & !ODD | self.erased[column - 1] & ODD
    }

    /// Of a position of the C2 word.
    #[inline]
    pub(super) fn grade(&self, column: usize, position: usize) -> Grade {
        let source = column - interleave(position);
        match self.grades[source] {
            Grade::Failed if self.erased_in_c1(source) >> position & 1 == 1 => Grade::Erased,
            grade => grade,
        }
    }
}
