//! Ranks a stripe's units, so that each attempt at it can leave out the worst.
//!
//! The first row that fits counts. A frame knows only the first two grades. A word also suspects a
//! unit for the frame that it came from, unless the word wrote the unit itself.
//!
//! | Grade | The unit |
//! |---|---|
//! | `Missing` | is erased, or is this stripe's own guess |
//! | `Doubted` | is doubted |
//! | `StrongSuspect` | is from a frame that was corrected, is patchy and unproven, or is in a dropout or at its edge |
//! | `LikelySuspect` | is from a frame that is blank, or at the edge of a blank one |
//! | `WeakSuspect` | is from a frame that is patchy but has passed, as with erased flash and padding |
//! | `Clear` | is none of those |
//!
//! A frame is at the *edge* of a blank neighbour if the filler runs on into it. That does not count
//! against a frame that has passed and is not patchy.

use super::Ledger;
use super::frame::{Check, Frame};
use super::unit::{Trust, Unit};
use crate::MAX_SHARDS;
use crate::circ::grid::{Kind, Stripe};

/// A greater grade is a worse one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Grade {
    Clear,
    WeakSuspect,
    LikelySuspect,
    StrongSuspect,
    Doubted,
    Missing,
}

impl Grade {
    /// Before any suspicion.
    #[inline]
    pub(super) fn by_trust(unit: Unit, reader: Kind) -> Self {
        match unit.trust {
            Trust::Erased => Self::Missing,
            Trust::Guessed if unit.writer == Some(reader) => Self::Missing,
            Trust::Doubted => Self::Doubted,
            Trust::Guessed | Trust::Plain | Trust::Good | Trust::Firm => Self::Clear,
        }
    }

    /// What a frame earns by being blank.
    #[inline]
    fn by_filler(frame: &Frame) -> Self {
        match frame.look.blank {
            Some(_) if frame.in_dropout => Self::StrongSuspect,
            Some(_) => Self::LikelySuspect,
            None => Self::Clear,
        }
    }
}

/// The grades of one word's units.
pub(super) struct Grades {
    by_lane: [Grade; MAX_SHARDS],
    /// How many units have each grade but `Clear`.
    counts: [usize; Grade::Missing as usize + 1],
}

impl Grades {
    #[inline]
    pub(super) fn of(ledger: &Ledger, word: usize) -> Self {
        let stripe = Stripe::Word(word);
        let mut grades = Self { by_lane: [Grade::Clear; MAX_SHARDS], counts: Default::default() };
        for lane in 0..ledger.lanes(stripe) {
            let grade = match Grade::by_trust(ledger.unit(stripe, lane), Kind::Word) {
                Grade::Clear => ledger.suspicion(word, lane),
                worse => worse,
            };
            if grade != Grade::Clear {
                grades.by_lane[lane] = grade;
                grades.counts[grade as usize] += 1;
            }
        }
        grades
    }

    #[inline]
    pub(super) fn at(&self, lane: usize) -> Grade {
        self.by_lane[lane]
    }

    /// How many units have this grade or a worse one. It must not be `Clear`.
    #[inline]
    pub(super) fn at_least(&self, grade: Grade) -> usize {
        self.counts[grade as usize..].iter().sum()
    }
}

impl Ledger {
    /// The grade of a word's unit by its frame alone: one of the suspects, or `Clear`.
    #[inline]
    pub(super) fn suspicion(&self, word: usize, lane: usize) -> Grade {
        let stripe = Stripe::Word(word);
        if self.unit(stripe, lane).writer == Some(Kind::Word) {
            return Grade::Clear;
        }
        let number = self.frame_of(stripe, lane);
        let frame = &self.frames[number];
        match (frame.check, frame.look.patchy) {
            (Check::Corrected, _) | (Check::Unproven, true) => Grade::StrongSuspect,
            (Check::Unproven, false) => Grade::by_filler(frame).max(self.grade_by_edges(number)),
            // Only a correction makes a patchy frame blank.
            (Check::Passed, true) => Grade::WeakSuspect.max(self.grade_by_edges(number)),
            (Check::Passed, false) => Grade::by_filler(frame),
        }
    }

    /// A frame shares the grade of a blank neighbour whose filler runs on into it.
    #[inline]
    fn grade_by_edges(&self, frame: usize) -> Grade {
        let edge = |neighbour: usize, byte: Option<u8>| {
            let neighbour = &self.frames[neighbour];
            if neighbour.look.blank == byte { Grade::by_filler(neighbour) } else { Grade::Clear }
        };
        let look = self.frames[frame].look;
        edge(self.before(frame), look.first_byte).max(edge(self.after(frame), look.last_byte))
    }
}
