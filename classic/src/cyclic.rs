//! Codes whose words are the multiples of a polynomial: cyclic codes, and CRCs.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use crate::error::{MAX_WORK, check_code_len, check_size, require};
use crate::matrix::weight;
use crate::{BlockCode, Decoded, Error, Field, LinearCode, Polynomial, Symbol};

/// The multiples of a generator, of degree below the length.
#[derive(Clone, Debug)]
pub(crate) struct Multiples {
    pub(crate) generator: Polynomial,
    pub(crate) len: usize,
    degree: usize,
    linear: OnceBox<Result<LinearCode, Error>>,
}

impl Multiples {
    pub(crate) fn new(generator: &Polynomial, len: usize) -> Result<Self, Error> {
        check_code_len(len)?;
        let degree = generator.degree().unwrap_or(0);
        let is_valid = degree <= len && generator.at(0) != 0;
        require(
            "generator of degree",
            degree,
            is_valid,
            "no longer than the code, and have a constant term",
        )?;
        Ok(Self { generator: generator.clone(), len, degree, linear: OnceBox::new() })
    }

    pub(crate) fn field(&self) -> &Field {
        self.generator.field()
    }

    pub(crate) fn dimension(&self) -> usize {
        self.len - self.degree
    }

    pub(crate) fn multiply(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.field().check_word("message", self.dimension(), message)?;
        Ok(Polynomial::of(self.field(), message.to_vec()).times(&self.generator).padded(self.len))
    }

    /// With the quotient for its message.
    pub(crate) fn decoded(&self, word: &[Symbol], codeword: Vec<Symbol>) -> Decoded {
        let (quotient, _) = Polynomial::of(self.field(), codeword.clone()).divide(&self.generator);
        Decoded::new(word, codeword, quotient.padded(self.dimension()))
    }

    fn remainder(&self, word: Vec<Symbol>) -> Vec<Symbol> {
        Polynomial::of(self.field(), word).divide(&self.generator).1.padded(self.degree)
    }

    fn systematic(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.field().check_word("message", self.dimension(), message)?;
        let remainder = self.remainder([&vec![0; self.degree][..], message].concat());
        Ok(remainder
            .iter()
            .map(|&c| self.field().minus(0, c))
            .chain(message.iter().copied())
            .collect())
    }

    fn contains(&self, word: &[Symbol]) -> Result<bool, Error> {
        self.field().check_word("word", self.len, word)?;
        Ok(weight(&self.remainder(word.to_vec())) == 0)
    }

    fn linear(&self, code: &impl BlockCode) -> Result<&LinearCode, Error> {
        self.linear.get_or_init(|| Box::new(code.to_linear())).as_ref().map_err(Error::clone)
    }

    fn nearest(&self, code: &impl BlockCode, word: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        Ok(if self.contains(word)? {
            word.to_vec()
        } else {
            self.linear(code)?.decode(word)?.codeword().to_vec()
        })
    }
}

/// A cyclic code, in which a message m(x) has the codeword m(x)·g(x).
///
/// It decodes as a [`LinearCode`] does, within that type's limits, or by
/// [error trapping](Self::trap_errors).
#[derive(Clone, Debug)]
pub struct CyclicCode(Multiples);

impl CyclicCode {
    /// The code of this length whose words are the multiples of `generator`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] unless `generator` divides xⁿ − 1, for n = `length` up to 65,535.
    pub fn new(generator: &Polynomial, length: usize) -> Result<Self, Error> {
        let multiples = Multiples::new(generator, length)?;
        let mut cycle = vec![0; length + 1];
        (cycle[0], cycle[length]) = (generator.field().minus(0, 1), 1);
        require(
            "length",
            length,
            weight(&multiples.remainder(cycle)) == 0,
            "an n for which the generator divides x^n - 1",
        )?;
        Ok(Self(multiples))
    }

    /// The generator polynomial g(x), of which every codeword is a multiple.
    #[must_use]
    pub fn generator(&self) -> &Polynomial {
        &self.0.generator
    }

    /// The codeword that has the message for its last k symbols.
    pub fn encode_systematic(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.0.systematic(message)
    }

    /// Corrects up to `max_errors` errors that lie within n − k positions in a row, around the end or
    /// not. It needs no table. The result is sure only if `max_errors` is within the code's radius.
    ///
    /// # Errors
    ///
    /// [`Error::BeyondRepair`], also for errors that lie too far apart; [`Error::TooMuchWork`].
    pub fn trap_errors(&self, word: &[Symbol], max_errors: usize) -> Result<Decoded, Error> {
        let (code, field) = (&self.0, self.field());
        field.check_word("word", code.len, word)?;
        check_size("error trapping", code.len as f64 * code.degree as f64, MAX_WORK)?;
        let mut syndrome = code.remainder(word.to_vec());
        for shift in 0..code.len {
            if weight(&syndrome) <= max_errors {
                let mut codeword = word.to_vec();
                codeword.rotate_right(shift);
                field.add_multiple(&mut codeword, field.minus(0, 1), &syndrome);
                codeword.rotate_left(shift);
                return Ok(code.decoded(word, codeword));
            }
            syndrome.insert(0, 0);
            syndrome = code.remainder(syndrome);
        }
        Err(Error::BeyondRepair { radius: max_errors })
    }
}

impl BlockCode for CyclicCode {
    fn field(&self) -> &Field {
        self.0.field()
    }

    fn length(&self) -> usize {
        self.0.len
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn radius(&self) -> Result<usize, Error> {
        self.0.linear(self)?.radius()
    }

    fn encode(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.0.multiply(message)
    }

    fn decode(&self, word: &[Symbol]) -> Result<Decoded, Error> {
        Ok(self.0.decoded(word, self.0.nearest(self, word)?))
    }
}

/// A cyclic redundancy check: a cyclic code that is shortened to any length, and systematic. A
/// codeword is the check symbols, and then the message in the higher powers.
///
/// As is usual for a CRC it only detects, so its radius is 0; [`to_linear`](BlockCode::to_linear)
/// gives the code that corrects.
#[derive(Clone, Debug)]
pub struct Crc(Multiples);

impl Crc {
    /// The check with this generator polynomial, for messages of `message_len` symbols.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if the generator has no constant term, or a codeword would have
    /// more than 65,535 symbols.
    pub fn new(generator: &Polynomial, message_len: usize) -> Result<Self, Error> {
        Multiples::new(generator, message_len.saturating_add(generator.degree().unwrap_or(0)))
            .map(Self)
    }
}

impl BlockCode for Crc {
    fn field(&self) -> &Field {
        self.0.field()
    }

    fn length(&self) -> usize {
        self.0.len
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn radius(&self) -> Result<usize, Error> {
        Ok(0)
    }

    fn encode(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.0.systematic(message)
    }

    fn decode(&self, word: &[Symbol]) -> Result<Decoded, Error> {
        let is_sound = self.0.contains(word)?;
        is_sound
            .then(|| Decoded::new(word, word.to_vec(), word[self.0.degree..].to_vec()))
            .ok_or(Error::BeyondRepair { radius: 0 })
    }
}
