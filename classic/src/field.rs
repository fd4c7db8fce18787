//! GF(pᵐ), by tables of logarithms.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use crate::Error;
use crate::error::{check_len, require};

/// An element of a field: the coefficients of a polynomial in α, as the digits of a number in base
/// p. In a prime field that is the residue itself.
pub type Symbol = u16;

const MAX_SIZE: usize = 1 << 16;

/// A finite field: up to 2¹⁶ symbols that can be added, subtracted, multiplied and divided. The one with q
/// elements is written GF(q). It clones cheaply.
///
/// ```
/// let field = shardweave_classic::Field::new(9)?;
/// assert_eq!((field.characteristic(), field.degree()), (3, 2));
/// assert_eq!(field.add(4, 8)?, 0); // (1 + α) + (2 + 2α)
/// # Ok::<(), shardweave_classic::Error>(())
/// ```
#[derive(Clone)]
pub struct Field(Arc<Tables>);

struct Tables {
    characteristic: usize,
    modulus: Vec<Symbol>,
    powers: Vec<Symbol>,
    logarithms: Vec<u16>,
}

impl Field {
    /// The field with `size` elements, on the first primitive polynomial in numerical order.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] unless `size` is a prime power up to 2¹⁶.
    pub fn new(size: usize) -> Result<Self, Error> {
        let refusal = Error::InvalidParameter {
            name: "field size",
            value: size,
            requirement: "a prime power up to 65536",
        };
        let p =
            (2..=size.min(MAX_SIZE)).find(|&p| size.is_multiple_of(p)).ok_or(refusal.clone())?;
        let degree = size.ilog(p);
        if size > MAX_SIZE || p.pow(degree) != size {
            return Err(refusal);
        }
        let modulus =
            |low: usize| (0..degree).map(|i| (low / p.pow(i) % p) as Symbol).chain([1]).collect();
        (1..size).find_map(|low| Self::build(p, modulus(low))).ok_or(refusal)
    }

    /// The field of the two bits, GF(2).
    #[must_use]
    pub fn binary() -> Self {
        Self(Arc::new(Tables {
            characteristic: 2,
            modulus: vec![1, 1],
            powers: vec![1],
            logarithms: vec![0, 0],
        }))
    }

    /// The field in which α is a root of `modulus`, a monic primitive polynomial over GF(`prime`).
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`].
    pub fn with_modulus(prime: usize, modulus: &[Symbol]) -> Result<Self, Error> {
        let (base, degree) = (Self::new(prime)?, modulus.len().saturating_sub(1));
        require("characteristic", prime, base.degree() == 1, "prime")?;
        base.check_symbols(modulus)?;
        let fits = (1..=16).contains(&degree)
            && prime.checked_pow(degree as u32).is_some_and(|size| size <= MAX_SIZE);
        let field = (fits && modulus[degree] == 1).then(|| Self::build(prime, modulus.to_vec()));
        let requirement = "that of a monic primitive polynomial, for at most 65536 elements";
        field.flatten().ok_or(Error::InvalidParameter {
            name: "modulus of degree",
            value: degree,
            requirement,
        })
    }

    /// `None` unless the powers of α are all the non-zero elements.
    fn build(p: usize, modulus: Vec<Symbol>) -> Option<Self> {
        let degree = modulus.len() - 1;
        let size = p.pow(degree as u32);
        let (mut digits, mut powers, mut value) = (vec![0; degree], Vec::new(), 1);
        digits[0] = 1;
        while modulus[0] != 0 && (value != 1 || powers.is_empty()) {
            powers.push(value as Symbol);
            digits.rotate_right(1);
            let carry = core::mem::take(&mut digits[0]);
            if carry != 0 {
                digits
                    .iter_mut()
                    .zip(&modulus)
                    .for_each(|(digit, &c)| *digit = (*digit + (p - carry) * usize::from(c)) % p);
            }
            value = digits.iter().rev().fold(0, |value, digit| value * p + digit);
        }
        (powers.len() == size - 1).then(|| {
            let mut logarithms = vec![0; size];
            powers
                .iter()
                .enumerate()
                .for_each(|(log, &power)| logarithms[usize::from(power)] = log as u16);
            Self(Arc::new(Tables { characteristic: p, modulus, powers, logarithms }))
        })
    }

    /// The number of its elements, q = pᵐ.
    #[must_use]
    pub fn size(&self) -> usize {
        self.0.logarithms.len()
    }

    /// The prime p: adding any element to itself p times gives zero.
    #[must_use]
    pub fn characteristic(&self) -> usize {
        self.0.characteristic
    }

    /// The exponent m in its size pᵐ.
    #[must_use]
    pub fn degree(&self) -> usize {
        self.0.modulus.len() - 1
    }

    /// The minimal polynomial of α over GF(p).
    #[must_use]
    pub fn modulus(&self) -> &[Symbol] {
        &self.0.modulus
    }

    /// α to this power. α generates the non-zero elements.
    #[must_use]
    pub fn exp(&self, exponent: usize) -> Symbol {
        self.0.powers[exponent % self.0.powers.len()]
    }

    /// The power of α that `a` is; `None` for zero, and for what is no element.
    #[must_use]
    pub fn log(&self, a: Symbol) -> Option<usize> {
        self.0.logarithms.get(usize::from(a)).filter(|_| a != 0).map(|&log| usize::from(log))
    }
}

/// These fail with [`Error::InvalidParameter`] on a symbol that is no element, or a zero divisor.
impl Field {
    /// The sum a + b.
    pub fn add(&self, a: Symbol, b: Symbol) -> Result<Symbol, Error> {
        self.check_symbols(&[a, b]).map(|()| self.plus(a, b))
    }

    /// The difference a − b.
    pub fn sub(&self, a: Symbol, b: Symbol) -> Result<Symbol, Error> {
        self.check_symbols(&[a, b]).map(|()| self.minus(a, b))
    }

    /// The product a · b.
    pub fn mul(&self, a: Symbol, b: Symbol) -> Result<Symbol, Error> {
        self.check_symbols(&[a, b]).map(|()| self.times(a, b))
    }

    /// The quotient a / b.
    pub fn div(&self, a: Symbol, b: Symbol) -> Result<Symbol, Error> {
        require("divisor", 0, b != 0, "other than zero")?;
        self.check_symbols(&[a, b]).map(|()| self.over(a, b))
    }

    /// a to this power, with 0⁰ = 1.
    pub fn pow(&self, a: Symbol, exponent: usize) -> Result<Symbol, Error> {
        self.check_symbols(&[a]).map(|()| self.power(a, exponent))
    }
}

/// The same on symbols that have been checked.
impl Field {
    #[inline]
    pub(crate) fn plus(&self, a: Symbol, b: Symbol) -> Symbol {
        let p = self.characteristic();
        if p == 2 {
            return a ^ b;
        }
        let (mut a, mut b, mut sum, mut place) = (usize::from(a), usize::from(b), 0, 1);
        while a > 0 || b > 0 {
            sum += (a + b) % p * place;
            (a, b, place) = (a / p, b / p, place * p);
        }
        sum as Symbol
    }

    #[inline]
    pub(crate) fn minus(&self, a: Symbol, b: Symbol) -> Symbol {
        self.plus(a, self.times(b, (self.characteristic() - 1) as Symbol))
    }

    #[inline]
    pub(crate) fn times(&self, a: Symbol, b: Symbol) -> Symbol {
        self.log(a).zip(self.log(b)).map_or(0, |(a, b)| self.exp(a + b))
    }

    #[inline]
    pub(crate) fn over(&self, a: Symbol, b: Symbol) -> Symbol {
        self.log(a).zip(self.log(b)).map_or(0, |(a, b)| self.exp(a + self.size() - 1 - b))
    }

    pub(crate) fn power(&self, a: Symbol, exponent: usize) -> Symbol {
        self.log(a).map_or(Symbol::from(exponent == 0), |log| {
            self.exp(log * (exponent % (self.size() - 1)))
        })
    }

    pub(crate) fn dot<'s>(&self, a: &[Symbol], b: impl IntoIterator<Item = &'s Symbol>) -> Symbol {
        a.iter().zip(b).fold(0, |sum, (&a, &b)| self.plus(sum, self.times(a, b)))
    }

    /// Adds `factor` times `row` to `sum`.
    pub(crate) fn add_multiple(&self, sum: &mut [Symbol], factor: Symbol, row: &[Symbol]) {
        match factor {
            0 => {}
            1 => sum.iter_mut().zip(row).for_each(|(sum, &a)| *sum = self.plus(*sum, a)),
            _ => sum
                .iter_mut()
                .zip(row)
                .for_each(|(sum, &a)| *sum = self.plus(*sum, self.times(factor, a))),
        }
    }

    pub(crate) fn elements(&self) -> impl Iterator<Item = Symbol> + use<> {
        0..=(self.size() - 1) as Symbol
    }

    pub(crate) fn check_symbols(&self, symbols: &[Symbol]) -> Result<(), Error> {
        let check = |&symbol: &Symbol| {
            require(
                "symbol",
                symbol.into(),
                usize::from(symbol) < self.size(),
                "below the field's size",
            )
        };
        symbols.iter().try_for_each(check)
    }

    pub(crate) fn check_word(
        &self,
        name: &'static str,
        len: usize,
        word: &[Symbol],
    ) -> Result<(), Error> {
        check_len(name, len, word.len())?;
        self.check_symbols(word)
    }

    pub(crate) fn check_same(&self, other: &Self) -> Result<(), Error> {
        if self == other {
            Ok(())
        } else {
            Err(Error::FieldMismatch { first: self.size(), second: other.size() })
        }
    }
}

/// Fields are equal if their symbols add and multiply alike.
impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.size() == other.size() && (self.degree() == 1 || self.modulus() == other.modulus())
    }
}

impl Eq for Field {}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GF({})", self.size())
    }
}
