//! Concatenation: an outer code over a large field, each symbol of which is an inner code's message.

use alloc::vec;
use alloc::vec::Vec;

use super::{LinearCode, check_linear_len};
use crate::error::check_len;
use crate::extension::Extension;
use crate::{BlockCode, Error};

impl LinearCode {
    /// Replaces each symbol of this code's words, over GF(qᵐ), with a word of `inner`, which has
    /// dimension m over GF(q). The distance is at least the product of the two codes'.
    ///
    /// # Errors
    ///
    /// [`Error::FieldMismatch`], [`Error::Length`], or [`Error::InvalidParameter`] past 1,024 symbols.
    pub fn concatenate(&self, inner: &Self) -> Result<Self, Error> {
        self.concatenate_each(&vec![inner; self.len])
    }

    /// As [`concatenate`](Self::concatenate), with an inner code for each position.
    pub fn concatenate_each(&self, inner: &[&Self]) -> Result<Self, Error> {
        check_len("list of inner codes", self.len, inner.len())?;
        let (extension, len) = (
            Extension::new(&inner[0].field, &self.field)?,
            inner.iter().map(|code| code.len).sum(),
        );
        check_linear_len(len)?;
        for code in inner {
            extension.base.check_same(&code.field)?;
            check_len("message of an inner code", extension.degree(), code.dimension())?;
        }
        let mut rows = Vec::new();
        for (row, power) in
            self.generator.iter().flat_map(|row| (0..extension.degree()).map(move |i| (row, i)))
        {
            let symbols = row.iter().map(|&symbol| self.field.times(symbol, self.field.exp(power)));
            let words = symbols
                .zip(inner)
                .map(|(symbol, code)| code.encode(&extension.coordinates(symbol)));
            rows.push(words.collect::<Result<Vec<_>, _>>()?.concat());
        }
        Self::spanned_by(&extension.base, len, rows)
    }
}
