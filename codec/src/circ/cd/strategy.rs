//! How far each stage goes, and what it passes on. A correction spends parity: 2 bytes for an
//! error, and 1 for an erasure. What is left checks it.

use super::code::PARITY_LEN;
use crate::codeword::Code;
use crate::locator::Errata;
use crate::simd::{LANES, Line};

/// How a [`Cd`](super::Cd) decodes. Both correct any burst of 15 frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// C1 corrects up to two errors or four erasures, and grades each word by the parity it had
    /// left. C2 erases the worst grades, and accepts the result only with enough parity left to check
    /// the others.
    #[default]
    Graded,
    /// C1 corrects one error or two erasures, and otherwise flags the word. C2 fills up to four
    /// flagged bytes, and flags all of its word if parity that is left over disagrees.
    Textbook,
}

/// How likely a byte from C1 is to be wrong.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) enum Grade {
    /// Noise passes for such a word once in 500,000 times; with two erasures, in 65,000.
    #[default]
    Sure,
    /// Noise passes for such a word less than once in 100 times.
    Shaky,
    /// Corrected with next to no check, or inside a burst, where noise is likelier than a few errors.
    Guessed,
    Failed,
    /// In a word that failed, and flagged by the caller or inside a burst.
    Erased,
}

/// A set of positions in a word.
pub(super) type Mask = u32;

/// If C2 cannot erase every doubtful byte: the least grade to erase, and the parity that must be left.
/// The worse the bytes that are trusted, the more of it must check them.
const LATER_ATTEMPTS: [(Grade, usize); 3] =
    [(Grade::Guessed, 1), (Grade::Failed, 2), (Grade::Erased, 3)];

impl Strategy {
    /// In place of a grade, from `first_attempts`.
    pub(super) const NO_ATTEMPT: u8 = u8::MAX;

    /// The parity that C1 may spend.
    pub(super) fn c1_budget(self) -> usize {
        if self == Self::Textbook { 2 } else { PARITY_LEN }
    }

    /// Grades a word from the errors that C1 found, if it could mend it. `in_burst` says that the two
    /// before it failed or were guessed.
    #[inline]
    pub(super) fn c1(self, errors: Option<u8>, erasures: u8, in_burst: bool) -> Grade {
        match errors.map(|errors| (2 * errors + erasures, erasures)) {
            None if in_burst => Grade::Erased,
            None => Grade::Failed,
            Some((2, _)) if in_burst && self == Self::Graded => Grade::Shaky,
            Some((0..=2, _)) => Grade::Sure,
            Some((3, _) | (_, 0)) if !in_burst => Grade::Shaky,
            Some(_) => Grade::Guessed,
        }
    }

    /// Whether bytes of this grade can make C2 refuse a word that passes its check.
    #[inline]
    pub(super) fn matters_in_a_codeword(self, grade: Grade) -> bool {
        grade >= if self == Self::Textbook { Grade::Shaky } else { Grade::Guessed }
    }

    /// Given a line of grades for each position, the least grade that `c2` erases first in each lane.
    pub(super) fn first_attempts(self, grades: &[Line]) -> Line {
        let later = if self == Self::Textbook { &[][..] } else { &LATER_ATTEMPTS };
        let mut first = [Self::NO_ATTEMPT; LANES];
        for &(least, checks) in [(Grade::Shaky, 0)].iter().chain(later) {
            let count = |counts: [u8; LANES], line: &Line| {
                core::array::from_fn(|lane| {
                    counts[lane].wrapping_add(u8::from(line.0[lane] >= least as u8))
                })
            };
            let (counts, most) =
                (grades.iter().fold([0; LANES], count), (PARITY_LEN - checks) as u8);
            first = core::array::from_fn(|lane| {
                first[lane].min(if counts[lane] <= most { least as u8 } else { Self::NO_ATTEMPT })
            });
        }
        Line(first)
    }

    /// Leaves the word's corrections in `errata`, or returns the positions that may be wrong.
    /// `is_wary` says that the word before it was contradicted.
    pub(super) fn c2(
        self,
        code: &Code,
        word: &[u8],
        grades: &[Grade],
        is_wary: bool,
        errata: &mut Errata,
    ) -> Result<(), Failure> {
        let at_least = |least: Grade| {
            grades
                .iter()
                .enumerate()
                .fold(0, |mask: Mask, (at, &grade)| mask | Mask::from(grade >= least) << at)
        };
        let flagged = at_least(Grade::Shaky);
        if flagged.count_ones() as usize <= PARITY_LEN {
            let max_errors = usize::from(self == Self::Graded && flagged == 0 && !is_wary);
            let errors =
                decode(code, word, flagged, max_errors, errata).ok_or(Failure::Contradicted)?;
            // At the edge of a dropout filled with silence, it is the one real byte that looks wrong.
            let silenced = errors > 0 && word.iter().filter(|&&byte| byte != 0).count() == 1;
            return if silenced { Err(Failure::Contradicted) } else { Ok(()) };
        }
        if self == Self::Textbook {
            return Err(Failure::Flagged(flagged));
        }
        for (least, checks) in LATER_ATTEMPTS {
            let erased = at_least(least);
            if erased.count_ones() as usize + checks <= PARITY_LEN
                && decode(code, word, erased, usize::from(erased == 0), errata).is_some()
                && errata.iter().all(|(position, _)| flagged >> position & 1 == 1)
            {
                return Ok(());
            }
        }
        Err(Failure::Flagged(flagged))
    }
}

pub(super) enum Failure {
    /// These positions may be wrong.
    Flagged(Mask),
    /// A byte that C1 was sure of is wrong, so any may be.
    Contradicted,
}

/// Returns the number of errors. There must be no more erasures than parity.
fn decode(
    code: &Code,
    word: &[u8],
    mut erased: Mask,
    max_errors: usize,
    errata: &mut Errata,
) -> Option<usize> {
    let positions = &mut [0; PARITY_LEN][..erased.count_ones() as usize];
    for position in positions.iter_mut() {
        *position = erased.trailing_zeros() as u8;
        erased &= erased - 1;
    }
    code.diagnose(word, positions, max_errors, errata)
}
