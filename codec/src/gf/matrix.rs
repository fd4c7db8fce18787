//! A borrowed matrix of field elements.

/// Row-major coefficients. Rows may lie further apart than they are long.
#[derive(Clone, Copy)]
pub(crate) struct MatrixView<'a> {
    coefficients: &'a [u8],
    rows: usize,
    columns: usize,
    stride: usize,
}

impl<'a> MatrixView<'a> {
    #[inline]
    pub(crate) fn new(coefficients: &'a [u8], rows: usize, columns: usize) -> Self {
        assert_eq!(Some(coefficients.len()), rows.checked_mul(columns));
        Self { coefficients, rows, columns, stride: columns }
    }

    #[inline]
    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &'a [u8] {
        &self.coefficients[row * self.stride..][..self.columns]
    }

    #[inline]
    pub(crate) fn at(&self, row: usize, column: usize) -> u8 {
        self.row(row)[column]
    }

    /// Where the coefficients start, and how far apart the rows are.
    #[inline]
    pub(crate) fn raw(&self) -> (*const u8, usize) {
        (self.coefficients.as_ptr(), self.stride)
    }

    /// The rows from `first` on.
    #[inline]
    pub(crate) fn skip_rows(&self, first: usize) -> Self {
        Self {
            coefficients: &self.coefficients[first * self.stride..],
            rows: self.rows - first,
            ..*self
        }
    }

    /// At most so many of the first rows.
    #[inline]
    pub(crate) fn take_rows(&self, count: usize) -> Self {
        Self { rows: self.rows.min(count), ..*self }
    }

    /// One column, as a matrix of its own.
    #[inline]
    pub(crate) fn column(&self, column: usize) -> Self {
        assert!(column < self.columns);
        let coefficients = self.coefficients.get(column..).unwrap_or_default();
        Self { coefficients, columns: 1, ..*self }
    }

    /// Whether every coefficient equals `formula(row, column)`.
    pub(crate) fn follows(&self, formula: impl Fn(usize, usize) -> u8) -> bool {
        (0..self.rows).all(|i| self.row(i).iter().enumerate().all(|(j, &a)| a == formula(i, j)))
    }
}
