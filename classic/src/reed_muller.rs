//! Binary Reed-Muller codes.

use alloc::vec;
use alloc::vec::Vec;

use crate::error::require;
use crate::{BlockCode, Decoded, Error, Field, Symbol};

/// The Reed-Muller code R(r,m): the values of the polynomials of degree up to r in m binary variables.
/// Position i is the point whose variables are the bits of i. A message is the coefficients, by degree and then by
/// their variables as a number. It decodes by majority logic.
#[derive(Clone, Debug)]
pub struct ReedMuller {
    field: Field,
    order: usize,
    variables: usize,
    /// Each as the set of its variables.
    monomials: Vec<usize>,
}

impl ReedMuller {
    /// The code R(r,m), with r = `order` and m = `variables`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] unless r ≤ m ≤ 15.
    pub fn new(order: usize, variables: usize) -> Result<Self, Error> {
        require("number of variables", variables, variables <= 15, "at most 15")?;
        require("order", order, order <= variables, "at most the number of variables")?;
        let mut monomials: Vec<usize> =
            (0..1 << variables).filter(|set: &usize| set.count_ones() as usize <= order).collect();
        monomials.sort_by_key(|set| set.count_ones());
        Ok(Self { field: Field::binary(), order, variables, monomials })
    }

    /// The fewest bits in which two codewords differ, 2^(m − r).
    #[must_use]
    pub fn minimum_distance(&self) -> usize {
        1 << (self.variables - self.order)
    }

    /// Adds the values of these monomials to `word`.
    fn add_values(&self, monomials: &[usize], coefficients: &[Symbol], word: &mut [Symbol]) {
        let mut values = vec![0; self.length()];
        monomials
            .iter()
            .zip(coefficients)
            .for_each(|(&set, &coefficient)| values[set] = coefficient);
        for bit in (0..self.variables).map(|variable| 1 << variable) {
            (0..values.len())
                .filter(|at| at & bit != 0)
                .for_each(|at| values[at] ^= values[at ^ bit]);
        }
        self.field.add_multiple(word, 1, &values);
    }

    /// Each setting of the other variables gives one vote: the sum over this monomial's.
    fn vote(&self, monomial: usize, word: &[Symbol]) -> Symbol {
        let mut sums = vec![0; word.len()];
        word.iter().enumerate().for_each(|(at, &symbol)| sums[at & !monomial] ^= symbol);
        Symbol::from(2 * crate::matrix::weight(&sums) > word.len() >> monomial.count_ones())
    }
}

impl BlockCode for ReedMuller {
    fn field(&self) -> &Field {
        &self.field
    }

    fn length(&self) -> usize {
        1 << self.variables
    }

    fn dimension(&self) -> usize {
        self.monomials.len()
    }

    fn radius(&self) -> Result<usize, Error> {
        Ok((self.minimum_distance() - 1) / 2)
    }

    fn encode(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.field.check_word("message", self.dimension(), message)?;
        let mut word = vec![0; self.length()];
        self.add_values(&self.monomials, message, &mut word);
        Ok(word)
    }

    fn decode(&self, word: &[Symbol]) -> Result<Decoded, Error> {
        self.field.check_word("word", self.length(), word)?;
        let (mut rest, mut message) = (word.to_vec(), Vec::new());
        for monomials in self.monomials.chunk_by(|a, b| a.count_ones() == b.count_ones()).rev() {
            let coefficients: Vec<Symbol> =
                monomials.iter().map(|&monomial| self.vote(monomial, &rest)).collect();
            self.add_values(monomials, &coefficients, &mut rest);
            message = [coefficients, message].concat();
        }
        Decoded::new(word, self.encode(&message)?, message).within(self.radius()?)
    }
}
