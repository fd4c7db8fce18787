//! What all the codes have in common.

use alloc::vec::Vec;

use crate::{Error, Field, LinearCode, Symbol};

/// A linear block code. It turns a *message* of k symbols into a *codeword* of n, and its decoder corrects
/// up to a fixed number of errors, its *radius*.
///
/// A message or word of the wrong length is an [`Error::Length`], and a symbol outside the field an
/// [`Error::InvalidParameter`].
///
/// You may implement it: methods that later versions add will have defaults.
pub trait BlockCode {
    /// The field of its symbols.
    fn field(&self) -> &Field;

    /// The number of symbols in a codeword, n.
    fn length(&self) -> usize;

    /// The number of symbols in a message, k.
    fn dimension(&self) -> usize;

    /// The most errors that [`decode`](Self::decode) corrects.
    ///
    /// # Errors
    ///
    /// [`Error::TooMuchWork`], where that takes finding the minimum distance.
    fn radius(&self) -> Result<usize, Error>;

    /// Gives the codeword of a message.
    fn encode(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error>;

    /// The one codeword within the radius of `word`.
    ///
    /// # Errors
    ///
    /// [`Error::BeyondRepair`] if there is none, or [`Error::TooMuchWork`].
    fn decode(&self, word: &[Symbol]) -> Result<Decoded, Error>;

    /// The same code, with the same encoding, as a generator matrix.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] past 1,024 symbols.
    fn to_linear(&self) -> Result<LinearCode, Error> {
        crate::linear::check_linear_len(self.length())?;
        let rows = crate::matrix::identity(self.dimension())
            .into_iter()
            .map(|message| self.encode(&message));
        LinearCode::spanned_by(self.field(), self.length(), rows.collect::<Result<_, _>>()?)
    }
}

/// What a decoder found: the codeword, its message, and where the errors were.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    codeword: Vec<Symbol>,
    message: Vec<Symbol>,
    errors: Vec<usize>,
}

impl Decoded {
    /// For decoders: `word` has been decoded to the `codeword` of `message`.
    #[must_use]
    pub fn new(word: &[Symbol], codeword: Vec<Symbol>, message: Vec<Symbol>) -> Self {
        let errors = word
            .iter()
            .zip(&codeword)
            .enumerate()
            .filter(|(_, (a, b))| a != b)
            .map(|(at, _)| at)
            .collect();
        Self { codeword, message, errors }
    }

    /// The word with its errors corrected.
    #[must_use]
    pub fn codeword(&self) -> &[Symbol] {
        &self.codeword
    }

    /// The message that encodes to the codeword.
    #[must_use]
    pub fn message(&self) -> &[Symbol] {
        &self.message
    }

    /// The positions that were wrong, in ascending order.
    #[must_use]
    pub fn errors(&self) -> &[usize] {
        &self.errors
    }

    pub(crate) fn within(self, radius: usize) -> Result<Self, Error> {
        if self.errors.len() <= radius { Ok(self) } else { Err(Error::BeyondRepair { radius }) }
    }
}
