//! Generalised Reed-Solomon codes, and their subfield subcodes.

use alloc::vec;
use alloc::vec::Vec;

use crate::alternant::Checks;
use crate::error::{MAX_WORK, check_code_len, check_size, estimate_power, require};
use crate::extension::Extension;
use crate::linear::check_linear_len;
use crate::matrix::Echelon;
use crate::{BlockCode, Decoded, Error, Field, LinearCode, Polynomial, Symbol};

/// A generalised Reed-Solomon code: a message f(x) has the codeword vᵢ·f(xᵢ). It is MDS.
#[derive(Clone, Debug)]
pub struct Grs {
    multipliers: Vec<Symbol>,
    checks: Checks,
}

impl Grs {
    /// On distinct `points`, with a multiplier other than zero for each.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`], [`Error::Length`], or [`Error::TooMuchWork`] past 32,768 points.
    pub fn new(
        field: &Field,
        points: &[Symbol],
        multipliers: &[Symbol],
        dimension: usize,
    ) -> Result<Self, Error> {
        let n = points.len();
        check_code_len(n)?;
        check_size("a code on so many points", estimate_power(n, 2), MAX_WORK)?;
        field.check_symbols(points)?;
        field.check_word("list of multipliers", n, multipliers)?;
        require("multiplier", 0, !multipliers.contains(&0), "other than zero")?;
        require("dimension", dimension, dimension <= n, "at most the length")?;
        let dual_multiplier = |at: usize| {
            let gaps = (0..n)
                .filter(|&other| other != at)
                .map(|other| field.minus(points[at], points[other]));
            let product = gaps.fold(multipliers[at], |product, gap| field.times(product, gap));
            require("point", points[at].into(), product != 0, "given only once")
                .map(|()| field.over(1, product))
        };
        let checks = Checks {
            extension: Extension::new(field, field)?,
            points: points.to_vec(),
            multipliers: (0..n).map(dual_multiplier).collect::<Result<_, _>>()?,
            count: n - dimension,
        };
        Ok(Self { multipliers: multipliers.to_vec(), checks })
    }

    /// The Reed-Solomon code on the points 1, α, α² …, of which there are q − 1.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn reed_solomon(field: &Field, length: usize, dimension: usize) -> Result<Self, Error> {
        require("length", length, length < field.size(), "below the field's size")?;
        Self::new(
            field,
            &Vec::from_iter((0..length).map(|power| field.exp(power))),
            &vec![1; length],
            dimension,
        )
    }

    /// Its codewords that lie in a subfield: an alternant code.
    ///
    /// # Errors
    ///
    /// [`Error::FieldMismatch`], or [`Error::InvalidParameter`] past 1,024 symbols.
    pub fn subfield_subcode(&self, subfield: &Field) -> Result<SubfieldSubcode, Error> {
        let (n, extension) = (self.length(), Extension::new(subfield, self.field())?);
        check_linear_len(n)?;
        let mut rows = Vec::new();
        for power in 0..self.checks.count {
            let columns: Vec<_> =
                self.checks.row(power).map(|entry| extension.coordinates(entry)).collect();
            rows.extend(
                (0..extension.degree())
                    .map(|i| Vec::from_iter(columns.iter().map(|column| column[i]))),
            );
            if rows.len() > 2 * n {
                rows = Echelon::new(subfield, rows, n).rows;
            }
        }
        Ok(SubfieldSubcode {
            linear: LinearCode::checked_by(subfield, n, rows)?,
            checks: Checks { extension, ..self.checks.clone() },
        })
    }

    /// The polynomial through a codeword's first k points, by Newton's differences.
    fn interpolate(&self, codeword: &[Symbol]) -> Vec<Symbol> {
        let (field, points, k) = (self.field(), &self.checks.points, self.dimension());
        let mut terms: Vec<Symbol> =
            (0..k).map(|at| field.over(codeword[at], self.multipliers[at])).collect();
        for order in 1..k {
            for at in (order..k).rev() {
                terms[at] = field.over(
                    field.minus(terms[at], terms[at - 1]),
                    field.minus(points[at], points[at - order]),
                );
            }
        }
        for order in (1..k).rev() {
            for at in order..k {
                terms[at - 1] =
                    field.minus(terms[at - 1], field.times(points[order - 1], terms[at]));
            }
        }
        terms
    }
}

impl BlockCode for Grs {
    fn field(&self) -> &Field {
        &self.checks.extension.base
    }

    fn length(&self) -> usize {
        self.multipliers.len()
    }

    fn dimension(&self) -> usize {
        self.length() - self.checks.count
    }

    fn radius(&self) -> Result<usize, Error> {
        Ok(self.checks.radius())
    }

    fn encode(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.field().check_word("message", self.dimension(), message)?;
        let message = Polynomial::of(self.field(), message.to_vec());
        Ok(self
            .checks
            .points
            .iter()
            .zip(&self.multipliers)
            .map(|(&x, &v)| self.field().times(v, message.at(x)))
            .collect())
    }

    fn decode(&self, word: &[Symbol]) -> Result<Decoded, Error> {
        let codeword = self.checks.correct(word)?;
        let message = self.interpolate(&codeword);
        Ok(Decoded::new(word, codeword, message))
    }
}

/// From [`Grs::subfield_subcode`]. It decodes to that code's radius, though its own may be larger.
#[derive(Clone, Debug)]
pub struct SubfieldSubcode {
    linear: LinearCode,
    checks: Checks,
}

impl BlockCode for SubfieldSubcode {
    fn field(&self) -> &Field {
        self.linear.field()
    }

    fn length(&self) -> usize {
        self.linear.length()
    }

    fn dimension(&self) -> usize {
        self.linear.dimension()
    }

    fn radius(&self) -> Result<usize, Error> {
        Ok(self.checks.radius())
    }

    fn encode(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.linear.encode(message)
    }

    fn decode(&self, word: &[Symbol]) -> Result<Decoded, Error> {
        Ok(self.linear.decoded(word, self.checks.correct(word)?))
    }
}
