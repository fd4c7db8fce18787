//! What a decoder has met.

/// Counts of words at each stage, and of the bytes that could not be vouched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use = "some bytes may be unreliable"]
pub struct Statistics {
    pub(super) c1: Counts,
    pub(super) c2: Counts,
    pub(super) unreliable_bytes: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Counts {
    pub(super) words: u64,
    pub(super) corrected: u64,
    pub(super) failed: u64,
}

impl Statistics {
    /// C1 words decoded: one for each F2 frame after the first.
    #[must_use]
    pub fn c1_words(&self) -> u64 {
        self.c1.words
    }

    /// C1 words in which a byte was changed.
    #[must_use]
    pub fn c1_corrected(&self) -> u64 {
        self.c1.corrected
    }

    /// C1 words that were left to C2.
    #[must_use]
    pub fn c1_failed(&self) -> u64 {
        self.c1.failed
    }

    /// C2 words decoded: one for each F2 frame after the first 109.
    #[must_use]
    pub fn c2_words(&self) -> u64 {
        self.c2.words
    }

    /// C2 words in which a byte was changed.
    #[must_use]
    pub fn c2_corrected(&self) -> u64 {
        self.c2.corrected
    }

    /// C2 words that could not be vouched for.
    #[must_use]
    pub fn c2_failed(&self) -> u64 {
        self.c2.failed
    }

    /// F1 bytes given out that may be wrong.
    #[must_use]
    pub fn unreliable_bytes(&self) -> u64 {
        self.unreliable_bytes
    }
}
