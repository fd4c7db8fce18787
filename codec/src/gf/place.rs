//! Where a position stands in a generalised Reed-Solomon code.

/// Position p has a point Xₚ and a multiplier uₚ. The syndromes of a word w are Sₗ = Σ wₚ·uₚ·Xₚˡ for
/// l < r, and those of a codeword are zero.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) point: u8,
    /// Never zero.
    pub(crate) multiplier: u8,
}

impl Place {
    /// Its coefficient in syndrome `index`.
    pub(crate) fn check(self, index: usize) -> u8 {
        super::mul(self.multiplier, super::pow(self.point, index))
    }
}
