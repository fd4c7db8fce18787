//! Polynomials over a field.

use alloc::vec;
use alloc::vec::Vec;

use crate::error::{MAX_WORK, check_size, require};
use crate::{Error, Field, Symbol};

/// A polynomial over a [`Field`]. Calls that take two refuse them with [`Error::FieldMismatch`] if
/// their fields differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    field: Field,
    coefficients: Vec<Symbol>,
}

impl Polynomial {
    /// From its coefficients, the constant term first.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] for a symbol that is not in the field.
    pub fn new(field: &Field, coefficients: &[Symbol]) -> Result<Self, Error> {
        field.check_symbols(coefficients).map(|()| Self::of(field, coefficients.to_vec()))
    }

    /// The field of its coefficients.
    #[must_use]
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// From the constant term to the highest that is not zero.
    #[must_use]
    pub fn coefficients(&self) -> &[Symbol] {
        &self.coefficients
    }

    /// `None` for the zero polynomial.
    #[must_use]
    pub fn degree(&self) -> Option<usize> {
        self.coefficients.len().checked_sub(1)
    }

    /// Its value at an element of the field.
    pub fn evaluate(&self, point: Symbol) -> Result<Symbol, Error> {
        self.field.check_symbols(&[point]).map(|()| self.at(point))
    }

    /// The sum of two polynomials.
    pub fn add(&self, other: &Self) -> Result<Self, Error> {
        self.field.check_same(&other.field)?;
        let mut sum = self.padded(self.coefficients.len().max(other.coefficients.len()));
        self.field.add_multiple(&mut sum, 1, &other.coefficients);
        Ok(Self::of(&self.field, sum))
    }

    /// The product of two polynomials.
    pub fn mul(&self, other: &Self) -> Result<Self, Error> {
        self.check_pair(other).map(|()| self.times(other))
    }

    /// The quotient and the remainder. A zero `divisor` is an [`Error::InvalidParameter`].
    pub fn div_rem(&self, divisor: &Self) -> Result<(Self, Self), Error> {
        require("divisor", 0, divisor.degree().is_some(), "other than zero")?;
        self.check_pair(divisor).map(|()| self.divide(divisor))
    }

    /// The monic greatest common divisor, or zero if both are zero.
    pub fn gcd(&self, other: &Self) -> Result<Self, Error> {
        self.check_pair(other)?;
        let (mut a, mut b) = (self.clone(), other.clone());
        while b.degree().is_some() {
            a = a.divide(&b).1;
            core::mem::swap(&mut a, &mut b);
        }
        let lead = a.coefficients.last().copied().unwrap_or(1);
        Ok(Self::of(&a.field, a.coefficients.iter().map(|&c| a.field.over(c, lead)).collect()))
    }

    fn check_pair(&self, other: &Self) -> Result<(), Error> {
        self.field.check_same(&other.field)?;
        let work = self.coefficients.len() as f64 * other.coefficients.len() as f64;
        check_size("this polynomial arithmetic", work, 4.0 * MAX_WORK)
    }

    pub(crate) fn of(field: &Field, mut coefficients: Vec<Symbol>) -> Self {
        coefficients
            .truncate(coefficients.iter().rposition(|&c| c != 0).map_or(0, |last| last + 1));
        Self { field: field.clone(), coefficients }
    }

    /// The product of x − r over `roots`.
    pub(crate) fn with_roots(field: &Field, roots: impl Iterator<Item = Symbol>) -> Self {
        roots.fold(Self::of(field, vec![1]), |product, root| {
            product.times(&Self::of(field, vec![field.minus(0, root), 1]))
        })
    }

    pub(crate) fn padded(&self, len: usize) -> Vec<Symbol> {
        let mut coefficients = self.coefficients.clone();
        coefficients.resize(len, 0);
        coefficients
    }

    pub(crate) fn at(&self, point: Symbol) -> Symbol {
        self.coefficients
            .iter()
            .rev()
            .fold(0, |sum, &c| self.field.plus(self.field.times(sum, point), c))
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut product = vec![0; self.coefficients.len() + other.coefficients.len()];
        for (power, &c) in other.coefficients.iter().enumerate() {
            self.field.add_multiple(&mut product[power..], c, &self.coefficients);
        }
        Self::of(&self.field, product)
    }

    /// `divisor` must not be zero.
    pub(crate) fn divide(&self, divisor: &Self) -> (Self, Self) {
        let (field, degree) = (&self.field, divisor.coefficients.len() - 1);
        let mut remainder = self.coefficients.clone();
        let mut quotient = vec![0; remainder.len().saturating_sub(degree)];
        for (power, term) in quotient.iter_mut().enumerate().rev() {
            *term = field.over(remainder[power + degree], divisor.coefficients[degree]);
            field.add_multiple(
                &mut remainder[power..],
                field.minus(0, *term),
                &divisor.coefficients,
            );
        }
        (Self::of(field, quotient), Self::of(field, remainder))
    }
}
