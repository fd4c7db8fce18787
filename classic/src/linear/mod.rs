//! Any linear code, by its matrices.

mod concatenate;
mod derive;
mod leaders;
mod weights;

use alloc::boxed::Box;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

pub use leaders::CosetLeaders;
use leaders::Table;

use crate::error::require;
use crate::matrix::{self, Echelon, Rows};
use crate::{BlockCode, Decoded, Error, Field, Symbol};

pub(crate) fn check_linear_len(len: usize) -> Result<(), Error> {
    require("length of a code with matrices", len, (1..=1024).contains(&len), "from 1 to 1024")
}

/// A linear code of up to 1,024 symbols, from a generator or a parity-check matrix.
///
/// It decodes by a table of syndromes, or by trying every codeword if that is less work. The table
/// and the minimum distance are found on first use, and kept. Codes are equal if they have the same
/// codewords.
///
/// ```
/// use shardweave_classic::{BlockCode, Field, LinearCode};
///
/// let checks = [[0, 1, 1, 1], [1, 0, 1, 2]];
/// let code = LinearCode::from_parity_check(&Field::new(3)?, &checks)?;
/// assert_eq!((code.dimension(), code.minimum_distance()?), (2, 3));
/// assert_eq!(code.dual()?, code);
/// # Ok::<(), shardweave_classic::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LinearCode {
    field: Field,
    len: usize,
    generator: Rows,
    checks: Rows,
    /// The generator in reduced form, its pivots, and the message of each of its rows.
    reduced: Rows,
    pivots: Vec<usize>,
    messages: Rows,
    distance: OnceBox<Result<usize, Error>>,
    table: OnceBox<Result<Table, Error>>,
}

impl LinearCode {
    /// The code that these rows span. If they are independent, they are its generator.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] or [`Error::Length`], unless there are 1 to 1,024 equally long rows.
    pub fn from_generator<R: AsRef<[Symbol]>>(field: &Field, rows: &[R]) -> Result<Self, Error> {
        let (len, rows) = checked(field, rows)?;
        Self::spanned_by(field, len, rows)
    }

    /// The words that are orthogonal to these rows. If they are independent, they give its syndromes.
    ///
    /// # Errors
    ///
    /// As [`from_generator`](Self::from_generator).
    pub fn from_parity_check<R: AsRef<[Symbol]>>(field: &Field, rows: &[R]) -> Result<Self, Error> {
        let (len, rows) = checked(field, rows)?;
        Self::checked_by(field, len, rows)
    }

    pub(crate) fn spanned_by(
        field: &Field,
        len: usize,
        mut generator: Rows,
    ) -> Result<Self, Error> {
        check_linear_len(len)?;
        let independent = Echelon::new(field, generator.clone(), len).rows;
        if independent.len() < generator.len() {
            generator = independent;
        }
        let rows = generator.iter().zip(matrix::identity(generator.len()));
        let echelon =
            Echelon::new(field, rows.map(|(row, unit)| [&row[..], &unit].concat()).collect(), len);
        let checks = echelon.null_space(field, len);
        let (reduced, messages) =
            echelon.rows.iter().map(|row| (row[..len].to_vec(), row[len..].to_vec())).unzip();
        let (field, pivots) = (field.clone(), echelon.pivots);
        Ok(Self {
            field,
            len,
            generator,
            checks,
            reduced,
            pivots,
            messages,
            distance: OnceBox::new(),
            table: OnceBox::new(),
        })
    }

    pub(crate) fn checked_by(field: &Field, len: usize, checks: Rows) -> Result<Self, Error> {
        check_linear_len(len)?;
        let echelon = Echelon::new(field, checks.clone(), len);
        let code = Self::spanned_by(field, len, echelon.null_space(field, len))?;
        Ok(Self {
            checks: if echelon.rows.len() == checks.len() { checks } else { echelon.rows },
            ..code
        })
    }

    /// For a code whose distance is known, and might be too much work to find.
    pub(crate) fn with_distance(self, distance: usize) -> Self {
        Self { distance: OnceBox::with_value(Box::new(Ok(distance))), ..self }
    }

    /// k independent rows; a message's codeword is its combination of them.
    #[must_use]
    pub fn generator(&self) -> &[Vec<Symbol>] {
        &self.generator
    }

    /// n − k independent rows that are orthogonal to the code.
    #[must_use]
    pub fn parity_check(&self) -> &[Vec<Symbol>] {
        &self.checks
    }

    /// The same code, with a generator that puts the message at the
    /// [`information_set`](Self::information_set).
    #[must_use]
    pub fn systematic(&self) -> Self {
        Self {
            generator: self.reduced.clone(),
            messages: matrix::identity(self.dimension()),
            ..self.clone()
        }
    }

    /// The first k positions that determine a codeword.
    #[must_use]
    pub fn information_set(&self) -> &[usize] {
        &self.pivots
    }

    /// The word's products with the rows of the [`parity_check`](Self::parity_check).
    pub fn syndrome(&self, word: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.field.check_word("word", self.len, word)?;
        Ok(self.checks.iter().map(|row| self.field.dot(row, word)).collect())
    }

    /// Whether the word is a codeword.
    pub fn contains(&self, word: &[Symbol]) -> Result<bool, Error> {
        Ok(matrix::weight(&self.syndrome(word)?) == 0)
    }

    pub(crate) fn decoded(&self, word: &[Symbol], codeword: Vec<Symbol>) -> Decoded {
        let at_pivots: Vec<Symbol> = self.pivots.iter().map(|&at| codeword[at]).collect();
        Decoded::new(
            word,
            codeword,
            matrix::combine(&self.field, &at_pivots, &self.messages, self.dimension()),
        )
    }
}

fn checked<R: AsRef<[Symbol]>>(field: &Field, rows: &[R]) -> Result<(usize, Rows), Error> {
    require("number of rows", rows.len(), (1..=1024).contains(&rows.len()), "from 1 to 1024")?;
    let len = rows[0].as_ref().len();
    check_linear_len(len)?;
    let row = |row: &R| field.check_word("row", len, row.as_ref()).map(|()| row.as_ref().to_vec());
    Ok((len, rows.iter().map(row).collect::<Result<_, _>>()?))
}

impl BlockCode for LinearCode {
    fn field(&self) -> &Field {
        &self.field
    }

    fn length(&self) -> usize {
        self.len
    }

    fn dimension(&self) -> usize {
        self.generator.len()
    }

    fn radius(&self) -> Result<usize, Error> {
        Ok((self.minimum_distance()? - 1) / 2)
    }

    fn encode(&self, message: &[Symbol]) -> Result<Vec<Symbol>, Error> {
        self.field.check_word("message", self.dimension(), message)?;
        Ok(matrix::combine(&self.field, message, &self.generator, self.len))
    }

    fn decode(&self, word: &[Symbol]) -> Result<Decoded, Error> {
        if self.contains(word)? {
            return Ok(self.decoded(word, word.to_vec()));
        }
        let radius = self.radius()?;
        // A table is made once, so it may cost as much as many searches.
        let is_cheap = Table::work(self, radius) <= 64.0 * self.enumeration_work();
        let codeword = if is_cheap
            && let Ok(table) = self.table.get_or_init(|| Box::new(Table::new(self, radius)))
        {
            table.correct(self, word)?
        } else {
            self.codeword_within(word, radius)?
        };
        codeword.map(|codeword| self.decoded(word, codeword)).ok_or(Error::BeyondRepair { radius })
    }

    fn to_linear(&self) -> Result<LinearCode, Error> {
        Ok(self.clone())
    }
}

impl PartialEq for LinearCode {
    fn eq(&self, other: &Self) -> bool {
        (&self.field, self.len, &self.reduced) == (&other.field, other.len, &other.reduced)
    }
}

impl Eq for LinearCode {}
