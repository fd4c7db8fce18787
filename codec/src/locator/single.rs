//! Finds the errors of one word.
//!
//! A word's *syndromes* are Sₗ = Σ eₚ·uₚ·Xₚˡ over its wrong positions p, where e is the error, and X and u belong
//! to the position. A sum of t such geometric series obeys a recurrence of length t, whose polynomial, the
//! *locator*, is zero at each 1/Xₚ. With one error, each syndrome is X times the one before: S₁/S₀ is the
//! position, and S₀/u the error. With more:
//!
//! ```text
//! locator = the shortest recurrence that gives all the syndromes     Berlekamp–Massey
//! positions = those whose 1/X is a root of it                        Chien's search
//! errors = a quotient of two polynomials at each root                Forney's formula
//! refuse unless it has as many roots as its length
//! ```
//!
//! Erasures are positions that are known beforehand, and the recurrence starts from them.
//!
//! From Massey, "Shift-Register Synthesis and BCH Decoding", 1969; Chien, "Cyclic Decoding Procedures for
//! Bose-Chaudhuri-Hocquenghem Codes", 1964; and Forney, "On Decoding BCH Codes", 1965; all in the IEEE
//! Transactions on Information Theory.

use alloc::vec::Vec;

use crate::Backend;
use crate::gf::polynomial::Polynomial;
use crate::gf::{self, Place, mul, quotient};
use crate::simd::RowMatrix;

/// What to add to a word to make it a codeword.
pub(crate) struct Errata {
    entries: [(u8, u8); 255],
    len: usize,
}

impl Errata {
    #[inline]
    pub(crate) fn new() -> Self {
        Self { entries: [(0, 0); 255], len: 0 }
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// Ignores a value of zero.
    #[inline]
    pub(crate) fn push(&mut self, position: usize, value: u8) {
        if value != 0 {
            self.entries[self.len] = (position as u8, value);
            self.len += 1;
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn map_values(&mut self, map: impl Fn(u8) -> u8) {
        self.entries[..self.len].iter_mut().for_each(|(_, value)| *value = map(*value));
    }

    /// Each position, with the value to add there.
    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, u8)> + Clone {
        self.entries[..self.len].iter().map(|&(position, value)| (usize::from(position), value))
    }
}

pub(crate) struct Locator {
    places: Vec<Place>,
    /// Row i has each point to the power i, so a combination evaluates a polynomial everywhere.
    powers: RowMatrix,
}

impl Locator {
    /// For `checks` syndromes over at most 256 places with distinct points, of which one may be zero.
    pub(crate) fn new(backend: Backend, places: Vec<Place>, checks: usize) -> Self {
        let power = |row, position: usize| gf::pow(places[position].point, row);
        Self { powers: RowMatrix::new(backend, checks, places.len(), power), places }
    }

    /// Finds the codeword that differs from a word only at the distinct positions `erasures` and at
    /// e others, with e ≤ `max_errors` and 2e + f ≤ r. If there is one, it fills `errata` and
    /// returns e.
    pub(crate) fn locate(
        &self,
        syndromes: &[u8],
        erasures: &[u8],
        max_errors: usize,
        errata: &mut Errata,
    ) -> Option<usize> {
        let spare = syndromes.len().checked_sub(erasures.len())?;
        let point = |&position: &u8| self.places[usize::from(position)].point;

        // With the erasures filtered out, the syndromes depend on the errors alone.
        let mut locator = Polynomial::locator(erasures.iter().map(point));
        let filtered = &mut [0; 256][..spare];
        for (index, value) in filtered.iter_mut().enumerate() {
            *value = locator.convolve(syndromes, erasures.len() + index);
        }
        let errors = Polynomial::shortest_recurrence(filtered, max_errors.min(spare / 2))?;

        let mut roots = [0; 257];
        let roots = self.roots(&errors, &mut roots)?;
        if roots.iter().any(|root| erasures.contains(root)) {
            return None;
        }
        if erasures.is_empty() {
            locator = errors;
        } else {
            roots.iter().for_each(|root| locator.include(point(root)));
        }
        self.evaluate(syndromes, &locator, roots.iter().chain(erasures), errata);
        Some(roots.len())
    }

    /// Chien's search, at all positions at once: those that `locator` names, if it has its full
    /// number of roots among them. The polynomial is reversed, so that zero can be a root.
    #[inline]
    fn roots<'b>(&self, locator: &Polynomial, found: &'b mut [u8; 257]) -> Option<&'b [u8]> {
        let (coefficients, mut count) = (locator.coefficients(), 0);
        if coefficients.len() > 1 {
            let reversed = &mut [0; 256][..coefficients.len()];
            reversed.iter_mut().zip(coefficients.iter().rev()).for_each(|(to, &from)| *to = from);
            let mut values = [0; 256];
            for (position, &value) in self.powers.combine(reversed, &mut values).iter().enumerate()
            {
                // No branch, since the roots fall where none could be predicted.
                found[count] = position as u8;
                count += usize::from(value == 0);
            }
        }
        (count + 1 == coefficients.len()).then_some(&found[..count])
    }

    /// Forney's formula, on the reversed polynomials.
    #[inline]
    fn evaluate<'p>(
        &self,
        syndromes: &[u8],
        locator: &Polynomial,
        positions: impl Iterator<Item = &'p u8>,
        errata: &mut Errata,
    ) {
        let coefficients = locator.coefficients();
        let degree = coefficients.len() - 1;
        let [evaluator, derivative] = &mut [[0; 256]; 2];
        for power in 0..degree {
            evaluator[power] = locator.convolve(syndromes, degree - 1 - power);
            derivative[power] = if power % 2 == 0 { coefficients[degree - 1 - power] } else { 0 };
        }
        let [numerators, denominators] = &mut [[0; 256]; 2];
        self.powers.combine(&evaluator[..degree], numerators);
        self.powers.combine(&derivative[..degree], denominators);

        errata.clear();
        for position in positions.map(|&position| usize::from(position)) {
            let divisor = mul(denominators[position], self.places[position].multiplier);
            errata.push(position, quotient(numerators[position], divisor));
        }
    }
}
