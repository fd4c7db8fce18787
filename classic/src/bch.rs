//! BCH codes, over any field.

use alloc::vec;
use alloc::vec::Vec;

use crate::alternant::Checks;
use crate::cyclic::Multiples;
use crate::error::{MAX_WORK, check_size, require};
use crate::extension::Extension;
use crate::{BlockCode, Decoded, Error, Field, Polynomial, Symbol, cyclotomic};

/// A Bose–Chaudhuri–Hocquenghem (BCH) code. With the *designed distance* δ, it corrects (δ − 1) / 2 errors.
///
/// Its words are the polynomials that are zero at δ − 1 consecutive powers of an n-th root of unity. A
/// message m(x) has the codeword m(x)·g(x).
///
/// ```
/// use shardweave_classic::{Bch, Field};
///
/// let code = Bch::new(&Field::binary(), 15, 5)?;
/// assert_eq!(code.generator().coefficients(), [1, 0, 0, 0, 1, 0, 1, 1, 1]);
/// # Ok::<(), shardweave_classic::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bch {
    multiples: Multiples,
    checks: Checks,
}

impl Bch {
    /// The narrow-sense code, whose first root is the first power.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] unless 1 ≤ δ ≤ n, and n divides some qᵐ − 1 below 2¹⁶;
    /// [`Error::TooMuchWork`].
    pub fn new(field: &Field, length: usize, designed_distance: usize) -> Result<Self, Error> {
        Self::with_first_root(field, length, designed_distance, 1)
    }

    /// As [`new`](Self::new), with the roots from this power on.
    pub fn with_first_root(
        field: &Field,
        length: usize,
        designed_distance: usize,
        first_root: usize,
    ) -> Result<Self, Error> {
        Self::build(field, None, length, designed_distance, first_root)
    }

    /// As [`with_first_root`](Self::with_first_root), with the roots in a field of your choice. Use it
    /// to match a standard that names its own primitive polynomial.
    ///
    /// If `root_field` has Q elements, the root of unity is its α to the power (Q − 1) / n.
    ///
    /// ```
    /// use shardweave_classic::{Bch, Field};
    ///
    /// let roots = Field::with_modulus(2, &[1, 0, 0, 1, 1])?; // 1 + x³ + x⁴
    /// let code = Bch::with_root_field(&Field::binary(), &roots, 15, 5, 1)?;
    /// assert_eq!(code.generator().coefficients(), [1, 1, 1, 0, 1, 0, 0, 0, 1]);
    /// # Ok::<(), shardweave_classic::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), with [`Error::InvalidParameter`] unless n divides Q − 1; and
    /// [`Error::FieldMismatch`] unless `root_field` contains `field`.
    pub fn with_root_field(
        field: &Field,
        root_field: &Field,
        length: usize,
        designed_distance: usize,
        first_root: usize,
    ) -> Result<Self, Error> {
        Self::build(field, Some(root_field), length, designed_distance, first_root)
    }

    fn build(
        field: &Field,
        root_field: Option<&Field>,
        length: usize,
        designed_distance: usize,
        first_root: usize,
    ) -> Result<Self, Error> {
        let cosets = cyclotomic::cosets(field, length)?;
        require(
            "designed distance",
            designed_distance,
            (1..=length).contains(&designed_distance),
            "from 1 to the length",
        )?;
        let (extension, root) = match root_field {
            Some(large) => Extension::with_root_of_unity(field, large, length)?,
            None => Extension::splitting(field, length)?,
        };
        let (count, first) = (designed_distance - 1, first_root % length);
        check_size(
            "a BCH code",
            length as f64 * length.min(count * extension.degree()) as f64,
            MAX_WORK,
        )?;
        let power = |exponent| extension.large.power(root, exponent);
        let is_root = |exponent: &usize| (exponent + length - first) % length < count;
        let factors = cosets
            .iter()
            .filter(|coset| coset.iter().any(is_root))
            .map(|coset| extension.minimal_polynomial(power(coset[0])));
        let generator =
            factors.fold(Polynomial::of(field, vec![1]), |product, factor| product.times(&factor));
        let (points, multipliers) = (0..length).map(|at| (power(at), power(at * first))).unzip();
        Ok(Self {
            multiples: Multiples::new(&generator, length)?,
            checks: Checks { extension, points, multipliers, count },
        })
    }

    /// The generator polynomial g(x), of which every codeword is a multiple.
    #[must_use]
    pub fn generator(&self) -> &Polynomial {
        &self.multiples.generator
    }

    /// The designed distance δ. Any two codewords differ in at least so many symbols.
    #[must_use]
    pub fn designed_distance(&self) -> usize {
        self.checks.count + 1
    }
}

impl BlockCode for Bch {
    fn field(&self) -> &Field {
        self.multiples.field()
    }

    fn length(&self) -> usize {
        self.multiples.len
    }

    fn dimension(&self) -> usize {
        self.multiples.dimension()
    }

    fn radius(&self) -> Result<usize, Error> {
        Ok(self.checks.radius())
    }

    fn encode(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.multiples.multiply(message)
    }

    fn decode(&self, word: &[Symbol]) -> Result<Decoded, Error> {
        Ok(self.multiples.decoded(word, self.checks.correct(word)?))
    }
}
