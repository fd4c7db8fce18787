//! The codec: its shape, encoding and verifying.

use alloc::sync::Arc;
use core::fmt;

use super::equations::Node;
use super::matrix::Layout;
use super::{Builder, Matrix, Runner};
use crate::arguments::check_count;
use crate::simd::{Blanks, Inputs, Product, Task, slots};
use crate::{Backend, Error, Shards, ShardsMut};

/// A Reed-Solomon codec for stripes of k data shards and m parity shards. The data shards hold your
/// bytes unchanged.
///
/// Shards are numbered from 0, data first. A codec is immutable: share it
/// between threads, or clone it for the price of a reference count.
///
/// Three calls rebuild lost shards: [`rebuild`](Self::rebuild), [`rebuild_checked`](Self::rebuild_checked), and
/// [`plan`](Self::plan) for many stripes with the same losses. The others are conveniences for other ways of holding
/// the shards.
///
/// ```
/// use shardweave::ReedSolomon;
///
/// let codec = ReedSolomon::new(3, 2)?;
/// let mut stripe = [*b"abcd", *b"efgh", *b"ijkl", [0; 4], [0; 4]];
/// codec.encode_stripe(&mut stripe)?;
///
/// let survivors = [None, Some(stripe[1]), None, Some(stripe[3]), Some(stripe[4])];
/// let mut rebuilt = [[0; 4]; 2];
/// codec.rebuild(&survivors, &[0, 2], &mut rebuilt)?;
/// assert_eq!(rebuilt, [*b"abcd", *b"ijkl"]);
/// # Ok::<(), shardweave::Error>(())
/// ```
#[derive(Clone)]
pub struct ReedSolomon {
    pub(crate) encoder: Arc<Product>,
    pub(super) layout: Layout,
    pub(super) matrix: Option<Matrix>,
    pub(super) local_groups: Option<usize>,
    /// False for a custom matrix, whatever it is.
    pub(super) known_mds: bool,
    /// For each shard, if the matrix is known to be a scaled Cauchy matrix on the layout's points.
    pub(super) nodes: Option<Arc<[Node]>>,
    pub(super) data_shards: usize,
    pub(super) parity_shards: usize,
}

impl ReedSolomon {
    /// A codec for new data, with at least one data shard and at most 256 shards in all.
    ///
    /// <div class="warning">
    ///
    /// This is not the code of reed-solomon-erasure's `ReedSolomon::new`, nor of any other library. It
    /// uses [`Matrix::Native`], and rebuilding another library's shards with it gives wrong bytes and
    /// returns `Ok`. For those, use [`with_matrix`](Self::with_matrix): reed-solomon-erasure and
    /// klauspost/reedsolomon need [`Matrix::Vandermonde`].
    ///
    /// </div>
    ///
    /// Its parity [depends on m](Matrix::keeps_rows), so always give the m that a stripe was encoded with.
    ///
    /// # Errors
    ///
    /// As [`Builder::build`].
    pub fn new(data_shards: usize, parity_shards: usize) -> Result<Self, Error> {
        Self::builder(data_shards, parity_shards).build()
    }

    /// A codec with the given matrix. Some [depend on m](Matrix::keeps_rows), so always give the m that a stripe was
    /// encoded with.
    ///
    /// # Errors
    ///
    /// As [`Builder::build`].
    pub fn with_matrix(
        data_shards: usize,
        parity_shards: usize,
        matrix: Matrix,
    ) -> Result<Self, Error> {
        Self::builder(data_shards, parity_shards).matrix(matrix).build()
    }

    /// A *locally repairable code* (LRC), which rebuilds one lost shard from a few others instead of k.
    ///
    /// The data shards are cut into `local_groups` runs, as equal as can be. Each group gets a *local*
    /// parity shard, the XOR of its members. The *global* parity shards cover all the data. A stripe is
    /// the data, then the local parities, then the global ones.
    ///
    /// It survives every loss that such a layout can: each group may lose one shard, and
    /// `global_parities` more may be lost anywhere. It cannot [`correct`](Self::correct).
    ///
    /// ```
    /// let codec = shardweave::ReedSolomon::lrc(12, 2, 2)?;
    /// let mut present = [true; 16];
    /// present[7] = false;
    /// let plan = codec.plan(&present, &[7])?;
    /// assert_eq!(plan.sources(), [6, 8, 9, 10, 11, 13]);
    /// # Ok::<(), shardweave::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] unless there are 1 to 17 groups of 1 to 15 data shards, and at most two
    /// global parities; or as [`Builder::build`].
    pub fn lrc(
        data_shards: usize,
        local_groups: usize,
        global_parities: usize,
    ) -> Result<Self, Error> {
        let parity_shards = local_groups.saturating_add(global_parities);
        Self::builder(data_shards, parity_shards).local_groups(local_groups).build()
    }

    /// Starts a codec with other settings: a matrix of your own, or a particular backend.
    pub fn builder<'a>(data_shards: usize, parity_shards: usize) -> Builder<'a> {
        Builder::new(data_shards, parity_shards)
    }

    /// The number of data shards, k.
    #[inline]
    #[must_use]
    pub fn data_shards(&self) -> usize {
        self.data_shards
    }

    /// The number of parity shards, m.
    #[inline]
    #[must_use]
    pub fn parity_shards(&self) -> usize {
        self.parity_shards
    }

    /// The number of shards in a stripe, k + m.
    #[inline]
    #[must_use]
    pub fn total_shards(&self) -> usize {
        self.data_shards + self.parity_shards
    }

    /// Its built-in matrix, or `None` for a custom one or an [LRC](Self::lrc).
    #[must_use]
    pub fn matrix(&self) -> Option<Matrix> {
        self.matrix
    }

    /// The m × k coefficients, row by row. Parity shard i is the sum over j of
    /// `matrix[i · k + j]` times data shard j.
    #[inline]
    #[must_use]
    pub fn parity_matrix(&self) -> &[u8] {
        self.encoder.coefficients()
    }

    /// The backend it runs on.
    #[inline]
    #[must_use]
    pub fn backend(&self) -> Backend {
        self.encoder.backend()
    }

    /// Whether it encodes and verifies with generated machine code. Even where that is
    /// [allowed](Backend::allows_jit), a static kernel is used if it is expected to be as fast.
    #[must_use]
    pub fn uses_jit(&self) -> bool {
        self.encoder.is_generated()
    }

    /// Overwrites the m `parity` shards with the parity of the k `data` shards. Allocates nothing.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    #[inline]
    pub fn encode<'d, 'p>(
        &self,
        data: impl Shards<'d>,
        parity: impl ShardsMut<'p>,
    ) -> Result<(), Error> {
        self.encode_on(data, parity, Product::run)
    }

    /// As [`encode`](Self::encode), with all k + m shards in one list.
    ///
    /// # Errors
    ///
    /// [`Error::ShardCount`] or [`Error::ShardLength`].
    pub fn encode_stripe<'s>(&self, shards: impl ShardsMut<'s>) -> Result<(), Error> {
        self.encode_stripe_on(shards, Product::run)
    }

    /// Checks that `parity` is the parity of `data`. Allocates and writes nothing.
    ///
    /// With an [MDS](crate#terms) matrix it notices any damage that touches at most m shards of a byte column.
    ///
    /// # Errors
    ///
    /// [`Error::ParityMismatch`] if it is not; [`Error::ShardCount`] or [`Error::ShardLength`].
    #[inline]
    pub fn verify<'d, 'p>(
        &self,
        data: impl Shards<'d>,
        parity: impl Shards<'p>,
    ) -> Result<(), Error> {
        self.verify_on(data, parity, Product::run)
    }

    /// As [`verify`](Self::verify), with all k + m shards in one list.
    ///
    /// # Errors
    ///
    /// As [`verify`](Self::verify).
    pub fn verify_stripe<'s>(&self, shards: impl Shards<'s>) -> Result<(), Error> {
        self.verify_stripe_on(shards, Product::run)
    }

    #[inline(always)]
    pub(crate) fn encode_on<'d, 'p>(
        &self,
        data: impl Shards<'d>,
        parity: impl ShardsMut<'p>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let [read, written] = &mut slots();
        let data = Inputs::of(read, data, |i| i);
        let mut parity = Blanks::of(written, parity, |i| self.data_shards + i);
        self.check_counts(data.count(), parity.count())?;
        run(&self.encoder, Task::store(&data, &mut parity)?);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn encode_stripe_on<'s>(
        &self,
        shards: impl ShardsMut<'s>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let (k, mut shards) = (self.data_shards, shards.slices_mut().fuse());
        let [read, written] = &mut slots();
        let data = Inputs::of(read, shards.by_ref().take(k).map(|shard| &*shard), |i| i);
        let mut parity = Blanks::of(written, shards, |i| k + i);
        self.check_total(data.count().saturating_add(parity.count()))?;
        run(&self.encoder, Task::store(&data, &mut parity)?);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn verify_on<'d, 'p>(
        &self,
        data: impl Shards<'d>,
        parity: impl Shards<'p>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let [read, compared] = &mut slots();
        let data = Inputs::of(read, data, |i| i);
        let parity = Inputs::of(compared, parity, |i| self.data_shards + i);
        self.check_counts(data.count(), parity.count())?;
        self.compare(Task::compare(&data, &parity)?, run)
    }

    #[inline(always)]
    pub(crate) fn verify_stripe_on<'s>(
        &self,
        shards: impl Shards<'s>,
        run: impl Runner,
    ) -> Result<(), Error> {
        let (k, mut shards) = (self.data_shards, shards.slices().fuse());
        let [read, compared] = &mut slots();
        let data = Inputs::of(read, shards.by_ref().take(k), |i| i);
        let parity = Inputs::of(compared, shards, |i| k + i);
        self.check_total(data.count().saturating_add(parity.count()))?;
        self.compare(Task::compare(&data, &parity)?, run)
    }

    #[inline(always)]
    fn compare(&self, task: Task<'_>, run: impl Runner) -> Result<(), Error> {
        if run(&self.encoder, task) { Ok(()) } else { Err(Error::ParityMismatch) }
    }

    #[inline]
    pub(crate) fn check_counts(&self, data: usize, parity: usize) -> Result<(), Error> {
        check_count("data shards", self.data_shards, data)?;
        check_count("parity shards", self.parity_shards, parity)
    }

    #[inline]
    pub(crate) fn check_total(&self, shards: usize) -> Result<(), Error> {
        check_count("shards", self.total_shards(), shards)
    }
}

impl fmt::Debug for ReedSolomon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("ReedSolomon");
        fields.field("data_shards", &self.data_shards).field("parity_shards", &self.parity_shards);
        match (self.matrix, self.local_groups) {
            (Some(matrix), _) => fields.field("matrix", &matrix),
            (None, Some(groups)) => fields.field("local_groups", &groups),
            (None, None) => fields.field("custom_matrix", &self.parity_matrix()),
        };
        fields.field("backend", &self.backend()).finish_non_exhaustive()
    }
}
