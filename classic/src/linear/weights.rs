//! What takes a walk over every codeword: weights, the minimum distance, and the nearest codeword.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigInt;

use super::LinearCode;
use crate::error::{MAX_WORK, check_size, estimate_power};
use crate::matrix::weight;
use crate::{BlockCode, Error, Field, Symbol, bounds};

/// These walk over the code or its dual, whichever is smaller, and fail with [`Error::TooMuchWork`]
/// if both are too large.
impl LinearCode {
    /// How many codewords have each weight from 0 to n. The code must have fewer than 2¹²⁸.
    pub fn weight_distribution(&self) -> Result<Vec<u128>, Error> {
        let codewords = estimate_power(self.field.size(), self.dimension());
        check_size("the number of codewords", codewords, estimate_power(2, 128).next_down())?;
        Ok(self.weights()?.map(|count| count.try_into().unwrap_or(u128::MAX)).collect())
    }

    /// d: the least weight of a codeword other than zero, or n + 1 if there is none.
    pub fn minimum_distance(&self) -> Result<usize, Error> {
        let find = || {
            Ok(self.weights()?.skip(1).position(|count| count != BigInt::ZERO).unwrap_or(self.len)
                + 1)
        };
        self.distance.get_or_init(|| Box::new(find())).clone()
    }

    /// Whether the spheres of its radius around the codewords fill the space.
    pub fn is_perfect(&self) -> Result<bool, Error> {
        let q = self.field.size();
        let radius = if self.dimension() == 0 { self.len } else { self.radius()? };
        Ok(bounds::sphere(q, self.len, radius) == BigInt::from(q).pow(self.checks.len() as u32))
    }

    /// Whether it meets the Singleton bound: d = n − k + 1.
    pub fn is_mds(&self) -> Result<bool, Error> {
        Ok(self.minimum_distance()? == self.checks.len() + 1)
    }

    fn weights(&self) -> Result<Box<dyn Iterator<Item = BigInt>>, Error> {
        let by_dual = self.checks.len() < self.dimension();
        let (rows, mut counts) =
            (if by_dual { &self.checks } else { &self.generator }, vec![0u64; self.len + 1]);
        walk(&self.field, rows, vec![0; self.len], |word| {
            counts[weight(word)] += 1;
            false
        })?;
        Ok(if by_dual {
            Box::new(macwilliams(self.field.size(), counts))
        } else {
            Box::new(counts.into_iter().map(BigInt::from))
        })
    }

    pub(super) fn enumeration_work(&self) -> f64 {
        work(&self.field, self.dimension(), self.len)
    }

    pub(super) fn codeword_within(
        &self,
        word: &[Symbol],
        radius: usize,
    ) -> Result<Option<Vec<Symbol>>, Error> {
        let error =
            walk(&self.field, &self.generator, word.to_vec(), |error| weight(error) <= radius)?;
        Ok(error
            .map(|error| word.iter().zip(error).map(|(&a, e)| self.field.minus(a, e)).collect()))
    }
}

fn work(field: &Field, rows: usize, len: usize) -> f64 {
    estimate_power(field.size(), rows) * len as f64
}

/// Visits `word` plus each combination of `rows`, and returns the first that `is_wanted`.
fn walk(
    field: &Field,
    rows: &[Vec<Symbol>],
    mut word: Vec<Symbol>,
    mut is_wanted: impl FnMut(&[Symbol]) -> bool,
) -> Result<Option<Vec<Symbol>>, Error> {
    check_size("a walk over all codewords", work(field, rows.len(), word.len()), MAX_WORK)?;
    // A Gray code over the prime field adds one vector a step.
    let p = field.characteristic();
    let scaled =
        |row: &Vec<Symbol>, power| row.iter().map(|&a| field.times(a, field.exp(power))).collect();
    let basis: Vec<Vec<Symbol>> =
        rows.iter().flat_map(|row| (0..field.degree()).map(move |i| scaled(row, i))).collect();
    let mut digits = vec![0; basis.len()];
    while !is_wanted(&word) {
        let Some(place) = digits.iter().position(|&digit| digit + 1 < p) else { return Ok(None) };
        digits[..place].fill(0);
        digits[place] += 1;
        field.add_multiple(&mut word, 1, &basis[place]);
    }
    Ok(Some(word))
}

/// A code's weights from its dual's, by the recurrence of the Krawtchouk polynomials.
fn macwilliams(q: usize, dual: Vec<u64>) -> impl Iterator<Item = BigInt> {
    let (q, n, size) = (q as i64, dual.len() as i64 - 1, dual.iter().sum::<u64>());
    let weights = (0..).zip(dual).filter(|&(_, count)| count > 0);
    let mut terms: Vec<(i64, BigInt, BigInt)> =
        weights.map(|(x, count)| (x, BigInt::ZERO, count.into())).collect();
    (0..=n).map(move |j| {
        let sum: BigInt = terms.iter().map(|(.., current)| current).sum();
        for (x, previous, current) in &mut terms {
            let next = (&*current * ((q - 1) * (n - j) + j - q * *x)
                - &*previous * ((q - 1) * (n - j + 1)))
                / (j + 1);
            *previous = core::mem::replace(current, next);
        }
        sum / size
    })
}
