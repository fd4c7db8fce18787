//! New codes from old.

use alloc::vec;
use alloc::vec::Vec;

use super::LinearCode;
use crate::error::{check_len, require};
use crate::matrix::Rows;
use crate::{Error, Symbol};

/// These fail with [`Error::InvalidParameter`] or [`Error::Length`] on a position or a word that does
/// not fit the code, or if the result would have no symbols or more than 1,024.
impl LinearCode {
    /// The words that are orthogonal to all of this code's.
    pub fn dual(&self) -> Result<Self, Error> {
        Ok(Self {
            checks: self.generator.clone(),
            ..Self::spanned_by(&self.field, self.len, self.checks.clone())?
        })
    }

    /// Appends a symbol that makes each codeword sum to zero: `[n + 1, k]`.
    pub fn extend(&self) -> Result<Self, Error> {
        let extended = |row: &Vec<Symbol>| {
            [&row[..], &[row.iter().fold(0, |sum, &a| self.field.minus(sum, a))]].concat()
        };
        Self::spanned_by(&self.field, self.len + 1, self.generator.iter().map(extended).collect())
    }

    /// Deletes these positions from every codeword.
    pub fn puncture(&self, positions: &[usize]) -> Result<Self, Error> {
        let (len, rows) = self.without(&self.generator, positions)?;
        Self::spanned_by(&self.field, len, rows)
    }

    /// Keeps the codewords that are zero at these positions, and deletes those.
    pub fn shorten(&self, positions: &[usize]) -> Result<Self, Error> {
        let (len, rows) = self.without(&self.checks, positions)?;
        Self::checked_by(&self.field, len, rows)
    }

    /// Appends a column to the [`parity_check`](Self::parity_check): `[n + 1, k + 1]`. Shortening there
    /// undoes it.
    pub fn lengthen(&self, column: &[Symbol]) -> Result<Self, Error> {
        self.field.check_word("column", self.checks.len(), column)?;
        let rows = self.checks.iter().zip(column).map(|(row, &last)| [&row[..], &[last]].concat());
        Self::checked_by(&self.field, self.len + 1, rows.collect())
    }

    /// Adds a word to the generator: `[n, k + 1]`, unless it is a codeword already.
    pub fn augment(&self, word: &[Symbol]) -> Result<Self, Error> {
        self.field.check_word("word", self.len, word)?;
        Self::spanned_by(&self.field, self.len, [&self.generator[..], &[word.to_vec()]].concat())
    }

    /// Keeps the codewords that are orthogonal to `check`: `[n, k − 1]`, unless all are. With all ones,
    /// that is the words that sum to zero.
    pub fn expurgate(&self, check: &[Symbol]) -> Result<Self, Error> {
        self.field.check_word("row", self.len, check)?;
        Self::checked_by(&self.field, self.len, [&self.checks[..], &[check.to_vec()]].concat())
    }

    /// The words (u | u + v), with u from this code and v from `other`, over the same field.
    pub fn u_u_plus_v(&self, other: &Self) -> Result<Self, Error> {
        self.field.check_same(&other.field)?;
        check_len("code", self.len, other.len)?;
        let doubled = self.generator.iter().map(|u| u.repeat(2));
        let shifted = other.generator.iter().map(|v| [&vec![0; self.len][..], v].concat());
        Self::spanned_by(&self.field, 2 * self.len, doubled.chain(shifted).collect())
    }

    fn without(&self, rows: &Rows, positions: &[usize]) -> Result<(usize, Rows), Error> {
        positions.iter().try_for_each(|&at| {
            require("position", at, at < self.len, "below the code's length")
        })?;
        let kept: Vec<usize> = (0..self.len).filter(|at| !positions.contains(at)).collect();
        Ok((kept.len(), rows.iter().map(|row| kept.iter().map(|&at| row[at]).collect()).collect()))
    }
}
