//! What decoding a batch reports.

/// What became of a damaged word in a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// So many of its bytes were changed.
    Corrected(usize),
    /// It was left as it was.
    BeyondRepair,
}

/// The totals of a decoded batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use = "some words may be beyond repair"]
pub struct Summary {
    corrected_words: usize,
    corrected_bytes: usize,
    beyond_repair: usize,
}

impl Summary {
    /// Words in which a byte was changed.
    #[must_use]
    pub fn corrected_words(&self) -> usize {
        self.corrected_words
    }

    /// The number of bytes that were changed, over all words.
    #[must_use]
    pub fn corrected_bytes(&self) -> usize {
        self.corrected_bytes
    }

    /// Words that could not be decoded, and were left as they were.
    #[must_use]
    pub fn beyond_repair(&self) -> usize {
        self.beyond_repair
    }

    /// Returns false for a word that was right as it was.
    pub(super) fn count(&mut self, outcome: Outcome) -> bool {
        match outcome {
            Outcome::Corrected(0) => return false,
            Outcome::Corrected(bytes) => {
                self.corrected_words += 1;
                self.corrected_bytes += bytes;
            }
            Outcome::BeyondRepair => self.beyond_repair += 1,
        }
        true
    }
}
